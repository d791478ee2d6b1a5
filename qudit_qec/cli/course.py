"""The command ``notebooks``."""

from __future__ import annotations

import importlib.util
import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from qudit_qec.cli.output import say
from qudit_qec.display.markup import counted, printable
from qudit_qec.errors import InputError


def notebooks(
    folder: Annotated[str, Argument(metavar="DIR", help="The folder, which is made if need be.")],
    solutions: Annotated[
        bool, Option(help="Whether each exercise is followed by its folded solution.")
    ] = True,
) -> None:
    """Write the course into a folder. No file that is there already is changed."""
    from qudit_qec.course.handout import write_course

    if not folder.strip():
        raise InputError("the folder's name is empty: write . for this one")
    handout = write_course(Path(os.path.expanduser(folder)), solutions)
    kind = "" if solutions else " without solutions"
    print(f"Wrote {counted(len(handout.written), 'notebook')}{kind} to {printable(folder)}.")
    if handout.unchanged:
        print(f"Up to date already: {counted(len(handout.unchanged), 'notebook')}.")
    for path in handout.kept:
        say(f"{path} differs from ours, so it was left as it is")
    if handout.kept:
        say("for a fresh copy, rename such a file or choose another folder")
    if importlib.util.find_spec("jupyterlab") is None:
        say("to open them, pip install jupyterlab ipywidgets, and run jupyter lab in that folder")
