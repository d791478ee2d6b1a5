"""Syndrome measurement (Section 2.2). It sees the amplitudes and the generators, nothing else.

No projector is built. The generators are brought to standard form, in which each owns one
register: one of the m digits of p levels that make up a site. They are then measured in turn.
Their eigenvalues are powers of λ = exp(2πi/p), and the *weight* of some amplitudes is their
probability: the sum of their squared magnitudes.

1. **Draw.** A generator g with an X part only mixes the p basis states x, gx, g²x, … of an
   *orbit*. So an orbit is drawn by its weight, and then an eigenvalue λ^s by the Fourier
   transform of that orbit's p amplitudes. This is the Born rule exactly.
2. **Fold.** In an eigenvector of g, one amplitude of each orbit fixes the others. So of the
   projected state only the slice is kept where g's register is 0, which is 1/p of the vector.
   The next generator is measured on that slice.
3. **Select.** The pure-Z generators come last. They are diagonal, so one basis state is drawn by
   its weight, all their outcomes are read off its digits, and the amplitudes that agree are kept.
4. **Unfold.** What is left are the logical amplitudes. They are normalized, and the steps are
   undone in reverse, which gives the collapsed state.

The standard generators are products of the code's own, so a matrix over F_p turns their
*outcomes* into the *syndrome*.

For example, measure XX and ZZ on 0.7|00⟩ + 0.5|01⟩ + 0.5|10⟩ + 0.1|11⟩. XX has two orbits::

    orbit     amplitudes   weight   share of s = 0           share of s = 1
    00, 11    0.7, 0.1     0.5      (0.7 + 0.1)²/2 = 0.32    (0.7 − 0.1)²/2 = 0.18
    01, 10    0.5, 0.5     0.5      (0.5 + 0.5)²/2 = 0.5     (0.5 − 0.5)²/2 = 0

Say that s = 0 is drawn, which has probability 0.82. Folding away the first qubit leaves
(0.8|0⟩ + 1.0|1⟩)/√2, on which ZZ is just Z. Say that |1⟩ is drawn, with probability 0.5/0.82.
Then the syndrome is (0, 1), and unfolding |1⟩ gives (|01⟩ + |10⟩)/√2.

>>> import qudit_qec as qq
>>> code = qq.StabilizerCode.from_paulis(["XX", "ZZ"], q=2)
>>> qq.syndrome_probabilities([0.7, 0.5, 0.5, 0.1], code).round(2).tolist()
[[0.32, 0.5], [0.18, 0.0]]
>>> syndrome, collapsed = qq.measure_syndrome([0.7, 0.5, 0.5, 0.1], code, rng=0)
>>> print(syndrome, collapsed)
[0 1] 0.707|01⟩ + 0.707|10⟩

Read on in `folding`, which runs these steps.
"""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.forms import Syndromes
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.runtime.arguments import RealArray, Seed, generator
from qudit_qec.states.amplitudes import require_amplitudes
from qudit_qec.states.folding import folding_of
from qudit_qec.states.state import State, StateLike, as_state, with_data


def measure_syndrome(state: StateLike, code: CodeLike, rng: Seed = None) -> tuple[Syndromes, State]:
    """Measure every generator by the Born rule (Section 2.2).

    The outcome s has probability ‖P_s ψ‖², where P_s projects onto the states on which
    generator i has the eigenvalue λ^s_i. The state collapses to P_s ψ / ‖P_s ψ‖.

    Args:
        state: A state on the code's sites, perhaps with an environment, which is not measured.
        code: The code whose generators are measured.
        rng: A seed or a generator, which draws the outcome.

    Returns:
        The syndrome, with one entry in F_p for each generator, and the collapsed state.

    Raises:
        InputError: The state does not lie on the code's sites.
        MemoryLimitError: The collapsed state and the scratch space would not fit.

    Examples:
        A Pauli error has a certain outcome, which is its syndrome.

        >>> import qudit_qec as qq
        >>> code = qq.load_code("steane")
        >>> word = qq.CodeSpace(code).encode([1, 0])
        >>> syndrome, collapsed = qq.measure_syndrome(word.apply("X0"), code, rng=0)
        >>> print(syndrome, code.syndrome("X0"))
        [0 0 0 1 0 0] [0 0 0 1 0 0]

        Other errors on one site collapse to a Pauli. This one, 0.6·I + 0.8i·X, gives I or X.

        >>> damaged = word.apply([[0.6, 0.8j], [0.8j, 0.6]], sites=0)
        >>> syndrome, collapsed = qq.measure_syndrome(damaged, code, rng=0)
        >>> print(syndrome, round(qq.fidelity(collapsed, word.apply("X0")), 6))
        [0 0 0 1 0 0] 1.0
    """
    code = as_code(code)
    state = as_state(state, code.q, code.n)
    raw = state.raw
    folding = folding_of(code)
    require_amplitudes(len(raw.data) + folding.scratch * raw.env, "measuring the syndrome")
    syndrome, collapsed = folding.measure(raw.data, raw.env, generator(rng))
    return syndrome, with_data(state, collapsed)


def syndrome_probabilities(state: StateLike, code: CodeLike) -> RealArray:
    """The probability ‖P_s ψ‖² of every outcome s of `measure_syndrome` (Section 2.2).

    Args:
        state: A state on the code's sites, perhaps with an environment.
        code: The code whose generators would be measured.

    Returns:
        An array with one axis of length p for each generator, so that ``result[tuple(s)]`` is
        the probability of the syndrome s.

    Raises:
        InputError: The state does not lie on the code's sites.
        MemoryLimitError: Three more vectors of the state's size would not fit.

    Examples:
        ZZ tells even from odd parity, which have the weights 0.6² and 0.8² here.

        >>> import qudit_qec as qq
        >>> code = qq.StabilizerCode.from_paulis(["ZZ"], q=2)
        >>> qq.syndrome_probabilities([0.6, 0.8, 0, 0], code).round(2).tolist()
        [0.36, 0.64]
    """
    code = as_code(code)
    state = as_state(state, code.q, code.n)
    require_amplitudes(3 * len(state.raw.data), "the probabilities of all syndromes")
    branches = folding_of(code).spectrum(state.raw.data, state.raw.env)  # a row for each syndrome
    parts = branches.view(np.float64)  # real and imaginary parts side by side
    squared_norms: RealArray = np.einsum("ij,ij->i", parts, parts)
    return squared_norms.reshape((code.p,) * len(code.tableau.rows))
