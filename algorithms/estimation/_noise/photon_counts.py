"""Recognition of photon counts so low that their many zeros could be mistaken for pepper noise.

The test is related to the Poisson index of dispersion (Fisher 1950, The significance of deviations
from expectation in a Poisson series), and is applied to cells of 8×8 pixels.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage, special

from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._intensity_range import level_gap, subsample
from algorithms.estimation._noise.white import WhiteNoise

# The side of a cell, in pixels. Set by hand.
_CELL = 8
# The approximate most cells along each axis, which bounds the time. Set by hand.
_MOST_CELLS = 96
# An image with fewer distinct values is a two-level drawing or scan. Set by hand.
_FEWEST_LEVELS = 3
# An image with a smaller share of zeros is not tested, which saves time. Set by hand.
_LEAST_ZEROS = 0.003
# The allowed range of the cells' median variance over mean. Set by hand.
_DISPERSION = 0.8, 1.2
# The least such median in each quarter of the cells, by brightness. Set by hand.
_LEAST_DISPERSION = 0.5
# The allowed range of the share of zeros over its Poisson prediction. Set by hand.
_ZEROS = 0.7, 1.4
# That range is widened at each end by this share: two pixels of a cell. Set by hand.
_ZEROS_SLACK = 2 / _CELL**2
# The darkest tenth of the cells must have fewer photons per pixel than this. Set by hand.
_MOST_DARK_PHOTONS = 8
# A pixel's eight neighbours.
_RING = np.arange(9).reshape(3, 3) != 4
# The sixteen pixels round those.
_OUTER_RING = np.pad(np.zeros((3, 3), bool), 1, constant_values=True)
# An outlier has more than this many times the counts of its brightest neighbour. Set by hand.
_LEAST_OUTLIER_RATIO = 2
# A bound on the probability that a frame of pure counts has any outlier. Set by hand.
_FALSE_ALARM = 1e-2


def find_counts(image: Planes, missing: Mask) -> tuple[float, float] | None:
    """Return the value of zero photons and the step per photon, or None if not low counts.

    In a typical cell, the variance must equal the mean m, and the share of zeros must be exp(−m).
    """
    sample = subsample(image, missing)
    if min(image.shape[1:]) < _CELL or not sample.size:
        return None
    zero = float(sample.min())
    if np.mean(sample == zero) < _LEAST_ZEROS or len(np.unique(sample)) < _FEWEST_LEVELS:
        return None
    step = level_gap(sample)
    down, across = (max(_CELL, n // _MOST_CELLS) for n in image.shape[1:])
    cells, gaps = (
        sliding_window_view(a, (_CELL, _CELL), (1, 2))[:, ::down, ::across].copy()
        for a in (image, missing)
    )
    cells = (cells[~gaps.any(axis=(3, 4))].astype(float) - zero) / step
    cells = cells[cells.any(axis=(1, 2))]
    if not len(cells):
        return None
    means = cells.mean(axis=(1, 2))
    variances = np.mean(np.diff(np.diff(cells, axis=1), axis=2) ** 2, axis=(1, 2)) / 4
    zeros, expected = np.median(np.mean(cells == 0, axis=(1, 2))), np.median(np.exp(-means))
    fits = _DISPERSION[0] < np.median(variances / means) < _DISPERSION[1]
    # A scene only adds to the variance, so neither dark nor bright cells may have much less.
    by_brightness = np.array_split((variances / means)[np.argsort(means)], min(len(means), 4))
    fits &= min(map(np.median, by_brightness)) > _LEAST_DISPERSION
    fits &= _ZEROS[0] * expected - _ZEROS_SLACK < zeros < _ZEROS[1] * expected + _ZEROS_SLACK
    # Other noise can have a variance near its mean by chance, but hardly at so few counts.
    return (zero, step) if fits and np.quantile(means, 0.1) < _MOST_DARK_PHOTONS else None


def counting_noise(zero: float, step: float) -> WhiteNoise:
    """Return the Poisson noise of counts that are stored as ``zero + step·count``."""
    return WhiteNoise(-step * zero, step)


def impossible_counts(image: Planes, known: Mask, zero: float, step: float) -> Mask:
    """Mask the `known` samples that are too high for a Poisson draw at their neighbours' rate."""
    mask = np.zeros_like(known)
    for plane, suspects, out in zip(image, known, mask, strict=True):
        counts: Array = np.rint((plane - np.float32(zero)) / np.float32(step))
        # A real point source also brightens its neighbours, so the rate is the greatest of them.
        around = ndimage.maximum_filter(counts, footprint=_RING, mode="mirror") + 1
        suspects = suspects & (counts > _LEAST_OUTLIER_RATIO * around)
        # Neighbours that stand out from theirs are the wings of an undersampled point.
        beyond = ndimage.maximum_filter(counts, footprint=_OUTER_RING, mode="mirror") + 1
        suspects &= around <= _LEAST_OUTLIER_RATIO * beyond + 1
        tails = special.pdtrc(counts[suspects] - 1, around[suspects])
        out[suspects] = tails < _FALSE_ALARM / image.size
    return mask
