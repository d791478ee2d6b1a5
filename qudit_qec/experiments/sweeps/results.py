"""From counts to logical error rates with confidence intervals."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from qudit_qec.display.markup import html_table, text_table
from qudit_qec.experiments.intervals import clopper_pearson
from qudit_qec.experiments.sweeps.counts import Counts, Record
from qudit_qec.runtime.arguments import RealArray

_SHOWN_POINTS = 30


def binomial(n: int, rate: float) -> RealArray:
    """The probability of each number of hits among n sites."""
    from scipy.special import gammaln, xlog1py, xlogy

    w = np.arange(n + 1)
    ways = gammaln(n + 1) - gammaln(w + 1) - gammaln(n - w + 1)
    return np.asarray(np.exp(ways + xlogy(w, rate) + xlog1py(n - w, -rate)))


@dataclass(frozen=True)
class SweepPoint:
    """One code at one physical rate. A logical error is a shot that did not restore the state."""

    code: str
    n: int
    k: float
    q: int
    decoder: str
    noise: str
    #: ``sampling``, or ``by weight``: then the counts are those of all weights together.
    method: str
    rate: float
    error_rate: float
    interval: tuple[float, float]
    shots: int
    errors: int
    declared_failures: int
    wrong_corrections: int
    #: The error rate of one bare qudit under the same noise, where that is defined.
    unencoded: float | None


@dataclass(frozen=True, repr=False)
class SweepResult:
    """The points of a sweep, curve by curve and in each by increasing rate."""

    curves: tuple[tuple[SweepPoint, ...], ...]
    confidence: float

    @property
    def points(self) -> tuple[SweepPoint, ...]:
        """The points of all curves."""
        return tuple(point for curve in self.curves for point in curve)

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        return {"confidence": self.confidence, "points": [*map(asdict, self.points)]}

    def _parts(self, most: int | None) -> tuple[str, list[tuple[str, ...]], tuple[str, ...]]:
        points = self.points
        rows = [
            (
                p.code + " (by weight)" * (p.method != "sampling"),
                f"{p.rate:.4g}",
                f"{p.error_rate:.3e}",
                f"{p.interval[0]:.2e} to {p.interval[1]:.2e}",
                *(f"{count:,}" for count in (p.shots, p.declared_failures, p.wrong_corrections)),
            )
            for p in points[:most]
        ]
        if len(rows) < len(points):
            rows.append((f"… {len(points) - len(rows)} more", *[""] * 6))
        interval = f"{100 * self.confidence:g}% interval"
        header = ("code", "rate", "logical rate", interval, "shots", "declared", "wrong")
        noises = "; ".join(dict.fromkeys(point.noise for point in points))
        return f"Logical error rates under {noises}", rows, header

    def __str__(self) -> str:
        return text_table(*self._parts(None))

    def __repr__(self) -> str:
        return text_table(*self._parts(_SHOWN_POINTS))

    def _repr_html_(self) -> str:
        return html_table(*self._parts(_SHOWN_POINTS))


def _point(
    record: Record, rate: float, estimate: Sequence[float], counts: Counts, bare: float | None
) -> SweepPoint:
    meta = record.metadata
    return SweepPoint(
        meta["code"],
        meta["n"],
        meta["k"],
        meta["q"],
        record.decoder,
        meta["noise"],
        "by weight" if "weight" in meta else "sampling",
        rate,
        estimate[0],
        (estimate[1], estimate[2]),
        counts.shots,
        counts.errors,
        counts.declared,
        counts.wrong,
        bare,
    )


def _estimate(counts: Counts, confidence: float) -> tuple[float, float, float]:
    return counts.errors / counts.shots, *clopper_pearson(counts.errors, counts.shots, confidence)


def _by_weight(
    strata: dict[Any, tuple[Record, Counts]], rates: Sequence[float] | None, confidence: float
) -> Iterable[SweepPoint]:
    """Σ_w P(w hits) · P(error | w). Weights that were not sampled widen the interval.

    A weight within the decoder's guarantee counts as error-free, unless a shot says otherwise.
    """
    first = next(iter(strata.values()))[0]
    sites, slope = first.metadata["sites"], first.metadata.get("unencoded")
    table = np.tile([0.0, 0.0, 1.0], (sites + 1, 1))
    doubtful = [w for w, (r, c) in strata.items() if c.errors or not r.metadata["guaranteed"]]
    for weight, (_, counts) in strata.items():
        level = 1 - (1 - confidence) / max(1, len(doubtful))
        table[weight] = _estimate(counts, level) if weight in doubtful else 0
    if rates is None:
        top = min(0.5, max(1, *strata) / (4 * max(sites, 1)))
        rates = (10 ** (math.floor(4 * math.log10(top)) / 4 - np.arange(13) / 4)).tolist()
    total = sum((counts for _, counts in strata.values()), Counts())
    for rate in sorted(set(rates)):
        estimate = np.minimum(binomial(sites, rate) @ table, 1).tolist()
        yield _point(first, rate, estimate, total, None if slope is None else slope * rate)


def summarize(
    records: Iterable[Record], rates: Sequence[float] | None, confidence: float
) -> SweepResult:
    """Curves from records. Records that differ only in their seed are pooled."""
    groups: dict[Any, dict[Any, tuple[Record, Counts]]] = defaultdict(dict)
    for record in (record for record in records if record.counts.shots):
        meta = record.metadata
        group = groups[
            meta["code"], meta["code_id"], record.decoder, meta["noise"], meta.get("sites")
        ]
        place = meta["weight"] if "weight" in meta else float(meta["p"])
        group[place] = record, record.counts + (group[place][1] if place in group else Counts())
    curves = []
    for (*_, sites), group in groups.items():
        points = (
            _point(
                record,
                rate,
                _estimate(counts, confidence),
                counts,
                record.metadata.get("unencoded"),
            )
            for rate, (record, counts) in sorted(group.items())
        )
        curves.append(tuple(points if sites is None else _by_weight(group, rates, confidence)))
    return SweepResult(tuple(curves), confidence)
