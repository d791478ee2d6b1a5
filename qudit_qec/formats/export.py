"""Writing a code to a file."""

from __future__ import annotations

import warnings
from pathlib import Path

import numpy as np

from qudit_qec.algebra.field import Field
from qudit_qec.codes.generators import multiples
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.errors import InputError, QuditQECWarning
from qudit_qec.formats.code_json import write_json
from qudit_qec.formats.interpret import may_depend_on_shift
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.formats.matrix_market import write_matrix_market
from qudit_qec.pauli.pauli import Pauli, raising, reverse_shifts
from qudit_qec.pauli.phases import natural_phases
from qudit_qec.pauli.symbols import vectors_to_rows
from qudit_qec.runtime.arguments import IntArray, choice
from qudit_qec.runtime.files import FilePath, write_atomically
from qudit_qec.runtime.names import shown

#: The format for each ending of a file's name.
ENDINGS = {".json": "json", ".txt": "pauli", ".brackets": "brackets", ".csv": "csv", ".mtx": "mtx"}


def is_linear(code: StabilizerCode) -> bool:
    """Whether the stabilizer is closed under multiplication by GF(q)."""
    return bool(code.tableau.form.contains(multiples(code.tableau.field, code.tableau.rows)).all())


def unsigned_rows(code: StabilizerCode, up: bool, where: str) -> IntArray:
    """The rows (a|b) over GF(q), at least one, with a warning if that loses signs."""
    if not np.array_equal(code.tableau.phases, natural_phases(code.p, code.tableau.rows)):
        warnings.warn(
            f"{where} has no signs, so it gives another eigenspace of the same operators: "
            "JSON and Pauli strings keep them",
            QuditQECWarning,
            stacklevel=3,
        )
    vectors = (
        code.tableau.rows
        if len(code.tableau.rows)
        else np.zeros((1, code.tableau.rows.shape[1]), np.int64)
    )
    return vectors_to_rows(code.tableau.field, reverse_shifts(code.p, vectors) if up else vectors)


def _brackets(field: Field, rows: IntArray) -> list[str]:
    """codetables.de's layout, with elements of a larger field as powers of w."""
    words = [str(value) for value in range(field.q)]
    if field.m > 1:
        words[2:] = ["w" if power == 1 else f"w^{power}" for power in field.tables.log[2:]]
    width = max(map(len, words))
    halves = (
        (" ".join(words[v].rjust(width) for v in half) for half in np.split(row, 2)) for row in rows
    )
    return [f"[{'|'.join(pair)}]" for pair in halves]


def _settings(code: StabilizerCode, additive: bool, up: bool) -> list[str]:
    """What a reader would otherwise have to guess, or would warn of."""
    settings = [f"q={code.q}"]
    if code.k == 0:
        settings.append("k=0")
    if code.n == 1:  # a single site is written with its number
        settings.append("n=1")
    if additive:
        settings.append("span=prime")
    if up or may_depend_on_shift(code.p, code.tableau.rows, code.tableau.phases):
        settings.append("shift=up" if up else "shift=down")
    return settings


def format_code(code: CodeLike, format: str = "json", *, shift: str = "down") -> str:
    """The text of a code as ``json``, ``pauli``, ``brackets``, ``csv`` or ``mtx``.

    With ``shift="up"`` it is written for an X that raises. JSON always has the paper's X.
    """
    code = as_code(code)
    kind, up, field = choice(format, "format", ENDINGS.values()), raising(shift), code.tableau.field
    if kind == "json":
        return write_json(code)
    additive = not is_linear(code)
    settings = _settings(code, additive, up)
    if kind == "pauli":
        generators = code.generators or (Pauli.identity(code.n, code.q),)
        lines = [generator.to_string(shift=shift) for generator in generators]
        return "\n".join([f"# {' '.join(settings)}", *lines, ""])
    rows = unsigned_rows(code, up, f"the format {kind}")
    if kind == "mtx":
        if additive:
            message = f"the code is only additive, but other programs span .mtx rows over {field}"
            warnings.warn(message, QuditQECWarning, stacklevel=2)
        return write_matrix_market(field, rows, settings[1:])
    header = ",".join(f"{letter}{site}" for letter in "XZ" for site in range(code.n))
    lines = (
        _brackets(field, rows)
        if kind == "brackets"
        else [header, *(",".join(map(str, r)) for r in rows)]
    )
    return "\n".join([f"# {' '.join(settings)}", *lines, ""])


def save_code(
    code: CodeLike, path: FilePath, format: str | None = None, *, shift: str = "down"
) -> None:
    """Write `format_code` to a file, atomically. By default the file's ending picks the format.

    A file that is there is replaced, unless it holds a sweep.
    """
    ending = Path(path).suffix.lower()
    if format is None and ending not in ENDINGS:
        known = ", ".join(f"{end} ({kind})" for end, kind in ENDINGS.items())
        raise InputError(
            f"the ending {shown(ending)} names no format: pass --format, or use {known}"
        )
    write_atomically(path, format_code(code, format or ENDINGS[ending], shift=shift).encode())
