"""One point of a sweep, as a fixed sequence of shots that is cut into batches.

Batch b of a task has its own random stream, from the task's identity and b. So the outcome
of every shot is fixed, whoever computes it and however often the run is interrupted.
"""

from __future__ import annotations

import math
import pickle
import sys
import time
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from qudit_qec.codes.stabilizer import summary_of
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.errors import InputError
from qudit_qec.noise.channel import Channel, arity_of, identity_of, kraus_count
from qudit_qec.noise.model import NoiseModel
from qudit_qec.noise.named import Erasure, bare_infidelity
from qudit_qec.rounds.round import require_round
from qudit_qec.rounds.shots import Trajectories, pauli_shots
from qudit_qec.runtime import budgets
from qudit_qec.runtime.progress import stop_if_abandoned
from qudit_qec.states.code_space import CodeSpace
from qudit_qec.states.state import State
from qudit_qec.sweeps import identities
from qudit_qec.sweeps.counts import Counts, Tally
from qudit_qec.sweeps.rows import with_format

#: Part of every strong_id. Raise it when a change alters which errors a seed draws.
STREAM = 1


@dataclass(eq=False)
class Task:
    """The shots of one code, decoder and noise; with ``weight``, of exactly that many hits."""

    decoder: BatchDecoder
    model: NoiseModel
    metadata: dict[str, Any]
    weight: int | None = None
    #: Tells a worker that it has met this very task, with its tables, before.
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @cached_property
    def batch(self) -> int:
        """The shots in a batch: a power of two that takes a fraction of a second."""
        code, decoder = self.decoder.code, self.decoder
        if not self.model.is_pauli:
            return budgets.trajectory_batch(code.n, code.q**code.n * code.dimension)
        erasing = decoder.erasure_cost if self.model.erasure_rates.any() else 0
        readings = self.model.readout.repeats if self.model.readout else 1
        return budgets.sweep_batch(code.n, decoder.cost, erasing, readings)

    @cached_property
    def strong_id(self) -> str:
        """Equal only for tasks with the same shots."""
        noise = [identity_of(part, self.model.q) for part in self.model.parts]
        decoder = self.decoder.name, self.decoder.designed_distance
        return identities.digest(STREAM, self.metadata, noise, decoder, self.batch)

    def empty_tally(self) -> Tally:
        """The tally before the first shot."""
        return Tally(self.strong_id, self.decoder.name, self.metadata)

    @cached_property
    def pickled(self) -> bytes:
        """The task for another process. Dask's cloudpickle also takes a notebook's own classes."""
        fresh = Task(self.decoder, self.model, self.metadata, self.weight, self.token)
        return bytes(sys.modules.get("cloudpickle", pickle).dumps(fresh))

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
                stop_if_abandoned()
                overlap, solved[shot], _ = runner.shot(state, rng)
                restored[shot] = rng.random() < overlap
        lost, solved = ~restored[skipped:end], solved[skipped:end]
        declared, wrong = int((lost & ~solved).sum()), int((lost & solved).sum())
        return Counts(stop - start, declared, wrong, time.perf_counter() - began)


def _metadata(decoder: BatchDecoder, family: identities.NoiseFamily, seed: int) -> dict[str, Any]:
    code = decoder.code
    found = summary_of(code) | {"code": code.name or f"[[{code.n},{code.k}]]_{code.q}"}
    found |= {"code_id": identities.code_identity(code), "noise": family.label, "seed": seed}
    return with_format(found | identities.decoder_identity(decoder) | family.identity(code))


def _unencoded(model: NoiseModel) -> float | None:
    """1 − the entanglement fidelity of one bare qudit, if every channel acts on single sites."""
    if len(model.channels) == 1 and arity_of(model.channels[0], model.q) == 1:
        return round(bare_infidelity(model.channels[0], model.q), 15)
    if not model.channels or any(arity_of(part, model.q) != 1 for part in model.channels):
        return None
    operators = math.prod(kraus_count(part, model.q) for part in model.channels)
    if operators * model.q**2 > budgets.UNENCODED_KRAUS_ENTRIES:
        return None
    joint: Any = np.eye(model.q)[None]
    for part in model.channels:
        joint = (part.kraus(model.q)[:, None] @ joint).reshape(-1, model.q, model.q)
    return round(bare_infidelity(Channel(joint), model.q), 15)


def rate_tasks(decoder: BatchDecoder, noise: Any, rates: Sequence[float], seed: int) -> list[Task]:
    """One task for each rate."""
    code, family = decoder.code, identities.noise_family(noise)
    models = [NoiseModel.of(family.at(rate), code.n, code.q) for rate in rates]
    if not all(model.is_pauli for model in models):
        require_round(code, code.dimension, kept=True)
    common, tasks = _metadata(decoder, family, seed), []
    for rate, model in zip(rates, models, strict=True):
        own: dict[str, Any] = {"p": rate, "unencoded": _unencoded(model)}
        if not family.is_named:
            own["channel_id"] = identities.model_identity(model)
        tasks.append(Task(decoder, model, common | own))
    return tasks


class WeightTasks:
    """The tasks of one code with a fixed number of hits. Which are needed shows as they run."""

    def __init__(
        self, decoder: BatchDecoder, noise: Any, rates: Sequence[float], seed: int
    ) -> None:
        code, family = decoder.code, identities.noise_family(noise)
        named = isinstance(noise, str | list | tuple)
        model = NoiseModel.of(family.at(1) if named else [], code.n, code.q)
        if len(model.parts) != 1 or not model.channels or not model.is_pauli:
            raise InputError(
                "estimating by weight needs one Pauli noise by name: depolarizing, dephasing, "
                "shift, biased or erasure"
            )
        for rate in rates:
            family.at(rate)  # refuses a rate that is no probability
        self._decoder, self._model, self.sites = decoder, model, len(model.sites)
        #: The most hits that the decoder guarantees.
        self.safe = decoder.radius
        if isinstance(model.channels[0], Erasure):
            self.safe = decoder.max_erasures
        own = {"sites": self.sites, "unencoded": _unencoded(model)}
        self._common = _metadata(decoder, family, seed) | own

    def task(self, weight: int) -> Task:
        """The task with this many hits."""
        own = {"weight": weight, "guaranteed": weight <= self.safe}
        return Task(self._decoder, self._model, self._common | own, weight)
