"""A whole state as on a blackboard: a common factor, roots of whole numbers, and powers of λ."""

from __future__ import annotations

import math
import re
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qudit_qec.display.kets import ComplexArray, ket_labels

#: An amplitude up to this share of the largest is rounding, and is left out.
_ZERO_SHARE = 1e-13
#: How closely an amplitude must have its exact form, as a share of its size.
_EXACT = 1e-12
#: The largest ratio of two squared amplitudes that is recognized, and the largest denominator.
_LARGEST_RATIO = 10**4
#: The most sizes that the amplitudes of an exact form have.
_MOST_SIZES = 256
#: The powers of i, in the order in which they are preferred in front of a power of λ.
_UNITS = {0: "", 2: "-", 1: "i", 3: "-i"}


class KetSum(NamedTuple):
    """``factor`` times the sum of the ``terms``, each of which starts with its sign or none."""

    factor: str
    terms: list[str]

    @property
    def has_root(self) -> bool:
        """Whether λ occurs."""
        return any("λ" in term for term in self.terms)

    def pieces(self) -> list[str]:
        """The text, cut where a line may break."""
        first, *others = self.terms
        pieces = [first, *(f"- {t[1:]}" if t.startswith("-") else f"+ {t}" for t in others)]
        if self.factor:
            pieces[0] = f"{self.factor} ({pieces[0]}"
            pieces[-1] += ")"
        return pieces

    def __str__(self) -> str:
        return " ".join(self.pieces())


def occurring(vector: ComplexArray) -> NDArray[np.intp]:
    """The indices of the amplitudes that are not 0."""
    sizes = np.abs(vector)
    return np.flatnonzero(sizes > _ZERO_SHARE * sizes.max())


def ket_sum(
    vector: ComplexArray, dims: tuple[int, ...], n: int, order: int | None, digits: int = 6
) -> KetSum:
    """A unit vector. λ has this ``order``. Without an exact form, decimals have so many digits."""
    indices = occurring(vector)
    values = vector[indices]
    kets = [f"|{label}⟩" for label in ket_labels(indices, dims, n)]
    weights = _whole_weights(values)
    phases = _exact_phases(values, order)
    if weights is None or phases is None:
        numbers = [_decimal(value, digits) for value in values.tolist()]
        return KetSum("", [number + ket for number, ket in zip(numbers, kets, strict=True)])
    terms = []
    for weight, phase, ket in zip(weights, phases, kets, strict=True):
        sign = "-" if phase.startswith("-") else ""
        size = _root(weight) if weight > 1 else ""
        terms.append(f"{sign}{size}{phase.removeprefix('-')}{ket}")
    return KetSum(f"1/{_root(sum(weights))}" if sum(weights) > 1 else "", terms)


def _root(number: int) -> str:
    root = math.isqrt(number)
    return str(root) if root * root == number else f"√{number}"


def _whole_weights(values: ComplexArray) -> list[int] | None:
    """The least whole numbers in the ratios of the squared amplitudes, if there are small ones."""
    ratios = np.abs(values) ** 2 / np.abs(values).min() ** 2
    distinct, which = np.unique(ratios.round(9), return_inverse=True)
    if distinct[-1] > _LARGEST_RATIO or len(distinct) > _MOST_SIZES:
        return None
    fractions = [Fraction(ratio).limit_denominator(_LARGEST_RATIO) for ratio in distinct.tolist()]
    common = math.lcm(*(fraction.denominator for fraction in fractions))
    if common > _LARGEST_RATIO:
        return None
    weights = np.array([int(fraction * common) for fraction in fractions])[which]
    if np.abs(weights / common / ratios - 1).max() > _EXACT:
        return None
    return [int(weight) for weight in weights]


def _exact_phases(values: ComplexArray, order: int | None) -> list[str] | None:
    """Each phase as a power of i times a power of λ, if all are such."""
    order = 1 if order in (None, 2, 4) else order  # then λ is a power of i itself
    assert order is not None
    full_turn = math.lcm(4, order)
    steps = np.angle(values) * full_turn / (2 * np.pi)
    if np.abs(steps - steps.round()).max() > _EXACT * full_turn:
        return None
    names: dict[int, str] = {}
    for quarters, unit in _UNITS.items():
        for power in range(order):
            root = "" if power == 0 else "λ" if power == 1 else f"λ^{power}"
            step = quarters * full_turn // 4 + power * full_turn // order
            names.setdefault(step % full_turn, unit + root)
    return [names[step] for step in (steps.round().astype(int) % full_turn).tolist()]


def _decimal(value: complex, digits: int) -> str:
    negligible = _ZERO_SHARE * abs(value)
    if abs(value.imag) <= negligible:
        return f"{value.real:.{digits}g}"
    if abs(value.real) <= negligible:
        return f"{value.imag:.{digits}g}i"
    return f"({value.real:.{digits}g}{value.imag:+.{digits}g}i)"


def as_latex(text: str) -> str:
    """One of the `KetSum.pieces`, as a formula."""
    text = re.sub(r"√(\d+)", r"\\sqrt{\1}", text)
    text = re.sub(r"^1/(\S+) ", r"\\frac{1}{\1} ", text)
    text = re.sub(r"\^(\d+)", r"^{\1}", text)
    text = re.sub(r"e-0*(\d+)", r"\\cdot 10^{-\1}", text)
    return text.replace("λ", r"\lambda ").replace("⟩", r"\rangle")
