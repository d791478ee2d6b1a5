"""Finding out whether a user's decoder answers at random. An exact sum needs one that does not."""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.forms import Erased, Syndromes
from qudit_qec.classical.decoders import Decoded
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.rounds.tracking import undone

#: The most times that a syndrome is asked again, and the calls after which once must do.
_MOST_REPEATS, _SPARE_CALLS = 40, 4096


class AnswersVary(Exception):
    """A decoder gave two answers to one syndrome that differ by more than a stabilizer."""


class CrossExamined(BatchDecoder):
    """A decoder that is asked every syndrome several times. It raises `AnswersVary`."""

    def __init__(self, decoder: BatchDecoder) -> None:
        self.name, self.code, self._decoder = decoder.name, decoder.code, decoder
        self.designed_distance, self.max_erasures = decoder.designed_distance, decoder.max_erasures
        self._spare_calls = _SPARE_CALLS

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        errors, solved = self._decoder.decode_many(syndromes.copy(), erased)
        repeats = int(np.clip(self._spare_calls // max(1, len(syndromes)), 1, _MOST_REPEATS))
        self._spare_calls -= repeats * len(syndromes)
        for _ in range(repeats):
            again = self._decoder.decode_many(syndromes.copy(), erased)[0]
            if not undone(self.code, errors, again).all():
                raise AnswersVary
        return errors, solved
