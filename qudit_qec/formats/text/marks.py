"""Signs that some rows of a text are no generators, or that it is not all of one code."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections import Counter
from itertools import pairwise

from qudit_qec.errors import InputError
from qudit_qec.formats.reading import Options
from qudit_qec.formats.text import labels
from qudit_qec.formats.text.lines import Line
from qudit_qec.formats.text.runs import Run
from qudit_qec.formats.text.tokens import Kind
from qudit_qec.runtime.names import shown

_REMEDY = "start the line with # to leave it out"
#: A line of words that is only a row after a name, as in "logical XXXXX".
_NAMED_ROW = re.compile(r"[\s|]*+(\S++(?: [XZ])?)[\s&|,;]++[+-]?[IXYZ_01][^:]*$")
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
        f"every row was read as a generator, though the comment on line {line.number} may speak "
        "of logical operators"
    )


def _weigh_title(line: Line, options: Options) -> None:
    """A title above the rows may be the heading of logical operators, or name a column of them."""
    if any(map(labels.announces_logicals, re.split(r"[,;&|\t]|  +", line.text))):
        raise InputError(
            f"line {line.number}: {shown(line.written)} speaks of logical operators, which are no "
            "generators: take those out of the file, and this line too"
        )
    if labels.mentions_logicals(line.text):
        options.note(f"all rows were read as generators, though line {line.number} names others")


def require_no_marked_rows(lines: list[Line], runs: list[Run], options: Options) -> None:
    """Refuse rows that a label, a title or a comment marks as logical operators."""
    row_lines = [run.line for run in runs]
    in_blocks = any(run.gap_above for run in runs[1:])
    for line in lines:
        rows_above = bisect_right(row_lines, line.number)
        rows_follow = rows_above < len(runs)
        _require_no_marked_name(line, rows_follow)
        if not rows_above and line.unreadable is not None:
            _weigh_title(line, options)
        among_rows = line.has_entries or (rows_above > 0 and rows_follow)
        if labels.hints_at_logicals(line.comment, among_rows):
            marked = line.number if line.has_entries else row_lines[min(rows_above, len(runs) - 1)]
            _weigh_comment(line, marked, among_rows or (rows_follow and in_blocks), options)


def _note_odd_labels(lines: list[Line], runs: list[Run], options: Options) -> None:
    """A row whose name is unusual, or of another kind than the first row's, may be no generator."""
    first = runs[0]
    if all(run.label is first.label for run in runs):
        stands_alone = first.label is None or not lines[first.label.line - 1].has_entries
        if stands_alone or first.group is not None:
            return  # the name of the whole list or matrix
    for run in runs:
        if run.label is None:
            continue
        name, in_halves = run.label.name, bool(run.half and first.half)
        is_usual = labels.names_generators(name) or (in_halves and not labels.family(name))
        is_alike = first.label is not None and labels.family(first.label.name) == labels.family(
            name
        )
        if not is_usual or not (in_halves or (is_alike and run.half == first.half)):
            options.note(f"line {run.line}, named {shown(name)}, was read as a generator")
            return


def _note_unnamed_rows(runs: list[Run], options: Options) -> None:
    """Among rows that are numbered one by one, a line without a name may go on with a row."""
    numbered = {run.label for run in runs if run.label and re.search(r"\d", run.label.name)}
    for before, run in pairwise(runs if len(numbered) > 1 else ()):
        if run.label in numbered and run.label is before.label and run.line > before.line:
            options.note(f"line {run.line} has no name, and was read as a generator of its own")
            return


def _letters(runs: list[Run]) -> set[str]:
    return {letter for run in runs for letter in "XYZ" if letter in run.text}


def _note_rules(runs: list[Run], options: Options) -> None:
    """A rule often has logical operators below it, unless it parts X checks from Z checks."""
    ruled = [index for index, run in enumerate(runs) if run.rule_above and index > 0]
    between_all = len(runs) > 2 and len(ruled) == len(runs) - 1
    if doubled := [index for index in ruled if runs[index].rules > runs[ruled[0]].rules]:
        ruled, between_all = doubled, False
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
    _note_unnamed_rows(runs, options)
    _note_rules(runs, options)
    _note_joined_lines(runs, options)
    _note_two_blocks(runs, options)


def row_apart(runs: list[Run]) -> int | None:
    """The line from which the last rows stand apart from the others, if they do."""
    apart = [run.line for run in runs[1:] if run.rule_above or run.gap_above]
    return apart[0] if len(apart) == 1 and len(runs) > 2 else None
