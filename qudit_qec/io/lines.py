"""Sorting the lines of a text into data, settings, and words that can be passed over."""

import html
import re
from dataclasses import dataclass
from typing import Any

from qudit_qec.algebra.notation import is_element, to_ascii_math
from qudit_qec.codes.generators import MAX_ROWS
from qudit_qec.display.markup import listed
from qudit_qec.errors import InputError, LimitError
from qudit_qec.io.reading import Options, prefixed
from qudit_qec.runtime.names import integer, shown

#: The most lines of a text file, wrapped rows and comments included, and the longest line.
MAX_LINES, MAX_LINE = 100 * MAX_ROWS, 16 * 10**6

_PAIR = r"(q|n|k|d|span|columns|shift|modulus)\s*[:=]\s*([\w^+*-]+)"
_SETTINGS = re.compile(rf"(?:{_PAIR}[\s,;]*)+", re.IGNORECASE)
_HEADING = re.compile(
    r"\[\[\s*(\d{1,6})\s*,\s*(\d{1,6})\s*(?:,\s*[≥>=]*\s*\d{1,6}\s*)?\]\](?:_?\{?(\d{1,6})\}?)?"
)
_SQUARE = re.compile(r"quantum code over GF\((\d{1,4})\^(\d{1,2})\)", re.IGNORECASE)
_ORDER = re.compile(r"order=(\d{1,7})(?:\^(\d{1,2}))?")
_WRAPPER = re.compile(
    r"(?:np\.|numpy\.)?\b(?:array|matrix|GF)\(\s*(?=\[)|\b(?:dtype|order)=[\w.^]+\)?"
)
_LABEL = re.compile(
    r"(?:[A-Z][\w{}]{0,15}\s*[:=]|\d{1,5}[):]|\d{1,5}\.(?=\s+[-+]?[IXYZ_])"
    r"|(?:[GSMKH]|row|gen)_?\{?\d{1,5}\}?\"?[\s,;])\s*",
    re.IGNORECASE,
)
_BROKEN_CELL = re.compile(r'(?:^|[,;\t])"?(#(?:N/A|[A-Z/0]{3,8}[!?]))"?(?:$|[,;\t])')
_TOKENS = re.compile(r"[^\s,;|&\[\]\"'\\]+")
_PAULI_LETTERS = re.compile(r"[IXYZ]", re.IGNORECASE)
_PAULI_FILLING = re.compile(r"\([^()]{1,20}\)|[\d_^†⊗*·+{}()<>λω-]|otimes|dagger")


@dataclass(frozen=True)
class Line:
    """A line that holds data."""

    number: int
    text: str

    @property
    def numeric(self) -> bool:
        """Whether most of its words are field elements."""
        tokens = _TOKENS.findall(self.text[:400])
        return 2 * sum(is_element(token.strip("(){}")) for token in tokens) > len(tokens)


@dataclass(frozen=True)
class Content:
    """The data lines of a text, and what the other lines say."""

    lines: list[Line]
    options: Options
    heading: tuple[int, int] | None
    #: The number of sites, if a setting gives it.
    n: int | None


def _is_data(token: str) -> bool:
    """Whether a word is an entry or a Pauli, or so nearly one that it is a slip of the hand."""
    letters = _PAULI_FILLING.sub("", token)
    if not letters or is_element(token.strip("(){}")) or set(token) <= set("."):
        return True
    return 5 * len(_PAULI_LETTERS.findall(letters)) >= 3 * len(letters)


def _is_prose(text: str) -> bool:
    tokens = _TOKENS.findall(text[:2000])
    slip = sum(not _is_data(token) for token in tokens) == 1 and len(tokens) > 1
    if slip and not any(re.search(r"[^\W\d_]{3}", token) for token in tokens):
        return False
    return 5 * sum(map(_is_data, tokens)) <= 3 * len(tokens)


def _without_markup(text: str) -> str:
    """A saved page as text, with every line where it was."""
    text = re.sub(r"<sub>", "_", text, flags=re.IGNORECASE)
    return html.unescape(re.sub(r"<[^<>]{0,2000}>", lambda m: " " + "\n" * m[0].count("\n"), text))


def settings_of(text: str) -> dict[str, Any]:
    """The settings of a line such as ``q=3 span=prime``, if it holds nothing else."""
    if not _SETTINGS.fullmatch(text):
        return {}
    pairs = ((k.lower(), v.lower()) for k, v in re.findall(_PAIR, text, re.IGNORECASE))
    return {k: integer(k, v) if k in "qn" else v for k, v in pairs if k not in "kd"}


def _heading(words: list[str], options: Options, binding: bool) -> tuple[Any, Options]:
    """The n and k of the first heading, and q if the headings agree on one."""
    found = [match for text in words for match in _HEADING.finditer(text)]
    sizes = {int(match[3]) for match in found if match[3]}
    squares = [match for text in words for match in _SQUARE.finditer(text)]
    sizes = sizes or {int(m[1]) ** (int(m[2]) // 2) for m in squares[-1:] if int(m[2]) % 2 == 0}
    if len(sizes) == 1 and not options.squared:
        (q,) = sizes
        if binding or options.q is None:
            options = options.told(q=q)
        elif options.q != q:
            options.note(f"its heading has q = {q}, but it was read with q = {options.q}")
    return ((int(found[0][1]), int(found[0][2])) if found else None), options


def sort_lines(text: str, options: Options) -> Content:
    """Find the data. Words may stand above and below it, but only comments within it."""
    page = bool(re.search(r"<(html|body|pre)\b", text, re.IGNORECASE))
    raw = (_without_markup(text) if page else text).split("\n")
    if len(raw) > MAX_LINES or max(map(len, raw)) > MAX_LINE:
        raise LimitError(
            f"the text is past the limit of {MAX_LINES:,} lines of {MAX_LINE:,} characters"
        )
    marks = [i for i, line in enumerate(raw) if "stabilizer matrix:" in line.lower()]
    tabled = bool(marks) and (page or any("quantum code" in line for line in raw[: marks[-1]]))
    data: list[Line] = []
    words, prose, n = list[str](), list[Line](), None
    for number, whole_line in enumerate(raw, 1):
        line = to_ascii_math(whole_line).strip().rstrip(",;\t ")
        line = line[1:-1] if re.fullmatch(r'"(#|%|//).*"', line) else line
        if broken := _BROKEN_CELL.search(line):
            raise InputError(f"line {number}: a cell holds the spreadsheet error {broken[1]}")
        line, *comment = (part.strip() for part in re.split(r"#|%|//", line, maxsplit=1))
        with prefixed(f"line {number}"):
            said = settings_of(line) or settings_of("".join(comment).strip("#% "))
            n = said.pop("n", n)
            options = options.told(**said)
            for size in _ORDER.finditer(line):
                options = options.told_field(int(size[1]) ** int(size[2] or 1))
        titled = _HEADING.search(line)
        if titled and not _TOKENS.search(line[: titled.start()] + line[titled.end() :]):
            titled = titled if titled[3] or sum(map(bool, raw)) > 1 + len(words) else None
        words += comment + [line] * bool(titled or _SQUARE.search(line))
        if titled or _SETTINGS.fullmatch(line) or (tabled and number <= marks[-1] + 1):
            continue
        line = re.sub(r"\\(begin|end)\{\w+\}(\{[clr| ]*\})?|\\hline|\$", "", _WRAPPER.sub("", line))
        if not re.search(r"[\w.]", line) or re.fullmatch(r'"?sep=.?"?', line, re.IGNORECASE):
            data += [Line(number, line)] * bool(data and "]" in line)
            continue
        label = _LABEL.match(line.removeprefix('"'))
        rest = line[label.end() + line.startswith('"') :] if label else line
        if label and not _TOKENS.search(rest) and "[" in rest:
            continue
        if _is_prose(rest):
            prose.append(Line(number, line))
            if tabled and data:
                break
        else:
            data.append(Line(number, rest))
    if not data:
        extra = (
            f": line {prose[0].number} has {shown(prose[0].text)}, which is no row" if prose else ""
        )
        raise InputError(f"no generators found{extra}")
    for stray in (line for line in prose if data[0].number < line.number < data[-1].number):
        raise InputError(
            f"line {stray.number}: {shown(stray.text)} stands between the rows, but is none: "
            "start it with # if it is a comment, and keep one matrix or code in a file"
        )
    below = [line.number for line in prose if line.number > data[-1].number]
    if below and not tabled:
        options.note(f"the words on line {listed(below)} are no row, and were passed over")
    heading, options = _heading(words, options, binding=tabled)
    if tabled and options.span is None:
        options = options.told(span="prime")
    return Content(data, options, heading, n)
