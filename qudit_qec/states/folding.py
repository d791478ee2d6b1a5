"""Folding: projecting onto a joint eigenspace of the generators, in a few passes over memory.

The projector onto the eigenvalue λ^s of a generator g is P = Σ_t λ^(−st) g^t / p, for t in F_p.
If g has an X part, it shifts a register of its own through all p values, so Pψ is fixed by its
slice where that register is 0. A *fold* computes only that slice, times √p to keep the norm::

    folded[y] = Σ_t λ^(−st) ⟨0, y| g^t |ψ⟩ / √p        y: the digits of the other registers

So for g = XX on qubits, the amplitudes (a, b, c, d) fold to (a ± d, b ± c)/√2.

The other generators act on that slice alone, so they fold it further, and all folds together
read the vector about p/(p − 1) times. The pure-Z generators then only select indices. What
remains are the logical amplitudes. *Unfolding* is the adjoint, and is how a state is encoded.

`measurement` says how each s is drawn, and works a case through. `folding_plan` has a code's
tables, `folding_kernels` the loop over its generators, and `pauli_kernels` the sum above.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

import numpy as np

from qudit_qec.algebra.field import plain
from qudit_qec.algebra.forms import Syndromes
from qudit_qec.algebra.linear import complement, invert
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.pauli.symbols import linear_form
from qudit_qec.runtime.arguments import ComplexArray, IntArray
from qudit_qec.runtime.jit import interpreted
from qudit_qec.runtime.threads import THREADED_WORK
from qudit_qec.states.amplitudes import normalized
from qudit_qec.states.folding_kernels import (
    NO_UNIFORMS,
    UNIFORMS_FOR_CLOCKS,
    UNIFORMS_PER_STEP,
    fold_all,
    gather_rows,
    measure_small,
    projection_of,
    unfold_all,
)
from qudit_qec.states.folding_plan import CLOCK_EXTRAS, OWN_REGISTER, SIGN, plan_of
from qudit_qec.states.pauli_kernels import NO_NORMS, row_width

_Driver = TypeVar("_Driver", bound=Callable[..., object])


class Folding:
    """The isometries between one code's eigenspaces and its logical amplitudes.

    Vectors are flat, and ``env`` is the dimension of the environment that trails their sites.
    """

    def __init__(self, code: StabilizerCode) -> None:
        form = code.tableau.form
        self.p = code.p
        #: The number of generators.
        self.count = len(form.rows)
        self.plan = plan_of(code.tableau)
        #: `scratch_size` for a state without an environment.
        self.scratch = scratch_size(code)
        #: The outcomes of the standard generators are ``to_standard`` times a syndrome.
        self.to_standard = plain(form.transform)
        self.from_standard = invert(code.tableau.field.prime, form.transform)
        self._uniform_count = UNIFORMS_PER_STEP * len(self.plan.pivots) + UNIFORMS_FOR_CLOCKS

    def measure(
        self, vector: ComplexArray, env: int, rng: np.random.Generator
    ) -> tuple[Syndromes, ComplexArray]:
        """A syndrome drawn by the Born rule, and the collapsed unit vector."""
        size = len(vector)
        uniforms = rng.random(self._uniform_count)
        if size < THREADED_WORK:  # the same steps as below, in one compiled call
            return measure_small(vector, env, uniforms, self.from_standard, *self.plan)
        large, small = self._buffers(size, env)
        outcomes = np.empty(self.count, np.int64)
        logical = _driver(fold_all, size)(vector, large, small, env, uniforms, outcomes, self.plan)
        logical = normalized(logical, "the state")
        _driver(unfold_all, size)(logical, large, small, env, outcomes, self.plan)
        return self.from_standard.dot(outcomes) % self.p, large

    def fold(self, vector: ComplexArray, env: int, syndrome: Syndromes) -> ComplexArray:
        """The logical amplitudes of the part of ``vector`` that has this syndrome."""
        large, small = self._buffers(len(vector) // self.p, env)
        outcomes = self.to_standard @ syndrome % self.p
        fold = _driver(fold_all, len(vector))
        return fold(vector, large, small, env, NO_UNIFORMS, outcomes, self.plan)

    def unfold(self, logical: ComplexArray, env: int, syndrome: Syndromes) -> ComplexArray:
        """The vector with this syndrome and these logical amplitudes: the adjoint of `fold`."""
        large, small = self._buffers(len(logical) * self.p**self.count, env)
        outcomes = self.to_standard @ syndrome % self.p
        unfold = _driver(unfold_all, len(large))
        unfold(logical, large, small, env, outcomes, self.plan)
        return large

    def spectrum(self, vector: ComplexArray, env: int) -> ComplexArray:
        """`fold` for every syndrome: one row for each, in counting order."""
        for step in range(len(self.plan.pivots)):
            vector = self._fold_every_way(vector, env, step)
        places = self._places_by_syndrome(len(vector) // env)
        return vector.reshape(-1, env)[places].reshape(self.p**self.count, -1)

    def _buffers(self, size: int, env: int) -> tuple[ComplexArray, ComplexArray]:
        """The kernels' ``large``, of this size, and their ``small``."""
        return np.empty(size, np.complex128), np.empty(self.scratch * env, np.complex128)

    def _fold_every_way(self, vector: ComplexArray, env: int, step: int) -> ComplexArray:
        """One step's folds for all p outcomes, with the outcome as the new leading digit."""
        p = self.p
        size = len(vector)
        pivot = self.plan.pivots[step]
        roots = self.plan.roots
        width = row_width(p, env, size // p ** (step + 1))
        rows = size // p // width
        branches = np.empty((p, size // p), np.complex128)
        for outcome, branch in enumerate(branches):
            move, factors = projection_of(self.plan, step, outcome)
            gather_rows(
                rows, size, branch, vector, move, pivot, env, width, factors, roots, NO_NORMS
            )
        return branches.reshape(-1)

    def _places_by_syndrome(self, size: int) -> IntArray:
        """For each syndrome and logical index, where `_fold_every_way` has left its amplitude.

        The digits of a place are the steps' outcomes, last first, and then the registers that
        are left. Each is an affine form: a row of weights on (syndrome, logical digits, 1).
        """
        steps = len(self.plan.pivots)
        clocks = self.plan.clocks
        registers = clocks.shape[1] - CLOCK_EXTRAS
        owned = clocks[:, OWN_REGISTER]
        free = complement(registers, owned)

        forms = np.zeros((steps + registers, self.count + len(free) + 1), np.int64)
        forms[:steps, : self.count] = self.to_standard[:steps][::-1]
        # A free register holds a logical digit. A clock's own holds outcome − b·logical − sign.
        forms[steps + free, self.count + np.arange(len(free))] = 1
        forms[steps + owned] = np.column_stack(
            [self.to_standard[steps:], -clocks[:, free], -clocks[:, SIGN]]
        )

        places = np.zeros(size, np.int64)
        for form in forms % self.p:
            weights, constant = form[:-1], form[-1]
            places *= self.p
            places += linear_form(self.p, weights, constant)
        return places


def _driver(loop: _Driver, size: int) -> _Driver:
    """A loop over the generators: compiled, or on a long vector in Python, to start threads."""
    return loop if size < THREADED_WORK else interpreted(loop)


def scratch_size(code: StabilizerCode) -> int:
    """The amplitudes that measuring a state needs, besides its input and its output.

    Folds of the leading register work in place. The first other fold needs room for its result.
    """
    for step, pivot in enumerate(code.tableau.form.x_pivots):
        if pivot != step:
            return int(code.q**code.n // code.p ** (step + 1))
    return 0


@lru_cache(maxsize=64)
def folding_of(code: StabilizerCode) -> Folding:
    """The `Folding` of a code, built once."""
    return Folding(code)
