"""Check your own code inside your own test suite. Run: pytest examples/test_my_code.py"""

import pytest

import qudit_qec as qq

GENERATORS = ["X Z Z^-1 X^-1 I", "I X Z Z^-1 X^-1", "X^-1 I X Z Z^-1", "Z^-1 X^-1 I X Z"]


@pytest.fixture(scope="module")
def code():
    return qq.StabilizerCode.from_paulis(GENERATORS, q=3)


def test_the_parameters_are_those_that_we_claim(code):
    assert (code.n, code.k, code.distance()) == (5, 1, 3)


def test_every_single_error_is_corrected(code):
    # Say the weight: without it, verify tests whatever the decoder guarantees, even 0.
    report = qq.verify(code, weight=1, exhaustive=True, rng=0)
    assert report.passed, report


def test_the_code_beats_a_bare_qutrit(code):
    assert qq.correction_fidelity(code, "depolarizing:p=0.05").entanglement_fidelity > 0.95
