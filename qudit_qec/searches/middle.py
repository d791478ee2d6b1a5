"""Meeting in the middle: an error is the difference of two that have half its weight.

The light errors are listed by their syndromes, one for each. To decode s, add the syndrome of each
listed error to it, and look that up. Two errors with one syndrome that differ by more than a
stabilizer show a logical operator, so the same listing proves distances.

Among the lightest errors of a syndrome the listing holds the one with the fewest non-zero entries
in (a|b), so X before Y, and then the one with the earliest sites and values. Without its last
site, such an error is again the one that is held. So only those need to be extended.
"""

from __future__ import annotations

import math
import threading
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qudit_qec.algebra.forms import Syndromes, Values
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.progress import slices, stage
from qudit_qec.runtime.threads import over_slices
from qudit_qec.searches.keys import Keys
from qudit_qec.searches.listing_kernels import NO_ERROR, Alphabet, Listing, extend, fill_slots, meet
from qudit_qec.searches.search import Explained, Finding
from qudit_qec.searches.system import System

#: With this many slots for each error, a search meets a free one after a step or two.
_SLOTS_PER_ERROR = 2


class Level(NamedTuple):
    """The listed errors of one weight, the preferred first: ``values[e]`` on ``sites[e]``."""

    sites: IntArray
    values: IntArray


class _Listed(NamedTuple):
    """A listing that is whole up to some weight. It is never changed, so threads can share it."""

    listing: Listing
    #: Entry w is the number of its errors of weight at most w.
    ends: tuple[int, ...]

    @property
    def depth(self) -> int:
        return len(self.ends) - 1

    def numbers(self, weight: int) -> range:
        """Those of the errors of exactly this weight."""
        return range(self.ends[weight - 1] if weight > 0 else 0, self.ends[weight])


def deepest(system: System, errors: int) -> int:
    """The largest weight up to which there are at most so many errors."""
    weight = 0
    while weight < system.n and system.errors_up_to(weight + 1) <= errors:
        weight += 1
    return weight


class Middle:
    """A listing of a system's light errors, which grows as far as it is needed.

    With ``logicals`` it finds the distance, and without them it is a `Search`. One that is not
    ``reused`` for many syndromes lists no more than it must.
    """

    def __init__(
        self, system: System, logicals: IntArray | None = None, *, reused: bool = True
    ) -> None:
        self._system = system
        self._logicals = logicals
        self._reused = reused
        self._growing = threading.Lock()
        identity = Listing(
            atoms=np.zeros((1, 0), np.int32),
            keys=np.zeros(1, np.int64),
            entries=np.zeros(1, np.int16),
            slots=np.array([0, NO_ERROR], np.int32),
        )
        self._listed = _Listed(identity, ends=(1,))

    @cached_property
    def _keys(self) -> Keys:
        return Keys(self._system)

    @cached_property
    def _alphabet(self) -> Alphabet:
        system = self._system
        table = system.table
        if self._logicals is not None:
            table = np.concatenate([table, self._logicals], axis=2)
        return Alphabet(
            packing=self._keys.packing,
            exact=self._keys.exact,
            keys=self._keys.of_single_errors(),
            table=table,
            checks=system.checks,
            digits=system.value_digits,
            entries=system.value_entries,
        )

    # Growing the listing.

    def _children(self, listed: _Listed) -> int:
        """How many errors are tried for the next weight."""
        system = self._system
        parents = listed.numbers(listed.depth)
        if listed.depth == 0:
            return system.n * (system.values - 1)
        last_sites = listed.listing.atoms[parents.start : parents.stop, -1] // system.values
        return int((system.n - 1 - last_sites).sum()) * (system.values - 1)

    def _with_room(self, listed: _Listed, children: int) -> Listing:
        """A copy of the listing that can take the errors of the next weight."""
        old = listed.listing
        count = listed.ends[-1]
        size = min(count + children, self._system.p**self._system.rank)
        grown = Listing(
            atoms=np.zeros((size, listed.depth + 1), np.int32),
            keys=np.zeros(size, np.int64),
            entries=np.zeros(size, np.int16),
            slots=np.full(_SLOTS_PER_ERROR * size, NO_ERROR, np.int32),
        )
        grown.atoms[:count, :-1] = old.atoms[:count]
        grown.keys[:count] = old.keys[:count]
        grown.entries[:count] = old.entries[:count]
        fill_slots(grown.keys, count, grown.slots)
        return grown

    def _try_next_weight(self, store: bool) -> Finding:
        """Go through the errors that are one heavier than the listing, and perhaps add them."""
        listed = self._listed
        children = self._children(listed)
        work = children * budgets.LISTING_AN_ERROR
        listing = self._with_room(listed, children) if store else listed.listing
        parents = listed.numbers(listed.depth)
        count = level = listed.ends[-1]
        child = np.zeros(listed.depth + 1, np.int32)
        met_any = False
        with stage(f"errors of weight {len(child)}", len(parents)) as progress:
            for part in slices(len(parents), work):
                some = parents[part].start, parents[part].stop
                count, other, met = extend(
                    self._alphabet, listing, count, some, level, store, child
                )
                if other != NO_ERROR:
                    return Finding(self._difference(child, listing.atoms[other]), True, work)
                met_any |= met
                progress.advance(len(parents[part]))
        if store:
            self._listed = _Listed(listing, (*listed.ends, count))
        return Finding(None, met_any, work)

    def _up_to(self, depth: int) -> _Listed:
        """The listing, once it is whole to at least this weight."""
        with self._growing:
            while self._listed.depth < depth:
                self._try_next_weight(store=True)
            return self._listed

    def _errors(self, atoms: NDArray[np.int32]) -> Values:
        """Rows of atoms as errors."""
        errors = np.zeros((len(atoms), self._system.n), np.int64)
        for column in atoms.T[::-1]:  # the zeros that fill a row come first, and are overwritten
            sites, values = np.divmod(column, self._system.values)
            errors[np.arange(len(atoms)), sites] = values
        return errors

    def _difference(self, first: NDArray[np.int32], second: NDArray[np.int32]) -> Values:
        system = self._system
        digits = [system.to_digits(self._errors(np.atleast_2d(atoms))) for atoms in (first, second)]
        errors = system.to_values((digits[0] - digits[1]) % system.p)
        return errors if first.ndim == 2 else errors[0]

    def level(self, weight: int) -> Level:
        """The listed errors of exactly this weight."""
        listed = self._up_to(weight)
        numbers = listed.numbers(weight)
        atoms = listed.listing.atoms[numbers.start : numbers.stop, :weight]
        entries = listed.listing.entries[numbers.start : numbers.stop]
        order = np.lexsort((*atoms.T[::-1], entries))
        return Level(*np.divmod(atoms[order].astype(np.int64), self._system.values))

    # Decoding.

    def _pairs(self, listed: _Listed, tried: int, syndromes: Syndromes) -> IntArray:
        """For each syndrome the numbers of two errors whose difference has it, or `NO_ERROR`."""
        pairs = np.full((len(syndromes), 2), NO_ERROR)
        work = len(syndromes) * tried * budgets.LOOKING_UP_A_KEY
        arguments = self._alphabet, listed.listing, tried, syndromes, self._keys.of(syndromes)
        over_slices("decoding", meet, len(syndromes), work, *arguments, pairs)
        return pairs

    def look_up(self, syndromes: Syndromes, depth: int) -> Explained:
        """The listed error of each syndrome, if it has at most this weight.

        A further weight is listed only while a syndrome needs it.
        """
        errors = np.zeros((len(syndromes), self._system.n), np.int64)
        found = np.asarray(~syndromes.any(axis=1))
        weight = 0
        while weight < depth and not found.all():
            listed = self._up_to(weight + 1)
            weight = min(listed.depth, depth)
            rows = np.flatnonzero(~found)
            numbers = self._pairs(listed, 1, syndromes[rows])[:, 0]
            hit = (numbers != NO_ERROR) & (numbers < listed.ends[weight])
            errors[rows[hit]] = self._errors(listed.listing.atoms[numbers[hit]])
            found[rows[hit]] = True
        return Explained(errors, found)

    @cached_property
    def _deepest(self) -> int:
        return deepest(self._system, budgets.TABLE_ERRORS)

    def _stored(self, weight: int) -> int:
        """The weight up to which errors are listed. The more, the fewer need to be tried."""
        return min(weight if self._reused else math.ceil(weight / 2), self._deepest)

    def cost(self, weight: int) -> float:
        stored = self._stored(weight)
        if 2 * stored < weight:
            return math.inf
        cost = self._system.errors_up_to(weight - stored) * budgets.LOOKING_UP_A_KEY
        listing = self._system.errors_up_to(stored) * budgets.LISTING_AN_ERROR
        return cost + (listing // budgets.SYNDROMES_PER_LISTING if self._reused else listing)

    def explain(self, syndromes: Syndromes, weight: int) -> Explained:
        stored = self._stored(weight)
        errors, found = self.look_up(syndromes, stored)
        rows = np.flatnonzero(~found)
        if weight > stored and len(rows) > 0:
            listed = self._up_to(stored)
            pairs = self._pairs(listed, listed.ends[weight - stored], syndromes[rows])
            hit = pairs[:, 0] != NO_ERROR
            first, second = listed.listing.atoms[pairs[hit].T]
            errors[rows[hit]] = self._difference(first, second)
            found[rows[hit]] = True
        return Explained(errors, found)

    # The distance.

    def find_logical(self, weight: int) -> Finding:
        """Errors up to half the weight are listed. For an odd weight the next are only tried."""
        findings = [Finding(None, met_any=False, work=0)]
        while self._listed.depth < weight // 2 and findings[-1].logical is None:
            findings.append(self._try_next_weight(store=True))
        if weight % 2 == 1:
            findings.append(self._try_next_weight(store=False))
        met_any = any(finding.met_any for finding in findings)
        return Finding(findings[-1].logical, met_any, sum(finding.work for finding in findings))


def logical_cost(system: System, weight: int) -> float:
    """What it takes to rule out a weight."""
    if system.errors_up_to(weight // 2) > budgets.DISTANCE_LISTING:
        return math.inf
    return system.errors_up_to(math.ceil(weight / 2)) * budgets.LISTING_AN_ERROR
