"""The Knill–Laflamme conditions, checked on vectors.

The vectors come as one `State` whose only environment factor numbers them.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from qudit_qec.display.markup import Rows, Tabular
from qudit_qec.errors import InputError
from qudit_qec.pauli.pauli import Pauli, pauli_of_symbols
from qudit_qec.pauli.symbols import errors_of_weight, pattern_count
from qudit_qec.runtime.arguments import ComplexArray, frozen, whole
from qudit_qec.states.amplitudes import require_amplitudes
from qudit_qec.states.state import State

TOLERANCE = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class KnillLaflamme(Tabular):
    """The overlaps ⟨i|E_a† E_b|j⟩ of the damaged basis states."""

    errors: tuple[Any, ...]
    #: Entry (a, i, b, j) is ⟨i|E_a† E_b|j⟩.
    overlaps: ComplexArray
    #: c_ab: the mean of those with i = j.
    matrix: ComplexArray
    #: The largest distance of an overlap from c_ab δ_ij.
    deviation: float
    #: The two errors with that deviation.
    worst: tuple[Any, Any]

    @property
    def holds(self) -> bool:
        """Whether the errors are correctable together."""
        return self.deviation <= TOLERANCE

    @property
    def degenerate(self) -> bool:
        """Whether c is singular: some combination of the errors annihilates the code space."""
        return bool(np.linalg.eigvalsh(self.matrix)[0] < TOLERANCE)

    def _table(self) -> tuple[str, Rows]:
        rows = [("errors", f"{len(self.errors)}"), ("largest deviation", f"{self.deviation:.1e}")]
        if self.holds:
            rows.append(("degenerate", "yes" if self.degenerate else "no"))
        else:
            rows.append(("between", f"{self.worst[0]}  and  {self.worst[1]}"))
        return f"The Knill–Laflamme conditions {'hold' if self.holds else 'fail'}", rows

    def __repr__(self) -> str:
        return f"<KnillLaflamme holds={self.holds}, {len(self.errors)} errors>"


def _excess(overlaps: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """For entries (a, i, b, j): the mean c_ab over i = j, and what is left without c_ab δ_ij."""
    count = overlaps.shape[1]
    mean = np.einsum("aibi->ab", overlaps) / count
    return mean, overlaps - mean[:, None, :, None] * np.eye(count)[None, :, None, :]


def knill_laflamme(vectors: State, errors: int | Iterable[Any]) -> KnillLaflamme:
    """The conditions for a list of errors, or for all Paulis up to a weight."""
    n, q, size = vectors.n, vectors.q, vectors.raw.env
    weights = range(0 if isinstance(errors, Iterable) else whole(errors, "the weight", 0, n) + 1)
    given = [errors] if isinstance(errors, str) else errors if isinstance(errors, Iterable) else []
    listed = [Pauli.from_string(e, q, n=n) if isinstance(e, str) else e for e in given]
    count = len(listed) + sum(pattern_count(n, q, weight) for weight in weights)
    if not count:
        raise InputError("the list of errors is empty")
    require_amplitudes(count * size * (2 * q**n + 3 * count * size), f"checking {count} errors")
    for weight in weights:
        for batch in errors_of_weight(n, q, weight, np.arange(n)):
            listed.extend(pauli_of_symbols(vectors.raw.field, symbols) for symbols in batch)
    damaged = np.empty((q**n, count, size), np.complex128)
    for a, error in enumerate(listed):
        state = vectors.apply(error)
        if state.environment != vectors.environment:
            raise InputError("the conditions are for errors on the sites, with no environment")
        damaged[:, a] = state.raw.data.reshape(-1, size)
    columns = damaged.reshape(q**n, -1)
    overlaps = (columns.conj().T @ columns).reshape(count, size, count, size)
    matrix, excess = _excess(overlaps)
    worst = np.unravel_index(np.abs(excess).argmax(), excess.shape)
    pair = listed[worst[0]], listed[worst[2]]
    return KnillLaflamme(
        tuple(listed), frozen(overlaps), frozen(matrix), float(abs(excess[worst])), pair
    )


def leak(vectors: State, sites: tuple[int, ...]) -> float:
    """How far the conditions fail for all operators on the sites at once.

    They hold exactly if the sites' share of |i⟩⟨j| is δ_ij times one fixed density matrix.
    """
    size, count = vectors.q ** len(sites), vectors.raw.env
    shares = vectors.raw.density((*sites, vectors.n)).reshape(size, count, size, count)
    return float(np.abs(_excess(shares)[1]).max() * size)
