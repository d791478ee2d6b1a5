"""Cyclic and constacyclic codes."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from qudit_qec.algebra.extension import Elements, extension, multiplicative_order
from qudit_qec.algebra.field import GF
from qudit_qec.algebra.linear import row_basis
from qudit_qec.classical import bounds
from qudit_qec.classical.linear import LinearCode, PowerSums, checks_over_base
from qudit_qec.classical.zeros import Cosets
from qudit_qec.runtime.arguments import whole


class CyclicCode(LinearCode):
    """The words c over GF(q) with c(δ^z) = 0 for the given zeros z and their conjugates.

    δ has order n·order. With ``order`` above 1 the code is constacyclic: a shift multiplies
    the symbol that wraps round by δ^n.

    >>> golay = CyclicCode(q=2, n=23, zeros=[1])
    >>> golay, golay.bch.value, golay.restricted_shift.value
    (<CyclicCode [23,12] over GF(2)>, 5, 6)
    """

    def __init__(self, q: int, n: int, zeros: Iterable[int], *, order: int = 1) -> None:
        field = GF(whole(q, "q", None))
        self._cosets = cosets = Cosets(field.q, whole(n, "n", 1), whole(order, "order", 1))
        self._indices = cosets.closure(zeros)
        self.order = cosets.order
        #: The least zero of each coset.
        self.zeros = cosets.representatives(self._indices)
        self._extension = extension(field.q, multiplicative_order(field.q, cosets.modulus))
        self._roots = self._extension.roots_of_unity(cosets.modulus)
        rows = self._sum_rows([cosets.index(zero) for zero in self.zeros])
        self._set_checks(field, row_basis(field, checks_over_base(self._extension, rows)))

    @property
    def defining_set(self) -> tuple[int, ...]:
        """Every zero."""
        return tuple(sorted(map(self._cosets.exponent, self._indices)))

    def _sum_rows(self, indices: Any) -> Elements:
        """For each index, the coefficients δ^(z·x) of its syndrome S = Σ_x e_x δ^(z·x)."""
        exponents = self._cosets.exponent(np.asarray(indices, np.int64))
        return self._roots[np.outer(exponents, np.arange(self._cosets.n)) % self._cosets.modulus]

    @property
    def _alpha_powers(self) -> Elements:
        """The powers of α = δ^order, which has order n."""
        return self._extension.array(self._roots[:: self.order])

    @cached_property
    def bch(self) -> bounds.Rectangle:
        """The BCH bound, with any step coprime to n."""
        return bounds.bch_bound(self._cosets, self._indices)

    @cached_property
    def hartmann_tzeng(self) -> bounds.Rectangle:
        """The Hartmann–Tzeng bound."""
        return bounds.hartmann_tzeng_bound(self._cosets, self._indices)

    @cached_property
    def restricted_shift(self) -> bounds.ShiftWitness:
        """The restricted shift bound, as docs/decoders.md defines it."""
        return bounds.restricted_shift_bound(self._cosets, self._indices)

    @property
    def designed_distance(self) -> int:
        return max(self.hartmann_tzeng.value, self.restricted_shift.value)

    def _sums_along(self, run: bounds.Rectangle) -> PowerSums:
        locators = self._alpha_powers[run.step * np.arange(self.n) % self.n]
        return PowerSums(self._extension, locators, self._sum_rows([run.start])[0], run.width)

    @cached_property
    def _power_sums(self) -> PowerSums:
        return self._sums_along(self.bch)
