"""A change of intensities that makes the noise even, and the way back without bias."""

import math

import numpy as np

from algorithms._types import Array, Flags, Planes
from algorithms.estimation._blind import NoiseModel

_GRID_POINTS = 512
_LEAST_CLIPPED_SHARE = 5e-4


class Stabiliser:
    """The generalised Anscombe transform, scaled so that the noise has the deviation `sigma`.

    The inverse maps the expected transformed value back, so it also undoes the bias of clipping.
    """

    def __init__(self, image: Planes, flags: Flags, noise: NoiseModel) -> None:
        known = image[~flags]
        self._noise, self._low, self._high = noise, float(known.min()), float(known.max())
        self._clipped = [
            np.count_nonzero(known == end) > 2 + _LEAST_CLIPPED_SHARE * known.size
            for end in (known.min(), known.max())
        ]
        mean_variance = noise.read + noise.gain * float(known.mean(dtype=np.float64))
        self.sigma = math.sqrt(max(mean_variance, noise.gain**2, 1e-12))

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

    def inverse(self, u: Planes) -> Planes:
        if self._noise.gain == 0 and not any(self._clipped):
            return u
        truth = np.linspace(self._low, self._high, _GRID_POINTS)
        nodes, weights = np.polynomial.hermite_e.hermegauss(101)
        observed = truth[:, np.newaxis] + np.sqrt(self._variance(truth))[:, np.newaxis] * nodes
        low, high = np.where(self._clipped, (self._low, self._high), (-np.inf, np.inf))
        expected = self.forward(np.clip(observed, low, high)) @ (weights / weights.sum())
        return np.stack([np.interp(plane, expected, truth).astype(np.float32) for plane in u])
