"""States, code words and syndromes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from qudit_qec.codes.stabilizer import code_title
from qudit_qec.display.kets import ket_label
from qudit_qec.errors import InputError, LimitError
from qudit_qec.formats.load import CodeLike
from qudit_qec.plots.style import (
    BLUE,
    ORANGE,
    literal,
    new_axes,
    phase_bar,
    phase_colours,
    spaced,
    styled,
    tick_rotation,
)
from qudit_qec.runtime.arguments import ComplexArray, IntArray
from qudit_qec.states.measurement import syndrome_probabilities
from qudit_qec.states.state import State, StateLike, as_state
from qudit_qec.subspaces.code import SubspaceCode

#: The longest state that is drawn.
MAX_AMPLITUDES = 1 << 17
#: The most bars that each get a label,
_LABELLED_BARS = 32
#: that get an outline,
_OUTLINED_BARS = 81
#: and that are drawn as bars at all, and not as lines.
_WIDE_BARS = 256
#: A long state gets a tick for each value of as many leading digits as give at most this many.
_ROUND_TICKS = 9
#: The characters that fit side by side under the axes, in labels of kets and of syndromes.
_KET_CHARACTERS = 70
_SYNDROME_CHARACTERS = 60
#: Amplitudes and probabilities up to these count as 0.
_ZERO_AMPLITUDE = 1e-12
_ZERO_PROBABILITY = 1e-14


def _occurring(values: ComplexArray) -> IntArray:
    """The indices of the amplitudes that are not 0."""
    return np.flatnonzero(np.abs(values) > _ZERO_AMPLITUDE)


def _bars(values: ComplexArray, ax: Axes) -> None:
    """One bar for each amplitude: its height is the magnitude, and its hue the phase."""
    shown = _occurring(values)
    heights = np.abs(values[shown])
    colours = phase_colours(values[shown])
    if len(values) <= _WIDE_BARS:
        outline = 0.6 if len(values) <= _OUTLINED_BARS else 0.0
        ax.bar(shown, heights, width=0.85, color=colours, edgecolor="black", linewidth=outline)
    else:
        ax.vlines(shown, 0, heights, colors=colours.tolist(), linewidth=1.2)
    ax.set(xlim=(-1, len(values)), ylabel="|amplitude|")


def _ket_ticks(ax: Axes, places: Sequence[int], indices: Sequence[int], state: State) -> None:
    """Label these places on the axis with the basis states of these indices."""
    labels = [f"|{ket_label(index, state.dims, state.n)}⟩" for index in indices]
    crowded = sum(len(label) for label in labels) > _KET_CHARACTERS
    ax.set_xticks(places, labels, rotation=tick_rotation(crowded))


def _round_indices(state: State) -> list[int]:
    """The basis states to label: all of a short state, or else some that end in zeros."""
    size = len(state.vector)
    if size <= _LABELLED_BARS:
        return list(range(size))
    step = size // state.dims[0]
    for levels in state.dims[1 : state.n]:
        if size // step * levels > _ROUND_TICKS:
            break
        step //= levels
    return [step * i for i in spaced(size // step, _LABELLED_BARS)]


@styled
def plot_state(state: StateLike, ax: Axes | None = None) -> Axes:
    """Draw the amplitudes ⟨x|ψ⟩ as bars: the height is the magnitude, and the hue the phase.

    If at most 32 basis states occur in a longer state, only those are shown.

    Args:
        state: A `State` or a QuTiP ket.
        ax: The axes to draw on. By default, those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: If it is no state. Plain amplitudes do not say q: wrap them in `State`.
        LimitError: If it has more than 2^17 amplitudes.

    Examples:
        A code word of the three-qutrit code has three amplitudes of 1/√3.

        >>> import qudit_qec as qq
        >>> from matplotlib.figure import Figure
        >>> word = qq.CodeSpace("three-qutrit").encode([1, 0, 0])
        >>> ax = qq.plot_state(word, Figure().subplots())
        >>> [f"{bar.get_height():.3f}" for bar in ax.patches]
        ['0.577', '0.577', '0.577']
    """
    state = as_state(state)
    size = len(state.vector)
    if size > MAX_AMPLITUDES:
        raise LimitError(f"{size:,} amplitudes are past the limit of {MAX_AMPLITUDES:,} to draw")
    ax = ax or new_axes(9, 3.4)
    used = _occurring(state.vector)
    if len(used) <= _LABELLED_BARS < size:
        _bars(state.vector[used], ax)
        _ket_ticks(ax, range(len(used)), used.tolist(), state)
        ax.set_xlabel(f"basis states that occur, of {size:,}")
    else:
        _bars(state.vector, ax)
        ticks = _round_indices(state)
        _ket_ticks(ax, ticks, ticks, state)
        ax.set_xlabel("basis state")
    phase_bar(ax)
    return ax


def _syndrome_index(syndrome: ArrayLike, shape: tuple[int, ...]) -> int:
    """Where a syndrome stands in the flattened table of all."""
    try:
        return int(np.ravel_multi_index(tuple(np.asarray(syndrome)), shape))
    except (TypeError, ValueError):
        raise InputError(
            f"measured must be a syndrome, with a digit for each of the {len(shape)} generators"
        ) from None


@styled
def plot_syndromes(
    state: StateLike, code: CodeLike, ax: Axes | None = None, *, measured: ArrayLike | None = None
) -> Axes:
    """Draw the probability ‖P_s ψ‖² of each syndrome s that can occur (Section 2.2).

    If there are more than 32, the likeliest are shown. `syndrome_probabilities` gives them all.

    Args:
        state: A state on the code's sites, perhaps with an environment.
        code: The code whose generators are measured.
        ax: The axes to draw on. By default, those of a new pyplot figure.
        measured: A syndrome to mark as the one that was measured. It is always shown.

    Returns:
        The axes.

    Raises:
        InputError: If the state does not lie on the code's sites, or ``measured`` is no syndrome.
        MemoryLimitError: If the probabilities of all syndromes would not fit.

    Examples:
        A flip of the first qubit shows in the first generator alone.

        >>> import qudit_qec as qq
        >>> from matplotlib.figure import Figure
        >>> code = qq.StabilizerCode.from_paulis(["ZZI", "IZZ"], q=2)
        >>> ax = qq.plot_syndromes(qq.State.basis("100", q=2), code, Figure().subplots())
        >>> [label.get_text() for label in ax.get_xticklabels()]
        ['10']
    """
    table = syndrome_probabilities(state, code)
    probabilities = table.ravel()
    marked = [] if measured is None else [_syndrome_index(measured, table.shape)]
    ax = ax or new_axes(9, 3.6)
    possible = np.flatnonzero(probabilities > _ZERO_PROBABILITY)
    likeliest_first = possible[np.argsort(-probabilities[possible], kind="stable")]
    shown = np.union1d(likeliest_first[:_LABELLED_BARS], np.array(marked, int))
    count = len(shown)
    if table.ndim == 0:  # the code has no generators
        labels = ["none"]
    else:
        labels = [ket_label(index, table.shape, table.ndim) for index in shown]
    bars = ax.bar(range(count), probabilities[shown], color=BLUE)
    for index in marked:
        bar = bars[shown.searchsorted(index)]
        bar.set(facecolor=ORANGE, edgecolor="black")
        top = (bar.get_center()[0], bar.get_height())
        arrow = {"arrowstyle": "->"}
        ax.annotate(
            "measured", top, (0, 18), textcoords="offset points", ha="center", arrowprops=arrow
        )
        ax.margins(y=0.3)
    crowded = sum(len(label) + 2 for label in labels) > _SYNDROME_CHARACTERS
    ax.set_xticks(range(count), labels, rotation=tick_rotation(crowded))
    share = f"; the {count} likeliest are shown" if count < len(possible) else ""
    extent = f"{len(possible):,} of {probabilities.size:,} can occur{share}"
    ax.set(ylabel="probability", xlabel=f"syndrome ({extent})")
    # The axis has room for five bars at least, so that a single one does not fill it.
    ax.set_xlim(min(-0.7, count / 2 - 3), max(count - 0.3, count / 2 + 2))
    return ax


def draw_words(code: SubspaceCode, ax: Axes | None) -> Axes:
    """A row for each word, with a cell for each of the first basis states that occur in any."""
    used = np.flatnonzero(np.abs(code.basis).max(axis=1) > _ZERO_AMPLITUDE)
    shown = used[:_WIDE_BARS]
    amplitudes = code.basis[shown].T[:_LABELLED_BARS]
    ax = ax or new_axes(min(12, 4 + 0.3 * len(shown)), min(8, 2.2 + 0.4 * len(amplitudes)))
    rows, columns = np.nonzero(np.abs(amplitudes) > _ZERO_AMPLITUDE)
    values = amplitudes[rows, columns]
    heights = 0.9 * np.abs(values) / np.abs(values).max()
    outline = 0.6 if len(shown) <= _OUTLINED_BARS else 0.0
    ax.bar(
        columns, -heights, 0.85, rows + 0.45, color=phase_colours(values), ec="black", lw=outline
    )
    ticks = spaced(len(shown), _LABELLED_BARS)
    _ket_ticks(ax, ticks, shown[ticks].tolist(), code.random_state(0))
    ax.set_yticks(range(len(amplitudes)), [f"$|{word}_L⟩$" for word in range(len(amplitudes))])
    excerpt = f" (the first {len(shown)} of {len(used):,})" if len(shown) < len(used) else ""
    ax.set(ylim=(len(amplitudes) - 0.5, -0.5), xlabel=f"basis states that occur{excerpt}")
    ax.set_title(literal(code_title(code)))
    phase_bar(ax)
    return ax
