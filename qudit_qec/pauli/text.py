"""Pauli strings: reading the ways in which people write them, and writing one way."""

from __future__ import annotations

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.field import Field
from qudit_qec.algebra.notation import parse_element
from qudit_qec.errors import InputError, LimitError
from qudit_qec.pauli.phases import phase_order, phase_unit
from qudit_qec.pauli.spelling import COPIES, SOFT_SPACE, plain_spelling
from qudit_qec.pauli.symbols import rows_to_vectors, vectors_to_rows
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.names import shown

#: The most sites of a Pauli.
MAX_SITES = 1 << 24

#: A letter with its element, its site, its power, its dagger and its copies, each optional.
FACTOR = (
    r"(?P<letter>[IXYZ_ixyz])(?:\((?P<element>[^()]{1,20})\))?"
    r"(?:_?\{(?P<braced>[0-9]{1,9})\}|_?(?P<site>[0-9]{1,9}))?"
    r"(?:\^(?:[{(](?P<wrapped>[+-]?[0-9]{1,9})[})]|(?P<power>[+-]?[0-9]{1,9})))?"
    r"(?P<dagger>\^?†)?(?:_(?P<late>\{[0-9]{1,9}\}|[0-9]{1,9}))?"
    rf"(?:{COPIES}(?P<copies>[0-9]{{1,9}}))?"
)
_FACTOR = re.compile(FACTOR)
_PHASE = re.compile(
    r"\s*(?P<sign>[+-]?)\s*"
    r"(?:(?:(?<=[+-])1(?![\d.]|\s*⊗)|(?P<root>[λωwΛΩW])(?:\^\{?(?P<turns>-?\d{1,9})\}?)?)"
    r"\s*[*·]?)?\s*"
)
_IMAGINARY = re.compile(r"i\s*[*·]\s*(?=[A-Z_]|[xyz]\(|\()|i\s*(?=[A-Z_])")
_PRODUCT = "*·@"
_CELL_BORDER = re.compile("[,;&|]")


class Factor(NamedTuple):
    """One letter of a Pauli string, with what is attached to it."""

    letter: str
    element: str | None = None
    power: int = 1
    site: int | None = None
    copies: int = 1


#: The factors of one site, in the order in which they are written.
Word = tuple[Factor, ...]


@dataclass(frozen=True)
class PauliText:
    """A Pauli string taken apart, before q is known: i^quarters · λ^turns · words."""

    quarters: int
    turns: int
    words: list[Word]
    #: The site of each word; None where the words are those of all sites in order.
    sites: list[int] | None

    @property
    def length(self) -> int | None:
        """The number of sites, or None where the sites are given by index."""
        return len(self.words) if self.sites is None else None


def _shown(text: str) -> str:
    return shown(text.replace(SOFT_SPACE, " "))


@lru_cache(maxsize=1 << 12)
def _factor(text: str) -> Factor:
    match = _FACTOR.fullmatch(text)
    assert match is not None
    sites = [site for site in match.group("braced", "site", "late") if site]
    if len(sites) > 1:
        raise InputError(f"{_shown(text)} has two site numbers")
    power = int(match["wrapped"] or match["power"] or 1)
    return Factor(
        match["letter"].upper().replace("_", "I"),
        match["element"],
        -power if match["dagger"] else power,
        int(sites[0].strip("{}")) if sites else None,
        int(match["copies"] or 1),
    )


def _factors(word: str) -> Word:
    """The factors that are written with nothing between them."""
    if word == "1":
        return (_factor("I"),)
    if word[:1] + word[-1:] == "()":
        word = word[1:-1]
    if not word.strip("IXYZ_"):  # the usual case of a long string
        return tuple(map(_factor, word))
    found, position = [], 0
    while position < len(word):
        match = _FACTOR.match(word, position)
        if not match:
            raise InputError(
                f"cannot read {shown(word[position:])} as a Pauli: "
                "write I, X, Y, Z, X^2, X(3) or X0"
            )
        found.append(_factor(match[0]))
        position = match.end()
    return tuple(found)


def _words(texts: list[str]) -> list[Word]:
    known = {text: _factors(text) for text in dict.fromkeys(texts)}
    return [known[text] for text in texts]


def _is_one_site(word: Word) -> bool:
    if len(word) == 2 and word[0].copies == word[1].copies == 1:
        return sorted(factor.letter for factor in word) == ["X", "Z"]
    return len(word) == 1


def is_one_site(text: str) -> bool:
    """Whether a plainly spelled text can be the operator of a single site, such as X^2Z."""
    try:
        word = _factors(re.sub(f"[{SOFT_SPACE}{_PRODUCT}]", "", text.strip()))
    except InputError:
        return False
    return _is_one_site(word) and word[0].copies == 1 and word[0].site == word[-1].site


def is_indexed(text: str) -> bool:
    """Whether some letter of a plainly spelled text carries a site number."""
    return bool(re.search(r"[IXYZixyz)†]_?\{?\d|\^[^IXYZ_\s]+_\{?\d", text))


def dots_are_identities(text: str) -> bool:
    """Whether the dots of a plainly spelled string cannot be product signs, as in ``·XZ·``."""
    if "·" not in text or is_indexed(text):
        return False
    rest = text[_phase(text).end() :]
    if "⊗" in rest:
        return "·" in map(str.strip, rest.split("⊗"))
    return not all(map(is_one_site, rest.split("·")))


def _phase(text: str) -> re.Match[str]:
    found = _PHASE.match(text)
    assert found is not None
    return found


def _indexed(rest: str, text: str) -> tuple[list[Word], list[int]]:
    """The words and their sites, from ``X0 Z3``."""
    by_site: dict[int, Word] = defaultdict(tuple)
    for word in _words([w for w in re.split(rf"[\s⊗{_PRODUCT},;&|]+", rest) if w]):
        for factor in word:
            if factor.site is None or factor.copies != 1:
                raise InputError(
                    f"in {_shown(text)} only some letters carry a site number: number all of them "
                    "(X0 Z3), or write powers with ^ (X^2)"
                )
            by_site[factor.site] += (factor._replace(site=None),)
    # Where single spaces stand within a generator, wider gaps may stand between two.
    gaps = r"\t|  +" if re.search(r"\S \S.*  |\t", rest) else r" +"
    groups = [_FACTOR.finditer(group) for group in re.split(gaps, rest)]
    if sum(len({_factor(m[0]).site for m in group}) > 1 for group in groups) > 1:
        raise InputError(f"{_shown(text)} looks like several generators: put one on each line")
    return list(by_site.values()), list(by_site)


def _site_texts(rest: str, text: str) -> list[str] | None:
    """The text of each site, or None if the string is compact: then each letter is a site."""
    if "⊗" in rest:  # then a space or a product sign stands within a site
        return re.sub(rf"[\s{_PRODUCT}]+", "", rest).split("⊗")
    if _CELL_BORDER.search(rest):
        cells = [cell.strip() for cell in _CELL_BORDER.split(rest.strip(",;&| "))]
        if all(map(is_one_site, cells)):
            return [re.sub(rf"[\s{_PRODUCT}]+", "", cell) for cell in cells]
        return _CELL_BORDER.sub(" ", rest).split()
    if re.search(r"(?i)\d\)\*[XYZ]\(\d", rest):
        raise InputError(f"in {_shown(text)}, X(1) is an element and no site: for sites write X1")
    if re.search(f"[{_PRODUCT}]", rest):
        return [part.strip() for part in re.split(f"[{_PRODUCT}]", rest)]
    if not re.search(rf"[^\S{SOFT_SPACE}]", rest) and not re.search(r"[XZxz]\(", rest):
        return None
    return rest.split()


def _in_order(rest: str, text: str) -> list[Word]:
    """The word of every site."""
    texts, words = _site_texts(rest, text), list[Word]()
    if texts is None:
        factors = _factors(rest.replace(SOFT_SPACE, ""))
        alone: dict[Factor, Word] = {factor: (factor,) for factor in set(factors)}
        words = [alone[factor] for factor in factors]
    elif all(len(site.split()) == 1 for site in set(texts)):
        words = _words(texts)
    if (texts and not words) or not all(map(_is_one_site, set(words))):
        raise InputError(
            f"cannot tell the sites of {_shown(text)}: put a space between all sites or "
            "between none, and one generator on each line"
        )
    if COPIES not in rest:
        return words
    if sum(word[0].copies for word in words) > MAX_SITES:
        raise LimitError(f"{_shown(text)} is past the limit of {MAX_SITES:,} sites")
    copied: list[Word] = []
    for word in words:
        copied += [word] * word[0].copies
    return copied


def split_pauli(text: str) -> PauliText:
    """Take a spaced, compact or indexed Pauli string apart. Every character must be read."""
    rest = plain_spelling(text).strip()
    lead, identities = _phase(rest), dots_are_identities(rest)
    rest = rest[lead.end() :]
    quarters = 2 if lead["sign"] == "-" else 0
    turns = int(lead["turns"] or 1) if lead["root"] else 0
    imaginary = _IMAGINARY.match(rest)
    if imaginary and "i" not in rest[1:]:
        quarters, rest = quarters + 1, rest[imaginary.end() :]
    if re.search(r"\S\*(?![\w(])", rest):
        raise InputError(f"the * in {_shown(text)} may mean an inverse: write † or ^-1")
    if re.search(r"^\s*[⊗*@]|[⊗@]\s*$", rest):
        raise InputError(f"a factor is missing at one end of {_shown(text)}")
    if re.search(r"[IXYZ†]\s+x\s+[IXYZ]", rest):
        raise InputError(f"the x in {_shown(text)} may be a site or a product sign: write X or ⊗")
    if identities:
        rest = re.sub(r"(?<![^⊗])\s*·\s*(?![^⊗])" if "⊗" in rest else "·", "I", rest)
    sites = None
    if is_indexed(rest):
        words, sites = _indexed(rest, text)
    else:
        words = _in_order(rest, text)
    if not words:
        raise InputError(f"{_shown(text)} holds no Pauli")
    return PauliText(quarters, turns, words, sites)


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


class Evaluator:
    """Turns strings into vectors over one field. With ``up``, the strings' X raises."""

    def __init__(self, field: Field, up: bool = False, numbering: IntArray | None = None) -> None:
        self._field, self._up, self._numbering = field, up, numbering
        self._known: dict[Word, tuple[int, int, int]] = {}

    def _site(self, word: Word) -> tuple[int, int, int]:
        """The a, b and phase with word = phase · X(a)Z(b)."""
        field, a, b, phase = self._field, 0, 0, 0
        for factor in word:
            if factor.letter == "I":
                continue
            value = _element(factor, field, self._numbering)
            if factor.letter in "XY":
                value = int(field.neg(value)) if self._up else value
                phase -= phase_unit(field.p) * int(field.trace(field.mul(value, b)))
                a = int(field.add(a, value))
            if factor.letter in "YZ":
                b = int(field.add(b, value))
            if factor.letter == "Y":  # Y = iXZ
                phase += value
        return a, b, phase

    def evaluate(self, text: PauliText, n: int, first: int = 0) -> tuple[IntArray, int]:
        """The vector in F_p^(2mn) and the phase. Indexed sites count from ``first``."""
        field = self._field
        if text.quarters and field.p != 2:
            raise InputError(
                f"for q = {field.q} a phase must be a power of λ = exp(2πi/{field.p}), such as "
                "λ^2: with a factor -1 or i the operator fixes no state"
            )
        for site in text.sites or ():
            if not 0 <= site - first < n:
                raise InputError(
                    f"site {site} is out of range: the sites are {first} to {n + first - 1}"
                )
        places = {word: place for place, word in enumerate(dict.fromkeys(text.words))}
        for word in places:
            if word not in self._known:
                self._known[word] = self._site(word)
        values = np.array([self._known[word] for word in places], np.int64)
        a, b, phases = values[[places[word] for word in text.words]].T
        sites = np.arange(n) if text.sites is None else np.array(text.sites) - first
        row = np.zeros(2 * n, np.int64)
        row[sites], row[n + sites] = a, b
        phase = text.quarters + phase_unit(field.p) * text.turns + int(phases.sum())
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

    pairs, places = np.unique(a * field.q + b, return_inverse=True)
    spelled = [part("X", x // field.q) + part("Z", x % field.q) or "I" for x in pairs.tolist()]
    words = [spelled[place] for place in places.tolist()]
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
