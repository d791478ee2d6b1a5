"""The pauli engine: following Pauli errors modulo the stabilizer, with no state vector."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.forms import Erased, Symbols, Syndromes
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.pauli.symbols import products, to_vectors
from qudit_qec.runtime.arguments import BoolArray


class Tracked(NamedTuple):
    """One flag for each error."""

    #: Whether the state is as it was encoded.
    restored: BoolArray
    #: Whether the decoder gave an answer.
    solved: BoolArray


def syndromes_of(code: StabilizerCode, errors: Symbols) -> Syndromes:
    """The syndrome of each error."""
    return products(code.p, code.tableau.syndrome_table, errors)


def undone(code: StabilizerCode, errors: Symbols, found: Symbols) -> BoolArray:
    """Whether each error and the decoder's answer differ only by a stabilizer."""
    same: BoolArray = (errors == found).all(axis=1)
    unequal = np.flatnonzero(~same)  # only these need linear algebra
    if len(unequal):
        field = code.tableau.field
        difference = to_vectors(field, errors[unequal]) - to_vectors(field, found[unequal])
        same[unequal] = code.tableau.form.contains(difference)
    return same


def back_in_code_space(code: StabilizerCode, syndromes: Syndromes, found: Symbols) -> BoolArray:
    """Whether undoing each answer leaves a code state, be it the right one or not."""
    back: BoolArray = (syndromes_of(code, found) == syndromes).all(axis=1)
    return back


def track(decoder: BatchDecoder, errors: Symbols, erased: Erased) -> Tracked:
    """A round for each error: compute its syndrome, decode that, and judge the answer."""
    code = decoder.code
    found, solved = decoder.decode_many(syndromes_of(code, errors), erased)
    return Tracked(undone(code, errors, found), solved)
