"""Quantum codes from classical codes over GF(q²): the theorems of Sections 3.1 and 4.1."""

from __future__ import annotations

import math

import numpy as np

from qudit_qec.algebra.elements import ElementsLike, as_matrix, order_of, to_galois
from qudit_qec.algebra.field import GF, Field, qudit_field
from qudit_qec.algebra.forms import Words
from qudit_qec.classical.linear import LinearCode
from qudit_qec.classical.punctured import PuncturedCode
from qudit_qec.codes.distance.bounds import Designed
from qudit_qec.codes.generators import require_size
from qudit_qec.codes.maps import SymplecticMap, default_map
from qudit_qec.codes.stabilizer import StabilizerCode, code_of_vectors, with_phases
from qudit_qec.codes.tableau import Tableau
from qudit_qec.errors import InputError, RowError
from qudit_qec.runtime.arguments import instance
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


def _require_self_orthogonal(big: Field, rows: Words, q: int) -> None:
    products = big.matmul(rows, big.pow(rows, q).T)
    clashes = np.argwhere(products)
    if len(clashes):
        i, j = clashes[0].tolist()
        other = "itself" if i == j else f"row {j + 1}"
        raise RowError(
            f"row {i + 1} is not Hermitian-orthogonal to {other}, "
            f"so the code is not self-orthogonal: Σ x·y^{q} is {products[i, j]} in {big}, not 0",
            (i, j),
        )


class HermitianCode(StabilizerCode):
    """The quantum code of a classical code over GF(q²) that contains its Hermitian dual C.

    This is Theorem 7 (Section 3.1) for a prime q, and Theorem 12 (Section 4.1) otherwise. Each
    basis vector g_i of C gives 2m generators in a row: its multiples by 1 and ω, or by the basis
    α. So k = n − 2 dim C. `hermitian_code` starts from C itself.

    Args:
        classical: The paper's (C^q)^⊥, whose check matrix has the rows g_i^q.
        mapping: An `OmegaMap` or a `NormalBasisMap`. By default φ for a prime q, and otherwise Φ.

    Attributes:
        classical: The classical code, whose decoders decode the quantum code.
        mapping: The map from words over GF(q²) to Paulis.

    Raises:
        InputError: If the field is no GF(q²), the map is for another q, or C is not
            self-orthogonal.
        LimitError: If the code is past the limit on its length.

    Examples:
        >>> import qudit_qec as qq
        >>> hamming = qq.CyclicCode(4, 5, [1])  # [5,3,3] over GF(4)
        >>> qq.HermitianCode(hamming)
        <HermitianCode [[5,1,3]]_2>
    """

    def __init__(self, classical: LinearCode, mapping: SymplecticMap | None = None) -> None:
        instance(classical, LinearCode, "the classical code")
        self.classical = classical
        mapping = _map_for(classical.q, mapping)
        self.mapping = mapping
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

    def _designed(self, kind: str) -> Designed:
        return Designed(self.classical.designed_distance, self.classical.designed_distance)

    def _punctured(self, sites: tuple[int, ...]) -> HermitianCode:
        shorter = HermitianCode(PuncturedCode(self.classical, sites), self.mapping)
        return with_phases(shorter, self.tableau.inherited_phases(shorter.tableau.rows, sites))


def _read(
    G: ElementsLike, q: int | None, mapping: SymplecticMap | None
) -> tuple[Words, SymplecticMap]:
    """A user's matrix over GF(q²) as integers, and the map for its field."""
    if q is None and isinstance(mapping, SymplecticMap):
        q = mapping.q
    size = None if q is None else qudit_field(q).q ** 2
    mapping = _map_for(order_of(G, size, "G"), mapping)
    rows = as_matrix(mapping.tables.big, G, "G")
    require_size(mapping.tables.field, rows.shape[1], len(rows))
    return rows, mapping


def hermitian_code(
    G: ElementsLike, q: int | None = None, *, mapping: SymplecticMap | None = None
) -> HermitianCode:
    """The quantum code of the linear, Hermitian self-orthogonal code C that G generates.

    Rows x and y, equal or not, must have Σ x_i y_i^q = 0. The code is then [[n, n − 2 dim C]]_q,
    by Theorem 7 (Section 3.1) for a prime q, and by Theorem 12 (Section 4.1) otherwise.

    Args:
        G: The rows that span C over GF(q²), as a galois array or as integers.
        q: The number of levels of a site. A galois array or ``mapping`` can say it instead.
        mapping: An `OmegaMap` or a `NormalBasisMap`. By default φ for a prime q, and otherwise Φ.

    Returns:
        The code, whose ``classical`` is (C^q)^⊥.

    Raises:
        InputError: If q is not known, G is no matrix over GF(q²), the map is for another q, or
            C is not self-orthogonal.
        LimitError: If G is past the limits on its size.

    Examples:
        >>> import qudit_qec as qq
        >>> qq.hermitian_code([[0, 1, 1, 1, 1], [1, 0, 1, 2, 3]], q=2)
        <HermitianCode [[5,1,3]]_2>
    """
    rows, mapping = _read(G, q, mapping)
    big = GF(mapping.q**2)
    _require_self_orthogonal(big, rows, mapping.q)
    return HermitianCode(LinearCode(big.pow(rows, mapping.q), big.q), mapping)


def additive_code(
    G: ElementsLike, q: int | None = None, *, mapping: SymplecticMap | None = None
) -> StabilizerCode:
    """The quantum code of the additive code over GF(q²) that the rows of G span over F_p.

    For a prime q this is Theorem 5 (Section 3.1), and any two rows must be orthogonal under
    equation (5): ⟨c, d^p⟩ − ⟨c^p, d⟩ = 0. For any q, the Paulis of the rows must commute.

    Args:
        G: The rows, over GF(q²), as a galois array or as integers.
        q: The number of levels of a site. A galois array or ``mapping`` can say it instead.
        mapping: An `OmegaMap` or a `NormalBasisMap`. By default φ for a prime q, and otherwise Φ.

    Returns:
        The code with one generator for each row that is independent over F_p.

    Raises:
        InputError: If q is not known, G is no matrix over GF(q²), the map is for another q, or
            the rows are not orthogonal.
        LimitError: If G is past the limits on its size.

    Examples:
        >>> import qudit_qec as qq
        >>> code = qq.additive_code([[2, 2], [3, 3]], q=2)  # ω is X, and ω² is Z
        >>> [str(generator) for generator in code.generators]
        ['X X', 'Z Z']
    """
    rows, mapping = _read(G, q, mapping)
    try:
        return code_of_vectors(mapping.tables.field, mapping.tables.vectors(rows))
    except RowError as error:
        raise RowError(f"the code is not self-orthogonal: {error}", error.rows) from None
