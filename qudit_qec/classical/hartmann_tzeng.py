"""Decoding up to the Hartmann–Tzeng bound, by the kernel of a matrix of syndromes.

The rectangle of zeros is split into a sum A + B. B takes the first t zeros along the bottom
row and then up, so that its powers are independent on any t sites; A is the rest. A function
Σ f_a α^(a·x) in the kernel of (S_(a+b)) therefore vanishes at every error. docs/decoders.md
shows why the values on the common zeros are unique, also when the stride divides n.
"""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.arithmetic import Arithmetic, Tables, add, mul, negate
from qudit_qec.algebra.extension import Elements
from qudit_qec.algebra.linear import eliminate
from qudit_qec.classical.berlekamp_massey import clear, count_set, explains, power_sums
from qudit_qec.runtime.arguments import BoolArray, IntArray
from qudit_qec.runtime.jit import helper, kernel


@helper
def _suspects(
    field: Arithmetic, sums: Elements, alpha: Elements, shape: IntArray, erased: BoolArray
) -> BoolArray:
    """The common zeros of the locator functions that vanish at the erased sites."""
    step, width, stride, height = shape[0], shape[1], shape[2], shape[3]
    n, lost = len(alpha), count_set(erased)
    t = (width + height - 1 - lost) // 2
    if t == 0:
        return erased
    b_width = min(t, width)
    b_height = t - b_width + 1
    a_width = width - b_width + 1
    size = a_width * (height - b_height + 1)
    exponents = np.zeros(size, np.int64)
    matrix = np.zeros((b_width * b_height + lost, size), sums.dtype)
    for a in range(size):
        i, j = a % a_width, a // a_width
        exponents[a] = (i * step + j * stride) % n
        row = 0
        for b in range(b_width * b_height):
            matrix[row, a] = sums[(j + b // b_width) * width + i + b % b_width]
            row += 1
        for site in range(n):
            if erased[site]:
                matrix[row, a] = alpha[exponents[a] * site % n]
                row += 1
    pivots = eliminate(field, matrix, size)
    suspects = np.ones(n, np.bool_)
    for site in range(n):  # a common zero is a site whose powers lie in the row space
        for a in range(size):
            value = negate(field, alpha[exponents[a] * site % n])
            for row in range(len(pivots)):
                term = mul(field, matrix[row, a], alpha[exponents[pivots[row]] * site % n])
                value = add(field, value, term)
            if value != 0:
                suspects[site] = False
                break
    return suspects


@helper
def _values_on(
    base: Tables, columns: IntArray, syndrome: IntArray, suspects: BoolArray, error: IntArray
) -> None:
    """Solve the checks for an error on the suspect sites, as if they were erased."""
    count = count_set(suspects)
    sites, system = np.zeros(count, np.int64), np.zeros((len(syndrome), count + 1), np.int64)
    k = 0
    for site in range(len(suspects)):
        if suspects[site]:
            sites[k] = site
            for i in range(len(syndrome)):
                system[i, k], system[i, count] = columns[site, i], syndrome[i]
            k += 1
    pivots = eliminate(base, system, count)
    for row in range(len(pivots)):
        error[sites[pivots[row]]] = system[row, count]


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
    alpha: Elements,
    shape: IntArray,
) -> None:
    """Decode rows ``start`` to ``stop``. ``shape`` is (step, width, stride, height)."""
    sums, distance = np.zeros(weights.shape[1], weights.dtype), shape[1] + shape[3]
    for word in range(start, stop):
        syndrome, error, lost = syndromes[word], errors[word], erased[word % len(erased)]
        if count_set(lost) >= distance:
            continue
        if count_set(syndrome):
            power_sums(field, weights, syndrome, sums)
            _values_on(base, columns, syndrome, _suspects(field, sums, alpha, shape, lost), error)
        solved[word] = explains(base, columns, syndrome, lost, distance, error)
        if not solved[word]:
            clear(error)
