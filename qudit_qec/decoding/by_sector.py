"""Decoders that take the sectors of a code one at a time: for a CSS code, X and then Z."""

from __future__ import annotations

from abc import abstractmethod
from typing import Protocol

import numpy as np

from qudit_qec.algebra.forms import Erased, Syndromes
from qudit_qec.classical.decoders import Decoded
from qudit_qec.codes.sectors import ANY, PHASES, SHIFTS, Sector
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.searches.search import Explained


class Solver(Protocol):
    """A decoder of one sector."""

    sector: Sector

    def solve(self, syndromes: Syndromes, erased: Erased) -> Explained:
        """The errors for syndromes of the sector's system."""


class SectorDecoder(BatchDecoder):
    """The product of what its solvers find."""

    solvers: tuple[Solver, ...]

    @abstractmethod
    def radii(self) -> dict[str, int]:
        """The guarantee of each solver, by the kind of its sector."""

    def _radius_of(self, kind: str) -> int:
        radii = self.radii()
        return radii[ANY] if ANY in radii else radii[kind]

    @property
    def x_radius(self) -> int:
        return self._radius_of(SHIFTS)

    @property
    def z_radius(self) -> int:
        return self._radius_of(PHASES)

    def decode_partly(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        symbols = np.zeros((len(syndromes), self.code.n), np.int64)
        solved = np.ones(len(syndromes), bool)
        for solver in self.solvers:
            errors, found = solver.solve(solver.sector.syndromes(syndromes), erased)
            symbols += solver.sector.symbols(errors)
            solved &= found
        return symbols, solved

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        symbols, solved = self.decode_partly(syndromes, erased)
        symbols[~solved] = 0
        return symbols, solved
