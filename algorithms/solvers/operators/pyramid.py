"""Downsampling and upsampling by a factor of two, for image pyramids."""

import numpy as np

from algorithms._core.types import Array


def halved(planes: Array) -> Array:
    """Return the means of 2×2 blocks, which keeps white noise white. Odd sides are edge-padded."""
    if planes.shape[1] % 2 or planes.shape[2] % 2:
        planes = np.pad(planes, [(0, 0), *((0, n % 2) for n in planes.shape[1:])], mode="edge")
    rows = planes[:, ::2] + planes[:, 1::2]
    return np.asarray((rows[:, :, ::2] + rows[:, :, 1::2]) * np.float32(0.25))


def doubled(planes: Array, shape: tuple[int, ...]) -> Array:
    """Interpolate linearly, to the `shape` that the planes were halved from."""
    wide = np.empty((*planes.shape[:2], 2 * planes.shape[2]), planes.dtype)
    _interpolate_rows(planes.mT, wide.mT)
    result = np.empty((len(wide), 2 * wide.shape[1], wide.shape[2]), planes.dtype)
    _interpolate_rows(wide, result)
    return np.ascontiguousarray(result[:, : shape[1], : shape[2]])


def _interpolate_rows(planes: Array, out: Array) -> None:
    quarter = (planes[:, 1:] - planes[:, :-1]) * 0.25
    out[:, 0], out[:, -1] = planes[:, 0], planes[:, -1]
    np.add(planes[:, :-1], quarter, out=out[:, 1:-1:2])
    np.subtract(planes[:, 1:], quarter, out=out[:, 2::2])
