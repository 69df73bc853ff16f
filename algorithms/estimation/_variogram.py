"""The level of white noise, from pairs of unflagged samples in the calmest parts of an image.

White noise adds its variance to the variogram at every lag, while a scene's share vanishes
towards lag zero. The combination of lags used here is the variance of the image filtered by
``[1 −2 1] ⊗ [1 −2 1]``, which needs only pairs of samples and so works under any mask.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from algorithms._core.threads import in_threads, row_bands
from algorithms._core.types import Array, Flags, Planes, Real
from algorithms.estimation._scene import is_counts, level_gap, survey
from algorithms.solvers._jit import kernel

_LAGS = np.array([(y, x) for y in range(3) for x in range(-2, 3) if (y, x) > (0, 0)])
_AUTOCORRELATION = np.array([6, -4, 1]) / 6
_WEIGHTS = -2 * _AUTOCORRELATION[_LAGS[:, 0]] * _AUTOCORRELATION[np.abs(_LAGS[:, 1])]
_FAR = np.abs(_LAGS).max(axis=1) == 2
_CALM_SHARE = 0.3
_FEWEST_BLOCKS = 12
_MOST_CLIPPED = 0.04
_MOST_TIES = 0.55
_INTENSITY_GROUPS = 6
# The share of a Gaussian that is clipped at one end, and the share of its variance that is left.
_VARIANCE_LEFT = (0, 0.023, 0.067, 0.159, 0.309, 0.5), (1, 0.96, 0.888, 0.751, 0.553, 0.341)


@dataclass(frozen=True)
class Level:
    """A noise variance with its standard error, at a mean intensity."""

    variance: float = 0.0
    error: float = 0.0
    whiteness: float = 0.0  # The noise's share of the variogram at lag 2.
    intensity: float = 0.0


class Blocks:
    """The variogram of each block of each channel, less the blocks that cannot show the noise."""

    def __init__(self, image: Planes, flags: Flags) -> None:
        known_share = 1 - np.count_nonzero(flags) / flags.size
        side = int(np.clip(round(8 / math.sqrt(max(known_share, 0.01))), 8, 32))
        channels, rows, columns = image.shape
        shape = channels, -(-rows // side), -(-columns // side)
        squares, pairs = np.zeros((2, *shape, len(_LAGS)), np.float32)
        tallies = np.zeros((*shape, 4), np.float32)
        low, high = (np.float32(extreme) for extreme in (image.min(), image.max()))
        in_threads(
            lambda band: _tally(image, flags, side, low, high, *band, squares, pairs, tallies),
            row_bands(shape[1], max(1, image.size >> 21)),
        )
        count, total, clipped, ties = np.moveaxis(tallies, -1, 0)
        own = squares.sum(axis=-1) / np.maximum(pairs.sum(axis=-1), 1)
        # Clipping hides noise, and a constant block is padding or has no noise to show.
        varying = (own > 0) & (count > 0)
        usable = varying & (clipped <= _MOST_CLIPPED * count)
        if np.count_nonzero(usable) < max(_FEWEST_BLOCKS, np.count_nonzero(varying) / 3):
            usable = varying
        # A block is judged by its surroundings, so that choosing it does not favour weak noise.
        ring = np.ones((1, 3, 3), np.float32)
        ring[0, 1, 1] = 1e-3
        around, neighbours = (
            ndimage.correlate(a, ring, mode="constant")
            for a in (own * usable, usable * np.float32(1))
        )
        around = around[usable] / neighbours[usable]
        self._activity = np.where(own[usable] > 1.6 * around, own[usable] + around, around)
        self._gap = level_gap(survey(image, flags))
        self._squares, self._pairs = squares[usable], pairs[usable]
        self._means = total[usable] / count[usable]
        self._count, self._clipped, self._ties = count[usable], clipped[usable], ties[usable]

    def level(self, among: Array | None = None) -> Level:
        """Return the noise of the calmest blocks, of all or of the given ones."""
        among = np.arange(len(self._means)) if among is None else among
        keep = max(round(_CALM_SHARE * len(among)), _FEWEST_BLOCKS)
        calm = among[np.argsort(self._activity[among], kind="stable")[:keep]]
        squares, pairs = self._squares[calm].astype(float), self._pairs[calm].astype(float)
        totals = pairs.sum(axis=0)
        # Mostly equal neighbours mean a drawing or a page, whose edges are not noise.
        if totals.min() == 0 or self._ties[calm].sum() > _MOST_TIES * totals[0]:
            return Level()
        variogram = squares.sum(axis=0) / totals / 2
        shares = ((squares / 2 - pairs * variogram) / totals) @ _WEIGHTS
        far = float(variogram[_FAR].mean())
        variance = float(np.clip(variogram @ _WEIGHTS, 0, far))
        error = math.sqrt(np.sum(shares**2)) + variance / len(calm)
        left = float(
            np.interp(self._clipped[calm].sum() / self._count[calm].sum(), *_VARIANCE_LEFT)
        )
        left = 1.0 if is_counts(self._gap, variance) else left
        whiteness = float(variogram @ _WEIGHTS) / far if far else 0.0
        return Level(variance / left, error / left, whiteness, float(self._means[calm].mean()))

    def levels_by_intensity(self) -> list[Level]:
        groups = min(_INTENSITY_GROUPS, len(self._means) // (2 * _FEWEST_BLOCKS))
        return (
            list(map(self.level, np.array_split(np.argsort(self._means), groups))) if groups else []
        )


def sigma_from_variogram(image: Planes, flags: Flags | None = None) -> float:
    flags = np.zeros(image.shape, bool) if flags is None else flags
    return math.sqrt(Blocks(image, flags).level().variance)


@kernel
def _tally(
    image: Planes,
    flags: Flags,
    side: int,
    low: Real,
    high: Real,
    first_block: int,
    last_block: int,
    squares: Array,
    pairs: Array,
    tallies: Array,
) -> None:
    """Sum squared differences and pairs by lag; and samples, values, extremes and ties."""
    channels, rows, columns = image.shape
    sums = np.empty((2 * len(_LAGS) + 4, columns), np.float32)
    for c in range(channels):
        for block in range(first_block, last_block):
            sums[:] = 0
            for i in range(block * side, min((block + 1) * side, rows)):
                for j in range(columns):
                    value, known = image[c, i, j], np.float32(not flags[c, i, j])
                    sums[0, j] += known
                    sums[1, j] += known * value
                    sums[2, j] += known * np.float32((value == low) | (value == high))
                for j in range(columns - 1):
                    both_known = not (flags[c, i, j] | flags[c, i, j + 1])
                    sums[3, j] += np.float32(both_known & (image[c, i, j] == image[c, i, j + 1]))
                for n in range(len(_LAGS)):
                    y, start, other = i + _LAGS[n, 0], max(-_LAGS[n, 1], 0), max(_LAGS[n, 1], 0)
                    if y < rows:
                        a, b = image[c, i, start:], image[c, y, other:]
                        hole_a, hole_b = flags[c, i, start:], flags[c, y, other:]
                        for j in range(columns - start - other):
                            both = np.float32(not (hole_a[j] | hole_b[j]))
                            sums[4 + 2 * n, j] += both * (a[j] - b[j]) ** 2
                            sums[5 + 2 * n, j] += both
            for j in range(columns):
                for k in range(4):
                    tallies[c, block, j // side, k] += sums[k, j]
                for n in range(len(_LAGS)):
                    squares[c, block, j // side, n] += sums[4 + 2 * n, j]
                    pairs[c, block, j // side, n] += sums[5 + 2 * n, j]
