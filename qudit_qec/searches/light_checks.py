"""Light checks with the span of given ones, so that a sparse code is sparse however it was entered.

The rows of an echelon form tend to be light, and a random order of the sites gives another form.
A code keeps only independent generators, so the redundant checks of a toric or bicycle code have
been dropped. They are found again in the same way.
"""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.field import Field
from qudit_qec.algebra.linear import complement, independent_rows, rref
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.progress import stage


def _sites(rows: IntArray, digits: int) -> IntArray:
    """How many sites each row sees."""
    by_site = rows.reshape(len(rows), rows.shape[1] // digits, digits)
    return np.asarray(by_site.any(axis=2).sum(axis=1))


def _sizes(rows: IntArray, digits: int) -> IntArray:
    """What makes a row heavy: its sites, and then its digits."""
    return np.asarray(_sites(rows, digits) * (rows.shape[1] + 1) + np.count_nonzero(rows, axis=1))


def _distinct(prime: Field, rows: IntArray) -> IntArray:
    """The rows that are no multiple of an earlier one. None of them may be zero."""
    leads = rows[np.arange(len(rows)), (rows != 0).argmax(axis=1)]
    first_with: dict[bytes, int] = {}
    for number, row in enumerate(prime.div(rows, leads[:, None])):
        first_with.setdefault(row.tobytes(), number)
    return rows[list(first_with.values())]


def _unmixed(prime: Field, rows: IntArray, digits: int) -> IntArray:
    """Rows on the very same sites in echelon form, as are the m rows of one check over GF(p^m)."""
    on_sites: dict[bytes, list[int]] = {}
    for number, row in enumerate(rows):
        on_sites.setdefault(row.reshape(-1, digits).any(axis=1).tobytes(), []).append(number)
    unmixed = rows.copy()
    for numbers in on_sites.values():
        if 1 < len(numbers) <= digits:
            unmixed[numbers] = rref(prime, rows[numbers]).reduced
    return unmixed


def _candidates(prime: Field, rows: IntArray, digits: int, rounds: int) -> IntArray:
    """The rows, and those of some echelon forms that are no heavier than the heaviest."""
    n = rows.shape[1] // digits
    heaviest = _sizes(rows, digits).max()
    checks_per_site = np.count_nonzero(rows, axis=0).reshape(n, digits).sum(axis=1)
    stream = np.random.RandomState(0)
    found = [rows]
    with stage("light checks", rounds) as progress:
        for attempt in range(rounds):
            sites = stream.permutation(n)
            if attempt % 2 == 0:
                # A dropped check lies on sites that lack one. If those come last, it is a row.
                sites = sites[np.argsort(-checks_per_site[sites], kind="stable")]
            columns = (sites[:, None] * digits + np.arange(digits)).ravel()
            reduced = np.empty_like(rows)
            reduced[:, columns] = rref(prime, rows[:, columns]).reduced
            found.append(reduced[_sizes(reduced, digits) <= heaviest])
            progress.advance()
            if attempt == 1 and 3 * _sites(np.vstack(found), digits).min() > n:
                break  # the code is dense, or some light row would have shown by now
    return _distinct(prime, np.vstack(found))


def light_checks(prime: Field, rows: IntArray, digits: int) -> IntArray:
    """The lightest basis that was found for independent rows, and then some redundant checks.

    A site has ``digits`` neighbouring columns. A redundant check is added only if it is no
    heavier than the basis, and gives no digit more checks than the busiest one has. On a tie
    the given rows are kept.
    """
    rows = _unmixed(prime, rows, digits)
    rounds = budgets.light_check_rounds(len(rows) * rows.size)
    if len(rows) < 2 or rounds == 0:
        return rows
    if np.count_nonzero(rows, axis=0).max() <= 2:
        rounds = 1  # they form a graph already, which can lack only its last check
    candidates = _candidates(prime, rows, digits, rounds)
    sizes = _sizes(candidates, digits)
    by_size = np.argsort(sizes, kind="stable")
    basis = np.sort(by_size[independent_rows(prime, candidates[by_size])])

    chosen = basis.tolist()
    loads = np.count_nonzero(candidates[basis], axis=0)
    busiest = loads.max()
    heaviest = sizes[basis].max()
    for number in complement(len(candidates), basis):
        support = candidates[number] != 0
        if sizes[number] <= heaviest and loads[support].max() < busiest:
            chosen.append(number)
            loads += support
    return np.asarray(candidates[chosen])
