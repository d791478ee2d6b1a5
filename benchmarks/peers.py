"""Syndrome measurement in QuTiP and in Cirq, each in the fastest form that we know."""

from collections.abc import Callable, Sequence
from typing import Any

import cirq
import numpy as np

import qudit_qec as qq

#: Picks a generator's outcome from its index and the probabilities.
Chooser = Callable[[int, np.ndarray], int]


def _outcome_weights(p: int, moments: Sequence[complex]) -> np.ndarray:
    """The probabilities, from ⟨g^t⟩ for t up to p/2. The others are their conjugates."""
    return np.maximum(np.fft.hfft([1, *moments], p) / p, 0)


def qutip_measure(ket: Any, operators: Sequence[Any], p: int, choose: Chooser) -> tuple[Any, Any]:
    """Generator by generator, with CSR operators that were built beforehand."""
    syndrome = []
    for index, operator in enumerate(operators):
        terms = [ket]
        for _ in range(p - 1):
            terms.append(operator @ terms[-1])
        weights = _outcome_weights(p, [ket.overlap(term) for term in terms[1 : p // 2 + 1]])
        outcome = choose(index, weights)
        for power, term in enumerate(terms[1:], 1):
            ket = ket + (term * np.exp(-2j * np.pi * outcome * power / p) if outcome else term)
        ket = ket * (1 / (p * np.sqrt(weights[outcome])))
        syndrome.append(outcome)
    return tuple(syndrome), ket


def cirq_operations(generator: qq.Pauli, p: int) -> list[Any]:
    """One gate for each site; for qubits Cirq's own Paulis, which it applies by slicing."""
    qids = cirq.LineQid.range(generator.n, dimension=generator.q)
    a, b = generator.a, generator.b
    if generator.q == 2:
        shifts = [cirq.X(qids[site]) for site in np.flatnonzero(a)]
        return [cirq.Z(qids[site]) for site in np.flatnonzero(b)] + shifts
    matrices = {s: qq.Pauli(a[[s]], b[[s]]).to_sparse().toarray() for s in generator.support}
    return [cirq.MatrixGate(m, qid_shape=(generator.q,))(qids[s]) for s, m in matrices.items()]


def cirq_measure(vector: np.ndarray, code: Any, gates: Sequence[Any], choose: Chooser) -> Any:
    """The same projections with ``cirq.apply_unitaries`` in complex128, which needs no ancilla."""
    p, shape = code.p, (code.q,) * code.n
    qids, buffer = cirq.LineQid.range(code.n, dimension=code.q), np.empty(shape, complex)
    state = vector.reshape(shape)
    for index, (generator, operations) in enumerate(zip(code.generators, gates, strict=True)):
        terms = [state]
        for _ in range(p - 1):
            arguments = cirq.ApplyUnitaryArgs(terms[-1].copy(), buffer, range(code.n))
            terms.append(cirq.apply_unitaries(operations, qids, arguments) * generator.coefficient)
        weights = _outcome_weights(p, [np.vdot(state, term) for term in terms[1 : p // 2 + 1]])
        outcome = choose(index, weights)
        for power, term in enumerate(terms[1:], 1):
            term *= np.exp(-2j * np.pi * outcome * power / p)
            state = np.add(state, term, out=term)
        state *= 1 / (p * np.sqrt(weights[outcome]))
    return state.ravel()
