"""The arguments that several commands share. Nothing heavy is imported, so that help is quick."""

from __future__ import annotations

from decimal import Decimal
from typing import Annotated, Any

from typer import Argument, BadParameter, Option

_FILES = "Reading a file"


def _whole_number(text: str | int) -> int:
    try:
        number = Decimal(text)
        if abs(number) < 10**18 and number == int(number):
            return int(number)
    except ArithmeticError:
        pass
    raise BadParameter(f"{text!r} is no whole number, such as 5000 or 1e6")


def count(help: str) -> Any:
    """An option for a number of shots or the like, which may be written as 1e6."""
    return Option(parser=_whole_number, metavar="COUNT", help=help)


Code = Annotated[
    str,
    Argument(metavar="CODE", help="A file, or a name such as mds:q=3,n=5,d=3 (see 'list')."),
]
Q = Annotated[int | None, Option("--q", help="The levels of a site.", rich_help_panel=_FILES)]
Span = Annotated[
    str | None,
    Option(metavar="field|prime", help="What the rows are spanned over.", rich_help_panel=_FILES),
]
Columns = Annotated[
    str | None,
    Option(metavar="blocks|interleaved", help="(a|b), or a1 b1 a2 b2 ...", rich_help_panel=_FILES),
]
Shift = Annotated[
    str | None,
    Option(metavar="down|up", help="up if X raises in the files.", rich_help_panel=_FILES),
]
Modulus = Annotated[
    str | None,
    Option(help="The field's polynomial, if not Conway's: x^3+x^2+1.", rich_help_panel=_FILES),
]
Decoder = Annotated[str, Option(help="auto, berlekamp-massey, hartmann-tzeng, feng-rao or table.")]
Engine = Annotated[str, Option(help="auto, statevector or pauli.")]
Seed = Annotated[int | None, Option(help="The seed; by default a fresh one, which is reported.")]
Json = Annotated[bool, Option("--json", help="Print JSON.")]
Confidence = Annotated[float, Option(help="The level of the intervals.")]
