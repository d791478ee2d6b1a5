"""Trying every error that has the syndrome, where there are few, as in the repetition code."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from qudit_qec.algebra.forms import Syndromes
from qudit_qec.pauli.symbols import all_words
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.progress import stage
from qudit_qec.searches.search import Explained
from qudit_qec.searches.system import System

#: About how many digits of candidates are held at once.
_CHUNK_DIGITS = 1 << 20


class Cosets:
    """A `Search` whose cost does not grow with the weight."""

    def __init__(self, system: System) -> None:
        self._system = system

    def cost(self, weight: int) -> float:
        length = self._system.n * self._system.digits
        candidates: int = self._system.p ** (length - self._system.rank)
        return candidates * length * budgets.CANDIDATE_DIGIT

    @cached_property
    def _silent(self) -> IntArray:
        """The digits of every error with the syndrome 0."""
        basis = self._system.kernel()
        return self._system.prime.matmul(all_words(self._system.p, len(basis)), basis)

    def explain(self, syndromes: Syndromes, weight: int) -> Explained:
        system = self._system
        errors = np.zeros((len(syndromes), system.n), np.int64)
        step = 1 + _CHUNK_DIGITS // max(1, self._silent.size)
        with stage("decoding", len(syndromes)) as progress:
            for start in range(0, len(syndromes), step):
                some = system.solutions(syndromes[start : start + step])
                candidates = system.to_values((some[:, None] + self._silent) % system.p)
                # The weight decides, and then the number of entries, which is at most 2n.
                weights = np.count_nonzero(candidates, axis=2)
                ranks = weights * (2 * system.n + 1) + system.value_entries[candidates].sum(axis=2)
                errors[start : start + step] = candidates[
                    np.arange(len(some)), ranks.argmin(axis=1)
                ]
                progress.advance(step)
        found = np.count_nonzero(errors, axis=1) <= weight
        errors[~found] = 0
        return Explained(errors, found)
