"""The alternating product on F_p^(2N), equation (1) of the paper, and bases adapted to it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qudit_qec.algebra.field import GF, plain
from qudit_qec.algebra.linear import complement, rref
from qudit_qec.runtime.arguments import BoolArray, IntArray
from qudit_qec.runtime.jit import kernel
from qudit_qec.runtime.progress import SLICE_WORK


def halves(vectors: IntArray) -> tuple[IntArray, IntArray]:
    """The parts a and b of rows (a|b)."""
    middle = vectors.shape[-1] // 2
    return vectors[..., :middle], vectors[..., middle:]


def twisted(p: int, rows: IntArray) -> IntArray:
    """(−b|a) for each row (a|b): its plain product with v is the alternating product with v."""
    a, b = halves(rows)
    return np.concatenate([-b % p, a], axis=-1)


def alternating_products(p: int, left: IntArray, right: IntArray) -> IntArray:
    """Entry (i, j) is ⟨a, b′⟩ − ⟨a′, b⟩ for row i (a|b) of left and row j (a′|b′) of right."""
    return GF(p).matmul(twisted(p, left), right.T)


def standard_gram(m: int, p: int) -> IntArray:
    """The paper's S: the matrix of the alternating product on F_p^(2m)."""
    return twisted(p, np.eye(2 * m, dtype=np.int64))


@kernel
def _spanned(p: int, rows: IntArray, coordinates: IntArray, vectors: IntArray) -> BoolArray:
    """Whether each vector is the combination of ``rows`` that its coordinates claim."""
    inside, used = np.zeros(len(vectors), np.bool_), np.zeros(len(rows), np.int64)
    for v in range(len(vectors)):
        count = 0
        for i in range(len(rows)):
            if coordinates[v, i]:
                used[count], count = i, count + 1
        inside[v] = True
        for j in range(vectors.shape[1]):
            total = -vectors[v, j]
            for i in used[:count]:
                total += coordinates[v, i] * rows[i, j]
            if total and total % p:
                inside[v] = False
                break
    return inside


@dataclass(frozen=True)
class StandardForm:
    """A basis of a self-orthogonal space in which each row owns one register.

    The first rows have their X parts in reduced echelon form, on ``x_pivots``. The others are
    pure Z, reduced on ``z_pivots``. The ``free`` registers hold the logical information.
    ``rows`` is ``transform`` times the rows that were given.
    """

    p: int
    rows: IntArray
    transform: IntArray
    x_pivots: IntArray
    z_pivots: IntArray
    free: IntArray

    def coordinates(self, vectors: IntArray) -> IntArray:
        """The coefficients on ``rows`` of vectors that lie in the space."""
        x, z = halves(vectors)
        return np.hstack([x[:, self.x_pivots], z[:, self.z_pivots]])

    def remainders(self, vectors: IntArray) -> IntArray:
        """One fixed representative of each vector's coset: zero exactly inside the space."""
        return (vectors - GF(self.p).matmul(self.coordinates(vectors), self.rows)) % self.p

    def contains(self, vectors: IntArray) -> BoolArray:
        """Whether each vector lies in the space. Entries need not be reduced modulo p."""
        coordinates = plain(self.coordinates(vectors))
        if np.count_nonzero(coordinates) * vectors.shape[1] > SLICE_WORK:  # a product is quicker
            return np.asarray(~self.remainders(vectors).any(axis=1))
        return _spanned(self.p, self.rows, coordinates, plain(vectors))

    def logicals(self) -> tuple[IntArray, IntArray]:
        """Rows X̄_i and Z̄_i orthogonal to the space, with the product of X̄_i and Z̄_j δ_ij."""
        split, count = len(self.x_pivots), len(self.free)
        x, z = halves(self.rows)
        registers = x.shape[1]
        shifts, clocks = np.zeros((2, count, 2 * registers), np.int64)
        shifts[np.arange(count), self.free] = 1
        shifts[:, self.z_pivots] = -z[split:, self.free].T % self.p
        shifts[:, registers + self.x_pivots] = z[:split, self.free].T
        clocks[np.arange(count), registers + self.free] = 1
        clocks[:, registers + self.x_pivots] = -x[:split, self.free].T % self.p
        return shifts, clocks


def standard_form(p: int, rows: IntArray) -> StandardForm:
    """The standard form of independent, mutually orthogonal rows."""
    count, registers = len(rows), rows.shape[1] // 2
    tracked = np.hstack([rows, np.eye(count, dtype=np.int64)])
    tracked, x_pivots = rref(GF(p), tracked, registers)
    others = complement(registers, x_pivots)[::-1]
    order = np.concatenate([np.arange(registers), registers + others, registers + x_pivots])
    order = np.concatenate([order, 2 * registers + np.arange(count)])
    reduced, pivots = rref(GF(p), tracked[:, order], registers + len(others))
    tracked[:, order] = reduced
    z_pivots = others[pivots[len(x_pivots) :] - registers]
    return StandardForm(
        p,
        plain(tracked[:, : 2 * registers]),
        tracked[:, 2 * registers :],
        x_pivots,
        z_pivots,
        complement(registers, np.concatenate([x_pivots, z_pivots])),
    )
