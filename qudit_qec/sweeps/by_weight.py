"""Estimating a rate as Σ_w P(w hits) · P(error | w), from shots with exactly w hits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qudit_qec.rounds.intervals import clopper_pearson
from qudit_qec.runtime.arguments import RealArray
from qudit_qec.sweeps.counts import Counts

#: The weights without shots may have this share of an estimate's probability, or there is none.
_TOLERATED = 1e-2
#: The share that they are brought down to whenever further weights are sampled.
_AIMED_AT = 1e-3
#: How far past the guarantee to look for a first error.
_MOST_WITHOUT_ERROR = 40


def binomial(n: int, rate: float) -> RealArray:
    """The probability of each number of hits among n sites."""
    from scipy.special import gammaln, xlog1py, xlogy

    w = np.arange(n + 1)
    ways = gammaln(n + 1) - gammaln(w + 1) - gammaln(n - w + 1)
    return np.asarray(np.exp(ways + xlogy(w, rate) + xlog1py(n - w, -rate)))


class Estimate(NamedTuple):
    """A logical error rate with its interval. The rate is NaN if there is no estimate."""

    value: float
    low: float
    high: float


def sampled_estimate(counts: Counts, confidence: float) -> Estimate:
    """The share of shots with a logical error."""
    ends = clopper_pearson(counts.errors, counts.shots, confidence)
    return Estimate(counts.errors / counts.shots, *ends)


class Strata:
    """The shots of each weight. Weights up to ``safe`` are within the decoder's guarantee.

    Those count as error-free, unless a shot says otherwise. The intervals of the others are
    joined by the union bound.
    """

    def __init__(self, sites: int, safe: int, counts: dict[int, Counts], confidence: float) -> None:
        self.sites, self.safe, self.heaviest = sites, safe, max(counts, default=-1)
        doubtful = [w for w, found in counts.items() if found.errors or w > safe]
        level = 1 - (1 - confidence) / max(1, len(doubtful))
        self._failing = np.zeros((sites + 1, 3))
        for weight in doubtful:
            self._failing[weight] = sampled_estimate(counts[weight], level)
        self._unsampled = np.ones(sites + 1, bool)
        self._unsampled[list(counts)] = False

    def estimate(self, rate: float) -> Estimate:
        """Weights without shots widen the interval, and if they matter there is no estimate."""
        chances = binomial(self.sites, rate)
        value, low, high = np.minimum(chances @ self._failing, 1).tolist()
        unknown = float(chances[self._unsampled].sum())
        if unknown > _TOLERATED * (value or high):
            value = math.nan
        return Estimate(value, low, min(1.0, high + unknown))

    def _needed_at(self, rate: float) -> int:
        chances = binomial(self.sites, rate)
        beyond = np.append(np.cumsum(chances[:0:-1])[::-1], 0)  # P(more than w hits)
        value, _, high = (chances @ self._failing).tolist()
        if self.heaviest < 0:
            scale = beyond[min(self.safe, self.sites)]  # no estimate can be larger
        elif (
            not value and beyond[self.heaviest] and self.heaviest < self.safe + _MOST_WITHOUT_ERROR
        ):
            return self.heaviest + 1
        elif math.isnan(self.estimate(rate).value):
            scale = value or high
        else:
            return self.heaviest
        return max(self.safe + 1, int(np.argmax(beyond <= _AIMED_AT * scale)))

    def weights_to_add(self, rates: Sequence[float]) -> range:
        """The next weights that the estimates at these rates need; none once they have enough."""
        return range(self.heaviest + 1, min(self.sites, max(map(self._needed_at, rates))) + 1)

    def usual_rates(self) -> list[float]:
        """Three decades of rates, four to a decade, for which the sampled weights suffice."""
        top = min(0.5, max(1, self.heaviest) / (4 * max(self.sites, 1)))
        rates = (10 ** (math.floor(4 * math.log10(top)) / 4 - np.arange(13) / 4)).tolist()
        return [rate for rate in rates if not math.isnan(self.estimate(rate).value)] or rates
