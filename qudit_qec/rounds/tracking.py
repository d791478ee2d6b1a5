"""The pauli engine: following Pauli errors modulo the stabilizer, with no state vector."""

from __future__ import annotations

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.pauli.symbols import products, to_vectors
from qudit_qec.runtime.arguments import BoolArray, IntArray


def syndromes_of(code: StabilizerCode, errors: IntArray) -> IntArray:
    """The syndrome of each row of symbols."""
    return products(code.p, code.tableau.syndrome_table, errors)


def undone(code: StabilizerCode, errors: IntArray, found: IntArray) -> BoolArray:
    """Whether each error and the decoder's answer differ only by a stabilizer."""
    same: BoolArray = (errors == found).all(axis=1)
    rest = np.flatnonzero(~same)
    if len(rest):
        difference = to_vectors(code.tableau.field, errors[rest]) - to_vectors(
            code.tableau.field, found[rest]
        )
        same[rest] = code.tableau.form.contains(difference)
    return same


def track(
    decoder: BatchDecoder, errors: IntArray, erased: BoolArray
) -> tuple[BoolArray, BoolArray]:
    """For each error: whether the state is restored, and whether the decoder gave an answer."""
    found, solved = decoder.decode_many(syndromes_of(decoder.code, errors), erased)
    return undone(decoder.code, errors, found), solved
