"""`load_code`: from a name, a path or pasted text to a code."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable
from typing import Any, TypeAlias

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.errors import InputError, LimitError
from qudit_qec.formats.catalogue import FAMILIES
from qudit_qec.formats.files import code_from_data, code_from_file
from qudit_qec.formats.reading import MAX_BYTES, Options
from qudit_qec.runtime import names
from qudit_qec.runtime.files import FilePath
from qudit_qec.runtime.progress import Progress

_LISTS, _TEXTS = ("zeros", "puncture"), ("hx", "hz", "file", "modulus")
#: One line that names no file is taken for a missing one, for rows, or else for a misspelt family.
_PATH = re.compile(r"^[^<]*/|^\w:\\|^[\w .~-]+\\\w+\.|\.(?![IXYZ]+$)[A-Za-z]\w{0,7}$")
_ROWS = re.compile(r"[IXYZσ⊗\[{⟨\U0001d400-\U0001d7ff]|\\sigma|^[ixyz_\d\W]+$")


def _value(key: str, text: str) -> Any:
    if key in _TEXTS:
        return os.path.expanduser(text.replace("\0", " "))
    return names.integers(key, text) if key in _LISTS else names.integer(key, text)


def _named_code(name: str, options: Options) -> StabilizerCode:
    kind, settings = names.split_name(name)
    family = FAMILIES[kind]
    allowed = (*family.needed, *family.optional, "puncture")
    for key in ("span", "columns", "modulus"):
        if getattr(options, key) is not None and key not in allowed:
            raise InputError(f"{key} says how to read a file, and does not apply to {kind}")
    names.require_keys(kind, settings, (), allowed, family.example)
    values = {key: _value(key, text) for key, text in settings.items()}
    for key in ("q", "modulus"):
        given = getattr(options, key)
        if given is not None and key in allowed and values.setdefault(key, given) != given:
            raise InputError(f"the name says {key}={values[key]}, but {key} was given as {given}")
    names.require_keys(kind, values, family.needed, allowed, family.example)
    sites = values.pop("puncture", ())
    code = family.build(**values)
    if options.q not in (None, code.q):
        raise InputError(f"{kind} has q = {code.q}, but q was given as {options.q}")
    return code.puncture(sites)


def _text_of(strings: Iterable[Any]) -> str:
    lines = list(strings)
    for line in lines:
        if not isinstance(line, str):
            raise InputError(
                f"load_code takes a list of strings, but this has a {type(line).__name__}: for a "
                "matrix use StabilizerCode(matrix, q), for Paulis StabilizerCode.from_paulis"
            )
    return "\n".join(lines)


def _from_text(text: str, options: Options) -> StabilizerCode:
    if len(text) > MAX_BYTES:
        raise LimitError(f"the text is longer than the limit of {MAX_BYTES:,} characters")
    return code_from_data(text, options)


def _load(source: str, options: Options) -> StabilizerCode:
    """A family's name wins over a file, and a file over one line of generators."""
    kind = source.strip().partition(":")[0].strip().lower().replace("_", "-")
    if kind in FAMILIES:
        return _named_code(source, options)
    if re.search("[\n\r\0]", source):
        return _from_text(source, options)
    path = os.path.expanduser(source)
    if os.path.lexists(path) or _PATH.search(re.split(r" (?:#|%|//)", source)[0]):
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
    """The code of a name such as ``"mds:q=3,n=5,d=3"``, a file, pasted text or a list of strings.

    The form of a file is told from its content. The keywords settle what a file leaves open:
    ``span`` is ``field`` or ``prime``, ``columns`` is ``blocks`` or ``interleaved``, ``shift`` is
    ``up`` if the file's X raises, and ``modulus`` is the polynomial that numbers its elements.
    A reading that had to be chosen is announced by a `QuditQECWarning`.

    >>> load_code("XZZXI, IXZZX, XIXZZ, ZXIXZ", q=2).distance()
    3
    >>> load_code(["ZZI", "IZZ"], q=2)
    <StabilizerCode [[3,1,1]]_2>
    """
    options = Options(q=q, span=span, columns=columns, shift=shift, modulus=modulus)
    with Progress():
        if isinstance(source, os.PathLike):
            return code_from_file(source, options)
        if isinstance(source, str):
            return _load(source, options)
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
