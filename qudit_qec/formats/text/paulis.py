"""From runs of Pauli letters to generators: their number of sites, their vectors and phases."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.forms import Vectors
from qudit_qec.codes.generators import require_size
from qudit_qec.errors import InputError
from qudit_qec.formats.options import Options
from qudit_qec.formats.places import prefixed
from qudit_qec.formats.reading import Claims, Strings, require_shape
from qudit_qec.formats.text.boundaries import Written, written_generators
from qudit_qec.formats.text.dialects import Dialect
from qudit_qec.formats.text.runs import Run
from qudit_qec.pauli.phases import natural_phases
from qudit_qec.pauli.spelling import COPIES
from qudit_qec.pauli.text import (
    Evaluator,
    Factor,
    PauliText,
    split_pauli,
)
from qudit_qec.runtime.progress import stage

#: The site after a letter or its element: ``X3``, ``Z_{3}`` or ``X(2)_3``.
_SITE_NUMBER = r"[IXYZixyz)]_?\{?(\d+)"
#: A dagger or a negative power: ``X†``, ``X^-1`` or ``X^{-1}``.
_INVERSE = r"†|\^\W?-"


class _Sites(NamedTuple):
    n: int
    #: The number that the text gives to site 0.
    start: int


def _factors(parts: list[PauliText]) -> Iterator[Factor]:
    """Every factor that occurs, some more than once."""
    for part in parts:
        for word in set(part.words):
            yield from word


def _split(item: Written, dialect: Dialect) -> PauliText:
    """One generator taken apart, with site 0 first."""
    with prefixed(f"line {item.run.line}"):
        # Refuse a string that is too long before it is expanded. X×4 is four copies of X.
        letters = sum(map(item.text.count, "IXYZ"))
        copies = sum(map(int, re.findall(rf"{COPIES}(\d{{1,9}})", item.text)))
        require_shape(0, max(letters, copies) - 1)
        found = split_pauli(item.text)
        if any(len({factor.letter for factor in word}) < len(word) for word in set(found.words)):
            raise InputError("a letter comes twice on one site: write powers with ^")
    return replace(found, words=found.words[::-1]) if dialect.from_right else found


def _length_in_words(part: PauliText) -> str:
    return f"{part.length} sites" if part.length else "numbered sites"


def _sites(
    lines: list[int], parts: list[PauliText], claims: Claims, dialect: Dialect, options: Options
) -> _Sites:
    """The sites: as many as each string has, or for numbered ones as many as are set or used."""
    first = parts[0]
    for line, part in zip(lines, parts, strict=True):
        if part.length != first.length:
            raise InputError(
                f"line {line} has {_length_in_words(part)}, "
                f"line {lines[0]} has {_length_in_words(first)}"
            )
    if first.length:
        if claims.sites not in (None, first.length):
            raise InputError(
                f"line {lines[0]} has {first.length} sites, but n={claims.sites} is set"
            )
        return _Sites(first.length, start=0)
    used = {site for part in parts for site in part.sites or ()}
    start = 0 if dialect.wires or 0 in used else 1
    if start == 1:
        options.note("no site is numbered 0, so the sites were counted from 1")
    least = max(used) + 1 - start
    if claims.sites:
        return _Sites(claims.sites, start)
    if claims.n and claims.n >= least:
        return _Sites(claims.n, start)
    options.note(f"n = {least} is a guess, taken from the highest site: a line '# n=…' sets it")
    return _Sites(least, start)


def _with_q(parts: list[PauliText], dialect: Dialect, options: Options) -> Options:
    """The options with q = 2, if q is open and the text can only be for qubits."""
    if options.q is not None:
        return options
    if dialect.qubits:
        options.note("it is written for qubits, so it was read with q = 2")
    elif any(factor.letter == "Y" for factor in _factors(parts)):
        options.note("Y occurs, so it was read with q = 2")
    else:
        return options
    return options.told(q=2)


def _note_doubts(
    texts: list[Written], parts: list[PauliText], dialect: Dialect, options: Options
) -> None:
    if dialect.from_right:
        options.note("Qiskit counts sites from the right, so its last letter became site 0")
    is_binary_extension = options.field.p == 2 and options.field.m > 1
    if is_binary_extension and any(re.search(_INVERSE, item.text) for item in texts):
        options.note(
            f"over {options.field}, X and Z are their own inverses: these are not the Paulis "
            f"of the integers modulo {options.field.q}"
        )
    elements = {factor.element for factor in _factors(parts) if factor.element is not None}
    if "0" in elements or (elements and options.field.m == 1):
        options.note("a number in brackets was read as an element, not a site: for sites write X1")
    if all(item.text.startswith("_") and item.text.endswith("_") for item in texts):
        options.note("the _ at both ends of each row were read as sites")
    if any(part.sites for part in parts):
        _note_merged_rows(texts, options)


def _note_merged_rows(texts: list[Written], options: Options) -> None:
    """Two indexed rows on one line make a valid row, but its sites are mostly out of order."""
    paths = {}  # for each line, its sites as they come; the X3 Z3 of one site counts once
    for item in texts:
        sites = re.findall(_SITE_NUMBER, item.text)
        paths[item.run.line] = [int(site) for site, _ in groupby(sites)]
    unordered = [line for line, path in paths.items() if path != sorted(path)]
    longest = max(map(len, paths.values()))
    for line in unordered:
        comes_back = len(set(paths[line])) < len(paths[line])
        if comes_back or (len(unordered) == 1 and len(paths[line]) == longest):
            options.note(f"line {line} has its sites out of order, and was read as one generator")
            return


def read_paulis(runs: list[Run], claims: Claims, dialect: Dialect, options: Options) -> Strings:
    """The generators of the runs."""
    texts = written_generators(runs, options)
    require_shape(len(texts), 0)
    lines = [item.run.line for item in texts]
    parts = []
    with stage("reading Pauli strings", len(texts)) as progress:
        for item in texts:
            parts.append(_split(item, dialect))
            progress.advance()
    options = _with_q(parts, dialect, options)
    n, start = _sites(lines, parts, claims, dialect, options)
    field = options.field
    require_size(field, n, len(parts))
    _note_doubts(texts, parts, dialect, options)

    evaluator = Evaluator(field, options.shift == "up", options.numbering)
    vectors: Vectors = np.zeros((len(parts), 2 * field.m * n), np.int64)
    phases = np.zeros(len(parts), np.int64)
    with stage("reading elements", len(parts)) as progress:
        for row, (line, part) in enumerate(zip(lines, parts, strict=True)):
            with prefixed(f"line {line}"):
                vectors[row], phases[row] = evaluator.evaluate(part, n, start)
                # Only qubits have a factor i. Their phase must be ± the natural one, for g² = 1.
                has_factor_i = part.quarters % 2 == 1
                if has_factor_i and (phases[row] - natural_phases(2, vectors[row])) % 2:
                    raise InputError(
                        "with its factor i the operator squares to -1, and fixes no state"
                    )
            progress.advance()
    written = np.array([part.turns for part in parts], np.int64)
    return Strings(vectors, phases, written, lines, options, claims)
