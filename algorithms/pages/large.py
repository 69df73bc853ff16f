"""Samples that are too large for memory: they lie in a mapped file, and are used in bands of rows.

Such an array is an ordinary one to all other code. Code that keeps to `bands` keeps to the memory.
"""

import math
import mmap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path
from typing import Any, BinaryIO
from weakref import WeakSet

import numpy as np
from numpy.typing import DTypeLike

from algorithms._core.atomic import scratch_beside
from algorithms._core.types import Array

_BAND_SAMPLES = 1 << 20
_scratch: ContextVar[tuple[Path, float] | None] = ContextVar("scratch", default=None)
_maps: WeakSet[mmap.mmap] = WeakSet()


@contextmanager
def spilling_beside(path: Path, largest: float) -> Iterator[None]:
    """Keep new samples of more than `largest` bytes in hidden files on the disk of `path`."""
    token = _scratch.set((path, largest))
    try:
        yield
    finally:
        _scratch.reset(token)


def new_samples(shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """Return zeros, to be filled in `bands`."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    if (path := _place_for(size)) is None:
        return np.zeros(shape, dtype)
    with scratch_beside(path) as file:
        # A full disk must show now: under a sparse map it would kill the process.
        for start in range(0, size, _BAND_SAMPLES):
            file.write(bytes(min(_BAND_SAMPLES, size - start)))
        return stored_samples(file, 0, shape, dtype)


def stored_samples(file: BinaryIO, start: int, shape: tuple[int, ...], dtype: DTypeLike) -> Array:
    """Return the samples in a part of a scratch file, mapped if they are large."""
    size, skipped = math.prod(shape) * np.dtype(dtype).itemsize, start % mmap.ALLOCATIONGRANULARITY
    file.flush()
    if _place_for(size) is None:
        file.seek(start)
        return np.frombuffer(file.read(size), dtype).reshape(shape).copy()
    _maps.add(mapped := mmap.mmap(file.fileno(), skipped + size, offset=start - skipped))
    return np.frombuffer(mapped, dtype, offset=skipped).reshape(shape)


def _place_for(size: int) -> Path | None:
    path, largest = _scratch.get() or (None, 0)
    return path if size > largest else None


def is_spilled(array: Array) -> bool:
    base: Any = array
    while isinstance(base, np.ndarray):
        base = base.base
    return isinstance(base, memoryview) and isinstance(base.obj, mmap.mmap)


def release() -> None:
    """Hand back the memory of what was read or written since the last call. Nothing is lost."""
    for mapped in _maps if hasattr(mmap, "MADV_DONTNEED") else ():
        mapped.madvise(mmap.MADV_DONTNEED)


def bands(shape: tuple[int, ...], multiple: int = 1) -> Iterator[slice]:
    """Yield ranges of rows, each a `multiple` but the last, and release each after its use."""
    step = multiple * max(_BAND_SAMPLES // (multiple * max(math.prod(shape[1:]), 1)), 1)
    for start in range(0, shape[0], step):
        yield slice(start, min(start + step, shape[0]))
        release()


def gathered(array: Array, rows: list[slice], columns: list[slice]) -> Array:
    """Return a copy of some ranges of the rows and columns, side by side."""
    parts = [
        np.concatenate([array[some][band, each] for each in columns], axis=1)
        for some in rows
        for band in bands(array[some].shape)
    ]
    return np.concatenate(parts)


def in_bands(change: Callable[..., Array], *arrays: Array) -> Array:
    """Return `change(*arrays)`, for a function that treats each pixel alone."""
    if not any(map(is_spilled, arrays)):
        return change(*arrays)
    row = change(*(array[:1] for array in arrays))
    changed = new_samples((len(arrays[0]), *row.shape[1:]), row.dtype)
    for rows in bands(arrays[0].shape):
        changed[rows] = change(*(array[rows] for array in arrays))
    return changed
