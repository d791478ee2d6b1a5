"""Two decoders in a row, such as ``table+bp-osd``. The second answers where the first gives up."""

from __future__ import annotations

import threading

import numpy as np

from qudit_qec.algebra.forms import Erased, Syndromes
from qudit_qec.classical.decoders import Decoded, replaced_methods
from qudit_qec.decoding.bp_osd import BeliefDecoder
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.decoding.priors import assumed_priors
from qudit_qec.decoding.weighing import BLIND
from qudit_qec.pauli.symbols import products

#: What follows the name of a method to give it this fallback.
THEN_BP_OSD = f"+{BeliefDecoder.name}"


class FallbackDecoder(BatchDecoder):
    """It has the first decoder's guarantee, always answers, and knows nothing of the noise."""

    def __init__(self, first: BatchDecoder) -> None:
        self._first = first
        self.code = first.code
        self.name = first.name + THEN_BP_OSD
        self.designed_distance = first.designed_distance
        self.max_erasures = first.max_erasures
        self.cost = first.cost
        self.erasure_cost = first.erasure_cost
        self._built: BeliefDecoder | None = None
        self._building = threading.Lock()

    @property
    def _second(self) -> BeliefDecoder:
        """It is built when it is first needed, which within the guarantee is never."""
        with self._building:
            if self._built is None:
                self._built = BeliefDecoder(self.code, assumed_priors(self.code), BLIND)
            return self._built

    @property
    def further_cost(self) -> int:  # type: ignore[override]
        return self._second.cost

    @property
    def identity(self) -> str:
        return f"revisions {self._first.revision} and {BeliefDecoder.revision}"

    @property
    def x_radius(self) -> int:
        return self._first.x_radius

    @property
    def z_radius(self) -> int:
        return self._first.z_radius

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        errors, solved = self._first.decode_partly(syndromes, erased)
        rows = np.flatnonzero(~solved)
        if len(rows) > 0:
            # On a CSS code one kind may be solved. The second then finds only the other.
            explained = products(self.code.p, self.code.tableau.syndrome_table, errors[rows])
            rest = (syndromes[rows] - explained) % self.code.p
            found, _ = self._second.decode_many(rest, np.broadcast_to(erased, errors.shape)[rows])
            errors[rows] += found
        return errors, np.ones(len(errors), bool)

    def __reduce__(self) -> tuple[object, ...]:
        return FallbackDecoder, (self._first,), replaced_methods(self)
