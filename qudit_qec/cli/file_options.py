"""The five options that say how to read a code's file, for every command that takes a code."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields
from functools import wraps
from typing import Annotated, Any, get_type_hints

from typer import Option

import qudit_qec as qq

#: The heading under which ``--help`` lists them.
_PANEL = "Reading a file"


@dataclass(frozen=True)
class FileOptions:
    """Each field is a flag of the commands, and the keyword of `load_code` with that name."""

    q: Annotated[
        int | None,
        Option("--q", help="The levels of a site.", rich_help_panel=_PANEL),
    ] = None
    span: Annotated[
        str | None,
        Option(
            metavar="field|prime", help="What the rows are spanned over.", rich_help_panel=_PANEL
        ),
    ] = None
    columns: Annotated[
        str | None,
        Option(
            metavar="blocks|interleaved", help="(a|b), or a1 b1 a2 b2 ...", rich_help_panel=_PANEL
        ),
    ] = None
    shift: Annotated[
        str | None,
        Option(metavar="down|up", help="up if X raises in the files.", rich_help_panel=_PANEL),
    ] = None
    modulus: Annotated[
        str | None,
        Option(help="The field's polynomial, if not Conway's: x^3+x^2+1.", rich_help_panel=_PANEL),
    ] = None

    def load(self, source: str) -> qq.StabilizerCode | qq.SubspaceCode:
        """The code of a name or a file, read as the options say."""
        return qq.load_code(source, **asdict(self))


def _flags() -> list[inspect.Parameter]:
    """The fields of `FileOptions`, as parameters of a function."""
    annotations = get_type_hints(FileOptions, include_extras=True)
    return [
        inspect.Parameter(
            field.name,
            inspect.Parameter.KEYWORD_ONLY,
            default=field.default,
            annotation=annotations[field.name],
        )
        for field in fields(FileOptions)
    ]


def with_file_options(command: Callable[..., None]) -> Callable[..., None]:
    """Give the five flags to a command whose first parameter takes a `FileOptions`.

    Typer makes one flag of each parameter in a function's signature. So it is shown a signature
    with the five fields in place of that first parameter, and their values are gathered again.
    """
    _file_options, *own = inspect.signature(command, eval_str=True).parameters.values()
    flags = _flags()

    @wraps(command)
    def with_flags(**arguments: Any) -> None:  # noqa: ANN401 (typer checks each flag's own type)
        given = {flag.name: arguments.pop(flag.name) for flag in flags}
        command(FileOptions(**given), **arguments)

    vars(with_flags)["__signature__"] = inspect.Signature([*own, *flags])
    return with_flags
