"""The one place that says how kernels are compiled and spread over threads."""

import itertools
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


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


def thread_count() -> int:
    """Return the threads to use: ``NUMBA_NUM_THREADS``, or what `numba.set_num_threads` set."""
    return int(numba.get_num_threads())


def in_threads(work: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """Map `work` over the items in order. Kernels release the GIL, so they run side by side."""
    items = list(items)
    threads = min(len(items), thread_count()) if len(items) > 1 else 1
    if threads == 1:
        return [work(item) for item in items]
    with ThreadPoolExecutor(threads) as pool:
        try:
            return list(pool.map(work, items))
        finally:
            pool.shutdown(cancel_futures=True)  # An interrupt need not wait for the rest.


def row_bands(rows: int, count: int) -> list[tuple[int, int]]:
    """Split the rows into `count` half-open ranges of nearly equal height."""
    return list(itertools.pairwise(rows * k // count for k in range(count + 1)))
