"""The checks of `verify` that play rounds, on either engine."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from itertools import combinations, cycle, islice

import numpy as np

from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.display.markup import counted
from qudit_qec.noise.local import random_circuit, random_unitary
from qudit_qec.noise.model import kraus_of
from qudit_qec.pauli.pauli import pauli_of_symbols
from qudit_qec.pauli.symbols import pattern_count, patterns, random_patterns
from qudit_qec.rounds.expansion import expansion_outcome
from qudit_qec.rounds.round import (
    CORRECTED,
    DECLARED,
    TOLERANCE,
    WRONG,
    Error,
    play,
    round_memory,
)
from qudit_qec.rounds.tracking import track
from qudit_qec.runtime import budgets, memory
from qudit_qec.runtime.arguments import BoolArray, IntArray
from qudit_qec.runtime.progress import Progress
from qudit_qec.states.code_space import CodeSpace
from qudit_qec.states.operators import LocalUnitary
from qudit_qec.verification.report import EXHAUSTIVE, SAMPLED, SKIPPED, Check, Failure, round_seed

#: The failures of one check that the report keeps.
_EXAMPLES = 5

#: A number of errors and a number of erasures.
Case = tuple[int, int]


def _allot(counts: list[int], budget: int) -> list[int]:
    """Share a budget evenly, passing on what the small cases leave. Each gets at least one."""
    shares = [0] * len(counts)
    for done, index in enumerate(sorted(range(len(counts)), key=counts.__getitem__)):
        shares[index] = min(counts[index], max(1, budget // (len(counts) - done)))
        budget -= shares[index]
    return shares


def _amount(count: int) -> str:
    return f"{count:,}" if count < 10**9 else f"about 10^{math.log10(count):.0f}"


def _cases_in_words(cases: list[Case]) -> str:
    most_errors, most_erased = (max(column) for column in zip(*cases, strict=True))
    if not most_erased:
        return f"of weight ≤ {most_errors}"
    if not most_errors:
        return f"on {'up to ' * (len(cases) > 1)}{counted(most_erased, 'erased site')}"
    if len({erased for _, erased in cases}) == 1:
        return f"with {counted(most_erased, 'erasure')} and up to {counted(most_errors, 'error')}"
    return f"with ε erasures and t errors, 2t + ε ≤ {max(2 * t + e for t, e in cases)}"


class RoundChecks:
    """Plays the rounds of one verification, and keeps count of what goes wrong."""

    def __init__(
        self,
        decoder: BatchDecoder,
        seed: int,
        trials: int | None,
        exhaustive: bool,
        progress: Progress,
    ) -> None:
        self.decoder, self.code, self.seed = decoder, decoder.code, seed
        self.trials, self.exhaustive, self.progress = trials, exhaustive, progress
        self.rng = np.random.default_rng([seed, 0])
        self.outcomes: Counter[str] = Counter()
        self.examples: list[Failure] = []
        self._played = 0

    def _begin(self, name: str, total: int) -> None:
        self._name, self._first, self._failed, self._least = name, self._played, 0, 1.0
        self.progress.start(name, total)

    def _end(self, coverage: str, detail: str) -> Check:
        played = self._played - self._first
        return Check(self._name, coverage, detail, played, self._failed, self._least)

    def _note(
        self, outcome: str, fidelity: float, errors: tuple[Error, ...], erasures: tuple[int, ...]
    ) -> None:
        if outcome != CORRECTED:
            self.outcomes[outcome] += 1
            self._failed += 1
            if self._failed <= _EXAMPLES:
                self.examples.append(
                    Failure(
                        self._name, outcome, errors, erasures, fidelity, self.seed, self._played
                    )
                )
        self._least = min(self._least, fidelity if fidelity >= 0 else 0.0)
        self._played += 1
        self.progress.advance()

    def _on_state(self, errors: tuple[Error, ...], erasures: tuple[int, ...]) -> None:
        draw = np.random.default_rng(round_seed(self.seed, self._played))
        state = CodeSpace(self.code).random_state(draw)
        result = play(state, self.code, self.decoder, errors, erasures, draw)
        self._note(result.outcome, result.fidelity, errors, erasures)

    def _by_expansion(self, error: LocalUnitary) -> None:
        none_erased = np.zeros((1, self.code.n), bool)
        found = expansion_outcome(self.decoder, kraus_of(error), error.sites, none_erased)
        outcome = CORRECTED if found.fidelity >= 1 - TOLERANCE else WRONG
        self._note(
            DECLARED if found.declared > TOLERANCE else outcome, found.fidelity, (error,), ()
        )

    def _by_tracking(self, errors: IntArray, erased: BoolArray) -> None:
        restored, solved = track(self.decoder, errors, erased)
        bad, end = np.flatnonzero(~(restored & solved)), self._played + len(errors)
        for row in bad[:_EXAMPLES]:
            self._played = end - len(errors) + int(row)
            error = pauli_of_symbols(self.code.tableau.field, errors[row])
            sites = tuple(np.flatnonzero(erased[row]).tolist())
            self._note(WRONG if solved[row] else DECLARED, float(restored[row]), (error,), sites)
        rest = bad[_EXAMPLES:]
        self.outcomes.update({WRONG: int(solved[rest].sum()), DECLARED: int((~solved[rest]).sum())})
        self._failed, self._played = self._failed + len(rest), end
        self._least = min(self._least, float(restored.all()))
        self.progress.advance(len(errors) - len(bad[:_EXAMPLES]))

    def _patterns(self, case: Case, share: int, count: int) -> Iterator[tuple[IntArray, BoolArray]]:
        n, q = self.code.n, self.code.q
        if share == count:
            yield from patterns(n, q, *case)
            return
        batch = 1 + (1 << 20) // n
        for start in range(0, share, batch):
            yield random_patterns(n, q, *case, min(batch, share - start), self.rng)

    def _round_cost(self) -> int:
        return budgets.state_round(self.code.q**self.code.n, self.decoder.cost)

    def paulis(self, name: str, cases: list[Case], on_states: bool) -> Check:
        """Every Pauli pattern of the cases if that is affordable, and otherwise a sample."""
        code, erasing = self.code, any(erased for _, erased in cases)
        counts = [pattern_count(code.n, code.q, *case) for case in cases]
        cost = budgets.tracked_round(code.n, self.decoder.cost)
        if erasing:
            cost += self.decoder.erasure_cost
        budget = (
            budgets.STATE_ROUNDS // self._round_cost()
            if on_states
            else budgets.TRACKED_ROUNDS // cost
        )
        if self.exhaustive and not erasing:
            budget = sum(counts)
        elif self.trials is not None and sum(counts) > budget:
            budget = self.trials
        shares = _allot(counts, budget)
        self._begin(name, sum(shares))
        for case, share, count in zip(cases, shares, counts, strict=True):
            for errors, erased in self._patterns(case, share, count):
                if not on_states:
                    self._by_tracking(errors, erased)
                    continue
                for symbols in errors:
                    self._on_state((pauli_of_symbols(code.tableau.field, symbols),), ())
        whole = shares == counts
        words = "all" if whole else f"{sum(shares):,} draws from"
        detail = f"{words} {_amount(sum(counts))} {_cases_in_words(cases)}"
        detail = "the identity" if cases == [(0, 0)] else detail
        return self._end(EXHAUSTIVE if whole else SAMPLED, detail)

    def _random_trials(self, cost: int, budget: int) -> int:
        return self.trials or max(
            1, min(budgets.RANDOM_TRIALS, budget // (budgets.RANDOM_SHARE * cost))
        )

    def _others(self, count: int, taken: tuple[int, ...] = ()) -> list[int]:
        return [s for s in self.rng.permutation(self.code.n).tolist() if s not in taken][:count]

    def unitaries(self, name: str, weight: int, environment: int, on_states: bool) -> Check:
        """Haar-random unitaries on ``weight`` sites and the environment."""
        code, tested = self.code, weight
        if weight == 0:
            return Check(name, SKIPPED, "the weight to test is 0")
        if on_states and not memory.fits(round_memory(code, environment)):
            return Check(name, SKIPPED, "the state with an environment does not fit in memory")
        if on_states:
            trials = self._random_trials(self._round_cost() * environment, budgets.STATE_ROUNDS)
        else:
            cost = budgets.tracked_round(code.n, self.decoder.cost)
            terms = min(
                budgets.EXPANDED_TERMS, budgets.TRACKED_ROUNDS // (budgets.RANDOM_SHARE * cost)
            )
            tested = max(1, min(weight, int(math.log(max(terms, 1), code.q**2) + 1e-9)))
            if code.q**2 * cost > 4 * budgets.TRACKED_ROUNDS or code.q**2 > budgets.EXPANSION_TERMS:
                return Check(name, SKIPPED, "expanding a unitary into Paulis is too costly")
            trials = self._random_trials(cost * code.q ** (2 * tested), budgets.TRACKED_ROUNDS)
        self._begin(name, trials)
        for _ in range(trials):
            sites = sorted(self._others(tested))
            if on_states:
                self._on_state(
                    random_circuit(self.code.n, self.code.q, sites, environment, self.rng), ()
                )
            else:
                self._by_expansion(
                    random_unitary(
                        code.n, code.q, sites=sites, environment=environment, rng=self.rng
                    )
                )
        detail = f"{trials} random, on {counted(tested, 'site')}"
        detail += f" and a {environment}-level environment" * (environment > 1)
        return self._end(SAMPLED, detail + f" ({weight} would be too costly)" * (tested < weight))

    def erasures(self, name: str, cases: list[Case]) -> Check:
        """Random unitaries on the erased sites and on the errors' sites, on state vectors."""
        n, environment = self.code.n, 1 + memory.fits(round_memory(self.code, 2))
        each = -(-self._random_trials(self._round_cost() * 2, budgets.STATE_ROUNDS) // len(cases))
        self._begin(name, each * len(cases))
        for weight, erased in cases:
            drawn = (tuple(sorted(self._others(erased))) for _ in range(each))
            few = math.comb(n, erased) <= each
            for lost in islice(cycle(combinations(range(n), erased)), each) if few else drawn:
                sites = sorted([*lost, *self._others(weight, lost)])
                self._on_state(
                    random_circuit(self.code.n, self.code.q, sites, environment, self.rng), lost
                )
        return self._end(SAMPLED, f"{each * len(cases)} random unitaries {_cases_in_words(cases)}")
