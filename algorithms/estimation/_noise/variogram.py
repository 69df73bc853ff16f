"""The variance of white noise, from the variogram of an image's most homogeneous blocks.

White noise adds its variance to the variogram at every lag, while the scene's part vanishes towards
lag zero (the nugget effect; related to Curran and Dungan 1989, Estimation of signal-to-noise). The
lags are combined so as to give the variance of the image filtered by ``[1 −2 1] ⊗ [1 −2 1]``, after
Immerkær 1996, Fast noise variance estimation. Only pairs of samples are needed, so any mask works.
"""

import math
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
from scipy import ndimage

from algorithms._core.threads import in_threads, row_bands
from algorithms._core.types import Array, Mask, Planes, Real
from algorithms.estimation._intensity_range import FEW_SAMPLES, level_gap, subsample
from algorithms.solvers.inpainting.gaps import masked_share
from algorithms.solvers.jit.compiler import plain_kernel
from algorithms.solvers.jit.simd import LANES, at_most, greatest, load, moved, splat, start, store

# The lags of up to 2 pixels, as (down, across), without their mirror images.
_LAGS = np.array([(y, x) for y in range(3) for x in range(-2, 3) if (y, x) > (0, 0)])
# The two samples of each lag, from the top left corner of the box that they span.
_PAIRS = np.array([((0, max(-x, 0)), (y, max(x, 0))) for y, x in _LAGS])
# The autocorrelation of [1 −2 1] at lags 0, 1 and 2.
_AUTOCORRELATION = np.array([6, -4, 1]) / 6
# The weight of each lag in the filtered variance. Derived from the line above; they sum to 1.
_WEIGHTS = -2 * _AUTOCORRELATION[_LAGS[:, 0]] * _AUTOCORRELATION[np.abs(_LAGS[:, 1])]
# The lags of 2 pixels.
_FAR = np.abs(_LAGS).max(axis=1) == 2
# A block's side without a mask, in pixels. It grows to hold as many unmasked samples. Set by hand.
_SIDE = 8
# The side at which that growth stops, in pixels. Set by hand.
_LARGEST_SIDE = 32
# The share of the blocks, those of least local activity, that are measured. Set by hand.
_HOMOGENEOUS_SHARE = 0.3
# The fewest blocks in a measurement, if the image has that many. Set by hand.
_FEWEST_BLOCKS = 12
# A block's own variogram counts as activity above this multiple of its neighbours'. Set by hand.
_OWN_ACTIVITY = 1.6
# A block is clipped if more than this share of it lies at the image's extremes. Set by hand.
_MOST_CLIPPED = 0.04
# Clipped blocks are used after all if less than this share of the blocks would remain. Set by hand.
_LEAST_UNCLIPPED = 1 / 3
# The share of equal horizontal neighbours above which an image is a drawing. Set by hand.
_MOST_TIES = 0.55
# The most groups of blocks, by intensity, that are measured on their own. Set by hand.
_INTENSITY_GROUPS = 6
# The share of a Gaussian that is clipped at one end, and the share of its variance that is left.
# Derived from the moments of a Gaussian censored at 2, 1.5, 1, 0.5 and 0 deviations.
_VARIANCE_LEFT = (0, 0.023, 0.067, 0.159, 0.309, 0.5), (1, 0.96, 0.888, 0.751, 0.553, 0.341)
# Values are taken for photon counts, whose zeros are not clipped, if the squared gap between
# levels exceeds this share of the noise's variance. Set by hand.
_COUNTS_GAP = 0.09


@dataclass(frozen=True)
class VarianceEstimate:
    """A noise variance with its standard error, at a mean intensity."""

    variance: float = 0.0
    error: float = 0.0
    whiteness: float = 0.0  # The noise's share of the variogram at lag 2.
    intensity: float = 0.0


class BlockVariograms:
    """The variogram of each block of each channel, without constant and clipped blocks."""

    def __init__(self, image: Planes, mask: Mask) -> None:
        known_share = 1 - masked_share(mask)
        side = int(np.clip(round(_SIDE / math.sqrt(max(known_share, 0.01))), _SIDE, _LARGEST_SIDE))
        channels, rows, columns = image.shape
        shape = channels, -(-rows // side), -(-columns // side)
        sums = np.zeros((*shape, 2 * len(_LAGS) + 4), np.float32)
        extremes = np.float32(image.min()), np.float32(image.max())
        for c in range(channels):
            in_threads(
                partial(_sum_blocks, image[c], mask[c], side, extremes, sums[c]),
                row_bands(shape[1], max(1, image[c].size >> 19)),
            )
        count, total, clipped, ties = np.moveaxis(sums[..., :4], -1, 0)
        squares, pairs = sums[..., 4::2], sums[..., 5::2]
        own = squares.sum(axis=-1) / np.maximum(pairs.sum(axis=-1), 1)
        # Clipping reduces the variance, and a constant block is padding or free of noise.
        varying = (own > 0) & (count > 0)
        usable = varying & (clipped <= _MOST_CLIPPED * count)
        if np.count_nonzero(usable) < max(_FEWEST_BLOCKS, _LEAST_UNCLIPPED * varying.sum()):
            usable = varying
        # Local activity is measured on the eight neighbours. Selecting blocks by their own
        # variogram would favour those whose noise is weak by chance.
        ring = np.ones((1, 3, 3), np.float32)
        ring[0, 1, 1] = 1e-3
        around, neighbours = (
            ndimage.correlate(a, ring, mode="constant")
            for a in (own * usable, usable * np.float32(1))
        )
        around = around[usable] / neighbours[usable]
        self._activity = around + own[usable] * (own[usable] > _OWN_ACTIVITY * around)
        self._gap = cache(lambda: level_gap(subsample(image, mask, FEW_SAMPLES)))
        self._squares, self._pairs = squares[usable], pairs[usable]
        self._means = total[usable] / count[usable]
        self._count, self._clipped, self._ties = count[usable], clipped[usable], ties[usable]

    def level(self, among: Array | None = None) -> VarianceEstimate:
        """Return the noise of the most homogeneous blocks, of all or of those indexed by `among`.

        The variance is at most the variogram at lag 2, and is corrected for clipping.
        """
        among = np.arange(len(self._means)) if among is None else among
        keep = max(round(_HOMOGENEOUS_SHARE * len(among)), _FEWEST_BLOCKS)
        chosen = among[np.argsort(self._activity[among], kind="stable")[:keep]]
        squares, pairs = self._squares[chosen].astype(float), self._pairs[chosen].astype(float)
        totals = pairs.sum(axis=0)
        # Mostly equal neighbours mean a drawing or a page, whose edges are not noise.
        if totals.min() == 0 or self._ties[chosen].sum() > _MOST_TIES * totals[0]:
            return VarianceEstimate()
        variogram = squares.sum(axis=0) / totals / 2
        shares = ((squares / 2 - pairs * variogram) / totals) @ _WEIGHTS
        far = float(variogram[_FAR].mean())
        variance = float(np.clip(variogram @ _WEIGHTS, 0, far))
        error = math.sqrt(np.sum(shares**2)) + variance / len(chosen)
        left = float(
            np.interp(self._clipped[chosen].sum() / self._count[chosen].sum(), *_VARIANCE_LEFT)
        )
        left = 1.0 if left == 1 or self._gap() ** 2 > _COUNTS_GAP * variance else left
        whiteness = float(variogram @ _WEIGHTS) / far if far else 0.0
        return VarianceEstimate(
            variance / left, error / left, whiteness, float(self._means[chosen].mean())
        )

    def levels_by_intensity(self) -> list[VarianceEstimate]:
        """Return the noise in equally large groups of blocks, from dark to bright."""
        groups = min(_INTENSITY_GROUPS, len(self._means) // (2 * _FEWEST_BLOCKS))
        return (
            list(map(self.level, np.array_split(np.argsort(self._means), groups))) if groups else []
        )


def sigma_from_variogram(image: Planes, mask: Mask | None = None) -> float:
    """Return the deviation of the white noise, in the image's units."""
    mask = np.zeros(image.shape, bool) if mask is None else mask
    return math.sqrt(BlockVariograms(image, mask).level().variance)


def _sum_blocks(
    plane: Array,
    mask: Mask,
    side: int,
    ends: tuple[Real, Real],
    out: Array,
    band: tuple[int, int],
) -> None:
    """Write the sums of each block in a band of block rows to `out`.

    They are the count of unmasked samples, their total, the counts of clipped samples and of equal
    neighbours, and then for each lag the sum of squared differences and the count of pairs.
    """
    (first, last), columns = band, plane.shape[1]
    rows = slice(first * side, last * side + 2)
    pitch = -(-out.shape[1] * side // LANES) * LANES + LANES
    # Beyond the image nothing is known, so the kernel need not test for its border.
    values, known = np.zeros((2, (last - first) * side + 3, pitch), np.float32)
    inside = np.s_[: len(plane[rows]), :columns]
    known[inside] = ~mask[rows]
    values[inside] = plane[rows]
    by_column = np.empty((last - first, out.shape[2], pitch), np.float32)
    _sum_columns(values, known, side, *ends, _PAIRS @ (pitch, 1), by_column)
    blocks = by_column[..., : out.shape[1] * side].reshape(*by_column.shape[:2], -1, side)
    out[first:last] = np.einsum("bqjk->bjq", blocks)


@plain_kernel
def _sum_columns(
    values: Array, known: Array, side: int, low: Real, high: Real, lags: Array, out: Array
) -> None:
    """Form the sums of `_sum_blocks` down each column of each row of blocks."""
    blocks, quantities, pitch = out.shape
    for block in range(blocks):
        for j in range(0, pitch - LANES, LANES):
            first, sums = (
                block * side * pitch + j,
                moved(start(out), block * quantities * pitch + j),
            )
            count = total = clipped = ties = splat(0)
            for at in range(first, first + side * pitch, pitch):
                value, is_known, beside = load(values, at), load(known, at), load(values, at + 1)
                count, total = count + is_known, total + is_known * value
                ends = greatest(at_most(value, splat(low)), at_most(splat(high), value))
                tied = at_most(value, beside) * at_most(beside, value) * load(known, at + 1)
                clipped, ties = clipped + is_known * ends, ties + is_known * tied
            store(sums, 0, count)
            store(sums, pitch, total)
            store(sums, 2 * pitch, clipped)
            store(sums, 3 * pitch, ties)
            for n in range(len(lags)):
                squares = pairs = splat(0)
                one, other = start(lags)[2 * n], start(lags)[2 * n + 1]
                for at in range(first, first + side * pitch, pitch):
                    both = load(known, at + one) * load(known, at + other)
                    difference = load(values, at + one) - load(values, at + other)
                    squares, pairs = squares + both * difference * difference, pairs + both
                store(sums, (4 + 2 * n) * pitch, squares)
                store(sums, (5 + 2 * n) * pitch, pairs)
