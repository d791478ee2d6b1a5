"""Generalized Reed–Solomon codes and their subfield subcodes."""

from __future__ import annotations

from typing import Any

import numpy as np

from qudit_qec.algebra.elements import as_elements, order_of
from qudit_qec.algebra.extension import table_extension
from qudit_qec.algebra.field import GF
from qudit_qec.classical.linear import LinearCode, PowerSums, checks_over_base, code_length
from qudit_qec.errors import InputError
from qudit_qec.runtime.arguments import site_tuple, whole


class AlternantCode(LinearCode):
    """The words over a field whose `PowerSums` vanish. Its distance exceeds their number."""

    def __init__(self, sums: PowerSums) -> None:
        finite = [x for site, x in enumerate(sums.locators.tolist()) if site != sums.infinity]
        if len(set(finite)) < len(finite):
            raise InputError("the points of a GRS code must be distinct")
        if sums.multipliers.shape != sums.locators.shape or not sums.multipliers.all():
            raise InputError("a GRS code needs one non-zero multiplier for each point")
        self.sums = sums
        self._set_checks(sums.extension.base, checks_over_base(sums.extension, sums.rows()))

    @property
    def designed_distance(self) -> int:
        return self.sums.count + 1


def grs_code(
    points: Any,
    d: int,
    *,
    q: int | None = None,
    multipliers: Any = None,
    infinity: int | None = None,
) -> AlternantCode:
    """The [n, n − d + 1, d] code with the checks Σ_x e_x · v_x · x^j = 0 for j < d − 1.

    ``infinity`` names a site whose point is ∞; its entry in ``points`` is not used.

    >>> grs_code(range(7), d=3, q=7)
    <AlternantCode [7,5] over GF(7)>
    """
    field = GF(whole(order_of(points, q, "points"), "q", None))
    locators = as_elements(field, points, "the points")
    if locators.ndim != 1:
        raise InputError(f"the points must form a list, but have shape {locators.shape}")
    n = code_length(len(locators))
    scales = np.ones(n, np.int64) if multipliers is None else multipliers
    return AlternantCode(
        PowerSums(
            table_extension(field.q, 1),
            locators,
            as_elements(field, scales, "the multipliers"),
            whole(d, "d", 1, n + 1) - 1,
            -1 if infinity is None else site_tuple([infinity], n)[0],
        )
    )
