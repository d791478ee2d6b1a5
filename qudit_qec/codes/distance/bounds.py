"""The distance where it is affordable, and proven bounds where it is not.

`_prove` takes the first of these that applies to a sector:

1. weight enumerators, if they take no time: `counting.py`;
2. shortest cycles, if the checks form a graph: `searches/cycles.py`;
3. weight enumerators, if they are affordable;
4. a light logical operator, from `information_sets.py`, and then `ruling_out.py` for lighter ones.

Every budget counts operations and not seconds, so a result is the same on every machine.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.forms import Symbols
from qudit_qec.codes.distance import counting, ruling_out
from qudit_qec.codes.distance.enumerators import listing_cost
from qudit_qec.codes.distance.information_sets import light_logical
from qudit_qec.codes.distance.proofs import Proof, Range, require_order, weakest
from qudit_qec.codes.sectors import ANY, Sector
from qudit_qec.codes.tableau import Tableau
from qudit_qec.pauli.pauli import Pauli, pauli_of_symbols
from qudit_qec.pauli.symbols import to_symbols
from qudit_qec.runtime import budgets
from qudit_qec.searches.clusters import is_sparse
from qudit_qec.searches.cycles import network_of, shortest_cycles

#: The decimals kept of the Hamming gap, so that rounding leaves a perfect code's at 0.
_GAP_DECIMALS = 12
#: The effort of a first look for a light logical operator, which often spares the whole proof.
_GLANCE = 0.1


@dataclass(frozen=True)
class Distance:
    """What is proven about a code's distance: ``lower`` ≤ d ≤ ``upper`` (Section 2.1).

    The distance d is the least weight in C^⊥ \\ C, or for k = 0 the least non-zero weight in C.
    `StabilizerCode.distance_bounds` returns this. For the X or the Z distance of a CSS code,
    all that is said here is about the errors of that kind, and the two gaps are None.

    Attributes:
        lower: A proven lower bound on d.
        upper: A proven upper bound on d.
        method: How the lower bound was proven.
        witness: A logical operator of weight ``upper``, or None if that bound was proven
            without one.
        pure: Whether no stabilizer but I is lighter than d; None if that is not known.
        classical_lower: A lower bound on the least non-zero weight in C^⊥, stabilizers included.
        singleton_gap: n − k − 2(d − 1), or None unless d is known. It is 0 for an MDS code.
        hamming_gap: n − k − log_q(errors within the radius), or None unless d is known. It is 0
            for a perfect code, and only an impure code can go below 0.

    Examples:
        The five-qubit code is perfect: its 1 + 5·3 errors use all 2⁴ syndromes.

        >>> import qudit_qec as qq
        >>> bounds = qq.load_code("five-qudit:q=2").distance_bounds()
        >>> print(bounds)
        d = 3
        >>> bounds.pure, bounds.singleton_gap, bounds.hamming_gap
        (True, 0.0, 0.0)
    """

    lower: int
    upper: int
    method: str
    witness: Pauli | None
    pure: bool | None
    classical_lower: int
    singleton_gap: float | None
    hamming_gap: float | None

    @property
    def exact(self) -> bool:
        """Whether the bounds meet."""
        return self.lower == self.upper

    def __str__(self) -> str:
        return f"d = {self.lower}" if self.exact else f"{self.lower} ≤ d ≤ {self.upper}"


class Designed(NamedTuple):
    """The lower bounds that a code's construction proves."""

    #: On the least non-zero weight in C^⊥, and on the distance.
    classical: int = 1
    distance: int = 1
    method: str = "the classical code's bound"


def singleton_bound(tableau: Tableau) -> int:
    """The largest d with k ≤ n − 2(d − 1)."""
    return int((tableau.n - tableau.k) // 2) + 1


def _is_quick(tableau: Tableau) -> bool:
    """Whether the whole stabilizer can be listed in no time."""
    return listing_cost(tableau.field, tableau.n, len(tableau.rows)) <= budgets.QUICK_LISTING


def _by_cycles(sector: Sector) -> Proof | None:
    network = network_of(sector.system)
    if network is None:
        return None
    logical, girth = shortest_cycles(sector.system, network, sector.distance_forms())
    d = int(np.count_nonzero(logical))
    return Proof(Range(d, d), Range(girth, girth), "shortest cycles", sector.symbols(logical))


def _by_search(tableau: Tableau, sector: Sector, designed: Designed, effort: float) -> Proof:
    """An upper bound from a light logical operator, and a lower one from ruling out weights."""
    logical = light_logical(sector, designed.distance, effort)
    witness = sector.symbols(logical)
    upper = int(np.count_nonzero(logical))
    # The stabilizers of one kind are the checks of the other.
    stabilizers = [each for each in tableau.sectors if each is not sector or sector.kind == ANY]
    rows = np.vstack([each.light_rows for each in stabilizers])
    lightest_row = np.count_nonzero(to_symbols(tableau.field, rows), axis=1).min(initial=upper)

    proof = Proof(
        distance=Range(designed.distance, upper),
        classical=Range(designed.classical, int(lightest_row)),
        method=designed.method,
        witness=witness,
    )
    if sector.kind == ANY:
        proof = _at_most(proof, singleton_bound(tableau))
    require_order(designed.distance, designed.method, proof.distance.upper)
    return ruling_out.raised(sector, proof, effort * budgets.WEIGHT_SEARCH)


def _at_most(proof: Proof, bound: int) -> Proof:
    """The proof with an upper bound that has no witness, if that is lower."""
    if proof.distance.upper <= bound:
        return proof
    classical = Range(proof.classical.lower, min(proof.classical.upper, bound))
    return Proof(Range(proof.distance.lower, bound), classical, proof.method)


def _prove(tableau: Tableau, sector: Sector, designed: Designed, effort: float) -> Proof:
    cost = counting.cost(tableau, sector)
    if cost is None or cost > budgets.QUICK_LISTING:
        proof = _by_cycles(sector)
        if proof is not None:
            return proof
    if cost is not None:
        return counting.of_sector(tableau, sector)
    return _by_search(tableau, sector, designed, effort)


def _purity(distance: Range, classical: Range) -> bool | None:
    """Whether the distance equals the classical distance, if their bounds decide that."""
    if classical.lower >= distance.upper:
        return True
    if classical.upper < distance.lower:
        return False
    return None


def _result(tableau: Tableau, proof: Proof, kind: str) -> Distance:
    """The bounds, with what follows from them."""
    n, q = tableau.n, tableau.field.q
    singleton_gap = hamming_gap = None
    if proof.distance.exact and kind == ANY:
        d = proof.distance.lower
        radius = (d - 1) // 2
        ball = sum(math.comb(n, j) * (q * q - 1) ** j for j in range(radius + 1))
        singleton_gap = float(n - tableau.k - 2 * (d - 1))
        hamming_gap = round(float(n - tableau.k) - math.log(ball, q), _GAP_DECIMALS)
        hamming_gap += 0.0  # turns −0.0 into 0.0
    return Distance(
        lower=proof.distance.lower,
        upper=proof.distance.upper,
        method=proof.method,
        witness=None if proof.witness is None else pauli_of_symbols(tableau.field, proof.witness),
        pure=_purity(proof.distance, proof.classical),
        classical_lower=proof.classical.lower,
        singleton_gap=singleton_gap,
        hamming_gap=hamming_gap,
    )


def distance_sectors(tableau: Tableau) -> tuple[Sector, ...]:
    """The sectors that have a distance. For k = 0 no error of one kind need have the syndrome 0."""
    return tableau.sectors if tableau.k > 0 else (tableau.whole,)


class Distances:
    """What is proven about one code, which is kept so that no search runs twice."""

    def __init__(self, designed: dict[str, Designed]) -> None:
        """``designed`` has the construction's bounds for each kind of error."""
        self._designed = designed
        self._proofs: dict[str, Proof] = {}
        self._results: dict[str, Distance] = {}
        self._light: list[Symbols] = []

    def known(self) -> Distance | None:
        """The code's distance, if it has been asked for."""
        return self._results.get(ANY)

    def _of_sector(self, tableau: Tableau, sector: Sector, effort: float) -> Proof:
        designed = self._designed[sector.kind]
        if sector.kind not in self._proofs:
            self._proofs[sector.kind] = _prove(tableau, sector, designed, 1)
        proof = self._proofs[sector.kind]
        if effort > 1 and not proof.distance.exact:
            return _prove(tableau, sector, designed, effort)
        return proof

    def _of_code(self, tableau: Tableau, effort: float) -> Proof:
        designed = self._designed[ANY]
        singleton = singleton_bound(tableau)
        if designed.classical == singleton:
            exact = Range(singleton, singleton)
            return Proof(exact, exact, designed.method)
        if _is_quick(tableau):
            return counting.of_code(tableau)
        sectors = distance_sectors(tableau)
        proofs = [self._of_sector(tableau, sector, effort) for sector in sectors]
        return _at_most(weakest(proofs), singleton)

    def _find(self, tableau: Tableau, kind: str, effort: float) -> Distance:
        if kind == ANY:
            proof = self._of_code(tableau, effort)
        else:
            (sector,) = (sector for sector in tableau.kinds if sector.kind == kind)
            proof = self._of_sector(tableau, sector, effort)
        designed = self._designed[kind]
        require_order(designed.distance, designed.method, proof.distance.upper)
        require_order(proof.distance.lower, proof.method, proof.distance.upper)
        return _result(tableau, proof, kind)

    def bounds(self, tableau: Tableau, kind: str, effort: float = 1) -> Distance:
        """The bounds for one kind of error. Those of a greater effort are not kept."""
        if kind not in self._results:
            self._results[kind] = self._find(tableau, kind, 1)
        if effort > 1 and not self._results[kind].exact:
            return self._find(tableau, kind, effort)
        return self._results[kind]

    def light_logicals(self, tableau: Tableau) -> list[Symbols]:
        """A light logical operator of each sector, the lightest first. No lower bound is sought.

        For k = 0 it is a light stabilizer. Each is held against the lower bounds that are known.
        """
        if not self._light:
            found = [self._light_logical(tableau, sector) for sector in distance_sectors(tableau)]
            self._light = sorted(found, key=np.count_nonzero)
        known = self.known()
        if known is not None:
            require_order(known.lower, known.method, int(np.count_nonzero(self._light[0])))
        return self._light

    def _light_logical(self, tableau: Tableau, sector: Sector) -> Symbols:
        """It uses no earlier proof, so that it is the same whatever has been asked before."""
        designed = self._designed[sector.kind]
        is_small = _is_quick(tableau)
        proof = None if is_small else _by_cycles(sector)
        if proof is not None and proof.witness is not None:
            logical = proof.witness
        else:
            effort = _GLANCE if is_small else 1
            logical = sector.symbols(light_logical(sector, designed.distance, effort))
        require_order(designed.distance, designed.method, int(np.count_nonzero(logical)))
        return logical

    def _could_prove(self, tableau: Tableau, distance: int) -> bool:
        """Whether any method has a chance to show that d ≥ ``distance``."""
        if distance > singleton_bound(tableau):
            return False
        if _is_quick(tableau):
            return True
        for sector in distance_sectors(tableau):
            if distance <= self._designed[sector.kind].distance:
                continue
            is_searched = counting.cost(tableau, sector) is None and not is_sparse(sector.system)
            costs = ruling_out.dense_costs(sector, distance - 1)
            if is_searched and min(costs.values()) > budgets.WEIGHT_SEARCH:
                return False
            if np.count_nonzero(light_logical(sector, distance - 1, _GLANCE)) < distance:
                return False
        return True

    def proven_beyond(self, tableau: Tableau, distance: int) -> int | None:
        """A proven lower bound above ``distance``, or None. No search is begun in vain."""
        proven = self._designed[ANY].distance
        if self.known() is not None or self._could_prove(tableau, max(distance, proven) + 1):
            proven = self.bounds(tableau, ANY).lower
        return proven if proven > distance else None
