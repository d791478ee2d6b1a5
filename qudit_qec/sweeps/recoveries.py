"""Exact rates for the recoveries that are no decoders, and for codes that have only their words."""

from __future__ import annotations

import hashlib
import math
from functools import partial

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.display.markup import printable
from qudit_qec.errors import InputError
from qudit_qec.fidelities.fidelity import correction_fidelity, noise_and_decoder
from qudit_qec.fidelities.of_words import checked_noise, recovery_name, takes_words
from qudit_qec.fidelities.result import ROUNDING
from qudit_qec.noise.channel import Channel
from qudit_qec.noise.steps import SiteNoise, after_steps, site_parts, steps_of
from qudit_qec.pauli.sites import SiteSpace
from qudit_qec.rounds.decoders import DecoderLike
from qudit_qec.runtime.arguments import ComplexArray
from qudit_qec.subspaces.code import SubspaceCode
from qudit_qec.subspaces.either import logical_space, site_space
from qudit_qec.sweeps import identities
from qudit_qec.sweeps.exact import ExactPoint, ExactRate, require_exact
from qudit_qec.sweeps.metadata import Metadata, with_format
from qudit_qec.sweeps.noise_family import NoiseFamily

#: The decimals kept of a rate, and of the amplitudes in a fingerprint.
_DECIMALS = 12
#: The most levels of a bare qudit whose rate is worked out here.
_BARE_LEVELS = 64


def _fingerprint(*arrays: ComplexArray) -> str:
    rounded = [(array.round(_DECIMALS) + 0.0).tobytes() for array in arrays]  # + 0.0 clears −0.0
    return hashlib.sha256(b"".join(rounded)).hexdigest()[:16]


class RecoveryCurve:
    """One code and one recovery, at any physical rate."""

    def __init__(
        self, code: StabilizerCode | SubspaceCode, decoder: DecoderLike, family: NoiseFamily
    ) -> None:
        self.code = code
        self.family = family
        self.name = recovery_name(decoder)
        #: What is compared with the code: its logical sites with no code.
        self._bare = site_space(code) if isinstance(code, StabilizerCode) else logical_space(code)
        self.bare_count = (
            float(code.k) if isinstance(code, StabilizerCode) else len(self._bare.dims)
        )

    def require_exact(self, rate: float) -> None:
        """Refuse what cannot be summed."""
        noise = self.family.at(rate)
        if isinstance(self.code, SubspaceCode) or takes_words(self.name):
            checked_noise(self.code, noise, self.name)
        else:
            model, detector = noise_and_decoder(self.code, noise, self.name)
            require_exact(detector, model, by_weight=False)

    def at(self, rate: float) -> ExactRate:
        """1 − F_e; for ``detect``, of what is kept."""
        self.require_exact(rate)
        result = correction_fidelity(self.code, self.family.at(rate), decoder=self.name)
        fidelity = result.entanglement_fidelity
        if math.isnan(fidelity):
            raise InputError(
                f"under {printable(result.noise)} nothing is accepted, so there is no rate"
            )
        doubt = ROUNDING / (result.acceptance or 1) + max(0.0, (result.dual_bound or 0) - fidelity)
        return ExactRate(round(1 - fidelity, _DECIMALS), doubt, declared=None)

    def unencoded(self, rate: float) -> float | None:
        """1 − F_e of one bare qudit, if the noise is made of channels that can act on it."""
        if not self._bare.dims or self._bare.dims[0] > _BARE_LEVELS:
            return None
        levels = self._bare.dims[0]
        one_site = SiteSpace((levels,), self._bare.modular)
        steps = []
        for part in site_parts(self.family.at(rate), site_space(self.code)):
            if not isinstance(part, Channel):
                return None
            try:
                steps += steps_of(part.on(0), one_site)
            except InputError:  # its Kraus operators have another size
                return None
        pair = np.eye(levels, dtype=np.complex128).ravel() / math.sqrt(levels)
        after = after_steps(np.outer(pair, pair).ravel(), (levels, levels), steps)
        kept = complex(pair @ after.reshape(levels**2, -1) @ pair).real
        return round(max(0.0, 1 - kept), _DECIMALS)

    def point(self, rate: float) -> ExactPoint:
        """One point of a sweep, if it is affordable."""
        self.require_exact(rate)
        metadata = self._metadata(rate)
        strong_id = identities.digest("exact", self.name, metadata)
        return ExactPoint(strong_id, self.name, metadata, partial(self.at, rate))

    def _metadata(self, rate: float) -> Metadata:
        """What a row of a sweep file says about one point."""
        code = self.code
        space = site_space(code)
        q = max(space.dims)
        found = Metadata(
            code=code.name or code.parameters,
            code_id=self._code_identity(),
            n=code.n,
            k=code.k if isinstance(code.k, int) else math.log(code.dimension, q),
            q=q,
            noise=self.family.label,
            seed=None,
            p=rate,
            unencoded=self.unencoded(rate),
        )
        if not self.family.is_named:
            found["noise_id"] = self._noise_identity(identities.PROBE_RATE)
            found["channel_id"] = self._noise_identity(rate)
        return with_format(found)

    def _code_identity(self) -> str:
        if isinstance(self.code, StabilizerCode):
            return identities.code_identity(self.code)
        return f"{_fingerprint(self.code.basis)} on {self.code.space}"

    def _noise_identity(self, rate: float) -> str:
        try:
            noise = SiteNoise.of(self.family.at(rate), site_space(self.code))
        except Exception:  # a user's function need not take the rate at which it is probed
            return "unknown"
        parts = [np.array([*step.sites, *step.kraus.ravel()]) for step in noise.steps]
        return _fingerprint(*parts, noise.erasure_rates.astype(np.complex128))
