import itertools

import numpy as np
import pytest

import qudit_qec as qq
from tests import twins


def by_hand(code, decoder, p, misread):
    """Every depolarizing error with every reading, through both rounds."""
    vectors, symbols, syndromes, cosets = twins.all_errors(code)
    chances = np.where(symbols > 0, p / (code.q**2 - 1), 1 - p).prod(axis=1)
    places = code.p ** np.arange(vectors.shape[1])[::-1]
    readings = np.array(list(itertools.product(range(code.p), repeat=syndromes.shape[1])))
    answers = np.zeros((len(readings), vectors.shape[1]), int)
    for answer, reading in zip(answers, readings, strict=True):
        try:
            answer[:] = decoder.decode(reading).vector
        except qq.DecodingFailure:
            continue
    total = 0
    for reading, answer in zip(readings, answers, strict=True):
        read_so = np.where(syndromes == reading, 1 - misread, misread / (code.p - 1)).prod(axis=1)
        left = (vectors - answer) % code.p
        second = syndromes[left @ places] @ places[-len(reading) :]
        end = (left - answers[second] * (second > 0)[:, None]) % code.p
        total += (chances * read_so)[cosets[end @ places] == 0].sum()
    return total


@pytest.mark.parametrize(
    ("name", "method"),
    [
        ("five-qudit:q=2", "table"),
        ("mds:q=3,n=4,d=3", "berlekamp-massey"),
        ("three-qutrit", "berlekamp-massey"),
        ("iceberg:q=4,n=3", "table"),
        ("steane", "auto"),
    ],
)
def test_every_method_agrees_with_both_rounds_played_by_hand(name, method):
    code = qq.load_code(name)
    decoder = qq.decoder_for(code, method)
    wanted = by_hand(code, decoder, 0.1, 0.15)
    noise = ["depolarizing:p=0.1", "readout:p=0.15"]
    for engine, shots in (("pauli", 40_000), ("statevector", 1500)):
        options = {"decoder": decoder, "final_round": True, "engine": engine}
        exact = qq.correction_fidelity(code, noise, **options)
        assert (exact.exact, exact.final_round) == (True, True)
        assert exact.entanglement_fidelity == pytest.approx(wanted, abs=1e-12)
        sample = qq.correction_fidelity(
            code, noise, shots=shots, confidence=0.9999, rng=0, **options
        )
        assert sample.interval[0] < wanted < sample.interval[1]


def test_a_misread_syndrome_alone_does_not_lose_the_state(cli):
    _, plain, _ = cli("fidelity", "five-qudit", "--noise", "readout:p=0.1", "--json")
    assert plain["entanglement_fidelity"] == pytest.approx(0.9**4)
    assert "--final-round" in plain["notes"][0]
    _, final, _ = cli(
        "fidelity", "five-qudit", "--noise", "readout:p=0.1", "--final-round", "--json"
    )
    assert (final["entanglement_fidelity"], final["notes"]) == (pytest.approx(1), [])


@pytest.mark.parametrize(
    ("code", "noise", "decoder"),
    [
        ("mds:q=3,n=5,d=3", "amplitude-damping:gamma=0.2", "auto"),
        ("steane", ["erasure:p=0.2", "shift:p=0.1"], "auto"),
        ("bch:q=3,n=80,d=5", "depolarizing:p=0.3,sites=0+1+2", "auto"),
        # It answers the syndrome 0 with a logical operator, which must not be applied twice.
        ("repetition:n=3", "shift:p=0.9", "maximum-likelihood"),
    ],
)
def test_without_misreading_the_final_round_changes_nothing(code, noise, decoder):
    one, two = (
        qq.correction_fidelity(code, noise, decoder=decoder, final_round=final)
        for final in (False, True)
    )
    assert (two.method, two.entanglement_fidelity) == (
        one.method,
        pytest.approx(one.entanglement_fidelity),
    )


def test_declared_failures_are_pointed_out_with_a_decoder_that_does_better():
    code, noise = "mds:q=3,n=5,d=3", "depolarizing:p=0.1"
    paper = qq.correction_fidelity(code, noise)
    for better in ("berlekamp-massey+bp-osd", "maximum-likelihood"):
        assert better in str(paper)
        result = qq.correction_fidelity(code, noise, decoder=better)
        assert (result.entanglement_fidelity > paper.entanglement_fidelity, result.notes) == (
            True,
            (),
        )
    large = qq.correction_fidelity("bch:q=3,n=80,d=5", "depolarizing:p=0.03", shots=500, rng=0)
    assert "declared failures" in large.notes[0]
    assert "maximum-likelihood" not in large.notes[0]


def test_maximum_likelihood_is_not_called_the_best_where_it_need_not_be():
    result = qq.correction_fidelity("steane", "rotation:theta=0.2", decoder="maximum-likelihood")
    assert "need not be the best" in result.notes[0]
