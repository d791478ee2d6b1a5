import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.runtime import memory
from tests.peaks import traced_peak
from tests.scripted import Scripted


def test_a_decoder_is_given_the_syndrome_and_the_erased_sites_only():
    code = qq.load_code("three-qutrit")
    spy, error = Scripted(lambda s: None), qq.Pauli.from_string("I X I", 3)
    played = qq.correction_round(code, error, erasures=[1], decoder=spy, rng=0)
    assert [(s.tolist(), e) for s, e in spy.seen] == [([0, 2], (1,))]
    assert (played.outcome, played.recovered) == ("declared failure", played.measured)


@pytest.mark.parametrize("site", range(3))
def test_the_three_qutrit_code_recovers_from_any_one_erased_site(site, rng):
    code = qq.load_code("three-qutrit")
    error = qq.random_unitary(3, 3, sites=[site], environment=3, rng=rng)
    played = qq.correction_round(
        code, error, erasures=[site], state=qq.CodeSpace(code).entangled_state(), rng=rng
    )
    assert qq.fidelity(played.encoded, played.damaged) < 0.9
    assert played.fidelity >= 1 - 1e-10
    assert not qq.verify(code, erasures=2, rng=0)


def test_measurement_disentangles_the_environment(rng):
    error = qq.random_unitary(5, 3, 1, environment=3, rng=rng)
    played = qq.correction_round(qq.load_code("five-qudit:q=3"), error, rng=rng)
    assert played.damaged.environment_entropy() > 0.5
    assert played.measured.environment_entropy() < 1e-9


def test_a_round_that_was_estimated_to_fit_is_not_refused_halfway(monkeypatch):
    import tracemalloc

    code = qq.load_code("cyclic:q=3,n=13,zeros=1+2")
    qq.correction_round(code, rng=0, keep_states=False)
    total = 1.02 * qq.round_memory(code)
    monkeypatch.setattr(memory, "_NOT_WORTH_ASKING", 0)
    monkeypatch.setattr(
        memory, "available_bytes", lambda: int(total - tracemalloc.get_traced_memory()[0])
    )
    tracemalloc.start()
    try:
        assert qq.correction_round(code, rng=0, keep_states=False).outcome == "corrected"
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("environment", [1, 2])
@pytest.mark.parametrize(
    "name", ["cyclic:q=3,n=13,zeros=1+2", "iceberg:q=2,n=18", "shor:q=4", "mds:q=9,n=6,d=3"]
)
def test_the_memory_estimate_is_the_peak_of_a_round(name, environment):
    code = qq.load_code(name)
    error = qq.random_unitary(code.n, code.q, 1, environment=environment, rng=0)
    peak = traced_peak(lambda: qq.correction_round(code, error, rng=0, keep_states=False))
    assert peak == pytest.approx(qq.round_memory(code, environment), rel=0.02, abs=2e5)


def test_a_round_on_nine_sites_of_nine_levels_holds_less_than_2_4_states():
    assert qq.round_memory("mds:q=9,n=9,d=5") < 2.4 * 16 * 9**9


def test_an_erasure_channel_tells_the_decoder_which_sites_it_hit():
    played = [qq.correction_round("three-qutrit", "erasure:p=0.3", rng=seed) for seed in range(400)]
    for one in played:
        assert set(one.errors[0].support) <= set(one.erasures)
        assert one.outcome == "corrected" or len(one.erasures) > 1
    assert np.mean([len(one.erasures) for one in played]) == pytest.approx(3 * 0.3, abs=0.15)


def test_a_readout_that_is_always_wrong_flips_every_bit_that_the_decoder_sees():
    spy = Scripted(lambda s: None)
    played = qq.correction_round("steane", "readout:p=1", decoder=spy, rng=0)
    assert spy.seen[0][0].tolist() == played.syndrome.tolist() == [1] * 6


def test_rounds_under_a_named_noise_succeed_as_often_as_the_textbook_says():
    code = qq.load_code(["ZZI", "IZZ"], q=2)
    decoder, zero = qq.decoder_for(code), [1, 0]
    rounds = [
        qq.correction_round(code, "shift:p=0.3", state=zero, decoder=decoder, rng=seed)
        for seed in range(1500)
    ]
    majority_is_right = 0.7**3 + 3 * 0.3 * 0.7**2
    assert np.mean([one.fidelity for one in rounds]) == pytest.approx(majority_is_right, abs=0.04)
