import numpy as np
import pytest
import qutip

import qudit_qec as qq
from tests import twins


@pytest.mark.parametrize("q", twins.FIELDS)
def test_operators_act_as_in_qutip(q, rng):
    n = twins.SITES[q]
    state = qq.State(qq.haar_unitary(q**n * 3, rng)[0], q, environment=[3])
    ket, before = state.to_qobj(), state.vector.copy()
    for size in (1, 2, 2):
        sites, matrix = (
            rng.permutation(n)[:size].tolist(),
            qutip.Qobj(qq.haar_unitary(q**size, rng), dims=[[q] * size] * 2),
        )
        assert (
            state.apply(matrix, sites).to_qobj()
            == qutip.expand_operator(matrix, ket.dims[0], sites) @ ket
        )
        pauli = qq.random_pauli(n, q, size, rng=rng) * qq.random_pauli(n, q, n, rng=rng)
        assert state.apply(pauli).to_qobj() == (twins.operator(pauli) & qutip.qeye(3)) @ ket
        assert np.allclose(state.reduced(sorted(sites)), ket.ptrace(sites).full())
    assert np.array_equal(state.vector, before)


@pytest.mark.parametrize(("n", "q"), [(18, 2), (11, 3), (3, 53)])
def test_the_threaded_kernels_agree_with_plain_products(n, q, rng):
    state, pauli = qq.State.random(n, q, rng), qq.random_pauli(n, q, n - 1, rng=rng)
    assert np.allclose(state.apply(pauli).vector, pauli.to_sparse() @ state.vector, atol=1e-14)
    for site in (0, n // 2, n - 1):
        matrix = qq.haar_unitary(q, rng)
        plain = matrix @ state.vector.reshape(q**site, q, -1)
        assert np.allclose(state.apply(matrix, site).vector, plain.ravel(), atol=1e-14)


def test_site_0_is_the_most_significant_digit_and_x_lowers():
    moved = qq.State.basis("00", q=3).apply(qq.shift(3), sites=[0])
    assert moved.to_qobj() == qutip.basis([3, 3], [2, 0])
    assert qq.State(qutip.basis([3, 3], [2, 0])).vector[6] == 1


def test_a_qutip_ket_serves_as_a_state():
    code = qq.load_code("three-qutrit")
    word = qq.CodeSpace(code).random_state(rng=0)
    assert qq.fidelity(
        word.to_qobj(), qq.measure_syndrome(word.to_qobj(), code)[1]
    ) == pytest.approx(1)


def test_fidelity_is_the_squared_overlap_and_at_most_1(rng):
    for _ in range(200):
        state = qq.State.random(3, 3, rng)
        assert 1 - 1e-14 < qq.fidelity(state, state) <= 1
    other = state.apply(qq.random_unitary(3, 3, 1, environment=2, rng=rng))
    theirs = qutip.fidelity(state.to_qobj().proj(), other.to_qobj().ptrace([0, 1, 2])) ** 2
    assert qq.fidelity(state, other) == pytest.approx(theirs, abs=1e-6)
    assert other.environment_entropy() == pytest.approx(
        qutip.entropy_vn(other.to_qobj().ptrace(3), 2)
    )


def test_states_are_normalized_copies_that_cannot_be_written():
    for scale in (1e-300, 3, 1e300):
        source = np.array([1, 1j, 0]) * scale
        state = qq.State(source, q=3)
        source[0] = 0
        assert np.allclose(state.vector, np.array([1, 1j, 0]) / np.sqrt(2))
    with pytest.raises(ValueError, match="read-only"):
        state.vector[0] = 0


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda s: qq.State(np.ones(10), q=3), "10 amplitudes"),
        (lambda s: qq.State([1, np.nan, 0], q=3), "NaN"),
        (lambda s: qq.State([0, 0, 0], q=3), "zero"),
        (lambda s: qq.State(np.eye(3), q=3), "vector or a ket"),
        (lambda s: qq.State(qutip.basis([2, 2]), q=4), "dims"),
        (lambda s: s.apply(np.eye(3), [2]), "site 2 is out of range"),
        (lambda s: s.apply(np.eye(3), [-1]), "site -1 is out of range"),
        (lambda s: s.apply(np.eye(9), [1, 1]), "twice"),
        (lambda s: s.apply(np.eye(2), [0]), "3 × 3"),
        (lambda s: s.apply(np.ones((3, 3)), [0]), "not unitary"),
        (lambda s: s.apply(np.full((3, 3), np.nan), [0]), "NaN"),
        (lambda s: s.apply(qq.Pauli.identity(2, 2)), "q = 2"),
        (lambda s: qq.fidelity(s, qq.State.basis("0", 9)), "q = 9"),
        (lambda s: qq.measure_syndrome(s, qq.load_code("steane")), "7 with q = 2"),
        (lambda s: qq.measure_syndrome(s.vector, qq.load_code("steane")), "9 amplitudes"),
        (lambda s: qq.wigner(s.vector), "State\\(vector, q\\)"),
    ],
)
def test_bad_states_and_operators_are_refused(call, cause):
    with pytest.raises(qq.InputError, match=cause):
        call(qq.State.basis("00", q=3))


@pytest.mark.parametrize("q", [3, 5])
def test_the_wigner_function_is_the_mean_of_displaced_parity(q, rng):
    state, parity = qq.State.random(1, q, rng), np.eye(q)[-np.arange(q)]
    for (x, z), value in np.ndenumerate(qq.wigner(state)):
        displaced = twins.site_matrix(q, -x % q, z).conj().T @ state.vector
        assert value == pytest.approx(np.vdot(displaced, parity @ displaced).real / q)
    assert qq.wigner(qq.CodeSpace(qq.load_code("three-qutrit")).encode([1, 0, 0])).min() > -1e-15
