"""Stabilizer codes: Theorem 1 and Corollary 2 of the paper."""

from __future__ import annotations

import copy
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, Protocol, Self, TypeVar

import numpy as np

from qudit_qec.algebra.elements import ElementsLike, as_matrix, order_of, to_galois
from qudit_qec.algebra.field import Field, plain, qudit_field
from qudit_qec.algebra.forms import Syndromes, Vectors
from qudit_qec.codes.distance import enumerators
from qudit_qec.codes.distance.bounds import Designed, Distance, Distances
from qudit_qec.codes.generators import SPANS, require_size
from qudit_qec.codes.logicals import checked_logicals, encoded_paulis
from qudit_qec.codes.sectors import ANY, PHASES, SHIFTS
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
from qudit_qec.runtime.arguments import IntArray, Sites, choice, instance, real, site_tuple
from qudit_qec.runtime.outside import FieldArray

#: The most generators that a code's table shows, and the most characters of each.
_SHOWN_GENERATORS = 12
_SHOWN_CHARACTERS = 90


class _Logicals(NamedTuple):
    x: tuple[Pauli, ...]
    z: tuple[Pauli, ...]


class StabilizerCode(Tabular):
    """The states that some commuting Paulis fix (Section 2.1, Theorem 1 and Corollary 2).

    A row (a|b) stands for X(a)Z(b). If the rows span a space C of dimension r over F_p, the
    code space has dimension p^(mn − r), where q = p^m. So k = n − r/m.

    Args:
        matrix: Rows (a|b) of 2n elements of GF(q). Dependent rows are dropped.
        q: The number of levels of a site. A galois array can say it instead.
        span: ``"field"`` spans the rows over GF(q). ``"prime"`` spans them over F_p, which gives
            an additive code.
        signs: One factor for each row: ±1 if p = 2, and otherwise a power of λ.
        shift: ``"down"`` if the matrix's X lowers, as in the paper, or ``"up"`` if it raises.

    Attributes:
        name: What the code is called in reports: its family and parameters, or its file.

    Raises:
        InputError: If q is not known, the rows are no (a|b) over GF(q) or do not commute, or
            the signs leave no state fixed.
        LimitError: If the matrix is past the limits on its size.

    Examples:
        >>> import qudit_qec as qq
        >>> code = qq.StabilizerCode([[1, 1, 1, 0, 0, 0], [0, 0, 0, 1, 1, 1]], q=3)  # XXX, ZZZ
        >>> code.n, code.k, code.distance()
        (3, 1, 2)
    """

    name = ""
    #: Internal: the generators as integers.
    tableau: Tableau
    _distances: Distances | None = None

    def __init__(
        self,
        matrix: ElementsLike,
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

        Args:
            paulis: One Pauli or string for each generator. Dependent ones are dropped.
            q: The number of levels of a site. It may be left out if the first is a `Pauli`.
            span: ``"field"`` to span over GF(q), or ``"prime"`` to span over F_p.

        Raises:
            InputError: If there are none, or they differ in size, do not commute or fix no state.

        Examples:
            >>> import qudit_qec as qq
            >>> qq.StabilizerCode.from_paulis(["XX", "ZZ", "-YY"], q=2).dimension
            1
        """
        if isinstance(paulis, str) or not isinstance(paulis, Iterable):
            raise InputError("from_paulis takes a list with one Pauli or string for each generator")
        given = list(paulis)
        if not given:
            raise InputError("no generators found: give at least one, if only the identity")
        if q is None:
            if not isinstance(given[0], Pauli):
                raise InputError("Pauli strings do not say q: pass q=")
            q = given[0].q
        field = qudit_field(q)
        found = [g if isinstance(g, Pauli) else Pauli.from_string(g, field.q) for g in given]
        for pauli in found:
            require_pauli_size(pauli, found[0].n, field.q, "the code")
        vectors = plain([pauli.vector for pauli in found])
        phases = plain([pauli.phase for pauli in found])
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
    def _logicals(self) -> _Logicals:
        paulis = self.tableau.paulis(*self.tableau.logicals())
        return _Logicals(x=paulis[: len(paulis) // 2], z=paulis[len(paulis) // 2 :])

    @property
    def logical_x(self) -> tuple[Pauli, ...]:
        """One operator for each logical p-level register, which acts on it as C_p."""
        return self._logicals.x

    @property
    def logical_z(self) -> tuple[Pauli, ...]:
        """One operator for each logical p-level register, which acts on it as D_λ."""
        return self._logicals.z

    def logical(self, operator: PauliLike) -> Pauli:
        """The Pauli on the sites that acts on the k logical qudits as ``operator`` does.

        Args:
            operator: A Pauli on k sites of q levels, or its string. So ``"X(2)"`` asks for the
                logical X of the field element 2.

        Raises:
            InputError: If k is 0 or no whole number, or the operator is not on k sites.

        Examples:
            >>> import qudit_qec as qq
            >>> code = qq.load_code(["XXXX", "ZZZZ"], q=4, span="field")
            >>> print(code.logical("X(2) I"))
            I X(2) I X(2)
        """
        if not isinstance(self.k, int) or self.k == 0:
            raise InputError(f"k is {self.k}, so there are no logical qudits of {self.q} levels")
        pauli = as_pauli(operator, self.k, self.q, "the logical space")
        tableau = self.tableau
        encoded = encoded_paulis(
            tableau.field, tableau.logicals(), pauli.vector[None], plain([pauli.phase])
        )
        return tableau.paulis(*encoded)[0]

    def with_logicals(
        self,
        x: PauliLike | Iterable[PauliLike] | None = None,
        z: PauliLike | Iterable[PauliLike] | None = None,
    ) -> Self:
        """The same code, with logical operators of your own.

        Logical |0⟩ is then the state that the Z operators fix, and each X lowers its digit.
        `CodeSpace`, the code words, the encoder, logical gates and the stored JSON follow that.

        Args:
            x: The logical X of each of the k qudits, with its sign. For q = p^m these are X(1),
                and the others are their multiples over GF(q); or give m·k, one for each register.
            z: The same for Z. If only ``x`` or only ``z`` is given, the other is chosen to fit.

        Returns:
            A new code, with the same generators, name and decoders.

        Raises:
            InputError: If neither is given, their number is wrong, one is no logical operator,
                or two do not commute as they must. The message names the pair.

        Examples:
            Shor's code, with the logical |0⟩ of the textbooks, (|000⟩ + |111⟩)^⊗3:

            >>> import qudit_qec as qq
            >>> shor = qq.load_code("shor").with_logicals(x="ZZZZZZZZZ", z="XXXXXXXXX")
            >>> word = qq.CodeSpace(shor).encode([1, 0]).vector
            >>> [f"{index:09b}" for index in word.nonzero()[0][:3]], bool(word.real.min() >= 0)
            (['000000000', '000000111', '000111000'], True)
        """
        if x is None and z is None:
            raise InputError("give the logical operators as x=, as z=, or both")
        chosen = checked_logicals(self.tableau, self._listed_paulis(x), self._listed_paulis(z))
        code = copy.copy(self)
        code.tableau = copy.copy(self.tableau)
        code.tableau.chosen = chosen if len(chosen.rows) else None
        return code

    def _listed_paulis(self, given: PauliLike | Iterable[PauliLike] | None) -> list[Pauli] | None:
        if given is None:
            return None
        if isinstance(given, str) or not isinstance(given, Iterable):
            given = [given]
        return [as_pauli(pauli, self.n, self.q, "the code") for pauli in given]

    def syndrome(self, error: PauliLike) -> Syndromes:
        """The syndrome of a Pauli error, by algebra alone (Section 2.2).

        Args:
            error: A Pauli or a Pauli string on the code's sites.

        Returns:
            For each generator (a_i|b_i), its alternating product s_i = ⟨a_i, b⟩ − ⟨a, b_i⟩ in F_p
            with the error (a|b). On a damaged code word, g_i has the eigenvalue λ^s_i.

        Raises:
            InputError: If the error is no Pauli on the code's sites.

        Examples:
            >>> import qudit_qec as qq
            >>> code = qq.StabilizerCode.from_paulis(["ZZI", "IZZ"], q=2)
            >>> code.syndrome("XII").tolist()
            [1, 0]
        """
        pauli = as_pauli(error, self.n, self.q, "the code")
        return self.tableau.checks @ pauli.vector % self.p

    def equivalent(self, first: PauliLike, second: PauliLike) -> bool:
        """Whether two errors differ only by a stabilizer and a phase.

        Args:
            first: A Pauli or a Pauli string on the code's sites.
            second: Another.

        Raises:
            InputError: If either is no Pauli on the code's sites.

        Examples:
            >>> import qudit_qec as qq
            >>> code = qq.StabilizerCode.from_paulis(["ZZI", "IZZ"], q=2)
            >>> code.equivalent("ZII", "IIZ"), code.equivalent("XII", "IXX")
            (True, False)
        """
        first = as_pauli(first, self.n, self.q, "the code")
        second = as_pauli(second, self.n, self.q, "the code")
        difference = (first.vector - second.vector) % self.p
        return bool(self.tableau.form.contains(difference[None])[0])

    def same_space(self, other: StabilizerCode) -> bool:
        """Whether the other code has the same stabilizer group, signs included.

        ``==`` asks for more: the same generators, in the same order.

        Args:
            other: A `StabilizerCode`. For a name or a file, call `load_code` first.

        Raises:
            InputError: If it is no `StabilizerCode`.
        """
        instance(other, StabilizerCode, "the other code")
        mine, theirs = self.tableau, other.tableau
        if self.q != other.q or mine.rows.shape != theirs.rows.shape:
            return False
        if not mine.form.contains(theirs.rows).all():
            return False
        return np.array_equal(mine.stabilizer_phases(theirs.rows), theirs.phases)

    def weight_enumerator(self) -> tuple[int, ...]:
        """The number of stabilizers of each weight from 0 to n.

        Raises:
            LimitError: If the stabilizer has too many elements to list.

        Examples:
            >>> import qudit_qec as qq
            >>> qq.load_code("five-qudit:q=2").weight_enumerator()
            (1, 0, 0, 0, 15, 0)
        """
        return self.tableau.weight_enumerator

    def dual_weight_enumerator(self) -> tuple[int, ...]:
        """The number of elements of C^⊥ of each weight from 0 to n, by the MacWilliams identity.

        Raises:
            LimitError: If the stabilizer has too many elements to list.
        """
        return tuple(enumerators.macwilliams(self.tableau.weight_enumerator, self.q**2))

    def _designed(self, kind: str) -> Designed:
        """What the construction proves about the errors of a kind."""
        return Designed()

    @property
    def distances(self) -> Distances:
        """Internal: what has been proven about the distance so far."""
        if self._distances is None:
            kinds = (ANY, SHIFTS, PHASES)
            self._distances = Distances({kind: self._designed(kind) for kind in kinds})
        return self._distances

    @distances.setter
    def distances(self, known: Distances) -> None:
        self._distances = known

    def _kind(self, kind: str | None) -> str:
        """The kind of error that a user named."""
        if kind is None:
            return ANY
        choice(kind, "kind", (SHIFTS, PHASES))
        if not self.tableau.kinds:
            raise InputError(
                "only a CSS code has X and Z distances, and this code has no generators that are "
                "each pure X or pure Z: ask for its distance with no kind"
            )
        if self.k == 0:
            raise InputError(f"k is 0, so there is no logical {kind} operator: ask with no kind")
        return kind

    def distance_bounds(self, *, effort: float = 1, kind: str | None = None) -> Distance:
        """Proven bounds on the distance, within seconds.

        Args:
            effort: A factor on the budget of the search. Up to 1 it changes nothing.
            kind: For a CSS code, ``"X"`` counts only shifts and ``"Z"`` only phase errors.

        Returns:
            The bounds, which meet if the distance is known, and how they were proven.

        Raises:
            InputError: If ``effort`` is negative or no finite number; or if ``kind`` is given,
                and the code is no CSS code or has k = 0.
        """
        return self.distances.bounds(self.tableau, self._kind(kind), real(effort, "effort", 0))

    def distance(self, kind: str | None = None) -> int:
        """The least weight in C^⊥ \\ C, or for k = 0 the least non-zero weight in C.

        Args:
            kind: For a CSS code, however its rows were entered: ``"X"`` gives the least weight
                of a logical operator that only shifts, and ``"Z"`` of one that only has phases.

        Raises:
            LimitError: If only bounds are affordable. `distance_bounds` gives those.
            InputError: If ``kind`` is given, and the code is no CSS code or has k = 0.

        Examples:
            The bit-flip code corrects one shift, and detects no phase error:

            >>> import qudit_qec as qq
            >>> code = qq.load_code(["ZZI", "IZZ"], q=2)
            >>> code.distance(), code.distance("X"), code.distance("Z")
            (1, 3, 1)
        """
        bounds = self.distance_bounds(kind=kind)
        if not bounds.exact:
            raise LimitError(
                f"the exact distance is too costly to find. Proven: {bounds}. "
                "distance_bounds() returns these, and takes a larger effort="
            )
        return bounds.lower

    def puncture(self, sites: Sites) -> StabilizerCode:
        """Drop sites by shortening C: each takes a pure [[n,k,d]] to [[n−1,k+1,≥d−1]] (Section 5).

        Args:
            sites: One site or several, counted from 0.

        Returns:
            The code of the stabilizers that are I on those sites, without the sites.

        Raises:
            InputError: If a site is out of range or repeated, or if their number is not proven
                to be below the classical distance.

        Examples:
            >>> import qudit_qec as qq
            >>> qq.load_code("five-qudit:q=2").puncture(0).parameters
            '[[4,2,2]]_2'
        """
        dropped = site_tuple(sites, self.n)
        if not dropped:
            return self
        if len(dropped) >= self._designed(ANY).classical:
            allowed = self.distance_bounds().classical_lower - 1
            if len(dropped) > allowed:
                raise InputError(
                    f"cannot puncture {counted(len(dropped), 'site')}: the classical distance, "
                    f"proven to be at least {allowed + 1}, allows at most {allowed}"
                )
        return named(self._punctured(dropped), _punctured_name(self.name, dropped))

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
        known = self.distance_bounds() if small else self.distances.known()
        if known is None:
            d = ""
        elif known.exact:
            d = f",{known.lower}"
        else:
            d = f",≥{known.lower}"
        return f"[[{self.n},{self.k}{d}]]_{self.q}"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, StabilizerCode):
            return NotImplemented
        same = self.q == other.q and np.array_equal(self.tableau.rows, other.tableau.rows)
        return same and np.array_equal(self.tableau.phases, other.tableau.phases)

    def __hash__(self) -> int:
        return hash((self.tableau.field.q, self.n, self.tableau.rows.tobytes()))

    def __getstate__(self) -> dict[str, object]:
        """What is pickled and copied: everything but the cached properties."""
        state = {}
        for key, value in vars(self).items():
            if not isinstance(getattr(type(self), key, None), cached_property):
                state[key] = value
        return state

    def __repr__(self) -> str:
        name = f" {self.name!r}" if self.name else ""
        return f"<{type(self).__name__} {self.parameters}{name}>"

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


class _Titled(Protocol):
    name: str

    @property
    def parameters(self) -> str: ...


def code_title(code: _Titled) -> str:
    """The parameters and the name."""
    return f"{code.parameters} {code.name}".strip()


def generator_rows(code: StabilizerCode) -> list[tuple[str, str]]:
    """The first generators, as rows of a table."""
    tableau = code.tableau
    shown = tableau.paulis(tableau.rows[:_SHOWN_GENERATORS], tableau.phases[:_SHOWN_GENERATORS])
    rows: list[tuple[str, str]] = [
        (f"g{i}", Formula(shorten(str(generator), _SHOWN_CHARACTERS)))
        for i, generator in enumerate(shown)
    ]
    if len(tableau.rows) > len(shown):
        rows.append(("…", f"{len(tableau.rows) - len(shown)} more generators"))
    return rows


def _punctured_name(name: str, sites: tuple[int, ...]) -> str:
    """The name after puncturing. A name has room for only one ``puncture=``."""
    if not name:
        return ""
    words = "+".join(map(str, sites))
    if "puncture=" in name:
        return f"{name}, then punctured at {words}"
    separator = "," if ":" in name else ":"
    return f"{name}{separator}puncture={words}"


def _sign_phases(p: int, vectors: Vectors, signs: Iterable[complex]) -> IntArray:
    """The phases of the rows, from a user's factors λ^turns in front of them."""
    try:
        factors = np.array(list(signs), np.complex128)
    except (TypeError, ValueError):
        raise InputError("signs must be a list of numbers, one for each row") from None
    if factors.shape != (len(vectors),):
        raise InputError(f"there are {len(vectors)} rows, but {factors.size} signs")
    turns = np.round(np.nan_to_num(np.angle(factors)) * p / (2 * np.pi))
    wrong = factors[~np.isclose(factors, np.exp(2j * np.pi * turns / p))]
    if len(wrong):
        sign = wrong[0]
        allowed = "1 or -1" if p == 2 else f"a power of λ = exp(2πi/{p})"
        raise InputError(f"the sign {sign:g} is not {allowed}, so its row would fix no state")
    return plain(natural_phases(p, vectors) + turns * (phase_order(p) // p)) % phase_order(p)
