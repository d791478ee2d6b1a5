"""Cirq, whose qudit gates are given our matrices."""

from __future__ import annotations

from typing import Any

from qudit_qec.circuits.circuit import Circuit
from qudit_qec.pauli.gates import Gate
from qudit_qec.runtime.arguments import instance
from qudit_qec.runtime.extras import import_extra

#: The name in Cirq of each gate for p = 2.
_QUBIT_GATES = {"X": "X", "Z": "Z", "S": "S", "F": "H", "SUM": "CNOT", "CZ": "CZ"}


def to_cirq(circuit: Circuit) -> Any:  # noqa: ANN401 (Cirq is slow to type-check)
    """A circuit as a ``cirq.Circuit`` with the same matrices.

    For p = 2 the gates are Cirq's own. Otherwise each is a ``cirq.MatrixGate``.

    Args:
        circuit: A `Circuit`, such as `encoder_circuit` and `syndrome_circuit` give.

    Returns:
        A circuit whose register r is ``cirq.LineQubit(r)`` for p = 2, and otherwise a
        ``cirq.LineQid``. Ancilla i is measured under the key ``"a{i}"``.

    Raises:
        InputError: If the argument is no `Circuit`.
        MissingExtraError: If Cirq is not installed.

    Examples:
        >>> import qudit_qec as qq
        >>> circuit = qq.to_cirq(qq.syndrome_circuit("three-qutrit"))
        >>> circuit.qid_shape()  # three sites and two ancillas
        (3, 3, 3, 3, 3)
        >>> sorted(circuit.all_measurement_key_names())
        ['a0', 'a1']
    """
    instance(circuit, Circuit, "the circuit (see encoder_circuit and syndrome_circuit)")
    cirq = import_extra("cirq", "cirq", "cirq-core")
    p = circuit.p
    count = circuit.registers
    wires = cirq.LineQubit.range(count) if p == 2 else cirq.LineQid.range(count, dimension=p)

    def operation(gate: Gate) -> object:
        qids = [wires[register] for register in gate.registers]
        if gate.name == "MEASURE":
            return cirq.measure(*qids, key=circuit.register_names[gate.registers[0]])
        if p == 2:
            return (getattr(cirq, _QUBIT_GATES[gate.name]) ** gate.power)(*qids)
        name = gate.name if gate.power == 1 else f"{gate.name}^{gate.power}"
        return cirq.MatrixGate(gate.matrix(p), name=name, qid_shape=(p,) * len(qids))(*qids)

    # Cirq knows only the wires that some operation touches, so the others get an identity.
    idle = set(range(count)) - {register for gate in circuit.gates for register in gate.registers}
    waiting = [cirq.IdentityGate(qid_shape=(p,))(wires[register]) for register in sorted(idle)]
    return cirq.Circuit(waiting, map(operation, circuit.gates))
