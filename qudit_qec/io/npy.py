"""NumPy's ``.npy`` files. The header is checked first, and nothing is unpickled."""

import io
import math
import warnings

import numpy as np
from numpy.lib import format as npy_format

from qudit_qec.algebra.elements import as_matrix
from qudit_qec.errors import InputError
from qudit_qec.io.reading import Options, Table, require_shape

MAGIC = b"\x93NUMPY"


def read_npy(data: bytes, options: Options) -> Table:
    """The matrix of a file."""
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            old = npy_format.read_magic(stream) == (1, 0)
            read = npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0
            shape, by_columns, dtype = read(stream)
    except Exception:  # numpy raises half a dozen kinds for a damaged header
        raise InputError("the header of this .npy file is damaged") from None
    if dtype.kind not in "biuf":
        raise InputError(f"the array holds {dtype.name} entries: save a plain array of integers")
    if len(shape) not in (1, 2) or min(shape) < 0:
        raise InputError(f"the array has shape {shape}, but must be a matrix")
    require_shape(shape[0] if len(shape) == 2 else 1, shape[-1])
    body, size = data[stream.tell() :], math.prod(shape) * dtype.itemsize
    if len(body) != size:
        raise InputError(
            f"an array of shape {shape} takes {size} bytes, but the file has {len(body)}"
        )
    array = np.frombuffer(body, dtype).reshape(shape, order="F" if by_columns else "C")
    entries, numbering = as_matrix(options.field, array, "the array"), options.numbering
    return Table(entries if numbering is None else numbering[entries], options)
