"""The generators of a code, the zeros of a cyclic one, and circuits."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.patches import Patch

from qudit_qec.circuits.circuit import Circuit
from qudit_qec.classical.bounds import Rectangle
from qudit_qec.classical.cyclic import CyclicCode
from qudit_qec.codes.families.cyclic import opposite
from qudit_qec.codes.hermitian import HermitianCode
from qudit_qec.display.markup import shorten
from qudit_qec.errors import InputError, LimitError
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.pauli.symbols import to_symbols
from qudit_qec.pauli.text import site_words
from qudit_qec.plots.style import BLUE, GREY, ORANGE, PURPLE, SKY, literal, new_axes, spaced, styled
from qudit_qec.runtime.arguments import choice, instance
from qudit_qec.verification.summary import BOUND_NAMES

MAX_GATES = 600

_KINDS = {"I": "white", "X only": ORANGE, "Z only": SKY, "X and Z": "#3A3A3A"}
_RUNS = (("o-", ORANGE), ("o--", "black"), ("o:", PURPLE), ("o-.", SKY))


@styled
def plot_generators(code: CodeLike, ax: Axes | None = None) -> Axes:
    """One row for each generator and one column for each site; small codes get labels."""
    code = as_code(code)
    count, n = len(code.tableau.rows), code.n
    if not count:
        raise InputError("the code has no generators to draw")
    x, z = np.divmod(to_symbols(code.tableau.field, code.tableau.rows), code.q)
    kinds, wide = (x > 0) + 2 * (z > 0), code.tableau.field.m > 1 or code.q > 2
    ax = ax or new_axes(min(12, 3 + (0.9 if wide else 0.55) * n), min(8, 1.4 + 0.5 * count))
    ax.imshow(
        kinds,
        cmap=ListedColormap(list(_KINDS.values())),
        vmin=0,
        vmax=3,
        aspect="auto",
        interpolation="nearest",
    )
    labels = [f"g{i}" for i in range(count)]
    if n <= (11 if wide else 20) and count <= 16:
        for row, generator in enumerate(code.generators):
            sign, words = site_words(code.tableau.field, generator.vector, generator.phase)
            labels[row] += f" ({sign})" * bool(sign)
            for site in generator.support:
                word = words[site].replace(")Z", ")\nZ")
                word = (
                    word
                    if code.tableau.field.m > 1
                    else "$" + re.sub(r"\^(\d+)", r"^{\1}", word) + "$"
                )
                colour = "white" if kinds[row, site] == 3 else "black"
                ax.text(
                    site,
                    row,
                    word,
                    ha="center",
                    va="center",
                    color=colour,
                    size=13 - 3 * ("\n" in word),
                )
        ax.hlines(np.arange(count - 1) + 0.5, -0.5, n - 0.5, color="0.7", linewidth=1)
        ax.vlines(np.arange(n - 1) + 0.5, -0.5, count - 0.5, color="0.7", linewidth=1)
    parameters = code.parameters.replace("_", "_{")
    ax.set_yticks(spaced(count, 16), [labels[i] for i in spaced(count, 16)])
    ax.set(xticks=spaced(n, 20), xlabel="site", title=f"${parameters}}}$  {literal(code.name)}")
    keys = [Patch(facecolor=colour, edgecolor="0.5", label=name) for name, colour in _KINDS.items()]
    ax.legend(handles=keys, loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return ax


@styled
def plot_zeros(code: Any, bound: str = "best", ax: Axes | None = None) -> Axes:
    """A cyclic code's zeros on the circle of roots of unity, with the witness of a bound.

    ``bound`` is ``bch``, ``hartmann_tzeng``, ``restricted_shift`` or ``best``.
    """
    cyclic = code.classical if isinstance(code, HermitianCode) else getattr(code, "x_code", code)
    if not isinstance(cyclic, CyclicCode):
        raise InputError("only a cyclic or constacyclic code has zeros to draw")
    if choice(str(bound).replace("-", "_"), "bound", ["best", *BOUND_NAMES]) == "best":
        bound = max(BOUND_NAMES, key=lambda key: getattr(cyclic, key).value)
    bound = bound.replace("-", "_")
    witness, cosets, n, ax = (
        getattr(cyclic, bound),
        cyclic.roots.cosets,
        cyclic.n,
        ax or new_axes(8.6, 5.6),
    )
    points, size = np.exp(2j * np.pi * np.arange(n) / n), min(150, 150 * (31 / n) ** 2 + 4)

    def mark(indices: Any, label: str, scale: float = 1, **style: Any) -> None:
        chosen = points[sorted(indices)]
        if len(chosen):
            ax.scatter(chosen.real, chosen.imag, size * scale, label=label, zorder=3, **style)

    mark(range(n), "other roots", 0.15, color=GREY)
    mark(cyclic.roots.indices, "zeros Z", color=BLUE)
    if isinstance(code, HermitianCode):
        mirrored = {opposite(cosets, code.q, i) for i in cyclic.roots.indices}
        mark(mirrored, f"−{code.q}Z, which must avoid Z", 0.5, color=GREY, marker="x")
    run = witness if isinstance(witness, Rectangle) else witness.run
    if run is not witness:
        added = {index for stairs in witness.staircases for index in stairs.coset}
        mark(
            added, "found by staircases", facecolor="none", edgecolor=BLUE, marker="s", linewidth=2
        )
    for row, indices in enumerate(run.indices[:, : witness.value - 1]):
        label = "run " + shorten(", ".join(str(cosets.exponent(i)) for i in indices), 24)
        (style, colour), path = _RUNS[row % len(_RUNS)], 0.9 * points[indices]
        ax.plot(
            path.real, path.imag, style, color=colour, linewidth=3, label=label if row < 6 else None
        )
    for index in range(n) if n <= 45 else spaced(n, 16):
        place = 1.15 * points[index]
        ax.text(
            place.real, place.imag, str(cosets.exponent(index)), ha="center", va="center", size=11
        )
    ax.set(xlim=(-1.28, 1.28), ylim=(-1.28, 1.28), aspect="equal")
    ax.set_title(f"n = {n}: the {BOUND_NAMES[bound]} bound gives d ≥ {witness.value}")
    ax.set_axis_off()
    ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False)
    return ax


@styled
def plot_circuit(circuit: Circuit, ax: Axes | None = None) -> Axes:
    """The circuit, one wire for each register. Long ones are folded into several bands."""
    instance(circuit, Circuit, "the circuit")
    if len(circuit.gates) > MAX_GATES or circuit.registers > 64:
        raise LimitError(
            f"{circuit!r} is past the limit of {MAX_GATES} gates and 64 registers for a figure"
        )
    columns, wires = circuit.columns(), circuit.registers
    bands = max(1, -(-len(columns) // 20))
    width = max(1, -(-len(columns) // bands))
    ax = ax or new_axes(1.6 + 0.52 * width, 0.2 + 0.42 * bands * (wires + 1))
    for band in range(bands):
        for register, name in enumerate(circuit.register_names):
            y, start = band * (wires + 1) + register, "in" if register in circuit.inputs else "|0⟩"
            fresh = not band and (circuit.inputs or name.startswith("a") or not circuit.ancillas)
            ax.plot([-0.7, width - 0.3], [y, y], color="0.4", linewidth=1, zorder=0)
            ax.text(-0.8, y, f"{name} {start}" if fresh else name, ha="right", va="center", size=12)
    for index, column in enumerate(columns):
        x, top = index % width, index // width * (wires + 1)
        for gate in column:
            ys = [top + register for register in gate.registers]
            if len(ys) == 2:
                ax.plot([x, x], ys, "o-", color="black", linewidth=1.5, markersize=7, zorder=1)
            colour = {"SUM": "#F5D599", "X": "#F5D599", "CZ": "#BBE1F6", "Z": "#BBE1F6"}.get(
                gate.name, "white"
            )
            label = re.sub(r"\^(-?\d+)", r"$^{\1}$", gate.labels[-1])
            ax.text(
                x,
                ys[-1],
                label,
                ha="center",
                va="center",
                size=12,
                bbox={"facecolor": colour, "pad": 3},
            )
    ax.set(xlim=(-2.6, width), ylim=(bands * (wires + 1) - 1.3, -0.7))
    ax.set_axis_off()
    return ax
