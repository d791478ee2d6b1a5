"""qLDPC, whose X raises."""

from __future__ import annotations

from typing import Any

from qudit_qec.codes.css import CSSCode, css_code
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.errors import InputError
from qudit_qec.formats.export import is_linear, unsigned_rows
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.runtime.arguments import instance
from qudit_qec.runtime.extras import import_extra


def to_qldpc(code: CodeLike) -> Any:  # noqa: ANN401 (qLDPC is slow to type-check)
    """A code as an object of qLDPC, whose X raises: a row (a|b) becomes (−a|b).

    qLDPC holds no signs, so a code whose signs matter loses them with a `QuditQECWarning`.

    Args:
        code: A code that is linear over GF(q), its name, or the path of its file.

    Returns:
        A ``qldpc.codes.CSSCode`` for a `CSSCode`, and otherwise a ``qldpc.codes.QuditCode``.

    Raises:
        InputError: If ``code`` stands for no code, or for one that is only additive.
        MissingExtraError: If qLDPC is not installed.

    Examples:
        >>> import qudit_qec as qq
        >>> theirs = qq.to_qldpc("steane")
        >>> len(theirs), int(theirs.dimension)  # qLDPC calls k the dimension
        (7, 1)
    """
    code = as_code(code)
    codes = import_extra("qldpc.codes", "qldpc", "qldpc")
    if not is_linear(code):
        raise InputError(f"qLDPC spans rows over GF({code.q}), but this code is only additive")
    rows = unsigned_rows(code, True, "qLDPC")
    if isinstance(code, CSSCode):
        return codes.CSSCode(code.x_code.check_matrix, code.z_code.check_matrix, code.q)
    return codes.QuditCode(rows, code.q)


def from_qldpc(code: Any) -> StabilizerCode:  # noqa: ANN401 (qLDPC is slow to type-check)
    """The code of a qLDPC object, whose X raises: a row (a|b) becomes (−a|b).

    Args:
        code: A ``qldpc.codes.QuditCode`` that is no subsystem code.

    Returns:
        A `CSSCode` for qLDPC's ``CSSCode``, and otherwise a `StabilizerCode`.

    Raises:
        InputError: If it is no ``QuditCode``, or is a subsystem code.
        MissingExtraError: If qLDPC is not installed.

    Examples:
        >>> import qudit_qec as qq
        >>> import qldpc
        >>> qq.from_qldpc(qldpc.codes.FiveQubitCode())
        <StabilizerCode [[5,1,3]]_2>
    """
    codes = import_extra("qldpc.codes", "qldpc", "qldpc")
    instance(code, codes.QuditCode, "the code")
    if code.is_subsystem_code:
        raise InputError("this is a subsystem code, whose checks do not commute: fix a gauge first")
    if isinstance(code, codes.CSSCode):
        return css_code(code.matrix_x, code.matrix_z)
    return StabilizerCode(code.matrix, shift="up")
