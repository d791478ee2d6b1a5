"""Logical gates."""

from functools import reduce

import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.gates import action
from tests import twins

T = np.diag([1, np.exp(0.25j * np.pi)])
H = np.array([[1, 1], [1, -1]]) / np.sqrt(2)
CNOT = np.eye(4)[[0, 1, 3, 2]]


def test_t_dagger_on_fifteen_qubits_is_the_logical_t():
    for gate in (T.conj(), "T†", "Tdg", [T.conj()] * 15):
        found = qq.logical_action("reed-muller:q=2,m=4", gate)
        assert (found.name, found.leakage) == ("T", 0)
        assert np.allclose(found.matrix, T)


@pytest.mark.parametrize(
    ("code", "gate", "name"),
    [
        ("steane", H, "H"),
        ("steane", "S", "S†"),
        ("steane", "X", "X"),
        ("steane", "Y", "Y"),
        ("steane", CNOT, "CNOT"),
        ("steane", CNOT[[0, 2, 1, 3]][:, [0, 2, 1, 3]], "CNOT, from the second to the first"),
        ("steane", "CZ", "CZ"),
        ("steane", "SWAP", "SWAP"),
        ("steane", "X0 X1 X2", "X"),
        ("five-qudit:q=2", [1, 2, 3, 4, 0], "I"),
        ("golay:q=3", "SUM", "SUM"),
        ("reed-muller:q=2,m=4", "CCZ", "CCZ"),
        ("reed-muller:q=5,m=1", "T†", "T"),
        ("repetition:q=4,n=2", "X(2)", "X(2)"),
        ("repetition:q=3,n=5", "XZ", "XZ^2"),
        ("leung", [2, 3, 0, 1], "I"),
        ("leung", "Z I Z I", "Z"),
        ("gkp", "X^3", "X"),
        ("gkp", "F", "H"),
    ],
)
def test_known_logical_gates_are_named(code, gate, name):
    found = qq.logical_action(code, gate)
    assert (found.name, found.leakage) == (name, 0)
    assert abs(found.phase) == pytest.approx(1)


def test_the_phase_and_the_chosen_basis_count():
    assert qq.logical_action("steane", "Y").phase == pytest.approx(-1)  # Y^⊗7 = i^7·XZ
    turned = qq.load_code("steane").with_logicals(x="Z" * 7, z="X" * 7)
    assert qq.logical_action(turned, "X").name == "Z"
    assert qq.logical_action(turned, "CNOT").name == "CNOT, from the second to the first"


def test_a_clifford_without_a_name_is_given_by_its_images_and_other_gates_have_none():
    code = qq.load_code("iceberg:q=2,n=4").with_logicals(x=["XXII", "XIXI"], z=["ZIZI", "ZZII"])
    assert qq.logical_action(code, "H").name == (
        "the Clifford X I → I Z, Z I → I X, I X → Z I, I Z → X I"
    )
    assert qq.logical_action(code, [0, 2, 1, 3]).name == "SWAP"
    rotation = qq.logical_action("repetition:q=2,n=3", np.diag([1, np.exp(0.1j)]))
    assert (rotation.name, rotation.leakage) == (None, 0)


@pytest.mark.parametrize("q", [2, 3, 4])
def test_the_matrix_and_the_leakage_are_those_of_the_dense_gate(q, rng):
    code = twins.random_code(q, rng, n=3 if q == 2 else 2, rank=1)
    basis, n = qq.CodeSpace(code).basis, code.n
    gates = [qq.haar_unitary(q, rng) for _ in range(n)]
    expected = basis.conj().T @ reduce(np.kron, gates) @ basis
    found = qq.logical_action(code, gates)
    assert np.allclose(found.matrix, expected)
    assert found.leakage == pytest.approx(1 - np.linalg.norm(expected) ** 2 / code.dimension)

    # Across two blocks the dense gate has its sites in pairs, so the words are interleaved.
    pairs = np.kron(basis, basis).reshape(*[q] * (2 * n), -1)
    pairs = pairs.transpose(*np.arange(2 * n).reshape(2, n).T.ravel(), -1).reshape(q ** (2 * n), -1)
    moving = np.eye(q * q)[rng.permutation(q * q)] * np.exp(1j * rng.random(q * q))
    for gate in (qq.haar_unitary(q * q, rng), moving):
        expected = pairs.conj().T @ reduce(np.kron, [gate] * n) @ pairs
        assert np.allclose(qq.logical_action(code, gate).matrix, expected)


def test_entry_i_of_a_permutation_is_where_site_i_goes():
    code = qq.SubspaceCode(["|100>", "|010>", "|001>"], 2)
    assert qq.logical_action(code, [1, 2, 0]).matrix[1, 0] == 1


@pytest.mark.parametrize(
    ("name", "count"),
    [
        *((f"five-qudit:q={q}", count) for q, count in ((2, 3), (3, 4), (5, 10), (7, 8))),
        ("steane", 6),
        ("golay:q=3", 24),
    ],
)
def test_the_number_of_transversal_cliffords(name, count):
    cliffords = qq.transversal_cliffords(name)
    assert (len(cliffords), str(cliffords[0])) == (count, "X → X, Z → Z")
    assert qq.logical_action(name, cliffords[-1]).leakage == 0


@pytest.mark.parametrize("q", [2, 3, 4, 5])
def test_each_listed_clifford_is_a_logical_gate_whatever_the_signs(q, rng):
    for _ in range(4):
        code = twins.random_code(q, rng, n=2)
        for clifford in qq.transversal_cliffords(code)[:8]:
            assert qq.logical_action(code, clifford).leakage == 0
            x = qq.Pauli.from_vector(np.eye(2 * len(clifford.x_images), dtype=int)[0], q)
            image = clifford.matrix @ x.to_array() @ clifford.matrix.conj().T
            assert np.allclose(image, clifford.x_images[0].to_array())


@pytest.mark.parametrize(
    ("code", "gate", "message"),
    [
        ("steane", [[1, 1], [0, 1]], "not unitary"),
        ("steane", np.eye(3), "has 3 rows, but needs 2"),
        ("steane", [H] * 6, "one for each of 7 sites"),
        ("steane", [0] * 7, "each of the sites 0 to 6 once"),
        ("steane", [H] * 6 + [CNOT], "give them one size"),
        ("steane", "hadamard", "none of the gates"),
        ("steane", 5, "no gate"),
        ("five-qudit:q=4", "T", "prime number of levels"),
        ("golay:q=3", qq.haar_unitary(9, rng=0), "past the limits"),
        ("iceberg:q=2,n=14", H, "1,024 rows"),
        ("bch:q=2,n=255,d=9", H, "past the limit"),
    ],
)
def test_what_is_no_gate_or_is_too_large_is_refused(code, gate, message):
    with pytest.raises(qq.InputError, match=message):
        qq.logical_action(code, gate)


def test_both_ways_across_blocks_agree(monkeypatch):
    by_terms = qq.logical_action("five-qudit:q=2", "CZ")
    monkeypatch.setattr(action, "_MOST_TERMS", 0)
    assert np.allclose(qq.logical_action("five-qudit:q=2", "CZ").matrix, by_terms.matrix)
    assert by_terms.leakage > 0.5
