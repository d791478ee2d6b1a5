"""Stabilizer codes: Theorem 1 and Corollary 2 of the paper."""

import copy
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np

from qudit_qec.algebra.elements import FieldArray, as_elements, as_matrix, order_of, to_galois
from qudit_qec.algebra.field import Field, plain, qudit_field
from qudit_qec.algebra.linear import complement, null_space
from qudit_qec.algebra.symplectic import StandardForm, standard_form, twisted
from qudit_qec.codes.distance import enumerators
from qudit_qec.codes.distance.bounds import Distance, bound_distance
from qudit_qec.codes.generators import SPANS, independent_generators, require_size
from qudit_qec.display.markup import Formula, Rows, Tabular, counted, shorten
from qudit_qec.errors import InputError, LimitError
from qudit_qec.pauli.pauli import Pauli, raising, reverse_shifts
from qudit_qec.pauli.phases import natural_phases, phase_order, product_phases
from qudit_qec.pauli.symbols import rows_to_vectors, site_columns, site_products, vectors_to_rows
from qudit_qec.runtime.arguments import IntArray, choice, frozen, instance, real, site_tuple

_SHOWN_GENERATORS = 12


class StabilizerCode(Tabular):
    """The states that some commuting Paulis fix.

    ``matrix`` has rows (a|b) over GF(q). They are spanned over GF(q), or with
    ``span="prime"`` over F_p, which gives an additive code. Dependent rows are dropped.
    ``signs`` has one factor for each row: ±1 if p = 2, and otherwise a power of λ.

    >>> code = StabilizerCode([[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]], q=3)
    >>> code.n, code.k, code.distance()
    (3, 1, 2)
    """

    #: What the code is called in reports: its family and parameters, or its file.
    name = ""
    _distance: Distance | None = None

    def __init__(
        self,
        matrix: Any,
        q: int | None = None,
        *,
        span: str = "field",
        signs: Iterable[complex] | None = None,
        shift: str = "down",
    ) -> None:
        field = qudit_field(order_of(matrix, q, "the matrix"))
        rows = as_matrix(field, matrix, "the matrix")
        if rows.shape[1] % 2:
            raise InputError(f"rows (a|b) need 2n entries, but the matrix has {rows.shape[1]}")
        require_size(field, rows.shape[1] // 2, len(rows))
        vectors = rows_to_vectors(field, rows)
        if raising(shift):
            vectors = reverse_shifts(field.p, vectors)
        phases = None if signs is None else _sign_phases(field.p, vectors, signs)
        self._build(field, vectors, phases, choice(span, "span", SPANS))

    def _build(self, field: Field, vectors: IntArray, phases: IntArray | None, span: str) -> None:
        rows, signs = independent_generators(field, vectors, phases, span)
        self._field, self._rows, self._phases = field, frozen(rows), frozen(signs)
        self._n: int = rows.shape[1] // (2 * field.m)

    @staticmethod
    def _from_vectors(
        field: Field, vectors: IntArray, phases: IntArray | None = None, span: str = "prime"
    ) -> "StabilizerCode":
        code = object.__new__(StabilizerCode)
        code._build(field, vectors, phases, span)
        return code

    @staticmethod
    def from_paulis(
        paulis: Iterable[Pauli | str], q: int | None = None, *, span: str = "field"
    ) -> "StabilizerCode":
        """The code of some Paulis or Pauli strings, whose signs are kept.

        >>> StabilizerCode.from_paulis(["XX", "ZZ", "-YY"], q=2).dimension
        1
        """
        if isinstance(paulis, str) or not isinstance(paulis, Iterable):
            raise InputError("from_paulis takes a list with one Pauli or string for each generator")
        given = list(paulis)
        if not given:
            raise InputError("no generators found: give at least one, if only the identity")
        if q is None and not isinstance(given[0], Pauli):
            raise InputError("Pauli strings do not say q: pass q=")
        field = qudit_field(given[0].q if q is None and isinstance(given[0], Pauli) else q)
        found = [g if isinstance(g, Pauli) else Pauli.from_string(g, field.q) for g in given]
        for pauli in found:
            pauli._require_size(found[0].n, field.q, "the code")
        vectors, phases = plain([g.vector for g in found]), plain([g.phase for g in found])
        return StabilizerCode._from_vectors(field, vectors, phases, choice(span, "span", SPANS))

    def _named(self, name: str) -> Self:
        self.name = name
        return self

    def _with_phases(self, phases: IntArray) -> Self:
        """The same rows and classical structure, with other signs."""
        signed = copy.copy(self)
        signed._build(self._field, self._rows, phases, "prime")
        return signed

    @property
    def n(self) -> int:
        """The number of sites."""
        return self._n

    @property
    def q(self) -> int:
        """The number of levels of a site."""
        return self._field.q

    @property
    def p(self) -> int:
        """The prime of which q is a power."""
        return self._field.p

    @property
    def k(self) -> int | Fraction:
        """The number of logical qudits. For an additive code it can be a fraction."""
        k = self.n - Fraction(len(self._rows), self._field.m)
        return int(k) if k.denominator == 1 else k

    @property
    def dimension(self) -> int:
        """The dimension q^k of the code space."""
        return int(self.p ** (self._field.m * self.n - len(self._rows)))

    def _paulis(self, rows: IntArray, phases: IntArray) -> tuple[Pauli, ...]:
        pairs = zip(rows, phases, strict=True)
        return tuple(Pauli._wrap(self._field, plain(row), phase) for row, phase in pairs)

    @cached_property
    def generators(self) -> tuple[Pauli, ...]:
        """Independent generators of the stabilizer, each with g^p = 1."""
        return self._paulis(self._rows, self._phases)

    @property
    def matrix(self) -> FieldArray:
        """The rows (a|b) of the generators over GF(q): a basis over F_p."""
        return to_galois(self._field, vectors_to_rows(self._field, self._rows))

    @cached_property
    def _form(self) -> StandardForm:
        return standard_form(self.p, self._rows)

    @cached_property
    def _logicals(self) -> tuple[tuple[Pauli, ...], ...]:
        return tuple(self._paulis(r, natural_phases(self.p, r)) for r in self._form.logicals())

    @property
    def logical_x(self) -> tuple[Pauli, ...]:
        """One operator for each logical p-level register, which acts on it as C_p."""
        return self._logicals[0]

    @property
    def logical_z(self) -> tuple[Pauli, ...]:
        """One operator for each logical p-level register, which acts on it as D_λ."""
        return self._logicals[1]

    @cached_property
    def _checks(self) -> IntArray:
        return twisted(self.p, self._rows)

    @cached_property
    def _syndrome_table(self) -> IntArray:
        return site_products(self._field, self._rows)

    def _vector_of(self, error: Pauli) -> IntArray:
        instance(error, Pauli, "the error")
        error._require_size(self.n, self.q, "the code")
        return error.vector

    def syndrome(self, error: Pauli) -> IntArray:
        """s_i in F_p, the alternating product of (g_i, error): g_i then has eigenvalue λ^s_i."""
        return self._checks @ self._vector_of(error) % self.p

    def _as_syndrome(self, syndrome: Any) -> IntArray:
        """A user's syndrome as a fresh, checked vector."""
        quick = type(syndrome) is np.ndarray and syndrome.dtype == np.int64
        if quick and syndrome.ndim == 1 and all(0 <= s < self.p for s in syndrome.tolist()):
            found: IntArray = syndrome.copy()
        else:
            found = as_elements(self._field.prime, syndrome, "the syndrome")
        if found.shape != (len(self._rows),):
            raise InputError(
                f"the syndrome has shape {found.shape}, but needs one entry for each of the "
                f"{len(self._rows)} generators"
            )
        return found

    def _stabilizer_phases(self, vectors: IntArray) -> IntArray:
        """The phases with which these vectors occur in the stabilizer group."""
        powers = self._field.prime.matmul(self._form.coordinates(vectors), self._form.transform)
        return product_phases(self.p, self._rows, self._phases, powers)

    def equivalent(self, first: Pauli, second: Pauli) -> bool:
        """Whether two errors differ only by a stabilizer and a phase."""
        difference = (self._vector_of(first) - self._vector_of(second)) % self.p
        return bool(self._form.contains(difference[None])[0])

    def same_space(self, other: "StabilizerCode") -> bool:
        """Whether the other code has the same stabilizer group, signs included."""
        instance(other, StabilizerCode, "the other code")
        return (
            (self.q, self._rows.shape) == (other.q, other._rows.shape)
            and bool(self._form.contains(other._rows).all())
            and np.array_equal(self._stabilizer_phases(other._rows), other._phases)
        )

    @cached_property
    def _enumerator(self) -> tuple[int, ...]:
        return enumerators.weight_enumerator(self._field, self._rows)

    def weight_enumerator(self) -> tuple[int, ...]:
        """The number of stabilizers of each weight from 0 to n."""
        return self._enumerator

    def dual_weight_enumerator(self) -> tuple[int, ...]:
        """The same for C^⊥, by the MacWilliams identity."""
        return enumerators.macwilliams(self._enumerator, self.q)

    @property
    def _designed_distance(self) -> int:
        """What the construction proves about the least non-zero weight in C^⊥."""
        return 1

    def distance_bounds(self, *, effort: float = 1) -> Distance:
        """Proven bounds on the distance, within seconds. ``effort`` scales the search budget."""
        effort = real(effort, "effort", 0)
        if self._distance is None:
            self._distance = bound_distance(self)
        if effort > 1 and not self._distance.exact:
            return bound_distance(self, effort)
        return self._distance

    def distance(self) -> int:
        """The least weight in C^⊥ \\ C, or for k = 0 in C. Raises if only bounds are affordable."""
        bounds = self.distance_bounds()
        if not bounds.exact:
            raise LimitError(
                f"the exact distance is too costly to find. Proven: {bounds}. "
                "distance_bounds() returns these, and takes a larger effort="
            )
        return bounds.lower

    def puncture(self, sites: int | Iterable[int]) -> "StabilizerCode":
        """Drop sites by shortening C: each takes a pure [[n,k,d]] to [[n−1,k+1,≥d−1]]."""
        dropped = site_tuple(sites, self.n)
        if not dropped:
            return self
        if len(dropped) >= self._designed_distance:
            allowed = self.distance_bounds().classical_lower - 1
            if len(dropped) > allowed:
                raise InputError(
                    f"cannot puncture {counted(len(dropped), 'site')}: the classical distance, "
                    f"proven to be at least {allowed + 1}, allows at most {allowed}"
                )
        words = "+".join(map(str, dropped))
        name = (
            f"{self.name},puncture={words}" if ":" in self.name else f"{self.name}:puncture={words}"
        )
        if "puncture=" in self.name:
            name = f"{self.name}, then punctured at {words}"
        return self._punctured(dropped)._named(name if self.name else "")

    def _punctured(self, sites: tuple[int, ...]) -> "StabilizerCode":
        field = self._field
        lost = site_columns(field, self.n, plain(sites)).ravel()
        rows = field.prime.matmul(null_space(field.prime, self._rows[:, lost].T), self._rows)
        rows = rows[:, complement(rows.shape[1], lost)]
        return self._from_vectors(field, rows, self._inherited_phases(rows, sites))

    def _inherited_phases(self, rows: IntArray, sites: tuple[int, ...]) -> IntArray:
        """The phases of stabilizers that are given without the ``sites``, where they are I."""
        padded = np.zeros((len(rows), self._rows.shape[1]), np.int64)
        lost = site_columns(self._field, self.n, plain(sites)).ravel()
        padded[:, complement(padded.shape[1], lost)] = rows
        return self._stabilizer_phases(padded)

    @property
    def parameters(self) -> str:
        """``[[n,k,d]]_q``, with d only if it is known or cheap, and a bound marked ``≥``."""
        small = self.n <= 64 and self.p ** len(self._rows) <= 1 << 16
        known = self.distance_bounds() if small else self._distance
        d = "" if known is None else f",{'' if known.exact else '≥'}{known.lower}"
        return f"[[{self.n},{self.k}{d}]]_{self.q}"

    def _summary(self) -> dict[str, Any]:
        """The keys that every JSON result starts with."""
        k = self.k if isinstance(self.k, int) else float(self.k)
        return {"code": self.name or self.parameters, "n": self.n, "k": k, "q": self.q}

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StabilizerCode):
            return NotImplemented
        same = self.q == other.q and np.array_equal(self._rows, other._rows)
        return same and np.array_equal(self._phases, other._phases)

    def __hash__(self) -> int:
        return hash((self._field.q, self._n, self._rows.tobytes()))

    def __getstate__(self) -> dict[str, Any]:
        cached = (k for k in vars(self) if isinstance(getattr(type(self), k, 0), cached_property))
        return {key: vars(self)[key] for key in vars(self).keys() - set(cached)}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.parameters}{f' {self.name!r}' * bool(self.name)}>"

    def _table(self) -> tuple[str, Rows]:
        shown = self._paulis(self._rows[:_SHOWN_GENERATORS], self._phases[:_SHOWN_GENERATORS])
        rows: list[tuple[str, str]] = [
            (f"g{i}", Formula(shorten(str(g), 90))) for i, g in enumerate(shown)
        ]
        if len(self._rows) > len(shown):
            rows.append(("…", f"{len(self._rows) - len(shown)} more generators"))
        return f"{self.parameters} {self.name}".strip(), rows


def require_code(code: Any) -> None:
    """Refuse anything but a code."""
    if not isinstance(code, StabilizerCode):
        advice = ": load_code turns a name or a path into one" if isinstance(code, str) else ""
        raise InputError(f"the code must be a StabilizerCode, not a {type(code).__name__}{advice}")


def _sign_phases(p: int, vectors: IntArray, signs: Iterable[complex]) -> IntArray:
    try:
        factors = np.array(list(signs), np.complex128)
    except (TypeError, ValueError):
        raise InputError("signs must be a list of numbers, one for each row") from None
    if factors.shape != (len(vectors),):
        raise InputError(f"there are {len(vectors)} rows, but {factors.size} signs")
    turns = np.round(np.nan_to_num(np.angle(factors)) * p / (2 * np.pi))
    for sign in factors[~np.isclose(factors, np.exp(2j * np.pi * turns / p))][:1]:
        allowed = "1 or -1" if p == 2 else f"a power of λ = exp(2πi/{p})"
        raise InputError(f"the sign {sign:g} is not {allowed}, so its row would fix no state")
    return plain(natural_phases(p, vectors) + turns * (phase_order(p) // p)) % phase_order(p)
