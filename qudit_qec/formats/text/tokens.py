"""Cutting a plainly spelled line into tokens. What is none of them makes it a line of words.

A stretch of entries is one token, so a row of a large plain matrix takes a single match.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from enum import Enum, auto
from typing import NamedTuple

from qudit_qec.algebra.notation import SYMBOLIC
from qudit_qec.formats.remarks import SETTING
from qudit_qec.pauli.text import FACTOR


class Kind(Enum):
    """What a token is."""

    NUMBERS = auto()  # field elements, with the separators between them
    PAULIS = auto()  # the same for Pauli letters
    OPERATOR = auto()  # a sign, or a sign of multiplication
    SEPARATOR = auto()  # white space, or one of , ; & |
    BREAK = auto()  # LaTeX's end of a row
    RULE = auto()  # a horizontal line
    OPEN = auto()  # a bracket, or the start of a LaTeX matrix
    CALL = auto()  # the name of a known function with its bracket, as in "array("
    CLOSE = auto()
    QUOTE = auto()
    LABEL = auto()  # the name or number in front of rows
    SETTING = auto()  # such as q=3
    FIELD = auto()  # such as GF(3), where it is the field of the entries
    DECORATION = auto()  # known, and without meaning for the code
    ELLIPSIS = auto()
    UNKNOWN = auto()  # the first word or sign that is none of these


class Token(NamedTuple):
    """A token and its text. That of a label is the name alone, and empty for a number."""

    kind: Kind
    text: str


_END = r"(?![\w\u0304^({×†]|\s*[:=])"
_DECIMAL = r"[+-]?(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
_NUMBER = rf"(?:[0-9]++(?=[,;&|\]]| [0-9])|(?:{SYMBOLIC}|{_DECIMAL}|\.)(?![.+-]){_END})"
_FACTOR = re.sub(r"\(\?P<\w+>", "(?:", FACTOR)
_PAULI_WORD = rf"(?:(?:\.*+(?:{_FACTOR}\.*+)++|\((?:{_FACTOR}){{1,2}}\)){_END})"
_PHASE = r"(?:[λωwΛΩW](?:\^\{?-?[0-9]+\}?)?|(?<=[+-])1)"
#: One Pauli string, as far as its characters tell.
PAULI_STRING = re.compile(rf"[+-]?\s*(?:{_PHASE}\s*)?{_PAULI_WORD}(?:[\s⊗*·@]++{_PAULI_WORD})*+")

_MATRICES = r"(?:array|tabular|longtable|[pbBvV]?(?:small)?matrix)\*?"
_COLUMNS = r"(?:\[\w\])?(?:\s*\{(?=[^{}]*[lcrp@*])(?:[lcrpmb|@*:\s\d]|\{[^{}]*\})*\})?"
_BEGIN, _FINISH = rf"\\begin\{{{_MATRICES}\}}{_COLUMNS}", rf"\\end\{{{_MATRICES}\}}"
_FRAMES = re.compile(rf"(?P<OPEN>{_BEGIN})|(?P<CLOSE>{_FINISH})")
#: A field or ring, as Sage, Magma, GAP and galois write it.
RING = r"(?:GF|FiniteField|GaloisField|Zmod|Integers|IntegerModRing)\(\s*\d+[\w^\s,'\"=]{0,24}\)"
_MODULE = r"(?:(?:np|numpy|galois|stim|cirq|qi|sympy|sp|torch)\.)?"
_FUNCTIONS = (
    r"(?:as)?array|[mM]atrix|ImmutableMatrix|tensor|vector|GF2?|PauliList|PauliString|Pauli"
    r"|DensePauliString|SparsePauliOp(?:\.from_list)?|StabilizerState"
)
_CALL = (
    rf"{_MODULE}(?:{_FUNCTIONS}|{RING})\(\s*(?:(?:{RING}|[FK]|ZZ)\s*,\s*)?(?:\d+\s*,\s*\d+\s*,)?"
    r"(?=\s*(?:[\[(\"']|$))"
)
_SPACE_OF_MATRICES = rf"[KR]?MatrixSpace\(\s*(?:{RING}|[FK])\s*,\s*\d+\s*,\s*\d+\s*\)\s*!"

_PATTERNS = {
    Kind.SEPARATOR: r"\s+|[,;&|]",
    Kind.DECORATION: (
        r'"""|\\[\[\]()]|\\(?:centering|nonumber|notag|displaystyle|small|footnotesize)\b'
        r"|\\(?:label|tag)\{[^{}]*\}|dtype\s*=\s*['\"]?[\w.<]+['\"]?"
    ),
    Kind.FIELD: (
        rf"{_SPACE_OF_MATRICES}|order\s*=\s*\d+(?:\^\d+)?|\*\s*One\({RING}\)|One\({RING}\)\s*\*"
        rf"|{_MODULE}{RING}(?!\()"
    ),
    Kind.CALL: _CALL,
    Kind.PAULIS: rf"{_PHASE}?{_PAULI_WORD}(?:[\s⊗*·@,;&|]++{_PAULI_WORD})*+",
    Kind.NUMBERS: rf"{_NUMBER}(?:[\s,;&|]++{_NUMBER})*+",
    Kind.OPEN: rf"[\[({{⟨<⟦]|{_BEGIN}",
    Kind.CLOSE: rf"[\])}}⟩>⟧]|{_FINISH}",
    Kind.BREAK: (
        r"\\\\(?:\[-?[\d.]+\s*[a-z]{2}\])?|\\item\b"
        r"|\\(?:begin|end)\{(?:equation|align(?:ed)?|gather(?:ed)?|eqnarray|split|displaymath"
        r"|center|table|itemize|enumerate|verbatim|subequations|alignat|cases|ruledtabular)\*?\}"
        r"(?:\[[!htbpH]+\]|\{\d\})?"
    ),
    Kind.RULE: r"\\(?:hline|hdashline|toprule|midrule|bottomrule)\b|\\cline\{[\d-]+\}",
    Kind.QUOTE: "[\"'`]",
    Kind.ELLIPSIS: r"\.{2,}|[…⋮⋯⋱]",
    Kind.OPERATOR: r"[⊗*·@+-]|[λΛ](?:\^\{?-?[0-9]+\}?)?",
    Kind.UNKNOWN: r"\\?[\w\u0304]+|.",
}
_TOKEN = re.compile("|".join(f"(?P<{kind.name}>{text})" for kind, text in _PATTERNS.items()))

#: What may open a line: a prompt, a bullet, or the number of a row.
_LINE_START = re.compile(
    r"[\s|]*(?:(?P<DECORATION>>>>|>(?=\s)|gap>|sage:|julia>|(?:In|Out) ?\[\d+\]:|[•*](?=\s)"
    r"|-(?=\s+(?:[\[\"'`]|\w+\s*[:=]))|(?:\[,\d+\]\s*)+$)"
    r"|(?P<LABEL>\((?:\d{1,5}|[a-h])\)(?!\s*\*)|\d{1,5}[):]|\[\d{1,5},\]|\[\d{1,5}\](?=\s+\")"
    r"|\d{1,5}\.(?=\s+[^\d\s.+-]|\s+[+-][^\d.])))"
)
_NAME_PART = r"[\w{}\\^ \u0304-]|\(\w{1,5}\)|\[\w{1,5}\]|\.?<\w>|\[\[[\d, ]{3,20}\]\]"
_LABEL = re.compile(
    rf"(?P<quote>[\"']?)(?P<name>(?:[^\W\d_]|\\)(?:{_NAME_PART}){{0,80}}?)(?P=quote)"
    r"\s*&?\s*(?::=|[:=]|<-)(?:\s*&)?"
)
_BARE_LABEL = re.compile(
    r"(?P<quote>\"?)(?P<name>(?:[GSMKH]|row|gen|generator|stab|stabili[sz]er|check)"
    r"(?:_?\d{1,5}|_?\{\d{1,5}\}|_[XZ]\d{0,5}|_\{[XZ][\d,]{0,6}\}))(?P=quote)(?:\s*[,;|&]|\s)",
    re.IGNORECASE,
)
_SETTING = re.compile(rf"{SETTING}(?![\s,;|]*[\d.-])", re.IGNORECASE)
_ROW_IN_NAME = re.compile(
    rf"[IXYZ]{{3}}|\d{{4}}|(?<![\w\\])(?:{_FACTOR}){{2,}}(?!\w)"
    rf"|(?<!\S)(?:{_FACTOR}|\d+)\s+(?:{_FACTOR}|\d+)(?!\w)"
)
#: These are tokens of their own.
_NOT_IN_NAME = re.compile(
    r"\\(?:\\|begin|end|[hc]line|item|[a-z]+rule|displaystyle)|^(?:dtype|order)$"
)
_BEFORE_A_LABEL = (Kind.SEPARATOR, Kind.BREAK, Kind.RULE, Kind.OPEN, Kind.QUOTE, Kind.LABEL)


def may_be_a_name(text: str) -> bool:
    """A name must not swallow entries, so it has no two of them in a row."""
    return not _ROW_IN_NAME.search(text)


def _name_at(line: str, position: int) -> tuple[Token, int] | None:
    """A setting or a label, and where it ends."""
    if found := _SETTING.match(line, position):
        return Token(Kind.SETTING, found[0]), found.end()
    found = _LABEL.match(line, position) or _BARE_LABEL.match(line, position)
    if not found or not may_be_a_name(found["name"]):
        return None
    name = found["name"]
    if _NOT_IN_NAME.search(name) or name.count("{") != name.count("}"):
        return None
    return Token(Kind.LABEL, found["name"].strip()), found.end()


def tokenize(line: str) -> Iterator[Token]:
    """The tokens of a line, up to the first that is unknown."""
    position, previous = 0, Kind.SEPARATOR
    while start := _LINE_START.match(line, position):
        yield Token(Kind[str(start.lastgroup)], "")
        position = start.end()
    while position < len(line):
        named = _name_at(line, position) if previous in _BEFORE_A_LABEL else None
        if named:
            token, position = named
        else:
            found = _TOKEN.match(line, position)
            assert found is not None
            token, position = Token(Kind[str(found.lastgroup)], found[0]), found.end()
        yield token
        if token.kind is Kind.UNKNOWN:
            return
        if token.kind is not Kind.DECORATION:
            previous = token.kind


def latex_frames(line: str) -> tuple[list[Token], str]:
    """The starts and ends of LaTeX matrices and tables on a line, and the rest of the line."""
    tokens = [Token(Kind[str(found.lastgroup)], found[0]) for found in _FRAMES.finditer(line)]
    return tokens, _FRAMES.sub(" ", line)
