"""Encoders and syndrome extraction for any stabilizer code."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qudit_qec.algebra.field import qudit_field
from qudit_qec.algebra.symplectic import halves
from qudit_qec.circuits.circuit import Circuit
from qudit_qec.codes.logicals import standard_actions
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.pauli.cliffords import clifford_gates
from qudit_qec.pauli.gates import Gate
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.pauli.phases import phase_order, phase_unit


def _gate(p: int, name: str, power: int, *registers: int) -> list[Gate]:
    """The gate with its power nearest to zero, or nothing if that is the identity."""
    order = phase_order(p) if name == "S" else p
    power = int(power) % order
    if power == 0:
        return []
    if 2 * power > order:
        power -= order
    return [Gate(name, tuple(map(int, registers)), power)]


def _controlled(control: int, pauli: Pauli, blank: set[int]) -> Iterator[Gate]:
    """pauli^u where the control has level u. A ``blank`` register is |0⟩, so Z is idle there."""
    p = qudit_field(pauli.q).p
    x, z = halves(pauli.vector)
    if p == 2:
        yield from _gate(p, "S", pauli.phase, control)
    else:  # the phase of the u-th power is λ^(u·phase − a·b·u(u−1)/2)
        yield from _gate(p, "S", -int(x @ z), control)
        yield from _gate(p, "Z", pauli.phase, control)
    for register in np.flatnonzero(x | z).tolist():
        if register not in blank:
            yield from _gate(p, "CZ", z[register], control, register)
        if register != control:
            yield from _gate(p, "SUM", -x[register], control, register)


def _change_of_basis(code: StabilizerCode) -> list[Gate]:
    """The gates on the inputs that take the chosen logical basis to the standard one."""
    tableau = code.tableau
    if tableau.chosen is None:
        return []
    images = standard_actions(tableau, np.zeros(len(tableau.rows), np.int64))
    inputs = tableau.form.free.tolist()
    return [
        Gate(gate.name, tuple(inputs[register] for register in gate.registers), gate.power)
        for gate in clifford_gates(code.p, *images)
    ]


def encoder_circuit(code: CodeLike) -> Circuit:
    """A circuit that takes logical amplitudes on its ``inputs`` to `CodeSpace.encode` of them.

    It follows the standard form of the generators. X and SUM gates first make a state that the
    generators without X fix. Then F and controlled Paulis apply Σ_u g^(−u)/√p for each other g.
    With logical operators of your own, Clifford gates on the inputs come first, and the result is
    then the same up to a global phase.

    Args:
        code: A code, its name, or the path of its file.

    Returns:
        A circuit without ancillas. Its registers other than the ``inputs`` must start in |0⟩.

    Raises:
        InputError: If ``code`` stands for no code.

    Examples:
        >>> import qudit_qec as qq
        >>> code = qq.StabilizerCode.from_paulis(["ZZI", "IZZ"], q=2)
        >>> _, word = qq.encoder_circuit(code).run([0.6, 0.8])  # 0.6|000⟩ + 0.8|111⟩
        >>> abs(word.vector).round(6).tolist()
        [0.6, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.8]
    """
    code = as_code(code)
    p = code.p
    form = code.tableau.form
    rows = code.tableau.paulis(form.rows, code.tableau.stabilizer_phases(form.rows))
    x_pivots = form.x_pivots.tolist()
    rows_with_x = rows[: len(x_pivots)]
    rows_without_x = rows[len(x_pivots) :]
    gates = _change_of_basis(code)
    # A generator without X fixes the level of its own register, given those of the inputs.
    for pivot, row in zip(form.z_pivots, rows_without_x, strict=True):
        _, z = halves(row.vector)
        gates += _gate(p, "X", row.phase // phase_unit(p), pivot)
        for register in form.free:
            gates += _gate(p, "SUM", -z[register], register, pivot)
    # Σ_u g^(−u) raises the generator's own register from 0 to u, so that register is the control.
    for step, (pivot, row) in enumerate(zip(x_pivots, rows_with_x, strict=True)):
        gates.append(Gate("F", (pivot,)))
        gates += _controlled(pivot, row**-1, blank=set(x_pivots[step:]))
    return Circuit(code.q, code.n, tuple(gates), inputs=tuple(form.free.tolist()))


def syndrome_circuit(code: CodeLike) -> Circuit:
    """A circuit that measures the syndrome (Section 2.2), with one ancilla for each generator.

    F puts the ancilla into Σ_u |u⟩/√p, and then it controls g^u. Where g has the eigenvalue λ^s,
    that leaves it in F|s⟩. So after F† its level is s.

    Args:
        code: A code, its name, or the path of its file.

    Returns:
        A circuit whose outcomes are the syndrome.

    Raises:
        InputError: If ``code`` stands for no code.

    Examples:
        >>> import qudit_qec as qq
        >>> code = qq.StabilizerCode.from_paulis(["ZZI", "IZZ"], q=2)
        >>> flipped = [0, 0, 0, 0, 1, 0, 0, 0]  # |100⟩
        >>> syndrome, _ = qq.syndrome_circuit(code).run(flipped, rng=0)
        >>> syndrome.tolist()
        [1, 0]
    """
    code = as_code(code)
    gates: list[Gate] = []
    first_ancilla = code.tableau.field.m * code.n
    for ancilla, generator in enumerate(code.generators, first_ancilla):
        gates.append(Gate("F", (ancilla,)))
        gates += _controlled(ancilla, generator, blank=set())
        gates += _gate(code.p, "F", -1, ancilla)
        gates.append(Gate("MEASURE", (ancilla,)))
    return Circuit(code.q, code.n, tuple(gates), ancillas=len(code.generators))
