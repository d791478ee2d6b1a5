import json

import pytest

import qudit_qec as qq
from qudit_qec.formats.export import ENDINGS
from tests import twins


@pytest.mark.filterwarnings("ignore::qudit_qec.QuditQECWarning")
@pytest.mark.parametrize("ending", ENDINGS)
@pytest.mark.parametrize("q", [2, 3, 4, 8, 9])
def test_export_then_load_gives_the_same_code(q, ending, rng, tmp_path):
    path = tmp_path / f"code{ending}"
    codes = [twins.random_code(q, rng, n=n) for n in (1, 1, 2, 2, 3, 3, 4, 6, 20)]
    for code in [*codes, qq.load_code(f"mds:q={q},n=5,d=3"), qq.StabilizerCode([[0, 0, 0, 0]], q)]:
        unsigned = code if code.k == code.n else qq.StabilizerCode(code.matrix, span="prime")
        for shift in ("down", "up"):
            qq.save_code(code, path, shift=shift)
            assert qq.load_code(path) == (code if ending in (".json", ".txt") else unsigned)


@pytest.mark.parametrize(
    "name",
    [
        "mds:q=3,n=10,d=4",
        "mds:q=8,n=5,d=3",
        "hamming:q=2,r=3",
        "cyclic:q=2,n=31,zeros=1+5,puncture=4",
        "cyclic:q=3,n=17,zeros=1",
        "constacyclic:q=3,n=10,zeros=1+5",
        "extended-bch:q=2,n=30,d=3",
        "golay:q=3,puncture=0",
        "polynomial:q=9,n=7",
        "steane",
        "shor",
    ],
)
def test_json_keeps_the_generators_and_the_algebraic_decoder(name):
    code = qq.load_code(name)
    again = qq.load_code(qq.format_code(code))
    assert (again, type(again), again.name) == (code, type(code), code.name)
    assert qq.info(again).radii == qq.info(code).radii
    assert qq.verify(again, decoder=next(iter(qq.info(code).radii)), engine="pauli", trials=50)


def test_json_keeps_a_map_of_ones_own():
    G = qq.load_code("mds:q=3,n=5,d=3").generator_matrix
    for mapping in (qq.OmegaMap(3, 5), qq.NormalBasisMap(3, alpha=[4, 7])):
        again = qq.load_code(qq.format_code(qq.hermitian_code(G, mapping=mapping)))
        assert repr(again.mapping) == repr(mapping)


def test_edited_signs_are_kept_and_edited_generators_refused():
    data = json.loads(qq.format_code(qq.load_code("steane")))
    data["generators"][0]["phase"] = 2
    code = qq.load_code(json.dumps(data) + "\n")
    assert (str(code.generators[0])[0], qq.verify(code).passed) == ("-", True)
    data["generators"].pop()
    with pytest.raises(qq.InputError, match='set "structure" to null'):
        qq.load_code(json.dumps(data) + "\n")


@pytest.mark.parametrize("form", ["brackets", "csv", "mtx"])
def test_formats_without_signs_warn_when_signs_are_lost(form, recwarn):
    qq.format_code(qq.StabilizerCode.from_paulis(["XX", "YY"], q=2), form)
    assert not recwarn
    with pytest.warns(qq.QuditQECWarning, match="no signs"):
        qq.format_code(qq.StabilizerCode.from_paulis(["XX", "-YY"], q=2), form)


def test_an_unknown_ending_is_refused(tmp_path):
    with pytest.raises(qq.InputError, match="--format"):
        qq.save_code(qq.load_code("steane"), tmp_path / "code.doc")
    assert not list(tmp_path.iterdir())
