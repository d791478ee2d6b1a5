"""The two questions that a search can be asked."""

from __future__ import annotations

from typing import NamedTuple, Protocol

from qudit_qec.algebra.forms import Syndromes, Values
from qudit_qec.runtime.arguments import BoolArray


class Explained(NamedTuple):
    """An error for each syndrome. It is zero where none was ``found``."""

    errors: Values
    found: BoolArray


class Search(Protocol):
    """Decoding: which light error has this syndrome?"""

    def cost(self, weight: int) -> float:
        """The most table operations that one syndrome takes; infinite if it cannot be done."""

    def explain(self, syndromes: Syndromes, weight: int) -> Explained:
        """For each syndrome a lightest error, if there is one of at most this weight."""


class Finding(NamedTuple):
    """The distance: is there a logical operator of this weight, given that none is lighter?

    An error with the syndrome 0 is *logical* if one of some further linear forms is not 0 on it.
    A search gets those as ``logicals``, a table like that of the checks.
    """

    #: A logical operator, or None.
    logical: Values | None
    #: Whether an error other than the identity had the syndrome 0, be it logical or not.
    met_any: bool
    #: The table operations that it took.
    work: float
    #: False if the budget ran out first, and then nothing is ruled out.
    finished: bool = True
