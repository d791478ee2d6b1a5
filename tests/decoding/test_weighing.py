"""Maximum likelihood and BP-OSD."""

import pickle

import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.rounds.tracking import syndromes_of, track, undone
from qudit_qec.runtime import budgets
from tests import twins
from tests.codes.test_distance import random_css

ML = "maximum-likelihood"


@pytest.mark.parametrize(
    ("code", "noise", "wanted", "digits"),
    [
        ("five-qudit:q=2", "depolarizing:p=0.1", 0.9204918519, 10),
        ("five-qudit:q=3", "depolarizing:p=0.1", 0.9282169531, 10),
        ("five-qudit:q=5", "depolarizing:p=0.1", 0.9264705228, 10),
        ("steane", "depolarizing:p=0.1", 0.8845779841, 10),
        ("shor", "depolarizing:p=0.1", 0.9032447944, 10),
        ("steane", "erasure:p=0.1", 1 - 0.00511, 5),
        ("surface:q=3,d=3", "shift:p=0.1", 1 - 0.1028333353, 10),
    ],
)
def test_maximum_likelihood_has_the_known_fidelities(code, noise, wanted, digits):
    result = qq.correction_fidelity(code, noise, decoder=ML)
    assert result.exact
    assert result.entanglement_fidelity == pytest.approx(wanted, abs=10**-digits / 2)


def random_noise(code, rng):
    """Other Pauli channels on each site, and each site's distribution by their formulas."""
    q, kinds = code.q, ("depolarizing", "shift", "dephasing", "both")
    noises, rows = [], []
    for site, kind in enumerate(rng.choice(kinds[rng.integers(2) :], code.n)):
        p = round(rng.uniform(0, 0.6), 3)
        sure, line = np.eye(q)[0], np.array([1 - p, *[p / (q - 1)] * (q - 1)])
        grids = {"shift": (line, sure), "dephasing": (sure, line), "both": (line, line)}
        depolarizing = np.array([1 - p, *[p / (q * q - 1)] * (q * q - 1)])
        rows.append(np.kron(*grids[kind]) if kind in grids else depolarizing)
        names = ("shift", "dephasing") if kind == "both" else (kind,)
        noises += [f"{name}:p={p},sites={site}" for name in names]
    return noises, np.array(rows)


@pytest.mark.parametrize(("q", "n"), [(2, 6), (3, 4), (4, 3), (5, 3)])
def test_maximum_likelihood_agrees_with_brute_force_and_nothing_beats_it(q, n, rng):
    for trial in range(8):
        code = random_css(q, n, rng) if trial % 2 else twins.random_code(q, rng, n=n)
        noises, rows = random_noise(code, rng)
        vectors, symbols, syndromes, cosets = twins.all_errors(code)
        _, syndrome_of = np.unique(syndromes, axis=0, return_inverse=True)
        decoder = qq.decoder_for(code, ML, noise=noises)
        for lost in ([0], []):
            chances = np.where(np.isin(np.arange(n), lost)[:, None], 1 / q**2, rows)
            of_coset = np.bincount(cosets, chances[np.arange(n), symbols].prod(axis=1))[cosets]
            best = np.zeros(syndrome_of.max() + 1)
            np.maximum.at(best, syndrome_of, of_coset)
            for error in rng.integers(len(vectors), size=6):
                answer = decoder.decode(syndromes[error], lost).vector
                number = answer @ code.p ** np.arange(len(answer))[::-1]
                assert syndrome_of[number] == syndrome_of[error]
                assert of_coset[number] == pytest.approx(best[syndrome_of[error]], rel=1e-9)
            noise = noises + ["erasure:p=1,sites=0"] * len(lost)
            for method in (ML, "auto", "table", "bp-osd"):
                fidelity = qq.correction_fidelity(code, noise, decoder=method).entanglement_fidelity
                assert fidelity <= best.sum() + 1e-12
                assert method != ML or fidelity == pytest.approx(best.sum(), abs=1e-12)


@pytest.mark.parametrize("noise", ["depolarizing:p=0.1", "shift:p=0.1"])
@pytest.mark.parametrize("name", ["five-qudit:q=3", "iceberg:q=2,n=6", "surface:q=2,d=4"])
def test_one_syndrome_and_a_large_batch_get_the_same_coset_even_on_ties(name, noise, rng):
    code = qq.load_code(name)
    decoder = qq.decoder_for(code, ML, noise=noise)
    syndromes = rng.integers(code.p, size=(3000, len(code.generators)))
    none = np.zeros((1, code.n), bool)
    together, _ = decoder.decode_many(syndromes, none)
    alone = np.vstack([decoder.decode_many(row[None], none)[0] for row in syndromes[:60]])
    assert undone(code, together[:60], alone).all()


def test_maximum_likelihood_shows_a_light_error_as_it_is():
    code = qq.load_code("surface:q=3,d=5")
    decoder = qq.decoder_for(code, ML, noise="depolarizing:p=0.05")
    assert decoder.decode(code.syndrome("X12^2 Z6")) == qq.Pauli.from_string("X12^2 Z6", 3, n=25)


def test_the_width_follows_the_structure_and_not_the_numbering(rng):
    code = twins.scrambled(qq.load_code("surface:q=3,d=9"), rng)
    low, high = qq.correction_fidelity(code, "shift:p=0.1", decoder=ML, shots=3000, rng=0).interval
    assert low < 1 - 0.050 < high


def test_a_long_code_does_not_underflow(rng):
    code = qq.load_code("repetition:q=2,n=1501")
    errors = 2 * (np.argsort(rng.random((4, 1501))) < 750)
    decoder = qq.decoder_for(code, ML, noise="shift:p=0.2")
    assert track(decoder, errors, np.zeros((1, 1501), bool)).restored.all()


@pytest.mark.parametrize(
    ("name", "width"), [("toric:q=3,d=10", r"3\^2\d,"), ("bch:q=3,n=80,d=5", r"at least 3\^128")]
)
def test_what_is_too_wide_is_refused_with_the_width(name, width):
    with pytest.raises(qq.LimitError, match=f"width {width}.*bp-osd"):
        qq.decoder_for(name, ML, noise="shift:p=0.1")


def test_other_noise_is_twirled_as_a_whole_for_the_decoder():
    # Two turns by 1 are one by 2, which flips the phase with probability sin²(1) > 1/2.
    code = qq.load_code(["XXI", "IXX"], q=2)
    twice = qq.decoder_for(code, ML, noise=["rotation:theta=1"] * 2)
    assert str(twice.decode([0, 0])) == "Z Z Z"
    assert str(qq.decoder_for(code, ML, noise="rotation:theta=1").decode([0, 0])) == "I I I"
    p = np.cos(1) ** 2
    result = qq.correction_fidelity(code, ["rotation:theta=1"] * 2, decoder=ML)
    assert result.method == "density matrix"
    assert result.entanglement_fidelity == pytest.approx(1 - 3 * p**2 + 2 * p**3)


@pytest.mark.parametrize("method", [ML, "bp-osd"])
def test_a_noise_that_cannot_be_used_is_refused_with_the_remedy(method):
    together = qq.random_unitary(7, 2, sites=[0, 1], rng=0)
    for noise, cause in ((together, "several together"), ("readout:p=0.1", "has no channel")):
        with pytest.raises(qq.InputError, match=f"{cause}.*decoder_for"):
            qq.correction_fidelity("steane", noise, decoder=method)


def test_maximum_likelihood_without_a_noise_is_refused_and_never_told_a_rounds_error(cli):
    for call in (
        lambda: qq.decoder_for("steane", ML),
        lambda: qq.verify("steane", decoder=ML),
        lambda: qq.correction_round("steane", "X0 X1", decoder=ML),
    ):
        with pytest.raises(qq.InputError, match=r"needs to know the noise.*noise="):
            call()
    assert cli("verify", "steane", "--decoder", ML)[0] == 2
    status, report, _ = cli("verify", "steane", "--decoder", ML, "--noise", "shift:p=0.1", "--json")
    assert (status, report["decoder"], report["radius"]) == (0, ML, 1)


def test_auto_is_blind_to_the_noise():
    with pytest.warns(qq.QuditQECWarning, match="noise is ignored"):
        told = qq.decoder_for("repetition:n=3", noise="shift:p=0.9")
    assert str(told.decode([1, 0])) == "X I I"


@pytest.mark.parametrize("q", [*twins.FIELDS, 17, 32])
def test_bp_osd_always_gives_an_error_with_the_syndrome(q, rng):
    codes = [qq.load_code(f"toric:q={q},d=3"), qq.load_code(f"five-qudit:q={q}")]
    codes += [twins.random_code(q, rng, n=4) for _ in range(3)]
    for code in codes:
        syndromes = rng.integers(code.p, size=(70, len(code.generators)))
        erased = rng.random((70, code.n)) < 0.1
        for noise in (None, "shift:p=0.05", "depolarizing:p=0.1", "erasure:p=0.1", "shift:p=1"):
            decoder = pickle.loads(pickle.dumps(qq.decoder_for(code, "bp-osd", noise=noise)))
            errors, solved = decoder.decode_many(syndromes, erased)
            assert solved.all()
            assert np.array_equal(syndromes_of(code, errors), syndromes)
            assert np.array_equal(
                decoder.decode_many(syndromes[9:10], erased[9:10])[0][0], errors[9]
            )


def test_belief_propagation_on_a_tree_gives_the_exact_marginals(rng):
    from qudit_qec.decoding.beliefs import propagate
    from qudit_qec.searches.graph import graph_of
    from qudit_qec.searches.system import System

    matrix = np.array([[1, 2, 3, 0, 0], [0, 0, 4, 1, 2]])
    system = System(5, matrix.T[:, None].copy())
    priors = rng.dirichlet(np.ones(5), size=5)
    errors = np.indices([5] * 5).reshape(5, -1).T
    chances = priors[np.arange(5), errors].prod(axis=1) * (errors @ matrix.T % 5 == [2, 3]).all(1)
    given = (
        graph_of(system),
        system.value_digits,
        priors,
        np.array([[2, 3]]),
        np.zeros((1, 5), bool),
    )
    doubts = propagate(*given, 3)[1] - propagate(*given, 2)[1]
    assert doubts[0] == pytest.approx(chances @ (errors > 0) / chances.sum(), abs=1e-7)


@pytest.mark.parametrize(
    ("name", "noise", "most"),
    [
        ("toric:q=3,d=8", "shift:p=0.1", 0.074 + 0.02),
        ("toric:q=3,d=8", "dephasing:p=0.1", 0.074 + 0.02),
    ],
)
def test_bp_osd_does_as_well_as_is_known(name, noise, most):
    result = qq.correction_fidelity(name, noise, decoder="bp-osd", shots=3000, rng=0)
    assert 1 - result.entanglement_fidelity < most


@pytest.mark.parametrize("noise", [None, "erasure:p=0.3"])
def test_bp_osd_blames_the_erased_sites_where_they_can_explain_the_syndrome(noise, rng):
    code = qq.load_code("toric:q=4,d=8")
    erased = rng.random((200, code.n)) < 0.3
    syndromes = syndromes_of(code, rng.integers(16, size=erased.shape) * erased)
    errors, _ = qq.decoder_for(code, "bp-osd", noise=noise).decode_many(syndromes, erased)
    assert not errors[~erased].any()


def test_bp_osd_gains_from_knowing_that_depolarizing_couples_x_and_z():
    code, noise = qq.load_code("toric:q=3,d=6"), "depolarizing:p=0.15"
    told = qq.correction_fidelity(code, noise, decoder="bp-osd", shots=1500, rng=0)
    blind = qq.correction_fidelity(
        code, noise, decoder=qq.decoder_for(code, "bp-osd"), shots=1500, rng=0
    )
    assert told.interval[0] > blind.interval[1]


def test_a_radius_is_only_claimed_where_every_error_was_tried(monkeypatch):
    assert qq.decoder_for("five-qudit:q=3", ML, noise="depolarizing:p=0.1").radius == 1
    # Under pure phase noise the five-qubit code takes every syndrome for phase errors.
    biased = qq.decoder_for("five-qudit", ML, noise="dephasing:p=0.1")
    assert (biased.radius, biased.max_erasures) == (0, 0)
    proven = qq.decoder_for("surface:q=2,d=5", "bp-osd")
    assert proven.radius == 2
    assert qq.verify(proven.code, decoder=proven, engine="pauli", exhaustive=True, trials=5).passed
    monkeypatch.setattr(budgets, "RADIUS_TRIAL", 0)
    assert qq.decoder_for("surface:q=2,d=5", "bp-osd").radius == 0


def test_a_decoder_that_spoils_an_undamaged_state_does_not_pass():
    decoder = qq.decoder_for("repetition:n=3", ML, noise="shift:p=0.9")
    assert not qq.verify(decoder.code, decoder=decoder, rng=0).passed


def test_bp_osd_still_gains_from_size_past_the_published_threshold():
    codes = ["toric:q=3,d=8", "toric:q=3,d=16"]
    small, large = qq.sweep(codes, "shift", [0.14], shots=4000, decoder="bp-osd").points
    assert large.interval[1] < small.interval[0]
