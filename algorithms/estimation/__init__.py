"""What can be learnt from a noisy image alone: its noise level and a no-reference quality."""

from collections.abc import Callable
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from algorithms._core.frame import ChannelAxis, DataRange, Frame
from algorithms._core.registry import unknown_name

__all__ = ["estimate_sigma", "q_metric"]

_Estimator = Literal["mode", "minimum", "wavelet_mad", "variogram"]


def estimate_sigma(
    image: ArrayLike,
    estimator: _Estimator = "mode",
    *,
    mask: ArrayLike | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
) -> float:
    """Estimate the standard deviation of Gaussian noise, on the 0-1 scale of `denoise`.

    Parameters
    ----------
    estimator : {"mode", "minimum", "wavelet_mad", "variogram"}
        The mode or the minimum of the variances of all 7×7 windows; the median absolute
        deviation of the finest diagonal Haar coefficients; or the variogram of the calmest
        areas, which texture misleads least.
    mask : ndarray of bool, optional
        Impulses to leave out. NaN and infinite samples are always left out.

    Examples
    --------
    >>> noisy = np.random.default_rng(0).normal(0.5, 0.05, (256, 256))
    >>> round(estimate_sigma(noisy), 2)
    0.05
    """
    from algorithms.estimation import _variance, _variogram

    estimators: dict[str, Callable[..., float]] = {
        "mode": _variance.sigma_from_mode,
        "minimum": _variance.sigma_from_minimum,
        "wavelet_mad": _variance.sigma_from_wavelet_mad,
        "variogram": _variogram.sigma_from_variogram,
    }
    if estimator not in estimators:
        raise ValueError(unknown_name("estimator", estimator, estimators))
    frame = Frame(image, data_range, channel_axis)
    flags = np.isnan(frame.planes) | (False if mask is None else frame.mask(mask))
    return estimators[estimator](np.nan_to_num(frame.planes), flags)


def q_metric(
    image: ArrayLike,
    noisy: ArrayLike | None = None,
    *,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
) -> float:
    """Return the Q metric of Zhu and Milanfar (2010); both noise and blur lower it.

    It is the mean of ``s₁(s₁ − s₂)/(s₁ + s₂)`` over 8×8 patches, from the singular values of
    their gradients, counting only patches with a clear orientation. To compare restorations,
    pass their common `noisy` input, which then decides the patches and the scale.
    """
    from algorithms.estimation._q_metric import oriented_patches, quality

    base = Frame(image if noisy is None else noisy, data_range, channel_axis)
    frame = Frame(image, (base.offset, base.offset + base.span), channel_axis)
    if frame.planes.shape != base.planes.shape:
        raise ValueError(f"the images differ in shape: {frame.source.shape}, {base.source.shape}")
    if frame.non_finite or base.non_finite:
        raise ValueError("q_metric cannot handle NaN or infinite values")
    return quality(frame.planes, oriented_patches(base.planes))
