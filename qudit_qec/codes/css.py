"""CSS codes: X checks from one classical code and Z checks from another."""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.elements import ElementsLike, as_matrix, order_of
from qudit_qec.algebra.field import Field, qudit_field
from qudit_qec.classical.linear import LinearCode
from qudit_qec.classical.punctured import PuncturedCode
from qudit_qec.codes.distance.bounds import Designed
from qudit_qec.codes.generators import require_size
from qudit_qec.codes.sectors import PHASES, SHIFTS
from qudit_qec.codes.stabilizer import StabilizerCode, with_phases
from qudit_qec.codes.tableau import Tableau
from qudit_qec.errors import InputError
from qudit_qec.pauli.symbols import rows_to_vectors
from qudit_qec.runtime.arguments import IntArray, instance


def _require_orthogonal(field: Field, hx: IntArray, hz: IntArray) -> None:
    if hx.shape[1] != hz.shape[1]:
        raise InputError(f"hx has {hx.shape[1]} columns and hz {hz.shape[1]}: both need n")
    require_size(field, hx.shape[1], max(len(hx), len(hz)))
    clashes = np.argwhere(field.matmul(hx, hz.T))
    if len(clashes):
        i, j = clashes[0].tolist()
        raise InputError(
            f"row {i + 1} of hx and row {j + 1} of hz do not commute: their dot product over "
            f"{field} must be 0"
        )


def _check_multiples(field: Field, code: LinearCode) -> IntArray:
    """Each check of the code times each element of the polynomial basis."""
    return field.mul(code.checks.matrix[:, None], field.basis[:, None]).reshape(-1, code.n)


class CSSCode(StabilizerCode):
    """The code with generators X(h) for the checks of ``x_code``, then Z(h) for ``z_code``.

    They commute if H_x H_zᵗ = 0 over GF(q), and then k = n − rank H_x − rank H_z. Each check h
    gives m generators in a row: its multiples by the polynomial basis. `css_code` takes matrices.

    Args:
        x_code: The classical code whose checks are the X generators. They detect Z errors.
        z_code: The classical code whose checks are the Z generators. They detect X errors.

    Attributes:
        x_code: The classical code of the X generators.
        z_code: The classical code of the Z generators.

    Raises:
        InputError: If the codes differ in field or length, or their checks are not orthogonal.
        LimitError: If the code is past the limit on its length.

    Examples:
        >>> import qudit_qec as qq
        >>> hamming = qq.CyclicCode(2, 7, [1])
        >>> qq.CSSCode(hamming, hamming)  # Steane's code
        <CSSCode [[7,1,3]]_2>
    """

    def __init__(self, x_code: LinearCode, z_code: LinearCode) -> None:
        instance(x_code, LinearCode, "x_code")
        instance(z_code, LinearCode, "z_code")
        if x_code.q != z_code.q:
            raise InputError(f"hx is over GF({x_code.q}), but hz over GF({z_code.q})")
        self.x_code = x_code
        self.z_code = z_code
        field = qudit_field(x_code.q)
        _require_orthogonal(field, x_code.checks.matrix, z_code.checks.matrix)
        hx = _check_multiples(field, x_code)
        hz = _check_multiples(field, z_code)
        rows = np.block([[hx, np.zeros_like(hx)], [np.zeros_like(hz), hz]])
        self.tableau = Tableau(field, rows_to_vectors(field, rows))

    def _designed(self, kind: str) -> Designed:
        of_kind = {SHIFTS: self.z_code.designed_distance, PHASES: self.x_code.designed_distance}
        bound = of_kind.get(kind, min(of_kind.values()))
        return Designed(bound, bound)

    def _punctured(self, sites: tuple[int, ...]) -> CSSCode:
        shorter = CSSCode(PuncturedCode(self.x_code, sites), PuncturedCode(self.z_code, sites))
        return with_phases(shorter, self.tableau.inherited_phases(shorter.tableau.rows, sites))


def _check_matrix(field: Field, checks: LinearCode | ElementsLike, name: str) -> IntArray:
    if isinstance(checks, LinearCode):
        return as_matrix(field, checks.checks.matrix, name)
    return as_matrix(field, checks, name)


def css_code(
    hx: LinearCode | ElementsLike, hz: LinearCode | ElementsLike, q: int | None = None
) -> CSSCode:
    """The CSS code of two check matrices, or of two classical codes, which keep their decoders.

    Its generators are X(h) for the rows of H_x and Z(h) for those of H_z, where H_x H_zᵗ = 0.

    Args:
        hx: The matrix H_x over GF(q), or a classical code with those checks.
        hz: The same for H_z.
        q: The number of levels of a site. A galois array or a classical code can say it instead.

    Returns:
        The code, with k = n − rank H_x − rank H_z.

    Raises:
        InputError: If q is not known, the two differ in field or length, or H_x H_zᵗ ≠ 0.
        LimitError: If a matrix is past the limits on its size.

    Examples:
        >>> import qudit_qec as qq
        >>> qq.css_code([[1, 1, 1, 1]], [[1, 1, 1, 1]], q=2)  # XXXX and ZZZZ
        <CSSCode [[4,2,2]]_2>
    """
    codes = [checks for checks in (hx, hz) if isinstance(checks, LinearCode)]
    if q is None and codes:
        q = codes[0].q
    field = qudit_field(order_of([hx, hz], q, "hx"))
    x_matrix = _check_matrix(field, hx, "hx")
    z_matrix = _check_matrix(field, hz, "hz")
    for code in codes:
        if code.q != field.q:
            raise InputError(f"a classical code is over GF({code.q}), but q is {field.q}")
    _require_orthogonal(field, x_matrix, z_matrix)
    x_code = hx if isinstance(hx, LinearCode) else LinearCode(x_matrix, field.q)
    z_code = hz if isinstance(hz, LinearCode) else LinearCode(z_matrix, field.q)
    return CSSCode(x_code, z_code)
