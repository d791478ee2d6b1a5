"""Projecting onto a joint eigenspace of the generators, in a few passes over memory.

In standard form each generator with an X part owns one register. An eigenvector of it is
fixed by its slice where that register is 0, and the other generators act on that slice alone.
So each projection *folds* the vector to 1/p of its size. The pure-Z generators then select
indices. What remains are the logical amplitudes, and unfolding them is encoding.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from qudit_qec.algebra.field import plain
from qudit_qec.algebra.linear import complement, invert
from qudit_qec.algebra.symplectic import halves
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.pauli.pauli import pauli_of_vector
from qudit_qec.pauli.phases import phase_unit, unit_roots
from qudit_qec.pauli.symbols import linear_form
from qudit_qec.runtime.arguments import ComplexArray, IntArray, RealArray
from qudit_qec.runtime.jit import helper, interpreted, kernel
from qudit_qec.runtime.threads import THREADED_WORK, threaded
from qudit_qec.states.amplitudes import normalized
from qudit_qec.states.pauli_kernels import (
    gather,
    row_norms,
    row_start,
    row_width,
    scatter,
    squared_norm,
)

_gather, _scatter, _row_norms = threaded(gather), threaded(scatter), threaded(row_norms)


class Plan(NamedTuple):
    """A code's generators in standard form, on the registers that are left at each step."""

    #: Row j starts with the (a|b) of step j.
    moves: IntArray
    pivots: IntArray
    #: Entry (j, t) is the phase of the t-th power of step j's generator, over √p.
    factors: ComplexArray
    #: A pure-Z generator's b on the registers left, then its own register, then its phase.
    clocks: IntArray
    roots: ComplexArray


@helper
def _choose(weights: RealArray, uniform: float) -> int:
    """An index with probability proportional to its weight, and never one of weight 0."""
    total, chosen = 0.0, 0
    for i in range(len(weights)):
        total += weights[i]
    total *= uniform
    for i in range(len(weights)):
        if weights[i] > 0:
            chosen, total = i, total - weights[i]
            if total < 0:
                break
    return chosen


@kernel
def _draw(
    vector: ComplexArray,
    norms: RealArray,
    env: int,
    plan: Plan,
    step: int,
    uniforms: RealArray,
    outcomes: IntArray,
) -> None:
    """Draw the outcome of a step by the Born rule, or after the last one of all pure-Z rows.

    A generator only mixes the p amplitudes of an orbit, so an orbit is drawn by its weight,
    and then an eigenvalue by the Fourier transform of that one orbit.
    """
    p, width, steps = len(plan.roots), len(vector) // len(norms), len(plan.pivots)
    first, weights = _choose(norms, uniforms[3 * step]) * width, np.empty(width)
    for i in range(width):
        weights[i] = vector[first + i].real ** 2 + vector[first + i].imag ** 2
    index = first + _choose(weights, uniforms[3 * step + 1])
    registers = plan.moves.shape[1] // 2 - step
    digits, rest = np.empty(registers, np.int64), index // env
    for j in range(registers - 1, -1, -1):
        digits[j], rest = rest % p, rest // p
    if step == steps:
        for k in range(len(plan.clocks)):
            total = plan.clocks[k, -1]
            for j in range(registers):
                total += plan.clocks[k, j] * digits[j]
            outcomes[steps + k] = total % p
        return
    move, pivot, orbit = plan.moves[step, : 2 * registers], plan.pivots[step], 0
    for j in range(registers):
        if j != pivot:
            orbit = orbit * p + (digits[j] + (p - digits[pivot]) * move[j]) % p
    amplitudes, weights = np.zeros(p, np.complex128), np.empty(p)
    for power in range(p):
        offset, turn = row_start(move, pivot, env, env, p, orbit, power)
        term = plan.factors[step, power] * vector[offset + index % env]
        for s in range(p):
            amplitudes[s] += term * plan.roots[(turn + (p - s) * power) % p]
    for s in range(p):
        weights[s] = amplitudes[s].real ** 2 + amplitudes[s].imag ** 2
    outcomes[step] = _choose(weights, uniforms[3 * step + 2])


@kernel
def _select(
    logical: ComplexArray, folded: ComplexArray, env: int, plan: Plan, outcomes: IntArray, up: Any
) -> None:
    """Copy the amplitudes that have the pure-Z outcomes out of ``folded``, or ``up`` into it."""
    p, clocks, registers = len(plan.roots), plan.clocks, plan.clocks.shape[1] - 2
    strides, digits = np.empty(registers, np.int64), np.zeros(registers, np.int64)
    owned, stride, index = np.zeros(registers, np.int64), env, 0
    for j in range(registers - 1, -1, -1):
        strides[j], stride = stride, stride * p
    for k in range(len(clocks)):
        owned[clocks[k, -2]] = 1
        digits[clocks[k, -2]] = (outcomes[len(plan.pivots) + k] + p - clocks[k, -1]) % p
    for i in range(len(folded) if up else 0):
        folded[i] = 0
    for first in range(0, len(logical), env):
        place = index
        for k in range(len(clocks)):
            place += digits[clocks[k, -2]] * strides[clocks[k, -2]]
        for e in range(env):
            if up:
                folded[place + e] = logical[first + e]
            else:
                logical[first + e] = folded[place + e]
        for j in range(registers - 1, -1, -1):  # count up in the free registers
            if not owned[j]:
                for k in range(len(clocks)):
                    digits[clocks[k, -2]] = (digits[clocks[k, -2]] + p - clocks[k, j]) % p
                digits[j], index = digits[j] + 1, index + strides[j]
                if digits[j] < p:
                    break
                digits[j], index = 0, index - p * strides[j]


@helper
def step_of(plan: Plan, step: int, outcome: int) -> tuple[IntArray, ComplexArray]:
    """The move of a step, and the factors that project onto the eigenvalue λ^outcome."""
    p = len(plan.roots)
    factors = np.empty(p, np.complex128)
    for power in range(p):
        factors[power] = plan.factors[step, power] * plan.roots[(p - outcome) * power % p]
    return plan.moves[step, : plan.moves.shape[1] - 2 * step], factors


@helper
def _buffer(plan: Plan, folds: int, large: ComplexArray, small: ComplexArray) -> ComplexArray:
    """Where the vector lies after some folds. It moves unless a fold's register is the first."""
    moves = 0
    for step in range(folds):
        moves += plan.pivots[step] > 0
    return small if moves % 2 else large


def scratch_size(code: StabilizerCode) -> int:
    """The amplitudes that measuring a state needs, besides its input and its output."""
    pivots = code.tableau.form.x_pivots
    moving = np.flatnonzero(pivots != np.arange(len(pivots)))
    return int(code.q**code.n // code.p ** int(moving[0] + 1)) if len(moving) else 0


@kernel
def _fold(
    vector: ComplexArray,
    large: ComplexArray,
    small: ComplexArray,
    env: int,
    uniforms: RealArray,
    outcomes: IntArray,
    plan: Plan,
) -> ComplexArray:
    """The logical amplitudes. With ``uniforms`` the outcomes are drawn, and otherwise given."""
    p, steps, size, drawing = len(plan.roots), len(plan.pivots), len(vector), len(uniforms) > 0
    norms = np.empty(size // row_width(p, env, size) if drawing else 0)
    if drawing:
        _row_norms(len(norms), size, vector, norms)
    for step in range(steps + 1):
        if drawing:
            _draw(vector, norms, env, plan, step, uniforms, outcomes)
        if step < steps:
            size //= p
            move, factors = step_of(plan, step, outcomes[step])
            target, width = _buffer(plan, step + 1, large, small)[:size], row_width(p, env, size)
            norms, pivot = np.empty(size // width if drawing else 0), plan.pivots[step]
            layout = move, pivot, env, width, factors, plan.roots, norms
            _gather(size // width, size * p, target, vector, *layout)
            vector = target
    for _ in range(len(plan.clocks)):
        size //= p
    logical = np.empty(size, np.complex128)
    _select(logical, vector, env, plan, outcomes, np.bool_(False))
    return logical


@kernel
def _unfold(
    logical: ComplexArray,
    large: ComplexArray,
    small: ComplexArray,
    env: int,
    outcomes: IntArray,
    plan: Plan,
) -> None:
    """Write the state with these logical amplitudes and outcomes into ``large``."""
    p, steps, size = len(plan.roots), len(plan.pivots), len(large)
    for _ in range(steps):
        size //= p
    vector = _buffer(plan, steps, large, small)[:size]
    _select(logical, vector, env, plan, outcomes, np.bool_(True))
    for step in range(steps - 1, -1, -1):
        move, factors = step_of(plan, step, outcomes[step])
        target, width = _buffer(plan, step, large, small)[: size * p], row_width(p, env, size)
        layout = move, plan.pivots[step], env, width, factors, plan.roots
        _scatter(size // width, size * p, target, vector, *layout)
        vector, size = target, size * p


@kernel
def _measure_small(
    vector: ComplexArray, env: int, uniforms: RealArray, from_standard: IntArray, *plan: Any
) -> tuple[IntArray, ComplexArray]:
    """`Folding.measure` in one call, for states on which each call costs as much as the work."""
    whole, count, p = Plan(*plan), len(from_standard), len(plan[4])
    large, small = np.empty(len(vector), np.complex128), np.empty(len(vector) // p, np.complex128)
    outcomes, syndrome = np.empty(count, np.int64), np.empty(count, np.int64)
    logical = _fold(vector, large, small, env, uniforms, outcomes, whole)
    scale = 1 / math.sqrt(squared_norm(logical))
    for i in range(len(logical)):
        logical[i] *= scale
    _unfold(logical, large, small, env, outcomes, whole)
    for i in range(count):
        total = 0
        for j in range(count):
            total += from_standard[i, j] * outcomes[j]
        syndrome[i] = total % p
    return syndrome, large


_GIVEN = np.zeros(0)


class Folding:
    """The isometries between one code's eigenspaces and its logical amplitudes."""

    def __init__(self, code: StabilizerCode) -> None:
        form, p = code.tableau.form, code.p
        self.p, self.count = p, len(form.rows)
        #: `scratch_size` for a state without an environment.
        self.scratch = scratch_size(code)
        #: Standard outcomes are ``to_standard`` times a syndrome.
        self.to_standard = plain(form.transform)
        self.from_standard = invert(code.tableau.field.prime, form.transform)
        phases, steps = code.tableau.stabilizer_phases(form.rows), len(form.x_pivots)
        x, z = halves(form.rows)
        moves = np.zeros((steps, 2 * x.shape[1]), np.int64)
        factors = np.zeros((steps, p), np.complex128)
        for step in range(steps):
            left = complement(x.shape[1], form.x_pivots[:step])
            moves[step, : 2 * len(left)] = np.concatenate([x[step, left], z[step, left]])
            generator = pauli_of_vector(code.tableau.field, form.rows[step].copy(), phases[step])
            factors[step] = [(generator**power).coefficient / math.sqrt(p) for power in range(p)]
        left = complement(x.shape[1], form.x_pivots)
        owned, signs = np.searchsorted(left, form.z_pivots), phases[steps:] // phase_unit(p)
        clocks = plain(np.column_stack([z[steps:, left], owned, signs]))
        self.plan = Plan(moves, form.x_pivots - np.arange(steps), factors, clocks, unit_roots(p))

    def _run(self, driver: Any, size: int, *arguments: Any) -> Any:
        return (driver if size < THREADED_WORK else interpreted(driver))(*arguments, self.plan)

    def _buffers(self, size: int, env: int) -> tuple[ComplexArray, ComplexArray]:
        return np.empty(size, np.complex128), np.empty(self.scratch * env, np.complex128)

    def fold(self, vector: ComplexArray, env: int, syndrome: IntArray) -> ComplexArray:
        """The logical amplitudes of the part of ``vector`` that has this syndrome."""
        large, small = self._buffers(len(vector) // self.p, env)
        outcomes = self.to_standard @ syndrome % self.p
        logical: ComplexArray = self._run(
            _fold, len(vector), vector, large, small, env, _GIVEN, outcomes
        )
        return logical

    def unfold(self, logical: ComplexArray, env: int, syndrome: IntArray) -> ComplexArray:
        """The adjoint of `fold`."""
        large, small = self._buffers(len(logical) * self.p**self.count, env)
        outcomes = self.to_standard @ syndrome % self.p
        self._run(_unfold, len(large), logical, large, small, env, outcomes)
        return large

    def measure(
        self, vector: ComplexArray, env: int, rng: np.random.Generator
    ) -> tuple[IntArray, ComplexArray]:
        """A syndrome drawn by the Born rule, and the collapsed unit vector."""
        size, uniforms = len(vector), rng.random(3 * len(self.plan.pivots) + 2)
        if size < THREADED_WORK:
            return _measure_small(vector, env, uniforms, self.from_standard, *self.plan)
        (large, small), outcomes = self._buffers(size, env), np.empty(self.count, np.int64)
        logical = self._run(_fold, size, vector, large, small, env, uniforms, outcomes)
        self._run(_unfold, size, normalized(logical, "the state"), large, small, env, outcomes)
        return self.from_standard.dot(outcomes) % self.p, large

    def spectrum(self, vector: ComplexArray, env: int) -> ComplexArray:
        """`fold` for every syndrome: one row for each, in counting order."""
        plan, p, size = self.plan, self.p, len(vector)
        steps = len(plan.pivots)
        for step in range(steps):  # each outcome becomes the most significant digit
            branches = np.empty((p, size // p), np.complex128)
            width = row_width(p, env, size // p ** (step + 1))
            for outcome, branch in enumerate(branches):
                move, factors = step_of(plan, step, outcome)
                layout = move, plan.pivots[step], env, width, factors, plan.roots, _GIVEN
                _gather(len(branch) // width, size, branch, vector, *layout)
            vector = branches.reshape(-1)
        # Each digit of an index into `vector` is affine in the syndrome and the logical digits.
        registers = plan.clocks.shape[1] - 2
        free = complement(registers, plan.clocks[:, -2])
        forms = np.zeros((steps + registers, self.count + len(free) + 1), np.int64)
        forms[:steps, : self.count] = self.to_standard[:steps][::-1]
        forms[steps + free, self.count + np.arange(len(free))] = 1
        forms[steps + plan.clocks[:, -2]] = np.hstack(
            [self.to_standard[steps:], -plan.clocks[:, free], -plan.clocks[:, -1:]]
        )
        places = np.zeros(size // env, np.int64)
        for form in forms % p:
            places *= p
            places += linear_form(p, form[:-1], form[-1])
        return vector.reshape(-1, env)[places].reshape(p**self.count, -1)


@lru_cache(maxsize=64)
def folding_of(code: StabilizerCode) -> Folding:
    """The `Folding` of a code, built once."""
    return Folding(code)
