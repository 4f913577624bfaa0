"""The one way a loop gets compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import intrinsic

from skwave._types import Array

_Function = TypeVar("_Function", bound=Callable[..., Any])

_OPTIONS = {"nogil": True, "error_model": "numpy"}
_CALLEE = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def kernel(function: _Function) -> _Function:
    """Compile `function` on first use: serial, without the GIL, cached where possible."""
    try:
        return numba.njit(cache=True, fastmath={"contract"}, **_OPTIONS)(function)
    except RuntimeError:  # no cache folder is writable
        return numba.njit(fastmath={"contract"}, **_OPTIONS)(function)


def inner(function: _Function) -> _Function:
    """Compile a loop that only kernels call. It is cached as part of its callers."""
    return numba.njit(fastmath={"contract"}, **_CALLEE, **_OPTIONS)(function)


def inlined(function: _Function) -> _Function:
    """Compile an inner loop into its callers: faster on short rows, but slower to compile."""
    return numba.njit(forceinline=True, fastmath={"contract"}, **_CALLEE, **_OPTIONS)(function)


def reduction(function: _Function) -> _Function:
    """Compile an inner loop whose sum may be reordered, which lets it vectorise.

    Filters keep their order, so that an output does not depend on where its block ends. Full
    fastmath would break NaN checks.
    """
    return numba.njit(fastmath={"contract", "reassoc"}, **_CALLEE, **_OPTIONS)(function)


@intrinsic
def wide_vectors(_: Any) -> Any:
    """Let the calling loop use 512-bit vectors where the processor has them.

    LLVM stops at 256 bits unless asked, which costs the filters a third of their speed.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.function.attributes.update({'"prefer-vector-width"="512"'})
        return context.get_dummy_value()

    return numba.types.none(), generate


@intrinsic
def _as_pointer(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(numba.types.voidptr))

    return numba.types.voidptr(address), generate


@inner
def borrow(array: Array) -> Array:
    """Return a view whose slices need no reference counts, which would dominate short rows.

    It does not keep `array` alive, so use it only on a kernel's own arguments.
    """
    return numba.carray(_as_pointer(array.ctypes.data), array.shape, array.dtype)
