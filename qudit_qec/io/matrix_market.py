"""Matrix Market files, with the extensions of QDistRnd (MTXE)."""

import re

import numpy as np

from qudit_qec.algebra.field import Field
from qudit_qec.algebra.notation import (
    format_polynomial,
    parse_integer,
    parse_polynomial,
    to_ascii_math,
)
from qudit_qec.errors import InputError
from qudit_qec.io.reading import Options, Table, prefixed, require_shape
from qudit_qec.io.remarks import settings_of
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.names import shown

BANNER = re.compile(r"^[\s\"]*%%?\s*MatrixMarket\b(.*)", re.IGNORECASE | re.MULTILINE)

_FIELD = re.compile(
    r"%+\s*Field\s*[:=]?\s*GF\(\s*(\d{1,7})\s*(?:\^\s*(\d{1,2})\s*)?\)", re.IGNORECASE
)
_MODULUS = re.compile(r"PrimitiveP\(x\)\s*:\s*(.*?)\s*(?:Format\s*:|$)", re.IGNORECASE)
_FORMAT = re.compile(r"\bFormat\s*:\s*(\w+)", re.IGNORECASE)
_VALUES = {"integer": 1, "unsigned-integer": 1, "real": 1, "complex": 2, "pattern": 0}


def _comment(line: str, options: Options, spelling: str) -> tuple[Options, str]:
    size, said = _FIELD.match(line), settings_of(line.strip("%# "))
    said = {key: value for key, value in said.items() if key not in ("n", "q")}
    if not size and re.match(r"%+\s*Field\s*:", line, re.IGNORECASE):
        raise InputError(f"cannot read the field in {shown(line)}: write % Field: GF(q)")
    if size:
        options = options.told_field(int(size[1]) ** int(size[2] or 1))
    if size or re.match(r"%+\s*(PrimitiveP\(x\)\s*:|Format\s*:\s*\w+Int\b)", line, re.IGNORECASE):
        if modulus := _MODULUS.search(line):
            said["modulus"] = format_polynomial(parse_polynomial(modulus[1], options.field.p))
        if named := _FORMAT.search(line):
            spelling = named[1].lower()
            if spelling not in ("additiveint", "powerint", "vectorint"):
                raise InputError(
                    f"the format {shown(named[1])} is none of AdditiveInt, PowerInt, VectorInt"
                )
    return options.told(**said), spelling


def _element(value: int, spelling: str, field: Field, numbering: IntArray | None, root: int) -> int:
    if spelling == "additiveint":
        return value % field.p
    if spelling == "powerint" and value >= -1:
        return int(field.pow(root, value % (field.q - 1))) * (value >= 0)
    if spelling == "vectorint" and 0 <= value < field.q:
        return value if numbering is None else int(numbering[value])
    rule = "an exponent from 0 up, or -1 for zero" if spelling == "powerint" else f"below {field.q}"
    raise InputError(f"{value} is not an element of {field} in this format: it must be {rule}")


def _integers(line: str, count: int) -> list[int]:
    words = re.split(r"[\s,;]+", line.replace('"', "").strip(" \t,;"))
    numbers = [number for number in map(parse_integer, words) if number is not None]
    if len(numbers) != count or len(words) != count:
        raise InputError(f"{count} whole numbers are needed here, not {shown(line)}")
    return numbers


def read_matrix_market(text: str, options: Options) -> Table:
    """The matrix of a file; that of a ``complex`` one as (a|b)."""
    banner = BANNER.search(text)
    assert banner is not None
    kind = re.findall(r"[a-z-]+", banner[1].lower())
    dense, values = kind[1:2] == ["array"], _VALUES.get(kind[2] if len(kind) > 2 else "", -1)
    if (
        len(kind) != 4
        or not (dense or kind[1] == "coordinate")
        or values < dense
        or kind[3] not in ("general", "symmetric")
    ):
        raise InputError(
            f"cannot read a Matrix Market file of the kind {shown(' '.join(kind))}: it must be "
            "'matrix coordinate integer general', or complex"
        )
    body, spelling, first = [], "", text.count("\n", 0, banner.end()) + 1
    for number, raw in enumerate(text[banner.end() :].split("\n"), first):
        line = to_ascii_math(raw).strip(' \t,;"')
        if line.startswith(("%", "#")):
            with prefixed(f"line {number}"):
                options, spelling = _comment(line, options, spelling)
        elif line:
            body.append((number, re.split("[%#]", line)[0]))
            if len(body) == 1:
                with prefixed(f"line {number}"):
                    height, width, *declared = _integers(body[0][1], 3 - dense)
                    require_shape(height, width * max(values, 1))
    if not body or min(height, width) < 1:
        raise InputError("no generators found")
    if options.q is None:
        options = options.told_field(4 if options.squared else 2)
        options.note(f"it names no field, so it was read over {options.field}; --q sets another")
    field, numbering = options.field, options.numbering
    if not spelling and field.m > 1 and values and not re.search(r"(?i)%\s*Field\W+GF", text):
        options.note(
            "its values were read as exponents, with -1 for zero, as in QDistRnd; for plain "
            "elements add the line '% Format: VectorInt'"
        )
    spelling = spelling or ("additiveint" if field.m == 1 or not values else "powerint")
    root = field.root if numbering is None or field.m == 1 else int(numbering[field.p])
    if options.modulus and field.m == 1:
        constant, lead = parse_polynomial(options.modulus, field.p)
        root = int(field.div(field.neg(constant), lead))
    mirrored = kind[3] == "symmetric"
    if mirrored and height != width:
        raise InputError(f"a symmetric matrix cannot be {height} × {width}")
    expected = (
        declared[0] if declared else height * (width + 1) // 2 if mirrored else height * width
    )
    places = ([i + 1, j + 1] for j in range(width) for i in range(j * mirrored, height))
    if len(body) - 1 != expected:
        message = f"it declares {expected} entries and has {len(body) - 1}"
        if dense:
            raise InputError(message)
        options.note(f"{message}; those that it has were read")
    entries, lines = np.zeros((height, max(values, 1), width), np.int64), [0] * height
    seen: dict[tuple[int, int], int] = {}
    for number, line in body[1:]:
        with prefixed(f"line {number}"):
            place = next(places) if dense else []
            i, j, *given = place + _integers(line, values + 2 * (not dense))
            if not (1 <= i <= height and 1 <= j <= width):
                raise InputError(
                    f"entry ({i}, {j}) is outside the {height} × {width} matrix, counted from 1"
                )
            if seen.setdefault((i, j), number) != number:
                raise InputError(f"entry ({i}, {j}) was given on line {seen[i, j]} already")
            entries[i - 1, :, j - 1] = [
                _element(v, spelling, field, numbering, root) for v in given
            ] or 1
            if mirrored:
                entries[j - 1, :, i - 1] = entries[i - 1, :, j - 1]
            lines[i - 1] = lines[i - 1] or number
    return Table(entries.reshape(height, -1), options, lines, paired=values == 2)


def write_matrix_market(field: Field, rows: IntArray, comments: list[str]) -> str:
    """A ``complex`` file of the rows (a|b), in QDistRnd's default spelling for the field."""
    a, b = np.hsplit(rows, 2)
    heading = f"% Field: GF({field.q})"
    if field.m > 1:
        modulus = format_polynomial(field.modulus)
        heading = f"% Field: GF({field.p}^{field.m}) PrimitiveP(x): {modulus} Format: PowerInt"
    spelled = np.arange(field.q) if field.m == 1 else np.append(-1, field.tables.log[1:])
    entries = [
        f"{i + 1} {j + 1} {spelled[a[i, j]]} {spelled[b[i, j]]}" for i, j in np.argwhere(a | b)
    ]
    head = [
        "%%MatrixMarket matrix coordinate complex general",
        heading,
        *(f"% {c}" for c in comments),
    ]
    return "\n".join([*head, f"{len(a)} {a.shape[1]} {len(entries)}", *entries, ""])
