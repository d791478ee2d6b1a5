"""Estimating a rate as Σ_w P(w hits) · P(error | w), from shots with exactly w hits."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qudit_qec.rounds.intervals import clopper_pearson
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import RealArray
from qudit_qec.sweeps.counts import Counts

#: The rates at which a curve is shown unasked: so many decades, with so many rates in each.
_DECADES = 3
_RATES_PER_DECADE = 4
#: Those rates end where the mean number of hits is this share of the heaviest sampled weight,
_MEAN_HITS_SHARE = 1 / 4
#: and at this rate at the latest.
_HIGHEST_USUAL_RATE = 0.5


def binomial(n: int, rate: float) -> RealArray:
    """The probability of each number of hits among n sites: C(n, w) p^w (1 − p)^(n − w)."""
    from scipy.special import gammaln, xlog1py, xlogy

    w = np.arange(n + 1)
    log_ways = gammaln(n + 1) - gammaln(w + 1) - gammaln(n - w + 1)
    return np.asarray(np.exp(log_ways + xlogy(w, rate) + xlog1py(n - w, -rate)))


class Estimate(NamedTuple):
    """A logical error rate with its interval. The rate is NaN if there is no estimate."""

    value: float
    low: float
    high: float


def sampled_estimate(counts: Counts, confidence: float) -> Estimate:
    """The share of shots with a logical error."""
    low, high = clopper_pearson(counts.errors, counts.shots, confidence)
    return Estimate(counts.errors / counts.shots, low, high)


class Strata:
    """The shots of each weight. Weights up to ``safe`` are within the decoder's guarantee.

    Those count as error-free, unless a shot says otherwise. The intervals of the others are
    joined by the union bound.
    """

    def __init__(self, sites: int, safe: int, counts: dict[int, Counts], confidence: float) -> None:
        self.sites = sites
        self.safe = safe
        #: The heaviest weight with shots, or −1 if there is none yet.
        self.heaviest = max(counts, default=-1)
        doubtful = [weight for weight, found in counts.items() if found.errors or weight > safe]
        level = 1 - (1 - confidence) / max(1, len(doubtful))
        #: Row w is the `Estimate` of P(error | w hits).
        self._failing = np.zeros((sites + 1, len(Estimate._fields)))
        for weight in doubtful:
            self._failing[weight] = sampled_estimate(counts[weight], level)
        #: Entry w is the share of the shots with w hits that are declared failures.
        self._declared = np.zeros(sites + 1)
        for weight in doubtful:
            self._declared[weight] = counts[weight].declared / counts[weight].shots
        self._unsampled = np.ones(sites + 1, bool)
        self._unsampled[list(counts)] = False

    def estimate(self, rate: float) -> Estimate:
        """Weights without shots widen the interval, and if they matter there is no estimate."""
        chances = binomial(self.sites, rate)
        value, low, high = np.minimum(chances @ self._failing, 1).tolist()
        unknown = float(chances[self._unsampled].sum())
        scale = value if value > 0 else high
        if unknown > budgets.UNSAMPLED_SHARE * scale:
            value = math.nan
        return Estimate(value, low, min(1.0, high + unknown))

    def declared(self, rate: float) -> float:
        """The part of the estimate that is declared failures."""
        return float(binomial(self.sites, rate) @ self._declared)

    def _has_estimate(self, rate: float) -> bool:
        return not math.isnan(self.estimate(rate).value)

    def _needed_at(self, rate: float) -> int:
        """The weight up to which the estimate at this rate needs shots, as far as is known."""
        chances = binomial(self.sites, rate)
        at_least = np.cumsum(chances[::-1])[::-1]
        beyond = np.append(at_least[1:], 0)  # beyond[w] is P(more than w hits)

        def enough_for(scale: float) -> int:
            """The first weight past the guarantee after which little is left beside ``scale``."""
            return max(
                self.safe + 1, int(np.argmax(beyond <= budgets.UNSAMPLED_SHARE_AIMED_AT * scale))
            )

        if self.heaviest < 0:
            return enough_for(beyond[min(self.safe, self.sites)])  # no estimate can be larger
        so_far = Estimate(*(chances @ self._failing).tolist())
        may_go_on = (
            beyond[self.heaviest] > 0 and self.heaviest < self.safe + budgets.WEIGHTS_WITHOUT_ERROR
        )
        if so_far.value == 0 and may_go_on:
            return self.heaviest + 1  # look for a first error, weight by weight
        if self._has_estimate(rate):
            return self.heaviest
        return enough_for(so_far.value if so_far.value > 0 else so_far.high)

    def weights_to_add(self, rates: Sequence[float]) -> range:
        """The next weights that the estimates at these rates need; none once they have enough."""
        needed = max(self._needed_at(rate) for rate in rates)
        return range(self.heaviest + 1, min(self.sites, needed) + 1)

    def usual_rates(self) -> list[float]:
        """Falling rates, evenly spaced on a log axis, for which the sampled weights suffice."""
        mean_hits = _MEAN_HITS_SHARE * max(1, self.heaviest)
        top = min(_HIGHEST_USUAL_RATE, mean_hits / max(self.sites, 1))
        top_step = math.floor(_RATES_PER_DECADE * math.log10(top))
        steps = top_step - np.arange(_DECADES * _RATES_PER_DECADE + 1)
        rates: list[float] = (10 ** (steps / _RATES_PER_DECADE)).tolist()
        estimated = [rate for rate in rates if self._has_estimate(rate)]
        return estimated or rates
