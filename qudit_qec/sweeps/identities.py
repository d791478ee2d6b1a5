"""Fingerprints of a sweep's code, noise and decoder, where names do not say what they are.

Stored sweeps resume by these, so nothing here may change what it gives.
"""

from __future__ import annotations

import hashlib
import json

import numpy as np

from qudit_qec.algebra.forms import Erased, Symbols
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.noise.channel import identity_of
from qudit_qec.noise.model import NoiseModel
from qudit_qec.rounds.tracking import syndromes_of
from qudit_qec.sweeps.noise_family import NoiseFamily

#: The rate at which a noise is looked at, to know it again in a sweep over other rates.
PROBE_RATE = 1 / 64
#: The syndromes on which a user's decoder is looked at.
_PROBES = 48
#: The hexadecimal digits of a fingerprint.
_FINGERPRINT_DIGITS = 16


def digest(*parts: object) -> str:
    """A hash of JSON values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def _fingerprint(*parts: object) -> str:
    return digest(*parts)[:_FINGERPRINT_DIGITS]


def code_identity(code: StabilizerCode) -> str:
    """The ``code_id``: equal only for equal generators."""
    return _fingerprint(code.q, code.tableau.rows.tolist(), code.tableau.phases.tolist())


def model_identity(model: NoiseModel) -> str:
    """The ``channel_id``: equal only for equal noise."""
    return _fingerprint([identity_of(part, model.q) for part in model.parts])


def family_identity(family: NoiseFamily, code: StabilizerCode) -> str | None:
    """The ``noise_id``, or None if the label says all."""
    if family.is_named:
        return None
    try:
        return model_identity(family.model(PROBE_RATE, code))
    except Exception:  # a user's function need not take this rate; each point has its own id
        return "unknown"


def _probes(decoder: BatchDecoder, erasing: bool) -> tuple[Symbols, Erased]:
    """Fixed errors, whose weights go round from 1 to two past the radius.

    In the second half one damaged site is erased, if the decoder takes erasures or will get some.
    """
    code = decoder.code
    stream = np.random.RandomState(0)
    errors = np.zeros((_PROBES, code.n), np.int64)
    erased = np.zeros(errors.shape, bool)
    for probe in range(_PROBES):
        weight = 1 + probe % (decoder.radius + 2)
        sites = stream.permutation(code.n)[:weight]
        errors[probe, sites] = stream.randint(1, code.q**2, len(sites))
        if (erasing or decoder.max_erasures > 0) and probe >= _PROBES // 2:
            erased[probe, sites[0]] = True
    return errors, erased


def _answers(decoder: BatchDecoder, errors: Symbols, erased: Erased) -> str:
    """A fingerprint of what the decoder makes of these errors."""
    found, solved = decoder.decode_many(syndromes_of(decoder.code, errors), erased)
    return _fingerprint(found.tolist(), solved.tolist(), decoder.designed_distance)


def decoder_identity(decoder: BatchDecoder, erasing: bool) -> str | None:
    """The ``decoder_id``, or None if the name says all. ``erasing`` says whether the noise erases.

    A user's decoder is known by its answers to some fixed syndromes, within and past its
    radius. One that answers them differently the second time is known by its name alone.
    """
    if decoder.deterministic:
        return decoder.identity
    errors, erased = _probes(decoder, erasing)
    first = _answers(decoder, errors, erased)
    second = _answers(decoder, errors, erased)
    return first if first == second else "random"
