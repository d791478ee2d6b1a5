import galois
import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.formats.export import is_linear


def hermitian_product(x, y, q):
    return (x * y**q).sum(axis=-1)


def omegas(p):
    field = galois.GF(p * p)
    return [w for w in field.units if w ** (p - 1) not in field(np.arange(p))]


@pytest.mark.parametrize("p", [2, 3, 5])
def test_phi_carries_the_alternating_product_for_every_omega(p, rng):
    field = galois.GF(p * p)
    assert field.primitive_element in omegas(p)
    for w in omegas(p):
        mapping, (a, b, c, d) = qq.OmegaMap(p, w), rng.integers(p, size=(4, 6))
        first, second = mapping.phi(a, b), mapping.phi(c, d)
        assert np.array_equal(first, w * field(a) + w**p * field(b))
        assert np.array_equal(mapping.phi_inverse(first), (a, b))
        assert np.count_nonzero(first) == np.count_nonzero(a | b)
        assert mapping.inner_product(first, second) == (w**2 - w ** (2 * p)) * field(
            (a @ d - c @ b) % p
        )


def test_a_dependent_omega_is_refused():
    for w in set(range(9)) - set(map(int, omegas(3))):
        with pytest.raises(qq.InputError, match="dependent"):
            qq.OmegaMap(3, w)


@pytest.mark.parametrize("p", [2, 3, 5])
def test_section_3_2_gives_the_classical_syndrome(p, rng):
    G = qq.load_code(f"mds:q={p},n=5,d=3").generator_matrix
    for w in omegas(p):
        code, error = (
            qq.hermitian_code(G, mapping=qq.OmegaMap(p, w)),
            type(G)(rng.integers(p * p, size=5)),
        )
        assert np.array_equal(code.mapping.word(code.generators[1]), w * G[0])
        measured = code.syndrome(code.mapping.pauli(error))
        assert np.array_equal(
            code.mapping.classical_syndrome(measured), hermitian_product(error, G, p)
        )


def test_an_additive_code_over_gf4_gives_a_quantum_code():
    dodecacode = [np.roll([2, 1, 0, 1, 0, 0, 1, 0, 0, 1, 0, 1], i) for i in range(12)]
    code = qq.additive_code(dodecacode, q=2)
    assert (code.n, code.k, code.distance()) == (12, 0, 6)
    with pytest.raises(qq.InputError, match="not self-orthogonal"):
        qq.additive_code([[1, 0], [2, 0]], q=2)


@pytest.mark.parametrize("q", [2, 3, 4, 8, 9])
def test_t_is_alternating_and_d_makes_it_standard(q):
    mapping, field = qq.NormalBasisMap(q), galois.GF(q * q)
    p, m, basis = field.characteristic, field.degree // 2, mapping.normal_basis
    assert np.array_equal(basis, mapping.theta ** (p ** np.arange(2 * m)))
    inverse = np.linalg.inv(basis.vector())
    c = np.array((basis[:, None] * basis**q).vector(), int) @ np.array(inverse, int)
    T = (c[..., m] - c[..., 0]) % p
    assert np.array_equal(mapping.T, T)
    assert not np.diagonal(T).any()
    assert not ((T + T.T) % p).any()
    assert np.array_equal(mapping.D @ T @ mapping.D.T % p, np.kron([[0, 1], [p - 1, 0]], np.eye(m)))


@pytest.mark.parametrize("q", [4, 8, 9])
def test_big_phi_keeps_weights_and_orthogonality(q, rng):
    mapping, field = qq.NormalBasisMap(q), galois.GF(q * q)
    p, m = field.characteristic, field.degree // 2
    for _ in range(10):
        c, d = field(rng.integers(q * q, size=(2, 4)) * (rng.random((2, 4)) < 0.7))
        sites = mapping.Phi(c).reshape(2, 4, m).swapaxes(0, 1).reshape(4, 2 * m)
        assert np.array_equal(sites @ mapping.D % p, mapping.phi_inverse(c))
        assert np.array_equal(mapping.Phi_inverse(mapping.Phi(c)), c)
        assert mapping.pauli(c).weight == np.count_nonzero(c)
        assert mapping.pauli(c).alternating_product(mapping.pauli(d)) == mapping.P(
            hermitian_product(c, d, q)
        )


@pytest.mark.parametrize("q", [3, 4, 8, 9])
def test_p2m_is_an_isomorphism_and_gives_the_syndrome_for_any_alpha_theta_and_d(q, rng):
    G = qq.load_code(f"mds:q={q},n=5,d=3").generator_matrix
    field = type(G)
    p, size, found = field.characteristic, field.degree, 0
    while found < 3:
        alpha, theta = rng.integers(q * q, size=size), rng.integers(q * q)
        try:
            plain = qq.NormalBasisMap(q, theta=theta, alpha=alpha)
        except qq.InputError:
            continue
        v = rng.integers(p, size=size)
        D = (plain.D + np.outer(plain.S @ v, v) @ plain.D) % p
        mapping, found = qq.NormalBasisMap(q, theta=theta, alpha=alpha, D=D), found + 1
        assert np.array_equal(mapping.P(field(alpha)[:, None] ** q * mapping.beta), np.eye(size))
        assert np.array_equal(mapping.P2m_inverse(mapping.P2m(field.elements)), field.elements)
        code, error = qq.hermitian_code(G, mapping=mapping), field(rng.integers(q * q, size=5))
        measured = code.syndrome(mapping.pauli(error))
        assert np.array_equal(mapping.classical_syndrome(measured), hermitian_product(error, G, q))
        assert code.distance() == 3


@pytest.mark.parametrize("q", [4, 8, 9])
def test_the_default_d_gives_a_code_that_is_linear_over_gf_q(q):
    assert is_linear(qq.load_code(f"mds:q={q},n=5,d=3"))


@pytest.mark.parametrize("q", [4, 8])
def test_the_conway_roots_of_gf16_and_gf64_are_not_normal(q):
    with pytest.raises(qq.InputError, match="not normal"):
        qq.NormalBasisMap(q, theta=2)


def test_a_wrong_d_and_a_code_that_is_not_self_orthogonal_are_refused():
    with pytest.raises(qq.InputError, match="D T Dᵗ = S"):
        qq.NormalBasisMap(4, D=np.eye(4))
    with pytest.raises(qq.InputError, match="row 1 is not Hermitian-orthogonal to itself"):
        qq.hermitian_code(galois.GF(9)([[1, 1, 1, 1]]))
    with pytest.raises(qq.InputError, match="GF\\(q²\\)"):
        qq.hermitian_code(galois.GF(8)([[1, 1]]))
