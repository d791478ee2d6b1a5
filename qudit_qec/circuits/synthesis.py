"""Encoders and syndrome extraction for any stabilizer code."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from qudit_qec.algebra.field import qudit_field
from qudit_qec.algebra.symplectic import halves
from qudit_qec.circuits.circuit import Circuit
from qudit_qec.circuits.gates import Gate
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.pauli.phases import phase_order, phase_unit


def _gate(p: int, name: str, power: int, *registers: int) -> Iterator[Gate]:
    """The gate with its power nearest to zero, or nothing if that is the identity."""
    order = phase_order(p) if name == "S" else p
    power = int(power) % order
    if power:
        yield Gate(name, tuple(map(int, registers)), power - order if 2 * power > order else power)


def _controlled(control: int, pauli: Pauli, blank: set[int]) -> Iterator[Gate]:
    """pauli^u where the control has level u. A ``blank`` register is |0⟩, so Z is idle there."""
    p, (x, z) = qudit_field(pauli.q).p, halves(pauli.vector)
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


def encoder_circuit(code: CodeLike) -> Circuit:
    """A circuit that takes logical amplitudes on its ``inputs`` to `CodeSpace.encode` of them."""
    code = as_code(code)
    form, p = code.tableau.form, code.p
    rows = code.tableau.paulis(form.rows, code.tableau.stabilizer_phases(form.rows))
    split, gates = len(form.x_pivots), list[Gate]()
    for pivot, row in zip(form.z_pivots, rows[split:], strict=True):
        gates += _gate(p, "X", row.phase // phase_unit(p), pivot)
        for register in form.free:
            gates += _gate(p, "SUM", -halves(row.vector)[1][register], register, pivot)
    # Σ_u g^(−u) raises the generator's own register from 0 to u, so that register is the control.
    pivots = form.x_pivots.tolist()
    for step, pivot in enumerate(pivots):
        gates += [Gate("F", (pivot,)), *_controlled(pivot, rows[step] ** -1, set(pivots[step:]))]
    return Circuit(code.q, code.n, tuple(gates), inputs=tuple(form.free.tolist()))


def syndrome_circuit(code: CodeLike) -> Circuit:
    """A circuit with one ancilla for each generator, whose outcomes are the syndrome."""
    code = as_code(code)
    gates: list[Gate] = []
    for ancilla, generator in enumerate(code.generators, code.tableau.field.m * code.n):
        gates += [Gate("F", (ancilla,)), *_controlled(ancilla, generator, set())]
        gates += [*_gate(code.p, "F", -1, ancilla), Gate("MEASURE", (ancilla,))]
    return Circuit(code.q, code.n, tuple(gates), ancillas=len(code.generators))
