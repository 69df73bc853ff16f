"""The one place that says how kernels are compiled."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache

Function = TypeVar("Function", bound=Callable[..., Any])


class _OptionalCache(FunctionCache):
    """A cache that is damaged or full costs a compilation, and not the run."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # Unpickling a cut file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):  # Saving reads the index too.
            super().save_overload(*arguments)


def kernel(function: Function) -> Function:
    """Compile a function that may assume finite numbers, with a disk cache where one can be had.

    A kernel calls only kernels of its own file: Numba's cache misses edits to any other.
    """
    options: dict[str, Any] = {"fastmath": True, "nogil": True, "error_model": "numpy"}
    options["no_cfunc_wrapper"] = True  # Nothing takes a kernel's address, and it compiles sooner.
    compiled = numba.njit(**options)(function)
    with suppress(RuntimeError):  # No folder is writable.
        compiled._cache = _OptionalCache(function)  # As ``cache=True`` does with Numba's own.
    return cast(Function, compiled)


def inlined(function: Function) -> Function:
    """Compile a helper into the kernels that call it, so that their loops vectorise."""
    return cast(Function, numba.njit(inline="always")(function))
