"""A lower bound on the distance: one weight after another is ruled out, by the cheapest search."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from qudit_qec.codes.distance.proofs import Proof, Range
from qudit_qec.codes.sectors import Sector
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.searches import middle, supports
from qudit_qec.searches.clusters import Clusters, is_sparse
from qudit_qec.searches.search import Finding

_BY_CLUSTERS = "growing clusters"
_BY_MIDDLE = "meeting in the middle"
_BY_SUPPORTS = "a search by increasing weight"


def dense_costs(sector: Sector, weight: int) -> dict[str, float]:
    """What it takes to rule out a weight, by the searches whose cost is known beforehand."""
    system = sector.system
    forms = sector.logical_count or system.checks  # the latter for k = 0
    return {
        _BY_SUPPORTS: supports.logical_cost(system, forms, weight),
        _BY_MIDDLE: middle.logical_cost(system, weight),
    }


class _Searches:
    """The searches of one sector, with what is left of their budget."""

    def __init__(self, sector: Sector, budget: float) -> None:
        self._sector = sector
        self._budget = budget
        self._clusters = Clusters(sector.system) if is_sparse(sector.system) else None
        #: What clusters took for each weight from 1 on.
        self._cluster_works: list[float] = []
        #: That of the last search that finished.
        self.method = ""

    @cached_property
    def _forms(self) -> IntArray:
        return self._sector.distance_forms()

    @cached_property
    def _middle(self) -> middle.Middle:
        return middle.Middle(self._sector.system, self._forms)

    def _paid(self, finding: Finding) -> Finding:
        self._budget -= finding.work
        return finding

    def _by_clusters(self, clusters: Clusters, weight: int, allowed: float) -> Finding | None:
        """Grow clusters, unless the growth of their work with the weight shows it to be in vain.

        To see that growth, lighter weights are searched too, even where they are ruled out.
        """
        works = self._cluster_works
        while True:
            if len(works) > 2 and works[-1] >= budgets.TELLING_CLUSTERS:
                per_weight = math.sqrt(works[-1] / works[-3])  # odd and even weights differ
                needed = math.log(works[-1]) + (weight - len(works)) * math.log(per_weight)
                if needed > math.log(max(1, budgets.HOPELESS_CLUSTERS * allowed)):
                    return None
            finding = self._paid(clusters.find_logical(self._forms, len(works) + 1, allowed))
            if not finding.finished:
                return None
            works.append(finding.work)
            allowed -= finding.work
            if len(works) == weight:
                return finding

    def find_logical(self, weight: int) -> Finding | None:
        """Search among the errors of a weight; None if that is not affordable."""
        costs = dense_costs(self._sector, weight)
        method = min(costs, key=costs.__getitem__)
        if self._clusters is not None:
            # They may take as long as the best other search would, and a little in any case.
            # They are not tried again if they lose.
            allowed = self._budget
            if costs[method] <= self._budget:
                wanted = max(costs[method], budgets.TELLING_CLUSTERS)
                allowed = min(wanted, self._budget - costs[method])
            finding = self._by_clusters(self._clusters, weight, allowed)
            if finding is not None:
                self.method = _BY_CLUSTERS
                return finding
            self._clusters = None
        if costs[method] > self._budget and weight > 1:
            return None
        self.method = method
        if method == _BY_MIDDLE:
            return self._paid(self._middle.find_logical(weight))
        return self._paid(supports.find_logical(self._sector.system, self._forms, weight))


def raised(sector: Sector, proof: Proof, budget: float) -> Proof:
    """The proof, with its lower bound as high as the budget allows."""
    searches = _Searches(sector, budget)
    while not proof.distance.exact:
        weight = proof.distance.lower
        finding = searches.find_logical(weight)
        if finding is None:
            break
        classical = proof.classical
        if classical.lower == weight:
            lightest = Range(weight, weight)
            classical = lightest if finding.met_any else Range(weight + 1, classical.upper)
        if finding.logical is None:
            distance = Range(weight + 1, proof.distance.upper)
            proof = Proof(distance, classical, searches.method, proof.witness)
        else:
            assert np.count_nonzero(finding.logical) == weight
            classical = Range(classical.lower, min(classical.upper, weight))
            proof = Proof(
                Range(weight, weight), classical, searches.method, sector.symbols(finding.logical)
            )
    return proof
