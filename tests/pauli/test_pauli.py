import pickle
import subprocess
import sys

import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import qudit_qec as qq
from qudit_qec.pauli.patterns import pattern_count, patterns
from tests import twins


@st.composite
def pairs(draw):
    q = draw(st.sampled_from(twins.FIELDS))
    part = st.lists(st.integers(0, q - 1), min_size=2, max_size=2)
    return [qq.Pauli(draw(part), draw(part), q, phase=draw(st.integers(-4, 4))) for _ in range(2)]


@pytest.mark.parametrize("p", [2, 3, 5])
def test_shift_and_clock_are_the_papers_matrices(p):
    root, (i, j) = np.exp(2j * np.pi / p), np.indices((p, p))
    c, d = qq.shift(p), qq.clock(p)
    assert isinstance(c, scipy.sparse.csr_array)
    assert np.array_equal(c.toarray(), (j - 1) % p == i)
    assert np.allclose(d.toarray(), root**i * (i == j))
    assert np.allclose((c @ d).toarray(), root * (d @ c).toarray())


@given(pairs(), st.integers(-6, 6))
def test_products_and_powers_have_the_phases_of_the_matrices(pair, power):
    e, f = pair
    first, second = twins.operator(e), twins.operator(f)
    assert e.to_qobj() == first
    assert (e * f).to_qobj() == first @ second
    assert e.inverse().to_qobj() == first.dag()
    assert np.allclose(
        (e**power).to_sparse().toarray(), np.linalg.matrix_power(first.full(), power)
    )
    assert qq.Pauli.from_matrix(first, e.q) == e


@given(pairs())
def test_commutation_follows_the_alternating_product(pair):
    e, f = pair
    first, second, p = twins.operator(e), twins.operator(f), type(e.a).characteristic
    assert first @ second == np.exp(2j * np.pi * e.alternating_product(f) / p) * second @ first
    assert e.commutes_with(f) == (first @ second == second @ first)


@given(pairs(), st.sampled_from(["down", "up"]), st.booleans())
def test_text_gives_the_pauli_back(pair, shift, indexed):
    e = pair[0].tensor(pair[1])
    assert (
        qq.Pauli.from_string(e.to_string(shift=shift, indexed=indexed), e.q, n=4, shift=shift) == e
    )


def test_x1_and_z1_commute_over_gf4_and_x_is_no_power():
    x, z = qq.Pauli([1], [0], q=4), qq.Pauli([0], [1], q=4)
    assert x.commutes_with(z)
    assert not x.commutes_with(qq.Pauli([0], [2], q=4))
    assert x**2 == qq.Pauli.identity(1, 4) != qq.Pauli([2], [0], q=4)


def test_weight_counts_sites_not_registers():
    assert qq.Pauli([3, 0, 0], [3, 0, 1], q=4).weight == 2


def test_a_qutrit_x_is_no_qubit_x_even_in_another_process():
    qubit, qutrit = qq.Pauli([1], [0], q=2), qq.Pauli([1], [0], q=3)
    assert len({qubit, qutrit, qq.Pauli([1], [0], q=3)}) == 2
    script = """
import pickle, sys, qudit_qec as qq
table = pickle.load(sys.stdin.buffer)
print([table[qq.Pauli([1], [0], q=q)] for q in (2, 3)], len(table))
"""
    data = pickle.dumps({qubit: "qubit", qutrit: "qutrit"})
    done = subprocess.run(
        [sys.executable, "-c", script], input=data, capture_output=True, check=True
    )
    assert done.stdout.strip() == b"['qubit', 'qutrit'] 2"
    codes = [qq.StabilizerCode.from_paulis([x]) for x in (qubit, qutrit)]
    saved = [qq.load_code(qq.format_code(code)) for code in codes]
    assert saved == codes != saved[::-1]


def test_the_order_within_a_site_and_the_direction_of_x_are_kept():
    x, z = qq.shift(3).toarray(), qq.clock(3).toarray()
    read = qq.Pauli.from_string("ZX I", q=3, shift="up")
    assert np.allclose(read.to_sparse().toarray(), np.kron(z @ x.T, np.eye(3)))
    assert np.allclose(qq.Pauli.from_string("Y", q=2).to_sparse().toarray(), [[0, -1j], [1j, 0]])


@pytest.mark.parametrize(
    ("text", "q", "cause"),
    [
        ("X^2 I", 2, "check q"),
        ("X^2 I", 4, "write X\\(a\\)"),
        ("Y I", 3, "qubits only"),
        ("-XX", 3, "power of λ"),
        ("XQ", 2, "cannot read"),
        ("X2 I", 3, "only some letters"),
        ("XXX ZZZ", 2, "cannot tell the sites"),
    ],
)
def test_unclear_strings_are_refused(text, q, cause):
    with pytest.raises(qq.InputError, match=cause):
        qq.Pauli.from_string(text, q)


def test_mismatched_paulis_and_other_matrices_are_refused():
    with pytest.raises(qq.InputError, match="q = 3"):
        qq.Pauli([1], [0], q=2) * qq.Pauli([1], [0], q=3)
    with pytest.raises(qq.InputError, match="no Pauli"):
        qq.Pauli.from_matrix(qq.haar_unitary(3, 0), 3)
    with pytest.raises(MemoryError):
        qq.Pauli.identity(80, 3).to_sparse()


@pytest.mark.parametrize(("weight", "erased"), [(0, 0), (2, 0), (0, 2), (1, 1)])
def test_patterns_are_listed_once_each(weight, erased):
    listed = np.vstack([np.hstack(batch) for batch in patterns(4, 2, weight, erased)])
    everything = np.indices([4] * 4 + [2] * 4).reshape(8, -1).T
    errors, masks = everything[:, :4], everything[:, 4:]
    fitting = (masks.sum(axis=1) == erased) & (((errors > 0) & (masks == 0)).sum(axis=1) == weight)
    assert sorted(listed.tolist()) == everything[fitting].tolist()
    assert pattern_count(4, 2, weight, erased) == fitting.sum()
