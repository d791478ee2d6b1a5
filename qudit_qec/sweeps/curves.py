"""Sorting tallies into curves. Only shots of one and the same experiment are pooled."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

from qudit_qec.sweeps.counts import Counts, Tally

#: In a row without a ``noise_id``, these labels may stand for any noise.
_ANONYMOUS = re.compile(r"(?:^| then )(?:custom|lindblad|kraus)\b|[^\w :=,.+-]")


@dataclass
class Curve:
    """One code and decoder under one noise, with the tallies at each rate or weight."""

    code: str
    decoder: str
    noise: str
    metadata: dict[str, Any]
    #: Tells the noise from others of the same name.
    noise_identity: Hashable
    places: dict[float, list[Tally]] = field(default_factory=dict)

    def counts_at(self, place: float) -> Counts:
        """The shots of all seeds together."""
        return sum((tally.counts for tally in self.places[place]), Counts())


def _same_experiment(first: Tally, second: Tally) -> bool:
    """For two tasks at one place of a curve. If their seeds are equal, something else is not."""
    alike = all(
        first.metadata.get(k) == second.metadata.get(k) for k in ("channel_id", "unencoded")
    )
    return alike and first.metadata.get("seed") != second.metadata.get("seed")


def _noise_identity(metadata: dict[str, Any]) -> Hashable:
    if "noise_id" in metadata:
        return str(metadata["noise_id"])
    return ("seed", metadata.get("seed")) if _ANONYMOUS.search(metadata["noise"]) else None


def _grouped(tallies: Iterable[Tally]) -> list[Curve]:
    families: dict[Hashable, list[Curve]] = defaultdict(list)
    for tally in tallies:
        meta, identity = tally.metadata, _noise_identity(tally.metadata)
        names = meta["code"], tally.decoder, meta["noise"]
        family = families[
            names, meta["code_id"], meta.get("decoder_id"), identity, meta.get("sites")
        ]
        place = meta["weight"] if "weight" in meta else float(meta["p"])
        for curve in reversed(family):
            if all(_same_experiment(tally, other) for other in curve.places.get(place, [])):
                break
        else:
            curve = Curve(*names, meta, (identity, len(family)))
            family.append(curve)
        curve.places.setdefault(place, []).append(tally)
    return [curve for family in families.values() for curve in family]


def _kinds(names: list[str], identities: list[Hashable]) -> dict[str, list[Hashable]]:
    """The distinct things behind each name, in order."""
    kinds: dict[str, list[Hashable]] = defaultdict(list)
    for name, identity in zip(names, identities, strict=True):
        if identity not in kinds[name]:
            kinds[name].append(identity)
    return kinds


def _tell_apart(curves: list[Curve]) -> None:
    """Add to a name that stands for several things, so that no two curves look alike."""
    codes = _kinds([c.code for c in curves], [c.metadata["code_id"] for c in curves])
    decoders = _kinds([c.decoder for c in curves], [c.metadata.get("decoder_id") for c in curves])
    noises = _kinds([c.noise for c in curves], [c.noise_identity for c in curves])
    for curve in curves:
        meta = curve.metadata
        if len(codes[curve.code]) > 1:
            number = codes[curve.code].index(meta["code_id"]) + 1
            curve.code += f" #{number} [[{meta['n']},{meta['k']:g}]]_{meta['q']}"
        recent = [identity for identity in decoders[curve.decoder] if identity is not None]
        if recent and meta.get("decoder_id") is None:
            curve.decoder += " (earlier release)"
        elif len(recent) > 1:
            curve.decoder += f" #{recent.index(meta['decoder_id']) + 1}"
        if len(noises[curve.noise]) > 1:
            curve.noise += f" #{noises[curve.noise].index(curve.noise_identity) + 1}"


def curves_of(tallies: Iterable[Tally]) -> list[Curve]:
    """The curves, in the order of their first rows, each under a name of its own."""
    curves = _grouped(tally for tally in tallies if tally.counts.shots)
    _tell_apart(curves)
    return curves
