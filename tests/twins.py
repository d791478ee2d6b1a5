"""Plain, slow twins of what the package computes, from galois and QuTiP alone."""

import itertools
from functools import cache

import galois
import numpy as np
import qutip

import qudit_qec as qq

FIELDS = (2, 3, 4, 5, 8, 9)
#: The sites of a random code, so that dense matrices stay small.
SITES = {2: 5, 3: 4, 4: 3, 5: 3, 8: 2, 9: 2}


@cache
def site_matrix(q, a, b):
    """X(a)Z(b) from its definition."""
    field = galois.GF(q)
    x, matrix = field.elements, np.zeros((q, q), complex)
    traces = np.array((field(b) * x).field_trace(), int)
    matrix[np.array(x - field(a), int), np.arange(q)] = np.exp(
        2j * np.pi * traces / field.characteristic
    )
    return matrix


def operator(pauli):
    p = galois.GF(pauli.q).characteristic
    factors = [
        qutip.Qobj(site_matrix(pauli.q, int(a), int(b)))
        for a, b in zip(pauli.a, pauli.b, strict=True)
    ]
    return qutip.tensor(factors) * (1j if p == 2 else np.exp(2j * np.pi / p)) ** pauli.phase


def eigenprojectors(generator, p):
    """The projector onto the eigenvalue λ^s, for each s."""
    powers = [operator(generator) ** t for t in range(p)]
    return [
        sum(g * np.exp(-2j * np.pi * s * t / p) for t, g in enumerate(powers)) / p for s in range(p)
    ]


def projector(code, syndrome):
    total = qutip.qeye([code.q] * code.n)
    for generator, s in zip(code.generators, syndrome, strict=True):
        total = total @ eigenprojectors(generator, code.p)[s]
    return total.full()


def branches(code, columns):
    """Every syndrome with the part of ``columns`` that has it, one generator at a time."""
    found = {(): columns}
    for generator in code.generators:
        parts = [part.to("csr").data_as() for part in eigenprojectors(generator, code.p)]
        found = {(*key, s): part @ v for key, v in found.items() for s, part in enumerate(parts)}
    return found


def random_code(q, rng, n=None, rank=None):
    """Random signs on Z_1, …, Z_rank after some random symplectic transvections."""
    field, n = galois.GF(q), n or SITES[q]
    p, size = field.characteristic, field.degree * n
    rank = rng.integers(1, size + 1) if rank is None else rank
    rows = np.eye(2 * size, dtype=int)[size + rng.permutation(size)[:rank]]
    for _ in range(rng.integers(0, 3 * size)):
        v = rng.integers(p, size=2 * size) * (rng.random(2 * size) < 0.6)
        rows = (rows + np.outer(rows[:, :size] @ v[size:] - rows[:, size:] @ v[:size], v)) % p
    phases = rng.integers(p, size=rank) * (2 if p == 2 else 1)
    paulis = [qq.Pauli.from_vector(row, q, phase=s) for row, s in zip(rows, phases, strict=True)]
    return qq.StabilizerCode.from_paulis(paulis, span="prime")


def enumerators(code):
    """The weight enumerators of C and C^⊥, by going through all of F_p^(2mn)."""
    rows, p = np.array([g.vector for g in code.generators]), code.p
    size = rows.shape[1] // 2

    def count(vectors):
        weights = vectors.reshape(len(vectors), 2, code.n, -1).any(axis=(1, 3)).sum(axis=1)
        return tuple(np.bincount(weights, minlength=code.n + 1).tolist())

    everything = np.indices([p] * 2 * size).reshape(2 * size, -1).T
    products = everything[:, :size] @ rows[:, size:].T - everything[:, size:] @ rows[:, :size].T
    inside = np.array(list(itertools.product(range(p), repeat=len(rows)))) @ rows % p
    return count(inside), count(everything[~(products % p).any(axis=1)])


def logical_channel(code, decoder, kraus):
    """Entry (a, b, i, j) of the corrected channel, from QuTiP's operators."""
    values, vectors = np.linalg.eigh(projector(code, [0] * len(code.generators)))
    basis, dims = vectors[:, values > 0.5], [code.q] * code.n
    recoveries = []
    for syndrome in itertools.product(range(code.p), repeat=len(code.generators)):
        try:
            found = decoder.decode(list(syndrome))
        except qq.DecodingFailure:
            continue
        recoveries.append(operator(found).full() @ basis)  # it lies in that syndrome's space
    recoveries, size = np.hstack(recoveries), basis.shape[1]
    local = [
        [qutip.expand_operator(qutip.Qobj(k), dims, s).to("csr").data_as() for k in kraus]
        for s in range(code.n)
    ]
    channel = np.zeros((size,) * 4, complex)
    for i, j in itertools.product(range(size), repeat=2):
        rho = np.outer(basis[:, i], basis[:, j].conj())
        for operators in local:
            rho = sum((k.conj() @ (k @ rho).T).T for k in operators)  # Σ K ρ K†
        blocks = [m.reshape(-1, size) for m in (recoveries.conj(), rho @ recoveries)]
        channel[:, :, i, j] = blocks[0].T @ blocks[1]
    return basis, channel


def all_errors(code):
    """Every Pauli as its vector, its symbols and its syndrome, and a number for its coset."""
    rows, p = np.array([g.vector for g in code.generators]), code.p
    size = rows.shape[1] // 2
    vectors = np.indices([p] * 2 * size).reshape(2 * size, -1).T
    digits = vectors.reshape(len(vectors), 2, code.n, -1).transpose(0, 2, 1, 3)
    symbols = digits.reshape(len(vectors), code.n, -1) @ p ** np.arange(2 * size // code.n)[::-1]
    syndromes = (vectors[:, size:] @ rows[:, :size].T - vectors[:, :size] @ rows[:, size:].T) % p
    cosets, places = np.arange(len(vectors)), p ** np.arange(2 * size)[::-1]
    for row in rows:  # each error takes the least number among its multiples by this generator
        cosets = np.min([cosets[(vectors + t * row) % p @ places] for t in range(p)], axis=0)
    return vectors, symbols, syndromes, cosets


def scrambled(code, rng):
    """The same code with its sites shuffled, and its generators mixed at random."""
    field, order = galois.GF(code.q), rng.permutation(code.n)
    rows = code.matrix[:, np.concatenate([order, code.n + order])]
    size = len(rows)
    lower, upper = (np.tril(rng.integers(code.p, size=(size, size)), -1) for _ in range(2))
    mixing = (lower + np.eye(size, dtype=int)) @ (upper.T + np.eye(size, dtype=int)) % code.p
    return qq.StabilizerCode(field(mixing) @ rows, span="prime")
