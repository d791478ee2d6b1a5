"""Listing and drawing Pauli errors of a given weight, with or without erased sites."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from qudit_qec.algebra.field import plain
from qudit_qec.algebra.forms import Erased, Symbols
from qudit_qec.pauli.symbols import all_words
from qudit_qec.runtime.arguments import IntArray

#: The symbols that one batch of listed errors should hold: 8 MiB.
_BATCH_ENTRIES = 1 << 20


def pattern_count(n: int, q: int, weight: int, erased: int = 0) -> int:
    """How many pairs of a Pauli and an erased set `patterns` lists."""
    places = math.comb(n, erased) * math.comb(n - erased, weight)
    return int(places * (q * q - 1) ** weight * (q * q) ** erased)


def errors_of_weight(
    values: int, weight: int, n: int, sites: IntArray | None = None
) -> Iterator[Symbols]:
    """Every error on exactly ``weight`` of the n sites, or of the given ones, in batches.

    A site has so many ``values``, 0 among them: q² for Paulis.
    """
    batch = max(1, _BATCH_ENTRIES // n)
    per_support = (values - 1) ** weight
    supports_per_batch = max(1, batch // per_support)
    supports = combinations(range(n) if sites is None else sites.tolist(), weight)
    while chosen := list(islice(supports, supports_per_batch)):
        # The axes are the support, the word of non-zero symbols on it, and the site.
        places = plain(chosen).reshape(len(chosen), 1, weight)
        for start in range(0, per_support, batch):
            words = all_words(values - 1, weight, start, start + batch) + 1
            symbols = np.zeros((len(chosen), len(words), n), np.int64)
            np.put_along_axis(symbols, places, words[None], axis=2)
            yield symbols.reshape(-1, n)


def patterns(n: int, q: int, weight: int, erased: int = 0) -> Iterator[tuple[Symbols, Erased]]:
    """Every erased set, with every Pauli on it and ``weight`` errors off it, in batches."""
    for erased_sites in combinations(range(n), erased):
        lost = list(erased_sites)
        mask = np.zeros(n, bool)
        mask[lost] = True
        for errors in errors_of_weight(q * q, weight, n, plain(np.flatnonzero(~mask))):
            step = max(1, _BATCH_ENTRIES // errors.size)
            for start in range(0, (q * q) ** erased, step):
                # Pair each word on the erased sites with each error off them.
                words = all_words(q * q, erased, start, start + step)
                symbols = np.tile(errors, (len(words), 1))
                symbols[:, lost] = np.repeat(words, len(errors), axis=0)
                yield symbols, np.tile(mask, (len(symbols), 1))


def random_patterns(
    n: int,
    q: int,
    weight: int,
    erased: int,
    count: int,
    rng: np.random.Generator,
    values: int | None = None,
) -> tuple[Symbols, Erased]:
    """``count`` uniform draws from `patterns`; or with only so many ``values`` of an error."""
    shuffled_sites = np.argsort(rng.random((count, n)), axis=1)
    lost = shuffled_sites[:, :erased]
    hit = shuffled_sites[:, erased : erased + weight]
    symbols = np.zeros((count, n), np.int64)
    mask = np.zeros((count, n), bool)
    np.put_along_axis(symbols, lost, rng.integers(q * q, size=lost.shape), axis=1)
    np.put_along_axis(symbols, hit, rng.integers(1, values or q * q, size=hit.shape), axis=1)
    np.put_along_axis(mask, lost, True, axis=1)
    return symbols, mask
