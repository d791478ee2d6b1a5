import pickle

import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.classical.decoders import METHODS
from qudit_qec.pauli.patterns import pattern_count, patterns, random_patterns
from qudit_qec.rounds.tracking import track
from tests import twins
from tests.corpus import rows


def assert_keeps_its_guarantee(decoder, rng, draws=1000):
    """Every (t, ε) within the bound: all patterns if they are few, and else seeded draws."""
    n, q, distance = decoder.code.n, decoder.code.q, decoder.designed_distance
    for erased in range(distance):
        for weight in range((distance - 1 - erased) // 2 + 1):
            few = pattern_count(n, q, weight, erased) <= 5 * draws
            for batch in (
                patterns(n, q, weight, erased)
                if few
                else [random_patterns(n, q, weight, erased, draws, rng)]
            ):
                restored, solved = track(decoder, *batch)
                assert (restored & solved).all(), (weight, erased)


@pytest.mark.parametrize("row", rows("cyclic.json"))
def test_each_decoder_corrects_all_that_its_bound_allows(row, rng):
    code = qq.cyclic_code(row["q"], row["n"], row["zeros"])
    for method, key in zip(METHODS, ("bch", "hartmann_tzeng", "restricted_shift"), strict=True):
        decoder = qq.decoder_for(code, method)
        assert (decoder.name, decoder.designed_distance) == (method, row[key])
        assert_keeps_its_guarantee(decoder, rng)


@pytest.mark.parametrize(
    ("name", "method", "radius"),
    [
        ("cyclic:q=2,n=31,zeros=1+5", "feng-rao", 2),
        ("cyclic:q=2,n=31,zeros=1+5+7", "feng-rao", 3),
        ("cyclic:q=4,n=17,zeros=1+2+7", "hartmann-tzeng", 2),
        ("cyclic:q=5,n=26,zeros=1+2+4", "hartmann-tzeng", 2),
        ("cyclic:q=3,n=17,zeros=1", "hartmann-tzeng", 2),
    ],
)
def test_the_decoders_of_section_5_reach_one_more_than_berlekamp_massey(name, method, radius, rng):
    code = qq.load_code(name)
    better, plain = qq.decoder_for(code, method), qq.decoder_for(code, "berlekamp-massey")
    assert (better.radius, plain.radius) == (radius, radius - 1)
    error = qq.random_pauli(code.n, code.q, radius, rng=rng)
    assert better.decode(code.syndrome(error)) == error
    with pytest.raises(qq.DecodingFailure):
        plain.decode(code.syndrome(error))


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("cyclic:q=2,n=31,zeros=1+5+7,puncture=3+30", "feng-rao"),
        ("cyclic:q=5,n=26,zeros=1+2+4,puncture=7", "hartmann-tzeng"),
        ("constacyclic:q=2,n=31,zeros=1+7+13,puncture=0", "feng-rao"),
        ("mds:q=4,n=17,d=5,puncture=16", "berlekamp-massey"),
        ("extended-bch:q=2,n=16,d=6", "berlekamp-massey"),
        ("hamming:q=3,r=3", "berlekamp-massey"),
        ("polynomial:q=9,n=9,d=5,puncture=1", "berlekamp-massey"),
        ("polynomial:q=8,n=7", "berlekamp-massey"),
        ("golay:q=2", "feng-rao"),
        ("quadratic-residue:q=2,n=17", "hartmann-tzeng"),
        ("cyclic:q=2,n=25,zeros=1+5", "table"),
        ("cyclic:q=4,n=9,zeros=1+3", "table"),
        ("golay:q=3", "table"),
        ("five-qudit:q=17", "table"),
    ],
)
def test_every_kind_of_code_is_decoded_with_erasures(name, method, rng):
    assert_keeps_its_guarantee(qq.decoder_for(qq.load_code(name), method), rng, 100)


@pytest.mark.parametrize("q", twins.FIELDS)
def test_the_table_answers_with_a_lightest_error_that_has_the_syndrome(q, rng):
    for _ in range(6):
        code = twins.random_code(q, rng)
        decoder = qq.decoder_for(code)
        assert_keeps_its_guarantee(decoder, rng, 50)
        for lost in ([], [0]) * 5:
            error = qq.random_pauli(code.n, q, 2, rng=rng)
            try:
                found = decoder.decode(code.syndrome(error), lost)
            except qq.DecodingFailure:
                continue
            assert np.array_equal(code.syndrome(found), code.syndrome(error))
            assert len(set(found.support) - set(lost)) <= len(set(error.support) - set(lost))


def test_the_table_knows_degeneracy():
    shor = qq.load_code("shor")
    for text in ("Z0", "Z1", "Z2", "X0 X3"):
        error = qq.Pauli.from_string(text, 2, n=9)
        assert shor.equivalent(qq.decoder_for(shor).decode(shor.syndrome(error)), error)


def preference(symbols, q, lost):
    """The rule for ties: the weight and the non-zero entries off the erased sites, then on them."""
    entries = (symbols // q > 0).astype(int) + (symbols % q > 0)
    kept = np.delete(entries, lost, axis=-1)
    return (kept > 0).sum(axis=-1) * 400 + kept.sum(axis=-1) * 20 + entries[..., lost].sum(axis=-1)


@pytest.mark.parametrize(("q", "n"), [(2, 4), (2, 5), (3, 3), (4, 2), (4, 3)])
def test_on_a_tie_the_table_takes_the_fewest_non_zero_entries(q, n, rng):
    everything = np.indices([q] * 2 * n).reshape(2 * n, -1).T
    paulis = [qq.Pauli(row[:n], row[n:], q) for row in everything]
    symbols = everything[:, :n] * q + everything[:, n:]
    for _ in range(4):
        code = twins.random_code(q, rng, n=n)
        decoder = qq.decoder_for(code, "table")
        syndromes = np.array([code.syndrome(pauli) for pauli in paulis])
        for lost in ([], [0], [n - 1, 0]):
            for syndrome in syndromes[rng.integers(len(syndromes), size=8)]:
                found = decoder.decode(syndrome, lost)
                assert np.array_equal(code.syndrome(found), syndrome)
                rivals = preference(symbols[(syndromes == syndrome).all(axis=1)], q, lost)
                own = preference(np.array(found.a, int) * q + np.array(found.b, int), q, lost)
                assert own // 20 == rivals.min() // 20
                if len(lost) == n:
                    assert own == rivals.min()


def repetition(n, q=2):
    rows = [qq.Pauli.from_string(f"Z{i} Z{i + 1}^-1", q, n=n) for i in range(n - 1)]
    return qq.StabilizerCode.from_paulis(rows)


def test_the_bit_flip_code_undoes_shifts_and_adds_no_phase_error():
    code = repetition(5)
    decoder = qq.decoder_for(code)
    for text, lost in [("X1", []), ("X0 X3", []), ("X0 X3", [0]), ("X4", [0, 1, 2, 3, 4])]:
        error = qq.Pauli.from_string(text, 2, n=5)
        assert decoder.decode(code.syndrome(error), lost) == error


def test_erased_sites_that_hold_a_logical_operator_get_a_guess():
    # Three sites of a line hold X, Y and Z of the logical qubit, so one guess in four is right.
    result = qq.correction_fidelity(
        qq.load_code("steane"), "erasure:p=1,sites=0+1+2", decoder="table"
    )
    assert (result.entanglement_fidelity, result.leakage) == pytest.approx((1 / 4, 0))


STEANE = ["IIIXXXX", "IXXIIXX", "XIXIXIX", "IIIZZZZ", "IZZIIZZ", "ZIZIZIZ"]


@pytest.mark.parametrize(
    ("code", "noise", "wanted", "digits"),
    [
        (repetition(3), "shift:p=0.1", 1 - 3 * 0.1**2 + 2 * 0.1**3, 12),
        (repetition(5), "shift:p=0.1", 0.99144, 12),
        (repetition(3, q=3), "shift:p=0.1", 0.9765, 12),
        (qq.StabilizerCode.from_paulis(STEANE, q=2), "depolarizing:p=0.01", 0.99842179, 8),
        (qq.load_code("steane"), "depolarizing:p=0.01", 0.99842179, 8),
        (qq.load_code("shor"), "shift:p=0.05", 0.978564, 6),
    ],
)
def test_the_textbook_codes_have_their_textbook_fidelities(code, noise, wanted, digits):
    for engine in ("pauli", "statevector"):
        result = qq.correction_fidelity(code, noise, engine=engine)
        assert result.exact
        assert result.entanglement_fidelity == pytest.approx(wanted, abs=10**-digits / 2)


def test_the_table_serves_a_code_with_more_than_63_generators(rng):
    blocks = [
        g.on(range(5 * i, 5 * i + 5), 85)
        for i in range(17)
        for g in qq.load_code("five-qudit").generators
    ]
    decoder = qq.decoder_for(qq.StabilizerCode.from_paulis(blocks))
    assert_keeps_its_guarantee(decoder, rng, 60)
    errors, solved = decoder.decode_batch(np.zeros((0, len(blocks)), int))
    assert (errors.shape, solved.shape) == ((0, 2 * 85), (0,))


@pytest.mark.parametrize(
    ("name", "method", "radius"),
    [
        ("mds:q=3,n=5,d=3", "berlekamp-massey", 1),
        ("cyclic:q=2,n=31,zeros=1+5", "feng-rao", 2),
        ("cyclic:q=2,n=25,zeros=1+5", "table+bp-osd", 4),
        ("cyclic:q=5,n=17,zeros=1", "table+bp-osd", 4),
        ("bch:q=3,n=80,d=5", "berlekamp-massey", 2),
        ("steane", "berlekamp-massey", 1),
        ("shor", "table", 1),
    ],
)
def test_auto_takes_the_largest_radius_and_an_algebraic_decoder_on_a_tie(name, method, radius):
    decoder = qq.decoder_for(qq.load_code(name))
    assert (decoder.name, decoder.radius) == (method, radius)


class OneError:
    """A user's decoder, which tries every single error."""

    radius = 1

    def __init__(self, code):
        self.H, self.calls = code.check_matrix, 0

    def decode(self, syndrome, erasures):
        self.calls += 1
        field = type(self.H)
        matches = np.argwhere((field.elements[:, None, None] * self.H.T == syndrome).all(axis=2))
        return (
            np.eye(self.H.shape[1], dtype=int)[matches[0, 1]] * matches[0, 0]
            if len(matches)
            else None
        )


def test_a_users_classical_decoder_is_verified_like_ours():
    code = qq.load_code("mds:q=3,n=5,d=3")
    mine = OneError(code.classical)
    report = qq.verify(code, decoder=qq.decoder_for(code, classical=mine), rng=0)
    assert (report.passed, report.decoder, mine.calls) == (True, "OneError", report.trials)
    mine.radius = 2
    assert not qq.verify(code, decoder=qq.decoder_for(code, classical=mine), trials=2, rng=0)


def test_a_css_code_takes_a_pair_of_classical_decoders():
    code = qq.load_code("polynomial:q=5,n=5")
    assert qq.verify(
        code, decoder=qq.decoder_for(code, classical=[OneError(code.x_code), OneError(code.z_code)])
    )


def test_bad_requests_name_what_would_do():
    mds, shor = qq.load_code("mds:q=3,n=5,d=3"), qq.load_code("shor")
    with pytest.raises(qq.InputError, match=r"does not apply.*berlekamp-massey, table, bp-osd"):
        qq.decoder_for(mds, "feng-rao")
    with pytest.raises(qq.InputError, match="These apply: table"):
        qq.decoder_for(shor, "berlekamp-massey")
    with pytest.raises(qq.InputError, match="each of the 4 generators"):
        qq.decoder_for(mds).decode([0, 1])
    with pytest.raises(qq.InputError, match="not an element of GF\\(3\\)"):
        qq.decoder_for(mds).decode(np.array([0, 1, 3, 0]))
    with pytest.raises(qq.InputError, match="site 5 is out of range"):
        qq.decoder_for(mds).decode([0] * 4, erasures=[5])
    with pytest.raises(qq.InputError, match="was made for"):
        qq.verify(shor, decoder=qq.decoder_for(mds))


def test_a_decode_that_was_taken_from_another_of_our_decoders_is_the_one_tested():
    code = qq.load_code("cyclic:q=2,n=31,zeros=1+5")
    decoder = qq.decoder_for(code, "feng-rao")
    decoder.decode = qq.decoder_for(code, "berlekamp-massey").decode  # of radius 1, not 2
    assert not qq.verify(code, decoder=decoder, engine="pauli", trials=20, rng=0).passed
    assert not decoder.decode_batch([code.syndrome("X3 Z20")])[1].any()


def give_up(syndrome, erasures):
    return None


def test_a_replaced_decode_reaches_another_process():
    code = qq.load_code("steane")
    for decoder in (qq.decoder_for(code, "table"), qq.classical_decoder(code.x_code)):
        decoder.decode = give_up
        assert pickle.loads(pickle.dumps(decoder)).decode is give_up


class ErrorsOnly(qq.Decoder):
    """A user's subclass, which makes no use of erasures and says so."""

    name, designed_distance, max_erasures = "errors only", 3, 0

    def __init__(self, code):
        self.code, self.ours = code, qq.decoder_for(code)

    def decode(self, syndrome, erasures=()):
        return self.ours.decode(syndrome)


def test_a_subclass_is_held_to_no_more_erasures_than_it_claims():
    code = qq.load_code("steane")
    decoder = ErrorsOnly(code)
    assert qq.verify(code, decoder=decoder, engine="pauli", rng=0).passed
    decoder.max_erasures = 2
    assert not qq.verify(code, decoder=decoder, engine="pauli", rng=0).passed
