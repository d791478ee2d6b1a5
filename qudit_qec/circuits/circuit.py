"""Circuits on the p-level registers of n sites, with ancillas."""

from __future__ import annotations

from dataclasses import dataclass
from html import escape
from typing import Any

import numpy as np

from qudit_qec.algebra.field import qudit_field
from qudit_qec.circuits.gates import Gate
from qudit_qec.errors import InputError
from qudit_qec.runtime.arguments import ComplexArray, IntArray, Seed, generator, site_tuple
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

_SHOWN_GATES, _SHOWN_REGISTERS = 400, 40


@dataclass(frozen=True, repr=False)
class Circuit:
    """Gates on m·n registers, m to a site, and on ``ancillas`` further ones that start in |0⟩.

    Each ancilla is measured once, after its last gate. ``inputs`` are the registers that take
    an encoder's logical state.
    """

    q: int
    n: int
    gates: tuple[Gate, ...]
    ancillas: int = 0
    inputs: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "gates", tuple(self.gates))
        data, measured = self.registers - self.ancillas, set[int]()
        for gate in self.gates:
            if measured.intersection(site_tuple(gate.registers, self.registers)):
                raise InputError(f"{gate} uses an ancilla that was measured already")
            if gate.name == "MEASURE":
                measured.update(gate.registers)
        if measured != set(range(data, self.registers)):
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
        data = (f"q{r // m}" + (f".{r % m}" if m > 1 else "") for r in range(m * self.n))
        return (*data, *(f"a{i}" for i in range(self.ancillas)))

    def input_state(self, amplitudes: Any) -> State:
        """The state with these amplitudes on the ``inputs``, and |0⟩ on the other registers."""
        field, logical = qudit_field(self.q), as_ket(amplitudes, "the logical state")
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
        """The ancillas' outcomes and the final state, from a `State` or logical amplitudes.

        An ancilla takes up memory only between its first gate and its measurement.
        """
        if isinstance(state, State) or is_on_sites(state, self.n, self.q):
            start = as_state(state, self.q, self.n)
        else:
            start = self.input_state(state)
        p, data, draw = self.p, self.registers - self.ancillas, generator(rng)
        vector: ComplexArray = start.raw.data
        live, outcomes = list(range(data)), np.zeros(self.ancillas, np.int64)
        for gate in self.gates:
            for register in (r for r in gate.registers if r not in live):
                require_amplitudes(2 * p * len(vector), "the state with its ancillas")
                vector = np.concatenate([vector, np.zeros((p - 1) * len(vector))])
                live.insert(0, register)
            axes = tuple(map(live.index, gate.registers))
            if gate.name == "MEASURE":
                branches = vector.reshape(p ** axes[0], p, -1)
                weights = (np.abs(branches) ** 2).sum(axis=(0, 2))
                level = draw.choice(p, p=weights / weights.sum())
                outcomes[live.pop(axes[0]) - data] = level
                vector = normalized(branches[:, level].flatten(), "the measured state")
            else:
                require_amplitudes(len(vector) + p ** (2 * len(axes)), "the next state")
                vector = apply_matrix(
                    vector, (p,) * len(live) + (start.raw.env,), axes, gate.matrix(p)
                )
        return outcomes, with_data(start, vector)

    def columns(self) -> list[list[Gate]]:
        """The gates from left to right, side by side where their spans do not overlap."""
        columns: list[list[Gate]] = []
        depth = np.zeros(self.registers, np.int64)
        for gate in self.gates:
            span = slice(min(gate.registers), max(gate.registers) + 1)
            column = int(depth[span].max())
            depth[span] = column + 1
            if column == len(columns):
                columns.append([])
            columns[column].append(gate)
        return columns

    def draw(self, width: int = 100) -> str:
        """The circuit as text, folded at ``width`` characters. ``@`` is a control."""
        margin = max(map(len, self.register_names))
        heads = [f"{name:>{margin}}: ─" for name in self.register_names]
        pages = [list(heads)]
        for column in self.columns():
            cells = [""] * self.registers
            for gate in column:
                for register in range(min(gate.registers), max(gate.registers)):
                    cells[register] = "┼"
                for register, label in zip(gate.registers, gate.labels, strict=True):
                    cells[register] = label
            size = max(map(len, cells)) + 1
            if len(pages[-1][0]) + size > width and pages[-1] != heads:
                pages.append(list(heads))
            pages[-1] = [a + b.ljust(size, "─") for a, b in zip(pages[-1], cells, strict=True)]
        return "\n\n".join("\n".join(page) for page in pages)

    def __repr__(self) -> str:
        return f"<Circuit of {len(self.gates)} gates on {self.registers} {self.p}-level registers>"

    def __str__(self) -> str:
        if len(self.gates) > _SHOWN_GATES or self.registers > _SHOWN_REGISTERS:
            return f"{self!r}: draw() gives the whole of it"
        return self.draw()

    def _repr_html_(self) -> str:
        return f'<pre style="line-height:1.15">{escape(str(self))}</pre>'
