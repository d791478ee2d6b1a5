"""The checks of `verify` that play rounds. `workload.py` says how many, and `tally.py` counts."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations, cycle, islice

import numpy as np

from qudit_qec.algebra.forms import Erased, Symbols
from qudit_qec.codes.sectors import ANY, symbols_of_kind
from qudit_qec.display.markup import counted
from qudit_qec.noise.local import random_circuit, random_unitary
from qudit_qec.noise.model import kraus_of
from qudit_qec.pauli.patterns import errors_of_weight, patterns, random_patterns
from qudit_qec.pauli.pauli import pauli_of_symbols
from qudit_qec.rounds.expansion import expansion_outcome
from qudit_qec.rounds.round import CORRECTED, DECLARED, TOLERANCE, WRONG, Error, play, round_memory
from qudit_qec.rounds.tracking import track
from qudit_qec.runtime import memory
from qudit_qec.states.amplitudes import gaussian_vector
from qudit_qec.states.code_space import CodeSpace, encoded
from qudit_qec.states.operators import LocalUnitary
from qudit_qec.verification.cases import Case, in_words
from qudit_qec.verification.report import EXHAUSTIVE, SAMPLED, SKIPPED, Check
from qudit_qec.verification.streams import error_stream, round_stream
from qudit_qec.verification.tally import Tally
from qudit_qec.verification.workload import Workload

# The levels of the environment with which a random unitary entangles its sites.
NO_ENVIRONMENT = 1
QUBIT_ENVIRONMENT = 2

#: Random patterns are drawn in batches of about this many symbols. It affects what a seed draws.
_BATCH_SYMBOLS = 1 << 20
#: A number of patterns from this up is shown as a power of ten.
_SHOWN_AS_POWER = 10**9


class RoundChecks:
    """Plays the rounds of one verification. Each public method is one line of the report."""

    def __init__(self, workload: Workload, tally: Tally) -> None:
        self._workload = workload
        self._tally = tally
        self._decoder = workload.decoder
        self._code = workload.decoder.code
        self._rng = error_stream(tally.seed)

    def paulis(self, name: str, cases: list[Case], *, on_states: bool) -> Check:
        """Every Pauli pattern of the cases if that is affordable, and otherwise a sample.

        The rounds are played on state vectors, for cases with no erasures, or else tracked.
        """
        field = self._code.tableau.field
        counts = [case.pattern_count(self._code) for case in cases]
        shares = self._workload.pauli_rounds(cases, on_states=on_states)

        self._tally.begin(name, sum(shares))
        for case, share, count in zip(cases, shares, counts, strict=True):
            batches = self._all_patterns(case) if share == count else self._drawn(case, share)
            for errors, erased in batches:
                if on_states:
                    for symbols in errors:
                        self._play_on_state((pauli_of_symbols(field, symbols),))
                else:
                    result = track(self._decoder, errors, erased)
                    self._tally.add_tracked(field, errors, erased, result)

        if cases == [Case(errors=0, erasures=0)]:
            return self._tally.end(EXHAUSTIVE, "the identity")
        population = f"{_amount(sum(counts))} {in_words(cases)}"
        if shares == counts:
            return self._tally.end(EXHAUSTIVE, f"all {population}")
        return self._tally.end(SAMPLED, f"{sum(shares):,} draws from {population}")

    def unitaries(self, name: str, weight: int, environment: int) -> Check:
        """Haar-random unitaries on ``weight`` sites and the environment, on state vectors."""
        code = self._code
        if weight == 0:
            return Check(name, SKIPPED, "the weight to test is 0")
        if not memory.fits(round_memory(code, environment)):
            return Check(name, SKIPPED, "the state with an environment does not fit in memory")

        trials = self._workload.unitary_rounds(environment)
        self._tally.begin(name, trials)
        for _ in range(trials):
            sites = self._random_sites(weight)
            self._play_on_state(random_circuit(code.n, code.q, sites, environment, self._rng))
        return self._tally.end(SAMPLED, _unitaries_in_words(trials, weight, environment))

    def expanded_unitaries(self, name: str, weight: int, environment: int) -> Check:
        """The same by expansion into Paulis, on as many of ``weight`` sites as is affordable."""
        code = self._code
        if weight == 0:
            return Check(name, SKIPPED, "the weight to test is 0")
        tested = self._workload.expanded_sites(weight)
        if tested == 0:
            return Check(name, SKIPPED, "expanding a unitary into Paulis is too costly")

        trials = self._workload.expanded_rounds(tested)
        self._tally.begin(name, trials)
        for _ in range(trials):
            sites = self._random_sites(tested)
            self._play_by_expansion(
                random_unitary(code.n, code.q, sites=sites, environment=environment, rng=self._rng)
            )
        detail = _unitaries_in_words(trials, tested, environment)
        if tested < weight:
            detail += f" ({weight} would be too costly)"
        return self._tally.end(SAMPLED, detail)

    def erased_unitaries(self, name: str, cases: list[Case]) -> Check:
        """Random unitaries on the erased sites and on the errors' sites, on state vectors.

        They entangle the sites with a qubit, if that fits in memory.
        """
        code = self._code
        qubit_fits = memory.fits(round_memory(code, QUBIT_ENVIRONMENT))
        environment = QUBIT_ENVIRONMENT if qubit_fits else NO_ENVIRONMENT
        wanted = self._workload.unitary_rounds(QUBIT_ENVIRONMENT)
        per_case = (wanted + len(cases) - 1) // len(cases)  # rounded up
        trials = per_case * len(cases)

        self._tally.begin(name, trials)
        for case in cases:
            for erased in self._erased_sets(case.erasures, per_case):
                sites = sorted([*erased, *self._random_sites(case.errors, avoiding=erased)])
                errors = random_circuit(code.n, code.q, sites, environment, self._rng)
                self._play_on_state(errors, erased)
        return self._tally.end(SAMPLED, f"{trials} random unitaries {in_words(cases)}")

    # Choosing the errors.

    def _all_patterns(self, case: Case) -> Iterator[tuple[Symbols, Erased]]:
        n, q = self._code.n, self._code.q
        if case.kind == ANY:
            yield from patterns(n, q, case.errors, case.erasures)
        else:
            for errors in errors_of_weight(q, case.errors, n):
                yield symbols_of_kind(q, case.kind, errors), np.zeros(errors.shape, bool)

    def _drawn(self, case: Case, count: int) -> Iterator[tuple[Symbols, Erased]]:
        """``count`` uniform draws from the patterns of a case, with replacement, in batches."""
        code = self._code
        batch = 1 + _BATCH_SYMBOLS // code.n
        for start in range(0, count, batch):
            size = min(batch, count - start)
            values = None if case.kind == ANY else code.q
            errors, erased = random_patterns(
                code.n, code.q, case.errors, case.erasures, size, self._rng, values
            )
            yield symbols_of_kind(code.q, case.kind, errors), erased

    def _random_sites(self, count: int, avoiding: tuple[int, ...] = ()) -> list[int]:
        shuffled = self._rng.permutation(self._code.n).tolist()
        allowed = [site for site in shuffled if site not in avoiding]
        return sorted(allowed[:count])

    def _erased_sets(self, size: int, count: int) -> Iterator[tuple[int, ...]]:
        """``count`` sets of ``size`` sites: all in turn if there are that few, or random ones."""
        n = self._code.n
        if math.comb(n, size) <= count:
            yield from islice(cycle(combinations(range(n), size)), count)
        else:
            for _ in range(count):
                yield tuple(self._random_sites(size))

    # Playing one round.

    def _play_on_state(self, errors: tuple[Error, ...], erasures: tuple[int, ...] = ()) -> None:
        """A round on a fresh Haar-random code state."""
        draw = round_stream(self._tally.seed, self._tally.played)
        space = CodeSpace(self._code)
        logical = gaussian_vector(space.dimension, draw)
        result = play(
            lambda: encoded(space, logical), self._code, self._decoder, errors, erasures, draw
        )
        self._tally.add_round(result.outcome, result.fidelity, errors, erasures)

    def _play_by_expansion(self, error: LocalUnitary) -> None:
        """A round that is summed over all syndromes, and so fails if any of them does."""
        none_erased = np.zeros((1, self._code.n), bool)
        result = expansion_outcome(self._decoder, kraus_of(error), error.sites, none_erased)
        if result.declared > TOLERANCE:
            outcome = DECLARED
        elif result.fidelity >= 1 - TOLERANCE:
            outcome = CORRECTED
        else:
            outcome = WRONG
        self._tally.add_round(outcome, result.fidelity, (error,), erasures=())


def _amount(count: int) -> str:
    return f"{count:,}" if count < _SHOWN_AS_POWER else f"about 10^{math.log10(count):.0f}"


def _unitaries_in_words(trials: int, sites: int, environment: int) -> str:
    words = f"{trials} random, on {counted(sites, 'site')}"
    if environment != NO_ENVIRONMENT:
        words += f" and a {environment}-level environment"
    return words
