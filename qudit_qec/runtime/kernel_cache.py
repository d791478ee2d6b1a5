"""Keeping compiled kernels on disk, so that a fault of the cache costs nothing but time.

numba's own cache looks only at a kernel's own file. But the helpers and constants of other
files are compiled into it, and ``pip install -U`` leaves the cache in place. So ours is keyed
on all the sources of the package. numba also trusts what it loads, so each entry is sealed.
"""

from __future__ import annotations

import hashlib
import pickle
from collections.abc import Callable
from contextlib import suppress

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.dispatcher import Dispatcher
from numba.core.serialize import dumps

from qudit_qec.runtime.sources import SOURCES_DIGEST


class _SealedFiles(IndexDataCacheFile):  # type: ignore[misc]
    """An entry carries its checksum, and says for which sources and signature it was compiled.

    Two processes that compile at once can otherwise leave one's entry under the other's key.
    """

    def save(self, key: object, data: object) -> None:
        content = dumps((SOURCES_DIGEST, key, data))
        super().save(key, (hashlib.sha256(content).digest(), content))

    def load(self, key: object) -> object:
        sealed = super().load(key)
        if sealed is None:
            return None
        checksum, content = sealed
        if checksum != hashlib.sha256(content).digest():
            return None
        sources, own_key, data = pickle.loads(content)
        return data if (sources, own_key) == (SOURCES_DIGEST, key) else None


class _Cache(FunctionCache):  # type: ignore[misc]
    def __init__(self, function: Callable[..., object]) -> None:
        super().__init__(function)
        self._cache_file = _SealedFiles(self.cache_path, self._impl.filename_base, SOURCES_DIGEST)

    def load_overload(self, signature: object, context: object) -> object:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()  # an empty index, to which the next compilation can be added
            return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with suppress(Exception):  # a full disk, or an index that is damaged and cannot be replaced
            super().save_overload(signature, compiled)


def keep_on_disk(dispatcher: Dispatcher, function: Callable[..., object]) -> None:
    """Give numba's dispatcher of ``function`` this cache, if there is a folder for it."""
    with suppress(RuntimeError, OSError):
        dispatcher._cache = _Cache(function)  # noqa: SLF001 (numba has no public way to set it)
