"""How the kernels are compiled and cached."""

from collections.abc import Callable
from typing import Any

import numba
from numba.extending import register_jitable

from .. import ENGINE_VERSION
from .internals import NO_REFERENCE_COUNTS, PartCompiler, keep_on_disk

# Kernels allocate nothing, so they need no reference counts, which would cost more
# than the physics. With NumPy's error model a division needs no test for zero.
# "contract" lets a product and a sum be one instruction, which moves only the last bit.
OPTIONS: dict[str, Any] = {
    "fastmath": {"contract"},
    **NO_REFERENCE_COUNTS,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
}


def part(function: Callable[..., Any], **options: Any) -> Any:
    """Leave a function as it is for Python, and compile it when a kernel calls it."""
    return register_jitable(pipeline_class=PartCompiler, **options, **OPTIONS)(function)


def inline(function: Callable[..., Any]) -> Any:
    """A small part, which is compiled into its callers."""
    return part(function, forceinline=True)


def pasted(function: Callable[..., Any]) -> Any:
    """A part that returns records. numba cannot pass those back, so it copies the code in."""
    return part(function, inline="always")


def kernel(function: Callable[..., Any], what: str = "") -> Any:
    """Compile a function that Python calls: without the GIL, and cached on disk.

    `what` names it for a user who must wait, if it takes more than a moment.
    """
    # numba notices edits to the function's own file only, so the cache's name covers the rest.
    function.__qualname__ += f"_{ENGINE_VERSION}_{numba.config.BOUNDSCHECK}"  # type: ignore[attr-defined]
    compiled = numba.njit(nogil=True, **OPTIONS)(function)
    keep_on_disk(compiled, what)
    return compiled
