import hashlib
import itertools

import galois
import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.formats.catalogue import FAMILIES

MDS = [
    (3, 5, 3),
    (3, 6, 3),
    (3, 7, 3),
    (3, 9, 3),
    (4, 5, 3),
    (4, 6, 3),
    (5, 5, 3),
    (5, 6, 3),
    (7, 7, 4),
    (8, 5, 3),
    (9, 5, 3),
]
MDS += [
    (2, 5, 3),
    (3, 4, 3),
    (3, 10, 4),
    (4, 16, 4),
    (4, 17, 3),
    (4, 17, 5),
    (5, 26, 5),
    (5, 26, 6),
]


def without_structure(code):
    """The same generators, so that the distance owes nothing to a designed bound."""
    return qq.StabilizerCode.from_paulis(code.generators, span="prime")


@pytest.mark.parametrize(("q", "n", "d"), MDS)
def test_mds_codes_meet_the_singleton_bound(q, n, d):
    code = without_structure(qq.load_code(f"mds:q={q},n={n},d={d}"))
    assert (code.n, code.k, code.distance()) == (n, n - 2 * d + 2, d)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        *((f"five-qudit:q={q}", f"[[5,1,3]]_{q}") for q in (2, 3, 4, 5, 8, 9, 27, 101)),
        ("three-qutrit", "[[3,1,2]]_3"),
        ("steane", "[[7,1,3]]_2"),
        ("hamming:q=2,r=3", "[[21,15,3]]_2"),
        ("hamming:q=3,r=2", "[[10,6,3]]_3"),
        ("hamming:q=3,r=3", "[[91,85,3]]_3"),
        ("hamming:q=4,r=2", "[[17,13,3]]_4"),
        ("golay", "[[11,1,5]]_3"),
        ("golay:q=2", "[[23,1,7]]_2"),
        ("extended-bch:q=2,n=16,d=6", "[[16,2,6]]_2"),
        ("extended-bch:q=3,n=9,d=3", "[[9,5,3]]_3"),
        ("quadratic-residue:q=2,n=13", "[[13,1,5]]_2"),
        ("quadratic-residue:q=2,n=17", "[[17,1,5]]_2"),
        ("polynomial:q=7,n=5", "[[5,1,3]]_7"),
        ("polynomial:q=8,n=8,d=4", "[[8,2,4]]_8"),
        ("constacyclic:q=3,n=10,zeros=1+5", "[[10,4,4]]_3"),
        ("bch:q=3,n=80,d=5", "[[80,64,5]]_3"),
        ("cyclic:q=2,n=25,zeros=1+5", "[[25,1,9]]_2"),
        ("cyclic:q=2,n=17,zeros=1+3,puncture=0+1", "[[15,3,5]]_2"),
        ("golay:puncture=4", "[[10,2,4]]_3"),
        ("five-qudit:q=4,puncture=2", "[[4,2,2]]_4"),
        *((f"shor:q={q}", f"[[9,1,3]]_{q}") for q in (2, 3, 4, 5, 9)),
        ("iceberg", "[[4,2,2]]_2"),
        *((f"iceberg:q={q},n={n}", f"[[{n},{n - 2},2]]_{q}") for q in (3, 4, 5) for n in (3, 4, 6)),
        *((f"surface:q={q},d={d}", f"[[{d * d},1,{d}]]_{q}") for q in (2, 3, 4) for d in (2, 4, 7)),
        *((f"toric:q={q},d={d}", f"[[{2 * d * d},2,{d}]]_{q}") for q in (2, 3, 8) for d in (2, 5)),
        ("toric:q=3,d=16", "[[512,2,16]]_3"),
        ("reed-muller:q=2,m=3", "[[7,1,3]]_2"),
        ("reed-muller:q=2,m=4", "[[15,1,3]]_2"),
        ("reed-muller:q=3,m=2", "[[8,1,2]]_3"),
        ("reed-muller:q=5,m=1", "[[4,1,2]]_5"),
        ("concatenate:outer=steane,inner=steane", "[[49,1,9]]_2"),
        ("concatenate:q=2,outer=five-qudit,inner=five-qudit", "[[25,1,9]]_2"),
    ],
)
def test_families_have_their_known_parameters(name, parameters):
    code = without_structure(qq.load_code(name))
    code.distance()
    assert code.parameters == parameters


def test_numpy_integers_of_any_width_will_do():
    assert qq.cyclic_code(np.uint8(2), np.uint8(255), np.uint8([1, 2])) == qq.cyclic_code(
        2, 255, [1, 2]
    )
    assert qq.search_codes(np.uint32(2), np.uint8(13)) == qq.search_codes(2, 13)


LATER_FAMILIES = ("repetition", "iceberg", "surface", "toric", "reed-muller", "concatenate")
WORD_FAMILIES = ("leung", "binomial", "gkp", "rains")


def digest(names):
    codes = map(qq.load_code, names)
    text = str([[g.to_string() for g in c.generators + c.logical_x + c.logical_z] for c in codes])
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def test_a_name_of_a_later_family_keeps_its_code_too():
    names = [FAMILIES[family].example for family in LATER_FAMILIES]
    assert (
        digest([*names, "shor:q=4", "iceberg:q=3,n=4", "reed-muller:q=2,m=4"]) == "02ffa032c531b880"
    )


def test_a_name_gives_the_same_code_in_every_release():
    later = LATER_FAMILIES + WORD_FAMILIES
    examples = [entry.example for name, entry in FAMILIES.items() if name not in later]
    names = [name for name in examples if "FILE" not in name]
    names += [f"mds:q={q},n={n},d={d}" for q, n, d in MDS]
    names += [
        "cyclic:q=2,n=29,zeros=1",
        "cyclic:q=3,n=17,zeros=1",
        "quadratic-residue:q=2,n=101",
        "mds:q=7,n=20,d=5",
    ]
    assert digest(names) == "5d330c4f696b6790"


def test_the_zeros_are_those_of_the_hermitian_dual():
    code, big = qq.cyclic_code(q=2, n=15, zeros=[1, 2, 3]), galois.GF(16)
    words = big(np.array([0, 1, 6, 7])[np.array(code.classical.generator_matrix)])
    zeros = [
        z
        for z in range(15)
        if not (words * big.primitive_element ** (z * np.arange(15))).sum(axis=1).any()
    ]
    assert zeros == [1, 2, 3, 4, 8, 12] == list(code.classical.defining_set)


def test_a_constacyclic_code_is_closed_under_its_twisted_shift():
    code = qq.cyclic_code(3, 10, [1, 5], order=4).classical
    words = np.roll(code.generator_matrix, 1, axis=1)
    twists = [
        eta
        for eta in type(words).units
        if not code.syndrome(words * type(words)([eta] + [1] * 9)).any()
    ]
    assert [eta.multiplicative_order() for eta in twists] == [4]


def test_puncturing_twice_is_puncturing_once_and_keeps_signs():
    code = qq.load_code("cyclic:q=2,n=17,zeros=1+3")
    assert code.puncture(2).puncture([0, 4]).same_space(code.puncture([0, 2, 5]))
    assert without_structure(code).puncture([0, 2, 5]).same_space(code.puncture([0, 2, 5]))
    word = qq.CodeSpace(code).random_state(rng=0)
    for generator in code.puncture(0).generators:
        assert word.expectation(generator.on(range(1, 17), 17)) == pytest.approx(1)


def test_puncturing_is_limited_by_the_classical_distance_of_an_impure_code():
    code = qq.load_code("cyclic:q=2,n=25,zeros=1+5")
    assert qq.decoder_for(code.puncture([0, 1, 2]), "feng-rao").designed_distance == 1
    with pytest.raises(qq.InputError, match=r"cannot puncture 4 sites.*at most 3"):
        code.puncture([0, 1, 2, 3])
    assert qq.load_code("cyclic:q=3,n=11,zeros=1").puncture([0, 1, 2, 3]).k == 5  # past its bounds


@pytest.mark.parametrize(("q", "n"), [(2, 15), (3, 8), (2, 21)])
def test_the_search_has_one_code_of_each_kind_that_exists(q, n):
    found = qq.search_codes(q, n)
    assert found.complete
    for entry in found.codes:
        code = qq.load_code(entry.name)
        assert (code.k, code.classical.bch.value) == (entry.k, entry.bch)
        assert qq.classical_decoder(code.classical).radius == entry.radius
    cosets = {frozenset(z * q ** (2 * i) % n for i in range(n)) for z in range(n)}
    subsets = (
        frozenset().union(*c) for r in range(1, 6) for c in itertools.combinations(cosets, r)
    )
    valid = [z for z in subsets if not z & {-q * x % n for x in z}]
    units = [u for u in range(n) if np.gcd(u, n) == 1]
    classes = {frozenset(frozenset(u * x % n for x in z) for u in units) for z in valid}
    assert sum(entry.order == 1 for entry in found.codes) == len(classes)


def test_a_search_that_was_cut_short_says_so():
    found = qq.search_codes(3, 80, limit=5)
    assert (len(found.codes), found.complete) == (5, False)


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("cyclic:q=3,n=8,zeros=1+2", "zero 2 meets -q times a zero"),
        ("cyclic:q=2,n=5,zeros=1+2", "zeros 1 and 2 meet"),
        ("cyclic:q=3,n=9,zeros=1", "coprime"),
        ("cyclic:q=2,n=5,zeros=7", "out of range"),
        ("constacyclic:q=3,n=10,zeros=2", "1 modulo 4"),
        ("bch:q=2,n=5,d=3", "first=2"),
        ("mds:q=3,n=5,d=4", "Singleton"),
        ("mds:q=2,n=7,d=3", "at most 5"),
        ("mds:q=2,n=4,d=3", "found no"),
        ("hamming:q=2,r=99", "limit"),
        ("bch:q=2,n=99999999,d=3", "limit"),
        ("polynomial:q=3,n=5", "distinct points"),
        ("quadratic-residue:q=2,n=15", "odd prime"),
        ("steane:puncture=7", "site 7 is out of range"),
        ("mds:q=3,n=5", "needs d"),
        ("mds:q=3,n=5,d=3,k=1", "no setting 'k'"),
        ("cyclic:q=2,n=31,zeros=1,5", "join a list with \\+"),
        ("stean", "Did you mean steane"),
    ],
)
def test_impossible_codes_are_refused_with_the_cause(name, cause):
    with pytest.raises(qq.InputError, match=cause):
        qq.load_code(name)
