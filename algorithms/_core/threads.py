"""Spreading work over threads."""

import itertools
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def thread_count() -> int:
    """Return the threads to use: ``NUMBA_NUM_THREADS``, or what `numba.set_num_threads` set."""
    import numba  # Not before it is needed: loading it takes longer than all the rest.

    try:
        numba.threading_layer()
    except ValueError:
        # Nobody has set a number yet. Asking Numba would start OpenMP, which fixes the caller's
        # multiprocessing start method and kills the workers that it forks.
        return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]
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


def in_wavefronts(
    run: Callable[[int, int, int], object],
    blocks: int,
    length: int,
    stride: int,
    reach: int,
    threads: int,
) -> None:
    """Take each block of iterations through `length` planes, by `run(block, first, last)`.

    Each follows the one before, more than its `reach` behind, so that the two never touch. No
    thread then needs a copy, and none changes the result. `first` may be negative.
    """
    stride = stride if threads > 1 else length
    lag = stride + reach
    for front in range(0, (blocks - 1) * lag + length, stride):
        near = range(max((front - length) // lag, 0), min(front // lag + 2, blocks))
        firsts = ((block, front - block * lag) for block in near)
        active = [(block, k, k + stride) for block, k in firsts if -stride < k < length]
        if threads > 1:
            in_threads(lambda each: run(*each), active)
        else:
            for each in active:
                run(*each)


def row_bands(rows: int, count: int) -> list[tuple[int, int]]:
    """Split the rows into `count` half-open ranges of nearly equal height."""
    return list(itertools.pairwise(rows * k // count for k in range(count + 1)))
