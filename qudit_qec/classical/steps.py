"""Berlekamp–Massey one step at a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from qudit_qec.algebra.elements import as_elements, order_of
from qudit_qec.algebra.field import GF
from qudit_qec.classical import berlekamp_massey
from qudit_qec.runtime.arguments import whole


@dataclass(frozen=True)
class Recurrence:
    """The state of Berlekamp–Massey after it has read some of the sums."""

    #: The number of sums read.
    read: int
    #: By how much the recurrence before missed the last of them.
    discrepancy: int
    #: c_0 = 1, …, c_L with Σ_i c_i S_(j−i) = 0. The locators are the roots of Σ_i c_i z^(L−i).
    coefficients: tuple[int, ...]


def berlekamp_massey_steps(sums: Any, q: int | None = None) -> tuple[Recurrence, ...]:
    """The shortest recurrence of each prefix of a sequence over GF(q), for teaching.

    >>> berlekamp_massey_steps([1, 1, 2, 3, 5, 1], q=7)[-1].coefficients
    (1, 6, 6)
    """
    field = GF(whole(order_of(sums, q, "the sequence"), "q", None))
    values = as_elements(field, sums, "the sums").ravel()
    work, steps, before = np.zeros((3, len(values) + 2), np.int64), [], [1]
    for read in range(1, len(values) + 1):
        recent = values[:read][::-1][: len(before), None]
        missed = int(field.matmul([before], recent)[0, 0])
        length = berlekamp_massey.shortest_recurrence(field.tables, values, read, work)
        before = work[0, : length + 1].tolist()
        steps.append(Recurrence(read, missed, tuple(before)))
    return tuple(steps)
