"""A decoder for any small code: a table from each syndrome to its lightest error."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from qudit_qec.algebra.field import plain
from qudit_qec.algebra.forms import Erased, Symbols, Syndromes
from qudit_qec.classical.decoders import Decoded, replaced_methods
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.decoding.erasures import fill_erased, first_fitting
from qudit_qec.pauli.patterns import errors_of_weight, pattern_count
from qudit_qec.pauli.symbols import products
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.progress import stage
from qudit_qec.runtime.threads import over_slices

#: One sortable value for each syndrome: an integer if that fits, and otherwise its bytes.
_Keys: TypeAlias = NDArray[np.int64 | np.void]

#: In place of the number of an error: none fits.
_NO_ERROR = -1
#: What trying one site of a listed error counts for, when a batch is shared out among threads
#: and slices. It changes no result.
_STEPS_PER_LISTED_SITE = 8


def affordable_weight(code: StabilizerCode, most: int = budgets.TABLE_ERRORS) -> int:
    """The largest weight up to which all errors can be listed."""
    written_per_error = code.n * (1 + 2 * code.tableau.field.m)  # a symbol and 2m digits a site
    limit = min(most, budgets.TABLE_WORK // written_per_error)
    total = 1  # the identity
    for weight in range(1, code.n + 1):
        total += pattern_count(code.n, code.q, weight)
        if total > limit:
            return weight - 1
    return code.n


def table_distance(code: StabilizerCode) -> int:
    """The designed distance of the table: the code's, unless the table would be too long."""
    # 2t + 2 is the largest distance whose radius is t.
    return min(code.distance_bounds().lower, 2 * affordable_weight(code) + 2)


def _keys(p: int, syndromes: Syndromes) -> _Keys:
    """One sortable value for each syndrome, equal only for equal syndromes."""
    width = syndromes.shape[1]
    if p**width < 1 << 63:  # the syndrome, read as a number in base p, fits an int64
        return syndromes @ p ** np.arange(width)
    packed = np.packbits(syndromes, axis=1) if p == 2 else syndromes.astype(np.min_scalar_type(p))
    whole_row = f"V{packed.shape[1] * packed.itemsize}"  # numpy's type for so many raw bytes
    return np.ascontiguousarray(packed).view(whole_row)[:, 0]


@dataclass(frozen=True)
class _Level:
    """The chosen error of each syndrome whose lightest errors have one given weight."""

    #: Error e has ``symbols[e]`` on ``sites[e]``. The errors are in the order of preference.
    sites: IntArray
    symbols: IntArray
    #: The keys of their syndromes, sorted, and the number e of the error that belongs to each.
    keys: _Keys
    numbers: IntArray

    def find(self, keys: _Keys) -> IntArray:
        """The number of the error for each key, or `_NO_ERROR`."""
        if len(self.keys) == 0:
            return np.full(len(keys), _NO_ERROR)
        # A key past the last one wraps round to the first, which it does not match.
        places = np.searchsorted(self.keys, keys) % len(self.keys)
        return np.where(self.keys[places] == keys, self.numbers[places], _NO_ERROR)

    def write(self, errors: Symbols, rows: IntArray, found: IntArray) -> IntArray:
        """Write error ``found[i]``, if any, into ``errors[rows[i]]``; return the rows written."""
        is_found = found != _NO_ERROR
        written: IntArray = rows[is_found]
        numbers = found[is_found]
        errors[written[:, None], self.sites[numbers]] = self.symbols[numbers]
        return written


class _Candidates(NamedTuple):
    """Errors of one weight. Error e has ``symbols[e]`` on ``sites[e]``, and the key ``keys[e]``."""

    keys: _Keys
    sites: IntArray
    symbols: IntArray


def _candidates(code: StabilizerCode, weight: int, lighter: list[_Level]) -> _Candidates:
    """The errors of a weight whose syndromes no lighter error has."""
    parts = []
    with stage(f"errors of weight {weight}", pattern_count(code.n, code.q, weight)) as progress:
        for errors in errors_of_weight(code.n, code.q, weight, np.arange(code.n)):
            keys = _keys(code.p, products(code.p, code.tableau.syndrome_table, errors))
            is_new = np.ones(len(errors), bool)
            for level in lighter:
                is_new &= level.find(keys) == _NO_ERROR
            rows, columns = np.nonzero(errors)
            sites = columns.reshape(len(errors), weight)
            symbols = errors[rows, columns].reshape(len(errors), weight)
            parts.append(_Candidates(keys[is_new], sites[is_new], symbols[is_new]))
            progress.advance(len(errors))
    return _Candidates(
        keys=np.concatenate([part.keys for part in parts]),
        sites=np.concatenate([part.sites for part in parts]),
        symbols=np.concatenate([part.symbols for part in parts]),
    )


def _nonzero_entries(q: int, symbols: IntArray) -> NDArray[np.int16]:
    """For each row of symbols, the number of non-zero entries in its (a|b)."""
    a, b = np.divmod(symbols, q)
    return np.asarray(np.count_nonzero(a, axis=1) + np.count_nonzero(b, axis=1), np.int16)


def _list_level(code: StabilizerCode, weight: int, lighter: list[_Level]) -> _Level:
    """Among errors of one weight and syndrome, prefer the fewest non-zero entries in (a|b).

    So X goes before Y. Of those, the first that `errors_of_weight` lists is taken.
    """
    candidates = _candidates(code, weight, lighter)
    by_preference = np.argsort(_nonzero_entries(code.q, candidates.symbols), kind="stable")
    # In that order, the first candidate with each key is chosen, and the chosen are numbered.
    keys, first = np.unique(candidates.keys[by_preference], return_index=True)
    is_chosen = np.zeros(len(by_preference), bool)
    is_chosen[first] = True
    chosen = by_preference[is_chosen]
    numbers = np.cumsum(is_chosen)[first] - 1
    return _Level(candidates.sites[chosen], candidates.symbols[chosen], keys, numbers)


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
        self.code = code
        self.designed_distance = table_distance(code)
        self.max_erasures = self.designed_distance - 1
        #: The weight up to which errors are tried even where nothing is guaranteed.
        self._extra_depth = affordable_weight(code, budgets.TABLE_EXTRA_ERRORS)
        self.erasure_cost = budgets.table_with_erasures(code.tableau.rows.size)
        self._levels: list[_Level] = []
        self._listing = threading.Lock()

    def __reduce__(self) -> tuple[object, ...]:
        return TableDecoder, (self.code,), replaced_methods(self)

    def _level(self, weight: int) -> _Level:
        """A level is listed when a syndrome first needs it."""
        with self._listing:
            while len(self._levels) <= weight:
                self._levels.append(_list_level(self.code, len(self._levels), self._levels))
        return self._levels[weight]

    def _look_up(self, syndromes: Syndromes) -> Decoded:
        """Without erasures: look for each syndrome in one level after another."""
        errors = np.zeros((len(syndromes), self.code.n), np.int64)
        solved = np.zeros(len(syndromes), bool)
        keys = _keys(self.code.p, syndromes)
        for weight in range(max(self.radius, self._extra_depth) + 1):
            rows = np.flatnonzero(~solved)
            if len(rows) == 0:
                break
            level = self._level(weight)
            written = level.write(errors, rows, level.find(keys[rows]))
            solved[written] = True
        return errors, solved

    def _run(
        self,
        kernel: Callable[..., None],
        syndromes: Syndromes,
        erased: Erased,
        steps: int,
        *rest: object,
    ) -> None:
        """A kernel of `erasures` on every word, each of which takes about ``steps``."""
        field = self.code.tableau.field.prime.tables
        checks = self.code.tableau.syndrome_table
        count = len(syndromes)
        work = count * steps
        over_slices("decoding", kernel, count, work, field, checks, syndromes, erased, *rest)

    def _elimination_steps(self, erased: Erased, more_sites: int = 0) -> int:
        """The most steps to eliminate one word's erased sites from a system with further sites."""
        _, digits, checks = self.code.tableau.syndrome_table.shape
        lost = int(erased.sum(axis=1).max())
        pivots = min(lost * digits, checks)
        columns = (lost + more_sites) * digits
        return int(pivots * checks * columns)

    def _on_erased(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        """The errors that lie on the erased sites alone, where there are such."""
        errors = np.zeros(erased.shape, np.int64)
        solved = np.zeros(len(erased), bool)
        self._run(fill_erased, syndromes, erased, self._elimination_steps(erased), errors, solved)
        return errors, solved

    def _first_fitting(self, level: _Level, syndromes: Syndromes, erased: Erased) -> IntArray:
        """For each syndrome the level's first error whose rest the erased sites explain, if any."""
        found = np.full(len(syndromes), _NO_ERROR)
        steps = self._elimination_steps(erased, more_sites=self.code.n)
        steps += _STEPS_PER_LISTED_SITE * level.sites.size
        self._run(first_fitting, syndromes, erased, steps, level.sites, level.symbols, found)
        return found

    def _with_erasures(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        """Take the table's first error that leaves a syndrome which the erased sites explain.

        That error avoids the erased sites: else its part off them would have come earlier.
        """
        code = self.code
        errors, solved = self._on_erased(syndromes, erased)
        guaranteed = (self.max_erasures - erased.sum(axis=1)) // 2
        depths = np.maximum(guaranteed, self._extra_depth)  # the last weight to try for each row
        for weight in range(1, int(depths.max()) + 1):
            rows = np.flatnonzero(~solved & (depths >= weight))
            if len(rows) == 0:
                break
            level = self._level(weight)
            found = self._first_fitting(level, syndromes[rows], erased[rows])
            written = level.write(errors, rows, found)
            if len(written) > 0:
                explained = products(code.p, code.tableau.syndrome_table, errors[written])
                rest = (syndromes[written] - explained) % code.p
                on_erased, _ = self._on_erased(rest, erased[written])
                errors[written] += on_erased  # the two parts share no site
                solved[written] = True
        return errors, solved

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        if not erased.any():
            return self._look_up(syndromes)
        erased = np.broadcast_to(erased, (len(syndromes), self.code.n))
        errors = np.zeros(erased.shape, np.int64)
        solved = np.zeros(len(erased), bool)
        lossy = erased.any(axis=1)
        intact = ~lossy
        if lossy.any():
            errors[lossy], solved[lossy] = self._with_erasures(
                plain(syndromes[lossy]), erased[lossy]
            )
        if intact.any():
            errors[intact], solved[intact] = self._look_up(syndromes[intact])
        return errors, solved
