"""Decoders whose answer is settled beforehand."""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.forms import Erased, Symbols, Syndromes
from qudit_qec.classical.decoders import Decoded
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.runtime import budgets


class FixedAnswer(BatchDecoder):
    """It always gives one answer, or with None always gives up."""

    name = "a fixed answer"
    designed_distance = 1
    max_erasures = 0
    cost = 1

    def __init__(self, code: StabilizerCode, answer: Symbols | None) -> None:
        self.code = code
        self._answer = answer

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        errors = np.zeros((len(syndromes), self.code.n), np.int64)
        if self._answer is not None:
            errors[:] = self._answer
        return errors, np.full(len(syndromes), self._answer is not None)


def no_recovery(code: StabilizerCode) -> FixedAnswer:
    """The decoder whose answer is always the identity."""
    return FixedAnswer(code, np.zeros(code.n, np.int64))


class Detector(BatchDecoder):
    """It keeps the syndrome 0 as it is, and rejects every other."""

    name = "detect"
    designed_distance = 1
    max_erasures = 0
    cost = budgets.TABLE_LOOKUP
    discards = True

    def __init__(self, code: StabilizerCode) -> None:
        self.code = code

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        is_kept = np.count_nonzero(syndromes, axis=1) == 0
        return np.zeros((len(syndromes), self.code.n), np.int64), is_kept
