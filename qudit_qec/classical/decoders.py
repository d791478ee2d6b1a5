"""Syndrome decoders for classical codes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from qudit_qec.algebra.elements import FieldArray, as_elements, to_galois
from qudit_qec.algebra.extension import Extension
from qudit_qec.algebra.field import plain
from qudit_qec.classical import berlekamp_massey, feng_rao, hartmann_tzeng
from qudit_qec.classical.cyclic import CyclicCode
from qudit_qec.classical.linear import LinearCode
from qudit_qec.classical.punctured import PuncturedCode
from qudit_qec.display.markup import counted, listed
from qudit_qec.errors import DecodingFailure, InputError
from qudit_qec.runtime.arguments import BoolArray, IntArray, instance, site_tuple
from qudit_qec.runtime.threads import over_slices

#: The algebraic decoders, the simplest first.
METHODS = ("berlekamp-massey", "hartmann-tzeng", "feng-rao")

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


class SyndromeDecoder(ABC):
    """A decoder that corrects t errors and ε erasures if 2t + ε < ``designed_distance``."""

    name: str
    code: LinearCode
    designed_distance: int
    #: The most erasures that the guarantee covers.
    max_erasures: int
    #: Roughly the table operations that one word takes.
    _cost: int

    @property
    def radius(self) -> int:
        """The number of errors that is always corrected."""
        return (self.designed_distance - 1) // 2

    @abstractmethod
    def _decode_many(self, syndromes: IntArray, erased: BoolArray) -> Decoded:
        """The errors (zero where decoding failed), and which rows were solved."""

    def _syndromes(self, syndromes: Any, dimensions: int) -> IntArray:
        found = as_elements(self.code._field, syndromes, "the syndrome")
        checks = self.code.n - self.code.k
        if found.ndim != dimensions or found.shape[-1] != checks:
            raise InputError(f"the syndrome has shape {found.shape}, but there are {checks} checks")
        return np.atleast_2d(found)

    def decode(self, syndrome: Any, erasures: Sequence[int] = ()) -> FieldArray:
        """The error e with H·e = syndrome; or raise `DecodingFailure`."""
        erased = erasure_mask(erasures, self.code.n)
        errors, solved = self._decode_many(self._syndromes(syndrome, 1), erased)
        if not solved[0]:
            raise declared_failure(self.name, erased)
        return to_galois(self.code._field, errors[0])

    def decode_batch(self, syndromes: Any) -> tuple[FieldArray, BoolArray]:
        """One error for each row of syndromes, and which rows were solved."""
        erased = erasure_mask((), self.code.n)
        errors, solved = self._decode_many(self._syndromes(syndromes, 2), erased)
        return to_galois(self.code._field, errors), solved

    def __repr__(self) -> str:
        return f"<{self.name} decoder of radius {self.radius} for {self.code!r}>"


class _Algebraic(SyndromeDecoder):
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
        self._cost = extension.cost * distance * (code.n + passes * distance**2)
        self._kernel = extension.run(kernel)
        self._tables = (extension.arithmetic, code._field.tables, plain(code._checks.T), *tables)

    def __reduce__(self) -> tuple[Any, ...]:
        return classical_decoder, (self.code, self.name)

    def _decode_many(self, syndromes: IntArray, erased: BoolArray) -> Decoded:
        words = len(syndromes)
        errors, solved = np.zeros((words, self.code.n), np.int64), np.zeros(words, bool)
        batch = syndromes, erased, errors, solved
        over_slices("decoding", self._kernel, words, words * self._cost // 8, *batch, *self._tables)
        return errors, solved


def _berlekamp_massey(code: LinearCode) -> SyndromeDecoder:
    sums = code._power_sums
    assert sums is not None
    field = sums.extension
    return _Algebraic(
        METHODS[0],
        code,
        sums.count + 1,
        field,
        berlekamp_massey.decode_batch,
        code._sum_weights(field, sums.rows()),
        field.array(sums.locators),
        field.array(sums.multipliers),
        sums.infinity,
    )


def _hartmann_tzeng(code: CyclicCode) -> SyndromeDecoder:
    rectangle, field = code.hartmann_tzeng, code._extension
    return _Algebraic(
        METHODS[1],
        code,
        rectangle.value,
        field,
        hartmann_tzeng.decode_batch,
        code._sum_weights(field, code._sum_rows(rectangle.indices.ravel())),
        code._alpha_powers,
        plain([rectangle.step, rectangle.width, rectangle.stride, rectangle.height]),
        passes=code.n // rectangle.value,
    )


def _feng_rao(code: CyclicCode) -> SyndromeDecoder:
    witness, field, zeros = code.restricted_shift, code._extension, plain(sorted(code._indices))
    following = np.zeros(code.n, np.int64)
    for coset in code._cosets.all:
        following[list(coset)] = np.roll(coset, -1)
    sums = code._sums_along(witness.run)
    return _Algebraic(
        METHODS[2],
        code,
        witness.value,
        field,
        feng_rao.decode_batch,
        code._sum_weights(field, code._sum_rows(zeros)),
        zeros,
        code._alpha_powers,
        following,
        plain([(s.a, s.b) for s in witness.staircases]).reshape(-1, 2, witness.value),
        plain(witness.run.indices[0, : witness.value - 1]),
        field.array(sums.locators),
        field.array(sums.multipliers),
        passes=1 + 3 * len(witness.staircases),
    )


class _ThroughParent(SyndromeDecoder):
    """Section 5: lift the syndrome to the parent, and decode with the punctured sites erased."""

    code: PuncturedCode

    def __init__(self, code: PuncturedCode, parent: SyndromeDecoder) -> None:
        self.name, self.code, self._parent, self._cost = parent.name, code, parent, parent._cost
        self.designed_distance = parent.designed_distance - len(code.sites)
        self.max_erasures = self.designed_distance - 1

    def _decode_many(self, syndromes: IntArray, erased: BoolArray) -> Decoded:
        code = self.code
        lost = np.ones((len(erased), code.parent.n), bool)
        lost[:, code._kept] = erased
        errors, solved = self._parent._decode_many(code._field.matmul(syndromes, code._lift), lost)
        return plain(errors[:, code._kept]), solved


def decodable_distance(code: LinearCode, method: str) -> int:
    """The designed distance that a method has on a code, or 0 if it does not apply."""
    if isinstance(code, PuncturedCode):
        return max(0, decodable_distance(code.parent, method) - len(code.sites))
    if method == METHODS[0]:
        return 0 if code._power_sums is None else code._power_sums.count + 1
    if not isinstance(code, CyclicCode) or method not in METHODS:
        return 0
    return code.hartmann_tzeng.value if method == METHODS[1] else code.restricted_shift.value


def classical_decoder(code: LinearCode, method: str = "auto") -> SyndromeDecoder:
    """An algebraic decoder for a classical code. ``auto`` takes the largest radius.

    >>> classical_decoder(CyclicCode(q=4, n=31, zeros=[1, 5]))
    <feng-rao decoder of radius 2 for <CyclicCode [31,21] over GF(4)>>
    """
    instance(code, LinearCode, "the code")
    if method == "auto":
        method = max(METHODS, key=lambda name: (decodable_distance(code, name) - 1) // 2)
    if not decodable_distance(code, method):
        fitting = [name for name in METHODS if decodable_distance(code, name)]
        raise InputError(
            f"the decoder {method!r} does not apply to {code!r}; "
            + (f"these do: {listed(fitting)}" if fitting else "it is no cyclic or GRS code")
        )
    if isinstance(code, PuncturedCode):
        return _ThroughParent(code, classical_decoder(code.parent, method))
    if isinstance(code, CyclicCode) and method != METHODS[0]:
        return _hartmann_tzeng(code) if method == METHODS[1] else _feng_rao(code)
    return _berlekamp_massey(code)
