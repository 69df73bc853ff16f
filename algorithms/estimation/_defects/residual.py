"""The background-subtracted residual of a plane, and statistics of its noise and its edges.

The background is a median, and the noise is mapped in tiles. Related to the background and noise
maps of Bertin and Arnouts 1996, SExtractor: Software for source extraction.
"""

from dataclasses import dataclass

import numpy as np

from algorithms._core.constants import NORMAL_MAD
from algorithms._core.quantiles import quantile
from algorithms._core.types import Array, Mask
from algorithms.estimation._intensity_range import FEW_SAMPLES, level_gap, subsample
from algorithms.solvers.inpainting.biharmonic import filled
from algorithms.solvers.operators.windows import window_median

# The upper quartile of |x|. Derived: the 87.5 % quantile of x.
_NORMAL_UPPER_QUARTILE = 1.15
# Residuals within this many deviations count as noise. Set by hand.
NOISE_DEVIATIONS = 3.0
# The significance from which a blob's shape can be measured, in deviations. Set by hand.
MEASURABLE = 8.0
# The least deviation of the residual, as an intensity and in quantisation steps. Set by hand.
_LEAST_DEVIATION, _LEAST_STEPS = 1e-3, 1.5
# The side of a tile of the noise map, in pixels. Set by hand.
_TILE = 16
# The number of samples that the statistics use, which bounds their time. Set by hand.
_MOST_SAMPLES = 1 << 18
# The least step between adjacent pixels of an edge, in deviations of the noise. Set by hand.
_LEAST_EDGE = 8.0
# An edge is abrupt if the steps beside its steepest are under this share of it. Set by hand.
_ABRUPT_EDGE = 0.1


@dataclass(frozen=True)
class Residual:
    """A plane less its background, with two maps of its standard deviation.

    `noise` is measured in tiles. `deviation` is the greater of that and the local activity. All
    statistics are taken over the `known` samples, since the others are filled in.
    """

    plane: Array
    known: Mask
    values: Array
    deviation: Array
    noise: Array

    def tail_height(self, sign: int, decades: float) -> float:
        """Return the height in deviations that noise exceeds in one sample of ``10^decades``.

        The tail of this `sign` is extrapolated as an exponential from its 90 and 97 % quantiles,
        which is cautious for Gaussian noise and right for speckle and for amplified photons.
        """
        heights = sign * self._sampled_heights()
        # A sample with a raised neighbour may be a real point, and a high one may be a defect.
        alone = np.maximum(heights[:, :-2], heights[:, 2:]) < NOISE_DEVIATIONS / 2
        heights = heights[:, 1:-1][alone & np.isfinite(heights[:, 1:-1])]
        if not (low := heights[heights < MEASURABLE]).size:
            return 0.0
        (q90, q97), (q99, q997) = quantile(low, (0.9, 0.97)), quantile(heights, (0.99, 0.997))
        near, far = np.array([q97 - q90, q997 - q99]) / np.log10(10 / 3)
        # Crowded faint points show only in the higher quantiles. Unlike defects, most are low.
        mostly_low = np.count_nonzero(low > NOISE_DEVIATIONS) > 2 * (heights.size - low.size)
        heavy = q99 > NOISE_DEVIATIONS and mostly_low
        return float(max(q90 + near * (decades - 1), heavy * (q99 + far * (decades - 2))))

    def neighbour_correlation(self) -> float:
        """Return the correlation of horizontal neighbours, with outliers clipped."""
        heights = np.clip(self._sampled_heights(), -NOISE_DEVIATIONS, NOISE_DEVIATIONS)
        return float(np.nansum(heights[:, 1:] * heights[:, :-1]) / (np.nansum(heights**2) + 1e-12))

    def _sampled_heights(self) -> Array:
        step = self.values.size // _MOST_SAMPLES + 1
        heights = self.values[::step] / self.deviation[::step]
        return np.where(self.known[::step], heights, np.nan)

    def edges(self, left_out: Mask) -> tuple[Array, Array, Mask]:
        """Return the steepest step of each sampled edge, its PSF ratio, and whether it is abrupt.

        The derivative across an edge is the line spread function, so its PSF ratio (see `Blobs`) is
        comparable with that of a point.
        """
        found, plane, left_out = [], self.plane, left_out | ~self.known
        step = plane.size // (4 * _MOST_SAMPLES) + 1
        for lines in (
            [a[::step] for a in (plane, self.noise, left_out)],
            [a[:, ::step].T for a in (plane, self.noise, left_out)],
        ):
            slopes, noise, hidden = np.diff(lines[0]), lines[1][:, 2:-1], lines[2]
            size = np.abs(slopes)
            beside = np.maximum(size[:, :-2], size[:, 2:])
            steep = (size[:, 1:-1] > _LEAST_EDGE * noise) & (size[:, 1:-1] >= beside)
            steep &= ~(hidden[:, 1:-2] | hidden[:, 2:-1])
            own, noise, sign = size[:, 1:-1][steep], noise[steep], np.sign(slopes[:, 1:-1][steep])
            before, after = (
                np.maximum(sign * a[steep], 0) for a in (slopes[:, :-2], slopes[:, 2:])
            )
            ratios = np.sqrt((before + noise) * (after + noise)) / (own + noise)
            found.append((own, ratios, beside[steep] < _ABRUPT_EDGE * own))
        steps, ratios, abrupt = map(np.concatenate, zip(*found, strict=True))
        return steps, ratios, abrupt


def residual_of(plane: Array, mask: Mask) -> Residual:
    """Subtract the background, and estimate the deviations from quantiles of what is left."""
    least = max(_LEAST_STEPS * level_gap(subsample(plane, mask, FEW_SAMPLES)), _LEAST_DEVIATION)
    plane = filled(plane[np.newaxis], mask[np.newaxis])[0]
    values = plane - _background_of(plane)
    size, (rows, columns) = np.abs(values), plane.shape
    tiles = np.pad(np.where(mask, np.inf, size), [(0, -n % _TILE) for n in plane.shape], "reflect")
    tiles = tiles.reshape(-1, _TILE, tiles.shape[1] // _TILE, _TILE).swapaxes(1, 2)
    tiles = np.sort(tiles.reshape(*tiles.shape[:2], -1))
    # Unlike the median, the upper quartile still measures noise of which half is clipped.
    ranks = 3 * np.isfinite(tiles).sum(axis=-1, keepdims=True) // 4
    quartiles = np.nan_to_num(np.take_along_axis(tiles, ranks, -1)[..., 0], posinf=0)
    levels = np.maximum(quartiles / np.float32(_NORMAL_UPPER_QUARTILE), np.float32(least))
    noise = levels.repeat(_TILE, axis=0).repeat(_TILE, axis=1)[:rows, :columns]
    activity = _median(size[::2, ::2]).repeat(2, axis=0).repeat(2, axis=1)[:rows, :columns]
    deviation = np.maximum(activity / np.float32(NORMAL_MAD), noise)
    return Residual(plane, ~mask, values, deviation, noise)


def _background_of(plane: Array) -> Array:
    """Return the median of every other pixel of a 9×9 window, which resists a 5×5 cluster."""
    result = np.empty_like(plane)
    for y, x in np.ndindex(*(min(n, 2) for n in plane.shape)):
        result[y::2, x::2] = _median(plane[y::2, x::2])
    return result


def _median(plane: Array) -> Array:
    return window_median(np.ascontiguousarray(plane[np.newaxis]), 5)[0]
