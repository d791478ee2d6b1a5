"""The distance where it is affordable, and proven bounds where it is not.

Every budget counts operations and not seconds, so a result is the same on every machine.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.arithmetic import Tables, add, inverse, mul, negate
from qudit_qec.algebra.linear import complement, rref
from qudit_qec.codes.distance.enumerators import can_list, macwilliams
from qudit_qec.codes.tableau import Tableau
from qudit_qec.display.markup import counted
from qudit_qec.pauli.pauli import Pauli, pauli_of_vector
from qudit_qec.pauli.symbols import site_columns, site_products, to_symbols
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.jit import kernel
from qudit_qec.runtime.progress import SLICE_WORK, stage


@dataclass(frozen=True)
class Distance:
    """What is proven about a code's distance: ``lower`` ≤ d ≤ ``upper``."""

    lower: int
    upper: int
    #: How the lower bound was proven.
    method: str
    #: A logical operator of weight ``upper``, unless that bound was proven without one.
    witness: Pauli | None
    #: Whether no stabilizer is lighter than d; None if that is not known.
    pure: bool | None
    #: A lower bound on the least non-zero weight in C^⊥, stabilizers included.
    classical_lower: int
    #: n − k − 2(d − 1), or None unless d is known. It is 0 for an MDS code.
    singleton_gap: float | None
    #: n − k − log_q(errors within the radius), or None. Only an impure code can go below 0.
    hamming_gap: float | None

    @property
    def exact(self) -> bool:
        """Whether the bounds meet."""
        return self.lower == self.upper

    def __str__(self) -> str:
        return f"d = {self.lower}" if self.exact else f"{self.lower} ≤ d ≤ {self.upper}"


class _Scan(NamedTuple):
    """A depth-first walk through all sets of sites of one size, which can pause and go on."""

    #: At each depth: the site to try next, and the rank of the digits of the sites before it.
    sites: IntArray
    ranks: IntArray
    #: Those digits' rows of the table in echelon form, and where each row starts.
    basis: IntArray
    pivots: IntArray


@kernel
def _walk(
    field: Tables, table: IntArray, checks: int, scan: _Scan, depth: int, steps: int
) -> tuple[int, bool, bool]:
    """Try ``steps`` more sites. Give the depth reached, or −1 at the end, and what was met:
    a logical operator, and any element of C^⊥.

    ``table`` holds each digit's products with the ``checks`` generators, then the logicals.
    """
    n, digits, width = table.shape
    sites, ranks, basis, pivots = scan
    weight, dependent = len(sites), False
    while depth >= 0 and steps > 0:
        if sites[depth] > n - weight + depth:
            depth -= 1
            continue
        site, rank = sites[depth], ranks[depth]
        for digit in range(digits):
            for j in range(width):
                basis[rank, j] = table[site, digit, j]
            for i in range(rank):
                entry = basis[rank, pivots[i]]
                if entry:
                    factor = negate(field, mul(field, entry, inverse(field, basis[i, pivots[i]])))
                    for j in range(pivots[i], width):
                        basis[rank, j] = add(field, basis[rank, j], mul(field, factor, basis[i, j]))
            lead = 0
            while lead < width and basis[rank, lead] == 0:
                lead += 1
            if lead < checks:
                pivots[rank] = lead
                rank += 1
            elif lead < width or width == checks:
                return -1, True, True
            else:
                dependent = True
        sites[depth] += 1
        steps -= 1
        if depth + 1 < weight:
            depth += 1
            sites[depth], ranks[depth] = site + 1, rank
    return depth, False, dependent


def _scan_supports(field: Tables, table: IntArray, checks: int, weight: int) -> tuple[bool, bool]:
    """Whether some ``weight`` sites hold a logical operator, and whether any element of C^⊥."""
    n, digits, width = table.shape
    rows = weight * digits + 1
    sites, ranks = np.zeros((2, weight), np.int64)
    scan = _Scan(sites, ranks, np.zeros((rows, width), np.int64), np.zeros(rows, np.int64))
    steps = max(1, SLICE_WORK // (digits * rows * width))
    depth, logical, dependent = 0, False, False
    with stage(f"sets of {counted(weight, 'site')}", math.comb(n + 1, weight)) as progress:
        while depth >= 0:
            depth, logical, met = _walk(field, table, checks, scan, depth, steps)
            dependent |= met
            progress.advance(steps)
    return logical, dependent


def _lighter_logical(tableau: Tableau, order: IntArray, limit: int) -> IntArray | None:
    """The lightest logical operator below a weight that one information set shows, if any."""
    field = tableau.field
    columns = site_columns(field, tableau.n, order).ravel()
    reduced, pivots = rref(field.prime, tableau.checks[:, columns])
    free = complement(len(columns), pivots)
    touched = np.zeros((tableau.n, len(free)), bool)
    for row, pivot in zip(reduced, pivots, strict=True):
        touched[pivot // (2 * field.m)] |= row[free] != 0
    touched[free // (2 * field.m), np.arange(len(free))] = True
    weights = touched.sum(axis=0)
    lighter = np.argsort(weights, kind="stable")[: np.count_nonzero(weights < limit)]
    for batch in np.array_split(lighter, 1 + len(lighter) // 128):
        vectors = np.zeros((len(batch), len(columns)), np.int64)
        vectors[:, columns[pivots]] = -reduced[:, free[batch]].T % field.p
        vectors[np.arange(len(batch)), columns[free[batch]]] = 1
        logical = np.flatnonzero(~tableau.form.contains(vectors) | (tableau.k == 0))
        if len(logical):
            return np.array(vectors[logical[0]])
    return None


def _light_logical(tableau: Tableau, enough: int, effort: float) -> Pauli:
    """The lightest logical operator that random information sets show."""
    rng, checks = np.random.default_rng(0), tableau.checks
    rounds = max(
        2,
        int(
            effort
            * min(
                budgets.INFORMATION_SETS,
                budgets.INFORMATION_SET_WORK / max(1, len(checks) * checks.size),
            )
        ),
    )
    best, lightest = Pauli.identity(tableau.n, tableau.field.q), tableau.n + 1
    with stage("information sets", rounds) as progress:
        for _ in range(rounds):
            vector = _lighter_logical(tableau, rng.permutation(tableau.n), lightest)
            if vector is not None:
                best = pauli_of_vector(tableau.field, vector)
                lightest = best.weight
            if lightest <= enough:
                break
            progress.advance()
    return best


def _result(
    tableau: Tableau,
    bounds: tuple[int, int],
    method: str,
    classical: tuple[int, int],
    witness: Pauli | None = None,
) -> Distance:
    (lower, upper), n, q = bounds, tableau.n, tableau.field.q
    pure = True if classical[0] >= upper else False if classical[1] < lower else None
    singleton = hamming = None
    if lower == upper:
        ball = sum(math.comb(n, j) * (q * q - 1) ** j for j in range((lower + 1) // 2))
        singleton = float(n - tableau.k - 2 * (lower - 1))
        hamming = round(float(n - tableau.k) - math.log(ball, q), 12) + 0.0
    return Distance(lower, upper, method, witness, pure, classical[0], singleton, hamming)


def _by_enumerators(tableau: Tableau, singleton: int) -> Distance:
    inside = tableau.weight_enumerator
    orthogonal = macwilliams(inside, tableau.field.q, singleton)
    classical = next(w for w, count in enumerate(orthogonal) if w and count)
    outside = (w for w, count in enumerate(orthogonal) if count > inside[w])
    d = next(outside) if tableau.k else classical
    return _result(tableau, (d, d), "weight enumerators", (classical, classical))


def bound_distance(tableau: Tableau, designed: int, effort: float = 1) -> Distance:
    """Try the construction's own bound, the enumerators, and a search by increasing weight."""
    field, n, checks = tableau.field, tableau.n, len(tableau.rows)
    lower, singleton = designed, int((n - tableau.k) // 2) + 1
    if lower == singleton:
        return _result(tableau, (lower, lower), "the classical code's bound", (lower, lower))
    if can_list(field, tableau.rows):
        return _by_enumerators(tableau, singleton)
    witness = _light_logical(tableau, lower, effort)
    upper, method = min(witness.weight, singleton), "the classical code's bound"
    lightest_row = int(np.count_nonzero(to_symbols(field, tableau.rows), axis=1).min())
    classical = (lower, min(upper, lightest_row))
    width, budget, table = 2 * field.m * n - checks, effort * budgets.WEIGHT_SEARCH, None
    while lower < upper:
        cost = math.comb(n, lower) * (2 * field.m) ** 2 * lower * width
        if cost > budget and lower > 1:
            break
        budget -= cost
        if table is None:
            table = site_products(field, np.vstack([tableau.rows, *tableau.form.logicals()]))
        logical, dependent = _scan_supports(field.prime.tables, table, checks, lower)
        method = "a search by increasing weight"
        if classical[0] == lower:
            classical = (lower, lower) if dependent else (lower + 1, classical[1])
        lower, upper = (lower, lower) if logical else (lower + 1, upper)
    return _result(
        tableau, (lower, upper), method, classical, witness if witness.weight == upper else None
    )
