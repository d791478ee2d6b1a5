"""State vectors of n qudits, perhaps entangled with an environment."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, Self

import numpy as np

from qudit_qec.algebra.field import Field, qudit_field
from qudit_qec.display.kets import latex_kets, text_kets
from qudit_qec.errors import InputError
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.pauli.phases import phase_order, unit_roots
from qudit_qec.runtime import memory
from qudit_qec.runtime.arguments import (
    ComplexArray,
    Seed,
    Sites,
    frozen,
    generator,
    instance,
    site_tuple,
    whole,
)
from qudit_qec.runtime.threads import over_rows
from qudit_qec.states import pauli_kernels
from qudit_qec.states.dense import apply_matrix
from qudit_qec.states.operators import (
    LocalUnitary,
    as_complex,
    as_square,
    is_unitary,
    require_shape,
)

NO_NORMS = np.zeros(0)


def require_amplitudes(count: int, what: str) -> None:
    """Refuse ``count`` more amplitudes if they would not fit."""
    memory.require(memory.AMPLITUDE_BYTES * count, what)


def inner_products(bra: ComplexArray, ket: ComplexArray) -> ComplexArray:
    """⟨bra|ket⟩, with one entry for each index of a trailing factor that only ``ket`` has."""
    first, *others = over_rows(pauli_kernels.overlaps, len(bra), len(ket), bra, ket)
    total: ComplexArray = sum(others, first)
    return total


def normalized(vector: ComplexArray, name: str) -> ComplexArray:
    """A flat vector that the caller owns, scaled in place to norm 1."""
    weight = inner_products(vector, vector)[0].real
    if not 1e-200 < weight < 1e200:
        if not np.isfinite(vector).all():
            raise InputError(f"{name} holds NaN or infinity")
        if not vector.any():
            raise InputError(f"{name} is zero, which is no state")
        vector.view(np.float64)[:] /= np.abs(vector.view(np.float64)).max()
        return normalized(vector, name)
    vector *= 1 / math.sqrt(weight)
    return vector


def gaussian_vector(size: int, rng: np.random.Generator) -> ComplexArray:
    """A Haar-random unit vector."""
    return normalized(rng.standard_normal(2 * size).view(np.complex128), "the random vector")


def as_ket(values: Any, name: str) -> ComplexArray:
    """A fresh flat vector from a list, a column or a ket."""
    vector = as_complex(values, name)
    if not vector.size or not (vector.ndim == 1 or vector.shape[1:] == (1,)):
        raise InputError(f"{name} must be a vector or a ket, but has shape {vector.shape}")
    return vector.reshape(-1)


class State:
    """A unit vector on n sites of q levels. Site 0 is the most significant digit of an index.

    The amplitudes are copied and normalized. A QuTiP ket says q itself. ``environment`` lists
    the dimensions of further factors after the sites, which measurements leave alone.

    >>> print(State([1, 0, 0, 0, 1j, 0, 0, 0, 0], q=3))
    0.707|00⟩ + 0.707i|11⟩
    """

    __slots__ = ("_data", "_env", "_environment", "_field", "_n")
    _data: ComplexArray
    _field: Field
    _n: int
    _environment: tuple[int, ...]
    _env: int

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
        self._set(normalized(data, "the state"), field, n, factors)

    def _set(self, data: ComplexArray, field: Field, n: int, environment: tuple[int, ...]) -> None:
        self._data, self._field, self._n = data, field, n
        self._environment, self._env = environment, math.prod(environment)

    @classmethod
    def _wrap(
        cls, data: ComplexArray, field: Field, n: int, environment: tuple[int, ...] = ()
    ) -> Self:
        self = object.__new__(cls)
        self._set(data, field, n, environment)
        return self

    def _like(self, data: ComplexArray) -> Self:
        return self._wrap(data, self._field, self._n, self._environment)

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
        return frozen(self._data.view())

    @property
    def q(self) -> int:
        """The number of levels of a site."""
        return self._field.q

    @property
    def n(self) -> int:
        """The number of sites."""
        return self._n

    @property
    def environment(self) -> tuple[int, ...]:
        """The dimensions of the factors after the sites."""
        return self._environment

    @property
    def dims(self) -> tuple[int, ...]:
        """The dimension of each site, and then of each factor of the environment."""
        return (self._field.q,) * self._n + self._environment

    def _require_size(self, n: int, q: int) -> None:
        if self._n != n or self._field.q != q:
            raise InputError(
                f"the state has {self.n} sites with q = {self.q}, but {n} with q = {q} are needed"
            )

    def with_environment(self, dimension: int) -> Self:
        """This state beside a further system in |0⟩."""
        size = whole(dimension, "the environment's dimension", 1)
        require_amplitudes(len(self._data) * size, "the state with its environment")
        data = np.zeros(len(self._data) * size, np.complex128)
        data[::size] = self._data
        return self._wrap(data, self._field, self._n, (*self._environment, size))

    def apply(self, operator: Any, sites: Sites | None = None, *, normalize: bool = False) -> Self:
        """A new state, after a Pauli, a `LocalUnitary`, or an array or Qobj on ``sites``.

        A matrix must be unitary. With ``normalize=True`` it may be any, such as a Kraus operator.
        """
        require_amplitudes(len(self._data), "the new state")
        if isinstance(operator, Pauli):
            return self._apply_pauli(operator if sites is None else operator.on(sites, self._n))
        if isinstance(operator, LocalUnitary):
            if sites is not None:
                raise InputError("a LocalUnitary has its own sites: leave sites= out")
            operator._require_size(self._n, self.q)
            if operator.environment == 1:
                return self._apply_matrix(operator.matrix, operator.sites)
            require_amplitudes(2 * len(self._data) * operator.environment, "the entangled state")
            larger = self.with_environment(operator.environment)
            return larger._apply_matrix(operator.matrix, (*operator.sites, len(self.dims)))
        places = tuple(range(self._n)) if sites is None else site_tuple(sites, self._n)
        matrix = as_complex(operator, "the operator")
        require_shape(matrix, self._field.q, len(places))
        if not normalize and is_unitary(matrix):
            return self._apply_matrix(matrix, places)
        as_square(matrix, "the operator")
        if not normalize:
            raise InputError("the operator is not unitary: pass normalize=True to apply it anyway")
        result = self._apply_matrix(matrix, places)
        normalized(result._data, "the state after this operator")
        return result

    def _apply_matrix(self, matrix: ComplexArray, axes: tuple[int, ...]) -> Self:
        return self._like(apply_matrix(self._data, self.dims, axes, matrix))

    def _apply_pauli(self, pauli: Pauli) -> Self:
        pauli._require_size(self._n, self._field.q, "the state")
        p, size, out = self._field.p, len(self._data), np.empty_like(self._data)
        width = pauli_kernels.row_width(p, self._env, size)
        factor = unit_roots(phase_order(p))[pauli._phase : pauli._phase + 1]
        move = pauli._vector.copy(), -1, self._env, width, factor, unit_roots(p)
        over_rows(pauli_kernels.gather, size // width, size, out, self._data, *move, NO_NORMS)
        return self._like(out)

    def expectation(self, pauli: Pauli) -> complex:
        """⟨ψ|pauli|ψ⟩."""
        instance(pauli, Pauli, "the operator")
        return complex(inner_products(self._data, self.apply(pauli)._data)[0])

    def _density(self, axes: tuple[int, ...]) -> ComplexArray:
        size = math.prod(self.dims[axis] for axis in axes)
        require_amplitudes(2 * len(self._data) + size * size, "the reduced density matrix")
        moved = np.moveaxis(self._data.reshape(self.dims), axes, range(len(axes)))
        rows = moved.reshape(size, -1)
        return rows @ rows.conj().T

    def reduced(self, sites: Sites | None = None) -> ComplexArray:
        """The density matrix of some sites, in the order given; by default of all of them."""
        return self._density(site_tuple(range(self._n) if sites is None else sites, self._n))

    def environment_entropy(self) -> float:
        """The entanglement between the sites and the environment, in bits."""
        weights = np.linalg.svd(self._data.reshape(-1, self._env), compute_uv=False) ** 2
        weights = weights[weights > 1e-15]
        return max(0.0, float(-weights @ np.log2(weights)))

    def to_qobj(self) -> Any:
        """The state as a QuTiP ket, with `dims` as its dims."""
        import qutip

        return qutip.Qobj(self._data[:, None], dims=[list(self.dims), [1] * len(self.dims)])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> ComplexArray:
        return np.array(self.vector, dtype=dtype, copy=copy)

    def __str__(self) -> str:
        return text_kets(self._data, self.dims, self._n)

    def __repr__(self) -> str:
        extra = f", environment {self._environment}" if self._environment else ""
        return f"<State n={self._n}, q={self.q}{extra}: {self}>"

    def _repr_latex_(self) -> str:
        return latex_kets(self._data, self.dims, self._n)


def as_state(state: Any) -> State:
    """A `State` as it is, or a QuTiP ket as one."""
    if isinstance(state, State):
        return state
    if not getattr(state, "isket", False):
        raise InputError(
            f"a {type(state).__name__} is no state: pass a ket, or wrap it in State(vector, q)"
        )
    return State(state)


def fidelity(first: Any, second: Any) -> float:
    """The squared overlap |⟨first|second⟩|², at most 1. ``qutip.fidelity`` is its square root.

    Factors of the environment that only one state has are traced out, giving ⟨ψ|ρ|ψ⟩.
    """
    first, second = as_state(first), as_state(second)
    second._require_size(first._n, first._field.q)
    if len(first._environment) > len(second._environment):
        first, second = second, first
    if second._environment[: len(first._environment)] != first._environment:
        raise InputError(
            f"the environments {first.environment} and {second.environment} do not match: "
            "one must start with the other"
        )
    total = sum(abs(v) ** 2 for v in inner_products(first._data, second._data).tolist())
    return 1.0 if total > 1 else float(total)
