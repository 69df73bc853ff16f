"""Detection of defects by their value: clusters stuck at one, and pixels far above the scene.

Neither test needs an estimate of the background or the noise, so both work in texture. They follow
no published method.
"""

import numpy as np
from scipy import ndimage

from algorithms._core.quantiles import quantile
from algorithms._core.types import Array, Mask
from algorithms.estimation._defects.blob_features import LARGEST_SIDE, TRACK_WIDTH
from algorithms.estimation._defects.point_pattern import (
    are_spatially_random,
    areas_of,
    bounding_boxes,
)
from algorithms.estimation._intensity_range import FEW_SAMPLES, subsample
from algorithms.solvers.operators.windows import three_by_three, window_median

# The greatest share of the samples that can belong to stuck clusters. Set by hand.
_RARE = 0.02
# Impulses are clustered if more than this share of them touch another. Set by hand.
_TOUCHING = 0.6
# A plane is a drawing if more than this share of its samples equal the next one. Set by hand.
_DRAWING_TIES = 0.7
# A pixel on a component's rim is near the stuck value within this intensity. Set by hand.
_NEAR = 0.12
# It is also near within this share of the way to the median, as beside a star. Set by hand.
_NEAR_SHARE = 0.2
# A component ends in a step if at most this share of its rim is near the value. Set by hand.
_MOST_NEAR = 0.2
# The least area of a seed, in pixels. Set by hand.
_SEED_PIXELS = 4
# The number of seeds that establish a value as stuck. Set by hand.
_FEWEST_SEEDS = 4
# Their least share of all components of that size, since highlights have some. Set by hand.
_LEAST_SEED_SHARE = 0.2
# The share of the 3×3 medians at each end that lie outside the scene's range. Set by hand.
_OUTSIDE = 0.001
# A hot pixel exceeds that range by this share of it. Set by hand.
_MARGIN = 0.5
# It exceeds it by this many times as much as its 3×3 median does, unlike a highlight. Set by hand.
_ABOVE_MEDIAN = 6
# The least number of hot pixels. Set by hand.
_FEWEST_HOT = 8


def are_clustered(impulses: Mask) -> bool:
    """Test whether impulses are rare and yet mostly touch each other, as independent ones don't."""
    if not 0 < impulses.mean() < _RARE:
        return False
    return bool(np.mean(areas_of(impulses)[impulses] > 1) > _TOUCHING)


def find_stuck_clusters(plane: Array, value: float, missing: Mask) -> Mask:
    """Return the small or thin components of this value that end in a step and lie at random.

    A clipped highlight is surrounded by values near the clipping level, and so has no such step.
    There must be several seeds: components of some size with no rim pixel near the value.
    """
    area = int(np.count_nonzero(~missing))
    hits, none = (plane == value) & ~missing, np.zeros(plane.shape, bool)
    if not _SEED_PIXELS <= np.count_nonzero(hits) < _RARE * area:
        return none
    rows = np.s_[:: len(plane) // 64 + 1]
    if np.sum((np.diff(plane[rows]) == 0) & ~missing[rows, 1:]) > _DRAWING_TIES * np.sum(
        ~missing[rows]
    ):
        return none
    labels, count = ndimage.label(hits, np.ones((3, 3)))
    beside = three_by_three(np.maximum, labels)
    rim = (beside > 0) & ~hits & ~missing
    reach = max(_NEAR, _NEAR_SHARE * abs(value - float(quantile(subsample(plane, missing), 0.5))))
    near = np.bincount(beside[rim], np.abs(plane[rim] - value) < reach, count + 1)[1:]
    abrupt = near <= _MOST_NEAR * np.bincount(beside[rim], minlength=count + 1)[1:]
    corners, ends = bounding_boxes(labels)
    length, pixels = (ends - corners).max(axis=1), np.bincount(labels[hits])[1:]
    chosen = abrupt & ((length <= LARGEST_SIDE) | (pixels <= TRACK_WIDTH * length))
    large = pixels >= _SEED_PIXELS
    seeds = chosen & large & (near == 0)
    if seeds.sum() < max(_FEWEST_SEEDS, _LEAST_SEED_SHARE * large.sum()):
        return none
    if not are_spatially_random(corners[seeds], area):
        return none
    # The short rim of a tiny component in a highlight can pass for a step by chance.
    chosen &= large | (near == 0)
    return np.append(False, chosen)[labels]


def find_out_of_range(plane: Array, left_out: Mask) -> Mask:
    """Return the samples far above the scene, if they are scattered and not the tail of noise."""
    medians, none = window_median(plane[np.newaxis], 3)[0], np.zeros_like(left_out)
    if not (sample := subsample(medians, left_out, FEW_SAMPLES)).size:
        return none
    low, high = quantile(sample, (_OUTSIDE, 1 - _OUTSIDE))
    above = (plane > high) & ~left_out
    least = _MARGIN * (high - low) + _ABOVE_MEDIAN * np.maximum(medians[above] - high, 0)
    hot = none.copy()
    hot[above] = plane[above] - high > least
    if np.count_nonzero(hot) < _FEWEST_HOT or np.mean(areas_of(hot)[hot] > 1) > _TOUCHING:
        return none
    # A tail falls off, so it has more samples just beyond the margin than further out.
    far = np.median(plane[hot] - high) > 3 * _MARGIN * (high - low)
    return hot & far & are_spatially_random(np.argwhere(hot), int(np.count_nonzero(~left_out)))
