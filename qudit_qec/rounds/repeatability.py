"""Finding out whether a user's decoder answers at random. An exact sum needs one that does not."""

from __future__ import annotations

from qudit_qec.algebra.forms import Erased, Syndromes
from qudit_qec.classical.decoders import Decoded
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.rounds.tracking import undone

#: The most times that a syndrome is asked again.
_MOST_REPEATS = 40
#: The repeated questions in all. Once they are spent, each syndrome is asked again only once.
_SPARE_CALLS = 4096


class AnswersVary(Exception):
    """A decoder gave two answers to one syndrome that differ by more than a stabilizer."""


class CrossExamined(BatchDecoder):
    """A decoder that is asked every syndrome several times. It raises `AnswersVary`."""

    def __init__(self, decoder: BatchDecoder) -> None:
        self.name = decoder.name
        self.code = decoder.code
        self.designed_distance = decoder.designed_distance
        self.max_erasures = decoder.max_erasures
        self._decoder = decoder
        self._spare_calls = _SPARE_CALLS

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        first_answer = self._decoder.decode_many(syndromes.copy(), erased)
        errors, _ = first_answer
        affordable = self._spare_calls // max(1, len(syndromes))
        repeats = max(1, min(affordable, _MOST_REPEATS))
        self._spare_calls -= repeats * len(syndromes)
        for _repeat in range(repeats):
            again, _ = self._decoder.decode_many(syndromes.copy(), erased)
            if not undone(self.code, errors, again).all():
                raise AnswersVary
        return first_answer
