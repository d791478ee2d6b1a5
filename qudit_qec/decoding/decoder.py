"""What every decoder of a quantum code is: a map from a syndrome and erased sites to a Pauli."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from qudit_qec.algebra.elements import ElementsLike, as_elements, to_galois
from qudit_qec.algebra.forms import Erased, Syndromes
from qudit_qec.classical.decoders import Decoded, declared_failure, erased_flags, erasure_mask
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.errors import DecodingFailure, InputError
from qudit_qec.pauli.pauli import Pauli, pauli_of_symbols, symbols_of
from qudit_qec.pauli.symbols import to_vectors, vectors_to_rows
from qudit_qec.runtime.arguments import BoolArray, site_tuple
from qudit_qec.runtime.outside import FieldArray

#: `BatchDecoder.decode` remembers its answers until they have this many sites in all.
_REMEMBERED_SITES = 1 << 15


class Decoder(ABC):
    """Corrects t errors with ε ≤ ``max_erasures`` erasures if 2t + ε < ``designed_distance``."""

    name: str
    code: StabilizerCode
    designed_distance: int
    max_erasures: int

    @property
    def radius(self) -> int:
        """The number of errors at unknown sites that is always corrected."""
        return (self.designed_distance - 1) // 2

    @abstractmethod
    def decode(self, syndrome: ElementsLike, erasures: Sequence[int] = ()) -> Pauli:
        """The error, up to a stabilizer and a phase; or raise `DecodingFailure`."""

    def decode_batch(
        self, syndromes: ElementsLike, erased: ArrayLike | None = None
    ) -> tuple[FieldArray, BoolArray]:
        """For each row of syndromes an error (a|b) over GF(q), and which rows were solved."""
        tableau = self.code.tableau
        rows = as_elements(tableau.field.prime, syndromes, "the syndromes")
        if rows.ndim != 2 or rows.shape[1] != len(tableau.rows):
            raise InputError(
                f"the syndromes have shape {rows.shape}, but need a row for each syndrome, with "
                f"an entry for each of the {len(tableau.rows)} generators"
            )
        errors, solved = self._decode_rows(rows, erased_flags(erased, len(rows), tableau.n))
        found = vectors_to_rows(tableau.field, to_vectors(tableau.field, errors))
        return to_galois(tableau.field, found), solved

    def _decode_rows(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        """`decode` on each row, with the errors as symbols."""
        errors = np.zeros((len(syndromes), self.code.n), np.int64)
        solved = np.zeros(len(syndromes), bool)
        for row, flags in enumerate(np.broadcast_to(erased, errors.shape)):
            try:
                found = self.decode(syndromes[row], tuple(np.flatnonzero(flags).tolist()))
            except DecodingFailure:
                continue
            if found is not None:
                errors[row] = symbols_of(found)
                solved[row] = True
        return errors, solved

    def __repr__(self) -> str:
        return f"<{self.name} decoder of radius {self.radius} for {self.code.parameters}>"


class BatchDecoder(Decoder):
    """What the layers know of a decoder: it turns batches of syndromes into symbols.

    Each of our decoders derives from this, and writes `decode_many`.
    """

    #: Roughly the table operations that one syndrome takes; see `runtime.budgets`.
    cost: int
    #: What erased sites add to that.
    erasure_cost = 0
    #: False where a user's code is involved, which must be called every time.
    deterministic = True
    #: Rises whenever the answers change, so that sweeps with other answers are kept apart.
    revision = 1

    @abstractmethod
    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        """The errors as symbols (zero where decoding failed), and which rows were solved."""

    def decode(self, syndrome: ElementsLike, erasures: Sequence[int] = ()) -> Pauli:
        code = self.code
        digits = code.tableau.as_syndrome(syndrome)
        sites = () if erasures is None else site_tuple(erasures, code.n)
        key = digits.tobytes(), sites
        remembered = self._answers
        if key in remembered:
            return remembered[key]
        erased = erasure_mask(sites, code.n)
        errors, solved = self.decode_many(digits[None], erased)
        if not solved[0]:
            raise declared_failure(self.name, erased)
        found = pauli_of_symbols(code.tableau.field, errors[0])
        if self.deterministic and len(remembered) * code.n < _REMEMBERED_SITES:
            remembered[key] = found
        return found

    def _decode_rows(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        if has_own_decode(self):
            return self.decode_many(syndromes, erased)
        return super()._decode_rows(syndromes, erased)

    @cached_property
    def _answers(self) -> dict[tuple[bytes, tuple[int, ...]], Pauli]:
        """Earlier answers: on a small code the same few syndromes come up again and again."""
        return {}


def has_own_decode(decoder: BatchDecoder) -> bool:
    """Whether ``decode`` is still the one that `decode_many` stands behind, and not a user's."""
    return getattr(decoder.decode, "__func__", None) is BatchDecoder.decode
