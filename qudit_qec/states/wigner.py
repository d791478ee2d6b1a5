"""The discrete Wigner function."""

from __future__ import annotations

import numpy as np

from qudit_qec.errors import InputError
from qudit_qec.pauli.symbols import all_words
from qudit_qec.runtime.arguments import RealArray, Sites
from qudit_qec.states.amplitudes import require_amplitudes
from qudit_qec.states.state import StateLike, as_state


def wigner(state: StateLike, sites: Sites | None = None) -> RealArray:
    """The discrete Wigner function of some sites, for odd p.

    W[x, z] = Σ_y λ^(−z·y) ρ(x + y/2, x − y/2) / p^N, where ρ is the density matrix of the sites'
    N registers, and x, y and z lie in F_p^N. It sums to 1, and a pure state has no negative
    entry exactly if it is a stabilizer state.

    Args:
        state: A `State` or a QuTiP ket.
        sites: The sites to keep, by default all. The others are traced out.

    Returns:
        A real p^N × p^N array, with the position x down and the momentum z across.

    Raises:
        InputError: q is even, so that y/2 has no meaning, or a site is out of range.
        MemoryLimitError: The density matrix or its transform would not fit.

    Examples:
        A basis state has one position, and every momentum.

        >>> import qudit_qec as qq
        >>> qq.wigner(qq.State.basis("1", q=3)).round(2).tolist()
        [[0.0, 0.0, 0.0], [0.33, 0.33, 0.33], [0.0, 0.0, 0.0]]
    """
    state = as_state(state)
    p = state.raw.field.p
    if p == 2:
        raise InputError(f"the discrete Wigner function needs an odd p, but q is {state.q}")
    rho = state.reduced(sites)
    require_amplitudes(4 * rho.size, "the Wigner function")
    size = len(rho)
    registers = round(np.log(size) / np.log(p))

    # Entry (x, y) of these is the index of x + y/2, and of x − y/2, built up digit by digit.
    ahead = np.zeros((size, size), np.int64)
    behind = np.zeros((size, size), np.int64)
    one_half = (p + 1) // 2  # the inverse of 2 modulo p
    for digit in all_words(p, registers).T:
        x = digit[:, None]
        half_y = digit * one_half
        ahead = ahead * p + (x + half_y) % p
        behind = behind * p + (x - half_y) % p

    # The sum over y is a Fourier transform, along one axis for each of its digits.
    chords = rho[ahead, behind].reshape(size, *[p] * registers)
    transform = np.fft.fftn(chords, axes=range(1, 1 + registers))
    return transform.real.reshape(size, size) / size
