"""Running the batches of a sweep on an executor, and counting them in order."""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from typing import Any

from qudit_qec.decoding.choose import DecoderLike, as_decoder
from qudit_qec.errors import InputError
from qudit_qec.formats.load import CodeLike, as_codes
from qudit_qec.noise.model import NoiseLike
from qudit_qec.rounds.intervals import confidence_level
from qudit_qec.runtime.arguments import Seed, count_of, instance, real, seed_of, whole
from qudit_qec.runtime.files import FilePath
from qudit_qec.runtime.progress import Progress
from qudit_qec.runtime.threads import thread_count
from qudit_qec.sweeps.by_weight import Strata
from qudit_qec.sweeps.counts import Batch, Counts, Tally
from qudit_qec.sweeps.executors import Workers
from qudit_qec.sweeps.jobs import Job, forget
from qudit_qec.sweeps.results import SweepResult, summarize
from qudit_qec.sweeps.store import Store, read_tallies
from qudit_qec.sweeps.tasks import Task, WeightTasks, rate_tasks

#: The batches in flight for each worker.
_IN_FLIGHT = 3
#: The seconds after which a sweep that waits for its workers looks after them.
_PATIENCE = 0.25


class _Lane:
    """One task's batches, counted in order, so that the shots in the file say where to resume."""

    def __init__(self, task: Task, tally: Tally, shots: int, max_errors: int | None) -> None:
        self.task, self.tally, self.max_errors = task, tally, max_errors
        self.pending: deque[Future[Counts]] = deque()
        self.submitted = tally.next_shot
        self.end = tally.next_shot + shots - tally.counts.shots

    @property
    def remaining(self) -> int:
        if self.max_errors is not None and self.tally.counts.errors >= self.max_errors:
            return 0
        return max(0, self.end - self.tally.next_shot)

    def cancel(self) -> None:
        while self.pending:
            self.pending.pop().cancel()


class _Runner:
    """Keeps the workers busy, and the store up to date."""

    def __init__(
        self, store: Store, workers: Workers, progress: Progress, shots: int, max_errors: int | None
    ) -> None:
        self._store, self._workers, self._progress = store, workers, progress
        self._shots, self._max_errors = shots, max_errors
        self._abandoned = threading.Event()

    def _submit(self, lanes: list[_Lane]) -> None:
        for _ in range(_IN_FLIGHT * self._workers.count - sum(len(x.pending) for x in lanes)):
            waiting = [lane for lane in lanes if lane.submitted < lane.end]
            if not waiting:
                return
            lane = min(waiting, key=lambda lane: (len(lane.pending), lane.submitted))
            stop = min(lane.end, (lane.submitted // lane.task.batch + 1) * lane.task.batch)
            job = Job(lane.task, lane.submitted, stop, self._abandoned)
            lane.pending.append(self._workers.submit(job))
            lane.submitted = stop

    def _collect(self, lane: _Lane) -> None:
        before = lane.remaining
        while lane.remaining and lane.pending and lane.pending[0].done():
            counts = self._workers.result(lane.pending.popleft())
            self._store.add(lane.tally, Batch(lane.tally.next_shot, counts))
        if not lane.remaining:
            lane.cancel()
        self._progress.advance(before - lane.remaining)

    def run(self, tasks: list[Task]) -> list[Tally]:
        """The tally of each task, once it has its shots. A task that comes twice runs once."""
        lanes = {
            task.strong_id: _Lane(
                task, self._store.resume(task.empty_tally()), self._shots, self._max_errors
            )
            for task in tasks
        }
        self._progress.start("shots", sum(lane.remaining for lane in lanes.values()))
        try:
            while unfinished := [lane for lane in lanes.values() if lane.remaining]:
                self._submit(unfinished)
                busy = [lane for lane in unfinished if lane.pending]
                if not wait([lane.pending[0] for lane in busy], _PATIENCE, FIRST_COMPLETED).done:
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


def _rates(rates: Any, most: float = float("inf")) -> list[float]:
    given = rates if isinstance(rates, Iterable) and not isinstance(rates, str) else [rates]
    found = list(dict.fromkeys(real(rate, "a rate", 0, most) for rate in given))
    if not found:
        raise InputError("there are no rates: give at least one")
    return found


def sweep(
    codes: CodeLike | Sequence[CodeLike],
    noise: NoiseLike | Callable[[float], NoiseLike],
    rates: Iterable[float],
    *,
    shots: int,
    max_errors: int | None = None,
    by_weight: bool = False,
    decoder: DecoderLike = "auto",
    out: FilePath | None = None,
    rng: Seed = 0,
    executor: Executor | None = None,
    workers: int | None = None,
    confidence: float = 0.95,
    progress: bool = True,
) -> SweepResult:
    """Logical error rates of each code at each physical rate.

    ``noise`` is a name without its rate (``"depolarizing"``, ``"biased:eta=10"``), a list with
    such a name in it, or a function from a rate to noise. A point stops at ``shots``, or with
    the batch that reaches ``max_errors``. ``by_weight`` samples each number of errors instead,
    which reaches rates at which plain sampling sees nothing.

    Rows are appended to ``out``, and the same call resumes from them. The counts depend on
    the seed alone. Batches run on ``workers`` threads, or on an ``executor`` with that many.
    """
    listed = as_codes(codes)
    points, shots, level = _rates(rates), count_of(shots, "shots"), confidence_level(confidence)
    limit = None if max_errors is None else count_of(max_errors, "max_errors")
    count, seed = thread_count() if workers is None else whole(workers, "workers", 1), seed_of(rng)
    if executor is not None:
        instance(executor, Executor, "executor (for Dask, client.get_executor())")
    with Progress(progress) as bar:
        decoders = [as_decoder(code, decoder) for code in listed]
        plans, tasks = [], []
        for chosen in decoders:
            if by_weight:
                plans.append(WeightTasks(chosen, noise, points, seed))
            else:
                tasks += rate_tasks(chosen, noise, points, seed)
        with Store(out) as store, Workers(executor, count) as pool:
            runner = _Runner(store, pool, bar, shots, limit)
            tallies = runner.run(tasks)
            for plan in plans:
                tallies += runner.run_by_weight(plan, points, level)
    return summarize({tally.strong_id: tally for tally in tallies}.values(), points, level)


def read_sweep(
    path: FilePath, *, rates: Iterable[float] | None = None, confidence: float = 0.95
) -> SweepResult:
    """Every curve in a sweep file. Curves by weight are evaluated at ``rates``, if given."""
    points = None if rates is None else _rates(rates, 1)
    return summarize(read_tallies(path), points, confidence_level(confidence))
