"""Quantum MDS codes, from Hermitian self-orthogonal GRS codes.

A GRS code of dimension r on points x_i with multipliers v_i is self-orthogonal when the norms
u_i = v_i^(q+1) solve Σ u_i x_i^(a+qb) = 0 for a, b < r. The points are elements of GF(q²) or
∞, which is written q² here. A name must always give the same code, so the order of the
attempts below, and the frozen stream of ``RandomState``, must never change.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

import numpy as np

from qudit_qec.algebra.extension import table_extension
from qudit_qec.algebra.field import GF, plain, qudit_field
from qudit_qec.algebra.linear import complement, row_basis, rref
from qudit_qec.classical.alternant import AlternantCode, grs_code
from qudit_qec.classical.linear import checks_over_base, code_length
from qudit_qec.codes.generators import require_size
from qudit_qec.codes.hermitian import HermitianCode
from qudit_qec.codes.stabilizer import named
from qudit_qec.errors import InputError
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import IntArray, whole


def _equations(q: int, r: int, points: IntArray) -> IntArray:
    """The conditions on u, as a matrix over GF(q)."""
    big = GF(q * q)
    exponents = plain([a + q * b for a in range(r) for b in range(a + 1)])
    rows = big.pow(points % big.q, exponents[:, None])
    rows[:, points == big.q] = (exponents == exponents[-1])[:, None]
    return checks_over_base(table_extension(q, 2), rows)


def _norms_of_a_polynomial(q: int, n: int, r: int) -> tuple[IntArray, IntArray] | None:
    """u = h^(q+1) for a monic h of degree q − r: a subcode of the code with r = q and u = 1."""
    big, roots = GF(q * q), q * q + 1 - n
    spare, x = q - r - roots, np.arange(big.q)
    if n == big.q and r < q:
        return x, np.ones(n, np.int64)
    if spare < 0 or spare == 1:
        return None
    stream, h = np.random.RandomState(0), np.zeros(1, np.int64)
    while not h.all():
        h = big.evaluate([*stream.randint(big.q, size=spare, dtype=np.int64).tolist(), 1], x)
    for root in range(roots):
        h = big.mul(h, big.sub(x, root))
    return np.arange(roots, big.q + 1), np.append(big.pow(h[roots:], q + 1), 1)


def _point_sets(q: int, n: int) -> Iterator[IntArray]:
    """Sets of n points with much symmetry, on which few of the conditions are independent."""
    big, up = GF(q * q), table_extension(q, 2).up
    lines = big.add(big.mul(up[:, None], big.root), up).ravel()
    yield np.append(lines, big.q)[:n]
    yield np.append(lines[: n - 1], big.q)
    sizes = [size for size in range(big.q - 1, 1, -1) if (big.q - 1) % size == 0]
    for size, extra in product(sizes, ([], [0], [0, big.q])):
        cosets, left = divmod(n - len(extra), size)
        if cosets and not left and cosets * size < big.q:
            logs = np.add.outer(np.arange(cosets), np.arange(size) * ((big.q - 1) // size))
            yield plain([*extra, *big.exp(logs.ravel())])


def _solution_of_weight(
    q: int, equations: IntArray, weight: int, tries: int, stream: np.random.RandomState
) -> IntArray | None:
    """Give some free unknowns random non-zero values, until ``weight`` are non-zero in all."""
    field = GF(q)
    reduced, pivots = rref(field, equations)
    free = complement(equations.shape[1], pivots)
    if len(free) == 0 or reduced[: len(pivots), free].any(axis=1).sum() + len(free) < weight:
        return None
    batch = 64
    for _ in range(0, tries, batch):
        values = stream.randint(1, q, size=(batch, len(free)), dtype=np.int64)
        if weight < equations.shape[1]:
            spread = stream.randint(q, size=(batch, len(pivots)), dtype=np.int64)
            counts = weight - np.count_nonzero(spread, axis=1)
            values[np.arange(len(free)) >= np.maximum(counts, 1)[:, None]] = 0
        words = np.zeros((batch, equations.shape[1]), np.int64)
        words[:, free] = values
        words[:, pivots] = field.neg(field.matmul(values, reduced[: len(pivots), free].T))
        for word in words[np.count_nonzero(words, axis=1) == weight]:
            return plain(word)
    return None


def _search(q: int, n: int, r: int) -> tuple[IntArray, IntArray] | None:
    up, stream = table_extension(q, 2).up, np.random.RandomState(0)
    tries = max(64, min(60_000, budgets.MDS_SEARCH // (10 * n * r * r)))
    for points in _point_sets(q, n):
        found = _solution_of_weight(q, _equations(q, r, points), n, tries, stream)
        if found is not None:
            return points, up[found]
    size = min(q * q + 1, 2 * (n + r * r))
    rounds = min(400, budgets.MDS_SEARCH // (size * r * r * (r * r + 128)))
    equations = row_basis(GF(q), _equations(q, r, np.arange(q * q + 1 - size, q * q + 1)))
    for _ in range(rounds):
        order = stream.permutation(size)
        found = _solution_of_weight(q, equations[:, order], n, 128, stream)
        if found is not None:
            return q * q + 1 - size + order[found != 0], up[found[found != 0]]
    return None


def self_orthogonal_grs(q: int, n: int, r: int) -> AlternantCode | None:
    """A GRS code of redundancy r that contains its Hermitian dual, if found."""
    big = GF(q * q)
    found = (np.arange(n), np.ones(n, np.int64)) if r == 0 else None
    found = found or _norms_of_a_polynomial(q, n, r) or _search(q, n, r)
    if found is None:
        return None
    order = np.argsort(found[0])
    points, norms = found[0][order], found[1][order]
    multipliers = big.exp(big.tables.log[norms] // (q + 1))
    infinity = n - 1 if points[-1] == big.q else None
    return grs_code(points % big.q, r + 1, q=big.q, multipliers=multipliers, infinity=infinity)


def require_singleton(n: int, d: int) -> None:
    """Refuse a distance that no code of this length has."""
    if 2 * (d - 1) > n:
        raise InputError(
            f"n = {n} with d = {d} breaks the quantum Singleton bound k ≤ n − 2(d − 1): "
            f"d is at most {n // 2 + 1}"
        )


def mds_code(q: int, n: int, d: int) -> HermitianCode:
    """The quantum MDS code [[n, n − 2d + 2, d]]_q, for n up to q² + 1.

    >>> mds_code(q=3, n=10, d=4)
    <HermitianCode [[10,4,4]]_3 'mds:q=3,n=10,d=4'>
    """
    field, n, d = qudit_field(q), code_length(n), whole(d, "d", 1)
    q = field.q
    require_singleton(n, d)
    require_size(field, n)
    if n > q * q + 1 or d > q + 1:
        raise InputError(
            f"a self-orthogonal GRS code for q = {q} has n at most {q * q + 1} and d at most "
            f"{q + 1}, but n is {n} and d is {d}"
        )
    classical = self_orthogonal_grs(q, n, d - 1)
    if classical is None:
        raise InputError(
            f"the search found no self-orthogonal GRS code for [[{n},{n - 2 * d + 2},{d}]]_{q}, "
            f"which does not prove that there is none: try n = {q * q + (d > q)}, or a smaller d"
        )
    return named(HermitianCode(classical), f"mds:q={q},n={n},d={d}")
