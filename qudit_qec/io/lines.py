"""Sorting the lines of a text into rows and remarks. No line that may hold a row is passed over."""

import html
import re
from dataclasses import dataclass

from qudit_qec.algebra.notation import to_ascii_math
from qudit_qec.codes.generators import MAX_ROWS
from qudit_qec.display.markup import listed
from qudit_qec.errors import InputError, LimitError
from qudit_qec.io.reading import Options, prefixed
from qudit_qec.io.remarks import HEADING, is_settings, read_heading, settings_of
from qudit_qec.io.words import TOKENS, is_numeric, is_prose, resembles, row_size
from qudit_qec.runtime.names import shown

#: The most lines of a text file, wrapped rows and comments included, and the longest line.
MAX_LINES, MAX_LINE = 100 * MAX_ROWS, 16 * 10**6

_ORDER = re.compile(r"order=(\d{1,7})(?:\^(\d{1,2}))?")
_WRAPPER = re.compile(
    r"(?:np\.|numpy\.)?\b(?:array|[mM]atrix|GF)\(\s*(?=\[)|\b(?:dtype|order)=[\w.^]+\)?"
    r"|\\(?:begin|end)\{\w+\*?\}(?:\{[clr| ]*\})?|\\hline|\$"
)
_STIM = re.compile(r"(?:stim\.)?PauliString\(([\"'][^\"']*[\"'])\)")
_LABEL = re.compile(
    r"[\"|\s]*(?:(?P<name>(?:[^\W\d]|\\)[\w{}\\ \u0304-]{0,40}?)\s*&?[:=]"
    r"|\(?\d{1,5}[):]|\d{1,5}\.(?=\s+[-+]?[IXYZ_])|[•*](?=\s)"
    r"|(?:[GSMKH]|row|gen)_?\{?\d{1,5}\}?\"?\s*[\s,;|&](?!\s*&?[:=]))\s*",
    re.IGNORECASE,
)
_LOGICAL = re.compile(
    r"logic|destab|gauge|bar|overline|\u0304|^[XZ]_?\{?L|^L_?\{?[XZ]", re.IGNORECASE
)
_LOGICAL_WORD = re.compile(r"(the )?logicals?\b[\w\s-]{0,12}:?$", re.IGNORECASE)
_SECTION = re.compile(
    r"[XZ][- ]?(type)?\s*(stabili[sz]ers?|checks?|generators?)?( matrix)?:?", re.IGNORECASE
)
_BROKEN_CELL = re.compile(r'(?:^|[,;\t])"?(#(?:N/A|[A-Z/0]{3,8}[!?]))"?(?:$|[,;\t])')
_CLASSICAL_HEADING = re.compile(r"\[\d+,\s*\d+(,\s*\d+)?\]\S*\s+[^\W\d_]{3}")
_INDEXED = re.compile(r"\b[XYZ](\([^()]{1,20}\))?_?\{?\d", re.IGNORECASE)
_BARRED_ROW = re.compile(r"\[[^\[\]]*\|")


@dataclass(frozen=True)
class Line:
    """A line of the text, and the name that stood in front of it, as in ``Hx = …``."""

    number: int
    text: str
    label: str = ""


@dataclass(frozen=True)
class Content:
    """The rows of a text, and what the other lines say."""

    lines: list[Line]
    #: Whether the rows are those of a matrix, and not Pauli strings.
    numeric: bool
    options: Options
    heading: tuple[int, int] | None
    #: The number of sites, if a setting gives it.
    n: int | None
    #: The comments and words above the first row.
    above: list[str]


def _raw_lines(text: str) -> tuple[list[str], int]:
    """The lines without markup, and how many precede the matrix on a page of codetables.de."""
    page = bool(re.search(r"<(html|body|pre)\b", text, re.IGNORECASE))
    if page:
        text = re.sub(r"<sub>", "_", text, flags=re.IGNORECASE)
        text = html.unescape(
            re.sub(r"<[^<>]{0,2000}>", lambda m: " " + "\n" * m[0].count("\n"), text)
        )
    lines = text.split("\n")
    if len(lines) > MAX_LINES or max(map(len, lines)) > MAX_LINE:
        raise LimitError(f"the text is past the limit of {MAX_LINES:,} lines of {MAX_LINE:,} bytes")
    marks = [i + 1 for i, line in enumerate(lines) if line.strip().lower() == "stabilizer matrix:"]
    tabled = len(marks) == 1 and (page or "construction" in "".join(lines[: marks[0]]).lower())
    return lines, marks[0] if tabled else 0


def _split_comment(raw: str) -> tuple[str, str]:
    line = to_ascii_math(raw).strip().rstrip(",;\t ")
    line = line[1:-1] if re.fullmatch(r'"(#|%|//).*"', line) else line
    if broken := _BROKEN_CELL.search(line):
        raise InputError(f"a cell holds the spreadsheet error {broken[1]}")
    body, *comment = re.split(r"#|%|//", line, maxsplit=1)
    return body.strip(), "".join(comment).strip("#% ")


def _is_title(line: str, alone: bool) -> bool:
    """``[[5,1,3]]`` is a heading, unless it is all there is: then it is a matrix of one row."""
    heading = HEADING.search(line)
    if heading and re.fullmatch(r"(\w+\s*=)?[\s;]*", HEADING.sub("", line)):
        return bool(heading[3]) or not alone
    return bool(heading or _CLASSICAL_HEADING.match(line))


def _unlabelled(number: int, line: str) -> Line:
    label = _LABEL.match(line)
    return Line(number, line[label.end() :], label["name"] or "") if label else Line(number, line)


def _require_one_code(data: list[Line], numeric: bool) -> None:
    for line in (line for line in data if _LOGICAL.search(line.label)):
        raise InputError(
            f"line {line.number}: {shown(line.label)} is no generator of the stabilizer: "
            "start the line with # to leave it out"
        )
    plain = numeric and not any("|" in line.text for line in data)
    kinds = {re.sub(r"[^xz]", "", line.label.lower()): line for line in data if plain}
    if {"x", "z"} <= kinds.keys():
        raise InputError(
            f"lines {kinds['x'].number} and {kinds['z'].number}: these are the two matrices of a "
            "CSS code: save each in a file of its own, and use css:q=Q,hx=FILE,hz=FILE"
        )


def _settle(data: list[Line], prose: list[Line], options: Options, tabled: bool) -> bool:
    """Refuse words that may hide a row, move ``Date: 5`` to the words, and tell the rows' kind."""
    rows = [line for line in data if re.search(r"\w", line.text)] or data
    kinds = [is_numeric(line.text) for line in rows]
    numeric = 2 * sum(kinds) > len(kinds) or (kinds[-1] and len(kinds) == 2)
    model = rows[len(rows) // 2].text
    packed = numeric and bool(re.fullmatch(r"\W*\d{2,}(\W+\d{2,})?\W*", model))
    size = row_size(model, numeric, packed)
    indexed = not numeric and bool(_INDEXED.search(model))

    def holds(text: str, least: float) -> bool:
        """Whether the text has that much of a row. An indexed row may be of any size."""
        return row_size(text, numeric, packed) >= least or (indexed and bool(_INDEXED.search(text)))

    for end in (0, -1):
        while len(data) > 1 and re.fullmatch(r"[^\d_]{4,}", data[end].label):
            if "[" in data[end].text or holds(data[end].text, size / 2):
                break
            prose.append(data.pop(end))
    whole_rows = not numeric or "|" in data[-1].text
    prose = [line for line in prose if not (whole_rows and _SECTION.fullmatch(line.text))]
    for line in prose:
        between = data[0].number < line.number < data[-1].number
        words = HEADING.sub(" ", _CLASSICAL_HEADING.sub(" ", line.text))
        if between or holds(words, max(size, 2)) or resembles(words, model):
            problem = (
                "stands between the rows, but is none"
                if between
                else "is partly a row, partly words"
            )
            raise InputError(
                f"line {line.number}: {shown(line.text)} {problem}: put # in front of a comment, "
                "and keep one matrix or code in a file"
            )
    below = [line.number for line in prose if line.number > data[-1].number]
    if below and not tabled:
        options.note(f"the words on line {listed(below)} are no row, and were passed over")
    _require_one_code(data, numeric)
    return numeric


def _kind(line: str, row: Line, alone: bool) -> str:
    """``remark``, ``blank``, ``row`` or ``prose``, for a line and its part after any label."""
    if is_settings(line) or re.fullmatch(r'"?sep=.?"?', line, re.IGNORECASE):
        return "remark"
    if re.search(r"[\[\]]", row.text) and not TOKENS.search(row.text):
        return "row"  # brackets that open or close rows
    if not row.label and not re.search(r"[^\W_]|\.\.|^-_", row.text):
        return "blank"  # also a rule, or the identity as underscores
    return "prose" if is_prose(row.text) or _is_title(line, alone) else "row"


def sort_lines(text: str, options: Options) -> Content:
    """Find the rows. Words may stand above and below them, but only comments between them."""
    raw, preamble = _raw_lines(text)
    alone = sum(bool(re.match(r"\s*[^\s#%]", line)) for line in raw) == 1
    data, prose, remarks, n = list[Line](), list[Line](), list[Line](), None
    for number, whole_line in enumerate(raw, 1):
        with prefixed(f"line {number}"):
            line, comment = _split_comment(whole_line)
            around = number <= preamble or bool(preamble and data and "|" not in line)
            if around and not _BARRED_ROW.search(line):  # the rest of a page of codetables.de
                remarks.append(Line(number, line))
                continue
            for size in _ORDER.finditer(line):
                options = options.told_field(int(size[1]) ** int(size[2] or 1))
            if data and not line and _LOGICAL_WORD.match(comment):
                options.note(f"any rows below line {number} were read as generators too")
            line = _WRAPPER.sub("", _STIM.sub(r"\1", line)).strip()
            row = _unlabelled(number, line)
            kind = _kind(line, row, alone)
            data += [row] * (kind == "row")
            prose += [Line(number, line)] * (kind == "prose")
            for said in filter(None, [line * (kind in ("remark", "prose")), comment]):
                settings = settings_of(said)
                n, options = settings.pop("n", n), options.told(**settings)
                remarks.append(Line(number, said))
    if not data:
        extra = (
            f": line {prose[0].number} has {shown(prose[0].text)}, which is no row" if prose else ""
        )
        raise InputError(f"no generators found{extra}")
    numeric = _settle(data, prose, options, bool(preamble))
    heading, options = read_heading([line.text for line in remarks], options, bool(preamble))
    if preamble and heading is None and options.span is None:
        options = options.told(span="prime")
    above = [line.text for line in remarks if line.number < data[0].number]
    return Content(data, numeric, options, heading, n, above)
