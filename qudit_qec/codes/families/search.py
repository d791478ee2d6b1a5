"""Listing the Hermitian cyclic and constacyclic codes of one length."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, islice, product
from typing import NamedTuple

from qudit_qec.classical import bounds
from qudit_qec.classical.zeros import Cosets
from qudit_qec.codes.families.cyclic import cyclic_name, hermitian_cosets, opposite
from qudit_qec.display.markup import Rows, Tabular, counted
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import count_of
from qudit_qec.runtime.progress import Progress


@dataclass(frozen=True)
class FoundCode:
    """One cyclic or constacyclic code that `search_codes` found, with the bounds of Section 5.

    Attributes:
        name: The name that `load_code` takes.
        n: The number of sites.
        k: The number of logical qudits.
        q: The number of levels of a site.
        order: 1 for a cyclic code, and otherwise the order of the constacyclic code's constant.
        zeros: One zero from each coset of the defining set.
        bch: The BCH bound on the classical code's distance.
        hartmann_tzeng: The Hartmann–Tzeng bound.
        restricted_shift: The best restricted shift bound that was found within the budget.
        radius: The number of errors that the best algebraic decoder always corrects.

    Examples:
        >>> import qudit_qec as qq
        >>> found = qq.search_codes(q=2, n=5).codes[0]
        >>> found.name, found.k, found.radius
        ('cyclic:q=2,n=5,zeros=1', 1, 1)
    """

    name: str
    n: int
    k: int
    q: int
    order: int
    zeros: tuple[int, ...]
    bch: int
    hartmann_tzeng: int
    restricted_shift: int
    radius: int


@dataclass(frozen=True)
class SearchResult(Tabular):
    """What `search_codes` returns. It prints as a table.

    Attributes:
        codes: The codes found: the largest k first, and for each k the largest radius first.
        complete: Whether the search saw every defining set.

    Examples:
        >>> import qudit_qec as qq
        >>> qq.search_codes(q=2, n=13).complete
        True
        >>> cut_short = qq.search_codes(q=2, n=13, limit=1)
        >>> len(cut_short.codes), cut_short.complete
        (1, False)
    """

    codes: tuple[FoundCode, ...]
    complete: bool

    def _table(self) -> tuple[str, Rows]:
        rows = [
            (c.name, c.k, c.bch, c.hartmann_tzeng, c.restricted_shift, c.radius) for c in self.codes
        ]
        header = ("code", "k", "BCH", "Hartmann–Tzeng", "restricted shift", "radius")
        title = counted(len(rows), "self-orthogonal code")
        if not self.complete:
            title += " (the first found)"
        if not rows:
            return title, []
        return title, [header, *rows]


class _DefiningSet(NamedTuple):
    """The zeros of a code, as indices among the roots that ``cosets`` divides up."""

    cosets: Cosets
    indices: frozenset[int]


def _defining_sets(q: int, cosets: Cosets, count: int) -> Iterator[frozenset[int]]:
    """The unions of ``count`` cosets that do not meet −q times themselves."""
    # Such a union takes at most one of a coset and its mirror image, and none that is its own.
    pairs = []
    for coset in cosets.all:
        mirror = cosets.of(opposite(cosets, q, coset[0]))
        if coset[0] < min(mirror):
            pairs.append((coset, mirror))
    for chosen in combinations(pairs, count):
        for sides in product(*chosen):
            yield frozenset().union(*sides)


def _equivalents(cosets: Cosets, indices: frozenset[int]) -> Iterator[frozenset[int]]:
    """The defining sets of the same code with its sites permuted by a multiplier."""
    zeros = [cosets.exponent(index) for index in indices]
    for coset in cosets.all:
        factor = cosets.exponent(coset[0])
        if math.gcd(factor, cosets.modulus) == 1:
            yield frozenset(zero * factor % cosets.modulus // cosets.order for zero in zeros)


def _candidates(q: int, n: int) -> Iterator[_DefiningSet]:
    """The self-orthogonal defining sets of every order, those with fewer cosets first."""
    kinds = [hermitian_cosets(q, n, order) for order in range(1, q + 2) if (q + 1) % order == 0]
    for count in range(1, max(len(cosets.all) for cosets in kinds) // 2 + 1):
        for cosets in kinds:
            for indices in _defining_sets(q, cosets, count):
                yield _DefiningSet(cosets, indices)


def _distinct_sets(
    q: int, n: int, limit: int, progress: Progress
) -> tuple[list[_DefiningSet], bool]:
    """The least defining set of each class, up to ``limit`` of them, and whether that is all."""
    candidates = _candidates(q, n)
    seen: set[tuple[int, frozenset[int]]] = set()
    chosen: list[_DefiningSet] = []
    progress.start("defining sets", limit)
    for cosets, indices in islice(candidates, limit * budgets.CANDIDATES_PER_CODE):
        if (cosets.order, indices) in seen:
            progress.advance(0)
            continue
        if len(chosen) == limit:
            return chosen, False
        equivalents = set(_equivalents(cosets, indices))
        seen.update((cosets.order, other) for other in equivalents)
        chosen.append(_DefiningSet(cosets, min(equivalents, key=sorted)))
        progress.advance()
    exhausted = next(candidates, None) is None
    return chosen, exhausted


def _with_bounds(q: int, cosets: Cosets, indices: frozenset[int], budget: int) -> FoundCode:
    zeros = cosets.representatives(indices)
    shift = bounds.restricted_shift_bound(cosets, indices, budget).value
    bch = bounds.bch_bound(cosets, indices).value
    rectangle = bounds.hartmann_tzeng_bound(cosets, indices).value
    return FoundCode(
        name=cyclic_name(q, cosets.n, zeros, cosets.order),
        n=cosets.n,
        k=cosets.n - 2 * len(indices),
        q=q,
        order=cosets.order,
        zeros=zeros,
        bch=bch,
        hartmann_tzeng=rectangle,
        restricted_shift=shift,
        radius=(max(rectangle, shift) - 1) // 2,
    )


def search_codes(q: int, n: int, *, limit: int = 500) -> SearchResult:
    """List the Hermitian cyclic and constacyclic codes of one length (Section 5).

    A defining set Z gives a code if it does not meet −qZ. Sets that differ by a multiplier give
    the same code with its sites permuted, so only the least of them is listed. The search tries
    sets with fewer cosets first.

    Args:
        q: The number of levels of a site.
        n: The number of sites, coprime to q.
        limit: The search stops after this many codes.

    Returns:
        The codes with their bounds, and whether those are all.

    Raises:
        InputError: If q is no prime power, n is not coprime to it, or ``limit`` is below 1.
        LimitError: If n is past the limit on a code's length.

    Examples:
        >>> import qudit_qec as qq
        >>> [code.name for code in qq.search_codes(q=2, n=13).codes]
        ['cyclic:q=2,n=13,zeros=1', 'constacyclic:q=2,n=13,zeros=1,order=3']
    """
    hermitian_cosets(q, n)
    q, n = int(q), int(n)
    limit = count_of(limit, "limit")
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
