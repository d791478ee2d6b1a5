"""Names for the objects of other packages. These ship no types, and are imported on first use."""

from __future__ import annotations

from typing import Any, TypeAlias

#: A ``galois.FieldArray``.
FieldArray: TypeAlias = Any
#: A ``qutip.Qobj``.
Qobj: TypeAlias = Any
