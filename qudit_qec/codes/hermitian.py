"""Quantum codes from classical codes over GF(q²): the theorems of Sections 3.1 and 4.1."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from qudit_qec.algebra.elements import as_matrix, order_of, to_galois
from qudit_qec.algebra.field import GF, Field, qudit_field
from qudit_qec.classical.linear import LinearCode
from qudit_qec.classical.punctured import PuncturedCode
from qudit_qec.codes.generators import require_size
from qudit_qec.codes.maps import SymplecticMap, default_map
from qudit_qec.codes.stabilizer import StabilizerCode, code_of_vectors, with_phases
from qudit_qec.codes.tableau import Tableau
from qudit_qec.errors import InputError, RowError
from qudit_qec.runtime.arguments import IntArray, instance
from qudit_qec.runtime.outside import FieldArray


def _map_for(size: int, mapping: SymplecticMap | None) -> SymplecticMap:
    """The map for a classical code whose field has ``size`` elements."""
    q = math.isqrt(size)
    if q * q != size:
        raise InputError(f"the classical code is over GF({size}), but must be over a field GF(q²)")
    if mapping is None:
        return default_map(q)
    instance(mapping, SymplecticMap, "mapping")
    if mapping.q != q:
        raise InputError(f"the map is for q = {mapping.q}, but the code is over GF({q}²)")
    return mapping


def _require_self_orthogonal(big: Field, rows: IntArray, q: int) -> None:
    products = big.matmul(rows, big.pow(rows, q).T)
    for i, j in np.argwhere(products)[:1].tolist():
        raise RowError(
            f"row {i + 1} is not Hermitian-orthogonal to {'itself' if i == j else f'row {j + 1}'}, "
            f"so the code is not self-orthogonal: Σ x·y^{q} is {products[i, j]} in {big}, not 0",
            (i, j),
        )


class HermitianCode(StabilizerCode):
    """The quantum code of a classical code over GF(q²) that contains its Hermitian dual C.

    ``classical`` is the paper's (C^q)^⊥, whose check matrix has the rows g_i^q. Each g_i
    gives 2m generators in a row: its multiples by 1 and ω, or by the basis α.
    """

    def __init__(self, classical: LinearCode, mapping: SymplecticMap | None = None) -> None:
        instance(classical, LinearCode, "the classical code")
        self.classical = classical
        self.mapping = mapping = _map_for(classical.q, mapping)
        big = classical.checks.field
        require_size(mapping.tables.field, classical.n)
        self._basis = big.pow(classical.checks.matrix, mapping.q)
        _require_self_orthogonal(big, self._basis, mapping.q)
        words = big.mul(self._basis[:, None], mapping.tables.multipliers[:, None])
        self.tableau = Tableau(
            mapping.tables.field, mapping.tables.vectors(words.reshape(-1, classical.n))
        )

    @property
    def generator_matrix(self) -> FieldArray:
        """The basis g_i of the self-orthogonal code C."""
        return to_galois(self.classical.checks.field, self._basis)

    @property
    def _designed_distance(self) -> int:
        return self.classical.designed_distance

    def _punctured(self, sites: tuple[int, ...]) -> HermitianCode:
        shorter = HermitianCode(PuncturedCode(self.classical, sites), self.mapping)
        return with_phases(shorter, self.tableau.inherited_phases(shorter.tableau.rows, sites))


def _read(G: Any, q: int | None, mapping: SymplecticMap | None) -> tuple[IntArray, SymplecticMap]:
    if q is None and isinstance(mapping, SymplecticMap):
        q = mapping.q
    mapping = _map_for(order_of(G, None if q is None else qudit_field(q).q ** 2, "G"), mapping)
    rows = as_matrix(mapping.tables.big, G, "G")
    require_size(mapping.tables.field, rows.shape[1], len(rows))
    return rows, mapping


def hermitian_code(
    G: Any, q: int | None = None, *, mapping: SymplecticMap | None = None
) -> HermitianCode:
    """The quantum code of the linear, Hermitian self-orthogonal code C that G generates.

    G is a galois array over GF(q²), or integers together with the qudit dimension ``q``.

    >>> hermitian_code([[0, 1, 1, 1, 1], [1, 0, 1, 2, 3]], q=2).distance()
    3
    """
    rows, mapping = _read(G, q, mapping)
    big = GF(mapping.q**2)
    _require_self_orthogonal(big, rows, mapping.q)
    return HermitianCode(LinearCode(big.pow(rows, mapping.q), big.q), mapping)


def additive_code(
    G: Any, q: int | None = None, *, mapping: SymplecticMap | None = None
) -> StabilizerCode:
    """The quantum code of the additive code over GF(q²) that the rows of G span over F_p.

    For a prime q the rows must be orthogonal under equation (5) of the paper.
    """
    rows, mapping = _read(G, q, mapping)
    try:
        return code_of_vectors(mapping.tables.field, mapping.tables.vectors(rows))
    except RowError as error:
        raise RowError(f"the code is not self-orthogonal: {error}", error.rows) from None
