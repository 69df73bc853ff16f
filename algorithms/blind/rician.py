"""Removing the floor that noise adds to a magnitude image.

The restorer keeps the mean, so its result estimates the Rice distribution's mean, which is inverted
here as in Koay and Basser (2006), "Analytically exact correction scheme for signal extraction from
noisy magnitude MR signals".
"""

import numpy as np
from scipy import ndimage, special

from algorithms._core.constants import NORMAL_MAD
from algorithms._core.types import Array, Mask

# Amplitudes and the distribution's mean and variance at each, in deviations of one part's noise.
_AMPLITUDES = np.r_[np.linspace(0, 10, 501), np.geomspace(10.1, 1e4, 200)]
_Q = _AMPLITUDES**2 / 4
_MEANS = np.sqrt(np.pi / 2) * ((1 + 2 * _Q) * special.i0e(_Q) + 2 * _Q * special.i1e(_Q))
_VARIANCES = np.minimum(2 + _AMPLITUDES**2 - _MEANS**2, 1)
# The approximate most samples that are read, which bounds the time.
_MOST_SAMPLES = 1 << 16
# The noise is read where the mean is so many deviations, or else in this share of the samples, the
# brightest. Set by hand.
_CLEAR, _FEWEST_CLEAR = 2.5, 0.05
# The result varies by less than so many deviations within 3×3 pixels of a calm area. Set by hand.
_CALM = 3
# Air is what lies within this factor of a low quantile of the result. Set by hand.
_AIR, _DARKEST = 1.2, 0.02
# This quantile of it is taken for the floor, so that most of it becomes 0. Set by hand.
_FLOOR = 0.7
# The floor's deviation over the noise's, and the ratio that is believed at each. A higher
# floor is dim tissue. Set by hand.
_BELIEVED = (0.9, 1.08, 1.15), (0.9, 1.08, 1)


def without_floor(magnitude: Array, mean: Array, known: Mask) -> tuple[Array, float]:
    """Return one channel's amplitude, and the deviation of the noise in either complex part."""
    f = np.where(known, magnitude, np.nan)
    removed = _deviation(f - mean, mean)
    calm = np.where(
        ndimage.morphological_gradient(mean, 3, axes=(-2, -1)) < _CALM * removed, f, np.nan
    )
    finest = _deviation(np.diff(np.diff(calm, axis=-2), axis=-1) / 2, mean[..., 1:, 1:])
    # Each misses noise: the first what the restorer has kept, and the second what is correlated.
    sigma = max(removed, finest)
    if not sigma:
        return mean, 0.0
    some = mean[known][:: mean.size // _MOST_SAMPLES | 1]
    air = some[some <= _AIR * max(np.quantile(some, _DARKEST), 0)]
    by_air = np.quantile(air, _FLOOR) / _MEANS[0] if air.size else sigma
    sigma *= float(np.interp(by_air / sigma, *_BELIEVED))
    bias = np.interp(mean / sigma, _MEANS, _MEANS - _AMPLITUDES)
    return np.maximum(mean - sigma * bias, 0) * (mean > sigma * _MEANS[0]), sigma


def _deviation(noise: Array, mean: Array) -> float:
    """Solve for the deviation that explains samples of the magnitude's noise, or NaN, at a mean."""
    usable = np.flatnonzero(np.abs(noise) > 0)[:: noise.size // _MOST_SAMPLES | 1]
    if not usable.size:
        return 0.0
    sizes, levels = np.abs(noise.ravel()[usable]) / NORMAL_MAD, mean.ravel()[usable]
    sigma, brightest = np.median(sizes), np.quantile(levels, 1 - _FEWEST_CLEAR)
    for _ in range(8):
        # Near the floor the variance depends too much on the deviation to tell it.
        used = levels >= min(_CLEAR * sigma, brightest)
        sigma = np.median(
            sizes[used] / np.sqrt(np.interp(levels[used] / sigma, _MEANS, _VARIANCES))
        )
    return float(sigma)
