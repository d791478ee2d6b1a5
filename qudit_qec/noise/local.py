"""Random errors on a few sites (Section 2.2)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from qudit_qec.algebra.field import qudit_field
from qudit_qec.errors import InputError
from qudit_qec.pauli.pauli import Pauli, pauli_of_symbols
from qudit_qec.runtime.arguments import ComplexArray, Seed, Sites, generator, site_tuple, whole
from qudit_qec.states.amplitudes import require_amplitudes
from qudit_qec.states.operators import LocalUnitary

_LARGEST_UNITARY = 256


def haar_unitary(dimension: int, rng: Seed = None) -> ComplexArray:
    """A Haar-random unitary matrix: the Q of a Gaussian one, with R's diagonal made positive.

    ``scipy.stats.unitary_group`` does the same, but importing it takes longer than `verify`.
    """
    size = whole(dimension, "the dimension", 1)
    require_amplitudes(4 * size * size, f"a random unitary of dimension {size}")
    q, r = np.linalg.qr(generator(rng).standard_normal((size, 2 * size)).view(np.complex128))
    return np.ascontiguousarray(q * (np.diagonal(r) / np.abs(np.diagonal(r))), np.complex128)


def _places(
    n: int, weight: int | None, sites: Sites | None, rng: np.random.Generator
) -> tuple[int, ...]:
    n = whole(n, "n", 1)
    if sites is None:
        count = 1 if weight is None else whole(weight, "weight", 0, n)
        return tuple(sorted(rng.choice(n, count, replace=False).tolist()))
    places = site_tuple(sites, n)
    if weight not in (None, len(places)):
        raise InputError(f"weight is {weight}, but {len(places)} sites were named: give just one")
    return places


def random_pauli(
    n: int, q: int, weight: int | None = None, *, sites: Sites | None = None, rng: Seed = None
) -> Pauli:
    """A Pauli that acts on exactly ``weight`` random sites (one by default), or on ``sites``."""
    field, draw = qudit_field(q), generator(rng)
    places = list(_places(n, weight, sites, draw))
    symbols = np.zeros(n, np.int64)
    symbols[places] = draw.integers(1, field.q**2, len(places))
    return pauli_of_symbols(field, symbols)


def random_unitary(
    n: int,
    q: int,
    weight: int | None = None,
    *,
    sites: Sites | None = None,
    environment: int = 1,
    rng: Seed = None,
) -> LocalUnitary:
    """A Haar-random unitary on ``weight`` random sites (one by default), or on ``sites``.

    With an ``environment`` of two or more levels, it entangles the sites with it.
    """
    draw = generator(rng)
    places = _places(n, weight, sites, draw)
    size = qudit_field(q).q ** len(places) * whole(environment, "environment", 1)
    return LocalUnitary(haar_unitary(size, draw), places, environment)


def random_circuit(
    n: int, q: int, sites: Sequence[int], environment: int, rng: np.random.Generator
) -> tuple[LocalUnitary, ...]:
    """One random unitary on the sites; past a certain size, several smaller ones that overlap."""
    most = max(1, int(math.log(_LARGEST_UNITARY, q) + 1e-9))
    starts = range(0, max(1, len(sites) - (most > 1)), max(1, most - 1))
    parts = [(sites[s : s + most], environment if s == starts[-1] else 1) for s in starts]
    return tuple(random_unitary(n, q, sites=s, environment=e, rng=rng) for s, e in parts)
