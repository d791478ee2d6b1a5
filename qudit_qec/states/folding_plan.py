"""A code's generators, laid out as the tables that folding reads.

In standard form the generators with an X part come first. Each is one *step*, which removes the
register that it owns, its *pivot*. No other generator shifts that register, and a Z on it does
nothing where it is 0. So the later generators are simply written without it.

The pure-Z generators are the *clocks*. Each owns one of the registers that the steps leave, on
which it has Z and the other clocks have I. The registers that nothing owns are the logical ones.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.field import plain
from qudit_qec.algebra.linear import complement
from qudit_qec.algebra.symplectic import halves
from qudit_qec.codes.tableau import Tableau
from qudit_qec.pauli.pauli import pauli_of_vector
from qudit_qec.pauli.phases import phase_unit, unit_roots
from qudit_qec.runtime.arguments import ComplexArray, IntArray

#: The column of `Plan.clocks` with the register that a clock owns,
OWN_REGISTER = -2
#: and the one with its sign, as an exponent of λ.
SIGN = -1
#: The columns that follow a clock's b: those two.
CLOCK_EXTRAS = 2


class Plan(NamedTuple):
    """The generators in standard form. Each counts only the registers that are left at its turn.

    For XX and ZZ on two qubits, ``moves`` is [[1, 1, 0, 0]] and ``pivots`` is [0]. One register
    is left, so ``clocks`` is [[1, 0, 0]]: b = (1), it owns register 0, and its sign is λ^0.
    """

    #: Row j starts with the (a|b) of step j. Later steps have fewer registers, and end in zeros.
    moves: IntArray
    #: The register that each step removes.
    pivots: IntArray
    #: Entry (j, t) is c/√p, where the t-th power of step j's generator is c·X(ta)Z(tb).
    factors: ComplexArray
    #: A row for each pure-Z generator: its b, then `OWN_REGISTER`, then `SIGN`.
    clocks: IntArray
    #: λ^0, …, λ^(p−1). Kernels take p from its length.
    roots: ComplexArray


def plan_of(tableau: Tableau) -> Plan:
    """The plan for these generators."""
    form = tableau.form
    p = tableau.field.p
    phases = tableau.stabilizer_phases(form.rows)
    x, z = halves(form.rows)
    registers = x.shape[1]
    steps = len(form.x_pivots)

    moves = np.zeros((steps, 2 * registers), np.int64)
    factors = np.zeros((steps, p), np.complex128)
    for step in range(steps):
        left = complement(registers, form.x_pivots[:step])
        moves[step, : 2 * len(left)] = np.concatenate([x[step, left], z[step, left]])
        generator = pauli_of_vector(tableau.field, form.rows[step].copy(), phases[step])
        factors[step] = [(generator**power).coefficient / math.sqrt(p) for power in range(p)]
    pivots = form.x_pivots - np.arange(steps)  # each earlier step removed a register before it

    left = complement(registers, form.x_pivots)
    own_registers = np.searchsorted(left, form.z_pivots)
    signs = phases[steps:] // phase_unit(p)
    clocks = plain(np.column_stack([z[steps:, left], own_registers, signs]))
    return Plan(moves, pivots, factors, clocks, unit_roots(p))
