"""Cirq, whose qudit gates are given our matrices."""

from __future__ import annotations

from typing import Any

from qudit_qec.circuits.circuit import Circuit
from qudit_qec.circuits.gates import Gate
from qudit_qec.runtime.arguments import instance
from qudit_qec.runtime.extras import import_extra

#: The name in Cirq of each gate for p = 2.
_QUBIT_GATES = {"X": "X", "Z": "Z", "S": "S", "F": "H", "SUM": "CNOT", "CZ": "CZ"}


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
            return (getattr(cirq, _QUBIT_GATES[gate.name]) ** gate.power)(*qids)
        name = gate.name + f"^{gate.power}" * (gate.power != 1)
        return cirq.MatrixGate(gate.matrix(p), name=name, qid_shape=(p,) * len(qids))(*qids)

    idle = set(range(count)) - {register for gate in circuit.gates for register in gate.registers}
    waiting = [cirq.IdentityGate(qid_shape=(p,))(wires[register]) for register in sorted(idle)]
    return cirq.Circuit(waiting, map(operation, circuit.gates))
