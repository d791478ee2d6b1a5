"""The generalized Clifford gates on p-level registers."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from qudit_qec.errors import InputError
from qudit_qec.pauli.phases import phase_order, unit_roots
from qudit_qec.runtime.arguments import ComplexArray, choice, site_tuple, whole

#: The number of registers of each gate.
GATES = {"X": 1, "Z": 1, "S": 1, "F": 1, "SUM": 2, "CZ": 2, "MEASURE": 1}


@dataclass(frozen=True)
class Gate:
    """A power of one gate.

    X is C_p and Z is D_λ. F|j⟩ = Σ_k λ^(jk)|k⟩/√p. S|j⟩ = λ^(j(j−1)/2)|j⟩, and i^j|j⟩ for p = 2.
    SUM|j, k⟩ = |j, k + j⟩ and CZ|j, k⟩ = λ^(jk)|j, k⟩. MEASURE reads an ancilla's level.
    """

    name: str
    registers: tuple[int, ...]
    power: int = 1

    def __post_init__(self) -> None:
        needed = GATES[choice(self.name, "a gate's name", GATES)]
        object.__setattr__(self, "registers", site_tuple(self.registers, None))
        object.__setattr__(self, "power", whole(self.power, "a gate's power", None))
        if len(self.registers) != needed:
            raise InputError(f"{self.name} acts on {needed} registers, not {len(self.registers)}")

    def matrix(self, p: int) -> ComplexArray:
        """The unitary on p-level registers, the first being the most significant."""
        j, roots, t = np.arange(p), unit_roots(p), self.power
        if self.name == "X":
            return np.eye(p, dtype=np.complex128)[(j + t) % p]
        if self.name == "Z":
            return np.diag(roots[j * t % p])
        if self.name == "S":
            exponents = j if p == 2 else j * (j - 1) // 2
            return np.diag(unit_roots(phase_order(p))[exponents * t % phase_order(p)])
        if self.name == "F":
            fourier = roots[np.outer(j, j) % p] / math.sqrt(p)
            return np.ascontiguousarray(np.linalg.matrix_power(fourier, t % 4), np.complex128)
        if self.name == "CZ":
            return np.diag(roots[np.outer(j, j).ravel() * t % p])
        if self.name == "SUM":
            sources = j[:, None] * p + (j - t * j[:, None]) % p
            return np.eye(p * p, dtype=np.complex128)[sources.ravel()]
        raise InputError("a measurement has no matrix")

    @property
    def labels(self) -> tuple[str, ...]:
        """What a drawing shows on each register."""
        symbol = {"CZ": "Z", "MEASURE": "M"}.get(self.name, self.name)
        label = symbol + {1: "", -1: "†"}.get(self.power, f"^{self.power}")
        label = f"{self.power:+d}" if self.name == "SUM" else label
        return ("@", label) if len(self.registers) == 2 else (label,)
