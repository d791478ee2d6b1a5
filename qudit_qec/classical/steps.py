"""Berlekamp–Massey one step at a time."""

from __future__ import annotations

from dataclasses import dataclass

from qudit_qec.algebra.elements import ElementsLike, as_elements, order_of
from qudit_qec.algebra.field import GF
from qudit_qec.classical.berlekamp_massey import RECURRENCE, shortest_recurrence, work_array
from qudit_qec.runtime.arguments import whole


@dataclass(frozen=True)
class Recurrence:
    """The state of Berlekamp–Massey after it has read some of the sums.

    Attributes:
        read: The number of sums read.
        discrepancy: By how much the recurrence before missed the last of them. If it is 0, the
            recurrence has not changed.
        coefficients: c_0 = 1, …, c_L with Σ_i c_i S_(j−i) = 0 for L ≤ j < ``read``. Once 2t sums
            of t errors are read, their locators are the roots of Σ_i c_i z^(L−i).

    Examples:
        One error at the locator 3 gives sums with S_j + 4·S_(j−1) = 0 modulo 7:

        >>> import qudit_qec as qq
        >>> qq.berlekamp_massey_steps([1, 3, 2], q=7)[-1]
        Recurrence(read=3, discrepancy=0, coefficients=(1, 4))
    """

    read: int
    discrepancy: int
    coefficients: tuple[int, ...]


def berlekamp_massey_steps(sums: ElementsLike, q: int | None = None) -> tuple[Recurrence, ...]:
    """The shortest recurrence Σ_i c_i S_(j−i) = 0 of each prefix of a sequence, for teaching.

    It runs the routine with which the decoders of Section 5 locate errors.

    Args:
        sums: The sequence S_0, S_1, … of elements of GF(q).
        q: The size of the field. It may be left out if the sums are a galois array.

    Returns:
        A `Recurrence` for each sum: the algorithm's state after reading it.

    Raises:
        InputError: If q is missing or no prime power, or a sum is no element of GF(q).

    Examples:
        Fibonacci's numbers obey S_j − S_(j−1) − S_(j−2) = 0, and −1 is 6 modulo 7:

        >>> import qudit_qec as qq
        >>> steps = qq.berlekamp_massey_steps([1, 1, 2, 3, 5, 1], q=7)
        >>> steps[-1].coefficients
        (1, 6, 6)
        >>> [step.discrepancy for step in steps]
        [1, 0, 1, 0, 0, 0]
    """
    field = GF(whole(order_of(sums, q, "the sequence"), "q", None))
    values = as_elements(field, sums, "the sums").ravel()
    work = work_array(len(values), values)
    coefficients = [1]
    steps = []
    for read in range(1, len(values) + 1):
        latest_first = values[:read][::-1]
        column = latest_first[: len(coefficients), None]
        discrepancy = int(field.matmul([coefficients], column)[0, 0])
        length = shortest_recurrence(field.tables, values, read, work)
        coefficients = work[RECURRENCE, : length + 1].tolist()
        steps.append(Recurrence(read, discrepancy, tuple(coefficients)))
    return tuple(steps)
