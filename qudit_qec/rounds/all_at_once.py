"""A round for every Pauli error at once: the decoder answers each branch of a superposition.

`states/branches.py` has the amplitudes. The decoder gets the syndromes of the branches that are
not empty, and nothing else. Errors are listed only afterwards, to name one in a branch that failed.
"""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qudit_qec.algebra.field import plain
from qudit_qec.algebra.forms import Symbols
from qudit_qec.codes.sectors import symbols_of_kind, values_of_kind
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.pauli.patterns import errors_of_weight
from qudit_qec.rounds.round import DECLARED, WRONG
from qudit_qec.rounds.tracking import syndromes_of, undone
from qudit_qec.runtime.arguments import BoolArray, IntArray
from qudit_qec.runtime.progress import slices, stage
from qudit_qec.states.branches import Branches, rows_of_syndromes, syndromes_of_rows

#: The most branches that are decoded at a time.
_BATCH_ROWS = 1 << 14
#: Once so many failed branches are kept with their answers, further ones are only counted.
_KEPT_FAILURES = 1 << 20


class Judged(NamedTuple):
    """How a decoder did on the branches. The three arrays are about those that failed."""

    branches: int
    least_fidelity: float
    #: In rising order.
    rows: IntArray
    #: As symbols, in the smallest type that holds them.
    answers: NDArray[np.unsignedinteger]
    solved: BoolArray
    #: The failed branches that were not kept, by their outcome.
    further: Counter[str]


class Culprit(NamedTuple):
    """An error that the decoder's answer to its branch does not undo."""

    #: Its position among all errors, which are listed by rising weight.
    position: int
    error: Symbols
    #: None if the decoder gave up.
    answer: Symbols | None


class Traced(NamedTuple):
    """The errors behind the failed branches."""

    first: list[Culprit]
    #: The failed errors by their outcome. A branch in which none was found counts as one.
    failures: Counter[str]
    #: Whether every error was looked at. If not, ``failures`` is a lower bound.
    complete: bool
    #: The branches in which none was found.
    unexplained: int


def judge(branches: Branches, decoder: BatchDecoder, cost: int) -> Judged:
    """Decode every branch, at so many table operations each, and compare on amplitudes."""
    code = branches.code
    none_erased = np.zeros((1, code.n), bool)
    small_type = np.min_scalar_type(code.q**2)
    occupied = branches.occupied()
    least_fidelity = 1.0
    failed_rows, answers, answered = [], [], []
    further: Counter[str] = Counter()
    room = _KEPT_FAILURES

    with stage("decoding the branches", len(occupied)) as progress:
        for part in slices(len(occupied), len(occupied) * cost, most=_BATCH_ROWS):
            rows = occupied[part]
            found, solved = decoder.decode_many(syndromes_of_rows(code, rows), none_erased)
            weights, astray = branches.compare(rows, found)
            # Both lines are written so that NaN counts as the worst.
            failed = np.flatnonzero(~(solved & (astray <= branches.floor)))
            fidelities = np.where(astray <= weights, 1 - astray / weights, 0.0)
            least_fidelity = min(least_fidelity, float(fidelities.min()))

            kept, others = failed[:room], failed[room:]
            room -= len(kept)
            failed_rows.append(rows[kept])
            answers.append(found[kept].astype(small_type))
            answered.append(solved[kept])
            further += by_outcome(solved[others])
            progress.advance(len(rows))

    if not failed_rows:  # not even the syndrome 0 was there
        return Judged(0, 0.0, occupied, np.zeros((0, code.n), small_type), occupied > 0, further)
    return Judged(
        branches=len(occupied),
        least_fidelity=least_fidelity,
        rows=np.concatenate(failed_rows),
        answers=np.concatenate(answers),
        solved=np.concatenate(answered),
        further=further,
    )


def by_outcome(solved: BoolArray) -> Counter[str]:
    """Failures are wrong corrections where the decoder answered, and declared where it did not."""
    answered = int(solved.sum())
    return Counter({WRONG: answered, DECLARED: len(solved) - answered})


def trace(
    code: StabilizerCode, judged: Judged, weight: int, kind: str, wanted: int, affordable: int
) -> Traced:
    """Go through the errors by rising weight, and find those of the failed branches that failed.

    It keeps the first ``wanted``. After ``affordable`` errors it stops, if it has found one.
    """
    first: list[Culprit] = []
    failures = judged.further.copy()
    explained = np.zeros(len(judged.rows), bool)
    position = 0
    complete = not judged.further
    batches = (
        symbols_of_kind(code.q, kind, values)
        for count in range(weight + 1)
        for values in errors_of_weight(values_of_kind(code.q, kind), count, code.n)
    )
    with stage("tracing the failures", affordable) as progress:
        for errors in batches:
            if position >= affordable and first:
                complete = False
                break
            culprits, entries = _culprits(code, judged, errors)
            explained[entries] = True
            failures += by_outcome(judged.solved[entries])
            for culprit, entry in zip(culprits[: wanted - len(first)], entries, strict=False):
                answer = plain(judged.answers[entry]) if judged.solved[entry] else None
                first.append(Culprit(position + int(culprit), errors[culprit], answer))
            position += len(errors)
            progress.advance(len(errors))
    failures += by_outcome(judged.solved[~explained])
    return Traced(first, failures, complete, int((~explained).sum()))


def _culprits(code: StabilizerCode, judged: Judged, errors: Symbols) -> tuple[IntArray, IntArray]:
    """Which of these errors failed, and for each the entry of its branch in ``judged``."""
    rows = rows_of_syndromes(code, syndromes_of(code, errors))
    nearest = np.searchsorted(judged.rows, rows).clip(max=len(judged.rows) - 1)
    suspects = np.flatnonzero(judged.rows[nearest] == rows)
    entries = nearest[suspects]
    innocent = undone(code, errors[suspects], plain(judged.answers[entries]))
    innocent &= judged.solved[entries]
    return suspects[~innocent], entries[~innocent]
