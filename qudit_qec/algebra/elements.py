"""Users' arrays in, galois arrays out."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from qudit_qec.algebra.field import GF, Field, plain
from qudit_qec.errors import InputError
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.runtime.outside import FieldArray

#: Elements of a field as users give them: integers, in any nesting, or a galois array.
ElementsLike: TypeAlias = ArrayLike | FieldArray


def galois_class(values: Any) -> Any:
    """The galois field of an array, or of the first entry of a list that has one; else None."""
    galois = sys.modules.get("galois")
    if galois is None:
        return None
    if isinstance(values, list | tuple):
        return next(filter(None, map(galois_class, values)), None)
    return type(values) if isinstance(values, galois.FieldArray) else None


def to_galois(field: Field, values: Any) -> FieldArray:
    """A galois array with these elements."""
    import galois

    return galois.GF(field.q)(plain(values))


def change_of_modulus(field: Field, modulus: Sequence[int]) -> IntArray:
    """Entry v is the element that the integer v stands for under ``modulus`` (lowest first).

    x is sent to the least root of the modulus, which makes the map a field isomorphism.

    >>> change_of_modulus(GF(8), [1, 0, 1, 1]).tolist()
    [0, 1, 3, 2, 5, 4, 6, 7]
    """
    everything = np.arange(field.q)
    if len(modulus) != field.m + 1 or modulus[-1] % field.p == 0:
        raise InputError(f"a modulus of {field} must have degree {field.m}")
    roots = np.flatnonzero(field.evaluate([c % field.p for c in modulus], everything) == 0)
    if len(roots):
        images = field.digits(field.pow(roots[0], np.arange(field.m - 1, -1, -1)))
        table = field.from_digits(field.digits(everything) @ images % field.p)
        if len(np.unique(table)) == field.q:
            return table
    raise InputError(f"the modulus is not irreducible over GF({field.p}), so it gives no field")


def _from_galois(field: Field, values: Any, name: str) -> IntArray:
    theirs = type(values)
    if theirs.characteristic != field.p or field.m % theirs.degree:
        raise InputError(f"{name} is an array over GF({theirs.order}), but {field} is needed")
    own, integers = GF(int(theirs.order)), plain(values.view(np.ndarray))
    if own.m > 1:
        modulus = theirs.irreducible_poly.coeffs.tolist()[::-1]
        if modulus != own.modulus:
            integers = change_of_modulus(own, modulus)[integers]
    return integers if own is field else plain(field.embedding(own)[integers])


def as_elements(field: Field, values: Any, name: str) -> IntArray:
    """``values`` as elements of ``field``. A negative integer −v is the negative of v."""
    kind = galois_class(values)
    if kind is not None:
        if isinstance(values, kind):
            return _from_galois(field, values, name)
        values = [as_elements(field, part, name) for part in values]
    if hasattr(values, "toarray"):
        values = values.toarray()
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold integers that stand for elements of {field}")
    numbers = array.astype(np.float64)
    wrong = ~(np.abs(numbers) < field.q) | (numbers != np.round(numbers))
    if wrong.any():
        raise InputError(
            f"{array[wrong][0]} in {name} is not an element of {field}: "
            f"use the integers 0 to {field.q - 1}"
        )
    integers = plain(array)
    return np.where(integers < 0, field.neg(-integers), integers) if np.any(array < 0) else integers


def as_matrix(field: Field, values: Any, name: str) -> IntArray:
    """``values`` as a matrix over ``field``; a single row needs no outer list."""
    matrix = as_elements(field, values, name)
    if matrix.ndim not in (1, 2) or matrix.shape[-1] == 0:
        raise InputError(f"{name} must be a matrix with some columns, but has shape {matrix.shape}")
    return np.atleast_2d(matrix)


def order_of(values: Any, q: int | None, name: str) -> Any:
    """``q`` if it was given, and otherwise the order of the galois array's field."""
    if q is not None:
        return q
    kind = galois_class(values)
    if kind is None:
        raise InputError(f"{name} is no galois array, so it does not say its field: pass q=")
    return int(kind.order)
