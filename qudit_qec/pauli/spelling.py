"""What LaTeX and other packages write, respelled in the plain signs of `qudit_qec.pauli.text`.

Only what is listed here is touched. Anything else stays, for the reader to refuse.
"""

from __future__ import annotations

import re
import unicodedata

from qudit_qec.algebra.notation import to_ascii_math

#: The space that ends a LaTeX command, which need not part two sites. It counts as white space.
SOFT_SPACE = "\x1f"
#: ``X×4`` is the plain form of X^{⊗4}.
COPIES = "×"

#: Each plain sign, with the names of the LaTeX commands that stand for it.
_SYMBOLS = {
    "⊗": ("otimes",),
    "†": ("dagger", "dag"),
    "·": ("cdot",),
    "ω": ("omega",),
    "α": ("alpha",),
    "λ": ("lambda",),
    "σ": ("sigma",),
    "⟨": ("langle",),
    "⟩": ("rangle",),
    "|": ("mid", "vert", "vline"),
    "=": ("equiv", "coloneqq"),
    "…": ("dots", "ldots", "cdots", "vdots", "ddots"),
    "\\\\": ("cr", "newline", "tabularnewline"),
    " ": (",", ";", ":", " ", "enspace"),
    "\t": ("quad", "qquad"),
    "": ("!", "left", "right", "middle", "big", "Big", "bigl", "bigr", "Bigl", "Bigr"),
    "I": ("I", "id", "Id", "one", "openone"),
    **{sign: (sign,) for sign in "XYZ{}_"},
}
_COMMANDS = {name: symbol for symbol, names in _SYMBOLS.items() for name in names}
#: A LaTeX command: a word with the spaces that end it, or a single sign.
_COMMAND = re.compile(r"\\(?:(?P<word>[A-Za-z]+)(?P<spaces> *)|(?P<sign>.))")

_FONTS = r"math(?:rm|bf|sf|tt|it|cal|bb|bbm|ds)|text(?:rm|bf|sf|tt|it)?|hat|bm|boldsymbol"
#: An argument in braces, which may hold one more level of them.
_BRACED = r"\{((?:[^{}]|\{[^{}]*\})*+)\}"
#: The commands that take an argument, each with what replaces it. Fonts are dropped.
_LATEX = (
    (re.compile(r"\\(?:mathbb|mathbbm|mathds)\s*(?:\{1\}|1)"), "I"),
    (re.compile(r"\\mathbb\s*(?:\{Z\}|Z)"), "ℤ"),
    (re.compile(r"\\(?:bar|overline)\s*(?:\{([ωwα])\s*\}|([ωwα]))"), "\\1\\2\u0304"),
    (re.compile(r"\\h?phantom\{[^{}]*\}"), ""),
    (re.compile(rf"\\(?:{_FONTS})\s*{_BRACED}"), r"\1"),
    (re.compile(rf"\\(?:{_FONTS})\s+([A-Z])"), r"\1"),
    (re.compile(r"\{\\(?:rm|bf|tt|sf|it)\s([^{}]*)\}"), r"\1"),
)
#: A Pauli matrix with its axis, and perhaps a lowered or a raised site: ``σ_x``, ``σ_3^{z}``.
_SIGMA = re.compile(
    r"σ\s*(?P<lowered>_\{?\d+\}?)?[_^]?(?:\{(?P<braced>[xyzXYZ])\}|(?P<axis>[xyzXYZ]))"
    r"(?:\^\{?(?P<raised>\d+)\}?)?"
)
#: The letters that formulas have when they are copied from a PDF or a web page.
_MATH_LETTERS = re.compile("[\U0001d400-\U0001d7ff]+")
#: What a superscript may be: copies, a dagger, a site in brackets, or a power.
_RAISED = (
    (re.compile(r"\^\{\s*⊗\s*(\d+)\s*\}|\^⊗(\d+)"), rf"{COPIES}\1\2"),
    (re.compile(r"\^\{\s*†\s*\}"), "†"),
    (re.compile(r"\^\{\((\d+)\)\}"), r"_\1"),
    (re.compile(r"\^\{\s*(-?)\s*(\d+)\s*\}"), r"^{\1\2}"),
)

_GATE = r"(?:Pauli)?(?P<letter>[XYZ]|I(?:dentity)?)"
#: PennyLane's and Cirq's operators on a numbered wire.
ON_WIRE = re.compile(
    rf"(?<![\w.])(?:(?:qml|qp|cirq)\.|(?=Pauli|Identity|.\((?:q|wires)))"
    rf"{_GATE}(?:\.on)?\((?:wires=)?(?:cirq\.LineQubit|q)?"
    r"(?:\((?P<round>\d+)\)|\[(?P<square>\d+)\]|_?(?P<bare>\d+))\)"
)
#: ``X(3)``, where 3 is an element or a site.
_NUMBER_IN_BRACKETS = re.compile(r"\b([IXYZ])\((\d+)\)")
#: ``X[3]``, where 3 is a site.
_SITE_IN_SQUARE_BRACKETS = re.compile(r"\b([IXYZ])\[(\d+)\]")
#: A factor ±1 as programs print it: ``(-1+0j) * `` or ``1.0 * ``.
_COEFFICIENT = re.compile(
    r"(?:(?<![\w)])\(\s*(?P<bracketed_sign>[+-]?)1(?:\.0*)?(?:[+-]0(?:\.0*)?j)?\)"
    r"|(?<![\w.^+-])(?P<bare_sign>[+-]?)1(?:\.0*)?)"
    r"\s*\*\s*(?=[IXYZ(])"
)
#: A sign in front of a product in brackets: ``-(X_0 @ Z_1)``.
_SIGNED_BRACKETS = re.compile(r"(?<![\w^])([+-])\s*\(([IXYZ][\w\s^†⊗*@]*)\)(?![\^†])")


def _command(match: re.Match[str]) -> str:
    """The plain sign for a command, or the command itself if it has none."""
    symbol = _COMMANDS.get(match["word"] or match["sign"])
    if symbol is None:
        return match[0]
    return symbol + SOFT_SPACE if match["spaces"] else symbol


def _from_latex(text: str) -> str:
    text = re.sub(r"\\(?:left|right)\.", "", text)  # invisible brackets
    text = _COMMAND.sub(_command, text)
    for _ in range(2):  # one font may stand within another
        for pattern, plain in _LATEX:
            text = pattern.sub(plain, text)
    return text


def _sigma(match: re.Match[str]) -> str:
    """A number beside σ is a site, raised or not: its square would be the identity."""
    letter = (match["braced"] or match["axis"]).upper()
    lowered_site = match["lowered"] or ""
    raised_site = f"_{match['raised']}" if match["raised"] else ""
    return letter + lowered_site + raised_site


def _from_symbols(text: str) -> str:
    text = text.replace("𝟙", "I")
    text = _MATH_LETTERS.sub(lambda letters: unicodedata.normalize("NFKC", letters[0]), text)
    text = _SIGMA.sub(_sigma, text)
    text = re.sub(r"\{\s*⊗\s*\}|\s×\s", "⊗", text)
    return re.sub(r"σ[_^](?:0\b|\{0\})", "I", text)


def _on_wire(match: re.Match[str]) -> str:
    letter = match["letter"].replace("Identity", "I")
    site = match["round"] or match["square"] or match["bare"]
    return f"{letter}_{site}"


def _sign_of_coefficient(match: re.Match[str]) -> str:
    return match["bracketed_sign"] or match["bare_sign"] or "+"


def plain_spelling(text: str, wires: bool = False) -> str:
    """``text`` in plain signs. With ``wires``, or beside an @, X(3) is X on site 3.

    >>> plain_spelling(r"-1 * (X(0) @ Z(1))"), plain_spelling(r"\\sigma_x^{\\otimes 4}")
    ('-X_0 @ Z_1', 'X×4')
    """
    text = to_ascii_math(text)
    if "\\" in text:
        text = _from_latex(text)
    if not text.isascii():
        text = _from_symbols(text)
    if "^" in text:
        for pattern, plain in _RAISED:
            text = pattern.sub(plain, text)
    if "(" in text:
        text = ON_WIRE.sub(_on_wire, text)
        if wires or "@" in text:
            text = _NUMBER_IN_BRACKETS.sub(r"\1_\2", text)
    if "[" in text:
        text = _SITE_IN_SQUARE_BRACKETS.sub(r"\1_\2", text)
    if "*" in text:
        text = _COEFFICIENT.sub(_sign_of_coefficient, text)
    if "(" in text:
        text = _SIGNED_BRACKETS.sub(r"\1\2", text)
    return text
