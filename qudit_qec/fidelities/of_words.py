"""The fidelity from a code's words, for recoveries that are no Paulis. It is always exact."""

from __future__ import annotations

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.codes.subspace import Subspace
from qudit_qec.errors import InputError, LimitError
from qudit_qec.fidelities.branches import erased_set_count, erased_sets
from qudit_qec.fidelities.result import DENSITY_MATRIX, FidelityResult, as_probability
from qudit_qec.noise.model import NoiseLike
from qudit_qec.noise.steps import SiteNoise
from qudit_qec.rounds.decoders import DETECT, OPTIMAL, PETZ, is_recovery
from qudit_qec.rounds.on_words import as_recovery, require_own_recovery
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import ComplexArray
from qudit_qec.runtime.progress import stage
from qudit_qec.states.knill_laflamme import KnillLaflamme
from qudit_qec.subspaces import adapted, optimal, recovery
from qudit_qec.subspaces.code import SubspaceCode, code_of_subspace
from qudit_qec.subspaces.either import site_space
from qudit_qec.subspaces.words import as_subspace

#: A dual bound further than this above the fidelity gets a note.
_WIDE_GAP = 1e-6


def takes_words(decoder: object) -> bool:
    """Whether it needs the words of a stabilizer code too. For ``detect`` there are better ways."""
    return isinstance(decoder, KnillLaflamme) or (is_recovery(decoder) and decoder != DETECT)


def recovery_name(decoder: object) -> str:
    """The recovery that an argument stands for."""
    if isinstance(decoder, KnillLaflamme):
        return recovery.NAME
    if is_recovery(decoder):
        return str(decoder)
    require_own_recovery(decoder)
    return PETZ


def checked_noise(code: StabilizerCode | Subspace, noise: NoiseLike, name: str) -> SiteNoise:
    """The noise, if the recovery of this name is within the limits for it."""
    space = site_space(code)
    adapted.require_small(code.dimension, space.size, name)
    if name == OPTIMAL:
        optimal.require_solver()
    model = SiteNoise.of(noise, space)
    sets = erased_set_count(model)
    if sets * ((code.dimension * space.size) ** 2 + budgets.EXACT_OVERHEAD) > budgets.EXACT_TOTAL:
        raise LimitError(f"a recovery for each of {sets:,} sets of erased sites is past the limits")
    return model


def fidelity_of_words(
    code: StabilizerCode | SubspaceCode, noise: NoiseLike, decoder: object, rounds: int = 1
) -> FidelityResult:
    """The result, which for ``detect`` is not yet that of the accepted states alone."""
    name = recovery_name(decoder)
    model = checked_noise(code, noise, name)
    words = code if isinstance(code, SubspaceCode) else code_of_subspace(as_subspace(code))
    if name == recovery.NAME and rounds > 1:
        raise InputError(f"{name} can leave the code space, so for rounds in a row take petz")

    channel = np.zeros((code.dimension,) * 4, np.complex128)
    bound = 0.0
    with stage("erasure patterns", erased_set_count(model)) as progress:
        for flags, chance in erased_sets(model):
            erased = np.flatnonzero(flags).tolist()
            images = adapted.images_of(words, model.with_erased(erased))
            if name == OPTIMAL:
                optimum = optimal.optimal_channel(images)
                channel += chance * optimum.channel
                bound += chance * optimum.bound
            elif name == PETZ:
                channel += chance * adapted.petz_channel(images)
            else:
                channel += chance * adapted.after_kraus(
                    images, _kraus(words, name, decoder, erased)
                )
            progress.advance()

    notes = []
    gap = bound - adapted.entanglement_fidelity(channel)
    if name == OPTIMAL and gap > _WIDE_GAP:
        notes.append(f"the solver did not converge: a recovery may be better by up to {gap:.1e}")
    # These recoveries end in the code space, or throw the state away. So the rounds compose.
    matrix = channel.reshape(code.dimension**2, -1)
    channel = np.linalg.matrix_power(matrix, rounds).reshape(channel.shape)
    in_code_space = as_probability(adapted.kept_trace(channel))
    return FidelityResult(
        code=code,
        noise=model.label,
        decoder=name,
        method=DENSITY_MATRIX,
        entanglement_fidelity=as_probability(adapted.entanglement_fidelity(channel)),
        leakage=1 - in_code_space,
        acceptance=in_code_space if name == DETECT else None,
        _channel=channel,
        _is_standard=False,
        notes=tuple(notes),
        rounds=rounds,
        dual_bound=as_probability(bound) if name == OPTIMAL and rounds == 1 else None,
    )


def _kraus(code: SubspaceCode, name: str, decoder: object, erased: list[int]) -> ComplexArray:
    """The maps from the sites to the logical index, for a recovery that ignores the noise."""
    if name == DETECT:
        return code.basis.conj().T[None]
    return as_recovery(code, decoder, tuple(erased)).kraus()
