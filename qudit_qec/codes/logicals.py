"""Logical operators that a user chooses: checking them, completing them, and what they do."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.field import Field, plain
from qudit_qec.algebra.forms import Syndromes, Vectors
from qudit_qec.algebra.linear import complement, rref, solve_left
from qudit_qec.algebra.symplectic import alternating_products, twisted
from qudit_qec.codes.tableau import Logicals, Tableau
from qudit_qec.display.markup import shorten
from qudit_qec.errors import InputError
from qudit_qec.pauli.pauli import Pauli, pauli_of_vector
from qudit_qec.pauli.phases import natural_phases, phase_order, phase_unit, product_phases
from qudit_qec.pauli.symbols import rows_to_vectors, vectors_to_rows
from qudit_qec.runtime.arguments import IntArray

#: The characters of an operator in a message.
_SHOWN = 40


class _Half(NamedTuple):
    """The X operators or the Z operators, with one for each logical register."""

    rows: Vectors
    phases: IntArray
    #: What a message calls each.
    names: list[str]


def checked_logicals(
    tableau: Tableau, x: Sequence[Pauli] | None, z: Sequence[Pauli] | None
) -> Logicals:
    """The basis with these operators. A half that is None is chosen to fit the other."""
    p = tableau.field.p
    given = {
        letter: _half(tableau, letter, paulis)
        for letter, paulis in (("x", x), ("z", z))
        if paulis is not None
    }
    for half in given.values():
        _require_logical(tableau, half)
    if len(given) == 2:
        _require_pairs(p, given["x"], given["z"])
    shifts = given.get("x") or _partners(tableau, given["z"].rows, sign=-1)
    clocks = given.get("z") or _partners(tableau, given["x"].rows, sign=1)
    return Logicals(
        rows=np.vstack([shifts.rows, clocks.rows]),
        phases=np.concatenate([shifts.phases, clocks.phases]),
    )


def _half(tableau: Tableau, letter: str, paulis: Sequence[Pauli]) -> _Half:
    """The operators of the registers, from those of the registers or of the logical sites."""
    field = tableau.field
    registers = len(tableau.form.free)
    if len(paulis) not in (registers, tableau.k):
        wanted = f"{registers}"
        if field.m > 1 and isinstance(tableau.k, int):
            wanted = f"{tableau.k}, or {registers} for the registers of {field.p} levels"
        given = f"the logical {letter.upper()} operators number {len(paulis)}"
        raise InputError(f"{given}, but the code needs {wanted}")
    rows = plain([pauli.vector for pauli in paulis]).reshape(len(paulis), tableau.rows.shape[1])
    phases = plain([pauli.phase for pauli in paulis])
    names = [f"{letter}[{i}] = {shorten(str(pauli), _SHOWN)}" for i, pauli in enumerate(paulis)]

    if field.p == 2:  # as for generators, XZ stands for Y = iXZ
        squares_to_minus_1 = (phases - natural_phases(2, rows)) % 2 == 1
        has_wrong_i = squares_to_minus_1 & (phases % 2 == 1)
        if has_wrong_i.any():
            raise InputError(f"{names[has_wrong_i.argmax()]} squares to -1: drop its i")
        phases = (phases + squares_to_minus_1) % phase_order(2)
    half = _Half(rows, phases, names)
    return half if len(paulis) == registers else _over_the_field(field, letter, half)


def _over_the_field(field: Field, letter: str, of_sites: _Half) -> _Half:
    """From X(1) or Z(1) of each logical site, those of the elements of its registers."""
    p, m = field.p, field.m
    elements = field.basis if letter == "x" else field.from_dual[field.basis]
    digits_of_1 = field.digits(1 if letter == "x" else field.to_dual[1])
    adjusted = int(np.flatnonzero(digits_of_1)[0])

    rows, phases, names = [], [], []
    for row, phase, name in zip(*of_sites, strict=True):
        multiples = field.mul(elements[:, None], vectors_to_rows(field, row)[None])
        vectors = rows_to_vectors(field, multiples)
        own = natural_phases(p, vectors)
        # Their product for the element 1 must have the sign that was given.
        missing = phase - product_phases(p, vectors, own, digits_of_1[None])[0]
        own[adjusted] += missing * pow(int(digits_of_1[adjusted]), -1, p)
        rows.append(vectors)
        phases.append(own % phase_order(p))
        names += [f"a multiple of {name} over {field}"] * m
    return _Half(np.vstack(rows), np.concatenate(phases), names)


def _require_logical(tableau: Tableau, half: _Half) -> None:
    """Each commutes with the generators and with the others, and none follows from those."""
    p = tableau.field.p
    clashes = np.argwhere(alternating_products(p, half.rows, tableau.rows))
    if len(clashes):
        index, generator = clashes[0]
        (pauli,) = tableau.paulis(tableau.rows[[generator]], tableau.phases[[generator]])
        raise InputError(
            f"{half.names[index]} does not commute with the generator g{generator} = "
            f"{shorten(str(pauli), _SHOWN)}, so it is no logical operator"
        )
    clashes = np.argwhere(alternating_products(p, half.rows, half.rows))
    if len(clashes):
        first, second = clashes[0]
        raise InputError(f"{half.names[first]} and {half.names[second]} must commute, and do not")
    remainders = tableau.form.remainders(half.rows)
    _, independent = rref(tableau.field.prime, remainders.T)
    if len(independent) < len(half.rows):
        index = complement(len(half.rows), independent)[0]
        if not remainders[index].any():
            raise InputError(f"{half.names[index]} is a stabilizer, and no logical operator")
        raise InputError(f"{half.names[index]} is a product of earlier ones and of stabilizers")


def _require_pairs(p: int, x: _Half, z: _Half) -> None:
    """X_i Z_j = λ Z_j X_i for i = j, and otherwise they commute."""
    products = alternating_products(p, x.rows, z.rows)
    wrong = np.argwhere(products != np.eye(len(products)))
    if len(wrong):
        i, j = wrong[0]
        pair = f"{x.names[i]} and {z.names[j]}"
        if i != j:
            raise InputError(f"{pair} belong to different registers, so they must commute")
        if products[i, j] == 0:
            raise InputError(f"{pair} commute, so they are no logical pair")
        power = pow(int(products[i, j]), -1, p)
        raise InputError(
            f"{pair} give XZ = λ^{products[i, j]} ZX, and a logical pair has XZ = λZX, since X "
            f"lowers: take the second to the power {power}"
        )


def _partners(tableau: Tableau, given: Vectors, sign: int) -> _Half:
    """Commuting logical operators, such that the product of given i with partner j is sign·δ_ij."""
    prime = tableau.field.prime
    p = prime.p
    standard = np.vstack(tableau.form.logicals())
    products = alternating_products(p, given, standard)
    combinations = solve_left(prime, products.T, sign * np.eye(len(given), dtype=np.int64) % p)
    assert combinations is not None  # the given ones are independent
    rows = prime.matmul(combinations, standard)
    # Adding given operators to a partner mends its products with the other partners, and no more.
    clashes = np.tril(alternating_products(p, rows, rows))
    rows = (rows - sign * prime.matmul(clashes, given)) % p
    return _Half(rows, natural_phases(p, rows), [])


def encoded_paulis(
    field: Field, basis: Logicals, vectors: Vectors, phases: IntArray
) -> tuple[Vectors, IntArray]:
    """Paulis on the logical registers as Paulis on the sites: each X to its power, then each Z."""
    rows = field.prime.matmul(vectors, basis.rows)
    total = product_phases(field.p, basis.rows, basis.phases, vectors) + phases
    return rows, total % phase_order(field.p)


def standard_actions(tableau: Tableau, syndrome: Syndromes) -> tuple[list[Pauli], list[Pauli]]:
    """The chosen X and Z operators, as Paulis on the registers of the standard logical basis.

    Each is a product of standard ones and of a stabilizer, which is a phase in an eigenspace.
    """
    field = tableau.field
    p = field.p
    chosen, standard = tableau.logicals(), tableau.standard_logicals()
    # An operator's product with the standard Z is its power of X, and that with X minus that of Z.
    actions = twisted(p, alternating_products(p, standard.rows, chosen.rows).T)
    rows, phases = encoded_paulis(field, standard, actions, np.zeros(len(actions), np.int64))

    stabilizers = (chosen.rows - rows) % p
    powers = field.prime.matmul(tableau.form.coordinates(stabilizers), tableau.form.transform)
    stabilizer_phases = tableau.stabilizer_phases(stabilizers)
    paulis = []
    for i, action in enumerate(actions):
        product = pauli_of_vector(field, plain(rows[i]), phases[i])
        product *= pauli_of_vector(field, plain(stabilizers[i]), stabilizer_phases[i])
        phase = chosen.phases[i] - product.phase + phase_unit(p) * int(powers[i] @ syndrome)
        paulis.append(pauli_of_vector(field.prime, plain(action), phase))
    count = len(paulis) // 2
    return paulis[:count], paulis[count:]


def logical_name(tableau: Tableau, letter: str, register: int) -> tuple[str, str]:
    """The number and the argument with which a register's logical X or Z is shown.

    Over GF(p^m) they are its logical qudit and its field element: ``"1", "(2)"`` for X_1(2). Either
    is empty where it tells nothing.
    """
    field = tableau.field
    if field.m == 1 or not isinstance(tableau.k, int):
        return (str(register) if len(tableau.form.free) > 1 else ""), ""
    qudit, digit = divmod(register, field.m)
    half = "XZ".index(letter)
    unit = np.eye(2 * field.m, dtype=np.int64)[half * field.m + digit]
    element = vectors_to_rows(field, unit)[half]
    return (str(qudit) if tableau.k > 1 else ""), f"({element})"
