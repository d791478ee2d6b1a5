"""Other processes for tests: the program itself, and a Dask cluster on the loopback address."""

import contextlib
import json
import subprocess
import sys
import time

LOCAL = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


def wait_for(condition, what):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.02)


def rows_in(path):
    return path.read_bytes().count(b"\n") if path.exists() else 0


@contextlib.contextmanager
def started(*arguments, **options):
    command = [sys.executable, "-m", *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, **options) as process:
        try:
            yield process
        finally:
            process.kill()


class Cluster(contextlib.ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, contact = folder, folder / "scheduler.json"
        self.scheduler = self.enter_context(
            started("dask", "scheduler", *LOCAL, "--port", 0, "--scheduler-file", contact)
        )
        wait_for(lambda: contact.exists() and contact.read_text().endswith("}"), "the scheduler")
        self.address = json.loads(contact.read_text())["address"]

    def add_worker(self, **options):
        own = "--nthreads", 1, "--no-nanny", "--local-directory", self.folder
        return self.enter_context(started("dask", "worker", self.address, *LOCAL, *own, **options))

    def wait_for_workers(self, count):
        import distributed

        with distributed.Client(self.address) as client:
            client.wait_for_workers(count, timeout=120)
