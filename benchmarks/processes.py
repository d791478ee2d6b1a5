"""Whole processes: start-up, and rounds near the memory limit."""

import json
import os
import subprocess
import sys
import tempfile

import numpy as np

from benchmarks.timing import agree, fastest, once, row, seconds

_VERIFY = ("-m", "qudit_qec", "verify", "mds:q=3,n=5,d=3")


def _python(*arguments: str, **environment: str) -> subprocess.CompletedProcess[str]:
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
        first, result = once(lambda: _python(*_VERIFY, NUMBA_CACHE_DIR=cache))
    agree("compiling" in result.stderr and "PASSED" in result.stdout, "the first run")
    ours, imports, usage = fastest(
        lambda: _python(*_VERIFY),
        lambda: _python("-c", "import galois, qutip"),
        lambda: _python("-m", "qudit_qec", "--help"),
        repeats=3,
    )
    beside = f"importing galois and qutip, {seconds(imports)}"
    row("the process `verify mds:q=3,n=5,d=3`", seconds(ours), beside, ours / imports, "×", "≤ 1.5")
    row("the same, with nothing compiled", seconds(first), "", first, " s", "≤ 30")
    row("`--help`", seconds(usage), "", usage, " s", "≤ 0.5")


def _round(n: int) -> dict[str, float]:
    found: dict[str, float] = json.loads(_python("-m", "benchmarks.one_round", str(n)).stdout)
    agree(found["fidelity"] >= 1 - 1e-10, f"the round on {n} qutrits")
    return found


def capacity() -> None:
    """Seventeen qutrits, and then how a round grows from eleven on."""
    rounds = {n: _round(n) for n in range(11, 18)}
    last, state, work = rounds[17], 16 * 3**17, "a round on [[17,1,7]]_3"
    row(work, seconds(last["seconds"]), "", last["seconds"], " s", "≤ 60")
    peak, limit = last["peak"] / 1e9, f"≤ {(4 * state + 5e8) / 1e9:.2f}"
    row("its peak memory", f"{peak:.2f} GB", f"one state, {state / 1e9:.2f} GB", peak, " GB", limit)
    print("\n| qutrits | round | per amplitude | memory added | estimate |\n|---|---|---|---|---|")
    for n, found in rounds.items():
        sizes = " | ".join(f"{found[key] / 1e6:,.0f} MB" for key in ("added", "estimate"))
        taken = found["seconds"]
        print(f"| {n} | {seconds(taken)} | {taken / 3**n * 1e9:.1f} ns | {sizes} |")
    logs = np.log([[3**n, found["seconds"], found["added"]] for n, found in rounds.items()])
    time, memory = np.polyfit(logs[:, 0], logs[:, 1:], 1)[0]
    print(f"\nFitted powers of the number of amplitudes: time {time:.2f}, memory {memory:.2f}.")
