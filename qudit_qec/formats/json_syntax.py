"""From a text to a JSON object, before it is known whether the object is ours."""

from __future__ import annotations

import json
import re

from qudit_qec.errors import InputError

#: The start of an object, up to its first key: ``{"q":``, ``{'q':`` or ``{}``, but not the set
#: {XXXX, ZZZZ}. The group "above" is the white space and the # or // comments before it.
_OBJECT = re.compile(
    r"""(?P<above>(?:[\s\ufeff]++|(?:#|//).*+)*+)\{\s*("[^"]*"\s*:|'[^']*'\s*:|\})"""
)


def is_object(text: str) -> bool:
    """Whether a text starts as a JSON object or a Python dictionary does."""
    return bool(_OBJECT.match(text))


def as_strict_json(text: str) -> str:
    """A text that `is_object`, as JSON spells it. Every line keeps its number."""
    start = _OBJECT.match(text)
    assert start is not None
    empty_lines = "\n" * start["above"].count("\n")
    text = empty_lines + text[start.end("above") :]
    if '"' not in text:  # as Python prints a dictionary
        text = text.replace("'", '"')
        text = re.sub(r"\b(?:True|False)\b", lambda word: word[0].lower(), text)
        text = re.sub(r"\bNone\b", "null", text)
    return text


def _number(text: str) -> float:
    """``3.0`` is the whole number 3."""
    value = float(text)
    return int(value) if value.is_integer() else value


def _without_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found = dict(pairs)
    if len(found) < len(pairs):
        raise ValueError("a key comes twice in one object")
    return found


def parse_json(text: str) -> dict[str, object]:
    """The object in a text that starts with a brace."""
    try:
        return dict(json.loads(text, object_pairs_hook=_without_repeats, parse_float=_number))
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}: this is no valid JSON: {error.msg}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is no valid JSON: {error}") from None
