"""Operators, the Knill–Laflamme overlaps, and the discrete Wigner function."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap

from qudit_qec.errors import InputError, LimitError
from qudit_qec.pauli.pauli import Pauli, pauli_latex
from qudit_qec.plots.style import (
    BLUE,
    ORANGE,
    literal,
    new_axes,
    phase_bar,
    phase_colours,
    spaced,
    styled,
)
from qudit_qec.runtime.arguments import ComplexArray, Sites, instance
from qudit_qec.states.knill_laflamme import KnillLaflamme
from qudit_qec.states.operators import LocalUnitary, as_square
from qudit_qec.states.state import StateLike, as_state
from qudit_qec.states.wigner import wigner

MAX_SIDE = 1024

_SIGNED = LinearSegmentedColormap.from_list("signed", [ORANGE, "white", BLUE])


def _require_side(size: int) -> None:
    if size > MAX_SIDE:
        raise LimitError(
            f"a matrix of side {size:,} is past the limit of {MAX_SIDE:,} for a figure"
        )


def _draw_matrix(matrix: ComplexArray, ax: Axes) -> None:
    """A Hinton diagram: the area of a square is the magnitude, and its hue the phase."""
    size, largest = len(matrix), np.abs(matrix).max()
    rows, columns = np.nonzero(np.abs(matrix) > 1e-9 * largest)
    values = matrix[rows, columns]
    half = 0.47 * np.sqrt(np.abs(values) / largest)[:, None, None]
    corners = np.stack([columns, rows], axis=1)[:, None] + half * [
        [-1, -1],
        [-1, 1],
        [1, 1],
        [1, -1],
    ]
    edge = "black" if size <= 32 else "face"
    ax.add_collection(
        PolyCollection(
            list(corners), facecolors=phase_colours(values), edgecolors=edge, linewidths=0.5
        )
    )
    ax.set(xlim=(-0.5, size - 0.5), ylim=(size - 0.5, -0.5), aspect="equal")
    phase_bar(ax)


@styled
def plot_operator(operator: Any, ax: Axes | None = None) -> Axes:
    """A Pauli, an array, a sparse matrix or a Qobj. Area is magnitude, and hue is phase."""
    operator = operator.matrix if isinstance(operator, LocalUnitary) else operator
    pauli = isinstance(operator, Pauli)
    _require_side(
        operator.q**operator.n if pauli else max(getattr(operator, "shape", ()), default=0)
    )
    if getattr(operator, "issuper", False):  # drawn as the matrix that it is
        operator = operator.full()
    matrix, ax = as_square(operator, "the operator"), ax or new_axes(5, 4.2)
    _draw_matrix(matrix, ax)
    ticks = spaced(len(matrix), 9)
    ax.set(xticks=ticks, yticks=ticks, ylabel="row")
    ax.set_xlabel(f"column (largest entry {np.abs(matrix).max():.3g})")
    if pauli:
        ax.set_title(operator._repr_latex_())
    return ax


@styled
def plot_knill_laflamme(result: KnillLaflamme, ax: Axes | None = None) -> Axes:
    """⟨i|E†F|j⟩, one block for each pair of errors. Each block must be a multiple of 1."""
    instance(result, KnillLaflamme, "the result (see CodeSpace.knill_laflamme)")
    count, size = result.overlaps.shape[:2]
    _require_side(count * size)
    ax = ax or new_axes(7.6, 6.6)
    _draw_matrix(result.overlaps.reshape(count * size, -1), ax)
    shown = spaced(count, 20)
    errors = (result.errors[i] for i in shown)
    labels = [
        pauli_latex(e, indexed=True) if isinstance(e, Pauli) else literal(str(e)) for e in errors
    ]
    centres = [size * i + (size - 1) / 2 for i in shown]
    ax.set_xticks(centres, labels, rotation=90 * (count > 6))
    ax.set_yticks(centres, labels)
    for border in np.arange(1, count if count <= 45 else 0) * size - 0.5:
        ax.axhline(border, color="0.85", linewidth=0.6, zorder=0)
        ax.axvline(border, color="0.85", linewidth=0.6, zorder=0)
    verdict = "hold" if result.holds else "fail"
    ax.set(xlabel="error F", ylabel="error E", title=f"⟨i|E†F|j⟩: the conditions {verdict}")
    return ax


@styled
def plot_wigner(state: StateLike, sites: Sites | None = None, ax: Axes | None = None) -> Axes:
    """The discrete Wigner function of some sites, by default of all, for odd p."""
    state = as_state(state)
    if sites is None and state.q**state.n > MAX_SIDE:
        raise InputError(
            f"the state has {state.n} sites, too many to draw: choose some with sites="
        )
    table, ax = wigner(state, sites), ax or new_axes(5.4, 4.4)
    size, largest = len(table), np.abs(table).max()
    _require_side(size)
    image = ax.imshow(table.T, cmap=_SIGNED, vmin=-largest, vmax=largest, origin="lower")
    for (x, z), value in np.ndenumerate(table if size <= 5 else np.zeros((0, 0))):
        words = f"{value:.2f}".replace("-", "−") if abs(value) > 0.005 else "0"
        ax.text(
            x,
            z,
            words,
            ha="center",
            va="center",
            color="white" if value > 0.7 * largest else "black",
        )
    ticks = spaced(size, 9)
    negative = math.fsum(-table[table < -1e-12])
    ax.set(
        xticks=ticks,
        yticks=ticks,
        xlabel="position",
        ylabel="momentum",
        title=f"negativity {negative:.3f}",
    )
    ax.figure.colorbar(image, ax=ax, label="W", fraction=0.05, pad=0.02)
    return ax
