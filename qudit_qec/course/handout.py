"""Writing the notebooks into a folder, and never over a file that is there."""

from __future__ import annotations

import json
import re
from pathlib import Path
from typing import NamedTuple

from qudit_qec.display.markup import printable
from qudit_qec.errors import InputError
from qudit_qec.runtime.files import explained

#: A wheel has the notebooks beside this file, and a checkout has them at its top.
_PLACES = (Path(__file__).with_name("notebooks"), Path(__file__).parents[2] / "notebooks")
#: The name of one of ours. A copy that Jupyter has made, such as 01-…-Copy1, does not match.
_NAME = re.compile(r"\d\d-[a-z-]+\.ipynb")
#: The tags of a cell that holds an exercise, and of one that holds its solution.
_EXERCISE, _SOLUTION = "exercise", "solution"


class Handout(NamedTuple):
    """What became of each notebook."""

    written: list[Path]
    #: These were there already, just as they would be written.
    unchanged: list[Path]
    #: Something else had these names, and was left as it is.
    kept: list[Path]


def _sources() -> list[Path]:
    for folder in _PLACES:
        found = sorted(path for path in folder.glob("*") if _NAME.fullmatch(path.name))
        if found:
            return found
    raise InputError("this copy of the package has no notebooks: install it again")


def _content(source: Path, solutions: bool) -> bytes:
    """The notebook as it is handed out."""
    data = source.read_bytes()
    if solutions:
        return data
    try:
        notebook = json.loads(data)
        cells = notebook["cells"]
    except (ValueError, KeyError):
        raise InputError(f"{printable(source)} is no notebook") from None
    notebook["cells"] = [c for c in cells if _SOLUTION not in c["metadata"].get("tags", ())]
    return (json.dumps(notebook, indent=1, ensure_ascii=False) + "\n").encode()


def _require_same_kind(existing: list[bytes], solutions: bool) -> None:
    """Solutions must not get into a handout, nor a folder that has them pass for one."""
    have_them = [
        f'"{_SOLUTION}"'.encode() in data for data in existing if f'"{_EXERCISE}"'.encode() in data
    ]
    if not solutions and any(have_them):
        raise InputError("that folder has notebooks with solutions: choose another for a handout")
    if solutions and have_them and not any(have_them):
        raise InputError(
            "that folder has the course without solutions: add --no-solutions, or choose another"
        )


def _create(path: Path, data: bytes) -> None:
    """Make a new file, whole or not at all. `FileExistsError` says that the name is taken."""
    file = path.open("xb")
    try:
        with file:
            file.write(data)
    except BaseException:  # half a notebook would later be taken for a student's work
        path.unlink()
        raise


def write_course(folder: Path, solutions: bool) -> Handout:
    """Write each notebook that the folder does not have yet."""
    contents = {folder / source.name: _content(source, solutions) for source in _sources()}
    with explained(folder, "create"):
        if folder.exists() and not folder.is_dir():
            raise InputError(f"{printable(folder)} is a file: the course needs a folder")
        folder.mkdir(parents=True, exist_ok=True)
    with explained(folder, "read the notebooks in"):
        existing = {target: target.read_bytes() for target in contents if target.is_file()}
    _require_same_kind(list(existing.values()), solutions)

    handout = Handout([], [], [])
    for target, data in contents.items():
        with explained(target, "write"):
            try:
                _create(target, data)
                handout.written.append(target)
            except FileExistsError:
                if existing.get(target) == data:
                    handout.unchanged.append(target)
                else:
                    handout.kept.append(target)
    return handout
