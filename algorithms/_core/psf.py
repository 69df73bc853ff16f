"""Blur kernels: the checks on a user's, and the two that a width describes."""

import math

import numpy as np
from numpy.typing import ArrayLike

from algorithms._core.types import Array

# A sum this small beside the entries is zero but for rounding.
_CANCELLED = 1e-6
_WIDEST = 1000
_SUBSAMPLES = 63
# A kernel with a shorter side has too little rim to tell an offset from its own shape.
_LEAST_SIDE = 5
# The rim of a kernel on an offset varies by less than this share of the peak above it, and falls
# towards the corners by less than this share of its level. Wings as slow as 1/r fall by 0.2.
_FLAT = 0.1
# An offset that makes up less of the kernel's sum is harmless. Set by hand.
_LEAST_SHARE = 0.01
# A measured kernel has light where its local mean is so many standard errors above 0. Set by hand.
_ABOVE_NOISE = 3


def checked_kernel(psf: ArrayLike, shape: tuple[int, ...]) -> Array:
    """Return the kernel for an image of this shape, less any offset and divided by its sum."""
    try:
        kernel = np.asarray(psf)
    except ValueError:
        raise ValueError("psf must be an array, but its rows differ in length") from None
    if kernel.size == 0:
        raise ValueError(f"psf is empty: its shape is {kernel.shape}")
    if kernel.dtype.kind not in "buif":
        raise ValueError(f"psf must hold real numbers, not {kernel.dtype}")
    if kernel.ndim != len(shape):
        raise ValueError(
            f"psf must have {len(shape)} axes for {'a volume' if len(shape) == 3 else 'an image'}, "
            f"and serves all channels and frames; it has {kernel.ndim}"
            + "; give a blur within slices a Z axis of length 1"
            * (kernel.ndim == 2)
        )
    kernel = kernel.astype(np.float64)
    if not np.isfinite(kernel).all():
        raise ValueError("psf holds NaN or infinite values")
    kernel /= np.abs(kernel).max() or 1
    if abs(kernel.sum()) <= _CANCELLED * np.abs(kernel).sum():
        raise ValueError("psf sums to zero, so the image's brightness could not be recovered")
    if any(np.greater(kernel.shape, shape)):
        raise ValueError(f"psf of shape {kernel.shape} is larger than the image, of {shape}")
    if _is_wrapped(kernel):
        raise ValueError("psf has its centre at its corners; move it to the middle with fftshift")
    kernel -= _offset_of(kernel)
    return np.asarray(kernel / kernel.sum())


def offset_warnings(psf: ArrayLike) -> list[str]:
    """Say what `checked_kernel` takes off a kernel that it accepts."""
    kernel = np.asarray(psf, np.float64)
    if not (offset := _offset_of(kernel)):
        return []
    return [
        f"the kernel levels off at {offset:.4g}, which makes up "
        f"{100 * offset / kernel.mean():.0f} % of its sum; that is taken for a camera's offset and "
        "subtracted; if it is part of the blur, give `psf` a border of zeros"
    ]


def _is_wrapped(kernel: Array) -> bool:
    """Whether a kernel peaks at its first entry and falls off to both sides, as for an FFT."""
    lines = [
        np.moveaxis(kernel, axis, 0).reshape(n, -1)[:, 0] for axis, n in enumerate(kernel.shape)
    ]
    long = [line for line in lines if len(line) >= _LEAST_SIDE]
    falls = [line[0] > min(line[1], line[-1]) > 2 * abs(line[len(line) // 2]) for line in long]
    return len(falls) > 1 and all(falls) and kernel.argmax() == 0


def _offset_of(kernel: Array) -> float:
    """Return the level of a rim that has stopped falling, far below the peak, or else 0.

    Light falls off with distance, so the corners of a truncated blur are darker than its sides.
    Out of focus the light itself is level, so a volume's kernel is judged in its focal plane.
    """
    planes = [kernel]
    if kernel.ndim == 3:
        peak = np.unravel_index(kernel.argmax(), kernel.shape)
        planes = [kernel.take(place, axis) for axis, place in enumerate(peak)]
    if not (rims := [_rim(plane) for plane in planes if min(plane.shape) >= _LEAST_SIDE]):
        return 0.0
    rim = min(rims, key=np.mean)
    sides, _, corners = map(np.median, np.array_split(rim, 3))
    level = float(np.median(rim))
    is_flat = np.abs(rim - level).max() < _FLAT * (kernel.max() - level)
    has_levelled = abs(sides - corners) < _FLAT * level
    matters = _LEAST_SHARE * kernel.mean() < level < kernel.mean()
    # The mean has no steps of a whole count, as the median of integers does.
    return float(rim.mean()) if is_flat and has_levelled and matters else 0.0


def light_of(kernel: Array) -> Array:
    """Return a measured kernel without its negative entries, and the noise that they betray.

    Clipping alone would leave the positive half of the noise as a haze.
    """
    if kernel.min() >= 0:
        return kernel
    from scipy import ndimage

    noise = np.sqrt(np.mean(np.square(kernel[kernel < 0]))) / 3 ** (kernel.ndim / 2)
    is_light = ndimage.uniform_filter(kernel, 3) > _ABOVE_NOISE * noise
    light = np.maximum(kernel, 0) * (is_light if is_light.any() else 1)
    return np.asarray(light / light.sum())


def _rim(plane: Array) -> Array:
    """Return the outermost entries, from the middles of the sides to the corners."""
    on_rim = np.ones(plane.shape, bool)
    on_rim[1:-1, 1:-1] = False
    distances = np.hypot.outer(*(np.linspace(-1, 1, n) for n in plane.shape))
    return np.asarray(plane[on_rim][np.argsort(distances[on_rim], kind="stable")])


def gaussian_kernel(*deviations: float) -> Array:
    """Return a Gaussian, sampled out to four deviations as in `scipy.ndimage.gaussian_filter`.

    It has a deviation for each axis, or one for both axes of an image.
    """
    kernel = np.ones(())
    for deviation in deviations * (2 if len(deviations) == 1 else 1):
        radius = int(4 * _checked_width(deviation) + 0.5)
        profile = np.exp(-0.5 * (np.arange(-radius, radius + 1) / deviation) ** 2)
        kernel = np.multiply.outer(kernel, profile)
    return np.asarray(kernel / kernel.sum())


def disc_kernel(radius: float) -> Array:
    """Return the blur of a defocused lens: each pixel counts by its area within the disc."""
    reach = math.ceil(_checked_width(radius) - 0.5)
    centres = np.arange(-reach, reach + 1)
    area = np.zeros((len(centres),) * 2)
    for shift in (np.arange(_SUBSAMPLES) + 0.5) / _SUBSAMPLES - 0.5:
        half = np.sqrt(np.maximum(radius**2 - (centres[:, np.newaxis] + shift) ** 2, 0))
        area += np.maximum(np.minimum(centres + 0.5, half) - np.maximum(centres - 0.5, -half), 0)
    return np.asarray((area + area.T) / (2 * area.sum()))


def _checked_width(width: float) -> float:
    if not 0.01 <= width <= _WIDEST:
        raise ValueError(f"a blur's width must be from 0.01 to {_WIDEST} pixels, not {width:g}")
    return width
