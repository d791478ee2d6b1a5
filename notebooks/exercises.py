"""The check behind the notebooks' exercises."""

from collections.abc import Callable
from typing import Any


def check(answer: Any, test: Callable[[Any], Any]) -> None:
    """Say whether ``answer`` passes ``test``. An answer of None has not been given yet."""
    if answer is None:
        print("Not answered yet: replace None, and run the cell again.")
        return
    try:
        right = bool(test(answer))
    except (ValueError, TypeError, AttributeError, LookupError) as error:
        print(f"Not yet. Trying your answer gave: {error}")
    else:
        print("Correct." if right else "Not yet.")
