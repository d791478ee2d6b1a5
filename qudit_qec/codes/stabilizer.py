"""Stabilizer codes: Theorem 1 and Corollary 2 of the paper."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from qudit_qec.algebra.elements import as_matrix, order_of, to_galois
from qudit_qec.algebra.field import Field, plain, qudit_field
from qudit_qec.algebra.forms import Vectors
from qudit_qec.codes.distance import enumerators
from qudit_qec.codes.distance.bounds import Distance, bound_distance
from qudit_qec.codes.generators import SPANS, require_size
from qudit_qec.codes.tableau import Tableau
from qudit_qec.display.markup import Formula, Rows, Tabular, counted, shorten
from qudit_qec.errors import InputError, LimitError
from qudit_qec.pauli.pauli import (
    Pauli,
    PauliLike,
    as_pauli,
    raising,
    require_pauli_size,
    reverse_shifts,
)
from qudit_qec.pauli.phases import natural_phases, phase_order
from qudit_qec.pauli.symbols import rows_to_vectors, vectors_to_rows
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import IntArray, choice, instance, real, site_tuple
from qudit_qec.runtime.outside import FieldArray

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
    #: Internal: the generators as integers.
    tableau: Tableau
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
        self.tableau = Tableau(field, vectors, phases, choice(span, "span", SPANS))

    @staticmethod
    def from_paulis(
        paulis: Iterable[PauliLike], q: int | None = None, *, span: str = "field"
    ) -> StabilizerCode:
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
            require_pauli_size(pauli, found[0].n, field.q, "the code")
        vectors, phases = plain([g.vector for g in found]), plain([g.phase for g in found])
        return code_of_vectors(field, vectors, phases, choice(span, "span", SPANS))

    @property
    def n(self) -> int:
        """The number of sites."""
        return self.tableau.n

    @property
    def q(self) -> int:
        """The number of levels of a site."""
        return self.tableau.field.q

    @property
    def p(self) -> int:
        """The prime of which q is a power."""
        return self.tableau.field.p

    @property
    def k(self) -> int | Fraction:
        """The number of logical qudits. For an additive code it can be a fraction."""
        return self.tableau.k

    @property
    def dimension(self) -> int:
        """The dimension q^k of the code space."""
        return int(self.p ** (self.tableau.field.m * self.n - len(self.tableau.rows)))

    @cached_property
    def generators(self) -> tuple[Pauli, ...]:
        """Independent generators of the stabilizer, each with g^p = 1."""
        return self.tableau.paulis(self.tableau.rows, self.tableau.phases)

    @property
    def matrix(self) -> FieldArray:
        """The rows (a|b) of the generators over GF(q): a basis over F_p."""
        return to_galois(self.tableau.field, vectors_to_rows(self.tableau.field, self.tableau.rows))

    @cached_property
    def _logicals(self) -> tuple[tuple[Pauli, ...], ...]:
        return tuple(
            self.tableau.paulis(r, natural_phases(self.p, r)) for r in self.tableau.form.logicals()
        )

    @property
    def logical_x(self) -> tuple[Pauli, ...]:
        """One operator for each logical p-level register, which acts on it as C_p."""
        return self._logicals[0]

    @property
    def logical_z(self) -> tuple[Pauli, ...]:
        """One operator for each logical p-level register, which acts on it as D_λ."""
        return self._logicals[1]

    def syndrome(self, error: PauliLike) -> IntArray:
        """s_i in F_p, the alternating product of (g_i, error): g_i then has eigenvalue λ^s_i."""
        return self.tableau.checks @ as_pauli(error, self.n, self.q, "the code").vector % self.p

    def equivalent(self, first: PauliLike, second: PauliLike) -> bool:
        """Whether two errors differ only by a stabilizer and a phase."""
        first = as_pauli(first, self.n, self.q, "the code")
        second = as_pauli(second, self.n, self.q, "the code")
        difference = (first.vector - second.vector) % self.p
        return bool(self.tableau.form.contains(difference[None])[0])

    def same_space(self, other: StabilizerCode) -> bool:
        """Whether the other code has the same stabilizer group, signs included."""
        instance(other, StabilizerCode, "the other code")
        return (
            (self.q, self.tableau.rows.shape) == (other.q, other.tableau.rows.shape)
            and bool(self.tableau.form.contains(other.tableau.rows).all())
            and np.array_equal(
                self.tableau.stabilizer_phases(other.tableau.rows), other.tableau.phases
            )
        )

    def weight_enumerator(self) -> tuple[int, ...]:
        """The number of stabilizers of each weight from 0 to n."""
        return self.tableau.weight_enumerator

    def dual_weight_enumerator(self) -> tuple[int, ...]:
        """The same for C^⊥, by the MacWilliams identity."""
        return enumerators.macwilliams(self.tableau.weight_enumerator, self.q)

    @property
    def _designed_distance(self) -> int:
        """What the construction proves about the least non-zero weight in C^⊥."""
        return 1

    def distance_bounds(self, *, effort: float = 1) -> Distance:
        """Proven bounds on the distance, within seconds. ``effort`` scales the search budget."""
        effort = real(effort, "effort", 0)
        if self._distance is None:
            self._distance = bound_distance(self.tableau, self._designed_distance)
        if effort > 1 and not self._distance.exact:
            return bound_distance(self.tableau, self._designed_distance, effort)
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

    def puncture(self, sites: int | Iterable[int]) -> StabilizerCode:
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
        return named(self._punctured(dropped), name if self.name else "")

    def _punctured(self, sites: tuple[int, ...]) -> StabilizerCode:
        rows = self.tableau.shortened(sites)
        phases = self.tableau.inherited_phases(rows, sites)
        return code_of_vectors(self.tableau.field, rows, phases)

    @property
    def parameters(self) -> str:
        """``[[n,k,d]]_q``, with d only if it is known or cheap, and a bound marked ``≥``."""
        small = (
            self.n <= budgets.SHOWN_DISTANCE_SITES
            and self.p ** len(self.tableau.rows) <= budgets.SHOWN_DISTANCE_STABILIZERS
        )
        known = self.distance_bounds() if small else self._distance
        d = "" if known is None else f",{'' if known.exact else '≥'}{known.lower}"
        return f"[[{self.n},{self.k}{d}]]_{self.q}"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StabilizerCode):
            return NotImplemented
        same = self.q == other.q and np.array_equal(self.tableau.rows, other.tableau.rows)
        return same and np.array_equal(self.tableau.phases, other.tableau.phases)

    def __hash__(self) -> int:
        return hash((self.tableau.field.q, self.n, self.tableau.rows.tobytes()))

    def __getstate__(self) -> dict[str, Any]:
        cached = (k for k in vars(self) if isinstance(getattr(type(self), k, 0), cached_property))
        return {key: vars(self)[key] for key in vars(self).keys() - set(cached)}

    def __repr__(self) -> str:
        return f"<{type(self).__name__} {self.parameters}{f' {self.name!r}' * bool(self.name)}>"

    def _table(self) -> tuple[str, Rows]:
        return code_title(self), generator_rows(self)


#: `StabilizerCode` or a class derived from it.
SomeCode = TypeVar("SomeCode", bound=StabilizerCode)


def code_of_vectors(
    field: Field, vectors: Vectors, phases: IntArray | None = None, span: str = "prime"
) -> StabilizerCode:
    """The code of some vectors in F_p^(2mn), which are checked as a user's rows are."""
    code = object.__new__(StabilizerCode)
    code.tableau = Tableau(field, vectors, phases, span)
    return code


def named(code: SomeCode, name: str) -> SomeCode:
    """``code``, after it has been given this name."""
    code.name = name
    return code


def with_phases(code: SomeCode, phases: IntArray) -> SomeCode:
    """A code with the same rows and classical structure, and other signs."""
    signed = copy.copy(code)
    signed.tableau = Tableau(code.tableau.field, code.tableau.rows, phases)
    return signed


def summary_of(code: StabilizerCode) -> dict[str, str | float]:
    """The keys that every JSON result starts with."""
    k = code.k if isinstance(code.k, int) else float(code.k)
    return {"code": code.name or code.parameters, "n": code.n, "k": k, "q": code.q}


def code_title(code: StabilizerCode) -> str:
    """The parameters and the name."""
    return f"{code.parameters} {code.name}".strip()


def generator_rows(code: StabilizerCode) -> list[tuple[str, str]]:
    """The first generators, as rows of a table."""
    tableau = code.tableau
    shown = tableau.paulis(tableau.rows[:_SHOWN_GENERATORS], tableau.phases[:_SHOWN_GENERATORS])
    rows: list[tuple[str, str]] = [
        (f"g{i}", Formula(shorten(str(generator), 90))) for i, generator in enumerate(shown)
    ]
    if len(tableau.rows) > len(shown):
        rows.append(("…", f"{len(tableau.rows) - len(shown)} more generators"))
    return rows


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
