"""Whole processes: start-up, and rounds near the memory limit."""

import json
import os
import subprocess
import sys
import tempfile

import numpy as np

from benchmarks.timing import agree, fastest, once, row, seconds

_VERIFY = ("-m", "qudit_qec", "verify", "mds:q=3,n=5,d=3")


def python(*arguments: str, **environment: str) -> subprocess.CompletedProcess[str]:
    """Run Python, with further environment variables."""
    return subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=True,
    )


def startup() -> None:
    """The first run, a later one, and the help."""
    with tempfile.TemporaryDirectory() as cache:
        first, result = once(lambda: python(*_VERIFY, NUMBA_CACHE_DIR=cache))
    agree("compiling" in result.stderr and "PASSED" in result.stdout, "the first run")
    ours, imports, usage = fastest(
        lambda: python(*_VERIFY),
        lambda: python("-c", "import galois, qutip"),
        lambda: python("-m", "qudit_qec", "--help"),
        repeats=3,
    )
    beside = f"importing galois and qutip, {seconds(imports)}"
    row("the process `verify mds:q=3,n=5,d=3`", seconds(ours), beside, ours / imports, "×", "≤ 1.5")
    row("the same, with nothing compiled", seconds(first), "", first, " s", "≤ 30")
    row("`--help`", seconds(usage), "", usage, " s", "≤ 0.5")


def in_fresh_process(work: str, name: str) -> dict[str, float]:
    """The figures of ``round`` or ``verify``, from `peak.py`."""
    found: dict[str, float] = json.loads(python("-m", "benchmarks.peak", work, name).stdout)
    agree(found["correct"], f"{work} on {name}")
    return found


def memory_row(found: dict[str, float], state: int, target: str | None) -> None:
    """What the work added at its peak, beside the estimate."""
    added, estimate = (f"{found[key] / 1e9:.2f} GB" for key in ("added", "estimate"))
    row("its memory", added, f"the estimate, {estimate}", found["added"] / state, " states", target)


def capacity() -> None:
    """The largest rounds, and then how a round grows from eleven qutrits on."""
    found = in_fresh_process("round", "mds:q=9,n=9,d=5")
    row("a round on [[9,1,5]]_9", seconds(found["seconds"]), "", found["seconds"], " s", None)
    memory_row(found, 16 * 9**9, "≤ 2.4")
    rounds = {n: in_fresh_process("round", str(n)) for n in range(11, 17)}
    last = rounds[17] = in_fresh_process("round", "cyclic:q=3,n=17,zeros=1")
    row("a round on [[17,1,7]]_3", seconds(last["seconds"]), "", last["seconds"], " s", "≤ 60")
    memory_row(last, 16 * 3**17, "≤ 2.4")
    print("\n| qutrits | round | per amplitude | memory added | estimate |\n|---|---|---|---|---|")
    for n, found in rounds.items():
        sizes = " | ".join(f"{found[key] / 1e6:,.0f} MB" for key in ("added", "estimate"))
        taken = found["seconds"]
        print(f"| {n} | {seconds(taken)} | {taken / 3**n * 1e9:.1f} ns | {sizes} |")
    logs = np.log([[3**n, found["seconds"], found["added"]] for n, found in rounds.items()])
    time, memory = np.polyfit(logs[:, 0], logs[:, 1:], 1)[0]
    print(f"\nFitted powers of the number of amplitudes: time {time:.2f}, memory {memory:.2f}.")
