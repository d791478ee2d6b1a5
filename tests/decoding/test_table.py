"""The table past its listing: searches, sectors, and what follows where it gives up."""

import pickle

import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.pauli.patterns import random_patterns
from qudit_qec.rounds.tracking import syndromes_of, track
from qudit_qec.runtime import budgets
from tests import twins
from tests.decoding.test_decoding import assert_keeps_its_guarantee


def bare(name):
    return qq.StabilizerCode.from_paulis(qq.load_code(name).generators, span="prime")


@pytest.mark.parametrize(
    ("name", "d"),
    [
        ("surface:q=2,d=7", 7),
        ("surface:q=4,d=7", 7),
        ("toric:q=3,d=10", 10),
        ("cyclic:q=5,n=17,zeros=1", 9),
        ("polynomial:q=13,n=13,d=7", 7),
        ("mds:q=7,n=12,d=5", 5),
        ("five-qudit:q=1021", 3),
    ],
)
def test_the_table_has_the_true_radius_with_erasures_too(name, d, rng):
    decoder = qq.decoder_for(bare(name), "table")
    assert decoder.designed_distance == d
    assert_keeps_its_guarantee(decoder, rng, 25)


@pytest.mark.parametrize("q", twins.FIELDS)
def test_the_searches_alone_keep_the_guarantee_on_additive_and_degenerate_codes(
    q, rng, monkeypatch
):
    for name in ("TABLE_EXTRA_ERRORS", "TABLE_SYNDROMES", "SMALL_COSET"):
        monkeypatch.setattr(budgets, name, 1)
    for outer in (twins.random_code(q, rng, n=3), qq.load_code(f"iceberg:q={q},n=4")):
        decoder = qq.decoder_for(qq.concatenate(outer, f"five-qudit:q={q}"), "table")
        assert_keeps_its_guarantee(decoder, rng, 10)


def test_a_css_code_is_decoded_one_kind_at_a_time_however_its_rows_were_entered(rng):
    code = twins.scrambled(qq.load_code("surface:q=3,d=5"), rng)
    assert all(np.any(g.a) and np.any(g.b) for g in code.generators)
    shifts, _ = random_patterns(25, 3, 2, 0, 200, rng, values=3)
    phases, none = random_patterns(25, 3, 2, 0, 200, rng, values=3)
    assert track(qq.decoder_for(code, "table"), 3 * shifts + phases, none).restored.all()


@pytest.mark.parametrize(("q", "n"), [(2, 3), (3, 5), (2, 101), (4, 40), (101, 31)])
def test_the_repetition_code_takes_the_majority(q, n, rng):
    decoder = qq.decoder_for(f"repetition:q={q},n={n}")
    assert (decoder.radius, decoder.x_radius, decoder.z_radius) == (0, (n - 1) // 2, 0)
    shifts, none = random_patterns(n, q, (n - 1) // 2, 0, 50, rng, values=q)
    assert track(decoder, q * shifts, none).restored.all()


@pytest.mark.parametrize("name", ["surface:q=3,d=7", "cyclic:q=2,n=25,zeros=1+5", "shor:q=64"])
def test_auto_answers_every_syndrome_with_an_error_that_has_it(name, rng):
    code = qq.load_code(name)
    decoder = pickle.loads(pickle.dumps(qq.decoder_for(code)))
    syndromes = rng.integers(code.p, size=(20, len(code.generators)))
    for erased in (np.zeros((1, code.n), bool), rng.random((20, code.n)) < 0.1):
        errors, solved = decoder.decode_many(syndromes, erased)
        assert solved.all()
        assert np.array_equal(syndromes_of(code, errors), syndromes)


@pytest.mark.parametrize("method", ["table", "berlekamp-massey"])
def test_going_on_with_bp_osd_changes_no_answer_that_was_given(method, rng):
    code = qq.load_code("mds:q=7,n=12,d=5" if method == "table" else "golay:q=3")
    errors, none = random_patterns(code.n, code.q, 3, 0, 300, rng)
    syndromes = syndromes_of(code, errors)
    first, solved = qq.decoder_for(code, method).decode_many(syndromes, none)
    both, always = qq.decoder_for(code, f"{method}+bp-osd").decode_many(syndromes, none)
    assert (always.all(), solved.all()) == (True, False)
    assert np.array_equal(both[solved], first[solved])
    assert np.array_equal(syndromes_of(code, both), syndromes)


@pytest.mark.parametrize("noise", ["shift", "depolarizing"])
def test_toric_codes_get_better_as_they_grow_with_the_default_decoder(noise):
    codes = [f"toric:q=3,d={d}" for d in (3, 5, 7)]
    small, middle, large = qq.sweep(codes, noise, [0.03], shots=15_000).points
    assert small.interval[0] > middle.interval[1]
    assert middle.errors > 2 * large.errors
    assert large.declared_failures == 0
