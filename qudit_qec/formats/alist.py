"""MacKay's alist format for sparse binary matrices.

Line 1 has the two sizes and line 2 the two largest weights. Lines 3 and 4 have the weights, and
then come the places of the ones, counted from 1, for each column and for each row.
"""

from __future__ import annotations

import re

import numpy as np

from qudit_qec.errors import InputError
from qudit_qec.formats.reading import Options, Table, require_shape
from qudit_qec.runtime.arguments import IntArray

_HEAD = re.compile(
    r"\s*(\d{1,6})[ \t]+(\d{1,6})\s*\n\s*\d+[ \t]+\d+\s*\n([\d \t]+)\n\s*([\d \t]+)\n"
)


def is_alist(text: str) -> bool:
    """Whether lines 3 and 4 have as many weights as line 1 announces, and not all lines two."""
    head = _HEAD.match(text)
    if not head or [len(head[3].split()), len(head[4].split())] != [int(head[1]), int(head[2])]:
        return False
    return (int(head[1]), int(head[2])) != (2, 2)


def _ones(lists: list[tuple[int, str]], weights: list[int], size: int) -> IntArray:
    """A row for each weight, from the next of the numbered lines. They are used up."""
    matrix = np.zeros((len(weights), size), np.int64)
    for row, weight in enumerate(weights):
        if not weight and not (lists and set(lists[-1][1].split()) == {"0"}):
            continue  # its list is an empty line
        if not lists:
            raise InputError("it looks like an alist file, but ends before its last list")
        number, line = lists.pop()
        if not re.fullmatch(r"(\s*\d{1,6}\b)+\s*", line, re.ASCII):
            raise InputError(f"line {number}: a list of an alist file holds only whole numbers")
        places = [place for place in map(int, line.split()) if place]  # 0 pads a list
        if not len(set(places)) == len(places) == weight or max(places, default=0) > size:
            raise InputError(
                f"line {number}: this list of an alist file needs {weight} places from 1 to {size}"
            )
        matrix[row, np.array(places, np.int64) - 1] = 1
    return matrix


def read_alist(text: str, options: Options) -> Table:
    """The matrix of a file. The longer side is taken for the columns."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    first, second = ([int(word[:9]) for word in line.split()] for _, line in lines[2:4])
    require_shape(len(second), len(first))
    lists = lines[:3:-1]
    by_first, by_second = _ones(lists, first, len(second)), _ones(lists, second, len(first))
    if lists:
        raise InputError(f"line {lists[-1][0]}: this stands after the last list of an alist file")
    if not np.array_equal(by_first.T, by_second):
        raise InputError("the lists of this alist file's columns and rows give different matrices")
    if options.q is None:
        options = options.told_field(4 if options.squared else 2)
        options.note(f"an alist file names no field, so it was read over {options.field}")
    if len(first) < len(second):
        options.note("its first size is the smaller, so its rows were taken to come first")
        return Table(by_first, options)
    if len(first) == len(second) and not np.array_equal(by_first, by_second):
        options.note("the matrix is square, and its columns were taken to come first")
    return Table(by_second, options)
