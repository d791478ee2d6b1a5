"""One round of error correction: the only place where amplitudes and a decoder meet."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np

from qudit_qec.algebra.forms import Syndromes
from qudit_qec.codes.stabilizer import StabilizerCode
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
from qudit_qec.rounds.decoders import DecoderLike, as_decoder
from qudit_qec.runtime import budgets, memory
from qudit_qec.runtime.arguments import Seed, Sites, frozen, generator, site_tuple, whole
from qudit_qec.states.amplitudes import gaussian_vector
from qudit_qec.states.code_space import CodeSpace, encoded
from qudit_qec.states.folding import scratch_size
from qudit_qec.states.measurement import measure_syndrome
from qudit_qec.states.operators import LocalUnitary
from qudit_qec.states.state import State, StateLike, as_state, fidelity, is_on_sites

#: Rounds are played on amplitudes or by tracking Paulis; ``auto`` takes amplitudes if they fit.
ENGINES = ("auto", "statevector", "pauli")
#: A round succeeds if its fidelity is at least 1 − TOLERANCE.
TOLERANCE = 1e-10

# How a round can end.
CORRECTED = "corrected"
DECLARED = "declared failure"
WRONG = "wrong correction"

#: The most characters in a cell of a round's table.
_CELL_WIDTH = 90

#: What can damage a state. A channel acts by one drawn Kraus operator.
Error: TypeAlias = Pauli | LocalUnitary | Channel


def describe(errors: Sequence[Error]) -> str:
    """Errors in words."""
    return ", then ".join(map(str, errors)) or "none"


@dataclass(frozen=True, eq=False, repr=False)
class Round(Tabular):
    """What happened in one round of correction, as `correction_round` returns it.

    Printing it shows a table. The four states are None if they were not kept.

    Attributes:
        code: The code.
        decoder: The decoder's name.
        errors: The Paulis, local unitaries and channels that acted, in order. An erasure channel
            appears as the Pauli that was drawn for it.
        erasures: The sites that the decoder was told are erased: those that were given, and
            then those that an erasure channel hit.
        syndrome: What the decoder was given, with one entry in F_p for each generator. With a
            `Readout` it is what was read, which may differ from the syndrome of ``measured``.
        found: The decoder's answer, whose inverse was applied. It is None if the decoder
            declared failure, and then nothing was applied.
        fidelity: The squared overlap of the recovered state with the encoded one. An
            environment that the errors brought in is traced out.
        encoded: The code state at the start.
        damaged: The state after the errors.
        measured: The state after the measurement, which collapses it onto one syndrome.
        recovered: The state at the end.

    Examples:
        A bit flip on the repetition code, followed through the states:

        >>> import qudit_qec as qq
        >>> code = qq.load_code(["ZZI", "IZZ"], q=2)
        >>> played = qq.correction_round(code, "I X I", state=[1, 0])
        >>> print(played.encoded, played.damaged, played.recovered, sep=" → ")
        |000⟩ → |010⟩ → |000⟩
        >>> played.syndrome.tolist(), str(played.found), played.outcome
        ([1, 1], 'I X I', 'corrected')
    """

    code: StabilizerCode
    decoder: str
    errors: tuple[Error, ...]
    erasures: tuple[int, ...]
    syndrome: Syndromes
    found: Pauli | None
    fidelity: float
    encoded: State | None = None
    damaged: State | None = None
    measured: State | None = None
    recovered: State | None = None

    @property
    def outcome(self) -> str:
        """``corrected``, ``declared failure`` or ``wrong correction``.

        It is ``corrected`` if the decoder answered and the fidelity is at least 1 − 10⁻¹⁰.
        """
        if self.found is None:
            return DECLARED
        return CORRECTED if self.fidelity >= 1 - TOLERANCE else WRONG

    def _table(self) -> tuple[str, Rows]:
        digits = " ".join(map(str, self.syndrome))
        answer = "nothing" if self.found is None else str(self.found)
        rows = [("error", shorten(describe(self.errors), _CELL_WIDTH))]
        if self.erasures:
            rows.append(("erased sites", listed(self.erasures)))
        rows.append(("syndrome", shorten(digits, _CELL_WIDTH)))
        rows.append((f"{self.decoder} found", Formula(shorten(answer, _CELL_WIDTH))))
        rows.append(("fidelity", f"{self.fidelity:.12f}"))
        return f"One round on {self.code.parameters}: {self.outcome}", rows

    def __repr__(self) -> str:
        return f"<Round {self.outcome}, fidelity {self.fidelity:.12f}>"


def round_memory(code: CodeLike, environment: int = 1) -> int:
    """The bytes of amplitudes that a round holds at its peak.

    These are the damaged and the collapsed state, the measurement's scratch space of at most
    1/p of a state, and the logical amplitudes. The encoded state is not held: it is encoded again
    for the comparison. An amplitude takes 16 bytes. `verify` compares this with the available
    memory to choose its engine. A round that keeps its states holds two more.

    Args:
        code: The code, or its name.
        environment: The levels of the environment with which the errors entangle the sites.
            It multiplies everything but the logical state at the start.

    Returns:
        The number of bytes. No state is allocated to find it.

    Raises:
        InputError: If ``code`` is no code, or ``environment`` is not a whole number from 1 up.

    Examples:
        A round on 23 qubits holds between two and three states of 2^23 amplitudes:

        >>> import qudit_qec as qq
        >>> one_state = 16 * 2**23
        >>> qq.round_memory("golay:q=2") // one_state
        2
    """
    code = as_code(code)
    levels = whole(environment, "environment", 1)
    damaged = collapsed = code.q**code.n
    entangled = damaged + collapsed + scratch_size(code) + code.dimension
    return int(memory.AMPLITUDE_BYTES * (code.dimension + levels * entangled))


def require_round(code: StabilizerCode, environment: int = 1, kept: bool = False) -> None:
    """Refuse a round that would not fit in memory. One whose states are kept holds two more."""
    state_bytes = memory.AMPLITUDE_BYTES * code.q**code.n
    needed = round_memory(code, environment)
    if kept:
        needed += (1 + environment) * state_bytes
    if not memory.fits(needed):
        memory.require(
            needed,
            f"a round on {code.parameters}, with states of {memory.format_bytes(state_bytes)},",
            "the pauli engine of verify needs no state vector",
        )


class Watch(Protocol):
    """Is shown the states of a round as they come. It has no say in the round."""

    def damaged(self, state: State) -> None:
        """The state after the errors."""

    def recovered(self, state: State) -> None:
        """The state at the end."""


def play(
    encode: Callable[[], State],
    code: StabilizerCode,
    decoder: BatchDecoder,
    errors: tuple[Error, ...],
    erasures: tuple[int, ...],
    rng: np.random.Generator,
    keep: bool = False,
    readout: Readout | None = None,
    watch: Watch | None = None,
) -> Round:
    """A round whose arguments have been checked. ``encode`` gives the same code state each time.

    Each state replaces the last in ``current``, which frees its memory unless ``keep`` is set.
    """
    # Encode and damage.
    current = encode()
    kept = [current] if keep else []
    for error in errors:
        current = error.apply(current, rng) if isinstance(error, Channel) else current.apply(error)
    if keep:
        kept.append(current)
    if watch is not None:
        watch.damaged(current)

    # Measure. The measurement is given amplitudes, and never learns the error.
    syndrome, current = measure_syndrome(current, code, rng)
    if keep:
        kept.append(current)
    if readout is not None:
        syndrome = misread(readout, syndrome[None], code.p, rng)[0]  # a batch of one

    # Decode and recover. The decoder is given no amplitudes, and no error.
    try:
        found = decoder.decode(syndrome, erasures)
        current = current.apply(found.inverse())
    except DecodingFailure:
        found = None
    if keep:
        kept.append(current)
    if watch is not None:
        watch.recovered(current)

    # Compare.
    overlap = fidelity(kept[0] if keep else encode(), current)
    return Round(code, decoder.name, errors, erasures, frozen(syndrome), found, overlap, *kept)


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
    """Encode, damage, measure, decode, recover and compare, on a state vector (Section 2.2).

    The error takes the code state ψ to ψ′. Measuring the generators gives the syndrome s with
    probability ‖P_s ψ′‖², where P_s projects onto the states with that syndrome. From s and the
    erased sites alone the decoder names a Pauli E, and E⁻¹ is applied. The fidelity is the
    squared overlap of ψ with E⁻¹ P_s ψ′, normalized.

    This is one random trial. `correction_fidelity` gives the mean over all of them.

    Args:
        code: The code, or its name.
        error: A noise of any kind, or a list that acts in order. A Pauli, its string or a
            `LocalUnitary` is applied as it is. A channel, by name or in any other form, acts by
            one drawn Kraus operator. An erasure channel leaves a random Pauli on each site that
            it hits, and the decoder is told those sites. A `Readout` misreads the syndrome,
            and the round's ``syndrome`` is then what was read. The default is a random unitary
            on the erased sites and on as many others as the decoder guarantees.
        state: A code state, or its q^k logical amplitudes. By default it is Haar-random.
        erasures: Sites that the decoder is told are erased. This does not itself damage them:
            that is left to ``error``.
        decoder: The name of a method, a `Decoder`, or an object of your own.
        rng: A seed or a generator, which draws the error, the state and the outcome.
        keep_states: Whether the result holds the four states along the way. By default it does
            if each takes at most 64 MiB.

    Returns:
        A `Round`. A decoder that gives up is one of its outcomes, and raises nothing.

    Raises:
        InputError: If the error, the state, the sites or the decoder do not fit the code, or if
            the state lies outside the code space.
        MemoryLimitError: If the state vectors would not fit; see `round_memory`.

    Examples:
        The five-qutrit code corrects any error on one site:

        >>> import qudit_qec as qq
        >>> error = qq.random_unitary(5, 3, sites=[2], rng=0)
        >>> qq.correction_round("five-qudit:q=3", error, rng=0)
        <Round corrected, fidelity 1.000000000000>

        The repetition code takes two flips for the third, and so turns |000⟩ into |111⟩:

        >>> code = qq.load_code(["ZZI", "IZZ"], q=2)
        >>> qq.correction_round(code, "X X I", state=[1, 0])
        <Round wrong correction, fidelity 0.000000000000>

        Noise may be named. Here the decoder is told of an erasure, and then every bit is misread:

        >>> played = qq.correction_round("three-qutrit", "erasure:p=1,sites=2", rng=0)
        >>> played.erasures, played.outcome
        ((2,), 'corrected')
        >>> qq.correction_round(code, "readout:p=1", rng=0).syndrome.tolist()
        [1, 1]
    """
    code = as_code(code)
    require_round(code)  # before the work of building a decoder
    chosen = as_decoder(code, decoder)
    draw = generator(rng)

    erased = site_tuple(erasures, code.n)
    if error is None:
        error = _guaranteed_error(chosen, erased, draw)
    parts = noise_parts(error, code.n, code.q)
    errors, erased = _with_erasures_drawn(code, parts, erased, draw)

    environment = _environment_levels(state, errors)
    if keep_states is None:
        keep_states = code.q**code.n * environment <= budgets.KEPT_AMPLITUDES
    require_round(code, environment, keep_states)

    encode = _encoder(CodeSpace(code), state, draw)
    return play(encode, code, chosen, errors, erased, draw, keep_states, readout_of(parts))


def _guaranteed_error(
    decoder: BatchDecoder, erased: tuple[int, ...], rng: np.random.Generator
) -> tuple[LocalUnitary, ...]:
    """A random unitary on the erased sites, and on as many others as the decoder guarantees."""
    code = decoder.code
    others = [site for site in rng.permutation(code.n).tolist() if site not in erased]
    count = errors_beside(decoder, len(erased))
    sites = sorted([*erased, *others[:count]])
    return random_circuit(code.n, code.q, sites, 1, rng)


def errors_beside(decoder: BatchDecoder, erasures: int) -> int:
    """The most errors t with 2t + ε below the designed distance, for ε erasures; or else 0."""
    return max(0, decoder.designed_distance - 1 - erasures) // 2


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
        elif isinstance(part, Error):  # all but a readout, which acts on the syndrome
            errors.append(part)
    return tuple(errors), erased


def _environment_levels(state: StateLike | None, errors: tuple[Error, ...]) -> int:
    """The levels of the damaged state's environment: its own, times those that errors bring."""
    levels = state.raw.env if isinstance(state, State) else 1
    for error in errors:
        if isinstance(error, LocalUnitary):
            levels *= error.environment
    return levels


def _encoder(
    space: CodeSpace, state: StateLike | None, rng: np.random.Generator
) -> Callable[[], State]:
    """What gives the state with which a round starts. It holds no more than it was given."""
    code = space.code
    if state is None:
        logical = gaussian_vector(space.dimension, rng)
        return lambda: encoded(space, logical)
    if not is_on_sites(state, code.n, code.q):
        return lambda: space.encode(state)
    given = as_state(state, code.q, code.n)
    space.decode(given)  # refuses a state outside the code space
    return lambda: given
