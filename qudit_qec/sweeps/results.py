"""From counts to logical error rates with confidence intervals."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from qudit_qec.display.markup import html_table, listed, printable, text_table
from qudit_qec.errors import QuditQECWarning
from qudit_qec.sweeps.by_weight import Estimate, Strata, sampled_estimate
from qudit_qec.sweeps.counts import Counts, Tally
from qudit_qec.sweeps.curves import Curve, curves_of

_SHOWN_POINTS = 30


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
    #: NaN where a curve by weight lacks weights that matter at this rate. The interval holds.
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
        points = [asdict(point) for point in self.points]
        for point in points:
            if math.isnan(point["error_rate"]):
                point["error_rate"] = None
        return {"confidence": self.confidence, "points": points}

    def _parts(self, most: int | None) -> tuple[str, list[tuple[str, ...]], tuple[str, ...]]:
        points = self.points
        labels = [curve_label(curve[0], self.curves) for curve in self.curves for _ in curve]
        rows = [
            (
                label,
                f"{p.rate:.4g}",
                "no estimate" if math.isnan(p.error_rate) else f"{p.error_rate:.3e}",
                f"{p.interval[0]:.2e} to {p.interval[1]:.2e}",
                *(f"{count:,}" for count in (p.shots, p.declared_failures, p.wrong_corrections)),
            )
            for label, p in zip(labels, points[:most], strict=False)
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


def curve_label(point: SweepPoint, curves: Sequence[Sequence[SweepPoint]]) -> str:
    """The code of a point, and whatever else tells its curve from the others."""
    firsts, words = [curve[0] for curve in curves], [point.code]
    if len({other.noise for other in firsts}) > 1:
        words.append(point.noise)
    if len({other.decoder for other in firsts if other.code == point.code}) > 1:
        words.append(point.decoder)
    label = ", ".join(words)
    return label if point.method == "sampling" else f"{label} ({point.method})"


def _point(
    curve: Curve, rate: float, estimate: Estimate, counts: Counts, bare: float | None
) -> SweepPoint:
    meta = curve.metadata
    return SweepPoint(
        curve.code,
        meta["n"],
        meta["k"],
        meta["q"],
        curve.decoder,
        curve.noise,
        "by weight" if "weight" in meta else "sampling",
        rate,
        estimate.value,
        (estimate.low, estimate.high),
        counts.shots,
        counts.errors,
        counts.declared,
        counts.wrong,
        bare,
    )


def _by_sampling(curve: Curve, confidence: float) -> tuple[SweepPoint, ...]:
    points = []
    for rate in sorted(curve.places):
        counts, bare = curve.counts_at(rate), curve.places[rate][0].metadata.get("unencoded")
        points.append(_point(curve, rate, sampled_estimate(counts, confidence), counts, bare))
    return tuple(points)


def _by_weight(
    curve: Curve, rates: Sequence[float] | None, confidence: float
) -> tuple[SweepPoint, ...]:
    counts = {int(weight): curve.counts_at(weight) for weight in curve.places}
    safe = max((w for w in counts if curve.places[w][0].metadata["guaranteed"]), default=-1)
    strata = Strata(curve.metadata["sites"], safe, counts, confidence)
    total, slope = sum(counts.values(), Counts()), curve.metadata.get("unencoded")
    points = tuple(
        _point(curve, rate, strata.estimate(rate), total, None if slope is None else slope * rate)
        for rate in sorted(set(strata.usual_rates() if rates is None else rates))
    )
    lacking = [f"{point.rate:.4g}" for point in points if math.isnan(point.error_rate)]
    if lacking:
        warnings.warn(
            f"{printable(curve.code)} has no estimate at {listed(lacking)}, where weights "
            "without shots matter: run the sweep by weight with those rates",
            QuditQECWarning,
            stacklevel=4,
        )
    return points


def summarize(
    tallies: Iterable[Tally], rates: Sequence[float] | None, confidence: float
) -> SweepResult:
    """The curves of some tallies. Those by weight are evaluated at ``rates``, if given."""
    curves = []
    for curve in curves_of(tallies):
        if "weight" in curve.metadata:
            curves.append(_by_weight(curve, rates, confidence))
        else:
            curves.append(_by_sampling(curve, confidence))
    return SweepResult(tuple(curves), confidence)
