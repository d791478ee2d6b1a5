"""Long work shows a bar on a terminal, and Ctrl-C ends it. No work here would end by itself."""

import os
import select
import signal
import sys
import tracemalloc

import numpy as np
import pytest

import qudit_qec as qq
from qudit_qec.algebra import linear
from qudit_qec.algebra.field import GF
from qudit_qec.runtime import progress
from tests.processes import started, wait_for


@pytest.mark.skipif(sys.platform == "win32", reason="there is no pseudo-terminal")
@pytest.mark.parametrize(
    "command",
    [
        "search --q 2 --n 4095 --limit 1e6",
        "info dense.txt --effort 1e6",
        "sweep iceberg.txt --q 2 --noise erasure --rates 0.1 --shots 1e12 --out f.csv",
        "sweep steane --noise rotation --rates 0.1 --shots 1e12 --workers 2",
    ],
)
def test_ctrl_c_ends_work_that_shows_a_bar(command, tmp_path):
    qq.save_code(qq.load_code("bch:q=2,n=255,d=13"), tmp_path / "dense.txt")
    (tmp_path / "iceberg.txt").write_text(f"{'X' * 4096}\n{'Z' * 4096}\n")
    ours, theirs = os.openpty()
    shown = bytearray()

    def shows_a_bar():
        while select.select([ours], [], [], 0)[0]:
            shown.extend(os.read(ours, 1 << 16))
        return "━".encode() in shown

    options = {"cwd": tmp_path, "stderr": theirs, "env": os.environ | {"TERM": "xterm"}}
    options["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.default_int_handler)
    with started("qudit_qec", *command.split(), **options) as process:
        wait_for(lambda: shows_a_bar() or process.poll() is not None, "the bar")
        process.send_signal(signal.SIGINT)
        wait_for(lambda: shows_a_bar() and process.poll() is not None, "the end")
    os.close(ours)
    os.close(theirs)
    assert (process.returncode, b"Traceback" in shown, b"Warning" in shown) == (130, False, False)


@pytest.mark.parametrize("q", [2, 5, 4])
def test_an_elimination_in_slices_gives_what_one_call_gives(q, rng, monkeypatch):
    matrix = rng.integers(q, size=(30, 50)) * (rng.random(50) < 0.7)
    wanted, steps = linear.rref(GF(q), matrix), []
    monkeypatch.setattr(linear, "_LARGE", 1)
    monkeypatch.setattr(progress, "SLICE_WORK", 7 * matrix.size)
    monkeypatch.setattr(progress.Progress, "advance", lambda _, count=1: steps.append(count))
    assert all(map(np.array_equal, linear.rref(GF(q), matrix), wanted))
    assert steps == [7] * 7 + [1]


def test_an_erasure_sweep_on_4096_sites_builds_nothing_of_their_square():
    code = qq.load_code(["X" * 4096, "Z" * 4096], q=2)
    qq.sweep(code, "erasure", [1e-4], shots=1)
    tracemalloc.start()
    (point,) = qq.sweep(code, "erasure", [1e-4], shots=2000, workers=1, confidence=0.999).points
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    # With e ≥ 1 erasures, 4 of the 4^e errors have distinct syndromes and are corrected.
    kept = (1 - 1e-4) ** 4096
    wanted = 1 - (kept + 4 * ((1 - 0.75e-4) ** 4096 - kept))
    assert point.interval[0] < wanted < point.interval[1]
    assert peak < 8 * 4096**2
