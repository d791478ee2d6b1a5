"""`check_answer`, which stands under each exercise of the course."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterable

import numpy as np

from qudit_qec.display.markup import printable, shorten
from qudit_qec.errors import InputError

_UNANSWERED = "Not answered yet."
#: The characters of a case, or of an error's message, that are shown.
_SHOWN = 200


def _fault(test: Callable[..., object], answer: object, *case: object) -> str | None:
    """What to tell the student, or None if the test passes."""
    where = f": it fails for {_one_line(case[0])}" if case else ""
    try:
        result = test(answer, *case)
    except NotImplementedError:
        return _UNANSWERED
    except Exception as error:  # a student's code can raise anything
        return f"Not yet{where}. The check stopped at {type(error).__name__}: {_one_line(error)}"
    # A list, for one, would be true whatever it holds.
    if not isinstance(result, bool | np.bool_):
        return f"Not checked: the test gave a {type(result).__name__}, and not True or False."
    return None if result else f"Not yet{where}."


def _one_line(value: object) -> str:
    return shorten(" ".join(str(value).split()), _SHOWN)


def _require_test(test: Callable[..., object], has_cases: bool) -> None:
    wanted = ("answer", "case") if has_cases else ("answer",)
    try:
        inspect.signature(test).bind(*wanted)
    except TypeError:
        raise InputError(f"the test must be a function of ({', '.join(wanted)})") from None
    except ValueError:  # some built-in functions do not say what they take
        return


def check_answer(
    answer: object, test: Callable[..., object], cases: Iterable[object] | None = None
) -> None:
    """Print whether the answer to an exercise passes its test. It is for a lecturer's notebooks.

    It raises nothing for a wrong answer, so a notebook runs to its end whatever is unsolved. None,
    and a function that raises `NotImplementedError`, count as not answered yet.

    Args:
        answer: The student's value or function.
        test: It is called with the answer, and returns True if that is right, and else False.
        cases: If given, the test is called with the answer and each of these in turn. The first
            case that fails is named.

    Raises:
        InputError: If the test does not take those arguments, or there is no case.

    Examples:
        >>> import qudit_qec as qq
        >>> qq.check_answer("Z Z^-1", lambda text: qq.Pauli.from_string(text, q=3).weight == 2)
        Correct.
        >>> qq.check_answer(lambda x: x, lambda inverse, x: x * inverse(x) % 5 == 1, [1, 4, 2])
        Not yet: it fails for 2.
    """
    _require_test(test, has_cases=cases is not None)
    if cases is None:
        calls: list[tuple[object, ...]] = [()]
    elif isinstance(cases, Iterable):
        calls = [(case,) for case in cases]
    else:
        raise InputError(f"the cases must be a list, and not a {type(cases).__name__}")
    if not calls:
        raise InputError("there are no cases, so any answer would pass")

    if answer is None:
        print(_UNANSWERED)
        return
    for case in calls:
        fault = _fault(test, answer, *case)
        if fault is not None:
            print(printable(fault))
            return
    print("Correct.")
