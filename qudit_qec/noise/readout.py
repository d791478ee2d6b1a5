"""Noisy syndrome readout, with repeated measurement."""

from __future__ import annotations

import math

import numpy as np

from qudit_qec.noise.channel import Noise
from qudit_qec.runtime.arguments import IntArray, real, whole

MAX_REPEATS = 99


class Readout(Noise):
    """Each digit is read ``repeats`` times, and is each time wrong with probability p.

    A wrong reading is uniform over the other values. The decoder gets the commonest reading
    of each digit, and on a tie the earliest. The measurement itself stays projective, and no
    new errors arrive between the repeats.
    """

    def __init__(self, p: float, repeats: int = 1) -> None:
        self.p, self.repeats = real(p, "p", 0, 1), whole(repeats, "repeats", 1, MAX_REPEATS)
        self.name = f"readout:p={self.p:.15g},repeats={self.repeats}"


def misread(
    readout: Readout, syndromes: IntArray, prime: int, rng: np.random.Generator
) -> IntArray:
    """What the decoder is given in place of these syndromes."""
    faults = np.zeros((readout.repeats, syndromes.size), np.int16)
    for reading in faults:
        wrong = rng.random(syndromes.size) < readout.p
        reading[wrong] = rng.integers(1, prime, np.count_nonzero(wrong))
    doubtful = np.flatnonzero(faults.any(axis=0))
    readings = faults[:, doubtful]
    votes = np.array([(readings == reading).sum(axis=0) for reading in readings])
    shifts = np.zeros(syndromes.size, np.int64)
    shifts[doubtful] = readings[votes.argmax(axis=0), np.arange(len(doubtful))]
    return (syndromes + shifts.reshape(syndromes.shape)) % prime


def digit_error(readout: Readout, prime: int) -> float:
    """The probability that the vote on one digit is wrong."""
    right, rivals = 0.0, prime - 1
    for count in range(1, readout.repeats + 1):
        rest = readout.repeats - count
        # Exponential generating functions count how the wrong readings fall on the rivals.
        terms = [(readout.p / rivals) ** j / math.factorial(j) for j in range(count + 1)]
        below = np.zeros(rest + 1)
        below[0] = 1
        ways = math.perm(readout.repeats, rest) * (1 - readout.p) ** count
        for beaten in range(rivals + 1):
            tied = rivals - beaten
            if tied * count <= rest:
                chance = math.comb(rivals, tied) * terms[-1] ** tied * below[rest - tied * count]
                right += ways * chance / (tied + 1)
            below = np.convolve(below, terms[:-1])[: rest + 1]
    return min(max(1 - right, 0.0), 1.0)
