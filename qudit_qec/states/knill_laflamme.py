"""The Knill–Laflamme conditions, checked on vectors.

The vectors come as one `State` whose only environment factor numbers them.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from qudit_qec.display.markup import Rows, Tabular
from qudit_qec.errors import InputError
from qudit_qec.pauli.patterns import errors_of_weight, pattern_count
from qudit_qec.pauli.pauli import Pauli, PauliLike, pauli_of_symbols
from qudit_qec.runtime.arguments import ComplexArray, RealArray, frozen, whole
from qudit_qec.states.amplitudes import require_amplitudes
from qudit_qec.states.operators import LocalUnitary, MatrixLike
from qudit_qec.states.site_operators import SiteOperator
from qudit_qec.states.state import State, state_of_amplitudes

#: For errors of size 1, a deviation up to this counts as 0, and so does an eigenvalue of c.
TOLERANCE = 1e-9
#: An error annihilates the code if it leaves at most this share of the largest weight.
ANNIHILATED = 1e-26

#: A Pauli or its string, a `LocalUnitary`, or a unitary matrix on all sites.
ErrorLike: TypeAlias = PauliLike | LocalUnitary | MatrixLike | SiteOperator


@dataclass(frozen=True, eq=False, repr=False)
class KnillLaflamme(Tabular):
    """The Knill–Laflamme conditions ⟨i|E_a† E_b|j⟩ = c_ab δ_ij, for a list of errors E_a.

    |i⟩ and |j⟩ are logical basis states. One recovery corrects all the errors exactly if the
    conditions hold. `CodeSpace.knill_laflamme` and `SubspaceCode.knill_laflamme` give this result.
    In an ``if`` or an ``assert`` it counts as true exactly if they hold.

    Attributes:
        errors: The errors E_a, in the order of the indices. Strings have become Paulis. For a
            `SubspaceCode` each is an operator that prints as its name.
        overlaps: Entry (a, i, b, j) is ⟨i|E_a† E_b|j⟩.
        matrix: c_ab, the mean of the overlaps with i = j.
        deviation: The largest distance of an overlap from c_ab δ_ij.
        worst: The two errors with that deviation.
        dims: The number of levels of each site on which the errors act.

    Examples:
        The five-qubit code sends I and the 15 errors on one site to orthogonal spaces.

        >>> import numpy as np
        >>> import qudit_qec as qq
        >>> space = qq.CodeSpace("five-qudit:q=2")
        >>> result = space.knill_laflamme(1)
        >>> result.holds, result.degenerate, np.allclose(result.matrix, np.eye(16))
        (True, False, True)
        >>> space.knill_laflamme(2).holds
        False
    """

    errors: tuple[ErrorLike, ...]
    overlaps: ComplexArray
    matrix: ComplexArray
    deviation: float
    worst: tuple[ErrorLike, ErrorLike]
    dims: tuple[int, ...] = ()

    def _sizes(self) -> RealArray:
        """√(c_aa c_bb). It is infinite for an error that leaves nothing but rounding."""
        weights = self.matrix.diagonal().real
        lengths = np.sqrt(np.where(weights > ANNIHILATED * weights.max(), weights, np.inf))
        return np.outer(lengths, lengths)

    @cached_property
    def holds(self) -> bool:
        """Whether the errors are correctable together, whatever factor each has in front."""
        misses = np.abs(_excess(self.overlaps)[1]).max(axis=(1, 3))
        return bool((misses <= TOLERANCE * self._sizes()).all())

    @property
    def degenerate(self) -> bool:
        """Whether c is singular: some combination of the errors annihilates the code space."""
        return bool(np.linalg.eigvalsh(self.matrix / self._sizes()).min() < TOLERANCE)

    def __bool__(self) -> bool:
        return self.holds

    def _table(self) -> tuple[str, Rows]:
        rows = [("errors", f"{len(self.errors)}"), ("largest deviation", f"{self.deviation:.1e}")]
        if self.holds:
            rows.append(("degenerate", "yes" if self.degenerate else "no"))
            return "The Knill–Laflamme conditions hold", rows
        first, second = self.worst
        rows.append(("between", f"{first}  and  {second}"))
        return "The Knill–Laflamme conditions fail", rows

    def __repr__(self) -> str:
        return f"<KnillLaflamme holds={self.holds}, {len(self.errors)} errors>"


def _excess(overlaps: ComplexArray) -> tuple[ComplexArray, ComplexArray]:
    """For entries (a, i, b, j): the mean c_ab over i = j, and what is left without c_ab δ_ij."""
    count = overlaps.shape[1]
    mean = np.einsum("aibi->ab", overlaps) / count
    return mean, overlaps - mean[:, None, :, None] * np.eye(count)[None, :, None, :]


def _require_room(vectors: State, count: int) -> None:
    """Refuse ``count`` errors if the damaged vectors and their overlaps would not fit."""
    columns = count * vectors.raw.env
    damaged = columns * vectors.q**vectors.n
    require_amplitudes(2 * damaged + 3 * columns**2, f"checking {count} errors")


def _paulis_up_to(vectors: State, most: int) -> list[ErrorLike]:
    """Every Pauli on at most so many sites, by rising weight. They are counted first."""
    n, q = vectors.n, vectors.q
    weights = range(most + 1)
    _require_room(vectors, sum(pattern_count(n, q, weight) for weight in weights))
    paulis: list[ErrorLike] = []
    for weight in weights:
        for batch in errors_of_weight(q * q, weight, n):
            paulis.extend(pauli_of_symbols(vectors.raw.field, symbols) for symbols in batch)
    return paulis


def _listed_errors(
    vectors: State, errors: int | ErrorLike | Iterable[ErrorLike]
) -> list[ErrorLike]:
    """The errors that an argument stands for, if there is room to check them."""
    n, q = vectors.n, vectors.q
    if isinstance(errors, str | Pauli | LocalUnitary):
        errors = [errors]
    if not isinstance(errors, Iterable):
        return _paulis_up_to(vectors, whole(errors, "the weight", 0, n))
    listed: list[ErrorLike] = [
        Pauli.from_string(error, q, n=n) if isinstance(error, str) else error for error in errors
    ]
    if not listed:
        raise InputError("the list of errors is empty")
    _require_room(vectors, len(listed))
    return listed


def _overlaps(vectors: State, errors: list[ErrorLike]) -> ComplexArray:
    """Entry (a, i, b, j) is ⟨i|E_a† E_b|j⟩: the Gram matrix of all the damaged vectors."""
    length = vectors.q**vectors.n
    count = vectors.raw.env
    damaged = np.empty((length, len(errors), count), np.complex128)
    for a, error in enumerate(errors):
        if isinstance(error, SiteOperator):
            state = state_of_amplitudes(error.applied(vectors.raw))
        else:
            state = vectors.apply(error)
        if state.environment != vectors.environment:
            raise InputError("the conditions are for errors on the sites, with no environment")
        damaged[:, a] = state.raw.data.reshape(length, count)
    columns = damaged.reshape(length, -1)
    return (columns.conj().T @ columns).reshape(len(errors), count, len(errors), count)


def knill_laflamme(vectors: State, errors: int | ErrorLike | Iterable[ErrorLike]) -> KnillLaflamme:
    """The conditions for a list of errors, or for all Paulis up to a weight."""
    listed = _listed_errors(vectors, errors)
    return conditions(listed, _overlaps(vectors, listed), vectors.raw.sites)


def conditions(
    errors: Sequence[ErrorLike], overlaps: ComplexArray, dims: tuple[int, ...]
) -> KnillLaflamme:
    """The result for these overlaps, whose entry (a, i, b, j) is ⟨i|E_a† E_b|j⟩."""
    matrix, excess = _excess(overlaps)
    a, i, b, j = np.unravel_index(np.abs(excess).argmax(), excess.shape)
    return KnillLaflamme(
        errors=tuple(errors),
        overlaps=frozen(overlaps),
        matrix=frozen(matrix),
        deviation=float(abs(excess[a, i, b, j])),
        worst=(errors[int(a)], errors[int(b)]),
        dims=dims,
    )


def leak(vectors: State, sites: tuple[int, ...]) -> float:
    """How far the conditions fail for all operators on the sites at once.

    They hold exactly if the sites' share of |i⟩⟨j| is δ_ij times one fixed density matrix.
    """
    levels = vectors.q ** len(sites)
    count = vectors.raw.env
    numbering_axis = vectors.n
    shares = vectors.raw.density((*sites, numbering_axis)).reshape(levels, count, levels, count)
    _, excess = _excess(shares)
    return float(np.abs(excess).max() * levels)
