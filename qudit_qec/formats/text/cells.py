"""From runs of numbers to rows of cells: which separators part rows, and which part entries."""

from __future__ import annotations

import re
import sys
from dataclasses import dataclass
from typing import NamedTuple

from qudit_qec.errors import InputError
from qudit_qec.formats.places import prefixed
from qudit_qec.formats.reading import require_shape
from qudit_qec.formats.text.runs import Run
from qudit_qec.runtime.progress import stage

#: A whole number, perhaps with a decimal comma: ``1``, ``1,0`` or ``1,00E+00``.
_DECIMAL_COMMA = re.compile(r"[+-]?\d+(,0+(e[+-]?\d+)?)?", re.IGNORECASE)
#: For ; and for the comma: two entries that only white space or a separator of a lower rank parts.
#: In "1,0; 0,1" that is "1,0", so the semicolon parts rows.
_WITHIN = {
    ";": re.compile(r"[^\s,;&|][\s,&]+[^\s,;&|]"),
    ",": re.compile(r"[^\s,&|][\s&]+[^\s,&|]"),
}
#: The largest field whose elements are single digits.
_MOST_DIGITS = 10


class Shape(NamedTuple):
    """The sizes that a call declares, when it is given the entries as one flat list."""

    height: int
    width: int


@dataclass
class Row:
    """The entries of one row as text, and the run that they are from."""

    run: Run
    cells: list[str]
    #: The number of cells before its bar, if it has one.
    bar: int | None

    @property
    def line(self) -> int:
        """The line on which the row starts."""
        return self.run.line


def is_packed(cell: str, size: int) -> bool:
    """Whether a cell such as ``10010`` may be several elements of a field of that size."""
    return size <= _MOST_DIGITS and len(cell) > 1 and cell.isdecimal()


def _without_decimal_commas(text: str, run: Run) -> str:
    """``1,0; 0,0`` as ``1.0; 0.0``, where the commas cannot be separators."""
    if "," not in text or run.group is not None:
        return text
    cells = re.split(r"[\s;|]+", text)
    if len(cells) < 2 or not all(map(_DECIMAL_COMMA.fullmatch, cells)):
        return text
    if ";" in text or all("," in cell for cell in cells):
        return text.replace(",", ".")
    return text


def _row_texts(run: Run, size: int, alone: bool) -> list[str]:
    """A semicolon, or else a comma, parts rows if something else parts the entries."""
    text = run.text.strip().strip(" \t,;&").replace(" + ", "+")
    if text.startswith("|") and text.endswith("|"):  # a table in Markdown
        text = text[1:-1]
    text = _without_decimal_commas(text, run)
    for separator, within in _WITHIN.items():
        if separator in text:
            parts = [part.strip() for part in text.split(separator)]
            if within.search(text) or all("|" in part for part in parts):
                return parts
            listed_apart = len(parts) > 2 or (run.is_quoted and run.group is not None)
            if listed_apart and all(is_packed(part, size) and len(part) > 2 for part in parts):
                return parts
    if alone:
        halves = re.split(r"[\s,;]+", text)
        if len(halves) == 2 and all(is_packed(half, size) for half in halves):
            raise InputError("these may be two rows, or the halves of one: use two lines, or a|b")
    return [text]


def _cells(text: str) -> list[str]:
    text = text.strip().strip(" \t,;&")
    for separator in ",;&":
        if separator in text:
            cells = [cell.strip() for cell in text.split(separator)]
            break
    else:
        cells = text.split()
    return list(map(sys.intern, cells))  # a large matrix has few distinct cells


def _row(run: Run, text: str) -> Row:
    halves = [_cells(half) for half in text.split("|")]
    cells = []
    for half in halves:
        cells += half or [""]  # nothing beside a bar is an empty entry
    if "" in cells:
        raise InputError(f"entry {cells.index('') + 1} is empty: write 0 for zero")
    return Row(run, cells, len(halves[0]) if len(halves) == 2 else None)


def _reshaped(rows: list[Row], shape: Shape) -> list[Row]:
    """All cells in order, cut into rows of the declared width."""
    require_shape(shape.height, shape.width)
    cells = [cell for row in rows for cell in row.cells]
    run_of_cell = [row.run for row in rows for _ in row.cells]
    if len(cells) != shape.height * shape.width or not cells:
        raise InputError(
            f"line {rows[0].line}: the matrix is declared {shape.height} × {shape.width}, but has "
            f"{len(cells)} entries"
        )
    starts = range(0, len(cells), shape.width)
    return [Row(run_of_cell[start], cells[start : start + shape.width], None) for start in starts]


def spread_digits(row: Row, size: int) -> Row:
    """``10010|01100``: where every entry is one digit, no spaces are needed."""
    if len(row.cells) > 2 or not all(is_packed(cell, size) for cell in row.cells):
        return row
    require_shape(0, sum(map(len, row.cells)) - 1)
    bar = len(row.cells[0]) if len(row.cells) == 2 else None
    return Row(row.run, list("".join(row.cells)), bar)


def _all_spread(rows: list[Row], size: int) -> list[Row]:
    """Every row spread, but for a first line such as ``20 44``, which may be the shape."""
    spread = [spread_digits(row, size) for row in rows]
    if len(rows) > 1 and len(rows[0].cells) == 2 and len(spread[0].cells) != len(spread[1].cells):
        spread[0] = rows[0]
    return spread


def rows_of_runs(runs: list[Run], size: int, shape: Shape | None) -> list[Row]:
    """The rows, for a field of ``size`` elements."""
    rows: list[Row] = []
    with stage("reading entries", len(runs)) as progress:
        for run in runs:
            with prefixed(f"line {run.line}"):
                rows += [_row(run, text) for text in _row_texts(run, size, alone=len(runs) == 1)]
            # One row and one column may only number the others. A flat list has no width yet.
            require_shape(len(rows) - 1, 0 if shape else len(rows[-1].cells) - 1)
            progress.advance()
    if shape is not None:
        rows = _reshaped(rows, shape)
    return _all_spread(rows, size)
