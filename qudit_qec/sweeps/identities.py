"""Fingerprints of a sweep's noise and decoder, where their names do not say what they are."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.errors import InputError
from qudit_qec.noise.channel import FormulaChannel, identity_of
from qudit_qec.noise.model import NoiseModel
from qudit_qec.noise.named import NOISE_KINDS, channel, parse_noise
from qudit_qec.noise.readout import Readout
from qudit_qec.rounds.tracking import syndromes_of

#: The rate at which a noise is looked at, to know it again in a sweep over other rates.
_PROBE_RATE = 1 / 64
#: The syndromes on which a user's decoder is looked at.
_PROBES = 48


def digest(*parts: Any) -> str:
    """A hash of JSON values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _short_digest(*parts: Any) -> str:
    return digest(*parts)[:16]


def code_identity(code: StabilizerCode) -> str:
    """Equal only for equal generators."""
    return _short_digest(code.q, code.tableau.rows.tolist(), code.tableau.phases.tolist())


def model_identity(model: NoiseModel) -> str:
    """Equal only for equal noise."""
    return _short_digest([identity_of(part, model.q) for part in model.parts])


def decoder_identity(decoder: BatchDecoder) -> dict[str, str]:
    """The ``decoder_id`` of the metadata, unless the name says all.

    A user's decoder is known by its answers to some fixed syndromes, within and past its
    radius. One that answers them differently the second time is known by its name alone.
    """
    if decoder.deterministic:
        return {"decoder_id": f"revision {decoder.revision}"} if decoder.revision > 1 else {}
    code, stream = decoder.code, np.random.RandomState(0)
    errors = np.zeros((_PROBES, code.n), np.int64)
    erased = np.zeros(errors.shape, bool)
    for probe, error in enumerate(errors):
        sites = stream.permutation(code.n)[: 1 + probe % (decoder.radius + 2)]
        error[sites] = stream.randint(1, code.q**2, len(sites))
        erased[probe, sites[0]] = decoder.max_erasures > 0 and probe >= _PROBES // 2
    answers = set()
    for _ in range(2):
        found, solved = decoder.decode_many(syndromes_of(code, errors), erased)
        answers.add(_short_digest(found.tolist(), solved.tolist(), decoder.designed_distance))
    return {"decoder_id": answers.pop() if len(answers) == 1 else "random"}


@dataclass(frozen=True)
class NoiseFamily:
    """The noise of a sweep, for each rate."""

    label: str
    at: Callable[[float], Any]
    #: Whether the label says all: each part is a named noise, and none of them comes twice.
    is_named: bool

    def identity(self, code: StabilizerCode) -> dict[str, str]:
        """The ``noise_id`` of the metadata, unless the label says all."""
        if self.is_named:
            return {}
        try:
            return {"noise_id": model_identity(NoiseModel.of(self.at(_PROBE_RATE), code.n, code.q))}
        except Exception:  # a user's function need not take this rate; each point has its own id
            return {"noise_id": "unknown"}


def noise_family(noise: Any) -> NoiseFamily:
    """The family of a function, or of names, of which those without their first setting vary."""
    if callable(noise) and not hasattr(noise, "issuper"):
        return NoiseFamily(str(getattr(noise, "__name__", "custom")), noise, is_named=False)
    parts = list(noise) if isinstance(noise, list | tuple) else [noise]
    keys = {}
    for index, part in enumerate(parts):
        if isinstance(part, str):
            kind, values = parse_noise(part)
            if NOISE_KINDS[kind].keys[0] not in values:
                keys[index] = NOISE_KINDS[kind].keys[0]
    if not keys:
        raise InputError(
            "the noise leaves no rate open: give a name without it, such as 'depolarizing' or "
            "'biased:eta=10', or a function from a rate to a channel"
        )

    def at(rate: float) -> list[Any]:
        return [channel(p, **{keys[i]: rate}) if i in keys else p for i, p in enumerate(parts)]

    labels = ["".join(str(part).split()) for part in parts]
    named = all(isinstance(p, str | FormulaChannel | Readout) for p in parts)
    # Rows of format 1 in which one channel acts twice may have wrong counts, so none is resumed.
    fixed = [label for index, label in enumerate(labels) if index not in keys]
    return NoiseFamily(" then ".join(labels), at, named and len(set(fixed)) == len(fixed))
