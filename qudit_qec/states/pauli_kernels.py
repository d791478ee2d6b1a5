"""Kernels that move amplitudes along a Pauli.

An index is split into a row and a column. Columns have a small table of offsets and phases,
and each row adds one offset and one phase, so nothing of the size of the state is built.

``move`` is a Pauli's (a|b) over F_p. ``env`` is the dimension of whatever trails the
registers. With a ``pivot`` register, `gather` sums all powers of the Pauli onto the slice
where that register is 0, and `scatter` is its adjoint. With pivot −1 it applies the Pauli.
With pivot 0 that slice is the front of the longer vector, so both may work in place.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from qudit_qec.runtime.arguments import ComplexArray, IntArray, RealArray
from qudit_qec.runtime.jit import helper, kernel, prefetch

_ROW = 512


@helper
def row_width(p: int, env: int, size: int) -> int:
    """The columns in a row: enough to hide the work for each row, and few enough for the cache."""
    width = env
    while width < size and width < _ROW and width * width < 4 * size:
        width *= p
    return width


@helper
def _columns(
    move: IntArray, pivot: int, env: int, width: int, roots: ComplexArray
) -> tuple[NDArray[np.uint64], ComplexArray]:
    p, registers = len(roots), len(move) // 2
    terms = p if pivot >= 0 else 1
    offsets, phases = np.empty((terms, width), np.uint64), np.empty((terms, width), np.complex128)
    for term in range(terms):
        power, size, stride, j = term + (pivot < 0), env, env, registers - 1
        for i in range(env):
            offsets[term, i], phases[term, i] = i, 1
        while size < width:
            if j != pivot:
                for digit in range(p - 1, -1, -1):
                    source = (digit + power * move[j]) % p
                    phase = roots[power * move[registers + j] * source % p]
                    for i in range(size):
                        offsets[term, digit * size + i] = offsets[term, i] + np.uint64(
                            source * stride
                        )
                        phases[term, digit * size + i] = phases[term, i] * phase
                size *= p
            stride, j = stride * p, j - 1
    return offsets, phases


@helper
def row_start(
    move: IntArray, pivot: int, env: int, width: int, p: int, row: int, power: int
) -> tuple[int, int]:
    """Where a row's amplitudes come from under a power of the Pauli, and the exponent of λ."""
    registers, size, stride, offset, exponent = len(move) // 2, env, env, 0, 0
    for j in range(registers - 1, -1, -1):
        if j != pivot and size < width:
            size *= p
        else:
            source = power * move[j]
            if j != pivot:
                source, row = source + row, row // p
            source %= p
            offset, exponent = offset + source * stride, exponent + move[registers + j] * source
        stride *= p
    return offset + row * stride, power * exponent % p


@helper
def _move_on(
    starts: IntArray, term: int, move: IntArray, pivot: int, env: int, width: int, p: int, row: int
) -> np.uint64:
    """Store a term's `row_start` for ``row``, and return its offset.

    A row is read in scrambled order, which the processor cannot foresee. So each kernel keeps
    one row ahead and prefetches it, which doubles the speed on states larger than the cache.
    """
    starts[term, 0], starts[term, 1] = row_start(
        move, pivot, env, width, p, row, term + (pivot < 0)
    )
    return np.uint64(starts[term, 0])


@helper
def _first_starts(move: IntArray, pivot: int, env: int, width: int, p: int, row: int) -> IntArray:
    starts = np.empty((p if pivot >= 0 else 1, 2), np.int64)
    for term in range(len(starts)):
        _move_on(starts, term, move, pivot, env, width, p, row)
    return starts


@helper
def _scaled(scale: float, value: complex) -> complex:
    """A real multiple. numba would make the scale complex, and multiply four times."""
    return complex(scale * value.real, scale * value.imag)


@helper
def _turned(p: int, phase: complex, value: complex) -> complex:
    return _scaled(phase.real, value) if p == 2 else phase * value


@helper
def squared_norm(values: ComplexArray) -> float:
    """Σ |v|²."""
    total = 0.0
    for i in range(len(values)):
        total += values[i].real * values[i].real + values[i].imag * values[i].imag
    return total


@kernel
def gather(
    start: int,
    stop: int,
    target: ComplexArray,
    source: ComplexArray,
    move: IntArray,
    pivot: int,
    env: int,
    width: int,
    factors: ComplexArray,
    roots: ComplexArray,
    norms: RealArray,
) -> None:
    """target = Σ_t factors[t] · (X(a)Z(b) to its t-th term) source; ``norms`` may be empty."""
    offsets, phases = _columns(move, pivot, env, width, roots)
    p, scale = len(roots), factors[0].real
    starts = _first_starts(move, pivot, env, width, p, start)
    for row in range(start, stop):
        out, total = target[row * width : (row + 1) * width], 0.0
        still, still_ahead = source[starts[0, 0] :], np.uint64(0)
        if pivot >= 0:  # the power 0 has no phases, and is added along with the power 1
            still_ahead = _move_on(starts, 0, move, pivot, env, width, p, row + 1)
        for term in range(pivot >= 0, len(factors)):
            block, factor = source[starts[term, 0] :], factors[term] * roots[starts[term, 1]]
            ahead, total = _move_on(starts, term, move, pivot, env, width, p, row + 1), 0.0
            for i in range(width):
                prefetch(source, ahead + offsets[term, i])
                value = factor * _turned(p, phases[term, i], block[offsets[term, i]])
                if term == 1:
                    prefetch(source, still_ahead + offsets[0, i])
                    value += _scaled(scale, still[offsets[0, i]])
                elif term:
                    value += out[i]
                out[i] = value
                total += value.real * value.real + value.imag * value.imag
        if len(norms):
            norms[row] = total


@kernel
def scatter(
    start: int,
    stop: int,
    target: ComplexArray,
    source: ComplexArray,
    move: IntArray,
    pivot: int,
    env: int,
    width: int,
    factors: ComplexArray,
    roots: ComplexArray,
) -> None:
    """The adjoint of `gather` with a pivot. It writes every amplitude of ``target`` once."""
    offsets, phases = _columns(move, pivot, env, width, roots)
    starts = _first_starts(move, pivot, env, width, len(roots), start)
    for row in range(start, stop):
        values = source[row * width : (row + 1) * width]
        for term in range(len(factors) - 1, -1, -1):  # the power 0 may overwrite the source
            block, factor = target[starts[term, 0] :], factors[term] * roots[starts[term, 1]]
            ahead = _move_on(starts, term, move, pivot, env, width, len(roots), row + 1)
            for i in range(width):
                prefetch(target, ahead + offsets[term, i])
                if term:
                    turned = _turned(len(roots), phases[term, i], factor)
                    block[offsets[term, i]] = turned.conjugate() * values[i]
                else:
                    block[offsets[0, i]] = _scaled(factor.real, values[i])


@kernel
def row_norms(start: int, stop: int, source: ComplexArray, norms: RealArray) -> None:
    """The squared norm of each of ``len(norms)`` equal rows."""
    width = len(source) // len(norms)
    for row in range(start, stop):
        norms[row] = squared_norm(source[row * width : (row + 1) * width])


@kernel
def overlaps(start: int, stop: int, bra: ComplexArray, ket: ComplexArray) -> ComplexArray:
    """⟨bra|ket⟩ for each index of the factor that only ``ket`` has, over some of bra's entries."""
    extra = len(ket) // len(bra)
    totals = np.zeros(extra, np.complex128)
    for first in range(start, stop, 4096):  # partial sums keep the rounding error small
        left, right = bra[first : min(first + 4096, stop)], ket[first * extra :]
        for e in range(extra):
            total = 0j
            for i in range(len(left)):
                total += left[i].conjugate() * right[np.uint64(i * extra + e)]
            totals[e] += total
    return totals
