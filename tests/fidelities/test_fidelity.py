import math

import numpy as np
import pytest
import qutip

import qudit_qec as qq
from qudit_qec.noise import named
from tests import twins


@pytest.mark.parametrize("engine", ["statevector", "pauli"])
@pytest.mark.parametrize(
    ("noise", "wanted"),
    [
        ("depolarizing:p=0.1", 0.9204918519),
        ("amplitude-damping:gamma=0.1", 0.9771391382),
        ("rotation:theta=0.3", 0.9952319588),
    ],
)
def test_the_five_qubit_code_has_its_known_fidelities(noise, wanted, engine):
    result = qq.correction_fidelity(qq.load_code("five-qudit:q=2"), noise, engine=engine)
    assert result.exact
    assert result.entanglement_fidelity == pytest.approx(wanted, abs=1e-10)
    assert result.average_fidelity == pytest.approx((2 * wanted + 1) / 3, abs=1e-10)


@pytest.mark.parametrize(
    ("name", "noise"),
    [
        ("mds:q=3,n=5,d=3", "amplitude-damping:gamma=0.2"),
        ("five-qudit:q=3", "biased:p=0.2,eta=3"),
        ("five-qudit:q=3", "rotation:theta=0.4"),
        ("mds:q=4,n=5,d=3", "amplitude-damping:gamma=0.1"),
        ("mds:q=4,n=3,d=2", "depolarizing:p=0.2"),
        ("mds:q=2,n=4,d=2", "shift:p=0.2"),
    ],
)
def test_exact_and_sampled_results_agree_with_qutip_density_matrices(name, noise):
    code = qq.load_code(name)
    basis, tensor = twins.logical_channel(
        code, qq.decoder_for(code), qq.channel(noise).kraus(code.q)
    )
    wanted = np.einsum("ijij", tensor).real / code.dimension**2
    turn = qq.CodeSpace(code).basis.conj().T @ basis  # from the twin's logical basis to ours
    rho = qutip.rand_dm(code.dimension, seed=0).full()
    image = turn @ np.einsum("abij,ij", tensor, turn.conj().T @ rho @ turn) @ turn.conj().T
    for engine in ("auto", "statevector"):
        result = qq.correction_fidelity(code, noise, engine=engine)
        assert result.entanglement_fidelity == pytest.approx(wanted, abs=1e-9)
        channel = result.logical_channel()
        assert np.allclose(channel(qutip.Qobj(rho, dims=channel.dims[1])).full(), image, atol=1e-9)
        sample = qq.correction_fidelity(code, noise, engine=engine, shots=3000, rng=0)
        assert not sample.exact
        assert sample.interval[0] <= wanted <= sample.interval[1] < sample.interval[0] + 0.07


@pytest.mark.parametrize("name", ["shor", "mds:q=3,n=5,d=3", "five-qudit:q=3", "mds:q=4,n=5,d=3"])
@pytest.mark.parametrize(("weight", "environment"), [(1, 2), (2, 1), (2, 3), (3, 1)])
def test_the_two_engines_agree_within_and_past_the_radius(name, weight, environment, rng):
    code = qq.load_code(name)
    sites = [1, 0, 2][:weight] if name == "shor" else rng.permutation(code.n)[:weight]
    error = qq.random_unitary(code.n, code.q, sites=sites, environment=environment, rng=rng)
    first, second = (
        qq.correction_fidelity(code, error, engine=e) for e in ("statevector", "pauli")
    )
    assert (first.method, second.method) == ("density matrix", "pauli expansion")
    assert first.entanglement_fidelity == pytest.approx(second.entanglement_fidelity, abs=1e-10)
    assert first.leakage == pytest.approx(second.leakage, abs=1e-10)
    assert (first.entanglement_fidelity > 1 - 1e-10) == (weight == 1)


@pytest.mark.parametrize("q", twins.FIELDS)
def test_the_engines_agree_on_degenerate_codes_with_signs(q, rng):
    for _ in range(6):
        code = twins.random_code(q, rng, rank=4 if q in (2, 4, 8) else 3 if q != 5 else 2)
        for noise in (
            qq.random_unitary(code.n, q, 2, rng=rng),
            ["dephasing:p=0.2", "erasure:p=0.3,sites=1"],
        ):
            first, second = (
                qq.correction_fidelity(code, noise, engine=e) for e in ("statevector", "pauli")
            )
            assert first.entanglement_fidelity == pytest.approx(
                second.entanglement_fidelity, abs=1e-10
            )


def test_degenerate_terms_interfere():
    # Z0 and Z1 act alike on Shor's code, so opposite rotations cancel and equal ones add.
    shor, idle = qq.load_code("shor"), type("Idle", (), {"radius": 0, "decode": lambda *_: None})()
    for angle, wanted in ((-0.7, 1), (0.7, math.cos(0.7) ** 2)):
        noise = ["rotation:theta=0.7,sites=0", f"rotation:theta={angle},sites=1"]
        result = qq.correction_fidelity(shor, noise, decoder=idle, engine="pauli")
        assert result.entanglement_fidelity == pytest.approx(wanted, abs=1e-12)


def test_a_code_of_hundreds_of_qudits_gets_exact_results():
    code = qq.load_code("hamming:q=4,r=3")
    result = qq.correction_fidelity(code, "depolarizing:p=0.1,sites=0+100")
    assert (code.n, result.method) == (273, "pauli expansion")
    assert result.entanglement_fidelity == pytest.approx(1 - 0.1**2, abs=1e-12)
    with pytest.raises(qq.LimitError, match="1,048,576 terms"):
        qq.correction_fidelity(code, "rotation:theta=0.1", engine="pauli")


@pytest.mark.parametrize("engine", ["statevector", "pauli"])
def test_erasures_and_readout_have_their_closed_forms(engine):
    code = qq.load_code("three-qutrit")
    # Two or three erasures are declared failures, after which the state is intact with chance 1/81.
    wanted = 0.8**3 + 3 * 0.2 * 0.8**2 + 3 * 0.2**2 * 0.8 / 81 + 0.2**3 / 81
    result = qq.correction_fidelity(code, "erasure:p=0.2", engine=engine)
    assert result.entanglement_fidelity == pytest.approx(wanted)
    vote, perfect = 3 * 0.1**2 * 0.9 + 0.1**3, qq.load_code("five-qudit:q=2")
    noise = ["depolarizing:p=0.1", "readout:p=0.1,repeats=3"]
    wanted = 0.9204918519 * (1 - vote) ** 4
    assert qq.correction_fidelity(
        perfect, noise, engine=engine
    ).entanglement_fidelity == pytest.approx(wanted)
    low, high = qq.correction_fidelity(perfect, noise, engine=engine, shots=4000, rng=0).interval
    assert low < wanted < high


def test_a_larger_code_gets_trajectories_with_an_interval():
    result = qq.correction_fidelity(
        qq.load_code("cyclic:q=2,n=13,zeros=1"), "amplitude-damping:gamma=0.02", rng=0
    )
    assert (result.method, result.exact, result.confidence) == ("trajectories", False, 0.99)
    assert 0.99 < result.interval[0] <= result.entanglement_fidelity <= result.interval[1]
    with pytest.raises(qq.LimitError, match="trajectories"):
        result.logical_channel()


def test_one_channel_object_that_acts_five_times_is_sampled_as_five():
    steane, noise = qq.load_code("steane"), [qq.channel("dephasing:p=0.1")] * 5
    assert qq.correction_fidelity(steane, noise).entanglement_fidelity == pytest.approx(
        0.53063, abs=5e-6
    )
    low, high = qq.correction_fidelity(steane, noise, shots=1e5, rng=0).interval
    assert low < 0.53063 < high < low + 0.01


class Guesser:
    """The table's answer, but with some probability times a logical operator."""

    radius = 0

    def __init__(self, code, chance, spoiler):
        self.table, self.chance, self.spoiler = qq.decoder_for(code), chance, spoiler
        self.rng = np.random.default_rng(0)

    def decode(self, syndrome, erasures):
        found = self.table.decode(syndrome, erasures)
        return found * self.spoiler if self.rng.random() < self.chance else found


@pytest.mark.parametrize(
    ("noise", "chance"),
    [("shift:p=0", 0.5), ("shift:p=0", 0.02), ("rotation:theta=0,sites=0", 0.5)],
)
def test_a_decoder_that_answers_at_random_is_sampled_shot_by_shot(noise, chance):
    code = qq.load_code("five-qudit:q=2")
    guesser = Guesser(code, chance, code.logical_x[0])
    with pytest.warns(qq.QuditQECWarning, match="different ways"):
        result = qq.correction_fidelity(code, noise, decoder=guesser, rng=0)
    assert not result.exact
    assert result.interval[0] < 1 - chance < result.interval[1] < result.interval[0] + 0.07


def test_answers_that_vary_only_by_a_stabilizer_are_still_summed_exactly():
    code = qq.load_code("five-qudit:q=2")
    guesser = Guesser(code, 0.5, code.generators[0])
    result = qq.correction_fidelity(code, "depolarizing:p=0.1", decoder=guesser)
    assert (result.exact, round(result.entanglement_fidelity, 10)) == (True, 0.9204918519)


def test_too_many_kraus_operators_are_refused_before_any_is_built(monkeypatch):
    monkeypatch.delattr(named.AmplitudeDamping, "kraus")
    monkeypatch.delattr(qq.Channel, "kraus")
    with pytest.raises(MemoryError, match="a round on"):
        qq.correction_fidelity(
            qq.load_code("five-qudit:q=1021"), "amplitude-damping:gamma=0.01,sites=0"
        )


@pytest.mark.parametrize(
    ("name", "noise", "options", "method"),
    [
        ("steane", "shift:p=0.1", {}, "pauli distribution"),
        ("steane", "shift:p=0.1", {"engine": "statevector"}, "density matrix"),
        ("steane", "rotation:theta=0.1,sites=0", {}, "density matrix"),
        ("steane", "rotation:theta=0.1,sites=0", {"engine": "pauli"}, "pauli expansion"),
        ("golay:q=2", "rotation:theta=0.1,sites=0", {}, "pauli expansion"),
        ("steane", "shift:p=0.1", {"shots": 5}, "pauli sampling"),
        ("steane", "shift:p=0.1", {"shots": 5, "engine": "statevector"}, "trajectories"),
        ("steane", "rotation:theta=0.1", {"shots": 5}, "trajectories"),
    ],
)
def test_the_first_method_that_applies_and_is_allowed_is_taken(name, noise, options, method):
    assert qq.correction_fidelity(name, noise, rng=0, **options).method == method


def test_the_pauli_engine_refuses_a_readout_beside_noise_that_is_not_pauli():
    with pytest.raises(qq.LimitError, match="Pauli noise only"):
        qq.correction_fidelity(
            "steane", ["rotation:theta=0.1,sites=0", "readout:p=0.1"], engine="pauli"
        )
