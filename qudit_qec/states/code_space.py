"""The code space: a joint eigenspace of the stabilizer (Theorem 1)."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.errors import InputError
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.runtime import memory
from qudit_qec.runtime.arguments import ComplexArray, Seed, frozen, generator
from qudit_qec.states.amplitudes import (
    Amplitudes,
    as_ket,
    gaussian_vector,
    normalized,
    require_amplitudes,
)
from qudit_qec.states.folding import folding_of
from qudit_qec.states.knill_laflamme import KnillLaflamme, knill_laflamme
from qudit_qec.states.state import State, StateLike, as_state, state_of_amplitudes

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_OUTSIDE = 1e-9


class CodeSpace:
    """The states on which generator i has the eigenvalue λ^syndrome[i]; by default all are 1.

    Logical basis state j is the projection of one computational basis state. ``logical_x`` and
    ``logical_z`` of the code act as C_p and D_λ on the base-p digits of j.

    >>> from qudit_qec import load_code
    >>> print(CodeSpace(load_code("three-qutrit")).encode([0, 1, 0]))
    0.577|012⟩ + 0.577|120⟩ + 0.577|201⟩
    """

    def __init__(self, code: CodeLike, syndrome: Any = None) -> None:
        code = as_code(code)
        self.code, self.dimension = code, code.dimension
        _require_memory(code, 1, "a state")
        zero = np.zeros(len(code.tableau.rows), np.int64)
        self.syndrome = frozen(zero if syndrome is None else code.tableau.as_syndrome(syndrome))
        self._folding = folding_of(code)

    def encode(self, amplitudes: Any) -> State:
        """The code state with these logical amplitudes, normalized. No basis is built.

        A `State` may be given too; its environment is kept.
        """
        environment = amplitudes.environment if isinstance(amplitudes, State) else ()
        logical = as_ket(amplitudes, "the logical state")
        if len(logical) != self.dimension * math.prod(environment):
            raise InputError(
                f"the logical state has {len(logical) // math.prod(environment)} amplitudes, "
                f"but the code space has dimension {self.dimension}"
            )
        return encoded(self, normalized(logical, "the logical state"), environment)

    def random_state(self, rng: Seed = None) -> State:
        """A Haar-random code state."""
        return encoded(self, gaussian_vector(self.dimension, generator(rng)))

    def entangled_state(self) -> State:
        """Half of a maximally entangled pair, whose other half is the environment."""
        return basis_states(self, "an entangled pair", 1 / math.sqrt(self.dimension))

    @cached_property
    def basis(self) -> ComplexArray:
        """The orthonormal logical basis, as the columns of a read-only (q^n, q^k) array."""
        return basis_states(self).vector.reshape(-1, self.dimension)

    def projector(self) -> csr_array[np.complex128]:
        """The projector onto the space, as a sparse matrix."""
        from scipy.sparse import csr_array

        orbit = self.code.p ** len(self.code.tableau.form.x_pivots)
        size = 40 * self.dimension * orbit**2 + 64 * self.code.q**self.code.n
        memory.require(size, "the projector", "project(state) applies it without building it")
        # Basis states have disjoint supports, so two encodings tell them all apart.
        values = encoded(self, np.ones(self.dimension, np.complex128)).raw.data
        marked = encoded(self, np.arange(self.dimension, dtype=np.complex128)).raw.data
        rows = np.flatnonzero(values)
        columns = np.rint((marked[rows] / values[rows]).real).astype(np.int64)
        basis = csr_array((values[rows], (rows, columns)), shape=(len(values), self.dimension))
        return csr_array(basis @ basis.conj().T)

    def _fold(self, state: State) -> ComplexArray:
        require_amplitudes(len(state.raw.data), "the projection")
        return self._folding.fold(state.raw.data, state.raw.env, self.syndrome)

    def probability(self, state: StateLike) -> float:
        """The probability of finding the state in this space."""
        return min(
            float(np.linalg.norm(self._fold(as_state(state, self.code.q, self.code.n)))) ** 2, 1.0
        )

    def project(self, state: StateLike) -> State:
        """The normalized projection of the state onto this space."""
        state = as_state(state, self.code.q, self.code.n)
        logical = self._fold(state)
        if np.linalg.norm(logical) < 1e-13:
            raise InputError("the state is orthogonal to the code space, so its projection is zero")
        return encoded(self, normalized(logical, "the projection"), state.environment)

    def decode(self, state: StateLike) -> ComplexArray:
        """The logical amplitudes of a code state, with a further axis for each environment."""
        state = as_state(state, self.code.q, self.code.n)
        logical = self._fold(state)
        outside = 1 - float(np.linalg.norm(logical)) ** 2
        if outside > _OUTSIDE:
            raise InputError(
                f"the state has weight {outside:.3g} outside the code space: "
                "correct it first, or take project(state)"
            )
        return logical.reshape(self.dimension, *state.environment)

    def knill_laflamme(self, errors: int | Iterable[Any] = 1) -> KnillLaflamme:
        """Check ⟨i|E†F|j⟩ = c_EF δ_ij on the basis vectors.

        ``errors`` is a weight, for all Paulis up to it, or a list of Paulis, their strings,
        and local unitaries.
        """
        return knill_laflamme(basis_states(self), errors)

    def __repr__(self) -> str:
        shifted = f", syndrome {self.syndrome.tolist()}" if self.syndrome.any() else ""
        return f"<CodeSpace of dimension {self.dimension} for {self.code.parameters}{shifted}>"


def _require_memory(code: StabilizerCode, columns: int, what: str) -> None:
    """Refuse ``columns`` states, with the scratch space of encoding them, if they would not fit."""
    size = code.q**code.n * columns * memory.AMPLITUDE_BYTES
    with_scratch = size + size // code.p
    if not memory.fits(with_scratch):
        memory.require(
            with_scratch if memory.fits(size) else size,
            f"{what} of {code.n} sites with q = {code.q}",
            'verify(code, engine="pauli") needs no state vector',
        )


def encoded(space: CodeSpace, logical: ComplexArray, environment: tuple[int, ...] = ()) -> State:
    """The code state with these logical amplitudes, which are not checked or normalized."""
    code = space.code
    env = math.prod(environment)
    _require_memory(code, env, "a state" if env == 1 else f"a set of {env} states")
    data = folding_of(code).unfold(logical, env, space.syndrome)
    return state_of_amplitudes(Amplitudes(data, code.tableau.field, code.n, environment))


def basis_states(space: CodeSpace, what: str = "the logical basis", scale: float = 1) -> State:
    """``scale`` · Σ_j |j_L⟩|j⟩: all logical basis states, numbered by an environment."""
    _require_memory(space.code, space.dimension, what)
    logical = np.eye(space.dimension, dtype=np.complex128).reshape(-1) * scale
    return encoded(space, logical, (space.dimension,))
