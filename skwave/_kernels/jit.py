"""The one way a loop gets compiled."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numpy.typing import NDArray

Array = NDArray[Any]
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


def reduction(function: _Function) -> _Function:
    """Compile an inner loop whose sum may be reordered, which lets it vectorise.

    Filters keep their order, so that an output does not depend on where its block ends. Full
    fastmath would break NaN checks.
    """
    return numba.njit(fastmath={"contract", "reassoc"}, **_CALLEE, **_OPTIONS)(function)
