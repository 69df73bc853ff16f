"""Clusters and streaks that are stuck at one value, which gives them away even in rough places."""

import numpy as np
from scipy import ndimage

from algorithms._core.types import Array, Flags
from algorithms.estimation._placing import are_scattered

_SQUARE = np.ones((3, 3), bool)
_RARE, _TOUCHING = 0.02, 0.6
_LARGEST_SIDE, _STREAK_WIDTH = 7, 3.5
# A real highlight comes near its value before it is clipped.
_NEAR, _MOST_NEAR = 0.12, 0.2


def are_clustered(spikes: Flags) -> bool:
    """Whether rare impulses touch each other far more often than chance would have it."""
    if not 0 < spikes.mean() < _RARE:
        return False
    sizes = np.bincount(ndimage.label(spikes, _SQUARE)[0][spikes])
    return bool(sizes[sizes > 1].sum() > _TOUCHING * sizes.sum())


def find_plateaus(plane: Array, values: list[float]) -> Flags:
    """Return the small or thin patches of these values that end in a cliff."""
    flags = np.zeros(plane.shape, bool)
    for value in values:
        hits = plane == value
        labels, count = ndimage.label(hits, _SQUARE)
        beside = ndimage.maximum_filter(labels, 3)
        rim = (beside > 0) & ~hits
        near = np.bincount(beside[rim], np.abs(plane[rim] - value) < _NEAR, count + 1)
        cliff = near <= _MOST_NEAR * np.bincount(beside[rim], minlength=count + 1)
        boxes = ndimage.find_objects(labels)
        length = np.array([0, *(max(side.stop - side.start for side in box) for box in boxes)])
        pixels = np.bincount(labels[hits], minlength=count + 1)
        small = (length <= _LARGEST_SIDE) | (pixels <= _STREAK_WIDTH * length)
        chosen = cliff & small & (pixels > 0)
        corners = np.array([(0, 0), *((rows.start, columns.start) for rows, columns in boxes)])
        if are_scattered(corners[chosen], plane.size):
            flags |= chosen[labels]
    return flags
