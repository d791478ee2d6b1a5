"""Numbers that are no entries: a first line of sizes, and the numbers of columns and rows."""

from __future__ import annotations

from qudit_qec.algebra.notation import parse_integer
from qudit_qec.formats.options import Options
from qudit_qec.formats.reading import Claims
from qudit_qec.formats.text.cells import Row, spread_digits
from qudit_qec.formats.text.tables import counts_up


def _is_outside(cell: str, size: int) -> bool:
    """Whether a cell is an integer too large to be an element."""
    return (parse_integer(cell) or 0) >= size


def _parameters(first: Row, rest: list[Row], options: Options) -> Claims | None:
    """What a short first line says, if it is the matrix's shape, or n, k and perhaps d."""
    numbers = [parse_integer(cell) for cell in first.cells]
    width = len(rest[0].cells)
    if len(numbers) not in (2, 3) or len(numbers) == width or first.bar is not None:
        return None
    if numbers == [len(rest), width]:
        options.note(f"line {first.line} was read as the shape of the matrix")
        return Claims()
    n, k = numbers[:2]
    d = numbers[2] if len(numbers) == 3 else None
    if n is None or k is None or not 0 <= k <= n:
        return None
    if width != (n if options.is_plain else 2 * n):
        return None
    options.note(f"line {first.line} was read as the code's {'n, k and d' if d else 'n and k'}")
    return Claims(n, k, d)


def _without_header(rows: list[Row], options: Options) -> list[Row]:
    """The rows without a first line that numbers the columns."""
    first, second = rows[:2]
    if not counts_up(first.cells):
        return rows
    # pandas numbers the rows too, and prints nothing above those numbers.
    is_one_short = len(first.cells) == len(second.cells) - 1
    have_entries = all(len(row.cells) > 1 for row in rows[1:])
    above_index = is_one_short and have_entries and counts_up([row.cells[0] for row in rows[1:]])
    if above_index or _is_outside(first.cells[-1], options.field.q):
        options.note(f"line {first.line} was read as the numbers of the columns")
        return _without_first_column(rows[1:], options) if above_index else rows[1:]
    if len(first.cells) > 3 and "," in first.run.text:
        options.note(f"line {first.line} was read as a row, though it may number the columns")
    return rows


def _without_first_column(rows: list[Row], options: Options) -> list[Row]:
    options.note("the first column was read as the numbers of the rows")
    shorter = []
    for row in rows:
        bar = row.bar - 1 if row.bar and row.bar > 1 else None  # one after the number is dropped
        shorter.append(spread_digits(Row(row.run, row.cells[1:], bar), options.field.q))
    return shorter


def without_margins(rows: list[Row], options: Options) -> tuple[list[Row], Claims]:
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
