"""The logical error rate as a polynomial in the physical rate."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import overload

import numpy as np
from numpy.typing import ArrayLike

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding import advice
from qudit_qec.display.markup import Rows, Tabular, counted
from qudit_qec.errors import InputError
from qudit_qec.fidelities.weights import Counting
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.rounds.decoders import DecoderLike, as_decoder
from qudit_qec.runtime.arguments import RealArray, real
from qudit_qec.runtime.progress import Progress
from qudit_qec.sweeps.by_weight import binomial
from qudit_qec.sweeps.exact import counted_shares, too_costly
from qudit_qec.sweeps.noise_family import noise_family, require_one_decoder

#: The terms, and the weights with errors, that its table shows.
_SHOWN_TERMS = 3
_SHOWN_WEIGHTS = 8
#: A coefficient below this share of the terms that cancel in it counts as 0.
_CANCELLED = 1e-13


@dataclass(frozen=True, eq=False, repr=False)
class FailurePolynomial(Tabular):
    """The exact logical error rate Σ_w C(n, w) p^w (1 − p)^(n − w) f_w. Call it with p.

    `failure_polynomial` returns it. Printing it shows a table. Called with a list or an array of
    rates, it gives an array.

    Attributes:
        code: The code.
        noise: The noise in words, without its rate.
        decoder: The decoder's name.
        fractions: Entry w is f_w, the share of logical errors among the errors on exactly w of
            the n sites that can be hit. Under biased noise each error counts by its probability.
        declared: The part of each of those in which the decoder gave up.
        notes: In words, a decoder that would do better, if this one often gives up.

    Examples:
        >>> import qudit_qec as qq
        >>> failure = qq.failure_polynomial("repetition:q=2,n=3", "shift")
        >>> failure.fractions, round(failure(0.1), 12)
        ((0.0, 0.0, 1.0, 1.0), 0.028)
        >>> failure
        <FailurePolynomial 3p^2 − 2p^3>
    """

    code: StabilizerCode
    noise: str
    decoder: str
    fractions: tuple[float, ...]
    declared: tuple[float, ...]
    notes: tuple[str, ...] = ()

    @overload
    def __call__(self, p: float) -> float: ...

    @overload
    def __call__(self, p: ArrayLike) -> RealArray: ...

    def __call__(self, p: ArrayLike) -> float | RealArray:
        rates = np.asarray(p, object)
        sites = len(self.fractions) - 1
        values = [binomial(sites, real(rate, "p", 0, 1)) @ self.fractions for rate in rates.flat]
        rate_values = np.minimum(np.reshape(values, rates.shape), 1)
        return float(rate_values) if rates.ndim == 0 else np.asarray(rate_values)

    def _coefficient(self, power: int) -> float:
        """That of p^power: C(n, power) times that finite difference of the fractions."""
        terms = [
            (-1) ** (power - w) * math.comb(power, w) * self.fractions[w] for w in range(power + 1)
        ]
        total = math.fsum(terms)
        if abs(total) <= _CANCELLED * math.fsum(map(abs, terms)):
            return 0.0
        return total * math.comb(len(self.fractions) - 1, power)

    def _first_terms(self) -> str:
        """The polynomial in powers of p, as far as it is shown."""
        words: list[str] = []
        for power in range(len(self.fractions)):
            coefficient = self._coefficient(power)
            if coefficient == 0:
                continue
            if len(words) == _SHOWN_TERMS:
                words.append("+ …")
                break
            factor = {0: "", 1: "p"}.get(power, f"p^{power}")
            size = f"{abs(coefficient):.6g}"
            term = factor if size == "1" and power > 0 else size + factor
            words.append(f"− {term}" if coefficient < 0 else f"+ {term}")
        return " ".join(words).removeprefix("+ ") or "0"

    def _table(self) -> tuple[str, Rows]:
        rows = [("logical error rate", self._first_terms())]
        failing = [weight for weight, fraction in enumerate(self.fractions) if fraction > 0]
        for weight in failing[:_SHOWN_WEIGHTS]:
            rows.append((f"fail on {counted(weight, 'site')}", f"{self.fractions[weight]:.10g}"))
        if len(failing) > _SHOWN_WEIGHTS:
            rows.append(("…", f"{len(failing) - _SHOWN_WEIGHTS} more weights"))
        rows += [("note", note) for note in self.notes]
        return f"{self.code.parameters} under {self.noise}, decoder {self.decoder}", rows

    def __repr__(self) -> str:
        return f"<FailurePolynomial {self._first_terms()}>"


def failure_polynomial(
    code: CodeLike, noise: str, *, decoder: DecoderLike = "auto", progress: bool = True
) -> FailurePolynomial:
    """The exact logical error rate 1 − F_e after one round, as a polynomial in the rate p.

    Every syndrome that the noise can cause is decoded, and the errors that fail are counted weight
    by weight, in integers. So the polynomial keeps its precision at any low rate.

    Args:
        code: The code, or its name. The errors may have up to 2^24 pairs of a syndrome and a
            logical error: q^(n+k) of them, or about the root of that under shifts on a CSS code.
        noise: A name without its p: ``depolarizing``, ``dephasing``, ``shift``, ``biased:eta=`` or
            ``erasure``, perhaps with ``sites=``.
        decoder: The decoder, which must be the same at every rate. So maximum likelihood comes as
            ``decoder_for(code, "maximum-likelihood", noise="depolarizing:p=0.1")``.
        progress: Whether long work shows a progress bar.

    Returns:
        A `FailurePolynomial`.

    Raises:
        InputError: If the noise is none of those, or the decoder changes with the rate or answers
            at random.
        LimitError: If the code is too large to decode every syndrome.

    Examples:
        The five-qubit code fails on all 90 errors of weight 2, each of probability (p/3)²:

        >>> import qudit_qec as qq
        >>> qq.failure_polynomial("five-qudit:q=2", "depolarizing")
        <FailurePolynomial 10p^2 − 22.2222p^3 + 17.7778p^4 + …>
    """
    with Progress(progress):
        code = as_code(code)
        family = noise_family(noise, code)
        model = family.model(1, code)  # the weight takes the rate's place
        counting = None if family.is_function else Counting.of(code, model)
        if counting is None:
            raise InputError(
                "a failure polynomial needs one Pauli noise by name: depolarizing, dephasing, "
                "shift, biased or erasure. For other noise, use sweep with exact=True"
            )
        require_one_decoder(decoder, "a polynomial")
        chosen = as_decoder(code, decoder)
        obstacle = counting.obstacle(chosen)
        if obstacle is not None:
            raise too_costly(chosen, family.label, obstacle)
        lost, declared = counted_shares(counting, chosen, final_round=False)

    notes = []
    first = np.argmax(lost > 0)  # the weight that matters at low rates
    if lost[first] > 0 and declared[first] >= advice.MUCH * lost[first]:
        remedy = advice.better_decoders(chosen.name, code.n, float(code.k), code.q)
        share = declared[first] / lost[first]
        notes.append(f"at low rates, {share:.0%} of the errors are declared failures: {remedy}")
    return FailurePolynomial(
        code,
        family.label,
        chosen.name,
        tuple(lost.tolist()),
        tuple(declared.tolist()),
        tuple(notes),
    )
