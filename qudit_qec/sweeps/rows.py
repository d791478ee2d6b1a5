"""The rows of a sweep file, which is sinter's CSV.

``sinter combine`` sums the rows of a task. So that a sum still tells which shots it holds,
each row counts its shots and adds up their numbers.
"""

from __future__ import annotations

import csv
import io
import json
import math
import re
from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from qudit_qec.algebra.notation import parse_integer
from qudit_qec.display.markup import printable
from qudit_qec.errors import InputError
from qudit_qec.runtime.files import FilePath, decode_text
from qudit_qec.runtime.progress import stage
from qudit_qec.sweeps.counts import Batch, Counts, Tally, without_overlaps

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

#: The mark of this package's rows in ``json_metadata``.
TOOL = "qudit_qec"
#: What format 2 adds where a name does not say what ran. A reader of format 1 would pool rows
#: that differ in these, so they carry the higher number, and all other rows the lower.
IDENTITY_KEYS = ("decoder_id", "noise_id", "channel_id")
_FORMATS = (1, 2)

_DECLARED, _WRONG = "declared_failures", "wrong_corrections"
_NUMBERED, _NUMBER_SUM = "numbered_shots", "shot_number_sum"
_NUMBER = (int, float)
_COMMON = {"code": str, "code_id": str, "noise": str, "n": int, "k": _NUMBER, "q": int}
_BY_RATE, _BY_WEIGHT = {"p": _NUMBER}, {"weight": int, "sites": int, "guaranteed": bool}


def with_format(metadata: dict[str, Any]) -> dict[str, Any]:
    """The metadata with the marks of this package, and the lowest format that can hold it."""
    return metadata | {"tool": TOOL, "format": 2 if metadata.keys() & IDENTITY_KEYS else 1}


def _triangle(count: int) -> int:
    """0 + 1 + … + (count − 1)."""
    return count * (count - 1) // 2


def format_row(tally: Tally, batch: Batch) -> bytes:
    """One line of the file."""
    counts, name = batch.counts, printable(tally.decoder)
    if name.startswith(("=", "+", "-", "@", "'", " ")):
        name = f"'{name}"  # a spreadsheet must not take it for a formula
    custom = {
        _DECLARED: counts.declared,
        _WRONG: counts.wrong,
        _NUMBERED: counts.shots,
        _NUMBER_SUM: _triangle(batch.stop) - _triangle(batch.start),
    }
    cells = [counts.shots, counts.errors, 0, f"{counts.seconds:.6f}", name, tally.strong_id]
    cells += [
        json.dumps(v, separators=(",", ":"), sort_keys=True) for v in (tally.metadata, custom)
    ]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _cells(line: str, delimiter: str) -> list[str]:
    row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in row]


def _json(text: str, column: str) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError:
        raise ValueError(f"{column} is damaged: it is no valid JSON") from None


def _seconds(text: str) -> float:
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise ValueError(f"seconds must be a number, not {text[:20]!r}") from None


def _metadata(text: str) -> dict[str, Any]:
    found = _json(text, "json_metadata")
    if not isinstance(found, dict) or found.get("tool") != TOOL:
        raise ValueError("the row was not written by qudit_qec")
    if found.get("format") not in _FORMATS:
        raise ValueError(f"the row has format {found.get('format')!r}: upgrade qudit_qec")
    kinds: dict[str, Any] = _COMMON | (_BY_WEIGHT if "weight" in found else _BY_RATE)
    kinds |= dict.fromkeys(IDENTITY_KEYS, (str, type(None)))
    kinds |= {"unencoded": (*_NUMBER, type(None)), "seed": (int, type(None))}
    for key, kind in kinds.items():
        value = found.get(key)
        if not isinstance(value, kind) or (isinstance(value, float) and not math.isfinite(value)):
            raise ValueError(f"json_metadata has no proper {key}")
    if not 0 <= found.get("weight", 0) <= found.get("sites", 0) <= 1 << 16:
        raise ValueError("json_metadata has no proper weight")
    return found


@dataclass(frozen=True)
class _Row:
    task: Tally
    counts: Counts
    #: How many of the shots are numbered, and the sum of their numbers.
    numbered: int
    number_sum: int

    @property
    def start(self) -> int | None:
        """The first shot, or None if the numbers are not those of consecutive shots.

        Shots without numbers, which a release before format 2 wrote, come first.
        """
        first_numbered, rest = divmod(self.number_sum - _triangle(self.numbered), self.numbered)
        start = first_numbered - (self.counts.shots - self.numbered)
        return start if start >= 0 and not rest else None


@dataclass(frozen=True)
class _Layout:
    delimiter: str
    names: list[str]

    def row(self, line: str, is_last: bool) -> _Row:
        values = _cells(line, self.delimiter)
        if len(values) < len(self.names) or any(values[len(self.names) :]):
            raise ValueError(f"the row has {len(values)} cells, not {len(self.names)}")
        if line.count('"') % 2 or (is_last and line.endswith(",")):
            raise ValueError("the row is cut off")
        cells = dict(zip(self.names, values, strict=False))
        metadata = _metadata(cells["json_metadata"])
        custom = _json(cells["custom_counts"] or "{}", "custom_counts")
        shots, errors = (parse_integer(cells[key]) for key in ("shots", "errors"))
        if shots is None or errors is None or not isinstance(custom, dict):
            raise ValueError("the counts must be whole numbers")
        numbers = [custom.get(key, 0) for key in (_DECLARED, _WRONG, _NUMBERED, _NUMBER_SUM)]
        if any(type(number) is not int for number in numbers):
            raise ValueError("the counts must be whole numbers")
        declared, wrong, numbered, number_sum = numbers
        if min(numbers) < 0 or declared + wrong != errors or max(errors, numbered) > shots:
            raise ValueError("the counts do not add up")
        if not re.fullmatch("[0-9a-f]{64}", cells["strong_id"]):
            raise ValueError("strong_id is missing or damaged")
        task = Tally(cells["strong_id"], cells["decoder"].removeprefix("'"), metadata)
        seconds = _seconds(cells["seconds"])
        return _Row(task, Counts(shots, declared, wrong, seconds), numbered, number_sum)


def _layout(line: str) -> _Layout | None:
    """The delimiter and the column names, if the line is the header."""
    if "strong_id" not in line.lower():
        return None
    for delimiter in ",;\t|":
        names = [cell.lower() for cell in _cells(line, delimiter)]
        if set(names) >= set(COLUMNS):
            return _Layout(delimiter, names)
    return None


@dataclass
class Contents:
    """What a sweep file holds."""

    tallies: dict[str, Tally]
    #: Whether the last row is cut off.
    torn: bool = False
    #: The shots that were left out because other rows have them too.
    repeated: int = 0


def _is_blank(line: str) -> bool:
    return not line.strip(' ,;\t"') or line.lstrip().startswith(("# ", "```"))


def parse(data: bytes, path: FilePath) -> Contents:
    """The tallies of a file. Each header starts a file that was joined to the ones above it."""
    where, layout, contents = printable(path), None, Contents({})
    try:
        lines = decode_text(data).split("\n")
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    batches: dict[str, list[Batch]] = defaultdict(list)
    reached: dict[str, int] = {}  # where each task stands since the last header
    with stage("rows of the sweep file", len(lines)) as progress:
        for number, line in enumerate(lines, 1):
            progress.advance()
            try:
                if header := _layout(line):
                    layout, reached = header, {}
                if header or not layout or _is_blank(line):
                    continue
                row = layout.row(line, is_last=number == len(lines))
            except (ValueError, RecursionError, csv.Error) as error:
                if not layout or number < len(lines):
                    raise InputError(f"{where}, line {number}: {printable(error)}") from None
                contents.torn = True
                break
            task = contents.tallies.setdefault(row.task.strong_id, row.task)
            start = row.start if row.numbered else reached.get(task.strong_id, 0)
            if start is None:
                raise InputError(
                    f"{where}, line {number}: this row is a sum that counts the same shots twice, "
                    "as when runs with one seed are combined, or that leaves some out. Join the "
                    "original files in place of it, and give each run its own seed"
                )
            batches[task.strong_id].append(Batch(start, row.counts))
            reached[task.strong_id] = start + row.counts.shots
    if layout is None:
        raise InputError(f"{where} is no sweep file: it lacks the header {','.join(COLUMNS)}")
    for strong_id, tally in contents.tallies.items():
        for batch in without_overlaps(batches[strong_id]):
            tally.add(batch)
        contents.repeated += sum(b.counts.shots for b in batches[strong_id]) - tally.counts.shots
    return contents
