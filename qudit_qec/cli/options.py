"""The arguments that several commands share. Nothing heavy is imported, so that help is quick."""

from typing import Annotated

from typer import Argument, Option

_FILES = "Reading a file"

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
