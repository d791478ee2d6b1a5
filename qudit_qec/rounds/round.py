"""One round of error correction: the only place where amplitudes and a decoder meet."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode, require_code
from qudit_qec.decoding.choose import as_decoder
from qudit_qec.decoding.decoder import Decoder
from qudit_qec.display.markup import Formula, Rows, Tabular, listed, shorten
from qudit_qec.errors import DecodingFailure, InputError
from qudit_qec.noise.channel import Channel
from qudit_qec.noise.local import random_circuit
from qudit_qec.noise.named import Erasure
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.runtime import memory
from qudit_qec.runtime.arguments import IntArray, Seed, Sites, frozen, generator, site_tuple, whole
from qudit_qec.states.code_space import CodeSpace
from qudit_qec.states.folding import scratch_size
from qudit_qec.states.measurement import measure_syndrome
from qudit_qec.states.operators import LocalUnitary
from qudit_qec.states.state import State, fidelity

#: Rounds are played on amplitudes or by tracking Paulis; ``auto`` takes amplitudes if they fit.
ENGINES = ("auto", "statevector", "pauli")
#: A round succeeds if its fidelity is at least 1 − TOLERANCE.
TOLERANCE = 1e-10
CORRECTED, DECLARED, WRONG = "corrected", "declared failure", "wrong correction"

_KEPT_AMPLITUDES = 1 << 22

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


def round_memory(code: StabilizerCode, environment: int = 1) -> int:
    """The bytes of amplitudes that a round holds at its peak.

    These are the encoded, the damaged and the collapsed state, the measurement's scratch
    space of at most 1/p of a state, and the logical amplitudes.
    """
    require_code(code)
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
    decoder: Decoder,
    errors: tuple[Error, ...],
    erasures: tuple[int, ...],
    rng: np.random.Generator,
    keep: bool = False,
) -> Round:
    """A round whose arguments have been checked."""
    current = state
    for error in errors:
        current = error.apply(current, rng) if isinstance(error, Channel) else current.apply(error)
    damaged = current if keep else None
    syndrome, current = measure_syndrome(current, code, rng)  # it is given amplitudes only
    measured = current if keep else None
    try:
        found = decoder.decode(syndrome, erasures)  # it is given no amplitudes, and no error
        current = current.apply(found.inverse())
    except DecodingFailure:
        found = None
    states = (state, damaged, measured, current) if keep else ()
    overlap = fidelity(state, current)
    return Round(code, decoder.name, errors, erasures, frozen(syndrome), found, overlap, *states)


def correction_round(
    code: StabilizerCode,
    error: Error | Sequence[Error] | None = None,
    *,
    state: Any = None,
    erasures: Sites = (),
    decoder: Any = "auto",
    rng: Seed = None,
    keep_states: bool | None = None,
) -> Round:
    """Encode, damage, measure, decode, recover and compare.

    ``error`` is a Pauli, a `LocalUnitary`, a `Channel` (one trajectory), or a list of them. By
    default it is a random unitary on the erased sites and on as many others as are guaranteed.
    ``state`` is a code state or logical amplitudes, by default random. The states along the
    way are kept if they are small, unless ``keep_states`` says otherwise.
    """
    require_code(code)
    require_round(code)
    chosen, draw, lost = as_decoder(code, decoder), generator(rng), site_tuple(erasures, code.n)
    if error is None:
        others = [site for site in draw.permutation(code.n).tolist() if site not in lost]
        hit = others[: max(0, chosen.designed_distance - 1 - len(lost)) // 2]
        error = random_circuit(code.n, code.q, sorted([*lost, *hit]), 1, draw)
    errors = tuple(error) if isinstance(error, list | tuple) else (error,)
    environment = state._env if isinstance(state, State) else 1
    for part in errors:
        if isinstance(part, Erasure) or not isinstance(part, Error):
            raise InputError(
                "an error is a Pauli, a LocalUnitary(matrix, sites) or a Channel, and erased "
                f"sites go in erasures=; but a {type(part).__name__} was given"
            )
        environment *= part.environment if isinstance(part, LocalUnitary) else 1
    small = code.q**code.n * environment <= _KEPT_AMPLITUDES
    keep = small if keep_states is None else keep_states
    require_round(code, environment, keep)
    space = CodeSpace(code)
    if state is None:
        state = space.random_state(draw)
    elif isinstance(state, State) and state.n == code.n:
        space.decode(state)  # refuses a state outside the code space
    else:
        state = space.encode(state)
    return play(state, code, chosen, errors, lost, draw, keep)
