"""How a user's decoder is asked, whether it is a classical or a quantum one."""

from __future__ import annotations

import inspect
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple, Protocol, TypeGuard

import numpy as np

from qudit_qec.algebra.elements import ElementsLike, as_elements
from qudit_qec.algebra.field import Field
from qudit_qec.algebra.forms import Erased, Syndromes
from qudit_qec.classical.decoders import Decoded
from qudit_qec.errors import DecodingFailure, InputError
from qudit_qec.runtime.arguments import BoolArray, IntArray, whole
from qudit_qec.runtime.outside import FieldArray
from qudit_qec.runtime.progress import stop_if_abandoned

#: The most syndromes on which ``decode_batch`` is compared with ``decode``: so many with erased
#: sites and so many without,
_COMPARED = 256
#: and the most of them that come from one batch.
_COMPARED_AT_ONCE = 16
#: How often ``decode`` is asked again after a difference, since it may answer at random.
_SECOND_CHANCES = 200

_in_full: ContextVar[bool] = ContextVar("compared in full", default=False)


@contextmanager
def compared_in_full(wanted: bool = True) -> Iterator[None]:
    """For a proof: in this block, every answer of ``decode_batch`` is compared with ``decode``."""
    token = _in_full.set(wanted)
    try:
        yield
    finally:
        _in_full.reset(token)


class UsersDecoder(Protocol):
    """What both kinds of decoder have. Nothing is assumed about their answers."""

    @property
    def radius(self) -> int:
        """The number of errors that it claims to correct."""

    def decode(self, syndrome: FieldArray, erasures: Sequence[int]) -> object:
        """Its answer to one syndrome."""


class _TakesBatches(Protocol):
    def decode_batch(self, syndromes: FieldArray, erased: Erased) -> object:
        """Its answers to many syndromes."""


class _Answer(NamedTuple):
    """One row of `Decoded`."""

    error: IntArray
    solved: bool


def offers_batches(decoder: object) -> TypeGuard[_TakesBatches]:
    """Whether a decoder has a ``decode_batch(syndromes, erased)`` that stands for its ``decode``.

    One that was inherited from above a replaced ``decode`` does not. Nor does one without the
    parameter ``erased``, for other packages use the name with other meanings.
    """
    # Look where Python does: in the object, and then in its classes from the nearest up.
    namespaces = [getattr(decoder, "__dict__", {})]
    namespaces += [vars(kind) for kind in type(decoder).__mro__]
    for members in namespaces:
        if "decode_batch" in members:
            return _takes_erased(getattr(decoder, "decode_batch", None))
        if "decode" in members:
            return False
    return False


def _takes_erased(method: object) -> bool:
    """Whether it names ``erased``, and can be called as ``method(syndromes, erased=...)``."""
    if not callable(method):
        return False
    try:
        signature = inspect.signature(method)
    except ValueError:  # a compiled function need not show its parameters
        return False
    try:
        signature.bind("syndromes", erased="flags")
    except TypeError:
        return False
    return "erased" in signature.parameters


class Questioner(ABC):
    """Puts syndromes to a user's decoder, and checks the form of its answers, but not their truth.

    The decoder is given copies, so it cannot spoil the caller's arrays.
    """

    def __init__(self, decoder: UsersDecoder, field: Field, n: int) -> None:
        self._decoder = decoder
        self._field = field
        self._n = n
        self._batch_decoder = decoder if offers_batches(decoder) else None
        #: The syndromes compared so far, by whether they had erased sites.
        self._compared = {False: 0, True: 0}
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
        if self._batch_decoder is None or len(syndromes) < 2:
            return self._one_by_one(syndromes, erased)
        decoded = self._all_at_once(self._batch_decoder, syndromes, erased)
        if _in_full.get():
            self._require_agreement(syndromes, erased, decoded, np.arange(len(syndromes)))
        else:
            self._spot_check(syndromes, erased, decoded)
        return decoded

    def _one_by_one(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        """The answers of ``decode``."""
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

    def _all_at_once(self, decoder: _TakesBatches, syndromes: Syndromes, erased: Erased) -> Decoded:
        """The answers of ``decode_batch``."""
        stop_if_abandoned()
        try:
            answer = decoder.decode_batch(self._shown(syndromes), erased=erased.copy())
        except DecodingFailure:  # it does not say for which syndrome
            return self._one_by_one(syndromes, erased)
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise InputError(f"decode_batch of {self.name} must return a pair (errors, solved)")
        given_errors, given_solved = answer
        solved = np.array(given_solved)
        if solved.dtype != bool or solved.shape != (len(syndromes),):
            raise InputError(
                f"decode_batch of {self.name} must give True or False as solved for each of the "
                f"{len(syndromes)} syndromes, not shape {solved.shape} and type {solved.dtype}"
            )
        errors = np.zeros((len(syndromes), self._n), np.int64)
        errors[solved] = self._errors(given_errors, solved)
        return errors, solved

    def _solved_rows(self, answers: ElementsLike, solved: BoolArray, width: int) -> IntArray:
        """Answers of ``decode_batch`` that hold ``width`` field elements for each syndrome."""
        what = f"the answers of {self.name}"
        if isinstance(answers, np.ndarray) and answers.shape == (len(solved), width):
            return as_elements(self._field, answers[solved], what)  # the rest may hold anything
        rows = as_elements(self._field, answers, what)
        if rows.shape != (len(solved), width):
            raise InputError(
                f"decode_batch of {self.name} returned shape {rows.shape}, "
                f"not {(len(solved), width)}"
            )
        return rows[solved]

    def _spot_check(self, syndromes: Syndromes, erased: Erased, decoded: Decoded) -> None:
        """Refuse a decoder whose two methods differ: a verdict on one is none on the other."""
        has_erasures = erased.any(axis=1)
        # At low noise most syndromes are zero, and those say little about a decoder.
        is_telling = np.count_nonzero(syndromes, axis=1) > 0
        is_telling[is_telling.argmin()] = True  # but one of them is compared too
        for erasing, compared in self._compared.items():
            rows = np.flatnonzero(is_telling & (has_erasures == erasing))
            count = min(_COMPARED_AT_ONCE, _COMPARED - compared, len(rows))
            evenly_spread = np.linspace(0, len(rows) - 1, count).astype(int)
            self._require_agreement(syndromes, erased, decoded, rows[evenly_spread])
            self._compared[erasing] += count  # only now, so that a refusal is repeated

    def _require_agreement(
        self, syndromes: Syndromes, erased: Erased, decoded: Decoded, rows: IntArray
    ) -> None:
        errors, solved = decoded
        for row in rows:
            in_batch = _Answer(errors[row], bool(solved[row]))
            if not self._can_agree(syndromes[row], erased[row], in_batch):
                raise InputError(
                    f"decode and decode_batch of {self.name} give different answers to the "
                    f"syndrome {syndromes[row].tolist()}: they must agree"
                )

    def _can_agree(self, syndrome: Syndromes, erased: Erased, in_batch: _Answer) -> bool:
        """Whether ``decode`` gives the batch's answer, or shows that it answers at random."""
        alone = self._ask_alone(syndrome, erased)
        if self._alike(alone, in_batch):
            return True
        if _in_full.get():  # a proof cannot rest on answers that were seen to vary
            return False
        for _ in range(_SECOND_CHANCES):
            again = self._ask_alone(syndrome, erased)
            if not self._alike(again, alone):
                return True
        return False

    def _ask_alone(self, syndrome: Syndromes, erased: Erased) -> _Answer:
        """The answer of ``decode`` to a single syndrome."""
        errors, solved = self._one_by_one(syndrome[None], erased[None])
        return _Answer(errors[0], bool(solved[0]))

    def _alike(self, first: _Answer, second: _Answer) -> bool:
        """Whether both answers give up, or both have the same effect."""
        return first.solved == second.solved and self._same(first.error, second.error)
