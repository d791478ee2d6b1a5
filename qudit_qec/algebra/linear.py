"""Linear algebra over a finite field."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudit_qec.algebra.arithmetic import Arithmetic, add, inverse, mul, negate
from qudit_qec.algebra.field import MAX_Q, Field, plain
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.jit import helper, kernel
from qudit_qec.runtime.progress import slices, stage

#: From this many steps on, elimination shows progress, and over a prime field has its own kernel.
_LARGE = 10**8


@helper
def _eliminate_columns(
    field: Arithmetic, matrix: Any, columns: tuple[int, int], pivots: IntArray, rank: int
) -> int:
    """Go on reducing ``matrix`` through a range of columns. ``rank`` pivots are known so far."""
    for column in range(*columns):
        found = rank
        while found < matrix.shape[0] and matrix[found, column] == 0:
            found += 1
        if found == matrix.shape[0]:
            continue
        scale = inverse(field, matrix[found, column])
        for j in range(column, matrix.shape[1]):
            entry = mul(field, matrix[found, j], scale)
            matrix[found, j] = matrix[rank, j]
            matrix[rank, j] = entry
        for i in range(matrix.shape[0]):
            if i != rank and matrix[i, column] != 0:
                factor = negate(field, matrix[i, column])
                for j in range(column, matrix.shape[1]):
                    matrix[i, j] = add(field, matrix[i, j], mul(field, factor, matrix[rank, j]))
        pivots[rank] = column
        rank += 1
    return rank


@helper
def eliminate(field: Arithmetic, matrix: Any, columns: int) -> IntArray:
    """Reduce ``matrix`` in place, with pivots among its first ``columns``; return the pivots."""
    pivots = np.empty(min(matrix.shape[0], columns), np.int64)
    return pivots[: _eliminate_columns(field, matrix, (0, columns), pivots, 0)]


@kernel
def _eliminate(
    field: Arithmetic, matrix: IntArray, columns: tuple[int, int], pivots: IntArray, rank: int
) -> int:
    return _eliminate_columns(field, matrix, columns, pivots, rank)


@kernel
def _eliminate_modulo(
    p: int, matrix: NDArray[np.uint16], columns: tuple[int, int], pivots: IntArray, rank: int
) -> int:
    """The same for a prime field, without tables, so that the inner loop vectorizes."""
    prime, reciprocal = np.uint32(p), np.uint64((1 << 32) // p + 1)  # exact below 2^22
    for column in range(*columns):
        found = rank
        while found < matrix.shape[0] and matrix[found, column] == 0:
            found += 1
        if found == matrix.shape[0]:
            continue
        row, scale = matrix[rank, column:], 1
        while scale * matrix[found, column] % p != 1:
            scale += 1
        for j in range(len(row)):
            entry = matrix[found, column + j] * scale % p
            matrix[found, column + j] = row[j]
            row[j] = entry
        for i in range(matrix.shape[0]):
            if i != rank and matrix[i, column] != 0:
                other, factor = matrix[i, column:], np.uint32(p - matrix[i, column])
                if p == 2:
                    for j in range(len(row)):
                        other[j] ^= row[j]
                    continue
                for j in range(len(row)):
                    total = np.uint32(other[j] + factor * row[j])
                    other[j] = total - prime * np.uint32((total * reciprocal) >> np.uint64(32))
        pivots[rank] = column
        rank += 1
    return rank


def rref(field: Field, matrix: Any, columns: int | None = None) -> tuple[IntArray, IntArray]:
    """The reduced row echelon form, with its zero rows last, and the pivot columns."""
    height, width = np.shape(matrix)
    columns = width if columns is None else columns
    pivots, rank = np.empty(min(height, columns), np.int64), 0
    if height * width * len(pivots) < _LARGE:
        reduced = plain(matrix)
        return reduced, pivots[: _eliminate(field.tables, reduced, (0, columns), pivots, 0)]
    narrow = field.m == 1 and field.p <= MAX_Q
    work: Any = np.array(matrix, np.uint16 if narrow else np.int64, order="C")
    with stage("row reduction", columns) as progress:
        for part in slices(columns, columns * height * width):
            if narrow:
                rank = _eliminate_modulo(field.p, work, (part.start, part.stop), pivots, rank)
            else:
                rank = _eliminate(field.tables, work, (part.start, part.stop), pivots, rank)
            progress.advance(part.stop - part.start)
    return work.astype(np.int64, copy=False), pivots[:rank]


def rank(field: Field, matrix: Any) -> int:
    """The dimension of the row space."""
    return len(rref(field, matrix)[1])


def row_basis(field: Field, matrix: Any) -> IntArray:
    """The non-zero rows of the reduced echelon form."""
    reduced, pivots = rref(field, matrix)
    return reduced[: len(pivots)]


def independent_rows(field: Field, matrix: IntArray) -> IntArray:
    """The indices of the rows that the rows above them do not span."""
    return rref(field, matrix.T)[1]


def complement(size: int, taken: Any) -> IntArray:
    """The indices below ``size`` that are not ``taken``."""
    free = np.ones(size, bool)
    free[np.asarray(taken, np.int64)] = False
    return plain(np.flatnonzero(free))


def null_space(field: Field, matrix: Any) -> IntArray:
    """Rows that form a basis of {v : matrix · v = 0}."""
    reduced, pivots = rref(field, matrix)
    free = complement(reduced.shape[1], pivots)
    basis = np.zeros((len(free), reduced.shape[1]), np.int64)
    basis[np.arange(len(free)), free] = 1
    basis[:, pivots] = field.neg(reduced[: len(pivots), free].T)
    return basis


def solve_left(field: Field, rows: IntArray, targets: IntArray) -> IntArray | None:
    """A matrix c with c · rows = targets, or None if a target is outside the row space."""
    reduced, pivots = rref(field, np.hstack([rows.T, targets.T]), len(rows))
    if reduced[len(pivots) :].any():
        return None
    solution = np.zeros((len(targets), len(rows)), np.int64)
    solution[:, pivots] = reduced[: len(pivots), len(rows) :].T
    return solution


def coefficients(field: Field, rows: IntArray, targets: IntArray) -> IntArray:
    """`solve_left` for targets that are known to lie in the row space."""
    solution = solve_left(field, rows, targets)
    if solution is None:
        raise ArithmeticError("a vector lies outside the row space that should hold it")
    return solution


def invert(field: Field, matrix: IntArray) -> IntArray:
    """The inverse of a matrix that is known to have one."""
    return coefficients(field, matrix, np.eye(len(matrix), dtype=np.int64))
