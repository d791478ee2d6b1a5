"""The distance where it is affordable, and proven bounds where it is not.

Every budget counts operations and not seconds, so a result is the same on every machine.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.arithmetic import Tables, add, inverse, mul, negate
from qudit_qec.algebra.forms import Vectors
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

#: About how many candidates of one information set are tested for being logical at once.
_CANDIDATE_BATCH = 128
#: The decimals kept of the Hamming gap, so that rounding leaves a perfect code's at 0.
_GAP_DECIMALS = 12


@dataclass(frozen=True)
class Distance:
    """What is proven about a code's distance: ``lower`` ≤ d ≤ ``upper`` (Section 2.1).

    The distance d is the least weight in C^⊥ \\ C, or for k = 0 the least non-zero weight in C.
    `StabilizerCode.distance_bounds` returns this.

    Attributes:
        lower: A proven lower bound on d.
        upper: A proven upper bound on d.
        method: How the lower bound was proven.
        witness: A logical operator of weight ``upper``, or None if that bound was proven
            without one.
        pure: Whether no stabilizer but I is lighter than d; None if that is not known.
        classical_lower: A lower bound on the least non-zero weight in C^⊥, stabilizers included.
        singleton_gap: n − k − 2(d − 1), or None unless d is known. It is 0 for an MDS code.
        hamming_gap: n − k − log_q(errors within the radius), or None unless d is known. It is 0
            for a perfect code, and only an impure code can go below 0.

    Examples:
        The five-qubit code is perfect: its 1 + 5·3 errors use all 2⁴ syndromes.

        >>> import qudit_qec as qq
        >>> bounds = qq.load_code("five-qudit:q=2").distance_bounds()
        >>> print(bounds)
        d = 3
        >>> bounds.pure, bounds.singleton_gap, bounds.hamming_gap
        (True, 0.0, 0.0)
    """

    lower: int
    upper: int
    method: str
    witness: Pauli | None
    pure: bool | None
    classical_lower: int
    singleton_gap: float | None
    hamming_gap: float | None

    @property
    def exact(self) -> bool:
        """Whether the bounds meet."""
        return self.lower == self.upper

    def __str__(self) -> str:
        return f"d = {self.lower}" if self.exact else f"{self.lower} ≤ d ≤ {self.upper}"


class _Range(NamedTuple):
    """Proven bounds on a least weight."""

    lower: int
    upper: int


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

    ``table[site, digit]`` holds that digit's products with the ``checks`` generators, then with
    the logicals. Each such row is reduced by the rows before it. If its first ``checks`` entries
    vanish, an error on the chosen sites is in C^⊥; it is logical if another entry is left.
    """
    n, digits, width = table.shape
    sites, ranks, basis, pivots = scan
    weight = len(sites)
    dependent = False
    while depth >= 0 and steps > 0:
        if sites[depth] > n - weight + depth:  # too few sites are left to fill the set
            depth -= 1
            continue
        site = sites[depth]
        rank = ranks[depth]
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
            elif lead < width or width == checks:  # for k = 0, every element of C^⊥ counts
                return -1, True, True
            else:
                dependent = True
        sites[depth] += 1
        steps -= 1
        if depth + 1 < weight:
            depth += 1
            sites[depth] = site + 1
            ranks[depth] = rank
    return depth, False, dependent


def _scan_supports(field: Tables, table: IntArray, checks: int, weight: int) -> tuple[bool, bool]:
    """Whether some ``weight`` sites hold a logical operator, and whether any element of C^⊥."""
    n, digits, width = table.shape
    rows = weight * digits + 1
    scan = _Scan(
        sites=np.zeros(weight, np.int64),
        ranks=np.zeros(weight, np.int64),
        basis=np.zeros((rows, width), np.int64),
        pivots=np.zeros(rows, np.int64),
    )
    steps = max(1, SLICE_WORK // (digits * rows * width))
    depth = 0
    logical = dependent = False
    with stage(f"sets of {counted(weight, 'site')}", math.comb(n + 1, weight)) as progress:
        while depth >= 0:
            depth, logical, met = _walk(field, table, checks, scan, depth, steps)
            dependent |= met
            progress.advance(steps)
    return logical, dependent


def _lighter_logical(tableau: Tableau, order: IntArray, limit: int) -> Vectors | None:
    """The lightest logical operator below a weight that one information set shows, if any."""
    field = tableau.field
    columns = site_columns(field, tableau.n, order).ravel()
    reduced, pivots = rref(field.prime, tableau.checks[:, columns])
    free = complement(len(columns), pivots)
    # Each free column gives an element of C^⊥: 1 there, and on the pivots what cancels it.
    # Entry (x, j) of `touched` says whether that of free column j acts on site x.
    touched = np.zeros((tableau.n, len(free)), bool)
    for row, pivot in zip(reduced, pivots, strict=True):
        touched[pivot // (2 * field.m)] |= row[free] != 0
    touched[free // (2 * field.m), np.arange(len(free))] = True
    weights = touched.sum(axis=0)
    lighter = np.argsort(weights, kind="stable")[: np.count_nonzero(weights < limit)]
    for batch in np.array_split(lighter, 1 + len(lighter) // _CANDIDATE_BATCH):
        vectors = np.zeros((len(batch), len(columns)), np.int64)
        vectors[:, columns[pivots]] = -reduced[:, free[batch]].T % field.p
        vectors[np.arange(len(batch)), columns[free[batch]]] = 1
        logical = np.flatnonzero(~tableau.form.contains(vectors) | (tableau.k == 0))
        if len(logical):
            return np.array(vectors[logical[0]])
    return None


def _light_logical(tableau: Tableau, enough: int, effort: float) -> Pauli:
    """The lightest logical operator that random information sets show."""
    rng = np.random.default_rng(0)
    elimination = max(1, len(tableau.checks) * tableau.checks.size)
    affordable = min(budgets.INFORMATION_SETS, budgets.INFORMATION_SET_WORK / elimination)
    rounds = max(budgets.FEWEST_INFORMATION_SETS, int(effort * affordable))
    best = Pauli.identity(tableau.n, tableau.field.q)
    lightest = tableau.n + 1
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


def _purity(distance: _Range, classical: _Range) -> bool | None:
    """Whether the distance equals the classical distance, if their bounds decide that."""
    if classical.lower >= distance.upper:
        return True
    if classical.upper < distance.lower:
        return False
    return None


def _result(
    tableau: Tableau,
    distance: _Range,
    method: str,
    classical: _Range,
    witness: Pauli | None = None,
) -> Distance:
    """The bounds, with what follows from them. ``classical`` bounds the least weight in C^⊥."""
    n, q = tableau.n, tableau.field.q
    singleton_gap = hamming_gap = None
    if distance.lower == distance.upper:
        d = distance.lower
        radius = (d - 1) // 2
        ball = sum(math.comb(n, j) * (q * q - 1) ** j for j in range(radius + 1))
        singleton_gap = float(n - tableau.k - 2 * (d - 1))
        hamming_gap = round(float(n - tableau.k) - math.log(ball, q), _GAP_DECIMALS)
        hamming_gap += 0.0  # turns −0.0 into 0.0
    return Distance(
        lower=distance.lower,
        upper=distance.upper,
        method=method,
        witness=witness,
        pure=_purity(distance, classical),
        classical_lower=classical.lower,
        singleton_gap=singleton_gap,
        hamming_gap=hamming_gap,
    )


def _by_enumerators(tableau: Tableau, singleton: int) -> Distance:
    """The exact distance: the least weight of which C^⊥ has more elements than C."""
    inside = tableau.weight_enumerator
    orthogonal = macwilliams(inside, tableau.field.q, singleton)
    classical = min(w for w, count in enumerate(orthogonal) if w > 0 and count > 0)
    if tableau.k == 0:
        d = classical
    else:
        d = min(w for w, count in enumerate(orthogonal) if count > inside[w])
    return _result(tableau, _Range(d, d), "weight enumerators", _Range(classical, classical))


def _by_search(tableau: Tableau, designed: int, singleton: int, effort: float) -> Distance:
    """An upper bound from a light logical operator, and a lower one from ruling out weights."""
    field, n = tableau.field, tableau.n
    checks = len(tableau.rows)
    witness = _light_logical(tableau, designed, effort)
    lower = designed
    upper = min(witness.weight, singleton)
    method = "the classical code's bound"
    lightest_row = int(np.count_nonzero(to_symbols(field, tableau.rows), axis=1).min())
    classical = _Range(lower, min(upper, lightest_row))

    width = 2 * field.m * n - checks  # the generators and the logical operators
    budget = effort * budgets.WEIGHT_SEARCH
    table = None
    while lower < upper:
        cost = math.comb(n, lower) * (2 * field.m) ** 2 * lower * width
        if cost > budget and lower > 1:
            break
        budget -= cost
        if table is None:
            table = site_products(field, np.vstack([tableau.rows, *tableau.form.logicals()]))
        logical, dependent = _scan_supports(field.prime.tables, table, checks, lower)
        method = "a search by increasing weight"
        if classical.lower == lower:
            classical = _Range(lower, lower) if dependent else _Range(lower + 1, classical.upper)
        if logical:
            upper = lower
        else:
            lower += 1
    shown = witness if witness.weight == upper else None
    return _result(tableau, _Range(lower, upper), method, classical, shown)


def bound_distance(tableau: Tableau, designed: int, effort: float = 1) -> Distance:
    """Try the construction's own bound, the enumerators, and a search by increasing weight."""
    singleton = int((tableau.n - tableau.k) // 2) + 1  # the largest d with k ≤ n − 2(d − 1)
    if designed == singleton:
        exact = _Range(designed, designed)
        return _result(tableau, exact, "the classical code's bound", exact)
    if can_list(tableau.field, tableau.rows):
        return _by_enumerators(tableau, singleton)
    return _by_search(tableau, designed, singleton, effort)
