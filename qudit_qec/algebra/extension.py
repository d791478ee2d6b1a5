"""Extensions of a symbol field, where the roots of unity of a cyclic code lie.

Small ones have tables. Larger ones are polynomials packed into one machine word, and past
62 bits into a Python integer, on which the same kernels run interpreted.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudit_qec.algebra import polynomials
from qudit_qec.algebra.arithmetic import Arithmetic, Packed, add, embed, mul
from qudit_qec.algebra.field import GF, MAX_TABLE_FIELD, Field, plain, prime_factors
from qudit_qec.algebra.linear import invert
from qudit_qec.errors import LimitError
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.jit import Function, interpreted, kernel

#: The largest degree of an extension over its symbol field.
MAX_DEGREE = 512

Elements = NDArray[Any]


@kernel
def _products(field: Arithmetic, left: Elements, right: Elements) -> Elements:
    out = np.zeros_like(left)
    for i in range(len(left)):
        out[i] = mul(field, left[i], right[i])
    return out


@kernel
def _combine(field: Arithmetic, symbols: IntArray, rows: Elements) -> Elements:
    out = np.zeros((symbols.shape[0], rows.shape[1]), rows.dtype)
    for i in range(symbols.shape[0]):
        for k in range(symbols.shape[1]):
            if symbols[i, k]:
                factor = embed(field, symbols[i, k])
                for j in range(rows.shape[1]):
                    out[i, j] = add(field, out[i, j], mul(field, factor, rows[k, j]))
    return out


class Extension(ABC):
    """GF(Q^degree) as a vector space over ``base`` = GF(Q)."""

    arithmetic: Arithmetic
    #: The elements whose `coordinates` are the unit vectors.
    basis: Elements
    dtype: Any = np.int64
    #: The time of one multiplication, in units of one with tables.
    cost = 1

    def __init__(self, base: Field, degree: int) -> None:
        self.base, self.degree, self.size = base, degree, base.q**degree

    def __reduce__(self) -> tuple[Any, ...]:
        return extension, (self.base.q, self.degree)

    @abstractmethod
    def coordinates(self, elements: Elements) -> IntArray:
        """Coordinates over the base field, on a new last axis."""

    @abstractmethod
    def roots_of_unity(self, order: int) -> Elements:
        """The powers 1, α, α², … of one fixed element α of the given order."""

    def run(self, function: Function) -> Function:
        """The form of a kernel that can work on this field's elements."""
        return interpreted(function) if self.dtype is object else function

    def array(self, elements: Any) -> Elements:
        """A fresh array of elements, as kernels take it."""
        return np.array(elements, dtype=self.dtype, order="C")

    def from_coordinates(self, rows: IntArray) -> Elements:
        """One element for each row of coordinates."""
        return self.array(self.combine(rows, self.basis[:, None])[:, 0])

    def multiply(self, left: Elements, right: Elements) -> Elements:
        """The elementwise product of two vectors."""
        return self.run(_products)(self.arithmetic, self.array(left), self.array(right))

    def combine(self, symbols: IntArray, rows: Elements) -> Elements:
        """The product of a matrix over the base field with one over the extension."""
        return self.run(_combine)(self.arithmetic, plain(symbols), self.array(rows))


class TableExtension(Extension):
    """An extension that is itself a `Field`; α is a power of its Conway root."""

    def __init__(self, base: Field, degree: int) -> None:
        super().__init__(base, degree)
        self.field = field = GF(self.size)
        self.up = field.embedding(base)
        down = np.full(field.q, -1, np.int32)
        down[self.up] = np.arange(base.q)
        self.arithmetic = field.tables._replace(up=self.up.astype(np.int32), down=down)
        self.basis = field.exp(np.arange(degree))
        basis = field.mul(self.basis[:, None], self.up[base.basis])
        self._to_coordinates = invert(field.prime, field.digits(basis.ravel()))

    def coordinates(self, elements: Elements) -> IntArray:
        digits = self.field.digits(elements) @ self._to_coordinates % self.base.p
        return self.base.from_digits(digits.reshape(*elements.shape, self.degree, self.base.m))

    def roots_of_unity(self, order: int) -> Elements:
        return self.field.exp(np.arange(order) * ((self.size - 1) // order))


class _Unbounded:
    """The arithmetic of a `PolynomialExtension` on Python integers."""

    def __init__(self, owner: PolynomialExtension) -> None:
        self.p, self._base, self._modulus = owner.base.p, owner.base, owner.modulus
        self._word = np.dtype(f"<u{owner.bits // 8}")
        self._bytes = owner.degree * self._word.itemsize

    def unpack(self, a: int) -> IntArray:
        return plain(np.frombuffer(a.to_bytes(self._bytes, "little"), self._word))

    def pack(self, coefficients: IntArray) -> int:
        return int.from_bytes(coefficients.astype(self._word).tobytes(), "little")

    def add(self, a: int, b: int) -> int:
        if self.p == 2 or not (a and b):
            return a ^ b
        return self.pack(self._base.add(self.unpack(a), self.unpack(b)))

    def mul(self, a: int, b: int) -> int:
        if a <= 1 or b <= 1:
            return a * b
        factors = self.unpack(a), self.unpack(b)
        return self.pack(polynomials.product_modulo(self._base.tables, *factors, self._modulus))

    def inverse(self, a: int) -> int:
        tables = self._base.tables
        return self.pack(polynomials.inverse_modulo(tables, self.unpack(a), self._modulus))

    def embed(self, a: int) -> int:
        return int(a)

    def restrict(self, a: int) -> int:
        return a if a < self._base.q else -1


class PolynomialExtension(Extension):
    """GF(Q)[x] modulo a fixed irreducible polynomial, for fields too large for tables."""

    def __init__(self, base: Field, degree: int) -> None:
        super().__init__(base, degree)
        self.modulus = polynomials.irreducible_polynomial(base.q, degree)
        self.bits = (base.q - 1).bit_length()
        self.cost = degree**2
        if self.bits * degree <= 62:
            overflow = self._pack(base.mul(np.arange(base.q)[:, None], base.neg(self.modulus[:-1])))
            self.arithmetic = Packed(
                base.p, self.size - 1, base.tables, self.bits, degree, overflow
            )
        else:
            self.bits, self.dtype = (8 if self.bits <= 8 else 32), object
            self.cost += 3000
            self.arithmetic = _Unbounded(self)
        self.basis = self._pack(np.eye(degree, dtype=np.int64))

    def _pack(self, rows: IntArray) -> Elements:
        if self.dtype is object:
            return self.array([self.arithmetic.pack(row) for row in rows])
        return self.array(rows @ (1 << self.bits * np.arange(self.degree)))

    def coordinates(self, elements: Elements) -> IntArray:
        if self.dtype is object:
            rows = [self.arithmetic.unpack(element) for element in elements.ravel()]
            return plain(rows).reshape(*elements.shape, self.degree)
        shifted = elements[..., None] >> self.bits * np.arange(self.degree)
        return plain(shifted & ((1 << self.bits) - 1))

    def roots_of_unity(self, order: int) -> Elements:
        tables, stream = self.base.tables, np.random.RandomState(0)
        one = np.eye(1, self.degree, dtype=np.int64)[0]

        def raised(a: IntArray, exponent: int) -> IntArray:
            return polynomials.power_modulo(tables, a, exponent, self.modulus)

        while True:
            candidate = stream.randint(self.base.q, size=self.degree, dtype=np.int64)
            root = raised(candidate, (self.size - 1) // order)
            lower = (raised(root, order // prime) for prime in prime_factors(order))
            if root.any() and not any(np.array_equal(value, one) for value in lower):
                break
        powers = [one]
        for _ in range(order - 1):
            powers.append(polynomials.product_modulo(tables, powers[-1], root, self.modulus))
        return self._pack(np.array(powers))


@lru_cache(maxsize=32)
def extension(q: int, degree: int) -> Extension:
    """GF(q^degree) over GF(q)."""
    if degree > MAX_DEGREE:
        raise LimitError(
            f"the roots of unity lie in GF({q}^{degree}), past the limit of degree {MAX_DEGREE}"
        )
    kind = TableExtension if q**degree <= MAX_TABLE_FIELD else PolynomialExtension
    return kind(GF(q), degree)


def table_extension(q: int, degree: int) -> TableExtension:
    """GF(q^degree) over GF(q), for uses that need its tables."""
    if degree > 20 or q**degree > MAX_TABLE_FIELD:
        raise LimitError(f"GF({q}^{degree}) is past the limit of {MAX_TABLE_FIELD:,} elements")
    found = extension(q, degree)
    assert isinstance(found, TableExtension)
    return found


def multiplicative_order(q: int, modulus: int) -> int:
    """The least r with q^r = 1 modulo ``modulus``, for coprime arguments."""
    return next(r for r in range(1, modulus + 1) if pow(q, r, modulus) == 1 % modulus)
