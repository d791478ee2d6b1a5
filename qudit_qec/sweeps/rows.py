"""One row of a sweep file, which is sinter's CSV.

``sinter combine`` sums the rows of a task. So that a sum still tells which shots it holds,
each row counts its shots and adds up their numbers.
"""

from __future__ import annotations

import csv
import io
import json
import re
from dataclasses import dataclass
from typing import NamedTuple

from qudit_qec.algebra.notation import parse_integer
from qudit_qec.display.markup import printable
from qudit_qec.sweeps.counts import Batch, Counts, Tally
from qudit_qec.sweeps.metadata import as_metadata

COLUMNS = (
    "shots",
    "errors",
    "discards",
    "seconds",
    "decoder",
    "strong_id",
    "json_metadata",
    "custom_counts",
)
HEADER = (",".join(COLUMNS) + "\n").encode()

#: We write commas. A file that another program has saved may have any of these.
_DELIMITERS = ",;\t|"
#: A name that starts so gets a ' before it, so that a spreadsheet does not take it for a formula.
_GUARDED_STARTS = ("=", "+", "-", "@", "'", " ")
#: A SHA-256 hash in hexadecimal.
_STRONG_ID = re.compile("[0-9a-f]{64}")


class _CustomCounts(NamedTuple):
    """The column ``custom_counts``, whose keys are the names of these fields."""

    declared_failures: int
    wrong_corrections: int
    numbered_shots: int
    shot_number_sum: int


def _triangle(count: int) -> int:
    """0 + 1 + … + (count − 1)."""
    return count * (count - 1) // 2


def _json_cell(value: object) -> str:
    return json.dumps(value, separators=(",", ":"), sort_keys=True)


def format_row(tally: Tally, batch: Batch) -> bytes:
    """One line of the file."""
    counts = batch.counts
    decoder = printable(tally.decoder)
    if decoder.startswith(_GUARDED_STARTS):
        decoder = f"'{decoder}"
    custom = _CustomCounts(
        declared_failures=counts.declared,
        wrong_corrections=counts.wrong,
        numbered_shots=counts.shots,
        shot_number_sum=_triangle(batch.stop) - _triangle(batch.start),
    )
    cells = {
        "shots": counts.shots,
        "errors": counts.errors,
        "discards": 0,
        "seconds": f"{counts.seconds:.6f}",
        "decoder": decoder,
        "strong_id": tally.strong_id,
        "json_metadata": _json_cell(tally.metadata),
        "custom_counts": _json_cell(custom._asdict()),
    }
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells[column] for column in COLUMNS)
    return text.getvalue().encode()


@dataclass(frozen=True)
class Row:
    """A row as it was read: its task, as an empty tally, and its counts."""

    task: Tally
    counts: Counts
    #: How many of the shots are numbered, and the sum of their numbers.
    numbered: int
    number_sum: int

    @property
    def start(self) -> int | None:
        """The first shot, or None if the numbers are not those of consecutive shots.

        The numbers of c shots from s on add up to c·s + 0 + 1 + … + (c − 1). Shots without
        numbers, which a release before format 2 wrote, come first.
        """
        first_numbered, rest = divmod(self.number_sum - _triangle(self.numbered), self.numbered)
        start = first_numbered - (self.counts.shots - self.numbered)
        return start if start >= 0 and rest == 0 else None


@dataclass(frozen=True)
class Layout:
    """What a header says: the delimiter, and the names of the columns in order."""

    delimiter: str
    names: list[str]


def _split(line: str, delimiter: str) -> list[str]:
    row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in row]


def layout_of(line: str) -> Layout | None:
    """The layout, if the line is a header."""
    if "strong_id" not in line.lower():
        return None
    for delimiter in _DELIMITERS:
        names = [cell.lower() for cell in _split(line, delimiter)]
        if set(names) >= set(COLUMNS):
            return Layout(delimiter, names)
    return None


def _cells(line: str, layout: Layout, is_last: bool) -> dict[str, str]:
    """The text in each column. Empty cells may follow the last column."""
    values = _split(line, layout.delimiter)
    width = len(layout.names)
    if len(values) < width or any(values[width:]):
        raise ValueError(f"the row has {len(values)} cells, not {width}")
    has_open_quote = line.count('"') % 2 == 1
    if has_open_quote or (is_last and line.endswith(",")):
        raise ValueError("the row is cut off")
    return dict(zip(layout.names, values, strict=False))


def _json(text: str, column: str) -> object:
    try:
        # We write JSON in ASCII, so a non-breaking space is an ordinary one that was pasted.
        return json.loads(text.replace("\N{NO-BREAK SPACE}", " "))
    except json.JSONDecodeError:
        raise ValueError(f"{column} is damaged: it is no valid JSON") from None


def _custom_counts(found: object) -> _CustomCounts | None:
    """The counts in a JSON value, if they are whole numbers. One that is missing is 0."""
    if not isinstance(found, dict):
        return None
    numbers = [found.get(key, 0) for key in _CustomCounts._fields]
    if any(type(number) is not int for number in numbers):
        return None
    return _CustomCounts(*numbers)


def _seconds(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"seconds must be a number, not {text[:20]!r}") from None


def parse_row(line: str, layout: Layout, is_last: bool) -> Row:
    """The row on a line. It raises `ValueError` with the cause if the line is damaged."""
    cells = _cells(line, layout, is_last)
    metadata = as_metadata(_json(cells["json_metadata"], "json_metadata"))
    custom = _custom_counts(_json(cells["custom_counts"] or "{}", "custom_counts"))
    shots = parse_integer(cells["shots"])
    errors = parse_integer(cells["errors"])
    if shots is None or errors is None or custom is None:
        raise ValueError("the counts must be whole numbers")
    declared, wrong = custom.declared_failures, custom.wrong_corrections
    if min(custom) < 0 or declared + wrong != errors or max(errors, custom.numbered_shots) > shots:
        raise ValueError("the counts do not add up")
    if not _STRONG_ID.fullmatch(cells["strong_id"]):
        raise ValueError("strong_id is missing or damaged")
    task = Tally(cells["strong_id"], cells["decoder"].removeprefix("'"), metadata)
    counts = Counts(shots, declared, wrong, _seconds(cells["seconds"]))
    return Row(task, counts, custom.numbered_shots, custom.shot_number_sum)
