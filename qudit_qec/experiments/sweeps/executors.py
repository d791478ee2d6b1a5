"""The workers that the command line starts or connects to."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from qudit_qec.errors import InputError
from qudit_qec.noise.named import NOISE_KINDS, parse_noise
from qudit_qec.runtime.arguments import whole
from qudit_qec.runtime.extras import import_extra
from qudit_qec.runtime.names import shown
from qudit_qec.runtime.threads import thread_count

_CONNECT_SECONDS = 10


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
def workers_for(
    noise: list[str], workers: int | None, scheduler: str | None
) -> Iterator[tuple[Executor | None, int]]:
    """An executor and its number of workers; None where `sweep`'s own threads are best.

    Trajectories on small states hold the GIL too long for threads, so they get processes.
    """
    count = thread_count() if workers is None else whole(workers, "workers", 1)
    if scheduler is not None:
        distributed = import_extra("distributed", "dask", '"dask[distributed]"')
        try:
            client = distributed.Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"cannot reach a Dask scheduler at {shown(scheduler)}: {error}"
            ) from None
        with client:
            yield client.get_executor(pure=False), max(count, sum(client.nthreads().values()))
    elif count > 1 and not all(NOISE_KINDS[parse_noise(name)[0]].tracked for name in noise):
        with ProcessPoolExecutor(
            count, multiprocessing.get_context("spawn"), _follow_parent
        ) as pool:
            yield pool, count
    else:
        yield None, count
