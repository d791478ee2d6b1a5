"""Classical linear codes, given by their parity checks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qudit_qec.algebra.elements import ElementsLike, as_elements, as_matrix, order_of, to_galois
from qudit_qec.algebra.extension import Elements, Extension
from qudit_qec.algebra.field import GF, Field, plain
from qudit_qec.algebra.linear import independent_rows, invert, null_space, rref
from qudit_qec.errors import InputError, LimitError
from qudit_qec.runtime.arguments import IntArray, whole
from qudit_qec.runtime.outside import FieldArray

#: The longest code, in symbols. A quantum code may have this many p-level registers.
MAX_LENGTH = 4096
#: In place of the site at infinity, for a code that has none.
NO_SITE = -1


def code_length(n: object, least: int = 1) -> int:
    """``n`` as a length within the limit."""
    length = whole(n, "n", least)
    if length > MAX_LENGTH:
        raise LimitError(f"n = {length} is past the limit of {MAX_LENGTH} sites")
    return length


@dataclass(frozen=True, eq=False)
class PowerSums:
    """The checks S_j = Σ_x e_x · v_x · X_x^j for j below ``count``, that Berlekamp–Massey uses.

    The locators X_x are distinct and the multipliers v_x non-zero. The site ``infinity``, if
    there is one (else `NO_SITE`), enters the last sum only, with its multiplier.
    """

    extension: Extension
    locators: Elements
    multipliers: Elements
    count: int
    infinity: int = NO_SITE

    def rows(self) -> Elements:
        """Row j holds the coefficients of S_j."""
        rows = []
        current = self.multipliers
        for _ in range(self.count):
            rows.append(current)
            current = self.extension.multiply(current, self.locators)
        matrix = self.extension.array(rows).reshape(self.count, len(self.locators))
        if self.infinity != NO_SITE and self.count > 0:
            matrix[:, self.infinity] = 0
            matrix[-1, self.infinity] = self.multipliers[self.infinity]
        return matrix


def checks_over_base(extension: Extension, rows: Elements) -> IntArray:
    """Checks with coefficients in an extension, as ``degree`` checks each over the base field."""
    n = rows.shape[1]
    coordinates = extension.coordinates(rows)  # by check, site and coordinate
    return coordinates.transpose(0, 2, 1).reshape(-1, n)


class Checks:
    """Independent parity checks as integers: what the layers know of a `LinearCode`."""

    def __init__(self, field: Field, matrix: IntArray) -> None:
        self.field = field
        self.matrix = plain(matrix[independent_rows(field, matrix)])

    @cached_property
    def _information_set(self) -> tuple[IntArray, IntArray]:
        """Sites, and a matrix that takes a syndrome to an error on those sites that has it."""
        _, sites = rref(self.field, self.matrix)
        return sites, plain(invert(self.field, self.matrix[:, sites]).T)

    def sum_weights(self, extension: Extension, rows: Elements) -> Elements:
        """A matrix that takes a syndrome to the sums ``rows`` · e, which the checks determine."""
        sites, lift = self._information_set
        return extension.combine(lift, rows[:, sites].T)


class LinearCode:
    """A classical linear code: the words e over GF(q) with H·e = 0.

    Args:
        check_matrix: H, with a row for each check and a column for each site. Rows that depend
            on others are dropped.
        q: The size of the alphabet. It may be left out if H is a galois array.

    Attributes:
        q: The size of the alphabet. For the code behind a Hermitian quantum code it is the
            square of the qudit dimension.
        n: The length.
        k: The dimension, n − rank H.

    Raises:
        InputError: If q is missing or no prime power, or H is no matrix over GF(q).
        LimitError: If n is above 4,096, or q above 2^20.

    Examples:
        The repetition code of three bits:

        >>> import qudit_qec as qq
        >>> code = qq.LinearCode([[1, 1, 0], [0, 1, 1]], q=2)
        >>> code
        <LinearCode [3,1] over GF(2)>
        >>> code.generator_matrix.tolist()
        [[1, 1, 1]]
    """

    def __init__(self, check_matrix: ElementsLike, q: int | None = None) -> None:
        field = GF(whole(order_of(check_matrix, q, "the check matrix"), "q", None))
        self._set_checks(field, as_matrix(field, check_matrix, "the check matrix"))

    def _set_checks(self, field: Field, checks: IntArray) -> None:
        self.q = field.q
        self.n = code_length(checks.shape[1])
        #: Internal: the checks as integers.
        self.checks = Checks(field, checks)
        self.k = self.n - len(self.checks.matrix)

    @property
    def check_matrix(self) -> FieldArray:
        """H, with independent rows. A decoder's syndrome is H·e for this H."""
        return to_galois(self.checks.field, self.checks.matrix)

    @property
    def generator_matrix(self) -> FieldArray:
        """A basis of the code, as the k rows of a galois array."""
        return to_galois(self.checks.field, null_space(self.checks.field, self.checks.matrix))

    def syndrome(self, word: ElementsLike) -> FieldArray:
        """The syndrome H·e, where H is `check_matrix`. It is zero just for the code words.

        Args:
            word: The n elements of a word e, or a matrix with one word in each row.

        Returns:
            A galois array of n − k elements, or one such row for each word.

        Raises:
            InputError: If a word does not consist of n elements of GF(q).

        Examples:
            >>> import qudit_qec as qq
            >>> qq.LinearCode([[1, 1, 0], [0, 1, 1]], q=2).syndrome([1, 0, 0]).tolist()
            [1, 0]
        """
        error = as_elements(self.checks.field, word, "the word")
        if error.ndim not in (1, 2) or error.shape[-1] != self.n:
            raise InputError(f"the word has shape {error.shape}, but the code has length {self.n}")
        sums = self.checks.field.matmul(np.atleast_2d(error), self.checks.matrix.T)
        return to_galois(self.checks.field, sums if error.ndim == 2 else sums[0])

    @property
    def designed_distance(self) -> int:
        """A lower bound on the distance that the code's structure proves: 1 if it has none."""
        return 1

    def __repr__(self) -> str:
        return f"<{type(self).__name__} [{self.n},{self.k}] over GF({self.q})>"
