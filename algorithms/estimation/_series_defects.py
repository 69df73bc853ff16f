"""The defects of a series, found before any motion is known.

A point that comes again in neighbouring frames is the scene's or the sensor's, and the median frame
tells which: a moving scene is smeared there, and a still one shows the wings of its points. Planes
are (channels, frames, slices, rows, columns). This follows no published method.
"""

from dataclasses import replace

import numpy as np

from algorithms._core.constants import NORMAL_MAD
from algorithms._core.types import Mask, Planes
from algorithms.estimation._defects.detect import Impulses
from algorithms.estimation._noise.photon_counts import find_counts, impossible_counts
from algorithms.estimation._observation import impulses_by_slice
from algorithms.solvers.inpainting.nearest import fill_nearest
from algorithms.solvers.operators.windows import window_ranks

# The frames that each is compared with. Set by hand.
_NEIGHBOURS = 4
# A point stands out from the median of a square of this side. Set by hand.
_SIDE = 5
# It does so by this many deviations of the differences between frames. Set by hand.
_STANDS_OUT = 3


def defects_of_series(
    series: Planes, mask: Mask | None, sensitivity: float, fast: bool
) -> Impulses:
    """Return the defects of single frames and those of the sensor, with the missing samples."""
    missing, count = np.isnan(series), series.shape[1]
    if mask is not None:
        return Impulses(mask | missing, others=bool(mask.any()))
    whole = fill_nearest(series, missing) if missing.any() else series
    middle = np.s_[:, count // 2, series.shape[2] // 2]
    if counts := find_counts(np.ascontiguousarray(whole[middle]), missing[middle]):
        # Few counts recur by chance, their median is no count, and their own test is exact.
        planes, known = (each.reshape(-1, *series.shape[-2:]) for each in (whole, ~missing))
        wild = impossible_counts(planes, known, *counts).reshape(series.shape) & (sensitivity > 0)
        return Impulses(wild | missing, others=bool(wild.any()))
    found, flags = [], np.empty_like(missing)
    for t in range(count):
        first = min(max(t - _NEIGHBOURS // 2, 0), max(count - _NEIGHBOURS - 1, 0))
        others = [k for k in range(first, min(first + _NEIGHBOURS + 1, count)) if k != t]
        hidden = _recurring(whole[:, t], np.median(whole[:, others], axis=1)) & ~missing[:, t]
        rest = np.where(hidden, np.nan, series[:, t])
        own = impulses_by_slice(rest, None, False, sensitivity, fast)
        # Dense impulses of one value recur by chance.
        flags[:, t] = np.where(hidden, np.isin(series[:, t], own.values), own.mask)
        found.append(replace(own, mask=flags))
    median = _median(series, flags)
    fixed = impulses_by_slice(median, None, False, sensitivity, fast)
    flags |= fixed.mask[:, np.newaxis]
    values = sorted({value for each in found for value in each.values})
    others_found = any(each.others for each in (fixed, *found)) or bool(fixed.values)
    return Impulses(
        flags, values, others_found, ambiguous=max(a.ambiguous for a in (fixed, *found))
    )


def _median(series: Planes, mask: Mask) -> Planes:
    """Return the median of each place's unmasked samples, or NaN if it has none."""
    ordered = np.sort(np.where(mask, np.nan, series), axis=1)
    count = np.count_nonzero(~mask, axis=1, keepdims=True)
    low, high = (np.take_along_axis(ordered, k // 2, axis=1) for k in (count - 1, count))
    return np.asarray(low + high)[:, 0] / 2


def _recurring(frame: Planes, others: Planes) -> Mask:
    """Mark the points and fine lines that the frame shares with the median of its neighbours."""
    slices = np.ascontiguousarray(others).reshape(-1, *others.shape[-2:])
    [around] = window_ranks(slices, _SIDE, [_SIDE**2 // 2])
    height, change = np.abs(others - around.reshape(others.shape)), np.abs(frame - others)
    noise = _STANDS_OUT * np.median(change, axis=(1, 2, 3), keepdims=True) / NORMAL_MAD
    return np.asarray((height > noise) & (change < height / 2))
