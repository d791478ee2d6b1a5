"""Quantum channels on some or all sites."""

from __future__ import annotations

import copy
import hashlib
import math
from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np

from qudit_qec.algebra.field import qudit_field
from qudit_qec.errors import InputError
from qudit_qec.noise.lindblad import MAX_EXPONENT, lindblad_exponent
from qudit_qec.runtime.arguments import (
    ComplexArray,
    Seed,
    Sites,
    generator,
    instance,
    real,
    site_tuple,
)
from qudit_qec.states.amplitudes import inner_products, normalized, require_amplitudes
from qudit_qec.states.operators import as_square
from qudit_qec.states.state import State, StateLike, as_state, with_data

#: How far Σ K†K may be from the identity, entry by entry.
TRACE_TOLERANCE = 1e-8


class Noise:
    """Anything that a ``noise=`` argument can hold, alone or in a list."""

    name: str

    def __str__(self) -> str:
        return self.name

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self}>"


class Channel(Noise):
    """ρ → Σ K ρ K†, from a list of Kraus operators (arrays or Qobj) with Σ K†K = 1.

    A one-site channel acts independently on each of its ``sites``, by default on all. A larger
    one acts on its sites together. The named channels of `channel` serve every q.
    """

    name = "kraus"
    sites: tuple[int, ...] | None = None

    def __init__(self, kraus: Iterable[Any], sites: Sites | None = None) -> None:
        if not isinstance(kraus, Iterable) or hasattr(kraus, "dims"):
            raise InputError("Channel takes a list of Kraus operators; for a Qobj use from_qobj")
        operators = [as_square(k, f"Kraus operator {i}") for i, k in enumerate(kraus)]
        if len({k.shape for k in operators}) != 1:
            raise InputError("a channel needs one or more Kraus operators, all of one size")
        self._operators = np.array(operators)
        total = np.einsum("kji,kjl->il", self._operators.conj(), self._operators)
        deviation = np.abs(total - np.eye(len(total))).max()
        if deviation > TRACE_TOLERANCE:
            raise InputError(
                f"the map is not trace preserving: Σ K†K is off the identity by {deviation:.3g}"
            )
        self.sites = None if sites is None else site_tuple(sites, None)

    @staticmethod
    def from_qobj(qobj: Any, sites: Sites | None = None) -> Channel:
        """The channel of a QuTiP superoperator in any representation, or of a unitary."""
        import qutip

        instance(qobj, qutip.Qobj, "the channel")
        if not qobj.issuper:
            return Channel([qobj], sites)
        choi = as_square(qutip.to_choi(qobj).full(), "the channel")
        weights, vectors = np.linalg.eigh(choi)
        if weights[0] < -TRACE_TOLERANCE or np.abs(choi - choi.conj().T).max() > TRACE_TOLERANCE:
            raise InputError("the map is not completely positive, so it is no quantum channel")
        size, kept = math.isqrt(len(choi)), np.flatnonzero(weights > 1e-15)[::-1]
        operators = (vectors[:, kept] * np.sqrt(weights[kept])).T.reshape(-1, size, size)
        return Channel(operators.transpose(0, 2, 1), sites)

    @staticmethod
    def from_lindbladian(
        hamiltonian: Any, jumps: Sequence[Any] = (), *, time: float, sites: Sites | None = None
    ) -> Channel:
        """The evolution over ``time`` under a Hamiltonian (or None) and jump operators.

        As in QuTiP's ``mesolve``, a Liouvillian may be given in place of the Hamiltonian, and
        a dissipator in place of a jump operator.
        """
        import qutip
        from scipy.linalg import expm

        exponent = lindblad_exponent(hamiltonian, jumps, real(time, "time", 0))
        dims = [[[math.isqrt(len(exponent))]] * 2] * 2
        try:
            found = Channel.from_qobj(qutip.Qobj(expm(exponent), dims, superrep="super"), sites)
        except InputError:
            if np.abs(exponent).max() <= MAX_EXPONENT:
                raise
            raise InputError(
                f"time × the Liouvillian has entries of {np.abs(exponent).max():.1e}, at which "
                "rounding spoils the evolution: check the units, or use a rotating frame"
            ) from None
        found.name = "lindblad"
        return found

    def on(self, sites: Sites) -> Self:
        """The same channel on these sites."""
        placed = copy.copy(self)
        placed.sites = site_tuple(sites, None)
        return placed

    def kraus(self, q: int) -> ComplexArray:
        """The Kraus operators for q-level sites, stacked along the first axis."""
        _sites_spanned(self._operators, q)  # refuses a q that does not fit
        return self._operators.copy()

    def to_qobj(self, q: int) -> Any:
        """The channel on its own site or sites, as a QuTiP superoperator."""
        import qutip

        dims = [[q] * arity_of(self, q)] * 2
        return qutip.kraus_to_super([qutip.Qobj(k, dims=dims) for k in self.kraus(q)])

    def apply(self, state: StateLike, rng: Seed = None) -> State:
        """One trajectory: on each site, one Kraus operator drawn by the Born rule."""
        state = as_state(state)
        require_amplitudes(3 * len(state.raw.data), "a trajectory")
        return trajectory(self, state, self.kraus(state.q), generator(rng))

    def __str__(self) -> str:
        if self.sites is None:
            return self.name
        return (
            f"{self.name}{',' if ':' in self.name else ':'}sites={'+'.join(map(str, self.sites))}"
        )


class FormulaChannel(Channel):
    """A one-site channel that is given by a formula in q. Its name says all about it."""

    def kraus_count(self, q: int) -> int:
        """How many operators `kraus` gives, without building them."""
        raise NotImplementedError


def _sites_spanned(operators: ComplexArray, q: int) -> int:
    size = operators.shape[1]
    sites = round(math.log(size, qudit_field(q).q))
    if q**sites != size:
        raise InputError(f"the channel acts on {size} levels, which is no power of q = {q}")
    return sites


def arity_of(channel: Channel, q: int) -> int:
    """The number of q-level sites on which one Kraus operator acts."""
    if isinstance(channel, FormulaChannel):
        return 1
    return _sites_spanned(channel.kraus(q), q)


def kraus_count(channel: Channel, q: int) -> int:
    """The number of Kraus operators. Those of a formula are not built, for they can be huge."""
    if isinstance(channel, FormulaChannel):
        return channel.kraus_count(q)
    return len(channel.kraus(q))


def groups_of(channel: Channel, n: int, q: int) -> list[tuple[int, ...]]:
    """The sets of sites on which the channel acts, each independently."""
    sites = site_tuple(range(n) if channel.sites is None else channel.sites, n)
    arity = arity_of(channel, q)
    if arity == 1:
        return [(site,) for site in sites]
    if arity != len(sites):
        raise InputError(f"the channel acts on {arity} sites together: name them in sites=")
    return [sites]


def trajectory(
    channel: Channel, state: State, operators: ComplexArray, rng: np.random.Generator
) -> State:
    """On each group of sites, one of the channel's ``operators``, drawn by the Born rule."""
    for sites in groups_of(channel, state.n, state.q):
        left = rng.random()
        chosen = state.raw.data
        for operator in operators:
            branch = state.raw.after_matrix(operator, sites)
            weight = inner_products(branch, branch)[0].real
            if weight > 0:  # rounding can leave some over, which goes to the last possible branch
                chosen = branch
            left -= weight
            if left < 0:
                break
        state = with_data(state, normalized(chosen, "the state after the channel"))
    return state


def identity_of(noise: Noise, q: int) -> str:
    """Text that is equal only for equal noise."""
    if isinstance(noise, FormulaChannel) or not isinstance(noise, Channel):
        return str(noise)
    rounded = noise.kraus(q).round(12) + 0.0  # adding 0.0 turns −0.0 into 0.0
    return f"{noise} {hashlib.sha256(rounded.tobytes()).hexdigest()}"
