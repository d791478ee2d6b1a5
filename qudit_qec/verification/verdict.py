"""What a verification has shown if no check failed, in a word and in a sentence."""

from __future__ import annotations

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

_BY_TRACKING = "by tracking Paulis"


def standing_of(plan: Plan, checks: list[Check], decoder: BatchDecoder, engine: str) -> Standing:
    """The verdict rests on the errors at unknown sites.

    It rests on the erasures too if the user chose them, or if the weight is 0 and they are all
    that there is. The sentence also says how far the other claims were checked.
    """
    exhaustive = {check.name for check in checks if check.coverage == EXHAUSTIVE}
    erasures_done = not exhaustive.isdisjoint({"erasures", "erasures, tracked"})
    how = "on amplitudes" if engine == "statevector" else _BY_TRACKING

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
        shown.append(f"every error {in_words(plan.erasures)} is corrected, {_BY_TRACKING}")
    elif plan.erasures:
        sampled.append("erasures")
    if sampled:
        shown.append(f"of {listed(sampled)}, only a sample")

    if plan.weight == 0 and not plan.erasures:
        return Standing(UNPROTECTED, (_why_unprotected(decoder), *shown))
    needs_erasures = plan.erasures_asked or plan.weight == 0
    is_proven = PAULI_ERRORS in exhaustive and (erasures_done or not needs_erasures)
    return Standing(PROVEN if is_proven else SAMPLED, tuple(shown))


def _why_unprotected(decoder: BatchDecoder) -> str:
    if decoder.designed_distance > 1 and (decoder.radius > 0 or decoder.max_erasures > 0):
        return "no protection, since no error and no erasure was asked for"
    if decoder.code.distance_bounds().upper == 1:
        return "no protection, since d = 1: some error on one site cannot even be detected"
    return f"no protection, since {decoder.name} guarantees no error and no erasure"
