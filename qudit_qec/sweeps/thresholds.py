"""The physical rate up to which a code is better than no code."""

from __future__ import annotations

import warnings

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding import advice
from qudit_qec.display.markup import printable
from qudit_qec.errors import InputError, QuditQECWarning
from qudit_qec.formats.load import CodeLike
from qudit_qec.rounds.decoders import DecoderLike, is_recovery
from qudit_qec.runtime.arguments import flag
from qudit_qec.runtime.progress import Progress
from qudit_qec.subspaces.code import SubspaceCode
from qudit_qec.subspaces.either import site_space
from qudit_qec.subspaces.loading import either_code
from qudit_qec.sweeps.exact import ExactRate, ExactRates
from qudit_qec.sweeps.noise_family import NoiseFamily, SweptNoise, noise_family
from qudit_qec.sweeps.recoveries import RecoveryCurve
from qudit_qec.sweeps.tasks import decoders_by_noise, unencoded_rate

#: The rates at which the crossing is looked for: low ones by factors, and then in even steps.
_LOW_RATES = np.geomspace(1e-5, 0.04, 13)
_HIGH_RATES = np.arange(1, 21) / 20
#: Rates that differ by this share count as equal.
_EQUAL = 1e-9
#: A code that is better only once bare qudits fail this often is of no use.
_HOPELESS = 0.5
#: Where there is no crossing, declared failures are looked for at this rate.
_TYPICAL_RATE = 0.01
#: How closely the crossing is found.
_PRECISION = 1e-10


class _Comparison:
    """A code beside its k bare qudits, at any physical rate."""

    def __init__(self, code: StabilizerCode, family: NoiseFamily, decoder: DecoderLike) -> None:
        self.code = code
        self.q = code.q
        self.family = family
        self._decoder_at = decoders_by_noise(code, decoder)
        self._exact = ExactRates()

    def bare(self, rate: float) -> float:
        """The probability that one of the bare qudits fails."""
        one = unencoded_rate(self.family.model(rate, self.code))
        return _bare_block(one, float(self.code.k), self.family)

    def excess(self, rate: float) -> float:
        """How much more often the code fails."""
        bare = self.bare(rate)
        model = self.family.model(rate, self.code)
        return _excess(self._exact.at(self._decoder_at(model), model), bare)

    def warn_of_declared_failures(self, rate: float) -> None:
        """Say so if the result is more the decoder's than the code's."""
        code = self.code
        model = self.family.model(rate, code)
        decoder = self._decoder_at(model)
        value, rounding, declared = self._exact.at(decoder, model)
        if declared is not None and value > rounding and declared >= advice.MUCH * value:
            remedy = advice.better_decoders(
                decoder.name, code.n, float(code.k), code.q, model.final_round
            )
            message = (
                f"{declared / value:.0%} of the logical errors are declared failures: {remedy}"
            )
            warnings.warn(message, QuditQECWarning, stacklevel=3)


class _RecoveryComparison:
    """The same for a recovery that is no decoder."""

    def __init__(self, curve: RecoveryCurve) -> None:
        self.family = curve.family
        self.q = max(site_space(curve.code).dims)
        self._curve = curve

    def bare(self, rate: float) -> float:
        return _bare_block(self._curve.unencoded(rate), self._curve.bare_count, self.family)

    def excess(self, rate: float) -> float:
        return _excess(self._curve.at(rate), self.bare(rate))


def _bare_block(one: float | None, count: float, family: NoiseFamily) -> float:
    """The probability that one of so many bare qudits fails, from that of each."""
    if one is None:
        raise InputError(
            f"{printable(family.label)} has no error rate for one bare qudit: it needs "
            "channels, and each must act on single sites"
        )
    return float(1 - (1 - one) ** count)


def _excess(logical: ExactRate, bare: float) -> float:
    if abs(logical.value - bare) <= logical.rounding + _EQUAL * bare:
        return 0
    return logical.value - bare


def _first_crossing(comparison: _Comparison | _RecoveryComparison) -> float:
    """The first rate at which the code stops being better, or 0."""
    from scipy.optimize import brentq

    # Where noise leaves nothing of a site, the best decoder only touches the bare rate.
    q = comparison.q
    random_site = [1 - 1 / q, 1 - 1 / q**2]
    better_at = None
    for rate in np.unique([*_LOW_RATES, *_HIGH_RATES, *random_site]).tolist():
        if better_at is None and comparison.bare(rate) >= _HOPELESS:
            return 0.0
        if comparison.excess(rate) < 0:
            better_at = rate
        elif better_at is not None:
            return float(brentq(comparison.excess, better_at, rate, xtol=_PRECISION))
    if better_at is None:
        return 0.0
    label = printable(comparison.family.label)
    raise InputError(f"under {label} the code is still better at the rate 1")


def pseudo_threshold(
    code: CodeLike,
    noise: SweptNoise,
    *,
    decoder: DecoderLike = "auto",
    final_round: bool = False,
    progress: bool = True,
) -> float:
    """The physical rate at which a code stops being better than k unencoded qudits.

    There the exact logical error rate 1 − F_e of the block rises to 1 − (1 − u)^k, where u is that
    of one bare qudit. For k = 1 under depolarizing noise, that is where it equals p. The first such
    crossing is looked for at some thirty rates from 10⁻⁵ to 1, and then found by Brent's method.

    Args:
        code: The code, or its name. It must be small enough for ``sweep(..., exact=True)``.
        noise: A name without its rate, such as ``"depolarizing"``; a list of noises with such a
            name in it; or a function from a rate to noise. Channels must act on single sites.
        decoder: The decoder. Named here, ``"maximum-likelihood"`` and ``"bp-osd"`` are given the
            noise at each rate. It may also name a recovery of `correction_fidelity`: with
            ``"detect"``, the result is the threshold of distillation.
        final_round: Whether a perfect round follows, as in `correction_fidelity`.
        progress: Whether long work shows a progress bar.

    Returns:
        The rate. It is 0 if the code is better at none of those at which bare qudits mostly work.
        If the decoder often gives up there, a `QuditQECWarning` names a better one.

    Raises:
        InputError: If k is 0; if the noise leaves no rate open, or has no error rate for one bare
            qudit; or if the code is still better at the rate 1.
        LimitError: If the code is too large for exact rates.

    Examples:
        The bit-flip code fails with probability 3p² − 2p³, which is p at 1/2:

        >>> import qudit_qec as qq
        >>> qq.pseudo_threshold("repetition:q=2,n=3", "shift")
        0.5
        >>> round(qq.pseudo_threshold("five-qudit:q=2", "depolarizing"), 6)
        0.137628
    """
    with Progress(progress):
        loaded = either_code(code)
        if loaded.dimension == 1:
            raise InputError("k is 0, so there is no unencoded qudit to compare the code with")
        family = noise_family(noise, loaded, flag(final_round, "final_round"))
        if isinstance(loaded, SubspaceCode) or is_recovery(decoder):
            return _first_crossing(_RecoveryComparison(RecoveryCurve(loaded, decoder, family)))
        comparison = _Comparison(loaded, family, decoder)
        crossing = _first_crossing(comparison)
        comparison.warn_of_declared_failures(crossing or _TYPICAL_RATE)
    return crossing
