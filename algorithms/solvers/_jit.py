"""The one place that says how kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that may assume finite numbers, with a disk cache where one can be had.

    A kernel calls only kernels of its own file: Numba's cache misses edits to any other.
    """
    options: dict[str, Any] = {"fastmath": True, "nogil": True, "error_model": "numpy"}
    options["no_cfunc_wrapper"] = True  # Nothing takes a kernel's address, and it compiles sooner.
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # No folder is writable.
        return cast(Function, numba.njit(**options)(function))


def inlined(function: Function) -> Function:
    """Compile a helper into the kernels that call it, so that their loops vectorise."""
    return cast(Function, numba.njit(inline="always")(function))
