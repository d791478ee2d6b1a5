"""From rows to a code, where a file may leave the span and the column order open."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qudit_qec.algebra.symplectic import alternating_products, halves
from qudit_qec.codes.generators import require_size
from qudit_qec.codes.stabilizer import StabilizerCode, code_of_vectors
from qudit_qec.errors import InputError, RowError
from qudit_qec.formats.reading import COLUMN_ORDERS, Claims, Options, Strings, Table, with_lines
from qudit_qec.pauli.pauli import reverse_shifts
from qudit_qec.pauli.symbols import rows_to_vectors, to_symbols, to_vectors
from qudit_qec.runtime.arguments import IntArray

#: The rows that are tried first, since they nearly always show that something does not commute.
_FIRST_ROWS = 16


@dataclass(frozen=True)
class _Reading:
    """A code, the rows that gave it, and how they were spanned."""

    code: StabilizerCode
    vectors: IntArray
    span: str
    #: What to say if the span had to be chosen.
    note: str = ""


def _spanned(
    vectors: IntArray, phases: IntArray | None, options: Options, claims: Claims
) -> _Reading:
    """The code of the rows, spanned over GF(q) as everywhere in the package.

    It is over F_p if those multiples do not commute, or the heading's k is that of the rows alone.
    """
    field, span = options.field, options.span or "prime"
    code = code_of_vectors(field, vectors, phases, span)
    if options.span or field.m == 1:
        return _Reading(code, vectors, span)
    additive = f"the rows were spanned over GF({field.p}), as an additive code"
    try:
        linear = code_of_vectors(field, vectors, phases, "field")
    except RowError:
        return _Reading(
            code, vectors, span, f"{additive}: their span over {field} does not commute"
        )
    if linear.k == code.k:
        return _Reading(code, vectors, span)
    if claims.k == code.k and claims.n in (None, code.n):
        return _Reading(code, vectors, span, f"{additive}: that gives the k of the heading")
    note = f"the rows were spanned over {field}; --span prime would give k = {code.k}"
    return _Reading(linear, vectors, "field", note)


def may_depend_on_shift(p: int, vectors: IntArray, phases: IntArray) -> bool:
    """False where each row is its own inverse, or stays as it is, when X is reversed."""
    x, z = halves(vectors)
    return p > 2 and bool((x.any(axis=1) & (z.any(axis=1) | (phases != 0))).any())


def _depends_on_shift(reading: _Reading, strings: Strings | None) -> bool:
    """Whether the rows fix other states if their X raises."""
    code, p = reading.code, reading.code.p
    phases = np.zeros(len(reading.vectors), np.int64) if strings is None else strings.phases
    if not may_depend_on_shift(p, reading.vectors, phases):
        return False
    if alternating_products(
        p, reverse_shifts(p, reading.vectors[:_FIRST_ROWS]), code.tableau.rows
    ).any():
        return True
    # A phase that was written stays. One from bringing ZX into the order XZ changes its sign.
    raised = None if strings is None else (2 * strings.written_phases - phases) % p
    try:
        vectors = reverse_shifts(p, reading.vectors)
        return not code.same_space(
            code_of_vectors(code.tableau.field, vectors, raised, reading.span)
        )
    except RowError:
        return True


def _note_claims(code: StabilizerCode, claims: Claims, options: Options) -> None:
    if claims.n not in (None, code.n) or claims.k not in (None, code.k):
        given = [f"{key} = {v}" for key, v in (("n", claims.n), ("k", claims.k)) if v is not None]
        options.note(f"its heading says {', '.join(given)}, but the rows give {code.parameters}")
    elif claims.d is not None:
        found = code.distance_bounds()
        if claims.d > found.upper or (claims.d < found.lower and not claims.d_is_bound):
            sign = "≥" if claims.d_is_bound else "="
            options.note(f"its heading says d {sign} {claims.d}, but the rows give {found}")
    if code.k == 0 and claims.k is None:
        suspects = "some"
        if claims.apart_line:
            suspects = f"the rows from line {claims.apart_line} on stand apart, and"
        options.note(
            f"the rows leave k = 0, a single state: {suspects} may be logical operators. "
            "If it is meant, add the line '# k=0'"
        )
    if claims.cyclic_line:
        symbols = np.roll(to_symbols(code.tableau.field, code.tableau.rows), 1, axis=1)
        if not code.tableau.form.contains(to_vectors(code.tableau.field, symbols)).all():
            options.note(
                f"line {claims.cyclic_line} speaks of cyclic shifts, but those of the rows are "
                "not in the stabilizer: only the rows that are written were read"
            )


def _note_repeats(vectors: IntArray, lines: list[int], options: Options) -> None:
    """A row that comes twice is often a slip, or has blanks where the identity was meant."""
    seen: dict[bytes, int] = {}
    for row, vector in enumerate(vectors if lines else ()):
        first = seen.setdefault(vector.astype(np.int16).tobytes(), row)
        if first != row and vector.any():
            options.note(f"the row on line {lines[row]} is the same as one on line {lines[first]}")
            return


def _checked(reading: _Reading, source: Table | Strings) -> StabilizerCode:
    """The code, after saying what is doubtful about it."""
    options = source.options
    if reading.note:
        options.note(reading.note)
    _note_repeats(reading.vectors, source.lines, options)
    _note_claims(reading.code, source.claims, options)
    strings = source if isinstance(source, Strings) else None
    if options.shift is None and _depends_on_shift(reading, strings):
        options.note(
            "X was read as lowering, |j⟩ → |j − 1⟩, as in the paper. The code words differ if it "
            "raises, as in most textbooks: say which with --shift down|up (in Python, shift=)"
        )
    return reading.code


def code_of_strings(strings: Strings) -> StabilizerCode:
    """The code of Pauli strings."""
    with with_lines(strings.lines):
        reading = _spanned(strings.vectors, strings.phases, strings.options, strings.claims)
    return _checked(reading, strings)


def _vectors(entries: IntArray, order: str, options: Options) -> IntArray:
    rows = entries if order == "blocks" else np.hstack([entries[:, ::2], entries[:, 1::2]])
    vectors = rows_to_vectors(options.field, rows)
    return reverse_shifts(options.field.p, vectors) if options.shift == "up" else vectors


def _in_order(table: Table, order: str) -> _Reading:
    with with_lines(table.lines):
        vectors = _vectors(table.entries, order, table.options)
        return _spanned(vectors, None, table.options, table.claims)


def _in_the_order_that_commutes(table: Table) -> _Reading:
    options, readings = table.options, {}
    for order in COLUMN_ORDERS:
        first = _vectors(table.entries[:_FIRST_ROWS], order, options)
        if not alternating_products(options.field.p, first, first).any():
            try:
                readings[order] = _in_order(table, order)
            except RowError:
                continue
    if not readings:
        try:
            return _in_order(table, "blocks")
        except RowError as error:
            also = "(nor do the rows commute with interleaved columns)"
            raise RowError(f"{error} {also}", error.rows) from None
    if len(readings) == 1:
        words = "blocks (a|b)" if "blocks" in readings else "interleaved (a1 b1 a2 b2 …)"
        options.note(f"the columns were read as {words}, the only order in which the rows commute")
    elif not readings["blocks"].code.same_space(readings["interleaved"].code):
        raise InputError(
            "the rows commute both as blocks (a|b) and interleaved (a1 b1 a2 b2 …), and give "
            "different codes: pass --columns blocks or --columns interleaved"
        )
    return next(iter(readings.values()))


def code_of_table(table: Table) -> StabilizerCode:
    """The code of a matrix with 2n columns, in the one order that is given or that commutes."""
    height, width = table.entries.shape
    if width % 2:
        raise InputError(
            f"rows (a|b) need 2n entries, but these have {width}. One half of a CSS code is read "
            "by css:q=Q,hx=FILE,hz=FILE, a Hermitian matrix by hermitian:q=Q,file=FILE"
        )
    require_size(table.options.field, width // 2, height)
    order = "blocks" if table.paired else table.options.columns
    return _checked(_in_order(table, order) if order else _in_the_order_that_commutes(table), table)
