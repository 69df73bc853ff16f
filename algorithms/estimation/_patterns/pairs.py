"""The image prior: differences between nearby pixels are small, but for a few large ones."""

import numpy as np
from scipy import ndimage

from algorithms._core.types import Array

# The distances of the pixels in a pair. Set by hand.
_LAGS = 1, 3
# The approximate most pairs at each distance, which bounds the time. Set by hand.
_MOST_PAIRS = 1 << 17
# The side of the square in which the scene's roughness is measured, in pixels. Set by hand.
_WINDOW = 7
# The degrees of freedom of Student's distribution. Set by hand.
_FREEDOM = 3
# No area counts as smoother than this share of the median roughness. Set by hand.
_SMOOTHEST = 0.3


class Pairs:
    """Pairs of known pixels of a plane, as flat indices."""

    def __init__(self, known: Array) -> None:
        places, rng = np.arange(known.size).reshape(known.shape), np.random.default_rng(0)
        firsts, seconds = [], []
        for lag in _LAGS:
            first = np.concatenate([places[:-lag].ravel(), places[:, :-lag].ravel()])
            second = np.concatenate([places[lag:].ravel(), places[:, lag:].ravel()])
            usable = known.ravel()[first] & known.ravel()[second]
            most = max(_MOST_PAIRS, 512 * max(known.shape))
            usable &= rng.random(len(usable)) * np.count_nonzero(usable) < most
            firsts.append(first[usable])
            seconds.append(second[usable])
        self.first, self.second = np.concatenate(firsts), np.concatenate(seconds)
        self._splits = np.cumsum([len(each) for each in firsts])[:-1]

    def ends(self, plane: Array) -> tuple[Array, Array]:
        flat = plane.ravel()
        return flat[self.first], flat[self.second]

    def differences(self, plane: Array) -> Array:
        first, second = self.ends(plane)
        return np.asarray(second - first)

    def means(self, plane: Array) -> Array:
        first, second = self.ends(plane)
        return np.asarray(second + first) / 2

    def weights(self, scene: Array) -> Array:
        """Return the weights of reweighted least squares, given an estimate of the scene."""
        roughness, squares = self.means(roughness_of(scene)), np.square(self.differences(scene))
        for own, square in zip(
            *(np.split(a, self._splits) for a in (roughness, squares)), strict=True
        ):
            if len(own):
                own *= max(np.sqrt(np.median(square / own**2)), 0.1)
        return np.asarray(1 / (_FREEDOM * roughness**2 + squares))


def roughness_of(scene: Array) -> Array:
    """Return the local mean of the slopes, which is nowhere 0."""
    slopes = np.abs(np.diff(scene, axis=0, append=scene[-1:])) + np.abs(
        np.diff(scene, append=scene[:, -1:])
    )
    roughness = ndimage.uniform_filter(slopes, _WINDOW)
    least = _SMOOTHEST * np.median(roughness) + 1e-3 * roughness.mean() + 1e-12
    return np.asarray(np.maximum(roughness, least))


def detail_of(plane: Array) -> Array:
    """Return the fine detail, weighted so that edges, points and texture count little."""
    roughness = roughness_of(plane)
    detail = (plane - ndimage.gaussian_filter(plane, 2)) / roughness
    return np.asarray(np.clip(detail, -1, 1) / roughness)
