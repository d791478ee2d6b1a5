"""One point of a sweep, as a fixed sequence of shots that is cut into batches.

Batch b of a task has its own random stream, from the task's identity and b. So the outcome
of every shot is fixed, whoever computes it and however often the run is interrupted.
"""

import hashlib
import json
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from qudit_qec.decoding.decoder import Decoder
from qudit_qec.errors import InputError
from qudit_qec.experiments.round import require_round
from qudit_qec.experiments.shots import Trajectories, pauli_shots
from qudit_qec.experiments.sweeps.counts import FORMAT, TOOL, Counts
from qudit_qec.experiments.sweeps.results import binomial
from qudit_qec.noise.channel import Channel
from qudit_qec.noise.model import NoiseModel
from qudit_qec.noise.named import NOISE_KINDS, Erasure, channel, parse_noise
from qudit_qec.runtime.threads import single_threaded
from qudit_qec.states.code_space import CodeSpace
from qudit_qec.states.state import State

#: Part of every strong_id. Raise it when a change alters which errors a seed draws.
STREAM = 1
_MOST_WEIGHTS, _NEGLIGIBLE_TAIL = 40, 1e-3


def noise_family(noise: Any) -> tuple[str, Callable[[float], Any]]:
    """A label, and the noise for each rate. Names that lack their first setting take the rate."""
    if callable(noise) and not hasattr(noise, "issuper"):
        return str(getattr(noise, "__name__", "custom")), noise
    parts = list(noise) if isinstance(noise, list | tuple) else [noise]
    keys = {}
    for index, part in enumerate(parts):
        if isinstance(part, str):
            kind, values = parse_noise(part)
            if NOISE_KINDS[kind].keys[0] not in values:
                keys[index] = NOISE_KINDS[kind].keys[0]
    if not keys:
        raise InputError(
            "the noise leaves no rate open: give a name without it, such as 'depolarizing' or "
            "'biased:eta=10', or a function from a rate to a channel"
        )

    def at(rate: float) -> list[Any]:
        return [channel(p, **{keys[i]: rate}) if i in keys else p for i, p in enumerate(parts)]

    return " then ".join("".join(str(part).split()) for part in parts), at


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


@dataclass(eq=False)
class Task:
    """The shots of one code, decoder and noise; with ``weight``, of exactly that many hits."""

    decoder: Decoder
    model: NoiseModel
    metadata: dict[str, Any]
    weight: int | None = None
    #: Tells a worker that it has met this very task, with its tables, before.
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @cached_property
    def batch(self) -> int:
        """The shots in a batch: a power of two that takes a fraction of a second."""
        code, decoder = self.decoder.code, self.decoder
        if self.model.is_pauli:
            cost = (
                decoder._cost + bool(self.model.erasure_rates.any()) * decoder._erasure_cost // 20
            )
            repeats = self.model.readout.repeats if self.model.readout else 1
            most = min(1 << 16, (1 << 21) // (code.n * repeats), (1 << 28) // cost)
        else:
            most = min(256, (1 << 24) // (code.n * code.q**code.n * code.dimension))
        return 1 << max(1, most).bit_length() - 1

    @cached_property
    def strong_id(self) -> str:
        """Equal only for tasks with the same shots."""
        noise = [part._identity for part in self.model.parts]
        decoder = self.decoder.name, self.decoder.designed_distance
        return _digest(STREAM, self.metadata, noise, decoder, self.batch)

    @cached_property
    def _trajectories(self) -> tuple[Trajectories, State]:
        return Trajectories(self.decoder, self.model), CodeSpace(
            self.decoder.code
        ).entangled_state()

    def run(self, start: int, stop: int) -> Counts:
        """The counts of shots ``start`` to ``stop``, which lie in one batch."""
        began, (index, skipped) = time.perf_counter(), divmod(start, self.batch)
        rng, end = np.random.default_rng([int(self.strong_id, 16), index]), skipped + stop - start
        if self.model.is_pauli:
            restored, solved, _ = pauli_shots(
                self.decoder, self.model, self.batch, rng, weight=self.weight
            )
        else:
            # A shot succeeds if a final measurement finds the entangled state it started from.
            runner, state = self._trajectories
            restored, solved = np.zeros((2, end), bool)
            for shot in range(end):
                overlap, solved[shot], _ = runner.shot(state, rng)
                restored[shot] = rng.random() < overlap
        lost, solved = ~restored[skipped:end], solved[skipped:end]
        declared, wrong = int((lost & ~solved).sum()), int((lost & solved).sum())
        return Counts(stop - start, declared, wrong, time.perf_counter() - began)


_known: dict[str, Task] = {}
_KNOWN_TASKS = 64


def run_batch(task: Task, start: int, stop: int) -> Counts:
    """What a worker runs. It keeps to one thread, since other workers have the other cores."""
    if len(_known) > _KNOWN_TASKS:
        _known.clear()
    with single_threaded():
        return _known.setdefault(task.token, task).run(start, stop)


def forget(tasks: Sequence[Task]) -> None:
    """Release what `run_batch` kept in this process."""
    for task in tasks:
        _known.pop(task.token, None)


def _metadata(decoder: Decoder, label: str, seed: int) -> dict[str, Any]:
    code = decoder.code
    own = _digest(code.q, code._rows.tolist(), code._phases.tolist())[:16]
    named = code._summary() | {"code": code.name or f"[[{code.n},{code.k}]]_{code.q}"}
    return named | {"tool": TOOL, "format": FORMAT, "code_id": own, "noise": label, "seed": seed}


def _unencoded(model: NoiseModel) -> float | None:
    """1 − the entanglement fidelity of one bare qudit, if every channel acts on single sites."""
    if len(model.channels) == 1 and model.channels[0]._arity(model.q) == 1:
        return round(model.channels[0]._infidelity(model.q), 15)
    if not model.channels or any(part._arity(model.q) != 1 for part in model.channels):
        return None
    joint: Any = np.eye(model.q)[None]
    for part in model.channels:
        joint = (part.kraus(model.q)[:, None] @ joint).reshape(-1, model.q, model.q)
    return round(Channel(joint)._infidelity(model.q), 15)


def rate_tasks(decoder: Decoder, noise: Any, rates: Sequence[float], seed: int) -> Iterator[Task]:
    """One task for each rate."""
    code, (label, at) = decoder.code, noise_family(noise)
    common = _metadata(decoder, label, seed)
    for rate in rates:
        model = NoiseModel.of(at(rate), code.n, code.q)
        if not model.is_pauli:
            require_round(code, code.dimension, kept=True)
        yield Task(decoder, model, common | {"p": rate, "unencoded": _unencoded(model)})


def weight_tasks(decoder: Decoder, noise: Any, rates: Sequence[float], seed: int) -> Iterator[Task]:
    """One task for each number of hits that matters at these rates."""
    code, (label, at) = decoder.code, noise_family(noise)
    named = isinstance(noise, str | list | tuple)
    model = NoiseModel.of(at(1) if named else [], code.n, code.q)
    if len(model.parts) != 1 or not model.channels or not model.is_pauli:
        raise InputError(
            "estimating by weight needs one Pauli noise by name: depolarizing, dephasing, shift, "
            "biased or erasure"
        )
    for rate in rates:
        at(rate)
    sites, erasing = len(model.sites), isinstance(model.channels[0], Erasure)
    safe = decoder.max_erasures if erasing else decoder.radius
    chances = binomial(sites, max(rates))
    common = _metadata(decoder, label, seed) | {"sites": sites, "unencoded": _unencoded(model)}
    for weight in range(min(sites, safe + _MOST_WEIGHTS) + 1):
        yield Task(
            decoder, model, common | {"weight": weight, "guaranteed": weight <= safe}, weight
        )
        if (
            weight > safe
            and chances[weight + 1 :].sum() <= _NEGLIGIBLE_TAIL * chances[safe + 1 :].sum()
        ):
            return
