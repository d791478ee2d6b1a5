"""Non-Pauli errors on a few sites of a large code, exactly.

An operator is a sum of Paulis. Measurement keeps the terms of one syndrome. Terms that differ
by a stabilizer act alike on the code space up to a known phase, so their amplitudes add.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qudit_qec.algebra.field import plain
from qudit_qec.algebra.linear import rref
from qudit_qec.algebra.symplectic import halves
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.errors import LimitError
from qudit_qec.noise.channel import groups_of, kraus_count
from qudit_qec.noise.model import NoiseModel
from qudit_qec.pauli.phases import phase_order, phase_unit, unit_roots
from qudit_qec.pauli.symbols import all_words, to_symbols, to_vectors
from qudit_qec.rounds.tracking import syndromes_of, undone
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import BoolArray, ComplexArray, IntArray
from qudit_qec.states.dense import apply_matrix


@dataclass(frozen=True)
class Outcome:
    """Probabilities after correction, for half of a maximally entangled pair."""

    fidelity: float
    in_code_space: float
    declared: float


def require_terms(q: int, sites: int, operators: int = 1) -> None:
    """Refuse an expansion past the limits."""
    if (
        q ** (2 * sites) > budgets.EXPANSION_TERMS
        or operators * q ** (2 * sites) > budgets.EXPANSION_COEFFICIENTS
    ):
        raise LimitError(
            f"the error expands into {q}^{2 * sites} Paulis for each Kraus operator, past the "
            f"limit of {budgets.EXPANSION_TERMS:,} terms and "
            f"{budgets.EXPANSION_COEFFICIENTS:,} in all: use fewer sites"
        )


def joint_kraus(model: NoiseModel) -> ComplexArray:
    """The Kraus operators of all channels together, on the sites that they touch."""
    sites, q = model.sites, model.q
    require_terms(q, len(sites))
    counts = (kraus_count(c, q) ** len(groups_of(c, model.n, q)) for c in model.channels)
    require_terms(q, len(sites), math.prod(counts))
    size = q ** len(sites)
    joint = np.eye(size, dtype=np.complex128)[None]
    for part in model.channels:
        operators = part.kraus(q)
        for group in groups_of(part, model.n, q):
            dims, axes = (len(joint), *[q] * len(sites), size), [1 + sites.index(s) for s in group]
            products = [apply_matrix(joint.reshape(-1), dims, tuple(axes), k) for k in operators]
            joint = np.array(products).reshape(-1, size, size)
    return joint


def pauli_coefficients(p: int, registers: int, operators: ComplexArray) -> ComplexArray:
    """c with operator = Σ c[(a|b)] X(a)Z(b), one row for each operator."""
    size, words = p**registers, all_words(p, registers)
    rows = np.zeros((size, size), np.int64)  # entry (a, j) is the index of j − a
    for digit in words.T:
        rows = rows * p + (digit - digit[:, None]) % p
    diagonals = operators[:, rows, np.arange(size)].reshape(-1, *[p] * registers)
    spectrum = np.fft.fftn(diagonals, axes=range(1, 1 + registers))
    return np.asarray(spectrum / size).reshape(len(operators), -1)


def _spread(code: StabilizerCode, sites: tuple[int, ...], local: IntArray) -> IntArray:
    """Vectors on the sites, as symbols on the whole code."""
    symbols = np.zeros((len(local), code.n), np.int64)
    symbols[:, list(sites)] = to_symbols(code.tableau.field, local)
    return symbols


def _classes(
    code: StabilizerCode, sites: tuple[int, ...], terms: IntArray
) -> tuple[IntArray, IntArray, ComplexArray]:
    """One term from each coset of the stabilizer; each term's coset, and its phase there."""
    field, p = code.tableau.field, code.p
    units = to_vectors(field, _spread(code, sites, np.eye(terms.shape[1], dtype=np.int64)))
    images = code.tableau.form.remainders(units)
    images = images[:, rref(field.prime, images)[1]]
    keys = field.prime.matmul(terms, images) @ p ** np.arange(images.shape[1])
    _, first, coset = np.unique(keys, return_index=True, return_inverse=True)
    leaders = terms[first]
    # With term = leader + σ: X Z(term) = λ^(σ_a · leader_b) X Z(leader) · X Z(σ).
    offsets = (terms - leaders[coset]) % p
    local = terms[keys == 0]
    known = np.zeros(len(terms), np.int64)
    known[keys == 0] = code.tableau.stabilizer_phases(field.prime.matmul(local, units))
    index = offsets @ p ** np.arange(terms.shape[1] - 1, -1, -1)
    crossing = (halves(offsets)[0] * halves(leaders)[1][coset]).sum(axis=1)
    phases = (phase_unit(p) * crossing - known[index]) % phase_order(p)
    return leaders, plain(coset), unit_roots(phase_order(p))[phases]


def expansion_outcome(
    decoder: BatchDecoder, operators: ComplexArray, sites: tuple[int, ...], erased: BoolArray
) -> Outcome:
    """The exact outcome of a round with these Kraus operators, summed over all syndromes."""
    code = decoder.code
    require_terms(code.q, len(sites), len(operators))
    registers = code.tableau.field.m * len(sites)
    leaders, coset, phases = _classes(code, sites, all_words(code.p, 2 * registers))
    weights = np.zeros(len(leaders))
    for terms in pauli_coefficients(code.p, registers, operators) * phases:
        weights += np.bincount(coset, terms.real) ** 2 + np.bincount(coset, terms.imag) ** 2
    totals = np.zeros(3)
    present = np.flatnonzero(weights > 1e-30)
    for part in np.array_split(present, 1 + len(present) * code.n // (1 << 20)):
        errors = _spread(code, sites, leaders[part])
        syndromes = syndromes_of(code, errors)
        found, solved = decoder.decode_many(syndromes.copy(), erased)
        back = (syndromes_of(code, found) == syndromes).all(axis=1)
        totals += np.array([undone(code, errors, found), back, ~solved]) @ weights[part]
    return Outcome(*np.minimum(totals, 1.0).tolist())
