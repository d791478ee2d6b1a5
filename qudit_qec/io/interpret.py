"""From rows to a code, where a file may leave the span and the column order open."""

import numpy as np

from qudit_qec.codes.generators import require_size
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.errors import InputError, RowError
from qudit_qec.io.reading import COLUMN_ORDERS, Options, Table, with_lines
from qudit_qec.pauli.pauli import reverse_shifts
from qudit_qec.pauli.symbols import rows_to_vectors
from qudit_qec.runtime.arguments import IntArray

Heading = tuple[int, int] | None


def _spanned(
    vectors: IntArray, phases: IntArray | None, options: Options, heading: Heading
) -> tuple[StabilizerCode, str]:
    """The code, and a note if the span had to be chosen.

    Rows over GF(q) are spanned over GF(q), as everywhere in the package, unless those
    multiples do not commute, or the heading's k is that of the rows alone.
    """
    field = options.field
    code = StabilizerCode._from_vectors(field, vectors, phases, options.span or "prime")
    if options.span or field.m == 1:
        return code, ""
    additive = f"the rows were spanned over GF({field.p}), as an additive code"
    try:
        linear = StabilizerCode._from_vectors(field, vectors, phases, "field")
    except RowError:
        return code, f"{additive}: their span over {field} does not commute"
    if linear.k == code.k:
        return code, ""
    if heading == (code.n, code.k):
        return code, f"{additive}: that gives the k of the heading"
    return linear, f"the rows were spanned over {field}; --span prime would give k = {code.k}"


def _checked(code: StabilizerCode, note: str, options: Options, heading: Heading) -> StabilizerCode:
    if note:
        options.note(note)
    if heading and heading != (code.n, code.k):
        options.note(
            f"its heading says [[{heading[0]},{heading[1]}]], but the rows give {code.parameters}"
        )
    return code


def code_of_vectors(
    vectors: IntArray, phases: IntArray, lines: list[int], options: Options, heading: Heading
) -> StabilizerCode:
    """The code of Pauli strings."""
    with with_lines(lines):
        return _checked(*_spanned(vectors, phases, options, heading), options, heading)


def code_of_table(table: Table) -> StabilizerCode:
    """The code of a matrix with 2n columns, in the one order that is given or that commutes."""
    options, entries, field = table.options, table.entries, table.options.field
    if entries.shape[1] % 2:
        raise InputError(
            f"rows (a|b) need 2n entries, but these have {entries.shape[1]}. One half of a CSS "
            "code is read by css:q=Q,hx=FILE,hz=FILE, a Hermitian matrix by hermitian:q=Q,file=FILE"
        )
    require_size(field, entries.shape[1] // 2, len(entries))
    orders = ["blocks"] if table.paired else [options.columns] if options.columns else COLUMN_ORDERS
    readings, refusals = {}, []
    for order in orders:
        rows = entries if order == "blocks" else np.hstack([entries[:, ::2], entries[:, 1::2]])
        vectors = rows_to_vectors(field, rows)
        vectors = reverse_shifts(field.p, vectors) if options.shift == "up" else vectors
        try:
            with with_lines(table.lines):
                readings[order] = _spanned(vectors, None, options, table.heading)
        except RowError as error:
            refusals.append(error)
    if not readings:
        also = " (nor do the rows commute with interleaved columns)" * (len(refusals) > 1)
        raise RowError(f"{refusals[0]}{also}", refusals[0].rows)
    (order, (code, note)), *others = readings.items()
    if others and not code.same_space(others[0][1][0]):
        raise InputError(
            "the rows commute both as blocks (a|b) and interleaved (a1 b1 a2 b2 …), and give "
            "different codes: pass --columns blocks or --columns interleaved"
        )
    if refusals:
        words = "blocks (a|b)" if order == "blocks" else "interleaved (a1 b1 a2 b2 …)"
        options.note(f"the columns were read as {words}, the only order in which the rows commute")
    return _checked(code, note, options, table.heading)
