"""Decoding up to the restricted shift bound, by Feng and Rao's majority voting.

Each staircase yields the syndromes of one more coset. When a long enough run is known,
Berlekamp–Massey reads the error off it.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from qudit_qec.algebra.arithmetic import Arithmetic, Tables, add, inverse, mul, negate, power
from qudit_qec.algebra.extension import Elements
from qudit_qec.classical.berlekamp_massey import (
    clear,
    count_set,
    explains,
    power_sums,
    solve_power_sums,
)
from qudit_qec.runtime.arguments import BoolArray, IntArray
from qudit_qec.runtime.jit import helper, kernel


@helper
def _vote(
    field: Arithmetic,
    q: int,
    known: Elements,
    alpha: Elements,
    following: IntArray,
    stairs: IntArray,
    erased: BoolArray,
) -> Any:
    """The majority's value of the syndrome at a_1 + b_1. ``stairs`` has the rows a and b."""
    n, length, lost = len(alpha), stairs.shape[1], count_set(erased)
    target = (stairs[0, 0] + stairs[1, 0]) % n
    pivots = np.zeros((lost + length, lost + length), known.dtype)  # row c has its pivot at c
    row, votes, cast = np.zeros(lost + length, known.dtype), np.zeros(length, known.dtype), 0
    for i in range(length):
        a, last, column = stairs[0, i], lost + length - 1 - i, 0
        for site in range(n):
            if erased[site]:
                row[column] = alpha[a * site % n]
                column += 1
        for column in range(lost, last):
            row[column] = known[(a + stairs[1, lost + length - 1 - column]) % n]
        row[last] = 0  # the unknown entry
        dependent = True
        for column in range(last):
            if row[column] == 0:
                continue
            if pivots[column, column] == 0:
                scale, dependent = inverse(field, row[column]), False
                for j in range(column, last):
                    pivots[column, j] = mul(field, row[j], scale)
                break
            factor = negate(field, row[column])
            for j in range(column, last + 1):
                row[j] = add(field, row[j], mul(field, factor, pivots[column, j]))
        if dependent and pivots[last, last] == 0:
            vote, index = negate(field, row[last]), (a + stairs[1, i]) % n
            while index != target:
                vote, index = power(field, vote, q), following[index]
            votes[cast] = vote
            cast += 1
    winner, most = 0, 0
    for i in range(cast):
        agreeing = 0
        for j in range(cast):
            agreeing += votes[j] == votes[i]
        if agreeing > most:
            winner, most = i, agreeing
    return votes[winner]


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
    zeros: IntArray,
    alpha: Elements,
    following: IntArray,
    staircases: IntArray,
    run: IntArray,
    locators: Elements,
    multipliers: Elements,
) -> None:
    """Decode rows ``start`` to ``stop``. ``following`` is the Frobenius map on indices."""
    n, q, distance = len(alpha), base.order + 1, len(run) + 1
    given, known = np.zeros(len(zeros), weights.dtype), np.zeros(n, weights.dtype)
    sums, sites = np.zeros(len(run), weights.dtype), np.zeros(n + 1, np.int64)
    work = np.zeros((5, n + 2), weights.dtype)
    for word in range(start, stop):
        syndrome, error, lost = syndromes[word], errors[word], erased[word % len(erased)]
        if count_set(lost) >= distance or count_set(syndrome) == 0:
            solved[word] = count_set(lost) < distance
            continue
        power_sums(field, weights, syndrome, given)
        for i in range(len(zeros)):
            known[zeros[i]] = given[i]
        for k in range(len(staircases)):
            first = index = (staircases[k, 0, 0] + staircases[k, 1, 0]) % n
            known[first] = _vote(field, q, known, alpha, following, staircases[k], lost)
            while following[index] != first:
                known[following[index]] = power(field, known[index], q)
                index = following[index]
        for j in range(len(run)):
            sums[j] = known[run[j]]
        solved[word] = solve_power_sums(
            field, sums, locators, multipliers, -1, False, lost, error, sites, work
        ) and explains(base, columns, syndrome, lost, distance, error)
        if not solved[word]:
            clear(error)
