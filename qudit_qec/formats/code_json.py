"""The package's own format, which keeps the field, the signs and the classical structure."""

from __future__ import annotations

import json
from typing import TypeVar

import numpy as np

from qudit_qec.algebra.elements import as_elements
from qudit_qec.algebra.extension import extension
from qudit_qec.algebra.field import GF, Field, plain
from qudit_qec.algebra.notation import format_polynomial
from qudit_qec.classical.alternant import AlternantCode
from qudit_qec.classical.cyclic import CyclicCode
from qudit_qec.classical.linear import NO_SITE, LinearCode, PowerSums
from qudit_qec.classical.punctured import PuncturedCode
from qudit_qec.codes.css import CSSCode
from qudit_qec.codes.generators import require_size
from qudit_qec.codes.hermitian import HermitianCode
from qudit_qec.codes.maps import NormalBasisMap, OmegaMap, SymplecticMap
from qudit_qec.codes.stabilizer import StabilizerCode, code_of_vectors, named, with_phases
from qudit_qec.errors import InputError
from qudit_qec.formats.options import Options
from qudit_qec.formats.reading import require_shape
from qudit_qec.pauli.phases import phase_order
from qudit_qec.pauli.symbols import rows_to_vectors, vectors_to_rows
from qudit_qec.runtime.arguments import IntArray, choice, site_tuple, whole

#: The values of "format" and "version" in a document. docs/files.md lists its other keys.
FORMAT = "qudit_qec.code"
VERSION = 1

_T = TypeVar("_T")

_TYPE_NAMES = {int: "a whole number", str: "a string", list: "a list", dict: "an object"}


def _classical_data(code: LinearCode) -> dict[str, object]:
    """What `_classical` needs to build the code again."""
    if isinstance(code, PuncturedCode):
        return {"kind": "punctured", "sites": code.sites, "parent": _classical_data(code.parent)}
    if isinstance(code, CyclicCode):
        return {"kind": "cyclic", "n": code.n, "zeros": code.zeros, "order": code.order}
    if isinstance(code, AlternantCode):
        sums = code.sums
        roots = sums.extension
        return {
            "kind": "alternant",
            "n": code.n,
            "degree": roots.degree,
            "count": sums.count,
            "infinity": [sums.infinity] if sums.infinity != NO_SITE else [],
            "locators": roots.coordinates(sums.locators).tolist(),
            "multipliers": roots.coordinates(sums.multipliers).tolist(),
        }
    return {"kind": "linear", "n": code.n, "checks": code.checks.matrix.tolist()}


def _map_data(mapping: SymplecticMap) -> dict[str, object]:
    if isinstance(mapping, NormalBasisMap):
        return {
            "theta": mapping.tables.element,
            "D": mapping.D.tolist(),
            "alpha": mapping.tables.multipliers.tolist(),
        }
    return {"omega": mapping.tables.element}


def _structure_data(code: StabilizerCode) -> dict[str, object] | None:
    """The classical codes behind a code, from which its algebraic decoders come."""
    if isinstance(code, CSSCode):
        return {"kind": "css", "x": _classical_data(code.x_code), "z": _classical_data(code.z_code)}
    if isinstance(code, HermitianCode):
        return {
            "kind": "hermitian",
            "map": _map_data(code.mapping),
            "classical": _classical_data(code.classical),
        }
    return None


def write_json(code: StabilizerCode) -> str:
    """The document, with one generator on each line."""
    tableau = code.tableau
    head = {
        "format": FORMAT,
        "version": VERSION,
        "name": code.name,
        "q": code.q,
        "n": code.n,
        "modulus": format_polynomial(tableau.field.modulus),
    }
    generators = []
    rows = vectors_to_rows(tableau.field, tableau.rows)
    for row, phase in zip(rows.tolist(), tableau.phases.tolist(), strict=True):
        generator = {"a": row[: code.n], "b": row[code.n :], "phase": phase}
        generators.append(f"\n    {json.dumps(generator)}")
    members = [f'  "{key}": {json.dumps(value)}' for key, value in head.items()]
    members.append(f'  "generators": [{",".join(generators)}\n  ]')
    members.append(f'  "structure": {json.dumps(_structure_data(code))}')
    return "{\n" + ",\n".join(members) + "\n}\n"


def _get(data: object, key: str, kind: type[_T]) -> _T:
    """The value of a key, which must be of that kind. JSON's true is no whole number."""
    value = data.get(key) if isinstance(data, dict) else None
    if not isinstance(value, kind) or isinstance(value, bool):
        raise InputError(f'"{key}" is missing, or is not {_TYPE_NAMES[kind]}')
    return value


def _matrix(field: Field, rows: list[list[int]], columns: int, key: str) -> IntArray:
    """The rows that stood under a key, after checking their elements and their lengths."""
    require_shape(len(rows), columns)
    if not rows:
        return np.zeros((0, columns), np.int64)
    found = as_elements(field, rows, f'"{key}"')
    if found.shape != (len(rows), columns):
        raise InputError(f'each row of "{key}" must have {columns} entries')
    return found


def _alternant(data: dict[str, object], field: Field, n: int) -> AlternantCode:
    """Each locator and multiplier is stored as ``degree`` coordinates over the field."""
    degree = whole(_get(data, "degree", int), "degree", 1)
    count = _get(data, "count", int)
    locators = _matrix(field, _get(data, "locators", list), degree, "locators")
    multipliers = _matrix(field, _get(data, "multipliers", list), degree, "multipliers")
    if len(locators) != n or len(multipliers) != n:
        raise InputError(f"an alternant code of length {n} needs {n} locators and multipliers")
    roots = extension(field.q, degree)
    at_infinity = site_tuple(_get(data, "infinity", list), n)
    sums = PowerSums(
        roots,
        roots.from_coordinates(locators),
        roots.from_coordinates(multipliers),
        whole(count, "count", 0, n),
        infinity=at_infinity[0] if at_infinity else NO_SITE,
    )
    return AlternantCode(sums)


def _classical(data: dict[str, object], field: Field, is_parent: bool = False) -> LinearCode:
    """A classical code. The parent of a punctured code is never punctured itself."""
    kinds = ["linear", "cyclic", "alternant"]
    if not is_parent:
        kinds.append("punctured")
    kind = choice(_get(data, "kind", str), "the kind of a classical code", kinds)
    if kind == "punctured":
        parent = _classical(_get(data, "parent", dict), field, is_parent=True)
        return PuncturedCode(parent, _get(data, "sites", list))
    n = whole(_get(data, "n", int), "n", 1)
    if kind == "cyclic":
        return CyclicCode(field.q, n, _get(data, "zeros", list), order=_get(data, "order", int))
    if kind == "linear":
        return LinearCode(_matrix(field, _get(data, "checks", list), n, "checks"), field.q)
    return _alternant(data, field, n)


def _map(data: dict[str, object], q: int) -> SymplecticMap:
    if "omega" in data:
        return OmegaMap(q, _get(data, "omega", int))
    return NormalBasisMap(
        q, theta=_get(data, "theta", int), D=_get(data, "D", list), alpha=_get(data, "alpha", list)
    )


def _structured(data: dict[str, object], field: Field) -> StabilizerCode:
    """The code that the value of "structure" gives."""
    kind = choice(_get(data, "kind", str), "the kind of structure", ("hermitian", "css"))
    if kind == "css":
        x_code = _classical(_get(data, "x", dict), field)
        z_code = _classical(_get(data, "z", dict), field)
        return CSSCode(x_code, z_code)
    mapping = _map(_get(data, "map", dict), field.q)
    classical = _classical(_get(data, "classical", dict), GF(field.q**2))
    return HermitianCode(classical, mapping)


def _code_of_generators(data: dict[str, object], options: Options) -> StabilizerCode:
    """The code that the value of "generators" gives."""
    field = options.field
    n = whole(_get(data, "n", int), "n", 1)
    generators = _get(data, "generators", list)
    require_size(field, n, len(generators))
    a = _matrix(field, [_get(generator, "a", list) for generator in generators], n, "a")
    b = _matrix(field, [_get(generator, "b", list) for generator in generators], n, "b")
    rows = np.hstack([a, b])
    numbering = options.numbering
    if numbering is not None:
        rows = numbering[rows]
    order = phase_order(field.p)
    phases = plain([_get(generator, "phase", int) % order for generator in generators])
    return code_of_vectors(field, rows_to_vectors(field, rows), phases)


def is_ours(data: dict[str, object]) -> bool:
    """Whether a document says that it has this format."""
    return data.get("format") == FORMAT


def read_json(data: dict[str, object], options: Options) -> StabilizerCode:
    """The code of a document. Its structure, if it has one, must give the same generators."""
    version = _get(data, "version", int)
    if version != VERSION:
        raise InputError(f"the file has format version {version}, not {VERSION}: upgrade qudit_qec")
    q = _get(data, "q", int)
    modulus = "".join(_get(data, "modulus", str).split())
    options = options.told(q=q, modulus=modulus)
    code = _code_of_generators(data, options)
    if data.get("structure") is not None:
        rebuilt = _structured(_get(data, "structure", dict), options.field)
        if not np.array_equal(rebuilt.tableau.rows, code.tableau.rows):
            raise InputError(
                'the generators are not those that "structure" gives: if they were edited, set '
                '"structure" to null'
            )
        code = with_phases(rebuilt, code.tableau.phases)
    name = "" if data.get("name") is None else _get(data, "name", str)
    return named(code, name)
