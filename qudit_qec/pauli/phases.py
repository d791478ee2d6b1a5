"""Exact phases, as integer exponents of i for p = 2 and of λ = exp(2πi/p) for odd p."""

from __future__ import annotations

from functools import cache

import numpy as np

from qudit_qec.algebra.field import GF
from qudit_qec.algebra.forms import Vectors
from qudit_qec.algebra.symplectic import halves
from qudit_qec.runtime.arguments import ComplexArray, IntArray


def phase_order(p: int) -> int:
    """How many phases the error group has."""
    return 4 if p == 2 else p


def phase_unit(p: int) -> int:
    """The exponent that stands for λ."""
    return 2 if p == 2 else 1


@cache
def unit_roots(order: int) -> ComplexArray:
    """exp(2πik/order) for each k, exact where the value is ±1 or ±i."""
    if order in (1, 2, 4):
        return np.array([1, 1j, -1, -1j])[:: 4 // order].copy()
    return np.exp(2j * np.pi * np.arange(order) / order)


def natural_phases(p: int, rows: Vectors) -> IntArray:
    """The phases of rows that come without signs: none, but a factor i for each XZ if p = 2."""
    x, z = halves(rows)
    crossings: IntArray = (x * z).sum(axis=-1)
    if p != 2:
        return np.zeros_like(crossings)
    return crossings % phase_order(p)


def product_phases(p: int, rows: Vectors, phases: IntArray, powers: IntArray) -> IntArray:
    """For each row c of ``powers``, the phase of g_1^c_1 · g_2^c_2 ⋯ in front of its X(a)Z(b).

    The g_i are ``rows`` with ``phases``. Moving Z(b) to the right of X(a) costs λ^(−a·b).
    """
    x, z = halves(rows)
    crossings = GF(p).matmul(z, x.T)  # entry (i, j) is b_i·a_j
    # Within g_i^c_i, a Z passes an X once for each of the c_i(c_i − 1)/2 pairs of factors.
    within = (powers * (powers - 1) // 2) @ np.diagonal(crossings)
    # For i < j, the Z of g_i passes the X of g_j c_i·c_j times.
    between = (GF(p).matmul(powers, np.triu(crossings, 1)) * powers).sum(axis=1)
    total: IntArray = powers @ phases - phase_unit(p) * (within + between)
    return total % phase_order(p)
