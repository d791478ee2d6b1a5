"""The errors of a code as linear systems: shifts and phase errors apart if it is a CSS code.

Only the Z checks of a CSS code see shifts, and only its X checks see phase errors. Each of the two
*sectors* has q values on a site in place of q², and so is far quicker to search.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from qudit_qec.algebra.field import Field, plain
from qudit_qec.algebra.forms import Symbols, Syndromes, Values, Vectors
from qudit_qec.algebra.linear import complement, independent_rows, rref
from qudit_qec.algebra.symplectic import StandardForm, halves
from qudit_qec.pauli.symbols import products, site_columns, site_products, to_vectors
from qudit_qec.runtime.arguments import BoolArray, IntArray
from qudit_qec.searches.light_checks import light_checks
from qudit_qec.searches.system import System

# The kinds of error that a sector can hold.
SHIFTS = "X"
PHASES = "Z"
ANY = "any"


def symbols_of_kind(q: int, kind: str, errors: Values) -> Symbols:
    """Errors of one kind as Paulis. A symbol is x·q + z."""
    return errors * q if kind == SHIFTS else errors


def values_of_kind(q: int, kind: str) -> int:
    """The number of values that an error of one kind has on a site, 0 among them."""
    return q * q if kind == ANY else q


class Sector:
    """The errors of one kind, with the stabilizers that detect them."""

    def __init__(self, field: Field, form: StandardForm, kind: str, rows: Vectors) -> None:
        """``rows`` are those stabilizers, which are independent."""
        self.field = field
        self.form = form
        self.kind = kind
        self.rows = rows
        self.n: int = rows.shape[1] // (2 * field.m)
        #: Which of the 2m digits of a site an error of this kind has.
        self.digits = {SHIFTS: slice(field.m), PHASES: slice(field.m, None), ANY: slice(None)}[kind]
        self.values = values_of_kind(field.q, kind)

    @cached_property
    def light_rows(self) -> Vectors:
        """Light stabilizers with the span of ``rows``, some of which may be redundant."""
        columns = site_columns(self.field, self.n, np.arange(self.n))
        if self.kind != ANY:  # shifts are detected by Z parts, and phase errors by X parts
            columns = np.delete(columns, self.digits, axis=1)
        light = light_checks(self.field.prime, self.rows[:, columns.ravel()], columns.shape[1])
        rows = np.zeros((len(light), self.rows.shape[1]), np.int64)
        rows[:, columns.ravel()] = light
        return rows

    def _table(self, rows: Vectors) -> IntArray:
        return plain(site_products(self.field, rows)[:, self.digits])

    @cached_property
    def system(self) -> System:
        """The checks of the ``light_rows``."""
        return System(
            self.field.p, self._table(self.light_rows), parts=2 if self.kind == ANY else 1
        )

    @cached_property
    def _combinations(self) -> IntArray:
        """Entry (i, 0, j) is the power of the code's generator i in light row j."""
        coordinates = self.form.coordinates(self.light_rows)
        return plain(self.field.prime.matmul(coordinates, self.form.transform).T[:, None])

    def syndromes(self, of_code: Syndromes) -> Syndromes:
        """What the system's checks give, from what the code's generators give."""
        return products(self.field.p, self._combinations, of_code)

    def symbols(self, errors: Values) -> Symbols:
        """The errors as Paulis. The symbols of the two sectors of a CSS code can be added."""
        return symbols_of_kind(self.field.q, self.kind, errors)

    def in_stabilizer(self, errors: Values) -> BoolArray:
        """Whether each error is a stabilizer, up to a phase."""
        return self.form.contains(to_vectors(self.field, self.symbols(errors)))

    @property
    def logical_count(self) -> int:
        """The number of `logical_rows`, which on a long code take much room."""
        registers = len(self.form.free)
        return 2 * registers if self.kind == ANY else registers

    @cached_property
    def logical_rows(self) -> Vectors:
        """The logical operators that do not commute with all errors of this kind."""
        shifts, clocks = self.form.logicals()
        if self.kind == ANY:
            return np.vstack([shifts, clocks])
        return clocks if self.kind == SHIFTS else shifts

    @cached_property
    def logicals(self) -> IntArray:
        """The products with the ``logical_rows``, as a table like the system's."""
        return self._table(self.logical_rows)

    def distance_forms(self) -> IntArray:
        """Forms that tell which errors with the syndrome 0 count for the distance.

        On those, one form is not 0. For k = 0 all but the identity count, and each of them has a
        digit where the checks have no pivot.
        """
        if self.logical_count > 0:
            return self.logicals
        system = self.system
        length = system.n * system.digits
        free = complement(length, rref(system.prime, system.matrix).pivots)
        return plain(np.equal.outer(np.arange(length), free).reshape(system.n, system.digits, -1))


class Joined(Sector):
    """All errors of a CSS code together, with the checks of its two sectors."""

    def __init__(self, shifts: Sector, phases: Sector) -> None:
        super().__init__(shifts.field, shifts.form, ANY, np.vstack([shifts.rows, phases.rows]))
        self._parts = shifts, phases

    @cached_property
    def light_rows(self) -> Vectors:
        return np.vstack([part.light_rows for part in self._parts])


def css_sectors(field: Field, form: StandardForm, rows: Vectors) -> tuple[Sector, ...]:
    """The shifts and the phase errors if the rows span a CSS code, and otherwise nothing.

    The standard form of a CSS code has only pure rows, whichever generators were given. Then the
    X part and the Z part of any stabilizer are stabilizers too.
    """
    x, z = halves(form.rows)
    if (x.any(axis=1) & z.any(axis=1)).any():
        return ()
    x, z = halves(rows)
    only_z = np.hstack([np.zeros_like(x), z])[z.any(axis=1)]
    only_x = np.hstack([x, np.zeros_like(z)])[x.any(axis=1)]
    if len(only_z) + len(only_x) > len(rows):  # some rows were mixed
        only_z = only_z[independent_rows(field.prime, only_z)]
        only_x = only_x[independent_rows(field.prime, only_x)]
    return Sector(field, form, SHIFTS, only_z), Sector(field, form, PHASES, only_x)
