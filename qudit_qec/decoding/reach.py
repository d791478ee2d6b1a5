"""How far the table reaches in one sector, and by which search."""

from __future__ import annotations

from qudit_qec.runtime import budgets
from qudit_qec.searches.clusters import Clusters
from qudit_qec.searches.cosets import Cosets
from qudit_qec.searches.middle import Middle
from qudit_qec.searches.search import Search
from qudit_qec.searches.supports import Supports
from qudit_qec.searches.system import System


def searches_of(system: System, listing: Middle) -> list[Search]:
    """Every search that decodes. None does any work before it is used."""
    return [listing, Clusters(system), Supports(system), Cosets(system)]


def cheapest(searches: list[Search], weight: int) -> Search:
    """The search that explains errors of this weight at the least cost."""
    return min(searches, key=lambda search: search.cost(weight))


def has_small_cosets(system: System) -> bool:
    """Whether every error with a given syndrome can be tried in no time."""
    return Cosets(system).cost(system.n) <= budgets.SMALL_COSET


def has_few_syndromes(system: System) -> bool:
    """Whether the lightest error of every syndrome can be listed."""
    syndromes: int = system.p**system.rank
    tried = syndromes * system.n * (system.values - 1)
    return syndromes <= budgets.TABLE_SYNDROMES and tried <= budgets.TABLE_TRIED


def is_complete(system: System) -> bool:
    """Whether the table answers every syndrome."""
    return has_small_cosets(system) or has_few_syndromes(system)


def affordable_weight(system: System, most: int) -> int:
    """The largest weight, up to ``most``, to which the lightest error is sure to be found."""
    if is_complete(system):
        return most
    searches = searches_of(system, Middle(system))
    for weight in range(1, most + 1):
        if cheapest(searches, weight).cost(weight) > budgets.TABLE_SEARCH:
            return weight - 1
    return most
