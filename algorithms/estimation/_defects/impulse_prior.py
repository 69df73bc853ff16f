"""Estimation of the prior of random-valued impulses, from the outliers in homogeneous tiles.

Impulses are as common far from a tile's level as near it, and leave their neighbours unchanged.
In contrast, the tail of noise or texture falls off, and real points raise their neighbours.

Each tile is split like a chessboard. One colour gives its level and its local activity, and the
other is counted, so that choosing homogeneous tiles does not favour those with few impulses. The
estimator follows no published method.
"""

import math
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from algorithms._core.constants import NORMAL_MAD
from algorithms._core.quantiles import quantile, quantile_of_sorted
from algorithms._core.types import Array, Mask

# The side of a tile, in pixels. Set by hand.
_SIDE = 10
# The number of tiles that are sampled, which bounds the time. Set by hand.
_MOST_TILES = 12_000
# The least number of tiles from which a prior is estimated. Set by hand.
_FEWEST_TILES = 8
# The least number of unmasked samples from which a tile's level is estimated. Set by hand.
_FEWEST_KNOWN = 10
# A tile's mode starts in the shortest interval that holds this share of its samples. Set by hand.
_MODE_SHARE = 0.24
# The radius of the mean shift that refines it, in the homogeneous tiles' intervals. Set by hand.
_SHIFT_RADIUS = 5
# The greatest intensity that one sample adds to the local activity. Set by hand.
_ACTIVITY_CAP = 0.15
# The share of the tiles, those of least activity, that count as homogeneous. Set by hand.
_HOMOGENEOUS = 0.25
# The number of samples at each end that are left out of the range of values. Set by hand.
_TRIMMED = 4
# The intensities from a tile's level that are tried as the start of a flat tail. Set by hand.
_DISTANCES = 0.08 * 1.2 ** np.arange(10)
# Outliers are counted from this multiple of that distance on. Set by hand.
_BAND = 1.5
# The least number of outliers. Set by hand.
_FEWEST_OUTLIERS = 7
# A tail is flat if its density falls by no more than this factor. Set by hand.
_MOST_FALL = 1.5
# The standard errors allowed when the two halves of the outliers are compared. Set by hand.
_HALVES_MARGIN = 1.5
# The least density around the tiles' levels, over that at the start of the tail. Set by hand.
_LEAST_PEAK = 2.0
# The greatest mean residual of the outliers' neighbours, over their own. Set by hand.
_MOST_BLUR = 0.1
# The number of bins in the histogram of the impulses' values. Set by hand.
_BINS = 24
# The pseudo-count that draws each bin towards a uniform density, in samples. Set by hand.
_PSEUDO_COUNT = 4
# The greatest rate that is returned, which keeps the share of clean samples positive. Set by hand.
_HIGHEST_RATE = 0.85


@dataclass(frozen=True)
class ImpulsePrior:
    """The distribution of random-valued impulses, and the scale of the scene under them.

    Attributes
    ----------
    rate : float
        The share of the samples that are impulses.
    values, densities : ndarray
        Intensities, and the rate per unit of intensity at each.
    end_rates : dict
        The further rate at each end of the range.
    deviation, contrast : float
        The standard deviation within homogeneous tiles, and the range of all tiles' levels.
    """

    rate: float
    values: Array
    densities: Array
    end_rates: dict[float, float]
    deviation: float
    contrast: float

    @classmethod
    def uniform(cls, rate: float, low: float, high: float) -> "ImpulsePrior":
        """Return a prior that is uniform from `low` to `high`, for a scene that spans 0-1."""
        return cls(rate, np.array([low, high]), np.full(2, rate / (high - low)), {}, 0.0, 1.0)


def estimate_prior(plane: Array, mask: Mask) -> ImpulsePrior | None:
    """Return the prior of the impulses outside `mask`, or None if there is no sign of any."""
    tiles = _tiles(plane, mask)
    black = np.indices((_SIDE, _SIDE)).sum(axis=0) % 2 == 0
    # Mirroring a tile swaps its colours, so that every sample is counted once.
    tiles = np.concatenate([tiles, tiles[:, :, ::-1]])
    if mask.any():
        tiles = tiles[np.isfinite(tiles[:, black]).sum(axis=1) >= _FEWEST_KNOWN]
    if len(tiles) < 2 * _FEWEST_TILES:
        return None
    reference = tiles.reshape(len(tiles), -1).compress(black.ravel(), axis=1)
    levels = _modes(reference)
    activity = np.nanmean(np.minimum(np.abs(reference - levels), _ACTIVITY_CAP), axis=1)
    contrast = float(np.ptp(np.quantile(levels, (0.02, 0.98))))
    low, high = (sign * _trimmed_least(sign * tiles) for sign in (1, -1))
    count = max(round(_HOMOGENEOUS * len(tiles)), _FEWEST_TILES)
    chosen = np.argsort(activity, kind="stable")[:count]
    return _fit(tiles[chosen], levels[chosen], ~black, (low, high), contrast)


def _tiles(plane: Array, mask: Mask) -> Array:
    """Return evenly spaced tiles, with NaN at the masked samples."""
    step = max(_SIDE, math.ceil(math.sqrt(plane.size / _MOST_TILES)))
    if min(plane.shape) < _SIDE:
        return np.empty((0, _SIDE, _SIDE), plane.dtype)
    values, masked = (sliding_window_view(a, (_SIDE, _SIDE))[::step, ::step] for a in (plane, mask))
    return np.where(masked, np.nan, values).reshape(-1, _SIDE, _SIDE)


def _trimmed_least(tiles: Array) -> float:
    """Return the least value after the `_TRIMMED` least, which lie in as many tiles at most."""
    lowest = np.argpartition(np.fmin.reduce(tiles, axis=(1, 2)), _TRIMMED)[: _TRIMMED + 1]
    return float(np.sort(tiles[lowest], axis=None)[_TRIMMED])


def _modes(samples: Array) -> Array:
    """Return each row's mode as a column, by the shortest interval and two steps of mean shift."""
    ordered = np.sort(samples, axis=1)
    span = max(round(_MODE_SHARE * np.isfinite(samples).sum(axis=1).mean()), 3)
    widths = np.nan_to_num(ordered[:, span:] - ordered[:, :-span], nan=np.inf)
    levels = np.take_along_axis(ordered, widths.argmin(axis=1)[:, np.newaxis] + span // 2, axis=1)
    radius = _SHIFT_RADIUS * float(np.quantile(widths.min(axis=1), _HOMOGENEOUS, method="lower"))
    # Sums down columns are many times quicker than along short rows.
    columns, modes = np.nan_to_num(np.ascontiguousarray(samples.T), nan=1e30), levels[:, 0]
    for _ in range(2):
        near = np.abs(offsets := columns - modes) <= radius
        modes = modes + (near * offsets).sum(axis=0) / np.maximum(near.sum(0, np.float32), 1)
    return np.asarray(modes[:, np.newaxis])


def _fit(
    tiles: Array, levels: Array, counted: Mask, ends: tuple[float, float], contrast: float
) -> ImpulsePrior | None:
    """Find where the tail of the `counted` samples turns flat, and fit a histogram beyond that."""
    samples, (low, high) = np.ascontiguousarray(tiles[:, counted]), ends
    distances, known = np.abs(samples - levels), np.isfinite(samples).sum(axis=1, keepdims=True)
    # Clipped samples collect on the two ends, which are therefore counted apart.
    inner = (samples > low) & (samples < high)
    ordered = np.sort(distances[inner])

    @cache
    def exposure(distance: float) -> float:
        """Return the length of the range beyond this distance, summed over the samples."""
        sides = np.maximum(levels - distance - low, 0) + np.maximum(high - levels - distance, 0)
        return float(np.sum(known * sides))

    def density(start: float, end: float, slack: float = 0) -> float:
        """Return the density between two distances, plus `slack` standard errors."""
        first, last = ordered.searchsorted(np.array([start, end], ordered.dtype))
        # Clipped samples near the level belong to its peak.
        number = int(last - first if start else np.count_nonzero(distances < end))
        return (number + slack * math.sqrt(number + 1)) / (exposure(start) - exposure(end) + 1e-9)

    for distance in _DISTANCES:
        start = _BAND * distance
        tail, room = ordered[ordered > start], exposure(start)
        count = len(tail)
        if count < _FEWEST_OUTLIERS or not room:
            return None
        middle = float(quantile_of_sorted(tail, 0.5))
        far_half = density(middle, high - low, _HALVES_MARGIN)
        falls = density(distance, start, -1) > _MOST_FALL * count / room
        falls |= density(start, middle, -_HALVES_MARGIN) > _MOST_FALL * far_half
        if not falls and density(0, distance / 3) >= _LEAST_PEAK * density(distance, start):
            break
    else:
        return None
    outliers = inner & (distances > start)
    if _are_blurred(tiles, levels, counted, outliers):
        return None

    edges = np.linspace(low, high, _BINS + 1)
    values, width = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0]
    # A bin is counted only in the tiles whose level lies far from all of it.
    far_bins = np.abs(values - levels) > start + width / 2
    bins = np.clip(np.nan_to_num((samples - low) / width), 0, _BINS - 1).astype(int)
    binned = outliers & np.take_along_axis(far_bins, bins, axis=1)
    hits = np.bincount(bins[binned], minlength=_BINS)
    rooms = width * np.sum(known * far_bins, axis=0)
    densities = (hits + _PSEUDO_COUNT) / (rooms + _PSEUDO_COUNT * room / count)
    end_rates = {}
    for end in ends:
        away = np.abs(end - levels[:, 0]) > start
        surplus = max(np.sum(samples[away] == end) - _PSEUDO_COUNT, 0)
        end_rates[end] = surplus / (known[away].sum() + 1)
    rate = float(densities.sum() * width + sum(end_rates.values()))
    densities *= min(_HIGHEST_RATE / rate, 1)
    rate = min(rate, _HIGHEST_RATE)
    # The median distance of the clean samples, corrected for the impulses that fall within it.
    core = quantile(distances, (1 - rate) / 2)
    deviation = float(core / (NORMAL_MAD * (1 - min(2 * core * count / room / (1 - rate), 0.5))))
    return ImpulsePrior(rate, values, densities, end_rates, deviation, contrast)


def _are_blurred(tiles: Array, levels: Array, counted: Mask, outliers: Mask) -> bool:
    """Test whether the outliers' four neighbours deviate with them, as those of real points do."""
    some = outliers.any(axis=1)
    tiles, levels, outliers = tiles[some], levels[some], outliers[some]
    others = tiles - np.nanmean(tiles[:, ~counted], axis=1)[:, np.newaxis, np.newaxis]
    cross = np.array([[[0, 1, 0], [1, 0, 1], [0, 1, 0]]]) / 4
    around = ndimage.correlate(np.nan_to_num(others), cross, mode="mirror")[:, counted][outliers]
    residuals = (tiles[:, counted] - levels)[outliers]
    return bool(np.mean(around / residuals) > _MOST_BLUR)
