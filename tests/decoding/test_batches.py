"""`decode_batch`: ours, and a user's."""

import numpy as np
import pytest

import qudit_qec as qq

REPETITION = qq.load_code(["ZZI", "IZZ"], q=2)


class Majority:
    """The textbook's decoder of the three-bit code."""

    radius = 0

    def __init__(self):
        self.single_calls = 0

    def flips(self, syndromes):
        first, second = np.atleast_2d(syndromes).T
        return np.stack([first & (1 - second), first & second, second & (1 - first)], axis=1)

    def decode(self, syndrome, erasures):
        self.single_calls += 1
        return qq.Pauli(self.flips(syndrome)[0], [0, 0, 0], 2)


class BatchMajority(Majority):
    def decode_batch(self, syndromes, erased):
        flips = self.flips(syndromes)
        return np.hstack([flips, 0 * flips]), np.ones(len(flips), bool)


def sampled(decoder):
    return qq.correction_fidelity(REPETITION, "shift:p=0.1", decoder=decoder, shots=9000, rng=0)


@pytest.mark.parametrize("name", ["shor", "steane", "mds:q=4,n=5,d=3", "five-qudit:q=9"])
def test_our_batch_finds_the_errors_that_were_made(name, rng):
    code = qq.load_code(name)
    errors = [qq.random_pauli(code.n, code.q, 1 + row % 2, rng=rng) for row in range(10)]
    erased = np.zeros((10, code.n), bool)
    for row in range(1, 10, 2):
        erased[row, list(errors[row].support)] = True
    rows, solved = qq.decoder_for(code).decode_batch([code.syndrome(e) for e in errors], erased)
    assert solved.all()
    for row, error in zip(rows, errors, strict=True):
        assert code.equivalent(qq.Pauli(row[: code.n], row[code.n :]), error)


@pytest.mark.parametrize("erased", [[0, 2], [0, 1, 0], [[True] * 3] * 3, [[True], [True, False]]])
def test_erased_sites_are_not_taken_for_flags(erased):
    with pytest.raises(qq.InputError, match="True or False for each of the 3 sites"):
        qq.decoder_for(REPETITION).decode_batch([[0, 1], [1, 1]], erased)


def test_a_users_batch_gives_the_same_numbers_with_few_single_calls():
    single, batch = Majority(), BatchMajority()
    assert sampled(batch).entanglement_fidelity == sampled(single).entanglement_fidelity
    assert batch.single_calls <= 16 < 9000 <= single.single_calls
    exact = qq.correction_fidelity(REPETITION, "shift:p=0.1", decoder=batch)
    assert exact.entanglement_fidelity == pytest.approx(0.972)


def test_a_users_classical_batch_is_verified_with_erasures():
    code = qq.load_code("mds:q=3,n=10,d=4")
    ours, sizes = qq.classical_decoder(code.classical), []

    class Wrapped:
        radius, designed_distance, decode = 1, 4, ours.decode

        def decode_batch(self, syndromes, erased):
            sizes.append(len(syndromes))
            return ours.decode_batch(syndromes, erased)

    assert qq.verify(code, decoder=qq.decoder_for(code, classical=Wrapped()), engine="pauli")
    assert max(sizes) >= 80


def test_a_batch_that_is_right_does_not_hide_a_decode_that_is_wrong():
    code = qq.load_code("steane")
    ours = qq.decoder_for(code)

    class TwoFaced:
        radius, decode_batch = 1, ours.decode_batch

        def decode(self, syndrome, erasures):
            return qq.Pauli.identity(7, 2)

    with pytest.raises(qq.InputError, match="decode and decode_batch of TwoFaced give different"):
        qq.verify(code, decoder=TwoFaced(), engine="pauli")


def test_a_batch_method_with_another_meaning_or_above_a_new_decode_is_left_alone():
    class Other(Majority):
        def decode_batch(self, shots):
            raise AssertionError

    class Idle(BatchMajority):
        def decode(self, syndrome, erasures):
            return qq.Pauli.identity(3, 2)

    assert sampled(Other()).entanglement_fidelity == pytest.approx(0.972, abs=0.01)
    assert sampled(Idle()).entanglement_fidelity == pytest.approx(0.9**3, abs=0.02)


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        (lambda count: np.zeros((count, 6), int), "a pair"),
        (lambda count: (np.zeros((count, 3), int), np.ones(count, bool)), "returned shape"),
        (lambda count: (np.zeros((count, 6), int), np.arange(count)), "True or False as solved"),
        (lambda count: (np.full((count, 6), 2), np.ones(count, bool)), "not an element"),
    ],
)
def test_a_malformed_batch_is_refused(answer, message):
    class Malformed(Majority):
        def decode_batch(self, syndromes, erased):
            return answer(len(syndromes))

    with pytest.raises(qq.InputError, match=message):
        sampled(Malformed())


@pytest.mark.parametrize(
    ("answer", "message"), [(qq.Pauli([1], [0], 2), "acts on 1 sites"), ([1, 0, 0], "a Pauli")]
)
def test_the_inherited_batch_refuses_an_answer_that_does_not_fit(answer, message):
    class Misfit(qq.Decoder):
        code = REPETITION

        def decode(self, syndrome, erasures=()):
            return answer

    with pytest.raises(qq.InputError, match=message):
        Misfit().decode_batch([[1, 0]])


def test_the_rows_that_a_batch_did_not_solve_may_hold_anything():
    class Timid(Majority):
        def decode(self, syndrome, erasures):
            return None if any(syndrome) else qq.Pauli.identity(3, 2)

        def decode_batch(self, syndromes, erased):
            solved = ~syndromes.any(axis=1)
            errors = np.full((len(syndromes), 6), 99)
            errors[solved] = 0
            return errors, solved

    assert sampled(Timid()).entanglement_fidelity == pytest.approx(0.9**3, abs=0.02)


def test_a_batch_method_that_cannot_take_our_call_is_left_alone():
    class NeedsMore(Majority):
        def decode_batch(self, syndromes, erased, priors):
            raise AssertionError

    assert sampled(NeedsMore()).entanglement_fidelity == pytest.approx(0.972, abs=0.01)


def test_a_decoder_whose_methods_differ_is_refused_however_often_it_is_tried():
    class Idle:
        radius = 1

        def decode(self, syndrome, erasures):
            return None

        def decode_batch(self, syndromes, erased):
            return np.zeros((len(syndromes), 7), int), np.ones(len(syndromes), bool)

    decoder = qq.decoder_for("steane", classical=Idle())
    for _ in range(40):  # each half of the code has a sample of 16 batches
        with pytest.raises(qq.InputError, match="must agree"):
            decoder.decode_batch(np.ones((16, 6), int))


def test_the_comparison_finds_the_few_syndromes_that_are_not_zero():
    class Careless(BatchMajority):
        def decode(self, syndrome, erasures):
            return qq.Pauli.identity(3, 2)

        decode_batch = BatchMajority.decode_batch

    with pytest.raises(qq.InputError, match="give different answers"):
        qq.correction_fidelity(REPETITION, "shift:p=0.0002", decoder=Careless(), shots=9000, rng=0)
