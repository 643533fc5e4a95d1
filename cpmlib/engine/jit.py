"""How the kernels are compiled and cached."""

from collections.abc import Callable
from typing import Any

import numba
from numba.extending import register_jitable

from . import ENGINE_VERSION

# Kernels allocate nothing, so they need no reference counts (_nrt), which would cost more
# than the physics. With NumPy's error model a division needs no test for zero.
# "contract" lets a product and a sum be one instruction, which moves only the last bit.
OPTIONS: dict[str, Any] = {
    "fastmath": {"contract"},
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def part(function: Callable[..., Any], **options: Any) -> Any:
    """Leave a function as it is for Python, and compile it when a kernel calls it."""
    return register_jitable(**options, **OPTIONS)(function)


def inline(function: Callable[..., Any]) -> Any:
    """A small part, which is compiled into its callers."""
    return part(function, forceinline=True)


def pasted(function: Callable[..., Any]) -> Any:
    """A part that returns records. numba cannot pass those back, so it copies the code in."""
    return part(function, inline="always")


def kernel(function: Callable[..., Any]) -> Any:
    """Compile a function that Python calls: without the GIL, and cached on disk."""
    # numba notices edits to the function's own file only, so the cache's name covers the rest.
    function.__qualname__ += f"_{ENGINE_VERSION}_{numba.config.BOUNDSCHECK}"  # type: ignore[attr-defined]
    try:
        return numba.njit(cache=True, nogil=True, **OPTIONS)(function)
    except RuntimeError:  # no folder is writable
        return numba.njit(nogil=True, **OPTIONS)(function)


def intrinsic(function: Callable[..., Any]) -> Any:
    """Declare a function that is written for LLVM, the compiler behind numba."""
    return numba.extending.intrinsic(function)
