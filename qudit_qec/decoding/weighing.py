"""What the decoders that weigh errors by their probability have in common."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from qudit_qec.algebra.forms import Erased, Syndromes, Values
from qudit_qec.classical.decoders import replaced_methods
from qudit_qec.codes.sectors import Sector
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.by_sector import SectorDecoder
from qudit_qec.decoding.priors import Priors
from qudit_qec.pauli.patterns import errors_of_weight
from qudit_qec.runtime import budgets
from qudit_qec.runtime.progress import stage
from qudit_qec.searches.search import Explained

# Where a decoder's priors come from, unless it is a noise of its own.
BLIND = "blind"
NOISE_AT_HAND = "the noise at hand"


class Weigher(ABC):
    """A solver that finds an error for every syndrome of its sector."""

    sector: Sector
    #: Roughly the table operations that one syndrome takes.
    cost: int

    @abstractmethod
    def weigh(self, syndromes: Syndromes, erased: Erased) -> Values:
        """An error for each syndrome. ``erased`` has a row for each."""

    def batch_cost(self, count: int) -> int:
        """The table operations for so many syndromes. Each distinct one is decoded once."""
        syndromes: int = self.sector.field.p ** len(self.sector.rows)
        return min(count, syndromes) * self.cost

    def solve(self, syndromes: Syndromes, erased: Erased) -> Explained:
        """`weigh`, once for each distinct question."""
        erased = np.broadcast_to(erased, (len(syndromes), self.sector.n))
        digits = syndromes.astype(np.uint16).view(np.uint8)
        questions = np.hstack([digits, np.packbits(erased, axis=1)])
        as_bytes = questions.view(f"V{questions.shape[1]}")[:, 0]
        _, firsts, copy_of = np.unique(as_bytes, return_index=True, return_inverse=True)
        errors = self.weigh(syndromes[firsts], erased[firsts])
        return Explained(errors[copy_of], np.ones(len(syndromes), bool))

    def _corrects_all(self, weight: int) -> bool:
        """Whether every error of this weight is undone."""
        sector = self.sector
        system = sector.system
        none_erased = np.zeros((1, sector.n), bool)
        count = math.comb(sector.n, weight) * (sector.values - 1) ** weight
        with stage("proving the radius", count) as progress:
            for errors in errors_of_weight(sector.values, weight, sector.n):
                found, _ = self.solve(system.syndromes(errors), none_erased)
                left = (system.to_digits(errors) - system.to_digits(found)) % system.p
                if not sector.in_stabilizer(system.to_values(left)).all():
                    return False
                progress.advance(len(errors))
        return True

    def proven_radius(self) -> int:
        """The weight up to which it is seen to undo every error, as far as it can afford to try."""
        system = self.sector.system
        for weight in range(system.n + 1):
            count = system.errors_up_to(weight)
            cost = self.batch_cost(count) + count * budgets.tracked_round(system.n, 0)
            if (weight > 0 and cost > budgets.RADIUS_TRIAL) or not self._corrects_all(weight):
                return weight - 1
        return system.n


class WeighingDecoder(SectorDecoder):
    """It always answers. It guarantees what it has been seen to do, and nothing with erasures."""

    max_erasures = 0
    solvers: tuple[Weigher, ...]

    def __init__(self, code: StabilizerCode, priors: Priors, label: str) -> None:
        """``label`` says where the priors come from, in a sweep file."""
        self.code = code
        self._priors = priors
        self._label = label
        self.solvers = tuple(self._weigher(sector) for sector in self._sectors())
        self.cost = sum(solver.cost for solver in self.solvers)

    def _sectors(self) -> tuple[Sector, ...]:
        """Shifts and phase errors are taken together if the noise couples them."""
        tableau = self.code.tableau
        return tableau.sectors if self._priors.splits else (tableau.whole,)

    @abstractmethod
    def _weigher(self, sector: Sector) -> Weigher:
        """The solver of one sector."""

    @property
    def identity(self) -> str:
        return f"revision {self.revision}, {self._label}"

    def batch_cost(self, count: int) -> int:
        return sum(solver.batch_cost(count) for solver in self.solvers)

    @cached_property
    def _radii(self) -> dict[str, int]:
        return {solver.sector.kind: solver.proven_radius() for solver in self.solvers}

    def radii(self) -> dict[str, int]:
        if min(self._radii.values()) < 0:  # each answer has a logical error, even for no error
            return dict.fromkeys(self._radii, -1)
        return self._radii

    @cached_property
    def designed_distance(self) -> int:  # type: ignore[override]
        return max(0, 2 * min(self.radii().values()) + 1)

    def __repr__(self) -> str:
        """Without the radius, which takes work to prove."""
        return f"<{self.name} decoder for {self.code.parameters}>"

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.code, self._priors, self._label), replaced_methods(self)
