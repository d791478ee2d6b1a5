"""What the comments and titles of a file say about the code: settings, and a heading."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any, NamedTuple

from qudit_qec.algebra.field import prime_factors
from qudit_qec.errors import InputError
from qudit_qec.formats.reading import CHOICES, Claims, Options, prefixed
from qudit_qec.pauli.spelling import plain_spelling

HEADING = re.compile(
    r"\[\[\s*(?P<n>\d{1,6})\s*,\s*(?P<k>\d{1,6})\s*"
    r"(?:,\s*(?P<at_least>≥|>=?|\\geq?\s*)?\s*(?P<d>\d{1,6})\s*)?\]\]"
    r"(?:_?\{?(?:[ℤZ]_?\{?)?(?P<q>\d{1,6})\}{0,2})?"
)
#: One setting, such as ``q=3`` or ``shift: up``.
SETTING = (
    r"\b(?:([qnkd])\s*[:=]\s*(\d{1,9})(?:\^(\d))?(?![\w^]|\.\d)"
    r"|(span|columns|shift)\s*[:=]\s*([a-z]+)"
    r"|(modulus)\s*[:=]\s*([\dx^*]+(?:\s*[+-]\s*[\dx^*]+)*))"
)

_SETTINGS = re.compile(rf"(?:{SETTING}[\s,;]*)+", re.IGNORECASE)
_SQUARE = re.compile(r"quantum code over GF\((\d{1,4})\^(\d{0,1}[2468])\)", re.IGNORECASE)
_SIZE = r"_?\{?(\d{1,4})\b\}?"
_RING_IN_HEADING = re.compile(rf"\]\]_?\{{?[ℤZ]{_SIZE}")
_RING_IN_WORDS = re.compile(
    rf"ℤ{_SIZE}|[ℤZ]/(\d{{1,4}})|\b(?i:over|ring|in) Z{_SIZE}|\b(?i:mod|modulo)\s*(\d{{1,4}})\b"
    rf"|\bZ{_SIZE}[ -](?i:linear|code|qudit|ququart|toric|surface|Pauli)"
)
#: The characters of a remark that are looked at.
_LONGEST = 2000


class Remark(NamedTuple):
    """A comment, a title, or a setting that stands among the rows."""

    line: int
    text: str
    #: False for the text of a web page, which speaks of other codes too.
    may_set: bool = True
    #: True for a setting that is no part of a comment or a sentence.
    is_certain: bool = False


def _pairs(text: str) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for letter, number, power, word, value, modulus, polynomial in re.findall(
        SETTING, text.lower()
    ):
        if letter:
            found[letter] = int(number) ** int(power or 1)
        else:
            found[word or modulus] = "".join((value or polynomial).split())
    return found


def settings_of(text: str) -> dict[str, Any]:
    """The settings in a remark. In the middle of a sentence, q and n may be another code's."""
    leading = _SETTINGS.match(text)
    anywhere = {
        key: value
        for key, value in _pairs(text).items()
        if key == "modulus" or value in CHOICES.get(key, ())  # not "columns: qubits"
    }
    first = _pairs(leading[0]) if leading else {}
    if leading and "=" not in leading[0]:
        first = {key: value for key, value in first.items() if key not in CHOICES}
    return anywhere | first


def is_only_claims(text: str) -> bool:
    """Whether a line holds nothing but a heading and settings, so that all of it is used."""
    rest = re.sub(SETTING, "", HEADING.sub("", text), flags=re.IGNORECASE)
    return not rest.strip(' \t,;:"')


def _no_ring(size: int) -> InputError:
    return InputError(
        f"it speaks of Z_{size}, the integers modulo {size}, which is not GF({size}): rows that "
        "commute over one need not commute over the other. Only codes over fields are read"
    )


def _is_prime(size: int) -> bool:
    return prime_factors(size) == [size]


def with_declared_field(text: str, options: Options) -> Options:
    """The options with the field that a program's syntax names, as in ``GF(3)`` or ``order=9``."""
    ring = re.search(r"(?:Zmod|Integers|IntegerModRing)\(\s*(\d{1,7})", text)
    if ring and not _is_prime(int(ring[1])):
        raise _no_ring(int(ring[1]))
    if text.startswith(("GF2", "galois.GF2")):
        return options.told_field(2)
    size = re.search(r"(?:[a-zF]\(|order\s*=)\s*(\d{1,7})(?:(?:\^|,\s*(?=\d+\)))(\d{1,2}))?", text)
    if not size or not re.search(r"GF|Field|Zmod|Integer|order", text):
        return options
    return options.told_field(int(size[1]) ** int(size[2] or 1))


def _require_field(remark: Remark, q: int | None) -> None:
    """Z_4 and GF(4) both have four elements, and give different codes from the same letters."""
    text = plain_spelling(remark.text[:_LONGEST])
    sizes = [int(size) for size in _RING_IN_HEADING.findall(text)]
    if not re.search(r"GF|\bF_?\{?\d", text):
        mentioned = [int("".join(groups)) for groups in _RING_IN_WORDS.findall(text)]
        sizes += [size for size in mentioned if size == q]
    for size in sizes:
        if size > 1 and not _is_prime(size):
            raise _no_ring(size)


def heading_of(texts: list[str]) -> Claims:
    """The parameters of the first heading."""
    found = next((match for text in texts for match in HEADING.finditer(text)), None)
    if found is None:
        return Claims()
    d = int(found["d"]) if found["d"] else None
    return Claims(int(found["n"]), int(found["k"]), d, d_is_bound=bool(found["at_least"]))


def _with_mentioned_q(texts: list[str], options: Options, is_table_page: bool) -> Options:
    """q, if all remarks that mention one agree. On codetables.de, "over GF(…)" is its square."""
    sizes = {int(match["q"]) for text in texts for match in HEADING.finditer(text) if match["q"]}
    if not is_table_page:
        sizes |= {said["q"] for said in map(_pairs, texts) if "q" in said}
    elif not sizes:
        squares = [match for text in texts for match in _SQUARE.finditer(text)]
        sizes = {int(match[1]) ** (int(match[2]) // 2) for match in squares[-1:]}
    if len(sizes) != 1 or options.squared:
        return options
    (q,) = sizes
    if is_table_page:
        return options.told(q=q)
    if options.q is None:
        options.note(f"it was read with q = {q}, which its heading or a comment mentions")
        return options.told(q=q)
    if options.q != q:
        options.note(f"it mentions q = {q}, but was read with q = {options.q}")
    return options


def _note_other_field(remarks: list[Remark], options: Options) -> None:
    """A code on q levels is also spoken of as one over GF(q²), or over the prime field."""
    if options.q is None:
        return
    fitting = options.q, options.q**2, options.field.p
    for remark in remarks:
        text = remark.text[:_LONGEST] if remark.may_set else ""
        sizes = [int(p) ** int(m or 1) for p, m in re.findall(r"GF\((\d{1,4})(?:\^(\d))?\)", text)]
        if any(size not in fitting for size in sizes) or (
            "qutrit" in text.lower() and options.q != 3
        ):
            options.note(
                f"line {remark.line} speaks of another q, but it was read with q = {options.q}"
            )
            return


def read_remarks(
    remarks: list[Remark], options: Options, is_table_page: bool = False
) -> tuple[Claims, Options]:
    """What the remarks claim of the code, and the options with what they set."""
    numbers: dict[str, int] = {}
    means_distance = False  # in a comment, d alone may be the dimension of a qudit
    for remark in remarks:
        settings = settings_of(remark.text[:_LONGEST]) if remark.may_set else {}
        own = {key: settings.pop(key) for key in "nkd" if key in settings}
        numbers |= own
        means_distance |= remark.is_certain or "n" in own or "k" in own
        with prefixed(f"line {remark.line}"):
            options = options.told(**settings)
    texts = [remark.text[:_LONGEST] for remark in remarks]
    options = _with_mentioned_q(texts, options, is_table_page)
    for remark in remarks:
        with prefixed(f"line {remark.line}"):
            _require_field(remark, options.q)
    _note_other_field(remarks, options)
    d = numbers.get("d") if means_distance else None
    claims = Claims(numbers.get("n"), numbers.get("k"), d).or_else(heading_of(texts))
    if is_table_page and claims.k is None and options.span is None:
        options = options.told(span="prime")
    if is_table_page:  # its first heading has no d, and the construction's has
        claims = claims.or_else(heading_of([text for text in texts if "onstruction of" in text]))
    return replace(claims, sites=numbers.get("n")), options
