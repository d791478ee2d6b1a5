"""JSON objects and Python dictionaries that are not ours, such as ``{"stabilizers": [...]}``."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from qudit_qec.display.markup import listed
from qudit_qec.errors import InputError
from qudit_qec.formats.reading import Options
from qudit_qec.formats.text import labels
from qudit_qec.runtime.names import shown

#: The keys that are settings, with the name of each in a text.
_SETTINGS = {key: key for key in ("n", "k", "d", "q", "span", "columns", "shift", "modulus")}
_SETTINGS["distance"] = "d"
_BETWEEN = re.compile(r"[\s,:]*")


class _Member(NamedTuple):
    key: str
    value: Any
    #: Where the value stands in the text.
    start: int
    stop: int


def _members(text: str) -> Iterator[_Member]:
    """The members of an object that is known to be valid."""
    decoder, position = json.JSONDecoder(), text.index("{") + 1

    def skipped(place: int) -> int:
        return place + len(_BETWEEN.match(text, place)[0])  # type: ignore[index]

    while text[position := skipped(position)] != "}":
        key, position = decoder.raw_decode(text, position)
        start = skipped(position)
        value, position = decoder.raw_decode(text, start)
        yield _Member(key, value, start, position)


def _unescaped(text: str) -> str:
    """JSON with each string spelled out, still on its line."""
    return re.sub(r'"(?:[^"\\]|\\.)*+"', lambda m: f'"{" ".join(json.loads(m[0]).split())}"', text)


def _generator_keys(members: list[_Member]) -> list[str]:
    """The keys with generators. Beside "stabilizers", a list of "operators" is something else."""
    keys = [m.key for m in members if isinstance(m.value, list) and m.key.isidentifier()]
    usual = [key for key in keys if labels.names_generators(key) or key.lower() in ("x", "z")]
    return [key for key in usual if re.search("(?i)stab|gen|check", key)] or usual


def as_text(document: str, options: Options) -> str:
    """The lists of generators as labelled rows, on the lines where they stood, and the settings."""
    pieces, settings, others, line = [], [], [], 0
    members = list(_members(document))
    wanted = _generator_keys(members)
    for member in members:
        key = member.key.lower()
        if (
            key in _SETTINGS
            and re.fullmatch(r"[\w^*+ -]+", str(member.value))
            and member.value is not None
        ):
            settings.append(f"{_SETTINGS[key]}={member.value}")
        elif member.key in wanted:
            pieces.append("\n" * (document.count("\n", 0, member.start) - line))
            pieces.append(f"{member.key} = {_unescaped(document[member.start : member.stop])} ")
            line = document.count("\n", 0, member.stop)
        elif re.fullmatch(r"(sign|phase|eigenvalue|coeff\w*)s?", key):
            raise InputError(
                f"{shown(member.key)} would be lost: put each sign in front of its string"
            )
        else:
            others.append(shown(member.key))
    if not pieces:
        raise InputError(
            'this JSON is no code file: it has neither "format": "qudit_qec.code" nor a key '
            'such as "stabilizers" whose value is a list'
        )
    if others:
        options.note(f"the values of {listed(others, 99)} were passed over")
    return "".join(pieces) + "\n" + " ".join(settings)
