import galois
import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.classical.decoders import METHODS
from qudit_qec.classical.punctured import PuncturedCode
from tests.classical.test_bounds import defining_sets


def assert_keeps_its_guarantee(code, method, rng, count=40):
    decoder, field = qq.classical_decoder(code, method), code.checks.field
    for erased in range(min(decoder.designed_distance, code.n + 1)):
        for weight in range(
            min((decoder.designed_distance - 1 - erased) // 2, code.n - erased) + 1
        ):
            rank = rng.random((count, code.n)).argsort(axis=1)
            errors = rng.integers(rank >= erased, code.q) * (rank < erased + weight)
            found, solved = decoder.decode_many(
                field.matmul(errors, code.checks.matrix.T), rank < erased
            )
            assert solved.all(), (code.__dict__.get("zeros"), weight, erased)
            assert np.array_equal(found, errors)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("q", "n", "order"), [(2, 21, 1), (2, 45, 1), (4, 15, 1), (9, 10, 4), (3, 16, 1), (5, 12, 2)]
)
def test_every_cyclic_code_is_decoded_up_to_each_bound(q, n, order, method, rng):
    every = list(defining_sets(q, n, order))
    for index in rng.permutation(len(every))[:60]:
        cosets, zeros = every[index]
        assert_keeps_its_guarantee(
            qq.CyclicCode(q, n, cosets.representatives(zeros), order=order), method, rng, 6
        )


@pytest.mark.parametrize(
    ("n", "width", "stride", "height"),
    [(24, 2, 4, 1), (24, 3, 9, 5), (24, 4, 8, 2), (30, 2, 4, 7), (30, 5, 10, 2), (48, 3, 15, 9)],
)
def test_hartmann_tzeng_works_when_the_stride_shares_a_factor_with_n(n, width, stride, height, rng):
    zeros = [(i + j * stride) % n for i in range(width) for j in range(height)]
    code = qq.CyclicCode(n + 1, n, zeros)
    assert_keeps_its_guarantee(code, "hartmann-tzeng", rng, 300)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("q", "n"), [(4, 83), (9, 47)])
def test_roots_of_unity_may_outgrow_a_machine_word(q, n, method, rng):
    assert_keeps_its_guarantee(qq.CyclicCode(q, n, [1]), method, rng, 1)


@pytest.mark.parametrize("d", range(1, 9))
def test_grs_codes_may_have_the_points_zero_and_infinity(d, rng):
    code = qq.grs_code([*range(9), 0], d, q=9, infinity=9, multipliers=rng.integers(1, 9, 10))
    assert code.k == 10 - d + 1
    assert_keeps_its_guarantee(code, "berlekamp-massey", rng)


@pytest.mark.parametrize("method", METHODS)
def test_past_the_radius_an_answer_still_has_the_whole_syndrome(method, rng):
    code = qq.CyclicCode(4, 31, [1, 5])
    decoder, syndromes = qq.classical_decoder(code, method), rng.integers(4, size=(20_000, 10))
    found, solved = decoder.decode_batch(syndromes)
    assert 0 < solved.sum() < 200
    assert np.array_equal(code.syndrome(found[solved]), syndromes[solved])
    assert np.count_nonzero(np.array(found), axis=1).max() <= decoder.radius
    with pytest.raises(qq.DecodingFailure):
        decoder.decode(syndromes[~solved][0])


def test_reed_solomon_words_are_corrected_as_galois_made_them(rng):
    theirs = galois.ReedSolomon(15, 9)
    points = theirs.alpha ** np.arange(14, -1, -1)
    code, error = qq.grs_code(points, 7, multipliers=points), theirs.field.Zeros(15)
    error[[0, 4, 9, 14]] = 3, 7, 1, 12
    received = theirs.encode(theirs.field(rng.integers(16, size=9))) + error
    assert np.array_equal(qq.classical_decoder(code).decode(code.syndrome(received), [0, 9]), error)


def test_punctured_checks_are_the_papers_combinations_of_the_parents(rng):
    parent = qq.CyclicCode(4, 17, [1, 3])
    code = PuncturedCode(PuncturedCode(parent, [4]), [0, 4])
    assert code.sites == (0, 4, 5)
    combined = (code.a[:, :, None] * parent.check_matrix).sum(axis=1)
    assert not combined[:, [0, 4, 5]].any()
    assert np.array_equal(np.delete(combined, [0, 4, 5], axis=1), code.check_matrix)
    for method in METHODS:
        assert_keeps_its_guarantee(code, method, rng)


def test_the_steps_end_at_the_recurrence_that_galois_finds(rng):
    sums = galois.GF(9)(rng.integers(9, size=8))
    steps = qq.berlekamp_massey_steps(sums)
    assert (
        list(steps[-1].coefficients)
        == galois.berlekamp_massey(sums, "characteristic").coeffs.tolist()
    )
