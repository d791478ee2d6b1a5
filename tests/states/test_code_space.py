import numpy as np
import pytest
import scipy.sparse

import qudit_qec as qq
from tests import twins


@pytest.mark.parametrize("q", twins.FIELDS)
def test_projectors_and_bases_agree_with_qutip(q, rng):
    for _ in range(8):
        code = twins.random_code(q, rng)
        syndrome = rng.integers(code.p, size=len(code.generators))
        space, plain = qq.CodeSpace(code, syndrome=syndrome), twins.projector(code, syndrome)
        assert scipy.sparse.issparse(space.projector())
        assert np.allclose(space.projector().toarray(), plain)
        assert np.allclose(space.basis.conj().T @ space.basis, np.eye(code.dimension))
        assert np.allclose(space.basis @ space.basis.conj().T, plain)
        logical = qq.haar_unitary(code.dimension, rng)[0]
        assert np.allclose(space.encode(logical).vector, space.basis @ logical)
        assert np.allclose(space.decode(space.encode(logical)), logical)


@pytest.mark.parametrize("q", twins.FIELDS)
def test_logical_operators_act_as_shift_and_clock(q, rng):
    for _ in range(4):
        code = twins.random_code(q, rng, rank=1 + (q > 2))
        basis, count = qq.CodeSpace(code).basis, len(code.logical_x)
        for index, pair in enumerate(zip(code.logical_x, code.logical_z, strict=True)):
            for logical, (a, b) in zip(pair, [(1, 0), (0, 1)], strict=True):
                wanted = twins.operator(qq.Pauli.single(count, index, a, b, q=code.p))
                assert np.allclose(twins.operator(logical).full() @ basis, basis @ wanted.full())


def test_the_three_qutrit_code_has_its_three_words():
    basis = qq.CodeSpace(qq.load_code("three-qutrit")).basis
    for column, words in zip(basis.T, ["000 111 222", "012 120 201", "021 102 210"], strict=True):
        wanted = np.zeros(27)
        wanted[[int(word, 3) for word in words.split()]] = 3**-0.5
        assert np.allclose(column, wanted)


def test_a_code_word_is_found_when_the_projector_kills_the_zero_state():
    space = qq.CodeSpace(qq.StabilizerCode.from_paulis(["XX", "YY"], q=2))
    assert np.allclose(space.basis[:, 0], np.array([0, 1, 1, 0]) / np.sqrt(2))
    with pytest.raises(qq.InputError, match="orthogonal"):
        space.project(qq.State.basis("00", q=2))


def test_a_code_without_generators_is_the_whole_space(rng):
    code, state = qq.StabilizerCode([[0, 0, 0, 0]], q=3), qq.State.random(2, 3, rng)
    syndrome, collapsed = qq.measure_syndrome(state, code)
    assert (len(syndrome), code.distance(), qq.syndrome_probabilities(state, code)) == (
        0,
        1,
        pytest.approx(1),
    )
    assert np.allclose(qq.CodeSpace(code).decode(collapsed), state.vector)


def test_knill_laflamme_holds_up_to_the_radius_and_no_further():
    five, shor = (qq.CodeSpace(qq.load_code(name)) for name in ("five-qudit:q=2", "shor"))
    assert np.allclose(five.knill_laflamme(1).matrix, np.eye(16))
    assert (shor.knill_laflamme(1).holds, shor.knill_laflamme(1).degenerate) == (True, True)
    failed = five.knill_laflamme(2)
    assert not failed.holds
    assert not five.code.syndrome(failed.worst[0].inverse() * failed.worst[1]).any()


def test_asserting_knill_laflamme_asks_whether_the_conditions_hold():
    space = qq.CodeSpace("five-qudit:q=2")
    assert space.knill_laflamme(1)
    assert not space.knill_laflamme(2)


def test_knill_laflamme_takes_a_single_error_in_every_form():
    space = qq.CodeSpace("three-qutrit")
    for error in ("X I I", qq.Pauli.from_string("X I I", 3), qq.LocalUnitary(qq.shift(3), (0,))):
        assert np.allclose(space.knill_laflamme(error).overlaps, np.eye(3).reshape(1, 3, 1, 3))


def test_states_outside_the_space_and_bad_amplitudes_are_refused():
    space = qq.CodeSpace(qq.load_code("three-qutrit"))
    with pytest.raises(qq.InputError, match=r"weight 0\.667 outside"):
        space.decode(qq.State.basis("000", q=3))
    with pytest.raises(qq.InputError, match="dimension 3"):
        space.encode([1, 0])
    with pytest.raises(qq.InputError, match="NaN"):
        space.encode([1, np.nan, 0])
    with pytest.raises(qq.MemoryLimitError, match="available"):
        qq.CodeSpace(qq.load_code("bch:q=3,n=80,d=5"))
