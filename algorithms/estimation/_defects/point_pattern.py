"""A test of spatial randomness, which tells defects from text and halftones.

Related to Clark and Evans 1954, Distance to nearest neighbor as a measure of spatial
relationships in populations. It uses quartiles of the distances in place of their mean.
"""

import math

import numpy as np
from scipy import ndimage, spatial

from algorithms._core.types import Array, Mask

# Fewer points than this pass untested. Set by hand.
_FEWEST = 3
# Points are clustered if the upper quartile is under this share of a random pattern's. Set by hand.
_CLUSTERED = 0.25
# They are regular if the lower quartile is over this share of the upper one. Set by hand.
_REGULAR = 0.9
# The number of points from which a regular pattern is rejected. Set by hand.
_FEWEST_IN_LATTICE = 100
# The same in an image that may show print. Set by hand.
_FEWEST_IN_PRINT = 6


def areas_of(points: Mask) -> Array:
    """Return at each point the area of the group that it touches, and 0 elsewhere."""
    if not points.any():
        return np.zeros(points.shape, np.int32)
    labels = ndimage.label(points, np.ones((3, 3)))[0]
    labels[points] = np.bincount(labels[points])[labels[points]]
    return np.asarray(labels)


def bounding_boxes(labels: Array) -> tuple[Array, Array]:
    """Return a row (y, x) of each labelled group's first corner, and one just past its last."""
    places = np.flatnonzero(labels > 0)
    groups, count = labels.ravel()[places] - 1, labels.max()
    corners, ends = np.full((2, count), labels.size), np.zeros((2, count), int)
    for axis, along in enumerate(np.divmod(places, labels.shape[1])):
        np.minimum.at(corners[axis], groups, along)
        np.maximum.at(ends[axis], groups, along + 1)
    return corners.T, ends.T


def are_spatially_random(places: Array, area: int, may_be_printed: bool = False) -> bool:
    """Test points by their nearest-neighbour distances, and reject clusters and lattices.

    `places` has a row (y, x) for each point, and `area` is the image's number of pixels.
    """
    if len(places) < _FEWEST:
        return True
    distances = spatial.KDTree(places).query(places, 2)[0][:, 1]
    lower, upper = np.quantile(distances, (0.25, 0.75))
    # The upper quartile of a Poisson process. The lower one would reject tracks that break up.
    by_chance = math.sqrt(math.log(4) * area / (math.pi * len(places)))
    fewest = _FEWEST_IN_PRINT if may_be_printed else _FEWEST_IN_LATTICE
    regular = len(places) >= fewest and lower > _REGULAR * upper
    return bool(upper > _CLUSTERED * by_chance and not regular)
