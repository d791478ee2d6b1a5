"""Linear checks over F_p on sites that each hold some digits."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.field import GF, Field, plain
from qudit_qec.algebra.forms import Syndromes, Values
from qudit_qec.algebra.linear import null_space, rref
from qudit_qec.pauli.symbols import all_words, products
from qudit_qec.runtime.arguments import BoolArray, IntArray


class _Inverse(NamedTuple):
    """An error with the syndrome s has the digits s · ``matrix`` at ``pivots``, and else 0."""

    pivots: IntArray
    matrix: IntArray


@dataclass(frozen=True, eq=False)
class System:
    """``table[x, j, i]`` is what digit j of site x adds to check i. The checks may be dependent."""

    p: int
    table: IntArray
    #: The entries of (a|b) among which a site's digits are divided: 2, or 1 for X or Z alone.
    parts: int = 1

    @property
    def prime(self) -> Field:
        """The field F_p."""
        return GF(self.p)

    @property
    def n(self) -> int:
        """The number of sites."""
        return int(self.table.shape[0])

    @property
    def digits(self) -> int:
        """The digits of one site."""
        return int(self.table.shape[1])

    @property
    def checks(self) -> int:
        """The number of checks."""
        return int(self.table.shape[2])

    @property
    def values(self) -> int:
        """The values that one site can take, 0 among them."""
        return int(self.p**self.digits)

    @property
    def matrix(self) -> IntArray:
        """The check matrix, in which the digits of a site are neighbouring columns."""
        return self.table.reshape(self.n * self.digits, self.checks).T

    @cached_property
    def rank(self) -> int:
        """The number of independent checks."""
        return len(rref(self.prime, self.matrix).pivots)

    @cached_property
    def touches(self) -> BoolArray:
        """Entry (x, i) says whether check i sees site x."""
        return np.asarray(self.table.any(axis=1))

    @cached_property
    def value_digits(self) -> IntArray:
        """Row v holds the digits of the value v, highest first."""
        return all_words(self.p, self.digits)

    @cached_property
    def value_entries(self) -> IntArray:
        """For each value, how many entries of (a|b) are not zero: 1 for X or Z, and 2 for Y."""
        by_part = self.value_digits.reshape(self.values, self.parts, -1)
        return plain(by_part.any(axis=2).sum(axis=1))

    def errors_up_to(self, weight: int) -> int:
        """How many errors have at most this weight."""
        weights = range(min(weight, self.n) + 1)
        return sum(math.comb(self.n, w) * int((self.values - 1) ** w) for w in weights)

    def to_digits(self, errors: Values) -> IntArray:
        """Errors as vectors that `matrix` can multiply."""
        place_values = self.p ** np.arange(self.digits - 1, -1, -1)
        digits = errors[..., None] // place_values % self.p
        return plain(digits.reshape(*errors.shape[:-1], self.n * self.digits))

    def to_values(self, digits: IntArray) -> Values:
        """The inverse of `to_digits`."""
        place_values = self.p ** np.arange(self.digits - 1, -1, -1)
        return plain(digits.reshape(*digits.shape[:-1], self.n, self.digits) @ place_values)

    def syndromes(self, errors: Values) -> Syndromes:
        """The syndrome of each error."""
        return products(self.p, self.table, errors)

    def kernel(self) -> IntArray:
        """A basis of the errors with the syndrome 0, as digits."""
        return null_space(self.prime, self.matrix)

    @cached_property
    def _inverse(self) -> _Inverse:
        columns = self.n * self.digits
        # An identity matrix on the right records the row operations.
        tracked = np.hstack([self.matrix, np.eye(self.checks, dtype=np.int64)])
        reduced, pivots = rref(self.prime, tracked, columns)
        return _Inverse(pivots, plain(reduced[: len(pivots), columns:].T))

    def solutions(self, syndromes: Syndromes) -> IntArray:
        """For each syndrome that an error can have, the digits of one such, linear in it."""
        digits = np.zeros((len(syndromes), self.n * self.digits), np.int64)
        digits[:, self._inverse.pivots] = self.prime.matmul(syndromes, self._inverse.matrix)
        return digits

    def on(self, sites: IntArray | BoolArray) -> System:
        """The same checks on some of the sites, or on all in another order."""
        return System(self.p, plain(self.table[sites]), self.parts)

    def without(self, erased: BoolArray, syndromes: Syndromes) -> tuple[System, Syndromes]:
        """The checks on the other sites that no error on the erased ones can change.

        They are combinations of these checks, and the syndromes are combined alike.
        """
        lost = self.on(erased).matrix
        kept = self.on(~erased)
        reduced, pivots = rref(self.prime, np.hstack([lost, kept.matrix, syndromes.T]), len(lost.T))
        blind = reduced[len(pivots) :, len(lost.T) :].T
        columns = kept.n * self.digits
        table = blind[:columns].reshape(kept.n, self.digits, blind.shape[1])
        return System(self.p, plain(table), self.parts), plain(blind[columns:])
