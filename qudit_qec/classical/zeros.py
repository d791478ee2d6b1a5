"""Defining sets of cyclic and constacyclic codes."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from qudit_qec.classical.linear import code_length
from qudit_qec.errors import InputError
from qudit_qec.runtime.arguments import whole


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

    def exponent(self, index: Any) -> Any:
        """The z of an index."""
        return index % self.n * self.order + (self.order > 1)

    def index(self, zero: Any) -> int:
        """The index of a z."""
        z = whole(zero, "a zero", None)
        if abs(z) >= max(self.modulus, 2):
            raise InputError(f"zero {z} is out of range: the exponents are 0 to {self.modulus - 1}")
        if z % self.order != (self.order > 1):
            raise InputError(
                f"zero {z} does not fit a constacyclic code of order {self.order}, "
                f"whose zeros are 1 modulo {self.order}"
            )
        return z // self.order % self.n

    def of(self, index: int) -> tuple[int, ...]:
        """The coset of an index, in the order in which Frobenius visits it."""
        members = [index % self.n]
        while (following := self.q * self.exponent(members[-1]) // self.order % self.n) != members[
            0
        ]:
            members.append(following)
        return tuple(members)

    @cached_property
    def all(self) -> tuple[tuple[int, ...], ...]:
        """Every coset, each starting at its least index."""
        seen: set[int] = set()
        found = []
        for index in range(self.n):
            if index not in seen:
                found.append(self.of(index))
                seen.update(found[-1])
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
                while step not in seen:
                    seen.update((step, self.n - step))
                    step = step * self.q % self.n
        return tuple(found)
