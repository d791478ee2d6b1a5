"""Errors and erasures from consecutive power sums: the Berlekamp–Massey algorithm.

Polynomials are kept with their roots at the locators themselves, and not at their inverses,
so that the locator 0 needs no special case.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from qudit_qec.algebra.arithmetic import (
    Arithmetic,
    Tables,
    add,
    embed,
    inverse,
    mul,
    negate,
    restrict,
)
from qudit_qec.algebra.extension import Elements
from qudit_qec.runtime.arguments import BoolArray, IntArray
from qudit_qec.runtime.jit import helper, kernel


@helper
def clear(array: Any) -> None:
    """Set a vector to zero. A loop compiles much faster than a slice assignment."""
    for i in range(len(array)):
        array[i] = 0


@helper
def count_set(array: Any) -> int:
    """The number of non-zero entries of a vector."""
    count = 0
    for i in range(len(array)):
        count += array[i] != 0
    return count


@helper
def power_sums(field: Arithmetic, weights: Elements, syndrome: IntArray, sums: Elements) -> None:
    """Fill ``sums`` from a syndrome, by a matrix from `LinearCode._sum_weights`."""
    clear(sums)
    for i in range(len(syndrome)):
        if syndrome[i]:
            symbol = embed(field, syndrome[i])
            for j in range(len(sums)):
                if weights[i, j]:
                    sums[j] = add(field, sums[j], mul(field, symbol, weights[i, j]))


@helper
def explains(
    base: Tables,
    columns: IntArray,
    syndrome: IntArray,
    erased: BoolArray,
    distance: int,
    error: IntArray,
) -> bool:
    """Whether ``error`` has the whole syndrome, and 2t + ε is below ``distance``."""
    load, total = 0, np.zeros(len(syndrome), np.int64)
    for site in range(len(error)):
        if error[site]:
            for i in range(len(syndrome)):
                total[i] = add(base, total[i], mul(base, error[site], columns[site, i]))
        load += 1 if erased[site] else 2 * (error[site] != 0)
    for i in range(len(syndrome)):
        if total[i] != syndrome[i]:
            return False
    return load < distance


@helper
def shortest_recurrence(field: Arithmetic, sums: Elements, count: int, work: Elements) -> int:
    """The length L of the shortest recurrence Σ_i c_i S_(j−i) = 0; ``work[0]`` receives c."""
    current, previous, saved = work[0], work[1], work[2]
    clear(current)
    current[0] = previous[0] = 1
    length, previous_length, gap, scale = 0, 0, 1, 1
    for j in range(count):
        discrepancy = sums[j]
        for i in range(1, length + 1):
            discrepancy = add(field, discrepancy, mul(field, current[i], sums[j - i]))
        if discrepancy == 0:
            gap += 1
            continue
        factor = negate(field, mul(field, discrepancy, scale))
        for i in range(length + 1):
            saved[i] = current[i]
        for i in range(previous_length + 1):
            current[i + gap] = add(field, current[i + gap], mul(field, factor, previous[i]))
        gap += 1
        if 2 * length <= j:
            for i in range(length + 1):
                previous[i] = saved[i]
            previous_length, length, gap = length, j + 1 - length, 1
            scale = inverse(field, discrepancy)
    return length


@helper
def _locate(
    field: Arithmetic,
    sums: Elements,
    count: int,
    locators: Elements,
    skipped: int,
    erased: BoolArray,
    sites: IntArray,
    work: Elements,
) -> int:
    """Put the erased and the wrong sites in ``sites``; return their number, or −1."""
    reduced, found = work[3], 0
    for j in range(count):
        reduced[j] = sums[j]
    for site in range(len(locators)):
        if erased[site] and site != skipped:
            if count == 0:
                return -1
            sites[found] = site
            found, count, minus = found + 1, count - 1, negate(field, locators[site])
            for j in range(count):  # S_(j+1) − X·S_j no longer sees this site
                reduced[j] = add(field, reduced[j + 1], mul(field, minus, reduced[j]))
    length = shortest_recurrence(field, reduced, count, work)
    if 2 * length > count:
        return -1
    if length == 0:
        return found
    values, wanted = work[4], found + length
    for site in range(len(locators)):
        values[site] = add(field, locators[site], work[0, 1])
    for i in range(2, length + 1):
        coefficient = work[0, i]
        for site in range(len(locators)):
            values[site] = add(field, mul(field, values[site], locators[site]), coefficient)
    for site in range(len(locators)):
        if values[site] == 0 and site != skipped and not erased[site]:
            sites[found] = site
            found += 1
    return found if found == wanted else -1


@helper
def _evaluate(
    field: Arithmetic,
    sums: Elements,
    locators: Elements,
    sites: IntArray,
    found: int,
    values: Elements,
) -> None:
    """Solve Σ_k Y_k X_k^j = S_j for j below ``found``, by Björck and Pereyra's method."""
    for k in range(found):
        values[k] = sums[k]
    for k in range(found - 1):
        minus = negate(field, locators[sites[k]])
        for i in range(found - 1, k, -1):
            values[i] = add(field, values[i], mul(field, minus, values[i - 1]))
    for k in range(found - 2, -1, -1):
        for i in range(k + 1, found):
            gap = add(field, locators[sites[i]], negate(field, locators[sites[i - k - 1]]))
            values[i] = mul(field, values[i], inverse(field, gap))
        for i in range(k, found - 1):
            values[i] = add(field, values[i], negate(field, values[i + 1]))


@helper
def solve_power_sums(
    field: Arithmetic,
    sums: Elements,
    locators: Elements,
    multipliers: Elements,
    infinity: int,
    at_infinity: bool,
    erased: BoolArray,
    error: IntArray,
    sites: IntArray,
    work: Elements,
) -> bool:
    """Fill ``error``. With ``at_infinity`` the last sum is spent on the value at that site."""
    count = len(sums) - at_infinity
    found = _locate(field, sums, count, locators, infinity, erased, sites, work)
    if found < 0:
        return False
    values = work[3]
    _evaluate(field, sums, locators, sites, found, values)
    if at_infinity:
        rest = sums[count]
        for k in range(found):
            term = values[k]
            for _ in range(count):
                term = mul(field, term, locators[sites[k]])
            rest = add(field, rest, negate(field, term))
        sites[found], values[found] = infinity, rest
        found += 1
    for k in range(found):
        symbol = restrict(field, mul(field, values[k], inverse(field, multipliers[sites[k]])))
        if symbol < 0:
            return False
        error[sites[k]] = symbol
    return True


@kernel
def decode_batch(
    start: int,
    stop: int,
    syndromes: IntArray,
    erased: BoolArray,
    errors: IntArray,
    solved: BoolArray,
    field: Arithmetic,
    base: Tables,
    columns: IntArray,
    weights: Elements,
    locators: Elements,
    multipliers: Elements,
    infinity: int,
) -> None:
    """Decode rows ``start`` to ``stop``. ``erased`` has a row for each, or one for all."""
    count, n = weights.shape[1], len(locators)
    sums, sites = np.zeros(count, weights.dtype), np.zeros(n + 1, np.int64)
    work = np.zeros((5, max(n, count) + 2), weights.dtype)
    for word in range(start, stop):
        syndrome, error, lost = syndromes[word], errors[word], erased[word % len(erased)]
        if count_set(syndrome) == 0:
            solved[word] = count_set(lost) <= count
            continue
        power_sums(field, weights, syndrome, sums)
        for attempt in range(2 if infinity >= 0 and count else 1):
            solved[word] = solve_power_sums(
                field, sums, locators, multipliers, infinity, attempt == 1, lost, error, sites, work
            ) and explains(base, columns, syndrome, lost, count + 1, error)
            if solved[word]:
                break
            clear(error)
