"""A decoder for any small code: a table from each syndrome to its lightest error."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from qudit_qec.algebra.field import plain
from qudit_qec.algebra.linear import rref
from qudit_qec.classical.decoders import Decoded
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import Decoder
from qudit_qec.pauli.symbols import (
    all_words,
    errors_of_weight,
    pattern_count,
    products,
    site_products,
    to_symbols,
    to_vectors,
)
from qudit_qec.runtime.arguments import BoolArray, IntArray

#: The most errors that are listed to reach the radius, and to go on past it.
MAX_ERRORS, MAX_EXTRA_ERRORS = 6_000_000, 100_000
_MAX_WORK = 600_000_000
_KEPT_TABLES = 128
_MAX_TRIALS = 256


def affordable_weight(code: StabilizerCode, most: int = MAX_ERRORS) -> int:
    """The largest weight up to which all errors can be listed."""
    limit, weight = min(most, _MAX_WORK // (code.n * (1 + 2 * code._field.m))), 0
    total = 1
    while weight < code.n and (total := total + pattern_count(code.n, code.q, weight + 1)) <= limit:
        weight += 1
    return weight


def table_distance(code: StabilizerCode) -> int:
    """The designed distance of the table: the code's, unless the table would be too long."""
    return min(code.distance_bounds().lower, 2 * affordable_weight(code) + 2)


def _keys(p: int, digits: IntArray) -> NDArray[Any]:
    """One sortable value for each row, equal only for equal rows."""
    width = digits.shape[1]
    if p**width < 1 << 63:
        return digits @ p ** np.arange(width)
    packed = np.packbits(digits, axis=1) if p == 2 else digits.astype(np.min_scalar_type(p))
    return np.ascontiguousarray(packed).view(f"V{packed[0].nbytes}")[:, 0]


def _groups(keys: NDArray[Any]) -> list[IntArray]:
    """The positions of each distinct key."""
    kinds = np.unique(keys, return_inverse=True)[1]
    return np.split(np.argsort(kinds, kind="stable"), np.cumsum(np.bincount(kinds))[:-1])


class _Table:
    """The lightest errors for one set of erased sites, listed weight by weight when needed.

    Errors on the erased sites are free, so syndromes and logical effects are taken modulo
    theirs. An entry is a tie if its lightest errors differ by a logical operator.
    """

    def __init__(self, code: StabilizerCode, effects: IntArray, erased: BoolArray) -> None:
        self.code, self.effects, self.checks = code, effects, len(code._rows)
        self.erased, self.others = np.flatnonzero(erased), plain(np.flatnonzero(~erased))
        free = effects[self.erased].reshape(-1, effects.shape[2])
        reduced, pivots = rref(
            code._field.prime, np.hstack([free, np.eye(len(free))]), free.shape[1]
        )
        #: Whether the erased sites hold a logical operator.
        self.hopeless = bool((pivots >= self.checks).any())
        self.pivots = pivots
        self.reach, self.remedy = np.hsplit(reduced[: len(pivots)], [free.shape[1]])
        self.levels: list[tuple[NDArray[Any], IntArray, IntArray, BoolArray]] = []

    def _modulo_erased(self, effects: IntArray) -> IntArray:
        if not len(self.pivots):
            return effects
        shift = effects[:, self.pivots] @ self.reach[:, : effects.shape[1]]
        return plain((effects - shift) % self.code.p)

    def _list(self, weight: int) -> tuple[NDArray[Any], IntArray, IntArray, BoolArray]:
        code, parts = self.code, []
        for errors in errors_of_weight(code.n, code.q, weight, self.others):
            effects = self._modulo_erased(products(code.p, self.effects, errors))
            rows, sites = np.nonzero(errors)
            syndromes, logical = effects[:, : self.checks], effects[:, self.checks :]
            parts.append(
                (_keys(code.p, syndromes), _keys(code.p, logical), sites, errors[rows, sites])
            )
        keys, classes, sites, values = map(np.concatenate, zip(*parts, strict=True))
        unique, first, entry = np.unique(keys, return_index=True, return_inverse=True)
        tie = np.zeros(len(unique), bool)
        tie[entry[classes != classes[first][entry]]] = True
        shape = (len(keys), weight)
        return unique, sites.reshape(shape)[first], values.reshape(shape)[first], tie

    def look_up(self, syndromes: IntArray, depth: int) -> Decoded:
        code, count = self.code, len(syndromes)
        errors, solved = np.zeros((count, code.n), np.int64), np.zeros(count, bool)
        if self.hopeless:
            return errors, solved
        wanted, open_rows = _keys(code.p, self._modulo_erased(syndromes)), np.arange(count)
        for weight in range(min(depth, len(self.others)) + 1):
            if weight == len(self.levels):
                self.levels[weight:] = [self._list(weight)]
            keys, sites, values, tie = self.levels[weight]
            entries = np.searchsorted(keys, wanted[open_rows]) % len(keys)
            listed = keys[entries] == wanted[open_rows]
            settled = listed & ~tie[entries]
            rows, entries = open_rows[settled], entries[settled]
            errors[rows[:, None], sites[entries]], solved[rows] = values[entries], True
            open_rows = open_rows[~listed]
            if not len(open_rows):
                break
        if len(self.pivots):
            rest = syndromes - products(code.p, code._syndrome_table, errors)
            digits = rest[:, self.pivots] @ self.remedy % code.p
            place = code.p ** np.arange(2 * code._field.m - 1, -1, -1)
            errors[:, self.erased] = digits.reshape(count, -1, len(place)) @ place * solved[:, None]
        return errors, solved


class TableDecoder(Decoder):
    """Answers with the lightest error, counting erased sites as free.

    Errors that differ by a stabilizer share an entry, so the radius comes from the quantum
    distance. Past the radius it lists a little further, and declares failure on a tie.
    """

    name, _cost, _erasure_cost = "table", 300, 400_000

    def __init__(self, code: StabilizerCode) -> None:
        self.code, self.designed_distance = code, table_distance(code)
        self.max_erasures = self.designed_distance - 1
        self._depth = max(self.radius, affordable_weight(code, MAX_EXTRA_ERRORS))
        self._effects = site_products(code._field, np.vstack([code._rows, *code._form.logicals()]))
        self._tables: dict[bytes, _Table] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return TableDecoder, (self.code,)

    def _table(self, erased: BoolArray) -> _Table:
        key = erased.tobytes()
        if key not in self._tables:
            if len(self._tables) >= _KEPT_TABLES:
                self._tables = {k: t for k, t in self._tables.items() if not len(t.erased)}
            self._tables[key] = _Table(self.code, self._effects, erased)
        return self._tables[key]

    def _try_every_value(self, syndromes: IntArray, erased: BoolArray, depth: int) -> Decoded:
        """Few erasures need no table of their own: try each Pauli on them in the plain one.

        Within the guarantee, all trials that succeed differ only by a stabilizer.
        """
        code, field = self.code, self.code._field
        sites = np.nonzero(erased)[1].reshape(len(erased), 1, -1)
        words = all_words(code.q**2, sites.shape[2])
        guesses: IntArray = np.zeros((len(erased), len(words), code.n), np.int64)
        np.put_along_axis(guesses, sites, words[None], axis=2)
        guesses = guesses.reshape(-1, code.n)
        rest = syndromes.repeat(len(words), axis=0) - products(
            code.p, code._syndrome_table, guesses
        )
        found, solved = self._table(np.zeros(code.n, bool)).look_up(rest % code.p, depth)
        first = solved.reshape(-1, len(words)).argmax(axis=1) + len(words) * np.arange(len(erased))
        total = (to_vectors(field, found[first]) + to_vectors(field, guesses[first])) % code.p
        return to_symbols(field, total) * solved[first, None], solved[first]

    def _decode_many(self, syndromes: IntArray, erased: BoolArray) -> Decoded:
        code, count = self.code, len(syndromes)
        if not erased.any():
            return self._table(np.zeros(code.n, bool)).look_up(syndromes, self._depth)
        erased = np.broadcast_to(erased, (count, code.n))
        errors, solved = np.zeros((count, code.n), np.int64), np.zeros(count, bool)
        for rows in _groups(erased.sum(axis=1)):
            lost = int(erased[rows[0]].sum())
            depth = max(0, (self.max_erasures - lost) // 2) if lost else self._depth
            trials = code.q ** (2 * lost)
            if 0 < lost <= self.max_erasures and trials <= _MAX_TRIALS:
                for part in np.array_split(rows, 1 + len(rows) * trials * code.n // (1 << 22)):
                    errors[part], solved[part] = self._try_every_value(
                        syndromes[part], erased[part], depth
                    )
                continue
            for part in (rows[same] for same in _groups(_keys(2, plain(erased[rows])))):
                table = self._table(erased[part[0]])
                errors[part], solved[part] = table.look_up(syndromes[part], depth)
        return errors, solved
