"""The small named codes, and the simplest families."""

from __future__ import annotations

import numpy as np

from qudit_qec.algebra.extension import table_extension
from qudit_qec.algebra.field import qudit_field
from qudit_qec.algebra.linear import null_space
from qudit_qec.classical.alternant import AlternantCode, grs_code
from qudit_qec.classical.linear import MAX_LENGTH, PowerSums, code_length
from qudit_qec.codes.css import CSSCode, css_code
from qudit_qec.codes.families.mds import require_singleton, self_orthogonal_grs
from qudit_qec.codes.generators import require_size
from qudit_qec.codes.hermitian import HermitianCode
from qudit_qec.codes.stabilizer import StabilizerCode, named
from qudit_qec.errors import InputError, LimitError
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.pauli.symbols import all_words
from qudit_qec.runtime.arguments import IntArray, whole


def five_qudit_code(q: int = 2) -> StabilizerCode:
    """[[5,1,3]]_q: the cyclic shifts of X Z Z⁻¹ X⁻¹ I, spanned over GF(q)."""
    a = [1, 0, 0, -1, 0]
    b = [0, 1, -1, 0, 0]
    rows = [[*np.roll(a, i), *np.roll(b, i)] for i in range(4)]
    return named(StabilizerCode(rows, q), f"five-qudit:q={q}")


def three_qutrit_code() -> CSSCode:
    """[[3,1,2]]_3, with the generators XXX and ZZZ. It corrects one erasure."""
    return named(polynomial_code(q=3, n=3, d=2), "three-qutrit")


def _neighbours(n: int) -> IntArray:
    """The differences of neighbouring sites."""
    return np.eye(n - 1, n, dtype=np.int64) - np.eye(n - 1, n, k=1, dtype=np.int64)


def repetition_code(n: int = 3, q: int = 2) -> CSSCode:
    """[[n,1,1]]_q with the code words |j j … j⟩. Its X distance is n, and its Z distance 1."""
    n = whole(n, "n", 2)
    require_size(qudit_field(q), n)
    return named(css_code(np.zeros((1, n), np.int64), _neighbours(n), q), f"repetition:q={q},n={n}")


def shor_code(q: int = 2) -> CSSCode:
    """Shor's degenerate [[9,1,3]]_q code."""
    hx = np.kron(_neighbours(3), [1, 1, 1])  # X and X⁻¹ on two neighbouring blocks of three sites
    hz = np.kron(np.eye(3), _neighbours(3))  # Z and Z⁻¹ on two neighbouring sites of one block
    return named(css_code(hx, hz, q), "shor" if q == 2 else f"shor:q={q}")


def iceberg_code(n: int = 4, q: int = 2) -> CSSCode:
    """[[n, n − 2, 2]]_q: X on every site, and on every site a Z whose powers add up to 0.

    All those powers are 1 but the last. If that would be 0, the one before it is the element 2.
    """
    field = qudit_field(q)
    n = whole(n, "n", 2)
    require_size(field, n)
    powers = np.ones(n, np.int64)
    if (n - 1) % field.p == 0:
        if q == 2:
            raise InputError(f"for q = 2, X and Z on all {n} sites do not commute: take an even n")
        powers[-2] = 2
    powers[-1] = field.neg(field.add((n - 2) % field.p, powers[-2]))
    return named(css_code(np.ones((1, n), np.int64), powers[None], q), f"iceberg:q={q},n={n}")


def reed_muller_code(q: int, m: int) -> CSSCode:
    """The [[q^m − 1, 1]]_q code whose sites are the non-zero points of GF(q)^m, in counting order.

    The linear functions are its X checks, and the constant ones its logical X. The Z checks are
    all that commute with both.
    """
    field = qudit_field(q)
    m = whole(m, "m", 2 if field.q == 2 else 1)
    if m > MAX_LENGTH.bit_length():
        raise LimitError(f"m = {m} gives a length past the limit of {MAX_LENGTH} sites")
    n = field.q**m - 1
    require_size(field, n)
    hx = all_words(field.q, m, start=1).T
    hz = null_space(field, np.vstack([hx, np.ones(n, np.int64)]))
    no_check = np.zeros((1, n), np.int64)  # for the two shortest codes have no other
    code = named(css_code(hx, np.vstack([hz, no_check]), q), f"reed-muller:q={q},m={m}")
    ones, zeros = np.ones(n, np.int64), np.zeros(n, np.int64)
    # n is −1 in the field, so Z(−1) on every site is the partner of X(1) on every site.
    return code.with_logicals(x=Pauli(ones, zeros, q), z=Pauli(zeros, field.neg(ones), q))


def steane_code() -> CSSCode:
    """Steane's [[7,1,3]]_2 code: both check matrices count from 1 to 7 in binary."""
    columns = np.arange(1, 8)
    hamming = AlternantCode(PowerSums(table_extension(2, 3), columns, columns, 2))
    return named(CSSCode(hamming, hamming), "steane")


def polynomial_code(q: int, n: int, d: int | None = None) -> CSSCode:
    """The CSS Reed–Solomon code [[n, n − 2d + 2, d]]_q, for n ≤ q; by default d = (n + 1) // 2."""
    field = qudit_field(q)
    n = code_length(n)
    d = (n + 1) // 2 if d is None else whole(d, "d", 1)
    require_singleton(n, d)
    require_size(field, n)
    if n > field.q:
        raise InputError(f"a polynomial code needs n distinct points of {field}, but n is {n}")
    points = np.arange(n)
    # The multipliers of the dual code: Σ v_i x_i^j = 0 for every j < n − 1.
    dual = null_space(field, field.pow(points, np.arange(n - 1)[:, None]))[0]
    code = CSSCode(grs_code(points, d, q=q), grs_code(points, d, q=q, multipliers=dual))
    return named(code, f"polynomial:q={q},n={n},d={d}")


def hamming_code(q: int, r: int) -> HermitianCode:
    """[[n, n − 2r, 3]]_q with n = (q^2r − 1)/(q² − 1), from the Hamming code over GF(q²).

    A column h, as an element of GF(q^2r), has the syndromes e·h and e·h^(q²). These are two
    power sums with the locator h^(q²−1), so Berlekamp–Massey decodes the code.
    """
    field = qudit_field(q)
    r = whole(r, "r", 2)
    size = field.q**2
    if r > MAX_LENGTH.bit_length():
        raise LimitError(f"r = {r} gives a length past the limit of {MAX_LENGTH} sites")
    require_size(field, (size**r - 1) // (size - 1))
    # Columns (0, …, 0, 1, anything) with two or more free entries are self-orthogonal as they
    # are. The last projective line takes the multipliers of the MDS code of length q² + 1.
    line = self_orthogonal_grs(field.q, size + 1, 2)
    assert line is not None
    blocks = [all_words(size, r, size**free, 2 * size**free) for free in range(r - 1, 1, -1)]
    last_line = np.pad(line.checks.matrix.T, ((0, 0), (r - 2, 0)))  # r − 2 zeros in front
    columns = np.vstack([*blocks, last_line])
    roots = table_extension(size, r)
    h = roots.from_coordinates(columns)
    sums = PowerSums(roots, roots.field.pow(h, size - 1), h, 2)
    return named(HermitianCode(AlternantCode(sums)), f"hamming:q={q},r={r}")
