"""What the name in front of some rows, or the heading above them, says that they are."""

import re

#: The words from which names of generators, and of their lists and matrices, are made.
_GENERATOR_WORDS = re.compile(
    r"[a-hjkmp-w]|[hgs]_?[xz]|[xz]s|the|of|are|is|by|and|its|type|rows?|gens?|generat(?:ors?|ed|ing)"
    r"|stabs?|stabili[sz]ers?|isotropic|checks?|parity|matrix|mat|pcm|symplectic|group|code|set"
    r"|list|paulis?|strings?|ops?|operators?|plaquettes?|stars?|vertex|faces?|ans|[xz]"
)
#: "Logical" in "one logical qubit" speaks of no operator.
_LOGICAL_WORD = (
    r"(?:(?<![a-z])logical(?![\s_-]*(?:qu[bdt]|state|dim|space|error|bas|zero|level))"
    r"|destab|gauge|observable)"
)
_MENTION = re.compile(
    rf"{_LOGICAL_WORD}|\\(?:bar|overline|tilde)\W*[xz]|[xz]\u0304|\b[xz]_?bar\b"
    r"|\b[xz]_?\{?l(?:og)?(?![a-z])|\bl(?:og)?_?\{?[xz](?![a-z])",
    re.IGNORECASE,
)
_OTHER_LABEL = re.compile(
    r"(?:l|errors?|syndromes?|signs?|phases?|coeffs?|coefficients?)[\s_{}\d]*", re.IGNORECASE
)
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


def announces_logicals(comment: str) -> bool:
    """Whether a comment starts like a heading for logical operators, and gives none itself."""
    start = re.match(r"(?i)\W*(?:(?:the|a|its|and|encoded|[xz])[\s-]+)*", comment)
    assert start is not None
    begins = _MENTION.match(comment, start.end()) or _MENTION.match(comment)
    return bool(begins) and not re.search(r"[IXYZ]{2}|[XYZ]_?\d+\W*[XYZ]_?\d|[=:]\s*\S", comment)


def half_named(name: str) -> str:
    """``x`` or ``z`` if a name speaks of just that half of a CSS code, and else nothing."""
    halves = {half.lower() for half in _HALF.findall(name)}
    return halves.pop() if len(halves) == 1 else ""
