"""Explaining a syndrome when some sites are erased, so that errors on them cost nothing.

``checks`` is a code's `site_products` table: entry (x, j, i) is what digit j of site x adds
to entry i of the syndrome. Each kernel takes one syndrome and one row of erased flags a word.
"""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.arithmetic import Tables
from qudit_qec.algebra.linear import eliminate
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import BoolArray, IntArray
from qudit_qec.runtime.jit import helper, kernel


@helper
def _system(checks: IntArray, sites: IntArray, syndrome: IntArray) -> IntArray:
    """One column for each digit of the sites, and the syndrome as the last."""
    digits = checks.shape[1]
    matrix = np.empty((len(syndrome), len(sites) * digits + 1), np.int64)
    for i in range(len(syndrome)):
        for place in range(len(sites)):
            for j in range(digits):
                matrix[i, place * digits + j] = checks[sites[place], j, i]
        matrix[i, -1] = syndrome[i]
    return matrix


@helper
def _nonzero_entries(digits: IntArray, m: int) -> int:
    """The non-zero entries of (a|b) over GF(q), each of which has m of the digits."""
    count = 0
    for first in range(0, len(digits), m):
        for j in range(first, first + m):
            if digits[j]:
                count += 1
                break
    return count


@helper
def _plainest_solution(p: int, m: int, reduced: IntArray, pivots: IntArray) -> IntArray:
    """The solution of a reduced system with the fewest non-zero entries, if there are few."""
    unknowns = reduced.shape[1] - 1
    is_free = np.ones(unknowns, np.bool_)
    for pivot in pivots:
        is_free[pivot] = False
    free, solutions = np.empty(unknowns, np.int64), 1
    count = 0
    for column in range(unknowns):
        if is_free[column] and solutions * p <= budgets.ERASED_SOLUTIONS:
            free[count] = column
            count += 1
            solutions *= p
    best, fewest = np.zeros(unknowns, np.int64), unknowns + 1
    for number in range(solutions):
        digits, rest = np.zeros(unknowns, np.int64), number
        for column in free[:count]:
            digits[column] = rest % p
            rest //= p
        for i in range(len(pivots)):
            total = reduced[i, -1]
            for column in free[:count]:
                total -= reduced[i, column] * digits[column]
            digits[pivots[i]] = total % p
        entries = _nonzero_entries(digits, m)
        if entries < fewest:
            best, fewest = digits, entries
    return best


@kernel
def fill_erased(
    start: int,
    stop: int,
    field: Tables,
    checks: IntArray,
    syndromes: IntArray,
    erased: BoolArray,
    errors: IntArray,
    solved: BoolArray,
) -> None:
    """Where an error on the erased sites alone has the syndrome, write it into ``errors``."""
    digits = checks.shape[1]
    for word in range(start, stop):
        sites = np.flatnonzero(erased[word])
        matrix = _system(checks, sites, syndromes[word])
        pivots = eliminate(field, matrix, len(sites) * digits)
        solved[word] = True
        for i in range(len(pivots), len(matrix)):
            if matrix[i, -1]:
                solved[word] = False
        if solved[word]:
            solution = _plainest_solution(field.p, digits // 2, matrix, pivots)
            for place in range(len(sites)):
                symbol = 0
                for j in range(digits):
                    symbol = symbol * field.p + solution[place * digits + j]
                errors[word, sites[place]] = symbol


@helper
def _meets(
    p: int, conditions: IntArray, row: int, digits: int, sites: IntArray, symbols: IntArray, e: int
) -> bool:
    """Whether error e meets one linear condition, whose last entry is its right-hand side."""
    prime, total = np.uint32(p), p - conditions[row, -1]  # 32 bits divide much faster
    for place in range(sites.shape[1]):
        symbol, column = np.uint32(symbols[e, place]), (sites[e, place] + 1) * digits
        while symbol:
            column -= 1
            total += np.int64(symbol % prime) * conditions[row, column]
            symbol = np.uint32(symbol // prime)
    return bool(np.uint32(total) % prime == 0)


@kernel
def first_fitting(
    start: int,
    stop: int,
    field: Tables,
    checks: IntArray,
    syndromes: IntArray,
    erased: BoolArray,
    sites: IntArray,
    symbols: IntArray,
    found: IntArray,
) -> None:
    """The first of some errors that leaves a syndrome which the erased sites can explain.

    Error e has ``symbols[e]`` on ``sites[e]``. Eliminating the digits of the erased sites
    leaves the conditions that it must meet. ``found`` is left as it is where none does.
    """
    n, digits, _ = checks.shape
    for word in range(start, stop):
        lost = np.flatnonzero(erased[word])
        matrix = _system(checks, np.concatenate((lost, np.arange(n))), syndromes[word])
        rank = len(eliminate(field, matrix, len(lost) * digits))
        conditions = matrix[rank:, len(lost) * digits :]
        # Conditions with a non-zero right-hand side rule out the most errors, so they go first.
        order = np.empty(len(conditions), np.int64)
        front, back = 0, len(conditions) - 1
        for row in range(len(conditions)):
            if conditions[row, -1]:
                order[front] = row
                front += 1
            else:
                order[back] = row
                back -= 1
        for error in range(len(sites)):
            for place in range(len(order)):
                if not _meets(field.p, conditions, order[place], digits, sites, symbols, error):
                    break
            else:
                found[word] = error
                break
