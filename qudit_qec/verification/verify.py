"""The main job: checking a code and its decoder end to end."""

from __future__ import annotations

import numpy as np

from qudit_qec.decoding.choose import DecoderLike, as_decoder
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.errors import LimitError
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.pauli.symbols import pattern_count
from qudit_qec.rounds.round import DECLARED, ENGINES, WRONG, require_round, round_memory
from qudit_qec.runtime import budgets, memory
from qudit_qec.runtime.arguments import Seed, choice, count_of, seed_of, whole
from qudit_qec.runtime.progress import Progress
from qudit_qec.states.code_space import CodeSpace
from qudit_qec.verification import space_checks
from qudit_qec.verification.report import SAMPLED, SKIPPED, Check, Report
from qudit_qec.verification.round_checks import Case, RoundChecks


def _erasure_cases(decoder: BatchDecoder, weight: int | None, erasures: int | None) -> list[Case]:
    """The most errors to test with each number of erasures."""
    counts = range(1, min(decoder.max_erasures, decoder.code.n) + 1)
    if erasures is not None:
        if weight is not None and erasures:
            return [(weight, erasures)]
        counts = range(max(erasures, 1), erasures + 1)
    spare = ((max(0, decoder.designed_distance - 1 - e) // 2, e) for e in counts)
    return [(min(t, decoder.code.n - e), e) for t, e in spare]


def _notes(decoder: BatchDecoder, weight: int, cases: list[Case], fallen_back: bool) -> list[str]:
    code, notes = decoder.code, []
    if fallen_back:
        needed = memory.format_bytes(round_memory(code))
        notes.append(f"state vectors would need {needed}, so errors were tracked as Paulis")
    if weight > decoder.radius:
        notes.append(f"weight {weight} is past the radius, where nothing is guaranteed")
    elif weight < decoder.radius:
        notes.append(f"weight {weight} is less than the radius, so the radius was not tested")
    elif weight == 0:
        notes.append("the radius is 0: no error at an unknown site is corrected, or was tested")
    if any(2 * t + e >= decoder.designed_distance or e > decoder.max_erasures for t, e in cases):
        notes.append("these erasures are past the decoder's guarantee")
    if code.dimension == 1:
        notes.append("k is 0: there is one code state, and no logical error to find")
    return notes


def verify(
    code: CodeLike,
    *,
    decoder: DecoderLike = "auto",
    weight: int | None = None,
    erasures: int | None = None,
    trials: int | None = None,
    exhaustive: bool = False,
    engine: str = "auto",
    rng: Seed = None,
    progress: bool = True,
) -> Report:
    """Check the code space, Knill–Laflamme, and recovery from errors and erasures.

    ``weight`` replaces the decoder's radius as the number of errors to test. ``erasures`` tests
    that many erased sites (with ``weight`` errors, if given) in place of all that the decoder
    guarantees. ``trials`` is the size of each sample; ``exhaustive`` runs every Pauli error
    whatever it costs. The engine is ``statevector`` if the states fit in memory, else ``pauli``.

    >>> from qudit_qec import load_code
    >>> code = load_code("mds:q=3,n=5,d=3")
    >>> verify(code).passed, verify(code, weight=2).passed
    (True, False)
    """
    code = as_code(code)
    weight = None if weight is None else whole(weight, "weight", 0, code.n)
    erasures = None if erasures is None else whole(erasures, "erasures", 0, code.n - (weight or 0))
    trials, seed = None if trials is None else count_of(trials, "trials"), seed_of(rng)
    if choice(engine, "engine", ENGINES) == "statevector":
        require_round(code)
    on_states = engine == "statevector" or (engine == "auto" and memory.fits(round_memory(code)))
    with Progress(progress):
        chosen = as_decoder(code, decoder)
    most = min(chosen.radius, code.n) if weight is None else weight
    plain, edge = [(t, 0) for t in range(most + 1)], _erasure_cases(chosen, weight, erasures)
    if (
        exhaustive
        and sum(pattern_count(code.n, code.q, *case) for case in plain) > budgets.EXHAUSTIVE_ERRORS
    ):
        raise LimitError(
            f"there are more than {budgets.EXHAUSTIVE_ERRORS:,} errors: too many to run them all"
        )
    with Progress(progress) as bar:
        rounds = RoundChecks(chosen, seed, trials, exhaustive, bar)
        if on_states:
            space, draw = CodeSpace(code), np.random.default_rng([seed, 2])
            reach = max(2 * t + e for t, e in plain + edge)
            checks = [space_checks.check_space(space, draw, bar)]
            checks.append(space_checks.check_knill_laflamme(space, reach, draw, bar))
        else:
            checks = [space_checks.check_generators(code)]
            checks += [
                Check(n, SKIPPED, "needs state vectors") for n in ("code space", "Knill–Laflamme")
            ]
        checks.append(rounds.paulis("Pauli errors", plain, on_states))
        if on_states and checks[-1].coverage == SAMPLED:
            checks.append(rounds.paulis("Pauli errors, tracked", plain, on_states=False))
        checks.append(rounds.unitaries("unitary errors", most, 1, on_states))
        checks.append(rounds.unitaries("environment errors", most, 2, on_states))
        if not edge:
            checks.append(Check("erasures", SKIPPED, "none are guaranteed, or none were asked for"))
        elif on_states:
            checks.append(rounds.erasures("erasures", edge))
        if edge:
            below = [(t, erased) for errors, erased in edge for t in range(errors + 1)]
            name = "erasures, tracked" if on_states else "erasures"
            checks.append(rounds.paulis(name, below, on_states=False))
    return Report(
        code,
        "statevector" if on_states else "pauli",
        most,
        seed,
        tuple(checks),
        rounds.outcomes[DECLARED],
        rounds.outcomes[WRONG],
        tuple(rounds.examples),
        tuple(_notes(chosen, most, edge, engine == "auto" and not on_states)),
        chosen,
    )
