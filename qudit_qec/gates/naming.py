"""Recognizing a unitary on some logical sites, up to a phase."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from qudit_qec.gates.standard import ARITY, QUBIT_NAMES, gate_matrix, has_gate
from qudit_qec.pauli.phases import unit_roots
from qudit_qec.pauli.sites import Levels, SiteSpace
from qudit_qec.runtime.arguments import ComplexArray

#: How far an entry may be from that of the named gate.
_TOLERANCE = 1e-8
#: The largest matrix that is compared with powers of standard gates, or tried as a Clifford.
_LARGEST_SEARCHED = 256


class Named(NamedTuple):
    """A matrix is ``phase`` times the gate of this ``name``."""

    name: str
    #: None for a Clifford that is named by what it does to the Paulis.
    phase: complex | None


def name_of(matrix: ComplexArray, space: SiteSpace) -> Named | None:
    """A Pauli, or else a power of a standard gate, or else any Clifford. The sites are equal."""
    if not space.dims:
        return Named("I", complex(matrix[0, 0]))
    found = _as_pauli(matrix, space)
    if found is not None or len(matrix) > _LARGEST_SEARCHED:
        return found
    for name, candidate in _standard_gates(space):
        phase = _phase_between(matrix, candidate)
        if phase is not None:
            return Named(name, phase)
    return _as_clifford(matrix, space)


def _phase_between(matrix: ComplexArray, gate: ComplexArray) -> complex | None:
    phase = complex(np.vdot(gate, matrix)) / len(gate)
    return phase if np.abs(matrix - phase * gate).max() <= _TOLERANCE else None


def _tensor(matrices: list[ComplexArray]) -> ComplexArray:
    product = matrices[0]
    for matrix in matrices[1:]:
        product = np.asarray(np.kron(product, matrix), np.complex128)
    return product


def _pauli(levels: Levels, a: list[int], b: list[int]) -> ComplexArray:
    return _tensor(list(map(levels.pauli, a, b)))


def _as_pauli(matrix: ComplexArray, space: SiteSpace) -> Named | None:
    """X(a)Z(b) takes |0⟩ to |−a⟩, and the phases along each site give its b."""
    levels = space.levels(0)
    q = levels.size
    rows = np.abs(matrix).argmax(axis=0)
    values = matrix[rows, np.arange(len(matrix))]
    a = [int(levels.minus[0, digit]) for digit in np.unravel_index(rows[0], space.dims)]
    b = []
    for site in range(len(a)):
        along = values[np.arange(q) * q ** (len(a) - 1 - site)]
        b.append(int(np.abs(levels.characters.conj() @ along).argmax()))
    phase = _phase_between(matrix, _pauli(levels, a, b))
    if phase is None:
        return None
    words = list(map(levels.word, a, b))
    if q == 2:  # XZ = −iY
        phase *= (-1j) ** words.count("XZ")
        words = [word.replace("XZ", "Y") for word in words]
    return Named(" ".join(words), phase)


def _powers(name: str, gate: ComplexArray) -> Iterator[tuple[str, ComplexArray]]:
    """The gate and its inverse, and then its other powers."""
    yield name, gate
    yield f"{name}†", gate.conj().T
    power = gate @ gate
    exponent = 2
    while _phase_between(power, np.eye(len(gate), dtype=np.complex128)) is None:
        yield f"{name}^{exponent}", power
        power = power @ gate
        exponent += 1


def _standard_gates(space: SiteSpace) -> Iterator[tuple[str, ComplexArray]]:
    """Those on all sites, and one-site gates that are the same on each. Plain names come first."""
    levels = space.levels(0)
    count = len(space.dims)
    found = []
    for name, arity in ARITY.items():
        if arity not in (1, count) or not has_gate(name, levels):
            continue
        shown = QUBIT_NAMES.get(name, name) if levels.size == 2 else name
        for rank, (power, gate) in enumerate(_powers(shown, gate_matrix(name, levels))):
            if arity == 1:
                found.append((rank, " ⊗ ".join([power] * count), _tensor([gate] * count)))
            else:
                found.append((rank, power, gate))
            if name == "SUM":
                swap = gate_matrix("SWAP", levels)
                found.append((rank, f"{power}, from the second to the first", swap @ gate @ swap))
    for _, name, gate in sorted(found, key=lambda entry: entry[0]):
        yield name, gate


def _as_clifford(matrix: ComplexArray, space: SiteSpace) -> Named | None:
    """By the images of X and Z on each site, and over GF(p^m) of each element of a basis."""
    levels = space.levels(0)
    count = len(space.dims)
    elements = [1] if levels.field is None else levels.field.basis[::-1].tolist()
    images = []
    for site in range(count):
        for pair in [(e, 0) for e in elements] + [(0, e) for e in elements]:
            a, b = [0] * count, [0] * count
            a[site], b[site] = pair
            image = _as_pauli(matrix @ _pauli(levels, a, b) @ matrix.conj().T, space)
            if image is None or image.phase is None:
                return None
            source = " ".join(map(levels.word, a, b))
            images.append(f"{source} → {_sign(image.phase, levels.order)}{image.name}")
    return Named(f"the Clifford {', '.join(images)}", None)


def _sign(phase: complex, order: int) -> str:
    """A phase in front of a Pauli: ±1, or a power of λ, or for even d of its square root."""
    halves = int(np.abs(unit_roots(2 * order) - phase).argmin())
    if halves in (0, order):
        return "-" if halves else ""
    if halves % 2:
        return f"λ^({halves}/2) "
    return "λ " if halves == 2 else f"λ^{halves // 2} "
