"""Sites of any dimensions, and their Paulis: over GF(q), or over the integers modulo d.

Both have X(a)|x⟩ = |x − a⟩. Over GF(q), Z(b)|x⟩ = λ^tr(bx)|x⟩ with λ = exp(2πi/p). Over Z_d,
Z(b)|x⟩ = λ^(bx)|x⟩ with λ = exp(2πi/d). They are the same if the dimension is prime.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from qudit_qec.algebra.field import GF, MAX_Q, Field, prime_factors
from qudit_qec.errors import InputError, LimitError
from qudit_qec.pauli.phases import unit_roots
from qudit_qec.runtime.arguments import ComplexArray, IntArray, whole


class Levels:
    """The arithmetic on the levels of one site."""

    def __init__(self, size: int, modular: bool) -> None:
        self.size = size
        primes = prime_factors(size)
        is_field = len(primes) == 1 and (not modular or primes[0] == size)
        #: GF(size), or None for the integers modulo a size that is not prime.
        self.field: Field | None = GF(size) if is_field else None
        #: The order of λ.
        self.order = primes[0] if is_field else size
        x = np.arange(size)
        field = self.field
        #: Entry (x, a) is x − a.
        self.minus: IntArray = (
            (x[:, None] - x) % size if field is None else field.sub(x[:, None], x)
        )
        #: Entry (b, x) is the exponent of λ in Z(b)|x⟩.
        self.turns: IntArray = np.outer(x, x) % size
        if field is not None:
            self.turns = field.trace(field.mul(x[:, None], x))

    @property
    def is_cyclic(self) -> bool:
        """Whether every X(a) is a power of X(1)."""
        return self.order == self.size

    @property
    def characters(self) -> ComplexArray:
        """Entry (b, x) is the factor in Z(b)|x⟩."""
        return unit_roots(self.order)[self.turns]

    def pauli(self, a: int, b: int) -> ComplexArray:
        """The matrix of X(a)Z(b)."""
        matrix = np.zeros((self.size, self.size), np.complex128)
        matrix[self.minus[:, a], np.arange(self.size)] = unit_roots(self.order)[self.turns[b]]
        return matrix

    def word(self, a: int, b: int) -> str:
        """X(a)Z(b) as it is written."""
        written = ""
        for letter, value in (("X", a), ("Z", b)):
            if value and not self.is_cyclic:
                written += f"{letter}({value})"
            elif value:
                written += letter if value == 1 else f"{letter}^{value}"
        return written or "I"


levels_of = lru_cache(maxsize=16)(Levels)


def site_dimension(size: object, name: str) -> int:
    """The number of levels of a site, which need be no prime power."""
    levels = whole(size, name, 2)
    if levels > MAX_Q:
        raise LimitError(f"{name} = {levels} is past the limit of {MAX_Q} levels")
    return levels


@dataclass(frozen=True)
class SiteSpace:
    """The dimension of each site, and which Paulis they have."""

    dims: tuple[int, ...]
    #: Whether a site of p^m levels has the Paulis of Z_(p^m), and not those of GF(p^m).
    modular: bool = False

    @property
    def size(self) -> int:
        """The number of amplitudes of a state."""
        return math.prod(self.dims)

    @property
    def q(self) -> int | None:
        """The dimension that all sites have, if they have the same."""
        return self.dims[0] if len(set(self.dims)) == 1 else None

    @property
    def field(self) -> Field | None:
        """The field that all sites have, if they do. Then the class `Pauli` serves them."""
        return None if self.q is None else self.levels(0).field

    @property
    def order(self) -> int | None:
        """The order of λ, if all sites have the same dimension."""
        return None if self.q is None else self.levels(0).order

    def levels(self, site: int) -> Levels:
        """The arithmetic of a site."""
        return levels_of(self.dims[site], self.modular)

    def pauli_counts(self, sites: list[int] | None = None) -> list[int]:
        """For each weight, the number of Paulis on all sites or on some."""
        counts = [1]
        for site in range(len(self.dims)) if sites is None else sites:
            others = self.dims[site] ** 2 - 1
            counts = [
                kept + others * hit for kept, hit in zip([*counts, 0], [0, *counts], strict=True)
            ]
        return counts

    def require_q(self, what: str) -> int:
        """`q`, for something that needs equal sites."""
        if self.q is None:
            raise InputError(f"{what} needs sites of one dimension, and these have {self.dims}")
        return self.q

    def __str__(self) -> str:
        """As the subscript of a code's parameters: ``3``, ``Z4`` or ``(2,3)``."""
        ring = "Z" if self.modular and self.field is None else ""
        if self.q is not None:
            return f"{ring}{self.q}"
        return f"{ring}({','.join(map(str, self.dims))})"
