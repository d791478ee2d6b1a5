"""Syndrome measurement in the qubit simulators qsim and qulacs: unencode, measure, encode.

After the inverse of the encoder, the syndrome stands in the qubits that are no inputs. That takes
no ancilla and about 200 gates, and is the fastest form that we know for either.
"""

from collections.abc import Callable

import cirq
import numpy as np
import psutil
import qsimcirq
import qulacs
from qulacs.circuit import QuantumCircuitOptimizer

import qudit_qec as qq


def qsim_measure(code: qq.StabilizerCode, vector: np.ndarray, fused: int) -> Callable[[], object]:
    """What measures ``vector`` and gives the collapsed one. qsim has single precision only."""
    encoder = qq.encoder_circuit(code)
    qubits = cirq.LineQubit.range(code.n)
    others = [qubit for site, qubit in enumerate(qubits) if site not in encoder.inputs]
    encode = qq.to_cirq(encoder)
    circuit = cirq.inverse(encode) + cirq.Circuit(cirq.measure(*others)) + encode
    options = qsimcirq.QSimOptions(max_fused_gate_size=fused, cpu_threads=psutil.cpu_count())
    simulator = qsimcirq.QSimSimulator(options, circuit_memoization_size=1)
    start = vector.astype(np.complex64)
    return lambda: simulator.simulate(circuit, initial_state=start).final_state_vector


def _qulacs_circuit(n: int, gates: tuple[qq.Gate, ...]) -> qulacs.QuantumCircuit:
    """qulacs counts qubits from the least significant one."""
    circuit = qulacs.QuantumCircuit(n)
    add = {"F": circuit.add_H_gate, "SUM": circuit.add_CNOT_gate}
    for gate in gates:
        add[gate.name](*(n - 1 - register for register in gate.registers))
    QuantumCircuitOptimizer().optimize_light(circuit)  # merging into larger blocks was slower
    return circuit


def qulacs_measure(code: qq.StabilizerCode, vector: np.ndarray) -> Callable[[], object]:
    """The same for a CSS code with k = 1. It gives a ``QuantumState``.

    One sample settles all outcomes, and the state is then prepared anew from its two amplitudes.
    """
    encoder = qq.encoder_circuit(code)
    encode = _qulacs_circuit(code.n, encoder.gates)
    unencode = _qulacs_circuit(code.n, encoder.gates[::-1])  # each gate is its own inverse
    logical = code.n - 1 - encoder.inputs[0]
    start, state = qulacs.QuantumState(code.n), qulacs.QuantumState(code.n)
    start.load(vector)

    def measure() -> qulacs.QuantumState:
        state.load(start)
        unencode.update_quantum_state(state)
        index = state.sampling(1)[0] & ~(1 << logical)
        kept = np.array([state.get_amplitude(index), state.get_amplitude(index | 1 << logical)])
        state.set_computational_basis(index)
        matrix = np.column_stack([kept / np.linalg.norm(kept), [0, 0]])
        qulacs.gate.DenseMatrix(logical, matrix).update_quantum_state(state)
        encode.update_quantum_state(state)
        return state

    return measure
