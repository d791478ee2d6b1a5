"""Compilation of the hot loops with numba."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core import cgutils, event
from numba.extending import intrinsic, register_jitable

from qudit_qec.runtime.kernel_cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])

_FLOATING_POINT = {"contract", "reassoc", "nsz"}  # NaN and infinity keep their meaning


def kernel(function: Function) -> Function:
    """Compile ``function`` on first use, without the GIL, and keep the result on disk.

    The cache lies beside the source or, if that is read-only, in the user's cache folder.
    Where neither can be written, the kernel is compiled anew in each process.
    """
    compiled = numba.njit(nogil=True, fastmath=_FLOATING_POINT, error_model="numpy")(function)
    keep_on_disk(compiled, function)
    return cast(Function, compiled)


def helper(function: Function) -> Function:
    """Let kernels call ``function``, which stays plain Python for other callers."""
    decorate: Any = register_jitable
    return cast(Function, decorate(fastmath=_FLOATING_POINT, error_model="numpy")(function))


def interpreted(function: Function) -> Function:
    """The Python source of a kernel, for integers that outgrow 64 bits."""
    return cast(Function, getattr(function, "py_func", function))


def _popcount(_context: Any, word: Any) -> Any:
    def emit(_target: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.ctpop(arguments[0])

    return numba.int64(word), emit


popcount: Callable[[Any], int] = cast(Any, intrinsic)(_popcount)


def _prefetch(_context: Any, array: Any, index: Any) -> Any:
    def emit(target: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        data = target.make_array(array)(target, builder, arguments[0]).data
        pointer, word = cgutils.voidptr_t, cgutils.int32_t
        address = builder.bitcast(builder.gep(data, [arguments[1]]), pointer)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(2), word(1)])  # read, into L2, data

    return numba.void(array, index), emit


#: Ask for ``array[index]`` to be cached. It is a hint, and harmless past the end.
prefetch: Callable[[Any, Any], None] = cast(Any, intrinsic)(_prefetch)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Logs, once, that a kernel was not found in the cache."""

    said = False

    def on_start(self, event: Any) -> None:
        # Every compilation in the process comes here, also of functions without a module.
        function = getattr(event.data.get("dispatcher"), "py_func", None)
        package = str(getattr(function, "__module__", None)).partition(".")[0]
        if package == "qudit_qec" and not self.said:
            self.said = True
            logging.getLogger("qudit_qec").info("compiling kernels; later runs will reuse them")

    def on_end(self, event: Any) -> None:
        """Nothing is said when a compilation ends."""


cast(Any, event.register)("numba:compile", _CompileNotice())
