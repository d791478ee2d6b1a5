"""Applying a small dense matrix to some axes of a state."""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from qudit_qec.runtime.arguments import ComplexArray, IntArray
from qudit_qec.runtime.jit import kernel
from qudit_qec.runtime.threads import over_rows

_TILE = 128


@kernel
def _multiply(
    start: int,
    stop: int,
    target: ComplexArray,
    source: ComplexArray,
    matrix: ComplexArray,
    active: IntArray,
    rows: IntArray,
    columns: NDArray[np.uint64],
) -> None:
    """Real and imaginary parts are copied into separate tiles, so that the product vectorizes."""
    size, tile = len(active), min(_TILE, len(columns))
    real, imag = np.empty((size, tile)), np.empty((size, tile))
    out_real, out_imag = np.empty(tile), np.empty(tile)
    tiles = (len(columns) + tile - 1) // tile
    for job in range(start, stop):
        row, places = rows[job // tiles], columns[job % tiles * tile :]
        count = min(tile, len(places))
        for j in range(size):
            block = source[row + active[j] :]
            for t in range(count):
                real[j, t], imag[j, t] = block[places[t]].real, block[places[t]].imag
        for i in range(size):
            for t in range(count):
                out_real[t] = out_imag[t] = 0.0
            for j in range(0, size - 2, 3):
                a, b, c = matrix[i, j], matrix[i, j + 1], matrix[i, j + 2]
                for t in range(count):
                    total = (
                        a * complex(real[j, t], imag[j, t])
                        + b * complex(real[j + 1, t], imag[j + 1, t])
                        + c * complex(real[j + 2, t], imag[j + 2, t])
                    )
                    out_real[t] += total.real
                    out_imag[t] += total.imag
            for j in range(size - size % 3, size):
                a = matrix[i, j]
                for t in range(count):
                    total = a * complex(real[j, t], imag[j, t])
                    out_real[t] += total.real
                    out_imag[t] += total.imag
            block = target[row + active[i] :]
            for t in range(count):
                block[places[t]] = complex(out_real[t], out_imag[t])


@kernel
def _multiply_small(
    start: int,
    stop: int,
    target: ComplexArray,
    source: ComplexArray,
    matrix: ComplexArray,
    active: IntArray,
    rows: IntArray,
    columns: NDArray[np.uint64],
) -> None:
    """The same for one qubit or qutrit, where copying into tiles costs more than it saves."""
    last, tiles = len(active) - 1, (len(columns) + _TILE - 1) // _TILE
    a, b, c = matrix[0, 0], matrix[0, 1], matrix[0, last]
    d, e, f = matrix[1, 0], matrix[1, 1], matrix[1, last]
    g, h, k = matrix[last, 0], matrix[last, 1], matrix[last, last]
    second, third = np.uint64(active[1]), np.uint64(active[last])
    for job in range(start, stop):
        row, first = np.uint64(rows[job // tiles]), job % tiles * _TILE
        for column in columns[first : first + _TILE]:
            i = row + column
            x, y = source[i], source[i + second]
            if last == 1:
                target[i], target[i + second] = a * x + b * y, d * x + e * y
            else:
                z = source[i + third]
                target[i], target[i + second] = a * x + b * y + c * z, d * x + e * y + f * z
                target[i + third] = g * x + h * y + k * z


@lru_cache(maxsize=256)
def _layout(
    dims: tuple[int, ...], axes: tuple[int, ...]
) -> tuple[IntArray, IntArray, NDArray[np.uint64]]:
    """Offsets of the matrix's own indices, and of the other axes as rows and columns."""

    def offsets(chosen: list[int]) -> IntArray:
        total = np.zeros(1, np.int64)
        for axis in chosen:
            total = np.add.outer(total, np.arange(dims[axis]) * math.prod(dims[axis + 1 :])).ravel()
        return total

    high = [axis for axis in range(len(dims)) if axis not in axes]
    low: list[int] = []
    wanted = max(4 * _TILE, math.isqrt(math.prod(dims)))
    while high and math.prod(dims[axis] for axis in low) < wanted:
        low.insert(0, high.pop())
    return offsets(list(axes)), offsets(high), offsets(low).astype(np.uint64)


def apply_matrix(
    vector: ComplexArray, dims: tuple[int, ...], axes: tuple[int, ...], matrix: ComplexArray
) -> ComplexArray:
    """``matrix`` on the given axes, the first being its most significant, of a flat tensor."""
    active, rows, columns = _layout(dims, axes)
    out, jobs = np.empty_like(vector), len(rows) * -(-len(columns) // _TILE)
    multiply = _multiply_small if 2 <= len(active) <= 3 else _multiply
    over_rows(multiply, jobs, len(vector), out, vector, matrix, active, rows, columns)
    return out
