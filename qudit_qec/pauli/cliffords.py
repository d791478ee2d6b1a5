"""A Clifford unitary U, known by the images U X_i U† and U Z_i U† of its p-level registers."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qudit_qec.algebra.field import plain
from qudit_qec.algebra.symplectic import halves
from qudit_qec.pauli.gates import Gate
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.pauli.phases import phase_order, phase_unit
from qudit_qec.runtime.arguments import ComplexArray

#: An amplitude of a projected state up to this share of the largest is rounding.
_ZERO_SHARE = 1e-6


def clifford_matrix(p: int, x_images: Sequence[Pauli], z_images: Sequence[Pauli]) -> ComplexArray:
    """U, with the phase that makes the first entry of column 0 that is not 0 positive.

    Column 0 is the state that the images of Z fix. X lowers, so column j is that state after the
    images of X to the powers of minus the digits of j.
    """
    size = p ** len(x_images)
    # Any vector will do that has a part along that state, and the result does not depend on it.
    state = np.random.default_rng(0).standard_normal(2 * size).view(np.complex128)
    for image in z_images:
        matrix = image.to_sparse()
        total = state
        for _ in range(p - 1):
            total = state + matrix @ total
        state = total / np.linalg.norm(total)
    occurs = np.abs(state) > _ZERO_SHARE * np.abs(state).max()
    first = state[occurs.argmax()]
    columns = np.where(occurs, state * abs(first) / first, 0)[:, None]

    for image in reversed(x_images):
        raising = image.inverse().to_sparse()
        blocks = [columns]
        for _ in range(p - 1):
            blocks.append(raising @ blocks[-1])
        columns = np.hstack(blocks)
    return np.ascontiguousarray(columns, np.complex128)


def clifford_gates(p: int, x_images: Sequence[Pauli], z_images: Sequence[Pauli]) -> list[Gate]:
    """Gates that make up U, up to a global phase. They undo those that take the images back."""
    reduction = _Reduction(p, [*x_images, *z_images])
    for register in range(len(x_images)):
        reduction.restore_x(register)
        reduction.restore_z(register)
    reduction.clear_phases()
    return [Gate(gate.name, gate.registers, -gate.power) for gate in reversed(reduction.gates)]


class _Reduction:
    """The images, as they are conjugated by one gate after another. Row i is that of X_i."""

    def __init__(self, p: int, images: list[Pauli]) -> None:
        self._p = p
        self._count = len(images) // 2
        vectors = plain([image.vector for image in images]).reshape(len(images), len(images))
        self._a, self._b = halves(vectors)
        self._phases = plain([image.phase for image in images])
        self.gates: list[Gate] = []

    def restore_x(self, i: int) -> None:
        """Make the image of X_i that operator again. The registers before i are done."""
        a, b = self._a[i], self._b[i]
        for register in range(i, self._count):
            if a[register]:
                self._clear_z(i, register)
            elif b[register]:
                self._fourier(register)
        if a[i] == 0:
            self._sum(int(np.flatnonzero(a)[0]), i, 1)
        if a[i] != 1:  # X^a becomes X^a Z, then X Z^−a, and then X
            self._phase_gate(i, -pow(int(a[i]), -1, self._p))
            self._fourier(i)
            self._clear_z(i, i)
        for register in range(i + 1, self._count):
            self._sum(i, register, -int(a[register]))

    def restore_z(self, i: int) -> None:
        """The same for Z_i, by gates that leave X_i alone. Its image has Z on register i."""
        row = self._count + i
        a, b = self._a[row], self._b[row]
        for register in range(i + 1, self._count):
            if a[register]:
                self._clear_z(row, register)
                self._fourier(register)
            self._sum(register, i, int(b[register]))
        if a[i]:
            self._fourier(i)
            self._clear_z(row, i)
            for _ in range(3):  # F⁴ = 1
                self._fourier(i)

    def clear_phases(self) -> None:
        """Z X Z† = X/λ, and X Z X† = λZ."""
        turns = (self._phases % phase_order(self._p) // phase_unit(self._p)).tolist()
        for register in range(self._count):
            for name, power in (("Z", turns[register]), ("X", -turns[self._count + register])):
                if power:
                    self.gates.append(Gate(name, (register,), power))

    def _clear_z(self, row: int, register: int) -> None:
        """Turn X^a Z^b, with a ≠ 0, into X^a."""
        a, b = int(self._a[row, register]), int(self._b[row, register])
        self._phase_gate(register, b * pow(a, -1, self._p))

    def _fourier(self, register: int) -> None:
        """F takes X to Z⁻¹, and Z to X."""
        a, b = self._a[:, register].copy(), self._b[:, register].copy()
        self._phases += phase_unit(self._p) * a * b
        self._a[:, register] = b
        self._b[:, register] = -a % self._p
        self.gates.append(Gate("F", (register,)))

    def _phase_gate(self, register: int, power: int) -> None:
        """S takes X to λXZ⁻¹, or for p = 2 to iXZ."""
        power %= self._p
        if power:
            a = self._a[:, register]
            self._phases += power * a * (a + 1) // 2
            self._b[:, register] = (self._b[:, register] - power * a) % self._p
            self.gates.append(Gate("S", (register,), power))

    def _sum(self, control: int, target: int, power: int) -> None:
        """SUM copies the control's X to the target, and the target's Z⁻¹ to the control."""
        power %= self._p
        if power:
            self._a[:, target] = (self._a[:, target] + power * self._a[:, control]) % self._p
            self._b[:, control] = (self._b[:, control] - power * self._b[:, target]) % self._p
            self.gates.append(Gate("SUM", (control, target), power))
