"""The generator of the evolution under a Lindblad master equation."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from qudit_qec.errors import InputError
from qudit_qec.runtime.arguments import ComplexArray
from qudit_qec.states.amplitudes import require_amplitudes
from qudit_qec.states.operators import MatrixLike, as_square

#: How far H may be from H†, relative to its largest entry. QuTiP's own test is absolute.
_HERMITIAN_TOLERANCE = 1e-10
#: Past this size of time × Liouvillian, rounding spoils the phases of the exponential.
MAX_EXPONENT = 1e7
#: The matrices that the exponential holds at once.
_COPIES = 10


def _generator(term: object, is_hamiltonian: bool) -> ComplexArray:
    """What one term adds to the Liouvillian. A superoperator is that already, as in QuTiP."""
    import qutip

    if getattr(term, "issuper", False):
        return as_square(qutip.to_super(term).full(), "the Liouvillian")
    matrix = as_square(term, "the Hamiltonian" if is_hamiltonian else "a jump operator")
    require_amplitudes(_COPIES * matrix.size**2, f"a Liouvillian on {len(matrix)} levels")
    if not is_hamiltonian:
        return np.asarray(qutip.lindblad_dissipator(qutip.Qobj(matrix)).full())
    adjoint = matrix.conj().T
    if np.abs(matrix - adjoint).max() > _HERMITIAN_TOLERANCE * np.abs(matrix).max():
        raise InputError("the Hamiltonian is not Hermitian")
    return np.asarray(qutip.liouvillian(qutip.Qobj((matrix + adjoint) / 2)).full())


def _listed_jumps(jumps: object) -> Iterable[object]:
    """The jump operators, where None stands for none, and one need not be in a list."""
    if jumps is None:
        return []
    is_one_operator = hasattr(jumps, "dims") or getattr(jumps, "ndim", 0) == 2
    if isinstance(jumps, Iterable) and not is_one_operator:
        return jumps
    return [jumps]


def lindblad_exponent(hamiltonian: MatrixLike | None, jumps: object, time: float) -> ComplexArray:
    """time × L, where L ρ = −i[H, ρ] + Σ (J ρ J† − {J†J, ρ}/2) on stacked columns."""
    terms = [_generator(jump, is_hamiltonian=False) for jump in _listed_jumps(jumps)]
    if hamiltonian is not None:
        terms.append(_generator(hamiltonian, is_hamiltonian=True))
    sizes = sorted({math.isqrt(len(term)) for term in terms})
    if not sizes:
        raise InputError("there is no Hamiltonian and no jump operator: give at least one")
    if len(sizes) > 1:
        raise InputError(f"the operators act on different numbers of levels: {sizes}")
    return np.asarray(time * np.sum(terms, axis=0))
