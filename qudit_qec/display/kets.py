"""Amplitudes as a short sum of kets."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

ComplexArray = NDArray[np.complex128]

_TERMS = 9
#: Showing a state looks at no more amplitudes than this.
_SCANNED = 1 << 20
_VISIBLE = 1e-12


def ket_label(index: int, dims: tuple[int, ...], n: int) -> str:
    """The digits of an index, with those of the environment after a semicolon."""
    joint = "," if max(dims) > 10 else ""
    digits = [str(digit) for digit in np.unravel_index(index, dims)]
    return joint.join(digits[:n]) + (";" + joint.join(digits[n:]) if len(dims) > n else "")


def _number(value: complex) -> str:
    real, imag = (part if abs(part) > 5e-4 * abs(value) else 0 for part in (value.real, value.imag))
    if real and imag:
        return f"({real:.3g}{imag:+.3g}i)"
    words = f"{real:.3g}" if real else f"{imag:.3g}i"
    return {"1": "", "-1": "-", "1i": "i", "-1i": "-i"}.get(words, words)


def _terms(vector: ComplexArray, dims: tuple[int, ...], n: int, ket: str, dots: str) -> list[str]:
    shown = np.flatnonzero(np.abs(vector[:_SCANNED]) > _VISIBLE)[: _TERMS + 1].tolist()
    terms = [_number(vector[i]) + ket.format(ket_label(i, dims, n)) for i in shown[:_TERMS]]
    return terms + [dots] * (len(shown) > _TERMS or len(vector) > _SCANNED)


def text_kets(vector: ComplexArray, dims: tuple[int, ...], n: int) -> str:
    """The first terms, as plain text."""
    return " + ".join(_terms(vector, dims, n, "|{}⟩", "…")).replace("+ -", "- ")


def latex_kets(vector: ComplexArray, dims: tuple[int, ...], n: int) -> str:
    """The same as formulas, one for each term, between which a line may break."""
    terms = _terms(vector, dims, n, r"\,|{}\rangle", r"\cdots")
    terms = [re.sub(r"e-0*(\d+)", r"\\cdot10^{-\1}", term) for term in terms]
    joined = [terms[0], *("{}" + term if term[0] == "-" else "{}+" + term for term in terms[1:])]
    return " ".join(f"${term}$" for term in joined)
