"""Decoders that users bring."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np

from qudit_qec.algebra.elements import FieldArray, as_elements, to_galois
from qudit_qec.classical.decoders import Decoded, SyndromeDecoder
from qudit_qec.classical.linear import LinearCode
from qudit_qec.errors import DecodingFailure, InputError
from qudit_qec.runtime.arguments import BoolArray, IntArray, whole
from qudit_qec.runtime.progress import stop_if_abandoned


@runtime_checkable
class ClassicalDecoder(Protocol):
    """What a classical syndrome decoder must have, to be verified like ours.

    It may also have a ``name``, and a ``designed_distance`` D: the claim that it corrects t
    errors with ε erasures whenever 2t + ε < D. Without D it is never tested on erasures.
    """

    radius: int

    def decode(self, syndrome: FieldArray, erasures: Sequence[int]) -> Any:
        """A word e with H·e = syndrome. To give up, raise `DecodingFailure` or return None."""


def claims(decoder: Any, n: int) -> tuple[str, int, int]:
    """The name, the designed distance and the erasures that a user's decoder claims."""
    name = str(getattr(decoder, "name", type(decoder).__name__))
    least = 2 * whole(decoder.radius, "the decoder's radius", 0, n) + 1
    claimed = getattr(decoder, "designed_distance", None)
    if claimed is None:
        return name, least, 0
    distance = whole(claimed, f"designed_distance (for radius {decoder.radius})", least, least + 1)
    return name, distance, distance - 1


def answers(decoder: Any, syndromes: Any, erased: BoolArray) -> Iterator[tuple[int, Any]]:
    """The row and the answer for each syndrome on which a user's decoder does not give up."""
    for word, syndrome in enumerate(syndromes):
        stop_if_abandoned()
        sites = tuple(np.flatnonzero(erased[word % len(erased)]).tolist())
        try:
            answer = decoder.decode(syndrome, sites)
        except DecodingFailure:
            continue
        if answer is not None:
            yield word, answer


class PluggedDecoder(SyndromeDecoder):
    """A `ClassicalDecoder` of the user's. Its answers are passed on as they are."""

    _cost = 200_000

    def __init__(self, code: LinearCode, decoder: ClassicalDecoder) -> None:
        if not isinstance(decoder, ClassicalDecoder):
            raise InputError(
                f"a {type(decoder).__name__} is no classical decoder: it needs a radius and a "
                "method decode(syndrome, erasures)"
            )
        self.code, self._decoder = code, decoder
        self.name, self.designed_distance, self.max_erasures = claims(decoder, code.n)

    def _decode_many(self, syndromes: IntArray, erased: BoolArray) -> Decoded:
        field, n = self.code._field, self.code.n
        errors, solved = np.zeros((len(syndromes), n), np.int64), np.zeros(len(syndromes), bool)
        for word, answer in answers(self._decoder, to_galois(field, syndromes), erased):
            error = as_elements(field, answer, f"the answer of {self.name}")
            if error.shape != (n,):
                raise InputError(f"{self.name} returned shape {error.shape}, not {n} symbols")
            errors[word], solved[word] = error, True
        return errors, solved
