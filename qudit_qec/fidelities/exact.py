"""The logical channel of a small code, summed over all syndromes with no sampling."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.noise.channel import groups_of
from qudit_qec.noise.model import NoiseModel
from qudit_qec.noise.named import Erasure, PauliChannel
from qudit_qec.noise.readout import digit_error
from qudit_qec.pauli.pauli import pauli_of_symbols
from qudit_qec.pauli.symbols import all_words, linear_form, products, site_products
from qudit_qec.rounds.tracking import syndromes_of
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import BoolArray, ComplexArray, IntArray, RealArray
from qudit_qec.runtime.progress import Progress
from qudit_qec.states.code_space import CodeSpace, basis_states
from qudit_qec.states.dense import apply_matrix
from qudit_qec.states.folding import folding_of

_CHUNK = 1 << 16


def _pattern_count(model: NoiseModel) -> int:
    rates = model.erasure_rates
    return 1 << int(np.count_nonzero((rates > 0) & (rates < 1)))


def _erasure_patterns(model: NoiseModel) -> Iterator[tuple[BoolArray, float]]:
    rates = model.erasure_rates
    options = [[flag for flag in (False, True) if rate != (not flag)] for rate in rates]
    for flags in product(*options):
        yield np.array(flags), float(np.where(flags, rates, 1 - rates).prod())


def density_is_affordable(code: StabilizerCode, model: NoiseModel) -> bool:
    """Whether `density_channel` is within the limits."""
    entries, pairs = code.q ** (2 * code.n), code.dimension**2
    within = max(entries, pairs**2) <= budgets.EXACT_ENTRIES
    return bool(
        within
        and (entries + budgets.EXACT_OVERHEAD) * pairs * _pattern_count(model)
        <= budgets.EXACT_TOTAL
    )


def distribution_is_affordable(code: StabilizerCode, model: NoiseModel) -> bool:
    """Whether `pauli_distribution` applies and is within the limits."""
    entries = code.q**code.n * code.dimension
    total = (budgets.TRANSFORM_FACTOR * entries + budgets.EXACT_OVERHEAD) * _pattern_count(model)
    return bool(
        model.is_pauli and entries <= budgets.EXACT_ENTRIES and total <= budgets.EXACT_TOTAL
    )


@dataclass(frozen=True)
class _Corrections:
    """The corrections that can lead back to the code space, for some of the readings."""

    symbols: IntArray
    #: The syndrome that each one undoes, and the chance that this syndrome is read as its own.
    undoes: IntArray
    chances: RealArray


def _corrections(
    decoder: BatchDecoder, model: NoiseModel, erased: BoolArray
) -> Iterator[_Corrections]:
    code, count = decoder.code, len(decoder.code.tableau.rows)
    wrong = digit_error(model.readout, code.p) if model.readout else 0.0
    for start in range(0, code.p**count, _CHUNK):
        readings = all_words(code.p, count, start, start + _CHUNK)
        found = decoder.decode_many(readings.copy(), erased[None])[0]
        undoes = syndromes_of(code, found)
        misread = np.count_nonzero(undoes != readings, axis=1)
        chances = (1 - wrong) ** (count - misread) * (wrong / (code.p - 1)) ** misread
        yield _Corrections(found[chances > 0], undoes[chances > 0], chances[chances > 0])


def _index(p: int, digits: IntArray) -> IntArray:
    return np.asarray(digits @ p ** np.arange(digits.shape[1] - 1, -1, -1))


#: Kraus operators, their superoperator where that is cheaper, and the sites that they act on.
_Step = tuple[ComplexArray, ComplexArray | None, tuple[int, ...]]


def _steps(model: NoiseModel, erased: BoolArray) -> Iterator[_Step]:
    """Every channel, and then the erasures."""
    parts = [part for part in model.channels if not isinstance(part, Erasure)]
    for part in parts + [Erasure(1).on(np.flatnonzero(erased))] * bool(erased.any()):
        operators, joint = part.kraus(model.q), None
        count, size, _ = operators.shape
        if size <= min(4 * count, 64):
            joint = np.einsum("kai,kbj->abij", operators, operators.conj(), optimize=True)
            joint = np.ascontiguousarray(joint).reshape(size**2, -1)
        yield from ((operators, joint, sites) for sites in groups_of(part, model.n, model.q))


def _noisy(rho: ComplexArray, model: NoiseModel, steps: list[_Step]) -> ComplexArray:
    """A flat density matrix after the steps."""
    dims = (model.q,) * (2 * model.n)
    for operators, joint, rows in steps:
        columns = tuple(model.n + site for site in rows)
        if joint is not None:
            rho = apply_matrix(rho, dims, rows + columns, joint)
            continue
        total = np.zeros_like(rho)
        for k in operators:
            total += apply_matrix(apply_matrix(rho, dims, rows, k), dims, columns, k.conj())
        rho = total
    return rho


def density_channel(decoder: BatchDecoder, model: NoiseModel, progress: Progress) -> ComplexArray:
    """Entry (a, b, i, j) is ⟨a| Λ(|i⟩⟨j|) |b⟩, for the logical channel Λ, by density matrices."""
    code, folding = decoder.code, folding_of(decoder.code)
    vectors = basis_states(CodeSpace(code))
    size, count = code.q**code.n, code.dimension
    basis, channel = vectors.raw.data.reshape(size, count), np.zeros((count,) * 4, np.complex128)
    progress.start("density matrices", _pattern_count(model) * count * (count + 1) // 2)
    for erased, chance in _erasure_patterns(model):
        recoveries, blocks = [], []
        for part in _corrections(decoder, model, erased):
            for symbols, undoes, weight in zip(
                part.symbols, part.undoes, part.chances, strict=True
            ):
                moved = vectors.apply(pauli_of_symbols(code.tableau.field, symbols)).raw.data
                matrix = folding.fold(moved, count, undoes).reshape(count, count).conj().T
                recoveries.append(matrix * math.sqrt(chance * weight))
            blocks += _index(code.p, part.undoes).tolist()
        recover, steps = np.reshape(recoveries, (-1, count, count)), list(_steps(model, erased))
        for i, j in zip(*np.triu_indices(count), strict=True):
            rho = _noisy(np.outer(basis[:, i], basis[:, j].conj()).ravel(), model, steps)
            for _ in range(2):  # into the joint eigenbasis, from the left and from the right
                rho = folding.spectrum(rho, size).reshape(size, size).conj().T.ravel()
            kept = rho.reshape(size // count, count, size // count, count)[blocks, :, blocks]
            channel[:, :, i, j] += (recover @ kept @ recover.conj().swapaxes(1, 2)).sum(axis=0)
            if i != j:
                channel[:, :, j, i] = channel[:, :, i, j].conj().T
            progress.advance()
    return channel


def _site_spectra(code: StabilizerCode, model: NoiseModel) -> ComplexArray:
    """For each site, the Fourier transform of its distribution of symbols, if not erased."""
    spectra = np.ones((code.n, code.q**2), np.complex128)
    for part in model.channels:
        if isinstance(part, PauliChannel) and not isinstance(part, Erasure):
            table = part.probabilities(code.q).reshape([code.p] * (2 * code.tableau.field.m))
            spectra[model.sites_of(part)] *= np.fft.fftn(table).ravel()
    return spectra


def pauli_distribution(decoder: BatchDecoder, model: NoiseModel, progress: Progress) -> RealArray:
    """The probability of ending in the code space with each logical X(a)Z(b), in counting order.

    An error's syndrome and logical effect are sums over its sites, so their joint distribution
    is a convolution, which a Fourier transform makes a product.
    """
    code, p = decoder.code, decoder.code.p
    shifts, clocks = code.tableau.form.logicals()
    logical = site_products(code.tableau.field, np.vstack([-clocks % p, shifts]))
    effects = np.concatenate([code.tableau.syndrome_table, logical], axis=2)
    spectra, totals = _site_spectra(code, model), np.zeros(code.dimension**2)
    residues = all_words(p, logical.shape[2])
    progress.start("erasure patterns", _pattern_count(model))
    for erased, chance in _erasure_patterns(model):
        transform = np.ones(p ** effects.shape[2], np.complex128)
        for site in range(code.n):
            frequency = np.zeros(len(transform), np.int32)
            for form in effects[site]:
                frequency = frequency * p + linear_form(p, form)
            transform *= frequency == 0 if erased[site] else spectra[site, frequency]
        joint = np.fft.ifftn(transform.reshape([p] * effects.shape[2])).real
        joint = joint.reshape(-1, len(totals))
        for part in _corrections(decoder, model, erased):
            effect = products(p, logical, part.symbols)
            columns = np.zeros((len(effect), len(totals)), np.int64)
            for applied, residue in zip(effect.T, residues.T, strict=True):
                columns = columns * p + (applied[:, None] + residue) % p
            totals += chance * part.chances @ joint[_index(p, part.undoes)[:, None], columns]
        progress.advance()
    return np.maximum(totals, 0)
