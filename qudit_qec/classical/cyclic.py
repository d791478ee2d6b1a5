"""Cyclic and constacyclic codes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from qudit_qec.algebra.extension import Elements, extension, multiplicative_order
from qudit_qec.algebra.field import GF
from qudit_qec.algebra.linear import row_basis
from qudit_qec.classical import bounds
from qudit_qec.classical.linear import LinearCode, PowerSums, checks_over_base
from qudit_qec.classical.zeros import Cosets
from qudit_qec.runtime.arguments import IntArray, whole


class Roots:
    """The powers of δ in the field that holds them, and which of them are zeros of a code."""

    def __init__(self, cosets: Cosets, zeros: Iterable[int]) -> None:
        self.cosets = cosets
        #: The index of every zero, conjugates included.
        self.indices = cosets.closure(zeros)
        self.extension = extension(cosets.q, multiplicative_order(cosets.q, cosets.modulus))
        self._powers = self.extension.roots_of_unity(cosets.modulus)

    @property
    def alpha_powers(self) -> Elements:
        """The powers of α = δ^order, which has order n."""
        return self.extension.array(self._powers[:: self.cosets.order])

    def sum_rows(self, indices: Sequence[int] | IntArray) -> Elements:
        """For each index, the coefficients δ^(z·x) of its syndrome S = Σ_x e_x δ^(z·x)."""
        exponents = self.cosets.exponent(np.asarray(indices, np.int64))
        return self._powers[np.outer(exponents, np.arange(self.cosets.n)) % self.cosets.modulus]

    def sums_along(self, run: bounds.Rectangle) -> PowerSums:
        """The syndromes of a run of zeros, as the power sums that Berlekamp–Massey takes."""
        n = self.cosets.n
        # One step along the run multiplies the term of site x by α^(step·x).
        locators = self.alpha_powers[run.step * np.arange(n) % n]
        (multipliers,) = self.sum_rows([run.start])
        return PowerSums(self.extension, locators, multipliers, count=run.width)


class CyclicCode(LinearCode):
    """The words c over GF(q) with c(δ^z) = 0 for the given zeros z and their conjugates.

    δ has order n·order. With ``order`` above 1 the code is constacyclic: a shift multiplies
    the symbol that wraps round by δ^n. The pattern of the zeros gives the three bounds on the
    distance that Section 5 names, and `classical_decoder` has a method for each.

    Args:
        q: The size of the alphabet. `cyclic_code` takes the qudit dimension instead.
        n: The length, which must be coprime to q.
        zeros: Exponents z. Each brings its cyclotomic coset z, q·z, q²·z, … modulo n·order.
        order: The order of δ^n, which must divide q − 1. Above 1, each z must be 1 modulo it.

    Attributes:
        zeros: The least zero of each coset. `defining_set` has them all.
        order: The order of δ^n: 1 for a cyclic code.

    Raises:
        InputError: If q is no prime power, or n, a zero or the order does not fit.
        LimitError: If n is above 4,096, q above 2^20, or δ has a degree above 512 over GF(q).

    Examples:
        The binary Golay code, whose true distance is 7:

        >>> import qudit_qec as qq
        >>> golay = qq.CyclicCode(q=2, n=23, zeros=[1])
        >>> golay
        <CyclicCode [23,12] over GF(2)>
        >>> golay.defining_set
        (1, 2, 3, 4, 6, 8, 9, 12, 13, 16, 18)
        >>> golay.bch.value, golay.restricted_shift.value
        (5, 6)
    """

    def __init__(self, q: int, n: int, zeros: Iterable[int], *, order: int = 1) -> None:
        field = GF(whole(q, "q", None))
        cosets = Cosets(field.q, whole(n, "n", 1), whole(order, "order", 1))
        #: Internal: the zeros as roots of unity.
        self.roots = Roots(cosets, zeros)
        self.order = cosets.order
        self.zeros = cosets.representatives(self.roots.indices)
        rows = self.roots.sum_rows([cosets.index(zero) for zero in self.zeros])
        self._set_checks(field, row_basis(field, checks_over_base(self.roots.extension, rows)))

    @property
    def defining_set(self) -> tuple[int, ...]:
        """Every zero z, conjugates included, in increasing order."""
        return tuple(sorted(map(self.roots.cosets.exponent, self.roots.indices)))

    @cached_property
    def bch(self) -> bounds.Rectangle:
        """The witness of the BCH bound: the longest run of zeros, with any step coprime to n."""
        return bounds.bch_bound(self.roots.cosets, self.roots.indices)

    @cached_property
    def hartmann_tzeng(self) -> bounds.Rectangle:
        """The witness of the Hartmann–Tzeng bound: the best rectangle of zeros."""
        return bounds.hartmann_tzeng_bound(self.roots.cosets, self.roots.indices)

    @cached_property
    def restricted_shift(self) -> bounds.ShiftWitness:
        """The witness of the restricted shift bound, as docs/methods.md defines it."""
        return bounds.restricted_shift_bound(self.roots.cosets, self.roots.indices)

    @property
    def designed_distance(self) -> int:
        """The best of the three bounds. The other two are never below the BCH bound."""
        return max(self.hartmann_tzeng.value, self.restricted_shift.value)
