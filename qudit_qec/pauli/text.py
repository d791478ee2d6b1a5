"""Pauli strings: reading the ways in which people write them, and writing one way."""

import re
from dataclasses import dataclass

import numpy as np

from qudit_qec.algebra.field import Field
from qudit_qec.algebra.notation import parse_element, to_ascii_math
from qudit_qec.errors import InputError
from qudit_qec.pauli.phases import phase_order, phase_unit
from qudit_qec.pauli.symbols import rows_to_vectors, vectors_to_rows
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.names import shown

_PHASE = re.compile(
    r"\s*([+-]?)\s*(?:((?<=[+-])1(?![\d.])|[λωw](?:\^\{?(-?\d{1,9})\}?)?)\s*[*·]?)?\s*"
)
_IMAGINARY = re.compile(r"i\s*[*·]\s*(?=[A-Z_]|[xyz]\(|\()|i\s*(?=[A-Z_])")
_FACTOR = re.compile(
    r"(?P<letter>[IXYZ_])(?:\((?P<element>[^()]{1,20})\))?"
    r"(?:_?\{(?P<braced>\d{1,9})\}|_?(?P<site>\d{1,9}))?"
    r"(?:\^(?:[{(](?P<wrapped>[+-]?\d{1,9})[})]|(?P<power>[+-]?\d{1,9})))?"
    r"(?P<dagger>\^?†)?(?:_\{?(?P<late>\d{1,9})\}?)?",
    re.IGNORECASE,
)
_SEPARATOR = re.compile(r"[\s⊗*·,;&|]+")


@dataclass(frozen=True)
class Factor:
    """One letter of a Pauli string, with what is attached to it."""

    letter: str
    element: str | None
    power: int
    site: int | None


@dataclass(frozen=True)
class PauliText:
    """A Pauli string taken apart, before q is known: i^quarters · λ^turns · factors."""

    quarters: int
    turns: int
    factors: tuple[tuple[int, Factor], ...]
    #: The number of sites, or None where the sites are given by index.
    length: int | None


def _factors(word: str, text: str) -> list[Factor]:
    if word[:1] + word[-1:] == "()":
        word = word[1:-1]
    found, position = [], 0
    while position < len(word):
        match = _FACTOR.match(word, position)
        if not match:
            raise InputError(
                f"cannot read {shown(word[position:])} in {shown(text)} as a Pauli: "
                "write I, X, Y, Z, X^2, X(3) or X0"
            )
        site = match["braced"] or match["site"] or match["late"]
        power = int(match["wrapped"] or match["power"] or 1) * (-1 if match["dagger"] else 1)
        letter = match["letter"].upper().replace("_", "I")
        found.append(Factor(letter, match["element"], power, None if site is None else int(site)))
        position = match.end()
    return found


def is_one_site(factors: list[Factor]) -> bool:
    """Whether the factors can be the operator of a single site: one letter, XZ or ZX."""
    return len(factors) == 1 or sorted(f.letter for f in factors) == ["X", "Z"]


def split_pauli(text: str) -> PauliText:
    """Take a spaced, compact or indexed Pauli string apart."""
    rest = to_ascii_math(text).replace("\\otimes", "⊗").replace("\\dagger", "†")
    rest = rest.replace("{†}", "†").replace("Λ", "λ").replace("Ω", "ω").replace("W", "w")
    lead = _PHASE.match(rest)
    assert lead is not None
    rest = rest[lead.end() :].strip()
    quarters = 2 * (lead[1] == "-")
    turns = int(lead[3] or 1) if lead[2] and lead[2] != "1" else 0
    imaginary = _IMAGINARY.match(rest)
    if imaginary and "i" not in rest[1:]:
        quarters, rest = quarters + 1, rest[imaginary.end() :]
    if re.search(r"\S\*(?![\w(])", rest):
        raise InputError(f"the * in {shown(text)} may mean an inverse: write † or ^-1")
    if "⊗" in rest:  # then a space or a product sign stands within a site
        rest = re.sub(r"[\s*·]+", "", rest)
    if re.search(r"(?i)\d\)\*[XYZ]\(\d", rest):
        raise InputError(f"in {shown(text)}, X(1) is an element and no site: for sites write X1")
    words = [_factors(word, text) for word in _SEPARATOR.split(rest) if word]
    flat = [factor for word in words for factor in word]
    if not flat:
        raise InputError(f"{shown(text)} holds no Pauli")
    if any(factor.site is not None for factor in flat):
        if any(factor.site is None for factor in flat):
            raise InputError(
                f"in {shown(text)} only some letters carry a site number: number all of them "
                "(X0 Z3), or write powers with ^ (X^2)"
            )
        groups = re.split(r"\t|\s{2,}" if re.search(r"\S \S.*\s\s|\t", rest) else r"\s+", rest)
        if sum(len(set(re.findall(r"(?<![\d^(-])\d+", group))) > 1 for group in groups) > 1:
            raise InputError(f"{shown(text)} looks like several generators: put one on each line")
        return PauliText(quarters, turns, tuple((f.site or 0, f) for f in flat), None)
    if len(words) == 1 and "⊗" not in rest and not any(f.element for f in flat):
        words = [[factor] for factor in flat]
    if not all(map(is_one_site, words)):
        raise InputError(
            f"cannot tell the sites of {shown(text)}: put a space between all sites or "
            "between none, and one generator on each line"
        )
    placed = tuple((site, factor) for site, word in enumerate(words) for factor in word)
    return PauliText(quarters, turns, placed, len(words))


def _element(factor: Factor, field: Field, numbering: IntArray | None) -> int:
    if factor.letter == "Y" and field.q != 2:
        raise InputError(f"Y is defined for qubits only, and q is {field.q}: write XZ")
    if abs(factor.power) >= field.p:
        hint = "check q" if field.m == 1 else f"for an element of {field} write X(a) or Z(b)"
        raise InputError(
            f"the power {factor.power} of {factor.letter} is out of range, since "
            f"{factor.letter}^{field.p} is the identity for q = {field.q}: {hint}"
        )
    value = 1 if factor.element is None else parse_element(factor.element, field, numbering)
    return int(field.mul(value, factor.power % field.p))


def evaluate(
    text: PauliText,
    field: Field,
    n: int,
    *,
    first: int = 0,
    up: bool = False,
    numbering: IntArray | None = None,
) -> tuple[IntArray, int]:
    """The vector in F_p^(2mn) and the phase. Indexed sites count from ``first``; ``up`` raises."""
    if text.quarters and field.p != 2:
        raise InputError(
            f"for q = {field.q} a phase must be a power of λ = exp(2πi/{field.p}), such as λ^2: "
            "with a factor -1 or i the operator fixes no state"
        )
    row, phase = np.zeros(2 * n, np.int64), text.quarters + phase_unit(field.p) * text.turns
    for site, factor in text.factors:
        if not 0 <= site - first < n:
            raise InputError(
                f"site {site} is out of range: the sites are {first} to {n + first - 1}"
            )
        if factor.letter == "I":
            continue
        x, z = site - first, n + site - first
        value = _element(factor, field, numbering)
        if factor.letter in "XY":
            value = int(field.neg(value)) if up else value
            if row[z]:
                phase -= phase_unit(field.p) * int(field.trace(field.mul(value, row[z])))
            row[x] = field.add(row[x], value)
        if factor.letter in "YZ":
            row[z] = field.add(row[z], value)
        phase += value * (factor.letter == "Y")
    return rows_to_vectors(field, row), phase % phase_order(field.p)


def site_words(field: Field, vector: IntArray, phase: int) -> tuple[str, list[str]]:
    """The written phase (empty for 1), and one word for each site."""
    a, b = np.split(vectors_to_rows(field, vector), 2)

    def part(letter: str, value: int) -> str:
        if not value:
            return ""
        if field.m > 1:
            return f"{letter}({value})"
        return letter if value == 1 else f"{letter}^{value}"

    words = [part("X", x) + part("Z", z) or "I" for x, z in zip(a, b, strict=True)]
    if field.q == 2 and (phase % 2 or words.count("XZ") % 2 == 0):  # XZ is plainer than -iY
        phase -= words.count("XZ")
        words = [word.replace("XZ", "Y") for word in words]
    if field.p == 2:
        return ("", "i", "-", "-i")[phase % 4], words
    return {0: "", 1: "λ"}.get(phase, f"λ^{phase}"), words


def format_pauli(field: Field, vector: IntArray, phase: int, indexed: bool = False) -> str:
    """The spaced form, or the indexed one that leaves the identities out."""
    sign, words = site_words(field, vector, phase)
    if indexed or (len(words) == 1 and field.m == 1 and {"X", "Z"} <= set(words[0])):
        words = [
            re.sub(r"[XYZ](\(\d+\))?", rf"\g<0>{'_' * (field.m > 1)}{site}", word)
            for site, word in enumerate(words)
            if word != "I"
        ] or ["I0"]
    return sign + (" " if sign.startswith("λ") else "") + " ".join(words)
