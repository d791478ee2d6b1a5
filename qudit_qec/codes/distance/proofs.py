"""What is proven about the lightest logical operator of one sector, before it is put into words."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from qudit_qec.algebra.forms import Symbols
from qudit_qec.errors import SelfCheckError


class Range(NamedTuple):
    """Proven bounds on a least weight."""

    lower: int
    upper: int

    @property
    def exact(self) -> bool:
        """Whether they meet."""
        return self.lower == self.upper


class Proof(NamedTuple):
    """Bounds on the distance, and on the least non-zero weight of an error with the syndrome 0."""

    distance: Range
    classical: Range
    #: How the distance's lower bound was proven.
    method: str
    #: A logical operator whose weight is the upper bound, or None.
    witness: Symbols | None = None


def require_order(lower: int, method: str, upper: int) -> None:
    """Stop if a lower bound on the distance, which comes from ``method``, is above an upper one."""
    if lower > upper:
        raise SelfCheckError(
            f"d ≥ {lower} by {method}, and yet d ≤ {upper}. This is a fault of qudit_qec, and not "
            "of your code: please report it"
        )


def _least(ranges: Iterable[Range]) -> Range:
    lowers, uppers = zip(*ranges, strict=True)
    return Range(min(lowers), min(uppers))


def weakest(proofs: list[Proof]) -> Proof:
    """For a CSS code from its sectors: the X or the Z part of a logical operator is one too."""
    lowest = min(proofs, key=lambda proof: proof.distance.lower)
    lightest = min(proofs, key=lambda proof: (proof.distance.upper, proof.witness is None))
    return Proof(
        distance=_least(proof.distance for proof in proofs),
        classical=_least(proof.classical for proof in proofs),
        method=lowest.method,
        witness=lightest.witness,
    )
