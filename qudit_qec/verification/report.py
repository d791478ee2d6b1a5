"""What `verify` found."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field
from typing import Any, NamedTuple

import numpy as np

from qudit_qec.codes.stabilizer import StabilizerCode, code_title
from qudit_qec.decoding.decoder import Guarantee
from qudit_qec.display.markup import (
    Tabulated,
    WholeTable,
    counted,
    html_table,
    listed,
    printable,
    text_table,
)
from qudit_qec.errors import InputError
from qudit_qec.rounds.round import Error, Round, describe
from qudit_qec.runtime.arguments import whole
from qudit_qec.subspaces.code import SubspaceCode
from qudit_qec.subspaces.either import json_summary
from qudit_qec.verification.streams import round_stream

# How much of its items a check covered.
EXHAUSTIVE = "exhaustive"
SAMPLED = "sampled"
SKIPPED = "skipped"

# The verdicts, besides `SAMPLED`.
PROVEN = "proven"
UNPROTECTED = "unprotected"
FAILED = "failed"
#: From the weakest to the strongest.
VERDICTS = (FAILED, UNPROTECTED, SAMPLED, PROVEN)

#: What ends the line of a check whose failures were too many to count.
LOWER_BOUND = "the count stopped early, so it is a lower bound"
#: The line of the checks that `verify` makes of itself.
CONTROLS = "controls"
#: The checks on which `Report.exhaustive` depends. A report has one of the two.
PAULI_ERRORS = "Pauli errors"
OWN_ERRORS = "your errors"

#: The most failures that a printed report spells out,
_SHOWN_FAILURES = 3
#: and the most erased sites of each.
_SHOWN_SITES = 99


#: Plays a round with some errors and erased sites, drawing from a generator.
Replay = Callable[[tuple[Error, ...], tuple[int, ...], np.random.Generator], Round]


def _no_replay(*_arguments: object) -> Round:
    raise InputError("this report was not made by verify, so it cannot play a round")


class Standing(NamedTuple):
    """The verdict if no check failed, and what has then been shown, in words."""

    verdict: str
    shown: tuple[str, ...]


@dataclass(frozen=True)
class Check:
    """One line of a `Report`. `verify` lists the checks.

    Attributes:
        name: What was checked, such as ``Pauli errors``.
        coverage: ``exhaustive``, ``sampled`` or ``skipped``.
        detail: What was tried, what was wrong, or why the check was skipped, in words.
        trials: How many errors, code vectors, sets of sites, generators or controls were tried.
        failures: How many errors or conditions failed. Where ``detail`` says so, more did.
        min_fidelity: The least fidelity of its rounds or branches, or None if it had none.

    Examples:
        Steane's code has 1 + 7·3 Paulis of weight at most 1:

        >>> import qudit_qec as qq
        >>> checks = {check.name: check for check in qq.verify("steane", rng=0).checks}
        >>> check = checks["Pauli errors"]
        >>> check.coverage, check.detail, check.failures
        ('exhaustive', 'all 22 of weight ≤ 1, in one superposition', 0)
    """

    name: str
    coverage: str
    detail: str
    trials: int = 0
    failures: int = 0
    min_fidelity: float | None = None


@dataclass(frozen=True, eq=False)
class Failure:
    """A round that went wrong. `verify` with the same arguments and ``rng=seed`` meets it again.

    Attributes:
        check: The name of the check that played it.
        outcome: ``declared failure`` or ``wrong correction``.
        errors: The Paulis or local unitaries that acted, in order.
        erasures: The sites that the decoder was told are erased.
        fidelity: The fidelity after the round. For a tracked Pauli it is 0 or 1, and for an
            expanded unitary it is the entanglement fidelity.
        seed: The seed of the verification.
        trial: The round's number, counted from 0 through all checks.

    Examples:
        The repetition code cannot see a phase flip:

        >>> import qudit_qec as qq
        >>> code = qq.load_code(["ZZI", "IZZ"], q=2)
        >>> failure = qq.verify(code, weight=1, engine="pauli", rng=0).examples[0]
        >>> print(failure)
        wrong correction of Z I I: fidelity 0.000000 (seed 0, trial 1)
    """

    check: str
    outcome: str
    errors: tuple[Error, ...]
    erasures: tuple[int, ...]
    fidelity: float
    seed: int
    trial: int

    def __str__(self) -> str:
        what = f"{self.outcome} of {describe(self.errors)}"
        if self.erasures:
            noun = "site" if len(self.erasures) == 1 else "sites"
            what += f", with {noun} {listed(self.erasures, _SHOWN_SITES)} erased"
        return f"{what}: fidelity {self.fidelity:.6f} (seed {self.seed}, trial {self.trial})"


@dataclass(frozen=True, eq=False, repr=False)
class Report(Tabulated):
    """The result of `verify`. It is true only if it passed, so ``assert verify(code)`` works.

    Printing it shows a line for each check, the notes, some failures and the verdict.

    Attributes:
        code: The code.
        engine: The engine that ran: ``statevector`` or ``pauli``.
        weight: The largest number of errors that was tested with no erasures. It is 0 if the
            errors were your own.
        seed: The seed. With it as ``rng``, the same call gives the same report.
        checks: A `Check` for each line, in the order in which they ran.
        declared_failures: The rounds in which the decoder gave up.
        wrong_corrections: The rounds in which it answered, and the state was not restored.
        examples: The first five failed rounds of each check, each as a `Failure`.
        notes: What limits the verdict, such as a weight below the radius, in words.

    Examples:
        >>> import qudit_qec as qq
        >>> report = qq.verify("steane", rng=0)
        >>> bool(report), report.verdict, report.radius, round(report.min_fidelity, 10)
        (True, 'proven', 1, 1.0)
    """

    code: StabilizerCode | SubspaceCode
    engine: str
    weight: int
    seed: int
    checks: tuple[Check, ...]
    declared_failures: int
    wrong_corrections: int
    examples: tuple[Failure, ...]
    notes: tuple[str, ...]
    _decoder: Guarantee = field(repr=False)
    _play: Replay = field(default=_no_replay, repr=False)
    _standing: Standing = field(default=Standing(SAMPLED, ()), repr=False)
    #: How many of the trials were errors in a superposition.
    _superposed: int = field(default=0, repr=False)

    @property
    def decoder(self) -> str:
        """The decoder's name."""
        return self._decoder.name

    @property
    def radius(self) -> int:
        """The number of errors that the decoder guarantees."""
        return self._decoder.radius

    @property
    def x_radius(self) -> int:
        """The same if all errors are shifts."""
        return self._decoder.x_radius

    @property
    def z_radius(self) -> int:
        """The same if all errors are phase errors."""
        return self._decoder.z_radius

    @property
    def trials(self) -> int:
        """The number of rounds, on state vectors and tracked. A superposed error counts as one."""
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
        """Whether the engine ran every Pauli error up to ``weight``, or every error of your own."""
        return any(
            check.name in (PAULI_ERRORS, OWN_ERRORS) and check.coverage == EXHAUSTIVE
            for check in self.checks
        )

    @property
    def passed(self) -> bool:
        """Whether every check that ran succeeded. `verdict` says how much that shows."""
        return self.failures == 0 and self.trials > 0

    @property
    def verdict(self) -> str:
        """What was shown.

        - ``proven``: every Pauli error up to ``weight`` was tried and corrected, and so every
          error on that many sites is. If ``erasures`` was given, or the weight is 0, the same
          holds of the erasures.
        - ``sampled``: nothing failed, but some of those were not tried.
        - ``unprotected``: nothing failed, but the weight is 0 and there were no erasures to
          test, as on a code with d = 1.
        - ``failed``: some check failed, and `passed` is false.
        """
        return self._standing.verdict if self.passed else FAILED

    def __bool__(self) -> bool:
        return self.passed

    def replay(self, example: int = 0) -> Round:
        """Play one of ``examples`` again, on a state vector.

        A round that was played on state vectors gets the same logical state and the same
        measurement as before, and so does an error that was traced from a superposition. One
        that was tracked or expanded had neither, so its fidelity may now differ, and an
        error with several outcomes may this time be corrected.

        Args:
            example: The position of the failure in ``examples``.

        Returns:
            The `Round`, with its four states if each takes at most 64 MiB.

        Raises:
            InputError: If no round failed, or there is no such example.
            MemoryLimitError: If the code's state vectors would not fit.

        Examples:
            A phase flip on the repetition code has the syndrome 0, so nothing is undone:

            >>> import qudit_qec as qq
            >>> code = qq.load_code(["ZZI", "IZZ"], q=2)
            >>> played = qq.verify(code, weight=1, rng=0).replay()
            >>> str(played.errors[0]), played.syndrome.tolist(), played.outcome
            ('Z I I', [0, 0], 'wrong correction')
        """
        if not self.examples:
            raise InputError("no round failed, so there is none to replay")
        failure = self.examples[whole(example, "example", 0, len(self.examples) - 1)]
        draw = round_stream(failure.seed, failure.trial)
        return self._play(failure.errors, failure.erasures, draw)

    def to_dict(self) -> dict[str, Any]:  # Any, so that typed programs can use the values
        """What ``qudit-qec verify --json`` prints.

        Returns:
            The code's name, n, k and q, and the fields and properties by their names. Each check
            and each example is a dictionary too.
        """
        return {
            **json_summary(self.code),
            "decoder": self.decoder,
            "radius": self.radius,
            "x_radius": self.x_radius,
            "z_radius": self.z_radius,
            "engine": self.engine,
            "weight": self.weight,
            "seed": self.seed,
            "trials": self.trials,
            "failures": self.failures,
            "declared_failures": self.declared_failures,
            "wrong_corrections": self.wrong_corrections,
            "min_fidelity": self.min_fidelity,
            "exhaustive": self.exhaustive,
            "passed": self.passed,
            "verdict": self.verdict,
            "notes": self.notes,
            "checks": [asdict(check) for check in self.checks],
            "examples": [_failure_as_dict(failure) for failure in self.examples],
        }

    def _title(self) -> str:
        settings = f"decoder {self.decoder}, radius {self.radius}, engine {self.engine}"
        return f"{code_title(self.code)}: {settings}"

    def _rows(self) -> list[tuple[str, str, str, str]]:
        return [(check.name, _result(check), check.coverage, check.detail) for check in self.checks]

    def _closing_lines(self) -> list[str]:
        """The notes, the first failure of each of some checks, and the verdict."""
        first_of_check: dict[str, Failure] = {}
        for failure in self.examples:
            first_of_check.setdefault(failure.check, failure)
        shown = list(first_of_check.values())[:_SHOWN_FAILURES]
        lines = [f"note: {note}" for note in self.notes]
        lines += [f"failed: {failure}" for failure in shown]
        if self.passed:
            lines += [f"shown: {claim}" for claim in self._standing.shown]
        lines.append(self._last_line())
        return lines

    def _last_line(self) -> str:
        tracked = sum(check.trials for check in self.checks if check.name.endswith("tracked"))
        parts = [counted(self.trials - tracked - self._superposed, "round")]
        if self._superposed:
            parts.insert(0, f"{counted(self._superposed, 'error')} at once")
        if tracked:
            parts.append(f"{tracked:,} tracked")
        counts = f"{listed(parts)}, least fidelity {self.min_fidelity:.12f}"
        if self.declared_failures or self.wrong_corrections:
            is_bound = any(check.detail.endswith(LOWER_BOUND) for check in self.checks)
            counts += ", at least " if is_bound else ", "
            counts += counted(self.declared_failures, "declared failure")
            counts += f", {counted(self.wrong_corrections, 'wrong correction')}"
        verdict = self.verdict.upper()
        if self.verdict in (PROVEN, SAMPLED):
            verdict = f"PASSED ({self.verdict})"
        return f"{verdict}: {counts}, seed {self.seed}"

    def __str__(self) -> str:
        table = text_table(self._title(), self._rows())
        return "\n".join([table, *map(printable, self._closing_lines())])

    def __repr__(self) -> str:
        return str(self)

    def _whole_table(self) -> WholeTable:
        header = ("check", "result", "coverage", "what was tried")
        return WholeTable(self._title(), self._rows(), header, self._closing_lines())

    def _repr_html_(self) -> str:
        return html_table(*self._whole_table())


def is_our_fault(checks: Iterable[Check]) -> bool:
    """Whether a control failed."""
    return any(check.name == CONTROLS and check.failures for check in checks)


def _result(check: Check) -> str:
    if check.coverage == SKIPPED:
        return "-"
    return f"{check.failures:,} FAILED" if check.failures else "ok"


def _failure_as_dict(failure: Failure) -> dict[str, object]:
    return {
        "check": failure.check,
        "outcome": failure.outcome,
        "error": describe(failure.errors),
        "erasures": failure.erasures,
        "fidelity": failure.fidelity,
        "seed": failure.seed,
        "trial": failure.trial,
    }
