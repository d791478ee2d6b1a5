"""`check_answer`, which stands under each exercise of the course."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from qudit_qec.display.markup import printable, shorten
from qudit_qec.errors import InputError

_UNANSWERED = "Not answered yet."
#: The characters of a case, or of an error's message, that are shown.
_SHOWN = 200


def _fault(test: Callable[..., object], *arguments: object) -> str | None:
    """None if the test passes. Otherwise what there is to add, which may be nothing."""
    try:
        return None if test(*arguments) else ""
    except NotImplementedError:
        raise
    except Exception as error:  # a student's code can raise anything
        return f" Trying your answer gave {type(error).__name__}: {shorten(str(error), _SHOWN)}"


def _verdict(answer: object, test: Callable[..., object], cases: list[object] | None) -> str:
    if cases is None:
        fault = _fault(test, answer)
        return "Correct." if fault is None else f"Not yet.{fault}"
    for case in cases:
        fault = _fault(test, answer, case)
        if fault is not None:
            return f"Not yet: it fails for {shorten(str(case), _SHOWN)}.{fault}"
    return "Correct."


def check_answer(
    answer: object, test: Callable[..., object], cases: Iterable[object] | None = None
) -> None:
    """Print whether the answer to an exercise passes its test. It is for a lecturer's notebooks.

    It raises nothing for a wrong answer, so a notebook runs to its end whatever is unsolved. None,
    and a function that raises `NotImplementedError`, count as not answered yet.

    Args:
        answer: The student's value or function.
        test: It is called with the answer, and is true if that is right.
        cases: If given, the test is called with the answer and each of these in turn. The first
            case that fails is named.

    Raises:
        InputError: If the test cannot be called, or the list of cases is empty.

    Examples:
        >>> import qudit_qec as qq
        >>> qq.check_answer("Z Z^-1", lambda text: qq.Pauli.from_string(text, q=3).weight == 2)
        Correct.
        >>> qq.check_answer(lambda x: x, lambda inverse, x: x * inverse(x) % 5 == 1, [1, 4, 2])
        Not yet: it fails for 2.
    """
    if not callable(test):
        raise InputError("the test must be a function, which is given the answer")
    listed = None if cases is None else list(cases)
    if listed == []:
        raise InputError("there are no cases, so any answer would pass")
    try:
        verdict = _UNANSWERED if answer is None else _verdict(answer, test, listed)
    except NotImplementedError:
        verdict = _UNANSWERED
    print(printable(verdict))
