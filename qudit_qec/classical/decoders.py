"""Syndrome decoders for classical codes."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from qudit_qec.algebra.elements import ElementsLike, as_elements, to_galois
from qudit_qec.algebra.field import plain
from qudit_qec.algebra.forms import Erased, Syndromes
from qudit_qec.classical import setups
from qudit_qec.classical.cyclic import CyclicCode
from qudit_qec.classical.linear import LinearCode
from qudit_qec.classical.punctured import PuncturedCode
from qudit_qec.display.markup import counted, listed
from qudit_qec.errors import DecodingFailure, InputError
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import BoolArray, IntArray, Sites, instance, site_tuple
from qudit_qec.runtime.outside import FieldArray
from qudit_qec.runtime.threads import over_slices

BERLEKAMP_MASSEY = "berlekamp-massey"
HARTMANN_TZENG = "hartmann-tzeng"
FENG_RAO = "feng-rao"
#: The algebraic decoders, the simplest first.
METHODS = (BERLEKAMP_MASSEY, HARTMANN_TZENG, FENG_RAO)

#: The table operations of a decoder's cost that count as one step, when a batch is shared out
#: among threads and slices. It changes no result.
_OPERATIONS_PER_STEP = 8

#: A batch of errors, and for each whether the decoder found it. Where not, the error is zero.
#: The errors are `Words` for a classical code, and `Symbols` for a quantum one.
Decoded: TypeAlias = tuple[IntArray, BoolArray]


def radius_of(distance: int) -> int:
    """The largest t with 2t < ``distance``. It is −1 for 0, where a method does not apply."""
    return (distance - 1) // 2


def erasure_mask(erasures: Sites | None, n: int) -> Erased:
    """The erased sites as a single row of flags."""
    mask = np.zeros((1, n), bool)
    if erasures is not None:
        for site in site_tuple(erasures, n):
            mask[0, site] = True
    return mask


def declared_failure(name: str, erased: Erased) -> DecodingFailure:
    """The exception for a syndrome that a decoder gave up on."""
    message = f"{name} found no error within its reach for this syndrome"
    if erased.any():
        message += f" with {counted(int(erased.sum()), 'erased site')}"
    return DecodingFailure(message)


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


def replaced_methods(decoder: object) -> dict[str, object]:
    """The methods that a user has set on one of our decoders, which a copy must keep."""
    own = vars(decoder)
    return {name: own[name] for name in ("decode", "decode_batch") if name in own}


class SyndromeDecoder(ABC):
    """A decoder of a classical code, as `classical_decoder` gives it: from H·e to e.

    It corrects t errors together with ε erasures whenever 2t + ε < ``designed_distance``. It is
    given no received word, for quantum error correction has none (Section 5).

    Attributes:
        name: The method, such as ``"berlekamp-massey"``.
        code: The code, whose ``check_matrix`` is H.
        designed_distance: The bound in the guarantee. The true distance may be larger.
        max_erasures: The most erasures that the guarantee covers.

    Examples:
        >>> import qudit_qec as qq
        >>> code = qq.grs_code(range(7), d=5, q=7)
        >>> decoder = qq.classical_decoder(code)
        >>> decoder.radius, decoder.max_erasures
        (2, 4)
        >>> decoder.decode(code.syndrome([0, 3, 0, 0, 0, 6, 0])).tolist()
        [0, 3, 0, 0, 0, 6, 0]
    """

    name: str
    code: LinearCode
    designed_distance: int
    max_erasures: int

    @property
    def radius(self) -> int:
        """The number of errors at unknown sites that is always corrected."""
        return radius_of(self.designed_distance)

    @abstractmethod
    def decode(self, syndrome: ElementsLike, erasures: Sequence[int] = ()) -> FieldArray:
        """The error e with H·e = syndrome that lies within the guarantee.

        Past the guarantee, an answer still has the syndrome, but may not be the error made.

        Args:
            syndrome: The n − k elements of H·e, as ``code.syndrome`` gives them.
            erasures: The sites that are known to be unreliable. They need not be wrong.

        Returns:
            The word e, as a galois array of n elements.

        Raises:
            DecodingFailure: If no error within the guarantee has this syndrome.
            InputError: If the syndrome or a site does not fit the code.

        Examples:
            Distance 3 corrects one error, or two whose sites are known:

            >>> import qudit_qec as qq
            >>> code = qq.grs_code(range(5), d=3, q=5)
            >>> syndrome = code.syndrome([1, 0, 0, 2, 0])
            >>> qq.classical_decoder(code).decode(syndrome, erasures=[0, 3]).tolist()
            [1, 0, 0, 2, 0]
        """

    @abstractmethod
    def decode_batch(
        self, syndromes: ElementsLike, erased: ArrayLike | None = None
    ) -> tuple[FieldArray, BoolArray]:
        """`decode` for many syndromes in one call. A failure is flagged, and not raised.

        Args:
            syndromes: A matrix with one syndrome of n − k elements in each row.
            erased: True or False for each of the n sites, and not a list of sites: one row for
                each syndrome, or a single row for all. None means that no site is erased.

        Returns:
            The pair ``(errors, solved)``. ``errors`` is a galois array with a word e in each
            row. ``solved`` is False for each row on which `decode` would raise
            `DecodingFailure`, and that row of ``errors`` is zero.

        Raises:
            InputError: If the syndromes or the flags have the wrong shape or entries.

        Examples:
            The checks are Σ e_x and Σ e_x·x. No single error makes only the first zero:

            >>> import qudit_qec as qq
            >>> decoder = qq.classical_decoder(qq.grs_code(range(5), d=3, q=5))
            >>> errors, solved = decoder.decode_batch([[1, 3], [0, 1]])
            >>> errors.tolist(), solved.tolist()
            ([[0, 0, 0, 1, 0], [0, 0, 0, 0, 0]], [True, False])
        """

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
        """A user's vector or matrix as a checked batch."""
        found = as_elements(self.code.checks.field, syndromes, "the syndrome")
        checks = self.code.n - self.code.k
        if found.ndim != dimensions or found.shape[-1] != checks:
            raise InputError(f"the syndrome has shape {found.shape}, but there are {checks} checks")
        return np.atleast_2d(found)

    def decode(self, syndrome: ElementsLike, erasures: Sequence[int] = ()) -> FieldArray:
        erased = erasure_mask(erasures, self.code.n)
        errors, solved = self.decode_many(self._syndromes(syndrome, dimensions=1), erased)
        if not solved[0]:
            raise declared_failure(self.name, erased)
        return to_galois(self.code.checks.field, errors[0])

    def decode_batch(
        self, syndromes: ElementsLike, erased: ArrayLike | None = None
    ) -> tuple[FieldArray, BoolArray]:
        rows = self._syndromes(syndromes, dimensions=2)
        errors, solved = self.decode_many(rows, erased_flags(erased, len(rows), self.code.n))
        return to_galois(self.code.checks.field, errors), solved


class _Algebraic(WordDecoder):
    """One of the three kernels, with the tables of one code."""

    def __init__(self, name: str, code: LinearCode, setup: setups.Setup) -> None:
        extension = setup.extension
        self.name = name
        self.code = code
        self.designed_distance = setup.designed_distance
        self.max_erasures = setup.designed_distance - 1
        self.cost = budgets.algebraic_decoding(
            extension.cost, code.n, setup.designed_distance, setup.passes
        )
        self._kernel = extension.run(setup.kernel)
        base = code.checks.field.tables
        columns = plain(code.checks.matrix.T)
        weights = code.checks.sum_weights(extension, setup.sum_rows)
        self._tables = (extension.arithmetic, base, columns, weights, *setup.arguments)

    def __reduce__(self) -> tuple[object, ...]:
        return classical_decoder, (self.code, self.name), replaced_methods(self)

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        count = len(syndromes)
        errors = np.zeros((count, self.code.n), np.int64)
        solved = np.zeros(count, bool)
        work = count * self.cost // _OPERATIONS_PER_STEP
        over_slices(
            "decoding", self._kernel, count, work, syndromes, erased, errors, solved, *self._tables
        )
        return errors, solved


class _ThroughParent(WordDecoder):
    """Section 5: lift the syndrome to the parent, and decode with the punctured sites erased."""

    code: PuncturedCode

    def __init__(self, code: PuncturedCode, parent: WordDecoder) -> None:
        self.name = parent.name
        self.code = code
        self.designed_distance = parent.designed_distance - len(code.sites)
        self.max_erasures = self.designed_distance - 1
        self.cost = parent.cost
        self._parent = parent

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        code = self.code
        lifted = code.checks.field.matmul(syndromes, code.lift)
        erased_in_parent = np.ones((len(erased), code.parent.n), bool)
        erased_in_parent[:, code.kept] = erased
        errors, solved = self._parent.decode_many(lifted, erased_in_parent)
        return plain(errors[:, code.kept]), solved


def decodable_distance(code: LinearCode, method: str) -> int:
    """The designed distance that a method has on a code, or 0 if it does not apply."""
    if isinstance(code, PuncturedCode):
        return max(0, decodable_distance(code.parent, method) - len(code.sites))
    if method == BERLEKAMP_MASSEY:
        sums = setups.power_sums_of(code)
        return 0 if sums is None else sums.count + 1
    if method == HARTMANN_TZENG and isinstance(code, CyclicCode):
        return code.hartmann_tzeng.value
    if method == FENG_RAO and isinstance(code, CyclicCode):
        return code.restricted_shift.value
    return 0


def classical_decoder(code: LinearCode, method: str = "auto") -> SyndromeDecoder:
    """An algebraic decoder of errors and erasures for a classical code (Section 5).

    It searches over no error patterns, and checks each answer against the whole syndrome.

    Args:
        code: A `CyclicCode`, a code from `grs_code`, or the classical code behind a quantum code
            that was built from such, punctured or not.
        method: ``"berlekamp-massey"`` reaches the BCH bound, or a GRS code's distance. On a cyclic
            code, ``"hartmann-tzeng"`` reaches that bound, and ``"feng-rao"`` the restricted shift
            bound. ``"auto"`` takes the largest radius, and on a tie the first of these.

    Returns:
        The decoder.

    Raises:
        InputError: If the code is no `LinearCode`, or the method does not apply to it. None
            applies to a code that was given by its check matrix alone.

    Examples:
        >>> import qudit_qec as qq
        >>> code = qq.CyclicCode(q=4, n=31, zeros=[1, 5])
        >>> qq.classical_decoder(code)
        <feng-rao decoder of radius 2 for <CyclicCode [31,21] over GF(4)>>
        >>> qq.classical_decoder(code, "berlekamp-massey").radius
        1
    """
    instance(code, LinearCode, "the code")
    return word_decoder(code, method)


def word_decoder(code: LinearCode, method: str) -> WordDecoder:
    """`classical_decoder`, for the layers above."""
    if method == "auto":
        method = max(METHODS, key=lambda name: radius_of(decodable_distance(code, name)))
    if decodable_distance(code, method) == 0:
        fitting = [name for name in METHODS if decodable_distance(code, name) > 0]
        advice = f"these do: {listed(fitting)}" if fitting else "it is no cyclic or GRS code"
        raise InputError(f"the decoder {method!r} does not apply to {code!r}; {advice}")
    if isinstance(code, PuncturedCode):
        return _ThroughParent(code, word_decoder(code.parent, method))
    if method == BERLEKAMP_MASSEY:
        return _Algebraic(BERLEKAMP_MASSEY, code, setups.berlekamp_massey_setup(code))
    assert isinstance(code, CyclicCode)  # the other methods apply to no other code
    if method == HARTMANN_TZENG:
        return _Algebraic(HARTMANN_TZENG, code, setups.hartmann_tzeng_setup(code))
    assert method == FENG_RAO, f"the method {method} has no setup"
    return _Algebraic(FENG_RAO, code, setups.feng_rao_setup(code))
