"""What one function takes as a code, a state, a Pauli or a noise, all take."""

import inspect
import pydoc
import typing

import numpy as np
import pytest
import qutip

import qudit_qec as qq

NAME = "five-qudit:q=2"
CODE = qq.load_code(NAME)
STATE = qq.CodeSpace(CODE).random_state(0)
X, Z = np.array([[0, 1], [1, 0]]), np.diag([1, -1])

WITH_A_CODE = {
    "CodeSpace": lambda code: qq.CodeSpace(code).basis.tolist(),
    "correction_fidelity": lambda code: qq.correction_fidelity(code, "shift:p=0.1").to_dict(),
    "correction_round": lambda code: str(qq.correction_round(code, rng=0)),
    "decoder_for": lambda code: repr(qq.decoder_for(code)),
    "encoder_circuit": lambda code: qq.encoder_circuit(code).gates,
    "format_code": qq.format_code,
    "info": lambda code: qq.info(code).to_dict(),
    "measure_syndrome": lambda code: qq.measure_syndrome(STATE.apply("X0"), code)[0].tolist(),
    "round_memory": qq.round_memory,
    "sweep": lambda code: qq.sweep(code, "shift", [0.1], shots=99).points[0].errors,
    "syndrome_circuit": lambda code: qq.syndrome_circuit(code).gates,
    "syndrome_probabilities": lambda code: qq.syndrome_probabilities(STATE, code).tolist(),
    "verify": lambda code: qq.verify(code, trials=1, rng=0).to_dict(),
}


@pytest.mark.parametrize("function", WITH_A_CODE)
def test_a_name_and_a_path_stand_for_their_code(function, tmp_path):
    call, path = WITH_A_CODE[function], tmp_path / "code.json"
    qq.save_code(NAME, path)
    assert call(NAME) == call(path) == call(CODE)
    with pytest.raises(qq.InputError, match="a name or a path, not a int"):
        call(5)


@pytest.mark.parametrize("form", [qq.State.to_qobj, np.array, lambda state: state.vector.tolist()])
def test_a_ket_and_plain_amplitudes_stand_for_their_state(form):
    damaged = STATE.apply("I X I I I")
    wanted = CODE.syndrome("X1").tolist()
    assert qq.measure_syndrome(form(damaged), CODE)[0].tolist() == wanted
    assert qq.syndrome_probabilities(form(damaged), CODE)[tuple(wanted)] == pytest.approx(1)
    assert qq.syndrome_circuit(CODE).run(form(damaged))[0].tolist() == wanted
    assert qq.CodeSpace(CODE).probability(form(damaged)) == pytest.approx(0)
    assert qq.fidelity(form(STATE), STATE) == qq.fidelity(STATE, form(STATE)) == pytest.approx(1)
    played = qq.correction_round(CODE, state=form(STATE), rng=0)
    assert played.encoded.vector == pytest.approx(STATE.vector)
    with pytest.raises(qq.InputError, match="outside the code space"):
        qq.correction_round(CODE, state=form(damaged))


def test_plain_amplitudes_are_refused_where_nothing_says_q():
    with pytest.raises(qq.InputError, match=r"State\(vector, q\)"):
        qq.fidelity([1, 0, 0, 0], [0, 1, 0, 0])


def test_a_string_stands_for_its_pauli():
    code = qq.load_code(["XZZXI", "IXZZX", "XIXZZ", "ZXIXZ"], q=2)
    assert code.syndrome("XIIII").tolist() == code.syndrome("X0").tolist() == [0, 0, 0, 1]
    assert code.equivalent("XZIII", "IIZXI")
    assert not code.equivalent("XXXXX", "IIIII")
    assert not qq.Pauli.from_string("XI", 2).commutes_with("ZZ")
    assert qq.State.basis("01", 2).expectation("ZZ") == -1
    assert str(qq.State.basis("00", 2).apply("X", sites=[1])) == str(qq.State.basis("01", 2))
    with pytest.raises(qq.InputError, match="has 2 sites, but n is 5"):
        code.syndrome("XX")


@pytest.mark.parametrize(
    ("noise", "fidelity"),
    [
        ("shift:p=1,sites=2", 1),
        ("X2", 1),
        ("-iIIYII", 1),
        ("XXXXX", 0),
        (["X0", "shift:p=1,sites=1+2+3+4"], 0),
        (qq.Pauli.from_string("ZZZZZ", 2), 0),
        (qq.LocalUnitary((X + Z) / np.sqrt(2), [3]), 1),
        ([X], 0),
        (qutip.to_super(qutip.sigmaz()), 0),
        ("erasure:p=1,sites=0+4", 1),
    ],
)
def test_a_round_takes_every_noise_that_a_fidelity_takes(noise, fidelity):
    pair = qq.CodeSpace(CODE).entangled_state()
    assert qq.correction_fidelity(CODE, noise).entanglement_fidelity == pytest.approx(fidelity)
    assert qq.correction_round(CODE, noise, state=pair, rng=0).fidelity == pytest.approx(fidelity)


def test_help_shows_the_unions_by_name():
    shown = pydoc.render_doc(qq.correction_round)
    assert all(name in shown for name in ("CodeLike", "NoiseLike", "StateLike", "DecoderLike"))


@pytest.mark.parametrize("name", ["verify", "correction_round", "correction_fidelity", "sweep"])
def test_the_annotations_can_be_evaluated(name):
    function = getattr(qq, name)
    assert typing.get_type_hints(function).keys() > inspect.signature(function).parameters.keys()
