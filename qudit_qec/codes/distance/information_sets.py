"""An upper bound on the distance: light logical operators show in random echelon forms."""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.forms import Values
from qudit_qec.algebra.linear import complement, rref
from qudit_qec.codes.sectors import Sector
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.progress import stage

#: About how many candidates of one information set are tested for being logical at once.
_CANDIDATE_BATCH = 128


def _lighter_logical(sector: Sector, order: IntArray, limit: int) -> Values | None:
    """The lightest logical operator below a weight that one order of the sites shows, if any."""
    system = sector.system
    columns = (order[:, None] * system.digits + np.arange(system.digits)).ravel()
    reduced, pivots = rref(system.prime, system.matrix[:, columns])
    reduced = reduced[: len(pivots)]
    free = complement(len(columns), pivots)
    # Each free column gives an error with the syndrome 0: 1 there, and on the pivots what cancels
    # it. Entry (x, j) of `touched` says whether that of free column j acts on site x.
    touched = np.zeros((system.n, len(free)), bool)
    for row, pivot in zip(reduced, pivots, strict=True):
        touched[pivot // system.digits] |= row[free] != 0
    touched[free // system.digits, np.arange(len(free))] = True
    weights = touched.sum(axis=0)
    lighter = np.argsort(weights, kind="stable")[: np.count_nonzero(weights < limit)]
    all_count = sector.logical_count == 0  # k = 0
    for batch in np.array_split(lighter, 1 + len(lighter) // _CANDIDATE_BATCH):
        digits = np.zeros((len(batch), len(columns)), np.int64)
        digits[:, columns[pivots]] = -reduced[:, free[batch]].T % system.p
        digits[np.arange(len(batch)), columns[free[batch]]] = 1
        errors = system.to_values(digits)
        logical = np.flatnonzero(~sector.in_stabilizer(errors) | all_count)
        if len(logical):
            return np.array(errors[logical[0]])
    return None


def light_logical(sector: Sector, enough: int, effort: float) -> Values:
    """The lightest logical operator that random information sets show, or one light ``enough``."""
    system = sector.system
    rng = np.random.default_rng(0)
    elimination = max(1, system.checks * system.table.size)
    affordable = min(budgets.INFORMATION_SETS, budgets.INFORMATION_SET_WORK / elimination)
    rounds = max(budgets.FEWEST_INFORMATION_SETS, int(effort * affordable))
    best = np.zeros(system.n, np.int64)
    lightest = system.n + 1
    with stage("information sets", rounds) as progress:
        for _ in range(rounds):
            lighter = _lighter_logical(sector, rng.permutation(system.n), lightest)
            if lighter is not None:
                best = lighter
                lightest = int(np.count_nonzero(best))
            if lightest <= enough:
                break
            progress.advance()
    return best
