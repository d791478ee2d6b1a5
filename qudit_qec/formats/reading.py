"""What the readers share: the caller's options, and the rows that were read."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

from qudit_qec.algebra.elements import change_of_modulus
from qudit_qec.algebra.field import GF, Field, qudit_field
from qudit_qec.algebra.notation import parse_polynomial
from qudit_qec.classical.linear import MAX_LENGTH
from qudit_qec.codes.generators import MAX_ROWS, SPANS
from qudit_qec.display.markup import listed, printable
from qudit_qec.errors import InputError, LimitError, QuditQECWarning, RowError
from qudit_qec.runtime.arguments import IntArray, choice, instance

#: The largest code file, in bytes, and the most columns of a matrix.
MAX_BYTES, MAX_COLUMNS = 128 * 10**6, 2 * MAX_LENGTH
COLUMN_ORDERS = ("blocks", "interleaved")

CHOICES = {"span": SPANS, "columns": COLUMN_ORDERS, "shift": ("down", "up")}


@dataclass(frozen=True)
class Options:
    """What is known about a file, from the caller and then from the file. None is unknown."""

    source: str = "the text"
    q: int | None = None
    span: str | None = None
    columns: str | None = None
    shift: str | None = None
    modulus: str | None = None
    #: Whether the entries lie in GF(q²), as those of a Hermitian generator matrix do.
    squared: bool = False
    #: ``x`` or ``z`` if the file is read for that check matrix of a CSS code.
    half: str = ""

    def __post_init__(self) -> None:
        if self.q is not None:
            object.__setattr__(self, "q", qudit_field(self.q).q)
        if self.modulus is not None:
            instance(self.modulus, str, "modulus (write it like 'x^2+1')")
        for key, allowed in CHOICES.items():
            if getattr(self, key) is not None:
                choice(getattr(self, key), key, allowed)

    def note(self, message: str) -> None:
        """Say which reading was taken."""
        warnings.warn(f"{printable(self.source)}: {message}", QuditQECWarning, stacklevel=2)

    def told(self, **said: Any) -> Options:
        """These options with what the file says, which must not contradict them."""
        for key, value in said.items():
            given = getattr(self, key)
            if given is not None and re.sub(r"[\s*]", "", str(given)) != str(value).replace(
                "*", ""
            ):
                words = f"GF({value})" if key == "q" else f"{key}={printable(value)}"
                raise InputError(
                    f"the file says {words}, but {key} was given as {printable(given)}"
                )
        return replace(self, **said)

    def told_field(self, size: int) -> Options:
        """`told`, for a file that names the field of its entries."""
        if not self.squared:
            return self.told(q=size)
        q = round(GF(size).q ** 0.5)
        if q * q != size or self.q not in (None, q):
            needed = "a field GF(q²)" if self.q is None else f"GF({self.q**2}), as q is {self.q}"
            raise InputError(f"the file says GF({size}), but the matrix must be over {needed}")
        return replace(self, q=q)

    @property
    def is_plain(self) -> bool:
        """Whether the file is read for a matrix of n columns, and not for rows (a|b)."""
        return self.squared or bool(self.half)

    @property
    def field(self) -> Field:
        """The field of the entries."""
        if self.q is None:
            raise InputError("the file does not say q: pass --q (in Python, q=)")
        return GF(self.q**2 if self.squared else self.q)

    @property
    def numbering(self) -> IntArray | None:
        """The element for each integer in the file, unless that is the integer itself."""
        if self.modulus is None:
            return None
        return change_of_modulus(self.field, parse_polynomial(self.modulus, self.field.p))


@dataclass(frozen=True)
class Claims:
    """What a file says of its code beside the rows. The code is checked against it."""

    n: int | None = None
    k: int | None = None
    d: int | None = None
    #: Whether d is given as a lower bound.
    d_is_bound: bool = False
    #: The number of sites, where a setting fixes it.
    sites: int | None = None
    #: The line that speaks of cyclic shifts, and the one from which the last rows stand apart.
    cyclic_line: int | None = None
    apart_line: int | None = None

    def or_else(self, other: Claims) -> Claims:
        """These claims, with the other's n, k and d where they have none."""
        distance = other if self.d is None else self
        n, k = other.n if self.n is None else self.n, other.k if self.k is None else self.k
        return replace(self, n=n, k=k, d=distance.d, d_is_bound=distance.d_is_bound)


@dataclass(frozen=True)
class Table:
    """A matrix as it stood in a file."""

    entries: IntArray
    options: Options
    #: The line of each row; empty for a file without lines.
    lines: list[int] = field(default_factory=list)
    #: Whether the file itself marks the columns as (a|b).
    paired: bool = False
    claims: Claims = Claims()


@dataclass(frozen=True)
class Strings:
    """The Pauli strings of a file, as vectors in F_p^(2mn) with their phases."""

    vectors: IntArray
    phases: IntArray
    #: The power of λ that stands in front of each string.
    written_phases: IntArray
    lines: list[int]
    options: Options
    claims: Claims


def require_shape(rows: int, columns: int) -> None:
    """Refuse a matrix past the limits, before it is built."""
    for count, limit, noun in ((rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns")):
        if count > limit:
            raise LimitError(f"there are {count:,} {noun} or more, past the limit of {limit:,}")


@contextmanager
def prefixed(place: str) -> Iterator[None]:
    """Put a file or a line in front of the message of an `InputError`."""
    try:
        yield
    except InputError as error:
        joint = ", " if str(error).startswith(("line ", "lines ")) else ": "
        if not str(error).startswith(place) and f" {place}:" not in str(error):
            error.args = (f"{place}{joint}{error}",)
        raise


@contextmanager
def with_lines(lines: list[int]) -> Iterator[None]:
    """Say on which lines the rows of a `RowError` stand."""
    try:
        yield
    except RowError as error:
        found = sorted({lines[row] for row in error.rows if row < len(lines)})
        if found:
            error.args = (f"line{'s' * (len(found) > 1)} {listed(found)}: {error}",)
        raise
