"""What the figures share: sizes for a projector, and colours without red–green contrast."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize

from qudit_qec.display.markup import printable, shorten
from qudit_qec.runtime.arguments import ComplexArray, RealArray

#: Okabe and Ito's colours.
BLUE, ORANGE, SKY, PURPLE, GREY = (
    "#0072B2",
    "#E69F00",
    "#56B4E9",
    "#CC79A7",
    "#666666",
)

#: A circle from blue through pale to orange and through dark back: it varies in lightness and
#: along blue–yellow only, which red–green colour blindness leaves intact.
PHASES = LinearSegmentedColormap.from_list(
    "phase", [ORANGE, "#2B2B2B", "#1F7FE0", "#C9CDD2", ORANGE]
)

_RC: Any = {
    "font.size": 13,
    "axes.titlesize": 14,
    "axes.labelsize": 13,
    "xtick.labelsize": 12,
    "ytick.labelsize": 12,
    "legend.fontsize": 11,
    "lines.linewidth": 2,
}

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def styled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Draw with larger type, and leave matplotlib's own settings as they were."""

    @wraps(function)
    def drawing(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        # Not rc_context: it would also undo the interactive mode that a notebook's backend
        # turns on with the first figure, and no later figure would show.
        before = {key: mpl.rcParams[key] for key in _RC}
        mpl.rcParams.update(_RC)
        try:
            return function(*arguments, **keywords)
        finally:
            mpl.rcParams.update(before)

    return drawing


def new_axes(width: float, height: float, rows: int = 1) -> Any:
    """Axes on a new pyplot figure."""
    from matplotlib import pyplot

    return pyplot.subplots(rows, figsize=(width, height), layout="constrained")[1]


def literal(text: str) -> str:
    """Users' text for a label, which matplotlib must not read as mathematics."""
    return printable(shorten(text, 70)).replace("$", r"\$")


def phase_colours(values: ComplexArray) -> RealArray:
    """The colour of each value's phase, as RGBA."""
    return np.asarray(PHASES((np.angle(values) / (2 * np.pi) + 0.5) % 1))


def phase_bar(axes: Axes | list[Axes]) -> None:
    """The key to the phases, beside the axes."""
    first = axes[0] if isinstance(axes, list) else axes
    key = ScalarMappable(Normalize(-1, 1), PHASES)
    bar = first.figure.colorbar(key, ax=axes, label="phase", fraction=0.05, pad=0.02)
    bar.set_ticks([-1, -0.5, 0, 0.5, 1], labels=["−π", "−π/2", "0", "π/2", "π"])


def spaced(count: int, most: int) -> list[int]:
    """At most ``most`` evenly spaced positions below ``count``, for ticks."""
    return list(range(0, count, -(-count // most))) if count else []
