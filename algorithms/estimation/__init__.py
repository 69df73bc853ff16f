"""What can be learnt from a noisy image alone: its noise, and a no-reference quality."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from algorithms._core.axes import ChannelAxis
from algorithms._core.parts import parts_of
from algorithms._core.registry import unknown_name
from algorithms._core.scaling import DataRange, Frame

if TYPE_CHECKING:
    from algorithms.estimation._noise.model import NoiseModel
else:

    def __getattr__(name: str) -> type:
        # The model's module loads Numba, so it waits for its first use.
        if name != "NoiseModel":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from algorithms.estimation._noise.model import NoiseModel

        return NoiseModel


__all__ = ["NoiseModel", "estimate_noise", "estimate_sigma", "q_metric"]

_Estimator = Literal["mode", "minimum", "wavelet_mad", "variogram"]


def estimate_noise(
    image: ArrayLike,
    *,
    mask: ArrayLike | None = None,
    data_range: DataRange = None,
    channel_axis: ChannelAxis = "auto",
    axes: str | None = None,
) -> "NoiseModel":
    """Measure the noise as `auto` does, for the ``noise=`` of `auto` and `nl_bayes`.

    The model holds the noise's spectrum over space and channels, its level by intensity and
    position, and the strength of stripes. It is in the image's own units, so it fits other frames
    and tiles of the same instrument, and it can be pickled. Impulses are no part of it. A
    volume is measured on a sample of its slices, a series on the differences of its first frames,
    and unrelated images on the first.

    Parameters
    ----------
    mask : ndarray of bool, optional
        The impulses, if they are known. NaN and infinite samples are always left out.

    Returns
    -------
    NoiseModel
        False if there is no noise. It has ``kind`` in words, the standard deviation ``sigma``,
        the ``gain`` of the variance with intensity, the ``correlation`` of neighbours, the
        deviations of row and column ``stripes``, and whether the image is a Bayer ``mosaic``.

    Examples
    --------
    >>> from algorithms import denoise
    >>> frames = np.random.default_rng(0).normal(1000, 20, (2, 128, 128))
    >>> noise = estimate_noise(frames[0])
    >>> noise.kind, round(noise.sigma, -1)
    ('Gaussian noise', 20.0)
    >>> bool(denoise(frames[1, :50, :70], noise=noise, fast=True).std() < 5)
    True
    """
    from algorithms.estimation._noise.estimate import measure_noise
    from algorithms.estimation._noise.volume import measure_volume
    from algorithms.estimation._observation import observe
    from algorithms.estimation._scene import Scene

    whole = Frame(image, data_range, channel_axis, axes).tamed()
    one_by_one = "I" + "T" * (whole.layout.length("T") == 1)
    first = next(parts_of(whole.layout, whole.layout.only(one_by_one).names))
    frame = whole.part(first)
    flags = None if mask is None else frame.mask(first.of_companion(mask, whole.layout))
    if frame.is_series:
        from algorithms.estimation._noise.series import measure_series

        return measure_series(frame, flags)
    if frame.is_volume:
        return measure_volume(frame, flags)
    scene = Scene(frame.planes, flags).demodulate()
    observation = observe(scene.planes, scene.mask)
    noise = measure_noise(observation)._unscaled(observation.offset, observation.unit)
    return noise._unscaled(frame.offset, frame.span)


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
    from algorithms.estimation._noise import local_variance, variogram

    estimators: dict[str, Callable[..., float]] = {
        "mode": local_variance.sigma_from_mode,
        "minimum": local_variance.sigma_from_minimum,
        "wavelet_mad": local_variance.sigma_from_wavelet_mad,
        "variogram": variogram.sigma_from_variogram,
    }
    if estimator not in estimators:
        raise ValueError(unknown_name("estimator", estimator, estimators))
    frame = Frame(image, data_range, channel_axis)
    frame.refuse_lost_precision()
    flags = np.isnan(frame.planes) | (False if mask is None else frame.mask(mask))
    slices = -1, *flags.shape[-2:]  # Those of a volume count as channels do.
    return estimators[estimator](np.nan_to_num(frame.planes).reshape(slices), flags.reshape(slices))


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
    from algorithms.estimation._selection.q_metric import oriented_patches, quality

    base = Frame(image if noisy is None else noisy, data_range, channel_axis)
    base.refuse_lost_precision()
    frame = Frame(image, (base.offset, base.offset + base.span), channel_axis)
    if frame.planes.shape != base.planes.shape:
        raise ValueError(f"the images differ in shape: {frame.source.shape}, {base.source.shape}")
    if frame.is_volume:
        raise ValueError("q_metric takes no volumes; pass one slice at a time")
    if frame.non_finite or base.non_finite:
        raise ValueError("q_metric cannot handle NaN or infinite values")
    return quality(frame.planes, oriented_patches(base.planes))
