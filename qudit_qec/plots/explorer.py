"""A panel for notebooks, in which a student damages a code and watches it recover."""

from __future__ import annotations

import io
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.choose import decoder_for
from qudit_qec.display.markup import Formula, html_table, listed, printable
from qudit_qec.errors import QuditQECError
from qudit_qec.fidelities.fidelity import correction_fidelity
from qudit_qec.formats.load import CodeLike, as_codes
from qudit_qec.noise.local import haar_unitary
from qudit_qec.pauli.pauli import clock, shift
from qudit_qec.plots.amplitudes import plot_syndromes
from qudit_qec.plots.style import styled
from qudit_qec.rounds.round import correction_round
from qudit_qec.runtime.arguments import ComplexArray
from qudit_qec.runtime.extras import import_extra
from qudit_qec.states.operators import LocalUnitary
from qudit_qec.states.state import fidelity

_CODES = ("five-qudit:q=3", "five-qudit:q=2", "mds:q=4,n=5,d=3", "three-qutrit", "steane", "shor")
_ERRORS = ("random unitary", "shift X", "clock Z")


def _partly(kind: str, q: int, strength: float, site: int) -> ComplexArray:
    """The error to the power ``strength``: the identity at 0, and the whole error at 1."""
    from scipy.linalg import schur

    matrix = (
        {"shift X": shift, "clock Z": clock}[kind](q).toarray()
        if kind[-1] in "XZ"
        else haar_unitary(q, site)
    )
    values, vectors = schur(matrix, output="complex")
    angles = np.angle(np.diagonal(values) * np.exp(-1e-9j)) + 1e-9  # −1 always has the angle +π
    return np.asarray((vectors * np.exp(1j * strength * angles)) @ vectors.conj().T)


class _Explorer:
    def __init__(self, codes: list[StabilizerCode]) -> None:
        w = import_extra("ipywidgets", "notebooks")
        self.widgets, self.codes, self.measurements = w, codes, 0
        self.decoders = [decoder_for(code) for code in codes]
        names = [(printable(code.name or code.parameters), i) for i, code in enumerate(codes)]
        self.code = w.Dropdown(options=names, description="code")
        self.error = w.Dropdown(options=_ERRORS, description="error")
        self.strength = w.FloatSlider(
            0.5, min=0, max=1, step=0.05, description="strength", continuous_update=False
        )
        self.erased = w.Checkbox(description="tell the decoder the sites")
        self.sites, self.table, self.picture = (
            w.HBox(),
            w.HTML(),
            w.Image(layout={"max_width": "560px"}),
        )
        again = w.Button(description="measure again")
        again.on_click(self.measure_again)
        self.code.observe(self.choose_code, "value")
        for control in (self.error, self.strength, self.erased):
            control.observe(self.update, "value")
        flow = {"flex_flow": "row wrap", "align_items": "center"}
        sites = w.HBox(
            [w.Label("sites", layout={"width": "80px", "justify_content": "flex-end"}), self.sites]
        )
        rows = (
            [self.code, self.error, self.strength],
            [sites, self.erased, again],
            [self.picture, self.table],
        )
        self.panel = w.VBox([w.HBox(row, layout=flow) for row in rows])
        self.choose_code()

    def choose_code(self, _change: Any = None) -> None:
        n, layout = self.codes[self.code.value].n, {"width": "38px"}
        buttons = [
            self.widgets.ToggleButton(s == 1, description=str(s), layout=layout) for s in range(n)
        ]
        for button in buttons:
            button.observe(self.update, "value")
        self.sites.children = buttons
        self.update()

    def measure_again(self, _button: Any) -> None:
        self.measurements += 1
        self.update()

    def update(self, _change: Any = None) -> None:
        for button in self.sites.children:
            button.button_style = "primary" if button.value else ""
        try:
            self.draw()
        except QuditQECError as error:
            self.table.value = html_table("This cannot be shown", [[error]])

    @styled
    def draw(self) -> None:
        code, decoder = self.codes[self.code.value], self.decoders[self.code.value]
        sites = [site for site, button in enumerate(self.sites.children) if button.value]
        errors = [
            LocalUnitary(_partly(self.error.value, code.q, self.strength.value, s), (s,))
            for s in sites
        ]
        told = sites if self.erased.value else []
        played = correction_round(
            code, errors, erasures=told, decoder=decoder, rng=self.measurements, keep_states=True
        )
        assert played.encoded is not None
        assert played.damaged is not None
        rows = [
            ("damaged sites", f"{listed(sites) or 'none'} (the radius is {decoder.radius})"),
            ("fidelity before", f"{fidelity(played.encoded, played.damaged):.4f}"),
            ("syndrome", " ".join(map(str, played.syndrome))),
            ("decoder found", Formula(played.found or "nothing")),
            ("fidelity after", f"{played.fidelity:.4f}"),
        ]
        if not told:
            mean = correction_fidelity(code, errors, decoder=decoder, rng=0, progress=False)
            rows.append(
                (
                    "on average",
                    f"{mean.average_fidelity:.4f}" + " (sampled)" * (not mean.exact),
                )
            )
        figure, data = Figure(figsize=(6.4, 3.4), layout="constrained"), io.BytesIO()
        plot_syndromes(played.damaged, code, figure.add_subplot())
        figure.savefig(data, format="png", dpi=100)
        self.picture.value, self.table.value = data.getvalue(), html_table(played.outcome, rows)


def explorer(codes: CodeLike | Sequence[CodeLike] = _CODES) -> Any:
    """An ipywidgets panel: choose code, sites, error and strength; watch syndrome and fidelity."""
    return _Explorer(as_codes(codes)).panel
