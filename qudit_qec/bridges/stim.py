"""Stim, which has only qubits."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from qudit_qec.algebra.symplectic import halves
from qudit_qec.circuits.circuit import Circuit
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.errors import InputError
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.pauli.phases import natural_phases
from qudit_qec.runtime.extras import import_extra

#: The name in Stim of each gate, and its order.
_GATES = {
    "X": ("X", 2),
    "Z": ("Z", 2),
    "S": ("S", 4),
    "F": ("H", 2),
    "SUM": ("CX", 2),
    "CZ": ("CZ", 2),
    "MEASURE": ("M", 2),
}


def _stim_circuit(stim: Any, circuit: Circuit) -> Any:
    found = stim.Circuit()
    found.append("I", range(circuit.registers))
    for gate in circuit.gates:
        name, order = _GATES[gate.name]
        power = gate.power % order
        if power:
            found.append({1: name, 2: "Z", 3: "S_DAG"}[power], gate.registers)
    return found


def to_stim(source: StabilizerCode | Pauli | Circuit) -> Any:
    """A qubit code as a list of ``stim.PauliString``, a Pauli as one, or a ``stim.Circuit``.

    A circuit may have any q = 2^m; its registers are Stim's qubits.
    """
    if not isinstance(source, StabilizerCode | Pauli | Circuit):
        raise InputError(
            f"to_stim takes a code, a Pauli or a circuit, not a {type(source).__name__}"
        )
    if (source.p if isinstance(source, Circuit) else source.q) != 2:
        raise InputError(f"Stim has only qubits, but q is {source.q}: Cirq takes any q")
    stim = import_extra("stim", "stim")
    if isinstance(source, Circuit):
        return _stim_circuit(stim, source)
    if isinstance(source, StabilizerCode):
        return [to_stim(generator) for generator in source.generators]
    x, z = halves(source.vector.astype(bool))
    sign = (1, 1j, -1, -1j)[(source.phase - natural_phases(2, source.vector)) % 4]
    return stim.PauliString.from_numpy(xs=x, zs=z, sign=sign)


def from_stim(source: Any) -> Any:
    """The Pauli of a ``stim.PauliString``; the code of a list of them, or of a ``stim.Tableau``."""
    stim = import_extra("stim", "stim")
    if isinstance(source, stim.PauliString):
        vector = np.concatenate(source.to_numpy()).astype(np.int64)
        phase = (1, 1j, -1, -1j).index(source.sign) + int(natural_phases(2, vector))
        return Pauli.from_vector(vector, 2, phase=phase)
    if isinstance(source, stim.Tableau):
        source = source.to_stabilizers()
    strings = list(source) if isinstance(source, Iterable) else [source]
    if not all(isinstance(string, stim.PauliString) for string in strings):
        raise InputError("from_stim takes a stim.PauliString, a list of them, or a stim.Tableau")
    for row, string in enumerate(strings, 1):
        if string.sign.imag:
            raise InputError(f"row {row} has the sign {string.sign}, so it fixes no state")
    n = max(map(len, strings), default=0)  # Stim leaves trailing identities out
    return StabilizerCode.from_paulis(
        [from_stim(s + stim.PauliString(n - len(s))) for s in strings]
    )
