"""The generators of a code, the zeros of a cyclic one, and circuits."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from qudit_qec.circuits.circuit import Circuit
from qudit_qec.classical.bounds import Rectangle, ShiftWitness
from qudit_qec.classical.cyclic import CyclicCode
from qudit_qec.codes.css import CSSCode
from qudit_qec.codes.families.cyclic import opposite
from qudit_qec.codes.hermitian import HermitianCode
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.codes.subspace import Subspace
from qudit_qec.display.markup import shorten
from qudit_qec.errors import InputError, LimitError
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.pauli.gates import Gate
from qudit_qec.pauli.symbols import to_symbols
from qudit_qec.pauli.writing import site_words
from qudit_qec.plots.amplitudes import draw_words
from qudit_qec.plots.style import (
    BLUE,
    GREY,
    ORANGE,
    PURPLE,
    SKY,
    legend_beside,
    literal,
    new_axes,
    spaced,
    styled,
)
from qudit_qec.runtime.arguments import ComplexArray, IntArray, choice, instance
from qudit_qec.subspaces.code import SubspaceCode
from qudit_qec.subspaces.loading import either_code
from qudit_qec.verification.summary import BOUND_NAMES

# Generators.

#: What a generator does on a site, and its colour. The place is 1 for an X, plus 2 for a Z.
_KINDS = {"I": "white", "X only": ORANGE, "Z only": SKY, "X and Z": "#3A3A3A"}
_X_AND_Z = 3
#: The most generators and sites that each get a tick, and whose operators are written out.
_LABELLED_GENERATORS = 16
_LABELLED_SITES = 20
#: Beyond qubits an operator needs a wider cell, so fewer are written out.
_LABELLED_WIDE_SITES = 11


def _site_kinds(code: StabilizerCode) -> IntArray:
    """For each generator and site, its place in `_KINDS`."""
    x, z = np.divmod(to_symbols(code.tableau.field, code.tableau.rows), code.q)
    return np.where(x > 0, 1, 0) + np.where(z > 0, 2, 0)


def _cell_text(word: str, m: int) -> str:
    """A site's operator: X(a) above Z(b) if q = p^m is no prime, and else with raised powers."""
    if m > 1:
        return word.replace(")Z", ")\nZ")
    return "$" + re.sub(r"\^(\d+)", r"^{\1}", word) + "$"


def _write_operators(code: StabilizerCode, kinds: IntArray, ax: Axes) -> list[str]:
    """Write each operator into its cell. It gives the rows' labels, with their signs."""
    field = code.tableau.field
    labels = []
    for row, generator in enumerate(code.generators):
        sign, words = site_words(field, generator.vector, generator.phase)
        labels.append(f"g{row} ({sign})" if sign else f"g{row}")
        for site in generator.support:
            text = _cell_text(words[site], field.m)
            colour = "white" if kinds[row, site] == _X_AND_Z else "black"
            size = 10 if "\n" in text else 13
            ax.text(site, row, text, ha="center", va="center", color=colour, size=size)
    return labels


def _draw_cell_borders(rows: int, columns: int, ax: Axes) -> None:
    ax.hlines(np.arange(rows - 1) + 0.5, -0.5, columns - 0.5, color="0.7", linewidth=1)
    ax.vlines(np.arange(columns - 1) + 0.5, -0.5, rows - 0.5, color="0.7", linewidth=1)


@styled
def plot_generators(code: CodeLike, ax: Axes | None = None) -> Axes:
    """Draw the stabilizer (Section 2.1), with a row for each generator and a column for each site.

    The colour of a cell says whether its operator X(a)Z(b) has an X, a Z, both or neither. In a
    small code the operators and the generators' signs are written out too.

    A `SubspaceCode` has its words drawn in their place: a bar's height is the size of an amplitude,
    and its hue the phase.

    Args:
        code: The code.
        ax: The axes to draw on. By default, those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: If the code has no generators.

    Examples:
        >>> import qudit_qec as qq
        >>> from matplotlib.figure import Figure
        >>> ax = qq.plot_generators("steane", Figure().subplots())
        >>> [label.get_text() for label in ax.get_yticklabels()]
        ['g0', 'g1', 'g2', 'g3', 'g4', 'g5']
    """
    code = either_code(code)
    if isinstance(code, SubspaceCode):
        return draw_words(code, ax)
    count = len(code.tableau.rows)
    if count == 0:
        raise InputError("the code has no generators to draw")
    is_wide = code.q > 2
    if ax is None:
        cell_width = 0.9 if is_wide else 0.55
        ax = new_axes(min(12, 3 + cell_width * code.n), min(8, 1.4 + 0.5 * count))
    kinds = _site_kinds(code)
    colours = ListedColormap(list(_KINDS.values()))
    ax.imshow(kinds, cmap=colours, vmin=0, vmax=_X_AND_Z, aspect="auto", interpolation="nearest")
    most_sites = _LABELLED_WIDE_SITES if is_wide else _LABELLED_SITES
    if code.n <= most_sites and count <= _LABELLED_GENERATORS:
        labels = _write_operators(code, kinds, ax)
        _draw_cell_borders(count, code.n, ax)
    else:
        labels = [f"g{row}" for row in range(count)]
    rows = spaced(count, _LABELLED_GENERATORS)
    ax.set_yticks(rows, [labels[row] for row in rows])
    ax.set(xticks=spaced(code.n, _LABELLED_SITES), xlabel="site")
    formula = code.parameters.replace("_", "_{") + "}"  # all digits of q are lowered
    ax.set_title(f"${formula}$  {literal(code.name)}")
    keys = [Patch(facecolor=colour, edgecolor="0.5", label=name) for name, colour in _KINDS.items()]
    legend_beside(ax, keys)
    return ax


# Zeros.

#: The line and the colour that the runs of a witness take in turn.
_RUN_STYLES = (("o-", ORANGE), ("o--", "black"), ("o:", PURPLE), ("o-.", SKY))
#: The most runs that the legend lists.
_LISTED_RUNS = 6
#: Up to this length every root has its exponent beside it, and beyond it only so many have.
_ALL_EXPONENTS = 45
_SOME_EXPONENTS = 16
#: The roots lie on the unit circle. These are the radii of the runs, the exponents and the frame.
_RUN_RADIUS = 0.9
_EXPONENT_RADIUS = 1.15
_FRAME = 1.28
#: A root's marker has this area in points² up to this length, and shrinks on a fuller circle.
_MARKER_AREA = 150
_ROOMY_LENGTH = 31


def _cyclic_part(code: StabilizerCode | CyclicCode) -> CyclicCode:
    """The cyclic code itself, or the one behind a quantum code."""
    classical: object = code
    if isinstance(code, HermitianCode):
        classical = code.classical
    elif isinstance(code, CSSCode):
        classical = code.x_code
    if not isinstance(classical, CyclicCode):
        raise InputError("only a cyclic or constacyclic code has zeros to draw")
    return classical


def _bound_name(bound: str, cyclic: CyclicCode) -> str:
    """The member of `CyclicCode` that a ``bound=`` argument stands for."""
    name = choice(str(bound).replace("-", "_"), "bound", ["best", *BOUND_NAMES])
    if name == "best":
        return max(BOUND_NAMES, key=lambda key: getattr(cyclic, key).value)
    return name


def _circle(n: int) -> ComplexArray:
    """The place of each root, by its index."""
    return np.exp(2j * np.pi * np.arange(n) / n)


def _mark_roots(
    code: StabilizerCode | CyclicCode, witness: Rectangle | ShiftWitness, ax: Axes
) -> None:
    """All roots, the zeros, their opposites in a Hermitian code, and what staircases add."""
    cyclic = _cyclic_part(code)
    zeros = cyclic.roots.indices
    points = _circle(cyclic.n)
    area = min(_MARKER_AREA, _MARKER_AREA * (_ROOMY_LENGTH / cyclic.n) ** 2 + 4)

    # The style goes on to matplotlib, whose keywords have many types.
    def mark(indices: Iterable[int], label: str, scale: float = 1, **style: Any) -> None:  # noqa: ANN401
        chosen = points[sorted(indices)]
        if len(chosen):
            ax.scatter(chosen.real, chosen.imag, area * scale, label=label, zorder=3, **style)

    mark(range(cyclic.n), "other roots", scale=0.15, color=GREY)
    mark(zeros, "zeros Z", color=BLUE)
    if isinstance(code, HermitianCode):
        mirrored = {opposite(cyclic.roots.cosets, code.q, index) for index in zeros}
        mark(mirrored, f"−{code.q}Z, which must avoid Z", scale=0.5, color=GREY, marker="x")
    if isinstance(witness, ShiftWitness):
        added = {index for stairs in witness.staircases for index in stairs.coset}
        mark(
            added, "found by staircases", facecolor="none", edgecolor=BLUE, marker="s", linewidth=2
        )


def _draw_runs(cyclic: CyclicCode, witness: Rectangle | ShiftWitness, ax: Axes) -> None:
    """Join the zeros of each run. The bound d rests on at most d − 1 of them."""
    rectangle = witness.run if isinstance(witness, ShiftWitness) else witness
    points = _circle(cyclic.n)
    for row, indices in enumerate(rectangle.indices[:, : witness.value - 1]):
        exponents = ", ".join(str(cyclic.roots.cosets.exponent(index)) for index in indices)
        label = f"run {shorten(exponents, 24)}" if row < _LISTED_RUNS else None
        line, colour = _RUN_STYLES[row % len(_RUN_STYLES)]
        path = _RUN_RADIUS * points[indices]
        ax.plot(path.real, path.imag, line, color=colour, linewidth=3, label=label)


def _write_exponents(cyclic: CyclicCode, ax: Axes) -> None:
    n = cyclic.n
    places = _EXPONENT_RADIUS * _circle(n)
    shown = range(n) if n <= _ALL_EXPONENTS else spaced(n, _SOME_EXPONENTS)
    for index in shown:
        place = places[index]
        exponent = cyclic.roots.cosets.exponent(index)
        ax.text(place.real, place.imag, str(exponent), ha="center", va="center", size=11)


@styled
def plot_zeros(code: CodeLike | CyclicCode, bound: str = "best", ax: Axes | None = None) -> Axes:
    """Draw a cyclic code's zeros among the roots of unity, and what proves a bound (Section 5).

    Lines join the runs of zeros on which the bound rests, and squares mark the roots that
    staircases add. For a Hermitian code, crosses mark −qZ, which must avoid the zeros Z.

    Args:
        code: A `CyclicCode`, or a quantum code that is built from one. Of a CSS code, ``x_code``
            is drawn.
        bound: ``bch``, ``hartmann_tzeng``, ``restricted_shift``, or ``best`` for the first of
            these with the largest value.
        ax: The axes to draw on. By default, those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: If the code is not built from a cyclic or constacyclic one, or the bound is
            unknown.

    Examples:
        The Golay code has the four zeros 1, 2, 3 and 4 in a row.

        >>> import qudit_qec as qq
        >>> from matplotlib.figure import Figure
        >>> golay = qq.CyclicCode(q=2, n=23, zeros=[1])
        >>> qq.plot_zeros(golay, "bch", Figure().subplots()).get_title()
        'n = 23: the BCH bound gives d ≥ 5'
        >>> qq.plot_zeros("cyclic:q=2,n=31,zeros=1+5", ax=Figure().subplots()).get_title()
        'n = 31: the restricted shift bound gives d ≥ 5'
    """
    if isinstance(code, str | os.PathLike | Subspace):
        code = as_code(code)
    cyclic = _cyclic_part(code)
    name = _bound_name(bound, cyclic)
    witness: Rectangle | ShiftWitness = getattr(cyclic, name)
    ax = ax or new_axes(8.6, 5.6)
    _mark_roots(code, witness, ax)
    _draw_runs(cyclic, witness, ax)
    _write_exponents(cyclic, ax)
    ax.set(xlim=(-_FRAME, _FRAME), ylim=(-_FRAME, _FRAME), aspect="equal")
    ax.set_title(f"n = {cyclic.n}: the {BOUND_NAMES[name]} bound gives d ≥ {witness.value}")
    ax.set_axis_off()
    legend_beside(ax)
    return ax


# Circuits. One unit is a column of gates across, and a wire down.

#: The largest circuit that is drawn.
MAX_GATES = 600
MAX_REGISTERS = 64
#: The most columns in one band.
_BAND_COLUMNS = 20
#: Gates that shift are pale orange, and those that turn phases as Z does are pale blue.
_GATE_COLOURS = {"SUM": "#F5D599", "X": "#F5D599", "CZ": "#BBE1F6", "Z": "#BBE1F6"}


def _first_label(circuit: Circuit, register: int, name: str) -> str:
    """A wire's name, and what it starts with."""
    if register in circuit.inputs:
        return f"{name} in"
    is_ancilla = name.startswith("a")
    extracts_syndrome = circuit.ancillas > 0 and not circuit.inputs
    if extracts_syndrome and not is_ancilla:
        return name  # it holds whatever state is measured
    return f"{name} |0⟩"


def _draw_wires(labels: Iterable[str], top: int, width: int, ax: Axes) -> None:
    for y, label in enumerate(labels, top):
        ax.plot([-0.7, width - 0.3], [y, y], color="0.4", linewidth=1, zorder=0)
        ax.text(-0.8, y, label, ha="right", va="center", size=12)


def _draw_gate(gate: Gate, x: int, top: int, ax: Axes) -> None:
    """A box on the gate's last register, and a line to its control if it has one."""
    ys = [top + register for register in gate.registers]
    if len(ys) == 2:
        ax.plot([x, x], ys, "o-", color="black", linewidth=1.5, markersize=7, zorder=1)
    label = re.sub(r"\^(-?\d+)", r"$^{\1}$", gate.labels[-1])
    box = {"facecolor": _GATE_COLOURS.get(gate.name, "white"), "pad": 3}
    ax.text(x, ys[-1], label, ha="center", va="center", size=12, bbox=box)


@styled
def plot_circuit(circuit: Circuit, ax: Axes | None = None) -> Axes:
    """Draw a circuit, with one wire for each register of p levels.

    A circuit of more than 20 columns is folded into bands, one below the other.

    Args:
        circuit: A circuit, such as `encoder_circuit` and `syndrome_circuit` give.
        ax: The axes to draw on. By default, those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: If it is no `Circuit`.
        LimitError: If it has more than 600 gates or 64 registers.

    Examples:
        The bit-flip code needs one ancilla for each of its two generators.

        >>> import qudit_qec as qq
        >>> from matplotlib.figure import Figure
        >>> code = qq.StabilizerCode.from_paulis(["ZZI", "IZZ"], q=2)
        >>> ax = qq.plot_circuit(qq.syndrome_circuit(code), Figure().subplots())
        >>> [text.get_text() for text in ax.texts[:5]]
        ['q0', 'q1', 'q2', 'a0 |0⟩', 'a1 |0⟩']
    """
    instance(circuit, Circuit, "the circuit")
    if len(circuit.gates) > MAX_GATES or circuit.registers > MAX_REGISTERS:
        raise LimitError(
            f"{circuit!r} is past the limit of {MAX_GATES} gates and {MAX_REGISTERS} registers "
            "for a figure"
        )
    columns = circuit.columns()
    bands = max(1, math.ceil(len(columns) / _BAND_COLUMNS))
    width = max(1, math.ceil(len(columns) / bands))
    band_height = circuit.registers + 1  # with a gap below the wires
    ax = ax or new_axes(1.6 + 0.52 * width, 0.2 + 0.42 * bands * band_height)
    names = circuit.register_names
    first_labels = [_first_label(circuit, register, name) for register, name in enumerate(names)]
    for band in range(bands):
        _draw_wires(first_labels if band == 0 else names, band * band_height, width, ax)
    for index, column in enumerate(columns):
        band, x = divmod(index, width)
        for gate in column:
            _draw_gate(gate, x, band * band_height, ax)
    ax.set(xlim=(-2.6, width), ylim=(bands * band_height - 1.3, -0.7))
    ax.set_axis_off()
    return ax
