"""The discrete Wigner function."""

from __future__ import annotations

import numpy as np

from qudit_qec.errors import InputError
from qudit_qec.pauli.symbols import all_words
from qudit_qec.runtime.arguments import RealArray, Sites
from qudit_qec.states.amplitudes import require_amplitudes
from qudit_qec.states.state import StateLike, as_state


def wigner(state: StateLike, sites: Sites | None = None) -> RealArray:
    """W[x, z] = Σ_y λ^(−z·y) ρ(x + y/2, x − y/2) / p^N on the N registers of some sites, for odd p.

    It sums to 1, and a pure state has no negative entry exactly if it is a stabilizer state.

    >>> wigner(State.basis("1", q=3)).round(2).tolist()
    [[0.0, 0.0, 0.0], [0.33, 0.33, 0.33], [0.0, 0.0, 0.0]]
    """
    state = as_state(state)
    p = state.raw.field.p
    if p == 2:
        raise InputError(f"the discrete Wigner function needs an odd p, but q is {state.q}")
    rho = state.reduced(sites)
    require_amplitudes(4 * rho.size, "the Wigner function")
    size, registers = len(rho), round(np.log(len(rho)) / np.log(p))
    ahead, behind = np.zeros((2, size, size), np.int64)
    for digit in all_words(p, registers).T:
        half = digit * ((p + 1) // 2)
        ahead, behind = (
            ahead * p + (digit[:, None] + half) % p,
            behind * p + (digit[:, None] - half) % p,
        )
    chords = rho[ahead, behind].reshape(size, *[p] * registers)
    return np.fft.fftn(chords, axes=range(1, 1 + registers)).real.reshape(size, size) / size
