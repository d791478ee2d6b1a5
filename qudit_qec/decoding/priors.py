"""What a decoder may know of the noise: the probability of each Pauli on each site."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass

import numpy as np

from qudit_qec.codes.sectors import ANY, SHIFTS, Sector
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.runtime.arguments import IntArray, RealArray

#: The rate that is assumed where the noise is not known. Decoders depend little on it.
_ASSUMED_RATE = 0.05
#: How far, relatively, a distribution may be from a product that it is taken for.
_PRODUCT_TOLERANCE = 1e-10
#: The significant digits of the probabilities that a fingerprint depends on, and its length.
_HASHED_DIGITS = 10
_FINGERPRINT_LENGTH = 16


@dataclass(frozen=True, eq=False)
class Priors:
    """The sites err independently, and site x has the symbol s with ``rows[row_of[x], s]``."""

    q: int
    rows: RealArray
    row_of: IntArray

    @property
    def _grid(self) -> RealArray:
        """Each row with an axis for the X part and one for the Z part."""
        return self.rows.reshape(-1, self.q, self.q)

    @property
    def splits(self) -> bool:
        """Whether the X part and the Z part of each site's error are independent."""
        grid = self._grid
        product = grid.sum(axis=2, keepdims=True) * grid.sum(axis=1, keepdims=True)
        return bool(np.allclose(grid, product, rtol=_PRODUCT_TOLERANCE, atol=0))

    def rows_for(self, sector: Sector) -> RealArray:
        """The rows for the values of a sector."""
        if sector.kind == ANY:
            return self.rows
        return np.asarray(self._grid.sum(axis=2 if sector.kind == SHIFTS else 1))

    def fingerprint(self) -> str:
        """Equal only for equal probabilities. Those of uniform noise do not depend on n."""
        mantissas, exponents = np.frexp(self.rows)
        parts = [mantissas.round(_HASHED_DIGITS).tobytes(), exponents.tobytes()]
        if len(self.rows) > 1:
            parts.append(self.row_of.tobytes())
        return hashlib.sha256(b"".join(parts)).hexdigest()[:_FINGERPRINT_LENGTH]


def assumed_row(values: int) -> RealArray:
    """The distribution on a site that favours the identity, and no error above another."""
    row = np.full(values, _ASSUMED_RATE / (values - 1))
    row[0] = 1 - _ASSUMED_RATE
    return row


def assumed_priors(code: StabilizerCode) -> Priors:
    """For unknown noise: depolarizing, or on a CSS code independent shifts and phase errors."""
    q = code.q
    row = assumed_row(q * q)
    if code.tableau.kinds:
        row = np.outer(assumed_row(q), assumed_row(q)).ravel()
    return Priors(q, row[None], np.zeros(code.n, np.int64))
