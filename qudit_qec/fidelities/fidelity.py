"""How well a code does under given noise: exactly where that is affordable, else by sampling."""

from __future__ import annotations

import warnings
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode, summary_of
from qudit_qec.decoding.choose import DecoderLike, as_decoder
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.display.markup import Rows, Tabular, printable
from qudit_qec.errors import LimitError, QuditQECWarning
from qudit_qec.fidelities import exact
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.noise.model import NoiseLike, NoiseModel
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.pauli.symbols import all_words
from qudit_qec.rounds import expansion
from qudit_qec.rounds.intervals import clopper_pearson, confidence_level
from qudit_qec.rounds.repeatability import AnswersVary, CrossExamined
from qudit_qec.rounds.round import ENGINES, require_round
from qudit_qec.rounds.shots import Trajectories, pauli_shots
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import Seed, choice, count_of, seed_of
from qudit_qec.runtime.progress import Progress
from qudit_qec.states.code_space import CodeSpace

_LARGEST_CHANNEL = 64


@dataclass(frozen=True, eq=False, repr=False)
class FidelityResult(Tabular):
    """The state after noise and one round of correction, against the state that was encoded."""

    code: StabilizerCode
    noise: str
    decoder: str
    #: ``density matrix``, ``pauli distribution``, ``pauli expansion``, ``pauli sampling`` or
    #: ``trajectories``.
    method: str
    entanglement_fidelity: float
    #: The probability of ending outside the code space, as after a declared failure.
    leakage: float
    #: For a sample: its size and seed, and an interval for the entanglement fidelity.
    shots: int | None = None
    seed: int | None = None
    interval: tuple[float, float] | None = None
    confidence: float | None = None
    _channel: Any = field(default=None, repr=False)

    @property
    def exact(self) -> bool:
        """Whether nothing was sampled."""
        return self.shots is None

    @property
    def average_fidelity(self) -> float:
        """The mean fidelity over Haar-random logical states."""
        share = 1 / (self.code.dimension + 1)
        return min(1.0, (1 - share) * self.entanglement_fidelity + share * (1 - self.leakage))

    def logical_channel(self) -> Any:
        """The effective channel on the logical state, as a QuTiP superoperator.

        It loses the trace that leaks out of the code space. For k = 0 it is just that number.
        """
        import qutip

        code, size, tensor = self.code, self.code.dimension, self._channel
        if tensor is None or size > _LARGEST_CHANNEL:
            raise LimitError(
                f"the logical channel is kept by the methods density matrix and pauli "
                f"distribution, up to dimension {_LARGEST_CHANNEL}; this is {self.method} on "
                f"{code.parameters}"
            )
        registers = len(code.tableau.form.free)
        if tensor.ndim == 1:
            words = all_words(code.p, 2 * registers) if registers else ()
            paulis = [Pauli.from_vector(w, code.p).to_array() for w in words]
            flat = np.reshape(paulis or np.eye(1), (len(tensor), -1))
            tensor = ((flat.T * tensor) @ flat.conj()).reshape((size,) * 4).transpose(0, 2, 1, 3)
        dims = [code.q] * code.k if isinstance(code.k, int) else [code.p] * registers
        stacked = tensor.transpose(1, 0, 3, 2).reshape(size**2, size**2)  # QuTiP stacks columns
        if not dims:  # k = 0: QuTiP has no superoperator on a single state
            return qutip.Qobj(stacked)
        return qutip.Qobj(stacked, dims=[[dims] * 2] * 2, superrep="super")

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        names = "noise decoder method exact entanglement_fidelity average_fidelity leakage"
        keys = (names + " shots seed interval confidence").split()
        return summary_of(self.code) | {key: getattr(self, key) for key in keys}

    def _table(self) -> tuple[str, Rows]:
        digits = 10 if self.exact else 5
        how = "exact" if self.exact else f"a sample of {self.shots:,} shots, seed {self.seed}"
        rows = [
            ("entanglement fidelity", f"{self.entanglement_fidelity:.{digits}f}"),
            ("average fidelity", f"{self.average_fidelity:.{digits}f}"),
            ("left outside the code space", f"{self.leakage:.{digits}f}"),
            ("method", f"{self.method} ({how})"),
        ]
        if self.interval:
            ends = " to ".join(f"{end:.5f}" for end in self.interval)
            rows.insert(1, (f"its {100 * (self.confidence or 0):g}% interval", ends))
        return f"{self.code.parameters} under {self.noise}, decoder {self.decoder}", rows

    def __repr__(self) -> str:
        return f"<FidelityResult {self.entanglement_fidelity:.10f}, by {self.method}>"


def _exact(
    decoder: BatchDecoder, model: NoiseModel, engine: str, progress: Progress
) -> tuple[str, float, float, Any] | None:
    """The method, the fidelity, the weight in the code space and the channel, if affordable."""
    code = decoder.code
    if engine != "statevector" and exact.distribution_is_affordable(code, model):
        chances = exact.pauli_distribution(decoder, model, progress)
        return "pauli distribution", float(chances[0]), float(chances.sum()), chances
    if engine != "pauli" and exact.density_is_affordable(code, model):
        tensor, size = exact.density_channel(decoder, model, progress), code.dimension
        kept, trace = np.einsum("ijij", tensor).real, np.einsum("aaii", tensor).real
        return "density matrix", float(kept) / size**2, float(trace) / size, tensor
    if engine == "statevector" or model.readout or model.erasure_rates.any():
        return None
    try:
        operators = expansion.joint_kraus(model)
    except LimitError:
        if engine == "pauli" and not model.is_pauli:
            raise
        return None
    found = expansion.expansion_outcome(
        decoder, operators, model.sites, np.zeros((1, code.n), bool)
    )
    return "pauli expansion", found.fidelity, found.in_code_space, None


def _exact_unless_random(
    decoder: BatchDecoder, model: NoiseModel, engine: str, progress: Progress
) -> tuple[str, float, float, Any] | None:
    """`_exact`, which takes one answer for each syndrome and so needs a decoder that has one."""
    if decoder.deterministic:
        return _exact(decoder, model, engine, progress)
    try:
        return _exact(CrossExamined(decoder), model, engine, progress)
    except AnswersVary:
        warnings.warn(
            f"{printable(decoder.name)} answers the same syndrome in different ways, so the "
            "fidelity cannot be summed exactly, and is sampled",
            QuditQECWarning,
            stacklevel=3,
        )
        return None


def _by_paulis(
    decoder: BatchDecoder,
    model: NoiseModel,
    shots: int,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[float, float]:
    batch, totals = 1 + (1 << 20) // decoder.code.n, np.zeros(2)
    for start in range(0, shots, batch):
        found = pauli_shots(decoder, model, min(batch, shots - start), rng, want_back=True)
        totals += found.restored.sum(), found.back.sum()
        progress.advance(len(found.back))
    return totals[0] / shots, totals[1] / shots


def _by_trajectories(
    decoder: BatchDecoder,
    model: NoiseModel,
    shots: int,
    rng: np.random.Generator,
    progress: Progress,
) -> tuple[float, float]:
    """Random logical states give the average fidelity, and that gives the entanglement fidelity."""
    space, runner, totals = CodeSpace(decoder.code), Trajectories(decoder, model), np.zeros(2)
    for _ in range(shots):
        overlap, _, back = runner.shot(space.random_state(rng), rng)
        totals += overlap, back
        progress.advance()
    average, inside = (totals / shots).tolist()
    return average + (average - inside) / space.dimension, inside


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
    """The fidelity after ``noise`` and one round of correction.

    ``noise`` is a name, a `Channel`, a Kraus list, a QuTiP channel, a local error, or a list of
    these. The result is exact if that is affordable, unless ``shots`` asks for a sample.

    >>> from qudit_qec import load_code
    >>> correction_fidelity(load_code("five-qudit:q=2"), "rotation:theta=0.3")
    <FidelityResult 0.9952319588, by density matrix>
    """
    with Progress(progress):
        code = as_code(code)
        chosen = as_decoder(code, decoder)
    engine = choice(engine, "engine", ENGINES)
    model, level = NoiseModel.of(noise, code.n, code.q), confidence_level(confidence)
    head = code, str(model), chosen.name
    with Progress(progress) as bar:
        if shots is None and (found := _exact_unless_random(chosen, model, engine, bar)):
            method, kept, inside, tensor = found
            kept, leaked = np.clip([kept, 1 - inside], 0, 1).tolist()
            return FidelityResult(*head, method, kept, leaked, _channel=tensor)
        tracked = model.is_pauli and engine != "statevector"
        if tracked:
            usual = budgets.usual_pauli_shots(chosen.cost)
        elif engine == "pauli":
            raise LimitError("the pauli engine samples, erases and misreads under Pauli noise only")
        else:
            require_round(code, kept=True)
            usual = budgets.usual_trajectories(code.n, code.q**code.n)
        count, seed = usual if shots is None else count_of(shots, "shots"), seed_of(rng)
        method = "pauli sampling" if tracked else "trajectories"
        bar.start(method, count)
        sample = _by_paulis if tracked else _by_trajectories
        kept, inside = sample(chosen, model, count, np.random.default_rng(seed), bar)
    floor = 0 if tracked else -1 / code.dimension  # the least value of one shot
    ends = clopper_pearson(count * min(1, (kept - floor) / (1 - floor)), count, level)
    low, high = (max(0.0, floor + end * (1 - floor)) for end in ends)
    kept = min(1.0, max(0.0, float(kept)))
    return FidelityResult(*head, method, kept, float(1 - inside), count, seed, (low, high), level)
