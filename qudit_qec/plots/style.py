"""What the figures share: sizes for a projector, and colours without red–green contrast."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from qudit_qec.display.markup import printable, shorten
from qudit_qec.runtime.arguments import ComplexArray, RealArray

#: Okabe and Ito's colours.
BLUE = "#0072B2"
ORANGE = "#E69F00"
SKY = "#56B4E9"
PURPLE = "#CC79A7"
GREY = "#666666"

#: A circle from blue through pale to orange and through dark back: it varies in lightness and
#: along blue–yellow only, which red–green colour blindness leaves intact.
PHASES = LinearSegmentedColormap.from_list(
    "phase", [ORANGE, "#2B2B2B", "#1F7FE0", "#C9CDD2", ORANGE]
)

#: The characters to which a user's text is cut.
_LONGEST_TEXT = 70

_SETTINGS = mpl.RcParams(
    {
        "font.size": 13,
        "axes.titlesize": 14,
        "axes.labelsize": 13,
        "xtick.labelsize": 12,
        "ytick.labelsize": 12,
        "legend.fontsize": 11,
        "lines.linewidth": 2,
    }
)

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


def styled(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Draw with larger type, and leave matplotlib's own settings as they were."""

    @wraps(function)
    def drawing(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Result:
        # Not rc_context: it would also undo the interactive mode that a notebook's backend
        # turns on with the first figure, and no later figure would show.
        before = {key: mpl.rcParams[key] for key in _SETTINGS}
        mpl.rcParams.update(_SETTINGS)
        try:
            return function(*arguments, **keywords)
        finally:
            mpl.rcParams.update(before)

    return drawing


def new_figure(width: float, height: float) -> Figure:
    """A new pyplot figure, with its size in inches."""
    from matplotlib import pyplot

    return pyplot.figure(figsize=(width, height), layout="constrained")


def new_axes(width: float, height: float) -> Axes:
    """Axes that fill a new pyplot figure."""
    return new_figure(width, height).add_subplot()


def literal(text: str) -> str:
    """Users' text for a label, which matplotlib must not read as mathematics."""
    return printable(shorten(text, _LONGEST_TEXT)).replace("$", r"\$")


def phase_colours(values: ComplexArray) -> RealArray:
    """The colour of each value's phase, as RGBA."""
    turns = np.angle(values) / (2 * np.pi)
    return np.asarray(PHASES((turns + 0.5) % 1))  # the colours start at −π


def phase_bar(axes: Axes | list[Axes]) -> None:
    """The key to the phases, beside the axes."""
    first = axes[0] if isinstance(axes, list) else axes
    key = ScalarMappable(Normalize(-1, 1), PHASES)
    bar = first.figure.colorbar(key, ax=axes, label="phase", fraction=0.05, pad=0.02)
    bar.set_ticks([-1, -0.5, 0, 0.5, 1], labels=["−π", "−π/2", "0", "π/2", "π"])


def spaced(count: int, most: int) -> list[int]:
    """At most ``most`` evenly spaced positions below ``count``, for ticks."""
    if count == 0:
        return []
    return list(range(0, count, math.ceil(count / most)))


def tick_rotation(crowded: bool) -> int:
    """The angle of tick labels, which stand upright if they would not fit side by side."""
    return 90 if crowded else 0


def legend_beside(ax: Axes, handles: list[Patch] | None = None) -> None:
    """A legend to the right of the axes."""
    ax.legend(handles=handles, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
