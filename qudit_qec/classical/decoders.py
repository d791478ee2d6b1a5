"""Syndrome decoders for classical codes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from qudit_qec.algebra.elements import ElementsLike, as_elements, to_galois
from qudit_qec.algebra.extension import Extension
from qudit_qec.algebra.field import plain
from qudit_qec.algebra.forms import Erased, Syndromes
from qudit_qec.classical import berlekamp_massey, feng_rao, hartmann_tzeng
from qudit_qec.classical.alternant import AlternantCode
from qudit_qec.classical.cyclic import CyclicCode
from qudit_qec.classical.linear import LinearCode, PowerSums
from qudit_qec.classical.punctured import PuncturedCode
from qudit_qec.display.markup import counted, listed
from qudit_qec.errors import DecodingFailure, InputError
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import BoolArray, IntArray, instance, site_tuple
from qudit_qec.runtime.outside import FieldArray
from qudit_qec.runtime.threads import over_slices

#: The algebraic decoders, the simplest first.
METHODS = ("berlekamp-massey", "hartmann-tzeng", "feng-rao")

#: A batch of errors, and for each whether the decoder found it. Where not, the error is zero.
Decoded = tuple[IntArray, BoolArray]


def erasure_mask(erasures: Any, n: int) -> BoolArray:
    """The erased sites as a single row of flags."""
    mask = np.zeros((1, n), bool)
    for site in () if erasures is None else site_tuple(erasures, n):
        mask[0, site] = True
    return mask


def declared_failure(name: str, erased: BoolArray) -> DecodingFailure:
    """The exception for a syndrome that a decoder gave up on."""
    extra = f" with {counted(int(erased.sum()), 'erased site')}" if erased.any() else ""
    return DecodingFailure(f"{name} found no error within its reach for this syndrome{extra}")


def erased_flags(erased: ArrayLike | None, count: int, n: int) -> Erased:
    """A user's flags for a batch of ``count`` syndromes. None stands for no erased site."""
    if erased is None:
        return np.zeros((1, n), bool)
    needed = f"erased must hold True or False for each of the {n} sites, once or for each syndrome"
    try:
        flags = np.array(erased, ndmin=2, order="C")
    except ValueError:
        raise InputError(f"{needed}, but its rows differ in length") from None
    if flags.dtype != bool or flags.shape not in ((1, n), (count, n)):
        raise InputError(f"{needed}, but has shape {flags.shape} and type {flags.dtype}")
    return flags


class SyndromeDecoder(ABC):
    """A decoder that corrects t errors and ε erasures if 2t + ε < ``designed_distance``."""

    name: str
    code: LinearCode
    designed_distance: int
    #: The most erasures that the guarantee covers.
    max_erasures: int

    @property
    def radius(self) -> int:
        """The number of errors that is always corrected."""
        return (self.designed_distance - 1) // 2

    @abstractmethod
    def decode(self, syndrome: ElementsLike, erasures: Sequence[int] = ()) -> FieldArray:
        """The error e with H·e = syndrome; or raise `DecodingFailure`."""

    @abstractmethod
    def decode_batch(
        self, syndromes: ElementsLike, erased: ArrayLike | None = None
    ) -> tuple[FieldArray, BoolArray]:
        """One error for each row of syndromes, and which rows were solved."""

    def __repr__(self) -> str:
        return f"<{self.name} decoder of radius {self.radius} for {self.code!r}>"


class WordDecoder(SyndromeDecoder):
    """What the layers know of a classical decoder: it decodes batches of plain integers."""

    #: Roughly the table operations that one word takes.
    cost: int

    @abstractmethod
    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        """The errors as words (zero where decoding failed), and which rows were solved."""

    def _syndromes(self, syndromes: ElementsLike, dimensions: int) -> Syndromes:
        found = as_elements(self.code.checks.field, syndromes, "the syndrome")
        checks = self.code.n - self.code.k
        if found.ndim != dimensions or found.shape[-1] != checks:
            raise InputError(f"the syndrome has shape {found.shape}, but there are {checks} checks")
        return np.atleast_2d(found)

    def decode(self, syndrome: ElementsLike, erasures: Sequence[int] = ()) -> FieldArray:
        erased = erasure_mask(erasures, self.code.n)
        errors, solved = self.decode_many(self._syndromes(syndrome, 1), erased)
        if not solved[0]:
            raise declared_failure(self.name, erased)
        return to_galois(self.code.checks.field, errors[0])

    def decode_batch(
        self, syndromes: ElementsLike, erased: ArrayLike | None = None
    ) -> tuple[FieldArray, BoolArray]:
        rows = self._syndromes(syndromes, 2)
        errors, solved = self.decode_many(rows, erased_flags(erased, len(rows), self.code.n))
        return to_galois(self.code.checks.field, errors), solved


class _Algebraic(WordDecoder):
    """One of the three kernels, with the tables of one code."""

    def __init__(
        self,
        name: str,
        code: LinearCode,
        distance: int,
        extension: Extension,
        kernel: Callable[..., None],
        *tables: Any,
        passes: int = 1,
    ) -> None:
        self.name, self.code, self.designed_distance = name, code, distance
        self.max_erasures = distance - 1
        self.cost = budgets.algebraic_decoding(extension.cost, code.n, distance, passes)
        self._kernel = extension.run(kernel)
        self._tables = (
            extension.arithmetic,
            code.checks.field.tables,
            plain(code.checks.matrix.T),
            *tables,
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return classical_decoder, (self.code, self.name)

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        words = len(syndromes)
        errors, solved = np.zeros((words, self.code.n), np.int64), np.zeros(words, bool)
        batch = syndromes, erased, errors, solved
        over_slices("decoding", self._kernel, words, words * self.cost // 8, *batch, *self._tables)
        return errors, solved


def _power_sums(code: LinearCode) -> PowerSums | None:
    """The checks that Berlekamp–Massey uses, if the code has such."""
    if isinstance(code, CyclicCode):
        return code.roots.sums_along(code.bch)
    if isinstance(code, AlternantCode):
        return code.sums
    return None


def _berlekamp_massey(code: LinearCode) -> WordDecoder:
    sums = _power_sums(code)
    assert sums is not None
    field = sums.extension
    return _Algebraic(
        METHODS[0],
        code,
        sums.count + 1,
        field,
        berlekamp_massey.decode_batch,
        code.checks.sum_weights(field, sums.rows()),
        field.array(sums.locators),
        field.array(sums.multipliers),
        sums.infinity,
    )


def _hartmann_tzeng(code: CyclicCode) -> WordDecoder:
    rectangle, field = code.hartmann_tzeng, code.roots.extension
    return _Algebraic(
        METHODS[1],
        code,
        rectangle.value,
        field,
        hartmann_tzeng.decode_batch,
        code.checks.sum_weights(field, code.roots.sum_rows(rectangle.indices.ravel())),
        code.roots.alpha_powers,
        plain([rectangle.step, rectangle.width, rectangle.stride, rectangle.height]),
        passes=code.n // rectangle.value,
    )


def _feng_rao(code: CyclicCode) -> WordDecoder:
    witness, field, zeros = (
        code.restricted_shift,
        code.roots.extension,
        plain(sorted(code.roots.indices)),
    )
    following = np.zeros(code.n, np.int64)
    for coset in code.roots.cosets.all:
        following[list(coset)] = np.roll(coset, -1)
    sums = code.roots.sums_along(witness.run)
    return _Algebraic(
        METHODS[2],
        code,
        witness.value,
        field,
        feng_rao.decode_batch,
        code.checks.sum_weights(field, code.roots.sum_rows(zeros)),
        zeros,
        code.roots.alpha_powers,
        following,
        plain([(s.a, s.b) for s in witness.staircases]).reshape(-1, 2, witness.value),
        plain(witness.run.indices[0, : witness.value - 1]),
        field.array(sums.locators),
        field.array(sums.multipliers),
        passes=1 + 3 * len(witness.staircases),
    )


class _ThroughParent(WordDecoder):
    """Section 5: lift the syndrome to the parent, and decode with the punctured sites erased."""

    code: PuncturedCode

    def __init__(self, code: PuncturedCode, parent: WordDecoder) -> None:
        self.name, self.code, self._parent, self.cost = parent.name, code, parent, parent.cost
        self.designed_distance = parent.designed_distance - len(code.sites)
        self.max_erasures = self.designed_distance - 1

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        code = self.code
        lost = np.ones((len(erased), code.parent.n), bool)
        lost[:, code.kept] = erased
        errors, solved = self._parent.decode_many(
            code.checks.field.matmul(syndromes, code.lift), lost
        )
        return plain(errors[:, code.kept]), solved


def decodable_distance(code: LinearCode, method: str) -> int:
    """The designed distance that a method has on a code, or 0 if it does not apply."""
    if isinstance(code, PuncturedCode):
        return max(0, decodable_distance(code.parent, method) - len(code.sites))
    if method == METHODS[0]:
        sums = _power_sums(code)
        return 0 if sums is None else sums.count + 1
    if not isinstance(code, CyclicCode) or method not in METHODS:
        return 0
    return code.hartmann_tzeng.value if method == METHODS[1] else code.restricted_shift.value


def classical_decoder(code: LinearCode, method: str = "auto") -> SyndromeDecoder:
    """An algebraic decoder for a classical code. ``auto`` takes the largest radius.

    >>> classical_decoder(CyclicCode(q=4, n=31, zeros=[1, 5]))
    <feng-rao decoder of radius 2 for <CyclicCode [31,21] over GF(4)>>
    """
    instance(code, LinearCode, "the code")
    return word_decoder(code, method)


def word_decoder(code: LinearCode, method: str) -> WordDecoder:
    """`classical_decoder`, for the layers above."""
    if method == "auto":
        method = max(METHODS, key=lambda name: (decodable_distance(code, name) - 1) // 2)
    if not decodable_distance(code, method):
        fitting = [name for name in METHODS if decodable_distance(code, name)]
        raise InputError(
            f"the decoder {method!r} does not apply to {code!r}; "
            + (f"these do: {listed(fitting)}" if fitting else "it is no cyclic or GRS code")
        )
    if isinstance(code, PuncturedCode):
        return _ThroughParent(code, word_decoder(code.parent, method))
    if isinstance(code, CyclicCode) and method != METHODS[0]:
        return _hartmann_tzeng(code) if method == METHODS[1] else _feng_rao(code)
    return _berlekamp_massey(code)
