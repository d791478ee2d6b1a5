"""Logical error rates against physical rates."""

from __future__ import annotations

import io
import math
from itertools import cycle
from pathlib import Path
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from qudit_qec.errors import InputError
from qudit_qec.plots.style import BLUE, GREY, ORANGE, PURPLE, SKY, literal, new_axes, styled
from qudit_qec.runtime.files import FilePath, write_atomically
from qudit_qec.runtime.names import shown
from qudit_qec.sweeps.results import SweepPoint, SweepResult, curve_label
from qudit_qec.sweeps.runner import read_sweep

#: The figure's width and height in inches.
_SIZE = 8, 5.6
#: Curves take these in turn. There are 5 and 7, so that a pair comes again only after 35.
_COLOURS = (BLUE, ORANGE, "black", SKY, PURPLE)
_MARKERS = ("o", "s", "D", "^", "P", "*", "X")
_DASHES = ("--", ":", "-.")


class _BareQudit(NamedTuple):
    noise: str
    q: int


def _legend_entry(text: str) -> str:
    """A label with a space before it, since a legend drops labels that start with _."""
    return f" {text}"


def _drawable(result: SweepResult) -> list[list[SweepPoint]]:
    """The curves, without the points that have no place on log-log axes."""
    curves = []
    for curve in result.curves:
        points = [point for point in curve if point.rate > 0 and not math.isnan(point.error_rate)]
        if points:
            curves.append(points)
    return curves


def _draw_curve(ax: Axes, curve: list[SweepPoint], label: str, colour: str, marker: str) -> None:
    """The points with errors as a line in a band, and the others as their upper limits."""
    rates = np.array([point.rate for point in curve])
    values = np.array([point.error_rate for point in curve])
    low, high = np.array([point.interval for point in curve]).T
    seen = values > 0
    ax.plot(rates[seen], values[seen], marker=marker, color=colour, label=_legend_entry(label))
    ax.fill_between(rates[seen], low[seen], high[seen], color=colour, alpha=0.2, linewidth=0)
    ax.vlines(rates[seen], low[seen], high[seen], color=colour, linewidth=1)
    ax.plot(
        rates[~seen],
        high[~seen],
        "v",
        color=colour,
        markerfacecolor="white",
        markersize=11,
        zorder=4,
    )


def _draw_bare_line(ax: Axes, line: dict[float, float], dashes: str, details: str = "") -> None:
    """The error rate of a bare qudit at each physical rate."""
    rates = sorted(line)
    values = [line[rate] for rate in rates]
    marker = "." if len(line) == 1 else ""  # a line of one point would not show
    label = _legend_entry(f"one unencoded qudit{literal(details)}")
    ax.plot(rates, values, dashes, color=GREY, marker=marker, label=label)


def _draw_unencoded(ax: Axes, points: list[SweepPoint]) -> None:
    """One line for each kind of bare qudit, or one for all if each fails at the physical rate."""
    lines: dict[_BareQudit, dict[float, float]] = {}
    for point in points:
        if point.unencoded:
            lines.setdefault(_BareQudit(point.noise, point.q), {})[point.rate] = point.unencoded
    if not lines:
        return
    pairs = [pair for line in lines.values() for pair in line.items()]
    rates, values = np.transpose(pairs)
    if len(lines) == 1 or np.allclose(rates, values):
        _draw_bare_line(ax, dict(pairs), _DASHES[0])
        return
    several_noises = len({qudit.noise for qudit in lines}) > 1
    for (qudit, line), dashes in zip(lines.items(), cycle(_DASHES)):
        details = f", q = {qudit.q}"
        if several_noises:
            details += f", {qudit.noise}"
        _draw_bare_line(ax, line, dashes, details)


@styled
def plot_sweep(result: SweepResult | FilePath, ax: Axes | None = None) -> Axes:
    """Draw logical against physical error rates on log-log axes, with the intervals as bands.

    A point without errors is an open triangle at the top of its interval. A grey line is the
    error rate of one unencoded qudit, so a code helps where its curve lies below that. Points at
    the rate 0, and those without an estimate, are left out.

    Args:
        result: What `sweep` or `read_sweep` gave, or the path of a sweep file.
        ax: The axes to draw on. By default, those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: If no point is left to draw, or if `read_sweep` refuses the file.

    Examples:
        >>> import qudit_qec as qq
        >>> from matplotlib.figure import Figure
        >>> result = qq.sweep("steane", "depolarizing", [0.05, 0.1], shots=1000)
        >>> ax = qq.plot_sweep(result, Figure().subplots())
        >>> ax.get_title()
        'depolarizing, with 95% intervals'
        >>> [text.get_text().strip() for text in ax.get_legend().get_texts()]
        ['steane', 'one unencoded qudit']
    """
    if not isinstance(result, SweepResult):
        result = read_sweep(result)
    curves = _drawable(result)
    if not curves:
        raise InputError("the sweep has no estimate at a rate above 0, so there is nothing to draw")
    ax = ax or new_axes(*_SIZE)
    for curve, colour, marker in zip(curves, cycle(_COLOURS), cycle(_MARKERS)):
        _draw_curve(ax, curve, literal(curve_label(curve[0], curves)), colour, marker)
    points = [point for curve in curves for point in curve]
    if any(point.error_rate == 0 for point in points):
        label = _legend_entry("no error seen: upper limit")
        ax.plot([], [], "v", color=GREY, fillstyle="none", label=label)
    _draw_unencoded(ax, points)
    noises = ", ".join(dict.fromkeys(point.noise for point in points))
    ax.set(xscale="log", yscale="log", xlabel="physical rate", ylabel="logical error rate")
    ax.set_title(literal(f"{noises}, with {100 * result.confidence:g}% intervals"))
    ax.grid(color="0.9")
    ax.legend()
    return ax


@styled
def save_sweep_plot(result: SweepResult, path: Path) -> None:
    """Write `plot_sweep` as PNG, SVG or PDF, without needing a display."""
    kind = path.suffix.lower().lstrip(".")
    if kind not in ("png", "svg", "pdf"):
        raise InputError(f"the figure's name ends in {shown(path.suffix)}: use .png, .svg or .pdf")
    figure = Figure(figsize=_SIZE, layout="constrained")
    plot_sweep(result, figure.add_subplot())
    data = io.BytesIO()
    figure.savefig(data, format=kind, dpi=150)
    write_atomically(path, data.getvalue())
