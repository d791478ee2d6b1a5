"""Running the batches of a sweep on its workers, and counting them in order."""

from __future__ import annotations

import threading
from collections import deque
from concurrent.futures import FIRST_COMPLETED, Future, wait

from qudit_qec.runtime.progress import Progress
from qudit_qec.sweeps.by_weight import Strata
from qudit_qec.sweeps.counts import Batch, Counts, Tally
from qudit_qec.sweeps.jobs import Job, forget
from qudit_qec.sweeps.store import Store
from qudit_qec.sweeps.tasks import Task, WeightTasks
from qudit_qec.sweeps.workers import Workers

#: The batches in flight for each worker.
_IN_FLIGHT = 3
#: The seconds after which a sweep that waits for its workers looks after them.
_PATIENCE = 0.25


class _Lane:
    """One task's batches, counted in order, so that the shots in the file say where to resume."""

    def __init__(self, task: Task, tally: Tally, shots: int, max_errors: int | None) -> None:
        self.task = task
        self.tally = tally
        self.max_errors = max_errors
        #: The batches in flight, in the order of their shots.
        self.pending: deque[Future[Counts]] = deque()
        #: The first shot that no worker has been given.
        self.submitted = tally.next_shot
        #: The shot after the last. It is past ``shots`` if the file lacks some earlier ones.
        self.end = tally.next_shot + shots - tally.counts.shots

    @property
    def remaining(self) -> int:
        """The shots that are still to be counted."""
        if self.max_errors is not None and self.tally.counts.errors >= self.max_errors:
            return 0
        return max(0, self.end - self.tally.next_shot)

    @property
    def next_stop(self) -> int:
        """Where the next job ends: with its batch, or with the lane."""
        batch_index = self.submitted // self.task.batch
        return min(self.end, (batch_index + 1) * self.task.batch)

    def cancel(self) -> None:
        """Give up the batches in flight."""
        while self.pending:
            self.pending.pop().cancel()


class Runner:
    """Keeps the workers busy, and the store up to date."""

    def __init__(
        self, store: Store, workers: Workers, progress: Progress, shots: int, max_errors: int | None
    ) -> None:
        self._store = store
        self._workers = workers
        self._progress = progress
        self._shots = shots
        self._max_errors = max_errors
        self._abandoned = threading.Event()

    def _submit(self, lanes: list[_Lane]) -> None:
        """Fill the free places, each from the lane with the fewest batches in flight."""
        in_flight = sum(len(lane.pending) for lane in lanes)
        for _ in range(_IN_FLIGHT * self._workers.count - in_flight):
            waiting = [lane for lane in lanes if lane.submitted < lane.end]
            if not waiting:
                return
            lane = min(waiting, key=lambda lane: (len(lane.pending), lane.submitted))
            job = Job(lane.task, lane.submitted, lane.next_stop, self._abandoned)
            lane.pending.append(self._workers.submit(job))
            lane.submitted = job.stop

    def _collect(self, lane: _Lane) -> None:
        """Count the finished batches of a lane, up to the first that is not."""
        before = lane.remaining
        while lane.remaining and lane.pending and lane.pending[0].done():
            counts = self._workers.result(lane.pending.popleft())
            self._store.add(lane.tally, Batch(lane.tally.next_shot, counts))
        if not lane.remaining:
            lane.cancel()
        self._progress.advance(before - lane.remaining)

    def run(self, tasks: list[Task]) -> list[Tally]:
        """The tally of each task, once it has its shots. A task that comes twice runs once."""
        lanes = {}
        for task in tasks:
            tally = self._store.resume(task.empty_tally())
            lanes[task.strong_id] = _Lane(task, tally, self._shots, self._max_errors)
        self._progress.start("shots", sum(lane.remaining for lane in lanes.values()))
        try:
            while unfinished := [lane for lane in lanes.values() if lane.remaining]:
                self._submit(unfinished)
                busy = [lane for lane in unfinished if lane.pending]
                oldest = [lane.pending[0] for lane in busy]
                if not wait(oldest, _PATIENCE, FIRST_COMPLETED).done:
                    self._workers.look_after()
                for lane in busy:
                    self._collect(lane)
        except BaseException:
            self._abandoned.set()
            for lane in lanes.values():
                lane.cancel()
            raise
        finally:
            forget(tasks)
        return [lanes[task.strong_id].tally for task in tasks]

    def run_by_weight(self, plan: WeightTasks, rates: list[float], level: float) -> list[Tally]:
        """Sample heavier and heavier weights, until each rate has an estimate."""
        tallies: list[Tally] = []
        while True:
            counts = {weight: tally.counts for weight, tally in enumerate(tallies)}
            weights = Strata(plan.sites, plan.safe, counts, level).weights_to_add(rates)
            if not weights:
                return tallies
            tallies += self.run([plan.task(weight) for weight in weights])
