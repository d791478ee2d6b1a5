"""Saying where a fault is: the file and the line go in front of an error's message."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from qudit_qec.display.markup import listed
from qudit_qec.errors import InputError, RowError


@contextmanager
def prefixed(place: str) -> Iterator[None]:
    """Put a file or a line in front of the message of an `InputError`, unless it is there."""
    try:
        yield
    except InputError as error:
        message = str(error)
        if not message.startswith(place) and f" {place}:" not in message:
            joint = ", " if message.startswith(("line ", "lines ")) else ": "
            error.args = (f"{place}{joint}{message}",)
        raise


def named_lines(numbers: list[int]) -> str:
    """``line 3``, or ``lines 3 and 5``."""
    noun = "lines" if len(numbers) > 1 else "line"
    return f"{noun} {listed(numbers)}"


@contextmanager
def with_lines(lines: list[int]) -> Iterator[None]:
    """Say on which lines the rows of a `RowError` stand."""
    try:
        yield
    except RowError as error:
        found = sorted({lines[row] for row in error.rows if row < len(lines)})
        if found:
            error.args = (f"{named_lines(found)}: {error}",)
        raise
