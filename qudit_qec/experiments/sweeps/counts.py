"""The tallies of a sweep."""

from dataclasses import dataclass
from typing import Any

#: The marks of this package's rows in ``json_metadata``.
TOOL, FORMAT = "qudit_qec", 1


@dataclass(frozen=True)
class Counts:
    """Shots, and those of them that did not restore the state, by kind."""

    shots: int = 0
    declared: int = 0
    wrong: int = 0
    seconds: float = 0.0

    @property
    def errors(self) -> int:
        """All logical errors."""
        return self.declared + self.wrong

    def __add__(self, other: "Counts") -> "Counts":
        return Counts(
            self.shots + other.shots,
            self.declared + other.declared,
            self.wrong + other.wrong,
            self.seconds + other.seconds,
        )


@dataclass(frozen=True)
class Record:
    """Counts, with the task that they belong to."""

    strong_id: str
    decoder: str
    metadata: dict[str, Any]
    counts: Counts
