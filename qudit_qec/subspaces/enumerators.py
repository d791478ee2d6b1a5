"""The weight enumerators of Shor and Laflamme, from the words of any code.

For the projector P onto K words, A_w = Σ |tr EP|²/K² and B_w = Σ tr(EPE†P)/K, over the Paulis E of
weight w. Summed over all Paulis on a set S of sites, with D levels in all, these two traces are D
times the purity of P on S, and D times that on the other sites (Rains). So they follow from the
purities of all sets, and do not depend on which Paulis a site has.
"""

from __future__ import annotations

import math
from collections import Counter
from itertools import combinations
from typing import NamedTuple

import numpy as np

from qudit_qec.codes.subspace import Subspace
from qudit_qec.errors import LimitError
from qudit_qec.runtime import budgets
from qudit_qec.runtime.progress import stage

#: The digits that are kept of the largest sum. Further ones are rounding.
_DIGITS = 12


class Enumerators(NamedTuple):
    """A and B, from the weight 0 on."""

    inside: tuple[float, ...]
    dual: tuple[float, ...]


def enumerator_cost(code: Subspace) -> int:
    """The multiplications that `enumerators_of` takes."""
    sets = Counter([1])  # how many have each number of levels
    for size in code.dims:
        sets += Counter({levels * size: count for levels, count in sets.items()})
    entries = code.basis.size
    return sum(count * budgets.purity(entries, levels) for levels, count in sets.items())


def enumerators_of(code: Subspace) -> Enumerators:
    """Both enumerators."""
    if enumerator_cost(code) > budgets.PURITIES:
        raise LimitError(
            f"the enumerators need the state of each of 2^{code.n} sets of sites, which is past "
            f"the limit of {budgets.PURITIES:.0e} multiplications"
        )
    n = code.n
    tensor = code.basis.reshape(*code.dims, code.dimension)
    # Entry j sums the two traces over the sets of j sites, and over all Paulis on each.
    inside, dual = np.zeros(n + 1), np.zeros(n + 1)
    with stage("sets of sites", 2**n) as progress:
        for size in range(n + 1):
            for sites in combinations(range(n), size):
                levels = math.prod(code.dims[site] for site in sites)
                rows = np.moveaxis(tensor, sites, range(size)).reshape(levels, -1)
                gram = rows @ rows.conj().T if levels <= rows.shape[1] else rows.conj().T @ rows
                purity = np.vdot(gram, gram).real
                inside[size] += levels * purity / code.dimension**2
                dual[n - size] += code.space.size // levels * purity / code.dimension
                progress.advance()
    return Enumerators(_by_weight(inside.tolist()), _by_weight(dual.tolist()))


def _by_weight(sums: list[float]) -> tuple[float, ...]:
    """A Pauli of weight w lies on C(n − w, j − w) sets of j sites. This undoes that count."""
    n = len(sums) - 1
    values = []
    for weight in range(n + 1):
        terms = [
            (-1) ** (weight - j) * math.comb(n - j, weight - j) * sums[j] for j in range(weight + 1)
        ]
        decimals = _DIGITS - math.ceil(math.log10(max(map(abs, terms))))
        values.append(max(0.0, round(math.fsum(terms), max(1, decimals))))
    return tuple(values)
