"""A decoder for any small code: a table from each syndrome to its lightest error."""

from __future__ import annotations

import threading
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudit_qec.algebra.field import plain
from qudit_qec.algebra.forms import Erased, Syndromes
from qudit_qec.classical.decoders import Decoded
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.decoding.erasures import fill_erased, first_fitting
from qudit_qec.pauli.symbols import errors_of_weight, pattern_count, products
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import BoolArray, IntArray
from qudit_qec.runtime.progress import stage
from qudit_qec.runtime.threads import over_slices


def affordable_weight(code: StabilizerCode, most: int = budgets.TABLE_ERRORS) -> int:
    """The largest weight up to which all errors can be listed."""
    limit, weight = min(most, budgets.TABLE_WORK // (code.n * (1 + 2 * code.tableau.field.m))), 0
    total = 1
    while weight < code.n and (total := total + pattern_count(code.n, code.q, weight + 1)) <= limit:
        weight += 1
    return weight


def table_distance(code: StabilizerCode) -> int:
    """The designed distance of the table: the code's, unless the table would be too long."""
    return min(code.distance_bounds().lower, 2 * affordable_weight(code) + 2)


def _keys(p: int, syndromes: IntArray) -> NDArray[Any]:
    """One sortable value for each syndrome, equal only for equal syndromes."""
    width = syndromes.shape[1]
    if p**width < 1 << 63:
        return syndromes @ p ** np.arange(width)
    packed = np.packbits(syndromes, axis=1) if p == 2 else syndromes.astype(np.min_scalar_type(p))
    return np.ascontiguousarray(packed).view(f"V{packed[0].nbytes}")[:, 0]


@dataclass(frozen=True)
class _Level:
    """The chosen error of each syndrome whose lightest errors have one given weight."""

    #: Error e has ``symbols[e]`` on ``sites[e]``. The errors are in the order of preference.
    sites: IntArray
    symbols: IntArray
    #: The keys of their syndromes, sorted, and the error that belongs to each.
    keys: NDArray[Any]
    errors: IntArray

    def find(self, keys: NDArray[Any]) -> IntArray:
        """The error for each key, or −1."""
        if not len(self.keys):
            return np.full(len(keys), -1)
        places = np.searchsorted(self.keys, keys) % len(self.keys)
        return np.where(self.keys[places] == keys, self.errors[places], -1)


def _list_level(code: StabilizerCode, weight: int, lighter: list[_Level]) -> _Level:
    """Among errors of one weight and syndrome, prefer the fewest non-zero entries in (a|b).

    So X goes before Y. Of those, the first that `errors_of_weight` lists is taken.
    """
    parts = []
    with stage(f"errors of weight {weight}", pattern_count(code.n, code.q, weight)) as progress:
        for errors in errors_of_weight(code.n, code.q, weight, np.arange(code.n)):
            keys = _keys(code.p, products(code.p, code.tableau.syndrome_table, errors))
            rows, sites = np.nonzero(errors)
            shape = len(errors), weight
            new = np.ones(len(errors), bool)
            for level in lighter:
                new &= level.find(keys) < 0
            symbols = errors[rows, sites].reshape(shape)
            parts.append((keys[new], sites.reshape(shape)[new], symbols[new]))
            progress.advance(len(errors))
    keys, sites, symbols = map(np.concatenate, zip(*parts, strict=True))
    entries = sum(np.count_nonzero(half, axis=1) for half in np.divmod(symbols, code.q))
    preferred = np.argsort(np.asarray(entries, np.int16), kind="stable")
    distinct, first = np.unique(keys[preferred], return_index=True)
    is_chosen = np.zeros(len(keys), bool)
    is_chosen[first] = True
    chosen = preferred[is_chosen]
    return _Level(sites[chosen], symbols[chosen], distinct, np.cumsum(is_chosen)[first] - 1)


class TableDecoder(BatchDecoder):
    """Answers with the lightest error, counting erased sites as free.

    Errors that differ by a stabilizer share an entry, so the radius comes from the quantum
    distance. Past the radius it lists a little further, and breaks ties as `_list_level` says.
    """

    name = "table"
    cost = budgets.TABLE_LOOKUP
    #: Revision 1 declared failure on a tie.
    revision = 2

    def __init__(self, code: StabilizerCode) -> None:
        self.code, self.designed_distance = code, table_distance(code)
        self.max_erasures = self.designed_distance - 1
        self._extra_depth = affordable_weight(code, budgets.TABLE_EXTRA_ERRORS)
        self.erasure_cost = budgets.table_with_erasures(code.tableau.rows.size)
        self._levels: list[_Level] = []
        self._listing = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return TableDecoder, (self.code,)

    def _level(self, weight: int) -> _Level:
        """A level is listed when a syndrome first needs it."""
        with self._listing:
            while len(self._levels) <= weight:
                self._levels.append(_list_level(self.code, len(self._levels), self._levels))
        return self._levels[weight]

    def _look_up(self, syndromes: IntArray) -> Decoded:
        errors = np.zeros((len(syndromes), self.code.n), np.int64)
        solved = np.zeros(len(syndromes), bool)
        keys = _keys(self.code.p, syndromes)
        for weight in range(max(self.radius, self._extra_depth) + 1):
            rows = np.flatnonzero(~solved)
            if not len(rows):
                break
            level = self._level(weight)
            found = level.find(keys[rows])
            rows, found = rows[found >= 0], found[found >= 0]
            errors[rows[:, None], level.sites[found]] = level.symbols[found]
            solved[rows] = True
        return errors, solved

    def _run(
        self, kernel: Any, syndromes: Syndromes, erased: Erased, steps: int, *rest: Any
    ) -> None:
        """A kernel of `erasures` on every word, each of which takes about ``steps``."""
        tables, checks = self.code.tableau.field.prime.tables, self.code.tableau.syndrome_table
        words = len(syndromes)
        over_slices(
            "decoding", kernel, words, words * steps, tables, checks, syndromes, erased, *rest
        )

    def _elimination_steps(self, erased: BoolArray, more_sites: int = 0) -> int:
        _, digits, checks = self.code.tableau.syndrome_table.shape
        lost = int(erased.sum(axis=1).max())
        return int(min(lost * digits, checks) * checks * (lost + more_sites) * digits)

    def _on_erased(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        """The errors that lie on the erased sites alone, where there are such."""
        errors, solved = np.zeros(erased.shape, np.int64), np.zeros(len(erased), bool)
        self._run(fill_erased, syndromes, erased, self._elimination_steps(erased), errors, solved)
        return errors, solved

    def _with_erasures(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        """Take the table's first error that leaves a syndrome which the erased sites explain.

        That error avoids the erased sites: else its part off them would have come earlier.
        """
        code = self.code
        errors, solved = self._on_erased(syndromes, erased)
        guaranteed = (self.max_erasures - erased.sum(axis=1)) // 2
        depths = np.maximum(guaranteed, self._extra_depth)
        for weight in range(1, int(depths.max()) + 1):
            rows = np.flatnonzero(~solved & (depths >= weight))
            if not len(rows):
                break
            level, found = self._level(weight), np.full(len(rows), -1)
            steps = self._elimination_steps(erased[rows], code.n) + 8 * level.sites.size
            self._run(
                first_fitting,
                syndromes[rows],
                erased[rows],
                steps,
                level.sites,
                level.symbols,
                found,
            )
            rows, found = rows[found >= 0], found[found >= 0]
            if len(rows):
                errors[rows[:, None], level.sites[found]] = level.symbols[found]
                rest = syndromes[rows] - products(code.p, code.tableau.syndrome_table, errors[rows])
                errors[rows] += self._on_erased(rest % code.p, erased[rows])[0]
                solved[rows] = True
        return errors, solved

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        if not erased.any():
            return self._look_up(syndromes)
        erased = np.broadcast_to(erased, (len(syndromes), self.code.n))
        errors, solved = np.zeros(erased.shape, np.int64), np.zeros(len(erased), bool)
        some = erased.any(axis=1)
        if some.any():
            errors[some], solved[some] = self._with_erasures(plain(syndromes[some]), erased[some])
        if not some.all():
            errors[~some], solved[~some] = self._look_up(syndromes[~some])
        return errors, solved
