import itertools
import math

import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.classical import bounds
from qudit_qec.classical.zeros import Cosets
from tests.corpus import rows


def defining_sets(q, n, order=1):
    cosets = Cosets(q, n, order)
    for count in range(1, len(cosets.all)):
        for chosen in itertools.combinations(cosets.all, count):
            yield cosets, frozenset(itertools.chain(*chosen))


def plain_hartmann_tzeng(n, zeros):
    best = 1
    for b, c1, c2 in itertools.product(zeros, range(1, n), range(1, n)):
        for delta in range(math.gcd(c2, n) + 1, n + 1) if math.gcd(c1, n) == 1 else ():
            height = 0
            while all((b + i * c1 + height * c2) % n in zeros for i in range(delta - 1)):
                height += 1
            if not height:
                break
            best = max(best, delta + height - 1)
    return best


@pytest.mark.parametrize("row", rows("cyclic.json"))
def test_the_three_bounds_are_the_published_ones(row):
    code = qq.cyclic_code(row["q"], row["n"], row["zeros"]).classical
    assert (code.bch.value, code.hartmann_tzeng.value) == (row["bch"], row["hartmann_tzeng"])
    assert code.restricted_shift.value == row["restricted_shift"]


@pytest.mark.parametrize(
    ("q", "n", "order"), [(2, 15, 1), (2, 21, 1), (4, 9, 1), (9, 10, 4), (3, 8, 1)]
)
def test_every_witness_proves_its_bound(q, n, order):
    for cosets, zeros in defining_sets(q, n, order):
        rectangle = bounds.hartmann_tzeng_bound(cosets, zeros)
        assert set(rectangle.indices.ravel()) <= zeros
        assert rectangle.value == plain_hartmann_tzeng(n, zeros)
        witness, known = bounds.restricted_shift_bound(cosets, zeros), set(zeros)
        for stairs in witness.staircases:
            sums = np.add.outer(stairs.a, stairs.b) % n
            assert len(sums) == witness.value
            assert set(np.diagonal(sums)) <= set(stairs.coset)
            assert set(sums[np.triu_indices(len(sums), 1)]) <= known
            known |= set(stairs.coset)
        assert set(witness.run.indices.ravel()) <= known
        assert witness.run.width >= witness.value - 1


def test_no_bound_exceeds_the_true_distance():
    for cosets, zeros in defining_sets(2, 21):
        code = qq.CyclicCode(2, 21, cosets.representatives(zeros))
        if code.k <= 15:
            words = np.indices([2] * code.k).reshape(code.k, -1).T[1:] @ np.array(
                code.generator_matrix, int
            )
            assert code.designed_distance <= (words % 2).sum(axis=1).min()


def test_neither_bound_contains_the_other():
    first, second = qq.CyclicCode(4, 31, [1, 5]), qq.CyclicCode(16, 17, [1, 2, 7])
    assert (first.hartmann_tzeng.value, first.restricted_shift.value) == (4, 5)
    assert (second.hartmann_tzeng.value, second.restricted_shift.value) == (5, 4)


def test_a_search_that_runs_out_of_budget_says_so():
    cosets = Cosets(4, 29)
    witness = bounds.restricted_shift_bound(cosets, cosets.closure([1]), budget=10)
    assert (witness.value, witness.complete) == (5, False)
