"""The parameters that a user expects, such as ``[[5,1,3]]``: reading them, and checking them."""

from __future__ import annotations

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

from qudit_qec.classical.decoders import radius_of
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.display.markup import shorten
from qudit_qec.errors import InputError
from qudit_qec.runtime.arguments import instance
from qudit_qec.verification.report import EXHAUSTIVE, Check

EXPECTED = "expected"

#: Other ways to write the same, as papers and LaTeX have them. They are replaced in this order.
_SPELLINGS = (
    ("$", ""),
    ("\\!", ""),
    ("\\llbracket", "[["),
    ("\\rrbracket", "]]"),
    ("⟦", "[["),
    ("⟧", "]]"),
    ("\\geq", "≥"),
    ("\\ge", "≥"),
    (">=", "≥"),
)
_NUMBERS = r"(?P<n>\d{1,9}),(?P<k>\d{1,9}(?:/[1-9]\d?|\.\d{1,9})?)(?:,(?P<least>≥)?(?P<d>\d{1,9}))?"
_FORMS = (
    re.compile(rf"\[\[{_NUMBERS}\]\](?:_?\{{?(?P<q>\d{{1,9}})\}}?)?", re.ASCII),
    re.compile(_NUMBERS, re.ASCII),
)


class Expectation(NamedTuple):
    """What was written. None stands for what was left out."""

    n: int
    k: Fraction
    d: int | None
    #: Whether the distance may be larger than d.
    at_least: bool
    q: int | None

    @property
    def radius(self) -> int:
        """The errors that the decoder must guarantee."""
        return 0 if self.d is None else radius_of(self.d)

    def __str__(self) -> str:
        d = "" if self.d is None else f",{'≥' if self.at_least else ''}{self.d}"
        q = "" if self.q is None else f"_{self.q}"
        return f"[[{self.n},{self.k}{d}]]{q}"


def read_expectation(text: str, weight: int | None) -> Expectation:
    """The parameters in ``text``. ``weight`` is the user's, and must reach their radius."""
    instance(text, str, "expect, such as '[[5,1,3]]',")
    plain = unicodedata.normalize("NFKC", text)  # this raises a subscript q
    for spelling, meaning in _SPELLINGS:
        plain = plain.replace(spelling, meaning)
    plain = re.sub(r"(?<!\d)\s+|\s+(?![\s\d])", "", plain)  # but "1 3" must not become 13
    found = next(filter(None, (form.fullmatch(plain) for form in _FORMS)), None)
    if found is None or (found["d"] is not None and int(found["d"]) == 0):
        raise InputError(
            f"cannot read {shorten(text)!r} as parameters: write [[n,k,d]] with d from 1 up, as in "
            "[[5,1,3]], or [[5,1,3]]_3 to give q, or [[5,1,>=3]] for a bound"
        )
    q = found.groupdict().get("q")
    expected = Expectation(
        n=int(found["n"]),
        k=Fraction(found["k"]),
        d=None if found["d"] is None else int(found["d"]),
        at_least=found["least"] is not None,
        q=None if q is None else int(q),
    )
    if weight is not None and weight < expected.radius:
        raise InputError(
            f"{expected} corrects {expected.radius}, so weight {weight} is too little to check it"
        )
    return expected


def check_expectation(expected: Expectation, decoder: BatchDecoder) -> Check:
    """The code has those parameters, and the decoder guarantees their radius."""
    code = decoder.code
    faults = []
    for name, wanted, own in (
        ("n", expected.n, code.n),
        ("k", expected.k, code.k),
        ("q", expected.q, code.q),
    ):
        if wanted is not None and wanted != own:
            faults.append(f"{name} is {own}")
    if expected.d is not None:
        faults += _distance_faults(expected.d, expected.at_least, decoder)
    if decoder.radius < expected.radius:
        faults.append(f"the radius of {decoder.name} is {decoder.radius}, not {expected.radius}")

    if faults:
        detail = f"{expected}, but {'; '.join(faults)}"
    elif expected.d is None:
        detail = str(expected)
    else:
        detail = f"{expected}, and a radius of at least {expected.radius}"
    return Check(EXPECTED, EXHAUSTIVE, detail, trials=1, failures=len(faults))


def _distance_faults(d: int, at_least: bool, decoder: BatchDecoder) -> list[str]:
    """A distance that is possible but not proven does not count."""
    bounds = decoder.code.distance_bounds()
    if d <= bounds.lower if at_least else bounds.lower == d == bounds.upper:
        return []
    if bounds.exact:
        return [f"d is {bounds.lower}"]
    if bounds.lower <= d <= bounds.upper:
        return [f"only {bounds} is proven, for which write >={bounds.lower}"]
    return [str(bounds)]
