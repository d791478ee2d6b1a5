"""Polynomials over a small field modulo a monic one, as arrays, lowest coefficient first."""

from __future__ import annotations

from functools import cache

import numpy as np

from qudit_qec.algebra.arithmetic import Tables, add, inverse, mul, negate
from qudit_qec.algebra.field import GF, plain
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.jit import helper, kernel


@helper
def _add_multiple(field: Tables, target: IntArray, factor: int, source: IntArray) -> None:
    for i in range(min(len(source), len(target))):
        target[i] = add(field, target[i], mul(field, factor, source[i]))


@helper
def _degree(polynomial: IntArray) -> int:
    degree = len(polynomial) - 1
    while degree >= 0 and polynomial[degree] == 0:
        degree -= 1
    return degree


@kernel
def product_modulo(field: Tables, a: IntArray, b: IntArray, modulus: IntArray) -> IntArray:
    """a·b modulo ``modulus``."""
    degree = len(modulus) - 1
    full = np.zeros(2 * degree, np.int64)
    for i in range(degree):
        if b[i]:
            _add_multiple(field, full[i:], b[i], a)
    for i in range(degree - 1, -1, -1):
        if full[degree + i]:
            _add_multiple(field, full[i:], negate(field, full[degree + i]), modulus)
    return full[:degree]


@kernel
def inverse_modulo(field: Tables, a: IntArray, modulus: IntArray) -> IntArray:
    """1/a modulo ``modulus`` by Euclid's algorithm, or zero if they share a factor."""
    size = len(modulus)
    upper, lower = modulus.copy(), np.zeros(size, np.int64)
    upper_factor, lower_factor = np.zeros(size, np.int64), np.zeros(size, np.int64)
    _add_multiple(field, lower, 1, a)
    lower_factor[0] = 1
    while _degree(lower) > 0:
        high, low = _degree(upper), _degree(lower)
        if high < low:
            upper, lower, upper_factor, lower_factor = lower, upper, lower_factor, upper_factor
            continue
        factor = negate(field, mul(field, upper[high], inverse(field, lower[low])))
        _add_multiple(field, upper[high - low :], factor, lower)
        _add_multiple(field, upper_factor[high - low :], factor, lower_factor)
    result = np.zeros(size - 1, np.int64)
    if lower[0]:
        _add_multiple(field, result, inverse(field, lower[0]), lower_factor)
    return result


def power_modulo(field: Tables, a: IntArray, exponent: int, modulus: IntArray) -> IntArray:
    """a^exponent modulo ``modulus``."""
    result: IntArray = np.eye(1, len(a), dtype=np.int64)[0]
    for bit in f"{exponent:b}":
        result = product_modulo(field, result, result, modulus)
        if bit == "1":
            result = product_modulo(field, result, a, modulus)
    return result


@cache
def irreducible_polynomial(q: int, degree: int) -> IntArray:
    """A monic irreducible polynomial over GF(q), by Ben-Or's test on a fixed sequence.

    Names of codes depend on the choice. numpy has frozen the stream of ``RandomState``.
    """
    field, stream = GF(q), np.random.RandomState(0)
    x = np.eye(1, degree, 1, dtype=np.int64)[0]
    while True:
        modulus = plain([*stream.randint(q, size=degree, dtype=np.int64), 1])
        conjugate = x
        for _ in range(degree // 2):
            conjugate = power_modulo(field.tables, conjugate, q, modulus)
            if not inverse_modulo(field.tables, field.sub(conjugate, x), modulus).any():
                break
        else:
            return modulus
