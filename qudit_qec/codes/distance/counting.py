"""The exact distance from weight enumerators: the least weight of which C^⊥ has more than C."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.field import Field
from qudit_qec.algebra.forms import Vectors
from qudit_qec.codes.distance import enumerators
from qudit_qec.codes.distance.proofs import Proof, Range
from qudit_qec.codes.sectors import ANY, Sector
from qudit_qec.codes.tableau import Tableau


class _Space(NamedTuple):
    """A space of errors, as the rows to list: its own basis, or else one of its dual."""

    rows: Vectors
    is_dual: bool

    def counts(self, field: Field) -> Iterable[int]:
        listed = enumerators.weight_enumerator(field, self.rows)
        return enumerators.macwilliams(listed, field.q) if self.is_dual else listed


def _smaller(basis: Vectors, dual: Vectors) -> _Space:
    return _Space(basis, is_dual=False) if len(basis) <= len(dual) else _Space(dual, is_dual=True)


def _spaces(tableau: Tableau, sector: Sector) -> tuple[_Space, _Space]:
    """The stabilizers of the sector's kind, and its errors with the syndrome 0.

    The stabilizers and logical operators of this kind are those that detect the other kind.
    """
    (other,) = (each for each in tableau.kinds if each is not sector)
    stabilizers = _smaller(other.rows, dual=np.vstack([sector.rows, sector.logical_rows]))
    silent = _smaller(np.vstack([other.rows, other.logical_rows]), dual=sector.rows)
    return stabilizers, silent


def cost(tableau: Tableau, sector: Sector) -> int | None:
    """The operations that `of_sector` takes, or None if there is too much to list."""
    listed = [tableau.rows]
    if sector.kind != ANY:
        listed = [space.rows for space in _spaces(tableau, sector)]
    if not all(enumerators.can_list(tableau.field, rows) for rows in listed):
        return None
    return sum(enumerators.listing_cost(tableau.field, rows) for rows in listed)


def of_code(tableau: Tableau) -> Proof:
    """From the enumerator of the whole stabilizer."""
    inside = tableau.weight_enumerator
    return _compared(tableau, inside, enumerators.macwilliams(inside, tableau.field.q**2))


def of_sector(tableau: Tableau, sector: Sector) -> Proof:
    """The same for the errors of one sector."""
    if sector.kind == ANY:
        return of_code(tableau)
    stabilizers, silent = _spaces(tableau, sector)
    return _compared(tableau, stabilizers.counts(tableau.field), silent.counts(tableau.field))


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
