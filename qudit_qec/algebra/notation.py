"""Field elements and polynomials as people write them: ``3``, ``-1``, ``w^3``, ``x^2+1``."""

from __future__ import annotations

import math
import re
from decimal import Decimal, InvalidOperation

from qudit_qec.algebra.field import Field
from qudit_qec.errors import InputError
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.names import shown

_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆₇₈₉", "0123456789")
#: From the full-width form of an ASCII character down to that character, in code points.
_FULL_WIDTH_OFFSET = 0xFEE0
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u2212\u2010\u2011\u2012\u2013\u2014\ufe63", "-")  # minus signs and dashes
    | dict.fromkeys("\u00a0\u2002\u2003\u2007\u2009\u202f\u3000", " ")  # spaces
    | dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad", "")  # invisible marks
    | dict.fromkeys("\u201c\u201d\u201e\u2018\u2019", '"')  # quotation marks
    | {chr(code + _FULL_WIDTH_OFFSET): chr(code) for code in range(ord("!"), ord("~") + 1)}
)
#: A decimal number of bounded length, with a point or a comma, and perhaps an exponent.
_NUMBER = re.compile(r"[+-]?(\d{1,40}([.,]\d{0,40})?|\.\d{1,40})([eE][+-]?\d{1,2})?", re.ASCII)
#: A multiple of a power of the primitive element, or of its conjugate, written with a bar.
_MONOMIAL = (
    r"(?:[0-9]{1,4}\*?)?[awαωAWΩ]\u0304?(?:\^(?:\{-?[0-9]{1,9}\}|\(-?[0-9]{1,9}\)|-?[0-9]{1,9}))?"
)
_PLUS = r"(?:\+| \+ )"
#: An element that is written with the primitive element: ``w^3``, ``-w`` or ``2*a + 1``.
SYMBOLIC = rf"(?:[0-9]{{1,4}}{_PLUS})?[+-]?{_MONOMIAL}(?:{_PLUS}(?:{_MONOMIAL}|[0-9]{{1,4}}))*"
_SYMBOLIC = re.compile(SYMBOLIC)
#: One term of such an element, taken apart: ``-2*w^3``.
_PARTS = re.compile(
    r"(?P<minus>-?)(?P<times>[0-9]*)\*?(?P<letter>[^\W\d]?)(?P<bar>\u0304?)"
    r"\^?[{(]?(?P<exponent>-?[0-9]*)[})]?"
)
#: One term of a polynomial: ``-2*x^3``.
_TERM = re.compile(
    r"(?P<sign>[+-]?)(?P<coefficient>\d{1,9})?\*?(?P<x>x(?:\^(?P<degree>\d{1,3}))?)?",
    re.IGNORECASE | re.ASCII,
)
#: The place before each sign but a leading one.
_BETWEEN_TERMS = re.compile(r"(?<=.)(?=[+-])")


def to_ascii_math(text: str) -> str:
    """``text`` with typographic signs, spaces and raised digits in their keyboard forms."""
    text = text.replace("**", "^")
    if text.isascii():
        return text
    text = re.sub("[⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺]+", lambda m: "^" + m[0].translate(_SUPERSCRIPTS), text)
    text = re.sub("[₀-₉]+", lambda m: "_" + m[0].translate(_SUBSCRIPTS), text)
    return text.translate(_LOOKALIKES)


def is_element(token: str) -> bool:
    """Whether ``token`` is a number, or is written with the primitive element."""
    return bool(_NUMBER.fullmatch(token) or _SYMBOLIC.fullmatch(token))


def parse_integer(token: str) -> int | None:
    """The integer that ``token`` spells, also as ``2.0`` or ``2e0``; None if it spells none."""
    if not _NUMBER.fullmatch(token):
        return None
    try:
        number = Decimal(token.replace(",", "."))
    except InvalidOperation:
        return None
    return int(number) if number == number.to_integral_value() else None


def primitive_root(field: Field, root: int) -> int:
    """The root of a modulus, if its powers give every non-zero element."""
    order = (field.q - 1) // math.gcd(int(field.tables.log[root]), field.q - 1)
    if order < field.q - 1:
        raise InputError(
            f"the modulus is not primitive: its root has order {order}, not {field.q - 1}, so "
            "it is open which element the powers are of. Write the elements as integers"
        )
    return root


def _symbolic(token: str, field: Field, root: int) -> int:
    """The value of a token that matches `SYMBOLIC`, where the letter stands for ``root``."""
    total = 0
    for term in token.replace(" ", "").split("+"):
        if not term:  # before a leading plus
            continue
        parts = _PARTS.fullmatch(term)
        assert parts is not None
        times = int(parts["times"] or 1)
        has_conjugates = field.m % 2 == 0
        if times >= field.p or (parts["bar"] and not has_conjugates):
            raise InputError(f"{shown(token)} is not an element of {field}")
        exponent = int(parts["exponent"] or 1) if parts["letter"] else 0
        if parts["bar"]:  # the conjugate of w is w^√q
            exponent *= math.isqrt(field.q)
        value = field.mul(field.pow(root, exponent), times)
        total = int(field.sub(total, value) if parts["minus"] else field.add(total, value))
    return total


def parse_element(token: str, field: Field, numbering: IntArray | None = None) -> int:
    """One element of ``field``. ``numbering`` is the `change_of_modulus` that the text uses."""
    if _SYMBOLIC.fullmatch(token):
        root = field.root
        if numbering is not None and field.m > 1:
            root = int(numbering[field.p])  # the integer p has the digits of the polynomial x
        return _symbolic(token, field, primitive_root(field, root))
    number = parse_integer(token)
    if number is None or abs(number) >= field.q:
        culprit = shown(token) if number is None else number
        advice = f"use the integers 0 to {field.q - 1}"
        if field.m > 1:
            advice += ", or powers such as w^2"
        raise InputError(f"{culprit} is not an element of {field}: {advice}")
    value = abs(number) if numbering is None else int(numbering[abs(number)])
    return int(field.neg(value)) if number < 0 else value


def parse_polynomial(text: str, p: int) -> list[int]:
    """The coefficients modulo p, lowest first.

    >>> parse_polynomial("x^2 - x + 2", 3)
    [2, 2, 1]
    """
    terms: dict[int, int] = {}
    without_spaces = "".join(to_ascii_math(text).split())
    for word in _BETWEEN_TERMS.split(without_spaces):
        term = _TERM.fullmatch(word)
        if not term or not (term["coefficient"] or term["x"]):
            raise InputError(f"{shown(text)} is no polynomial in x: write it like x^2+1")
        degree = int(term["degree"] or 1) if term["x"] else 0
        coefficient = int(term["sign"] + (term["coefficient"] or "1"))
        terms[degree] = terms.get(degree, 0) + coefficient
    return [terms.get(degree, 0) % p for degree in range(max(terms) + 1)]


def format_polynomial(coefficients: list[int], times: str = "") -> str:
    """The inverse of `parse_polynomial`, with ``times`` between a coefficient and x."""
    terms = []
    for degree, coefficient in enumerate(coefficients):
        if coefficient == 0:
            continue
        power = "x" if degree == 1 else f"x^{degree}"
        if degree == 0:
            terms.append(str(coefficient))
        elif coefficient == 1:
            terms.append(power)
        else:
            terms.append(f"{coefficient}{times}{power}")
    return "+".join(reversed(terms))
