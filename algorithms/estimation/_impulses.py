"""Impulses of any kind, from the image alone."""

import numpy as np

from algorithms._core.threads import in_threads
from algorithms._core.types import Flags, Planes
from algorithms.estimation._outliers import find_outliers
from algorithms.estimation._scene import scene_range, survey
from algorithms.estimation._spikes import find_spikes

# Speckle's tail runs far beyond a given white, and would pass for impulses on that scale.
_FAR_BEYOND_WHITE, _LONG_TAIL = 1.5, 0.002


def find_impulses(image: Planes, missing: Flags) -> tuple[Flags, list[float], bool]:
    """Return the impulses and missing samples, the fixed values, and whether there are others."""
    offset, unit = map(np.float32, scene_range(image, missing))
    sample = survey(image, missing)
    if sample.size and np.mean(sample > _FAR_BEYOND_WHITE) > _LONG_TAIL:
        unit = np.quantile(sample, 1 - _LONG_TAIL / 4).astype(np.float32)

    def in_channel(c: int) -> tuple[Flags, list[float], Flags]:
        plane = (image[c] - offset) / unit
        spikes, values = find_spikes(plane, missing[c])
        others = find_outliers(plane[np.newaxis], (spikes | missing[c])[np.newaxis])[0]
        return spikes, [float(image[c].flat[np.argmax(plane == v)]) for v in values], others

    spikes, values, others = zip(*in_threads(in_channel, range(len(image))), strict=True)
    flags = np.stack(spikes) | np.stack(others) | missing
    return flags, sorted(set().union(*values)), any(each.any() for each in others)
