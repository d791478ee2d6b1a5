"""The workers of a sweep, whichever executor has them, and what can go wrong with them."""

from __future__ import annotations

import time
import warnings
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import Self

from qudit_qec.errors import InputError, QuditQECWarning
from qudit_qec.runtime.arguments import whole
from qudit_qec.runtime.threads import thread_count
from qudit_qec.sweeps.counts import Counts
from qudit_qec.sweeps.jobs import OTHER_RELEASE, Job

#: The seconds between two questions to a Dask scheduler about its workers.
_ASKING_INTERVAL = 2
_LOST_SCHEDULER = "the connection to the Dask scheduler was lost"


def worker_count(workers: int | None) -> int:
    """The number that a ``workers=`` argument stands for."""
    return thread_count() if workers is None else whole(workers, "workers", 1)


class LostCluster(BrokenExecutor):
    """The scheduler of a Dask cluster is gone, or a batch killed its workers."""


class Workers:
    """A user's executor, or else threads that are ended with the sweep."""

    def __init__(self, executor: Executor | None, count: int) -> None:
        self.count = count
        self._own = executor is None
        self._executor = executor or ThreadPoolExecutor(count)
        #: The Dask client, or None. Dask's executor offers it under this private name only.
        self._client = getattr(executor, "_client", None)
        self._next_question = time.monotonic() + _ASKING_INTERVAL
        self._had_workers = True

    def _require_scheduler(self) -> None:
        if self._client is not None and self._client.status != "running":
            raise LostCluster(_LOST_SCHEDULER) from None

    @contextmanager
    def _explained(self) -> Iterator[None]:
        """Name the cause, where it lies with the workers."""
        try:
            yield
        except Exception as error:
            self._require_scheduler()
            if isinstance(error, ImportError | AttributeError) and "qudit_qec" in str(error):
                raise InputError(OTHER_RELEASE) from error
            if self._client is not None and type(error).__name__ == "KilledWorker":
                raise LostCluster("Dask workers died, perhaps for lack of memory") from None
            if self._client is not None and isinstance(error, CancelledError | OSError):
                raise LostCluster(_LOST_SCHEDULER) from None
            raise

    def submit(self, job: Job) -> Future[Counts]:
        """Hand a job to the executor."""
        with self._explained():
            return self._executor.submit(job)

    def result(self, future: Future[Counts]) -> Counts:
        """The counts of a finished job."""
        with self._explained():
            return future.result()

    def look_after(self) -> None:
        """While no batch finishes: stop if the scheduler is gone, and say if it has no workers."""
        self._require_scheduler()
        if self._client is None or time.monotonic() < self._next_question:
            return
        self._next_question = time.monotonic() + _ASKING_INTERVAL
        with self._explained():
            has_workers = bool(self._client.nthreads())
        if self._had_workers and not has_workers:
            message = "the Dask cluster has no workers: the sweep waits until one joins"
            warnings.warn(message, QuditQECWarning, stacklevel=4)
        self._had_workers = has_workers

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if self._own:
            self._executor.shutdown(wait=kind is None, cancel_futures=True)
