"""Telling a file's form from its content, and handing it to the reader of that form."""

from __future__ import annotations

import gzip
import io
import os
import re
import zlib
from dataclasses import replace

from qudit_qec.codes.stabilizer import StabilizerCode, named
from qudit_qec.display.markup import printable
from qudit_qec.errors import InputError, LimitError
from qudit_qec.formats import alist, arrays, code_json, other_json
from qudit_qec.formats.interpret import code_of_strings, code_of_table
from qudit_qec.formats.matrix_market import BANNER, read_matrix_market
from qudit_qec.formats.reading import MAX_BYTES, Options, Strings, Table, prefixed
from qudit_qec.formats.text.reader import read_text
from qudit_qec.runtime.files import FilePath, decode_text, read_bytes
from qudit_qec.runtime.memory import format_bytes

_GZIP_MAGIC = b"\x1f\x8b"
_OBJECT = re.compile(
    r"""(?P<above>(?:[\s\ufeff]++|(?:#|//).*+)*+)\{\s*("[^"]*"\s*:|'[^']*'\s*:|\})"""
)


def _unzipped(data: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("this .gz file is damaged or cut off") from None
    if len(content) > MAX_BYTES:
        raise LimitError(f"unpacked, it is past the limit of {format_bytes(MAX_BYTES)}")
    return content


def _read_object(text: str, options: Options) -> StabilizerCode | Table | Strings:
    if '"' not in text:  # as Python prints a dictionary
        text = re.sub(r"\b(?:True|False)\b", lambda word: word[0].lower(), text.replace("'", '"'))
        text = re.sub(r"\bNone\b", "null", text)
    document = code_json.parse_json(text)
    if code_json.is_ours(document):
        return code_json.read_json(document, options)
    return read_text(other_json.as_text(text, options), options)


def _read(data: bytes | str, options: Options) -> StabilizerCode | Table | Strings:
    """A finished code, a matrix, or Pauli strings."""
    if isinstance(data, str):
        data = data.encode(errors="replace")
    if data.startswith(_GZIP_MAGIC):
        data = _unzipped(data)
    if data.startswith(arrays.NPY_MAGIC):
        return arrays.read_npy(data, options)
    if data.startswith(arrays.ZIP_MAGIC):
        return arrays.read_npz(data, options)
    text = decode_text(data)
    if "```" in text:  # the fences around text that is copied from Markdown
        text = re.sub(r"(?m)^```\w*$", "", text)
    if found := _OBJECT.match(text):  # comments above it become empty lines
        text = "\n" * found["above"].count("\n") + text[found.end("above") :]
        return _read_object(text, options)
    if BANNER.search(text[:10_000]):
        return read_matrix_market(text, options)
    if alist.is_alist(text):
        return alist.read_alist(text, options)
    return read_text(text, options)


def code_from_data(data: bytes | str, options: Options) -> StabilizerCode:
    """The code in a file's bytes, or in pasted text."""
    with prefixed(printable(options.source)):
        found = _read(data, options)
        if isinstance(found, Strings):
            return code_of_strings(found)
        return code_of_table(found) if isinstance(found, Table) else found


def code_from_file(path: FilePath, options: Options) -> StabilizerCode:
    """The code in a file, named after the file unless it has a name of its own."""
    code = code_from_data(read_bytes(path, MAX_BYTES), replace(options, source=os.fspath(path)))
    return named(code, code.name or os.path.basename(path))


def matrix_from_file(path: FilePath, options: Options) -> Table:
    """One plain matrix: half of a CSS code, or a Hermitian generator matrix."""
    data = read_bytes(path, MAX_BYTES)
    with prefixed(printable(os.fspath(path))):
        found = _read(data, replace(options, source=os.fspath(path)))
        if not isinstance(found, Table) or found.paired:
            raise InputError(
                "this holds a whole code, not one plain matrix: give the file itself as the code"
            )
        return found
