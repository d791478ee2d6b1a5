"""From runs of numbers to a matrix: its rows, its header, its index column and its elements."""

from __future__ import annotations

import re
import sys
from collections import Counter
from dataclasses import dataclass

import numpy as np

from qudit_qec.algebra.notation import parse_element, parse_integer
from qudit_qec.display.markup import listed
from qudit_qec.errors import InputError
from qudit_qec.formats.reading import Claims, Options, Table, prefixed, require_shape
from qudit_qec.formats.text import labels
from qudit_qec.formats.text.runs import Group, Run
from qudit_qec.formats.text.tables import column_names, column_order, counts_up, order_in_words
from qudit_qec.formats.text.tokens import Kind
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.names import shown
from qudit_qec.runtime.progress import stage

_DECIMAL_COMMA = re.compile(r"[+-]?\d+(,0+(e[+-]?\d+)?)?", re.IGNORECASE)
#: Two entries that only white space or a separator of a lower rank parts.
_WITHIN = {
    ";": re.compile(r"[^\s,;&|][\s,&]+[^\s,;&|]"),
    ",": re.compile(r"[^\s,&|][\s&]+[^\s,&|]"),
}
_Z_FIRST = re.compile(
    r"\bH?_?Z\W*(?:part|half)?\W+(?:first|(?:then|before) (?:the )?H?_?X\b)", re.I
)
#: The largest field whose elements are single digits.
_MOST_DIGITS = 10


@dataclass
class _Row:
    run: Run
    cells: list[str]
    #: The number of cells before its bar, if it has one.
    bar: int | None

    @property
    def line(self) -> int:
        return self.run.line


@dataclass(frozen=True)
class Header:
    """A line above the rows that may name the columns."""

    line: int
    text: str
    #: True for a comment or a title, which may be about anything.
    is_remark: bool


def _is_packed(cell: str, size: int) -> bool:
    return size <= _MOST_DIGITS and len(cell) > 1 and cell.isdecimal()


def _without_decimal_commas(text: str, run: Run) -> str:
    cells = re.split(r"[\s;|]+", text) if "," in text and run.group is None else []
    if len(cells) < 2 or not all(map(_DECIMAL_COMMA.fullmatch, cells)):
        return text
    return text.replace(",", ".") if ";" in text or all("," in cell for cell in cells) else text


def _row_texts(run: Run, size: int, alone: bool) -> list[str]:
    """A semicolon, or else a comma, parts rows if something else parts the entries."""
    text = run.text.strip().strip(" \t,;&").replace(" + ", "+")
    if text[:1] + text[-1:] == "||":  # a table in Markdown
        text = text[1:-1]
    text = _without_decimal_commas(text, run)
    for separator, within in _WITHIN.items():
        if separator in text:
            parts = [part.strip() for part in text.split(separator)]
            if within.search(text) or all("|" in part for part in parts):
                return parts
            listed_apart = len(parts) > 2 or (run.is_quoted and run.group is not None)
            if listed_apart and all(_is_packed(part, size) and len(part) > 2 for part in parts):
                return parts
    halves = re.split(r"[\s,;]+", text) if alone else []
    if len(halves) == 2 and all(_is_packed(half, size) for half in halves):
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


def _row(run: Run, text: str) -> _Row:
    halves = [_cells(half) for half in text.split("|")]
    cells = [cell for half in halves for cell in half or [""]]
    if "" in cells:
        raise InputError(f"entry {cells.index('') + 1} is empty: write 0 for zero")
    return _Row(run, cells, len(halves[0]) if len(halves) == 2 else None)


def _rows(runs: list[Run], size: int, shape: tuple[int, int] | None) -> list[_Row]:
    rows: list[_Row] = []
    with stage("reading entries", len(runs)) as progress:
        for run in runs:
            with prefixed(f"line {run.line}"):
                rows += [_row(run, text) for text in _row_texts(run, size, len(runs) == 1)]
            require_shape(len(rows) - 1, 0 if shape else len(rows[-1].cells) - 1)
            progress.advance()
    if shape is None:
        return rows
    require_shape(*shape)
    (height, width), cells = shape, [(row, cell) for row in rows for cell in row.cells]
    if len(cells) != height * width or not cells:
        raise InputError(
            f"line {rows[0].line}: the matrix is declared {height} × {width}, but has "
            f"{len(cells)} entries"
        )
    parts = (cells[start : start + width] for start in range(0, len(cells), width))
    return [_Row(part[0][0].run, [cell for _, cell in part], None) for part in parts]


def _spread(row: _Row, size: int) -> _Row:
    """``10010|01100``: where every entry is one digit, no spaces are needed."""
    if len(row.cells) > 2 or not all(_is_packed(cell, size) for cell in row.cells):
        return row
    require_shape(0, sum(map(len, row.cells)) - 1)
    bar = len(row.cells[0]) if len(row.cells) == 2 else None
    return _Row(row.run, list("".join(row.cells)), bar)


def _spread_digits(rows: list[_Row], size: int) -> list[_Row]:
    """Every row spread, but for a first line such as ``20 44``, which may be the shape."""
    spread = [_spread(row, size) for row in rows]
    if len(rows) > 1 and len(rows[0].cells) == 2 and len(spread[0].cells) != len(spread[1].cells):
        spread[0] = rows[0]
    return spread


def _is_outside(cell: str, size: int) -> bool:
    return (parse_integer(cell) or 0) >= size


def _parameters(first: _Row, rest: list[_Row], options: Options) -> Claims | None:
    """What a short first line says, if it is the matrix's shape, or n, k and perhaps d."""
    numbers, width = [parse_integer(cell) for cell in first.cells], len(rest[0].cells)
    if len(numbers) not in (2, 3) or len(numbers) == width or first.bar is not None:
        return None
    if numbers == [len(rest), width]:
        options.note(f"line {first.line} was read as the shape of the matrix")
        return Claims()
    n, k, d = (*numbers, None)[:3]
    if n is None or k is None or width != (n if options.is_plain else 2 * n) or not 0 <= k <= n:
        return None
    options.note(f"line {first.line} was read as the code's {'n, k and d' if d else 'n and k'}")
    return Claims(n, k, d)


def _without_header(rows: list[_Row], options: Options) -> list[_Row]:
    """The rows without a first line that numbers the columns."""
    first, second = rows[:2]
    if not counts_up(first.cells):
        return rows
    above_index = len(first.cells) == len(second.cells) - 1  # as pandas prints a table
    above_index = above_index and counts_up([row.cells[0] for row in rows[1:]])
    if above_index or _is_outside(first.cells[-1], options.field.q):
        options.note(f"line {first.line} was read as the numbers of the columns")
        return _without_first_column(rows[1:], options) if above_index else rows[1:]
    if len(first.cells) > 3 and "," in first.run.text:
        options.note(f"line {first.line} was read as a row, though it may number the columns")
    return rows


def _without_first_column(rows: list[_Row], options: Options) -> list[_Row]:
    options.note("the first column was read as the numbers of the rows")
    shorter = [_Row(r.run, r.cells[1:], r.bar - 1 if r.bar and r.bar > 1 else None) for r in rows]
    return [_spread(row, options.field.q) for row in shorter]


def _without_frame(rows: list[_Row], options: Options) -> tuple[list[_Row], Claims]:
    """The rows without a first line of parameters or column numbers, and without an index."""
    group = rows[0].run.group
    if len(rows) < 2 or (group and not group.is_latex):
        return rows, Claims()
    claims = _parameters(rows[0], rows[1:], options)
    rows = rows[1:] if claims else _without_header(rows, options)
    index = [row.cells[0] for row in rows]
    one_too_many = len(rows) > 2 and len(rows[0].cells) % 2 == 1 and not options.is_plain
    if counts_up(index) and (one_too_many or _is_outside(index[-1], options.field.q)):
        rows = _without_first_column(rows, options)
    return rows, claims or Claims()


def _side_by_side(rows: list[_Row]) -> list[_Row]:
    """Two LaTeX matrices of one height with a bar between them are the halves a and b."""
    right = [row for row in rows if row.run.group and row.run.group.follows_bar]
    left = rows[: len(right)]
    if 2 * len(right) != len(rows) or len({row.run.group for row in rows}) != 2:
        return rows
    return [_Row(a.run, a.cells + b.cells, len(a.cells)) for a, b in zip(left, right, strict=True)]


def _holder(row: _Row, rows_in: Counter[Group | None]) -> Group | None:
    """The brackets around the row's matrix."""
    group = row.run.group
    if group and rows_in[group] == 1 and not group.is_latex:
        return group.parent
    return group


def _require_one_matrix(rows: list[_Row]) -> None:
    first = rows[0]
    rows_in = Counter(row.run.group for row in rows)
    rows_under = Counter(row.run.label for row in rows)
    for row in rows:
        both_name_several = min(rows_under[row.run.label], rows_under[first.run.label]) > 1
        other_name = both_name_several and row.run.label is not first.run.label
        other_brackets = _holder(row, rows_in) is not _holder(first, rows_in)
        if (other_name or other_brackets) and row.run.half == first.run.half:
            raise InputError(
                f"line {row.line}: a second matrix starts here: keep one in a file. For a CSS "
                "code name the two Hx and Hz, and use css:q=Q,hx=FILE,hz=FILE"
            )
    on_line = Counter(row.line for row in rows if row.run.ended_by is not Kind.BREAK)
    in_pairs = len(on_line) > 1 and set(on_line.values()) == {2}
    if in_pairs and first.bar is None and _holder(first, rows_in) is None:
        raise InputError(
            f"line {first.line}: each line has two rows, or else the halves of one: put one row "
            "on each line, as a|b"
        )


def _is_css_in_full(rows: list[_Row]) -> bool:
    """Whether rows under X are (a|0) and rows under Z are (0|b), so that each has 2n entries."""
    for row in rows:
        middle = len(row.cells) // 2
        other = row.cells[middle:] if row.run.half == "x" else row.cells[:middle]
        if row.bar is None and (len(row.cells) % 2 or any(c not in "0." for c in set(other))):
            return False
    return True


def _chosen_half(rows: list[_Row], options: Options) -> list[_Row]:
    """Where a text has both Hx and Hz, the one that is asked for."""
    starts = {row.run.half: row.line for row in reversed(rows)}
    if not {"x", "z"} <= starts.keys():
        _require_right_half(rows, options)
        return rows
    if options.half and "" not in starts:
        return [row for row in rows if row.run.half == options.half]
    if options.half or not _is_css_in_full([row for row in rows if row.run.half]):
        lines = sorted({starts["x"], starts["z"]})
        raise InputError(
            f"line{'s' if len(lines) > 1 else ''} {listed(lines)}: these may be the two matrices "
            "of a CSS code, or the halves a and b of each row. For a CSS code use "
            "css:q=Q,hx=FILE,hz=FILE, with this file for both; for halves write each row as a|b"
        )
    return rows


def _require_right_half(rows: list[_Row], options: Options) -> None:
    """A matrix that is named Hx is no whole code, and perhaps not the Hz that is asked for."""
    label = rows[0].run.label
    half = labels.half_named(label.name) if label else ""
    if not label or not half or options.squared or any(row.run.label is not label for row in rows):
        return
    if not options.half and not _is_css_in_full(rows):
        raise InputError(
            f"line {label.line}: {shown(label.name)} is one half of a CSS code: give both, as in "
            "css:q=Q,hx=FILE,hz=FILE"
        )
    if options.half not in ("", half):
        options.note(f"its matrix is named {shown(label.name)}, but was read as h{options.half}")


def _require_one_letter(cells: set[str], options: Options) -> None:
    letters = sorted({letter for cell in cells for letter in re.findall("(?i)[awαω]", cell)})
    conjugate = options.field.q == 4 and not any("^" in c for c in cells)  # some write W for w²
    if len(letters if conjugate else {letter.lower() for letter in letters}) > 1:
        raise InputError(
            f"the entries use {listed(letters)}: write all as powers of one, as in w^2"
        )
    if letters and options.field.m == 1:
        raise InputError(
            f"the entries use {letters[0]}, but those of {options.field} are integers. Words "
            f"over GF({options.field.q**2}) that span a linear code are read by "
            f"hermitian:q={options.field.q},file=FILE"
        )


def _element(cell: str, options: Options, numbering: IntArray | None) -> int:
    if cell == ".":  # as GAP displays zero
        return 0
    if cell[0] == "0" and _is_packed(cell, options.field.q):
        raise InputError(f"{shown(cell)} may be several entries: put a space between all or none")
    return parse_element(cell, options.field, numbering)


def _entries(rows: list[_Row], options: Options) -> IntArray:
    first, width, numbering = rows[0], len(rows[0].cells), options.numbering
    require_shape(len(rows), width)
    entries, known = np.zeros((len(rows), width), np.int64), dict[str, int]()
    with stage("reading elements", len(rows)) as progress:
        for index, row in enumerate(rows):
            if len(row.cells) != width:
                raise InputError(
                    f"line {row.line} has {len(row.cells)} entries, line {first.line} has {width}"
                )
            with prefixed(f"line {row.line}"):
                if row.bar is not None and 2 * row.bar != width:
                    raise InputError(f"the two halves have {row.bar} and {width - row.bar} entries")
                if not known.keys() >= set(row.cells):
                    fresh = [cell for cell in dict.fromkeys(row.cells) if cell not in known]
                    _require_one_letter({*fresh, *known}, options)
                    known |= {cell: _element(cell, options, numbering) for cell in fresh}
            entries[index] = [known[cell] for cell in row.cells]
            progress.advance()
    return entries


def _order(headers: list[Header], width: int, options: Options) -> list[int] | None:
    """The order of the columns, from the nearest line above them that names them."""
    for header in reversed(headers):
        names, order = column_names(header.text), order_in_words(header.text, width)
        if order and not (header.is_remark and len(names) < width and "|" not in header.text):
            return order  # "# Hx, Hz" need not speak of columns
        if not header.is_remark and column_order(names):
            raise InputError(
                f"line {header.line}: {shown(header.text.strip())} is neither a row nor a header "
                f"for {width} columns"
            )
        halves = [labels.half_named(side) for side in header.text.split("|")]
        if width % 2 == 0 and (halves == ["z", "x"] or _Z_FIRST.search(header.text)):
            options.note(f"the columns were read as (Z|X), as line {header.line} has them")
            return order_in_words("Z|X", width)
    return None


def read_matrix(
    runs: list[Run], headers: list[Header], shape: tuple[int, int] | None, options: Options
) -> Table:
    """The matrix of the runs. ``shape`` is declared by a call that is given one flat list."""
    rows = _spread_digits(_rows(runs, options.field.q, shape), options.field.q)
    rows, claims = _without_frame(_side_by_side(rows), options)
    rows = _chosen_half(rows, options)
    _require_one_matrix(rows)
    entries = _entries(rows, options)
    width = entries.shape[1]
    order, barred = _order(headers, width, options), any(row.bar is not None for row in rows)
    if options.columns and (order or barred) and width > 2:
        woven = order is not None and abs(order[0] - order[width // 2]) == 1
        options = options.told(columns="interleaved" if woven else "blocks")
    entries, lines = entries[:, order] if order else entries, [row.line for row in rows]
    return Table(entries, options, lines, bool(order or barred), claims)
