"""Matrices as text: brackets, CSV, plain columns, or a printed NumPy array."""

import re
from collections.abc import Iterator

import numpy as np

from qudit_qec.algebra.notation import is_element, parse_element
from qudit_qec.display.markup import listed
from qudit_qec.errors import InputError
from qudit_qec.io.headers import column_order, counts_up, order_in_words
from qudit_qec.io.lines import Content, Line
from qudit_qec.io.reading import Table, prefixed, require_shape
from qudit_qec.runtime.names import shown

_DECIMAL_COMMA = re.compile(r"[+-]?\d+(,0+(e[+-]?\d+)?)?", re.IGNORECASE)

#: The line of a row, its cells, and the number of cells before its bar, if it has one.
Row = tuple[int, list[str], int | None]


def _row_texts(lines: list[Line]) -> Iterator[Line]:
    """One line for each row. Within nested brackets a row may wrap, and a line hold several."""
    text = "\n".join(line.text for line in lines)
    if text.startswith("{{"):  # Mathematica
        text = text.replace("{", "[").replace("}", "]")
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
    text = re.sub(r"\\(omega|alpha)", "w", text)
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
    if size > 10 or not all(len(c) <= 2 and "".join(c).isdecimal() for _, c, _ in rows):
        return rows
    if any(len(cells) == 2 and min(map(len, cells)) < 2 for _, cells, _ in rows):
        return rows
    spread = [(i, [*"".join(c)], len(c[0]) if len(c) == 2 else None) for i, c, _ in rows]
    require_shape(len(rows), max(len(cells) for _, cells, _ in spread))
    return spread


def _split_header(rows: list[Row], content: Content) -> tuple[list[Row], list[int] | None]:
    """The rows without a header, and the order of the columns if a header or a comment gives it."""
    (number, first, bar), width, size = rows[0], len(rows[-1][1]), content.options.field.q
    named = 2 * sum(map(is_element, first)) < len(first)
    numbers = counts_up(first) and len(first) == width
    shape = width > 2 and first == [str(len(rows) - 1), str(width)]
    if len(rows) > 1 and (named or shape or (numbers and width > size - (first[0] == "1"))):
        words = " ".join([*first[:bar], "|", *first[bar:]] if bar else first)
        order = order_in_words(words, width)
        if named and not order and (column_order(first) or any(map(is_element, first))):
            raise InputError(
                f"line {number}: {shown(words)} is neither a row nor a header for {width} columns"
            )
        return rows[1:], order
    if numbers and width > 3 and len(rows) > 1 and "," in content.lines[0].text:
        content.options.note(f"line {number} was read as a row, though it may number the columns")
    orders = (order_in_words(text, width) for text in reversed(content.above))
    return rows, next(filter(None, orders), None)


def read_matrix_text(content: Content) -> Table:
    """The matrix on the data lines."""
    options, field, numbering = content.options, content.options.field, content.options.numbering
    rows, order = _split_header(_rows(content.lines), content)
    rows = _spread_digits(rows, field.q)
    first, width = rows[0][0], len(rows[0][1])
    entries, known = np.zeros((len(rows), width), np.int64), dict[str, int]()
    for index, (number, cells, bar) in enumerate(rows):
        if len(cells) != width:
            raise InputError(f"line {number} has {len(cells)} entries, line {first} has {width}")
        with prefixed(f"line {number}"):
            if bar is not None and 2 * bar != width:
                raise InputError(f"the two halves have {bar} and {width - bar} entries")
            for cell in (cell for cell in dict.fromkeys(cells) if cell not in known):
                known[cell] = parse_element(cell, field, numbering)
        entries[index] = [known[cell] for cell in cells]
    letters = sorted({letter for cell in known for letter in re.findall("(?i)[awαω]", cell)})
    conjugate = field.q == 4 and not any("^" in cell for cell in known)  # some write W for w²
    if len(letters if conjugate else {letter.lower() for letter in letters}) > 1:
        raise InputError(
            f"the entries use {listed(letters)}: write all as powers of one, as in w^2"
        )
    if order and len(order) != width:  # the digits were packed, so the header named the halves
        order = np.arange(width).reshape(2, -1)[order].ravel().tolist()
    barred = any(bar is not None for _, _, bar in rows)
    if options.columns and (order or barred) and width > 2:
        woven = order is not None and abs(order[0] - order[width // 2]) == 1
        options = options.told(columns="interleaved" if woven else "blocks")
    lines, paired = [number for number, _, _ in rows], bool(order or barred)
    return Table(entries[:, order or slice(None)], options, lines, paired, content.heading)
