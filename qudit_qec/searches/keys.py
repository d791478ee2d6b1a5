"""Syndromes as machine words that can be added.

A *key* holds digits of F_p side by side, each with a spare bit for its carry. If a syndrome has
too many digits, the key holds random combinations of them. Equal keys then only suggest equal
syndromes, and whoever meets them must compare the syndromes themselves.
"""

from __future__ import annotations

from typing import NamedTuple, TypeVar

import numpy as np

from qudit_qec.algebra.field import plain
from qudit_qec.algebra.forms import Syndromes
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.jit import helper
from qudit_qec.searches.system import System

#: The bits of a key. An int64 holds them, and the sum of two keys too.
_KEY_BITS = 62

_Key = TypeVar("_Key", int, IntArray)


class Packing(NamedTuple):
    """How the digits lie in a key."""

    p: int
    #: The position of the spare bit within a digit's bits.
    spare: int
    #: A 1 in the lowest bit of each digit.
    ones: int
    #: What makes a digit reach its spare bit exactly if it is p or more, for each digit.
    excess: int


@helper
def add_keys(packing: Packing, first: _Key, second: _Key) -> _Key:
    """The key of the sum of two syndromes: all digits are added modulo p at once."""
    if packing.p == 2:
        return first ^ second
    total = first + second
    too_large = ((total + packing.excess) >> packing.spare) & packing.ones
    reduced: _Key = total - too_large * packing.p
    return reduced


class Keys:
    """The keys of one system's syndromes."""

    def __init__(self, system: System) -> None:
        p = system.p
        self._system = system
        spare = (p - 1).bit_length()
        bits = 1 if p == 2 else spare + 1
        length = min(system.checks, _KEY_BITS // bits)
        self._place_values = 1 << (bits * np.arange(length))
        ones = int(self._place_values.sum())
        self.packing = Packing(p, spare, ones, excess=ones * ((1 << spare) - p))
        #: Whether equal keys mean equal syndromes.
        self.exact = length == system.checks
        self._mixing = np.random.RandomState(0).randint(p, size=(system.checks, length))

    def of(self, syndromes: Syndromes) -> IntArray:
        """The key of each syndrome."""
        digits = syndromes if self.exact else self._system.prime.matmul(syndromes, self._mixing)
        return plain(digits @ self._place_values)

    def of_single_errors(self) -> IntArray:
        """Entry (x, v) is the key of the value v on site x."""
        system = self._system
        keys = np.zeros((system.n, 1), np.int64)
        for digit in range(system.digits):
            unit = self.of(system.table[:, digit])
            multiples = np.zeros((system.n, system.p), np.int64)
            for factor in range(1, system.p):
                multiples[:, factor] = add_keys(self.packing, multiples[:, factor - 1], unit)
            sums = add_keys(self.packing, keys[:, :, None], multiples[:, None, :])
            keys = sums.reshape(system.n, keys.shape[1] * system.p)
        return keys
