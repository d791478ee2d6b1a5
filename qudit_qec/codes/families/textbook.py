"""The small named codes, and the Hamming and polynomial families."""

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
from qudit_qec.pauli.symbols import all_words
from qudit_qec.runtime.arguments import whole


def five_qudit_code(q: int = 2) -> StabilizerCode:
    """[[5,1,3]]_q: the cyclic shifts of X Z Z⁻¹ X⁻¹ I, spanned over GF(q)."""
    a = [1, 0, 0, -1, 0]
    b = [0, 1, -1, 0, 0]
    rows = [[*np.roll(a, i), *np.roll(b, i)] for i in range(4)]
    return named(StabilizerCode(rows, q), f"five-qudit:q={q}")


def three_qutrit_code() -> CSSCode:
    """[[3,1,2]]_3, with the generators XXX and ZZZ. It corrects one erasure."""
    return named(polynomial_code(q=3, n=3, d=2), "three-qutrit")


def shor_code() -> CSSCode:
    """Shor's degenerate [[9,1,3]]_2 code."""
    pairs = [[1, 1, 0], [0, 1, 1]]
    hx = np.kron(pairs, [1, 1, 1])  # X on two neighbouring blocks of three sites
    hz = np.kron(np.eye(3), pairs)  # Z on two neighbouring sites of one block
    return named(css_code(hx, hz, q=2), "shor")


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
