"""The blur kernels that a study can name, as in ``disc:7``."""

import math
from collections.abc import Callable

import numpy as np
import scipy  # It loads its modules on first use.

from algorithms._core.psf import disc_kernel, gaussian_kernel
from algorithms._core.types import Array
from experiments.data.geometry import FLAT, Geometry

_SHAKE_STEPS = 400


def _box(side: float) -> Array:
    return np.ones((int(side), int(side)))


def _binomial(side: float) -> Array:
    profile = np.array([math.comb(int(side) - 1, k) for k in range(int(side))], float)
    return np.outer(profile, profile)


def _rational(radius: float) -> Array:
    return 1 / (1 + _squared_distances(radius))


def _moffat(width: float) -> Array:
    return 1 / (1 + _squared_distances(7 * width) / width**2) ** 2


def _pixel_disc(radius: float) -> Array:
    return 1.0 * (_squared_distances(radius) <= radius**2)


def _squared_distances(radius: float) -> Array:
    squares = np.arange(-int(radius), int(radius) + 1) ** 2
    return np.add.outer(squares, squares)


def _shake(side: float) -> Array:
    """Return the trace of a hand that trembles, which its side alone decides."""
    side = int(side)
    pushes = np.random.default_rng(side).standard_normal((2, _SHAKE_STEPS))
    path = scipy.ndimage.gaussian_filter1d(pushes, _SHAKE_STEPS / 20).cumsum(axis=1)
    path -= path.mean(axis=1, keepdims=True)
    path *= 0.4 / np.abs(path).max()
    counts = np.histogramdd(path.T, side, [(-0.5, 0.5)] * 2)[0]
    return np.asarray(scipy.ndimage.gaussian_filter(counts, 0.5))


SHAPES: dict[str, Callable[[float], Array]] = {
    "gaussian": gaussian_kernel,
    "disc": disc_kernel,
    "pixel_disc": _pixel_disc,
    "box": _box,
    "binomial": _binomial,
    "rational": _rational,
    "moffat": _moffat,
    "shake": _shake,
}


def kernel_of(name: str) -> Array:
    """Return the kernel of a shape and its width, with a sum of 1. A Gaussian may have three."""
    shape, width = name.split(":")
    if "x" in width:
        kernel = gaussian_kernel(*map(float, width.split("x")))
    else:
        kernel = SHAPES[shape](float(width))
    return np.asarray(kernel / kernel.sum())


def blurred(image: Array, kernel: Array, geometry: Geometry = FLAT) -> Array:
    """Convolve circularly, as the published protocols do."""
    end = len(geometry.leading) + 2
    axes = tuple(range(end - kernel.ndim, end))
    if kernel.ndim == 2:
        return np.asarray(scipy.ndimage.convolve(image, kernel, mode="wrap", axes=axes))
    # Summing over a 3-D kernel would take minutes.
    whole = np.zeros([n if k in axes else 1 for k, n in enumerate(image.shape)])
    whole.reshape([image.shape[k] for k in axes])[tuple(map(slice, kernel.shape))] = kernel
    whole = np.roll(whole, [-(n // 2) for n in kernel.shape], axes)
    spectrum = np.fft.rfftn(image, axes=axes) * np.fft.rfftn(whole, axes=axes)
    result = np.fft.irfftn(spectrum, [image.shape[k] for k in axes], axes)
    # A rounding error below black would be a negative photon count.
    return np.maximum(result, image.min()) if kernel.min() >= 0 else result
