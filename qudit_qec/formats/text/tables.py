"""Tables with a header: which columns hold the code, and in what order."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from qudit_qec.algebra.notation import is_element, parse_integer, to_ascii_math
from qudit_qec.display.markup import listed
from qudit_qec.errors import InputError
from qudit_qec.formats.options import Options
from qudit_qec.formats.text import labels
from qudit_qec.formats.text.tokens import PAULI_STRING
from qudit_qec.pauli.spelling import plain_spelling
from qudit_qec.runtime.names import shown

#: The name of a column of a or of b: ``X1``, ``z_{2}``, ``Hx[0]``, ``a3`` or ``b(3)``.
_COLUMN = re.compile(
    r"(?:[hqsg]\d{0,5}_?)?(?P<pauli>[xz])_?[{\[(]?\d{0,5}[}\])]?"
    r"|(?P<half>[ab])_?[{\[(]?\d{0,5}[}\])]?",
    re.IGNORECASE,
)
#: The name of a column of whole strings: ``Stabilizer`` or ``Pauli strings``.
_STRING_COLUMN = re.compile(r"(?i).*(?:stabili[sz]er|generator|pauli|operator|string|check)s?")
#: A header has more than numbers, as ``id,X1,Z1``, or an empty first cell: ``,0,1`` or ``| | 0``.
_SIGN_OF_HEADER = r"[^\d\s,;|.+-]|^[,;\t]|^\|\s*\|"
#: A letter or a digit before any #, as in ``| 1``: the line is no comment, rule or empty line.
_SIGN_OF_ROW = r"[^\w#]*\w"
#: What a column of signs or phases may hold without changing the code.
_TRIVIAL = {"sign": ("", "+", "1", "+1"), "phase": ("", "0", "+", "+1")}
_TRIVIAL |= dict.fromkeys(("eigenvalue", "coefficient", "coeff"), _TRIVIAL["sign"])
#: A header is looked for on this many lines.
_HEADER_LINES = 50


class _Column(NamedTuple):
    """What a column's name says. Sorted, these are in the order (a|b)."""

    is_b: bool
    site: int


def column_order(names: list[str]) -> list[int] | None:
    """For a header such as X1 Z1 X2 Z2: the columns of a, and then those of b."""
    columns = []
    for name in names:
        match = _COLUMN.fullmatch(name)
        if not match:
            return None
        letter = (match["pauli"] or match["half"]).lower()
        digits = re.sub(r"\D", "", name)
        columns.append(_Column(is_b=letter in "zb", site=int(digits or 0)))
    a_sites = sorted(column.site for column in columns if not column.is_b)
    b_sites = sorted(column.site for column in columns if column.is_b)
    if not names or a_sites != b_sites:
        return None
    return sorted(range(len(names)), key=lambda index: columns[index])


def column_names(text: str) -> list[str]:
    """The cells of a line that may be a header."""
    cell = r"[^\s,;|&\"'\\]+"  # up to a separator, a quote or a backslash
    return re.findall(cell, text.strip("()[] \t,;"))


def order_in_words(text: str, width: int) -> list[int] | None:
    """The `column_order` that a line gives to ``width`` columns, also as ``Hx | Hz``."""
    names = column_names(text)
    order = column_order(names)
    if order and len(names) == 2 and width % 2 == 0:
        return [half * width // 2 + column for half in order for column in range(width // 2)]
    return order if len(names) == width else None


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are 0, 1, 2, … or 1, 2, 3, …"""
    first = parse_integer(cells[0]) if cells else None
    if first is None or first not in (0, 1):
        return False
    return all(parse_integer(cell) == number for number, cell in enumerate(cells, first))


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == "|":
        line = line.strip().removeprefix("|").removesuffix("|")
    try:
        cells = next(csv.reader([line], delimiter=delimiter), [])
    except csv.Error:
        return []
    return [to_ascii_math(cell).strip(" \t$`") for cell in cells]


@dataclass(frozen=True)
class _Table:
    """A header, and the lines below it that have as many cells. Lines count from 0 here."""

    header: int
    names: list[str]
    rows: dict[int, list[str]]

    def column(self, index: int) -> list[str]:
        return [cells[index] for cells in self.rows.values()]

    def data_columns(self) -> list[int]:
        """The columns that hold the code, or none if the header does not say."""
        everything = range(len(self.names))
        # Columns that are named X1, Z1 and so on.
        named = [index for index in everything if _COLUMN.fullmatch(self.names[index])]
        if column_order([self.names[index] for index in named]):
            return named if any(map(is_element, self.column(named[0]))) else []
        # The one column of Pauli strings.
        strings = [index for index in everything if any(map(_is_string, self.column(index)))]
        if len(strings) == 1 and _STRING_COLUMN.fullmatch(self.names[strings[0]]):
            return strings
        # All but a first column without a name that numbers the rows, as pandas writes it.
        is_cornered = not self.names[0] and all(self.names[1:])
        return list(everything[1:]) if is_cornered and counts_up(self.column(0)) else []

    def require_nothing_lost(self, column: int) -> None:
        """Refuse to drop a column that marks logical operators, or that holds signs."""
        name = self.names[column]
        harmless = _TRIVIAL.get(name.lower().rstrip("s"))
        is_flag = labels.mentions_logicals(name)
        for index, cells in self.rows.items():
            is_flagged = is_flag and cells[column].lower() not in ("", "0", "false", "no")
            if is_flagged or labels.marks_other_rows(cells[column]):
                raise InputError(
                    f"line {index + 1}: a logical operator is no generator: delete the row"
                )
            if cells[column] == "-1" or (harmless is not None and cells[column] not in harmless):
                raise InputError(
                    f"line {index + 1}: a matrix has no signs, nor do Pauli strings keep them "
                    f"apart, so the column {shown(name)} would be lost: put each sign in front "
                    "of its Pauli string"
                )


def _is_string(cell: str) -> bool:
    """Whether a cell holds a Pauli string of more than one letter."""
    text = plain_spelling(cell)
    return len(re.findall("(?i)[IXYZ]", text)) > 1 and bool(PAULI_STRING.fullmatch(text))


def _may_be_header(names: list[str]) -> bool:
    """Whether some column has a name that tells, and some other column is there to leave out."""
    named = [bool(_COLUMN.fullmatch(name)) for name in names]
    if len(names) < 2 or all(named):
        return False
    if not names[0] and not any(map(_is_string, names)):
        numbers = [name for name in names if is_element(name)]
        return not numbers or (counts_up(numbers) and len(numbers) == len(names) - 1)
    return sum(named) > 1 or any(map(_STRING_COLUMN.fullmatch, names))


def _rows_below(lines: list[str], header: int, delimiter: str, width: int) -> dict[int, list[str]]:
    """The cells of each line below the header that has ``width`` of them."""
    rows = {}
    for index in range(header + 1, len(lines)):
        if re.match(_SIGN_OF_ROW, lines[index]):
            cells = _split(lines[index], delimiter)
            if len(cells) == width:
                rows[index] = cells
    return rows


def _tables(lines: list[str]) -> Iterator[_Table]:
    """A table for each line and delimiter that may make a header."""
    for header, line in enumerate(lines[:_HEADER_LINES]):
        if "#" in line[:2] or not re.search(_SIGN_OF_HEADER, line):
            continue
        for delimiter in ",;\t|":
            names = _split(line, delimiter) if delimiter in line else []
            if _may_be_header(names):
                yield _Table(header, names, _rows_below(lines, header, delimiter, len(names)))


def keep_data_columns(lines: list[str], options: Options) -> list[str]:
    """The lines without a spreadsheet's other columns, such as row numbers or remarks."""
    for table in _tables(lines):
        kept = table.data_columns() if table.rows else []
        if not kept:
            continue
        others = [index for index in range(len(table.names)) if index not in kept]
        for column in others:
            table.require_nothing_lost(column)
        lines = list(lines)
        header = [table.names[column] for column in kept]
        lines[table.header] = ";".join(header) if column_order(header) else ""
        for index, cells in table.rows.items():
            lines[index] = ";".join(cells[column] for column in kept)
        numbers = listed([column + 1 for column in others])
        noun = "columns" if len(others) > 1 else "column"
        options.note(
            f"line {table.header + 1} was read as a header, and {noun} {numbers} below it "
            "passed over"
        )
        break
    return lines


def require_no_blank_cells(texts: dict[int, str]) -> None:
    """Refuse rows, given by their lines, in which blanks may stand for 0 or for the identity."""
    for delimiter in ",;&\t":
        if delimiter == "\t" and len({text.count("\t") for text in texts.values()}) != 1:
            continue  # tabs part cells only if every row has as many
        blanks = {}  # for each line, the places of its empty cells
        for line, text in texts.items():
            if delimiter in text.strip(f"{delimiter} "):
                cells = text.rstrip(f"{delimiter} ").split(delimiter)
                blanks[line] = [place for place, cell in enumerate(cells) if not cell.strip()]
        if not blanks:
            continue
        empty_columns = set.intersection(*map(set, blanks.values()))
        for line, places in blanks.items():
            for place in places:
                if place not in empty_columns:
                    raise InputError(f"line {line}: entry {place + 1} is empty: write 0, or I")
