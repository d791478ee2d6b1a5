"""States, syndromes and rounds."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from qudit_qec.display.kets import ket_label
from qudit_qec.display.markup import shorten
from qudit_qec.errors import InputError, LimitError
from qudit_qec.formats.load import CodeLike
from qudit_qec.pauli.pauli import pauli_latex
from qudit_qec.plots.style import BLUE, literal, new_axes, phase_bar, phase_colours, spaced, styled
from qudit_qec.rounds.round import Round, describe
from qudit_qec.runtime.arguments import ComplexArray, instance
from qudit_qec.states.amplitudes import inner_products
from qudit_qec.states.measurement import syndrome_probabilities
from qudit_qec.states.state import State, StateLike, as_state, fidelity

MAX_AMPLITUDES = 1 << 17
_MOST_BARS, _ROUND_BARS, _VISIBLE = 32, 36, 1e-12


def _bars(values: ComplexArray, ax: Axes) -> None:
    shown = np.flatnonzero(np.abs(values) > _VISIBLE)
    heights, colours = np.abs(values[shown]), phase_colours(values[shown])
    if len(values) <= 256:
        edge = 0.6 * (len(values) <= 81)
        ax.bar(shown, heights, 0.85, color=colours, edgecolor="black", linewidth=edge)
    else:
        ax.vlines(shown, 0, heights, colors=colours.tolist(), linewidth=1.2)
    ax.set(xlim=(-1, len(values)), ylabel="|amplitude|")


def _ket_ticks(ax: Axes, places: Sequence[int], indices: Sequence[int], state: State) -> None:
    labels = [f"|{ket_label(index, state.dims, state.n)}⟩" for index in indices]
    ax.set_xticks(places, labels, rotation=90 * (sum(map(len, labels)) > 70))


@styled
def plot_state(state: StateLike, ax: Axes | None = None) -> Axes:
    """The amplitudes as bars, with the phase as hue. A sparse state's zeros are left out."""
    state = as_state(state)
    size = len(state.vector)
    if size > MAX_AMPLITUDES:
        raise LimitError(f"{size:,} amplitudes are past the limit of {MAX_AMPLITUDES:,} to draw")
    ax = ax or new_axes(9, 3.4)
    used = np.flatnonzero(np.abs(state.vector) > _VISIBLE)
    sparse = len(used) <= _MOST_BARS < size
    _bars(state.vector[used] if sparse else state.vector, ax)
    if sparse:
        _ket_ticks(ax, range(len(used)), used.tolist(), state)
    else:
        digits = min(state.n, max(1, int(math.log(9.5, state.q))))  # about nine round ticks
        step = 1 if size <= _MOST_BARS else size // state.q**digits
        ticks = [step * i for i in spaced(size // step, _MOST_BARS)]
        _ket_ticks(ax, ticks, ticks, state)
    ax.set_xlabel(f"basis states that occur, of {size:,}" if sparse else "basis state")
    phase_bar(ax)
    return ax


@styled
def plot_syndromes(state: StateLike, code: CodeLike, ax: Axes | None = None) -> Axes:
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


def _comparable(states: list[State]) -> list[ComplexArray]:
    """The four vectors, on one index set and without the global phase that measuring leaves."""
    encoded, *others = states
    padded = np.zeros((len(encoded.vector), len(others[0].vector) // len(encoded.vector)), complex)
    padded[:, 0] = encoded.vector
    overlaps = inner_products(encoded.raw.data, others[2].raw.data)
    largest = overlaps[np.abs(overlaps).argmax()]
    turn = abs(largest) / largest if abs(largest) > 1e-6 else 1
    return [padded.ravel(), others[0].vector, others[1].vector * turn, others[2].vector * turn]


@styled
def plot_round(played: Round, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """One round as a storyboard on four axes: encoded, damaged, measured and recovered.

    It shows the first basis states that occur, and leaves out the measurement's global phase.
    """
    instance(played, Round, "the round")
    states = [s for s in (played.encoded, played.damaged, played.measured, played.recovered) if s]
    if not states:
        raise InputError("the round did not keep its states: pass keep_states=True")
    panels = list(new_axes(10, 8, rows=4) if axes is None else np.ravel(np.array(axes)))
    if len(panels) != 4:
        raise InputError(f"a round needs 4 axes, not {len(panels)}")
    found = played.found and pauli_latex(played.found, indexed=True)
    titles = (
        "1. Encoded",
        literal(f"2. Damaged by {shorten(describe(played.errors), 50)}"),
        f"3. Measured: syndrome {shorten(' '.join(map(str, played.syndrome)), 40)}",
        f"4. Recovered: {found} is undone" if found else "4. The decoder gave up",
    )
    vectors = _comparable(states)
    used = np.flatnonzero(np.any([np.abs(vector) > _VISIBLE for vector in vectors], axis=0))
    shown = used[:_ROUND_BARS]
    top = 1.1 * max(np.abs(vector[shown]).max() for vector in vectors)
    for ax, state, vector, title in zip(panels, states, vectors, titles, strict=True):
        _bars(vector[shown], ax)
        ax.set(ylim=(0, top), xticks=[])
        ax.set_title(title, loc="left")
        ax.set_title(f"fidelity {fidelity(states[0], state):.3f}", loc="right")
    _ket_ticks(panels[-1], range(len(shown)), shown.tolist(), states[-1])
    excerpt = f" (the first {len(shown)} of {len(used):,})" * (len(shown) < len(used))
    panels[-1].set_xlabel(f"basis states that occur{excerpt}")
    phase_bar(panels)
    return panels
