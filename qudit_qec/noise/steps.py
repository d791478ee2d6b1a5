"""Noise as Kraus operators on some sites after others, for sites of any dimensions."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from qudit_qec.errors import InputError
from qudit_qec.noise.channel import Channel, FormulaChannel
from qudit_qec.noise.model import NoiseLike, is_pauli, is_whole_map, kraus_of, noise_parts
from qudit_qec.noise.named import Erasure, PauliChannel
from qudit_qec.pauli.sites import Levels, SiteSpace
from qudit_qec.runtime.arguments import ComplexArray, RealArray, site_tuple
from qudit_qec.states.amplitudes import require_amplitudes
from qudit_qec.states.dense import apply_matrix
from qudit_qec.states.operators import LocalUnitary, require_fit
from qudit_qec.states.site_operators import SiteOperator, operator_of_pauli

#: A channel acts as one superoperator, and not operator by operator, if its sites have at most
#: this many levels for each Kraus operator,
_LEVELS_PER_OPERATOR = 4
#: and at most this many in all. The superoperator has the fourth power of that as its entries.
_SUPEROPERATOR_LEVELS = 64


@dataclass(frozen=True, eq=False)
class Step:
    """One channel on one group of sites."""

    sites: tuple[int, ...]
    kraus: ComplexArray

    @cached_property
    def superoperator(self) -> ComplexArray | None:
        """Σ K ⊗ K*, where that is the cheaper way to apply it."""
        count, levels, _ = self.kraus.shape
        if levels > min(_LEVELS_PER_OPERATOR * count, _SUPEROPERATOR_LEVELS):
            return None
        flat = self.kraus.reshape(count, -1)
        tensor = (flat.T @ flat.conj()).reshape((levels,) * 4).swapaxes(1, 2)
        return np.ascontiguousarray(tensor).reshape(levels**2, -1)


def after_steps(rho: ComplexArray, dims: tuple[int, ...], steps: list[Step]) -> ComplexArray:
    """ρ → Σ K ρ K† for each step. ρ is flat, with n axes for its rows and then n for columns."""
    both = dims + dims
    for step in steps:
        rows = step.sites
        columns = tuple(len(dims) + site for site in rows)
        if step.superoperator is not None:
            rho = apply_matrix(rho, both, rows + columns, step.superoperator)
        else:
            total = np.zeros_like(rho)
            for k in step.kraus:
                total += apply_matrix(apply_matrix(rho, both, rows, k), both, columns, k.conj())
            rho = total
    return rho


def site_parts(noise: NoiseLike, space: SiteSpace) -> list[Channel | LocalUnitary | SiteOperator]:
    """What an argument stands for, in the order in which it acts. A readout is refused."""
    if is_pauli(noise):
        return [operator_of_pauli(noise, space)]
    if isinstance(noise, LocalUnitary):
        require_fit(noise, space.dims)
        return [noise]
    if isinstance(noise, list | tuple) and all(map(is_whole_map, noise)):
        return [part for item in noise for part in site_parts(item, space)]
    found = []
    for part in noise_parts(noise, n=1, q=2):  # what is left does not depend on the sites
        if not isinstance(part, Channel | SiteOperator):
            raise InputError(f"{part} misreads a syndrome, and this recovery reads none")
        found.append(part)
    return list(found)


def sites_of(channel: Channel, space: SiteSpace) -> tuple[int, ...]:
    """The sites that a channel touches."""
    n = len(space.dims)
    return site_tuple(range(n) if channel.sites is None else channel.sites, n)


def steps_of(part: Channel | LocalUnitary | SiteOperator, space: SiteSpace) -> list[Step]:
    """The steps of one part. A named channel is built for each site's own levels."""
    if isinstance(part, LocalUnitary):
        return [Step(part.sites, kraus_of(part))]
    if isinstance(part, SiteOperator):
        return [Step(sites, Channel([matrix]).raw) for sites, matrix in part.factors]
    sites = sites_of(part, space)
    if isinstance(part, PauliChannel):
        return [Step((site,), _pauli_kraus(part, space.levels(site))) for site in sites]
    if isinstance(part, FormulaChannel):
        return [Step((site,), part.kraus(space.dims[site])) for site in sites]
    size = part.raw.shape[1]
    dims = [space.dims[site] for site in sites]
    if set(dims) <= {size}:
        return [Step((site,), part.raw) for site in sites]
    if math.prod(dims) != size:
        raise InputError(
            f"the channel acts on {size} levels, which fits neither each of the sites {sites} nor "
            f"all of them together, as they have {tuple(dims)}: name its sites in sites="
        )
    return [Step(sites, part.raw)]


def _pauli_kraus(channel: PauliChannel, levels: Levels) -> ComplexArray:
    q = levels.size
    require_amplitudes(2 * channel.kraus_count(q) * q**2, f"the Kraus operators for {q} levels")
    chances = channel.probabilities(q)
    possible = np.flatnonzero(chances).tolist()
    return np.array([math.sqrt(chances[s]) * levels.pauli(*divmod(s, q)) for s in possible])


class SiteNoise(NamedTuple):
    """A whole noise. Erasures come last, since the recovery is told their sites."""

    space: SiteSpace
    label: str
    steps: list[Step]
    erasure_rates: RealArray

    @staticmethod
    def of(noise: NoiseLike, space: SiteSpace) -> SiteNoise:
        """The noise that an argument stands for."""
        parts = site_parts(noise, space)
        steps = []
        kept = np.ones(len(space.dims))
        for part in parts:
            if isinstance(part, Erasure):
                kept[list(sites_of(part, space))] *= 1 - part.p
            else:
                steps += steps_of(part, space)
        return SiteNoise(space, " then ".join(map(str, parts)) or "none", steps, 1 - kept)

    def with_erased(self, erased: list[int]) -> list[Step]:
        """The steps, and then the certain erasure of some sites."""
        return self.steps + steps_of(Erasure(1).on(erased), self.space)
