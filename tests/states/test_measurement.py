import numpy as np
import pytest
import scipy.stats

import qudit_qec as qq
from qudit_qec.states.folding import folding_of
from tests import twins


@pytest.mark.parametrize("q", twins.FIELDS)
def test_probabilities_and_collapse_agree_with_qutip(q, rng):
    for env in (1, 1, 1, 2, 3, 5):
        code = twins.random_code(q, rng)
        state = qq.State(qq.haar_unitary(q**code.n * env, rng)[0], q, environment=[env])
        parts = twins.branches(code, state.vector.reshape(-1, env))
        table = qq.syndrome_probabilities(state, code)
        assert np.allclose(
            [table[s] for s in parts], [np.linalg.norm(v) ** 2 for v in parts.values()]
        )
        syndrome, collapsed = qq.measure_syndrome(state, code, rng)
        part = parts[tuple(syndrome)].ravel()
        assert np.allclose(collapsed.vector, part / np.linalg.norm(part))
        assert np.array_equal(qq.measure_syndrome(collapsed, code, rng)[0], syndrome)


@pytest.mark.parametrize("q", twins.FIELDS)
def test_outcomes_follow_the_born_rule(q, rng):
    for _ in range(3):
        code = twins.random_code(q, rng, rank=3 if q % 2 == 0 else 2)
        word = qq.CodeSpace(code).random_state(rng)
        state = word.apply(qq.random_unitary(code.n, q, 2, environment=2, rng=rng))
        parts = twins.branches(code, state.vector.reshape(-1, 2))
        drawn = [tuple(qq.measure_syndrome(state, code, rng)[0]) for _ in range(4000)]
        for syndrome, part in parts.items():
            chance = min(1, np.linalg.norm(part) ** 2)
            assert scipy.stats.binomtest(drawn.count(syndrome), 4000, chance).pvalue > 1e-6


@pytest.mark.parametrize(("q", "n"), [(2, 18), (3, 11), (4, 9), (5, 8)])
def test_the_threaded_measurement_is_projection_generator_by_generator(q, n, rng):
    for rank in (3, n - 1):
        code, state = twins.random_code(q, rng, n, rank), qq.State.random(n, q, rng)
        syndrome, collapsed = qq.measure_syndrome(state, code, rng)
        plain = state.vector
        for generator, s in zip(code.generators, syndrome, strict=True):
            matrix, terms = generator.to_sparse() * np.exp(-2j * np.pi * s / code.p), [plain]
            for _ in range(code.p - 1):
                terms.append(matrix @ terms[-1])
            plain = sum(terms) / code.p
        weight = np.linalg.norm(plain)
        assert np.allclose(collapsed.vector, plain / weight, atol=1e-12)
        assert qq.syndrome_probabilities(state, code)[tuple(syndrome)] == pytest.approx(weight**2)


def test_the_threaded_measurement_follows_the_born_rule(rng):
    code = qq.load_code("golay:q=3")
    word, error = qq.CodeSpace(code).random_state(rng), qq.random_pauli(11, 3, 2, rng=rng)
    state = qq.State(0.8**0.5 * word.vector + 0.2**0.5 * word.apply(error).vector, q=3)
    drawn = [tuple(qq.measure_syndrome(state, code, rng)[0]) for _ in range(400)]
    assert set(drawn) == {(0,) * 10, tuple(code.syndrome(error))}
    assert scipy.stats.binomtest(drawn.count((0,) * 10), 400, 0.8).pvalue > 1e-4


def test_xx_and_zz_have_the_plan_and_the_folds_of_the_worked_case():
    folding = folding_of(qq.StabilizerCode.from_paulis(["XX", "ZZ"], q=2))
    assert folding.plan.moves.tolist() == [[1, 1, 0, 0]]
    assert folding.plan.pivots.tolist() == [0]
    assert folding.plan.clocks.tolist() == [[1, 0, 0]]
    a, b, c, d = vector = np.array([0.1, 0.2j, 0.4, 0.8])
    by_hand = {(0, 0): a + d, (0, 1): b + c, (1, 0): a - d, (1, 1): b - c}
    for syndrome, amplitude in by_hand.items():
        assert np.allclose(folding.fold(vector, 1, np.array(syndrome)), amplitude / np.sqrt(2))
