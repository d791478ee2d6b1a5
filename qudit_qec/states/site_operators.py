"""An error that need not be unitary, on sites of any dimensions, as a product of small matrices."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations, product
from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.symplectic import halves
from qudit_qec.errors import InputError
from qudit_qec.pauli.modular import read_modular
from qudit_qec.pauli.pauli import Pauli, PauliLike, as_pauli
from qudit_qec.pauli.sites import SiteSpace
from qudit_qec.pauli.symbols import vectors_to_rows
from qudit_qec.runtime.arguments import ComplexArray
from qudit_qec.states.amplitudes import Amplitudes


class Factor(NamedTuple):
    """A matrix on some sites, the first of which is its most significant."""

    sites: tuple[int, ...]
    matrix: ComplexArray


@dataclass(frozen=True, eq=False, repr=False)
class SiteOperator:
    """The factors act in their order. With none, it is the identity."""

    label: str
    factors: tuple[Factor, ...] = ()

    def applied(self, raw: Amplitudes) -> Amplitudes:
        """The amplitudes after it. They are not normalized, and may be the very same."""
        for sites, matrix in self.factors:
            raw = raw.like(raw.after_matrix(matrix, sites), raw.environment)
        return raw

    @property
    def size(self) -> float:
        """A bound on the factor by which it can lengthen a vector."""
        return float(np.prod([np.linalg.norm(matrix) for _, matrix in self.factors]))

    def __str__(self) -> str:
        return self.label

    def __repr__(self) -> str:
        return f"<operator {self.label}>"


def pauli_operator(space: SiteSpace, a: Sequence[int], b: Sequence[int]) -> SiteOperator:
    """X(a)Z(b), with one a and one b for each site."""
    pairs = list(enumerate(zip(a, b, strict=True)))
    label = " ".join(space.levels(site).word(*pair) for site, pair in pairs)
    hit = [Factor((site,), space.levels(site).pauli(*pair)) for site, pair in pairs if any(pair)]
    return SiteOperator(label, tuple(hit))


def operator_of_pauli(pauli: PauliLike, space: SiteSpace) -> SiteOperator:
    """A user's Pauli. A string is read over the sites' field if they have one."""
    field = space.field
    if field is not None:
        pauli = as_pauli(pauli, len(space.dims), field.q, "the code")
        a, b = halves(vectors_to_rows(field, pauli.vector))
        coefficient = pauli.coefficient
    elif isinstance(pauli, Pauli):
        raise InputError(
            f"a Pauli is over GF({pauli.q}), and the code's sites are {space}: give its string, "
            "which is then read modulo each site's dimension"
        )
    else:
        a, b, coefficient = read_modular(pauli, space)
    factors = pauli_operator(space, a.tolist(), b.tolist()).factors
    if coefficient != 1:
        factors += (Factor((0,), coefficient * space.levels(0).pauli(0, 0)),)
    return SiteOperator(str(pauli).strip(), factors)


def paulis_up_to(space: SiteSpace, weight: int, sites: Sequence[int]) -> Iterator[SiteOperator]:
    """Every Pauli on at most ``weight`` of these sites, by rising weight."""
    for count in range(weight + 1):
        for support in combinations(sites, count):
            for symbols in product(*(range(1, space.dims[site] ** 2) for site in support)):
                a, b = [0] * len(space.dims), [0] * len(space.dims)
                for site, symbol in zip(support, symbols, strict=True):
                    a[site], b[site] = divmod(symbol, space.dims[site])
                yield pauli_operator(space, a, b)
