"""What the comments and titles of a text say about the code: settings, and a heading."""

import re
from typing import Any

from qudit_qec.io.reading import Options

HEADING = re.compile(
    r"\[\[\s*(\d{1,6})\s*,\s*(\d{1,6})\s*(?:,\s*[≥>=]*\s*\d{1,6}\s*)?\]\](?:_?\{?(\d{1,6})\}?)?"
)

_PAIR = (
    r"\b(?:([qnkd])\s*[:=]\s*(\d{1,9})(?:\^(\d))?(?![\w^]|\.\d)"
    r"|(span|columns|shift)\s*[:=]\s*([a-z]+)"
    r"|(modulus)\s*[:=]\s*([\dx^*]+(?:\s*[+-]\s*[\dx^*]+)*))"
)
_PAIRS = re.compile(rf"(?:{_PAIR}[\s,;]*)+", re.IGNORECASE)
_SQUARE = re.compile(r"quantum code over GF\((\d{1,4})\^(\d{0,1}[2468])\)", re.IGNORECASE)


def is_settings(text: str) -> bool:
    """Whether a line holds nothing but settings, such as ``q=3 span=prime``."""
    return bool(_PAIRS.fullmatch(text))


def _pairs(text: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for letter, number, power, *rest in re.findall(_PAIR, text.lower()):
        if letter in ("q", "n"):
            found[letter] = int(number) ** int(power or 1)
        elif not letter:
            found[rest[0] or rest[2]] = "".join((rest[1] or rest[3]).split())
    return found


def settings_of(text: str) -> dict[str, Any]:
    """The settings in a remark. In the middle of a sentence, q and n may be another code's."""
    leading = _PAIRS.match(text)
    anywhere = {key: value for key, value in _pairs(text).items() if key not in ("q", "n")}
    return anywhere | _pairs(leading[0] if leading else "")


def read_heading(remarks: list[str], options: Options, tabled: bool) -> tuple[Any, Options]:
    """The n and k of the first heading, and q if all remarks that mention one agree.

    ``tabled`` marks a page of codetables.de, whose "over GF(…)" is the square of q.
    """
    headings = [match for text in remarks for match in HEADING.finditer(text)]
    sizes = {int(match[3]) for match in headings if match[3]}
    if not tabled:
        sizes |= {said["q"] for said in map(_pairs, remarks) if "q" in said}
    elif not sizes:
        squares = [match for text in remarks for match in _SQUARE.finditer(text)]
        sizes = {int(match[1]) ** (int(match[2]) // 2) for match in squares[-1:]}
    if len(sizes) == 1 and not options.squared:
        (q,) = sizes
        if options.q is None and not tabled:
            options.note(f"it was read with q = {q}, which its heading or a comment mentions")
        if tabled or options.q is None:
            options = options.told(q=q)
        elif options.q != q:
            options.note(f"it mentions q = {q}, but was read with q = {options.q}")
    return ((int(headings[0][1]), int(headings[0][2])) if headings else None), options
