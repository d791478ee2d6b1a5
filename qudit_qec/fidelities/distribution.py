"""The method *pauli distribution*: the logical channel under Pauli noise, exactly.

All that matters about a Pauli error is its *effect*: its syndrome, followed by the digits (a|b)
of what it does to the logical state. The effect is a sum over the sites, which are independent.
So its distribution is a convolution, which a Fourier transform makes a product.
"""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.forms import Erased
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.fidelities.branches import (
    corrections,
    erased_set_count,
    erased_sets,
    syndrome_numbers,
)
from qudit_qec.noise.model import NoiseModel
from qudit_qec.noise.named import Erasure, PauliChannel
from qudit_qec.pauli.symbols import all_words, linear_form, products, site_products
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import ComplexArray, IntArray, RealArray
from qudit_qec.runtime.progress import Progress


def is_affordable(code: StabilizerCode, model: NoiseModel) -> bool:
    """Whether `logical_probabilities` is within the budgets."""
    effects: int = code.q**code.n * code.dimension  # q^(n−k) syndromes times q^(2k) logical Paulis
    if effects > budgets.EXACT_ENTRIES:
        return False
    cost = budgets.TRANSFORM_FACTOR * effects + budgets.EXACT_OVERHEAD
    return cost * erased_set_count(model) <= budgets.EXACT_TOTAL


def effect_tables(code: StabilizerCode) -> tuple[IntArray, IntArray]:
    """For the logical part and for the whole effect: what digit j of site x adds to digit i.

    An error's products with the logical Z⁻¹ and X are the a and the b of its logical part.
    """
    shifts, clocks = code.tableau.form.logicals()
    logical_table = site_products(code.tableau.field, np.vstack([-clocks % code.p, shifts]))
    return logical_table, np.concatenate([code.tableau.syndrome_table, logical_table], axis=2)


def logical_probabilities(
    decoder: BatchDecoder, model: NoiseModel, progress: Progress
) -> RealArray:
    """The probability of ending in the code space with each logical X(a)Z(b), in counting order."""
    code = decoder.code
    p = code.p
    logical_table, effect_table = effect_tables(code)
    spectra = site_spectra(code, model)
    residues = all_words(p, logical_table.shape[2])  # every logical Pauli that can be left

    totals = np.zeros(len(residues))
    progress.start("erasure patterns", erased_set_count(model))
    for erased, chance in erased_sets(model):
        # A row for each syndrome, and a column for each logical part.
        joint = effect_distribution(p, effect_table, spectra, erased).reshape(-1, len(residues))
        for batch in corrections(decoder, model, erased):
            # An answer leaves a residue if the error had the answer's syndrome, and the
            # answer's logical part plus that residue.
            rows = syndrome_numbers(p, batch.undoes)
            columns = _numbers_of_sums(p, products(p, logical_table, batch.found), residues)
            totals += (chance * batch.chances) @ joint[rows[:, None], columns]
        progress.advance()
    return np.maximum(totals, 0)  # rounding can leave a zero slightly negative


def site_spectra(code: StabilizerCode, model: NoiseModel) -> ComplexArray:
    """For each site, the Fourier transform of its distribution of symbols, if not erased."""
    digit_axes = [code.p] * (2 * code.tableau.field.m)
    spectra = np.ones((code.n, code.q**2), np.complex128)
    for channel in model.channels:
        if isinstance(channel, PauliChannel) and not isinstance(channel, Erasure):
            probabilities = channel.probabilities(code.q).reshape(digit_axes)
            spectra[model.sites_of(channel)] *= np.fft.fftn(probabilities).ravel()
    return spectra


def effect_distribution(
    p: int, effect_table: IntArray, spectra: ComplexArray, erased: Erased
) -> RealArray:
    """The probability of each effect, with an axis for each of its digits."""
    n, _, digits = effect_table.shape
    transform = np.ones(p**digits, np.complex128)
    for site in range(n):
        # The effect is linear in the site's symbol, so each frequency of the effect belongs
        # to one frequency of the symbol. This lists them, one digit of the symbol at a time.
        frequency = np.zeros(len(transform), np.int32)
        for form in effect_table[site]:
            frequency = frequency * p + linear_form(p, form)
        if erased[site]:  # its symbol is uniform, so its transform is 1 at 0, and else 0
            transform[frequency != 0] = 0
        else:
            transform *= spectra[site, frequency]
    return np.fft.ifftn(transform.reshape([p] * digits)).real


def _numbers_of_sums(p: int, first: IntArray, second: IntArray) -> IntArray:
    """Entry (i, j) is the position of the word ``first[i] + second[j]`` in counting order."""
    numbers = np.zeros((len(first), len(second)), np.int64)
    for first_digit, second_digit in zip(first.T, second.T, strict=True):
        numbers = numbers * p + (first_digit[:, None] + second_digit) % p
    return numbers
