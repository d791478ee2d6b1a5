"""Syndrome measurement (Section 2.2). It sees the amplitudes and the generators, nothing else."""

from __future__ import annotations

import numpy as np

from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.runtime.arguments import IntArray, RealArray, Seed, generator
from qudit_qec.states.amplitudes import require_amplitudes
from qudit_qec.states.folding import folding_of
from qudit_qec.states.state import State, StateLike, as_state, with_data


def measure_syndrome(state: StateLike, code: CodeLike, rng: Seed = None) -> tuple[IntArray, State]:
    """Measure every generator by the Born rule: the syndrome, and the collapsed state.

    Entry i of the syndrome is the s in F_p for which generator i had the eigenvalue λ^s.
    """
    code = as_code(code)
    state = as_state(state, code.q, code.n)
    folding = folding_of(code)
    require_amplitudes(
        len(state.raw.data) + folding.scratch * state.raw.env, "measuring the syndrome"
    )
    syndrome, collapsed = folding.measure(state.raw.data, state.raw.env, generator(rng))
    return syndrome, with_data(state, collapsed)


def syndrome_probabilities(state: StateLike, code: CodeLike) -> RealArray:
    """The probability of every outcome, with one axis for each generator: ``result[tuple(s)]``."""
    code = as_code(code)
    state = as_state(state, code.q, code.n)
    require_amplitudes(3 * len(state.raw.data), "the probabilities of all syndromes")
    parts = folding_of(code).spectrum(state.raw.data, state.raw.env).view(np.float64)
    weights: RealArray = np.einsum("ij,ij->i", parts, parts)
    return weights.reshape((code.p,) * len(code.tableau.rows))
