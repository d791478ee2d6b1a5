"""`code_words`: the logical basis, written out whole and exactly."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.display.exact_kets import KetSum, as_latex, ket_sum, occurring
from qudit_qec.display.markup import broken
from qudit_qec.errors import LimitError
from qudit_qec.formats.load import CodeLike
from qudit_qec.states.amplitudes import amplitudes_on
from qudit_qec.states.state import State, state_of_amplitudes
from qudit_qec.subspaces.code import SubspaceCode
from qudit_qec.subspaces.either import site_space
from qudit_qec.subspaces.loading import either_code
from qudit_qec.subspaces.words import as_subspace

#: The most terms of all words together.
MAX_TERMS = 1 << 16
#: The characters of a line of text, and of the text that makes a line of a formula.
_LINE = 96
_FORMULA_LINE = 56
#: The digits of an amplitude that has no exact form. Words with fewer would not be orthogonal.
_DIGITS = 12
#: A notebook typesets at most this many terms, and else shows the text.
_TYPESET_TERMS = 300


@dataclass(frozen=True, eq=False, repr=False)
class CodeWords:
    """The words of a code, as `code_words` returns them. Entry j is the `State` of |j_L⟩.

    Printing it writes them all out, in a form that `load_code` reads.

    Attributes:
        code: The code.

    Examples:
        >>> import qudit_qec as qq
        >>> words = qq.code_words("three-qutrit")
        >>> len(words), str(words[1])
        (3, '0.577|012⟩ + 0.577|120⟩ + 0.577|201⟩')
    """

    code: StabilizerCode | SubspaceCode
    _states: tuple[State, ...]

    def __len__(self) -> int:
        return len(self._states)

    def __getitem__(self, index: int) -> State:
        return self._states[index]

    def __iter__(self) -> Iterator[State]:
        return iter(self._states)

    def __str__(self) -> str:
        sums = sums_of(self)
        lines = []
        if any(word.has_root for word in sums):
            lines.append(f"# λ = exp(2πi/{site_space(self.code).order})")
        for number, word in enumerate(sums):
            name = f"|{number}_L⟩ = "
            first, *others = broken(word.pieces(), _LINE - len(name))
            lines += [name + first, *(" " * len(name) + line for line in others)]
        return "\n".join(lines)

    def __repr__(self) -> str:
        return str(self)

    def _repr_latex_(self) -> str | None:
        terms = sum(len(occurring(word.vector)) for word in self)
        return words_latex(self) if terms <= _TYPESET_TERMS else None


def sums_of(words: CodeWords) -> list[KetSum]:
    """Each word in its exact form."""
    space = site_space(words.code)
    return [ket_sum(word.vector, space.dims, word.n, space.order, _DIGITS) for word in words]


def aligned(named: list[tuple[str, KetSum]], order: int | None) -> str:
    """Sums of kets as an ``align*``, each after its name, and then what λ is."""
    lines = []
    for name, word in named:
        first, *others = broken(word.pieces(), _FORMULA_LINE)
        lines.append(f"{name} &= {as_latex(first)}")
        lines += [rf"&\quad {as_latex(line)}" for line in others]
    if any(word.has_root for _, word in named):
        lines.append(rf"\lambda &= e^{{2\pi i/{order}}}")
    return "\\begin{align*}\n" + " \\\\\n".join(lines) + "\n\\end{align*}"


def words_latex(words: CodeWords) -> str:
    """All words as an ``align*``."""
    named = [(rf"|{number}_L\rangle", word) for number, word in enumerate(sums_of(words))]
    return aligned(named, site_space(words.code).order)


def require_few_terms(terms: int) -> None:
    """Refuse more than can be written out."""
    if terms > MAX_TERMS:
        count = f"{terms:,}" if terms < 10**15 else "so many"
        raise LimitError(f"{count} terms are past the limit of {MAX_TERMS:,} to write out")


def code_words(code: CodeLike) -> CodeWords:
    """The logical basis states, whole and with exact amplitudes.

    Each has a common factor in front, and then roots of whole numbers and powers of λ and i. The
    words of a stabilizer code always have that form. Others get decimals if they have none.

    Args:
        code: A code of either kind, or its name.

    Returns:
        The `CodeWords`, to print, to pass to `to_latex`, or to take each as a `State`.

    Raises:
        LimitError: If they have more than 65,536 terms, or 2^26 amplitudes, in all.

    Examples:
        >>> import qudit_qec as qq
        >>> print(qq.code_words(qq.load_code("repetition:q=3,n=2").with_logicals(z="XX")))
        # λ = exp(2πi/3)
        |0_L⟩ = 1/√3 (|00⟩ + |11⟩ + |22⟩)
        |1_L⟩ = 1/√3 (|00⟩ + λ|11⟩ + λ^2|22⟩)
        |2_L⟩ = 1/√3 (|00⟩ + λ^2|11⟩ + λ|22⟩)
    """
    code = either_code(code)
    if isinstance(code, StabilizerCode):  # no word has fewer terms than those of the standard basis
        require_few_terms(code.dimension * code.p ** len(code.tableau.form.x_pivots))
    words = as_subspace(code)
    require_few_terms(sum(len(occurring(word)) for word in words.basis.T))
    states = [amplitudes_on(words.space, np.array(word)) for word in words.basis.T]
    return CodeWords(code, tuple(map(state_of_amplitudes, states)))
