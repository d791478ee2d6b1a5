"""Faults of the package itself, planted one at a time. None may pass."""

import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.codes.distance.bounds import Designed
from qudit_qec.errors import SelfCheckError
from qudit_qec.rounds import expansion, tracking
from qudit_qec.rounds import round as rounds
from qudit_qec.states import branches
from qudit_qec.states.amplitudes import Amplitudes
from qudit_qec.states.folding import Folding
from qudit_qec.states.state import with_data
from qudit_qec.verification import controls, round_checks, space_checks
from tests.verification.lines import BOTH_ENGINES, check


def assert_caught(words, name="five-qudit:q=3", **arguments):
    report = qq.verify(name, rng=0, trials=3, **arguments)
    assert (report.passed, report.verdict) == (False, "failed")
    assert words in check(report, "controls").detail
    assert "a fault of qudit_qec" in report.notes[-1]


def test_unitary_errors_that_are_never_applied(monkeypatch):
    monkeypatch.setattr(qq.State, "_after_local_unitary", lambda self, unitary: self)
    assert_caught("a random unitary leaves the state as it was")


def test_unitary_errors_that_are_never_drawn(monkeypatch):
    monkeypatch.setattr(round_checks, "random_circuit", lambda *_: ())
    assert_caught("a random unitary leaves the state as it was")


def test_unitary_errors_whose_matrix_does_nothing(monkeypatch):
    monkeypatch.setattr(Amplitudes, "after_matrix", lambda self, matrix, axes: self.data.copy())
    assert_caught("a random unitary leaves the state as it was")


def test_unitary_errors_that_are_never_expanded(monkeypatch):
    monkeypatch.setattr(controls, "kraus_of", lambda error: np.eye(3, dtype=complex)[None])
    assert_caught("an expanded unitary does no harm", engine="pauli")


def test_pauli_errors_that_are_never_applied(monkeypatch):
    monkeypatch.setattr(
        qq.State, "_after_pauli", lambda self, *_: with_data(self, self.raw.data * 1)
    )
    assert_caught("a logical operator passes on a state vector")


@pytest.mark.parametrize("name", ["five-qudit:q=3", "mds:q=3,n=4,d=3", "repetition:q=2,n=3"])
def test_a_fidelity_that_is_always_1(name, monkeypatch):
    monkeypatch.setattr(rounds, "fidelity", lambda first, second: 1.0)
    assert_caught("a round with no recovery passes on a state vector", name)


def test_a_fidelity_that_is_blind_to_logical_errors(monkeypatch):
    space = qq.CodeSpace("five-qudit:q=3")
    monkeypatch.setattr(rounds, "fidelity", lambda first, second: space.probability(second))
    assert_caught("a logical operator passes on a state vector")


@BOTH_ENGINES
def test_tracking_that_always_restores(engine, monkeypatch):
    monkeypatch.setattr(tracking, "undone", lambda code, errors, _: np.ones(len(errors), bool))
    assert_caught("a logical operator passes when it is tracked", engine=engine)


def test_a_state_that_grows_in_the_measurement(monkeypatch):
    right = Folding.measure

    def growing(*arguments):
        syndrome, collapsed = right(*arguments)
        return syndrome, collapsed * (1 + 1e-6)

    monkeypatch.setattr(Folding, "measure", growing)
    assert_caught("a recovered state does not have the norm 1")


def test_a_state_that_grows_under_an_error(monkeypatch):
    right = Amplitudes.after_matrix
    monkeypatch.setattr(Amplitudes, "after_matrix", lambda *arguments: 1.001 * right(*arguments))
    assert_caught("a damaged state does not have the norm 1")


def test_an_expansion_that_grows(monkeypatch):
    right = expansion.pauli_coefficients
    monkeypatch.setattr(expansion, "pauli_coefficients", lambda *given: 1.001 * right(*given))
    assert_caught("an expanded unitary does not have the norm 1", engine="pauli")


def test_branches_that_grow(monkeypatch):
    right = Folding.branches
    monkeypatch.setattr(Folding, "branches", lambda *arguments: 1.001 * right(*arguments))
    assert_caught("the sum of the branches does not have the norm 1")


def test_a_superposition_that_lacks_the_heaviest_errors(monkeypatch):
    right = branches.add_every_error
    monkeypatch.setattr(branches, "add_every_error", lambda raw, t, *rest: right(raw, t - 1, *rest))
    assert_caught("a branch passes with no recovery", "cyclic:q=2,n=13,zeros=1", erasures=0)


def test_a_comparison_of_branches_that_always_passes(monkeypatch):
    right = branches.Branches.compare
    monkeypatch.setattr(
        branches.Branches, "compare", lambda *given: (right(*given)[0], 0 * right(*given)[1])
    )
    assert_caught("a branch passes with a logical operator")


def test_a_comparison_of_branches_that_always_fails_is_not_blamed_on_the_decoder(monkeypatch):
    right = branches.Branches.compare
    monkeypatch.setattr(branches.Branches, "compare", lambda *given: (right(*given)[0],) * 2)
    assert_caught("a branch fails, and none of its errors")


def test_knill_laflamme_on_a_state_without_errors(monkeypatch):
    monkeypatch.setattr(space_checks, "add_every_error", lambda *_, **__: None)
    assert_caught("Knill–Laflamme holds at the weight of a logical operator")


def test_the_command_exits_with_3_and_not_with_1(cli, monkeypatch):
    monkeypatch.setattr(rounds, "fidelity", lambda first, second: 1.0)
    status, out, _ = cli("verify", "steane")
    assert (status, "PASSED" in out) == (3, False)


@pytest.mark.parametrize(
    ("name", "d"), [("steane", 3), ("bch:q=2,n=63,d=5", 5), ("bch:q=2,n=255,d=5", 5)]
)
def test_a_lower_bound_above_an_upper_one(name, d, cli, monkeypatch):
    kind = type(qq.load_code(name))
    monkeypatch.setattr(kind, "_designed", lambda self, kind: Designed(1, d + 2))
    message = f"d ≥ {d + 2} by .*, and yet d ≤ .*a fault of qudit_qec"
    for ask in (qq.info, qq.verify, lambda name: qq.load_code(name).distance()):
        with pytest.raises(SelfCheckError, match=message):
            ask(name)
    status, _, error = cli("info", name)
    assert (status, "a fault of qudit_qec" in error) == (3, True)


def test_a_guarantee_of_ours_above_the_weight_of_a_logical_operator(monkeypatch):
    boastful = qq.decoder_for("steane")
    boastful.designed_distance = 4
    monkeypatch.setattr("qudit_qec.rounds.decoders.by_method", lambda code, method: boastful)
    with pytest.raises(SelfCheckError, match="the guarantee of berlekamp-massey, and yet d ≤ 3"):
        qq.verify("steane")
