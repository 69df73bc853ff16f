"""Piecewise linear interpolation of a whole image through a curve of few knots."""

import numpy as np

from algorithms._core.types import Array
from algorithms.solvers.jit.compiler import plain_kernel
from algorithms.solvers.jit.simd import LANES, masked_load, masked_store, splat, start, where_less


def interpolate(x: Array, knots: Array, values: Array) -> Array:
    """Return ``np.interp(x, knots, values)`` in float32. NaN stays."""
    widths, slopes = np.diff(knots), np.zeros(len(knots))
    np.divide(np.diff(values), widths, out=slopes[:-1], where=widths > 0)
    result = np.array(x, np.float32, order="C")
    _interpolate(result.ravel(), np.stack([knots, values, slopes], axis=1).astype(np.float32))
    return result


@plain_kernel
def _interpolate(samples: Array, segments: Array) -> None:
    table = start(segments)
    for at in range(0, len(samples), LANES):
        x, y = masked_load(samples, at, len(samples) - at), splat(table[1])
        for k in range(0, segments.size, 3):
            knot = splat(table[k])
            y = where_less(x, knot, y, splat(table[k + 1]) + splat(table[k + 2]) * (x - knot))
        masked_store(samples, at, y, len(samples) - at)
