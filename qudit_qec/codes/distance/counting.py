"""The exact distance from weight enumerators: the least weight of which C^⊥ has more than C."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qudit_qec.codes.distance import enumerators
from qudit_qec.codes.distance.proofs import Proof, Range
from qudit_qec.codes.sectors import ANY, Sector
from qudit_qec.codes.tableau import Tableau


class _Space(NamedTuple):
    """A space of errors of one kind, as what to list: itself, or else its dual."""

    #: The listed space is spanned by this sector's checks, and perhaps its logical operators.
    sector: Sector
    with_logicals: bool
    is_dual: bool

    @property
    def dimension(self) -> int:
        return len(self.sector.rows) + (self.sector.logical_count if self.with_logicals else 0)

    def counts(self) -> Iterable[int]:
        field = self.sector.field
        rows = self.sector.rows
        if self.with_logicals:
            rows = np.vstack([rows, self.sector.logical_rows])
        listed = enumerators.weight_enumerator(field, rows)
        return enumerators.macwilliams(listed, field.q) if self.is_dual else listed


def _spaces(tableau: Tableau, sector: Sector) -> tuple[_Space, _Space]:
    """The stabilizers of the sector's kind, and its errors with the syndrome 0.

    The stabilizers and logical operators of this kind are those that detect the other kind.
    """
    (other,) = (each for each in tableau.kinds if each is not sector)

    def smaller(with_logicals: bool) -> _Space:
        itself = _Space(other, with_logicals, is_dual=False)
        dual = _Space(sector, not with_logicals, is_dual=True)
        return itself if itself.dimension <= dual.dimension else dual

    return smaller(with_logicals=False), smaller(with_logicals=True)


def cost(tableau: Tableau, sector: Sector) -> int | None:
    """The operations that `of_sector` takes, or None if there is too much to list."""
    dimensions = [len(tableau.rows)]
    if sector.kind != ANY:
        dimensions = [space.dimension for space in _spaces(tableau, sector)]
    if not all(enumerators.can_list(tableau.field, tableau.n, each) for each in dimensions):
        return None
    return sum(enumerators.listing_cost(tableau.field, tableau.n, each) for each in dimensions)


def of_code(tableau: Tableau) -> Proof:
    """From the enumerator of the whole stabilizer."""
    inside = tableau.weight_enumerator
    return _compared(tableau, inside, enumerators.macwilliams(inside, tableau.field.q**2))


def of_sector(tableau: Tableau, sector: Sector) -> Proof:
    """The same for the errors of one sector."""
    if sector.kind == ANY:
        return of_code(tableau)
    stabilizers, silent = _spaces(tableau, sector)
    return _compared(tableau, stabilizers.counts(), silent.counts())


def _compared(tableau: Tableau, inside: Iterable[int], orthogonal: Iterable[int]) -> Proof:
    """Go through the two enumerators from weight 1 up."""
    classical = None
    for weight, (stabilizers, silent) in enumerate(zip(inside, orthogonal, strict=True)):
        if weight == 0 or silent == 0:
            continue
        classical = classical or weight
        if silent > stabilizers or tableau.k == 0:
            return Proof(Range(weight, weight), Range(classical, classical), "weight enumerators")
    raise ArithmeticError("the enumerators show no logical operator")
