"""Amplitudes as a short sum of kets."""

from __future__ import annotations

import re

import numpy as np
from numpy.typing import NDArray

ComplexArray = NDArray[np.complex128]

#: The most terms that are shown.
_TERMS = 9
#: Showing a state looks at no more amplitudes than this.
_SCANNED = 1 << 20
#: An amplitude up to this size is not shown.
_VISIBLE = 1e-12
#: A real or imaginary part up to this share of its amplitude is lost in three digits.
_NEGLIGIBLE_SHARE = 5e-4
#: With up to this many levels each digit is one character, and needs no comma after it.
DECIMAL_DIGITS = 10
#: How the amplitudes of size 1 are written in front of a ket.
_UNITS = {"1": "", "-1": "-", "1i": "i", "-1i": "-i"}


def ket_label(index: int, dims: tuple[int, ...], n: int) -> str:
    """The digits of an index, with those of the environment after a semicolon."""
    return _label([int(digit) for digit in np.unravel_index(index, dims)], dims, n)


def ket_labels(indices: NDArray[np.intp], dims: tuple[int, ...], n: int) -> list[str]:
    """`ket_label` for many indices."""
    rows = np.column_stack(np.unravel_index(indices, dims)).tolist()
    return [_label(digits, dims, n) for digits in rows]


def _label(digits: list[int], dims: tuple[int, ...], n: int) -> str:
    joint = "," if max(dims) > DECIMAL_DIGITS else ""
    label = joint.join(map(str, digits[:n]))
    if len(dims) > n:
        label += ";" + joint.join(map(str, digits[n:]))
    return label


def _number(value: complex) -> str:
    """An amplitude to three digits, as it stands in front of its ket."""
    negligible = _NEGLIGIBLE_SHARE * abs(value)
    real = value.real if abs(value.real) > negligible else 0
    imag = value.imag if abs(value.imag) > negligible else 0
    if real and imag:
        return f"({real:.3g}{imag:+.3g}i)"
    written = f"{real:.3g}" if real else f"{imag:.3g}i"
    return _UNITS.get(written, written)


def _terms(vector: ComplexArray, dims: tuple[int, ...], n: int, ket: str, dots: str) -> list[str]:
    """The first terms, with their labels set into ``ket``, and ``dots`` if more may follow."""
    visible = np.flatnonzero(np.abs(vector[:_SCANNED]) > _VISIBLE)
    terms = [
        _number(vector[index]) + ket.format(ket_label(index, dims, n))
        for index in visible[:_TERMS].tolist()
    ]
    if len(visible) > _TERMS or len(vector) > _SCANNED:
        terms.append(dots)
    return terms


def text_kets(vector: ComplexArray, dims: tuple[int, ...], n: int) -> str:
    """The first terms, as plain text."""
    return " + ".join(_terms(vector, dims, n, "|{}⟩", "…")).replace("+ -", "- ")


def latex_kets(vector: ComplexArray, dims: tuple[int, ...], n: int) -> str:
    """The same as formulas, one for each term, between which a line may break."""
    terms = _terms(vector, dims, n, r"\,|{}\rangle", r"\cdots")
    terms = [re.sub(r"e-0*(\d+)", r"\\cdot10^{-\1}", term) for term in terms]
    formulas = terms[:1]
    for term in terms[1:]:
        signed = term if term.startswith("-") else "+" + term
        formulas.append("{}" + signed)  # after {}, LaTeX spaces the sign as that of a sum
    return " ".join(f"${formula}$" for formula in formulas)
