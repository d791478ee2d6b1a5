"""Timing, and the lines of the result."""

import time
from collections.abc import Callable
from typing import Any


def fastest(*works: Callable[[], Any], repeats: int = 9, calls: int = 1) -> list[float]:
    """The least seconds of each work. They take turns, each after a warm-up, to share any drift."""
    samples: list[list[float]] = [[] for _ in works]
    for _ in range(repeats):
        for work, times in zip(works, samples, strict=True):
            work()
            start = time.perf_counter()
            for _ in range(calls):
                work()
            times.append((time.perf_counter() - start) / calls)
    return [min(times) for times in samples]


def once(work: Callable[[], Any]) -> tuple[float, Any]:
    """The seconds and the result of one call."""
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def seconds(value: float) -> str:
    """A time with three digits."""
    scale, unit = (1, "s") if value >= 1 else (1e3, "ms") if value >= 1e-3 else (1e6, "µs")
    return f"{value * scale:.3g} {unit}"


def agree(condition: Any, what: str) -> None:
    """Stop if an answer is wrong: its time would mean nothing."""
    if not condition:
        raise SystemExit(f"the answers differ: {what}")


def row(work: str, ours: str, beside: str, value: float, unit: str, target: str | None) -> None:
    """One line of a Markdown table. ``target`` is like ``'≥ 30'``."""
    figure = f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    verdict = ""
    if target is not None:
        limit = float(target[2:].replace(",", ""))
        met = value >= limit if target[0] == "≥" else value <= limit
        verdict = f"{target}: {'met' if met else 'MISSED'}"
    print(f"| {work} | {ours} | {beside} | {figure}{unit} | {verdict} |", flush=True)
