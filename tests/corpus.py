"""The answers of the corpus, as test parameters."""

import json
import os
from pathlib import Path

import pytest


def rows(name):
    folder = os.environ.get("QUDIT_QEC_CORPUS")
    if not folder:
        return [pytest.param(None, marks=pytest.mark.skip(reason="QUDIT_QEC_CORPUS is not set"))]
    found = json.loads(Path(folder, name).read_text(encoding="utf-8"))
    names = (
        " ".join(r["args"]) if "args" in r else f"{r['q']}-{r['n']}-{r['zeros']}" for r in found
    )
    return [pytest.param(row, id=name) for row, name in zip(found, names, strict=True)]
