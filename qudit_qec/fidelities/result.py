"""What `correction_fidelity` found."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.display.markup import Rows, Tabular
from qudit_qec.errors import LimitError
from qudit_qec.fidelities.superoperator import LogicalChannel, as_superoperator, in_chosen_basis
from qudit_qec.runtime.outside import Qobj
from qudit_qec.subspaces.code import SubspaceCode
from qudit_qec.subspaces.either import json_summary

# The methods.
PAULI_DISTRIBUTION = "pauli distribution"
DENSITY_MATRIX = "density matrix"
PAULI_EXPANSION = "pauli expansion"
PAULI_SAMPLING = "pauli sampling"
TRAJECTORIES = "trajectories"

#: The most by which rounding moves an exact fidelity.
ROUNDING = 1e-12
#: The largest dimension K for which the superoperator, with K⁴ entries, is built: 256 MiB.
_LARGEST_CHANNEL = 64


@dataclass(frozen=True, eq=False, repr=False)
class FidelityResult(Tabular):
    """The state after noise and correction, against the state that was encoded.

    `correction_fidelity` returns it. Printing it shows a table.

    Attributes:
        code: The code.
        noise: The noise, in words.
        decoder: The decoder's name.
        method: ``pauli distribution``, ``density matrix`` or ``pauli expansion``, which are
            exact; or else ``pauli sampling`` or ``trajectories``.
        entanglement_fidelity: F_e, the fidelity with which half of a maximally entangled pair
            is restored.
        leakage: The probability of ending outside the code space, as after a declared failure.
        shots: The size of the sample. This and the next three are None for an exact result.
        seed: The seed that, as ``rng``, draws the same sample.
        interval: The ends of a Clopper–Pearson interval for the entanglement fidelity.
        confidence: The confidence level of that interval.
        final_round: Whether a perfect round followed.
        notes: In words, what else would give a better fidelity, such as another decoder.
        rounds: How often the noise and a correction took turns.
        acceptance: For ``detect``, the probability that the state is kept. The fidelities are then
            those of what is kept, and NaN if nothing is. Otherwise it is None.
        dual_bound: For one round of ``optimal``, what no recovery's fidelity can pass. Otherwise
            it is None.

    Examples:
        The repetition code fails if two or three bits flip, which has the probability 0.028:

        >>> import qudit_qec as qq
        >>> code = qq.load_code(["ZZI", "IZZ"], q=2)
        >>> result = qq.correction_fidelity(code, "shift:p=0.1")
        >>> result.exact, round(result.entanglement_fidelity, 10), round(result.leakage, 10)
        (True, 0.972, 0.0)
        >>> round(result.average_fidelity, 6)  # (2 · 0.972 + 1) / 3
        0.981333
    """

    code: StabilizerCode | SubspaceCode
    noise: str
    decoder: str
    method: str
    entanglement_fidelity: float
    leakage: float
    shots: int | None = None
    seed: int | None = None
    interval: tuple[float, float] | None = None
    confidence: float | None = None
    _channel: LogicalChannel | None = field(default=None, repr=False)
    final_round: bool = False
    notes: tuple[str, ...] = ()
    rounds: int = 1
    acceptance: float | None = None
    dual_bound: float | None = None
    #: Whether the channel is in a stabilizer code's standard basis, whichever one the code has.
    _is_standard: bool = field(default=True, repr=False)

    @property
    def exact(self) -> bool:
        """Whether nothing was sampled."""
        return self.shots is None

    @property
    def average_fidelity(self) -> float:
        """The mean over Haar-random logical states: (K·F_e + 1 − leakage)/(K + 1), for K = q^k."""
        share = 1 / (self.code.dimension + 1)
        return as_probability((1 - share) * self.entanglement_fidelity + share * (1 - self.leakage))

    def logical_channel(self) -> Qobj:
        """The effective channel on the logical state: encoding, noise and correction.

        Returns:
            A QuTiP superoperator. It loses the trace that leaks out of the code space, or that
            ``detect`` rejects. For k = 0 it is a 1 × 1 operator, which holds the trace that is
            left.

        Raises:
            LimitError: Unless the method was ``density matrix`` or ``pauli distribution``, and
                the code space has a dimension of at most 64.

        Examples:
            Under bit flips, the repetition code turns a logical 0 into 1 with probability 0.028:

            >>> import qutip
            >>> import qudit_qec as qq
            >>> code = qq.load_code(["ZZI", "IZZ"], q=2)
            >>> channel = qq.correction_fidelity(code, "shift:p=0.1").logical_channel()
            >>> channel(qutip.fock_dm(2, 0)).diag().real.round(6).tolist()
            [0.972, 0.028]
        """
        if self._channel is None or self.code.dimension > _LARGEST_CHANNEL:
            raise LimitError(
                f"the logical channel is kept by the methods density matrix and pauli "
                f"distribution, up to dimension {_LARGEST_CHANNEL}; this is {self.method} on "
                f"{self.code.parameters}"
            )
        if self._is_standard and isinstance(self.code, StabilizerCode):
            return as_superoperator(self.code, in_chosen_basis(self.code, self._channel))
        return as_superoperator(self.code, self._channel)

    def to_dict(self) -> dict[str, Any]:  # Any, so that typed programs can use the values
        """What ``qudit-qec fidelity --json`` prints.

        Returns:
            The code's name, n, k and q, and the fields and properties by their names.
        """
        is_defined = not math.isnan(self.entanglement_fidelity)  # JSON has no NaN
        return {
            **json_summary(self.code),
            "noise": self.noise,
            "decoder": self.decoder,
            "method": self.method,
            "exact": self.exact,
            "entanglement_fidelity": self.entanglement_fidelity if is_defined else None,
            "average_fidelity": self.average_fidelity if is_defined else None,
            "leakage": self.leakage,
            "shots": self.shots,
            "seed": self.seed,
            "interval": self.interval,
            "confidence": self.confidence,
            "final_round": self.final_round,
            "rounds": self.rounds,
            "acceptance": self.acceptance,
            "dual_bound": self.dual_bound,
            "notes": self.notes,
        }

    def _table(self) -> tuple[str, Rows]:
        digits = 10 if self.exact else 5
        how = "exact" if self.exact else f"a sample of {self.shots:,} shots, seed {self.seed}"
        rows = [("entanglement fidelity", f"{self.entanglement_fidelity:.{digits}f}")]
        if self.interval is not None:
            low, high = self.interval
            percent = 100 * (self.confidence or 0)
            rows.append((f"its {percent:g}% interval", f"{low:.5f} to {high:.5f}"))
        if self.dual_bound is not None:
            rows.append(("no recovery does better than", f"{self.dual_bound:.{digits}f}"))
        rows.append(("average fidelity", f"{self.average_fidelity:.{digits}f}"))
        if self.acceptance is None:
            rows.append(("left outside the code space", f"{self.leakage:.{digits}f}"))
        else:
            rows.append(("acceptance", f"{self.acceptance:.{digits}f}"))
        rows.append(("method", f"{self.method} ({how})"))
        rows += [("note", note) for note in self.notes]
        repeats = f", {self.rounds:,} rounds" if self.rounds > 1 else ""
        return f"{self.code.parameters} under {self.noise}, decoder {self.decoder}{repeats}", rows

    def __repr__(self) -> str:
        return f"<FidelityResult {self.entanglement_fidelity:.10f}, by {self.method}>"


def as_probability(value: float) -> float:
    """Rounding, or the scatter of a sample, can leave a value just outside [0, 1]."""
    return float(np.clip(value, 0, 1))


def of_the_accepted(result: FidelityResult) -> FidelityResult:
    """The result of ``detect``, from one in which what it rejects counts as leakage."""
    acceptance = result.acceptance or 0.0
    if acceptance <= ROUNDING:
        note = "nothing is accepted, or less than 10⁻¹², so there is no fidelity"
        return replace(
            result, entanglement_fidelity=math.nan, leakage=0.0, acceptance=0.0, notes=(note,)
        )
    fidelity = as_probability(result.entanglement_fidelity / acceptance)
    return replace(result, entanglement_fidelity=fidelity, leakage=0.0, acceptance=acceptance)
