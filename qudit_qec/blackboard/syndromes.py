"""`syndrome_table`: each light error, its syndrome, and what the decoder makes of it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qudit_qec.algebra.forms import Symbols, Syndromes
from qudit_qec.codes.stabilizer import StabilizerCode, code_title
from qudit_qec.display.markup import SHOWN_ROWS, Formula, html_table, text_table
from qudit_qec.errors import LimitError
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.pauli.patterns import errors_of_weight, pattern_count
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.pauli.phases import natural_phases
from qudit_qec.pauli.symbols import to_vectors
from qudit_qec.rounds.decoders import DecoderLike, as_decoder
from qudit_qec.rounds.round import CORRECTED, DECLARED, WRONG
from qudit_qec.rounds.tracking import syndromes_of, undone
from qudit_qec.runtime.arguments import frozen, whole
from qudit_qec.runtime.progress import Progress

#: The most rows, and the most sites of all their errors.
_MOST_ROWS = 1 << 16
_MOST_SITES = 1 << 23
HEADER = ("error", "syndrome", "decoder finds", "outcome")


@dataclass(frozen=True, eq=False, repr=False)
class SyndromeTable:
    """Errors with their syndromes, as `syndrome_table` returns them. Printing it shows all rows.

    Attributes:
        code: The code.
        decoder: The decoder's name.
        errors: The Paulis, by rising weight, with the identity first.
        syndromes: A row for each error, with an entry for each generator.
        found: The decoder's answer to each syndrome, or None where it gives up.
        outcomes: For each error: ``corrected``, ``wrong correction`` or ``declared failure``.

    Examples:
        The five-qubit code uses each of its 16 syndromes once:

        >>> import qudit_qec as qq
        >>> table = qq.syndrome_table("five-qudit:q=2")
        >>> len(table), len({tuple(row) for row in table.syndromes})
        (16, 16)
    """

    code: StabilizerCode
    decoder: str
    errors: tuple[Pauli, ...]
    syndromes: Syndromes
    found: tuple[Pauli | None, ...]
    outcomes: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.errors)

    def _title(self) -> str:
        return f"Syndromes of {code_title(self.code)}, decoder {self.decoder}"

    def _rows(self, most: int | None = None) -> list[tuple[str, ...]]:
        columns = zip(self.errors[:most], self.syndromes, self.found, self.outcomes, strict=False)
        return [
            (Formula(error), " ".join(map(str, syndrome)), Formula(found or "nothing"), outcome)
            for error, syndrome, found, outcome in columns
        ]

    def __str__(self) -> str:
        return text_table(self._title(), self._rows(), HEADER)

    def __repr__(self) -> str:
        return f"<SyndromeTable of {len(self):,} errors on {self.code.parameters}>"

    def _repr_html_(self) -> str:
        most = 4 * SHOWN_ROWS
        notes = []
        if len(self) > most:
            notes.append(f"… and {len(self) - most:,} more rows, which print shows")
        return html_table(self._title(), self._rows(most), HEADER, notes)


def syndrome_table(
    code: CodeLike, weight: int = 1, *, decoder: DecoderLike = "auto"
) -> SyndromeTable:
    """Every Pauli error up to a weight, with its syndrome and the decoder's answer.

    It is worked out by algebra, as ``code.syndrome`` does. In a degenerate code several errors
    share a syndrome, and one answer corrects them all.

    Args:
        code: A stabilizer code, or its name.
        weight: The most sites of an error.
        decoder: The name of a method, a `Decoder`, or an object of your own.

    Returns:
        A `SyndromeTable`.

    Raises:
        InputError: If the code has no stabilizer, or the weight is not from 0 to n.
        LimitError: If there are more than 65,536 errors, or they have more than 2^23 sites in all.

    Examples:
        >>> import qudit_qec as qq
        >>> print(qq.syndrome_table(qq.load_code(["ZZ"], q=2)))
        Syndromes of [[2,1,1]]_2, decoder table
          error  syndrome  decoder finds  outcome
          I I    0         I I            corrected
          Z I    0         I I            wrong correction
          X I    1         X I            corrected
          Y I    1         X I            wrong correction
          I Z    0         I I            wrong correction
          I X    1         X I            wrong correction
          I Y    1         X I            wrong correction
    """
    code = as_code(code)
    weights = range(whole(weight, "weight", 0, code.n) + 1)
    count = 0
    for each in weights:
        count += pattern_count(code.n, code.q, each)
        if count > _MOST_ROWS or count * code.n > _MOST_SITES:
            raise LimitError(
                f"the errors up to the weight {each} are past the limits of a table: "
                f"{_MOST_ROWS:,} rows, with {_MOST_SITES:,} sites in all"
            )
    errors = np.vstack([part for w in weights for part in errors_of_weight(code.q**2, w, code.n)])
    syndromes = syndromes_of(code, errors)
    with Progress():
        chosen = as_decoder(code, decoder)
        answers, solved = chosen.decode_many(syndromes.copy(), np.zeros((1, code.n), bool))
    outcomes = np.where(solved, np.where(undone(code, errors, answers), CORRECTED, WRONG), DECLARED)

    def paulis(symbols: Symbols) -> tuple[Pauli, ...]:
        vectors = to_vectors(code.tableau.field, symbols)
        return code.tableau.paulis(vectors, natural_phases(code.p, vectors))

    pairs = zip(paulis(answers), solved, strict=True)
    found = tuple(answer if is_solved else None for answer, is_solved in pairs)
    return SyndromeTable(
        code, chosen.name, paulis(errors), frozen(syndromes), found, tuple(outcomes.tolist())
    )
