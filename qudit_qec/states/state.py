"""State vectors of n qudits, perhaps entangled with an environment."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any, Self, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from qudit_qec.algebra.field import Field, qudit_field
from qudit_qec.display.kets import latex_kets, text_kets
from qudit_qec.errors import InputError
from qudit_qec.pauli.pauli import Pauli, PauliLike, as_pauli
from qudit_qec.runtime.arguments import (
    ComplexArray,
    Seed,
    Sites,
    frozen,
    generator,
    site_tuple,
    whole,
)
from qudit_qec.runtime.outside import Qobj
from qudit_qec.states.amplitudes import (
    Amplitudes,
    as_ket,
    gaussian_vector,
    inner_products,
    normalized,
    require_amplitudes,
)
from qudit_qec.states.operators import (
    LocalUnitary,
    as_complex,
    as_square,
    is_unitary,
    require_fit,
    require_shape,
)


class State:
    """A unit vector on n sites of q levels. Site 0 is the most significant digit of an index.

    The amplitudes are copied and normalized. A QuTiP ket says q itself. ``environment`` lists
    the dimensions of further factors after the sites, which measurements leave alone.

    >>> print(State([1, 0, 0, 0, 1j, 0, 0, 0, 0], q=3))
    0.707|00⟩ + 0.707i|11⟩
    """

    __slots__ = ("raw",)
    #: Internal: the amplitudes with their shape.
    raw: Amplitudes

    def __init__(self, vector: Any, q: int | None = None, *, environment: Sequence[int] = ()):
        factors = tuple(whole(size, "an environment's dimension", 1) for size in environment)
        dims = list(vector.dims[0]) if getattr(vector, "isket", False) else []
        if q is None and not dims:
            raise InputError("a plain vector does not say how many levels a site has: pass q=")
        field = qudit_field(dims[0] if q is None else q)
        if len(dims) > 1 and dims != [field.q] * (len(dims) - len(factors)) + list(factors):
            raise InputError(
                f"the ket has dims {dims}, but each site needs {field.q} levels: "
                "name trailing factors of other sizes in environment="
            )
        require_amplitudes(getattr(vector, "size", 0), "a copy of the vector")
        data, env = as_ket(vector, "the state"), math.prod(factors)
        n = round(math.log(max(len(data) / env, 1), field.q))
        if n < 1 or field.q**n * env != len(data):
            raise InputError(
                f"the state has {len(data)} amplitudes, but n sites with q = {field.q} have "
                f"{field.q}^n" + (f", times {env} for the environment" if factors else "")
            )
        self.raw = Amplitudes(normalized(data, "the state"), field, n, factors)

    @classmethod
    def _wrap(
        cls, data: ComplexArray, field: Field, n: int, environment: tuple[int, ...] = ()
    ) -> Self:
        self = object.__new__(cls)
        self.raw = Amplitudes(data, field, n, environment)
        return self

    @classmethod
    def basis(cls, digits: str | Iterable[int], q: int) -> Self:
        """The basis state with these levels, such as ``"012"``."""
        field, index = qudit_field(q), 0
        levels = [int(d) if isinstance(d, str) and d.isdecimal() else d for d in digits]
        for level in levels:
            index = index * field.q + whole(level, "a level", 0, field.q - 1)
        n = whole(len(levels), "the number of sites", 1)
        require_amplitudes(field.q**n, f"a state of {n} sites with q = {q}")
        data = np.zeros(field.q**n, np.complex128)
        data[index] = 1
        return cls._wrap(data, field, n)

    @classmethod
    def random(cls, n: int, q: int, rng: Seed = None) -> Self:
        """A Haar-random state."""
        field, n = qudit_field(q), whole(n, "n", 1, 1 << 16)
        require_amplitudes(field.q**n, f"a state of {n} sites with q = {q}")
        return cls._wrap(gaussian_vector(field.q**n, generator(rng)), field, n)

    @property
    def vector(self) -> ComplexArray:
        """The amplitudes, read-only. The environment is the least significant part of an index."""
        return frozen(self.raw.data.view())

    @property
    def q(self) -> int:
        """The number of levels of a site."""
        return self.raw.field.q

    @property
    def n(self) -> int:
        """The number of sites."""
        return self.raw.n

    @property
    def environment(self) -> tuple[int, ...]:
        """The dimensions of the factors after the sites."""
        return self.raw.environment

    @property
    def dims(self) -> tuple[int, ...]:
        """The dimension of each site, and then of each factor of the environment."""
        return self.raw.dims

    def with_environment(self, dimension: int) -> Self:
        """This state beside a further system in |0⟩."""
        size = whole(dimension, "the environment's dimension", 1)
        require_amplitudes(len(self.raw.data) * size, "the state with its environment")
        data = np.zeros(len(self.raw.data) * size, np.complex128)
        data[::size] = self.raw.data
        return self._wrap(data, self.raw.field, self.raw.n, (*self.raw.environment, size))

    def apply(self, operator: Any, sites: Sites | None = None, *, normalize: bool = False) -> Self:
        """A new state, after a Pauli, a `LocalUnitary`, or an array or Qobj on ``sites``.

        A matrix must be unitary. With ``normalize=True`` it may be any, such as a Kraus operator.
        """
        require_amplitudes(len(self.raw.data), "the new state")
        if isinstance(operator, Pauli | str):
            if sites is not None:
                operator = as_pauli(operator, None, self.q, "the state").on(sites, self.n)
            pauli = as_pauli(operator, self.n, self.q, "the state")
            return with_data(self, self.raw.after_pauli(pauli))
        if isinstance(operator, LocalUnitary):
            if sites is not None:
                raise InputError("a LocalUnitary has its own sites: leave sites= out")
            require_fit(operator, self.raw.n, self.q)
            if operator.environment == 1:
                return with_data(self, self.raw.after_matrix(operator.matrix, operator.sites))
            require_amplitudes(2 * len(self.raw.data) * operator.environment, "the entangled state")
            larger = self.with_environment(operator.environment)
            return with_data(
                larger, larger.raw.after_matrix(operator.matrix, (*operator.sites, len(self.dims)))
            )
        places = tuple(range(self.raw.n)) if sites is None else site_tuple(sites, self.raw.n)
        matrix = as_complex(operator, "the operator")
        require_shape(matrix, self.raw.field.q, len(places))
        if not normalize and is_unitary(matrix):
            return with_data(self, self.raw.after_matrix(matrix, places))
        as_square(matrix, "the operator")
        if not normalize:
            raise InputError("the operator is not unitary: pass normalize=True to apply it anyway")
        result = with_data(self, self.raw.after_matrix(matrix, places))
        normalized(result.raw.data, "the state after this operator")
        return result

    def expectation(self, pauli: PauliLike) -> complex:
        """⟨ψ|pauli|ψ⟩."""
        pauli = as_pauli(pauli, self.n, self.q, "the state")
        return complex(inner_products(self.raw.data, self.apply(pauli).raw.data)[0])

    def reduced(self, sites: Sites | None = None) -> ComplexArray:
        """The density matrix of some sites, in the order given; by default of all of them."""
        return self.raw.density(
            site_tuple(range(self.raw.n) if sites is None else sites, self.raw.n)
        )

    def environment_entropy(self) -> float:
        """The entanglement between the sites and the environment, in bits."""
        weights = np.linalg.svd(self.raw.data.reshape(-1, self.raw.env), compute_uv=False) ** 2
        weights = weights[weights > 1e-15]
        return max(0.0, float(-weights @ np.log2(weights)))

    def to_qobj(self) -> Any:
        """The state as a QuTiP ket, with `dims` as its dims."""
        import qutip

        return qutip.Qobj(self.raw.data[:, None], dims=[list(self.dims), [1] * len(self.dims)])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> ComplexArray:
        return np.array(self.vector, dtype=dtype, copy=copy)

    def __str__(self) -> str:
        return text_kets(self.raw.data, self.dims, self.raw.n)

    def __repr__(self) -> str:
        extra = f", environment {self.raw.environment}" if self.raw.environment else ""
        return f"<State n={self.raw.n}, q={self.q}{extra}: {self}>"

    def _repr_latex_(self) -> str:
        return latex_kets(self.raw.data, self.dims, self.raw.n)


#: `State` or a class derived from it.
SomeState = TypeVar("SomeState", bound=State)

#: A `State`, a QuTiP ket, or plain amplitudes wherever something else says q.
StateLike: TypeAlias = State | Qobj | ArrayLike


def state_of_amplitudes(raw: Amplitudes) -> State:
    """The state with these amplitudes, which are neither copied nor normalized."""
    state = object.__new__(State)
    state.raw = raw
    return state


def with_data(state: SomeState, data: ComplexArray) -> SomeState:
    """A state of the same shape with other amplitudes, which are taken as they are."""
    raw = state.raw
    other = object.__new__(type(state))
    other.raw = Amplitudes(data, raw.field, raw.n, raw.environment)
    return other


def as_state(state: StateLike, q: int | None = None, n: int | None = None) -> State:
    """The state that an argument stands for. With q and n, it must lie on such sites."""
    if not isinstance(state, State):
        is_ket = getattr(state, "isket", False)
        if not is_ket and (q is None or not isinstance(state, list | tuple | np.ndarray)):
            raise InputError(
                f"a {type(state).__name__} is no state: pass a ket, or wrap it in State(vector, q)"
            )
        state = State(state, q)
    if n is not None and (state.raw.n != n or state.raw.field.q != q):
        raise InputError(
            f"the state has {state.n} sites with q = {state.q}, but {n} with q = {q} are needed"
        )
    return state


def is_on_sites(state: StateLike, n: int, q: int) -> bool:
    """Whether an argument that may also hold logical amplitudes is a state of all n sites."""
    if isinstance(state, State):
        return state.n == n
    return bool(len(as_ket(state, "the state")) == q**n)


def fidelity(first: StateLike, second: StateLike) -> float:
    """The squared overlap |⟨first|second⟩|², at most 1. ``qutip.fidelity`` is its square root.

    Factors of the environment that only one state has are traced out, giving ⟨ψ|ρ|ψ⟩.
    """
    if isinstance(first, list | tuple | np.ndarray):  # only the second can say q
        second = as_state(second)
        first = as_state(first, second.q)
    first = as_state(first)
    second = as_state(second, first.q, first.n)
    if len(first.raw.environment) > len(second.raw.environment):
        first, second = second, first
    if second.raw.environment[: len(first.raw.environment)] != first.raw.environment:
        raise InputError(
            f"the environments {first.environment} and {second.environment} do not match: "
            "one must start with the other"
        )
    total = sum(abs(v) ** 2 for v in inner_products(first.raw.data, second.raw.data).tolist())
    return 1.0 if total > 1 else float(total)
