"""Decoders that users bring: what they claim, and how they are asked."""

from __future__ import annotations

import inspect
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, Protocol, runtime_checkable

import numpy as np

from qudit_qec.algebra.elements import ElementsLike, as_elements, to_galois
from qudit_qec.algebra.field import Field
from qudit_qec.algebra.forms import Erased, Syndromes, Words
from qudit_qec.classical.decoders import Decoded, WordDecoder
from qudit_qec.classical.linear import LinearCode
from qudit_qec.errors import DecodingFailure, InputError
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import BoolArray, IntArray, whole
from qudit_qec.runtime.outside import FieldArray
from qudit_qec.runtime.progress import stop_if_abandoned

#: The syndromes on which ``decode_batch`` is compared with ``decode``: in all, and of one batch.
_COMPARED, _COMPARED_AT_ONCE = 256, 16
#: How often ``decode`` is asked again after a difference, since it may answer at random.
_SECOND_CHANCES = 200


@runtime_checkable
class ClassicalDecoder(Protocol):
    """What a classical syndrome decoder must have, to be verified like ours.

    It may also have a ``name``, and a ``designed_distance`` D: the claim that it corrects t
    errors with ε erasures whenever 2t + ε < D. Without D it is never tested on erasures.
    With a method ``decode_batch(syndromes, erased)``, as `SyndromeDecoder` has one, it is
    given many syndromes at once.
    """

    radius: int

    def decode(self, syndrome: FieldArray, erasures: Sequence[int]) -> ElementsLike | None:
        """A word e with H·e = syndrome. To give up, raise `DecodingFailure` or return None."""


def offers_batches(decoder: object) -> bool:
    """Whether a decoder has a ``decode_batch(syndromes, erased)`` that stands for its ``decode``.

    One that was inherited from above a replaced ``decode`` does not. Nor does one without the
    parameter ``erased``, for other packages use the name with other meanings.
    """
    own = getattr(decoder, "__dict__", {})
    for members in (own, *map(vars, type(decoder).__mro__)):
        if "decode_batch" in members:
            return _takes_erased(getattr(decoder, "decode_batch", None))
        if "decode" in members:
            return False
    return False


def _takes_erased(method: object) -> bool:
    try:
        return callable(method) and "erased" in inspect.signature(method).parameters
    except ValueError:  # a compiled function need not show its parameters
        return False


class Questioner(ABC):
    """Puts syndromes to a user's decoder, and checks the form of its answers, but not their truth.

    The decoder is given copies, so it cannot spoil the caller's arrays.
    """

    # A user's decoder is any object with the right attributes.
    def __init__(self, decoder: Any, field: Field, n: int) -> None:
        self._decoder = decoder
        self._field = field
        self._n = n
        self._in_batches = offers_batches(decoder)
        self._compared = 0
        self.name = str(getattr(decoder, "name", type(decoder).__name__))
        radius = whole(decoder.radius, "the decoder's radius", 0, n)
        #: The guarantee that the decoder claims.
        self.designed_distance = 2 * radius + 1
        self.max_erasures = 0
        claimed = getattr(decoder, "designed_distance", None)
        if claimed is not None:
            what = f"designed_distance (for radius {decoder.radius})"
            self.designed_distance = whole(claimed, what, 2 * radius + 1, 2 * radius + 2)
            self.max_erasures = self.designed_distance - 1

    @abstractmethod
    def _shown(self, syndromes: Syndromes) -> FieldArray:
        """A copy of the syndromes, as the kind of array that the decoder takes."""

    @abstractmethod
    def _error(self, answer: object) -> IntArray:
        """One answer of ``decode`` as n integers."""

    @abstractmethod
    def _errors(self, answers: ElementsLike, solved: BoolArray) -> IntArray:
        """The solved rows among the answers of ``decode_batch``, as n integers each."""

    def _same(self, first: IntArray, second: IntArray) -> bool:
        """Whether two answers have the same effect."""
        return np.array_equal(first, second)

    def ask(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        """The decoder's answers. A single syndrome always goes to ``decode``."""
        erased = np.broadcast_to(erased, (len(syndromes), self._n))
        if not self._in_batches or len(syndromes) < 2:
            return self._one_by_one(syndromes, erased)
        decoded = self._all_at_once(syndromes, erased)
        self._spot_check(syndromes, erased, decoded)
        return decoded

    def _one_by_one(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        errors = np.zeros((len(syndromes), self._n), np.int64)
        solved = np.zeros(len(syndromes), bool)
        for row, syndrome in enumerate(self._shown(syndromes)):
            stop_if_abandoned()
            sites = tuple(np.flatnonzero(erased[row]).tolist())
            try:
                answer = self._decoder.decode(syndrome, sites)
            except DecodingFailure:
                continue
            if answer is not None:
                errors[row] = self._error(answer)
                solved[row] = True
        return errors, solved

    def _all_at_once(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        stop_if_abandoned()
        try:
            answer = self._decoder.decode_batch(self._shown(syndromes), erased=erased.copy())
        except DecodingFailure:  # it does not say for which syndrome
            return self._one_by_one(syndromes, erased)
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InputError(f"decode_batch of {self.name} must return a pair (errors, solved)")
        solved = np.array(answer[1])
        if solved.dtype != bool or solved.shape != (len(syndromes),):
            raise InputError(
                f"decode_batch of {self.name} must give True or False as solved for each of the "
                f"{len(syndromes)} syndromes, not shape {solved.shape} and type {solved.dtype}"
            )
        errors = np.zeros((len(syndromes), self._n), np.int64)
        errors[solved] = self._errors(answer[0], solved)
        return errors, solved

    def _solved_rows(self, answers: ElementsLike, solved: BoolArray, width: int) -> IntArray:
        """Answers of ``decode_batch`` that hold ``width`` field elements for each syndrome."""
        rows = as_elements(self._field, answers, f"the answers of {self.name}")
        if rows.shape != (len(solved), width):
            raise InputError(
                f"decode_batch of {self.name} returned shape {rows.shape}, "
                f"not {(len(solved), width)}"
            )
        return rows[solved]

    def _spot_check(self, syndromes: Syndromes, erased: Erased, decoded: Decoded) -> None:
        """Refuse a decoder whose two methods differ: a verdict on one is none on the other."""
        count = min(_COMPARED_AT_ONCE, _COMPARED - self._compared, len(syndromes))
        if count <= 0:
            return
        self._compared += count
        errors, solved = decoded
        for row in np.linspace(0, len(syndromes) - 1, count).astype(int):
            in_batch = errors[[row]], solved[[row]]
            if not self._can_agree(syndromes[[row]], erased[[row]], in_batch):
                raise InputError(
                    f"decode and decode_batch of {self.name} give different answers to the "
                    f"syndrome {syndromes[row].tolist()}: they must agree"
                )

    def _can_agree(self, syndrome: Syndromes, erased: Erased, in_batch: Decoded) -> bool:
        """Whether ``decode`` gives the batch's answer, or shows that it answers at random."""
        alone = self._one_by_one(syndrome, erased)
        if self._alike(alone, in_batch):
            return True
        again = (self._one_by_one(syndrome, erased) for _ in range(_SECOND_CHANCES))
        return not all(self._alike(answer, alone) for answer in again)

    def _alike(self, first: Decoded, second: Decoded) -> bool:
        """Whether the first rows of two batches of answers have the same effect."""
        (errors, solved), (other_errors, other_solved) = first, second
        return bool(solved[0] == other_solved[0]) and self._same(errors[0], other_errors[0])


class _ClassicalQuestioner(Questioner):
    def _shown(self, syndromes: Syndromes) -> FieldArray:
        return to_galois(self._field, syndromes)

    def _error(self, answer: object) -> Words:
        error = as_elements(self._field, answer, f"the answer of {self.name}")
        if error.shape != (self._n,):
            raise InputError(f"{self.name} returned shape {error.shape}, not {self._n} symbols")
        return error

    def _errors(self, answers: ElementsLike, solved: BoolArray) -> Words:
        return self._solved_rows(answers, solved, self._n)


class PluggedDecoder(WordDecoder):
    """A `ClassicalDecoder` of the user's. Its answers are passed on as they are."""

    cost = budgets.USER_CLASSICAL_DECODER

    def __init__(self, code: LinearCode, decoder: ClassicalDecoder) -> None:
        if not isinstance(decoder, ClassicalDecoder):
            raise InputError(
                f"a {type(decoder).__name__} is no classical decoder: it needs a radius and a "
                "method decode(syndrome, erasures)"
            )
        self.code = code
        self._questioner = _ClassicalQuestioner(decoder, code.checks.field, code.n)
        self.name = self._questioner.name
        self.designed_distance = self._questioner.designed_distance
        self.max_erasures = self._questioner.max_erasures

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        return self._questioner.ask(syndromes, erased)
