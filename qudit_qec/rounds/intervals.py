"""Confidence intervals for probabilities."""

from __future__ import annotations

from qudit_qec.errors import InputError
from qudit_qec.runtime.arguments import real

#: A number of hits or misses up to this counts as none. They may be sums of rounded values.
_NEGLIGIBLE = 1e-9


def confidence_level(confidence: float) -> float:
    """A level strictly between 0 and 1."""
    if not 0 < real(confidence, "confidence") < 1:
        raise InputError(f"confidence is {confidence}, but must lie between 0 and 1, such as 0.95")
    return float(confidence)


def clopper_pearson(hits: float, shots: int, confidence: float) -> tuple[float, float]:
    """The exact binomial interval, whose ends are quantiles of beta distributions.

    It also serves a sum of values between 0 and 1, which vary no more than hits and misses do.

    >>> [round(end, 4) for end in clopper_pearson(0, 100, 0.95)]
    [0.0, 0.0362]
    """
    from scipy.special import betaincinv

    misses = shots - hits
    tail = (1 - confidence) / 2
    low = float(betaincinv(hits, misses + 1, tail)) if hits > _NEGLIGIBLE else 0.0
    high = float(betaincinv(hits + 1, misses, 1 - tail)) if misses > _NEGLIGIBLE else 1.0
    return low, high
