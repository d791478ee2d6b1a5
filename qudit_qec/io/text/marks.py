"""Signs that some rows of a text are no generators, or that it is not all of one code."""

import re
from bisect import bisect_right
from collections import Counter

from qudit_qec.errors import InputError
from qudit_qec.io.reading import Options
from qudit_qec.io.text import labels
from qudit_qec.io.text.lines import Line
from qudit_qec.io.text.runs import Run
from qudit_qec.io.text.tokens import Kind
from qudit_qec.runtime.names import shown

_REMEDY = "start the line with # to leave it out"
#: A line of words that is only a row after a name, as in "logical XXXXX".
_NAMED_ROW = re.compile(r"\s*\|?\s*(\S+(?: [XZ])?)[\s&|,;]+[+-]?[IXYZ_01][^:]*$")
_SEVERAL = re.compile(r"[IXYZ]{2}[^,]*,")


def _require_no_marked_name(line: Line, rows_follow: bool) -> None:
    names = [token.text for token in line.tokens if token.kind is Kind.LABEL]
    if line.unreadable is not None and (named := _NAMED_ROW.match(line.text)):
        names = [named[1]]
    elif not (line.has_entries or rows_follow):
        return
    for name in names:
        if labels.marks_other_rows(name):
            raise InputError(
                f"line {line.number}: {shown(name)} is no generator of the stabilizer: {_REMEDY}"
            )


def _weigh_comment(line: Line, marked: int, stands_out: bool, options: Options) -> None:
    """A comment speaks of logical operators, on or above the row on line ``marked``."""
    if stands_out and labels.announces_logicals(line.comment):
        raise InputError(
            f"line {marked}: the comment {shown(line.comment)} marks it as no generator of the "
            f"stabilizer: {_REMEDY}, or reword the comment"
        )
    options.note(
        f"line {marked} was read as a generator, though the comment on line {line.number} "
        "speaks of logical operators"
    )


def require_no_marked_rows(lines: list[Line], runs: list[Run], options: Options) -> None:
    """Refuse rows that a label, a title or a comment marks as logical operators."""
    row_lines = [run.line for run in runs]
    in_blocks = any(run.gap_above for run in runs[1:])
    for line in lines:
        rows_above = bisect_right(row_lines, line.number)
        rows_follow = rows_above < len(runs)
        _require_no_marked_name(line, rows_follow)
        if not rows_above and line.unreadable is not None and labels.mentions_logicals(line.text):
            raise InputError(
                f"line {line.number}: {shown(line.text.strip())} speaks of logical operators, "
                "which are no generators: take those out of the file, and this line too"
            )
        if not labels.mentions_logicals(line.comment):
            continue
        if line.has_entries:
            _weigh_comment(line, line.number, True, options)
        elif rows_follow and (rows_above or labels.announces_logicals(line.comment)):
            _weigh_comment(line, row_lines[rows_above], bool(rows_above) or in_blocks, options)


def _note_odd_labels(lines: list[Line], runs: list[Run], options: Options) -> None:
    odd = next((r for r in runs if r.label and not labels.names_generators(r.label.name)), None)
    if odd is None or odd.label is None or all(run.half for run in runs):
        return
    is_only_name = all(run.label is odd.label for run in runs)
    if is_only_name and (odd.group is not None or not lines[odd.label.line - 1].has_entries):
        return  # the name of the whole list or matrix
    options.note(f"line {odd.line}, named {shown(odd.label.name)}, was read as a generator")


def _letters(runs: list[Run]) -> set[str]:
    return {letter for run in runs for letter in "XYZ" if letter in run.text}


def _note_rules(runs: list[Run], options: Options) -> None:
    """A rule often has logical operators below it, unless it parts X checks from Z checks."""
    ruled = [index for index, run in enumerate(runs) if run.rule_above and index > 0]
    between_all = len(runs) > 2 and len(ruled) == len(runs) - 1
    if not ruled or between_all:
        return
    above, below = runs[: ruled[-1]], runs[ruled[-1] :]
    if [_letters(above), _letters(below)] not in ([{"X"}, {"Z"}], [{"Z"}, {"X"}]):
        line = below[0].rule_above
        options.note(f"the rows below the rule on line {line} were read as generators too")


def _note_joined_lines(runs: list[Run], options: Options) -> None:
    """Lines of equal length in one pair of brackets may be a matrix, and not a wrapped row."""
    for run in runs:
        if len(set(run.parts)) != 1 or not (run.group and run.group.is_one_row):
            continue
        is_marked_as_row = run.group.parent is not None or "|" in run.text
        if not (is_marked_as_row and run.group.has_neighbour):
            options.note(f"the {len(run.parts)} lines from line {run.line} on were read as one row")
            return


def _note_two_blocks(runs: list[Run], options: Options) -> None:
    """Two blocks of plain numbers may be Hx and Hz, and two lists of strings two codes."""
    first = runs[0]
    if not first.is_pauli:
        gaps = [run.gap_above for run in runs[1:] if run.gap_above and not run.half]
        if len(gaps) == 1 and len(runs) > 2 and "|" not in first.text:
            options.note(f"the rows above and below line {gaps[0]} were read as one matrix")
        return
    lines_in = Counter(run.group for run in runs)
    listed = [run for run in runs if run.group and not run.half]
    listed = [run for run in listed if lines_in[run.group] > 1 or _SEVERAL.search(run.text)]
    for run in listed:
        if run.group is not listed[0].group and run.label is not listed[0].label:
            options.note(f"the list on line {run.line} was read as part of the same code")
            return


def note_doubts(lines: list[Line], runs: list[Run], options: Options) -> None:
    """Say where rows were read as generators of one code, though the layout may mean otherwise."""
    _note_odd_labels(lines, runs, options)
    _note_rules(runs, options)
    _note_joined_lines(runs, options)
    _note_two_blocks(runs, options)


def row_apart(runs: list[Run]) -> int | None:
    """The line from which the last rows stand apart from the others, if they do."""
    apart = [run.line for run in runs[1:] if run.rule_above or run.gap_above]
    return apart[0] if len(apart) == 1 and len(runs) > 2 else None
