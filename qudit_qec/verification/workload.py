"""How many rounds each check of `verify` plays, and so whether it is exhaustive or a sample.

Each check has a budget of its own in `runtime/budgets.py`. Divided by the cost of a round, that
is the number of rounds that it affords. The user's ``trials`` and ``exhaustive`` override it.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

from qudit_qec.codes.sectors import ANY
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.runtime import budgets
from qudit_qec.verification.cases import Case

#: Added to a logarithm before it is rounded down, so that an exact power is not lost to rounding.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Workload:
    """The sizes of the checks for one decoder, given the user's wishes."""

    decoder: BatchDecoder
    trials: int | None
    exhaustive: bool
    #: The most errors that are tested.
    weight: int

    def pauli_rounds(self, cases: list[Case], *, on_states: bool) -> list[int]:
        """The rounds to play in each case. A check is exhaustive if that is every pattern."""
        counts = [case.pattern_count(self.decoder.code) for case in cases]
        erasing = any(case.erasures for case in cases)
        if self.exhaustive and not erasing and cases[0].kind == ANY:
            return counts
        if on_states:
            affordable = budgets.STATE_ROUNDS // self._state_cost()
        elif erasing:
            affordable = budgets.TRACKED_ROUNDS // (
                self._tracked_cost() + self.decoder.erasure_cost
            )
        else:
            affordable = budgets.TRACKED_ROUNDS // self._tracked_cost()
        if sum(counts) <= affordable:
            return counts
        return _shared_out(affordable if self.trials is None else self.trials, counts)

    def unitary_rounds(self, environment: int) -> int:
        """The random unitaries to try on state vectors, with an environment of so many levels."""
        return self._random_trials(self._state_cost() * environment, budgets.STATE_ROUNDS)

    def expanded_sites(self, weight: int) -> int:
        """On how many of ``weight`` sites a unitary can be expanded into Paulis; 0 for none.

        On w sites it has q^(2w) terms, and each of them is a tracked round.
        """
        site_terms = self.decoder.code.q**2
        cost = self._tracked_cost()
        if site_terms > budgets.EXPANSION_TERMS:
            return 0
        if site_terms * cost > budgets.ONE_SITE_BUDGETS * budgets.TRACKED_ROUNDS:
            return 0
        affordable_terms = budgets.TRACKED_ROUNDS // (budgets.RANDOM_SHARE * cost)
        terms = max(1, min(budgets.RANDOM_UNITARY_TERMS, affordable_terms))
        sites = int(math.log(terms, site_terms) + _ROUNDING)
        return max(1, min(weight, sites))

    def expanded_rounds(self, sites: int) -> int:
        """The random unitaries on so many sites to try by expansion."""
        terms = self.decoder.code.q ** (2 * sites)
        return self._random_trials(self._tracked_cost() * terms, budgets.TRACKED_ROUNDS)

    def _random_trials(self, cost: int, budget: int) -> int:
        if self.trials is not None:
            return self.trials
        affordable = budget // (budgets.RANDOM_SHARE * cost)
        return max(1, min(budgets.RANDOM_TRIALS, affordable))

    def _state_cost(self) -> int:
        code = self.decoder.code
        return budgets.state_round(code.q**code.n, self._decoding_cost())

    def _tracked_cost(self) -> int:
        return budgets.tracked_round(self.decoder.code.n, self._decoding_cost())

    def _decoding_cost(self) -> int:
        if self.weight > self.decoder.radius:
            return self.decoder.cost + self.decoder.further_cost
        return self.decoder.cost


def _shared_out(rounds: int, counts: list[int]) -> list[int]:
    """Share the rounds evenly, passing on what the small cases leave. Each gets at least one.

    >>> _shared_out(101, [1, 40, 640])
    [1, 40, 60]
    """
    shares = [0] * len(counts)
    smallest_first = sorted(range(len(counts)), key=lambda index: counts[index])
    for served, index in enumerate(smallest_first):
        even_share = rounds // (len(counts) - served)
        shares[index] = min(counts[index], max(1, even_share))
        rounds -= shares[index]
    return shares
