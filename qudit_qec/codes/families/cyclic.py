"""Quantum codes from cyclic and constacyclic codes over GF(q²) (Section 5)."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from qudit_qec.algebra.field import GF, prime_factors, qudit_field
from qudit_qec.classical.alternant import AlternantCode
from qudit_qec.classical.cyclic import CyclicCode
from qudit_qec.classical.linear import PowerSums, code_length
from qudit_qec.classical.zeros import Cosets
from qudit_qec.codes.css import CSSCode
from qudit_qec.codes.generators import require_size
from qudit_qec.codes.hermitian import HermitianCode
from qudit_qec.codes.stabilizer import StabilizerCode, named
from qudit_qec.display.markup import listed
from qudit_qec.errors import InputError
from qudit_qec.runtime.arguments import whole


def hermitian_cosets(q: int, n: int, order: int = 1) -> Cosets:
    """The cosets over GF(q²), for parameters that a user gave."""
    field, n, order = qudit_field(q), code_length(n), whole(order, "order", 1)
    require_size(field, n)
    if n % field.p == 0:
        raise InputError(f"n must be coprime to q, but {field.p} divides both n = {n} and q = {q}")
    if (field.q + 1) % order:
        raise InputError(
            f"order is {order}, but must divide q + 1 = {q + 1} for the Hermitian dual to be "
            "constacyclic in the same way"
        )
    return Cosets(field.q**2, n, order)


def opposite(cosets: Cosets, q: int, index: int) -> int:
    """The index of −q times a zero."""
    return cosets.index(-q * cosets.exponent(index) % cosets.modulus)


def _offenders(cosets: Cosets, q: int, indices: frozenset[int]) -> tuple[int, ...]:
    return cosets.representatives(
        frozenset(i for i in indices if opposite(cosets, q, i) in indices)
    )


def _require_disjoint(cosets: Cosets, q: int, indices: frozenset[int], advice: str = "") -> None:
    bad = _offenders(cosets, q, indices)
    if bad:
        raise InputError(
            (f"zeros {listed(bad)} meet" if len(bad) > 1 else f"zero {bad[0]} meets")
            + " -q times a zero, so the code is not Hermitian self-orthogonal: "
            f"-{q}·{bad[0]} = {-q * bad[0] % cosets.modulus} modulo {cosets.modulus} is a zero too"
            + advice
        )


def cyclic_name(q: int, n: int, zeros: Iterable[int], order: int = 1) -> str:
    """The name that `load_code` takes for this code."""
    family, extra = ("cyclic", "") if order == 1 else ("constacyclic", f",order={order}")
    return f"{family}:q={q},n={n},zeros={'+'.join(map(str, zeros))}{extra}"


def cyclic_code(q: int, n: int, zeros: Iterable[int], *, order: int = 1) -> HermitianCode:
    """The quantum code whose classical code (C^q)^⊥ has these zeros and their conjugates.

    With Z that defining set, k = n − 2|Z|, and Z must not meet −qZ. An ``order`` above 1
    divides q + 1 and gives a constacyclic code, whose zeros are 1 modulo ``order``.

    >>> cyclic_code(q=2, n=31, zeros=[1, 5])
    <HermitianCode [[31,11]]_2 'cyclic:q=2,n=31,zeros=1+5'>
    """
    cosets = hermitian_cosets(q, n, order)
    q, n = int(q), int(n)
    indices = cosets.closure(zeros)
    _require_disjoint(cosets, q, indices)
    classical = CyclicCode(cosets.q, n, cosets.representatives(indices), order=order)
    return named(HermitianCode(classical), cyclic_name(q, n, classical.zeros, order))


def constacyclic_code(
    q: int, n: int, zeros: Iterable[int], order: int | None = None
) -> HermitianCode:
    """`cyclic_code` with the order q + 1, unless another is given."""
    return cyclic_code(q, n, zeros, order=qudit_field(q).q + 1 if order is None else order)


def bch_code(q: int, n: int, d: int, *, first: int = 1) -> HermitianCode:
    """The BCH code with the d − 1 zeros that follow one another from ``first``."""
    cosets = hermitian_cosets(q, n)
    q, n = int(q), int(n)
    d, first = whole(d, "d", 2, n), whole(first, "first", 0, n - 1)

    def run(start: int) -> list[int]:
        return [(start + i) % n for i in range(d - 1)]

    indices = cosets.closure(run(first))
    if _offenders(cosets, q, indices):
        fits = (s for s in range(min(n, 256)) if not _offenders(cosets, q, cosets.closure(run(s))))
        other = next(fits, None)
        advice = ". Take a smaller d" + ("" if other is None else f", or first={other}")
        _require_disjoint(cosets, q, indices, advice)
    name = f"bch:q={q},n={n},d={d}" + ("" if first == 1 else f",first={first}")
    return named(cyclic_code(q, n, run(first)), name)


def extended_bch_code(q: int, n: int, d: int) -> HermitianCode:
    """The BCH code of length n − 1 and distance d − 1, extended by a last site and a check."""
    field, n = qudit_field(q), code_length(n, 2)
    if (n - 1) % field.p == 0:
        raise InputError(f"n − 1 must be coprime to q, but {field.p} divides {n - 1} and {q}")
    q = field.q
    cosets, d = hermitian_cosets(q, n - 1), whole(d, "d", 2, n)
    _require_disjoint(cosets, q, cosets.closure(range(1, d - 1)), ". Take a smaller d")
    parent, big = CyclicCode(cosets.q, n - 1, []), GF(cosets.q)
    # The all-one check is orthogonal to itself if the last entry has the norm −(n − 1).
    last = big.exp(big.tables.log[(1 - n) % field.p] // (q + 1))
    roots = parent.roots.extension
    multipliers = roots.combine(
        np.append(np.ones(n - 1, np.int64), last)[:, None], roots.array([[1]])
    )
    sums = PowerSums(roots, roots.array([*parent.roots.alpha_powers, 0]), multipliers[:, 0], d - 1)
    return named(HermitianCode(AlternantCode(sums)), f"extended-bch:q={q},n={n},d={d}")


def _residues(n: int) -> set[int]:
    return {x * x % n for x in range(1, n)}


def _cyclic_css(q: int, n: int, x_zeros: Any, z_zeros: Any) -> CSSCode:
    return CSSCode(CyclicCode(q, n, x_zeros), CyclicCode(q, n, z_zeros))


def quadratic_residue_code(q: int, n: int) -> StabilizerCode:
    """The [[n,1]]_q code whose zeros are the squares modulo an odd prime n.

    It is Hermitian if −q is no square modulo n, and otherwise CSS, which needs q to be one.
    """
    hermitian_cosets(q, n)
    q, n = int(q), int(n)
    if n == 2 or prime_factors(n) != [n]:
        raise InputError(f"a quadratic residue code needs an odd prime n, and {n} is none")
    squares, name = _residues(n), f"quadratic-residue:q={q},n={n}"
    if -q % n not in squares:
        return named(cyclic_code(q, n, squares), name)
    if q % n not in squares:
        raise InputError(
            f"modulo {n}, -{q} is a square and {q} is none, so neither the Hermitian nor the CSS "
            "quadratic residue code is self-orthogonal: take another n"
        )
    return named(_cyclic_css(q, n, squares, set(range(1, n)) - squares), name)


def golay_code(q: int = 3) -> CSSCode:
    """The CSS code of the ternary Golay code, [[11,1,5]]_3, or of the binary, [[23,1,7]]_2."""
    if qudit_field(q).q not in (2, 3):
        raise InputError(f"there are Golay codes for q = 2 and q = 3, but q is {q}")
    n = 11 if q == 3 else 23
    return named(_cyclic_css(q, n, [1], [1]), f"golay:q={q}")
