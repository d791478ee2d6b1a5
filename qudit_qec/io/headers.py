"""Header rows that name the columns of a table X1, X2, …, Z1, Z2, … (or a and b)."""

import csv
import re
from itertools import product

from qudit_qec.algebra.notation import is_element, to_ascii_math
from qudit_qec.errors import InputError

_COLUMN_NAME = re.compile(r"([xzab])_?[{\[(]?(\d{1,5})?[}\])]?", re.IGNORECASE)
_HEADER_LINES = 50


def column_order(names: list[str]) -> list[int] | None:
    """For a header such as X1 Z1 X2 Z2: the columns of a, and then those of b."""
    matches = [_COLUMN_NAME.fullmatch(name) for name in names]
    keys = [(m[1].lower() in "zb", int(m[2] or 0)) for m in matches if m]
    a, b = (sorted(index for is_b, index in keys if is_b == half) for half in (False, True))
    if len(keys) != len(names) or a != b:
        return None
    return sorted(range(len(names)), key=keys.__getitem__)


def _split(line: str, delimiter: str) -> list[str]:
    try:
        return [
            to_ascii_math(cell).strip() for cell in next(csv.reader([line], delimiter=delimiter))
        ]
    except csv.Error:
        return []


def keep_named_columns(text: str) -> str:
    """Drop a spreadsheet's other columns, such as row labels or remarks, line for line."""
    lines = text.split("\n")
    for (index, line), delimiter in product(enumerate(lines[:_HEADER_LINES]), ",;\t"):
        names = _split(line, delimiter) if delimiter in line and "#" not in line[:2] else []
        kept = [column for column, name in enumerate(names) if _COLUMN_NAME.fullmatch(name)]
        if not kept or not column_order([names[column] for column in kept]):
            continue
        body = (i for i in range(index + 1, len(lines)) if re.match(r"[\W_]*\w", lines[i]))
        rows = {i: _split(lines[i], delimiter) for i in body if not re.match(r"\W*# ", lines[i])}
        if not rows and len(kept) > 2 and delimiter != "\t":
            raise InputError(f"no generators found: line {index + 1} is a header with no rows")
        full = {i: cells for i, cells in rows.items() if len(cells) == len(names)}
        if len(kept) < len(names) and any(is_element(cells[kept[0]]) for cells in full.values()):
            for i, cells in (full | {index: names}).items():
                lines[i] = ";".join(cells[column] for column in kept)
        break
    return "\n".join(lines)
