"""The BCH, Hartmann–Tzeng and restricted shift bounds of Section 5, with their witnesses.

Witnesses are given in the indices of `Cosets`, which for a cyclic code are the zeros.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from qudit_qec.classical.zeros import Cosets
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.progress import stage


@dataclass(frozen=True)
class Rectangle:
    """The witness of a BCH or Hartmann–Tzeng bound (Section 5): a rectangle of zeros.

    The zeros start + i·step + j·stride, for i < width and j < height, give d ≥ width + height.
    Height 1 is the BCH bound. For a constacyclic code of order r, the index i stands for the
    zero 1 + r·i.

    Attributes:
        n: The length of the code. Indices count modulo n.
        start: The index at the corner.
        step: The difference along a row, which is coprime to n.
        width: The number of zeros in a row, δ − 1.
        stride: The difference between rows. If there are several, gcd(stride, n) ≤ width.
        height: The number of rows, s + 1.

    Examples:
        >>> import qudit_qec as qq
        >>> code = qq.CyclicCode(q=2, n=17, zeros=[1])
        >>> code.defining_set
        (1, 2, 4, 8, 9, 13, 15, 16)
        >>> code.hartmann_tzeng.indices.tolist()
        [[1, 2], [8, 9], [15, 16]]
        >>> code.bch.value, code.hartmann_tzeng.value
        (4, 5)
    """

    n: int
    start: int
    step: int
    width: int
    stride: int = 0
    height: int = 1

    @property
    def value(self) -> int:
        """The bound: δ + s, with δ = width + 1 and s = height − 1."""
        return self.width + self.height

    @property
    def indices(self) -> IntArray:
        """The zeros, one row for each j."""
        across = np.arange(self.width) * self.step
        down = np.arange(self.height) * self.stride
        return np.asarray((self.start + np.add.outer(down, across)) % self.n, np.int64)

    def __str__(self) -> str:
        multiple = f"{self.step}i" if self.step > 1 else "i"
        run = f"zeros {self.start} + {multiple}"
        if self.height == 1:
            return f"{run} for i < {self.width}"
        return f"{run} + {self.stride}j for i < {self.width}, j < {self.height}"


@dataclass(frozen=True)
class Staircase:
    """One step in a `ShiftWitness`, which makes the syndromes of one more coset known.

    It is a list of pairs (a_i, b_i) with every a_i + b_i in the coset, and a_i + b_j known
    already for i < j. Printing it shows these sums, with those in the coset bracketed.

    Attributes:
        n: The length of the code. Indices count modulo n.
        coset: The indices that it adds.
        a: The a_i.
        b: The b_i.

    Examples:
        >>> import qudit_qec as qq
        >>> code = qq.CyclicCode(q=4, n=31, zeros=[1, 5])
        >>> stairs = code.restricted_shift.staircases[0]
        >>> stairs.coset
        (7, 28, 19, 14, 25)
        >>> all((a + b) % 31 in stairs.coset for a, b in zip(stairs.a, stairs.b))
        True
        >>> all((stairs.a[0] + b) % 31 in code.defining_set for b in stairs.b[1:])
        True
    """

    n: int
    coset: tuple[int, ...]
    a: tuple[int, ...]
    b: tuple[int, ...]

    def __str__(self) -> str:
        """The indices a_i + b_j, with the b from last to first, and the unknown ones bracketed."""
        width = len(str(self.n))
        lines = []
        for i, a in enumerate(self.a):
            later = reversed(self.b[i + 1 :])
            known = "".join(f" {(a + b) % self.n:{width}} " for b in later)
            unknown = (a + self.b[i]) % self.n
            lines.append(f"{known}[{unknown:{width}}]")
        return "\n".join(lines)


@dataclass(frozen=True)
class ShiftWitness:
    """The witness of a restricted shift bound (Section 5), as docs/methods.md defines it.

    Staircases of length ``value`` add cosets to the zeros, until these hold a run of value − 1
    indices. From there on the run itself is a staircase for the index that follows it.

    Attributes:
        value: The bound: the distance is at least this.
        staircases: The staircases, in the order in which they add their cosets. There are none
            if the BCH bound is as good.
        run: The run that they reach, as a `Rectangle` of height 1.
        complete: False if the search ran out of budget, so that a larger value may hold too.

    Examples:
        >>> import qudit_qec as qq
        >>> witness = qq.CyclicCode(q=4, n=31, zeros=[1, 5]).restricted_shift
        >>> witness.value
        5
        >>> print(witness)
        staircases add the cosets of 7; then zeros 7 + i for i < 4
    """

    value: int
    staircases: tuple[Staircase, ...]
    run: Rectangle
    complete: bool = True

    def __str__(self) -> str:
        words = str(self.run)
        if self.staircases:
            added = ", ".join(str(stairs.coset[0]) for stairs in self.staircases)
            words = f"staircases add the cosets of {added}; then {words}"
        if not self.complete:
            words += " (search cut short)"
        return words


def _run_lengths(n: int, known: frozenset[int], step: int) -> IntArray:
    """For each index, how many known indices follow one another from it in this step."""
    if len(known) == n:
        return np.full(n, n, np.int64)
    # Along the path 0, step, 2·step, … a run is consecutive. Twice round, no run is cut.
    indices = np.fromiter(known, np.int64, len(known))
    places = np.sort(indices * pow(step, -1, n) % n)
    twice = np.concatenate([places, places + n])
    ends = twice[:-1][np.diff(twice) != 1]
    next_end = ends[np.searchsorted(ends, places)]
    lengths = np.zeros(n, np.int64)
    lengths[places * step % n] = next_end - places + 1
    return lengths


def _longest_run(n: int, zeros: frozenset[int], step: int) -> Rectangle:
    """The first of the longest runs of zeros with this step."""
    lengths = _run_lengths(n, zeros, step)
    return Rectangle(n, start=int(lengths.argmax()), step=step, width=int(lengths.max()))


def bch_bound(cosets: Cosets, zeros: frozenset[int]) -> Rectangle:
    """The longest run of zeros with a step coprime to n."""
    runs = [_longest_run(cosets.n, zeros, step) for step in cosets.steps]
    return max(runs, key=lambda run: run.width)


def _best_with_step(n: int, zeros: frozenset[int], step: int, best: Rectangle) -> Rectangle:
    """``best``, or a better rectangle whose rows have this step.

    Every pair of runs is a candidate for the first two rows. All candidates grow by one row at
    a time, and ``start``, ``stride`` and ``width`` have an entry for each that is left.
    """
    lengths = _run_lengths(n, zeros, step)
    least_width = 2  # a rectangle of width 1 is a run
    corners = np.flatnonzero(lengths >= least_width)
    start = np.repeat(corners, len(corners))
    stride = (np.tile(corners, len(corners)) - start) % n
    width = lengths[start]
    height = 1
    while len(start) > 0:
        width = np.minimum(width, lengths[(start + height * stride) % n])
        height += 1
        is_wide_enough = width >= np.maximum(np.gcd(stride, n), least_width)
        # A stride above n/2 gives the same rectangles upside down.
        alive = is_wide_enough & (2 * stride <= n)
        start, stride, width = start[alive], stride[alive], width[alive]
        if len(start) > 0 and width.max() + height > best.value:
            i = width.argmax()
            best = Rectangle(n, int(start[i]), step, int(width[i]), int(stride[i]), height)
    return best


def hartmann_tzeng_bound(cosets: Cosets, zeros: frozenset[int]) -> Rectangle:
    """The rectangle of zeros with the largest width + height."""
    best = bch_bound(cosets, zeros)
    if len(zeros) == cosets.n:
        return best
    with stage("Hartmann–Tzeng bound", len(cosets.steps)) as progress:
        for step in cosets.steps:
            best = _best_with_step(cosets.n, zeros, step, best)
            progress.advance()
    return best


class _OutOfBudget(Exception):
    """The search for staircases has used up its steps."""


class _Pair(NamedTuple):
    """One stair."""

    a: int
    b: int


class _StaircaseSearch:
    """Depth-first search on the bit mask of the b that are still allowed.

    ``masks[a]`` has the bits b for which a + b is known. A pair (a, b) allows only those for
    all the pairs after it.
    """

    def __init__(self, cosets: Cosets, budget: int) -> None:
        self.cosets = cosets
        self.n = cosets.n
        self.budget = budget

    def spend(self, steps: int) -> None:
        self.budget -= steps
        if self.budget < 0:
            raise _OutOfBudget

    def masks(self, known: frozenset[int]) -> list[int]:
        """For each a, the bits of the known indices, rotated down by a."""
        bits = sum(1 << index for index in known)
        twice = bits | (bits << self.n)
        lowest_n = (1 << self.n) - 1
        return [(twice >> a) & lowest_n for a in range(self.n)]

    def choices(self, coset: tuple[int, ...], allowed: int) -> dict[int, int]:
        """Each a that an allowed b takes into the coset, with the least such b."""
        b_of: dict[int, int] = {}
        rest = allowed
        while rest:
            b = rest.bit_length() - 1
            rest ^= 1 << b
            for index in coset:
                b_of[(index - b) % self.n] = b
        self.spend(allowed.bit_count() * len(coset) * (1 + self.n // budgets.MASK_BITS_PER_STEP))
        return b_of

    def staircase(self, coset: tuple[int, ...], masks: list[int], length: int) -> Staircase | None:
        """A staircase of this length for the coset, if there is one."""
        # For each mask that led nowhere, the number of pairs that it could not give.
        dead_ends: dict[int, int] = {}

        def extend(allowed: int, needed: int) -> list[_Pair] | None:
            """``needed`` further pairs whose b are allowed."""
            if needed == 0:
                return []
            if allowed.bit_count() < needed:
                return None
            if allowed in dead_ends and dead_ends[allowed] <= needed:
                return None
            b_of = self.choices(coset, allowed)
            # Try first the a that leave the most b allowed.
            for a in sorted(b_of, key=lambda a: -(allowed & masks[a]).bit_count()):
                still_allowed = allowed & masks[a]
                if still_allowed.bit_count() < needed - 1:
                    break
                tail = extend(still_allowed, needed - 1)
                if tail is not None:
                    return [_Pair(a, b_of[a]), *tail]
            dead_ends[allowed] = needed
            return None

        # Shifting all a against all b keeps a staircase one, so the first a may be 0.
        first = _Pair(a=0, b=coset[0])
        tail = extend(masks[first.a], length - 1)
        if tail is None:
            return None
        pairs = [first, *tail]
        return Staircase(
            self.n, coset, a=tuple(pair.a for pair in pairs), b=tuple(pair.b for pair in pairs)
        )

    def next_staircase(
        self, known: frozenset[int], run: Rectangle, length: int
    ) -> Staircase | None:
        """A staircase for some unknown coset. Those that lengthen the run are tried first."""
        masks = self.masks(known)
        before = (run.start - run.step) % self.n
        after = (run.start + run.width * run.step) % self.n
        unknown = [coset for coset in self.cosets.all if coset[0] not in known]
        adjacent = [coset for coset in unknown if before in coset or after in coset]
        others = [coset for coset in unknown if coset not in adjacent]
        for coset in adjacent + others:
            found = self.staircase(coset, masks, length)
            if found is not None:
                return found
        return None

    def witness(self, known: frozenset[int], length: int) -> ShiftWitness | None:
        """Add cosets by staircases of this length until a run is long enough, if that can be."""
        added: list[Staircase] = []
        run = bch_bound(self.cosets, known)
        while run.value < length:
            for_one_step = budgets.RUN_LENGTHS_STEPS + self.n // budgets.INDICES_PER_STEP
            self.spend(len(self.cosets.steps) * for_one_step)
            found = self.next_staircase(known, run, length)
            if found is None:
                return None
            added.append(found)
            known |= set(found.coset)
            run = bch_bound(self.cosets, known)
        return ShiftWitness(length, tuple(added), run)


def restricted_shift_bound(
    cosets: Cosets, zeros: frozenset[int], budget: int = budgets.STAIRCASE_STEPS
) -> ShiftWitness:
    """The largest w for which staircases of length w reach every coset from the zeros."""
    run = bch_bound(cosets, zeros)
    best = ShiftWitness(run.value, (), run)
    search = _StaircaseSearch(cosets, budget)
    try:
        while best.value <= len(zeros):  # the Singleton bound: d ≤ len(zeros) + 1
            better = search.witness(zeros, best.value + 1)
            if better is None:
                break
            best = better
    except (_OutOfBudget, RecursionError):
        return replace(best, complete=False)
    return best
