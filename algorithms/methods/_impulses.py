"""The first step of every mask-based method: decide which samples to distrust."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from algorithms._types import Flags, Planes


def flag_impulses(
    image: Planes, mask: Flags | None, detect: Callable[[Planes], Flags]
) -> tuple[Planes, Flags]:
    """Return the image free of NaN, and the user's or detected flags with the NaN added."""
    missing = np.isnan(image)
    if missing.any():
        image = fill_nearest(image, missing)
    return image, (detect(image) if mask is None else mask) | missing


def fill_nearest(image: Planes, holes: Flags) -> Planes:
    """Give each hole the nearest other value of its channel; in a channel of holes, NaN is 0.5."""
    filled = np.nan_to_num(image, nan=0.5)
    for plane, plane_holes in zip(filled, holes, strict=True):
        if plane_holes.any() and not plane_holes.all():
            nearest = ndimage.distance_transform_edt(
                plane_holes, return_distances=False, return_indices=True
            )
            plane[...] = plane[tuple(nearest)]
    return filled
