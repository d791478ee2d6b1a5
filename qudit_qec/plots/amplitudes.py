"""States, syndromes and rounds."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.display.kets import ket_label
from qudit_qec.display.markup import shorten
from qudit_qec.errors import InputError, LimitError
from qudit_qec.experiments.round import Round, describe
from qudit_qec.plots.style import BLUE, literal, new_axes, phase_bar, phase_colours, spaced, styled
from qudit_qec.runtime.arguments import instance
from qudit_qec.states.measurement import syndrome_probabilities
from qudit_qec.states.state import State, fidelity

MAX_AMPLITUDES, _MOST_BARS = 1 << 17, 32


def _draw_amplitudes(state: State, ax: Axes) -> None:
    vector = state.vector
    if len(vector) > MAX_AMPLITUDES:
        raise LimitError(
            f"{len(vector):,} amplitudes are past the limit of {MAX_AMPLITUDES:,} for a figure"
        )
    shown = np.flatnonzero(np.abs(vector) > 1e-12)
    heights, colours = np.abs(vector[shown]), phase_colours(vector[shown])
    if len(vector) <= 256:
        ax.bar(
            shown,
            heights,
            0.9,
            color=colours,
            edgecolor="black",
            linewidth=0.6 * (len(vector) <= 81),
        )
    else:
        ax.vlines(shown, 0, heights, colors=colours.tolist(), linewidth=1.2)
    step = state._env * state.q ** max(0, state.n - int(math.log(9.5, state.q)))
    ticks = list(range(0, len(vector), step)) if len(vector) > 32 else list(range(len(vector)))
    ticks = [ticks[i] for i in spaced(len(ticks), 32)]
    labels = [f"|{ket_label(i, state.dims, state.n)}⟩" for i in ticks]
    ax.set_xticks(ticks, labels, rotation=90 * (sum(map(len, labels)) > 70))
    ax.set(xlim=(-1, len(vector)), ylim=(0, 1.08 * heights.max()), ylabel="|amplitude|")


@styled
def plot_state(state: State, ax: Axes | None = None) -> Axes:
    """The amplitudes as bars, with the phase as hue."""
    instance(state, State, "the state")
    ax = ax or new_axes(9, 3.4)
    _draw_amplitudes(state, ax)
    ax.set_xlabel("basis state")
    phase_bar(ax)
    return ax


@styled
def plot_syndromes(state: State, code: StabilizerCode, ax: Axes | None = None) -> Axes:
    """The probability of each syndrome that can occur; if there are many, of the likeliest."""
    table = syndrome_probabilities(state, code)
    flat, ax = table.ravel(), ax or new_axes(9, 3.6)
    possible = np.flatnonzero(flat > 1e-14)
    shown = np.sort(possible[np.argsort(-flat[possible], kind="stable")[:_MOST_BARS]])
    labels = [ket_label(i, table.shape, table.ndim) if table.ndim else "none" for i in shown]
    ax.bar(range(len(shown)), flat[shown], color=BLUE)
    ax.set_xticks(range(len(shown)), labels, rotation=90 * (sum(len(s) + 2 for s in labels) > 60))
    share = f"the {len(shown)} likeliest of " * (len(shown) < len(possible))
    ax.set(ylabel="probability", xlabel=f"syndrome ({share}{len(possible)} possible)")
    ax.set_xlim(min(-0.7, len(shown) / 2 - 3), max(len(shown) - 0.3, len(shown) / 2 + 2))
    return ax


@styled
def plot_round(played: Round, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """One round as a storyboard on four axes: encoded, damaged, measured and recovered."""
    instance(played, Round, "the round")
    states = [s for s in (played.encoded, played.damaged, played.measured, played.recovered) if s]
    if not states:
        raise InputError("the round did not keep its states: pass keep_states=True")
    panels = list(new_axes(10, 8, rows=4) if axes is None else np.ravel(np.array(axes)))
    if len(panels) != 4:
        raise InputError(f"a round needs 4 axes, not {len(panels)}")
    titles = (
        "1. Encoded",
        f"2. Damaged by {shorten(describe(played.errors), 50)}",
        f"3. Measured: syndrome {shorten(' '.join(map(str, played.syndrome)), 40)}",
        f"4. Recovered: {shorten(str(played.found), 40)} undone"
        if played.found
        else "4. The decoder gave up",
    )
    for ax, state, title in zip(panels, states, titles, strict=True):
        _draw_amplitudes(state, ax)
        ax.set_title(literal(title), loc="left")
        ax.set_title(f"fidelity {fidelity(states[0], state):.3f}", loc="right")
        ax.tick_params(labelbottom=ax is panels[-1])
    top = max(ax.get_ylim()[1] for ax in panels)
    for ax in panels:
        ax.set_ylim(0, top)
    panels[-1].set_xlabel("basis state")
    phase_bar(panels)
    return panels
