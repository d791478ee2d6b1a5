"""Compilation of the hot loops with numba."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import TypeAlias, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils, event
from numba.core.base import BaseContext
from numba.core.types import Type
from numba.core.typing import Context as TypingContext
from numba.core.typing import Signature
from numba.extending import intrinsic, register_jitable
from numpy.typing import NDArray

from qudit_qec.runtime.kernel_cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., object])
#: A function that writes the LLVM code of an intrinsic.
Emitter: TypeAlias = Callable[..., object]

#: The compiler may fuse and reorder arithmetic, and ignore the sign of zero, which lets it use
#: vector instructions. NaN and infinity keep their meaning.
_FLOATING_POINT = {"contract", "reassoc", "nsz"}


def kernel(function: Function) -> Function:
    """Compile ``function`` on first use, without the GIL, and keep the result on disk.

    The cache lies beside the source or, if that is read-only, in the user's cache folder.
    Where neither can be written, the kernel is compiled anew in each process.
    """
    return _compiled(function, _FLOATING_POINT)


def strict_kernel(function: Function) -> Function:
    """A `kernel` whose floating point rounds alike on every processor, as a decoder's must."""
    return _compiled(function, liberties=set())


def _compiled(function: Function, liberties: set[str]) -> Function:
    compiled = numba.njit(nogil=True, fastmath=liberties, error_model="numpy")(function)
    keep_on_disk(compiled, function)
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """A `helper` that is copied into its callers, where a call would cost more than its work."""
    return cast(Function, register_jitable(forceinline=True, error_model="numpy")(function))


def helper(function: Function) -> Function:
    """Let kernels call ``function``, which stays plain Python for other callers."""
    decorate = register_jitable(fastmath=_FLOATING_POINT, error_model="numpy")
    return cast(Function, decorate(function))


@helper
def run_time(constant: int) -> int:
    """A constant as an ordinary integer. A kernel that is passed a literal is compiled for it."""
    return np.int64(constant)  # type: ignore[return-value]


def interpreted(function: Function) -> Function:
    """The Python source of a kernel, for integers that outgrow 64 bits."""
    return cast(Function, getattr(function, "py_func", function))


def _popcount(_context: TypingContext, word: Type) -> tuple[Signature, Emitter]:
    """An intrinsic gets its arguments' types, and gives its signature and a writer of LLVM code."""

    def emit(
        _target: BaseContext, builder: ir.IRBuilder, _signature: Signature, values: list[ir.Value]
    ) -> ir.Value:
        return builder.ctpop(values[0])

    return numba.int64(word), emit


#: The number of bits that are set in a word, by one instruction. For kernels only.
popcount: Callable[[int | np.integer], int] = intrinsic(_popcount)


def _prefetch(_context: TypingContext, array: Type, index: Type) -> tuple[Signature, Emitter]:
    def emit(
        target: BaseContext, builder: ir.IRBuilder, _signature: Signature, values: list[ir.Value]
    ) -> None:
        array_value, index_value = values
        data = target.make_array(array)(target, builder, array_value).data
        pointer = cgutils.voidptr_t
        word = cgutils.int32_t
        address = builder.bitcast(builder.gep(data, [index_value]), pointer)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading, into_level_2, as_data = word(0), word(2), word(1)
        builder.call(function, [address, for_reading, into_level_2, as_data])

    return numba.void(array, index), emit


#: Ask for ``array[index]`` to be cached. It is a hint, and harmless past the end. For kernels only.
prefetch: Callable[[NDArray[np.complex128], int | np.integer], None] = intrinsic(_prefetch)


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Logs, once, that a kernel was not found in the cache."""

    said = False

    def on_start(self, started: event.Event) -> None:
        # Every compilation in the process comes here, also of functions without a module.
        function = getattr(started.data.get("dispatcher"), "py_func", None)
        package = str(getattr(function, "__module__", None)).partition(".")[0]
        if package == "qudit_qec" and not self.said:
            self.said = True
            logging.getLogger("qudit_qec").info("compiling kernels; later runs will reuse them")

    def on_end(self, ended: event.Event) -> None:
        """Nothing is said when a compilation ends."""


event.register("numba:compile", _CompileNotice())
