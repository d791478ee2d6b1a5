"""Codes from the literature, by their words."""

from itertools import permutations

import numpy as np

import qudit_qec as qq

FIVE_QUDIT = ["X Z Z^-1 X^-1 I", "I X Z Z^-1 X^-1", "X^-1 I X Z Z^-1", "Z^-1 X^-1 I X Z"]


def dicke(n, weight):
    vector = np.array([index.bit_count() == weight for index in range(2**n)], float)
    return vector / np.linalg.norm(vector)


def seven_qubits():
    zero = 3**0.5 * dicke(7, 0) + 7**0.5 * dicke(7, 5)
    return qq.SubspaceCode([zero, 7**0.5 * dicke(7, 2) - 3**0.5 * dicke(7, 7)], q=2)


def ruskai():
    words = [dicke(9, 0) + 3**0.5 * dicke(9, 6), 3**0.5 * dicke(9, 3) + dicke(9, 9)]
    return qq.SubspaceCode(words, q=2)


def three_qutrits():
    orders = " + ".join(f"|{''.join(order)}>" for order in permutations("012"))
    return qq.SubspaceCode(["|000> + |111> + |222>", orders], q=3)


def turned_words(code, rng):
    """A stabilizer code's words after a random unitary on each site."""
    words = [qq.State(word, code.q) for word in qq.CodeSpace(code).basis.T]
    for site in range(code.n):
        unitary = qq.haar_unitary(code.q, rng)
        words = [word.apply(unitary, site) for word in words]
    return words
