"""What every decoder of a quantum code is: a map from a syndrome and erased sites to a Pauli."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from qudit_qec.classical.decoders import Decoded, declared_failure, erasure_mask
from qudit_qec.classical.plugged import answers, claims
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.errors import InputError
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.runtime.arguments import BoolArray, IntArray, site_tuple

_REMEMBERED_SITES = 1 << 15


class Decoder(ABC):
    """Corrects t errors with ε ≤ ``max_erasures`` erasures if 2t + ε < ``designed_distance``."""

    name: str
    code: StabilizerCode
    designed_distance: int
    max_erasures: int
    #: Roughly the table operations that one syndrome takes.
    _cost: int
    #: What erased sites add to that.
    _erasure_cost = 0
    #: False where a user's code is involved, which must be called every time.
    _deterministic = True
    #: Rises whenever the answers change, so that sweeps with other answers are kept apart.
    _revision = 1

    @property
    def radius(self) -> int:
        """The number of errors at unknown sites that is always corrected."""
        return (self.designed_distance - 1) // 2

    @abstractmethod
    def _decode_many(self, syndromes: IntArray, erased: BoolArray) -> Decoded:
        """The errors as symbols (zero where decoding failed), and which rows were solved.

        ``erased`` has one row of flags for each syndrome, or a single row for all.
        """

    def decode(self, syndrome: Any, erasures: Sequence[int] = ()) -> Pauli:
        """The error, up to a stabilizer and a phase; or raise `DecodingFailure`."""
        digits, remembered = self.code._as_syndrome(syndrome), self._answers
        key = digits.tobytes(), () if erasures is None else site_tuple(erasures, self.code.n)
        if key in remembered:
            return remembered[key]
        erased = erasure_mask(key[1], self.code.n)
        errors, solved = self._decode_many(digits[None], erased)
        if not solved[0]:
            raise declared_failure(self.name, erased)
        found = Pauli._from_symbols(self.code._field, errors[0])
        if self._deterministic and len(remembered) * self.code.n < _REMEMBERED_SITES:
            remembered[key] = found
        return found

    @cached_property
    def _answers(self) -> dict[tuple[bytes, tuple[int, ...]], Pauli]:
        """Earlier answers: on a small code the same few syndromes come up again and again."""
        return {}

    def __repr__(self) -> str:
        return f"<{self.name} decoder of radius {self.radius} for {self.code.parameters}>"


class ForeignDecoder(Decoder):
    """A user's object with a ``radius`` and a ``decode(syndrome, erasures)`` that gives a Pauli."""

    _cost, _deterministic = 100_000, False

    def __init__(self, code: StabilizerCode, decoder: Any) -> None:
        if not (callable(getattr(decoder, "decode", None)) and hasattr(decoder, "radius")):
            raise InputError(
                f"a {type(decoder).__name__} is no decoder: pass the name of a method, or an "
                "object with a radius and a method decode(syndrome, erasures)"
            )
        self.code, self._decoder = code, decoder
        self.name, self.designed_distance, self.max_erasures = claims(decoder, code.n)

    def _decode_many(self, syndromes: IntArray, erased: BoolArray) -> Decoded:
        errors = np.zeros((len(syndromes), self.code.n), np.int64)
        solved = np.zeros(len(syndromes), bool)
        for word, answer in answers(self._decoder, syndromes.copy(), erased):
            if not isinstance(answer, Pauli):
                raise InputError(
                    f"{self.name} returned a {type(answer).__name__}, not a Pauli. A classical "
                    "decoder plugs in through decoder_for(code, classical=...)"
                )
            self.code._vector_of(answer)
            errors[word], solved[word] = answer._symbols, True
        return errors, solved
