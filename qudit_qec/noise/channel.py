"""Quantum channels on some or all sites."""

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
from qudit_qec.states.operators import as_square
from qudit_qec.states.state import State, inner_products, normalized, require_amplitudes

#: How far Σ K†K may be from the identity, entry by entry.
TRACE_TOLERANCE = 1e-8


class Noise:
    """Anything that a ``noise=`` argument can hold, alone or in a list."""

    name: str

    @property
    def _identity(self) -> str:
        """Text that is equal only for equal noise."""
        return str(self)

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
    def from_qobj(qobj: Any, sites: Sites | None = None) -> "Channel":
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
    ) -> "Channel":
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
        self._arity(q)
        return self._operators.copy()

    def _kraus_count(self, q: int) -> int:
        """How many operators `kraus` gives, without building them."""
        return len(self._operators)

    def _arity(self, q: int) -> int:
        size = self._operators.shape[1]
        arity = round(math.log(size, qudit_field(q).q))
        if q**arity != size:
            raise InputError(f"the channel acts on {size} levels, which is no power of q = {q}")
        return arity

    def _groups(self, n: int, q: int) -> list[tuple[int, ...]]:
        """The sets of sites on which the channel acts, each independently."""
        sites, arity = site_tuple(range(n) if self.sites is None else self.sites, n), self._arity(q)
        if arity == 1:
            return [(site,) for site in sites]
        if arity != len(sites):
            raise InputError(f"the channel acts on {arity} sites together: name them in sites=")
        return [sites]

    def _infidelity(self, q: int) -> float:
        """1 − the entanglement fidelity of the bare channel."""
        operators = self.kraus(q)
        traces = np.einsum("kii->k", operators) / operators.shape[1]
        return max(0.0, 1 - float(np.vdot(traces, traces).real))

    def to_qobj(self, q: int) -> Any:
        """The channel on its own site or sites, as a QuTiP superoperator."""
        import qutip

        dims = [[q] * self._arity(q)] * 2
        return qutip.kraus_to_super([qutip.Qobj(k, dims=dims) for k in self.kraus(q)])

    def apply(self, state: State, rng: Seed = None) -> State:
        """One trajectory: on each site, one Kraus operator drawn by the Born rule."""
        instance(state, State, "the state")
        require_amplitudes(3 * len(state._data), "a trajectory")
        return self._sample(state, self.kraus(state.q), generator(rng))

    def _sample(self, state: State, operators: ComplexArray, rng: np.random.Generator) -> State:
        for sites in self._groups(state.n, state.q):
            left, chosen = rng.random(), state
            for operator in operators:
                branch = state._apply_matrix(operator, sites)
                weight = inner_products(branch._data, branch._data)[0].real
                chosen, left = branch if weight > 0 else chosen, left - weight
                if left < 0:
                    break
            state = chosen._like(normalized(chosen._data, "the state after the channel"))
        return state

    @property
    def _identity(self) -> str:
        digest = hashlib.sha256((self._operators.round(12) + 0.0).tobytes()).hexdigest()
        return f"{self} {digest}"

    def __str__(self) -> str:
        if self.sites is None:
            return self.name
        return (
            f"{self.name}{',' if ':' in self.name else ':'}sites={'+'.join(map(str, self.sites))}"
        )
