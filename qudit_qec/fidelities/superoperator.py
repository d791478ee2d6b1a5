"""A logical channel as a QuTiP superoperator."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.pauli.symbols import all_words
from qudit_qec.runtime.arguments import ComplexArray, RealArray
from qudit_qec.runtime.outside import Qobj

#: A channel Λ on the logical space. With one axis, it is the probability of each logical Pauli.
#: With four, entry (a, b, i, j) is ⟨a| Λ(|i⟩⟨j|) |b⟩.
LogicalChannel: TypeAlias = RealArray | ComplexArray


def as_superoperator(code: StabilizerCode, channel: LogicalChannel) -> Qobj:
    """The channel on k qudits, or on registers of p levels if k is a fraction."""
    import qutip

    size = code.dimension
    registers = len(code.tableau.form.free)
    if registers == 0:  # k = 0: QuTiP has no superoperator on a single state
        return qutip.Qobj(channel.reshape(1, 1))

    tensor = _pauli_mixture(code.p, registers, channel.real) if channel.ndim == 1 else channel
    stacked = tensor.transpose(1, 0, 3, 2).reshape(size**2, size**2)  # QuTiP stacks columns
    dims = [code.q] * code.k if isinstance(code.k, int) else [code.p] * registers
    return qutip.Qobj(stacked, dims=[[dims, dims], [dims, dims]], superrep="super")


def _pauli_mixture(p: int, registers: int, probabilities: RealArray) -> ComplexArray:
    """The tensor of ρ → Σ_P probability(P) P ρ P†."""
    size = p**registers
    paulis = [Pauli.from_vector(vector, p).to_array() for vector in all_words(p, 2 * registers)]
    flat = np.reshape(paulis, (len(paulis), size**2))
    products = (flat.T * probabilities) @ flat.conj()  # row (a, i), column (b, j)
    return np.asarray(products, np.complex128).reshape(size, size, size, size).transpose(0, 2, 1, 3)
