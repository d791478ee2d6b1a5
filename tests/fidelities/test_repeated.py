"""Rounds in a row, and density matrices as the logical input."""

import itertools
from functools import reduce

import numpy as np
import pytest
import qutip

import qudit_qec as qq
from tests import twins


def plain_rounds(code, kraus, rounds, misreading=0.0, final_round=False):
    """The logical channel from dense projectors and recoveries, on whole density matrices."""
    decoder = qq.decoder_for(code, "table")
    syndromes = list(itertools.product(range(code.p), repeat=len(code.generators)))
    projectors = {s: twins.projector(code, s) for s in syndromes}
    undo = {}
    for reading in syndromes:
        try:
            undo[reading] = twins.operator(decoder.decode(reading)).dag().full()
        except qq.DecodingFailure:
            undo[reading] = np.eye(code.q**code.n)
    noise = [reduce(np.kron, choice) for choice in itertools.product(kraus, repeat=code.n)]

    def corrected(rho, wrong):
        total = 0
        for s, reading in itertools.product(syndromes, syndromes):
            chance = np.prod(np.where(np.equal(s, reading), 1 - wrong, wrong / (code.p - 1)))
            step = undo[reading] @ projectors[s]
            total = total + (chance * step @ rho @ step.conj().T if chance else 0)
        return total

    basis = qq.CodeSpace(code).basis
    columns = []
    for j, i in itertools.product(range(code.dimension), repeat=2):
        rho = np.outer(basis[:, i], basis[:, j].conj())
        for _ in range(rounds):
            rho = corrected(sum(k @ rho @ k.conj().T for k in noise), misreading)
        rho = corrected(rho, 0) if final_round else rho
        columns.append((basis.conj().T @ rho @ basis).ravel("F"))
    return np.array(columns).T


@pytest.mark.parametrize("final_round", [False, True])
@pytest.mark.parametrize("misreading", [0, 0.1])
@pytest.mark.parametrize(
    "noise", ["biased:p=0.2,eta=2", "amplitude-damping:gamma=0.3", "rotation:theta=0.5"]
)
@pytest.mark.parametrize("q", [2, 3])
def test_three_rounds_are_those_of_dense_matrices(q, noise, misreading, final_round, rng):
    n = 3 if q == 2 else 2
    code = twins.random_code(q, rng, n=n, rank=n - 1)
    expected = plain_rounds(code, qq.channel(noise).kraus(q), 3, misreading, final_round)
    parts = [noise, f"readout:p={misreading}"] if misreading else noise
    for engine in ("auto", "statevector"):
        result = qq.correction_fidelity(
            code, parts, decoder="table", rounds=3, final_round=final_round, engine=engine
        )
        assert result.exact
        assert np.allclose(result.logical_channel().full(), expected)


def test_logical_flips_of_five_rounds_add_up_as_in_the_textbook():
    result = qq.correction_fidelity("repetition:q=2,n=3", "shift:p=0.1", rounds=5)
    assert result.entanglement_fidelity == pytest.approx((1 + (1 - 2 * 0.028) ** 5) / 2)


def test_a_coherent_error_grows_with_the_square_of_the_rounds():
    # The bit-flip code does not see a rotation about Z, so its three angles add up in each round.
    result = qq.correction_fidelity("repetition:q=2,n=3", "rotation:theta=0.02", rounds=10)
    assert result.entanglement_fidelity == pytest.approx(np.cos(10 * 3 * 0.02 / 2) ** 2)


@pytest.mark.parametrize("engine", ["pauli", "statevector"])
@pytest.mark.parametrize("final_round", [False, True])
def test_samples_go_on_after_a_failure_as_the_exact_sum_does(engine, final_round):
    noise = ["depolarizing:p=0.1", "erasure:p=0.1,sites=0+1", "readout:p=0.05"]
    arguments = {"decoder": "berlekamp-massey", "rounds": 3, "final_round": final_round}
    exact = qq.correction_fidelity("mds:q=3,n=4,d=2", noise, **arguments)
    shots = 20_000 if engine == "pauli" else 700
    sample = qq.correction_fidelity(
        "mds:q=3,n=4,d=2", noise, shots=shots, engine=engine, rng=0, **arguments
    )
    assert exact.exact
    assert sample.interval[0] < exact.entanglement_fidelity < sample.interval[1]
    assert sample.leakage == pytest.approx(exact.leakage, abs=0.06)


def test_rounds_of_petz_compose():
    noise = "amplitude-damping:gamma=0.1"
    once = qq.correction_fidelity("leung", noise).logical_channel()
    assert qq.correction_fidelity("leung", noise, rounds=4).logical_channel() == once**4


@pytest.mark.parametrize("name", ["steane", "words"])
def test_a_round_goes_on_from_one_that_failed(name):
    code = qq.load_code("steane")
    code = qq.SubspaceCode(qq.code_words(code)) if name == "words" else code
    first = qq.correction_round(code, "X0 Z1 Z2", rng=0)
    assert first.outcome != "corrected"
    # What was applied in all is undone by hand, so the next round finds the first state again.
    undone = first.found if first.found is not None else "I0"
    second = qq.correction_round(code, [str(undone), "X0 Z1 Z2"], state=first, rng=0)
    assert second.outcome == "corrected"
    assert np.array_equal(second.encoded.vector, first.encoded.vector)


def test_a_coherent_error_is_carried_from_round_to_round():
    played = None
    for _ in range(4):
        played = qq.correction_round(
            "repetition:q=2,n=3", "rotation:theta=0.1", state=played or [1, 1]
        )
    assert played.fidelity == pytest.approx(np.cos(4 * 3 * 0.1 / 2) ** 2)
    lost = qq.correction_round("steane", keep_states=False)
    with pytest.raises(qq.InputError, match="keep_states=True"):
        qq.correction_round("steane", state=lost)


@pytest.mark.parametrize("form", [np.array, qutip.Qobj, list])
@pytest.mark.parametrize("name", ["repetition:q=2,n=3", "leung"])
def test_a_density_matrix_is_encoded_as_its_purification(name, form):
    rho = [[0.7, 0.1j], [-0.1j, 0.3]]
    code = qq.load_code(name)
    space = code if name == "leung" else qq.CodeSpace(code)
    state = space.encode(form(rho))
    assert np.allclose(state.reduced(), space.basis @ rho @ space.basis.conj().T)
    logical_z = "Z I I" if code.n == 3 else "Z I Z I"
    played = qq.correction_round(code, logical_z, state=form(rho), rng=0)
    assert played.fidelity == pytest.approx((0.7 - 0.3) ** 2)  # |tr ρZ|²


@pytest.mark.parametrize(
    ("rho", "message"),
    [
        ([[1, 1], [0, 1]], "not Hermitian"),
        ([[1, 2], [2, 1]], "not positive"),
        (np.eye(3), "3 rows"),
    ],
)
def test_what_is_no_density_matrix_of_the_logical_state_is_refused(rho, message):
    with pytest.raises(qq.InputError, match=message):
        qq.correction_round("steane", state=rho)


@pytest.mark.parametrize("code", ["repetition", qq.SubspaceCode(["|000>", "|111>"], q=2)])
def test_detection_stays_precise_when_little_is_kept(code):
    # A round keeps 0.9³ + 0.1³, and multiplies the logical Z by 0.9³ − 0.1³.
    result = qq.correction_fidelity(code, "shift:p=0.1", decoder="detect", rounds=85)
    assert result.acceptance == pytest.approx(0.73**85, rel=1e-10, abs=0)
    assert result.entanglement_fidelity == pytest.approx((1 + (0.728 / 0.73) ** 85) / 2, rel=1e-10)
