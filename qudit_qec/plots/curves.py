"""Logical error rates against physical rates."""

from __future__ import annotations

import io
from itertools import cycle
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qudit_qec.errors import InputError
from qudit_qec.plots.style import BLUE, GREY, ORANGE, PURPLE, SKY, literal, new_axes, styled
from qudit_qec.runtime.files import FilePath, write_atomically
from qudit_qec.runtime.names import shown
from qudit_qec.sweeps.results import SweepPoint, SweepResult, curve_label
from qudit_qec.sweeps.runner import read_sweep

_SIZE = 8, 5.6


def _unencoded(ax: Axes, curves: list[list[SweepPoint]]) -> None:
    """One line for each kind of bare qudit, unless they all lie on one another."""
    lines: dict[tuple[str, int], dict[float, float]] = {}
    for point in (point for curve in curves for point in curve if point.unencoded):
        lines.setdefault((point.noise, point.q), {})[point.rate] = point.unencoded or 0
    pairs = [pair for line in lines.values() for pair in line.items()]
    if pairs and np.allclose(*np.transpose(pairs)):
        lines = {("", 0): dict(pairs)}
    for ((noise, q), line), dashes in zip(lines.items(), cycle(["--", ":", "-."])):
        words = f", q = {q}" + f", {noise}" * (len({key[0] for key in lines}) > 1)
        label = " one unencoded qudit" + literal(words) * (len(lines) > 1)
        ax.plot(
            *np.transpose(sorted(line.items())),
            dashes,
            color=GREY,
            marker="." * (len(line) == 1),
            label=label,
        )


@styled
def plot_sweep(result: SweepResult | FilePath, ax: Axes | None = None) -> Axes:
    """Log-log curves with their intervals as bands, from a result or a sweep file.

    A point without errors is drawn as an open triangle at the top of its interval.
    """
    found = result if isinstance(result, SweepResult) else read_sweep(result)
    curves = [[p for p in c if p.rate > 0 and not np.isnan(p.error_rate)] for c in found.curves]
    curves = [curve for curve in curves if curve]
    if not curves:
        raise InputError("the sweep has no estimate at a rate above 0, so there is nothing to draw")
    ax, limits = ax or new_axes(*_SIZE), False
    styles = zip(cycle([BLUE, ORANGE, "black", SKY, PURPLE]), cycle("osD^P*X"))
    for curve, (colour, marker) in zip(curves, styles, strict=False):
        x, y, low, high = np.array([(p.rate, p.error_rate, *p.interval) for p in curve]).T
        seen = y > 0
        label = " " + literal(curve_label(curve[0], curves))  # a legend drops labels with _ first
        ax.plot(x[seen], y[seen], marker=marker, color=colour, label=label)
        ax.fill_between(x[seen], low[seen], high[seen], color=colour, alpha=0.2, linewidth=0)
        ax.vlines(x[seen], low[seen], high[seen], color=colour, linewidth=1)
        ax.plot(
            x[~seen],
            high[~seen],
            "v",
            color=colour,
            markerfacecolor="white",
            markersize=11,
            zorder=4,
        )
        limits |= not seen.all()
    if limits:
        ax.plot([], [], "v", color=GREY, fillstyle="none", label=" no error seen: upper limit")
    _unencoded(ax, curves)
    noises = ", ".join(dict.fromkeys(curve[0].noise for curve in curves))
    ax.set(xscale="log", yscale="log", xlabel="physical rate", ylabel="logical error rate")
    ax.set_title(literal(f"{noises}, with {100 * found.confidence:g}% intervals"))
    ax.grid(color="0.9")
    ax.legend()
    return ax


@styled
def save_sweep_plot(result: SweepResult, path: Path) -> None:
    """Write `plot_sweep` as PNG, SVG or PDF, without needing a display."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("png", "svg", "pdf"):
        raise InputError(f"the figure's name ends in {shown(path.suffix)}: use .png, .svg or .pdf")
    figure, data = Figure(figsize=_SIZE, layout="constrained"), io.BytesIO()
    plot_sweep(result, figure.add_subplot())
    figure.savefig(data, format=kind, dpi=150)
    write_atomically(path, data.getvalue())
