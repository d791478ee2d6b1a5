"""The recovery that the Knill–Laflamme conditions give, for any code and a set of errors.

If ⟨i|E_a† E_b|j⟩ = c_ab δ_ij, then Gram–Schmidt turns the E_a into combinations F_k that take the
code space to orthogonal copies of it. Measuring which copy holds the state, and undoing F_k,
corrects every combination of the errors. It is built from the set, and never learns which error
occurred.

Erased sites are measured in the computational basis and then ignored. To the other sites, the level
that they had is one more error.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qudit_qec.codes.subspace import Subspace
from qudit_qec.runtime.arguments import ComplexArray
from qudit_qec.states.amplitudes import Amplitudes, amplitudes_on, normalized, squared_length
from qudit_qec.states.knill_laflamme import ANNIHILATED
from qudit_qec.states.site_operators import SiteOperator, paulis_up_to
from qudit_qec.subspaces.errors import damaged_words, overlaps_of, require_few_enough

NAME = "knill-laflamme"

#: An error brings nothing new if at most this share of its weight is outside the earlier ones.
_NOTHING_NEW = 1e-12


class Measured(NamedTuple):
    """One outcome of the measurement."""

    #: The number of the copy, or the number of copies if the state was in none.
    outcome: int
    collapsed: Amplitudes
    #: What the copy holds, for the logical index and the environment; None if it was in none.
    logical: ComplexArray | None


class Recovery:
    """The measurement, and what it finds in each copy."""

    def __init__(
        self, code: Subspace, errors: Sequence[SiteOperator], erased: tuple[int, ...] = ()
    ) -> None:
        """The ``errors`` must leave the ``erased`` sites alone."""
        self.code = code
        self._erased = erased
        self._erased_levels = math.prod(code.dims[site] for site in erased)
        damaged = self._split(damaged_words(code, errors).reshape(-1))
        # The axes are the other sites, the error with the level of the erased ones, and the word.
        by_level = damaged.reshape(len(damaged), self._erased_levels, len(errors), code.dimension)
        damaged = by_level.swapaxes(1, 2).reshape(len(damaged), -1, code.dimension)
        self._damaged = damaged.reshape(len(damaged), -1)

        overlaps = overlaps_of(damaged)
        combinations, firsts = _orthonormal(np.einsum("aibi->ab", overlaps) / code.dimension)
        #: For each copy, the first error that reaches it.
        self.causes = [errors[first // self._erased_levels] for first in firsts]
        #: The damaged words times this are the words of all copies.
        self._copies = _nearest_orthonormal(combinations, overlaps)

    def _split(self, vector: ComplexArray) -> ComplexArray:
        """A row for each state of the other sites. The erased sites lead among the columns."""
        tensor = vector.reshape(*self.code.dims, -1)
        moved = np.moveaxis(tensor, self._erased, range(-1 - len(self._erased), -1))
        return moved.reshape(self.code.space.size // self._erased_levels, -1)

    def _joined(self, rows: ComplexArray) -> ComplexArray:
        """The inverse of `_split`."""
        dims = self.code.dims
        others = [size for site, size in enumerate(dims) if site not in self._erased]
        tensor = rows.reshape(*others, *(dims[site] for site in self._erased), -1)
        return np.moveaxis(tensor, range(-1 - len(self._erased), -1), self._erased).flatten()

    def contents(self, raw: Amplitudes) -> ComplexArray:
        """The amplitudes by copy, word, level of the erased sites, and level of the environment."""
        overlaps = self._split(raw.data).conj().T @ self._damaged @ self._copies
        shape = (len(self.causes), self.code.dimension, self._erased_levels, raw.env)
        return overlaps.conj().T.reshape(shape)

    def kraus(self) -> ComplexArray:
        """For each outcome, the map from the sites to the logical index."""
        size = self.code.space.size
        identity = amplitudes_on(
            self.code.space, np.eye(size, dtype=np.complex128).ravel(), (size,)
        )
        return self.contents(identity).swapaxes(1, 2).reshape(-1, self.code.dimension, size)

    def measure(self, raw: Amplitudes, rng: np.random.Generator) -> Measured:
        """Draw the outcome by the Born rule, from the amplitudes alone."""
        contents = self.contents(raw)
        weights = (np.abs(contents) ** 2).sum(axis=(1, 3))
        outside = squared_length(raw.data) - weights.sum()
        chances = np.append(weights, outside if outside > _NOTHING_NEW else 0)
        copy, level = divmod(
            int(rng.choice(len(chances), p=chances / chances.sum())), weights.shape[1]
        )

        if copy == len(self.causes):
            collapsed = normalized(raw.data - self._state(contents), "the measured state")
            return Measured(copy, raw.like(collapsed, raw.environment), None)
        logical = normalized(contents[copy, :, level].flatten(), "the measured state")
        kept = np.zeros_like(contents)
        kept[copy, :, level] = logical.reshape(self.code.dimension, -1)
        return Measured(copy, raw.like(self._state(kept), raw.environment), logical)

    def _state(self, contents: ComplexArray) -> ComplexArray:
        """The vector that has these `contents`, and nothing outside the copies."""
        by_copy = contents.reshape(self._copies.shape[1], -1)
        return self._joined(self._damaged @ (self._copies @ by_copy))


def recovery_for(code: Subspace, weight: int, erased: tuple[int, ...] = ()) -> Recovery:
    """The recovery from any error on the erased sites, and on ``weight`` others."""
    others = [site for site in range(code.n) if site not in erased]
    count = sum(code.space.pauli_counts(others)[: weight + 1])
    require_few_enough(code, count, math.prod(code.dims[site] for site in erased))
    return Recovery(code, list(paulis_up_to(code.space, weight, others)), erased)


def _orthonormal(products: ComplexArray) -> tuple[ComplexArray, list[int]]:
    """Gram–Schmidt on vectors with these inner products, leaving out those that bring nothing new.

    It gives the combinations as columns, and for each the vector from which it came.
    """
    weights = products.diagonal().real
    combinations = np.zeros_like(products)
    # Row k has the products of combination k with each vector.
    along = np.zeros_like(products)
    firsts: list[int] = []
    for index in np.flatnonzero(weights > ANNIHILATED * weights.max()).tolist():
        done = len(firsts)
        parts = along[:done, index]
        new_weight = weights[index] - np.vdot(parts, parts).real
        if new_weight > _NOTHING_NEW * weights[index]:
            combinations[done] = -parts @ combinations[:done]
            combinations[done, index] += 1
            combinations[done] /= math.sqrt(new_weight)
            along[done] = (products[index] - parts.conj() @ along[:done]) / math.sqrt(new_weight)
            firsts.append(index)
    return combinations[: len(firsts)].T, firsts


def _nearest_orthonormal(combinations: ComplexArray, overlaps: ComplexArray) -> ComplexArray:
    """The same combinations of each word's damaged versions.

    Where the conditions fail, the copies overlap. They are then replaced by the nearest that do
    not, so that the measurement is still a physical one.
    """
    dimension = overlaps.shape[1]
    copies = np.kron(combinations, np.eye(dimension))
    gram = np.einsum("ak,aibj,bl->kilj", combinations.conj(), overlaps, combinations, optimize=True)
    gram = gram.reshape(copies.shape[1], -1)
    if np.abs(gram - np.eye(len(gram))).max() <= _NOTHING_NEW:
        return np.asarray(copies, np.complex128)
    weights, vectors = np.linalg.eigh(gram)
    kept = weights > _NOTHING_NEW
    inverse_root = (vectors[:, kept] / np.sqrt(weights[kept])) @ vectors[:, kept].conj().T
    return np.asarray(copies @ inverse_root, np.complex128)
