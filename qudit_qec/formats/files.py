"""Telling a file's format from its content, and handing it to the reader of that format."""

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
from qudit_qec.formats import alist, arrays, code_json, json_syntax, matrix_market, other_json
from qudit_qec.formats.interpret import code_of_reading
from qudit_qec.formats.options import Options
from qudit_qec.formats.places import prefixed
from qudit_qec.formats.reading import MAX_BYTES, Reading, Table
from qudit_qec.formats.text.reader import read_text
from qudit_qec.runtime.files import FilePath, decode_text, read_bytes
from qudit_qec.runtime.memory import format_bytes

_GZIP_MAGIC = b"\x1f\x8b"


def _unzipped(data: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            content = file.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        raise InputError("this .gz file is damaged or cut off") from None
    if len(content) > MAX_BYTES:
        raise LimitError(f"unpacked, it is past the limit of {format_bytes(MAX_BYTES)}")
    return content


def _read_json(text: str, options: Options) -> Reading | StabilizerCode:
    """Our own JSON is a code. Other JSON is rewritten as labelled rows, and read as text."""
    text = json_syntax.as_strict_json(text)
    document = json_syntax.parse_json(text)
    if code_json.is_ours(document):
        return code_json.read_json(document, options)
    return read_text(other_json.as_text(text, options), options)


def read_any_format(data: bytes | str, options: Options) -> Reading | StabilizerCode:
    """What the reader of the data's format finds."""
    if isinstance(data, str):
        data = data.encode(errors="replace")
    if data.startswith(_GZIP_MAGIC):
        data = _unzipped(data)

    # Binary formats are known by their first bytes.
    if data.startswith(arrays.NPY_MAGIC):
        return arrays.read_npy(data, options)
    if data.startswith(arrays.ZIP_MAGIC):
        return arrays.read_npz(data, options)

    text = decode_text(data)
    if "```" in text:  # the fences around text that is copied from Markdown, such as ```python
        text = re.sub(r"(?m)^```\w*$", "", text)

    # Text formats are known by their first lines. The last reader takes whatever is left.
    if json_syntax.is_object(text):
        return _read_json(text, options)
    if matrix_market.is_matrix_market(text):
        return matrix_market.read_matrix_market(text, options)
    if alist.is_alist(text):
        return alist.read_alist(text, options)
    return read_text(text, options)


def code_from_data(data: bytes | str, options: Options) -> StabilizerCode:
    """The code in a file's bytes, or in pasted text."""
    with prefixed(printable(options.source)):
        found = read_any_format(data, options)
        if isinstance(found, StabilizerCode):
            return found
        return code_of_reading(found)


def code_from_file(path: FilePath, options: Options) -> StabilizerCode:
    """The code in a file, named after the file unless it has a name of its own."""
    data = read_bytes(path, MAX_BYTES)
    code = code_from_data(data, replace(options, source=os.fspath(path)))
    return named(code, code.name or os.path.basename(path))


def matrix_from_file(path: FilePath, options: Options) -> Table:
    """One plain matrix: half of a CSS code, or a Hermitian generator matrix."""
    data = read_bytes(path, MAX_BYTES)
    with prefixed(printable(os.fspath(path))):
        found = read_any_format(data, replace(options, source=os.fspath(path)))
        if not isinstance(found, Table) or found.paired:
            raise InputError(
                "this holds a whole code, not one plain matrix: give the file itself as the code"
            )
        return found
