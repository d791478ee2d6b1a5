"""Results go to standard output; notes, progress and errors to standard error."""

from __future__ import annotations

import json
import sys
from typing import Any

from qudit_qec.display.markup import printable


def say(message: Any, kind: str = "note") -> None:
    """One line on standard error."""
    print(f"{kind}: {printable(message)}", file=sys.stderr, flush=True)


def show(result: Any, as_json: bool) -> None:
    """A result as its table, or as its ``to_dict()``."""
    if as_json:
        print(json.dumps(result if isinstance(result, dict) else result.to_dict()), flush=True)
    else:
        print(result, flush=True)
