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
#: What a drawing shows on a gate's last register, where that is not the gate's name.
_SYMBOLS = {"CZ": "Z", "MEASURE": "M"}
#: F² takes |j⟩ to |−j⟩, so F⁴ = 1 for every p.
_FOURIER_ORDER = 4


@dataclass(frozen=True)
class Gate:
    """A power of one generalized Clifford gate on p-level registers, or a measurement.

    With λ = exp(2πi/p), the gates are::

        X|j⟩ = |j − 1⟩, the paper's C_p      Z|j⟩ = λ^j |j⟩, the paper's D_λ
        F|j⟩ = Σ_k λ^(jk) |k⟩ / √p           S|j⟩ = λ^(j(j−1)/2) |j⟩, or i^j |j⟩ for p = 2
        SUM|j, k⟩ = |j, k + j⟩               CZ|j, k⟩ = λ^(jk) |j, k⟩

    MEASURE reads an ancilla's level. The arguments are kept as attributes.

    Args:
        name: ``"X"``, ``"Z"``, ``"S"``, ``"F"``, ``"SUM"``, ``"CZ"`` or ``"MEASURE"``.
        registers: The registers that it acts on, the control first.
        power: How often the gate is applied. −1 gives its inverse.

    Raises:
        InputError: If the name is unknown, the registers do not suit it, or the power is no
            whole number.

    Examples:
        >>> import qudit_qec as qq
        >>> qq.Gate("X", (0,)).matrix(3).real.astype(int).tolist()
        [[0, 1, 0], [0, 0, 1], [1, 0, 0]]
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
        """The unitary on the gate's registers, the first being the most significant.

        Args:
            p: The number of levels of a register.

        Raises:
            InputError: If the gate is a measurement.
        """
        j = np.arange(p)
        roots = unit_roots(p)
        t = self.power
        if self.name == "X":
            return np.eye(p, dtype=np.complex128)[(j + t) % p]
        if self.name == "Z":
            return np.diag(roots[j * t % p])
        if self.name == "S":
            exponents = j if p == 2 else j * (j - 1) // 2
            return np.diag(unit_roots(phase_order(p))[exponents * t % phase_order(p)])
        if self.name == "F":
            fourier = roots[np.outer(j, j) % p] / math.sqrt(p)
            return np.ascontiguousarray(
                np.linalg.matrix_power(fourier, t % _FOURIER_ORDER), np.complex128
            )
        if self.name == "CZ":
            return np.diag(roots[np.outer(j, j).ravel() * t % p])
        if self.name == "SUM":
            # The row of |j, k⟩ has its 1 in the column of |j, k − tj⟩.
            sources = j[:, None] * p + (j - t * j[:, None]) % p
            return np.eye(p * p, dtype=np.complex128)[sources.ravel()]
        raise InputError("a measurement has no matrix")

    @property
    def labels(self) -> tuple[str, ...]:
        """What a drawing shows on each register."""
        symbol = _SYMBOLS.get(self.name, self.name)
        if self.name == "SUM":
            label = f"{self.power:+d}"
        elif self.power == 1:
            label = symbol
        elif self.power == -1:
            label = f"{symbol}†"
        else:
            label = f"{symbol}^{self.power}"
        return ("@", label) if len(self.registers) == 2 else (label,)
