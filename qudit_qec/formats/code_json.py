"""The package's own format, which keeps the field, the signs and the classical structure."""

from __future__ import annotations

import json
from typing import Any

import numpy as np

from qudit_qec.algebra.elements import as_elements
from qudit_qec.algebra.extension import extension
from qudit_qec.algebra.field import GF, Field, plain
from qudit_qec.algebra.notation import format_polynomial
from qudit_qec.classical.alternant import AlternantCode
from qudit_qec.classical.cyclic import CyclicCode
from qudit_qec.classical.linear import LinearCode, PowerSums
from qudit_qec.classical.punctured import PuncturedCode
from qudit_qec.codes.css import CSSCode
from qudit_qec.codes.generators import require_size
from qudit_qec.codes.hermitian import HermitianCode
from qudit_qec.codes.maps import NormalBasisMap, OmegaMap, SymplecticMap
from qudit_qec.codes.stabilizer import StabilizerCode, code_of_vectors, named, with_phases
from qudit_qec.errors import InputError
from qudit_qec.formats.reading import Options, require_shape
from qudit_qec.pauli.phases import phase_order
from qudit_qec.pauli.symbols import rows_to_vectors, vectors_to_rows
from qudit_qec.runtime.arguments import IntArray, choice, site_tuple, whole

FORMAT, VERSION = "qudit_qec.code", 1

_TYPE_NAMES = {int: "a whole number", str: "a string", list: "a list", dict: "an object"}


def _classical_data(code: LinearCode) -> dict[str, Any]:
    if isinstance(code, PuncturedCode):
        return {"kind": "punctured", "sites": code.sites, "parent": _classical_data(code.parent)}
    if isinstance(code, CyclicCode):
        return {"kind": "cyclic", "n": code.n, "zeros": code.zeros, "order": code.order}
    if isinstance(code, AlternantCode):
        sums, roots = code.sums, code.sums.extension
        return {
            "kind": "alternant",
            "n": code.n,
            "degree": roots.degree,
            "count": sums.count,
            "infinity": [sums.infinity] * (sums.infinity >= 0),
            "locators": roots.coordinates(sums.locators).tolist(),
            "multipliers": roots.coordinates(sums.multipliers).tolist(),
        }
    return {"kind": "linear", "n": code.n, "checks": code.checks.matrix.tolist()}


def _structure_data(code: StabilizerCode) -> dict[str, Any] | None:
    if isinstance(code, CSSCode):
        return {"kind": "css", "x": _classical_data(code.x_code), "z": _classical_data(code.z_code)}
    if not isinstance(code, HermitianCode):
        return None
    used: Any = code.mapping
    if isinstance(used, OmegaMap):
        mapping: dict[str, Any] = {"omega": used.tables.element}
    else:
        mapping = {
            "theta": used.tables.element,
            "D": used.D.tolist(),
            "alpha": used.tables.multipliers.tolist(),
        }
    return {"kind": "hermitian", "map": mapping, "classical": _classical_data(code.classical)}


def write_json(code: StabilizerCode) -> str:
    """The document, with one generator on each line."""
    a, b = np.hsplit(vectors_to_rows(code.tableau.field, code.tableau.rows), 2)
    rows = zip(a.tolist(), b.tolist(), code.tableau.phases.tolist(), strict=True)
    generators = ",".join(f"\n    {json.dumps({'a': x, 'b': z, 'phase': s})}" for x, z, s in rows)
    head = {"format": FORMAT, "version": VERSION, "name": code.name, "q": code.q, "n": code.n}
    head["modulus"] = format_polynomial(code.tableau.field.modulus)
    lines = [f'  "{key}": {json.dumps(value)}' for key, value in head.items()]
    lines += [
        f'  "generators": [{generators}\n  ]',
        f'  "structure": {json.dumps(_structure_data(code))}',
    ]
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _get(data: Any, key: str, kind: type) -> Any:
    value = data.get(key) if isinstance(data, dict) else None
    if not isinstance(value, kind) or isinstance(value, bool):
        raise InputError(f'"{key}" is missing, or is not {_TYPE_NAMES[kind]}')
    return value


def _matrix(field: Field, rows: list[Any], columns: int, name: str) -> IntArray:
    require_shape(len(rows), columns)
    found = as_elements(field, rows, name) if rows else np.zeros((0, columns), np.int64)
    if found.shape != (len(rows), columns):
        raise InputError(f"each row of {name} must have {columns} entries")
    return found


def _classical(data: dict[str, Any], field: Field, nested: bool = False) -> LinearCode:
    kinds = ["linear", "cyclic", "alternant"] + ["punctured"] * (not nested)
    kind = choice(_get(data, "kind", str), "the kind of a classical code", kinds)
    if kind == "punctured":
        parent = _classical(_get(data, "parent", dict), field, nested=True)
        return PuncturedCode(parent, _get(data, "sites", list))
    n = whole(_get(data, "n", int), "n", 1)
    if kind == "cyclic":
        return CyclicCode(field.q, n, _get(data, "zeros", list), order=_get(data, "order", int))
    if kind == "linear":
        return LinearCode(_matrix(field, _get(data, "checks", list), n, '"checks"'), field.q)
    degree, count = whole(_get(data, "degree", int), "degree", 1), _get(data, "count", int)
    points = [
        _matrix(field, _get(data, k, list), degree, f'"{k}"') for k in ("locators", "multipliers")
    ]
    if any(len(rows) != n for rows in points):
        raise InputError(f"an alternant code of length {n} needs {n} locators and multipliers")
    roots, infinity = extension(field.q, degree), site_tuple(_get(data, "infinity", list), n)
    locators, multipliers = map(roots.from_coordinates, points)
    return AlternantCode(
        PowerSums(roots, locators, multipliers, whole(count, "count", 0, n), *infinity[:1])
    )


def _structured(data: dict[str, Any], field: Field) -> StabilizerCode:
    if choice(_get(data, "kind", str), "the kind of structure", ("hermitian", "css")) == "css":
        return CSSCode(*(_classical(_get(data, key, dict), field) for key in "xz"))
    used = _get(data, "map", dict)
    if "omega" in used:
        mapping: SymplecticMap = OmegaMap(field.q, _get(used, "omega", int))
    else:
        pieces = {"theta": _get(used, "theta", int)} | {
            k: _get(used, k, list) for k in ("D", "alpha")
        }
        mapping = NormalBasisMap(field.q, **pieces)
    return HermitianCode(_classical(_get(data, "classical", dict), GF(field.q**2)), mapping)


def _number(text: str) -> float:
    """``3.0`` is the whole number 3."""
    value = float(text)
    return int(value) if value.is_integer() else value


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise ValueError("a key comes twice in one object")
    return found


def parse_json(text: str) -> dict[str, Any]:
    """The object in a text that starts with a brace."""
    try:
        return dict(json.loads(text, object_pairs_hook=_without_repeats, parse_float=_number))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is no valid JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is no valid JSON: {error}") from None


def is_ours(data: dict[str, Any]) -> bool:
    """Whether a document says that it has this format."""
    return data.get("format") == FORMAT


def read_json(data: dict[str, Any], options: Options) -> StabilizerCode:
    """The code of a document."""
    if (version := _get(data, "version", int)) != VERSION:
        raise InputError(f"the file has format version {version}, not {VERSION}: upgrade qudit_qec")
    options = options.told(
        q=_get(data, "q", int), modulus="".join(_get(data, "modulus", str).split())
    )
    field, n, generators = (
        options.field,
        whole(_get(data, "n", int), "n", 1),
        _get(data, "generators", list),
    )
    require_size(field, n, len(generators))
    rows = np.hstack(
        [_matrix(field, [_get(g, k, list) for g in generators], n, f'"{k}"') for k in "ab"]
    )
    numbering = options.numbering
    vectors = rows_to_vectors(field, rows if numbering is None else numbering[rows])
    phases = plain([_get(g, "phase", int) % phase_order(field.p) for g in generators])
    code = code_of_vectors(field, vectors, phases)
    if data.get("structure") is not None:
        rebuilt = _structured(_get(data, "structure", dict), field)
        if not np.array_equal(rebuilt.tableau.rows, code.tableau.rows):
            raise InputError(
                'the generators are not those that "structure" gives: if they were edited, set '
                '"structure" to null'
            )
        code = with_phases(rebuilt, code.tableau.phases)
    return named(code, _get(data, "name", str) if data.get("name") is not None else "")
