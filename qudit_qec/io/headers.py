"""Header rows: those that name the columns X1, Z1, …, and those above a column of row numbers."""

import csv
import re
from itertools import product

from qudit_qec.algebra.notation import is_element, parse_integer, to_ascii_math
from qudit_qec.errors import InputError

_NAME = re.compile(
    r"(?:[hqsg]\d{0,5}_?)?([xz])_?[{\[(]?\d{0,5}[}\])]?|([ab])_?[{\[(]?\d{0,5}[}\])]?",
    re.IGNORECASE,
)
_TRIVIAL = {"sign": ("", "+", "1", "+1"), "phase": ("", "0", "+", "+1")}
_HEADER_LINES = 50


def column_order(names: list[str]) -> list[int] | None:
    """For a header such as X1 Z1 X2 Z2: the columns of a, and then those of b."""
    matches = [_NAME.fullmatch(name) for name in names]
    keys = [
        ((m[1] or m[2]).lower() in "zb", int(re.sub(r"\D", "", m[0]) or 0)) for m in matches if m
    ]
    a, b = (sorted(index for is_b, index in keys if is_b == half) for half in (False, True))
    if not names or len(keys) != len(names) or a != b:
        return None
    return sorted(range(len(names)), key=keys.__getitem__)


def order_in_words(text: str, width: int) -> list[int] | None:
    """The `column_order` that a line gives to ``width`` columns, also as ``Hx | Hz``."""
    names = re.split(r"[\s,;|]+", re.sub(r"[\"']", "", text).strip("()[] \t,;"))
    order = column_order(names)
    if order and len(names) == 2 and "|" in text and width % 2 == 0:
        return [half * width // 2 + column for half in order for column in range(width // 2)]
    return order if len(names) == width else None


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    numbers = [parse_integer(cell) for cell in cells]
    return any(numbers == list(range(first, first + len(cells))) for first in (0, 1))


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return [
            to_ascii_math(cell).strip() for cell in next(csv.reader([line], delimiter=delimiter))
        ]
    except csv.Error:
        return []


def _require_nothing_lost(names: list[str], rows: dict[int, list[str]]) -> None:
    for (column, name), (index, cells) in product(enumerate(names), rows.items()):
        if cells[column].lower().startswith("logical"):
            raise InputError(
                f"line {index + 1}: a logical operator is no generator: delete the row"
            )
        if cells[column] not in _TRIVIAL.get(name.lower().rstrip("s"), (cells[column],)):
            raise InputError(
                f"line {index + 1}: a matrix has no signs, so the column {name} would be lost: "
                "write Pauli strings with their signs, or delete the column"
            )


def keep_data_columns(text: str) -> str:
    """Drop a spreadsheet's other columns, such as row numbers or remarks, line for line."""
    lines = text.split("\n")
    for (index, line), delimiter in product(enumerate(lines[:_HEADER_LINES]), ",;\t"):
        names = _split(line, delimiter) if delimiter in line and "#" not in line[:2] else []
        kept = [column for column, name in enumerate(names) if _NAME.fullmatch(name)]
        named, cornered = (
            column_order([names[c] for c in kept]),
            names[:1] == [""] and all(names[1:]),
        )
        if not (named or cornered):
            continue
        body = (i for i in range(index + 1, len(lines)) if re.match(r"[\W_]*\w", lines[i]))
        rows = {i: _split(lines[i], delimiter) for i in body if not re.match(r"\W*# ", lines[i])}
        if named and not rows and len(kept) > 2 and delimiter != "\t":
            raise InputError(f"no generators found: line {index + 1} is a header with no rows")
        full = {i: cells for i, cells in rows.items() if len(cells) == len(names)}
        if named and len(kept) < len(names) and any(is_element(c[kept[0]]) for c in full.values()):
            _require_nothing_lost(names, full)
            for i, cells in (full | {index: names}).items():
                lines[i] = ";".join(cells[column] for column in kept)
        elif cornered and full and counts_up([cells[0] for cells in full.values()]):
            for i, cells in (full | {index: []}).items():
                lines[i] = ";".join(cells[1:])
        break
    return "\n".join(lines)
