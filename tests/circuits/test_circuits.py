import numpy as np
import pytest

import qudit_qec as qq
from tests import twins


@pytest.mark.parametrize("q", twins.FIELDS)
def test_the_encoder_gives_the_encoded_state(q, rng):
    for _ in range(10):
        code = twins.random_code(q, rng)
        logical = qq.haar_unitary(code.dimension, rng)[0]
        outcomes, state = qq.encoder_circuit(code).run(logical)
        assert len(outcomes) == 0
        assert np.allclose(
            twins.projector(code, [0] * len(code.generators)) @ state.vector, state.vector
        )
        assert np.allclose(state.vector, qq.CodeSpace(code).encode(logical).vector)


@pytest.mark.parametrize("q", twins.FIELDS)
def test_ancillas_project_onto_the_syndrome_that_they_show(q, rng):
    for _ in range(10):
        code = twins.random_code(q, rng)
        state = qq.State.random(code.n, q, rng)
        outcomes, after = qq.syndrome_circuit(code).run(state, rng)
        part = twins.projector(code, outcomes) @ state.vector
        assert np.allclose(after.vector, part / np.linalg.norm(part))


@pytest.mark.parametrize("p", [2, 3, 5])
@pytest.mark.parametrize("name", ["X", "Z", "S", "F", "SUM", "CZ"])
def test_every_gate_is_a_clifford(name, p):
    size = 2 if name in ("SUM", "CZ") else 1
    matrix = qq.Gate(name, tuple(range(size)), -1).matrix(p)
    for vector in np.eye(2 * size, dtype=int):
        moved = matrix @ qq.Pauli.from_vector(vector, p).to_sparse() @ matrix.conj().T
        assert qq.Pauli.from_matrix(moved, p).weight > 0


def test_a_circuit_draws_as_text():
    drawing = qq.encoder_circuit(qq.load_code("three-qutrit")).draw()
    assert drawing.splitlines() == ["q0: ─F──@──@──", "q1: ─@──+1─┼──", "q2: ─-1────+1─"]
    long = qq.syndrome_circuit(qq.load_code("mds:q=4,n=5,d=3")).draw(width=60)
    assert max(map(len, long.splitlines())) <= 60
    assert long.count("M") == 8


def test_an_ancilla_must_be_measured_last():
    with pytest.raises(qq.InputError, match="measure each of its ancillas"):
        qq.Circuit(2, 1, (qq.Gate("SUM", (0, 1)),), ancillas=1)
    with pytest.raises(qq.InputError, match="measured already"):
        qq.Circuit(2, 1, (qq.Gate("MEASURE", (1,)), qq.Gate("X", (1,))), ancillas=1)
