"""Weight enumerators, by listing the stabilizer and by the MacWilliams identity."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from qudit_qec.algebra.field import Field
from qudit_qec.errors import LimitError
from qudit_qec.pauli.symbols import all_words, to_symbols
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.jit import kernel, popcount
from qudit_qec.runtime.threads import over_slices

_BLOCK = 1024


def _shape(field: Field, rows: IntArray) -> tuple[int, int]:
    """The 64-bit words that cover the sites, and the bits of a symbol."""
    return -(-rows.shape[1] // (128 * field.m)), (field.q**2 - 1).bit_length()


def can_list(field: Field, rows: IntArray) -> bool:
    """Whether the span of the rows is small enough to list."""
    words, bits = _shape(field, rows)
    size: int = field.p ** len(rows)
    return size * words * bits <= budgets.STABILIZER_LISTING or size <= budgets.ALWAYS_LISTED


def _bit_planes(field: Field, rows: IntArray) -> NDArray[np.uint64]:
    """The span of the rows: entry (word, bit, element) has that bit of 64 sites' symbols."""
    words, bits = _shape(field, rows)
    size, step = field.p ** len(rows), 1 + (1 << 20) // rows.shape[1]
    planes = np.zeros((words, bits, size), np.uint64)
    for start in range(0, size, step):
        vectors = field.prime.matmul(all_words(field.p, len(rows), start, start + step), rows)
        symbols = to_symbols(field, vectors)
        padded = np.zeros((len(symbols), 64 * words), np.uint8)
        for bit in range(bits):
            padded[:, : symbols.shape[1]] = symbols >> bit & 1
            planes[:, bit, start : start + step] = np.packbits(padded, axis=1).view(np.uint64).T
    return planes


@kernel
def _count_differences(
    start: int, stop: int, left: NDArray[np.uint64], right: NDArray[np.uint64], n: int
) -> IntArray:
    """For each w, the pairs of elements that differ on w sites. Four tallies avoid stalls."""
    counts = np.zeros((4, n + 1), np.int64)
    differing, weights = np.zeros(_BLOCK, np.uint64), np.zeros(_BLOCK, np.uint64)
    for first in range(0, right.shape[2], _BLOCK):
        size = min(_BLOCK, right.shape[2] - first)
        for element in range(start, stop):
            for word in range(right.shape[0]):
                for bit in range(right.shape[1]):
                    mine, theirs = left[word, bit, element], right[word, bit, first:]
                    for j in range(size):
                        differing[j] |= mine ^ theirs[j]
                for j in range(size):
                    weights[j] += np.uint64(popcount(differing[j]))
                    differing[j] = 0
            for j in range(size):
                counts[j & 3, weights[j]] += 1
                weights[j] = 0
    return counts


def weight_enumerator(field: Field, rows: IntArray) -> tuple[int, ...]:
    """A_w: the elements of weight w in the F_p-span of independent rows.

    Every element is once the difference of one from each half of the span.
    """
    if not can_list(field, rows):
        raise LimitError(
            f"the stabilizer has {field.p}^{len(rows)} elements, too many to list: "
            "distance_bounds() still gives what can be proven"
        )
    n, middle = rows.shape[1] // (2 * field.m), len(rows) // 2
    left, right = _bit_planes(field, rows[:middle]), _bit_planes(field, rows[middle:])
    work = field.p ** len(rows) * left.shape[0]
    parts = over_slices("stabilizers", _count_differences, left.shape[2], work, left, right, n)
    return tuple(np.sum(parts, axis=(0, 1)).tolist())


def macwilliams(counts: tuple[int, ...], q: int, most: int | None = None) -> tuple[int, ...]:
    """The enumerator of the orthogonal space, up to weight ``most``, in exact integers."""
    n, size = len(counts) - 1, q * q
    totals = [0] * (1 + (n if most is None else min(most, n)))
    for weight, count in enumerate(counts):
        before, krawtchouk = 0, count
        for j in range(len(totals) if count else 0):
            totals[j] += krawtchouk
            slope = (size - 1) * (n - j) + j - size * weight
            following = (slope * krawtchouk - (size - 1) * (n - j + 1) * before) // (j + 1)
            before, krawtchouk = krawtchouk, following
    return tuple(total // sum(counts) for total in totals)
