"""JSON objects and Python dictionaries that are not ours, such as ``{"stabilizers": [...]}``."""

from __future__ import annotations

import json
import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

from qudit_qec.display.markup import listed
from qudit_qec.errors import InputError
from qudit_qec.formats.options import Options
from qudit_qec.formats.reading import MOST_NAMED
from qudit_qec.formats.text import labels
from qudit_qec.runtime.names import shown

#: The keys that are settings, with the name of each in a text.
_SETTINGS = {key: key for key in ("n", "k", "d", "q", "span", "columns", "shift", "modulus")}
_SETTINGS["distance"] = "d"
#: What stands between the keys and values of an object: white space, commas and colons.
_BETWEEN = re.compile(r"[\s,:]*")
#: A JSON string with its quotes and escapes, such as ``"X\u2297X"``.
_STRING = r'"(?:[^"\\]|\\.)*+"'
#: A value that a line of settings can hold: ``3``, ``prime`` or ``x^2 + 1``.
_SETTING_VALUE = r"[\w^*+ -]+"
#: A key for signs that are listed apart from their strings: ``phases`` or ``coeffs``.
_SIGN_KEY = r"(sign|phase|eigenvalue|coeff\w*)s?"
#: A key for logical operators: ``logical_x``, ``z_logicals``, ``lx`` or ``logical_ops``.
_LOGICAL_KEY = r"logicals?(?:[_ ]?([xz])s?)?(?:[_ ]?op(?:erator)?s?)?|([xz])[_ ]?logicals?|l([xz])"


class _Member(NamedTuple):
    key: str
    value: object
    #: Where the value stands in the text.
    start: int
    stop: int


def _next_item(text: str, position: int) -> int:
    """Where the next key, value or closing brace starts."""
    between = _BETWEEN.match(text, position)
    assert between is not None
    return between.end()


def _members(text: str) -> Iterator[_Member]:
    """The members of an object that is known to be valid."""
    decoder = json.JSONDecoder()
    position = _next_item(text, text.index("{") + 1)
    while text[position] != "}":
        key, key_stop = decoder.raw_decode(text, position)
        start = _next_item(text, key_stop)
        value, stop = decoder.raw_decode(text, start)
        yield _Member(key, value, start, stop)
        position = _next_item(text, stop)


def _unescaped(text: str) -> str:
    """JSON with each string spelled out, still on its line."""

    def spelled_out(string: re.Match[str]) -> str:
        words = json.loads(string[0]).split()
        return f'"{" ".join(words)}"'

    return re.sub(_STRING, spelled_out, text)


def _generator_keys(members: list[_Member]) -> list[str]:
    """The keys with generators. Beside "stabilizers", a list of "operators" is something else."""
    keys = [m.key for m in members if isinstance(m.value, list) and m.key.isidentifier()]
    usual = [key for key in keys if labels.names_generators(key) or key.lower() in ("x", "z")]
    clearest = [key for key in usual if re.search("(?i)stab|gen|check", key)]
    return clearest or usual


def logical_lines(document: str) -> dict[str, str]:
    """For each key with logical operators, a labelled line of them."""
    lines = {}
    for member in _members(document):
        name = re.fullmatch(_LOGICAL_KEY, member.key.lower())
        if name and member.value and isinstance(member.value, list | str):
            rows = " ".join(_unescaped(document[member.start : member.stop]).split())
            letter = "".join(filter(None, name.groups()))
            lines[member.key] = f"logical {letter}".strip() + f": {rows}"
    return lines


def as_text(document: str, options: Options, used: Collection[str] = ()) -> str:
    """The lists of generators as labelled rows, on the lines where they stood, and the settings.

    A note names the keys that are neither these nor ``used`` otherwise.
    """
    pieces = []
    settings = []
    others = []
    line = 0  # the line on which the pieces end, counted from 0
    members = list(_members(document))
    wanted = _generator_keys(members)
    for member in members:
        key = member.key.lower()
        is_set = key in _SETTINGS and member.value is not None
        if is_set and re.fullmatch(_SETTING_VALUE, str(member.value)):
            settings.append(f"{_SETTINGS[key]}={member.value}")
        elif member.key in wanted:
            pieces.append("\n" * (document.count("\n", 0, member.start) - line))
            pieces.append(f"{member.key} = {_unescaped(document[member.start : member.stop])} ")
            line = document.count("\n", 0, member.stop)
        elif re.fullmatch(_SIGN_KEY, key):
            raise InputError(
                f"{shown(member.key)} would be lost: put each sign in front of its string"
            )
        elif member.key not in used:
            others.append(shown(member.key))
    if not pieces:
        raise InputError(
            'this JSON is no code file: it has neither "format": "qudit_qec.code" nor a key '
            'such as "stabilizers" whose value is a list'
        )
    if others:
        options.note(f"the values of {listed(others, MOST_NAMED)} were passed over")
    return "".join(pieces) + "\n" + " ".join(settings)
