"""The method *density matrix*: the logical channel of a small code under any noise, exactly.

The channel Λ is linear, so it is known from what it does to each |i⟩⟨j| of the logical basis.
That matrix is encoded and sent through the noise. Measurement keeps its block for each syndrome,
and each block is recovered as the decoder says. The sum of these is Λ(|i⟩⟨j|).
"""

from __future__ import annotations

import math
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.forms import Erased
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.fidelities.branches import (
    ErasedSet,
    corrections,
    erased_set_count,
    erased_sets,
    syndrome_numbers,
)
from qudit_qec.noise.channel import groups_of
from qudit_qec.noise.model import NoiseModel
from qudit_qec.noise.named import Erasure
from qudit_qec.noise.steps import Step, after_steps
from qudit_qec.pauli.pauli import pauli_of_symbols
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import ComplexArray
from qudit_qec.runtime.progress import Progress
from qudit_qec.states.code_space import CodeSpace, basis_states
from qudit_qec.states.folding import folding_of
from qudit_qec.states.state import State


class _Recoveries(NamedTuple):
    """The Kraus operators of measuring and recovering, with one for each useful reading."""

    #: The number of the syndrome on whose eigenspace each acts.
    syndromes: list[int]
    #: Each takes the q^k amplitudes in that eigenspace to the logical amplitudes.
    matrices: ComplexArray


def is_affordable(code: StabilizerCode, model: NoiseModel) -> bool:
    """Whether `logical_channel` is within the budgets."""
    matrix_entries: int = code.q ** (2 * code.n)
    channel_entries = code.dimension**4
    if max(matrix_entries, channel_entries) > budgets.EXACT_ENTRIES:
        return False
    matrices = code.dimension**2 * erased_set_count(model)
    return (matrix_entries + budgets.EXACT_OVERHEAD) * matrices <= budgets.EXACT_TOTAL


def logical_channel(decoder: BatchDecoder, model: NoiseModel, progress: Progress) -> ComplexArray:
    """The tensor whose entry (a, b, i, j) is ⟨a| Λ(|i⟩⟨j|) |b⟩."""
    code = decoder.code
    size = code.q**code.n
    dimension = code.dimension
    folding = folding_of(code)
    vectors = basis_states(CodeSpace(code))
    basis = vectors.raw.data.reshape(size, dimension)
    # Λ(|j⟩⟨i|) is the adjoint of Λ(|i⟩⟨j|), so the pairs with i ≤ j are enough.
    pairs = list(combinations_with_replacement(range(dimension), 2))

    channel = np.zeros((dimension,) * 4, np.complex128)
    progress.start("density matrices", erased_set_count(model) * len(pairs))
    for erased_set in erased_sets(model):
        recoveries = _recoveries(decoder, model, erased_set, vectors)
        steps = noise_steps(model, erased_set.erased)
        for i, j in pairs:
            rho = np.outer(basis[:, i], basis[:, j].conj()).ravel()
            rho = after_steps(rho, (code.q,) * code.n, steps)
            # `spectrum` applies the unitary U into the generators' joint eigenbasis, from the
            # left. Twice ρ → (U ρ)† gives U ρ U†.
            for _ in range(2):
                rho = folding.spectrum(rho, size).reshape(size, size).conj().T.ravel()
            channel[:, :, i, j] += _after_recovery(rho, code, recoveries)
            if i != j:
                channel[:, :, j, i] = channel[:, :, i, j].conj().T
            progress.advance()
    return channel


def noise_steps(model: NoiseModel, erased: Erased) -> list[Step]:
    """Every channel but the erasures, and then the certain erasure of the ``erased`` sites."""
    channels = [channel for channel in model.channels if not isinstance(channel, Erasure)]
    if erased.any():
        channels.append(Erasure(1).on(np.flatnonzero(erased)))
    steps = []
    for channel in channels:
        kraus = channel.kraus(model.q)
        steps += [Step(sites, kraus) for sites in groups_of(channel, model.n, model.q)]
    return steps


def _recoveries(
    decoder: BatchDecoder, model: NoiseModel, erased_set: ErasedSet, vectors: State
) -> _Recoveries:
    """What undoing each answer does, scaled by the root of the probability that it is given.

    An answer E takes the logical basis ``vectors`` into the eigenspace of its own syndrome.
    Folding gives that map as a small matrix, whose adjoint is what E⁻¹ does there.
    """
    code = decoder.code
    dimension = code.dimension
    folding = folding_of(code)
    syndromes: list[int] = []
    matrices = []
    for batch in corrections(decoder, model, erased_set.erased):
        for found, undoes, chance in zip(batch.found, batch.undoes, batch.chances, strict=True):
            moved = vectors.apply(pauli_of_symbols(code.tableau.field, found)).raw.data
            forward = folding.fold(moved, dimension, undoes).reshape(dimension, dimension)
            matrices.append(forward.conj().T * math.sqrt(erased_set.chance * chance))
        syndromes += syndrome_numbers(code.p, batch.undoes).tolist()
    return _Recoveries(syndromes, np.reshape(matrices, (-1, dimension, dimension)))


def _after_recovery(
    rho: ComplexArray, code: StabilizerCode, recoveries: _Recoveries
) -> ComplexArray:
    """Σ R ρ_s R†, where ρ is in the eigenbasis, and ρ_s is its block for the syndrome of R."""
    syndrome_count = code.q**code.n // code.dimension
    by_syndrome = rho.reshape(syndrome_count, code.dimension, syndrome_count, code.dimension)
    blocks = by_syndrome[recoveries.syndromes, :, recoveries.syndromes]
    adjoints = recoveries.matrices.conj().swapaxes(1, 2)
    recovered: ComplexArray = (recoveries.matrices @ blocks @ adjoints).sum(axis=0)
    return recovered
