"""Generalized Reed–Solomon codes and their subfield subcodes."""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.elements import ElementsLike, as_elements, order_of
from qudit_qec.algebra.extension import table_extension
from qudit_qec.algebra.field import GF
from qudit_qec.classical.linear import NO_SITE, LinearCode, PowerSums, checks_over_base, code_length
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
        """One more than the number of power sums."""
        return self.sums.count + 1


def grs_code(
    points: ElementsLike,
    d: int,
    *,
    q: int | None = None,
    multipliers: ElementsLike | None = None,
    infinity: int | None = None,
) -> AlternantCode:
    """A generalized Reed–Solomon code, with the parameters [n, n − d + 1, d].

    Its checks are Σ_x e_x · v_x · x^j = 0 for j < d − 1, where x runs over the points.

    Args:
        points: The n distinct elements x of GF(q), one for each site.
        d: The distance, from 1 to n + 1.
        q: The size of the field. It may be left out if the points are a galois array.
        multipliers: The n non-zero elements v_x of the checks. By default all are 1.
        infinity: A site whose point is ∞, so that n may reach q + 1. It enters only the last
            check, with its multiplier. Its entry in ``points`` is not used.

    Returns:
        A `LinearCode`, which `classical_decoder` decodes by Berlekamp–Massey.

    Raises:
        InputError: If q is missing or no prime power, a point comes twice, a multiplier is zero
            or missing, or d or ``infinity`` is out of range.
        LimitError: If n is above 4,096, or q above 2^20.

    Examples:
        >>> import qudit_qec as qq
        >>> code = qq.grs_code(range(5), d=4, q=5)
        >>> code
        <AlternantCode [5,2] over GF(5)>
        >>> code.check_matrix.tolist()  # 1, x and x²
        [[1, 1, 1, 1, 1], [0, 1, 2, 3, 4], [0, 1, 4, 4, 1]]
    """
    field = GF(whole(order_of(points, q, "points"), "q", None))
    locators = as_elements(field, points, "the points")
    if locators.ndim != 1:
        raise InputError(f"the points must form a list, but have shape {locators.shape}")
    n = code_length(len(locators))
    if multipliers is None:
        multipliers = np.ones(n, np.int64)
    sums = PowerSums(
        extension=table_extension(field.q, 1),
        locators=locators,
        multipliers=as_elements(field, multipliers, "the multipliers"),
        count=whole(d, "d", 1, n + 1) - 1,
        infinity=NO_SITE if infinity is None else site_tuple([infinity], n)[0],
    )
    return AlternantCode(sums)
