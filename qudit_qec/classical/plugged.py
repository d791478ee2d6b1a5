"""A user's decoder of a classical code, behind the interface of ours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol, runtime_checkable

from qudit_qec.algebra.elements import ElementsLike, as_elements, to_galois
from qudit_qec.algebra.forms import Erased, Syndromes, Words
from qudit_qec.classical.decoders import Decoded, WordDecoder
from qudit_qec.classical.linear import LinearCode
from qudit_qec.classical.questioner import Questioner
from qudit_qec.errors import InputError
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import BoolArray
from qudit_qec.runtime.outside import FieldArray


@runtime_checkable
class ClassicalDecoder(Protocol):
    """What your own classical syndrome decoder must have, to be verified like ours.

    An object with a ``radius`` and a method `decode` will do: it need not derive from this
    class. ``decoder_for(code, classical=...)`` makes a quantum decoder of it (Sections 3.2 and
    4.2). The form of its answers is checked, and they are then used as they are, right or wrong.

    Three more members are optional:

    - ``name``, for reports. By default it is the name of the class.
    - ``designed_distance``, a D that is 2·radius + 1 or 2·radius + 2: the claim that it corrects
      t errors with ε erasures whenever 2t + ε < D. Without D, `verify` tries no erasures.
    - ``decode_batch(syndromes, erased)``, to answer many syndromes in one call.

    ``decode_batch`` gets a galois array with one syndrome in each row, and a boolean array with
    a row of n flags for each. It returns ``(errors, solved)``: a word e for each syndrome, and
    True or False for each. In an array of errors, the unsolved rows may hold anything. If it
    raises `DecodingFailure`, that batch goes to `decode` row by row.

    It is used only if it has a parameter named ``erased``, can be called as
    ``decode_batch(syndromes, erased=flags)``, and was not inherited from above your `decode`.
    Rounds on state vectors, and single syndromes, still go to `decode`, so the two must agree.
    Up to 256 syndromes, 16 from each batch, are put to both, and a difference raises `InputError`
    unless `decode` is seen to answer at random.

    Attributes:
        radius: The number of errors that it claims to correct.

    Examples:
        A decoder for Hamming's code, in which the syndrome of a flip is that site's column of H.
        It serves both halves of Steane's code, which have the same checks:

        >>> import numpy as np
        >>> import qudit_qec as qq
        >>> code = qq.load_code("steane")
        >>> columns = np.array(code.x_code.check_matrix).T
        >>> class Hamming:
        ...     radius = 1
        ...
        ...     def decode(self, syndrome, erasures):
        ...         return (columns == np.array(syndrome)).all(axis=1).astype(int)
        >>> print(qq.decoder_for(code, classical=Hamming()).decode(code.syndrome("X1 Z4")))
        I X I I Z I I

        The same for many syndromes at once:

        >>> class BatchHamming(Hamming):
        ...     def decode_batch(self, syndromes, erased):
        ...         matches = (columns == np.array(syndromes)[:, None]).all(axis=2)
        ...         return matches.astype(int), np.ones(len(syndromes), bool)
        >>> decoder = qq.decoder_for(code, classical=BatchHamming())
        >>> qq.verify(code, decoder=decoder, engine="pauli", rng=0).passed
        True
    """

    radius: int

    def decode(self, syndrome: FieldArray, erasures: Sequence[int]) -> ElementsLike | None:
        """Find the error that has a syndrome.

        Args:
            syndrome: The galois array H·e, where H is the classical code's ``check_matrix``.
            erasures: The erased sites, in increasing order. Both are passed by position.

        Returns:
            The n elements of a word e, as integers or a galois array; or None, to give up.

        Raises:
            DecodingFailure: As the other way to give up.
        """


class _ClassicalQuestioner(Questioner):
    """Shows galois arrays, and takes words."""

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
