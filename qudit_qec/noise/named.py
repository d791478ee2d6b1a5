"""The channels that have names, for any q."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from qudit_qec.algebra.field import qudit_field
from qudit_qec.display.markup import listed
from qudit_qec.errors import InputError
from qudit_qec.noise.channel import Channel, FormulaChannel, Noise
from qudit_qec.noise.readout import Readout
from qudit_qec.pauli.pauli import pauli_of_symbols
from qudit_qec.runtime import names
from qudit_qec.runtime.arguments import ComplexArray, RealArray, real
from qudit_qec.states.amplitudes import require_amplitudes


class PauliChannel(FormulaChannel):
    """With probability p, a Pauli that is a pure Z, a pure X or mixed, in the given shares."""

    def __init__(self, p: float, kind: str, eta: float = 0) -> None:
        self.p, self._kind, self._eta = real(p, "p", 0, 1), kind, real(eta, "eta", 0)

    def hit_distribution(self, q: int) -> RealArray:
        """The distribution of the symbol, given that the site is hit."""
        weights = np.ones((q, q))  # the X part down, the Z part across
        weights[0, 0] = self._kind == "erasure"
        if self._kind == "dephasing":
            weights[1:] = 0
        elif self._kind == "shift":
            weights[:, 1:] = 0
        elif self._kind == "biased":
            weights[0] *= self._eta * q
        return np.asarray(weights.ravel() / weights.sum())

    def probabilities(self, q: int) -> RealArray:
        """The distribution of the symbol on one site."""
        probabilities = self.p * self.hit_distribution(q)
        probabilities[0] += 1 - self.p
        return probabilities

    def kraus_count(self, q: int) -> int:
        return int(np.count_nonzero(self.probabilities(q)))

    def kraus(self, q: int) -> ComplexArray:
        field = qudit_field(q)
        require_amplitudes(3 * self.kraus_count(q) * q**2, f"the Kraus operators for q = {q}")
        weights = self.probabilities(q)
        paulis = (pauli_of_symbols(field, s) for s in np.argwhere(weights))
        matrices = np.array([pauli.to_array() for pauli in paulis])
        return np.asarray(matrices * np.sqrt(weights[weights > 0, None, None]))


class Erasure(PauliChannel):
    """With probability p a site is replaced by the maximally mixed state, and the decoder is told.

    `kraus`, `apply` and `to_qobj` describe the site alone, without that flag.
    """

    def __init__(self, p: float) -> None:
        super().__init__(p, "erasure")


class AmplitudeDamping(FormulaChannel):
    """A q-level ladder on which each quantum is lost with probability gamma."""

    def __init__(self, gamma: float) -> None:
        self.gamma = real(gamma, "gamma", 0, 1)

    def kraus_count(self, q: int) -> int:
        return q

    def kraus(self, q: int) -> ComplexArray:
        require_amplitudes(qudit_field(q).q ** 3, f"the Kraus operators for q = {q}")
        operators = np.zeros((q, q, q), np.complex128)
        for level in range(q):
            for lost in range(level + 1):
                chance = self.gamma**lost * (1 - self.gamma) ** (level - lost)
                operators[lost, level - lost, level] = math.sqrt(math.comb(level, lost) * chance)
        return operators


class Rotation(FormulaChannel):
    """The unitary under which level j gains the phase j·theta."""

    def __init__(self, theta: float) -> None:
        self.theta = real(theta, "theta")

    def kraus_count(self, q: int) -> int:
        return 1

    def kraus(self, q: int) -> ComplexArray:
        return np.diag(
            np.exp(1j * math.remainder(self.theta, math.tau) * np.arange(qudit_field(q).q))
        )[None]


def bare_infidelity(channel: Channel, q: int) -> float:
    """1 − Σ |tr K / size|²: the entanglement infidelity of the channel, with no code."""
    if isinstance(channel, PauliChannel):
        return float(channel.probabilities(q)[1:].sum())
    operators = channel.kraus(q)
    traces = np.einsum("kii->k", operators) / operators.shape[1]
    return max(0.0, 1 - float(np.vdot(traces, traces).real))


@dataclass(frozen=True)
class NoiseKind:
    """One entry of the catalogue. The first of ``keys`` is the rate that a sweep varies."""

    build: Callable[..., Noise]
    keys: tuple[str, ...]
    example: str
    summary: str
    optional: tuple[str, ...] = ("sites",)

    @property
    def tracked(self) -> bool:
        """Whether the pauli engine can sample this noise."""
        return isinstance(self.build(**dict.fromkeys(self.keys, 0)), PauliChannel | Readout)


def _pauli_kind(kind: str, summary: str) -> NoiseKind:
    return NoiseKind(lambda p: PauliChannel(p, kind), ("p",), f"{kind}:p=0.1", summary)


NOISE_KINDS = {
    "depolarizing": _pauli_kind("depolarizing", "a uniformly random non-identity Pauli"),
    "dephasing": _pauli_kind("dephasing", "a uniformly random Z(b), b ≠ 0"),
    "shift": _pauli_kind("shift", "a uniformly random X(a), a ≠ 0"),
    "biased": NoiseKind(
        lambda p, eta: PauliChannel(p, "biased", eta),
        ("p", "eta"),
        "biased:p=0.1,eta=10",
        "a pure Z(b), eta times as often as all other Paulis together",
    ),
    "erasure": NoiseKind(Erasure, ("p",), "erasure:p=0.1", "a lost site, known to the decoder"),
    "amplitude-damping": NoiseKind(
        AmplitudeDamping, ("gamma",), "amplitude-damping:gamma=0.1", "decay down the q-level ladder"
    ),
    "rotation": NoiseKind(
        Rotation, ("theta",), "rotation:theta=0.3", "coherent: level j gains the phase j·theta"
    ),
    "readout": NoiseKind(
        Readout,
        ("p",),
        "readout:p=0.05,repeats=3",
        "wrong syndrome digits, with a majority vote over repeats",
        ("repeats",),
    ),
}
_PARSERS: dict[str, Callable[[str, str], Any]] = {"sites": names.integers, "repeats": names.integer}


def parse_noise(name: str) -> tuple[str, dict[str, Any]]:
    """The kind in the catalogue, and the values that the name sets."""
    kind, settings = names.split_name(name)
    if kind not in NOISE_KINDS:
        raise InputError(
            f"there is no noise {names.shown(kind)}. The kinds are {listed([*NOISE_KINDS])}."
            + names.suggestion(kind, NOISE_KINDS)
        )
    entry = NOISE_KINDS[kind]
    names.require_keys(kind, settings, (), entry.keys + entry.optional, entry.example)
    return kind, {k: _PARSERS.get(k, names.number)(k, v) for k, v in settings.items()}


def channel(name: str, **settings: Any) -> Any:
    """A named `Channel`, or readout noise. Settings go in the name or in keywords.

    >>> channel("depolarizing:p=0.1"), channel("rotation", theta=0.3, sites=[0, 2])
    (<PauliChannel depolarizing:p=0.1>, <Rotation rotation:theta=0.3,sites=0+2>)
    """
    if not isinstance(name, str):
        raise InputError("channel takes a name: for Kraus operators use Channel([...])")
    kind, values = parse_noise(name)
    for key in values.keys() & settings.keys():
        raise InputError(f"{key} is set both in {names.shown(name)} and as a keyword")
    values, entry = values | settings, NOISE_KINDS[kind]
    allowed = entry.keys + entry.optional
    names.require_keys(kind, values, entry.keys, allowed, entry.example)
    sites = values.pop("sites", None)
    noise = entry.build(**values)
    words = (f"{key}={float(values[key]):.15g}" for key in allowed if key in values)
    noise.name = f"{kind}:{','.join(words)}"
    return noise.on(sites) if isinstance(noise, Channel) and sites is not None else noise
