"""Logical operators of a user's own."""

import pickle
import re
from functools import reduce

import numpy as np
import pytest

import qudit_qec as qq
from tests import twins


def random_basis(code, rng):
    """The standard operators after random symplectic transvections, with stabilizers and signs."""
    p, registers = code.p, len(code.logical_x)
    rows = np.eye(2 * registers, dtype=int)
    for _ in range(4 * registers):
        v = rng.integers(p, size=2 * registers)
        products = rows[:, :registers] @ v[registers:] - rows[:, registers:] @ v[:registers]
        rows = (rows + np.outer(products, v)) % p
    factors = code.logical_x + code.logical_z + code.generators
    paulis = []
    for row in rows:
        powers = [*row, *rng.integers(p, size=len(code.generators))]
        vector = (
            sum(power * factor.vector for power, factor in zip(powers, factors, strict=True)) % p
        )
        phase = rng.integers(p) * (2 if p == 2 else 1)
        paulis.append(qq.Pauli.from_vector(vector, code.q, phase=phase))
    return paulis[:registers], paulis[registers:]


def codes_with_logicals(q, rng, count=5):
    for _ in range(count):
        code = twins.random_code(q, rng, rank=int(rng.integers(1, 3)))
        yield code, code.with_logicals(*random_basis(code, rng))


def assert_acts_as_shift_and_clock(code, basis):
    registers = len(code.logical_x)
    for i, (x, z) in enumerate(zip(code.logical_x, code.logical_z, strict=True)):
        for pauli, (a, b) in ((x, (1, 0)), (z, (0, 1))):
            factors = [np.eye(code.p)] * registers
            factors[i] = twins.site_matrix(code.p, a, b)
            action = basis.conj().T @ twins.operator(pauli).full() @ basis
            assert np.allclose(action, reduce(np.kron, factors))


@pytest.mark.parametrize("q", twins.FIELDS)
def test_the_basis_follows_the_operators_in_every_eigenspace(q, rng):
    for _, code in codes_with_logicals(q, rng):
        for syndrome in (None, rng.integers(code.p, size=len(code.generators))):
            space = qq.CodeSpace(code, syndrome)
            assert_acts_as_shift_and_clock(code, space.basis)
            logical = qq.haar_unitary(code.dimension, rng)[0]
            assert np.allclose(space.encode(logical).vector, space.basis @ logical)
            assert np.allclose(space.decode(space.encode(logical)), logical)


@pytest.mark.parametrize("q", twins.FIELDS)
def test_the_encoder_and_the_stored_files_follow_them(q, rng, tmp_path):
    for plain, code in codes_with_logicals(q, rng):
        logical = qq.haar_unitary(code.dimension, rng)[0]
        _, word = qq.encoder_circuit(code).run(logical)
        assert qq.fidelity(word, qq.CodeSpace(code).encode(logical)) == pytest.approx(1)
        copies = [qq.load_code(qq.format_code(code, form)) for form in ("json", "pauli")]
        for again in (*copies, pickle.loads(pickle.dumps(code))):
            assert (again.logical_x, again.logical_z) == (code.logical_x, code.logical_z)
        assert '"version": 1' in qq.format_code(plain)
        assert '"version": 2' in qq.format_code(code)


@pytest.mark.parametrize("q", twins.FIELDS)
def test_one_half_is_enough(q, rng):
    for _, full in codes_with_logicals(q, rng):
        for half in ({"x": full.logical_x}, {"z": full.logical_z}):
            code = full.with_logicals(**half)
            assert all(getattr(code, f"logical_{key}") == given for key, given in half.items())
            assert_acts_as_shift_and_clock(code, qq.CodeSpace(code).basis)


def test_shors_code_gets_the_words_of_the_textbook_and_its_name_keeps_its_own():
    shor = qq.load_code("shor")
    before = qq.CodeSpace(shor).basis
    basis = qq.CodeSpace(shor.with_logicals(x=["ZZZZZZZZZ"], z=["XXXXXXXXX"])).basis
    for word, sign in enumerate((1, -1)):
        block = np.array([1, 0, 0, 0, 0, 0, 0, sign]) / np.sqrt(2)
        assert np.allclose(basis[:, word], reduce(np.kron, [block] * 3))
    assert np.array_equal(qq.CodeSpace(shor).basis, before)


@pytest.mark.parametrize("q", [4, 8, 9])
def test_over_a_field_logical_operators_go_by_field_element(q):
    minus = 2 if q == 9 else 1
    plain = qq.load_code(f"repetition:q={q},n=3")
    x = qq.Pauli([minus] * 3, [0] * 3, q, phase=2)
    z = qq.Pauli([0] * 3, [0, minus, 0], q, phase=2)
    code = plain.with_logicals(x, z)
    assert (code.logical("X(1)"), code.logical("Z(1)")) == (x, z)
    for chosen in (plain, code):
        basis = qq.CodeSpace(chosen).basis
        for a, b in ((2, 0), (0, 3), (q - 1, 2)):
            operator = chosen.logical(qq.Pauli([a], [b], q)).to_sparse()
            assert np.allclose(basis.conj().T @ operator @ basis, twins.site_matrix(q, a, b))


@pytest.mark.parametrize(
    ("name", "x", "z", "message"),
    [
        ("five-qudit:q=5", "XXXXX", "ZZZZZ", r"x\[0\] = X X X X X and z\[0\] = Z Z Z Z Z commute"),
        ("five-qudit:q=3", "XXXXX", "ZZZZZ", "XZ = λ\\^2 ZX.*to the power 2"),
        ("five-qudit:q=2", "XIIII", "ZZZZZ", r"x\[0\] = X I I I I does not commute with .* g3"),
        ("five-qudit:q=2", "XZZXI", "ZZZZZ", "is a stabilizer"),
        ("five-qudit:q=2", "iXXXXX", "ZZZZZ", "squares to -1"),
        ("five-qudit:q=2", ["XXXXX"] * 2, "ZZZZZ", "X operators number 2, but the code needs 1"),
        ("five-qudit:q=2", "XXXX", None, "4 sites"),
        ("five-qudit:q=2", None, None, "give the logical operators"),
        ("iceberg:q=2,n=4", ["XXII", "IIXX"], None, r"x\[1\] = I I X X is a product"),
        ("iceberg:q=2,n=4", ["XXII", "ZIZI"], None, r"x\[0\] .* and x\[1\] .* must commute"),
        ("iceberg:q=2,n=4", ["XXII", "XIXI"], ["ZIZI", "ZIIZ"], r"x\[0\] .* z\[1\] .* different"),
    ],
)
def test_what_is_no_logical_basis_is_refused_by_name(name, x, z, message):
    with pytest.raises(qq.InputError, match=message):
        qq.load_code(name).with_logicals(x, z)


def test_the_logical_channel_is_in_the_chosen_basis():
    import qutip

    plain = qq.load_code("repetition:q=2,n=3")
    turned = plain.with_logicals(x="ZII", z="XXX")
    decoder = qq.decoder_for(plain)
    for engine in ("pauli", "statevector"):
        result = qq.correction_fidelity(turned, "shift:p=0.1", decoder=decoder, engine=engine)
        plus = qutip.Qobj(np.full((2, 2), 0.5))
        # Two flips are now a logical Z, which shrinks the coherence by 1 − 2·0.028.
        assert result.logical_channel()(plus).full() == pytest.approx(
            np.array([[0.5, 0.472], [0.472, 0.5]])
        )


def test_concatenation_goes_through_the_chosen_operators():
    inner = qq.load_code("repetition:q=2,n=3").with_logicals(x="ZII", z="XXX")
    code = qq.concatenate("repetition:q=2,n=3", inner)
    assert code.same_space(qq.load_code("shor"))
    block = np.array([1, 0, 0, 0, 0, 0, 0, 1]) / np.sqrt(2)
    assert np.allclose(qq.CodeSpace(code).basis[:, 0], reduce(np.kron, [block] * 3))


@pytest.mark.parametrize(("q", "m"), [(2, 4), (3, 2), (5, 1), (4, 1)])
def test_the_logical_x_of_reed_muller_is_the_word_of_ones(q, m):
    code = qq.load_code(f"reed-muller:q={q},m={m}")
    assert code.logical("X") == qq.Pauli([1] * code.n, [0] * code.n, q)


def test_a_large_space_with_chosen_operators_is_verified_but_not_encoded():
    plain = qq.load_code("iceberg:q=2,n=16")
    code = plain.with_logicals(z=plain.logical_x)
    assert qq.verify(code, trials=1, rng=0).verdict == "proven"
    with pytest.raises(qq.LimitError, match="at most 4,096"):
        qq.CodeSpace(code).encode(np.ones(code.dimension))


@pytest.mark.parametrize("name", ["five-qudit:q=4", "five-qudit:q=9", "iceberg:q=8,n=4"])
def test_info_names_the_logical_operators_by_their_field_elements(name):
    code = qq.load_code(name)
    rows = re.findall(r"logical ([XZ])(\d?)(\(\d\)) +(.*)", str(qq.info(code)))
    assert len(rows) >= 4
    for letter, qudit, element, shown in rows:
        sites = ["I"] * code.k
        sites[int(qudit or 0)] = letter + element
        assert str(code.logical(" ".join(sites))) == shown
