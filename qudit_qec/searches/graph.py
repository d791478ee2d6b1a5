"""A system as its Tanner graph, which has an edge wherever a check sees a site."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from qudit_qec.algebra.field import plain
from qudit_qec.runtime.arguments import IntArray
from qudit_qec.searches.system import System


class Graph(NamedTuple):
    """The edges are numbered check by check. Each carries a linear form on its site's digits."""

    #: Check i has the edges from ``check_starts[i]`` up to ``check_starts[i + 1]``.
    check_starts: IntArray
    #: For each edge: its check, its site, and the number of its form.
    checks: IntArray
    sites: IntArray
    forms: IntArray
    #: Site x has the edges ``site_edges[site_starts[x] : site_starts[x + 1]]``.
    site_starts: IntArray
    site_edges: IntArray
    #: Entry (f, v) is what the value v adds to a check through the form f, in F_p.
    adds: IntArray


def _starts(owners: IntArray, count: int) -> IntArray:
    return plain(np.append(0, np.cumsum(np.bincount(owners, minlength=count))))


def graph_of(system: System) -> Graph:
    """The Tanner graph. Its table of forms has up to ``system.values`` rows and columns."""
    checks, sites = np.nonzero(system.touches.T)
    place_values = system.p ** np.arange(system.digits - 1, -1, -1)
    distinct, forms = np.unique(system.table[sites, :, checks] @ place_values, return_inverse=True)
    digits = system.value_digits
    return Graph(
        check_starts=_starts(checks, system.checks),
        checks=plain(checks),
        sites=plain(sites),
        forms=plain(forms),
        site_starts=_starts(sites, system.n),
        site_edges=plain(np.argsort(sites, kind="stable")),
        adds=plain(digits[distinct] @ digits.T % system.p),
    )
