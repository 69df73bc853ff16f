"""A change of intensities that makes the noise even, and the way back without bias."""

import math

import numpy as np
from scipy import special

from algorithms._core.types import Array, Flags
from algorithms.estimation._noise_model import NoiseModel
from algorithms.estimation._scene import is_counts, level_gap, survey

_GRID_POINTS = 512
_MOST_COUNTS = 200
_LEAST_CLIPPED_SHARE = 5e-4


class Stabiliser:
    """The generalised Anscombe transform, scaled so that the noise has the deviation `sigma`.

    The inverse maps the expected transformed value back, so it also undoes the bias of clipping.
    """

    def __init__(self, plane: Array, flags: Flags, noise: NoiseModel) -> None:
        known = plane[~flags]
        self._noise, self._low, self._high = noise, float(known.min()), float(known.max())
        self._clipped = [
            int(np.count_nonzero(known == end)) > 2 + _LEAST_CLIPPED_SHARE * known.size
            for end in (known.min(), known.max())
        ]
        mean_variance = noise.read + noise.gain * float(known.mean(dtype=np.float64))
        self.sigma = math.sqrt(max(mean_variance, noise.gain**2, 1e-12))
        gap, self._photon = level_gap(survey(plane, flags)), 0.0
        if self._clipped[0] and is_counts(gap, mean_variance):
            # Zero counts are not clipping, and so few photons are far from Gaussian.
            self._clipped[0] = False
            self._photon = (
                gap if noise.gain and self._high - self._low < _MOST_COUNTS * gap else 0.0
            )

    def _variance(self, x: Array) -> Array:
        return np.maximum(self._noise.read + self._noise.gain * x, 0)

    def forward(self, x: Array) -> Array:
        read, gain = self._noise.read, self._noise.gain
        if gain == 0:
            return x
        # The root, less its value at `sigma`, in a form that keeps its digits for a small gain.
        root = np.sqrt(self._variance(x) + 3 / 8 * gain**2)
        above = np.maximum(x, -read / gain) + (read - self.sigma**2) / gain + 3 / 8 * gain
        return np.asarray(2 * self.sigma * above / (root + self.sigma))

    def inverse(self, u: Array) -> Array:
        if self._noise.gain == 0 and not any(self._clipped):
            return u
        truth = np.linspace(self._low, self._high, _GRID_POINTS)
        if self._photon:
            counts = np.arange(2 * _MOST_COUNTS)
            means = (truth[:, np.newaxis] - self._low) / self._photon
            chances = np.exp(special.xlogy(counts, means) - means - special.gammaln(counts + 1))
            return np.interp(u, chances @ self.forward(self._low + self._photon * counts), truth)
        nodes, weights = np.polynomial.hermite_e.hermegauss(101)
        observed = truth[:, np.newaxis] + np.sqrt(self._variance(truth))[:, np.newaxis] * nodes
        low, high = np.where(self._clipped, (self._low, self._high), (-np.inf, np.inf))
        expected = self.forward(np.clip(observed, low, high)) @ (weights / weights.sum())
        return np.interp(u, expected, truth)
