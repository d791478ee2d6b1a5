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

#: The most levels of the sites under one unitary of `random_circuit`, unless one site has more.
#: A change here changes what a seed gives.
_LARGEST_UNITARY = 256


def haar_unitary(dimension: int, rng: Seed = None) -> ComplexArray:
    """A unitary matrix drawn uniformly, by the Haar measure.

    It is the Q of a Gaussian matrix's QR decomposition, with R's diagonal made positive.

    Args:
        dimension: The number of rows.
        rng: A seed or a generator, which draws the matrix.

    Returns:
        A complex ``dimension`` × ``dimension`` array.

    Raises:
        InputError: The dimension is no whole number from 1 up.
        MemoryLimitError: The decomposition would not fit.

    Examples:
        >>> import numpy as np
        >>> import qudit_qec as qq
        >>> unitary = qq.haar_unitary(3, rng=0)
        >>> np.allclose(unitary @ unitary.conj().T, np.eye(3))
        True
    """
    # scipy.stats.unitary_group does the same, but importing it takes longer than `verify`.
    size = whole(dimension, "the dimension", 1)
    require_amplitudes(4 * size * size, f"a random unitary of dimension {size}")
    gaussian = generator(rng).standard_normal((size, 2 * size)).view(np.complex128)
    unitary, triangle = np.linalg.qr(gaussian)
    diagonal = np.diagonal(triangle)
    return np.ascontiguousarray(unitary * (diagonal / np.abs(diagonal)), np.complex128)


def _places(
    n: int, weight: int | None, sites: Sites | None, rng: np.random.Generator
) -> tuple[int, ...]:
    """The sites that were named, or else ``weight`` random ones in rising order."""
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
    """A random Pauli X(a)Z(b) that acts on exactly ``weight`` sites (Section 2.1).

    On each of them it is uniform over the q² − 1 Paulis other than the identity.

    Args:
        n: The number of sites.
        q: The number of levels of a site.
        weight: How many sites are drawn. Without it and ``sites``, one is.
        sites: The sites on which it acts, in place of random ones.
        rng: A seed or a generator, which draws the sites and the Paulis.

    Returns:
        A `Pauli` on all n sites.

    Raises:
        InputError: The weight is not from 0 to n or differs from the number of ``sites``, a site
            is out of range, or q is no prime power.

    Examples:
        >>> import qudit_qec as qq
        >>> qq.random_pauli(5, 3, weight=2, rng=0).weight
        2
        >>> qq.random_pauli(5, 3, sites=[1, 4], rng=0).support
        (1, 4)
    """
    field = qudit_field(q)
    draw = generator(rng)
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
    """A Haar-random unitary error on a few sites, and perhaps an environment (Section 2.2).

    Args:
        n: The number of sites.
        q: The number of levels of a site.
        weight: How many sites are drawn. Without it and ``sites``, one is.
        sites: The sites on which it acts, in place of random ones.
        environment: The number of levels of a fresh system, with which it entangles the sites.
            With 1 there is none.
        rng: A seed or a generator, which draws the sites and the matrix.

    Returns:
        A `LocalUnitary`, whose matrix has q^weight · ``environment`` rows.

    Raises:
        InputError: The weight is not from 0 to n or differs from the number of ``sites``, a site
            is out of range, q is no prime power, or ``environment`` is below 1.
        MemoryLimitError: The matrix would not fit.

    Examples:
        >>> import qudit_qec as qq
        >>> error = qq.random_unitary(5, 3, sites=[0, 2], environment=2, rng=0)
        >>> error.sites, error.matrix.shape
        ((0, 2), (18, 18))
    """
    draw = generator(rng)
    places = _places(n, weight, sites, draw)
    size = qudit_field(q).q ** len(places) * whole(environment, "environment", 1)
    return LocalUnitary(haar_unitary(size, draw), places, environment)


def random_circuit(
    dims: tuple[int, ...], sites: Sequence[int], environment: int, rng: np.random.Generator
) -> tuple[LocalUnitary, ...]:
    """One random unitary on the sites; past a certain size, several smaller ones that overlap.

    Only the last one meets the environment.
    """
    # The sites under each unitary. The 1e-9 keeps an exact power from being rounded down.
    span = max(1, int(math.log(_LARGEST_UNITARY, max(dims)) + 1e-9))
    overlap = 1 if span > 1 else 0
    starts = range(0, max(1, len(sites) - overlap), span - overlap)
    unitaries = []
    for start in starts:
        part = tuple(sites[start : start + span])
        levels = environment if start == starts[-1] else 1
        size = math.prod(dims[site] for site in part) * levels
        unitaries.append(LocalUnitary(haar_unitary(size, rng), part, levels))
    return tuple(unitaries)
