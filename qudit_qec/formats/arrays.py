"""NumPy's ``.npy`` and ``.npz`` files, and SciPy's sparse ones.

Each header is checked before its array is read, and nothing is unpickled.
"""

from __future__ import annotations

import io
import math
import warnings
import zipfile
import zlib
from typing import Any

import numpy as np
from numpy.lib import format as npy_format
from numpy.typing import NDArray

from qudit_qec.algebra.elements import as_matrix
from qudit_qec.display.markup import listed
from qudit_qec.errors import InputError, LimitError
from qudit_qec.formats.options import Options
from qudit_qec.formats.reading import MAX_BYTES, MOST_NAMED, Table, require_shape
from qudit_qec.formats.text import labels
from qudit_qec.runtime.memory import format_bytes
from qudit_qec.runtime.names import shown

#: The first bytes of a .npy file, and of a zip archive, which a .npz file is.
NPY_MAGIC = b"\x93NUMPY"
ZIP_MAGIC = b"PK\x03\x04"
#: numpy's letters for booleans, signed and unsigned integers, and floats.
_NUMBER_KINDS = "biuf"
#: Those for bytes and strings, in which SciPy names a sparse format.
_TEXT_KINDS = "SU"


def _array(data: bytes, kinds: str = _NUMBER_KINDS, is_matrix: bool = True) -> NDArray[np.generic]:
    """The array in the bytes of a .npy file, whose entries must be of one of the ``kinds``."""
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            if npy_format.read_magic(stream) == (1, 0):
                shape, by_columns, dtype = npy_format.read_array_header_1_0(stream)
            else:
                shape, by_columns, dtype = npy_format.read_array_header_2_0(stream)
    except Exception:  # numpy raises half a dozen kinds for a damaged header
        raise InputError("the header of this .npy file is damaged") from None
    if dtype.kind not in kinds or not dtype.itemsize:
        raise InputError(f"the array holds {dtype.name} entries: save a plain array of integers")
    if min(shape, default=0) < 0 or (is_matrix and len(shape) not in (1, 2)):
        raise InputError(f"the array has shape {shape}, but must be a matrix")
    if is_matrix:
        height = shape[0] if len(shape) == 2 else 1
        require_shape(height, shape[-1])
    body = data[stream.tell() :]
    size = math.prod(shape) * dtype.itemsize
    if len(body) != size:
        raise InputError(
            f"an array of shape {shape} takes {size} bytes, but the file has {len(body)}"
        )
    return np.frombuffer(body, dtype).reshape(shape, order="F" if by_columns else "C")


def _table(array: NDArray[np.generic], options: Options) -> Table:
    entries = as_matrix(options.field, array, "the array")
    numbering = options.numbering
    if numbering is not None:
        entries = numbering[entries]
    return Table(entries, options)


def read_npy(data: bytes, options: Options) -> Table:
    """The matrix of a file."""
    return _table(_array(data), options)


def _members(data: bytes) -> dict[str, bytes]:
    """The content of each ``.npy`` file in an archive."""
    advice = "this is a zip archive, such as .xlsx, and no .npz file: save it as CSV or .npy"
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            if not members or not all(member.filename.endswith(".npy") for member in members):
                raise InputError(advice)
            if sum(member.file_size for member in members) > MAX_BYTES:
                raise LimitError(f"unpacked, it is past the limit of {format_bytes(MAX_BYTES)}")
            return {
                member.filename.removesuffix(".npy"): archive.read(member) for member in members
            }
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError):
        raise InputError(f"it is damaged, or {advice}") from None


def _sparse(members: dict[str, bytes]) -> NDArray[np.generic]:
    """What ``scipy.sparse.save_npz`` wrote. ``load_npz`` would trust its indices."""
    from scipy import sparse

    kinds = _NUMBER_KINDS + _TEXT_KINDS
    # The file decides the type of each part, and SciPy refuses those that do not fit.
    parts: dict[str, NDArray[Any]] = {
        name: _array(data, kinds, is_matrix=False) for name, data in members.items()
    }
    try:
        kind = parts["format"].astype(str).item()
        height, width = parts["shape"].tolist()
        require_shape(height, width)
        if kind in ("csr", "csc", "bsr"):
            build = getattr(sparse, f"{kind}_array")
            matrix = build((parts["data"], parts["indices"], parts["indptr"]), (height, width))
            matrix.check_format(full_check=True)
        elif kind == "coo":
            places = parts["coords"] if "coords" in parts else (parts["row"], parts["col"])
            matrix = sparse.coo_array((parts["data"], tuple(places)), (height, width))
        else:
            matrix = sparse.dia_array((parts["data"], parts["offsets"]), (height, width))
        return np.asarray(matrix.toarray())
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, ArithmeticError):
        raise InputError("this .npz file holds no whole sparse matrix") from None


def _chosen_name(members: dict[str, bytes], options: Options) -> str:
    """The only array; or the only one that is named like generators, or like the wanted half."""
    names = list(members)
    if len(names) > 1:
        names = [name for name in names if labels.names_generators(name) or name in list("xzXZ")]
        names = [name for name in names if name not in ("", "n", "k", "d", "q")]
    if len(names) > 1 and options.half:
        names = [name for name in names if labels.half_named(name) == options.half]
    if len(names) != 1:
        raise InputError(
            f"it holds the arrays {listed([*map(shown, members)])}: save one alone, or for hx and "
            "hz use css:q=Q,hx=FILE,hz=FILE with this file for both"
        )
    return names[0]


def read_npz(data: bytes, options: Options) -> Table:
    """The one matrix of a file, or among several the half of a CSS code that is asked for."""
    members = _members(data)
    if {"format", "shape", "data"} <= members.keys():
        return _table(_sparse(members), options)
    name = _chosen_name(members, options)
    half = labels.half_named(name) if labels.names_generators(name) else ""
    if half and not options.is_plain:
        raise InputError(
            f"{shown(name)} is one half of a CSS code: give both, as in css:q=Q,hx=FILE,hz=FILE"
        )
    if half and options.half not in ("", half):
        options.note(f"its array is named {shown(name)}, but was read as h{options.half}")
    others = [shown(other) for other in members if other != name]
    is_one_of_two_halves = bool(options.half) and len(others) == 1
    if others and not is_one_of_two_halves:
        options.note(
            f"the array {shown(name)} was read, and {listed(others, MOST_NAMED)} passed over"
        )
    return read_npy(members[name], options)
