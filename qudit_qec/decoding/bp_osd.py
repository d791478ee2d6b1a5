"""The decoder ``bp-osd``: belief propagation, and ordered statistics where that is not enough."""

from __future__ import annotations

import math

import numpy as np

from qudit_qec.algebra.field import plain
from qudit_qec.algebra.forms import Erased, Syndromes, Values
from qudit_qec.codes.sectors import Sector
from qudit_qec.decoding.beliefs import lane_count, propagate
from qudit_qec.decoding.ordered_statistics import Problem, solve_in_order
from qudit_qec.decoding.priors import Priors, assumed_row
from qudit_qec.decoding.weighing import Weigher, WeighingDecoder
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import RealArray
from qudit_qec.runtime.progress import SLICE_WORK
from qudit_qec.runtime.threads import over_slices
from qudit_qec.searches.graph import graph_of
from qudit_qec.searches.system import System

#: The share of the assumed noise that is mixed into the given one, so that no error is impossible.
_ASSUMED_SHARE = 1e-6
#: It is added to a belief, whose logarithm is taken.
_LEAST_BELIEF = 1e-30
#: A cost is −log of a probability times this, as an integer, so that equal costs are exactly equal.
_COST_SCALE = 1 << 16


def _digit_by_digit(system: System, priors: RealArray) -> tuple[System, RealArray]:
    """The system in which each digit is a site, and the distribution of each for some rows."""
    p, digits = system.p, system.digits
    by_digit = priors.reshape(len(priors), *[p] * digits)
    axes = range(1, digits + 1)
    marginals = [by_digit.sum(axis=tuple(a for a in axes if a != kept)) for kept in axes]
    table = system.table.reshape(system.n * digits, 1, system.checks)
    return System(p, table), np.stack(marginals, axis=1)


class _Beliefs(Weigher):
    """BP-OSD on one sector."""

    def __init__(self, sector: Sector, priors: Priors) -> None:
        self.sector = sector
        system = sector.system
        rows = priors.rows_for(sector)
        rows = (1 - _ASSUMED_SHARE) * rows + _ASSUMED_SHARE * assumed_row(sector.values)
        if sector.values > budgets.BELIEF_VALUES:
            system, rows = _digit_by_digit(system, rows)
        self._system = system
        self._priors = rows[priors.row_of].reshape(system.n, system.values)
        self._graph = graph_of(system)
        p = system.p
        checks, columns = np.nonzero(system.matrix)
        self._problem = Problem(
            p=p,
            rows=plain(checks),
            columns=plain(columns),
            entries=plain(system.matrix[checks, columns]),
            value_digits=system.value_digits,
            places=plain(p ** np.arange(system.digits - 1, -1, -1)),
            paired=min(budgets.PAIRED_DIGITS, math.isqrt(2 * budgets.PAIRED_VALUES) // p),
        )

        checks_per_site = system.touches.sum(axis=1)
        one_pass = int(checks_per_site @ (3 * p * p + system.values * (checks_per_site + 3)))
        one_pass = 1 + one_pass // budgets.BELIEF_LANE_SPEED
        self._passes = budgets.belief_passes(sector.n, sector.system.parts, one_pass)
        self.cost = self._passes * one_pass + budgets.ordered_statistics(p, *system.matrix.shape)

    def _weigh_lanes(self, syndromes: Syndromes, erased: Erased) -> Values:
        system = self._system
        beliefs, doubts = propagate(
            self._graph, system.value_digits, self._priors, syndromes, erased, self._passes
        )
        errors = plain(beliefs.argmax(axis=2))
        rows = np.flatnonzero((system.syndromes(errors) != syndromes).any(axis=1))
        orders = plain(np.argsort(-doubts[rows], axis=1, kind="stable"))
        # A value is weighed by its prior and by the belief in it. The belief has counted all the
        # errors that are equivalent, and so tells apart those that the prior takes as tied.
        priors = np.where(erased[rows, :, None], 1, self._priors)
        costs = plain(np.round(-np.log(priors * (beliefs[rows] + _LEAST_BELIEF)) * _COST_SCALE))
        rank = len(self.sector.rows)
        errors[rows] = solve_in_order(self._problem, rank, syndromes[rows], orders, costs)
        return errors

    def weigh(self, syndromes: Syndromes, erased: Erased) -> Values:
        system = self._system
        erased = np.repeat(erased, system.n // self.sector.n, axis=1)
        errors = np.zeros((len(syndromes), system.n), np.int64)
        lanes = max(1, min(lane_count(self._graph, system.p), SLICE_WORK // self.cost))

        def weigh_groups(start: int, stop: int) -> None:
            for group in range(start, stop):
                rows = slice(group * lanes, (group + 1) * lanes)
                errors[rows] = self._weigh_lanes(syndromes[rows], erased[rows])

        groups = math.ceil(len(syndromes) / lanes)
        over_slices("decoding", weigh_groups, groups, len(syndromes) * self.cost)
        return errors if system is self.sector.system else self.sector.system.to_values(errors)


class BeliefDecoder(WeighingDecoder):
    """For large sparse codes. Its error always has the right syndrome."""

    name = "bp-osd"

    def _sectors(self) -> tuple[Sector, ...]:
        if self.code.q**2 > budgets.BELIEF_VALUES:
            return self.code.tableau.sectors
        return super()._sectors()

    def _weigher(self, sector: Sector) -> Weigher:
        return _Beliefs(sector, self._priors)
