"""Field arithmetic on single integers, for kernels.

A kernel calls `add`, `mul` and the others with an *arithmetic* first. numba picks the
implementation from its type, so one decoder serves small and large fields alike.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numba.extending import overload
from numpy.typing import NDArray

from qudit_qec.runtime.jit import helper

Arithmetic = Any


class Tables(NamedTuple):
    """A field with logarithm, power and Zech tables.

    The logarithm of zero is stored as ``2 * order`` and the tables are padded to match, so
    that zero needs no branch. ``up`` and ``down`` map a subfield in and out.
    """

    p: int
    order: int
    exp: NDArray[np.int32]
    log: NDArray[np.int32]
    zech: NDArray[np.int32]
    up: NDArray[np.int32]
    down: NDArray[np.int32]


class Packed(NamedTuple):
    """Polynomials over a small field, modulo an irreducible one, in one 64-bit word.

    Each coefficient takes ``bits`` bits, and ``overflow[c]`` is the remainder of c·x^degree.
    """

    p: int
    order: int
    base: Tables
    bits: int
    degree: int
    overflow: NDArray[np.int64]


def _table_add(field: Any, a: Any, b: Any) -> Any:
    if field.p == 2:
        return np.int64(a ^ b)
    log_a = field.log[np.uint64(a)]
    gap = field.log[np.uint64(b)] - log_a + 2 * field.order
    return np.int64(field.exp[np.uint64(log_a + field.zech[np.uint64(gap)])])


def _table_mul(field: Any, a: Any, b: Any) -> Any:
    return np.int64(field.exp[np.uint64(field.log[np.uint64(a)] + field.log[np.uint64(b)])])


def _table_inverse(field: Any, a: Any) -> Any:
    return np.int64(field.exp[field.order - field.log[a]])


def _table_embed(field: Any, a: Any) -> Any:
    return np.int64(field.up[a])


def _table_restrict(field: Any, a: Any) -> Any:
    return np.int64(field.down[a])


def _packed_add(field: Any, a: Any, b: Any) -> Any:
    if field.p == 2:
        return a ^ b
    mask, total = (1 << field.bits) - 1, 0
    for shift in range(0, field.bits * field.degree, field.bits):
        total |= add(field.base, (a >> shift) & mask, (b >> shift) & mask) << shift
    return total


def _packed_mul(field: Any, a: Any, b: Any) -> Any:
    if a == 0 or b == 0:
        return 0
    mask, top = (1 << field.bits) - 1, field.bits * (field.degree - 1)
    total = 0
    for place in range(top, -1, -field.bits):
        carried = field.overflow[total >> top]
        shifted = (total & ((1 << top) - 1)) << field.bits
        factor, total = (b >> place) & mask, 0
        for shift in range(0, top + 1, field.bits):
            kept = add(field.base, (shifted >> shift) & mask, (carried >> shift) & mask)
            total |= add(field.base, kept, mul(field.base, (a >> shift) & mask, factor)) << shift
    return total


def _packed_inverse(field: Any, a: Any) -> Any:
    return power(field, a, field.order - 1)


def _packed_embed(field: Any, a: Any) -> Any:
    return a


def _packed_restrict(field: Any, a: Any) -> Any:
    return a if a <= field.base.order else -1


def _operation(name: str, for_tables: Any, for_packed: Any) -> Any:
    """An operation that dispatches on its arithmetic, whether compiled or interpreted."""

    def operation(field: Any, *operands: Any) -> Any:
        if isinstance(field, Tables):
            return int(for_tables(field, *operands))
        return getattr(field, name)(*operands)

    def pick(field: Any) -> Any:
        return for_tables if field.instance_class is Tables else for_packed

    def unary(field, a):  # type: ignore[no-untyped-def]
        return pick(field)

    def binary(field, a, b):  # type: ignore[no-untyped-def]
        return pick(field)

    for implementation in (for_tables, for_packed):
        implementation.__annotations__ = {}  # numba compares them with the selector's
    register: Any = overload
    register(operation)(unary if for_tables.__code__.co_argcount == 2 else binary)
    return operation


add = _operation("add", _table_add, _packed_add)
mul = _operation("mul", _table_mul, _packed_mul)
inverse = _operation("inverse", _table_inverse, _packed_inverse)
#: A symbol of the subfield as an element of the field.
embed = _operation("embed", _table_embed, _packed_embed)
#: An element as a symbol of the subfield, or −1 if it lies outside.
restrict = _operation("restrict", _table_restrict, _packed_restrict)


@helper
def negate(field: Arithmetic, a: Any) -> Any:
    """−a. In every representation the integer p − 1 stands for −1."""
    return mul(field, a, field.p - 1)


@helper
def power(field: Arithmetic, a: Any, exponent: Any) -> Any:
    """a^exponent, for an exponent from 0 up."""
    result = 1
    while exponent:
        if exponent & 1:
            result = mul(field, result, a)
        a = mul(field, a, a)
        exponent >>= 1
    return result
