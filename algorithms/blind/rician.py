"""Removing the floor that noise adds to a magnitude image.

The restorer keeps the mean, so its result estimates the Rice distribution's mean, which is inverted
here as in Koay and Basser (2006), "Analytically exact correction scheme for signal extraction from
noisy magnitude MR signals".
"""

import numpy as np
from scipy import special

from algorithms._core.types import Array, Mask

# Amplitudes and the distribution's mean and variance at each, in deviations of one part's noise.
_AMPLITUDES = np.r_[np.linspace(0, 10, 501), np.geomspace(10.1, 1e4, 200)]
_Q = _AMPLITUDES**2 / 4
_MEANS = np.sqrt(np.pi / 2) * ((1 + 2 * _Q) * special.i0e(_Q) + 2 * _Q * special.i1e(_Q))
_VARIANCES = np.minimum(2 + _AMPLITUDES**2 - _MEANS**2, 1)
# Air is what lies within this factor of a low quantile of the result. Set by hand.
_AIR, _DARKEST = 1.3, 0.02
# This quantile of it is taken for the floor, so that most of it becomes 0. Set by hand.
_FLOOR = 0.7
# The floor is believed if it gives a deviation within these factors of the removed noise's.
# Set by hand.
_AGREEMENT = 0.8, 1.3


def without_floor(magnitude: Array, mean: Array, known: Mask) -> tuple[Array, float]:
    """Return one channel's amplitude, and the deviation of the noise in either complex part."""
    if not known.any() or not (sigma := _deviation(magnitude[known], mean[known])):
        return mean, 0.0
    bias = np.interp(mean / sigma, _MEANS, _MEANS - _AMPLITUDES)
    return np.maximum(mean - sigma * bias, 0) * (mean > sigma * _MEANS[0]), sigma


def _deviation(magnitude: Array, mean: Array) -> float:
    """Solve for the deviation that explains the removed noise, and refine it on any air."""
    removed = np.mean(np.square(magnitude - mean), dtype=float)
    some, sigma = mean[:: mean.size // (1 << 16) | 1], np.sqrt(removed)
    if not removed:
        return 0.0
    for _ in range(8):
        sigma = np.sqrt(removed / np.interp(some / sigma, _MEANS, _VARIANCES).mean())
    air = some[some <= _AIR * max(np.quantile(some, _DARKEST), some.min(), 0)]
    by_air = np.quantile(air, _FLOOR) / _MEANS[0]
    return float(by_air if _AGREEMENT[0] < by_air / sigma < _AGREEMENT[1] else sigma)
