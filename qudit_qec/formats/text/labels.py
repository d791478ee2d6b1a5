"""What the name in front of some rows, or the heading above them, says that they are."""

from __future__ import annotations

import re

#: The words from which names of generators, and of their lists and matrices, are made: a single
#: letter such as ``g`` (not i, l or y), ``hx``, ``stabilisers``, ``parity`` and so on.
_GENERATOR_WORDS = re.compile(
    r"[a-hjkmp-w]|[hgs]_?[xz]|[xz]s|the|of|are|is|by|and|its|type|rows?|gens?|generat(?:ors?|ed|ing)"
    r"|stabs?|stabili[sz]ers?|isotropic|checks?|parity|matrix|mat|pcm|symplectic|group|code|set"
    r"|list|paulis?|strings?|ops?|operators?|plaquettes?|stars?|vertex|faces?|ans|[xz]"
)
#: A word for operators that are no generators: ``logical``, ``destabilizer`` or ``encoded X``.
#: "Logical" in "one logical qubit" speaks of no operator.
_LOGICAL_WORD = (
    r"(?:(?<![a-z])logical(?![\s_-]*(?:qu[bdt]|state|dim|space|error|bas|zero|level|array))"
    r"|destab|gauge(?!-fix)|observable|normali[sz]er|centrali[sz]er|encoded (?:[xz]\b|op))"
)
#: Such a word, or a symbol for such operators: ``\bar{X}``, ``X̄``, ``Xbar``, ``N(S)``, ``X_L`` or
#: ``Lz``.
_MENTION = re.compile(
    rf"{_LOGICAL_WORD}|\\(?:bar|overline|tilde)\W*[xz]|[xz]\u0304|\b[xz][_\d ]*bar(?![a-z])"
    r"|\b[nc]\(s\)|\b[xz][_^]?\{?l(?:og)?(?![a-z])|\bl(?:og)?_?\{?[xz](?![a-z])",
    re.IGNORECASE,
)
#: Weaker signs, which count only among the rows: ``log``, ``encoded`` or ``not a stabilizer``.
_HINT = re.compile(r"\blog(?:i|\b)|encoded|\bnot\b.{0,12}(?:stabili|generator)", re.IGNORECASE)
#: A whole label for other rows: ``L1``, ``Errors`` or ``syndrome_2``.
_OTHER_LABEL = re.compile(r"(?:L|(?i:error|syndrome|sign|phase|coeff|coefficient)s?)[\s_{}\d]*")
#: An operator that is written out: ``XXXXX``, ``X1 X2``, or anything after = or a colon.
_GIVES_OPERATOR = re.compile(r"[IXYZ]{2}|[XYZ]_?\d+\W*[XYZ]_?\d|[=:]\s*\S")
#: An X or a Z that is no part of a longer word: ``Hx``, ``S_{Z}``, ``xs`` or ``X checks``.
_HALF = re.compile(r"(?<![a-z])[hgs]?_?\{?([xz])s?(?![a-z])", re.IGNORECASE)
#: What may stand before the telling word of a heading: ``-- the X and Z `` before "logicals".
_LEAD_IN = r"(?i)^[^\w\\]*(?:(?:the|a|its|and|[xz])[\s-]+)*"


def _words(name: str) -> list[str]:
    """The stretches of letters, in lower case: ``g`` and ``x`` for ``G1_X``."""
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
    rest = re.sub(_LEAD_IN, "", text)
    return bool(_MENTION.match(rest)) and not _GIVES_OPERATOR.search(text)


def family(name: str) -> str:
    """A name without its number, and without X or Z: ``g`` for ``g_1`` and for ``gx2``."""
    return re.sub("[xz]", "", "".join(_words(name)))


def half_named(name: str) -> str:
    """``x`` or ``z`` if a name speaks of just that half of a CSS code, and else nothing."""
    halves = {half.lower() for half in _HALF.findall(name)}
    return halves.pop() if len(halves) == 1 else ""
