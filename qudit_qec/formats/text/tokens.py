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


# In these patterns ++ and *+ never give back what they took, so a long line cannot make them
# backtrack. \u0304 is the bar that combines with the letter before it, as in X̄.

#: An entry ends here: no letter, digit, bar, power or opening bracket goes on, and no : or = makes
#: it a name. So the X of "X: …" and of "Xavier" is no entry.
_END = r"(?![\w\u0304^({×†]|\s*[:=])"
#: ``1``, ``-1.``, ``.0`` or ``1.000e+00``.
_DECIMAL = r"[+-]?(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
#: A field element: ``2``, ``w^3``, ``1.0``, or GAP's ``.`` for zero. Digits before a separator
#: come first, as the usual case.
_NUMBER = rf"(?:[0-9]++(?=[,;&|\]]| [0-9])|(?:{SYMBOLIC}|{_DECIMAL}|\.)(?![.+-]){_END})"
#: One letter with all that is attached, such as ``X(2)_3^2``. Its groups lose their names, since
#: it is used more than once in a pattern.
_FACTOR = re.sub(r"\(\?P<\w+>", "(?:", FACTOR)
#: Factors without a space: ``XZZXI``, ``XZ..X`` with dots, or one or two in brackets, ``(XZ)``.
_PAULI_WORD = rf"(?:(?:\.*+(?:{_FACTOR}\.*+)++|\((?:{_FACTOR}){{1,2}}\)){_END})"
#: A phase in front of a string: ``λ^2``, ``w``, or the 1 of -1.
_PHASE = r"(?:[λωwΛΩW](?:\^\{?-?[0-9]+\}?)?|(?<=[+-])1)"
#: One Pauli string, as far as its characters tell: ``-λ^2 XZ ⊗ I``.
PAULI_STRING = re.compile(rf"[+-]?\s*(?:{_PHASE}\s*)?{_PAULI_WORD}(?:[\s⊗*·@]++{_PAULI_WORD})*+")

#: LaTeX's environments with cells, such as ``tabular``, ``pmatrix`` or ``bsmallmatrix*``.
_MATRICES = r"(?:array|tabular|longtable|[pbBvV]?(?:small)?matrix)\*?"
#: Their optional position and columns: ``[t]{cc|cc}``.
_COLUMNS = r"(?:\[\w\])?(?:\s*\{(?=[^{}]*[lcrp@*])(?:[lcrpmb|@*:\s\d]|\{[^{}]*\})*\})?"
#: ``\begin{array}{cc|cc}``.
_BEGIN = rf"\\begin\{{{_MATRICES}\}}{_COLUMNS}"
#: ``\end{array}``.
_FINISH = rf"\\end\{{{_MATRICES}\}}"
_FRAMES = re.compile(rf"(?P<OPEN>{_BEGIN})|(?P<CLOSE>{_FINISH})")
#: A field or ring, as Sage, Magma, GAP and galois write it: ``GF(9, 'a')`` or ``Integers(3)``.
RING = r"(?:GF|FiniteField|GaloisField|Zmod|Integers|IntegerModRing)\(\s*\d+[\w^\s,'\"=]{0,24}\)"
#: A package in front of a function, if there is one: ``np.``.
_MODULE = r"(?:(?:np|numpy|galois|stim|cirq|qi|sympy|sp|torch)\.)?"
#: The functions that only wrap rows, such as ``array`` or ``PauliList``.
_FUNCTIONS = (
    r"(?:as)?array|[mM]atrix|ImmutableMatrix|tensor|vector|GF2?|PauliList|PauliString|Pauli"
    r"|DensePauliString|SparsePauliOp(?:\.from_list)?|StabilizerState"
)
#: A call up to its rows, with any field and shape: ``np.array(`` or ``matrix(GF(3), 4, 10,``.
#: A bracket, a quote or the end of the line must follow.
_CALL = (
    rf"{_MODULE}(?:{_FUNCTIONS}|{RING})\(\s*(?:(?:{RING}|[FK]|ZZ)\s*,\s*)?(?:\d+\s*,\s*\d+\s*,)?"
    r"(?=\s*(?:[\[(\"']|$))"
)
#: Magma's ``KMatrixSpace(GF(3), 4, 10) !``.
_SPACE_OF_MATRICES = rf"[KR]?MatrixSpace\(\s*(?:{RING}|[FK])\s*,\s*\d+\s*,\s*\d+\s*\)\s*!"

#: At each place in a line, the first of these that matches gives the token.
_PATTERNS = {
    Kind.SEPARATOR: r"\s+|[,;&|]",
    # Python's triple quote; LaTeX's ``\[``, ``\centering`` or ``\label{a}``; ``dtype=int``.
    Kind.DECORATION: (
        r'"""|\\[\[\]()]|\\(?:centering|nonumber|notag|displaystyle|small|footnotesize)\b'
        r"|\\(?:label|tag)\{[^{}]*\}|dtype\s*=\s*['\"]?[\w.<]+['\"]?"
    ),
    # ``GF(3)`` that is not called, galois's ``order=3^2``, or GAP's ``* One(GF(3))``.
    Kind.FIELD: (
        rf"{_SPACE_OF_MATRICES}|order\s*=\s*\d+(?:\^\d+)?|\*\s*One\({RING}\)|One\({RING}\)\s*\*"
        rf"|{_MODULE}{RING}(?!\()"
    ),
    Kind.CALL: _CALL,
    # As many words as follow each other: ``X ⊗ Z, Z ⊗ X``.
    Kind.PAULIS: rf"{_PHASE}?{_PAULI_WORD}(?:[\s⊗*·@,;&|]++{_PAULI_WORD})*+",
    # As many elements as follow each other: ``1 0 | w w^2``.
    Kind.NUMBERS: rf"{_NUMBER}(?:[\s,;&|]++{_NUMBER})*+",
    Kind.OPEN: rf"[\[({{⟨<⟦]|{_BEGIN}",
    Kind.CLOSE: rf"[\])}}⟩>⟧]|{_FINISH}",
    # ``\\``, ``\\[2pt]``, ``\item``, or an end of an environment such as ``\begin{table}[h]``.
    Kind.BREAK: (
        r"\\\\(?:\[-?[\d.]+\s*[a-z]{2}\])?|\\item\b"
        r"|\\(?:begin|end)\{(?:equation|align(?:ed)?|gather(?:ed)?|eqnarray|split|displaymath"
        r"|center|table|itemize|enumerate|verbatim|subequations|alignat|cases|ruledtabular)\*?\}"
        r"(?:\[[!htbpH]+\]|\{\d\})?"
    ),
    # ``\hline`` or ``\cline{1-4}``.
    Kind.RULE: r"\\(?:hline|hdashline|toprule|midrule|bottomrule)\b|\\cline\{[\d-]+\}",
    Kind.QUOTE: "[\"'`]",
    Kind.ELLIPSIS: r"\.{2,}|[…⋮⋯⋱]",
    # ``⊗``, ``-``, or a phase that stands apart, as ``λ^2``.
    Kind.OPERATOR: r"[⊗*·@+-]|[λΛ](?:\^\{?-?[0-9]+\}?)?",
    # A word, a command such as ``\foo``, or any one character. So some pattern always matches.
    Kind.UNKNOWN: r"\\?[\w\u0304]+|.",
}
#: A token of any kind. The group that matched has the name of the kind.
_TOKEN = re.compile("|".join(f"(?P<{kind.name}>{text})" for kind, text in _PATTERNS.items()))

#: What may open a line: a prompt, a bullet, or the number of a row.
_LINE_START = re.compile(
    r"[\s|]*(?:"
    r"(?P<DECORATION>"
    r">>>|>(?=\s)|gap>|sage:|julia>|(?:In|Out) ?\[\d+\]:"  # a prompt, such as "In [3]:"
    r"|[•*](?=\s)"  # a bullet
    r"|-(?=\s+(?:[\[\"'`]|\w+\s*[:=]))"  # a dash that is no sign: "- [1, 0]" or "- g1: XX"
    r"|(?:\[,\d+\]\s*)+$"  # R's numbers of the columns: "[,1] [,2]"
    r")|(?P<LABEL>"
    r"\((?:\d{1,5}|[a-h])\)(?!\s*\*)"  # "(3)" or "(c)", but not the factor in "(1) * XX"
    r"|\d{1,5}[):]"  # "3)" or "3:"
    r"|\[\d{1,5},\]|\[\d{1,5}\](?=\s+\")"  # R's "[3,]", and its "[3]" before a string
    r"|\d{1,5}\.(?=\s+[^\d\s.+-]|\s+[+-][^\d.])"  # the "3." of "3. XX", but not of "3. 0. 1."
    r"))"
)
#: One piece of a name: a character, or an attachment such as ``(1)``, ``[0]``, Sage's ``.<a>`` or
#: ``[[5,1,3]]``.
_NAME_PART = r"[\w{}\\^ \u0304-]|\(\w{1,5}\)|\[\w{1,5}\]|\.?<\w>|\[\[[\d, ]{3,20}\]\]"
#: A name that starts with a letter or a backslash, and its sign: ``g_1 =``, ``"stabilizers":``,
#: ``H :=``, ``H <-`` or LaTeX's ``S_1 &=&``.
_LABEL = re.compile(
    rf"(?P<quote>[\"']?)(?P<name>(?:[^\W\d_]|\\)(?:{_NAME_PART}){{0,80}}?)(?P=quote)"
    r"\s*&?\s*(?::=|[:=]|<-)(?:\s*&)?"
)
#: A usual name with a subscript needs no sign, only a separator: ``g1,`` or ``S_{2} &``.
_BARE_LABEL = re.compile(
    r"(?P<quote>\"?)(?P<name>(?:[GSMKH]|row|gen|generator|stab|stabili[sz]er|check)"
    r"(?:_?\d{1,5}|_?\{\d{1,5}\}|_[XZ]\d{0,5}|_\{[XZ][\d,]{0,6}\}))(?P=quote)(?:\s*[,;|&]|\s)",
    re.IGNORECASE,
)
#: A setting, such as ``k = 1``. If more numbers follow, as in "k = 1 0 1", it is a named row.
_SETTING = re.compile(rf"{SETTING}(?![\s,;|]*[\d.-])", re.IGNORECASE)
#: Entries in a row: ``XZZ``, ``1001``, a word of factors such as ``X1Z2``, or ``X Z`` and ``1 0``.
_ROW_IN_NAME = re.compile(
    rf"[IXYZ]{{3}}|\d{{4}}|(?<![\w\\])(?:{_FACTOR}){{2,}}(?!\w)"
    rf"|(?<!\S)(?:{_FACTOR}|\d+)\s+(?:{_FACTOR}|\d+)(?!\w)"
)
#: These are tokens of their own: ``\\``, ``\begin``, ``\hline``, ``dtype`` and the like.
_NOT_IN_NAME = re.compile(
    r"\\(?:\\|begin|end|[hc]line|item|[a-z]+rule|displaystyle)|^(?:dtype|order)$"
)
#: A label or a setting can only follow one of these.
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
    position = 0
    previous = Kind.SEPARATOR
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
            token = Token(Kind[str(found.lastgroup)], found[0])
            position = found.end()
        yield token
        if token.kind is Kind.UNKNOWN:
            return
        if token.kind is not Kind.DECORATION:
            previous = token.kind


def latex_frames(line: str) -> tuple[list[Token], str]:
    """The starts and ends of LaTeX matrices and tables on a line, and the rest of the line."""
    tokens = [Token(Kind[str(found.lastgroup)], found[0]) for found in _FRAMES.finditer(line)]
    return tokens, _FRAMES.sub(" ", line)
