"""What a verification has shown if no check failed, in a word and in a sentence."""

from __future__ import annotations

from collections.abc import Callable

from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.display.markup import counted, listed
from qudit_qec.verification.cases import Plan, in_words
from qudit_qec.verification.report import (
    EXHAUSTIVE,
    PAULI_ERRORS,
    PROVEN,
    SAMPLED,
    UNPROTECTED,
    Check,
    Standing,
)

NOT_ASKED = "no error and no erasure was asked for"
DISTANCE_1 = "d = 1: some error on one site cannot even be detected"


def method_in_words(engine: str) -> str:
    """How an engine shows what it does."""
    return "on amplitudes" if engine == "statevector" else "by tracking Paulis"


def standing_of(
    plan: Plan, checks: list[Check], engine: str, why_not: Callable[[], str]
) -> Standing:
    """The verdict rests on the errors at unknown sites.

    It rests on the erasures too if the user chose them, or if the weight is 0 and they are all
    that there is. The sentence also says how far the other claims were checked. ``why_not`` gives
    the reason if nothing was tested.
    """
    exhaustive = {check.name for check in checks if check.coverage == EXHAUSTIVE}
    erasures_done = not exhaustive.isdisjoint({"erasures", "erasures, tracked"})
    how = method_in_words(engine)
    erasures_how = how if "erasures" in exhaustive else method_in_words("pauli")

    shown = []
    sampled = []
    for name, cases in plan.pauli_lines.items():
        if name not in exhaustive:
            sampled.append(name)
        elif name != PAULI_ERRORS:
            shown.append(f"all {name} up to weight {cases[-1].errors} are corrected, {how}")
        elif plan.weight > 0:
            sites = counted(plan.weight, "site")
            shown.append(f"every error on up to {sites} is corrected, {how}")
    if erasures_done:
        shown.append(f"every error {in_words(plan.erasures)} is corrected, {erasures_how}")
    elif plan.erasures:
        sampled.append("erasures")
    if sampled:
        shown.append(f"of {listed(sampled)}, only a sample")

    if plan.weight == 0 and not plan.erasures:
        return Standing(UNPROTECTED, (f"no protection, since {why_not()}", *shown))
    needs_erasures = plan.erasures_asked or plan.weight == 0
    is_proven = PAULI_ERRORS in exhaustive and (erasures_done or not needs_erasures)
    return Standing(PROVEN if is_proven else SAMPLED, tuple(shown))


def why_unprotected(decoder: BatchDecoder) -> str:
    """Why nothing was tested on a stabilizer code."""
    if decoder.designed_distance > 1 and (decoder.radius > 0 or decoder.max_erasures > 0):
        return NOT_ASKED
    if decoder.code.distance_bounds().upper == 1:
        return DISTANCE_1
    return f"{decoder.name} guarantees no error and no erasure"
