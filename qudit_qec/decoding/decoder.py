"""What every decoder of a quantum code is: a map from a syndrome and erased sites to a Pauli."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from types import MethodType

import numpy as np
from numpy.typing import ArrayLike

from qudit_qec.algebra.elements import ElementsLike, as_elements, to_galois
from qudit_qec.algebra.forms import Erased, Syndromes
from qudit_qec.classical.decoders import (
    Decoded,
    declared_failure,
    erased_flags,
    erasure_mask,
    radius_of,
)
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.errors import DecodingFailure, InputError
from qudit_qec.pauli.pauli import Pauli, pauli_of_symbols, require_pauli_size, symbols_of
from qudit_qec.pauli.symbols import to_vectors, vectors_to_rows
from qudit_qec.runtime.arguments import BoolArray, instance, site_tuple
from qudit_qec.runtime.outside import FieldArray

#: `BatchDecoder.decode` remembers its answers until they have this many sites in all.
_REMEMBERED_SITES = 1 << 15


class Guarantee:
    """What a decoder claims to correct, or the recovery of a code that has only its words."""

    name: str
    designed_distance: int
    max_erasures: int

    @property
    def radius(self) -> int:
        """The number of errors at unknown sites that is always corrected."""
        return radius_of(self.designed_distance)

    @property
    def x_radius(self) -> int:
        """The same if all errors are shifts. On a CSS code it can be larger than ``radius``."""
        return self.radius

    @property
    def z_radius(self) -> int:
        """The same if all errors are phase errors."""
        return self.radius


class Decoder(Guarantee, ABC):
    """A decoder of a quantum code, as `decoder_for` gives it: from a syndrome to a Pauli.

    It is told the syndrome and the erased sites, and nothing else (Section 2.2). It corrects
    t errors with ε ≤ ``max_erasures`` erasures whenever 2t + ε < ``designed_distance``.

    A subclass of your own sets the four attributes and writes `decode`. But any object with a
    ``radius`` and a ``decode`` will do as well: see `decoder_for`.

    Attributes:
        name: The method, such as ``"table"``.
        code: The code that it decodes.
        designed_distance: The bound in the guarantee. The code's distance may be larger.
        max_erasures: The most erasures that the guarantee covers.

    Examples:
        >>> import qudit_qec as qq
        >>> code = qq.load_code("steane")
        >>> decoder = qq.decoder_for(code)
        >>> decoder.designed_distance, decoder.radius, decoder.max_erasures
        (3, 1, 2)
        >>> print(decoder.decode(code.syndrome("X3")))
        I I I X I I I
    """

    code: StabilizerCode

    @abstractmethod
    def decode(self, syndrome: ElementsLike, erasures: Sequence[int] = ()) -> Pauli:
        """The error that has a syndrome. Applying its inverse is the correction.

        Args:
            syndrome: One entry in F_p for each generator, as ``code.syndrome`` and
                `measure_syndrome` give it.
            erasures: The sites that are known to be unreliable. They need not be wrong.

        Returns:
            A Pauli. Within the guarantee it is the error, up to a stabilizer and a phase.

        Raises:
            DecodingFailure: If the decoder finds no error within its reach.
            InputError: If the syndrome or a site does not fit the code.

        Examples:
            Distance 3 corrects one error, or two whose sites are known:

            >>> import qudit_qec as qq
            >>> code = qq.load_code("steane")
            >>> print(qq.decoder_for(code).decode(code.syndrome("X0 X5"), erasures=[0, 5]))
            X I I I I X I
        """

    def decode_batch(
        self, syndromes: ElementsLike, erased: ArrayLike | None = None
    ) -> tuple[FieldArray, BoolArray]:
        """`decode` for many syndromes in one call. A failure is flagged, and not raised.

        Our decoders do this in compiled loops. A subclass of your own inherits a loop over its
        `decode`, and may replace it with something faster.

        Args:
            syndromes: A matrix with one syndrome in each row.
            erased: True or False for each of the n sites, and not a list of sites: one row for
                each syndrome, or a single row for all. None means that no site is erased.

        Returns:
            The pair ``(errors, solved)``. ``errors`` is a galois array over GF(q), whose row
            (a|b) of 2n elements stands for X(a)Z(b). ``solved`` is False for each row on which
            `decode` would raise `DecodingFailure`, and that row of ``errors`` is zero.

        Raises:
            InputError: If the syndromes or the flags have the wrong shape or entries, or if
                your own `decode` returns something other than a Pauli on the code's sites.

        Examples:
            The bit-flip code, with a flip of the first site and then of the second:

            >>> import qudit_qec as qq
            >>> decoder = qq.decoder_for(qq.load_code(["ZZI", "IZZ"], q=2))
            >>> errors, solved = decoder.decode_batch([[1, 0], [1, 1]])
            >>> errors.tolist(), solved.tolist()
            ([[1, 0, 0, 0, 0, 0], [0, 1, 0, 0, 0, 0]], [True, True])

            If the other two sites are erased, they take the blame:

            >>> errors, solved = decoder.decode_batch([[1, 0]], erased=[False, True, True])
            >>> errors.tolist()
            [[0, 1, 1, 0, 0, 0]]
        """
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
            sites = tuple(np.flatnonzero(flags).tolist())
            try:
                found = self.decode(syndromes[row], sites)
            except DecodingFailure:
                continue
            if found is None:
                continue
            instance(found, Pauli, "the answer of decode")
            require_pauli_size(found, self.code.n, self.code.q, "the code")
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
    #: What is added if the error is past the guarantee.
    further_cost = 0
    #: False where a user's code is involved, which must be called every time.
    deterministic = True
    #: True if a state on which it gives up is thrown away, and takes part in no further round.
    discards = False
    #: Rises whenever the answers change, so that sweeps with other answers are kept apart.
    revision = 1

    @property
    def identity(self) -> str | None:
        """What tells it from others of its name and guarantee in a sweep file, if anything."""
        return f"revision {self.revision}" if self.revision > 1 else None

    def batch_cost(self, count: int) -> int:
        """What so many distinct syndromes take, if that can be too much for an exact result."""
        return count * self.further_cost

    def decode_partly(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        """`decode_many`, but a row that is not solved may hold the X or the Z part that is."""
        return self.decode_many(syndromes, erased)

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
    return decoder.decode == MethodType(BatchDecoder.decode, decoder)
