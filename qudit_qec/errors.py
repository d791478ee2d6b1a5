"""The exceptions and the warning of this package."""

from __future__ import annotations


class QuditQECError(Exception):
    """The base of every exception that this package raises on purpose."""


class InputError(QuditQECError, ValueError):
    """An argument or a file breaks a rule. The message names the rule."""


class RowError(InputError):
    """Some rows of a matrix break a rule. ``rows`` counts from 0, the message from 1."""

    def __init__(self, message: str, rows: tuple[int, ...] = ()) -> None:
        super().__init__(message)
        self.rows = rows


class MissingFileError(InputError, FileNotFoundError):
    """A file that was named does not exist."""


class LimitError(InputError):
    """The work asked for is past a stated limit."""


class MemoryLimitError(QuditQECError, MemoryError):
    """An array would not fit in the memory that is available."""


class MissingExtraError(QuditQECError, ImportError):
    """An optional package is not installed. The message has the command that installs it."""


class DecodingFailure(QuditQECError, RuntimeError):
    """A decoder found no error within its reach that has the given syndrome."""


class QuditQECWarning(UserWarning):
    """Something was assumed or lost, and the result is usable all the same."""
