"""A logical channel as a QuTiP superoperator."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.pauli.symbols import all_words
from qudit_qec.runtime.arguments import ComplexArray, RealArray
from qudit_qec.runtime.outside import Qobj
from qudit_qec.states.code_space import change_of_basis
from qudit_qec.subspaces.code import SubspaceCode
from qudit_qec.subspaces.either import logical_space

#: A channel Λ on the logical space. With one axis, it is the probability of each logical Pauli.
#: With four, entry (a, b, i, j) is ⟨a| Λ(|i⟩⟨j|) |b⟩.
LogicalChannel: TypeAlias = RealArray | ComplexArray


def as_superoperator(code: StabilizerCode | SubspaceCode, channel: LogicalChannel) -> Qobj:
    """The channel on the code's logical sites."""
    import qutip

    size = code.dimension
    if size == 1:  # QuTiP has no superoperator on a single state
        return qutip.Qobj(channel.reshape(1, 1))
    stacked = channel.transpose(1, 0, 3, 2).reshape(size**2, size**2)  # QuTiP stacks columns
    dims = list(logical_space(code).dims)
    return qutip.Qobj(stacked, dims=[[dims, dims], [dims, dims]], superrep="super")


def in_chosen_basis(code: StabilizerCode, channel: LogicalChannel) -> ComplexArray:
    """The tensor of a channel that was worked out in the standard logical basis."""
    registers = len(code.tableau.form.free)
    tensor = np.asarray(channel, np.complex128)
    if registers == 0:
        return tensor
    if channel.ndim == 1:
        tensor = _pauli_mixture(code.p, registers, channel.real)
    change = change_of_basis(code, np.zeros(len(code.tableau.rows), np.int64))
    if change is None:
        return tensor
    factors = (change.conj(), change, change, change.conj())
    return np.asarray(np.einsum("abij,aA,bB,iI,jJ->ABIJ", tensor, *factors, optimize=True))


def _pauli_mixture(p: int, registers: int, probabilities: RealArray) -> ComplexArray:
    """The tensor of ρ → Σ_P probability(P) P ρ P†."""
    size = p**registers
    paulis = [Pauli.from_vector(vector, p).to_array() for vector in all_words(p, 2 * registers)]
    flat = np.reshape(paulis, (len(paulis), size**2))
    products = (flat.T * probabilities) @ flat.conj()  # row (a, i), column (b, j)
    return np.asarray(products, np.complex128).reshape(size, size, size, size).transpose(0, 2, 1, 3)
