"""Stim, which has only qubits."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

import numpy as np

from qudit_qec.algebra.symplectic import halves
from qudit_qec.circuits.circuit import Circuit
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.errors import InputError
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.pauli.phases import natural_phases
from qudit_qec.runtime.extras import import_extra

#: The name in Stim of each power of each gate, from the first up to the last below its order.
_POWERS = {
    "X": ("X",),
    "Z": ("Z",),
    "S": ("S", "Z", "S_DAG"),
    "F": ("H",),
    "SUM": ("CX",),
    "CZ": ("CZ",),
    "MEASURE": ("M",),
}
#: The sign of a Stim string, for each exponent of i.
_SIGNS = (1, 1j, -1, -1j)


def _stim_circuit(circuit: Circuit) -> object:
    found = import_extra("stim", "stim").Circuit()
    found.append("I", range(circuit.registers))  # so that Stim counts idle qubits too
    for gate in circuit.gates:
        names = _POWERS[gate.name]
        order = len(names) + 1
        power = gate.power % order
        if power:
            found.append(names[power - 1], gate.registers)
    return found


def _stim_string(pauli: Pauli) -> object:
    """Stim writes Y where we have iXZ, so its sign leaves out the natural phase."""
    x, z = halves(pauli.vector.astype(bool))
    sign = _SIGNS[(pauli.phase - natural_phases(2, pauli.vector)) % len(_SIGNS)]
    return import_extra("stim", "stim").PauliString.from_numpy(xs=x, zs=z, sign=sign)


def to_stim(source: CodeLike | Pauli | Circuit) -> Any:  # noqa: ANN401 (Stim is untyped)
    """A qubit code, a Pauli or a circuit as Stim's objects, with their signs.

    Args:
        source: A code with q = 2, its name or the path of its file; a `Pauli` with q = 2; or a
            `Circuit` with any q = 2^m, whose registers become Stim's qubits. A string is always
            a code, and never a Pauli.

    Returns:
        For a code, a list with a ``stim.PauliString`` for each generator. For a Pauli, one such
        string. For a circuit, a ``stim.Circuit``.

    Raises:
        InputError: If the source is none of these, or is not on qubits.
        MissingExtraError: If Stim is not installed.

    Examples:
        >>> import qudit_qec as qq
        >>> [str(generator) for generator in qq.to_stim("five-qudit:q=2")]
        ['+XZZX_', '+_XZZX', '+X_XZZ', '+ZX_XZ']
    """
    if isinstance(source, str | os.PathLike):
        source = as_code(source)
    if not isinstance(source, StabilizerCode | Pauli | Circuit):
        raise InputError(
            f"to_stim takes a code, a Pauli or a circuit, not a {type(source).__name__}"
        )
    levels = source.p if isinstance(source, Circuit) else source.q
    if levels != 2:
        raise InputError(f"Stim has only qubits, but q is {source.q}: Cirq takes any q")
    import_extra("stim", "stim")  # even for a code without generators
    if isinstance(source, Circuit):
        return _stim_circuit(source)
    if isinstance(source, StabilizerCode):
        return [_stim_string(generator) for generator in source.generators]
    return _stim_string(source)


def _pauli_of(string: Any) -> Pauli:  # noqa: ANN401 (Stim is untyped)
    vector = np.concatenate(string.to_numpy()).astype(np.int64)
    phase = _SIGNS.index(string.sign) + int(natural_phases(2, vector))
    return Pauli.from_vector(vector, 2, phase=phase)


def from_stim(source: Any) -> Pauli | StabilizerCode:  # noqa: ANN401 (Stim is untyped)
    """A Pauli or a qubit code from Stim's objects, with their signs.

    Args:
        source: A ``stim.PauliString``; a list of them, of which the shorter are padded with
            identities; or a ``stim.Tableau``, whose stabilizers are taken.

    Returns:
        A `Pauli` for one string, and otherwise a `StabilizerCode`.

    Raises:
        InputError: If the source is none of these, or the strings of a list do not commute or
            fix no state.
        MissingExtraError: If Stim is not installed.

    Examples:
        >>> import qudit_qec as qq
        >>> import stim
        >>> qq.from_stim([stim.PauliString("XXXX"), stim.PauliString("ZZZZ")])
        <StabilizerCode [[4,2,2]]_2>
    """
    stim = import_extra("stim", "stim")
    if isinstance(source, stim.PauliString):
        return _pauli_of(source)
    if isinstance(source, stim.Tableau):
        source = source.to_stabilizers()
    strings = list(source) if isinstance(source, Iterable) else [source]
    if not all(isinstance(string, stim.PauliString) for string in strings):
        raise InputError("from_stim takes a stim.PauliString, a list of them, or a stim.Tableau")
    for row, string in enumerate(strings, 1):
        if string.sign.imag:
            raise InputError(f"row {row} has the sign {string.sign}, so it fixes no state")
    n = max(map(len, strings), default=0)  # Stim leaves trailing identities out
    padded = [string + stim.PauliString(n - len(string)) for string in strings]
    return StabilizerCode.from_paulis([_pauli_of(string) for string in padded])
