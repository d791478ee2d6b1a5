import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.codes.distance import bounds, enumerators
from qudit_qec.runtime import budgets
from tests import twins
from tests.corpus import rows


def random_css(q, n, rng):
    hx = rng.integers(q, size=(rng.integers(1, n), n))
    others = qq.LinearCode(hx, q).generator_matrix
    mixing = type(others)(rng.integers(q, size=(rng.integers(1, max(2, len(others))), len(others))))
    return qq.css_code(hx, mixing @ others, q)


@pytest.mark.parametrize("listing", [True, False])
@pytest.mark.parametrize(("q", "n"), [(2, 7), (3, 5), (4, 4), (5, 3)])
def test_the_x_and_z_distances_agree_with_brute_force(q, n, listing, rng, monkeypatch):
    if not listing:
        monkeypatch.setattr(enumerators, "can_list", lambda *_: False)
        monkeypatch.setattr(budgets, "QUICK_LISTING", 0)
    for _ in range(8):
        code = twins.scrambled(random_css(q, n, rng), rng)
        if code.k == 0:
            continue
        _, symbols, syndromes, cosets = twins.all_errors(code)
        logical = symbols[~syndromes.any(axis=1) & (cosets != 0)]
        weights = (logical > 0).sum(axis=1)
        shifts, phases = (logical % q == 0).all(axis=1), (logical < q).all(axis=1)
        wanted = weights.min(), weights[shifts].min(), weights[phases].min()
        assert (code.distance(), code.distance("X"), code.distance("Z")) == wanted


@pytest.mark.parametrize(
    ("name", "x", "z"),
    [
        ("repetition:q=3,n=5", 5, 1),
        ("repetition:q=2,n=301", 301, 1),
        ("reed-muller:q=2,m=4", 7, 3),
        ("reed-muller:q=2,m=7", 63, 3),
        ("reed-muller:q=5,m=1", 3, 2),
        ("reed-muller:q=3,m=3", 17, 2),
    ],
)
def test_asymmetric_codes_have_their_known_distances(name, x, z):
    facts = qq.info(name).to_dict()
    assert (facts["distance"], facts["x_distance"], facts["z_distance"]) == (z, x, z)


def test_only_a_css_code_with_logical_operators_has_an_x_distance():
    assert qq.info("five-qudit").to_dict()["x_distance"] is None
    with pytest.raises(qq.InputError, match="only a CSS code"):
        qq.load_code("five-qudit").distance("X")
    with pytest.raises(qq.InputError, match="k is 0"):
        qq.load_code("iceberg:n=2").distance("Z")
    with pytest.raises(qq.InputError, match="X, Z"):
        qq.load_code("steane").distance("Y")


@pytest.mark.parametrize("name", ["surface:q=2,d=9", "surface:q=4,d=5", "toric:q=3,d=6"])
def test_a_sparse_code_is_sparse_however_its_rows_were_entered(name, rng):
    tidy = qq.load_code(name)
    code = twins.scrambled(tidy, rng)
    assert code.distance() == int(name[-1])
    for sector in code.tableau.kinds:
        assert sector.system.touches.sum(axis=0).max() == 4


def test_the_redundant_checks_of_the_toric_code_are_found_again():
    for sector in qq.load_code("toric:q=3,d=8").tableau.kinds:
        assert (len(sector.rows), sector.system.checks) == (63, 64)
        assert set(sector.system.touches.sum(axis=1).tolist()) == {2}


@pytest.mark.parametrize("name", ["surface:q=2,d=9", "surface:q=3,d=8", "toric:q=2,d=8"])
def test_clusters_find_what_cycles_find(name, monkeypatch):
    monkeypatch.setattr(bounds, "network_of", lambda _: None)
    found = qq.load_code(name).distance_bounds()
    assert (found.lower, found.upper, found.method) == (*[int(name[-1])] * 2, "growing clusters")


def test_a_surface_code_with_its_bases_exchanged_on_some_sites_keeps_its_distance():
    matrix = np.array(qq.load_code("surface:q=2,d=7").matrix)
    matrix[:, 0:49:2], matrix[:, 49::2] = matrix[:, 49::2].copy(), matrix[:, 0:49:2].copy()
    code = qq.StabilizerCode(matrix, 2)
    assert (code.distance(), code.tableau.kinds, qq.decoder_for(code).radius) == (7, (), 3)


def test_a_search_that_is_cut_short_gives_bounds_that_hold(monkeypatch):
    monkeypatch.setattr(bounds, "network_of", lambda _: None)
    monkeypatch.setattr(budgets, "WEIGHT_SEARCH", 1e5)
    monkeypatch.setattr(budgets, "INFORMATION_SETS", 0)
    code = qq.load_code("surface:q=3,d=9")
    found = code.distance_bounds()
    assert 1 < found.lower < 9 <= found.upper
    assert code.distance_bounds(effort=1e5).exact


@pytest.mark.parametrize("row", rows("larger.json"))
def test_larger_published_codes_have_their_distance_and_their_full_radius(row, cli, corpus):
    _, facts, _ = cli("info", *row["args"], "--json")
    d = row["distance"]
    assert (facts["n"], facts["k"], facts["distance"]) == (row["n"], row["k"], d)
    assert (facts["radius"], facts["notes"]) == ((d - 1) // 2, [])
    status, report, _ = cli("verify", *row["args"], "--trials", 100, "--seed", 0, "--json")
    assert (status, report["radius"]) == (0, (d - 1) // 2)
