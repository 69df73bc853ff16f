"""Whole-image copies and scans, spread over threads so that they do not hold the solvers up."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from algorithms._core.threads import in_threads, row_bands
from algorithms._core.types import Array

_SAMPLES_A_THREAD = 1 << 21


def copy_as(array: Array, dtype: DTypeLike) -> Array:
    """Return a C-contiguous copy."""
    copy = np.empty(array.shape, dtype)
    _in_parts(lambda part: np.copyto(copy[part], array[part], casting="unsafe"), array)
    return copy


def extremes(array: Array) -> tuple[float, float]:
    """Return the least and greatest value, which are NaN if any value is."""
    lows, highs = zip(*_in_parts(lambda p: (array[p].min(), array[p].max()), array), strict=True)
    return float(np.min(lows)), float(np.max(highs))


def _in_parts(work: Callable[[Any], Any], array: Array) -> list[Any]:
    if array.size < 2 * _SAMPLES_A_THREAD:
        return [work(...)]
    # Split the outermost axis that is not the few channels.
    axis = next((k for k, n in enumerate(array.shape) if n > 8), 0)
    bands = row_bands(array.shape[axis], min(array.size // _SAMPLES_A_THREAD, array.shape[axis]))
    return in_threads(work, [(*[slice(None)] * axis, slice(*band)) for band in bands])
