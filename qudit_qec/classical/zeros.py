"""Defining sets of cyclic and constacyclic codes."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TypeVar

from qudit_qec.classical.linear import code_length
from qudit_qec.errors import InputError
from qudit_qec.runtime.arguments import IntArray, whole

_Indices = TypeVar("_Indices", int, IntArray)


@dataclass(frozen=True)
class Cosets:
    """The q-cyclotomic cosets for words of length n, shifted with a factor of a given order.

    With δ of order n·order, the possible zeros are δ^z for z = 1 modulo ``order``. They are
    numbered by an *index* i modulo n: z = i if the code is cyclic, and z = 1 + order·i if not.
    """

    q: int
    n: int
    order: int = 1

    def __post_init__(self) -> None:
        code_length(self.n)
        whole(self.order, "order", 1)
        if math.gcd(self.n, self.q) != 1:
            raise InputError(
                f"n must be coprime to q, but n = {self.n} shares a factor with the field size "
                f"{self.q}, so there are no n distinct roots of unity"
            )
        if (self.q - 1) % self.order:
            raise InputError(
                f"order is {self.order}, but must divide {self.q - 1} to be the order of an "
                f"element of GF({self.q})"
            )

    @property
    def modulus(self) -> int:
        """The order of δ."""
        return self.n * self.order

    def exponent(self, index: _Indices) -> _Indices:
        """The z of an index, or of each in an array."""
        if self.order == 1:
            return index % self.n
        return 1 + self.order * (index % self.n)

    def index(self, zero: object) -> int:
        """The index of a z."""
        z = whole(zero, "a zero", None)
        if abs(z) >= max(self.modulus, 2):
            raise InputError(f"zero {z} is out of range: the exponents are 0 to {self.modulus - 1}")
        if self.order > 1 and z % self.order != 1:
            raise InputError(
                f"zero {z} does not fit a constacyclic code of order {self.order}, "
                f"whose zeros are 1 modulo {self.order}"
            )
        return z // self.order % self.n

    def of(self, index: int) -> tuple[int, ...]:
        """The coset of an index, in the order in which Frobenius visits it."""
        first = index % self.n
        members = [first]
        following = self._conjugate(first)
        while following != first:
            members.append(following)
            following = self._conjugate(following)
        return tuple(members)

    def _conjugate(self, index: int) -> int:
        """The index of q·z, for the index of z."""
        return self.q * self.exponent(index) // self.order % self.n

    @cached_property
    def all(self) -> tuple[tuple[int, ...], ...]:
        """Every coset, each starting at its least index."""
        seen: set[int] = set()
        found = []
        for index in range(self.n):
            if index not in seen:
                coset = self.of(index)
                found.append(coset)
                seen.update(coset)
        return tuple(found)

    def closure(self, zeros: Iterable[int] | int) -> frozenset[int]:
        """The indices in the cosets of the given zeros."""
        given = zeros if isinstance(zeros, Iterable) else [zeros]
        return frozenset(member for zero in given for member in self.of(self.index(zero)))

    def representatives(self, indices: frozenset[int]) -> tuple[int, ...]:
        """The least z of each coset within ``indices``."""
        return tuple(self.exponent(coset[0]) for coset in self.all if coset[0] in indices)

    @cached_property
    def steps(self) -> tuple[int, ...]:
        """Steps coprime to n, one from each class under sign and multiplication by q."""
        seen: set[int] = set()
        found = []
        for step in range(1, max(self.n, 2)):
            if step not in seen and math.gcd(step, self.n) == 1:
                found.append(step)
                multiple = step
                while multiple not in seen:
                    seen.update((multiple, self.n - multiple))
                    multiple = multiple * self.q % self.n
        return tuple(found)
