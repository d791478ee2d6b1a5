"""The decoder that answers with the lightest error, for any code.

Light errors are looked up in a listing. Heavier ones are searched for, up to half the distance or
as far as `reach.py` affords. The searches are in `searches/`.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, cached_property

import numpy as np

from qudit_qec.algebra.field import plain
from qudit_qec.algebra.forms import Erased, Syndromes, Values
from qudit_qec.classical.decoders import radius_of, replaced_methods
from qudit_qec.codes.sectors import ANY, Sector
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding import reach
from qudit_qec.decoding.by_sector import SectorDecoder
from qudit_qec.decoding.erasures import fill_erased, first_fitting
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import BoolArray, IntArray
from qudit_qec.runtime.progress import stage
from qudit_qec.runtime.threads import over_slices
from qudit_qec.searches.clusters import Clusters
from qudit_qec.searches.listing_kernels import NO_ERROR
from qudit_qec.searches.middle import Middle, deepest
from qudit_qec.searches.search import Explained, Search

#: What trying one site of a listed error counts for, when a batch is shared out among threads
#: and slices. It changes no result.
_STEPS_PER_LISTED_SITE = 8


def _sector_distance(code: StabilizerCode, sector: Sector) -> int:
    """The designed distance in one sector: the proven one, unless the search costs too much."""
    proven = code.distance_bounds().lower
    if sector.kind != ANY and code.k > 0:
        proven = max(proven, code.distance_bounds(kind=sector.kind).lower)
    # 2t + 2 is the largest distance whose radius is t.
    return min(proven, 2 * reach.affordable_weight(sector.system, radius_of(proven)) + 2)


def table_distance(code: StabilizerCode) -> int:
    """The designed distance of the table."""
    return min(_sector_distance(code, sector) for sector in code.tableau.sectors)


def table_reaches(code: StabilizerCode, radius: int) -> bool:
    """Whether the table has at least this radius. It often tells without finding the distance."""
    if 2 * radius > code.n - code.k:  # the Singleton bound
        return False
    for sector in code.tableau.sectors:
        if reach.affordable_weight(sector.system, radius) < radius:
            return False
    return code.distances.proven_beyond(code.tableau, 2 * radius) is not None


def table_is_complete(code: StabilizerCode) -> bool:
    """Whether the table answers every syndrome."""
    return all(reach.is_complete(sector.system) for sector in code.tableau.sectors)


class _SectorTable:
    """The lightest error of one sector, counting erased sites as free."""

    def __init__(self, sector: Sector, designed_distance: int) -> None:
        self.sector = sector
        self.designed_distance = designed_distance
        system = self._system = sector.system
        self._listing = Middle(system)
        self._level = cache(self._listing.level)
        self._is_complete = reach.is_complete(system)

        #: The weight up to which errors are listed, whether or not they are guaranteed.
        self._depth = deepest(system, budgets.TABLE_EXTRA_ERRORS)
        if reach.has_few_syndromes(system) and not reach.has_small_cosets(system):
            self._depth = system.n
        #: The weight up to which they are searched for, where that is more.
        self._searched = self._most_errors(erasures=0)

    @cached_property
    def _search(self) -> Search:
        return reach.cheapest(reach.searches_of(self._system, self._listing), self._searched)

    def _most_errors(self, erasures: int) -> int:
        """The errors that are looked for beside so many erased sites."""
        if self._is_complete:
            return self._system.n - erasures
        return radius_of(self.designed_distance - erasures)

    def search_cost(self, erasures: int) -> int:
        """Roughly the table operations of the search for one syndrome, if it needs one."""
        weight = self._most_errors(erasures)
        if weight <= self._depth:
            return 0
        search = self._search
        if erasures > 0:
            listing = Middle(self._system, reused=False)
            search = reach.cheapest(reach.searches_of(self._system, listing), weight)
        cost = int(search.cost(weight))
        return min(cost, budgets.USUAL_CLUSTERS) if isinstance(search, Clusters) else cost

    def solve(self, syndromes: Syndromes, erased: Erased) -> Explained:
        if not erased.any():
            return self._without_erasures(syndromes)
        erased = np.broadcast_to(erased, (len(syndromes), self._system.n))
        errors = np.zeros(erased.shape, np.int64)
        found = np.zeros(len(erased), bool)
        lossy = erased.any(axis=1)
        errors[lossy], found[lossy] = self._with_erasures(plain(syndromes[lossy]), erased[lossy])
        errors[~lossy], found[~lossy] = self._without_erasures(syndromes[~lossy])
        return Explained(errors, found)

    def _without_erasures(self, syndromes: Syndromes) -> Explained:
        errors, found = self._listing.look_up(syndromes, self._depth)
        rows = np.flatnonzero(~found)
        if self._searched > self._depth and len(rows) > 0:
            errors[rows], found[rows] = self._search.explain(syndromes[rows], self._searched)
        return Explained(errors, found)

    def _with_erasures(self, syndromes: Syndromes, erased: Erased) -> Explained:
        """First the part off the erased sites, which must leave what they can explain."""
        errors, found = self._on_erased(syndromes, erased)
        rows = np.flatnonzero(~found)
        if len(rows) > 0:
            outside, found[rows] = self._off_erased(syndromes[rows], erased[rows])
            rest = (syndromes[rows] - self._system.syndromes(outside)) % self._system.p
            errors[rows] = outside + self._on_erased(rest, erased[rows]).errors  # on other sites
        return Explained(errors, found)

    def _off_erased(self, syndromes: Syndromes, erased: Erased) -> Explained:
        """The first listed error that will do, and failing that the result of a search.

        That error avoids the erased sites: else its part off them would have come earlier.
        """
        errors = np.zeros(erased.shape, np.int64)
        found = np.zeros(len(erased), bool)
        for weight in range(1, self._depth + 1):
            rows = np.flatnonzero(~found)
            if len(rows) == 0:
                break
            level = self._level(weight)
            numbers = np.full(len(rows), NO_ERROR)
            steps = self._elimination_steps(erased, more_sites=self._system.n)
            steps += _STEPS_PER_LISTED_SITE * level.sites.size
            self._run(first_fitting, syndromes[rows], erased[rows], steps, *level, numbers)
            fitting = numbers[numbers != NO_ERROR]
            rows = rows[numbers != NO_ERROR]
            errors[rows[:, None], level.sites[fitting]] = level.values[fitting]
            found[rows] = True

        rows = np.flatnonzero(~found)
        erased_sets, set_of_row = np.unique(erased[rows], axis=0, return_inverse=True)
        with stage("decoding", len(erased_sets)) as progress:
            for number, lost in enumerate(erased_sets):
                same = rows[set_of_row == number]
                errors[same], found[same] = self._search_beside(lost, syndromes[same])
                progress.advance()
        return Explained(errors, found)

    def _search_beside(self, lost: BoolArray, syndromes: Syndromes) -> Explained:
        """Search with the checks that one set of erased sites leaves."""
        errors: Values = np.zeros((len(syndromes), self._system.n), np.int64)
        found = np.zeros(len(syndromes), bool)
        weight = self._most_errors(int(lost.sum()))
        if weight > self._depth:
            system, reduced = self._system.without(lost, syndromes)
            search = reach.cheapest(reach.searches_of(system, Middle(system, reused=False)), weight)
            errors[:, ~lost], found = search.explain(reduced, weight)
        return Explained(errors, found)

    def _on_erased(self, syndromes: Syndromes, erased: Erased) -> Explained:
        """The errors that lie on the erased sites alone, where there are such."""
        errors = np.zeros(erased.shape, np.int64)
        found = np.zeros(len(erased), bool)
        steps = self._elimination_steps(erased)
        self._run(fill_erased, syndromes, erased, steps, self.sector.field.m, errors, found)
        return Explained(errors, found)

    def _run(
        self,
        kernel: Callable[..., None],
        syndromes: Syndromes,
        erased: Erased,
        steps: int,
        *rest: int | IntArray | BoolArray,
    ) -> None:
        """A kernel of `erasures` on every word, each of which takes about ``steps``."""
        system = self._system
        count = len(syndromes)
        arguments = system.prime.tables, system.table, syndromes, erased
        over_slices("decoding", kernel, count, count * steps, *arguments, *rest)

    def _elimination_steps(self, erased: Erased, more_sites: int = 0) -> int:
        """The most steps to eliminate one word's erased sites from a system with further sites."""
        system = self._system
        lost = int(erased.sum(axis=1).max())
        pivots = min(lost * system.digits, system.checks)
        return pivots * system.checks * (lost + more_sites) * system.digits


class TableDecoder(SectorDecoder):
    """Answers with the lightest error, or for a CSS code with the lightest of each kind.

    Errors that differ by a stabilizer are as good as each other, so the radius comes from the
    quantum distance.
    """

    name = "table"
    #: Revision 1 declared failure on a tie, and revision 2 took both kinds of error together.
    revision = 3

    def __init__(self, code: StabilizerCode) -> None:
        self.code = code
        sectors = code.tableau.sectors
        tables = [_SectorTable(sector, _sector_distance(code, sector)) for sector in sectors]
        self.solvers = tuple(tables)
        self._radii = {table.sector.kind: radius_of(table.designed_distance) for table in tables}
        self.designed_distance = min(table.designed_distance for table in tables)
        self.max_erasures = self.designed_distance - 1
        self.cost = budgets.table_lookup(code.tableau.field.m, len(code.tableau.rows))
        self.cost += sum(table.search_cost(0) for table in tables)
        self.erasure_cost = budgets.table_with_erasures(code.tableau.rows.size)
        self.erasure_cost += sum(table.search_cost(1) for table in tables)

    def radii(self) -> dict[str, int]:
        return self._radii

    def __reduce__(self) -> tuple[object, ...]:
        return TableDecoder, (self.code,), replaced_methods(self)
