"""Punctured codes, and the lift of their syndromes to the parent code (Section 5)."""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.elements import to_galois
from qudit_qec.algebra.linear import coefficients, complement, null_space, rank
from qudit_qec.classical.linear import LinearCode
from qudit_qec.errors import InputError
from qudit_qec.runtime.arguments import IntArray, Sites, site_tuple
from qudit_qec.runtime.outside import FieldArray


class PuncturedCode(LinearCode):
    """The words of ``parent`` without some of their sites.

    Its checks h_i are the combinations 0h_i = Σ_j a_ij h′_j of the parent's checks that
    vanish on those sites. Puncturing twice gives one code with the first parent.
    """

    parent: LinearCode
    #: The sites of the parent that were dropped.
    sites: tuple[int, ...]
    #: Those that remain.
    kept: IntArray
    #: Takes a syndrome s to one of the parent, s′ = s · lift, with Σ_j a_ij s′_j = s_i.
    lift: IntArray

    def __init__(self, parent: LinearCode, sites: Sites) -> None:
        dropped = site_tuple(sites, parent.n)
        if isinstance(parent, PuncturedCode):
            dropped = parent.sites + tuple(parent.kept[list(dropped)].tolist())
            parent = parent.parent
        self.parent = parent
        self.sites = tuple(sorted(dropped))
        self.kept = complement(parent.n, self.sites)
        field = parent.checks.field
        dropped_columns = parent.checks.matrix[:, list(self.sites)]
        if rank(field, dropped_columns) < len(self.sites):
            raise InputError(f"a code word lies within sites {self.sites}: puncture fewer sites")
        self._a = null_space(field, dropped_columns.T)
        self._set_checks(field, field.matmul(self._a, parent.checks.matrix)[:, self.kept])
        # Row i is a parent syndrome s′ with Σ_j a_kj s′_j = δ_ik.
        self.lift = coefficients(field, self._a.T, np.eye(len(self._a), dtype=np.int64))

    @property
    def a(self) -> FieldArray:
        """The paper's matrix (a_ij)."""
        return to_galois(self.checks.field, self._a)

    @property
    def designed_distance(self) -> int:
        """The parent's, less one for each dropped site, and at least 1."""
        return max(1, self.parent.designed_distance - len(self.sites))
