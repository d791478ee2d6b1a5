"""What `verify` found."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from typing import Any

from qudit_qec.codes.stabilizer import StabilizerCode, summary_of
from qudit_qec.decoding.decoder import BatchDecoder
from qudit_qec.display.markup import counted, html_table, listed, printable, text_table
from qudit_qec.errors import InputError
from qudit_qec.rounds.round import Error, Round, correction_round, describe
from qudit_qec.runtime.arguments import generator, whole

EXHAUSTIVE, SAMPLED, SKIPPED = "exhaustive", "sampled", "skipped"
_SHOWN_FAILURES = 3


def round_seed(seed: int, trial: int) -> Any:
    """The seed of a trial's logical state and measurement."""
    return [seed, 1, trial]


@dataclass(frozen=True)
class Check:
    """One line of a report."""

    name: str
    #: ``exhaustive``, ``sampled`` or ``skipped``.
    coverage: str
    detail: str
    trials: int = 0
    failures: int = 0
    #: None for the checks that play no rounds.
    min_fidelity: float | None = None


@dataclass(frozen=True, eq=False)
class Failure:
    """A round that went wrong. ``verify`` with the same arguments and ``seed`` meets it again."""

    check: str
    #: ``declared failure`` or ``wrong correction``.
    outcome: str
    errors: tuple[Error, ...]
    erasures: tuple[int, ...]
    fidelity: float
    seed: int
    trial: int

    def __str__(self) -> str:
        erased = f", with site{'s' * (len(self.erasures) > 1)} {listed(self.erasures, 99)} erased"
        return (
            f"{self.outcome} of {describe(self.errors)}{erased * bool(self.erasures)}: "
            f"fidelity {self.fidelity:.6f} (seed {self.seed}, trial {self.trial})"
        )


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """The result of `verify`. It is true only if it passed, so ``assert verify(code)`` works."""

    code: StabilizerCode
    #: ``statevector`` or ``pauli``.
    engine: str
    #: The largest number of errors that was tested.
    weight: int
    seed: int
    checks: tuple[Check, ...]
    declared_failures: int
    wrong_corrections: int
    #: The first failed rounds of each check.
    examples: tuple[Failure, ...]
    notes: tuple[str, ...]
    _decoder: BatchDecoder = field(repr=False)

    @property
    def decoder(self) -> str:
        """The decoder's name."""
        return self._decoder.name

    @property
    def radius(self) -> int:
        """The number of errors that the decoder guarantees."""
        return self._decoder.radius

    @property
    def trials(self) -> int:
        """The number of rounds, on state vectors and tracked."""
        return sum(check.trials for check in self.checks if check.min_fidelity is not None)

    @property
    def failures(self) -> int:
        """The number of rounds and conditions that failed."""
        return sum(check.failures for check in self.checks)

    @property
    def min_fidelity(self) -> float:
        """The least fidelity of any round."""
        return min(check.min_fidelity for check in self.checks if check.min_fidelity is not None)

    @property
    def exhaustive(self) -> bool:
        """Whether the engine ran every Pauli error up to ``weight``."""
        return any(c.name == "Pauli errors" and c.coverage == EXHAUSTIVE for c in self.checks)

    @property
    def passed(self) -> bool:
        """Whether every check that ran succeeded."""
        return self.failures == 0 and self.trials > 0

    def __bool__(self) -> bool:
        return self.passed

    def replay(self, example: int = 0) -> Round:
        """Play one of ``examples`` again on a state vector, keeping its states."""
        if not self.examples:
            raise InputError("no round failed, so there is none to replay")
        failure = self.examples[whole(example, "example", 0, len(self.examples) - 1)]
        draw = generator(round_seed(failure.seed, failure.trial))
        return correction_round(
            self.code, failure.errors, erasures=failure.erasures, decoder=self._decoder, rng=draw
        )

    def to_dict(self) -> dict[str, Any]:
        """What ``--json`` prints."""
        keys = "decoder radius engine weight seed trials failures declared_failures"
        keys += " wrong_corrections min_fidelity exhaustive passed notes"
        examples = [
            {"check": f.check, "outcome": f.outcome, "error": describe(f.errors)}
            | {"erasures": f.erasures, "fidelity": f.fidelity, "seed": f.seed, "trial": f.trial}
            for f in self.examples
        ]
        own = {key: getattr(self, key) for key in keys.split()}
        return (
            summary_of(self.code)
            | own
            | {"checks": [*map(asdict, self.checks)], "examples": examples}
        )

    def _parts(self) -> tuple[str, list[tuple[str, ...]], list[str]]:
        title = f"{self.code.parameters} {self.code.name}".strip()
        title += f": decoder {self.decoder}, radius {self.radius}, engine {self.engine}"
        rows: list[tuple[str, ...]] = []
        for check in self.checks:
            result = f"{check.failures:,} FAILED" if check.failures else "ok"
            rows.append(
                (
                    check.name,
                    "-" if check.coverage == SKIPPED else result,
                    check.coverage,
                    check.detail,
                )
            )
        shown = {failure.check: failure for failure in reversed(self.examples)}
        lines = [f"note: {note}" for note in self.notes]
        lines += [f"failed: {f}" for f in list(reversed(shown.values()))[:_SHOWN_FAILURES]]
        tracked = sum(c.trials for c in self.checks if c.name.endswith("tracked"))
        counts = counted(self.trials - tracked, "round") + f" and {tracked:,} tracked" * bool(
            tracked
        )
        counts += f", least fidelity {self.min_fidelity:.12f}"
        if self.declared_failures or self.wrong_corrections:
            counts += f", {counted(self.declared_failures, 'declared failure')}"
            counts += f", {counted(self.wrong_corrections, 'wrong correction')}"
        lines.append(f"{'PASSED' if self.passed else 'FAILED'}: {counts}, seed {self.seed}")
        return title, rows, lines

    def __str__(self) -> str:
        title, rows, lines = self._parts()
        return "\n".join([text_table(title, rows), *map(printable, lines)])

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        title, rows, lines = self._parts()
        return html_table(title, rows, ("check", "result", "coverage", "what was tried"), lines)
