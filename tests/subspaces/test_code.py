"""Codes that are given by their words."""

import itertools
import pickle
from functools import reduce

import numpy as np
import pytest
import qutip

import qudit_qec as qq
from tests import twins
from tests.subspaces import known
from tests.verification.lines import check


def weyl(d, a, b):
    """X^a Z^b modulo d, with an X that lowers."""
    return np.roll(np.eye(d), -a, axis=0) @ np.diag(np.exp(2j * np.pi * b * np.arange(d) / d))


def plain_enumerators(code):
    """Shor and Laflamme's sums, Pauli by Pauli."""
    inside, dual = np.zeros(code.n + 1), np.zeros(code.n + 1)
    for pairs in itertools.product(*(itertools.product(range(d), repeat=2) for d in code.dims)):
        error = reduce(np.kron, [weyl(d, *pair) for d, pair in zip(code.dims, pairs, strict=True)])
        block = code.basis.conj().T @ error @ code.basis
        weight = sum(pair != (0, 0) for pair in pairs)
        inside[weight] += abs(np.trace(block)) ** 2 / code.dimension**2
        dual[weight] += np.linalg.norm(block) ** 2 / code.dimension
    return inside, dual


@pytest.mark.parametrize(
    ("code", "parameters"),
    [
        (lambda: qq.load_code("leung"), "((4,2,2))_2"),
        (lambda: qq.load_code("rains"), "((5,6,2))_2"),
        (known.seven_qubits, "((7,2,3))_2"),
        (known.ruskai, "((9,2,3))_2"),
        (known.three_qutrits, "((3,2,2))_3"),
    ],
)
def test_published_codes_have_their_distance_and_pass(code, parameters):
    report = qq.verify(code(), expect=parameters, trials=3, rng=0)
    assert (report.code.parameters, report.verdict) == (parameters, "proven")
    assert check(report, "erasures").coverage == "exhaustive"


def test_the_code_of_rains_has_the_published_enumerator():
    assert qq.load_code("rains").weight_enumerator() == pytest.approx([1, 0, 0, 0, 5 / 3, 8 / 3])


@pytest.mark.parametrize("dims", [(2, 3, 2), (6, 2), (4, 4), (5,)])
def test_the_enumerators_are_those_of_the_definition(dims, rng):
    code = qq.SubspaceCode(qq.haar_unitary(int(np.prod(dims)), rng)[:, :2], dims=dims)
    inside, dual = plain_enumerators(code)
    assert code.weight_enumerator() == pytest.approx(inside)
    assert code.dual_weight_enumerator() == pytest.approx(dual)


@pytest.mark.parametrize("q", twins.FIELDS)
def test_random_stabilizer_codes_keep_their_distance_as_turned_words(q, rng):
    for _ in range(6):
        code = twins.random_code(q, rng)
        words = qq.SubspaceCode(known.turned_words(code, rng))
        assert words.distance() == words.raw.apparent == code.distance()
        assert words.weight_enumerator() == pytest.approx(code.weight_enumerator(), abs=1e-8)
        assert words.dual_weight_enumerator() == pytest.approx(
            code.dual_weight_enumerator(), abs=1e-8
        )


@pytest.mark.parametrize("name", ["five-qudit:q=3", "steane", "shor", "mds:q=4,n=4,d=2"])
def test_turned_words_pass_and_fail_once_one_is_off_by_a_thousandth(name, rng):
    code = qq.load_code(name)
    words = np.array(known.turned_words(code, rng)).T
    exact = qq.SubspaceCode(words, code.q)
    assert (exact.distance(), exact.weight_enumerator()) == (
        code.distance(),
        code.weight_enumerator(),
    )
    assert qq.verify(exact, trials=3, rng=0).verdict == "proven"

    outside = qq.State.random(code.n, code.q, rng).vector
    outside = outside - words @ (words.conj().T @ outside)
    words[:, 0] += 1e-3 * outside / np.linalg.norm(outside)
    report = qq.verify(qq.SubspaceCode(words, code.q), trials=3, rng=0)
    assert (report.verdict, report.code.distance()) == ("failed", 1)
    assert f"miss d = {code.distance()} by only" in report.notes[0]
    assert "violated by about" in check(report, "Knill–Laflamme").detail
    assert check(report, "controls").failures == 0


def test_two_words_on_twelve_qutrits_have_the_distance_4():
    # The ternary Golay code without a site is [[10,2,4]]. Two further sites stay in |0⟩.
    shorter = qq.load_code("golay:q=3").puncture(0)
    words = qq.CodeSpace(shorter).basis @ qq.haar_unitary(9, rng=0)[:, :2]
    assert qq.SubspaceCode(np.kron(words, np.eye(9)[:, :1]), q=3).distance() == 4


@pytest.mark.parametrize("d", [4, 6])
def test_the_five_qudit_code_over_the_integers_modulo_d(d):
    code = qq.modular_code(known.FIVE_QUDIT, d)
    assert code.parameters == f"((5,{d},3))_Z{d}"
    assert qq.verify(code, expect="[[5,1,3]]", trials=2, rng=0).verdict == "proven"
    generator = [weyl(d, 1, 0), weyl(d, 0, 1), weyl(d, 0, -1), weyl(d, -1, 0), np.eye(d)]
    for shift in range(5):
        word = code.encode(np.arange(d))
        moved = word
        for site in range(5):
            moved = moved.apply(generator[site - shift], site)
        assert np.allclose(moved.vector, word.vector)


def test_z_4_is_not_gf_4():
    ring = qq.modular_code(known.FIVE_QUDIT, 4)
    overlaps = qq.CodeSpace("five-qudit:q=4").basis.conj().T @ ring.basis
    assert np.linalg.norm(overlaps) ** 2 / 4 < 0.5
    assert not qq.verify(
        qq.SubspaceCode(ring.basis, 4), expect="[[5,1,3]]_Z4", trials=1, erasures=0
    )
    with pytest.raises(qq.InputError, match="a Pauli is over GF"):
        ring.knill_laflamme([qq.Pauli.identity(5, 4)])
    with pytest.raises(qq.InputError, match="no Paulis"):
        ring.encode([1, 0, 0, 0]).apply("X0")
    # Modulo 4 the shift by 2 is X², and over GF(4) it is I.
    two_levels = qq.modular_code(["Z"], 4)
    assert two_levels.knill_laflamme(["I", "X^2"]).matrix == pytest.approx(np.eye(2))
    with pytest.raises(qq.InputError, match="identity for q = 4"):
        qq.SubspaceCode(["|0>"], 4).knill_laflamme(["I", "X^2"])


@pytest.mark.parametrize("q", [2, 3, 5])
def test_for_a_prime_the_modular_code_is_the_stabilizer_code(q, rng):
    for _ in range(6):
        code = twins.random_code(q, rng)
        words = qq.modular_code([str(g) for g in code.generators], q).basis
        assert np.allclose(words @ words.conj().T, qq.CodeSpace(code).projector().toarray())


def test_the_words_of_a_modular_code_span_the_range_of_the_dense_projector():
    generators = {"X^2 Z^3": (2, 0, 0, 3), "Z^3 X^4": (0, 3, 4, 0)}
    total = np.eye(36)
    for a, b, c, e in generators.values():
        matrix = np.kron(weyl(6, a, b), weyl(6, c, e))
        total = total @ sum(np.linalg.matrix_power(matrix, t) for t in range(6)) / 6
    words = qq.modular_code(list(generators), 6).basis
    assert np.allclose(words @ words.conj().T, total)


@pytest.mark.parametrize(
    ("generators", "d", "message"),
    [
        (["X X", "Z Z"], 4, "'X X' and 'Z Z' do not commute modulo 4"),
        (["Z", "λ Z"], 6, "fix no state"),
        (["-Z"], 3, "fixes no state"),
        (["X(2)"], 4, "write powers"),
        (["X X", "Z"], 4, "has 1 sites, but n is 2"),
        ("XX", 4, "takes a list"),
        (["X"], 1, "at least 2"),
        (["X" * 30], 4, "past the limit"),
    ],
)
def test_what_gives_no_modular_code_is_refused(generators, d, message):
    with pytest.raises(qq.InputError, match=message):
        qq.modular_code(generators, d)


@pytest.mark.parametrize(
    "source", ["five-qudit:q=6", "# [[2,0,2]]_{Z_4}\nX X\nZ Z", "# q=6\nXX\nZZ"]
)
def test_the_refusal_of_a_ring_points_to_modular_code(source):
    with pytest.raises(qq.InputError, match="modular_code"):
        qq.load_code(source)


def test_the_gkp_code_corrects_shifts_by_one_and_not_by_two():
    code = qq.load_code("gkp")
    assert [np.flatnonzero(word).tolist() for word in code.basis.T] == [[0, 6, 12], [3, 9, 15]]
    small = [f"X^{a} Z^{b}" for a in (-1, 0, 1) for b in (-1, 0, 1)]
    as_matrices = [weyl(18, a, b) for a in (-1, 0, 1) for b in (-1, 0, 1)]
    for errors in (small, as_matrices):
        assert qq.verify(code, errors=errors, rng=0).verdict == "proven"
    report = qq.verify(code, errors=[*small, "X^2"], rng=0)
    assert report.verdict == "failed"
    assert "X^2" in check(report, "Knill–Laflamme").detail
    assert report.replay().code is report.code
    assert qq.verify(code, rng=0).verdict == "unprotected"
    played = qq.correction_round(code, "X^-1 Z", decoder=code.knill_laflamme(small), rng=0)
    assert (played.outcome, str(played.found)) == ("corrected", "X^-1 Z^1")


def test_a_small_error_counts_in_full_and_no_error_is_always_among_them():
    lowering = qutip.destroy(5)
    assert qq.verify("binomial", errors=[1e-7 * lowering], rng=0).verdict == "proven"
    assert not qq.verify("binomial", errors=[1e-7 * lowering, 1e-7 * lowering**2], rng=0)
    assert not qq.verify(qq.SubspaceCode(["|000>", "|111>"], 2), errors=["Z0"], rng=0)


def test_the_violation_under_damping_is_of_second_order_on_leungs_code():
    code = qq.load_code("leung")
    sizes = []
    for gamma in (1e-2, 1e-3):
        keep, lose = qq.channel("amplitude-damping", gamma=gamma).kraus(2)
        losses = [[lose if site == lost else keep for site in range(4)] for lost in range(-1, 4)]
        sizes.append(code.knill_laflamme([reduce(np.kron, loss) for loss in losses]).deviation)
    assert sizes[0] / sizes[1] == pytest.approx(100, rel=0.03)


def test_a_weight_a_channel_and_kraus_operators_agree_with_the_stabilizer_codes_own():
    words = qq.SubspaceCode(qq.code_words("five-qudit:q=2"))
    own = qq.CodeSpace("five-qudit:q=2").knill_laflamme(1)
    assert np.allclose(words.knill_laflamme(1).overlaps, own.overlaps)
    assert not words.knill_laflamme(2).holds
    on_one_site = qq.channel("amplitude-damping:gamma=0.3,sites=2")
    assert words.knill_laflamme(on_one_site).holds
    assert words.knill_laflamme([(k, 2) for k in on_one_site.kraus(2)]).holds
    everywhere = words.knill_laflamme(list(on_one_site.kraus(2)))
    assert (len(everywhere.errors), everywhere.holds) == (32, False)


def test_sites_may_differ(rng):
    # Steane's code beside a qutrit that does nothing; and then two qubits taken as one site.
    basis = np.kron(qq.CodeSpace("steane").basis, [[0], [1], [0]])
    code = qq.SubspaceCode(basis, dims=[2] * 7 + [3])
    assert (code.q, code.k, code.distance()) == (None, None, 3)
    report = qq.verify(code, trials=3, rng=0)
    assert (report.verdict, check(report, "Pauli errors").trials) == ("proven", 1 + 7 * 3 + 8)
    assert report.to_dict()["dims"] == (2,) * 7 + (3,)
    merged = qq.SubspaceCode(qq.CodeSpace("five-qudit:q=2").basis, dims=[4, 2, 2, 2])
    assert merged.distance() == 2
    state = pickle.loads(pickle.dumps(merged.random_state(rng)))
    assert qq.correction_round(merged, state=state, erasures=[0], rng=rng).outcome == "corrected"


def test_every_form_of_a_word_gives_the_same_code():
    code = qq.SubspaceCode(["|00> + |12>", "i|11>"], dims=[2, 3])
    kets = [
        qutip.basis([2, 3], [0, 0]) + qutip.basis([2, 3], [1, 2]),
        1j * qutip.basis([2, 3], [1, 1]),
    ]
    vectors = [[5, 0, 0, 0, 0, 5], [0, 0, 0, 0, 1j, 0]]
    assert code == qq.SubspaceCode(kets) == qq.SubspaceCode(vectors, dims=(2, 3))
    assert code == qq.SubspaceCode(code.basis, dims=(2, 3)) == qq.SubspaceCode(qq.code_words(code))


@pytest.mark.parametrize(
    ("words", "arguments", "message"),
    [
        (["|00>", "|01>", "|01> + |11>"], {"q": 2}, "words 1 and 2 are not orthogonal.*0.707"),
        ([[1, 0]], {}, "pass q="),
        ([[1, 0, 0]], {"q": 2}, "no power of q"),
        ([[1, 0], [0, 1, 0, 0]], {"q": 2}, "word 1: it has 4 amplitudes"),
        ([[1, np.nan]], {"q": 2}, "NaN"),
        ("|0>", {"q": 2}, "must be a list"),
        ([], {"q": 2}, "no words"),
        (["|00>"], {"q": 2, "dims": [2, 3]}, "q is 2"),
        (["|0>"] * 5000, {"q": 2}, "past the limit of 4,096"),
    ],
)
def test_bad_words_are_refused(words, arguments, message):
    with pytest.raises(qq.InputError, match=message):
        qq.SubspaceCode(words, **arguments)


@pytest.mark.parametrize(
    "call",
    [
        qq.CodeSpace,
        qq.decoder_for,
        qq.encoder_circuit,
        qq.syndrome_circuit,
        qq.syndrome_table,
        qq.transversal_cliffords,
        qq.plot_zeros,
        lambda code: qq.measure_syndrome([1] * 16, code),
        lambda code: qq.concatenate("steane", code),
        lambda code: qq.failure_polynomial(code, "shift"),
        lambda code: qq.verify(code, engine="pauli"),
        lambda code: qq.verify(code, decoder="table"),
        lambda code: qq.correction_fidelity(code, "shift:p=0.1", decoder="table"),
        lambda code: qq.correction_fidelity(code, "shift:p=0.1", engine="pauli"),
        lambda code: qq.sweep(code, "shift", [0.1], shots=10),
    ],
)
def test_what_needs_a_stabilizer_says_so(call):
    for code in ("leung", qq.load_code("leung")):
        with pytest.raises(qq.InputError, match="stabilizer"):
            call(code)


def test_too_many_errors_are_refused_before_any_is_built():
    code = qq.SubspaceCode(qq.CodeSpace("golay:q=3").basis, 3)
    for call in (lambda: code.knill_laflamme(2), lambda: qq.verify(code)):
        with pytest.raises(qq.LimitError, match="3,609 errors on 3 words"):
            call()


def test_the_recovery_is_built_before_the_error_and_sees_only_amplitudes(monkeypatch):
    from qudit_qec.subspaces.recovery import Recovery

    shown, right = [], Recovery.measure
    monkeypatch.setattr(
        Recovery, "measure", lambda *given: shown.append(given[1:]) or right(*given)
    )
    played = qq.correction_round(known.seven_qubits(), "amplitude-damping:gamma=1,sites=3", rng=0)
    ((amplitudes, _rng),) = shown
    assert np.array_equal(amplitudes.data, played.damaged.vector)
    assert played.outcome == "corrected"


def test_a_fidelity_that_is_always_1_is_caught_here_too(monkeypatch):
    monkeypatch.setattr("qudit_qec.rounds.on_words.fidelity", lambda first, second: 1.0)
    assert "a logical operator passes" in check(qq.verify("leung", rng=0), "controls").detail


BITS = qq.SubspaceCode(["|000>", "|111>"], q=2)


@pytest.mark.parametrize("scale", [1e-9, 1, 1e6])
def test_the_conditions_do_not_depend_on_the_size_of_an_error(scale, rng):
    assert not BITS.knill_laflamme(["III", (scale * np.diag([1, -1]), 0)]).holds
    five = qq.SubspaceCode(qq.CodeSpace("five-qudit:q=2").basis, q=2)
    result = five.knill_laflamme([(scale * qq.haar_unitary(2, rng), site) for site in (0, 3)])
    assert (result.holds, result.degenerate) == (True, False)


def test_a_recovery_from_own_errors_also_keeps_an_undamaged_state():
    flips = BITS.knill_laflamme(["XII", "IXI", "IIX"])
    result = qq.correction_fidelity(BITS, "shift:p=0.1", decoder=flips)
    assert result.entanglement_fidelity == pytest.approx(0.972)


def test_a_recovery_or_a_round_of_another_code_is_refused():
    with pytest.raises(qq.InputError, match="recovery is for errors on sites of"):
        qq.correction_fidelity("leung", "shift:p=0.1", decoder=BITS.knill_laflamme(0))
    with pytest.raises(qq.InputError, match="another code"):
        qq.correction_round("steane", state=qq.correction_round("shor", rng=0))


def test_x_and_then_z_is_one_site_only_where_that_is_clear():
    assert qq.modular_code(["X^6", "Z^6", "X^6Z^6"], d=18) == qq.load_code("gkp")
    with pytest.raises(qq.InputError, match="one site or two"):
        qq.modular_code(["X^6Z^6", "X^6Z^12"], d=18)
    code = qq.load_code("three-qutrit")
    assert code.logical("X^2Z") == code.logical("X^2") * code.logical("Z")
