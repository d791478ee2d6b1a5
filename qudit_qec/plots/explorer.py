"""A panel for notebooks, in which a student damages a code and watches it recover."""

from __future__ import annotations

import io
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.display.markup import Formula, html_table, listed, printable
from qudit_qec.errors import QuditQECError
from qudit_qec.fidelities.fidelity import correction_fidelity
from qudit_qec.formats.load import CodeLike, as_code, as_codes
from qudit_qec.noise.local import haar_unitary
from qudit_qec.pauli.pauli import clock, shift
from qudit_qec.plots.amplitudes import plot_syndromes
from qudit_qec.plots.style import styled
from qudit_qec.rounds.correction import correction_round
from qudit_qec.rounds.decoders import decoder_for
from qudit_qec.rounds.round import Round
from qudit_qec.runtime.arguments import ComplexArray
from qudit_qec.runtime.extras import import_extra
from qudit_qec.states.operators import LocalUnitary
from qudit_qec.states.state import fidelity

_CODES = ("five-qudit:q=3", "five-qudit:q=2", "mds:q=4,n=5,d=3", "three-qutrit", "steane", "shor")
_RANDOM, _SHIFT, _CLOCK = "random unitary", "shift X", "clock Z"
#: Angles are measured from this far past 0, so that −1 has the angle +π whatever its rounding.
_TILT = 1e-9
#: The site that is damaged when a code is chosen.
_FIRST_DAMAGED_SITE = 1
#: The seeds among which a code's first round is chosen.
_OPENING_SEEDS = 30


def _whole_error(kind: str, q: int, site: int) -> ComplexArray:
    """The matrix of an error. A random one has the site as its seed, so it stays the same."""
    if kind == _RANDOM:
        return haar_unitary(q, site)
    sparse = shift(q) if kind == _SHIFT else clock(q)
    return np.asarray(sparse.toarray())


def _power(unitary: ComplexArray, strength: float) -> ComplexArray:
    """U^s = V diag(exp(i·s·θ)) V†: the identity at s = 0, and the whole of U at s = 1."""
    from scipy.linalg import schur

    diagonal, vectors = schur(unitary, output="complex")
    angles = np.angle(np.diagonal(diagonal) * np.exp(-1j * _TILT)) + _TILT
    return np.asarray((vectors * np.exp(1j * strength * angles)) @ vectors.conj().T)


@styled
def _syndromes_as_png(played: Round) -> bytes:
    assert played.damaged is not None
    figure = Figure(figsize=(6.4, 3.4), layout="constrained")
    plot_syndromes(played.damaged, played.code, figure.add_subplot(), measured=played.syndrome)
    data = io.BytesIO()
    figure.savefig(data, format="png", dpi=100)
    return data.getvalue()


def _round_rows(played: Round, sites: list[int], radius: int) -> list[tuple[str, str]]:
    """The table of a round whose states were kept."""
    assert played.encoded is not None
    assert played.damaged is not None
    return [
        ("damaged sites", f"{listed(sites) or 'none'} (the radius is {radius})"),
        ("fidelity before", f"{fidelity(played.encoded, played.damaged):.4f}"),
        ("syndrome", " ".join(map(str, played.syndrome))),
        ("decoder found", Formula(played.found or "nothing")),
        ("fidelity after", f"{played.fidelity:.4f}"),
    ]


class _Explorer:
    """The controls and what they show. Each change of a control plays the round anew."""

    def __init__(self, codes: list[StabilizerCode]) -> None:
        widgets = import_extra("ipywidgets", "notebooks")
        self.widgets = widgets
        self.codes = codes
        self.decoders = [decoder_for(code) for code in codes]
        #: The seed of the round, which "measure again" raises.
        self.seed = 0

        names = [(printable(code.name or code.parameters), i) for i, code in enumerate(codes)]
        self.code = widgets.Dropdown(options=names, description="code")
        self.error = widgets.Dropdown(options=(_RANDOM, _SHIFT, _CLOCK), description="error")
        self.strength = widgets.FloatSlider(
            0.8, min=0, max=1, step=0.05, description="strength", continuous_update=False
        )
        self.erased = widgets.Checkbox(description="tell the decoder the sites")
        self.sites = widgets.HBox()
        self.table = widgets.HTML()
        self.picture = widgets.Image(layout={"max_width": "560px"})
        again = widgets.Button(description="measure again")

        again.on_click(self.measure_again)
        self.code.observe(self.choose_code, "value")
        for control in (self.error, self.strength, self.erased):
            control.observe(self.update, "value")

        label = widgets.Label("sites", layout={"width": "80px", "justify_content": "flex-end"})
        rows = (
            [self.code, self.error, self.strength],
            [widgets.HBox([label, self.sites]), self.erased, again],
            [self.picture, self.table],
        )
        flow = {"flex_flow": "row wrap", "align_items": "center"}
        self.panel = widgets.VBox([widgets.HBox(row, layout=flow) for row in rows])
        self.choose_code()

    def choose_code(self, _change: object = None) -> None:
        """Make one button for each site of the chosen code."""
        n = self.codes[self.code.value].n
        damaged = min(_FIRST_DAMAGED_SITE, n - 1)
        buttons = []
        for site in range(n):
            button = self.widgets.ToggleButton(
                site == damaged, description=str(site), layout={"width": "38px"}
            )
            button.observe(self.update, "value")
            buttons.append(button)
        self.sites.children = buttons
        with suppress(QuditQECError):  # the update meets it again, and shows it
            self.seed = self._opening_seed()
        self.update()

    def _opening_seed(self) -> int:
        """The first seed with a syndrome that is not 0, since only then is there work to see."""
        seeds = range(_OPENING_SEEDS)
        return next((seed for seed in seeds if self._play(seed).syndrome.any()), 0)

    def measure_again(self, _button: object) -> None:
        """Play the round with the next seed."""
        self.seed += 1
        self.update()

    def update(self, _change: object = None) -> None:
        """Show the round for the controls as they stand, or why there is none."""
        for button in self.sites.children:
            button.button_style = "primary" if button.value else ""
        try:
            self._show_round()
        except QuditQECError as error:
            self.table.value = html_table("This cannot be shown", [[error]])

    def _damaged_sites(self) -> list[int]:
        return [site for site, button in enumerate(self.sites.children) if button.value]

    def _errors(self) -> list[LocalUnitary]:
        q = self.codes[self.code.value].q
        errors = []
        for site in self._damaged_sites():
            whole = _whole_error(self.error.value, q, site)
            errors.append(LocalUnitary(_power(whole, self.strength.value), (site,)))
        return errors

    def _play(self, seed: int) -> Round:
        return correction_round(
            self.codes[self.code.value],
            self._errors(),
            erasures=self._damaged_sites() if self.erased.value else [],
            decoder=self.decoders[self.code.value],
            rng=seed,
            keep_states=True,
        )

    def _show_round(self) -> None:
        code = self.codes[self.code.value]
        decoder = self.decoders[self.code.value]
        played = self._play(self.seed)
        rows = _round_rows(played, self._damaged_sites(), decoder.radius)
        if not played.erasures:
            errors = self._errors()
            mean = correction_fidelity(code, errors, decoder=decoder, rng=0, progress=False)
            remark = "" if mean.exact else " (sampled)"
            rows.append(("on average", f"{mean.average_fidelity:.4f}{remark}"))
        self.picture.value = _syndromes_as_png(played)
        self.table.value = html_table(played.outcome, rows)


# The result is Any because ipywidgets ships no types.
def explorer(codes: CodeLike | Sequence[CodeLike] = _CODES) -> Any:  # noqa: ANN401
    """Make a panel for a notebook, in which you damage a code and watch it recover.

    Choose a code, its damaged sites, an error U and a strength s from 0 to 1. Each of those sites
    suffers U^s. The panel shows the probability of each syndrome, marks the one that was measured,
    and gives the fidelity before and after that round of correction (Section 2.2). It opens on a
    round whose syndrome is not 0.

    Args:
        codes: The code or the codes to choose from. By default, six small ones.

    Returns:
        An ``ipywidgets.VBox``. A notebook shows it if it is the last value of a cell.

    Raises:
        MissingExtraError: If ipywidgets is not installed.
        InputError: If there is no code.

    Examples:
        At first site 1 is damaged, which a code of distance 3 corrects.

        >>> import qudit_qec as qq
        >>> panel = qq.explorer("five-qudit:q=2")
        >>> picture, table = panel.children[-1].children
        >>> "<b>corrected</b>" in table.value
        True
    """
    return _Explorer([as_code(code) for code in as_codes(codes)]).panel
