"""What results say about a code, whether it has a stabilizer or only words."""

from __future__ import annotations

from qudit_qec.codes.distance.bounds import Distance
from qudit_qec.codes.stabilizer import StabilizerCode, summary_of
from qudit_qec.codes.subspace import Subspace
from qudit_qec.pauli.sites import SiteSpace
from qudit_qec.subspaces.code import SubspaceCode


def site_space(code: StabilizerCode | Subspace) -> SiteSpace:
    """The code's sites."""
    return code.space if isinstance(code, Subspace) else SiteSpace((code.q,) * code.n)


def logical_space(code: StabilizerCode | SubspaceCode) -> SiteSpace:
    """Its logical sites: k qudits if k is whole, else registers of p levels, or else one site."""
    modular = site_space(code).modular
    if isinstance(code.k, int) and code.q is not None:
        return SiteSpace((code.q,) * code.k, modular)
    if isinstance(code, StabilizerCode):
        return SiteSpace((code.p,) * len(code.tableau.form.free))
    return SiteSpace((code.dimension,) if code.dimension > 1 else (), modular=True)


def distance_of(code: StabilizerCode | SubspaceCode) -> Distance:
    """What is proven about its distance."""
    if isinstance(code, StabilizerCode):
        return code.distance_bounds()
    d = code.distance()
    return Distance(
        lower=d,
        upper=d,
        method="all errors of each weight at once",
        witness=None,
        pure=None,
        classical_lower=1,
        singleton_gap=None,
        hamming_gap=None,
    )


def json_summary(code: StabilizerCode | SubspaceCode) -> dict[str, object]:
    """The keys that every JSON result starts with."""
    if isinstance(code, StabilizerCode):
        return dict(summary_of(code))
    common = {"code": code.name or code.parameters, "n": code.n, "k": code.k, "q": code.q}
    return {**common, "dimension": code.dimension, "dims": code.dims}
