"""The families that have names."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from qudit_qec.codes.css import css_code
from qudit_qec.codes.families import cyclic, textbook
from qudit_qec.codes.families.mds import mds_code
from qudit_qec.codes.hermitian import hermitian_code
from qudit_qec.codes.stabilizer import StabilizerCode, named
from qudit_qec.display.markup import printable
from qudit_qec.formats.files import matrix_from_file
from qudit_qec.formats.reading import Options, prefixed, with_lines


def _css(hx: str, hz: str, q: int | None = None, modulus: str | None = None) -> StabilizerCode:
    x = matrix_from_file(hx, Options(q=q, modulus=modulus, half="x"))
    z = matrix_from_file(hz, Options(q=x.options.q, modulus=modulus, half="z"))
    name = f"css:q={x.options.q},hx={os.path.basename(hx)},hz={os.path.basename(hz)}"
    with prefixed(f"{printable(hx)} and {printable(hz)}"):
        return named(css_code(x.entries, z.entries, x.options.q), name)


def _hermitian(file: str, q: int | None = None, modulus: str | None = None) -> StabilizerCode:
    table = matrix_from_file(file, Options(q=q, modulus=modulus, squared=True))
    name = f"hermitian:q={table.options.q},file={os.path.basename(file)}"
    with prefixed(printable(file)), with_lines(table.lines):
        return named(hermitian_code(table.entries, table.options.q), name)


@dataclass(frozen=True)
class Family:
    """One entry of the catalogue."""

    build: Callable[..., StabilizerCode]
    needed: tuple[str, ...]
    optional: tuple[str, ...]
    example: str
    summary: str


def _family(build: Any, keys: str, example: str, summary: str) -> tuple[str, Family]:
    needed, _, optional = keys.partition("|")
    entry = Family(build, tuple(needed.split()), tuple(optional.split()), example, summary)
    return example.partition(":")[0], entry


FAMILIES = dict(
    [
        _family(textbook.five_qudit_code, "| q", "five-qudit:q=3", "[[5,1,3]] for any q"),
        _family(textbook.three_qutrit_code, "", "three-qutrit", "[[3,1,2]]_3, for one erasure"),
        _family(textbook.shor_code, "", "shor", "[[9,1,3]]_2, degenerate"),
        _family(textbook.steane_code, "", "steane", "[[7,1,3]]_2"),
        _family(cyclic.golay_code, "| q", "golay:q=3", "[[11,1,5]]_3, or [[23,1,7]]_2"),
        _family(mds_code, "q n d", "mds:q=4,n=5,d=3", "[[n,n−2d+2,d]] from GRS, n ≤ q²+1"),
        _family(textbook.hamming_code, "q r", "hamming:q=3,r=2", "d = 3, n = (q^2r−1)/(q²−1)"),
        _family(cyclic.bch_code, "q n d | first", "bch:q=3,n=80,d=5", "zeros 1 to d−1"),
        _family(
            cyclic.extended_bch_code, "q n d", "extended-bch:q=2,n=16,d=6", "BCH with one more site"
        ),
        _family(cyclic.cyclic_code, "q n zeros | order", "cyclic:q=2,n=31,zeros=1+5", "any zeros"),
        _family(
            cyclic.constacyclic_code,
            "q n zeros | order",
            "constacyclic:q=3,n=10,zeros=1+5,order=4",
            "zeros 1 modulo order",
        ),
        _family(
            cyclic.quadratic_residue_code, "q n", "quadratic-residue:q=2,n=13", "[[n,1]], n prime"
        ),
        _family(textbook.polynomial_code, "q n | d", "polynomial:q=7,n=5,d=3", "CSS Reed–Solomon"),
        _family(_css, "hx hz | q modulus", "css:q=2,hx=FILE,hz=FILE", "two check matrices"),
        _family(
            _hermitian,
            "file | q modulus",
            "hermitian:q=3,file=FILE,modulus=x^2+1",
            "a generator matrix over GF(q²)",
        ),
    ]
)
