"""A Pauli written out: as the string that `qudit_qec.pauli.text` reads back, or as LaTeX."""

from __future__ import annotations

import re

import numpy as np

from qudit_qec.algebra.field import Field
from qudit_qec.algebra.forms import Vectors
from qudit_qec.algebra.symplectic import halves
from qudit_qec.pauli.symbols import vectors_to_rows

#: The most sites that a Pauli shows one by one. A longer one is shown with site numbers.
SHOWN_SITES = 16

_POWERS_OF_I = ("", "i", "-", "-i")
#: A letter with its element. A site number comes after this, and before a power.
_LETTER = re.compile(r"[XYZ](\(\d+\))?")


def _letter(field: Field, letter: str, value: int) -> str:
    """X(value) or Z(value): a power over a prime field, and nothing for the identity."""
    if value == 0:
        return ""
    if field.m > 1:
        return f"{letter}({value})"
    return letter if value == 1 else f"{letter}^{value}"


def _written_phase(p: int, phase: int) -> str:
    if p == 2:
        return _POWERS_OF_I[phase % 4]
    if phase == 0:
        return ""
    return "λ" if phase == 1 else f"λ^{phase}"


def site_words(field: Field, vector: Vectors, phase: int) -> tuple[str, list[str]]:
    """The written phase (empty for 1), and one word for each site."""
    a, b = halves(vectors_to_rows(field, vector))
    # A long Pauli has few different pairs (a, b), so each is spelled once.
    pairs, places = np.unique(a * field.q + b, return_inverse=True)
    spelled = []
    for pair in pairs.tolist():
        shift, clock = divmod(pair, field.q)
        word = _letter(field, "X", shift) + _letter(field, "Z", clock)
        spelled.append(word or "I")
    words = [spelled[place] for place in places.tolist()]

    if field.q == 2:
        # XZ = -iY. Y is written unless it turns a real phase into an imaginary one.
        y_count = words.count("XZ")
        if phase % 2 == 1 or y_count % 2 == 0:
            phase -= y_count
            words = [word.replace("XZ", "Y") for word in words]
    return _written_phase(field.p, phase), words


def _numbered(field: Field, words: list[str]) -> list[str]:
    """The words other than I, with the site after each letter: ``X0^2Z0`` or ``X(3)_0``."""
    joint = "_" if field.m > 1 else ""
    numbered = [
        _LETTER.sub(rf"\g<0>{joint}{site}", word) for site, word in enumerate(words) if word != "I"
    ]
    return numbered or ["I0"]


def format_pauli(field: Field, vector: Vectors, phase: int, indexed: bool = False) -> str:
    """The spaced form, or the indexed one that leaves the identities out."""
    sign, words = site_words(field, vector, phase)
    # XZ alone would be read back as two sites.
    is_lone_xz = len(words) == 1 and field.m == 1 and "X" in words[0] and "Z" in words[0]
    if indexed or is_lone_xz:
        words = _numbered(field, words)
    if sign.startswith("λ"):
        sign += " "
    return sign + " ".join(words)


def _with_subscripts(words: list[str]) -> list[str]:
    """The words other than I, each with its site as a subscript."""
    factors = []
    for site, word in enumerate(words):
        if word != "I":
            bracketed = word if len(word) == 1 else f"({word})"
            factors.append(f"{bracketed}_{{{site}}}")
    return factors or ["I"]


def format_latex(field: Field, vector: Vectors, phase: int, indexed: bool) -> str:
    """The operator as a formula: with its sites as subscripts, or as a tensor product."""
    sign, words = site_words(field, vector, phase)
    if indexed:
        words = _with_subscripts(words)
    if len(words) > SHOWN_SITES:
        words = [*words[: SHOWN_SITES - 1], r"\cdots", words[-1]]
    joint = r"\," if indexed else r" \otimes "
    formula = joint.join(words)
    if sign:
        formula = sign.replace("λ", r"\lambda") + r"\," + formula
    formula = re.sub(r"\^(\d+)", r"^{\1}", formula)
    return f"${formula}$"
