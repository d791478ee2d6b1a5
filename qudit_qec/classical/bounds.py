"""The BCH, Hartmann–Tzeng and restricted shift bounds of Section 5, with their witnesses.

Witnesses are given in the indices of `Cosets`, which for a cyclic code are the zeros.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qudit_qec.classical.zeros import Cosets
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.progress import stage


@dataclass(frozen=True)
class Rectangle:
    """Zeros start + i·step + j·stride for i < width and j < height, which give d ≥ ``value``.

    ``step`` is coprime to n, and gcd(stride, n) ≤ width. Height 1 is the BCH bound.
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
        across, down = np.arange(self.width) * self.step, np.arange(self.height) * self.stride
        return np.asarray((self.start + np.add.outer(down, across)) % self.n, np.int64)

    def __str__(self) -> str:
        run = f"zeros {self.start} + {self.step if self.step > 1 else ''}i"
        if self.height == 1:
            return f"{run} for i < {self.width}"
        return f"{run} + {self.stride}j for i < {self.width}, j < {self.height}"


@dataclass(frozen=True)
class Staircase:
    """Pairs (a_i, b_i) with a_i + b_i in ``coset``, and a_i + b_j known already for i < j."""

    n: int
    coset: tuple[int, ...]
    a: tuple[int, ...]
    b: tuple[int, ...]

    def __str__(self) -> str:
        """The indices a_i + b_j, with the b from last to first, and the unknown ones bracketed."""
        width, lines = len(str(self.n)), []
        for i, a in enumerate(self.a):
            known = "".join(f" {(a + b) % self.n:{width}} " for b in self.b[:i:-1])
            lines.append(f"{known}[{(a + self.b[i]) % self.n:{width}}]")
        return "\n".join(lines)


@dataclass(frozen=True)
class ShiftWitness:
    """Staircases of length ``value`` that add cosets until ``run`` has value − 1 zeros.

    From there on the run itself is a staircase for the index that follows it. ``complete``
    is false if the search ran out of budget, so that a larger value may hold too.
    """

    value: int
    staircases: tuple[Staircase, ...]
    run: Rectangle
    complete: bool = True

    def __str__(self) -> str:
        added = ", ".join(str(stairs.coset[0]) for stairs in self.staircases)
        words = f"staircases add the cosets of {added}; then {self.run}" if added else str(self.run)
        return words + ("" if self.complete else " (search cut short)")


def _run_lengths(n: int, known: frozenset[int], step: int) -> IntArray:
    """For each index, how many known indices follow one another from it in this step."""
    if len(known) == n:
        return np.full(n, n, np.int64)
    # Along the path 0, step, 2·step, … a run is consecutive. Twice round, no run is cut.
    places = np.sort(np.fromiter(known, np.int64, len(known)) * pow(step, -1, n) % n)
    twice = np.concatenate([places, places + n])
    ends = twice[:-1][np.diff(twice) != 1]
    lengths = np.zeros(n, np.int64)
    lengths[places * step % n] = ends[np.searchsorted(ends, places)] - places + 1
    return lengths


def bch_bound(cosets: Cosets, zeros: frozenset[int]) -> Rectangle:
    """The longest run of zeros with a step coprime to n."""
    runs = ((step, _run_lengths(cosets.n, zeros, step)) for step in cosets.steps)
    found = (Rectangle(cosets.n, int(r.argmax()), step, int(r.max())) for step, r in runs)
    return max(found, key=lambda rectangle: rectangle.width)


def _best_with_step(n: int, zeros: frozenset[int], step: int, best: Rectangle) -> Rectangle:
    """``best``, or a better rectangle whose rows have this step."""
    lengths = _run_lengths(n, zeros, step)
    corners = np.flatnonzero(lengths >= 2)  # a rectangle of width 1 is a run
    start = np.repeat(corners, len(corners))
    stride = (np.tile(corners, len(corners)) - start) % n
    width, height = lengths[start], 1
    while len(start):
        width = np.minimum(width, lengths[(start + height * stride) % n])
        alive = (width >= np.maximum(np.gcd(stride, n), 2)) & (2 * stride <= n)
        start, stride, width, height = start[alive], stride[alive], width[alive], height + 1
        if len(start) and width.max() + height > best.value:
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


class _StaircaseSearch:
    """Depth-first search on the bit mask of the b that are still allowed."""

    def __init__(self, cosets: Cosets, budget: int) -> None:
        self.cosets, self.n, self.budget = cosets, cosets.n, budget

    def spend(self, steps: int) -> None:
        self.budget -= steps
        if self.budget < 0:
            raise _OutOfBudget

    def staircase(self, coset: tuple[int, ...], masks: list[int], length: int) -> Staircase | None:
        """``masks[a]`` has the bits b for which a + b is known."""
        dead: dict[int, int] = {}

        def extend(allowed: int, needed: int) -> list[tuple[int, int]] | None:
            if needed == 0:
                return []
            if allowed.bit_count() < needed or dead.get(allowed, length) <= needed:
                return None
            choices: dict[int, int] = {}
            rest = allowed
            while rest:
                b = rest.bit_length() - 1
                rest ^= 1 << b
                choices.update({(index - b) % self.n: b for index in coset})
            self.spend(allowed.bit_count() * len(coset) * (1 + self.n // 512))
            for a in sorted(choices, key=lambda a: -(allowed & masks[a]).bit_count()):
                if (allowed & masks[a]).bit_count() < needed - 1:
                    break
                if (tail := extend(allowed & masks[a], needed - 1)) is not None:
                    return [(a, choices[a]), *tail]
            dead[allowed] = needed
            return None

        # Shifting all a against all b keeps a staircase one, so the first a may be 0.
        tail = extend(masks[0], length - 1)
        if tail is None:
            return None
        a, b = zip((0, coset[0]), *tail, strict=True)
        return Staircase(self.n, coset, a, b)

    def witness(self, known: frozenset[int], length: int) -> ShiftWitness | None:
        added: list[Staircase] = []
        while (run := bch_bound(self.cosets, known)).value < length:
            self.spend(len(self.cosets.steps) * (100 + self.n // 8))
            twice = sum(1 << index for index in known) * (1 + (1 << self.n))
            masks = [(twice >> a) & ((1 << self.n) - 1) for a in range(self.n)]
            ends = [(run.start + i * run.step) % self.n for i in (-1, run.width)]
            unknown = [coset for coset in self.cosets.all if coset[0] not in known]
            unknown.sort(key=lambda coset: not any(end in coset for end in ends))
            found = next(filter(None, (self.staircase(c, masks, length) for c in unknown)), None)
            if found is None:
                return None
            added.append(found)
            known |= set(found.coset)
        return ShiftWitness(length, tuple(added), run)


def restricted_shift_bound(
    cosets: Cosets, zeros: frozenset[int], budget: int = budgets.STAIRCASE_STEPS
) -> ShiftWitness:
    """The largest w for which staircases of length w reach every coset from the zeros."""
    run = bch_bound(cosets, zeros)
    best, search = ShiftWitness(run.value, (), run), _StaircaseSearch(cosets, budget)
    try:
        while best.value <= len(zeros) and (better := search.witness(zeros, best.value + 1)):
            best = better
    except (_OutOfBudget, RecursionError):
        return ShiftWitness(best.value, best.staircases, best.run, complete=False)
    return best
