"""Surface and toric codes, for any q."""

from __future__ import annotations

from itertools import product

import numpy as np

from qudit_qec.algebra.field import qudit_field
from qudit_qec.codes.css import CSSCode, css_code
from qudit_qec.codes.generators import require_size
from qudit_qec.codes.stabilizer import named
from qudit_qec.runtime.arguments import whole


def surface_code(d: int, q: int = 2) -> CSSCode:
    """The rotated surface code [[d², 1, d]]_q, whose sites are numbered row by row.

    The squares between four sites are X and Z checks in turn, as on a chessboard. Half squares
    stand out at the top and bottom for X, and at the sides for Z. The powers of Z alternate
    between 1 and −1, so that checks which share two sites commute.
    """
    d = whole(d, "d", 2)
    require_size(qudit_field(q), d * d)
    hx, hz = [], []
    for top, left in product(range(-1, d), repeat=2):
        is_x = (top + left) % 2 == 0
        stands_out_for_x = top in (-1, d - 1)
        stands_out_for_z = left in (-1, d - 1)
        if stands_out_for_z if is_x else stands_out_for_x:
            continue
        check = np.zeros((d, d), np.int64)
        for row, column in product((top, top + 1), (left, left + 1)):
            if 0 <= row < d and 0 <= column < d:
                check[row, column] = 1 if is_x else (-1) ** (row + column)
        if is_x:
            hx.append(check.ravel())
        else:
            hz.append(check.ravel())
    return named(css_code(hx, hz, q), f"surface:q={q},d={d}")


def toric_code(d: int, q: int = 2) -> CSSCode:
    """Kitaev's toric code [[2d², 2, d]]_q, on the edges of a d × d grid whose ends are joined.

    The vertical edges come first, and then the horizontal ones, each row by row. An X check takes
    the differences around a vertex, and a Z check those around a face.
    """
    d = whole(d, "d", 2)
    require_size(qudit_field(q), 2 * d * d)
    same = np.eye(d, dtype=np.int64)
    difference = same - np.roll(same, 1, axis=1)
    down = np.kron(difference, same)
    across = np.kron(same, difference)
    hx = np.hstack([down, across])
    hz = np.hstack([across.T, -down.T])  # the two differences commute, so hx · hzᵗ = 0
    return named(css_code(hx, hz, q), f"toric:q={q},d={d}")
