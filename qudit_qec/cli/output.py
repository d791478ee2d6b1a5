"""What a command gives back: results on standard output, the rest on standard error, a status."""

from __future__ import annotations

import json
import sys
from collections.abc import Mapping
from typing import Protocol

from qudit_qec.display.markup import printable

# The exit status.
SUCCESS = 0
VERIFICATION_FAILED = 1
BAD_INPUT = 2
#: Workers were lost, or the program itself has a fault.
BROKEN = 3
#: After Ctrl-C, as shells have it.
INTERRUPTED = 130


class Result(Protocol):
    """What a command prints: its ``str`` is a table, and its ``to_dict()`` is JSON."""

    def to_dict(self) -> Mapping[str, object]: ...


def say(message: object, kind: str = "note") -> None:
    """One line on standard error."""
    print(f"{kind}: {printable(message)}", file=sys.stderr, flush=True)


def show_json(data: Mapping[str, object]) -> None:
    """One line of JSON on standard output."""
    print(json.dumps(data), flush=True)


def show(result: Result, as_json: bool) -> None:
    """A result as its table, or as JSON."""
    if as_json:
        show_json(result.to_dict())
    else:
        print(result, flush=True)
