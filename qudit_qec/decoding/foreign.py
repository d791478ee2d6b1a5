"""A user's decoder of quantum syndromes, behind the interface of ours."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from qudit_qec.algebra.elements import ElementsLike
from qudit_qec.algebra.forms import Erased, Symbols, Syndromes
from qudit_qec.classical.decoders import Decoded
from qudit_qec.classical.questioner import Questioner
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.decoding.decoder import BatchDecoder, Decoder
from qudit_qec.errors import InputError
from qudit_qec.pauli.pauli import Pauli, require_pauli_size, symbols_of
from qudit_qec.pauli.symbols import rows_to_vectors, to_symbols, to_vectors
from qudit_qec.runtime import budgets
from qudit_qec.runtime.arguments import BoolArray, whole


class PauliDecoder(Protocol):
    """What a user's decoder must have. `decoder_for` documents the optional members."""

    @property
    def radius(self) -> int:
        """The number of errors that it claims to correct."""

    def decode(self, syndrome: Syndromes, erasures: Sequence[int]) -> Pauli | None:
        """The error. To give up, raise `DecodingFailure` or return None."""


class _PauliQuestioner(Questioner):
    """Shows plain integers, and takes Paulis or, in a batch, rows (a|b)."""

    def __init__(self, decoder: PauliDecoder, code: StabilizerCode) -> None:
        super().__init__(decoder, code.tableau.field, code.n)
        self._tableau = code.tableau

    def _shown(self, syndromes: Syndromes) -> Syndromes:
        return syndromes.copy()

    def _error(self, answer: object) -> Symbols:
        if not isinstance(answer, Pauli):
            raise InputError(
                f"{self.name} returned a {type(answer).__name__}, not a Pauli. A classical "
                "decoder plugs in through decoder_for(code, classical=...)"
            )
        require_pauli_size(answer, self._n, self._field.q, "the code")
        return symbols_of(answer)

    def _errors(self, answers: ElementsLike, solved: BoolArray) -> Symbols:
        rows = self._solved_rows(answers, solved, 2 * self._n)
        return to_symbols(self._field, rows_to_vectors(self._field, rows))

    def _same(self, first: Symbols, second: Symbols) -> bool:
        """Whether they differ by a stabilizer."""
        if super()._same(first, second):
            return True
        difference = to_vectors(self._field, first) - to_vectors(self._field, second)
        return bool(self._tableau.form.contains(difference[None] % self._field.p)[0])


class ForeignDecoder(BatchDecoder):
    """A `PauliDecoder` of the user's. Its answers are passed on as they are."""

    cost = budgets.USER_DECODER
    deterministic = False

    def __init__(self, code: StabilizerCode, decoder: PauliDecoder) -> None:
        if not (callable(getattr(decoder, "decode", None)) and hasattr(decoder, "radius")):
            raise InputError(
                f"a {type(decoder).__name__} is no decoder: pass the name of a method, or an "
                "object with a radius and a method decode(syndrome, erasures)"
            )
        self.code = code
        self._questioner = _PauliQuestioner(decoder, code)
        self.name = self._questioner.name
        self.designed_distance = self._questioner.designed_distance
        self.max_erasures = self._questioner.max_erasures
        if isinstance(decoder, Decoder):  # its guarantee has a limit of its own on erasures
            stated = getattr(decoder, "max_erasures", self.max_erasures)
            self.max_erasures = min(self.max_erasures, whole(stated, "max_erasures"))

    def decode_many(self, syndromes: Syndromes, erased: Erased) -> Decoded:
        return self._questioner.ask(syndromes, erased)
