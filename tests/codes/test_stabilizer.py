import json
import pickle
from fractions import Fraction

import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.codes.distance import enumerators
from qudit_qec.runtime import budgets
from tests import twins
from tests.corpus import rows

from_paulis = qq.StabilizerCode.from_paulis


def test_contradicting_signs_are_refused():
    with pytest.raises(qq.InputError, match="row 3 contradicts the sign that rows 1 and 2 give"):
        from_paulis(["XX", "ZZ", "YY"], q=2)
    with pytest.raises(qq.InputError, match="contradicts"):
        qq.StabilizerCode([[0, 1], [0, 2]], q=3, signs=[1, np.exp(2j * np.pi / 3)])
    assert from_paulis(["XX", "ZZ", "-YY"], q=2).dimension == 1


@pytest.mark.parametrize("q", twins.FIELDS)
def test_a_product_of_generators_is_accepted_with_its_own_sign_only(q, rng):
    for _ in range(5):
        code = twins.random_code(q, rng)
        product = qq.Pauli.identity(code.n, q)
        for generator in code.generators:
            product *= generator ** rng.integers(code.p)
        assert from_paulis([*code.generators, product], span="prime") == code
        wrong = qq.Pauli(product.a, product.b, phase=product.phase + 2)
        with pytest.raises(qq.InputError, match="code space is empty"):
            from_paulis([*code.generators, wrong], span="prime")


def test_dependent_rows_are_accepted():
    assert len(from_paulis(["Z", "Z"], q=2).generators) == 1
    assert qq.StabilizerCode([[1, 1, 0, 0], [0, 0, 1, 1], [1, 1, 1, 1], [0, 0, 0, 0]], q=2).k == 0


def test_xx_zz_is_a_2_0_2_code_without_logical_operators():
    code = from_paulis(["XX", "ZZ"], q=2)
    assert (code.n, code.k, code.distance(), code.logical_x, code.logical_z) == (2, 0, 2, (), ())


def test_logical_operators_are_in_the_users_site_order():
    code = from_paulis(["IXX", "ZXI"], q=2)
    (x,), (z,) = code.logical_x, code.logical_z
    for logical in map(twins.operator, (x, z)):
        assert all(logical @ g == g @ logical for g in map(twins.operator, code.generators))
    assert not x.commutes_with(z)


def test_shors_code_has_distance_3_with_stabilizers_of_weight_2():
    code = qq.load_code("shor")
    assert (code.distance(), code.weight_enumerator()[2], code.distance_bounds().pure) == (
        3,
        9,
        False,
    )


def test_a_fourier_transform_keeps_commutation_and_a_plain_swap_does_not():
    assert qq.StabilizerCode([[1, 1, 0, 0], [0, 0, 1, -1]], q=3).k == 0
    assert qq.StabilizerCode([[0, 1, -1, 0], [1, 0, 0, -1]], q=3).k == 0
    with pytest.raises(qq.InputError, match="rows 1 and 2 do not commute"):
        qq.StabilizerCode([[0, 1, 1, 0], [1, 0, 0, -1]], q=3)
    fourier = qq.Gate("F", (0,)).matrix(3)
    assert qq.Pauli.from_matrix(fourier @ qq.shift(3) @ fourier.conj().T, 3) == qq.Pauli(
        [0], [2], q=3
    )


def test_an_additive_code_may_have_a_dimension_that_is_no_power_of_q():
    code = qq.StabilizerCode([[1, 1, 0, 0]], q=4, span="prime")
    assert (code.k, code.dimension) == (Fraction(3, 2), 8)
    assert qq.StabilizerCode([[1, 1, 0, 0]], q=4).k == 1
    with pytest.raises(qq.InputError, match='span="prime"'):
        qq.StabilizerCode([[1, 0], [0, 1]], q=4)


@pytest.mark.parametrize("q", twins.FIELDS)
def test_generators_have_order_p_and_syndromes_are_their_eigenvalues(q, rng):
    code = twins.random_code(q, rng)
    error = qq.random_pauli(code.n, q, 2, rng=rng)
    for generator, s in zip(
        map(twins.operator, code.generators), code.syndrome(error), strict=True
    ):
        assert np.allclose((generator**code.p).full(), np.eye(q**code.n))
        e = twins.operator(error)
        assert generator @ e == np.exp(2j * np.pi * s / code.p) * e @ generator


@pytest.mark.parametrize("q", twins.FIELDS)
def test_both_ways_to_the_distance_agree_with_brute_force(q, rng, monkeypatch):
    for _ in range(12):
        code = twins.random_code(q, rng, n=twins.SITES[q] + 2 * (q == 2))
        inside, orthogonal = twins.enumerators(code)
        assert (code.weight_enumerator(), code.dual_weight_enumerator()) == (inside, orthogonal)
        counts = np.subtract(orthogonal, inside) if code.k else (0, *inside[1:])
        d, classical = np.flatnonzero(counts)[0], np.flatnonzero(orthogonal)[1]
        with monkeypatch.context() as patch:
            patch.setattr(enumerators, "can_list", lambda *_: False)
            patch.setattr(budgets, "QUICK_LISTING", 0)
            searched = from_paulis(code.generators, span="prime").distance_bounds()
        for found in (code.distance_bounds(), searched):
            assert (found.lower, found.upper, found.pure) == (d, d, classical == d)


@pytest.mark.parametrize(
    "name", ["shor", "golay:q=3", "cyclic:q=4,n=9,zeros=1+3", "cyclic:q=2,n=17,zeros=1+3"]
)
def test_the_search_by_weight_finds_what_the_enumerators_find(name, monkeypatch):
    code = qq.load_code(name)
    listed = code.distance_bounds()
    monkeypatch.setattr(enumerators, "can_list", lambda *_: False)
    monkeypatch.setattr(budgets, "QUICK_LISTING", 0)
    searched = from_paulis(code.generators).distance_bounds()
    assert (searched.lower, searched.upper, searched.pure) == (
        listed.lower,
        listed.upper,
        listed.pure,
    )


def test_a_bound_is_never_given_as_the_distance():
    code = qq.load_code("bch:q=3,n=728,d=11")
    bounds = code.distance_bounds()
    assert (bounds.lower, bounds.exact, code.parameters) == (11, False, "[[728,674,≥11]]_3")
    assert bounds.witness.weight == bounds.upper
    assert not code.syndrome(bounds.witness).any()
    assert not code.equivalent(bounds.witness, qq.Pauli.identity(728, 3))
    assert qq.info(code).to_dict()["distance"] is None
    with pytest.raises(qq.LimitError, match="11 ≤ d ≤"):
        code.distance()


def test_the_five_qubit_code_meets_the_singleton_and_hamming_bounds():
    bounds = qq.load_code("five-qudit:q=2").distance_bounds()
    assert (bounds.singleton_gap, bounds.hamming_gap, bounds.pure) == (0, 0, True)
    assert qq.load_code("steane").distance_bounds().hamming_gap == pytest.approx(6 - np.log2(22))


def test_the_633_qiskit_codes_have_their_published_parameters(corpus):
    entries = [
        e
        for path in corpus.glob("qiskit-qec/*.json")
        for e in json.loads(path.read_text()).values()
    ]
    assert len(entries) == 633
    for entry in entries:
        code = from_paulis(
            [qq.Pauli.from_string(g, 2, n=entry["n"]) for g in entry["isotropic_generators"]]
        )
        found = code.k, code.distance(), list(code.weight_enumerator())
        assert found == (entry["k"], entry["d"], entry["weight_enumerator"]), entry["uuid"]


@pytest.mark.parametrize("row", rows("cyclic.json"))
def test_cyclic_codes_have_their_published_parameters(row):
    code = qq.cyclic_code(row["q"], row["n"], row["zeros"])
    assert (code.k, code.distance()) == (row["k"], row["distance"])
    assert list(code.weight_enumerator()) == row["weight_enumerator"]
    assert code.distance_bounds().classical_lower == row["classical_distance"]


def test_codes_survive_pickling():
    code = qq.load_code("cyclic:q=2,n=29,zeros=1,puncture=3")
    copied = pickle.loads(pickle.dumps(code))
    assert (copied, hash(copied)) == (code, hash(code))
    assert qq.decoder_for(copied, "feng-rao").radius == 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"matrix": [[1, 0, 0]], "q": 2}, "2n entries"),
        ({"matrix": [[1, 0], [1]], "q": 2}, "differ in length"),
        ({"matrix": [[1, 0]]}, "pass q="),
        ({"matrix": [[1, 0]], "q": 3, "signs": [-1]}, "power of λ"),
        ({"matrix": [[1, 0]], "q": 2, "span": "real"}, "field, prime"),
        ({"matrix": np.zeros((1, 10_000)), "q": 2}, "limit of 4096"),
    ],
)
def test_bad_matrices_are_refused(arguments, cause):
    with pytest.raises(qq.InputError, match=cause):
        qq.StabilizerCode(**arguments)
