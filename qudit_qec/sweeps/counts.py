"""The tallies of a sweep. A task's shots are numbered from 0, and each is counted once."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass, field

from qudit_qec.sweeps.metadata import Metadata


@dataclass(frozen=True)
class Counts:
    """Shots, and those of them that did not restore the state, by kind."""

    shots: int = 0
    #: The decoder gave up.
    declared: int = 0
    #: The decoder answered, and its answer did not undo the error.
    wrong: int = 0
    seconds: float = 0.0

    @property
    def errors(self) -> int:
        """All logical errors."""
        return self.declared + self.wrong

    def __add__(self, other: Counts) -> Counts:
        return Counts(
            self.shots + other.shots,
            self.declared + other.declared,
            self.wrong + other.wrong,
            self.seconds + other.seconds,
        )


@dataclass(frozen=True)
class Batch:
    """The counts of consecutive shots of one task."""

    start: int
    counts: Counts

    @property
    def stop(self) -> int:
        """The number of the shot after the last."""
        return self.start + self.counts.shots


@dataclass
class Tally:
    """A task, and its batches in order. No two of them share a shot."""

    strong_id: str
    decoder: str
    metadata: Metadata
    batches: list[Batch] = field(default_factory=list)
    counts: Counts = field(default_factory=Counts)

    @property
    def next_shot(self) -> int:
        """The shot at which the task goes on."""
        return self.batches[-1].stop if self.batches else 0

    def add(self, batch: Batch) -> None:
        """Count a batch that lies after all the others."""
        self.batches.append(batch)
        self.counts += batch.counts

    def covers(self, batch: Batch) -> bool:
        """Whether one of the batches has all the shots of this one."""
        if batch.counts.shots == 0:  # that of an exact rate
            return True
        place = bisect_right(self.batches, batch.start, key=lambda own: own.start)
        return place > 0 and self.batches[place - 1].stop >= batch.stop


def without_overlaps(batches: list[Batch]) -> list[Batch]:
    """The batches that hold the most shots without sharing one, in order.

    This is weighted interval scheduling: the best choice among the first i + 1 batches either
    leaves out batch i, or adds it to the best choice among those that end before it starts.
    """
    ordered = sorted(batches, key=lambda batch: batch.stop)
    stops = [batch.stop for batch in ordered]
    # before[i] is the number of batches that end before batch i starts.
    before = [bisect_right(stops, batch.start, hi=i) for i, batch in enumerate(ordered)]
    # most[i] is the most shots that the first i batches can give.
    most = [0]
    for i, batch in enumerate(ordered):
        most.append(max(most[i], most[before[i]] + batch.counts.shots))
    chosen = []
    left = len(ordered)
    while left > 0:
        last = left - 1
        if most[left] == most[last]:
            left = last
        else:
            chosen.append(ordered[last])
            left = before[last]
    return chosen[::-1]
