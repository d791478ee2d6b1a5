"""The best recovery, by a semidefinite program over its Choi matrix.

Let X have the entries ⟨a|R(|x⟩⟨y|)|b⟩ in row (a, x) and column (b, y). R is a channel exactly if X
is positive, and its trace over the logical index is 1. The fidelity is tr(CX), where C has the
entries ⟨y|σ_ab|x⟩/K² there. So the best R maximizes a linear function over a convex set. Any Y with
1 ⊗ Y ≥ C bounds the fidelity by tr Y, which is the dual program.

A solver meets its constraints only nearly. So its X is made into an exact channel, and its Y into
an exact bound: the two numbers are then right, however well it did.
"""

from __future__ import annotations

import warnings
from typing import NamedTuple

import numpy as np

from qudit_qec.errors import LimitError
from qudit_qec.runtime.arguments import ComplexArray, IntArray
from qudit_qec.runtime.extras import import_extra
from qudit_qec.runtime.progress import stage

#: The most rows of one program: words times basis states that the noise connects.
MAX_ROWS = 256
#: An entry of the images up to this counts as 0 when the program is split. The bound allows for it.
_UNCONNECTED = 1e-15
#: The solver's tolerance, and the most steps that it takes.
_SOLVER_TOLERANCE = 1e-9
_SOLVER_STEPS = 5000
#: The share of the map to the maximally mixed state that is mixed in, so that no input is lost.
_FLOOR = 1e-13


class Optimum(NamedTuple):
    """The logical channel of the recovery that was found, and what no recovery can pass."""

    channel: ComplexArray
    bound: float


def require_solver() -> None:
    """Say how to install cvxpy, if it is missing."""
    import_extra("cvxpy", "optimal")


def optimal_channel(images: ComplexArray) -> Optimum:
    """Basis states that no image connects can be recovered apart, by smaller programs."""
    dimension = len(images)
    groups = _connected_states(images)
    rows = dimension * max(map(len, groups))
    if rows > MAX_ROWS:
        raise LimitError(
            f"the best recovery needs a semidefinite program with {rows:,} rows, past the limit of "
            f"{MAX_ROWS}: petz takes larger codes, and its loss is at most twice the least"
        )
    channel = np.zeros((dimension,) * 4, np.complex128)
    # The entries that were left out move no eigenvalue of C by more than their norm.
    size = images.shape[-1]
    bound = _UNCONNECTED * size**2 / dimension
    with stage("semidefinite programs", len(groups)) as progress:
        for group in groups:
            part = images[:, :, group[:, None], group]
            scale = float(np.einsum("iixx", part).real) / dimension**2
            if scale > 0:
                cost = part.conj().transpose(0, 2, 1, 3).reshape(dimension * len(group), -1)
                choi, dual = _solved(cost / (scale * dimension**2), dimension)
                recovery = choi.reshape(dimension, len(group), dimension, len(group))
                channel += np.einsum("axby,ijxy->abij", recovery, part, optimize=True)
                bound += scale * dual
            progress.advance()
    return Optimum(channel, bound)


def _connected_states(images: ComplexArray) -> list[IntArray]:
    from scipy.sparse.csgraph import connected_components

    links = (np.abs(images) > _UNCONNECTED).any(axis=(0, 1))
    count, group_of = connected_components(np.asarray(links, np.float64), directed=False)
    return [np.flatnonzero(group_of == group) for group in range(count)]


def _traced(matrix: ComplexArray, dimension: int) -> ComplexArray:
    """The trace over the logical index."""
    size = len(matrix) // dimension
    traced: ComplexArray = np.einsum("axay->xy", matrix.reshape(dimension, size, dimension, size))
    return traced


def _positive_part(matrix: ComplexArray) -> ComplexArray:
    weights, vectors = np.linalg.eigh((matrix + matrix.conj().T) / 2)
    part: ComplexArray = (vectors * np.maximum(weights, 0)) @ vectors.conj().T
    return part


def _as_channel(choi: ComplexArray, dimension: int) -> ComplexArray:
    """A Choi matrix near this one that is exactly positive and trace preserving."""
    positive = _positive_part(choi) + _FLOOR * np.eye(len(choi))
    for _ in range(2):  # the second pass mends the rounding of the first
        weights, vectors = np.linalg.eigh(_traced(positive, dimension))
        mending = np.kron(np.eye(dimension), (vectors / np.sqrt(weights)) @ vectors.conj().T)
        positive = mending @ positive @ mending
    return positive


def _as_bound(dual: ComplexArray, cost: ComplexArray, dimension: int) -> float:
    """The trace of a Y above this one with 1 ⊗ Y ≥ C.

    For what is missing, M, both its largest eigenvalue and K times its logical trace are enough.
    """
    dual = (dual + dual.conj().T) / 2
    missing = _positive_part(cost - np.kron(np.eye(dimension), dual))
    added = min(len(dual) * np.linalg.eigvalsh(missing)[-1], dimension * np.trace(missing).real)
    return float(np.trace(dual).real + added)


def _solved(cost: ComplexArray, dimension: int) -> tuple[ComplexArray, float]:
    """The Choi matrix for one C, and the bound."""
    cvxpy = import_extra("cvxpy", "optimal")
    size = len(cost) // dimension
    is_real = np.abs(cost.imag).max() <= _UNCONNECTED
    choi = cvxpy.Variable(cost.shape, symmetric=is_real, hermitian=not is_real)
    blocks = [choi[a * size : (a + 1) * size, a * size : (a + 1) * size] for a in range(dimension)]
    keeps_the_trace = cvxpy.sum(blocks) == np.eye(size)
    gain = cvxpy.sum(cvxpy.multiply(cost.real.T if is_real else cost.T, choi))
    objective = cvxpy.Maximize(gain if is_real else cvxpy.real(gain))
    with warnings.catch_warnings(action="ignore"):  # if it is inaccurate, the bound shows that
        cvxpy.Problem(objective, [choi >> 0, keeps_the_trace]).solve(
            solver="SCS", eps=_SOLVER_TOLERANCE, max_iters=_SOLVER_STEPS
        )

    found = _as_channel(np.asarray(choi.value, np.complex128), dimension)
    # At the optimum, the logical trace of CX is the best Y too.
    duals = [
        np.asarray(keeps_the_trace.dual_value, np.complex128),
        _traced(cost @ found, dimension),
    ]
    return found, min(_as_bound(dual, cost, dimension) for dual in duals)
