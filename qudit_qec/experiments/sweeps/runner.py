"""Running the batches of a sweep on an executor, and counting them in order."""

from collections import deque
from collections.abc import Iterable, Sequence
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from typing import Any

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.choose import as_decoder
from qudit_qec.errors import InputError
from qudit_qec.experiments.intervals import confidence_level
from qudit_qec.experiments.sweeps.counts import Counts, Record
from qudit_qec.experiments.sweeps.results import SweepResult, summarize
from qudit_qec.experiments.sweeps.store import Store, read_records
from qudit_qec.experiments.sweeps.tasks import Task, forget, rate_tasks, run_batch, weight_tasks
from qudit_qec.runtime.arguments import Seed, instance, real, seed_of, whole
from qudit_qec.runtime.files import FilePath
from qudit_qec.runtime.progress import Progress
from qudit_qec.runtime.threads import thread_count


class _Lane:
    """One task's batches, counted in order, so that the shots in the file say where to resume."""

    def __init__(self, task: Task, store: Store, shots: int, max_errors: int | None) -> None:
        self.task, self.store, self.shots, self.max_errors = task, store, shots, max_errors
        self.pending: deque[Future[Counts]] = deque()
        self.submitted = self.counts.shots

    @property
    def counts(self) -> Counts:
        record = self.store.totals.get(self.task.strong_id)
        return record.counts if record else Counts()

    @property
    def remaining(self) -> int:
        enough = self.max_errors is not None and self.counts.errors >= self.max_errors
        return 0 if enough else max(0, self.shots - self.counts.shots)

    def submit(self, executor: Executor) -> None:
        stop = min(self.shots, (self.submitted // self.task.batch + 1) * self.task.batch)
        self.pending.append(executor.submit(run_batch, self.task, self.submitted, stop))
        self.submitted = stop

    def collect(self) -> None:
        task = self.task
        while self.remaining and self.pending and self.pending[0].done():
            counts = self.pending.popleft().result()
            self.store.add(Record(task.strong_id, task.decoder.name, task.metadata, counts))
        if not self.remaining:
            self.cancel()

    def cancel(self) -> None:
        while self.pending:
            self.pending.pop().cancel()


def _run(lanes: list[_Lane], executor: Executor, window: int, progress: Progress) -> None:
    progress.start("shots", sum(lane.remaining for lane in lanes))
    try:
        while lanes := [lane for lane in lanes if lane.remaining]:
            for _ in range(window - sum(len(lane.pending) for lane in lanes)):
                waiting = [lane for lane in lanes if lane.submitted < lane.shots]
                if waiting:
                    min(waiting, key=lambda lane: (len(lane.pending), lane.submitted)).submit(
                        executor
                    )
            busy = [lane for lane in lanes if lane.pending]
            wait([lane.pending[0] for lane in busy], return_when=FIRST_COMPLETED)
            for lane in busy:
                before = lane.remaining
                lane.collect()
                progress.advance(before - lane.remaining)
    finally:
        for lane in lanes:
            lane.cancel()


def _rates(rates: Any, most: float = float("inf")) -> list[float]:
    given = rates if isinstance(rates, Iterable) and not isinstance(rates, str) else [rates]
    found = list(dict.fromkeys(real(rate, "a rate", 0, most) for rate in given))
    if not found:
        raise InputError("there are no rates: give at least one")
    return found


def sweep(
    codes: StabilizerCode | Sequence[StabilizerCode],
    noise: Any,
    rates: Iterable[float],
    *,
    shots: int,
    max_errors: int | None = None,
    by_weight: bool = False,
    decoder: Any = "auto",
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
    listed: list[Any] = list(codes) if isinstance(codes, list | tuple) else [codes]
    if not listed:
        raise InputError("there are no codes: give at least one")
    points, shots, level = _rates(rates), whole(shots, "shots", 1), confidence_level(confidence)
    limit = None if max_errors is None else whole(max_errors, "max_errors", 1)
    count, seed = thread_count() if workers is None else whole(workers, "workers", 1), seed_of(rng)
    if executor is not None:
        instance(executor, Executor, "executor (for Dask, client.get_executor())")
    plan = weight_tasks if by_weight else rate_tasks
    every = (t for code in listed for t in plan(as_decoder(code, decoder), noise, points, seed))
    tasks = list({task.strong_id: task for task in every}.values())
    with Store(out) as store, Progress(progress) as bar, ExitStack() as stack:
        stack.callback(forget, tasks)
        pool = executor or stack.enter_context(ThreadPoolExecutor(count))
        _run([_Lane(task, store, shots, limit) for task in tasks], pool, 3 * count, bar)
    return summarize((store.totals[task.strong_id] for task in tasks), points, level)


def read_sweep(
    path: FilePath, *, rates: Iterable[float] | None = None, confidence: float = 0.95
) -> SweepResult:
    """Every curve in a sweep file. Curves by weight are evaluated at ``rates``, if given."""
    points = None if rates is None else _rates(rates, 1)
    return summarize(read_records(path), points, confidence_level(confidence))
