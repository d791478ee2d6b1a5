"""Check your own code inside your own test suite. Run: pytest examples/test_my_code.py"""

import pytest

import qudit_qec as qq

GENERATORS = ["X Z Z^-1 X^-1 I", "I X Z Z^-1 X^-1", "X^-1 I X Z Z^-1", "Z^-1 X^-1 I X Z"]


@pytest.fixture(scope="module")
def code():
    return qq.StabilizerCode.from_paulis(GENERATORS, q=3)


def test_the_code_is_what_we_claim_and_corrects_every_single_error(code):
    # Without `expect`, verify tests whatever the decoder guarantees, even nothing.
    report = qq.verify(code, expect="[[5,1,3]]_3", rng=0)
    assert report.verdict == "proven", report


def test_the_code_beats_a_bare_qutrit(code):
    assert qq.correction_fidelity(code, "depolarizing:p=0.05").entanglement_fidelity > 0.95
