"""Dense operators on a few sites."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from qudit_qec.display.markup import counted, listed
from qudit_qec.errors import InputError
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.runtime import memory
from qudit_qec.runtime.arguments import ComplexArray, require_not_vectorized, site_tuple, whole
from qudit_qec.runtime.jit import kernel

#: How far U†U may be from the identity, entry by entry.
UNITARY_TOLERANCE = 1e-9


def as_complex(values: Any, name: str) -> ComplexArray:
    """A fresh complex128 array from an array, a sparse matrix, a Pauli or a ``Qobj``."""
    if type(values) is not np.ndarray:
        require_not_vectorized(values, name)
        values = values.to_sparse() if isinstance(values, Pauli) else values
        for method in ("full", "toarray"):
            if hasattr(values, method):
                memory.require(16 * values.shape[0] * values.shape[-1], f"{name} as a dense array")
                values = getattr(values, method)()
    try:
        return np.array(values, np.complex128, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers, or a Qobj") from None


def as_square(values: Any, name: str) -> ComplexArray:
    """A square matrix with finite entries."""
    matrix = as_complex(values, name)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(f"{name} must be a square matrix, but has shape {matrix.shape}")
    if not np.isfinite(matrix).all():
        raise InputError(f"{name} holds NaN or infinity")
    return matrix


@kernel
def _small_is_unitary(matrix: ComplexArray) -> bool:
    for i in range(len(matrix)):
        for j in range(i + 1):
            total = complex(-(i == j), 0)
            for k in range(len(matrix)):
                total += matrix[i, k] * matrix[j, k].conjugate()
            if not abs(total) <= UNITARY_TOLERANCE:
                return False
    return True


def is_unitary(matrix: ComplexArray) -> bool:
    """Whether a square matrix is unitary. One with NaN is not."""
    if len(matrix) <= 32:
        return _small_is_unitary(matrix)
    deviation = matrix @ matrix.conj().T - np.eye(len(matrix))
    return bool(np.abs(deviation).max() <= UNITARY_TOLERANCE)


@dataclass(frozen=True, eq=False)
class LocalUnitary:
    """A unitary on some sites and, if ``environment`` is above 1, on a fresh system of that size.

    The first site is the most significant factor of ``matrix``, and the environment the last.
    It starts in |0⟩ and stays in the state (Section 2.2).
    """

    matrix: ComplexArray
    sites: tuple[int, ...]
    environment: int = 1

    def __post_init__(self) -> None:
        matrix = as_square(self.matrix, "the error")
        if not is_unitary(matrix):
            raise InputError("the error is not unitary: for other maps use a Channel")
        object.__setattr__(self, "matrix", matrix)
        object.__setattr__(self, "sites", site_tuple(self.sites, None))
        whole(self.environment, "environment", 1)

    def __str__(self) -> str:
        where = f"site{'s' * (len(self.sites) != 1)} {listed(self.sites) or '(none)'}"
        extra = f" and a {self.environment}-level environment" if self.environment > 1 else ""
        return f"a unitary on {where}{extra}"

    def __repr__(self) -> str:
        return f"<LocalUnitary: {self}>"


def require_fit(unitary: LocalUnitary, n: int, q: int) -> None:
    """Refuse a local unitary that does not fit n sites of q levels."""
    site_tuple(unitary.sites, n)
    require_shape(unitary.matrix, q, len(unitary.sites), unitary.environment)


def require_shape(matrix: ComplexArray, q: int, sites: int, environment: int = 1) -> None:
    """Refuse a matrix that does not fit its sites."""
    size = q**sites * environment
    if matrix.shape != (size, size):
        raise InputError(
            f"the operator has shape {matrix.shape}, but on {counted(sites, 'site')} with "
            f"q = {q} it must be {size} × {size}: check sites="
        )
