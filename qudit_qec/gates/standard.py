"""The gates that have names, on sites over GF(q) or over Z_d."""

from __future__ import annotations

import math
import re

import numpy as np

from qudit_qec.errors import InputError
from qudit_qec.pauli.phases import unit_roots
from qudit_qec.pauli.sites import Levels
from qudit_qec.runtime.arguments import ComplexArray
from qudit_qec.states.amplitudes import require_amplitudes

#: The sites on which each acts.
ARITY = {"F": 1, "S": 1, "T": 1, "SUM": 2, "CZ": 2, "SWAP": 2, "CCZ": 3}
#: What qubit packages call some of them.
QUBIT_NAMES = {"F": "H", "SUM": "CNOT"}
_ALIASES = {"H": "F", "CNOT": "SUM", "CX": "SUM"}
#: A name with its power: ``T``, ``T†``, ``Tdg`` or ``S^-1``.
_NAME = re.compile(
    r"\s*(?P<name>[A-Z]+?)\s*(?:(?P<dagger>\^?†|_?DAG(?:GER)?|DG)|\^\{?(?P<power>-?\d{1,6})\}?)?\s*"
)


def has_gate(name: str, levels: Levels) -> bool:
    """S and T are for a prime number of levels."""
    return name not in ("S", "T") or (levels.is_cyclic and levels.field is not None)


def gate_matrix(name: str, levels: Levels) -> ComplexArray:
    """The gate, with the control as its most significant site."""
    q = levels.size
    require_amplitudes(4 * q ** (2 * ARITY[name]), f"the gate {name} on sites of {q} levels")
    j = np.arange(q)
    if name == "F":
        return levels.characters / math.sqrt(q)
    if name == "S":
        return np.diag([1, 1j] if q == 2 else unit_roots(q)[j * (j - 1) // 2 % q])
    if name == "T":
        order = {2: 8, 3: 9}.get(q, q)  # there, cubes modulo q would give only Z
        return np.diag(unit_roots(order)[j**3 % order])
    if name == "CZ":
        return np.diag(levels.characters.ravel())
    if name == "CCZ":
        products = np.outer(j, j) % q if levels.field is None else levels.field.mul(j[:, None], j)
        return np.diag(levels.characters[products].ravel())
    # The row of |j, k⟩ has its 1 in the column of |j, k − j⟩, or of |k, j⟩.
    sources = j[:, None] * q + levels.minus.T if name == "SUM" else j * q + j[:, None]
    moved: ComplexArray = np.eye(q * q, dtype=np.complex128)[sources.ravel()]
    return moved


def named_gate(text: str, levels: Levels) -> ComplexArray | None:
    """The gate of a name, or None if it is no name."""
    found = _NAME.fullmatch(text.upper())
    name = "" if found is None else _ALIASES.get(found["name"], found["name"])
    if found is None or name not in ARITY:
        return None
    if not has_gate(name, levels):
        raise InputError(f"{name} is defined for a prime number of levels: give its matrix")
    power = -1 if found["dagger"] else int(found["power"] or 1)
    matrix = gate_matrix(name, levels)
    return np.linalg.matrix_power(matrix if power >= 0 else matrix.conj().T, abs(power))
