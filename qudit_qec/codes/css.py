"""CSS codes: X checks from one classical code and Z checks from another."""

from __future__ import annotations

from typing import Any

import numpy as np

from qudit_qec.algebra.elements import as_matrix, order_of
from qudit_qec.algebra.field import Field, qudit_field
from qudit_qec.classical.linear import LinearCode
from qudit_qec.classical.punctured import PuncturedCode
from qudit_qec.codes.generators import require_size
from qudit_qec.codes.stabilizer import StabilizerCode, with_phases
from qudit_qec.codes.tableau import Tableau
from qudit_qec.errors import InputError
from qudit_qec.pauli.symbols import rows_to_vectors
from qudit_qec.runtime.arguments import IntArray, instance


def _require_orthogonal(field: Field, hx: IntArray, hz: IntArray) -> None:
    if hx.shape[1] != hz.shape[1]:
        raise InputError(f"hx has {hx.shape[1]} columns and hz {hz.shape[1]}: both need n")
    require_size(field, hx.shape[1], max(len(hx), len(hz)))
    for i, j in np.argwhere(field.matmul(hx, hz.T))[:1].tolist():
        raise InputError(
            f"row {i + 1} of hx and row {j + 1} of hz do not commute: their dot product over "
            f"{field} must be 0"
        )


class CSSCode(StabilizerCode):
    """The code with generators X(h) for the checks of ``x_code``, then Z(h) for ``z_code``.

    Each check h gives m generators in a row: its multiples by the polynomial basis.
    """

    def __init__(self, x_code: LinearCode, z_code: LinearCode) -> None:
        instance(x_code, LinearCode, "x_code")
        instance(z_code, LinearCode, "z_code")
        if x_code.q != z_code.q:
            raise InputError(f"hx is over GF({x_code.q}), but hz over GF({z_code.q})")
        self.x_code, self.z_code, field = x_code, z_code, qudit_field(x_code.q)
        _require_orthogonal(field, x_code.checks.matrix, z_code.checks.matrix)
        hx, hz = (
            field.mul(code.checks.matrix[:, None], field.basis[:, None]).reshape(-1, code.n)
            for code in (x_code, z_code)
        )
        rows = np.block([[hx, np.zeros_like(hx)], [np.zeros_like(hz), hz]])
        self.tableau = Tableau(field, rows_to_vectors(field, rows))

    @property
    def _designed_distance(self) -> int:
        return min(self.x_code.designed_distance, self.z_code.designed_distance)

    def _punctured(self, sites: tuple[int, ...]) -> CSSCode:
        shorter = CSSCode(PuncturedCode(self.x_code, sites), PuncturedCode(self.z_code, sites))
        return with_phases(shorter, self.tableau.inherited_phases(shorter.tableau.rows, sites))


def css_code(hx: Any, hz: Any, q: int | None = None) -> CSSCode:
    """The CSS code of two check matrices, or of two classical codes, which keep their decoders.

    >>> css_code([[1, 1, 1, 1]], [[1, 1, 1, 1]], q=2)
    <CSSCode [[4,2,2]]_2>
    """
    if q is None:
        q = next((h.q for h in (hx, hz) if isinstance(h, LinearCode)), None)
    field = qudit_field(order_of([hx, hz], q, "hx"))
    matrices = [
        as_matrix(field, h.checks.matrix if isinstance(h, LinearCode) else h, name)
        for h, name in ((hx, "hx"), (hz, "hz"))
    ]
    for h in (hx, hz):
        if isinstance(h, LinearCode) and h.q != field.q:
            raise InputError(f"a classical code is over GF({h.q}), but q is {field.q}")
    _require_orthogonal(field, *matrices)
    x_code, z_code = (
        h if isinstance(h, LinearCode) else LinearCode(matrix, field.q)
        for h, matrix in zip((hx, hz), matrices, strict=True)
    )
    return CSSCode(x_code, z_code)
