"""The command ``notebooks``."""

from __future__ import annotations

import importlib.util
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from qudit_qec.cli.output import say
from qudit_qec.course.handout import write_course
from qudit_qec.display.markup import counted, printable


def notebooks(
    folder: Annotated[str, Argument(metavar="DIR", help="The folder, which is made if need be.")],
    solutions: Annotated[
        bool, Option(help="Whether each exercise is followed by its folded solution.")
    ] = True,
) -> None:
    """Write the course into a folder. No file that is there already is changed."""
    handout = write_course(Path(folder).expanduser(), solutions)
    kind = "" if solutions else " without solutions"
    print(f"Wrote {counted(len(handout.written), 'notebook')}{kind} to {printable(folder)}.")
    if handout.unchanged:
        print(f"Up to date already: {counted(len(handout.unchanged), 'notebook')}.")
    for path in handout.kept:
        risk = "" if solutions else ", and may have solutions"
        say(f"{path} differs from ours, so it was left as it is{risk}", "warning")
    if handout.kept:
        say("for a fresh copy, rename such a file or choose another folder")
    if importlib.util.find_spec("jupyterlab") is None:
        say("to open them, pip install jupyterlab ipywidgets, and run jupyter lab in that folder")
