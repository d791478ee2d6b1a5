"""Sampling rounds under a noise model, by tracking Paulis or by trajectories."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.noise.channel import trajectory
from qudit_qec.noise.model import NoiseModel
from qudit_qec.noise.named import Erasure, PauliChannel
from qudit_qec.noise.readout import misread
from qudit_qec.pauli.pauli import pauli_of_symbols
from qudit_qec.rounds.tracking import syndromes_of, undone
from qudit_qec.runtime.arguments import BoolArray, IntArray
from qudit_qec.states.measurement import measure_syndrome
from qudit_qec.states.state import State, fidelity


class Shots(NamedTuple):
    """One flag for each shot."""

    restored: BoolArray
    solved: BoolArray
    #: Whether the state ends in the code space; empty unless it was asked for.
    back: BoolArray


def _successes(total: int, rate: float, rng: np.random.Generator) -> IntArray:
    """The positions of the hits among ``total`` independent trials, from the gaps between them."""
    found, last = [np.zeros(0, np.int64)], -1
    while rate > 0 and last < total:
        expected = (total - last) * rate
        gaps = rng.geometric(rate, int(expected + 4 * math.sqrt(expected)) + 8)
        found.append(last + np.cumsum(np.minimum(gaps, total + 1)))
        last = int(found[-1][-1])
    positions = np.concatenate(found)
    return positions[positions < total]


def _hits(
    model: NoiseModel, part: PauliChannel, count: int, weight: int | None, rng: np.random.Generator
) -> tuple[IntArray, IntArray, IntArray]:
    """The shot, site and symbol of each hit: at the channel's rate, or ``weight`` in a shot."""
    sites = np.array(model.sites_of(part), np.int64)
    if weight is None:
        shots, places = np.divmod(_successes(count * len(sites), part.p, rng), max(len(sites), 1))
    else:
        order = np.argpartition(rng.random((count, len(sites))), max(weight - 1, 0), axis=1)
        shots, places = np.repeat(np.arange(count), weight), np.sort(order[:, :weight]).ravel()
    return (
        shots,
        sites[places],
        rng.choice(model.q**2, len(shots), p=part.hit_distribution(model.q)),
    )


def pauli_shots(
    decoder: BatchDecoder,
    model: NoiseModel,
    count: int,
    rng: np.random.Generator,
    *,
    weight: int | None = None,
    want_back: bool = False,
) -> Shots:
    """``count`` rounds under Pauli noise.

    Shots that nothing hits share one decoding, unless the decoder might answer at random.
    """
    code, digits = (
        decoder.code,
        decoder.code.tableau.field.p ** np.arange(2 * decoder.code.tableau.field.m),
    )
    parts = [part for part in model.channels if isinstance(part, PauliChannel)]
    hits = [_hits(model, part, count, weight, rng) for part in parts]
    active = np.full(count, model.readout is not None or not decoder.deterministic)
    for shots, _, _ in hits:
        active[shots] = True
    row_of = np.cumsum(active) * active  # row 0 stands for every quiet shot
    errors = np.zeros((1 + np.count_nonzero(active), code.n), np.int64)
    erased = np.zeros(errors.shape if model.erasure_rates.any() else (1, code.n), bool)
    for index, (part, (shots, sites, symbols)) in enumerate(zip(parts, hits, strict=True)):
        places = row_of[shots], sites
        if index > 0:  # the errors of earlier channels are multiplied by these
            symbols = (
                (errors[places][:, None] // digits + symbols[:, None] // digits) % code.p @ digits
            )
        errors[places] = symbols
        if isinstance(part, Erasure) and len(shots):
            erased[places] = True
    syndromes = syndromes_of(code, errors)
    read = misread(model.readout, syndromes, code.p, rng) if model.readout else syndromes
    found, solved = decoder.decode_many(read, erased)
    back = (syndromes_of(code, found) == syndromes).all(axis=1)[row_of] if want_back else active[:0]
    return Shots(undone(code, errors, found)[row_of], solved[row_of], back)


class Trajectories:
    """Rounds on state vectors, in which each channel acts by one drawn Kraus operator."""

    def __init__(self, decoder: BatchDecoder, model: NoiseModel) -> None:
        self.decoder, self.model, self._erasure_rates = decoder, model, model.erasure_rates
        kept = (part for part in model.channels if not isinstance(part, Erasure))
        self._steps = [(part, part.kraus(model.q)) for part in kept]

    def shot(self, state: State, rng: np.random.Generator) -> tuple[float, bool, bool]:
        """The fidelity, whether the decoder answered, and whether the state is a code state."""
        code, current = self.decoder.code, state
        for part, operators in self._steps:
            current = trajectory(part, current, operators, rng)
        erased = rng.random(code.n) < self._erasure_rates
        if erased.any():
            symbols = rng.integers(code.q**2, size=code.n) * erased
            current = current.apply(pauli_of_symbols(code.tableau.field, symbols))
        syndrome, current = measure_syndrome(current, code, rng)
        readout = self.model.readout
        read = misread(readout, syndrome[None], code.p, rng) if readout else syndrome[None]
        found, solved = self.decoder.decode_many(read, erased[None])
        current = current.apply(pauli_of_symbols(code.tableau.field, found[0]).inverse())
        back = np.array_equal(syndromes_of(code, found)[0], syndrome)
        return fidelity(state, current), bool(solved[0]), back
