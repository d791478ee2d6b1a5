"""Classical linear codes, given by their parity checks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from qudit_qec.algebra.elements import as_elements, as_matrix, order_of, to_galois
from qudit_qec.algebra.extension import Elements, Extension
from qudit_qec.algebra.field import GF, Field, plain
from qudit_qec.algebra.linear import independent_rows, invert, null_space, rref
from qudit_qec.errors import InputError, LimitError
from qudit_qec.runtime.arguments import IntArray, whole
from qudit_qec.runtime.outside import FieldArray

#: The longest code, in symbols. A quantum code may have this many p-level registers.
MAX_LENGTH = 4096


def code_length(n: Any, least: int = 1) -> int:
    """``n`` as a length within the limit."""
    length = whole(n, "n", least)
    if length > MAX_LENGTH:
        raise LimitError(f"n = {length} is past the limit of {MAX_LENGTH} sites")
    return length


@dataclass(frozen=True, eq=False)
class PowerSums:
    """The checks S_j = Σ_x e_x · v_x · X_x^j for j below ``count``, that Berlekamp–Massey uses.

    The locators X_x are distinct and the multipliers v_x non-zero. The site ``infinity``, if
    there is one (else −1), enters the last sum only, with its multiplier.
    """

    extension: Extension
    locators: Elements
    multipliers: Elements
    count: int
    infinity: int = -1

    def rows(self) -> Elements:
        """Row j holds the coefficients of S_j."""
        rows, current = [], self.multipliers
        for _ in range(self.count):
            rows.append(current)
            current = self.extension.multiply(current, self.locators)
        matrix = self.extension.array(rows).reshape(self.count, len(self.locators))
        if self.infinity >= 0 and self.count:
            matrix[:, self.infinity] = 0
            matrix[-1, self.infinity] = self.multipliers[self.infinity]
        return matrix


def checks_over_base(extension: Extension, rows: Elements) -> IntArray:
    """Checks with coefficients in an extension, as ``degree`` checks each over the base field."""
    return extension.coordinates(rows).transpose(0, 2, 1).reshape(-1, rows.shape[1])


class Checks:
    """Independent parity checks as integers: what the layers know of a `LinearCode`."""

    def __init__(self, field: Field, matrix: IntArray) -> None:
        self.field = field
        self.matrix = plain(matrix[independent_rows(field, matrix)])

    @cached_property
    def _information_set(self) -> tuple[IntArray, IntArray]:
        """Sites, and a matrix that takes a syndrome to an error on those sites that has it."""
        sites = rref(self.field, self.matrix)[1]
        return sites, plain(invert(self.field, self.matrix[:, sites]).T)

    def sum_weights(self, extension: Extension, rows: Elements) -> Elements:
        """A matrix that takes a syndrome to the sums ``rows`` · e, which the checks determine."""
        sites, lift = self._information_set
        return extension.combine(lift, rows[:, sites].T)


class LinearCode:
    """The words e over GF(q) with H·e = 0. Dependent rows of H are dropped.

    ``q`` is the size of the alphabet here: for a Hermitian quantum code it is the square of
    the qudit dimension.
    """

    def __init__(self, check_matrix: Any, q: int | None = None) -> None:
        field = GF(whole(order_of(check_matrix, q, "the check matrix"), "q", None))
        self._set_checks(field, as_matrix(field, check_matrix, "the check matrix"))

    def _set_checks(self, field: Field, checks: IntArray) -> None:
        self.q, self.n = field.q, code_length(checks.shape[1])
        #: Internal: the checks as integers.
        self.checks = Checks(field, checks)
        self.k = self.n - len(self.checks.matrix)

    @property
    def check_matrix(self) -> FieldArray:
        """H, with independent rows. A decoder's syndrome is H·e for this H."""
        return to_galois(self.checks.field, self.checks.matrix)

    @property
    def generator_matrix(self) -> FieldArray:
        """A basis of the code."""
        return to_galois(self.checks.field, null_space(self.checks.field, self.checks.matrix))

    def syndrome(self, word: Any) -> FieldArray:
        """H·e for a word e, or for each row of a matrix."""
        error = as_elements(self.checks.field, word, "the word")
        if error.ndim not in (1, 2) or error.shape[-1] != self.n:
            raise InputError(f"the word has shape {error.shape}, but the code has length {self.n}")
        sums = self.checks.field.matmul(np.atleast_2d(error), self.checks.matrix.T)
        return to_galois(self.checks.field, sums if error.ndim == 2 else sums[0])

    @property
    def designed_distance(self) -> int:
        """A lower bound on the distance that the code's structure proves."""
        return 1

    def __repr__(self) -> str:
        return f"<{type(self).__name__} [{self.n},{self.k}] over GF({self.q})>"
