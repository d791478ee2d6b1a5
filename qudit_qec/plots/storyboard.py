"""One round as four pictures, each of which shows in which syndromes' spaces the state lies."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from qudit_qec.display.kets import DECIMAL_DIGITS, ket_label
from qudit_qec.display.markup import shorten
from qudit_qec.errors import InputError
from qudit_qec.pauli.pauli import Pauli, pauli_latex
from qudit_qec.plots.style import BLUE, GREY, ORANGE, literal, new_figure, styled
from qudit_qec.rounds.round import CORRECTED, Round, describe
from qudit_qec.runtime.arguments import RealArray, instance
from qudit_qec.states.measurement import syndrome_probabilities
from qudit_qec.states.state import State, fidelity
from qudit_qec.subspaces.code import SubspaceCode

#: The most syndromes that get a row of their own.
_MOST_ROWS = 16
#: A probability up to this counts as 0.
_ZERO = 1e-12
#: The characters in a line of a title, and the most sites of an answer that it spells out.
_TITLE_WIDTH = 26
_TITLE_SITES = 4
_CODE_SPACE = "code space"
_OUTSIDE = "#B8BEC6"
_BAR_HEIGHT = 0.7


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


class _Rows(NamedTuple):
    """Spaces that together are the whole. The code space is the first."""

    labels: list[str]
    #: For each stage, the probability of each space.
    probabilities: RealArray


def _rows_of_words(code: SubspaceCode, stages: _Stages) -> _Rows:
    """Without syndromes there is only the code space, and the rest."""
    words = code.basis.conj().T
    parts = [words @ state.vector.reshape(len(code.basis), -1) for state in stages]
    inside = np.array([np.linalg.norm(part) ** 2 for part in parts])
    return _Rows([_CODE_SPACE, "outside it"], np.stack([inside, 1 - inside], axis=1))


def _rows(played: Round, stages: _Stages) -> _Rows:
    """The syndromes that are likeliest at some stage, in order, and then all others as one."""
    code = played.code
    if isinstance(code, SubspaceCode):
        return _rows_of_words(code, stages)
    tables = np.array([syndrome_probabilities(state, code) for state in stages])
    shape = tables.shape[1:]
    tables = tables.reshape(len(stages), -1)
    highest = tables.max(axis=0)
    occurring = np.flatnonzero(highest > _ZERO)
    likeliest = occurring[np.argsort(-highest[occurring], kind="stable")]
    shown = np.sort(likeliest[:_MOST_ROWS])
    labels = [_CODE_SPACE, *(ket_label(index, shape, len(shape)) for index in shown[1:])]
    probabilities = tables[:, shown]
    if len(occurring) > len(shown):
        labels.append(f"{len(occurring) - len(shown):,} others")
        probabilities = np.column_stack([probabilities, 1 - probabilities.sum(axis=1)])
    return _Rows(labels, probabilities)


def _wrapped(text: str) -> str:
    """Users' text, on at most two lines."""
    lines = textwrap.wrap(shorten(text, 2 * _TITLE_WIDTH), _TITLE_WIDTH, max_lines=2)
    return "\n".join(map(literal, lines))


def _titles(played: Round) -> list[str]:
    """The name of each stage, and under it what happened."""
    found = played.found
    name = "4. Recovered" if played.outcome == CORRECTED else "4. Wrongly corrected"
    if found is None:
        ending = "4. Not recovered\nthe decoder gave up"
    elif isinstance(found, Pauli) and found.weight <= _TITLE_SITES:
        ending = f"{name}\nby undoing {pauli_latex(found, indexed=True)}"
    else:
        ending = f"{name}\n" + _wrapped(f"by undoing {found}")
    if isinstance(played.code, SubspaceCode):
        reading = f"outcome {played.syndrome[0]}"
    else:
        joint = "" if played.code.p <= DECIMAL_DIGITS else ","
        reading = f"syndrome {joint.join(map(str, played.syndrome))}"
    return [
        f"1. Encoded\nin {literal(played.code.parameters)}",
        "2. Damaged\n" + _wrapped(f"by {describe(played.errors)}"),
        "3. Measured\n" + _wrapped(reading),
        ending,
    ]


def _panels(axes: Sequence[Axes] | None, count: int, rows: int) -> list[Axes]:
    """The user's axes, in whatever grid they come, or else a row of new ones."""
    if axes is None:
        height = 2.2 + 0.3 * max(rows, 7)
        return list(new_figure(12, height).subplots(1, count, sharey=True))
    panels = list(np.ravel(np.array(axes)))
    if len(panels) != count:
        raise InputError(f"a round needs {count} axes, not {len(panels)}")
    return panels


def _draw_stage(ax: Axes, labels: list[str], probabilities: RealArray, overlap: float) -> None:
    """A bar for each space. That of the code space has two parts: ψ, and what is not ψ."""
    rows = np.arange(len(labels))
    ax.axhspan(-0.5, 0.5, color=BLUE, alpha=0.1, linewidth=0)
    ax.barh(0, overlap, _BAR_HEIGHT, color=BLUE)
    ax.barh(0, max(probabilities[0] - overlap, 0), _BAR_HEIGHT, left=overlap, color=ORANGE)
    ax.barh(rows[1:], probabilities[1:], _BAR_HEIGHT, color=_OUTSIDE, edgecolor=GREY, lw=0.6)
    ax.set_yticks(rows, labels)
    ax.set_xticks([0, 0.5, 1], ["0", "½", "1"])
    # There is room for the legend, even if the bars need only one row.
    ax.set(xlim=(0, 1.04), ylim=(max(len(labels), 5) - 0.5, -0.5), xlabel="probability")


def _draw_before(ax: Axes, before: RealArray) -> None:
    """The stage before, as outlines."""
    rows = np.flatnonzero(before > _ZERO)
    ax.barh(rows, before[rows], _BAR_HEIGHT, fill=False, edgecolor=GREY, linestyle=":")


def _legend(ax: Axes, has_other_code_state: bool) -> None:
    handles = [Patch(color=BLUE, label="the encoded state")]
    if has_other_code_state:
        handles.append(Patch(color=ORANGE, label="other code states"))
    handles.append(Patch(facecolor=_OUTSIDE, edgecolor=GREY, label="moved by an error"))
    handles.append(Patch(fill=False, edgecolor=GREY, linestyle=":", label="the step before"))
    ax.legend(handles=handles, loc="lower center", frameon=False)


@styled
def plot_round(played: Round, axes: Sequence[Axes] | None = None) -> list[Axes]:
    """Draw one round (Section 2.2) as a storyboard: encoded, damaged, measured and recovered.

    Each panel has a bar for each syndrome s, with the probability ‖P_s ψ‖² that the state lies in
    its space. So the error is seen to spread the state, the measurement to keep one part, and the
    recovery to bring that back. In the code space, the part that is the encoded state is blue, and
    its length is the fidelity. Past 16 syndromes, the least likely share one bar.

    Args:
        played: A round that kept its states, from `correction_round`.
        axes: Four axes to draw on. By default, a row of them on a new pyplot figure.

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
    labels, probabilities = _rows(played, stages)
    overlaps = np.array([fidelity(stages.encoded, state) for state in stages])
    panels = _panels(axes, len(stages), len(labels))
    titles = _titles(played)
    lines = max(title.count("\n") for title in titles) + 1
    for stage, ax in enumerate(panels):
        _draw_stage(ax, labels, probabilities[stage], overlaps[stage])
        if stage > 0:
            _draw_before(ax, probabilities[stage - 1])
        # The empty lines bring the names level, and leave the last one to the fidelity.
        ax.set_title(titles[stage] + "\n" * (lines - titles[stage].count("\n")), loc="left")
        ax.set_title(f"fidelity {overlaps[stage]:.3f}", loc="right", color=BLUE)

    measured, recovered = probabilities[2:].argmax(axis=1)
    if measured != recovered:
        arrow = {"arrowstyle": "-|>", "linewidth": 2, "color": "black", "shrinkB": 8}
        panels[-1].annotate("", (0.5, recovered), (0.5, measured), arrowprops=arrow)
    if not isinstance(played.code, SubspaceCode):
        panels[0].set_ylabel("syndrome")
    _legend(panels[0], bool((probabilities[:, 0] - overlaps).max() > _ZERO))
    return panels
