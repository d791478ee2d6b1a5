"""A code as a matrix of orthonormal words: what the layers know of a `SubspaceCode`."""

from __future__ import annotations

import numpy as np

from qudit_qec.display.markup import printable
from qudit_qec.errors import InputError, LimitError
from qudit_qec.pauli.sites import SiteSpace
from qudit_qec.runtime import memory
from qudit_qec.runtime.arguments import ComplexArray, frozen

#: The most amplitudes of all words together, which is 1 GiB,
MAX_AMPLITUDES = 1 << 26
#: and the most words.
MAX_WORDS = 4096
#: The largest overlap of two normalized words that counts as 0.
_ORTHOGONAL = 1e-9
#: The copies of the words that checking them takes.
_WORKING_COPIES = 3


def require_size(space: SiteSpace, words: int) -> None:
    """Refuse a code past the limits, before its words are built."""
    if words > MAX_WORDS:
        raise LimitError(f"{words:,} words are past the limit of {MAX_WORDS:,}")
    # There may be very many sites, so their product is formed only if it can be small enough.
    if len(space.dims) > MAX_AMPLITUDES.bit_length() or space.size * words > MAX_AMPLITUDES:
        raise LimitError(
            f"words on these {len(space.dims):,} sites are past the limit of {MAX_AMPLITUDES:,} "
            "amplitudes for all words together"
        )
    memory.require(_WORKING_COPIES * memory.AMPLITUDE_BYTES * space.size * words, "the words")


class Subspace:
    """The span of some words."""

    name: str
    #: Internal: the sites.
    space: SiteSpace
    basis: ComplexArray

    def __init__(self, columns: ComplexArray, space: SiteSpace, name: str = "") -> None:
        """``columns`` are the words. They are normalized in place, and must be orthogonal."""
        _normalize(columns)
        _require_orthogonal(columns)
        self.basis = frozen(np.ascontiguousarray(columns))
        self.space = space
        self.name = name

    @property
    def dims(self) -> tuple[int, ...]:
        """The dimension of each site."""
        return self.space.dims

    @property
    def n(self) -> int:
        """The number of sites."""
        return len(self.space.dims)

    @property
    def q(self) -> int | None:
        """The number of levels of a site, or None if the sites differ."""
        return self.space.q

    @property
    def dimension(self) -> int:
        """The number K of words."""
        return int(self.basis.shape[1])


def _normalize(columns: ComplexArray) -> None:
    largest = np.abs(columns).max(axis=0)
    for word, size in enumerate(largest.tolist()):
        if not np.isfinite(size):
            raise InputError(f"word {word} holds NaN or infinity")
        if size == 0:
            raise InputError(f"word {word} is zero, which is no state")
    # A word of norm 1 is left as it is, so that a stored code comes back with the same digits.
    with np.errstate(over="ignore"):
        is_normalized = np.abs(np.linalg.norm(columns, axis=0) - 1) < 1e-14
    columns /= np.where(is_normalized, 1, largest)  # or the norm could overflow
    columns /= np.where(is_normalized, 1, np.linalg.norm(columns, axis=0))


def _require_orthogonal(columns: ComplexArray) -> None:
    overlaps = np.abs(np.triu(columns.conj().T @ columns, 1))
    first, second = np.unravel_index(overlaps.argmax(), overlaps.shape)
    if overlaps[first, second] > _ORTHOGONAL:
        raise InputError(
            f"words {first} and {second} are not orthogonal: their overlap has the size "
            f"{overlaps[first, second]:.3g}. Words count from 0"
        )


def no_stabilizer(code: Subspace) -> InputError:
    """The refusal of what needs a stabilizer."""
    return InputError(
        f"this needs a stabilizer code over a field, and {printable(code.name) or 'the code'} is "
        "a SubspaceCode, which has only its words: no generators, syndromes or circuits"
    )
