"""Quality of an estimate against the clean image. Both are given in the same units."""

import math
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from algorithms._core.axes import ChannelAxis
from algorithms._core.options import Positive, check_value
from algorithms._core.scaling import Frame
from algorithms._core.types import Array

__all__ = ["psnr", "snr", "ssim"]


def snr(clean: ArrayLike, estimate: ArrayLike) -> float:
    """Return ``10 log10(var(clean) / MSE)`` in dB."""
    clean, estimate = _pair(clean, estimate)
    return _decibels(float(clean.var()), clean, estimate)


def psnr(
    clean: ArrayLike,
    estimate: ArrayLike,
    *,
    peak: float | Literal["clean", "estimate"] | None = None,
) -> float:
    """Return ``10 log10(peak² / MSE)`` in dB.

    `peak` is a number, or the image whose maximum it is. By default it is white: the
    largest value of an integer dtype, and 1 for floats.

    Examples
    --------
    >>> round(psnr(np.zeros((2, 2)), np.full((2, 2), 0.1)), 6)
    20.0
    """
    white = _white(clean)
    clean, estimate = _pair(clean, estimate)
    if peak in ("clean", "estimate"):
        top = float((clean if peak == "clean" else estimate).max())
    else:
        top = white if peak is None else check_value("peak", peak, Positive)
    return _decibels(top**2, clean, estimate)


def ssim(
    clean: ArrayLike,
    estimate: ArrayLike,
    *,
    data_range: float | None = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
) -> float:
    """Return the mean structural similarity of Wang et al. (2004).

    The window is an 11×11 Gaussian of deviation 1.5, there is no downsampling, and channels
    are averaged. `data_range` defaults to white, as in `psnr`.

    `axes` names the axes as in `denoise`. A series gets the mean over its frames. In a volume
    the window is 11×11×11, and a volume of fewer than 11 slices gets the mean over its slices.
    """
    from algorithms.solvers.ssim import WINDOW, mean_ssim  # It loads Numba.

    white = _white(clean) if data_range is None else data_range
    clean, estimate = _pair(clean, estimate)
    frame, other = (Frame(image, white, channel_axis, axes) for image in (clean, estimate))
    sides = frame.planes.shape[-3 if frame.layout.length("Z") >= WINDOW else -2 :]
    if min(sides) < WINDOW:
        raise ValueError(f"SSIM needs at least 11×11 pixels; the image's shape is {clean.shape}")
    # Channels and frames are all scored apart, so one axis holds them.
    first, second = (each.planes.reshape(-1, *sides) for each in (frame, other))
    if first.ndim == 3:
        return mean_ssim(first, second)
    from skimage.metrics import structural_similarity

    wang = {"gaussian_weights": True, "use_sample_covariance": False}
    return float(structural_similarity(first, second, data_range=1.0, channel_axis=0, **wang))


def _white(image: ArrayLike) -> float:
    dtype = np.asarray(image).dtype
    return float(np.iinfo(dtype).max) if dtype.kind in "ui" else 1.0


def _pair(clean: ArrayLike, estimate: ArrayLike) -> tuple[Array, Array]:
    first, second = np.asarray(clean, np.float64), np.asarray(estimate, np.float64)
    if first.shape != second.shape:
        raise ValueError(f"the images differ in shape: {first.shape} and {second.shape}")
    if first.size == 0:
        raise ValueError("the images are empty")
    return first, second


def _decibels(power: float, clean: Array, estimate: Array) -> float:
    difference = (estimate - clean).ravel()
    error = float(np.einsum("i,i->", difference, difference)) / difference.size
    if error == 0:
        return math.inf
    return 10 * (math.log10(power) - math.log10(error)) if power > 0 else -math.inf
