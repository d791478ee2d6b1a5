"""What the name in front of some rows, or the heading above them, says that they are."""

from __future__ import annotations

import re

#: The words from which names of generators, and of their lists and matrices, are made.
_GENERATOR_WORDS = re.compile(
    r"[a-hjkmp-w]|[hgs]_?[xz]|[xz]s|the|of|are|is|by|and|its|type|rows?|gens?|generat(?:ors?|ed|ing)"
    r"|stabs?|stabili[sz]ers?|isotropic|checks?|parity|matrix|mat|pcm|symplectic|group|code|set"
    r"|list|paulis?|strings?|ops?|operators?|plaquettes?|stars?|vertex|faces?|ans|[xz]"
)
#: "Logical" in "one logical qubit" speaks of no operator.
_LOGICAL_WORD = (
    r"(?:(?<![a-z])logical(?![\s_-]*(?:qu[bdt]|state|dim|space|error|bas|zero|level|array))"
    r"|destab|gauge(?!-fix)|observable|normali[sz]er|centrali[sz]er|encoded (?:[xz]\b|op))"
)
_MENTION = re.compile(
    rf"{_LOGICAL_WORD}|\\(?:bar|overline|tilde)\W*[xz]|[xz]\u0304|\b[xz][_\d ]*bar(?![a-z])"
    r"|\b[nc]\(s\)|\b[xz][_^]?\{?l(?:og)?(?![a-z])|\bl(?:og)?_?\{?[xz](?![a-z])",
    re.IGNORECASE,
)
_HINT = re.compile(r"\blog(?:i|\b)|encoded|\bnot\b.{0,12}(?:stabili|generator)", re.IGNORECASE)
_OTHER_LABEL = re.compile(r"(?:L|(?i:error|syndrome|sign|phase|coeff|coefficient)s?)[\s_{}\d]*")
_GIVES_OPERATOR = re.compile(r"[IXYZ]{2}|[XYZ]_?\d+\W*[XYZ]_?\d|[=:]\s*\S")
_HALF = re.compile(r"(?<![a-z])[hgs]?_?\{?([xz])s?(?![a-z])", re.IGNORECASE)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", name.lower())


def names_generators(name: str) -> bool:
    """Whether a name is a usual one for generators: ``g_1``, ``Hx`` or ``Z-type checks``.

    X and Z alone are not, since they are also the usual names of logical operators.
    """
    words = _words(name)
    if words in (["x"], ["z"]) or marks_other_rows(name):
        return False
    return all(map(_GENERATOR_WORDS.fullmatch, words))


def is_section(line: str) -> bool:
    """Whether a line is nothing but a name such as ``X checks``, without a colon."""
    is_words = re.fullmatch(r"[A-Za-z][A-Za-z_ -]*[\s,;]*", line.strip())
    return bool(is_words) and names_generators(line) and max(map(len, _words(line))) > 1


def mentions_logicals(text: str) -> bool:
    """Whether some words speak of logical operators, or of others that are no generators."""
    return bool(_MENTION.search(text))


def marks_other_rows(name: str) -> bool:
    """Whether a label says that its rows are no generators of the stabilizer."""
    return mentions_logicals(name) or bool(_OTHER_LABEL.fullmatch(name))


def hints_at_logicals(comment: str, among_rows: bool) -> bool:
    """Whether a comment may speak of some row as no generator.

    One above or below all rows does not if it gives the operator itself.
    """
    if among_rows:
        return marks_other_rows(comment) or bool(_HINT.search(comment))
    return mentions_logicals(comment) and not _GIVES_OPERATOR.search(comment)


def announces_logicals(text: str) -> bool:
    """Whether some words start like a heading for logical operators, and give none themselves."""
    rest = re.sub(r"(?i)^[^\w\\]*(?:(?:the|a|its|and|[xz])[\s-]+)*", "", text)
    return bool(_MENTION.match(rest)) and not _GIVES_OPERATOR.search(text)


def family(name: str) -> str:
    """A name without its number, and without X or Z: ``g`` for ``g_1`` and for ``gx2``."""
    return re.sub("[xz]", "", "".join(_words(name)))


def half_named(name: str) -> str:
    """``x`` or ``z`` if a name speaks of just that half of a CSS code, and else nothing."""
    halves = {half.lower() for half in _HALF.findall(name)}
    return halves.pop() if len(halves) == 1 else ""
