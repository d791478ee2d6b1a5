import pytest

import qudit_qec as qq

HOSTILE = "<img src=x onerror=alert(1)> $x$ \x1b[31m"


def test_users_text_stays_text():
    code = qq.load_code("steane")
    code.name = HOSTILE
    results = [code, qq.info(code), qq.verify(code), qq.sweep(code, "shift", [0.1], shots=10)]
    for result in results:
        assert "&lt;img" in result._repr_html_()
        assert "<img" not in result._repr_html_()
        assert "\x1b" not in str(result) + repr(result) + result._repr_html_()


def test_paulis_and_states_show_as_mathematics():
    pauli = qq.Pauli([1, 0, 2], [0, 0, 1], q=3, phase=2)
    assert pauli._repr_latex_() == r"$\lambda^{2}\,X \otimes I \otimes X^{2}Z$"
    state = qq.State([1, 0, 0, -1], q=2)
    assert state._repr_latex_() == r"$0.707\,|00\rangle$ ${}-0.707\,|11\rangle$"


def test_large_objects_are_cut_short_and_compute_nothing():
    code = qq.load_code("bch:q=2,n=255,d=9")
    assert len(code._repr_html_()) < 5000
    assert code.parameters == "[[255,207]]_2"  # no distance was computed on the way
    assert len(qq.State.random(12, 3, rng=0)._repr_latex_()) < 900
    assert len(qq.random_pauli(500, 3, 400, rng=0)._repr_latex_()) < 500
    assert len(qq.encoder_circuit(code)._repr_html_()) < 300


@pytest.mark.parametrize(("n", "q"), [(1, 3), (3, 2), (2, 9), (30, 4), (30, 5)])
def test_the_repr_of_a_pauli_rebuilds_it(n, q, rng):
    for _ in range(20):
        pauli = qq.Pauli(rng.integers(q, size=n), rng.integers(q, size=n), q, phase=rng.integers(4))
        assert eval(repr(pauli), {"Pauli": qq.Pauli}) == pauli
