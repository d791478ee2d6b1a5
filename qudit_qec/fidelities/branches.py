"""What an exact fidelity is summed over: every set of erased sites, and every reading."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.forms import Erased, Symbols, Syndromes
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.noise.model import NoiseModel
from qudit_qec.noise.readout import digit_error
from qudit_qec.pauli.symbols import all_words
from qudit_qec.rounds.tracking import syndromes_of
from qudit_qec.runtime.arguments import IntArray, RealArray

#: The readings that are decoded at once.
_BATCH_READINGS = 1 << 16


class ErasedSet(NamedTuple):
    """One set of erased sites, and the probability that exactly these are erased."""

    erased: Erased
    chance: float


class Corrections(NamedTuple):
    """The decoder's answers to some readings, with one row for each.

    An answer leads back to the code space only if the true syndrome is the one that it undoes.
    After a declared failure the answer is the identity, which undoes the syndrome 0.
    """

    found: Symbols
    #: The syndrome of each answer.
    undoes: Syndromes
    #: The probability that this syndrome is read as the reading that was answered.
    chances: RealArray


def erased_set_count(model: NoiseModel) -> int:
    """How many sets `erased_sets` lists."""
    rates = model.erasure_rates
    uncertain_sites = int(np.count_nonzero((rates > 0) & (rates < 1)))
    return 1 << uncertain_sites


def erased_sets(model: NoiseModel) -> Iterator[ErasedSet]:
    """Every set of sites that can be erased. With no erasure noise, that is the empty set."""
    rates = model.erasure_rates
    for flags in product(*map(_possible_flags, rates)):
        erased = np.array(flags)
        yield ErasedSet(erased, float(np.where(erased, rates, 1 - rates).prod()))


def _possible_flags(rate: float) -> tuple[bool, ...]:
    if rate == 0:
        return (False,)
    if rate == 1:
        return (True,)
    return (False, True)


def corrections(decoder: BatchDecoder, model: NoiseModel, erased: Erased) -> Iterator[Corrections]:
    """Decode every reading, in batches, and keep the answers that can lead to the code space."""
    code = decoder.code
    digits = len(code.tableau.rows)
    wrong = 0.0 if model.readout is None else digit_error(model.readout, code.p)
    for start in range(0, code.p**digits, _BATCH_READINGS):
        readings = all_words(code.p, digits, start, start + _BATCH_READINGS)
        found, _ = decoder.decode_many(readings.copy(), erased[None])
        undoes = syndromes_of(code, found)
        # A digit is misread with probability `wrong`, as any of the p − 1 other values.
        misread = np.count_nonzero(undoes != readings, axis=1)
        chances = (1 - wrong) ** (digits - misread) * (wrong / (code.p - 1)) ** misread
        possible = chances > 0
        yield Corrections(found[possible], undoes[possible], chances[possible])


def syndrome_numbers(p: int, syndromes: Syndromes) -> IntArray:
    """The position of each syndrome in counting order."""
    place_values = p ** np.arange(syndromes.shape[1] - 1, -1, -1)
    return np.asarray(syndromes @ place_values)
