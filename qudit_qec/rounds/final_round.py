"""A perfect last round, which brings back a state that the round before left outside the code.

It measures without fault, and is told the same erased sites. A state that it finds in the code
space is left alone. So it changes nothing unless a syndrome was misread, or a decoder's answer
did not have the syndrome.
"""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.forms import Erased, Symbols, Syndromes
from qudit_qec.classical.decoders import Decoded
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.pauli.symbols import multiplied
from qudit_qec.rounds.tracking import syndromes_of


def after_final_round(
    decoder: BatchDecoder, syndromes: Syndromes, found: Symbols, erased: Erased
) -> Decoded:
    """All that is undone in both rounds, if ``found`` was undone on states of these syndromes.

    A row counts as solved unless the decoder gives up in the last round.
    """
    code = decoder.code
    left = (syndromes - syndromes_of(code, found)) % code.p  # what the last round measures
    rows = np.flatnonzero(left.any(axis=1))
    total = found.copy()
    solved = np.ones(len(found), bool)
    if len(rows) > 0:
        flags = erased if len(erased) == 1 else erased[rows]
        further, solved[rows] = decoder.decode_many(left[rows], flags)
        total[rows] = multiplied(code.tableau.field, found[rows], further)
    return total, solved


class TwoRounds(BatchDecoder):
    """What a round and the last one undo together, if the first syndrome was read rightly too."""

    def __init__(self, decoder: BatchDecoder) -> None:
        self.name = decoder.name
        self.code = decoder.code
        self._decoder = decoder

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        found, _ = self._decoder.decode_many(syndromes.copy(), erased)
        return after_final_round(self._decoder, syndromes, found, erased)
