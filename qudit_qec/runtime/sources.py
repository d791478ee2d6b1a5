"""A fingerprint of the package's sources. Unlike the version, it changes with every edit."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from importlib import resources
from importlib.resources.abc import Traversable


def _sources(folder: Traversable) -> Iterator[bytes]:
    for entry in sorted(folder.iterdir(), key=lambda entry: entry.name):
        if entry.name.startswith((".", "__pycache__")):
            continue
        if entry.is_dir():
            yield from _sources(entry)
        elif entry.name.endswith((".py", ".pyc")):
            yield entry.name.encode()
            yield entry.read_bytes().replace(b"\r\n", b"\n")  # as git may check it out on Windows


SOURCES_DIGEST = hashlib.sha256(b"\0".join(_sources(resources.files("qudit_qec")))).hexdigest()
