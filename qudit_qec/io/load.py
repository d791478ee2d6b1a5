"""`load_code`: from a name, a path or pasted text to a code."""

import os
import re
from typing import Any

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.errors import InputError, LimitError
from qudit_qec.io.catalogue import FAMILIES
from qudit_qec.io.files import code_from_data, code_from_file
from qudit_qec.io.reading import MAX_BYTES, Options
from qudit_qec.runtime import names
from qudit_qec.runtime.files import FilePath

_LISTS, _TEXTS = ("zeros", "puncture"), ("hx", "hz", "file", "modulus")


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


def load_code(
    source: FilePath,
    *,
    q: int | None = None,
    span: str | None = None,
    columns: str | None = None,
    shift: str | None = None,
    modulus: str | None = None,
) -> StabilizerCode:
    """The code of a name such as ``"mds:q=3,n=5,d=3"``, of a file, or of text with line breaks.

    The form of a file is told from its content. The keywords settle what a file leaves open:
    ``span`` is ``field`` or ``prime``, ``columns`` is ``blocks`` or ``interleaved``, ``shift`` is
    ``up`` if the file's X raises, and ``modulus`` is the polynomial that numbers its elements.
    A reading that had to be chosen is announced by a `QuditQECWarning`.

    >>> load_code("XZZXI\\nIXZZX\\nXIXZZ\\nZXIXZ", q=2).distance()
    3
    """
    options = Options(q=q, span=span, columns=columns, shift=shift, modulus=modulus)
    if isinstance(source, os.PathLike):
        return code_from_file(source, options)
    if not isinstance(source, str):
        raise InputError(
            f"load_code takes a name or a path, not a {type(source).__name__}: "
            "for a matrix use StabilizerCode(matrix, q)"
        )
    kind = source.strip().partition(":")[0].strip().lower().replace("_", "-")
    if kind in FAMILIES:
        return _named_code(source, options)
    if re.search("[\n\r\0]", source):
        if len(source) > MAX_BYTES:
            raise LimitError(f"the text is longer than the limit of {MAX_BYTES:,} characters")
        return code_from_data(source, options)
    if not os.path.lexists(source) and re.fullmatch(r"[\w -]*", kind) and len(kind) != 1:
        raise InputError(
            f"{names.shown(source)} is no file, and there is no family {names.shown(kind)}."
            f"{names.suggestion(kind, FAMILIES)} The families are: {', '.join(FAMILIES)}"
        )
    return code_from_file(os.path.expanduser(source), options)
