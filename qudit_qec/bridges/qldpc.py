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


def to_qldpc(code: CodeLike) -> Any:
    """The code as a ``qldpc.codes.QuditCode``, or a CSS code as its ``CSSCode``."""
    code = as_code(code)
    codes = import_extra("qldpc.codes", "qldpc", "qldpc")
    if not is_linear(code):
        raise InputError(f"qLDPC spans rows over GF({code.q}), but this code is only additive")
    rows = unsigned_rows(code, True, "qLDPC")
    if isinstance(code, CSSCode):
        return codes.CSSCode(code.x_code.check_matrix, code.z_code.check_matrix, code.q)
    return codes.QuditCode(rows, code.q)


def from_qldpc(code: Any) -> StabilizerCode:
    """The code of a ``qldpc.codes.QuditCode`` that is no subsystem code."""
    codes = import_extra("qldpc.codes", "qldpc", "qldpc")
    instance(code, codes.QuditCode, "the code")
    if code.is_subsystem_code:
        raise InputError("this is a subsystem code, whose checks do not commute: fix a gauge first")
    if isinstance(code, codes.CSSCode):
        return css_code(code.matrix_x, code.matrix_z)
    return StabilizerCode(code.matrix, shift="up")
