"""The errors that a check tries when it cannot try them all.

Uniform draws almost never have the shapes on which decoders go wrong. So up to two thirds of a
sample is *structured*: each such pattern has one of the placements below, and one of the fillings.

- Placements: a burst, at every start and around the ends; both ends; scattered sites; and part of
  a light logical operator or of a stabilizer, with its own values.
- Fillings: any values, pure X, or pure Z; each of them either at random or equal on all sites.
- Erased sites are filled likewise, or some or all of them are left unharmed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.forms import Erased, Symbols
from qudit_qec.codes.sectors import ANY, PHASES, SHIFTS, symbols_of_kind, values_of_kind
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.pauli.patterns import random_patterns
from qudit_qec.pauli.symbols import powers, to_symbols
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.verification.cases import Case

#: Patterns are handed out in batches of about this many symbols. It affects what a seed draws.
_BATCH_SYMBOLS = 1 << 20
#: A case needs no more structured patterns than this for each site: half of them are bursts, so
#: every burst then meets each of the six fillings.
_PER_SITE = 12
#: On short codes it takes this many, so that equal values go through those of a large field.
_FEWEST_WANTED = 1200
#: How many of the first, of the last and of the lightest operators of a list are cut into parts.
_OPERATORS = 8


class _Patterns(NamedTuple):
    """A row for each pattern, and a column for each of its sites. The erased ones come first."""

    sites: IntArray
    values: Symbols


class Sampler:
    """Draws the patterns of one verification."""

    def __init__(self, code: StabilizerCode, rng: np.random.Generator) -> None:
        self._code = code
        self._rng = rng

    def structured_count(self, case: Case, count: int) -> int:
        """How many of a sample of this size are structured."""
        if case.errors + case.erasures == 0:
            return 0
        return min(2 * count // 3, max(_FEWEST_WANTED, _PER_SITE * self._code.n))

    def patterns(self, case: Case, count: int) -> Iterator[tuple[Symbols, Erased]]:
        """So many patterns in batches: the structured ones, and then uniform draws."""
        n, q = self._code.n, self._code.q
        batch = 1 + _BATCH_SYMBOLS // n
        structured = self.structured_count(case, count)
        sites, values = self._structured(case, structured)
        for start in range(0, structured, batch):
            part = sites[start : start + batch]
            errors = np.zeros((len(part), n), np.int64)
            erased = np.zeros((len(part), n), bool)
            np.put_along_axis(errors, part, values[start : start + batch], axis=1)
            np.put_along_axis(erased, part[:, : case.erasures], True, axis=1)
            yield errors, erased
        for start in range(structured, count, batch):
            size = min(batch, count - start)
            limit = values_of_kind(q, case.kind)
            errors, erased = random_patterns(
                n, q, case.errors, case.erasures, size, self._rng, limit
            )
            yield symbols_of_kind(q, case.kind, errors), erased

    def placements(self, case: Case, count: int) -> IntArray:
        """The sites alone of so many patterns, in rows. The erased ones come first."""
        structured = self.structured_count(case, count)
        uniform = self._scattered_sites(case, count - structured)
        return np.vstack([self._structured(case, structured).sites, uniform])

    def _structured(self, case: Case, count: int) -> _Patterns:
        """The placements take turns in this order, so that a short sample has several."""
        turns: list[Callable[[Case, int], _Patterns]] = [
            self._bursts,
            self._parts_of_logicals,
            self._ends,
            self._bursts,
            self._scattered,
            self._parts_of_stabilizers,
            self._bursts,
            self._bursts,
        ]
        shares = dict.fromkeys(turns, 0)
        for position, placement in enumerate(turns):
            shares[placement] += len(range(position, count, len(turns)))
        none = np.zeros((0, case.erasures + case.errors), np.int64)
        parts = [placement(case, share) for placement, share in shares.items() if share]
        sites = np.vstack([none, *(part.sites for part in parts)])
        values = np.vstack([none, *(part.values for part in parts)])

        # Of the erased sites, half the patterns harm all, a quarter some, and a quarter none.
        harmed_share = self._rng.choice([1, 1, 0.5, 0], (count, 1))
        values[:, : case.erasures] *= self._rng.random((count, case.erasures)) < harmed_share
        return _Patterns(sites, values)

    # The placements.

    def _bursts(self, case: Case, count: int) -> _Patterns:
        """A run of erased sites, and a run of errors after it, before it or apart from it."""
        n = self._code.n
        size = case.erasures + case.errors
        at_the_ends = [0, n - size]
        others = self._rng.permutation(np.setdiff1d(np.arange(n), at_the_ends))
        starts = np.resize(np.concatenate([np.unique(at_the_ends), others]), count)
        sites = starts[:, None] + np.arange(size)
        if case.erasures and case.errors:
            follows, precedes = 0, n - size
            apart = self._rng.integers(n - size + 1, size=count)
            gaps = np.choose(self._rng.integers(3, size=count), [follows, precedes, apart])
            sites[:, case.erasures :] += gaps[:, None]
        return self._filled(case, sites % n)

    def _ends(self, case: Case, count: int) -> _Patterns:
        """In turn: a burst that goes round the ends, and both ends with scattered sites."""
        n = self._code.n
        size = case.erasures + case.errors
        keys = self._rng.random((count, n))
        keys[:, [0, -1]] -= 1  # so that they sort first
        sites = np.argsort(keys, axis=1)[:, :size]
        at_the_back = self._rng.integers(size + 1, size=(count // 2, 1))
        sites[1::2] = (np.arange(size) - at_the_back) % n
        return self._filled(case, self._rng.permuted(sites, axis=1))

    def _scattered(self, case: Case, count: int) -> _Patterns:
        return self._filled(case, self._scattered_sites(case, count))

    def _scattered_sites(self, case: Case, count: int) -> IntArray:
        shuffled = np.argsort(self._rng.random((count, self._code.n)), axis=1)
        return shuffled[:, : case.erasures + case.errors]

    def _parts_of_logicals(self, case: Case, count: int) -> _Patterns:
        return self._parts(self._logicals, case, count)

    def _parts_of_stabilizers(self, case: Case, count: int) -> _Patterns:
        return self._parts(self._stabilizers, case, count)

    def _parts(self, operators: Symbols, case: Case, count: int) -> _Patterns:
        """The first sites of each operator, then the last, and then random ones of its powers.

        Half of a logical operator has the syndrome of the other half's inverse, which is the
        nearest that a decoder comes to a wrong answer. An operator that is too light is filled up.
        """
        code = self._code
        operators = _of_kind(code.q, case.kind, operators)
        if len(operators) == 0:
            return self._scattered(case, count)
        visit, which = np.divmod(np.arange(count), len(operators))
        chosen = operators[which]

        keys = self._rng.random(chosen.shape)
        keys[visit == 0] = np.arange(code.n) / code.n
        keys[visit == 1] = np.arange(code.n)[::-1] / code.n
        keys[chosen == 0] += 1  # so that they sort last
        sites = np.argsort(keys, axis=1)[:, : case.erasures + case.errors]

        exponents = np.where(visit < 2, 1, self._rng.integers(1, code.p, count))
        own = powers(code.tableau.field, np.take_along_axis(chosen, sites, 1), exponents[:, None])
        return _Patterns(sites, np.where(own != 0, own, self._filled(case, sites).values))

    # The fillings.

    def _filled(self, case: Case, sites: IntArray) -> _Patterns:
        """Values that are not 0. The fillings take turns, moving on by one after each n rows."""
        q = self._code.q
        kinds = (ANY, SHIFTS, PHASES) if case.kind == ANY else (case.kind,)
        fillings = [(kind, equal) for equal in (False, True) for kind in kinds]
        visit, row = np.divmod(np.arange(len(sites)), self._code.n)
        turn = (row + visit) % len(fillings)

        values = np.zeros(sites.shape, np.int64)
        for number, (kind, equal) in enumerate(fillings):
            rows = np.flatnonzero(turn == number)
            limit = values_of_kind(q, kind)
            if equal:  # no value comes twice before each has come once
                distinct = 1 + self._rng.choice(limit - 1, min(len(rows), limit - 1), replace=False)
                drawn = np.resize(distinct, (len(rows), 1))
            else:
                drawn = self._rng.integers(1, limit, (len(rows), sites.shape[1]))
            values[rows] = symbols_of_kind(q, kind, drawn)
        return _Patterns(sites, values)

    # The operators.

    @cached_property
    def _logicals(self) -> Symbols:
        """The lightest that a search finds, and the first and the last of the logical basis."""
        tableau = self._code.tableau
        light = self._code.distances.light_logicals(tableau)
        registers = _first_and_last(np.arange(len(tableau.form.free)))
        basis = to_symbols(tableau.field, tableau.logicals(registers).rows)
        return np.vstack([light, basis])

    @cached_property
    def _stabilizers(self) -> Symbols:
        """The lightest checks that a search finds, and the first and the last generators."""
        tableau = self._code.tableau
        parts = []
        for sector in tableau.sectors:
            checks = to_symbols(tableau.field, sector.light_rows)
            by_weight = np.argsort(np.count_nonzero(checks, axis=1), kind="stable")
            parts.append(checks[by_weight[:_OPERATORS]])
        parts.append(to_symbols(tableau.field, _first_and_last(tableau.rows)))
        return np.vstack(parts)


def _first_and_last(items: IntArray) -> IntArray:
    if len(items) <= 2 * _OPERATORS:
        return items
    return np.concatenate([items[:_OPERATORS], items[-_OPERATORS:]])


def _of_kind(q: int, kind: str, operators: Symbols) -> Symbols:
    """The X parts or the Z parts of the operators, or all of them; without those that are I."""
    shifts, phases = np.divmod(operators, q)
    parts = {ANY: operators, SHIFTS: shifts * q, PHASES: phases}[kind]
    return parts[parts.any(axis=1)]
