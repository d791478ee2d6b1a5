"""Matrices as text: brackets, CSV, plain columns, or a printed NumPy array."""

import re
from collections.abc import Iterator

import numpy as np

from qudit_qec.algebra.notation import is_element, parse_element, parse_integer
from qudit_qec.errors import InputError
from qudit_qec.io.headers import column_order
from qudit_qec.io.lines import Content, Line
from qudit_qec.io.reading import Table, prefixed, require_shape
from qudit_qec.runtime.names import shown

_DECIMAL_COMMA = re.compile(r"[+-]?\d+(,0+(e[+-]?\d+)?)?", re.IGNORECASE)

#: The line of a row, its cells, and the number of cells before its bar, if it has one.
Row = tuple[int, list[str], int | None]


def _row_texts(lines: list[Line]) -> Iterator[Line]:
    """One line for each row. Within nested brackets a row may wrap, and a line hold several."""
    text = "\n".join(line.text for line in lines)
    nested = bool(re.search(r"\[\s*\[|\[[^\[\]]*\|", text))
    if "[" in text and not nested:
        nested = text.count("[") > 1 and text.count("[") == text.count("]")
    if not nested:
        bracketed = "[" in text
        for line in lines:
            parts = line.text.split(";") if bracketed else [line.text]
            yield from (Line(line.number, re.sub(r"[\[\]]", " ", part)) for part in parts)
        return
    index, pieces = 0, re.split(r"(\[[^\[\]]*\])", text)
    for position, piece in enumerate(pieces):
        if position % 2:
            yield Line(lines[index].number, piece[1:-1].replace("\n", " "))
        elif stray := re.search(r"[^\s\[\],;()\"']", piece):
            number = lines[index + piece.count("\n", 0, stray.start())].number
            raise InputError(f"line {number}: a row's brackets are not closed, or it has none")
        index += piece.count("\n")


def _cells(text: str) -> list[str]:
    text = text.strip().removesuffix("\\\\").strip(" \t(){}") if "^" not in text[-6:] else text
    spaced = [cell.strip("\"'") for cell in re.split(r'\s*;\s*|\s+|(?<="),(?=")', text.strip())]
    decimals = len(spaced) > 1 and "," in text and all(map(_DECIMAL_COMMA.fullmatch, spaced))
    if decimals and (";" in text or all("," in cell for cell in spaced)):
        return spaced
    if ";" in text and "," in text:
        raise InputError("both ; and , separate the entries: use one, and put each row on a line")
    text = re.sub(r"[\"']", "", text).strip(" \t,;&")
    return re.split(r"\s*[,;&]\s*|\s+", text) if text else []


def _rows(lines: list[Line]) -> list[Row]:
    rows: list[Row] = []
    for line in _row_texts(lines):
        with prefixed(f"line {line.number}"):
            if "..." in line.text or "…" in line.text:
                raise InputError(
                    "entries were left out as '...': save the matrix with numpy.savetxt"
                )
            halves = line.text.split("|")
            parts = [*map(_cells, halves if len(halves) == 2 else [" ".join(halves)])]
            cells = [cell for part in parts for cell in part]
            if "" in cells:
                raise InputError(f"entry {cells.index('') + 1} is empty: write 0 for zero")
        if cells:
            rows.append((line.number, cells, len(parts[0]) if len(parts) == 2 else None))
            require_shape(len(rows), len(cells) - 1)
    if not rows:
        raise InputError("no generators found")
    return rows


def _spread_digits(rows: list[Row], size: int) -> list[Row]:
    """``10010|01100``: where every entry is one digit, no spaces are needed."""
    packed = all(
        len(cells) == 1 + (bar == 1) and "".join(cells).isdecimal() for _, cells, bar in rows
    )
    if size > 10 or not packed:
        return rows
    spread = [(number, [*"".join(cells)], bar and len(cells[0])) for number, cells, bar in rows]
    require_shape(len(rows), max(len(cells) for _, cells, _ in spread))
    return spread


def _counts_up(cells: list[str], size: int) -> bool:
    """Whether the cells number the columns or rows, in a way that no data can."""
    numbers = [parse_integer(cell) for cell in cells]
    counting = any(numbers == list(range(first, first + len(cells))) for first in (0, 1))
    return counting and (numbers[-1] or 0) >= size


def _strip_labels(rows: list[Row], size: int, lines: list[Line]) -> tuple[list[Row], list[str]]:
    """The rows without a header and without a column that numbers them, and the header."""
    header, first = list[str](), rows[0][1]
    firsts = [parse_integer(cells[0]) for _, cells, _ in rows[1:]]
    numbered = bool(firsts) and firsts in ([*range(len(firsts))], [*range(1, len(rows))])
    blank_corner = lines[0].text.lstrip('"').startswith((",", ";")) and numbered
    named = 2 * sum(map(is_element, first)) < len(first)
    if len(rows) > 1 and (named or blank_corner or _counts_up(first, size)):
        header, rows = first, rows[1:]
        if numbered and len(header) == len(rows[0][1]) - 1:
            rows = [(number, cells[1:], bar and bar - 1) for number, cells, bar in rows]
        if len(header) != len(rows[0][1]) and column_order(header):
            raise InputError(
                f"line {rows[0][0]} has {len(rows[0][1])} entries, but the header has {len(header)}"
            )
    return rows, header


def read_matrix_text(content: Content) -> Table:
    """The matrix on the data lines."""
    options, rows = content.options, _rows(content.lines)
    field, numbering = options.field, options.numbering
    rows, header = _strip_labels(rows, field.q, content.lines)
    rows = _spread_digits(rows, field.q)
    first, width = rows[0][0], len(rows[0][1])
    entries, known = np.zeros((len(rows), width), np.int64), dict[str, int]()
    for index, (number, cells, bar) in enumerate(rows):
        if len(cells) != width:
            raise InputError(f"line {number} has {len(cells)} entries, line {first} has {width}")
        with prefixed(f"line {number}"):
            if bar is not None and 2 * bar != width:
                raise InputError(
                    f"there are {bar} entries before the bar, and {width - bar} after it"
                )
            for cell in (cell for cell in dict.fromkeys(cells) if cell not in known):
                known[cell] = parse_element(cell, field, numbering)
        entries[index] = [known[cell] for cell in cells]
    order = column_order(header) if header else None
    if header and not order and any(map(is_element, header)) and not all(map(is_element, header)):
        raise InputError(f"the first row, {shown(' '.join(header))}, is neither data nor a header")
    barred = any(bar is not None for _, _, bar in rows)
    if options.columns and (order or barred):
        marked = "blocks" if not order or order == sorted(order) else "interleaved"
        options = options.told(columns=marked) if width > 2 else options
    lines = [number for number, _, _ in rows]
    return Table(
        entries[:, order or slice(None)], options, lines, bool(order or barred), content.heading
    )
