"""The workers of a sweep: threads, processes or a Dask cluster, and what can go wrong with them."""

from __future__ import annotations

import logging
import multiprocessing
import os
import signal
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from contextlib import contextmanager
from typing import Any, Self

from qudit_qec.errors import InputError, QuditQECWarning
from qudit_qec.noise.named import NOISE_KINDS, parse_noise
from qudit_qec.runtime.arguments import whole
from qudit_qec.runtime.extras import import_extra
from qudit_qec.runtime.names import shown
from qudit_qec.runtime.threads import thread_count
from qudit_qec.sweeps.counts import Counts
from qudit_qec.sweeps.jobs import OTHER_RELEASE, Job

_CONNECT_SECONDS = 10
#: The seconds between two questions to a Dask scheduler about its workers.
_ASKING_INTERVAL = 2


class LostCluster(BrokenExecutor):
    """The scheduler of a Dask cluster is gone, or a batch killed its workers."""


class Workers:
    """A user's executor, or else threads that are ended with the sweep."""

    def __init__(self, executor: Executor | None, count: int) -> None:
        self.count, self._own = count, executor is None
        self._executor = executor or ThreadPoolExecutor(count)
        self._client = getattr(executor, "_client", None)  # Dask's executor offers it no other way
        self._next_question = time.monotonic() + _ASKING_INTERVAL
        self._had_workers = True

    def _require_scheduler(self) -> None:
        if self._client is not None and self._client.status != "running":
            raise LostCluster("the connection to the Dask scheduler was lost") from None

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
                raise LostCluster("the connection to the Dask scheduler was lost") from None
            raise

    def submit(self, job: Job) -> Future[Counts]:
        with self._explained():
            return self._executor.submit(job)

    def result(self, future: Future[Counts]) -> Counts:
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


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and exit when it is gone, even if it was killed."""
    parent = multiprocessing.parent_process()
    assert parent is not None

    def leave() -> None:
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=leave, daemon=True).start()


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """Put off Ctrl-C. A process that starts meanwhile inherits that, and so prints no traceback."""
    if sys.platform == "win32":
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


class _Processes(Executor):
    """Worker processes that are killed at the end, so that nobody waits for batches in flight."""

    def __init__(self, count: int) -> None:
        self._others = set(multiprocessing.active_children())
        self._pool = ProcessPoolExecutor(
            count, multiprocessing.get_context("spawn"), _follow_parent
        )

    def submit(self, job: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        # Python 3.11 prints a traceback if a pool breaks with cancelled futures. This one can't be.
        future: Future[Any] = Future()
        future.set_running_or_notify_cancel()

        def pass_on(done: Future[Any]) -> None:
            if error := done.exception():
                future.set_exception(error)
            else:
                future.set_result(done.result())

        with _interrupts_held():
            self._pool.submit(job, *args, **kwargs).add_done_callback(pass_on)
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        for worker in set(multiprocessing.active_children()) - self._others:
            worker.kill()
        self._pool.shutdown(wait)


@contextmanager
def _cluster(address: str) -> Iterator[tuple[Executor, int]]:
    """The executor of a Dask cluster, and its threads. `Workers` reports what Dask would log."""
    distributed = import_extra("distributed", "dask", '"dask[distributed]"')
    for name in ("distributed", "distributed.client", "tornado", "asyncio"):
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {shown(address)}: {error}") from None
    with client:
        yield client.get_executor(pure=False), sum(client.nthreads().values())


@contextmanager
def workers_for(
    noise: list[str], workers: int | None, scheduler: str | None
) -> Iterator[tuple[Executor | None, int]]:
    """The command line's executor and its number of workers; None where threads are best.

    Trajectories on small states hold the GIL too long for threads, so they get processes.
    """
    count = thread_count() if workers is None else whole(workers, "workers", 1)
    if scheduler is not None:
        with _cluster(scheduler) as (executor, threads):
            yield executor, max(count, threads)
    elif count > 1 and not all(NOISE_KINDS[parse_noise(name)[0]].tracked for name in noise):
        with _Processes(count) as executor:
            yield executor, count
    else:
        yield None, count
