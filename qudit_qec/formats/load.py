"""`load_code`: from a name, a path or pasted text to a code."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import TypeAlias

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.errors import InputError, LimitError
from qudit_qec.formats.catalogue import FAMILIES, code_of_name
from qudit_qec.formats.files import code_from_data, code_from_file
from qudit_qec.formats.options import Options
from qudit_qec.formats.reading import MAX_BYTES
from qudit_qec.runtime import names
from qudit_qec.runtime.files import FilePath
from qudit_qec.runtime.progress import Progress

#: A line that looks like a path: it has a slash (``codes/five``), a drive (``C:\five``), a folder
#: of Windows (``codes\five.txt``), or an ending that is no Pauli string (``five.txt``).
_PATH = re.compile(r"^[^<]*/|^\w:\\|^[\w .~-]+\\\w+\.|\.(?![IXYZ]+$)[A-Za-z]\w{0,7}$")
#: A line that looks like rows: it has a capital Pauli letter (``XZZXI``), a σ, a ⊗, a bracket or
#: one of Unicode's mathematical letters; or it has no letters but i, x, y and z (``1 0 0 1``).
_ROWS = re.compile(r"[IXYZσ⊗\[{⟨\U0001d400-\U0001d7ff]|\\sigma|^[ixyz_\d\W]+$")


def _text_of(strings: Iterable[object]) -> str:
    """The strings as the lines of one text."""
    lines = []
    for line in strings:
        if not isinstance(line, str):
            raise InputError(
                f"load_code takes a list of strings, but this has a {type(line).__name__}: for a "
                "matrix use StabilizerCode(matrix, q), for Paulis StabilizerCode.from_paulis"
            )
        lines.append(line)
    return "\n".join(lines)


def _from_text(text: str, options: Options) -> StabilizerCode:
    if len(text) > MAX_BYTES:
        raise LimitError(f"the text is longer than the limit of {MAX_BYTES:,} characters")
    return code_from_data(text, options)


def _from_string(source: str, options: Options) -> StabilizerCode:
    """A family's name wins over a file, and a file over one line of generators.

    One line that names no file is taken for a missing one, for rows, or for a misspelt family.
    """
    kind = source.strip().partition(":")[0].strip().lower().replace("_", "-")
    if kind in FAMILIES:
        return code_of_name(source, options)
    if re.search("[\n\r\0]", source):  # no path has these
        return _from_text(source, options)
    path = os.path.expanduser(source)
    before_comment = re.split(r" (?:#|%|//)", source)[0]
    if os.path.lexists(path) or _PATH.search(before_comment):
        return code_from_file(path, options)
    if _ROWS.search(source):
        return _from_text(source, options)
    raise InputError(
        f"{names.shown(source)} is no file, and there is no family {names.shown(kind)}."
        f"{names.suggestion(kind, FAMILIES)} The families are: {', '.join(FAMILIES)}"
    )


def load_code(
    source: FilePath | Iterable[str],
    *,
    q: int | None = None,
    span: str | None = None,
    columns: str | None = None,
    shift: str | None = None,
    modulus: str | None = None,
) -> StabilizerCode:
    """Make a code from a family's name, a file, pasted text or a list of strings.

    A file or a text holds generators: Pauli strings, or rows (a|b) that stand for X(a)Z(b). Its
    format is told from its content; docs/files.md lists the formats. The keywords settle what it
    leaves open. Where a reading has to be chosen, a `QuditQECWarning` says which was taken.

    Args:
        source: A name such as ``"mds:q=3,n=5,d=3"``, a path, a text, or the lines of a text.
            A string is tried as a name first, then as a path, and then as text.
        q: The levels of a site, a prime power. It is needed unless the source tells it.
        span: ``"field"`` to span the rows over GF(q), or ``"prime"`` over F_p. By default over
            GF(q), unless those multiples do not commute or a heading's k is that of F_p.
        columns: ``"blocks"`` for (a|b), or ``"interleaved"`` for (a1 b1 a2 b2 …). By default the
            order that the source marks, or else the one in which the rows commute.
        shift: ``"up"`` if the source's X raises, |j⟩ → |j + 1⟩, or ``"down"`` if it lowers, as in
            the paper. By default down, unless the source says otherwise.
        modulus: The polynomial that numbers the source's field elements, such as ``"x^2+1"``.
            By default the one that the source names, or else Conway's.

    Returns:
        The code. That of a file is named after the file, unless it has a name of its own.

    Raises:
        InputError: If the source cannot be read, or can be read in two ways; if its generators
            do not commute; or if a keyword contradicts it. A missing file is also a
            `FileNotFoundError`.
        LimitError: If the file is larger than 128 MB, or the code has too many rows or sites.

    Examples:
        >>> import qudit_qec as qq
        >>> qq.load_code("mds:q=3,n=5,d=3").parameters
        '[[5,1,3]]_3'
        >>> qq.load_code("XZZXI, IXZZX, XIXZZ, ZXIXZ", q=2).distance()
        3

        The repetition code, as Pauli strings and as rows (a|b):

        >>> code = qq.load_code(["ZZI", "IZZ"], q=2)
        >>> code
        <StabilizerCode [[3,1,1]]_2>
        >>> code == qq.load_code(["0 0 0 | 1 1 0", "0 0 0 | 0 1 1"], q=2)
        True
    """
    options = Options(q=q, span=span, columns=columns, shift=shift, modulus=modulus)
    with Progress():
        if isinstance(source, os.PathLike):
            return code_from_file(source, options)
        if isinstance(source, str):
            return _from_string(source, options)
        if not isinstance(source, Iterable):
            raise InputError(
                f"load_code takes a name, a path or text, not a {type(source).__name__}"
            )
        return _from_text(_text_of(source), options)


#: A code, or the name, path or text from which `load_code` makes one.
CodeLike: TypeAlias = StabilizerCode | str | os.PathLike[str]


def as_code(code: CodeLike) -> StabilizerCode:
    """The code that an argument stands for."""
    if isinstance(code, StabilizerCode):
        return code
    if not isinstance(code, str | os.PathLike):
        raise InputError(
            f"the code must be a StabilizerCode, a name or a path, not a {type(code).__name__}"
        )
    return load_code(code)


def as_codes(codes: CodeLike | Iterable[CodeLike]) -> list[StabilizerCode]:
    """One code or several, as a list."""
    if isinstance(codes, str) or not isinstance(codes, Iterable):
        return [as_code(codes)]
    found = [as_code(code) for code in codes]
    if not found:
        raise InputError("there are no codes: give at least one")
    return found
