"""From the rows that a user gives to independent generators with exact phases."""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.field import Field, plain
from qudit_qec.algebra.forms import Vectors
from qudit_qec.algebra.linear import rref
from qudit_qec.algebra.symplectic import alternating_products, halves
from qudit_qec.classical.linear import MAX_LENGTH
from qudit_qec.display.markup import listed
from qudit_qec.errors import LimitError, RowError
from qudit_qec.pauli.phases import natural_phases, product_phases
from qudit_qec.pauli.symbols import rows_to_vectors, vectors_to_rows
from qudit_qec.runtime.arguments import IntArray

#: What rows may be spanned over: GF(q), or F_p for an additive code.
SPANS = ("field", "prime")
#: The most rows of a matrix, dependent ones included.
MAX_ROWS = 2 * MAX_LENGTH


def require_size(field: Field, n: int, rows: int = 0) -> None:
    """Refuse a code past the limits."""
    if n * field.m > MAX_LENGTH:
        raise LimitError(
            f"n = {n} is past the limit of {MAX_LENGTH // field.m} sites for q = {field.q}"
        )
    if rows > MAX_ROWS:
        raise LimitError(f"{rows} rows are past the limit of {MAX_ROWS}")


def multiples(field: Field, vectors: Vectors) -> Vectors:
    """The vectors, then γ times each, and so on: an F_p-spanning set of their GF(q)-span."""
    rows = vectors_to_rows(field, vectors)
    return np.vstack([rows_to_vectors(field, field.mul(c, rows)) for c in field.basis[::-1]])


def _require_commuting(field: Field, vectors: Vectors, origins: IntArray, scaled: bool) -> None:
    """Vector i comes from the user's row ``origins[i]``, or if ``scaled`` from a multiple of it."""
    clashes = np.argwhere(alternating_products(field.p, vectors, vectors))
    if len(clashes) == 0:
        return
    i, j = sorted(origins[clashes[0]].tolist())
    message = f"rows {i + 1} and {j + 1} do not commute"
    if scaled:
        message += (
            f" once multiplied by elements of {field}; for an additive code, span over the "
            'prime field (span="prime", or --span prime)'
        )
    raise RowError(message, (i, j))


def _require_consistent(
    p: int, vectors: Vectors, phases: IntArray, reduced: IntArray, basis: IntArray
) -> None:
    """``reduced`` has, in column j, the powers of the basis rows that give row j."""
    powers = reduced[: len(basis)].T
    implied = product_phases(p, vectors[basis], phases[basis], powers)
    wrong = np.flatnonzero(implied != phases)
    if len(wrong) == 0:
        return
    row = int(wrong[0])
    sources = basis[np.flatnonzero(powers[row])].tolist()
    names = listed([source + 1 for source in sources])
    if not sources:
        cause = "is a phase other than 1"
    elif len(sources) == 1:
        cause = f"contradicts the sign that row {names} gives it"
    else:
        cause = f"contradicts the sign that rows {names} give it"
    raise RowError(f"row {row + 1} {cause}, so the code space is empty", (*sources, row))


def _order_p(p: int, vectors: Vectors, phases: IntArray) -> IntArray:
    """The phases, with a factor i wherever ±X(a)Z(b) would square to −1."""
    if p != 2:
        return phases
    x, z = halves(vectors)
    needs_i = (x * z).sum(axis=1) % 2 == 1
    has_i = phases % 2 == 1
    wrong = np.flatnonzero(has_i & ~needs_i)
    if len(wrong):
        row = int(wrong[0])
        raise RowError(f"row {row + 1} squares to -1, so it fixes no state: drop its i", (row,))
    return plain(np.where(needs_i & ~has_i, phases + 1, phases)) % 4


def independent_generators(
    field: Field, vectors: Vectors, phases: IntArray | None, span: str
) -> tuple[Vectors, IntArray]:
    """The rows that earlier ones do not span, and then the multiples that ``span`` adds.

    Without ``phases`` a dependent row takes whatever sign the others give it.
    """
    p = field.p
    require_size(field, vectors.shape[1] // (2 * field.m), len(vectors))
    reduced, basis = rref(field.prime, vectors.T)
    rows = vectors[basis]
    _require_commuting(field, rows, basis, scaled=False)
    if phases is None:
        signs = natural_phases(p, rows)
    else:
        phases = _order_p(p, vectors, phases)
        _require_consistent(p, vectors, phases, reduced, basis)
        signs = phases[basis]
    if span == "field" and field.m > 1:
        spread = multiples(field, rows)
        _, kept = rref(field.prime, spread.T)
        rows = spread[kept]
        _require_commuting(field, rows, np.tile(basis, field.m)[kept], scaled=True)
        signs = np.concatenate([signs, natural_phases(p, rows[len(signs) :])])
    return plain(rows), plain(signs)
