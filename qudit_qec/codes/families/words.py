"""The families that are given by their words. They are as in the Error Correction Zoo."""

from __future__ import annotations

import numpy as np

from qudit_qec.codes.modular import fixed_space
from qudit_qec.codes.subspace import Subspace
from qudit_qec.pauli.sites import SiteSpace
from qudit_qec.pauli.symbols import all_words


def _even_sums(name: str, space: SiteSpace, supports: list[list[int]]) -> Subspace:
    """Each word is the sum of the basis states with some indices."""
    columns = np.zeros((space.size, len(supports)), np.complex128)
    for word, support in enumerate(supports):
        columns[support, word] = 1
    return Subspace(columns, space, name)


def leung_code() -> Subspace:
    """The four-qubit code of Leung, Nielsen, Chuang and Yamamoto, for amplitude damping."""
    return _even_sums("leung", SiteSpace((2,) * 4), [[0b0000, 0b1111], [0b0011, 0b1100]])


def binomial_code() -> Subspace:
    """The smallest binomial code, |0⟩ + |4⟩ and |2⟩, which corrects the loss of one quantum."""
    return _even_sums("binomial", SiteSpace((5,)), [[0, 4], [2]])


def gkp_code() -> Subspace:
    """The code of Gottesman, Kitaev and Preskill on 18 levels, which corrects shifts by one."""
    code = fixed_space(["X^6", "Z^6"], SiteSpace((18,), modular=True), up=False)
    code.name = "gkp"
    return code


def rains_code() -> Subspace:
    """The ((5,6,2)) code of Rains, Hardin, Shor and Sloane: Z^w on the graph state of a 5-cycle."""
    bits = all_words(2, 5)
    edges = (bits * np.roll(bits, 1, axis=1)).sum(axis=1)
    words = np.vstack([[0] * 5, *(np.roll([1, 1, 0, 1, 0], steps) for steps in range(5))])
    signs = (-1.0) ** (edges[:, None] + bits @ words.T)
    return Subspace(signs.astype(np.complex128), SiteSpace((2,) * 5), "rains")
