"""`to_latex`: codes, words, tables, circuits and matrices, to paste into a document."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Sequence

from qudit_qec.algebra.field import qudit_field
from qudit_qec.blackboard.syndromes import HEADER, SyndromeTable
from qudit_qec.blackboard.words import (
    CodeWords,
    aligned,
    code_words,
    require_few_terms,
    words_latex,
)
from qudit_qec.circuits.circuit import Circuit
from qudit_qec.codes.logicals import logical_name
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.display.exact_kets import ket_sum, occurring
from qudit_qec.display.markup import Tabulated, printable, whole_table
from qudit_qec.errors import InputError, LimitError
from qudit_qec.gates.action import LogicalAction, entry_in_words
from qudit_qec.pauli.gates import Gate
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.pauli.sites import SiteSpace
from qudit_qec.pauli.writing import site_words
from qudit_qec.states.operators import as_complex
from qudit_qec.states.state import State
from qudit_qec.subspaces.code import SubspaceCode
from qudit_qec.subspaces.errors import is_one_matrix
from qudit_qec.subspaces.loading import either_code

#: The most cells of an array or a circuit. TeX runs out of memory long before.
_MOST_CELLS = 1 << 16
#: What stands for each character that LaTeX would obey, or that pdflatex lacks.
_IN_TEXT = {
    **{sign: f"\\{sign}" for sign in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--",
    "…": r"\dots{}",
    **{
        sign: f"${formula}$"
        for sign, formula in (
            *((sign, sign) for sign in "<>|"),
            ("−", "-"),
            ("≤", r"\le"),
            ("≥", r"\ge"),
            ("±", r"\pm"),
            ("×", r"\times"),
            ("·", r"\cdot"),
            ("⊗", r"\otimes"),
            ("→", r"\to"),
            ("†", r"{}^\dagger"),
            ("√", r"\surd"),
            ("⟨", r"\langle"),
            ("⟩", r"\rangle"),
            ("λ", r"\lambda"),
            ("ε", r"\varepsilon"),
            ("π", r"\pi"),
        )
    },
}


def to_latex(thing: object) -> str:
    r"""LaTeX for a code, its words, a table, a circuit, a state, a Pauli or a matrix.

    Formulas need the package ``amsmath``, and circuits ``quantikz``. Names and other text are
    escaped.

    Args:
        thing: A stabilizer code or its name gives its generators and logical operators as an array,
            and a `SubspaceCode` its words. `CodeWords` and a `State` are written whole. A
            `LogicalAction` gives its matrix. A result that prints as a table gives a ``tabular``.

    Returns:
        The text, with its own delimiters.

    Raises:
        InputError: If it is none of these.
        LimitError: If it has more than 65,536 cells or terms.

    Examples:
        >>> import qudit_qec as qq
        >>> print(qq.to_latex(qq.Pauli.from_string("X Z^2 I", q=3)))
        $X \otimes Z^{2} \otimes I$
        >>> print(qq.to_latex("repetition:q=2,n=2"))
        \[
        \begin{array}{c|cc}
        g_{0} & Z & Z \\
        \hline
        \bar{X} & X & X \\
        \bar{Z} & Z & I \\
        \end{array}
        \]
    """
    if isinstance(thing, str | os.PathLike):
        thing = either_code(thing)
    if isinstance(thing, StabilizerCode):
        return _generators(thing)
    if isinstance(thing, SubspaceCode):
        return words_latex(code_words(thing))
    if isinstance(thing, CodeWords):
        return words_latex(thing)
    if isinstance(thing, State):
        return _state(thing)
    if isinstance(thing, Pauli):
        return "$" + _pauli(thing, r" \otimes ") + "$"
    if isinstance(thing, Circuit):
        return _circuit(thing)
    if isinstance(thing, SyndromeTable):
        return _syndromes(thing)
    if isinstance(thing, LogicalAction):
        return _matrix(thing.matrix)
    if isinstance(thing, Tabulated):
        return _result(thing)
    if is_one_matrix(thing):
        return _matrix(thing)
    raise InputError(
        f"there is no LaTeX for a {type(thing).__name__}: pass a code, its words, a table, a "
        "circuit, a state, a Pauli or a matrix"
    )


def _escaped(text: object) -> str:
    return "".join(_IN_TEXT.get(sign, sign) for sign in printable(text))


def _require_few_cells(count: int) -> None:
    if count > _MOST_CELLS:
        raise LimitError(f"{count:,} cells are past the limit of {_MOST_CELLS:,} for LaTeX")


def _environment(name: str, argument: str, lines: Sequence[str]) -> str:
    return "\n".join([rf"\begin{{{name}}}{argument}", *lines, rf"\end{{{name}}}"])


def _row(cells: Sequence[str]) -> str:
    return " & ".join(cells) + r" \\"


def _displayed(formula: str) -> str:
    return f"\\[\n{formula}\n\\]"


def _pauli_cells(pauli: Pauli) -> list[str]:
    """The operator of each site, with the phase in front of the first."""
    sign, words = site_words(qudit_field(pauli.q), pauli.vector, pauli.phase)
    words[0] = sign.replace("λ", r"\lambda") + (" " if "λ" in sign else "") + words[0]
    return [re.sub(r"\^(\d+)", r"^{\1}", word) for word in words]


def _pauli(pauli: Pauli, joint: str) -> str:
    return joint.join(_pauli_cells(pauli))


def _generators(code: StabilizerCode) -> str:
    registers = len(code.tableau.form.free)
    _require_few_cells(code.n * (len(code.generators) + 2 * registers))
    lines = [_row([f"g_{{{i}}}", *_pauli_cells(g)]) for i, g in enumerate(code.generators)]
    if registers:
        lines.append(r"\hline")
    for letter, paulis in (("X", code.logical_x), ("Z", code.logical_z)):
        for register, pauli in enumerate(paulis):
            number, element = logical_name(code.tableau, letter, register)
            index = f"_{{{number}}}" if number else ""
            lines.append(_row([rf"\bar{{{letter}}}{index}{element}", *_pauli_cells(pauli)]))
    return _displayed(_environment("array", f"{{c|{'c' * code.n}}}", lines))


def _state(state: State) -> str:
    require_few_terms(len(occurring(state.vector)))
    raw = state.raw
    order = SiteSpace(raw.sites).order
    return aligned([(r"|\psi\rangle", ket_sum(state.vector, raw.dims, raw.n, order))], order)


def _matrix(values: object) -> str:
    _require_few_cells(math.prod(getattr(values, "shape", ())))  # before a sparse one is filled in
    matrix = as_complex(values, "the matrix")
    _require_few_cells(matrix.size)
    lines = [_row([entry_in_words(entry) for entry in row]) for row in matrix.tolist()]
    array = _environment("array", f"{{{'c' * matrix.shape[1]}}}", lines)
    return _displayed(f"\\left({array}\\right)")


def _tabular(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """The cells are LaTeX already."""
    _require_few_cells(sum(map(len, rows)))
    lines = [_row(header), r"\hline"] if header else []
    columns = "l" * len(header or rows[0])
    return _environment("tabular", f"{{{columns}}}", lines + [_row(row) for row in rows])


def _syndromes(table: SyndromeTable) -> str:
    def cell(pauli: Pauli | None) -> str:
        return "nothing" if pauli is None else "$" + _pauli(pauli, r"{\otimes}") + "$"

    columns = zip(table.errors, table.syndromes, table.found, table.outcomes, strict=True)
    rows = [
        (cell(error), " ".join(map(str, syndrome)), cell(found), outcome)
        for error, syndrome, found, outcome in columns
    ]
    return _tabular(HEADER, rows)


def _result(result: Tabulated) -> str:
    """The title, the table, and whatever lines follow it."""
    title, rows, header, closing = whole_table(result)
    table = (
        _tabular([*map(_escaped, header)], [[_escaped(cell) for cell in row] for row in rows])
        if rows
        else ""
    )
    return "\n\n".join([_escaped(title), table, *map(_escaped, closing)])


def _gate_cells(gate: Gate, p: int) -> list[str]:
    """What quantikz draws on each of a gate's registers."""
    if gate.name == "MEASURE":
        return [r"\meter{}"]
    label = re.sub(r"\^(-?\d+)", r"^{\1}", gate.labels[-1]).replace("†", r"^\dagger")
    target = (
        r"\targ{}" if gate.name == "SUM" and p == 2 and gate.power % 2 else rf"\gate{{{label}}}"
    )
    if len(gate.registers) == 1:
        return [target]
    return [rf"\ctrl{{{gate.registers[1] - gate.registers[0]}}}", target]


def _circuit(circuit: Circuit) -> str:
    columns = circuit.columns()
    _require_few_cells(len(columns) * circuit.registers)
    wires = [[rf"\lstick{{{name}}}"] for name in circuit.register_names]
    for column in columns:
        cells = [r"\qw"] * circuit.registers
        for gate in column:
            for register, cell in zip(gate.registers, _gate_cells(gate, circuit.p), strict=True):
                cells[register] = cell
        for wire, cell in zip(wires, cells, strict=True):
            wire.append(cell)
    lines = " \\\\\n".join(" & ".join([*wire, r"\qw"]) for wire in wires)
    return _environment("quantikz", "[column sep=0.6em, row sep=0.6em]", [lines])
