"""Importing the optional packages."""

from __future__ import annotations

import importlib
from types import ModuleType

from qudit_qec.errors import MissingExtraError


def import_extra(module: str, extra: str, package: str | None = None) -> ModuleType:
    """Import ``module``, or say how to install the extra that brings it."""
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != module.partition(".")[0]:
            raise
        raise MissingExtraError(
            f"this needs {module}, which is not installed. Run: pip install {package or module} "
            f'(or, in a clone of qudit_qec: pip install ".[{extra}]")'
        ) from None
