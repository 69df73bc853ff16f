"""The noise level of a blurred image, at the frequencies that deblurring will amplify.

Blurred texture resembles correlated noise, so the usual estimate alone is unreliable. The kernel's
stop band, where no scene is left, decides: if it holds no more than the white noise, the noise is
white, and otherwise the estimated spectrum is used. This follows no published method.
"""

import math

import numpy as np
from scipy import fft, ndimage

from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._intensity_range import level_gap, subsample
from algorithms.estimation._noise.estimate import measure_noise
from algorithms.estimation._noise.jpeg import compression_error
from algorithms.estimation._noise.model import NoiseModel
from algorithms.estimation._noise.variogram import sigma_from_variogram
from algorithms.estimation._observation import Observation
from algorithms.solvers.inpainting.biharmonic import filled
from algorithms.solvers.inpainting.gaps import masked_share
from algorithms.solvers.operators.convolution import Blur

# The least deviation, as a share of the contrast, since no kernel is exact. Set by hand.
_LEAST_SHARE = 1e-3
# The quantiles whose distance is the contrast, which leaves out bright stars. Set by hand.
_CONTRAST_QUANTILES = 0.005, 0.995
# With fewer levels than this across the contrast, their gap is not taken for rounding. Set by hand.
_FEWEST_LEVELS = 32
# The noise is taken to be white in an image with a shorter side, in pixels. Set by hand.
_SMALLEST_SIDE = 48
# So it is if a greater share of the samples is masked. Set by hand.
_MOST_MASKED = 0.1
# A scene spectrum of 1/f² is fitted between these frequencies, in cycles per pixel. Set by hand.
_SCENE_BAND = 0.02, 0.08
# The side of the mean filter on the periodogram, in frequency bins. Set by hand.
_SMOOTHING = 7
# In the stop band, that scene explains less than this share of the power. Set by hand.
_MOST_SCENE = 0.15
# A stop band of fewer frequency bins is not used. Set by hand.
_FEWEST_FREQUENCIES = 500
# The estimated spectrum counts from not at all to fully over this range of the stop band's
# deviation over the white noise's. Set by hand.
_NOT_WHITE = 1.2, 1.45
# Without a stop band, it does over this range of its own deviation over that of the white noise
# and the JPEG error together. Set by hand.
_NOT_TEXTURE = 1.7, 2.6


def noise_under_blur(image: Planes, mask: Mask, blur: Blur) -> float:
    """Return the deviation of the white noise that would do as much harm as the image's own."""
    white = white_level(image, mask)
    return white * excess_over_white(image, mask, blur, white)


def white_level(image: Planes, mask: Mask) -> float:
    """Return the variogram's estimate of the deviation, but no less than `least_level`."""
    sigma = sigma_from_variogram(slices_end_to_end(image), slices_end_to_end(mask))
    return max(sigma, least_level(image, mask))


def slices_end_to_end(planes: Array) -> Array:
    """Return an image as it is, and a volume with its slices one below the other."""
    return planes.reshape(len(planes), -1, planes.shape[-1])


def least_level(image: Planes, mask: Mask) -> float:
    """Return the deviation of the rounding error, or a small share of the contrast if greater."""
    sample = subsample(image, mask)
    contrast = float(np.ptp(np.quantile(sample, _CONTRAST_QUANTILES))) if sample.size else 0.0
    rounding = min(level_gap(sample), contrast / _FEWEST_LEVELS) / math.sqrt(12)
    return max(rounding, _LEAST_SHARE * (contrast or 1))


def excess_over_white(image: Planes, mask: Mask, blur: Blur, white: float) -> float:
    """Return how many times `white` the noise is at the frequencies that the kernel passes.

    It is at least 1, and more after demosaicing or JPEG, which mainly weaken the finest noise.
    """
    if image.ndim > 3 or min(image.shape[1:]) < _SMALLEST_SIDE or masked_share(mask) > _MOST_MASKED:
        return 1.0
    image = filled(image, mask)
    # All n channels share the luma's error, so it equals independent errors √n times as large.
    jpeg = compression_error(image, level_gap(subsample(image, mask))) * math.sqrt(len(image))
    excess = math.hypot(1, jpeg / white)
    stopped = _stop_band_level(image, blur)
    if stopped is not None and stopped < _NOT_WHITE[0] * white:
        return excess
    observation = Observation(image, mask, False)
    model = measure_noise(observation, override=1)._rescaled(0, 1 / observation.unit)
    if stopped is None:
        weight = np.interp(model.sigma / (excess * white), _NOT_TEXTURE, (0, 1))
    else:
        weight = np.interp(stopped / white, _NOT_WHITE, (0, 1))
    return excess + float(weight) * max(passed_level(model, blur) / white - excess, 0)


def passed_level(model: NoiseModel, blur: Blur) -> float:
    """Return the deviation of white noise that is as strong as the luma's in the kernel's band."""
    weights, _ = blur.in_blocks(blur.power)
    variances = (
        g.typical.mean() * np.average(g.spectra[0, 0], weights=weights) for g in model._groups
    )
    return math.sqrt(max(variances, default=0))


def _stop_band_level(image: Planes, blur: Blur) -> float | None:
    """Return the deviation in the kernel's stop band, weighted towards its edge, or None."""
    power, radius = _periodogram(image, blur), np.hypot(*blur.frequencies)
    band = (radius > _SCENE_BAND[0]) & (radius < _SCENE_BAND[1])
    shape = blur.power / np.maximum(radius, 1e-3) ** 2
    scene = shape * power[band].sum() / (shape[band].sum() + 1e-30)
    # Bins are selected on the smoothed power, so as not to favour those that are strong by chance.
    around, leaked = (
        ndimage.uniform_filter(a, _SMOOTHING, mode=("wrap", "nearest")) for a in (power, scene)
    )
    stop_band = leaked < _MOST_SCENE * around
    if np.count_nonzero(stop_band) < _FEWEST_FREQUENCIES:
        return None
    weights = (leaked / (around + 1e-30))[stop_band] + 1e-12
    # The mean logarithm resists the spectral lines of straight edges. Euler's γ corrects its bias.
    level = np.average(np.log(power[stop_band] + 1e-30), weights=weights) + np.euler_gamma
    return math.exp(level / 2)


def _periodogram(image: Planes, blur: Blur) -> Array:
    """Return the Hann periodogram of the channels' sum; white noise gives its variance."""
    taper = np.outer(*(np.hanning(n) for n in image.shape[1:])).astype(np.float32)
    luma = image.sum(axis=0)
    spectrum = fft.rfft2((luma - luma.mean()) * taper, blur.shape)
    return np.asarray(np.abs(spectrum) ** 2 / (len(image) * np.sum(taper**2)))
