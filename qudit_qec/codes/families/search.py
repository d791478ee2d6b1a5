"""Listing the Hermitian cyclic and constacyclic codes of one length."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice, product

from qudit_qec.classical import bounds
from qudit_qec.classical.zeros import Cosets
from qudit_qec.codes.families.cyclic import cyclic_name, hermitian_cosets, opposite
from qudit_qec.display.markup import Rows, Tabular, counted
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import count_of
from qudit_qec.runtime.progress import Progress


@dataclass(frozen=True)
class FoundCode:
    """One code of a search. ``name`` is what `load_code` takes."""

    name: str
    n: int
    k: int
    q: int
    order: int
    zeros: tuple[int, ...]
    bch: int
    hartmann_tzeng: int
    restricted_shift: int
    #: The errors that the best algebraic decoder always corrects.
    radius: int


@dataclass(frozen=True)
class SearchResult(Tabular):
    """The codes found, and whether the search saw every defining set."""

    codes: tuple[FoundCode, ...]
    complete: bool

    def _table(self) -> tuple[str, Rows]:
        rows = [
            (c.name, c.k, c.bch, c.hartmann_tzeng, c.restricted_shift, c.radius) for c in self.codes
        ]
        header = ("code", "k", "BCH", "Hartmann–Tzeng", "restricted shift", "radius")
        title = counted(len(rows), "self-orthogonal code") + " (the first found)" * (
            not self.complete
        )
        return title, [header, *rows] if rows else []


def _defining_sets(q: int, cosets: Cosets, count: int) -> Iterator[frozenset[int]]:
    """The unions of ``count`` cosets that do not meet −q times themselves."""
    mirrored = ((c, cosets.of(opposite(cosets, q, c[0]))) for c in cosets.all)
    pairs = [(coset, mirror) for coset, mirror in mirrored if coset[0] < min(mirror)]
    for chosen in combinations(pairs, count):
        yield from (frozenset().union(*sides) for sides in product(*chosen))


def _equivalents(cosets: Cosets, indices: frozenset[int]) -> Iterator[frozenset[int]]:
    """The defining sets of the same code with its sites permuted by a multiplier."""
    zeros = [cosets.exponent(index) for index in indices]
    for coset in cosets.all:
        factor = cosets.exponent(coset[0])
        if math.gcd(factor, cosets.modulus) == 1:
            yield frozenset(zero * factor % cosets.modulus // cosets.order for zero in zeros)


def _candidates(q: int, n: int) -> Iterator[tuple[Cosets, frozenset[int]]]:
    kinds = [hermitian_cosets(q, n, order) for order in range(1, q + 2) if (q + 1) % order == 0]
    for count in range(1, max(len(cosets.all) for cosets in kinds) // 2 + 1):
        for cosets in kinds:
            yield from ((cosets, indices) for indices in _defining_sets(q, cosets, count))


def _distinct_sets(
    q: int, n: int, limit: int, progress: Progress
) -> tuple[list[tuple[Cosets, frozenset[int]]], bool]:
    """The least defining set of each class, up to ``limit`` of them, and whether that is all."""
    candidates = _candidates(q, n)
    seen: set[tuple[int, frozenset[int]]] = set()
    chosen: list[tuple[Cosets, frozenset[int]]] = []
    progress.start("defining sets", limit)
    for cosets, indices in islice(candidates, limit * budgets.CANDIDATES_PER_CODE):
        if (cosets.order, indices) in seen:
            progress.advance(0)
            continue
        if len(chosen) == limit:
            return chosen, False
        equivalents = set(_equivalents(cosets, indices))
        seen.update((cosets.order, other) for other in equivalents)
        chosen.append((cosets, min(equivalents, key=sorted)))
        progress.advance()
    return chosen, next(candidates, None) is None


def _with_bounds(q: int, cosets: Cosets, indices: frozenset[int], budget: int) -> FoundCode:
    n, zeros = cosets.n, cosets.representatives(indices)
    shift = bounds.restricted_shift_bound(cosets, indices, budget).value
    bch = bounds.bch_bound(cosets, indices).value
    rectangle = bounds.hartmann_tzeng_bound(cosets, indices).value
    name, k = cyclic_name(q, n, zeros, cosets.order), n - 2 * len(indices)
    radius = (max(rectangle, shift) - 1) // 2
    return FoundCode(name, n, k, q, cosets.order, zeros, bch, rectangle, shift, radius)


def search_codes(q: int, n: int, *, limit: int = 500) -> SearchResult:
    """The self-orthogonal defining sets of length n: the least of each class under multipliers.

    Sets with fewer cosets come first, and the search stops after ``limit`` codes.

    >>> [code.name for code in search_codes(q=2, n=13).codes]
    ['cyclic:q=2,n=13,zeros=1', 'constacyclic:q=2,n=13,zeros=1,order=3']
    """
    hermitian_cosets(q, n)
    q, n, limit = int(q), int(n), count_of(limit, "limit")
    with Progress() as progress:
        chosen, complete = _distinct_sets(q, n, limit, progress)
        budget = min(budgets.STAIRCASE_STEPS, budgets.SEARCH_STAIRCASE_STEPS // max(1, len(chosen)))
        found = []
        progress.start("bounds", len(chosen))
        for cosets, indices in chosen:
            found.append(_with_bounds(q, cosets, indices, budget))
            progress.advance()
    found.sort(key=lambda code: (-code.k, -code.radius, code.order, code.zeros))
    return SearchResult(tuple(found), complete)
