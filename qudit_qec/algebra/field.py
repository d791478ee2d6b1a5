"""GF(q) on plain integer arrays, numbered as galois numbers it under the Conway polynomial.

galois compiles every operation anew for each field in each process. These tables cost
microseconds and leave galois's own field classes untouched.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from qudit_qec.algebra.arithmetic import Tables, add
from qudit_qec.errors import InputError, LimitError
from qudit_qec.runtime.arguments import IntArray, whole
from qudit_qec.runtime.jit import kernel
from qudit_qec.runtime.progress import SLICE_WORK, slices, stage
from qudit_qec.runtime.threads import over_slices

#: The largest field that gets tables.
MAX_TABLE_FIELD = 1 << 20
#: The largest qudit dimension: GF(q²) must have tables.
MAX_Q = 1 << 10
#: The products that BLAS forms in the time of one step of a kernel.
_BLAS_SPEED = 32


def prime_factors(number: int) -> list[int]:
    """The distinct primes that divide ``number``, in increasing order."""
    primes = []
    for divisor in range(2, math.isqrt(number) + 1):
        if number % divisor == 0:
            primes.append(divisor)
            while number % divisor == 0:
                number //= divisor
    return [*primes, number] if number > 1 else primes


def _conway_coefficients(p: int, m: int) -> list[int]:
    """The Conway polynomial, lowest coefficient first."""
    if m == 1:
        proper = [(p - 1) // prime for prime in prime_factors(p - 1)]
        root = next(g for g in range(1, p) if all(pow(g, e, p) != 1 for e in proper))
        return [p - root, 1]
    try:
        # galois.conway_poly reads this table, then spends a second compiling GF(p).
        from galois._databases import ConwayPolyDatabase

        terms = dict(zip(*ConwayPolyDatabase().fetch(p, m), strict=True))
    except (ImportError, AttributeError):
        import galois

        terms = dict(enumerate(galois.conway_poly(p, m).coeffs[::-1].tolist()))
    return [int(terms.get(degree, 0)) for degree in range(m + 1)]


@kernel
def _matmul(
    start: int, stop: int, field: Tables, left: IntArray, logs: NDArray[np.int32], out: IntArray
) -> None:
    """Rows of the product with the matrix that has these logarithms."""
    for i in range(start, stop):
        for k in range(left.shape[1]):
            if left[i, k] == 0:
                continue
            scaled = field.exp[field.log[left[i, k]] :]
            for j in range(logs.shape[1]):
                out[i, j] = add(field, out[i, j], scaled[np.uint32(logs[k, j])])


def plain(array: ArrayLike) -> IntArray:
    """A fresh, writable, C-ordered int64 copy: the one array type that kernels are built for."""
    return np.array(array, dtype=np.int64, order="C")


class Field:
    """GF(q). The base-p digits of an element are its coefficients in the polynomial basis."""

    def __init__(self, p: int, m: int) -> None:
        self.p, self.m = p, m
        self.q: int = p**m
        self.modulus = _conway_coefficients(p, m)
        #: The polynomial basis, highest power first.
        self.basis: IntArray = p ** np.arange(m - 1, -1, -1, dtype=np.int64)
        order = self.q - 1
        powers = self._powers_of_root()
        log = np.full(self.q, 2 * order, np.int32)
        log[powers] = np.arange(order)
        exp = np.zeros(4 * order + 1, np.int32)
        exp[: 2 * order] = np.tile(powers, 2)
        zech = np.zeros(4 * order + 1, np.int32)
        zech[:order] = np.arange(order) - 2 * order
        zech[order : 3 * order] = np.tile(log[powers - powers % p + (powers + 1) % p], 2)
        itself = np.arange(self.q, dtype=np.int32)
        self.tables = Tables(p, order, exp, log, zech, itself, itself)
        #: The root of the Conway polynomial, which is primitive.
        self.root = int(exp[1])

    def _powers_of_root(self) -> IntArray:
        step = np.eye(self.m, k=-1)  # multiplication by the root, on digits
        step[0] = -np.array(self.modulus[-2::-1]) % self.p
        digits = np.eye(self.m)[-1:]
        while len(digits) < self.q - 1:
            digits = np.vstack([digits, digits[: self.q - 1 - len(digits)] @ step % self.p])
            step = step @ step % self.p
        return self.from_digits(digits.astype(np.int64))

    def __repr__(self) -> str:
        return f"GF({self.q})"

    def __reduce__(self) -> tuple[Any, ...]:
        return GF, (self.q,)

    @property
    def prime(self) -> Field:
        """The prime subfield F_p."""
        return GF(self.p)

    def digits(self, a: ArrayLike) -> IntArray:
        """Coordinates in the polynomial basis, highest first, on a new last axis."""
        return np.asarray(a, np.int64)[..., None] // self.basis % self.p

    def from_digits(self, digits: ArrayLike) -> IntArray:
        """The inverse of `digits`."""
        return np.asarray(digits, np.int64) @ self.basis

    def exp(self, exponent: ArrayLike) -> IntArray:
        """Powers of the primitive root."""
        return plain(self.tables.exp[np.asarray(exponent) % (self.q - 1)])

    def add(self, a: Any, b: Any) -> IntArray:
        """a + b, elementwise."""
        t = self.tables
        return plain(t.exp[t.log[a] + t.zech[t.log[b] - t.log[a] + 2 * t.order]])

    def mul(self, a: Any, b: Any) -> IntArray:
        """a·b, elementwise."""
        return plain(self.tables.exp[self.tables.log[a] + self.tables.log[b]])

    def neg(self, a: Any) -> IntArray:
        """−a, elementwise."""
        return self.mul(a, self.p - 1)

    def sub(self, a: Any, b: Any) -> IntArray:
        """a − b, elementwise."""
        return self.add(a, self.neg(b))

    def pow(self, a: Any, exponent: Any) -> IntArray:
        """a^exponent, elementwise, with 0^0 = 1. Negative exponents need non-zero a."""
        logs = self.tables.log[a].astype(np.int64)
        return np.where(np.equal(a, 0), np.equal(exponent, 0), self.exp(logs * exponent))

    def div(self, a: Any, b: Any) -> IntArray:
        """a / b, elementwise, for non-zero b."""
        return self.mul(a, self.pow(b, -1))

    def matmul(self, left: Any, right: Any) -> IntArray:
        """The product of two matrices."""
        if self.m > 1:
            rows, logs = plain(left), self.tables.log[plain(right)]
            out = np.zeros((len(rows), logs.shape[1]), np.int64)
            work = len(rows) * logs.size
            over_slices("matrix product", _matmul, len(rows), work, self.tables, rows, logs, out)
            return out
        rows, factor = np.asarray(left), np.asarray(right, np.float64)  # exact below 2^53
        work = len(rows) * factor.size // _BLAS_SPEED
        if work <= SLICE_WORK:
            return plain(rows.astype(np.float64) @ factor) % self.p
        out = np.empty((len(rows), factor.shape[1]), np.int64)
        with stage("matrix product", len(rows)) as progress:
            for part in slices(len(rows), work):
                out[part] = plain(rows[part].astype(np.float64) @ factor) % self.p
                progress.advance(part.stop - part.start)
        return out

    def evaluate(self, coefficients: Sequence[int], points: IntArray) -> IntArray:
        """A polynomial, lowest coefficient first, at each of the points."""
        values = np.zeros_like(points)
        for coefficient in reversed(coefficients):
            values = self.add(self.mul(values, points), coefficient)
        return values

    def trace(self, a: Any) -> IntArray:
        """tr(a) = a + a^p + … in F_p, elementwise."""
        total = plain(a)
        for i in range(1, self.m):
            total = self.add(total, self.pow(a, self.p**i))
        return total

    @cached_property
    def to_dual(self) -> IntArray:
        """Entry b is the integer whose digits are b's coordinates in the trace-dual basis."""
        return self.from_digits(self.trace(self.mul(np.arange(self.q)[:, None], self.basis)))

    @cached_property
    def from_dual(self) -> IntArray:
        """The inverse of `to_dual`."""
        return plain(np.argsort(self.to_dual))

    def embedding(self, subfield: Field) -> IntArray:
        """Entry a is the image of the subfield's element a, as Conway polynomials fix it.

        >>> GF(16).embedding(GF(4)).tolist()
        [0, 1, 6, 7]
        """
        image = self.exp(plain(subfield.tables.log) * ((self.q - 1) // (subfield.q - 1)))
        image[0] = 0
        return image


@lru_cache(maxsize=64)
def GF(q: int) -> Field:
    """The field with q elements."""
    if q > MAX_TABLE_FIELD:
        raise LimitError(f"GF({q}) is past the limit of {MAX_TABLE_FIELD:,} elements")
    primes = prime_factors(q) if q > 1 else []
    if len(primes) != 1:
        raise InputError(
            f"{q} is not a prime power, so there is no field GF({q}): "
            "take q = p^m, such as 2, 3, 4, 5, 7, 8 or 9"
        )
    return Field(primes[0], round(math.log(q, primes[0])))


def qudit_field(q: Any) -> Field:
    """The field of a q-level system, for a q that a user gave."""
    q = whole(q, "q", None)
    if q > MAX_Q:
        raise LimitError(f"q = {q} is past the limit of {MAX_Q} levels")
    return GF(q)
