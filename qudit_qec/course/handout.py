"""Writing the notebooks into a folder, and never over a file that is there."""

from __future__ import annotations

import json
from pathlib import Path
from typing import NamedTuple

from qudit_qec.display.markup import printable
from qudit_qec.errors import InputError
from qudit_qec.runtime.files import explained

#: A wheel has the notebooks beside this file, and a checkout has them at its top.
_PLACES = (Path(__file__).with_name("notebooks"), Path(__file__).parents[2] / "notebooks")
_NAMES = "[0-9][0-9]-*.ipynb"
#: The tag of a cell that holds a solution.
_SOLUTION = "solution"


class Handout(NamedTuple):
    """What became of each notebook."""

    written: list[Path]
    #: These were there already, just as they would be written.
    unchanged: list[Path]
    #: Something else had these names, and was left as it is.
    kept: list[Path]


def _sources() -> list[Path]:
    for folder in _PLACES:
        found = sorted(folder.glob(_NAMES))
        if found:
            return found
    raise InputError("this copy of the package has no notebooks: install it again")


def _without_solutions(data: bytes) -> bytes:
    notebook = json.loads(data)
    cells = notebook["cells"]
    notebook["cells"] = [c for c in cells if _SOLUTION not in c["metadata"].get("tags", ())]
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def _create(path: Path, data: bytes) -> None:
    """Make a new file, whole or not at all. `FileExistsError` says that the name is taken."""
    file = path.open("xb")
    try:
        with file:
            file.write(data)
    except BaseException:  # half a notebook would later be taken for a student's work
        path.unlink()
        raise


def _holds(path: Path, data: bytes) -> bool:
    return path.is_file() and path.stat().st_size == len(data) and path.read_bytes() == data


def write_course(folder: Path, solutions: bool) -> Handout:
    """Write each notebook that the folder does not have yet."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{printable(folder)} is a file: the course needs a folder")
    sources = _sources()
    with explained(folder, "create"):
        folder.mkdir(parents=True, exist_ok=True)
    handout = Handout([], [], [])
    for source in sources:
        data = source.read_bytes()
        if not solutions:
            data = _without_solutions(data)
        target = folder / source.name
        with explained(target, "write"):
            try:
                _create(target, data)
                handout.written.append(target)
            except FileExistsError:
                if _holds(target, data):
                    handout.unchanged.append(target)
                else:
                    handout.kept.append(target)
    return handout
