"""Telling a file's form from its content, and handing it to the reader of that form."""

import os
import re
from dataclasses import replace

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.display.markup import printable
from qudit_qec.errors import InputError
from qudit_qec.io import npy
from qudit_qec.io.code_json import read_json
from qudit_qec.io.headers import keep_data_columns
from qudit_qec.io.interpret import code_of_table, code_of_vectors
from qudit_qec.io.lines import Content, sort_lines
from qudit_qec.io.matrix_market import BANNER, read_matrix_market
from qudit_qec.io.matrix_text import read_matrix_text
from qudit_qec.io.pauli_text import read_pauli_text
from qudit_qec.io.reading import MAX_BYTES, Options, Table, prefixed, require_extent
from qudit_qec.runtime.files import FilePath, decode_text, read_bytes


def _read(data: bytes | str, options: Options) -> StabilizerCode | Table | Content:
    """A finished code, a matrix, or the lines of Pauli strings."""
    if isinstance(data, bytes) and data.startswith(npy.MAGIC):
        return npy.read_npy(data, options)
    text = decode_text(data if isinstance(data, bytes) else data.encode(errors="replace"))
    text = re.sub(r"(?m)^```\w*$", "", text)  # the fences around text copied from Markdown
    if re.match(r'[\s\ufeff]*\{\s*("[^"]*"\s*:|\})', text):
        return read_json(text.lstrip("\ufeff"), options)
    if BANNER.search(text[:10_000]):
        return read_matrix_market(text, options)
    require_extent(text)
    text = re.sub(r"(?i)\b(?:(true)|false)\b", lambda word: "1" if word[1] else "0", text)
    content = sort_lines(keep_data_columns(text), options)
    return read_matrix_text(content) if content.numeric else content


def code_from_data(data: bytes | str, options: Options) -> StabilizerCode:
    """The code in a file's bytes, or in pasted text."""
    with prefixed(printable(options.source)):
        found = _read(data, options)
        if isinstance(found, Content):
            return code_of_vectors(*read_pauli_text(found), found.heading)
        return code_of_table(found) if isinstance(found, Table) else found


def code_from_file(path: FilePath, options: Options) -> StabilizerCode:
    """The code in a file, named after the file unless it has a name of its own."""
    code = code_from_data(read_bytes(path, MAX_BYTES), replace(options, source=os.fspath(path)))
    return code._named(code.name or os.path.basename(path))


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
