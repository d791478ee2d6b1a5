"""One round of error correction: the only place where amplitudes and a decoder meet."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.choose import DecoderLike, as_decoder
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.display.markup import Formula, Rows, Tabular, listed, shorten
from qudit_qec.errors import DecodingFailure
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.noise.channel import Channel, groups_of
from qudit_qec.noise.local import random_circuit
from qudit_qec.noise.model import NoiseLike, NoisePart, noise_parts, readout_of
from qudit_qec.noise.named import Erasure
from qudit_qec.noise.readout import Readout, misread
from qudit_qec.pauli.pauli import Pauli, pauli_of_symbols
from qudit_qec.runtime import budgets, memory
from qudit_qec.runtime.arguments import IntArray, Seed, Sites, frozen, generator, site_tuple, whole
from qudit_qec.states.code_space import CodeSpace
from qudit_qec.states.folding import scratch_size
from qudit_qec.states.measurement import measure_syndrome
from qudit_qec.states.operators import LocalUnitary
from qudit_qec.states.state import State, StateLike, as_state, fidelity, is_on_sites

#: Rounds are played on amplitudes or by tracking Paulis; ``auto`` takes amplitudes if they fit.
ENGINES = ("auto", "statevector", "pauli")
#: A round succeeds if its fidelity is at least 1 − TOLERANCE.
TOLERANCE = 1e-10
CORRECTED, DECLARED, WRONG = "corrected", "declared failure", "wrong correction"

Error = Pauli | LocalUnitary | Channel


def describe(errors: Sequence[Error]) -> str:
    """Errors in words."""
    return ", then ".join(map(str, errors)) or "none"


@dataclass(frozen=True, eq=False, repr=False)
class Round(Tabular):
    """What happened in one round. The four states are None if they were not kept."""

    code: StabilizerCode
    decoder: str
    errors: tuple[Error, ...]
    erasures: tuple[int, ...]
    syndrome: IntArray
    #: The decoder's answer, or None if it declared failure. Then nothing is applied.
    found: Pauli | None
    fidelity: float
    encoded: State | None = None
    damaged: State | None = None
    measured: State | None = None
    recovered: State | None = None

    @property
    def outcome(self) -> str:
        """``corrected``, ``declared failure`` or ``wrong correction``."""
        if self.found is None:
            return DECLARED
        return CORRECTED if self.fidelity >= 1 - TOLERANCE else WRONG

    def _table(self) -> tuple[str, Rows]:
        rows = [
            ("error", shorten(describe(self.errors), 90)),
            *([("erased sites", listed(self.erasures))] if self.erasures else []),
            ("syndrome", shorten(" ".join(map(str, self.syndrome)), 90)),
            (f"{self.decoder} found", Formula(shorten(str(self.found or "nothing"), 90))),
            ("fidelity", f"{self.fidelity:.12f}"),
        ]
        return f"One round on {self.code.parameters}: {self.outcome}", rows

    def __repr__(self) -> str:
        return f"<Round {self.outcome}, fidelity {self.fidelity:.12f}>"


def round_memory(code: CodeLike, environment: int = 1) -> int:
    """The bytes of amplitudes that a round holds at its peak.

    These are the encoded, the damaged and the collapsed state, the measurement's scratch
    space of at most 1/p of a state, and the logical amplitudes.
    """
    code = as_code(code)
    size, env = code.q**code.n, whole(environment, "environment", 1)
    measuring = 2 * size + scratch_size(code) + code.dimension
    return int(memory.AMPLITUDE_BYTES * (size + env * measuring))


def require_round(code: StabilizerCode, environment: int = 1, kept: bool = False) -> None:
    """Refuse a round that would not fit in memory."""
    state = memory.AMPLITUDE_BYTES * code.q**code.n
    needed = round_memory(code, environment) + kept * environment * state
    if not memory.fits(needed):
        memory.require(
            needed,
            f"a round on {code.parameters}, with states of {memory.format_bytes(state)},",
            "the pauli engine of verify needs no state vector",
        )


def play(
    state: State,
    code: StabilizerCode,
    decoder: BatchDecoder,
    errors: tuple[Error, ...],
    erasures: tuple[int, ...],
    rng: np.random.Generator,
    keep: bool = False,
    readout: Readout | None = None,
) -> Round:
    """A round whose arguments have been checked."""
    current = state
    for error in errors:
        current = error.apply(current, rng) if isinstance(error, Channel) else current.apply(error)
    damaged = current if keep else None
    syndrome, current = measure_syndrome(current, code, rng)  # it is given amplitudes only
    measured = current if keep else None
    if readout is not None:
        syndrome = misread(readout, syndrome[None], code.p, rng)[0]
    try:
        found = decoder.decode(syndrome, erasures)  # it is given no amplitudes, and no error
        current = current.apply(found.inverse())
    except DecodingFailure:
        found = None
    states = (state, damaged, measured, current) if keep else ()
    overlap = fidelity(state, current)
    return Round(code, decoder.name, errors, erasures, frozen(syndrome), found, overlap, *states)


def correction_round(
    code: CodeLike,
    error: NoiseLike | None = None,
    *,
    state: StateLike | None = None,
    erasures: Sites = (),
    decoder: DecoderLike = "auto",
    rng: Seed = None,
    keep_states: bool | None = None,
) -> Round:
    """Encode, damage, measure, decode, recover and compare.

    ``error`` is a Pauli, a `LocalUnitary`, a `Channel` (one trajectory), or a list of them. By
    default it is a random unitary on the erased sites and on as many others as are guaranteed.
    ``state`` is a code state or logical amplitudes, by default random. The states along the
    way are kept if they are small, unless ``keep_states`` says otherwise.
    """
    code = as_code(code)
    require_round(code)
    chosen = as_decoder(code, decoder)
    draw = generator(rng)
    lost = site_tuple(erasures, code.n)
    if error is None:
        error = _guaranteed_error(chosen, lost, draw)
    parts = noise_parts(error, code.n, code.q)
    errors, lost = _with_erasures_drawn(code, parts, lost, draw)
    environment = state.raw.env if isinstance(state, State) else 1
    for part in errors:
        if isinstance(part, LocalUnitary):
            environment *= part.environment
    if keep_states is None:
        keep_states = code.q**code.n * environment <= budgets.KEPT_AMPLITUDES
    require_round(code, environment, keep_states)
    start = _code_state(CodeSpace(code), state, draw)
    return play(start, code, chosen, errors, lost, draw, keep_states, readout_of(parts))


def _guaranteed_error(
    decoder: BatchDecoder, erased: tuple[int, ...], rng: np.random.Generator
) -> tuple[LocalUnitary, ...]:
    """A random unitary on the erased sites, and on as many others as the decoder guarantees."""
    code = decoder.code
    others = [site for site in rng.permutation(code.n).tolist() if site not in erased]
    count = max(0, decoder.designed_distance - 1 - len(erased)) // 2
    return random_circuit(code.n, code.q, sorted([*erased, *others[:count]]), 1, rng)


def _with_erasures_drawn(
    code: StabilizerCode, parts: list[NoisePart], erased: tuple[int, ...], rng: np.random.Generator
) -> tuple[tuple[Error, ...], tuple[int, ...]]:
    """The errors to apply, and the erased sites.

    An erasure channel is drawn here, since the decoder must be told which sites it hit. It
    leaves a uniformly random Pauli on each of them.
    """
    errors: list[Error] = []
    for part in parts:
        if isinstance(part, Erasure):
            hit = [site for (site,) in groups_of(part, code.n, code.q) if rng.random() < part.p]
            symbols = np.zeros(code.n, np.int64)
            symbols[hit] = rng.integers(code.q**2, size=len(hit))
            errors.append(pauli_of_symbols(code.tableau.field, symbols))
            erased += tuple(site for site in hit if site not in erased)
        elif isinstance(part, Error):
            errors.append(part)
    return tuple(errors), erased


def _code_state(space: CodeSpace, state: StateLike | None, rng: np.random.Generator) -> State:
    """The state with which a round starts."""
    code = space.code
    if state is None:
        return space.random_state(rng)
    if not is_on_sites(state, code.n, code.q):
        return space.encode(state)
    state = as_state(state, code.q, code.n)
    space.decode(state)  # refuses a state outside the code space
    return state
