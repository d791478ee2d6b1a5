"""Whatever a ``noise=`` argument holds, sorted into channels and readout."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from qudit_qec.errors import InputError
from qudit_qec.noise.channel import Channel, Noise
from qudit_qec.noise.named import Erasure, PauliChannel, channel
from qudit_qec.noise.readout import Readout
from qudit_qec.pauli.pauli import Pauli
from qudit_qec.runtime.arguments import ComplexArray, RealArray
from qudit_qec.states.operators import LocalUnitary


def kraus_of(error: LocalUnitary) -> ComplexArray:
    """⟨e|U|0⟩ for each level e of the environment."""
    size, env = len(error.matrix) // error.environment, error.environment
    return np.ascontiguousarray(error.matrix.reshape(size, env, size, env)[..., 0].swapaxes(0, 1))


def _parts(noise: Any, n: int, q: int) -> list[Noise]:
    if isinstance(noise, Noise):
        return [noise]
    if isinstance(noise, str):
        return [channel(noise)]
    if isinstance(noise, LocalUnitary):
        noise._require_size(n, q)
        return [Channel(kraus_of(noise), noise.sites)]
    if isinstance(noise, Pauli):
        noise._require_size(n, q, "the code")
        factors = (
            (Pauli._from_symbols(noise._field, noise._symbols[[s]]), s) for s in noise.support
        )
        return [Channel([factor], site) for factor, site in factors]
    if hasattr(noise, "issuper"):
        return [Channel.from_qobj(noise)]
    if not isinstance(noise, list | tuple | np.ndarray):
        raise InputError(
            f"a {type(noise).__name__} is no noise: pass a name such as 'depolarizing:p=0.1', "
            "a Channel, a list of Kraus operators or a QuTiP channel"
        )
    whole_maps = (Noise, str, LocalUnitary, Pauli)
    if all(isinstance(item, whole_maps) or getattr(item, "issuper", False) for item in noise):
        return [part for item in noise for part in _parts(item, n, q)]
    return [Channel([noise] if getattr(noise, "ndim", 0) == 2 else noise)]


@dataclass(frozen=True)
class NoiseModel:
    """Channels in the order in which they act, and then the readout, on n sites of q levels."""

    n: int
    q: int
    channels: tuple[Channel, ...]
    readout: Readout | None

    @staticmethod
    def of(noise: Any, n: int, q: int) -> "NoiseModel":
        """The model of a name, a channel, a local error, a Kraus list, or a list of noises."""
        parts = _parts(noise, n, q)
        readouts = [part for part in parts if isinstance(part, Readout)]
        if len(readouts) > 1:
            raise InputError("the noise has two readouts: give one")
        channels = tuple(part for part in parts if isinstance(part, Channel))
        for part in channels:
            part._groups(n, q)
        return NoiseModel(n, q, channels, readouts[0] if readouts else None)

    @property
    def parts(self) -> tuple[Noise, ...]:
        """The channels and the readout."""
        return (*self.channels, self.readout) if self.readout else self.channels

    @property
    def is_pauli(self) -> bool:
        """Whether every channel is a mixture of Paulis by name."""
        return all(isinstance(part, PauliChannel) for part in self.channels)

    def sites_of(self, part: Channel) -> list[int]:
        """The sites that a channel touches."""
        return [site for group in part._groups(self.n, self.q) for site in group]

    @property
    def sites(self) -> tuple[int, ...]:
        """The sites that any channel touches."""
        return tuple(sorted({site for part in self.channels for site in self.sites_of(part)}))

    @property
    def erasure_rates(self) -> RealArray:
        """For each site, the probability that it is erased."""
        kept = np.ones(self.n)
        for part in self.channels:
            if isinstance(part, Erasure):
                kept[self.sites_of(part)] *= 1 - part.p
        return 1 - kept

    def __str__(self) -> str:
        return " then ".join(map(str, self.parts)) or "none"
