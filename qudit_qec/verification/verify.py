"""The main job: checking a code and its decoder end to end.

`verify` decides four things, in this order.

1. The engine: `_choose_engine` takes state vectors if a round fits in memory.
2. The cases, which are the numbers of errors and erasures to test: `cases.py`.
3. The checks: each engine has its list, in `_statevector_checks` and `_pauli_checks`.
4. How much of each check is done. A check is *exhaustive* if its budget, in `runtime/budgets.py`,
   covers all its items, and else a *sample* of at least one. The sums are in `workload.py` for the
   checks that play rounds, and in `space_checks.py` for the others.

A check is *skipped* if there is nothing to test, if it needs amplitudes that the engine lacks, or
if it does not fit in memory. Only Knill–Laflamme and expanded unitaries are skipped for their cost.
"""

from __future__ import annotations

from typing import NamedTuple

from qudit_qec.codes.sectors import PHASES, SHIFTS
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.errors import LimitError
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.rounds.decoders import DecoderLike, as_decoder
from qudit_qec.rounds.round import DECLARED, ENGINES, WRONG, require_round, round_memory
from qudit_qec.runtime import budgets, memory
from qudit_qec.runtime.arguments import Seed, choice, count_of, seed_of, whole
from qudit_qec.runtime.progress import Progress
from qudit_qec.states.code_space import CodeSpace
from qudit_qec.verification.cases import (
    Case,
    erasure_cases,
    error_cases,
    is_guaranteed,
    kind_cases,
    with_fewer_errors,
)
from qudit_qec.verification.radii import kinds_in_words, shortfall
from qudit_qec.verification.report import PAULI_ERRORS, SAMPLED, SKIPPED, Check, Report
from qudit_qec.verification.round_checks import NO_ENVIRONMENT, QUBIT_ENVIRONMENT, RoundChecks
from qudit_qec.verification.space_checks import (
    CODE_SPACE,
    KNILL_LAFLAMME,
    check_generators,
    check_knill_laflamme,
    check_space,
)
from qudit_qec.verification.streams import vector_stream
from qudit_qec.verification.tally import Tally
from qudit_qec.verification.workload import Workload

_NO_ERASURES = Check("erasures", SKIPPED, "none are guaranteed, or none were asked for")
_KIND_NAMES = {SHIFTS: "shifts alone", PHASES: "phase errors alone"}


class _Plan(NamedTuple):
    """What is to be tested."""

    #: The most errors with no erasures.
    weight: int
    #: Each number of errors up to that.
    errors: list[Case]
    #: Each number of erasures, with the most errors beside it. There may be none.
    erasures: list[Case]
    #: For shifts or phase errors alone, the further numbers that are guaranteed.
    kinds: dict[str, list[Case]]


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

    The code space is that of Section 2.1. A *round* is the procedure of Section 2.2, as in
    `correction_round`. It succeeds if the decoder answers and the fidelity is at least
    1 − 10⁻¹⁰. Every operator is a sum of Paulis, so if every Pauli on t sites is corrected,
    then every error on t sites is.

    Each check has a budget, which counts operations and not seconds. Its line in the report
    says whether it was exhaustive, sampled or skipped. The ``statevector`` engine checks:

    - *code space*: the basis is orthonormal, is fixed by the generators, and misses no direction.
      Exhaustive if it is small; otherwise a sample of random code vectors.
    - *Knill–Laflamme*: ⟨i|E†F|j⟩ = c_EF δ_ij on each set of 2t + ε sites. Exhaustive if all the
      sets are affordable on the whole basis, skipped if none is or if there is nothing to tell
      apart, and otherwise a sample.
    - *Pauli errors*: a round for each Pauli up to the weight. Exhaustive if that is affordable.
      Otherwise a sample, and then *Pauli errors, tracked* tries them on the other engine too.
    - *shifts alone* and *phase errors alone*: the same for the further weights that the decoder
      guarantees of one kind, as on the repetition code. Left out if ``weight`` is given.
    - *unitary errors* and *environment errors*: Haar-random unitaries on that many sites, alone
      and with a qubit. Always samples. Skipped if the weight is 0, or the qubit does not fit.
    - *erasures*: a sample of random unitaries on ε erased sites and t others, for each ε that
      is guaranteed, and skipped if there is none. Then *erasures, tracked* tries the Paulis on
      such sites: all if that is affordable, and otherwise a sample.

    The ``pauli`` engine has no amplitudes. It computes syndromes by algebra, and asks whether
    the decoder's answer differs from the error by a stabilizer. So it skips the first two checks,
    and checks the *generators* in their place. It expands unitaries into Paulis, on as many
    sites as is affordable, and tries only Paulis on erased sites.

    Args:
        code: The code, or its name.
        decoder: The name of a method, a `Decoder`, or an object of your own.
        weight: The most errors t to test. The default is the decoder's radius, and past that
            nothing is guaranteed.
        erasures: Test just this number ε of erased sites, or none if it is 0. They come with
            ``weight`` errors if that is given, and else with as many as are guaranteed. By
            default every guaranteed number is tested.
        trials: The rounds in each sample, in place of what the budget allows. Each case gets at
            least one. A check that is exhaustive within its budget stays so.
        exhaustive: Run every Pauli error up to the weight, whatever it costs. The checks with
            erasures, and of one kind alone, keep their budgets.
        engine: ``statevector``, ``pauli``, or ``auto``, which takes state vectors if
            `round_memory` is within the memory that is available.
        rng: A seed, or a generator that draws one. The report holds the seed.
        progress: Whether long work shows a progress bar.

    Returns:
        A `Report`, which is true only if every check that ran succeeded. A check that fails
        raises nothing.

    Raises:
        InputError: If an argument is out of range, or the decoder does not fit the code.
        LimitError: If ``exhaustive`` would run more than 10^10 errors.
        MemoryLimitError: If the engine ``statevector`` is asked for and does not fit.

    Examples:
        On five qutrits there are 1 + 5·8 Paulis of weight at most 1, and all are corrected:

        >>> import qudit_qec as qq
        >>> report = qq.verify("mds:q=3,n=5,d=3", rng=0)
        >>> report.passed, report.engine
        (True, 'statevector')
        >>> for check in report.checks[:4]:
        ...     print(f"{check.name}: {check.coverage}, {check.trials}")
        code space: exhaustive, 3
        Knill–Laflamme: exhaustive, 10
        Pauli errors: exhaustive, 41
        unitary errors: sampled, 20

        Two errors are too many for distance 3:

        >>> qq.verify("mds:q=3,n=5,d=3", weight=2, rng=0).passed
        False
    """
    code = as_code(code)
    if weight is not None:
        weight = whole(weight, "weight", 0, code.n)
    if erasures is not None:
        erasures = whole(erasures, "erasures", 0, code.n - (weight or 0))
    if trials is not None:
        trials = count_of(trials, "trials")
    seed = seed_of(rng)

    used_engine = _choose_engine(code, choice(engine, "engine", ENGINES))
    with Progress(progress):
        chosen = as_decoder(code, decoder)
        plan = _plan(chosen, weight, erasures)
        notes = _notes(chosen, plan, lacked_memory=engine == "auto" and used_engine == "pauli")
    if exhaustive:
        _require_few_enough(code, plan.errors)

    with Progress(progress) as bar:
        tally = Tally(seed, bar)
        rounds = RoundChecks(Workload(chosen, trials, exhaustive, plan.weight), tally)
        if used_engine == "statevector":
            checks = _statevector_checks(code, plan, rounds, seed, bar)
        else:
            checks = _pauli_checks(code, plan, rounds)

    return Report(
        code=code,
        engine=used_engine,
        weight=plan.weight,
        seed=seed,
        checks=tuple(checks),
        declared_failures=tally.failures[DECLARED],
        wrong_corrections=tally.failures[WRONG],
        examples=tuple(tally.examples),
        notes=tuple(notes),
        _decoder=chosen,
    )


def _choose_engine(code: StabilizerCode, asked: str) -> str:
    """``statevector`` or ``pauli``. Only the memory decides, and never the time."""
    if asked == "auto":
        return "statevector" if memory.fits(round_memory(code)) else "pauli"
    if asked == "statevector":
        require_round(code)
    return asked


def _plan(decoder: BatchDecoder, weight: int | None, erasures: int | None) -> _Plan:
    """What the user asked for, and for the rest what the decoder guarantees."""
    most_errors = max(0, min(decoder.radius, decoder.code.n)) if weight is None else weight
    return _Plan(
        weight=most_errors,
        errors=error_cases(most_errors),
        erasures=erasure_cases(decoder, weight, erasures),
        kinds=kind_cases(decoder) if weight is None else {},
    )


def _pauli_lines(plan: _Plan) -> dict[str, list[Case]]:
    """The checks of Paulis at unknown sites, by their names."""
    of_one_kind = {_KIND_NAMES[kind]: cases for kind, cases in plan.kinds.items()}
    return {PAULI_ERRORS: plan.errors, **of_one_kind}


def _require_few_enough(code: StabilizerCode, cases: list[Case]) -> None:
    if sum(case.pattern_count(code) for case in cases) > budgets.EXHAUSTIVE_ERRORS:
        raise LimitError(
            f"there are more than {budgets.EXHAUSTIVE_ERRORS:,} errors: too many to run them all"
        )


def _statevector_checks(
    code: StabilizerCode, plan: _Plan, rounds: RoundChecks, seed: int, progress: Progress
) -> list[Check]:
    """Run the checks on amplitudes. Tracked rounds, which are far cheaper, back up the samples."""
    space = CodeSpace(code)
    draw = vector_stream(seed)
    reach = max(case.reach for case in plan.errors + plan.erasures)
    checks = [check_space(space, draw, progress)]
    checks.append(check_knill_laflamme(space, reach, draw, progress))

    for name, cases in _pauli_lines(plan).items():
        checks.append(rounds.paulis(name, cases, on_states=True))
        if checks[-1].coverage == SAMPLED:
            checks.append(rounds.paulis(f"{name}, tracked", cases, on_states=False))

    checks.append(rounds.unitaries("unitary errors", plan.weight, NO_ENVIRONMENT))
    checks.append(rounds.unitaries("environment errors", plan.weight, QUBIT_ENVIRONMENT))

    if plan.erasures:
        checks.append(rounds.erased_unitaries("erasures", plan.erasures))
        cases = with_fewer_errors(plan.erasures)
        checks.append(rounds.paulis("erasures, tracked", cases, on_states=False))
    else:
        checks.append(_NO_ERASURES)
    return checks


def _pauli_checks(code: StabilizerCode, plan: _Plan, rounds: RoundChecks) -> list[Check]:
    """Run the checks that need no amplitudes."""
    lines = _pauli_lines(plan)
    checks = [
        check_generators(code),
        Check(CODE_SPACE, SKIPPED, "needs state vectors"),
        Check(KNILL_LAFLAMME, SKIPPED, "needs state vectors"),
        *(rounds.paulis(name, cases, on_states=False) for name, cases in lines.items()),
        rounds.expanded_unitaries("unitary errors", plan.weight, NO_ENVIRONMENT),
        rounds.expanded_unitaries("environment errors", plan.weight, QUBIT_ENVIRONMENT),
    ]
    if plan.erasures:
        cases = with_fewer_errors(plan.erasures)
        checks.append(rounds.paulis("erasures", cases, on_states=False))
    else:
        checks.append(_NO_ERASURES)
    return checks


def _notes(decoder: BatchDecoder, plan: _Plan, lacked_memory: bool) -> list[str]:
    """What a reader must know so as not to take the verdict for more, or less, than it is."""
    code = decoder.code
    notes = []
    if lacked_memory:
        needed = memory.format_bytes(round_memory(code))
        notes.append(f"state vectors would need {needed}, so errors were tracked as Paulis")
    if plan.weight > decoder.radius:
        notes.append(f"weight {plan.weight} is past the radius, where nothing is guaranteed")
    elif plan.weight < decoder.radius:
        notes.append(f"weight {plan.weight} is less than the radius, so the radius was not tested")
    elif plan.weight == 0 and plan.kinds:
        notes.append("the radius is 0: not every error on one unknown site is corrected")
    elif plan.weight == 0:
        notes.append("the radius is 0: no error at an unknown site is corrected, or was tested")
    if plan.kinds:
        notes.append(kinds_in_words(decoder))
    proven = code.distances.proven_beyond(code.tableau, 2 * decoder.radius + 2)
    if proven is not None:
        notes.append(shortfall(decoder, proven))
    if not all(is_guaranteed(case, decoder) for case in plan.erasures):
        notes.append("these erasures are past the decoder's guarantee")
    if code.dimension == 1:
        notes.append("k is 0: there is one code state, and no logical error to find")
    return notes
