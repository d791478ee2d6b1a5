"""The grammar that Pauli strings and matrices share.

    text   = { label | group | run | break | line end }
    group  = opening bracket, text, the bracket that closes it
    run    = entries and separators, which may be quoted

A run ends at a label, a bracket, LaTeX's \\\\ or the end of a line, unless the line plainly wraps.
It is one row, or several that commas or semicolons part.
"""

from __future__ import annotations

import re
from dataclasses import dataclass, field

from qudit_qec.errors import InputError
from qudit_qec.formats.places import prefixed
from qudit_qec.formats.reading import require_shape
from qudit_qec.formats.text import labels
from qudit_qec.formats.text.lines import MAX_LINES, Line
from qudit_qec.formats.text.tokens import Kind, Token
from qudit_qec.runtime.names import shown
from qudit_qec.runtime.progress import stage

LEFT_OUT = "entries were left out as '...': give all of them, as numpy.savetxt does"

_CLOSERS = {"[": "]", "(": ")", "{": "}", "⟨": "⟩", "<": ">", "⟦": "⟧"}
#: LaTeX's \left. and \right., as they are respelled. They pair with any bracket.
_NO_BRACKET = frozenset("⟦⟧")
_CONTENT = (Kind.NUMBERS, Kind.PAULIS, Kind.OPERATOR)
#: A character of an entry: anything but white space and the separators.
_ENTRY = re.compile(r"[^\s,;&|]")


@dataclass(eq=False)
class Group:
    """A pair of brackets, a LaTeX matrix, or a call such as ``array(…)``."""

    line: int
    opener: Token
    #: The group around it that is no call.
    parent: Group | None
    #: Whether groups or the ends of rows stand within it.
    is_divided: bool = False
    #: Whether another group stands beside it.
    has_neighbour: bool = False
    #: How many | stand directly within it.
    bars: int = 0
    #: Whether a bar parts this LaTeX matrix from one before it.
    follows_bar: bool = False

    @property
    def is_latex(self) -> bool:
        """Whether it is a LaTeX matrix or table."""
        return self.opener.text.startswith("\\")

    @property
    def closer(self) -> str:
        """The text that ends the group."""
        if self.is_latex:
            return self.opener.text.partition("}")[0].replace("begin", "end") + "}"
        return ")" if self.opener.kind is Kind.CALL else _CLOSERS[self.opener.text]

    @property
    def is_one_row(self) -> bool:
        """Whether line ends within it only wrap a row, as in what NumPy prints."""
        if self.opener.text not in "[({" or self.is_divided:
            return False
        return self.parent is not None or self.has_neighbour or self.bars == 1


@dataclass(frozen=True)
class Label:
    """A name, and the line on which it stands."""

    line: int
    name: str


@dataclass(eq=False)
class Run:
    """Entries and separators as plain text, with where they stand."""

    line: int
    text: str
    is_pauli: bool
    is_quoted: bool
    group: Group | None
    #: The last label before it.
    label: Label | None
    #: ``x`` or ``z`` if a label, a title or a comment names such a half of a CSS code.
    half: str
    #: The line of a rule between it and the run before, or 0.
    rule_above: int
    #: The same for an empty line.
    gap_above: int
    #: How many rules there are between the two.
    rules: int
    #: What ended it: a `Kind`, or None for the end of the line.
    ended_by: Kind | None
    #: The lengths of its parts, if it wraps over several lines.
    parts: list[int] = field(default_factory=list)


class _Parser:
    """Goes through the tokens once, with a stack of the groups that are open."""

    def __init__(self) -> None:
        self.runs: list[Run] = []
        self._line = 0
        self._open: list[Group] = []
        self._closed: Group | None = None  # the last group, until a label follows it
        # The next run so far. `Run` explains these.
        self._pieces: list[Token] = []
        self._is_quoted = False
        self._label: Label | None = None
        self._half = ""
        self._rule_above = 0
        self._gap_above = 0
        self._rules = 0
        # What came just before it: a closing bracket; a LaTeX matrix; a bar after that matrix.
        self._after_bracket = False
        self._after_matrix = False
        self._bar_between = False

    @property
    def _group(self) -> Group | None:
        """The innermost open group that is no call."""
        for group in reversed(self._open):
            if group.opener.kind is Kind.OPEN:
                return group
        return None

    @property
    def _closed_on_letters(self) -> bool:
        """Whether the last group held a Pauli string, and nothing else."""
        return bool(self.runs) and self.runs[-1].is_pauli and self.runs[-1].group is self._closed

    def _add_run(self, text: str, by: Kind | None) -> None:
        is_pauli = any(token.kind is Kind.PAULIS or token.text in "⊗·" for token in self._pieces)
        run = Run(
            line=self._line,
            text=text,
            is_pauli=is_pauli,
            is_quoted=self._is_quoted,
            group=self._group,
            label=self._label,
            half=self._half,
            rule_above=self._rule_above,
            gap_above=self._gap_above,
            rules=self._rules,
            ended_by=by,
        )
        self.runs.append(run)
        if len(self.runs) > MAX_LINES:
            require_shape(len(self.runs), 0)
        self._rule_above = self._gap_above = self._rules = 0

    def _end_run(self, by: Kind | None) -> None:
        """The pieces end at a token of that kind, or with the line. With entries they are a run."""
        text = "".join(token.text for token in self._pieces)
        before_bracket = by in (Kind.OPEN, Kind.CALL)
        between_brackets = self._after_bracket and before_bracket
        if _ENTRY.search(text) and text.strip(" \t,;&") != ".":  # a full stop is no entry
            touches_left = self._after_bracket and text.lstrip()[0] not in ",;"
            touches_right = before_bracket and text.rstrip()[-1] not in ",;"
            if touches_left or touches_right:
                raise InputError(
                    f"{shown(text.strip())} stands beside a bracket, and not within it"
                )
            self._add_run(text, by)
        elif not text and between_brackets and self._closed_on_letters:
            raise InputError("two brackets touch: put ⊗ between sites, or a comma between rows")
        elif "|" in text and self._after_matrix:
            self._bar_between = True
        elif "|" in text and between_brackets:
            raise InputError("| stands between two brackets: write each row as [a|b]")
        elif by in (Kind.BREAK, Kind.LABEL) and self.runs and self.runs[-1].ended_by is None:
            self.runs[-1].ended_by = by  # so the row on the line before does not wrap
        group = self._group
        if group:
            if ";" in text or by is Kind.BREAK:
                group.is_divided = True
            group.bars += text.count("|")
        self._pieces = []
        self._is_quoted = False
        self._after_bracket = False

    def _open_group(self, token: Token) -> None:
        self._end_run(token.kind)
        group = Group(self._line, token, self._group)
        if token.kind is Kind.OPEN and group.parent:
            group.parent.is_divided = True
        if self._closed and self._closed.parent is group.parent:
            self._closed.has_neighbour = group.has_neighbour = True
        if group.is_latex:
            group.follows_bar = self._bar_between
            self._bar_between = False
            self._after_matrix = False
        self._open.append(group)

    def _close_group(self, token: Token) -> None:
        self._end_run(token.kind)
        if not self._open:
            raise InputError(f"{shown(token.text)} closes a bracket that was not opened")
        group = self._open.pop()
        if token.text != group.closer and _NO_BRACKET.isdisjoint((token.text, group.opener.text)):
            raise InputError(
                f"{shown(token.text)} does not close the {shown(group.opener.text)} of line "
                f"{group.line}"
            )
        self._closed = group
        self._after_bracket = True
        if group.is_latex:
            self._after_matrix = True

    def _quoted(self, tokens: list[Token]) -> None:
        """Quotes hold one cell of a run, or else whole rows."""
        text = "".join(token.text for token in tokens).strip()
        if re.fullmatch(r"[+-]?\d+,0+", text):  # a decimal comma, as in "1,00"
            text = text.replace(",", ".")
            tokens = [Token(Kind.NUMBERS, text)]
        is_plain = all(token.kind in (*_CONTENT, Kind.SEPARATOR) for token in tokens)
        is_pauli = any(token.kind is Kind.PAULIS for token in tokens)
        separator = r"[,;&|]" if is_pauli else r"[\s,;&|]"  # a Pauli string may have spaces
        if not is_plain or re.search(separator, text):
            self._end_run(Kind.QUOTE)
            self._read(tokens)
            self._end_run(Kind.QUOTE)
        elif text:
            before = next((t for t in reversed(self._pieces) if not t.text.isspace()), None)
            if before and before.kind in _CONTENT:  # NumPy prints strings without commas
                self._pieces.append(Token(Kind.SEPARATOR, ","))
            self._pieces += tokens
            self._is_quoted = True

    def _closing_quote(self, tokens: list[Token], index: int) -> int:
        """The index of the quote that closes the one at ``index``."""
        if tokens[index].text == "'" and index > 0 and tokens[index - 1].kind is Kind.PAULIS:
            raise InputError("' may mean an inverse: write † or ^-1")
        try:
            return tokens.index(tokens[index], index + 1)
        except ValueError:
            raise InputError(f"a quote {tokens[index].text} is not closed") from None

    def _read(self, tokens: list[Token]) -> None:
        index = 0
        while index < len(tokens):
            token = tokens[index]
            if token.kind in _CONTENT or token.kind is Kind.SEPARATOR:
                self._pieces.append(token)
            elif token.kind is Kind.QUOTE:
                end = self._closing_quote(tokens, index)
                self._quoted(tokens[index + 1 : end])
                index = end
            elif token.kind in (Kind.OPEN, Kind.CALL):
                self._open_group(token)
            elif token.kind is Kind.CLOSE:
                self._close_group(token)
            elif token.kind is Kind.ELLIPSIS:
                raise InputError(LEFT_OUT)
            elif token.kind is not Kind.DECORATION:
                self._end_run(token.kind)
                self._remember(token)
            index += 1

    def _remember(self, token: Token) -> None:
        """Remember a rule or a label for the runs that follow."""
        if token.kind is Kind.RULE:
            self._rule_above = self._line
            self._rules += 1
        elif token.kind is Kind.LABEL:
            self._closed = None
            if token.text:
                self._label = Label(self._line, token.text)
                self._half = labels.half_named(token.text) or self._half

    def read_line(self, line: Line) -> None:
        self._line = line.number
        if not line.has_entries:
            self._half = labels.half_named(line.comment) or self._half
            if line.unreadable is not None:
                self._half = labels.half_named(line.text) or self._half
            if not line.text.strip():
                self._gap_above = line.number
        with prefixed(f"line {line.number}"):
            self._read(line.tokens)
            self._end_run(None)
        if line.has_entries and labels.half_named(line.comment) and self.runs:
            self._half = self.runs[-1].half = labels.half_named(line.comment)

    def finish(self) -> None:
        if self._open:
            group = self._open[-1]
            raise InputError(f"line {group.line}: its {shown(group.opener.text)} is not closed")


def _wraps(before: Run, after: Run, has_breaks: bool) -> bool:
    """Whether the end of a line between two runs lies within a row."""
    if before.ended_by is not None or before.group is not after.group:
        return False
    if before.label is not after.label:
        return False
    # A line that ends or starts with one of these goes on. & does so only where \\ ends the rows.
    joints = "⊗@&" if has_breaks else "⊗@"
    if before.text.rstrip()[-1] in joints or after.text.lstrip()[0] in joints:
        return True
    return before.group is not None and before.group.is_one_row


def _unwrapped(runs: list[Run], has_breaks: bool) -> list[Run]:
    """The runs, with the lines of each wrapped row joined into the first of them."""
    rows: list[list[Run]] = []
    for run in runs:
        if rows and _wraps(rows[-1][-1], run, has_breaks):
            rows[-1].append(run)
        else:
            rows.append([run])
    for first, *rest in rows:
        if rest:
            texts = [run.text.strip() for run in (first, *rest)]
            quoted_list = first.is_quoted and not texts[0].endswith(",")
            joint = ", " if quoted_list else " "
            first.text = joint.join(texts)
            first.parts = [len(re.findall(r"[^\s,;&|]+", text)) for text in texts]
            first.is_pauli = any(run.is_pauli for run in (first, *rest))
            first.ended_by = rest[-1].ended_by
    return [row[0] for row in rows]


def read_runs(lines: list[Line]) -> list[Run]:
    """The runs of a text, in order."""
    parser = _Parser()
    with stage("reading rows", len(lines)) as progress:
        for line in lines:
            parser.read_line(line)
            progress.advance()
    parser.finish()
    has_breaks = any(token.kind is Kind.BREAK for line in lines for token in line.tokens)
    return _unwrapped(parser.runs, has_breaks)
