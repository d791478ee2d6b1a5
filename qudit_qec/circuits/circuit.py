"""Circuits on the p-level registers of n sites, with ancillas."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape

import numpy as np
from numpy.typing import ArrayLike

from qudit_qec.algebra.field import qudit_field
from qudit_qec.errors import InputError
from qudit_qec.pauli.gates import Gate
from qudit_qec.runtime.arguments import ComplexArray, IntArray, Seed, generator, site_tuple
from qudit_qec.runtime.outside import Qobj
from qudit_qec.states.amplitudes import Amplitudes, as_ket, normalized, require_amplitudes
from qudit_qec.states.dense import apply_matrix
from qudit_qec.states.state import (
    State,
    StateLike,
    as_state,
    is_on_sites,
    state_of_amplitudes,
    with_data,
)

#: ``str`` draws a circuit only up to this many gates and registers.
_SHOWN_GATES = 400
_SHOWN_REGISTERS = 40


def _with_ancilla(vector: ComplexArray, p: int) -> ComplexArray:
    """|0⟩ ⊗ vector: the new register is the most significant."""
    require_amplitudes(2 * p * len(vector), "the state with its ancillas")
    return np.concatenate([vector, np.zeros((p - 1) * len(vector))])


def _measure(
    vector: ComplexArray, p: int, axis: int, draw: np.random.Generator
) -> tuple[int, ComplexArray]:
    """The level that the Born rule gives for one register, and the state of the others."""
    branches = vector.reshape(p**axis, p, -1)
    weights = (np.abs(branches) ** 2).sum(axis=(0, 2))
    level = int(draw.choice(p, p=weights / weights.sum()))
    return level, normalized(branches[:, level].flatten(), "the measured state")


@dataclass(frozen=True, repr=False)
class Circuit:
    """Gates on the p-level registers of n sites, and on ancillas that start in |0⟩.

    A site of q = p^m levels is m registers. The m·n registers of the sites come first, and then
    the ancillas. `encoder_circuit` and `syndrome_circuit` make a code's circuits. The arguments
    are kept as attributes.

    Args:
        q: The number of levels of a site.
        n: The number of sites.
        gates: The gates, in the order in which they act.
        ancillas: The number of ancillas. Each is measured once, after its last gate.
        inputs: The registers that take an encoder's logical state.

    Raises:
        InputError: If a gate's register is out of range or was measured already, or if the
            measured registers are not exactly the ancillas.

    Examples:
        >>> import qudit_qec as qq
        >>> bell = qq.Circuit(2, 2, (qq.Gate("F", (0,)), qq.Gate("SUM", (0, 1))))
        >>> _, state = bell.run([1, 0, 0, 0])
        >>> (abs(state.vector) ** 2).round(6).tolist()
        [0.5, 0.0, 0.0, 0.5]
    """

    q: int
    n: int
    gates: tuple[Gate, ...]
    ancillas: int = 0
    inputs: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "gates", tuple(self.gates))
        first_ancilla = self.registers - self.ancillas
        measured: set[int] = set()
        for gate in self.gates:
            if measured.intersection(site_tuple(gate.registers, self.registers)):
                raise InputError(f"{gate} uses an ancilla that was measured already")
            if gate.name == "MEASURE":
                measured.update(gate.registers)
        if measured != set(range(first_ancilla, self.registers)):
            raise InputError("a circuit must measure each of its ancillas, and nothing else")

    @property
    def p(self) -> int:
        """The number of levels of a register."""
        return qudit_field(self.q).p

    @property
    def registers(self) -> int:
        """The number of registers, ancillas included."""
        return qudit_field(self.q).m * self.n + self.ancillas

    @property
    def register_names(self) -> tuple[str, ...]:
        """``q2`` for a site, ``q2.1`` for one of its m registers, and ``a0`` for an ancilla."""
        m = qudit_field(self.q).m
        if m == 1:
            names = [f"q{site}" for site in range(self.n)]
        else:
            names = [f"q{site}.{digit}" for site in range(self.n) for digit in range(m)]
        names += [f"a{i}" for i in range(self.ancillas)]
        return tuple(names)

    def input_state(self, amplitudes: ArrayLike | Qobj) -> State:
        """The state with these amplitudes on the ``inputs``, and |0⟩ on the sites' other registers.

        Args:
            amplitudes: The logical ket, with p^len(inputs) entries. It is normalized here.

        Raises:
            InputError: If it is zero, or no ket of that length.
            MemoryLimitError: If the state would not fit in memory.
        """
        field = qudit_field(self.q)
        logical = as_ket(amplitudes, "the logical state")
        if len(logical) != self.p ** len(self.inputs):
            raise InputError(
                f"the logical state has {len(logical)} amplitudes, but the circuit takes "
                f"{self.p ** len(self.inputs)}"
            )
        require_amplitudes(self.q**self.n, f"a state of {self.n} sites with q = {self.q}")
        data = np.zeros((self.p,) * (field.m * self.n), np.complex128)
        place = tuple(slice(None) if r in self.inputs else 0 for r in range(data.ndim))
        data[place] = normalized(logical, "the logical state").reshape((self.p,) * len(self.inputs))
        return state_of_amplitudes(Amplitudes(data.reshape(-1), field, self.n))

    def run(self, state: StateLike, rng: Seed = None) -> tuple[IntArray, State]:
        """Apply the gates to a state, and measure the ancillas by the Born rule.

        An ancilla takes up memory only between its first gate and its measurement.

        Args:
            state: A state on the n sites, perhaps with an environment, or logical amplitudes
                for the ``inputs``.
            rng: A seed or a generator, which draws the outcomes.

        Returns:
            The level found on each ancilla, and the final state without the ancillas.

        Raises:
            InputError: If the state fits neither the sites nor the inputs.
            MemoryLimitError: If the state with its ancillas would not fit in memory.
        """
        if isinstance(state, State) or is_on_sites(state, self.n, self.q):
            start = as_state(state, self.q, self.n)
        else:
            start = self.input_state(state)
        p = self.p
        first_ancilla = self.registers - self.ancillas
        draw = generator(rng)
        outcomes = np.zeros(self.ancillas, np.int64)
        vector: ComplexArray = start.raw.data
        # The registers that the vector holds, most significant first. The environment is last.
        live = list(range(first_ancilla))
        for gate in self.gates:
            for register in gate.registers:
                if register not in live:
                    vector = _with_ancilla(vector, p)
                    live.insert(0, register)
            axes = tuple(live.index(register) for register in gate.registers)
            if gate.name == "MEASURE":
                (ancilla,) = gate.registers
                level, vector = _measure(vector, p, live.index(ancilla), draw)
                outcomes[ancilla - first_ancilla] = level
                live.remove(ancilla)
            else:
                require_amplitudes(len(vector) + p ** (2 * len(axes)), "the next state")
                shape = (p,) * len(live) + (start.raw.env,)
                vector = apply_matrix(vector, shape, axes, gate.matrix(p))
        return outcomes, with_data(start, vector)

    def columns(self) -> list[list[Gate]]:
        """The gates from left to right, side by side where their spans do not overlap."""
        columns: list[list[Gate]] = []
        depth = np.zeros(self.registers, np.int64)  # each register's first free column
        for gate in self.gates:
            span = slice(min(gate.registers), max(gate.registers) + 1)
            column = int(depth[span].max())
            depth[span] = column + 1
            if column == len(columns):
                columns.append([])
            columns[column].append(gate)
        return columns

    def draw(self, width: int = 100) -> str:
        """The circuit as text. ``@`` is a control, ``+t`` the target of SUM^t, and M a measurement.

        Args:
            width: The number of characters at which the lines are folded.
        """
        margin = max(map(len, self.register_names))
        heads = [f"{name:>{margin}}: ─" for name in self.register_names]
        pages = []
        lines = heads
        for column in self.columns():
            cells = self._cells(column)
            size = max(map(len, cells)) + 1
            if len(lines[0]) + size > width and lines != heads:
                pages.append(lines)
                lines = heads
            lines = [line + cell.ljust(size, "─") for line, cell in zip(lines, cells, strict=True)]
        pages.append(lines)
        return "\n\n".join("\n".join(page) for page in pages)

    def _cells(self, column: list[Gate]) -> list[str]:
        """What one column of a drawing shows on each register."""
        cells = [""] * self.registers
        for gate in column:
            for register in range(min(gate.registers), max(gate.registers)):
                cells[register] = "┼"
            for register, label in zip(gate.registers, gate.labels, strict=True):
                cells[register] = label
        return cells

    def __repr__(self) -> str:
        return f"<Circuit of {len(self.gates)} gates on {self.registers} {self.p}-level registers>"

    def __str__(self) -> str:
        if len(self.gates) > _SHOWN_GATES or self.registers > _SHOWN_REGISTERS:
            return f"{self!r}: draw() gives the whole of it"
        return self.draw()

    def _repr_html_(self) -> str:
        return f'<pre style="line-height:1.15">{escape(str(self))}</pre>'
