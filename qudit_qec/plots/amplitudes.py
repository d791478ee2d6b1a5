"""States, code words, syndromes and rounds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from qudit_qec.codes.stabilizer import code_title
from qudit_qec.display.kets import ket_label
from qudit_qec.display.markup import shorten
from qudit_qec.errors import InputError, LimitError
from qudit_qec.formats.load import CodeLike
from qudit_qec.pauli.pauli import Pauli, pauli_latex
from qudit_qec.plots.style import (
    BLUE,
    literal,
    new_axes,
    new_figure,
    phase_bar,
    phase_colours,
    spaced,
    styled,
    tick_rotation,
)
from qudit_qec.rounds.round import Round, describe
from qudit_qec.runtime.arguments import ComplexArray, IntArray, instance
from qudit_qec.states.amplitudes import inner_products
from qudit_qec.states.measurement import syndrome_probabilities
from qudit_qec.states.state import State, StateLike, as_state, fidelity
from qudit_qec.subspaces.code import SubspaceCode

#: The longest state that is drawn.
MAX_AMPLITUDES = 1 << 17
#: The most bars that each get a label,
_LABELLED_BARS = 32
#: that get an outline,
_OUTLINED_BARS = 81
#: and that are drawn as bars at all, and not as lines.
_WIDE_BARS = 256
#: The most bars in one panel of a round.
_ROUND_BARS = 36
#: A long state gets a tick for each value of as many leading digits as give at most this many.
_ROUND_TICKS = 9
#: The characters that fit side by side under the axes, in labels of kets and of syndromes.
_KET_CHARACTERS = 70
_SYNDROME_CHARACTERS = 60
#: Amplitudes, probabilities and overlaps up to these count as 0.
_ZERO_AMPLITUDE = 1e-12
_ZERO_PROBABILITY = 1e-14
_ZERO_OVERLAP = 1e-6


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


@styled
def plot_syndromes(state: StateLike, code: CodeLike, ax: Axes | None = None) -> Axes:
    """Draw the probability ‖P_s ψ‖² of each syndrome s that can occur (Section 2.2).

    If there are more than 32, the likeliest are shown. `syndrome_probabilities` gives them all.

    Args:
        state: A state on the code's sites, perhaps with an environment.
        code: The code whose generators are measured.
        ax: The axes to draw on. By default, those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: If the state does not lie on the code's sites.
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
    ax = ax or new_axes(9, 3.6)
    possible = np.flatnonzero(probabilities > _ZERO_PROBABILITY)
    likeliest_first = possible[np.argsort(-probabilities[possible], kind="stable")]
    shown = np.sort(likeliest_first[:_LABELLED_BARS])
    count = len(shown)
    if table.ndim == 0:  # the code has no generators
        labels = ["none"]
    else:
        labels = [ket_label(index, table.shape, table.ndim) for index in shown]
    ax.bar(range(count), probabilities[shown], color=BLUE)
    crowded = sum(len(label) + 2 for label in labels) > _SYNDROME_CHARACTERS
    ax.set_xticks(range(count), labels, rotation=tick_rotation(crowded))
    share = f"the {count} likeliest of " if count < len(possible) else ""
    ax.set(ylabel="probability", xlabel=f"syndrome ({share}{len(possible)} possible)")
    # The axis has room for five bars at least, so that a single one does not fill it.
    ax.set_xlim(min(-0.7, count / 2 - 3), max(count - 0.3, count / 2 + 2))
    return ax


class _Stages(NamedTuple):
    """The four states of a round."""

    encoded: State
    damaged: State
    measured: State
    recovered: State


def _stages(played: Round) -> _Stages:
    states = (played.encoded, played.damaged, played.measured, played.recovered)
    kept = [state for state in states if state is not None]
    if not kept:
        raise InputError("the round did not keep its states: pass keep_states=True")
    return _Stages(*kept)


def _comparable(stages: _Stages) -> list[ComplexArray]:
    """The four vectors, on one index set and without the global phase that measuring leaves."""
    # The encoded state lacks the environment that the error brought, which started in |0⟩.
    size = len(stages.encoded.vector)
    padded = np.zeros((size, len(stages.damaged.vector) // size), complex)
    padded[:, 0] = stages.encoded.vector
    # One overlap for each level of the environment. The largest is turned to the phase 0.
    overlaps = inner_products(stages.encoded.raw.data, stages.recovered.raw.data)
    largest = overlaps[np.abs(overlaps).argmax()]
    turn = abs(largest) / largest if abs(largest) > _ZERO_OVERLAP else 1
    return [
        padded.ravel(),
        stages.damaged.vector,
        stages.measured.vector * turn,
        stages.recovered.vector * turn,
    ]


def _titles(played: Round) -> list[str]:
    """What happened at each of the four stages."""
    if played.found is None:
        ending = "The decoder gave up"
    elif not isinstance(played.found, Pauli):
        ending = literal(f"Recovered: {shorten(str(played.found), 40)} is undone")
    else:
        ending = f"Recovered: {pauli_latex(played.found, indexed=True)} is undone"
    return [
        "1. Encoded",
        literal(f"2. Damaged by {shorten(describe(played.errors), 50)}"),
        f"3. Measured: syndrome {shorten(' '.join(map(str, played.syndrome)), 40)}",
        f"4. {ending}",
    ]


def _panels(axes: Sequence[Axes] | None, count: int) -> list[Axes]:
    """The user's axes, in whatever grid they come, or else a column of new ones."""
    if axes is None:
        return list(new_figure(10, 8).subplots(count))
    panels = list(np.ravel(np.array(axes)))
    if len(panels) != count:
        raise InputError(f"a round needs {count} axes, not {len(panels)}")
    return panels


@styled
def plot_round(played: Round, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Draw one round (Section 2.2) as a storyboard: encoded, damaged, measured and recovered.

    Each panel has the amplitudes of the first 36 basis states that occur in any of them, and the
    fidelity with the encoded state. The global phase that the measurement leaves is taken out.

    Args:
        played: A round that kept its states, from `correction_round`.
        axes: Four axes to draw on. By default, a column of them on a new pyplot figure.

    Returns:
        The four axes, in that order.

    Raises:
        InputError: If it is no `Round` or did not keep its states, or the axes are not four.

    Examples:
        A Pauli error takes the state out of the code space, and only the recovery brings it back.

        >>> import qudit_qec as qq
        >>> from matplotlib.figure import Figure
        >>> played = qq.correction_round("five-qudit:q=2", "X0", rng=0)
        >>> axes = qq.plot_round(played, Figure().subplots(4))
        >>> [ax.get_title("right") for ax in axes]
        ['fidelity 1.000', 'fidelity 0.000', 'fidelity 0.000', 'fidelity 1.000']
    """
    instance(played, Round, "the round")
    stages = _stages(played)
    panels = _panels(axes, len(stages))
    vectors = _comparable(stages)
    used = np.flatnonzero(np.any([np.abs(vector) > _ZERO_AMPLITUDE for vector in vectors], axis=0))
    shown = used[:_ROUND_BARS]
    tallest = max(np.abs(vector[shown]).max() for vector in vectors)
    for ax, state, vector, title in zip(panels, stages, vectors, _titles(played), strict=True):
        _bars(vector[shown], ax)
        ax.set(ylim=(0, 1.1 * tallest), xticks=[])
        ax.set_title(title, loc="left")
        ax.set_title(f"fidelity {fidelity(stages.encoded, state):.3f}", loc="right")
    bottom = panels[-1]
    _ket_ticks(bottom, range(len(shown)), shown.tolist(), stages.recovered)
    excerpt = f" (the first {len(shown)} of {len(used):,})" if len(shown) < len(used) else ""
    bottom.set_xlabel(f"basis states that occur{excerpt}")
    phase_bar(panels)
    return panels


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
