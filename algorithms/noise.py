"""Noise models. Each takes floats on 0-1 of any shape and returns a new float64 array.

`rng` is a seed or a `numpy.random.Generator`. For impulses over Gaussian noise, or Gaussian
noise over impulses, chain the two models in that order.
"""

import numpy as np
from numpy.typing import ArrayLike

from algorithms._core.options import Fraction, NonNegative, Positive, check_value
from algorithms._core.types import Array

__all__ = ["gaussian", "poisson_gaussian", "random_impulse", "salt_and_pepper"]

_Random = int | np.random.Generator | None


def salt_and_pepper(
    image: ArrayLike,
    density: float,
    *,
    salt_share: float = 0.5,
    levels: tuple[float, float] = (0.0, 1.0),
    rng: _Random = None,
) -> tuple[Array, Array]:
    """Replace each sample, with probability `density`, by one of `levels` (pepper, salt).

    Returns the noisy image and the boolean mask of the replaced samples.

    Examples
    --------
    >>> noisy, mask = salt_and_pepper(np.full((4, 4), 0.5), 0.3, rng=0)
    >>> bool(np.all((noisy != 0.5) == mask))
    True
    """
    check_value("density", density, Fraction)
    check_value("salt_share", salt_share, Fraction)
    clean = _as_floats(image)
    draw = np.random.default_rng(rng).random(clean.shape)
    mask = draw < density
    impulses = np.where(draw < density * salt_share, levels[1], levels[0])
    return np.where(mask, impulses, clean), mask


def random_impulse(image: ArrayLike, density: float, *, rng: _Random = None) -> tuple[Array, Array]:
    """Replace each sample, with probability `density`, by one of the 256 gray levels on 0-1.

    Returns the noisy image and the boolean mask of the replaced samples, some of which draw a
    value close to their own.

    Examples
    --------
    >>> noisy, mask = random_impulse(np.full((4, 4), 0.5), 0.3, rng=0)
    >>> bool(np.all((noisy != 0.5) == mask))
    True
    """
    check_value("density", density, Fraction)
    clean = _as_floats(image)
    generator = np.random.default_rng(rng)
    mask = generator.random(clean.shape) < density
    return np.where(mask, generator.integers(0, 256, clean.shape) / 255, clean), mask


def gaussian(image: ArrayLike, sigma: float, *, clip: bool = False, rng: _Random = None) -> Array:
    """Add white Gaussian noise of standard deviation `sigma`; with `clip`, keep to 0-1."""
    check_value("sigma", sigma, NonNegative)
    clean = _as_floats(image)
    noisy = clean + sigma * np.random.default_rng(rng).standard_normal(clean.shape)
    return np.clip(noisy, 0, 1) if clip else noisy


def poisson_gaussian(image: ArrayLike, peak: float, sigma: float, *, rng: _Random = None) -> Array:
    """Draw photon counts, `peak` at intensity 1, and add read noise of `sigma` counts.

    Negative counts are clipped to 0 and the result is divided by `peak`, so it can exceed 1.
    """
    check_value("peak", peak, Positive)
    check_value("sigma", sigma, NonNegative)
    clean = _as_floats(image)
    if (clean < 0).any():
        raise ValueError("Poisson noise needs an image without negative values")
    generator = np.random.default_rng(rng)
    counts = generator.poisson(clean * peak) + sigma * generator.standard_normal(clean.shape)
    return np.asarray(np.maximum(counts, 0) / peak)


def _as_floats(image: ArrayLike) -> Array:
    array = np.asarray(image)
    if array.dtype.kind != "f":
        raise ValueError(
            f"noise models take floats on 0-1, not {array.dtype}; see skimage.util.img_as_float"
        )
    return array.astype(np.float64, copy=False)
