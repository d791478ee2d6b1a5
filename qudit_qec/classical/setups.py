"""The tables that each algebraic kernel needs for one code, which are worked out once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from qudit_qec.algebra.extension import Elements, Extension
from qudit_qec.algebra.field import plain
from qudit_qec.classical import berlekamp_massey, feng_rao, hartmann_tzeng
from qudit_qec.classical.alternant import AlternantCode
from qudit_qec.classical.cyclic import CyclicCode
from qudit_qec.classical.linear import LinearCode, PowerSums
from qudit_qec.runtime import budgets


@dataclass(frozen=True, eq=False)
class Setup:
    """A kernel, and what it needs to decode one code."""

    kernel: Callable[..., None]
    designed_distance: int
    #: The field in which the sums lie.
    extension: Extension
    #: Row j holds the coefficients of the j-th sum that the kernel reads.
    sum_rows: Elements
    #: The kernel's arguments after ``weights``, in its order.
    arguments: tuple[object, ...]
    #: Roughly the eliminations that one word takes; see `budgets.algebraic_decoding`.
    passes: int


def power_sums_of(code: LinearCode) -> PowerSums | None:
    """The checks that Berlekamp–Massey uses, if the code has such."""
    if isinstance(code, CyclicCode):
        return code.roots.sums_along(code.bch)
    if isinstance(code, AlternantCode):
        return code.sums
    return None


def berlekamp_massey_setup(code: LinearCode) -> Setup:
    """Decoding on the code's power sums, which it must have."""
    sums = power_sums_of(code)
    assert sums is not None
    locators = sums.extension.array(sums.locators)
    multipliers = sums.extension.array(sums.multipliers)
    return Setup(
        kernel=berlekamp_massey.decode_batch,
        designed_distance=sums.count + 1,
        extension=sums.extension,
        sum_rows=sums.rows(),
        arguments=(locators, multipliers, sums.infinity),
        passes=1,
    )


def hartmann_tzeng_setup(code: CyclicCode) -> Setup:
    """Decoding on the code's best rectangle of zeros."""
    rectangle = code.hartmann_tzeng
    alpha = code.roots.alpha_powers
    return Setup(
        kernel=hartmann_tzeng.decode_batch,
        designed_distance=rectangle.value,
        extension=code.roots.extension,
        sum_rows=code.roots.sum_rows(rectangle.indices.ravel()),
        arguments=(alpha, rectangle.step, rectangle.width, rectangle.stride, rectangle.height),
        passes=code.n // rectangle.value,
    )


def feng_rao_setup(code: CyclicCode) -> Setup:
    """Decoding along the staircases of the code's restricted shift bound."""
    witness = code.restricted_shift
    roots = code.roots
    zeros = plain(sorted(roots.indices))
    following = np.zeros(code.n, np.int64)
    for coset in roots.cosets.all:
        following[list(coset)] = np.roll(coset, -1)
    pairs = [(stairs.a, stairs.b) for stairs in witness.staircases]
    staircases = plain(pairs).reshape(len(pairs), 2, witness.value)
    run = plain(witness.run.indices.ravel()[: witness.value - 1])
    sums = roots.sums_along(witness.run)
    locators = roots.extension.array(sums.locators)
    multipliers = roots.extension.array(sums.multipliers)
    return Setup(
        kernel=feng_rao.decode_batch,
        designed_distance=witness.value,
        extension=roots.extension,
        sum_rows=roots.sum_rows(zeros),
        arguments=(zeros, roots.alpha_powers, following, staircases, run, locators, multipliers),
        passes=1 + budgets.PASSES_PER_STAIRCASE * len(staircases),
    )
