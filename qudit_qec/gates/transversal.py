"""The one-site Cliffords that keep a stabilizer, when the same acts on every site."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qudit_qec.algebra.field import plain, qudit_field
from qudit_qec.algebra.linear import coefficients, null_space
from qudit_qec.algebra.symplectic import standard_gram, twisted
from qudit_qec.codes.logicals import encoded_paulis
from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.codes.tableau import Logicals
from qudit_qec.errors import LimitError
from qudit_qec.formats.load import CodeLike, as_code
from qudit_qec.pauli.cliffords import clifford_matrix
from qudit_qec.pauli.pauli import Pauli, pauli_of_symbols, pauli_of_vector, symbols_of
from qudit_qec.pauli.phases import natural_phases, phase_order, phase_unit
from qudit_qec.pauli.symbols import all_words, site_columns
from qudit_qec.pauli.writing import site_words
from qudit_qec.runtime.arguments import ComplexArray, IntArray, frozen

#: The most linear maps of a site that keep the stabilizer. Each is tested for being a Clifford.
_MOST_CANDIDATES = 1 << 22
_CANDIDATES_AT_ONCE = 1 << 14


@dataclass(frozen=True, eq=False, repr=False)
class TransversalClifford:
    """One entry of `transversal_cliffords`. `logical_action` takes it as a gate.

    Attributes:
        code: The code.
        x_images: U X U†, as a Pauli on one site. For q = p^m there is one for each register.
        z_images: The same for Z.

    Examples:
        >>> import qudit_qec as qq
        >>> gate = qq.transversal_cliffords("five-qudit:q=2")[1]
        >>> print(gate)
        X → Z, Z → Y
        >>> qq.logical_action(gate.code, gate).leakage
        0.0
    """

    code: StabilizerCode
    x_images: tuple[Pauli, ...]
    z_images: tuple[Pauli, ...]

    @cached_property
    def matrix(self) -> ComplexArray:
        """U, on one site."""
        return frozen(clifford_matrix(self.code.p, self.x_images, self.z_images))

    @cached_property
    def correction(self) -> Pauli:
        """A Pauli that follows U on all sites, and mends the signs that U gives the generators."""
        tableau = self.code.tableau
        field = tableau.field
        images = [*self.x_images, *self.z_images]
        site = Logicals(plain([i.vector for i in images]), plain([i.phase for i in images]))
        columns = site_columns(field, tableau.n, np.arange(tableau.n))
        parts = tableau.rows[:, columns].reshape(-1, 2 * field.m)  # of each generator on each site
        moved_parts, phases = encoded_paulis(field, site, parts, np.zeros(len(parts), np.int64))
        moved = np.empty_like(tableau.rows)
        moved[:, columns] = moved_parts.reshape(len(moved), *columns.shape)

        # UgU† is λ^e times a stabilizer, which then has the eigenvalue λ^−e.
        total = tableau.phases + phases.reshape(len(moved), tableau.n).sum(axis=1)
        excess = (total - tableau.stabilizer_phases(moved)) % phase_order(field.p)
        wanted = excess[None] // phase_unit(field.p)
        vector = coefficients(field.prime, twisted(field.p, moved).T, wanted)
        return pauli_of_vector(field, vector[0])

    @property
    def gates(self) -> list[ComplexArray]:
        """For each site, U and then that site's part of the `correction`."""
        field = self.code.tableau.field
        symbols = symbols_of(self.correction)[:, None]
        return [pauli_of_symbols(field, symbol).to_array() @ self.matrix for symbol in symbols]

    def __str__(self) -> str:
        field = self.code.tableau.field
        sources = [pauli_of_vector(field, row) for row in np.eye(2 * field.m, dtype=np.int64)]
        pairs = zip(sources, self.x_images + self.z_images, strict=True)
        return ", ".join(f"{_word(source)} → {_word(image)}" for source, image in pairs)

    def __repr__(self) -> str:
        return f"<TransversalClifford {self}>"


def _word(pauli: Pauli) -> str:
    sign, (word,) = site_words(qudit_field(pauli.q), pauli.vector, pauli.phase)
    return sign + word


def transversal_cliffords(code: CodeLike) -> tuple[TransversalClifford, ...]:
    """The one-site Cliffords U, up to Paulis, for which U on every site keeps the stabilizer.

    Such a U is a symplectic map on a site's (a|b). The linear maps that keep the stabilizer form a
    vector space, and those among them that are symplectic are listed.

    Args:
        code: A stabilizer code, or its name.

    Returns:
        Each as a `TransversalClifford`, with the identity first. For a prime q there are at most
        q(q² − 1).

    Raises:
        InputError: If the code has no stabilizer.
        LimitError: If that space has more than 2^22 elements, which takes q = 8 or more.

    Examples:
        Steane's code has all six, and the five-qubit code only those that rotate X, Y and Z:

        >>> import qudit_qec as qq
        >>> len(qq.transversal_cliffords("steane")), len(qq.transversal_cliffords("five-qudit:q=2"))
        (6, 3)
    """
    code = as_code(code)
    field = code.tableau.field
    p, size = field.p, 2 * field.m
    basis = _maps_that_keep(code)
    count = p ** len(basis)
    if count > _MOST_CANDIDATES:
        raise LimitError(
            f"{p}^{len(basis)} maps of a site keep the stabilizer, past the limit of "
            f"{_MOST_CANDIDATES:,} to go through"
        )
    gram = standard_gram(field.m, p)
    found = []
    for start in range(0, count, _CANDIDATES_AT_ONCE):
        combinations = all_words(p, len(basis), start, start + _CANDIDATES_AT_ONCE)
        maps = field.prime.matmul(combinations, basis).reshape(-1, size, size)
        found += list(maps[(maps @ gram @ maps.swapaxes(1, 2) % p == gram).all(axis=(1, 2))])
    found.sort(key=lambda rows: (not np.array_equal(rows, np.eye(size)), rows.tolist()))
    return tuple(_clifford(code, rows) for rows in found)


def _maps_that_keep(code: StabilizerCode) -> IntArray:
    """A basis of the matrices, flattened, whose row i is the image of digit i of a site."""
    tableau = code.tableau
    field = tableau.field
    size = 2 * field.m
    columns = site_columns(field, tableau.n, np.arange(tableau.n))
    # The space so far. Each generator in turn must go to a stabilizer, which is a linear condition.
    basis = np.eye(size * size, dtype=np.int64)
    for generator in tableau.rows:
        moved = np.zeros((len(basis), len(generator)), np.int64)
        moved[:, columns] = generator[columns] @ basis.reshape(-1, size, size) % field.p
        remainders = tableau.form.remainders(moved)
        if remainders.any():
            basis = field.prime.matmul(null_space(field.prime, remainders.T), basis)
    return basis


def _clifford(code: StabilizerCode, rows: IntArray) -> TransversalClifford:
    images = code.tableau.paulis(rows, natural_phases(code.p, rows))
    return TransversalClifford(code, images[: len(rows) // 2], images[len(rows) // 2 :])
