"""Syndrome measurement (Section 2.2). It sees the amplitudes and the generators, nothing else."""

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode, require_code
from qudit_qec.runtime.arguments import IntArray, RealArray, Seed, generator
from qudit_qec.states.folding import folding_of
from qudit_qec.states.state import State, as_state, require_amplitudes


def state_of(state: State, code: StabilizerCode) -> State:
    """The state, or a QuTiP ket as one, if it lies on the code's sites."""
    state = as_state(state)
    require_code(code)
    state._require_size(code.n, code.q)
    return state


def measure_syndrome(
    state: State, code: StabilizerCode, rng: Seed = None
) -> tuple[IntArray, State]:
    """Measure every generator by the Born rule: the syndrome, and the collapsed state.

    Entry i of the syndrome is the s in F_p for which generator i had the eigenvalue λ^s.
    """
    state = state_of(state, code)
    folding = folding_of(code)
    require_amplitudes(len(state._data) + folding.scratch * state._env, "measuring the syndrome")
    syndrome, collapsed = folding.measure(state._data, state._env, generator(rng))
    return syndrome, state._like(collapsed)


def syndrome_probabilities(state: State, code: StabilizerCode) -> RealArray:
    """The probability of every outcome, with one axis for each generator: ``result[tuple(s)]``."""
    state = state_of(state, code)
    require_amplitudes(3 * len(state._data), "the probabilities of all syndromes")
    parts = folding_of(code).spectrum(state._data, state._env).view(np.float64)
    weights: RealArray = np.einsum("ij,ij->i", parts, parts)
    return weights.reshape((code.p,) * len(code._rows))
