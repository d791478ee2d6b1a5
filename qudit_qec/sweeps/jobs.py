"""Handing a batch to a worker, which may be a thread, a process or another machine."""

from __future__ import annotations

import pickle
import threading
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from qudit_qec.errors import InputError
from qudit_qec.runtime.progress import abandoned_when
from qudit_qec.runtime.sources import SOURCES_DIGEST
from qudit_qec.runtime.threads import single_threaded
from qudit_qec.sweeps.counts import Counts
from qudit_qec.sweeps.tasks import Task

OTHER_RELEASE = (
    "a worker does not have this very release of qudit_qec, so its counts could differ: "
    "install the same one on every worker"
)

#: What ``__reduce__`` gives: a function that unpickling calls, and its arguments.
_Recipe = tuple[Callable[..., object], tuple[object, ...]]

#: The tasks that this process has met as a worker, with the tables that they have built.
_known: dict[str, Task] = {}
#: Past this many, it forgets them all.
_KNOWN_TASKS = 64


def _run_elsewhere(sources: str, token: str, pickled: bytes, start: int, stop: int) -> Counts:
    """What a worker in another process runs."""
    if sources != SOURCES_DIGEST:
        raise InputError(OTHER_RELEASE)
    if len(_known) > _KNOWN_TASKS:
        _known.clear()
    task = _known.get(token)
    if task is None:
        task = _known.setdefault(token, pickle.loads(pickled))  # another thread may be first
    return Job(task, start, stop)()


def forget(tasks: Iterable[Task]) -> None:
    """Release what workers that are threads of this process have kept."""
    for task in tasks:
        _known.pop(task.token, None)


@dataclass(frozen=True)
class _RunOnLoading:
    """Unpickling this calls `_run_elsewhere`, and gives its result."""

    sources: str
    token: str
    pickled: bytes
    start: int
    stop: int

    def __reduce__(self) -> _Recipe:
        return _run_elsewhere, (self.sources, self.token, self.pickled, self.start, self.stop)


@dataclass(frozen=True, eq=False)
class Job:
    """Call it for the counts of shots ``start`` to ``stop`` of a task."""

    task: Task
    start: int
    stop: int
    #: Set when the sweep has ended. Only threads can see that.
    abandoned: threading.Event | None = None

    def __call__(self) -> Counts:
        # It keeps to one thread, since other workers have the other cores.
        with single_threaded(), abandoned_when(self.abandoned):
            return self.task.run(self.start, self.stop)

    def __reduce__(self) -> _Recipe:
        """It travels as bytes, and a call that loads them.

        So a worker with another release of the package, or with none, can receive it. The
        mismatch is then an ordinary exception of the job, and a scheduler needs no package.
        """
        task = self.task
        run = _RunOnLoading(SOURCES_DIGEST, task.token, task.pickled, self.start, self.stop)
        # What arrives is partial(pickle.loads, data), and calling that runs the batch.
        return partial, (pickle.loads, pickle.dumps(run))
