"""The generalized Pauli X(a)Z(b) of Section 2.1."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING, Any, Self, TypeAlias

import numpy as np

from qudit_qec.algebra.elements import as_elements, order_of, to_galois
from qudit_qec.algebra.field import Field, plain, qudit_field
from qudit_qec.algebra.forms import Symbols, Vectors
from qudit_qec.algebra.symplectic import halves
from qudit_qec.errors import InputError
from qudit_qec.pauli import text
from qudit_qec.pauli.phases import phase_order, phase_unit, unit_roots
from qudit_qec.pauli.symbols import rows_to_vectors, to_symbols, to_vectors, vectors_to_rows
from qudit_qec.pauli.text import MAX_SITES
from qudit_qec.runtime import memory
from qudit_qec.runtime.arguments import (
    ComplexArray,
    IntArray,
    choice,
    frozen,
    instance,
    require_not_vectorized,
    site_tuple,
    whole,
)
from qudit_qec.runtime.outside import FieldArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_SHOWN_SITES = 16


def raising(shift: str) -> bool:
    """Whether a ``shift=`` argument says that X raises, and not lowers as in the paper."""
    return choice(shift, "shift", ("down", "up")) == "up"


def reverse_shifts(p: int, vectors: IntArray) -> IntArray:
    """(−a|b) for each (a|b): the same matrix, written with an X that goes the other way."""
    x, z = halves(vectors)
    return np.concatenate([-x % p, z], axis=-1)


class Pauli:
    """A phase times X(a)Z(b) on n sites, where X(a)|x⟩ = |x − a⟩ and Z(b)|x⟩ = λ^tr(bx)|x⟩.

    ``a`` and ``b`` hold n elements of GF(q). ``phase`` is an exponent of λ = exp(2πi/p) for
    odd p, and of i for p = 2. Paulis are immutable and hashable.

    >>> x, z = Pauli([1], [0], q=3), Pauli([0], [1], q=3)
    >>> x * z == Pauli([0], [0], q=3, phase=1) * z * x
    True
    >>> print(Pauli([1, 0, 2], [0, 1, 1], q=3) ** 2)
    λ X^2 Z^2 XZ^2
    """

    __slots__ = ("_field", "_inverse", "_phase", "_vector")
    __array_ufunc__ = None
    _field: Field
    _inverse: Self | None
    _phase: int
    _vector: IntArray

    def __init__(self, a: Any, b: Any, q: int | None = None, *, phase: int = 0) -> None:
        field = qudit_field(order_of([a, b], q, "a"))
        shifts = np.atleast_1d(as_elements(field, a, "a"))
        clocks = np.atleast_1d(as_elements(field, b, "b"))
        if shifts.ndim != 1 or shifts.shape != clocks.shape or not shifts.size:
            raise InputError(
                "a and b must each hold one element for every site, but have shapes "
                f"{shifts.shape} and {clocks.shape}"
            )
        self._field, self._inverse = field, None
        self._vector = frozen(rows_to_vectors(field, np.concatenate([shifts, clocks])))
        self._phase = whole(phase, "phase", None) % phase_order(field.p)

    @classmethod
    def _wrap(cls, field: Field, vector: IntArray, phase: int = 0) -> Self:
        """A Pauli on a contiguous vector that is known to be valid and is not written again."""
        self = object.__new__(cls)
        self._field, self._vector, self._inverse = field, frozen(vector), None
        self._phase = int(phase) % phase_order(field.p)
        return self

    @classmethod
    def from_vector(cls, vector: Any, q: int, *, phase: int = 0) -> Self:
        """The Pauli of the paper's vector (a|b) in F_p^(2mn)."""
        field = qudit_field(q)
        digits = as_elements(field.prime, vector, "the vector")
        if digits.ndim != 1 or not digits.size or len(digits) % (2 * field.m):
            raise InputError(
                f"the vector has shape {digits.shape}, but needs {2 * field.m} entries a site"
            )
        return cls._wrap(field, digits, whole(phase, "phase", None))

    @classmethod
    def from_string(cls, string: str, q: int, *, n: int | None = None, shift: str = "down") -> Self:
        """Read ``"X Z^2 I"``, ``"-XYZ"`` or, given n, ``"X0 Z3"`` (sites count from 0)."""
        instance(string, str, "the Pauli string")
        field, parts = qudit_field(q), text.split_pauli(string)
        if n is None and parts.length is None:
            raise InputError(f"{string!r} names its sites, but not how many there are: pass n=")
        if None not in (n, parts.length) and n != parts.length:
            raise InputError(f"{string!r} has {parts.length} sites, but n is {n}")
        size = parts.length or whole(n, "n", 1, MAX_SITES)
        return cls._wrap(field, *text.Evaluator(field, raising(shift)).evaluate(parts, size))

    @classmethod
    def from_matrix(cls, matrix: Any, q: int) -> Self:
        """The Pauli, phase included, that equals an array, a sparse matrix or a ``Qobj``."""
        from scipy.sparse import csr_array

        field, p = qudit_field(q), qudit_field(q).p
        require_not_vectorized(matrix, "the matrix")
        try:
            given = csr_array(matrix.to("csr").data_as() if hasattr(matrix, "dims") else matrix)
            size = given.shape[0]
        except (TypeError, ValueError):
            raise InputError("the matrix must be an array, a sparse matrix or a Qobj") from None
        n = round(math.log(max(size, 1), field.q))
        if given.shape != (field.q**n,) * 2 or n < 1:
            raise InputError(f"the matrix has shape {given.shape}, but must be {q}^n × {q}^n")
        # Column j has its entry λ^(b·j) in row j − a, so the columns 0, 1, p, p², … tell all.
        strides = p ** np.arange(field.m * n - 1, -1, -1)
        columns = np.nan_to_num(given[:, [0, *strides]].toarray())
        rows = np.abs(columns).argmax(axis=0)
        turns = np.angle(columns[rows, np.arange(len(rows))]) / (2 * np.pi)
        vector = plain([*-(rows[0] // strides), *np.rint((turns[1:] - turns[0]) * p)]) % p
        found = cls._wrap(field, vector, round(turns[0] * phase_order(p)))
        if not abs(given - found.to_sparse()).max() < 1e-9:
            raise InputError(
                f"the matrix is no Pauli for q = {q}: no phase times X(a)Z(b) equals it"
            )
        return found

    @classmethod
    def identity(cls, n: int, q: int) -> Self:
        """The identity on n sites."""
        field = qudit_field(q)
        return cls._wrap(field, np.zeros(2 * field.m * whole(n, "n", 1, MAX_SITES), np.int64))

    @classmethod
    def single(cls, n: int, site: int, a: Any = 0, b: Any = 0, *, q: int) -> Self:
        """X(a)Z(b) on one of n sites."""
        return cls([a], [b], q).on([site], n)

    def on(self, sites: Any, n: int) -> Self:
        """This operator on the given sites of n, and the identity elsewhere."""
        places = site_tuple(sites, whole(n, "n", 1, MAX_SITES))
        if len(places) != self.n:
            raise InputError(f"the Pauli has {self.n} sites, but {len(places)} were named")
        symbols = np.zeros(n, np.int64)
        symbols[list(places)] = symbols_of(self)
        return self._wrap(self._field, to_vectors(self._field, symbols), self._phase)

    @property
    def q(self) -> int:
        """The number of levels of a site."""
        return self._field.q

    @property
    def n(self) -> int:
        """The number of sites."""
        return len(self._vector) // (2 * self._field.m)

    @property
    def vector(self) -> IntArray:
        """The paper's (a|b) in F_p^(2mn): a in the polynomial basis, b in the trace-dual one."""
        return self._vector

    @property
    def a(self) -> FieldArray:
        """The argument of X, as a galois array."""
        return to_galois(self._field, vectors_to_rows(self._field, self._vector)[: self.n])

    @property
    def b(self) -> FieldArray:
        """The argument of Z, as a galois array."""
        return to_galois(self._field, vectors_to_rows(self._field, self._vector)[self.n :])

    @property
    def phase(self) -> int:
        """The exponent of the factor in front of X(a)Z(b)."""
        return self._phase

    @property
    def coefficient(self) -> complex:
        """That factor as a number."""
        return complex(unit_roots(phase_order(self._field.p))[self._phase])

    @property
    def support(self) -> tuple[int, ...]:
        """The sites on which the operator is not the identity."""
        return tuple(np.flatnonzero(symbols_of(self)).tolist())

    @property
    def weight(self) -> int:
        """The number of those sites: equation (4) of the paper."""
        return len(self.support)

    def __mul__(self, other: Pauli) -> Self:
        if not isinstance(other, Pauli):
            return NotImplemented
        p = self._field.p
        require_pauli_size(self, other.n, other.q, "the other")
        phase = self._phase + other.phase - phase_unit(p) * _crossing(self, other)
        return self._wrap(self._field, (self._vector + other.vector) % p, phase)

    __matmul__ = __mul__

    def __pow__(self, exponent: int) -> Self:
        p, middle = self._field.p, len(self._vector) // 2
        times = whole(exponent, "the power", None) % phase_order(p)
        crossing = int(self._vector[:middle].dot(self._vector[middle:]))
        phase = times * self._phase - phase_unit(p) * crossing * (times * (times - 1) // 2)
        return self._wrap(self._field, self._vector * times % p, phase)

    def __neg__(self) -> Self:
        if self._field.p != 2:
            raise InputError(f"for q = {self.q} the phases are powers of λ, and -1 is none of them")
        return self._wrap(self._field, self._vector, self._phase + 2)

    def inverse(self) -> Self:
        """The inverse, which is also the adjoint."""
        if self._inverse is None:
            self._inverse = self**-1
        return self._inverse

    def alternating_product(self, other: PauliLike) -> int:
        """The s in F_p with self · other = λ^s · other · self: equations (1) and (2)."""
        other = as_pauli(other, self.n, self.q, "the other")
        return (_crossing(other, self) - _crossing(self, other)) % self._field.p

    def commutes_with(self, other: PauliLike) -> bool:
        """Whether the order of the two does not matter."""
        return self.alternating_product(other) == 0

    def tensor(self, other: PauliLike) -> Self:
        """This operator on the first sites, and the other on the sites after them."""
        other = as_pauli(other, None, self.q, "the other")
        n = self.n + other.n
        return self.on(range(self.n), n) * other.on(range(self.n, n), n)

    def to_sparse(self) -> csr_array[np.complex128]:
        """The q^n × q^n matrix, with one entry in each row."""
        from scipy.sparse import csr_array

        p, size = self._field.p, self.q**self.n
        memory.require(64 * size, f"a Pauli matrix on {self.n} sites with q = {self.q}")
        columns, exponents = np.zeros((2, 1), np.int64)
        for x, z in zip(*halves(self._vector), strict=True):
            source = (np.arange(p) + x) % p
            columns = np.add.outer(columns * p, source).ravel()
            exponents = np.add.outer(exponents, z * source).ravel() % p
        values = self.coefficient * unit_roots(p)[exponents]
        return csr_array((values, columns, np.arange(size + 1)), shape=(size, size))

    def to_array(self) -> ComplexArray:
        """The same matrix, dense."""
        memory.require(16 * self.q ** (2 * self.n), f"a dense matrix on {self.n} sites")
        return self.to_sparse().toarray()

    def to_qobj(self) -> Any:
        """The same matrix as a sparse ``qutip.Qobj``, with one factor of its dims for each site."""
        import qutip
        from scipy.sparse import csr_matrix  # QuTiP 5.1 takes no sparse arrays

        return qutip.Qobj(csr_matrix(self.to_sparse()), dims=[[self.q] * self.n] * 2)

    def to_string(self, *, indexed: bool = False, shift: str = "down") -> str:
        """The text that `from_string` reads back."""
        vector = reverse_shifts(self._field.p, self._vector) if raising(shift) else self._vector
        return text.format_pauli(self._field, vector, self._phase, indexed)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Pauli):
            return NotImplemented
        same_kind = (self.q, self._phase) == (other.q, other.phase)
        return same_kind and np.array_equal(self._vector, other.vector)

    def __hash__(self) -> int:
        return hash((self.q, self._phase, *self._vector.tolist()))

    def __reduce__(self) -> tuple[Any, ...]:
        return self._wrap, (self._field, plain(self._vector), self._phase)

    def __str__(self) -> str:
        return self.to_string(indexed=self.n > _SHOWN_SITES)

    def __repr__(self) -> str:
        size = f", n={self.n}" if self.n > _SHOWN_SITES or self.n == 1 else ""
        return f"Pauli.from_string({str(self)!r}, q={self.q}{size})"

    def _repr_latex_(self) -> str:
        return pauli_latex(self, indexed=self.n > _SHOWN_SITES)


#: A Pauli, or a string such as ``"X Z^2 I"`` or ``"X0 Z3"``.
PauliLike: TypeAlias = Pauli | str


def as_pauli(pauli: PauliLike, n: int | None, q: int, owner: str) -> Pauli:
    """The Pauli that an argument stands for. It must fit its ``owner``: n sites of q levels."""
    if isinstance(pauli, str):
        return Pauli.from_string(pauli, q, n=n)
    if not isinstance(pauli, Pauli):
        raise InputError(
            f"the operator must be a Pauli or a Pauli string, not a {type(pauli).__name__}"
        )
    require_pauli_size(pauli, pauli.n if n is None else n, q, owner)
    return pauli


def require_pauli_size(pauli: Pauli, n: int, q: int, owner: str) -> None:
    """Refuse a Pauli that does not fit its ``owner``, which has n sites of q levels."""
    if pauli.q != q or pauli.n != n:
        raise InputError(
            f"the Pauli acts on {pauli.n} sites with q = {pauli.q}, "
            f"but {owner} has {n} sites with q = {q}"
        )


def pauli_of_vector(field: Field, vector: Vectors, phase: int = 0) -> Pauli:
    """A Pauli on a contiguous vector that is known to be valid and is not written again."""
    return Pauli._wrap(field, vector, phase)  # noqa: SLF001 (the one way past the checks)


def pauli_of_symbols(field: Field, symbols: Symbols) -> Pauli:
    """X(a)Z(b) with these symbols."""
    return pauli_of_vector(field, to_vectors(field, symbols))


def symbols_of(pauli: Pauli) -> Symbols:
    """The symbol on each site."""
    return to_symbols(qudit_field(pauli.q), pauli.vector)


def _crossing(first: Pauli, second: Pauli) -> int:
    """⟨b, a′⟩, with b of the first Pauli and a′ of the second."""
    return int(halves(first.vector)[1] @ halves(second.vector)[0])


def pauli_latex(pauli: Pauli, indexed: bool) -> str:
    """The operator as a formula: with its sites as subscripts, or as a tensor product."""
    sign, words = text.site_words(qudit_field(pauli.q), pauli.vector, pauli.phase)
    if indexed:
        bracketed = (w if len(w) == 1 else f"({w})" for w in words)
        words = [f"{w}_{{{site}}}" for site, w in enumerate(bracketed) if w != "I"] or ["I"]
    if len(words) > _SHOWN_SITES:
        words = [*words[: _SHOWN_SITES - 1], r"\cdots", words[-1]]
    lead = sign.replace("λ", r"\lambda") + r"\," if sign else ""
    formula = lead + (r"\," if indexed else r" \otimes ").join(words)
    return "$" + re.sub(r"\^(\d+)", r"^{\1}", formula) + "$"


def shift(q: int, a: Any = 1) -> csr_array[np.complex128]:
    """The paper's C_p, which lowers: |j⟩ → |j − 1⟩. Over GF(q) it is X(a).

    >>> shift(3).toarray().real
    array([[0., 1., 0.],
           [0., 0., 1.],
           [1., 0., 0.]])
    """
    return Pauli([a], [0], q).to_sparse()


def clock(q: int, b: Any = 1) -> csr_array[np.complex128]:
    """The paper's D_λ: |j⟩ → λ^j |j⟩. Over GF(q) it is Z(b)."""
    return Pauli([0], [b], q).to_sparse()
