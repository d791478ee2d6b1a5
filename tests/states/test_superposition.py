import itertools
from functools import reduce

import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.algebra.field import qudit_field
from qudit_qec.pauli.pauli import symbols_of
from qudit_qec.states import superposition
from qudit_qec.states.amplitudes import Amplitudes, gaussian_vector
from qudit_qec.states.branches import Branches, rows_of_syndromes, syndromes_of_rows
from qudit_qec.states.superposition import add_every_error, random_site_operators
from tests import twins


def superposed(vector, q, n, weight, kind, rng):
    raw = Amplitudes(np.array(vector, complex), qudit_field(q), n)
    add_every_error(raw, weight, kind, rng)
    return raw.data


def coefficients(q, n, weight, kind, seed):
    """The coefficient of each Pauli, under its pairs (a, b), from the operator's whole matrix."""
    columns = [
        superposed(column, q, n, weight, kind, np.random.default_rng(seed))
        for column in np.eye(q**n)
    ]
    matrix = np.array(columns).T
    found = {}
    for pairs in itertools.product(itertools.product(range(q), repeat=2), repeat=n):
        pauli = reduce(np.kron, [twins.site_matrix(q, a, b) for a, b in pairs])
        found[pairs] = np.vdot(pauli, matrix) / q**n
    return found


@pytest.mark.parametrize("widest_row", [1, 30, 1024])
@pytest.mark.parametrize("q", twins.FIELDS)
def test_one_sum_is_that_of_the_dense_site_operators(q, widest_row, rng, monkeypatch):
    monkeypatch.setattr(superposition, "_WIDEST_ROW", widest_row)
    n = twins.SITES[q] + 1
    vector = gaussian_vector(q**n, rng)
    matrices = random_site_operators(qudit_field(q), n, "any", np.random.default_rng(1))
    expected = sum(
        np.kron(np.kron(np.eye(q**site), matrix), np.eye(q ** (n - 1 - site))) @ vector
        for site, matrix in enumerate(matrices)
    )
    assert np.allclose(superposed(vector, q, n, 1, "any", np.random.default_rng(1)), expected)


@pytest.mark.parametrize("kind", ["any", "X", "Z"])
@pytest.mark.parametrize(("q", "n", "weight"), [(2, 4, 0), (2, 4, 3), (3, 3, 2), (4, 2, 1)])
def test_it_holds_every_error_up_to_the_weight_and_no_other(q, n, weight, kind):
    for pairs, coefficient in coefficients(q, n, weight, kind, seed=0).items():
        hit = [pair for pair in pairs if pair != (0, 0)]
        of_kind = all({"any": True, "X": b == 0, "Z": a == 0}[kind] for a, b in hit)
        assert (abs(coefficient) > 1e-9) == (len(hit) <= weight and of_kind)


def test_an_error_of_the_full_weight_has_the_mean_weight_1():
    weights = [
        abs(coefficient) ** 2
        for seed in range(60)
        for pairs, coefficient in coefficients(2, 3, 3, "any", seed).items()
        if (0, 0) not in pairs
    ]
    assert np.mean(weights) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(
    ("name", "weight", "count"),
    [
        ("five-qudit:q=2", 1, 16),
        ("steane", 1, 22),
        ("shor", 1, 1 + 9 + 9 + 3),  # the three Z of a block share a syndrome
        ("golay:q=3", 2, 3609),
    ],
)
def test_a_branch_is_occupied_for_each_syndrome_of_the_errors(name, weight, count, rng):
    assert len(Branches(qq.load_code(name), weight, "any", rng).occupied()) == count


@pytest.mark.parametrize("q", twins.FIELDS)
def test_the_comparison_is_that_of_dense_projectors_and_dense_recoveries(q, rng):
    for seed in range(6):
        code = twins.random_code(q, rng)
        branches = Branches(code, 1, "any", np.random.default_rng(seed))
        same_draws = np.random.default_rng(seed)
        psi = qq.CodeSpace(code).random_state(same_draws).vector
        damaged = superposed(psi, q, code.n, 1, "any", same_draws)

        for _ in range(4):
            error = qq.random_pauli(code.n, q, 1, rng=rng)
            syndrome = code.syndrome(error)
            rows = rows_of_syndromes(code, syndrome[None])
            assert syndromes_of_rows(code, rows).tolist() == [syndrome.tolist()]
            branch = twins.projector(code, syndrome) @ damaged
            others = [
                *code.generators[:1],
                *code.logical_x[:1],
                qq.random_pauli(code.n, q, rng=rng),
            ]
            for answer in [error, *(error * other for other in others)]:
                expected = twins.operator(answer).full() @ psi
                rest = branch - np.vdot(expected, branch) * expected
                weights, astray = branches.compare(rows, symbols_of(answer)[None])
                assert weights[0] == pytest.approx(np.vdot(branch, branch).real)
                assert astray[0] == pytest.approx(np.vdot(rest, rest).real, rel=1e-9, abs=1e-20)


def test_an_answer_that_differs_only_where_folding_does_not_look_is_wrong(rng):
    # Z on a register that a generator owns changes none of the amplitudes that folding keeps.
    code = qq.load_code("five-qudit:q=3")
    branches = Branches(code, 1, "any", rng)
    answer = qq.Pauli.single(5, int(code.tableau.form.x_pivots[0]), b=1, q=3)
    weights, astray = branches.compare(np.array([0]), symbols_of(answer)[None])
    assert astray[0] == weights[0] > branches.floor


@pytest.mark.parametrize("name", ["iceberg:q=2,n=20", "mds:q=61,n=3,d=2"])
def test_rounding_stays_far_below_the_floor_in_a_large_space_and_for_a_large_prime(name, rng):
    code = qq.load_code(name)
    branches = Branches(code, 0, "any", rng)
    assert branches.occupied().tolist() == [0]
    _, astray = branches.compare(np.array([0]), np.zeros((1, code.n), np.int64))
    assert astray[0] < branches.floor / 1000
