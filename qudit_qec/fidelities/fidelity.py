"""How well a code does under given noise: exactly where that is affordable, else by sampling.

`_exact_method` and `_sampling_method` choose among five methods, in this order.

| method             | engine      | noise                             | is in                 |
|--------------------|-------------|-----------------------------------|-----------------------|
| pauli distribution | pauli       | named Paulis, erasure and readout | `distribution.py`     |
| density matrix     | statevector | any                               | `density.py`          |
| pauli expansion    | pauli       | any channels on a few sites       | `rounds/expansion.py` |
| pauli sampling     | pauli       | named Paulis, erasure and readout | `sampling.py`         |
| trajectories       | statevector | any                               | `sampling.py`         |

The first three are exact, and each has an `is_affordable` that consults `runtime/budgets.py`.
"""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode, summary_of
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.display.markup import Rows, Tabular, printable
from qudit_qec.errors import LimitError, QuditQECWarning
from qudit_qec.fidelities import density, distribution, sampling
from qudit_qec.fidelities.superoperator import LogicalChannel, as_superoperator
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.noise.model import NoiseLike, NoiseModel
from qudit_qec.rounds import expansion
from qudit_qec.rounds.decoders import DecoderLike, as_decoder
from qudit_qec.rounds.intervals import confidence_level
from qudit_qec.rounds.repeatability import AnswersVary, CrossExamined
from qudit_qec.rounds.round import ENGINES, require_round
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import Seed, choice, count_of, seed_of
from qudit_qec.runtime.outside import Qobj
from qudit_qec.runtime.progress import Progress

PAULI_DISTRIBUTION = "pauli distribution"
DENSITY_MATRIX = "density matrix"
PAULI_EXPANSION = "pauli expansion"
PAULI_SAMPLING = "pauli sampling"
TRAJECTORIES = "trajectories"

#: The largest dimension K for which the superoperator, with K⁴ entries, is built: 256 MiB.
_LARGEST_CHANNEL = 64


@dataclass(frozen=True, eq=False, repr=False)
class FidelityResult(Tabular):
    """The state after noise and one round of correction, against the state that was encoded.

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

    code: StabilizerCode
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

    @property
    def exact(self) -> bool:
        """Whether nothing was sampled."""
        return self.shots is None

    @property
    def average_fidelity(self) -> float:
        """The mean over Haar-random logical states: (K·F_e + 1 − leakage)/(K + 1), for K = q^k."""
        share = 1 / (self.code.dimension + 1)
        return min(1.0, (1 - share) * self.entanglement_fidelity + share * (1 - self.leakage))

    def logical_channel(self) -> Qobj:
        """The effective channel on the logical state: encoding, noise and one round.

        Returns:
            A QuTiP superoperator. It loses the trace that leaks out of the code space. For
            k = 0 it is a 1 × 1 operator, which holds the trace that is left.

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
        return as_superoperator(self.code, self._channel)

    def to_dict(self) -> dict[str, Any]:  # Any, so that typed programs can use the values
        """What ``qudit-qec fidelity --json`` prints.

        Returns:
            The code's name, n, k and q, and the fields and properties by their names.
        """
        return {
            **summary_of(self.code),
            "noise": self.noise,
            "decoder": self.decoder,
            "method": self.method,
            "exact": self.exact,
            "entanglement_fidelity": self.entanglement_fidelity,
            "average_fidelity": self.average_fidelity,
            "leakage": self.leakage,
            "shots": self.shots,
            "seed": self.seed,
            "interval": self.interval,
            "confidence": self.confidence,
        }

    def _table(self) -> tuple[str, Rows]:
        digits = 10 if self.exact else 5
        how = "exact" if self.exact else f"a sample of {self.shots:,} shots, seed {self.seed}"
        rows = [("entanglement fidelity", f"{self.entanglement_fidelity:.{digits}f}")]
        if self.interval is not None:
            low, high = self.interval
            percent = 100 * (self.confidence or 0)
            rows.append((f"its {percent:g}% interval", f"{low:.5f} to {high:.5f}"))
        rows.append(("average fidelity", f"{self.average_fidelity:.{digits}f}"))
        rows.append(("left outside the code space", f"{self.leakage:.{digits}f}"))
        rows.append(("method", f"{self.method} ({how})"))
        return f"{self.code.parameters} under {self.noise}, decoder {self.decoder}", rows

    def __repr__(self) -> str:
        return f"<FidelityResult {self.entanglement_fidelity:.10f}, by {self.method}>"


def correction_fidelity(
    code: CodeLike,
    noise: NoiseLike,
    *,
    decoder: DecoderLike = "auto",
    engine: str = "auto",
    shots: int | None = None,
    confidence: float = 0.99,
    rng: Seed = None,
    progress: bool = True,
) -> FidelityResult:
    """The fidelity after ``noise`` and one round of correction (the round of Section 2.2).

    Encoding, noise, measurement and recovery make a channel Λ on the logical space, whose
    dimension is K = q^k. Its entanglement fidelity is F_e = Σ_ij ⟨i|Λ(|i⟩⟨j|)|j⟩ / K². What ends
    outside the code space counts as lost, since no second round follows.

    The first of these methods that applies, and is within its budget, is taken:

    1. ``pauli distribution``, exact: named Pauli noise, erasure and readout, if q^(n+k) is small.
    2. ``density matrix``, exact: any noise, if q^n and q^k are small.
    3. ``pauli expansion``, exact: channels on a few sites of a code of any length, with no
       erasure or readout.
    4. ``pauli sampling``: named Pauli noise, erasure and readout, on a code of any length.
    5. ``trajectories``, a sample: any noise, if a state vector fits in memory.

    Args:
        code: The code, or its name.
        noise: A name such as ``"depolarizing:p=0.1"``, a `Channel`, a `Readout`, a list of Kraus
            operators, a QuTiP channel, a Pauli or a `LocalUnitary`; or a list of noises. These
            act in order, except that erasures and then the readout come last.
        decoder: The name of a method, a `Decoder`, or an object of your own. An exact method
            asks your own each syndrome several times. If its answers vary, the result is a
            sample, with a `QuditQECWarning`.
        engine: ``pauli`` allows only the methods 1, 3 and 4, ``statevector`` only 2 and 5, and
            ``auto`` all of them.
        shots: Take a sample of this size, even where an exact method is affordable. By default
            a sample has 200,000 shots of Paulis or 5,000 trajectories, or fewer if they are costly.
        confidence: The level of a sample's interval, strictly between 0 and 1.
        rng: A seed for a sample, or a generator that draws one. The result holds the seed.
        progress: Whether long work shows a progress bar.

    Returns:
        A `FidelityResult`, which says which method was taken.

    Raises:
        InputError: If an argument is out of range, or the noise or the decoder does not fit the
            code.
        LimitError: If the engine is ``pauli``, and none of its methods can take the noise.
        MemoryLimitError: If trajectories are needed, and the state vectors would not fit.

    Examples:
        The repetition code survives one flip, so F_e = 1 − 3p² + 2p³:

        >>> import qudit_qec as qq
        >>> code = qq.load_code(["ZZI", "IZZ"], q=2)
        >>> qq.correction_fidelity(code, "shift:p=0.1")
        <FidelityResult 0.9720000000, by pauli distribution>
        >>> low, high = qq.correction_fidelity(code, "shift:p=0.1", shots=10_000, rng=0).interval
        >>> low < 0.972 < high
        True

        Noise that is no mixture of Paulis needs another method:

        >>> qq.correction_fidelity("five-qudit:q=2", "rotation:theta=0.3")
        <FidelityResult 0.9952319588, by density matrix>
    """
    with Progress(progress):
        code = as_code(code)
        model = NoiseModel.of(noise, code.n, code.q)
        chosen = as_decoder(code, decoder, model)
    engine = choice(engine, "engine", ENGINES)
    confidence = confidence_level(confidence)

    with Progress(progress) as bar:
        method = _exact_method(code, model, engine) if shots is None else None
        if method is not None:
            try:
                return _summed(method, chosen, model, bar)
            except AnswersVary:
                warnings.warn(
                    f"{printable(chosen.name)} answers the same syndrome in different ways, so "
                    "the fidelity cannot be summed exactly, and is sampled",
                    QuditQECWarning,
                    stacklevel=2,
                )
        method = _sampling_method(code, model, engine)
        shots = _usual_shots(method, chosen) if shots is None else count_of(shots, "shots")
        return _sampled(method, chosen, model, shots, seed_of(rng), confidence, bar)


def _exact_method(code: StabilizerCode, model: NoiseModel, engine: str) -> str | None:
    """The first exact method that the engine allows, that applies and is affordable, if any."""
    paulis_allowed = engine != "statevector"
    states_allowed = engine != "pauli"
    if paulis_allowed and model.is_pauli and distribution.is_affordable(code, model):
        return PAULI_DISTRIBUTION
    if states_allowed and density.is_affordable(code, model):
        return DENSITY_MATRIX
    if paulis_allowed and model.readout is None and not model.erasure_rates.any():
        if expansion.is_affordable(model):
            return PAULI_EXPANSION
        if not states_allowed and not model.is_pauli:  # then it cannot be sampled either
            raise expansion.too_many_terms(model.q, len(model.sites))
    return None


def _sampling_method(code: StabilizerCode, model: NoiseModel, engine: str) -> str:
    """Tracked Paulis where the noise and the engine allow them, and otherwise state vectors."""
    if engine != "statevector" and model.is_pauli:
        return PAULI_SAMPLING
    if engine == "pauli":
        raise LimitError("the pauli engine samples, erases and misreads under Pauli noise only")
    require_round(code, kept=True)
    return TRAJECTORIES


def _usual_shots(method: str, decoder: BatchDecoder) -> int:
    if method == PAULI_SAMPLING:
        return budgets.usual_pauli_shots(decoder.cost)
    code = decoder.code
    return budgets.usual_trajectories(code.n, code.q**code.n)


def _summed(
    method: str, decoder: BatchDecoder, model: NoiseModel, progress: Progress
) -> FidelityResult:
    """Run an exact method. It takes one answer for each syndrome, or raises `AnswersVary`."""
    code = decoder.code
    if not decoder.deterministic:
        decoder = CrossExamined(decoder)

    channel: LogicalChannel | None
    if method == PAULI_DISTRIBUTION:
        channel = distribution.logical_probabilities(decoder, model, progress)
        fidelity = float(channel[0])  # the probability of the logical identity
        in_code_space = float(channel.sum())
    elif method == DENSITY_MATRIX:
        channel = density.logical_channel(decoder, model, progress)
        fidelity = float(np.einsum("ijij", channel).real) / code.dimension**2
        in_code_space = float(np.einsum("aaii", channel).real) / code.dimension  # tr Λ(1/K)
    else:
        operators = expansion.joint_kraus(model)
        none_erased = np.zeros((1, code.n), bool)
        outcome = expansion.expansion_outcome(decoder, operators, model.sites, none_erased)
        channel = None
        fidelity = outcome.fidelity
        in_code_space = outcome.in_code_space

    return FidelityResult(
        code=code,
        noise=str(model),
        decoder=decoder.name,
        method=method,
        entanglement_fidelity=_as_probability(fidelity),
        leakage=_as_probability(1 - in_code_space),
        _channel=channel,
    )


def _sampled(
    method: str,
    decoder: BatchDecoder,
    model: NoiseModel,
    shots: int,
    seed: int,
    confidence: float,
    progress: Progress,
) -> FidelityResult:
    """Run a sampling method."""
    rng = np.random.default_rng(seed)
    progress.start(method, shots)
    if method == PAULI_SAMPLING:
        sample = sampling.by_paulis(decoder, model, shots, rng, progress)
    else:
        sample = sampling.by_trajectories(decoder, model, shots, rng, progress)
    return FidelityResult(
        code=decoder.code,
        noise=str(model),
        decoder=decoder.name,
        method=method,
        entanglement_fidelity=_as_probability(sample.fidelity),
        leakage=1 - sample.in_code_space,
        shots=shots,
        seed=seed,
        interval=sample.interval(confidence),
        confidence=confidence,
    )


def _as_probability(value: float) -> float:
    """Rounding, or the scatter of a sample, can leave a value just outside [0, 1]."""
    return float(np.clip(value, 0, 1))
