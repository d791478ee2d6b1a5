"""Recognizing the program that wrote a text, where that changes what its signs mean.

Whatever is rewritten here keeps its lines, so that messages can name them.
"""

from __future__ import annotations

import html
import math
import re
from dataclasses import dataclass

from qudit_qec.algebra.field import GF
from qudit_qec.errors import InputError
from qudit_qec.formats.reading import Options
from qudit_qec.pauli.spelling import ON_WIRE, plain_spelling

_PAGE = re.compile(r"<(?:html|body|pre|table|br|ul|ol|div)\b", re.IGNORECASE)
#: <XZ, ZX> is no tag, though <i> is one.
_TAG = re.compile(
    r"<!--.*?-->|<!\w[^<>]*>|<(/?)(i(?=>)|(?![ixyz]+\b)[a-z]+\d?)\b[^<>]*>", re.I | re.S
)
_TAG_MEANS = {"sub": "_", "sup": "^", "/td": " & ", "/th": " & "}
_TAG_MEANS |= dict.fromkeys(("br", "/tr", "/p", "/li", "/div"), " \\\\ ")

_QISKIT = re.compile(r"\b(?:PauliList|SparsePauliOp|StabilizerState|Pauli)\(\s*[\[\"']")
_ONE = r"([+-]?)1\.?0*(?:\+0\.?0*j)?"
_WITH_COEFFICIENTS = re.compile(
    r"\b(SparsePauliOp|DensePauliString)\(\s*(\[[^\[\]]*\]|'\w*')\s*,"
    rf"\s*coeff\w*\s*=\s*(\[\s*(?:{_ONE}[\s,]*)++\]|\({_ONE}\)|{_ONE}(?=\)))"
)
#: A term of SparsePauliOp's lists, such as ('XZ', (-1+0j)).
_TERM = re.compile(rf"""\((['"])([IXYZ]+)\1, *(?:(?:np\.complex128)?\({_ONE}\)|{_ONE})\)""")
_GAP_ELEMENT = re.compile(r"(0\s*\*\s*)?\bZ\((\d{1,7})(?:\^(\d{1,2}))?\)(?:\^(\d{1,9}))?")
_IS_GAP = re.compile(
    r"(?<![\w.])0\s*\*\s*Z\(\d|\]\s*\*\s*Z\(\d|\bZ\(\d+\)\^0|\bZ\(\d+\^\d+\)|\bz = Z\(\d"
)
_GAP_DISPLAY = re.compile(r"^\s*z = Z\((\d+(?:\^\d+)?)\)\s*$")
_GAP_SCALAR = re.compile(r"(?<=\])\s*\*\s*Z\((?:\d+\)\^0|2\)(?!\^))")
_IS_SAGE = re.compile(r"\bz\d \+ |GF\(.*\bz\d\b")

#: Between two generators, and not between two letters as in a title.
_AND = re.compile(r"(?<=[IXYZ_\d{⊗^][IXYZ\d}†]),?\s+and\s+(?=[+-]?[IXYZ][IXYZ_\d⊗^])")
_DRAWN = str.maketrans("│┃⎡⎢⎣⎤⎥⎦", "||[[[]]]")
_MARKUP = (
    (re.compile(r"(?<![\w)])\*\*(\S[^*]*)\*\*"), r"\1"),  # bold, in Markdown
    (re.compile(r"(?:\$|\b[FK])\.1\b"), "w"),  # Magma's primitive element
    (re.compile(r"\$"), ""),
    (re.compile(r"~"), " "),
    (re.compile(r"\|\|"), "|"),  # between the cells of a wiki table
    (re.compile(r"(?<=;)\s*\.\.\.\s*$"), ""),  # MATLAB goes on in the next line
    (re.compile(r"\\left\s*\."), "⟦"),
    (re.compile(r"\\right\s*\."), "⟧"),
    (re.compile(r"\\left\s*(?:\||\\vert\b)"), "|⟦"),
    (re.compile(r"\\right\s*(?:\||\\vert\b)"), "⟧|"),
    (re.compile(r"\b(?:np|numpy)\.u?int\d+\((-?\d+)\)"), r"\1"),
    (re.compile(r"\b(?:np\.)?true_?\b", re.IGNORECASE), "1"),
    (re.compile(r"\b(?:np\.)?false_?\b", re.IGNORECASE), "0"),
)


def is_page(text: str) -> bool:
    """Whether a text is HTML."""
    return "<" in text and bool(_PAGE.search(text))


def without_tags(page: str) -> str:
    """The text of a page, with its cells and rows marked as LaTeX marks them."""

    def meaning(tag: re.Match[str]) -> str:
        name = f"{tag[1]}{tag[2]}".lower()
        return _TAG_MEANS.get(name, "") + "\n" * tag[0].count("\n")

    lines = _TAG.sub(meaning, page).split("\n")
    return "\n".join(html.unescape(line).replace("\n", " ") for line in lines)


def _signed(match: re.Match[str]) -> str:
    signs, strings = re.findall(_ONE, match[3]), re.findall(r"'(\w*)'", match[2])
    if len(signs) != len(strings):
        return match[0]
    listed = ", ".join(f"'{sign}{string}'" for sign, string in zip(signs, strings, strict=True))
    return f"{match[1]}([{listed}]" + "\n" * match[0].count("\n")


def with_signs_in_place(text: str) -> str:
    """Qiskit and Cirq list the coefficients ±1 apart from the strings. Put each in front."""
    if "coeff" in text:
        text = _WITH_COEFFICIENTS.sub(_signed, text)
    if "('" in text or '("' in text:
        text = _TERM.sub(lambda term: f"Pauli('{term[3] or term[4] or ''}{term[2]}')", text)
    return text


@dataclass(frozen=True)
class Dialect:
    """What the whole of a text shows about how to read each line."""

    #: Qiskit puts site 0 last.
    from_right: bool = False
    #: Whether the text is of a package that numbers its wires from 0, and writes X(3) for one.
    wires: bool = False
    #: Whether it is of a package that has only qubits.
    qubits: bool = False
    #: The size of the field in which GAP's Z(q) lie; 0 if Z is a Pauli.
    gap_field: int = 0
    #: What GAP or Sage calls the primitive element, as a pattern.
    root_name: str = ""

    def _gap_element(self, match: re.Match[str]) -> str:
        """Z(s) is the Conway root of GF(s), which is a power of that of the whole field."""
        field, size = GF(self.gap_field), int(match[2]) ** int(match[3] or 1)
        if match[1]:
            return "0"
        return str(int(field.exp(int(match[4] or 1) * ((field.q - 1) // (size - 1)))))

    def spell(self, line: str) -> str:
        """A line without its comment, in the plain signs that `tokenize` knows."""
        for pattern, plain in _MARKUP:
            line = pattern.sub(plain, line)
        if self.gap_field:
            line = _GAP_SCALAR.sub("", _GAP_DISPLAY.sub("", line))
            line = _GAP_ELEMENT.sub(self._gap_element, line)
        if self.root_name:
            line = re.sub(self.root_name, "w", line)
        return _AND.sub(", ", plain_spelling(line.translate(_DRAWN), self.wires))


def _with_gap_field(text: str, options: Options) -> Options:
    """GAP writes each element in the least field that has it."""
    if options.modulus is not None:
        raise InputError("GAP's Z(q) is the root of the Conway polynomial: leave the modulus out")
    written = {(int(p), int(m or 1)) for _, p, m, _ in _GAP_ELEMENT.findall(text)}
    fields = [GF(p**m) for p, m in sorted(written)]
    if options.q is None:
        degree = math.lcm(*(field.m for field in fields), 2 if options.squared else 1)
        options = options.told_field(fields[0].p ** degree)
        options.note(f"it was read over {options.field}, the least field that has its entries")
    for field in fields:
        if field.p != options.field.p or options.field.m % field.m:
            raise InputError(f"the file says {field}, but its entries must lie in {options.field}")
    return options


def _has_wires(text: str, q: int | None) -> bool:
    if ON_WIRE.search(text) or re.search(r"[IXYZ]\(\d+\)\s*@", text):
        return True
    numbers = set(re.findall(r"\b[IXYZ]\((\d+)\)", text))
    if q != 2 or "⊗" in text or numbers <= {"1"}:
        return False
    if numbers <= {"0", "1"} and re.search(r"\d\) *[IXYZ]\(", text):
        raise InputError("X(0) and X(1) may be sites or elements: write X0 and X1, or I and X")
    return True  # GF(2) has no element 2, and nobody writes X(0) alone for the identity


def dialect_of(text: str, options: Options) -> tuple[Dialect, Options]:
    """The dialect of a text without its comments, and the options with any field that it fixes."""
    if _IS_GAP.search(text):
        options = _with_gap_field(text, options)
        return Dialect(gap_field=options.field.q, root_name=r"\bz\b"), options
    if _IS_SAGE.search(text):
        return Dialect(root_name=r"\bz\d\b"), options
    qiskit, wires = bool(_QISKIT.search(text)), _has_wires(text, options.q)
    return Dialect(qiskit, wires, qubits=qiskit or wires or "PauliString(" in text), options
