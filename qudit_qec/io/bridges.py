"""Cirq, Stim and qLDPC. Their X raises, so what is converted keeps its matrix, not its name."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from qudit_qec.algebra.symplectic import halves
from qudit_qec.codes.css import CSSCode, css_code
from qudit_qec.codes.stabilizer import StabilizerCode, require_code
from qudit_qec.errors import InputError
from qudit_qec.io.export import is_linear, unsigned_rows
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.pauli.phases import natural_phases
from qudit_qec.runtime.arguments import instance
from qudit_qec.runtime.extras import import_extra
from qudit_qec.states.circuit import Circuit
from qudit_qec.states.gates import Gate

#: For p = 2: each gate's name in Stim and in Cirq, and its order.
_QUBIT_GATES = {
    "X": ("X", "X", 2),
    "Z": ("Z", "Z", 2),
    "S": ("S", "S", 4),
    "F": ("H", "H", 2),
    "SUM": ("CX", "CNOT", 2),
    "CZ": ("CZ", "CZ", 2),
    "MEASURE": ("M", "", 2),
}


def to_cirq(circuit: Circuit) -> Any:
    """The circuit on ``cirq.LineQid`` 0, 1, …; ancilla i is measured under the key ``"a{i}"``."""
    instance(circuit, Circuit, "the circuit (see encoder_circuit and syndrome_circuit)")
    cirq, p = import_extra("cirq", "cirq", "cirq-core"), circuit.p
    count = circuit.registers
    wires = cirq.LineQubit.range(count) if p == 2 else cirq.LineQid.range(count, dimension=p)

    def operation(gate: Gate) -> Any:
        qids = [wires[register] for register in gate.registers]
        if gate.name == "MEASURE":
            return cirq.measure(*qids, key=circuit.register_names[gate.registers[0]])
        if p == 2:
            return (getattr(cirq, _QUBIT_GATES[gate.name][1]) ** gate.power)(*qids)
        name = gate.name + f"^{gate.power}" * (gate.power != 1)
        return cirq.MatrixGate(gate.matrix(p), name=name, qid_shape=(p,) * len(qids))(*qids)

    idle = set(range(count)) - {register for gate in circuit.gates for register in gate.registers}
    waiting = [cirq.IdentityGate(qid_shape=(p,))(wires[register]) for register in sorted(idle)]
    return cirq.Circuit(waiting, map(operation, circuit.gates))


def _stim_circuit(stim: Any, circuit: Circuit) -> Any:
    found = stim.Circuit()
    found.append("I", range(circuit.registers))
    for gate in circuit.gates:
        name, _, order = _QUBIT_GATES[gate.name]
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


def to_qldpc(code: StabilizerCode) -> Any:
    """The code as a ``qldpc.codes.QuditCode``, or a CSS code as its ``CSSCode``."""
    require_code(code)
    codes = import_extra("qldpc.codes", "qldpc", "qldpc")
    if not is_linear(code):
        raise InputError(f"qLDPC spans rows over GF({code.q}), but this code is only additive")
    rows = unsigned_rows(code, True, "qLDPC")
    if isinstance(code, CSSCode):
        return codes.CSSCode(code.x_code.check_matrix, code.z_code.check_matrix, code.q)
    return codes.QuditCode(rows, code.q)


def from_qldpc(code: Any) -> StabilizerCode:
    """The code of a ``qldpc.codes.QuditCode`` that is no subsystem code."""
    codes = import_extra("qldpc.codes", "qldpc", "qldpc")
    instance(code, codes.QuditCode, "the code")
    if code.is_subsystem_code:
        raise InputError("this is a subsystem code, whose checks do not commute: fix a gauge first")
    if isinstance(code, codes.CSSCode):
        return css_code(code.matrix_x, code.matrix_z)
    return StabilizerCode(code.matrix, shift="up")
