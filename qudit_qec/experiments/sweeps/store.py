"""The sweep file: sinter's CSV, to which rows are only ever appended."""

import csv
import io
import json
import math
import os
import re
import sys
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any, BinaryIO, Self

from qudit_qec.algebra.notation import parse_integer
from qudit_qec.display.markup import printable
from qudit_qec.errors import InputError, QuditQECWarning
from qudit_qec.experiments.sweeps.counts import FORMAT, TOOL, Counts, Record
from qudit_qec.runtime.files import FilePath, decode_text, explained, read_bytes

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
MAX_BYTES = 1 << 30

_HEADER = (",".join(COLUMNS) + "\n").encode()
_DECLARED, _WRONG = "declared_failures", "wrong_corrections"
_NUMBER = (int, float)
_COMMON = {"code": str, "code_id": str, "noise": str, "n": int, "k": _NUMBER, "q": int}
_BY_RATE, _BY_WEIGHT = {"p": _NUMBER}, {"weight": int, "sites": int, "guaranteed": bool}


def _cells(line: str, delimiter: str) -> list[str]:
    return [
        cell.strip()
        for cell in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    ]


def _metadata(text: str) -> dict[str, Any]:
    found = json.loads(text)
    if not isinstance(found, dict) or found.get("tool") != TOOL:
        raise ValueError("the row was not written by qudit_qec")
    if found.get("format") != FORMAT:
        raise ValueError(f"the row has format {found.get('format')!r}: upgrade qudit_qec")
    kinds: dict[str, Any] = _COMMON | (_BY_WEIGHT if "weight" in found else _BY_RATE)
    for key, kind in (kinds | {"unencoded": (*_NUMBER, type(None))}).items():
        value = found.get(key)
        if not isinstance(value, kind) or (isinstance(value, float) and not math.isfinite(value)):
            raise ValueError(f"json_metadata has no proper {key}")
    if not 0 <= found.get("weight", 0) <= found.get("sites", 0) <= 1 << 16:
        raise ValueError("json_metadata has no proper weight")
    return found


def _record(cells: dict[str, str]) -> Record:
    metadata, kinds = _metadata(cells["json_metadata"]), json.loads(cells["custom_counts"] or "{}")
    shots, errors = (parse_integer(cells[key]) for key in ("shots", "errors"))
    declared, wrong = (
        kinds.get(key, 0) if isinstance(kinds, dict) else -1 for key in (_DECLARED, _WRONG)
    )
    if shots is None or errors is None or not (type(declared) is type(wrong) is int):
        raise ValueError("the counts must be whole numbers")
    if min(declared, wrong) < 0 or not declared + wrong == errors <= shots:
        raise ValueError("the counts do not add up")
    if not re.fullmatch("[0-9a-f]{64}", cells["strong_id"]):
        raise ValueError("strong_id is missing or damaged")
    counts = Counts(shots, declared, wrong, float(cells["seconds"].replace(",", ".")))
    return Record(cells["strong_id"], cells["decoder"].removeprefix("'"), metadata, counts)


def _tally(totals: dict[str, Record], row: Record) -> None:
    before = totals.get(row.strong_id)
    totals[row.strong_id] = replace(row, counts=before.counts + row.counts) if before else row


def _layout(line: str) -> tuple[str, list[str]] | None:
    """The delimiter and the column names, if the line is the header."""
    for delimiter in ",;\t|" if "strong_id" in line.lower() else "":
        names = [cell.lower() for cell in _cells(line, delimiter)]
        if set(names) >= set(COLUMNS):
            return delimiter, names
    return None


def parse(data: bytes, path: FilePath) -> tuple[dict[str, Record], bool]:
    """The rows summed by strong_id, and whether the last one was cut off."""
    totals: dict[str, Record] = {}
    layout, where = None, printable(path)
    try:
        lines = decode_text(data).split("\n")
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    for number, line in enumerate(lines, 1):
        try:
            header = _layout(line)
            layout = header or layout
            if (
                header
                or not layout
                or not line.strip(' ,;\t"')
                or line.lstrip().startswith(("# ", "```"))
            ):
                continue
            cells = _cells(line, layout[0])
            if len(cells) < len(layout[1]) or any(cells[len(layout[1]) :]):
                raise ValueError(f"the row has {len(cells)} cells, not {len(layout[1])}")
            if line.count('"') % 2 or (number == len(lines) and line.endswith(",")):
                raise ValueError("the row is cut off")
            row = _record(dict(zip(layout[1], cells, strict=False)))
        except (ValueError, RecursionError, csv.Error) as error:
            if layout and number == len(lines):
                return totals, True
            raise InputError(f"{where}, line {number}: {printable(error)}") from None
        _tally(totals, row)
    if layout is None:
        raise InputError(f"{where} is no sweep file: it lacks the header {','.join(COLUMNS)}")
    return totals, False


def read_records(path: FilePath) -> list[Record]:
    """The totals of a sweep file."""
    totals, torn = parse(read_bytes(path, MAX_BYTES), path)
    if torn:
        message = f"{printable(path)}: the last row is incomplete, and was left out"
        warnings.warn(message, QuditQECWarning, stacklevel=3)
    return list(totals.values())


def _lock(file: BinaryIO, path: FilePath) -> None:
    """Two runs on one file would count the same shots twice."""
    if sys.platform != "win32":
        import fcntl

        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"another sweep is writing to {printable(path)}") from None
        except OSError:
            return  # the file system has no locks


class Store:
    """A sweep file that is open for appending, or with no path a tally in memory."""

    def __init__(self, path: FilePath | None) -> None:
        self.totals: dict[str, Record] = {}
        self._path, self._file = path or "", None
        if path is not None:
            with explained(path, "write"):
                self._file = file = Path(path).open("a+b")  # noqa: SIM115
                try:
                    self._resume(file)
                except BaseException:
                    file.close()
                    raise

    def _resume(self, file: BinaryIO) -> None:
        _lock(file, self._path)
        data = read_bytes(self._path, MAX_BYTES)
        if _HEADER.startswith(data):
            file.write(_HEADER[len(data) :])
            file.flush()
            return
        try:
            self.totals, torn = parse(data, self._path)
        except InputError as error:
            raise InputError(f"{error}. It was left as it is: write to another file") from None
        first = data.removeprefix(b"\xef\xbb\xbf").partition(b"\n")[0]
        whole, newline, tail = data.rpartition(b"\n")
        ours = not torn or (tail[:1].isdigit() and (b'""tool"":' in tail or b'}",' not in tail))
        if b"".join(first.split()) != _HEADER.strip() or not ours:
            raise InputError(
                f"{printable(self._path)} was changed by another program, so rows cannot be "
                "added to it. It was left as it is: write to another file"
            )
        if torn:
            file.truncate(len(whole + newline))
        elif tail:
            file.write(b"\n")

    def add(self, row: Record) -> None:
        """Count a batch, and hand its row to the operating system at once."""
        _tally(self.totals, row)
        if self._file is None:
            return
        counts, name, text = row.counts, printable(row.decoder), io.StringIO()
        kinds = {_DECLARED: counts.declared, _WRONG: counts.wrong}
        packed = (
            json.dumps(v, separators=(",", ":"), sort_keys=True) for v in (row.metadata, kinds)
        )
        name = "'" * name.startswith(("=", "+", "-", "@", "'", " ")) + name  # never a formula
        cells = (
            counts.shots,
            counts.errors,
            0,
            f"{counts.seconds:.6f}",
            name,
            row.strong_id,
            *packed,
        )
        csv.writer(text, lineterminator="\n").writerow(cells)
        with explained(self._path, "write"):
            self._file.write(text.getvalue().encode())
            self._file.flush()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._file is not None:
            with explained(self._path, "write"), self._file:
                self._file.flush()
                os.fsync(self._file.fileno())
