"""Multi-scale structural similarity (Wang, Simoncelli and Bovik 2003)."""

import numpy as np

from algorithms._core.types import Array
from experiments.config.errors import UserError
from experiments.data.geometry import Geometry

# All of these are the paper's, and those of SSIM for a white of 1.
_EXPONENTS = 0.0448, 0.2856, 0.3001, 0.2363, 0.1333
_WINDOW_SIGMA, _WINDOW_RADIUS = 1.5, 5
_C1, _C2 = 0.01**2, 0.03**2
LEAST_SIDE = 2 * _WINDOW_RADIUS * 2 ** (len(_EXPONENTS) - 1) + 1


def ms_ssim(image: Array, clean: Array, axes: str = "") -> float:
    """Return MS-SSIM over five scales, averaged over the channels. A negative term counts as 0.

    Few volumes are deep enough for five scales, so slices are averaged too, as frames are.
    """
    if (geometry := Geometry(axes)).leading:
        return float(np.mean(list(map(ms_ssim, geometry.images(image), geometry.images(clean)))))
    if min(clean.shape[:2]) < LEAST_SIDE:
        raise UserError(
            f"its five scales need {LEAST_SIDE}×{LEAST_SIDE} pixels, but the image has shape "
            f"{clean.shape}; in a quick run, quick_run.crop sets that"
        )
    x, y = np.atleast_3d(image), np.atleast_3d(clean)
    product = np.ones(x.shape[2])
    for scale, exponent in enumerate(_EXPONENTS, 1):
        mean_x, mean_y = _windowed(x), _windowed(y)
        cross, squares = mean_x * mean_y, mean_x**2 + mean_y**2
        term = (2 * (_windowed(x * y) - cross) + _C2) / (_windowed(x * x + y * y) - squares + _C2)
        if scale == len(_EXPONENTS):  # Only the coarsest scale compares the luminance.
            term *= (2 * cross + _C1) / (squares + _C1)
        product *= np.maximum(term.mean(axis=(0, 1)), 0) ** exponent
        x, y = _halved(x), _halved(y)
    return float(product.mean())


def _windowed(planes: Array) -> Array:
    """Return the weighted mean of each window that lies inside the image."""
    from scipy import ndimage

    means = ndimage.gaussian_filter(planes, _WINDOW_SIGMA, radius=_WINDOW_RADIUS, axes=(0, 1))
    return np.asarray(means[_WINDOW_RADIUS:-_WINDOW_RADIUS, _WINDOW_RADIUS:-_WINDOW_RADIUS])


def _halved(planes: Array) -> Array:
    even = np.pad(planes, [(0, n % 2) for n in planes.shape[:2]] + [(0, 0)], mode="edge")
    return np.asarray((even[::2, ::2] + even[1::2, ::2] + even[::2, 1::2] + even[1::2, 1::2]) / 4)
