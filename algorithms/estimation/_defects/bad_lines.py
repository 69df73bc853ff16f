"""Detection of dead, stuck and hot rows and columns, by comparison with their neighbours.

A bad column is exactly straight and lies outside the range of the columns on either side. Unlike
a real line, which the optics blur, it leaves those columns unchanged. Rows are treated as columns
of the transpose. Related to the detection of unresponsive stripes in Vo, Atwood and Drakopoulos
2018, Superior techniques for eliminating ring artifacts in X-ray micro-tomography.
"""

from collections.abc import Callable
from functools import reduce

import numpy as np
from scipy import ndimage

from algorithms._core.types import Array, Mask

# The greatest width of a bad line, in pixels. Set by hand.
_WIDEST = 3
# The least side of a plane that is searched, in pixels. Set by hand.
_SMALLEST_SIDE = 32
# The number of rows sampled in the search for candidates, which bounds its time. Set by hand.
_MOST_ROWS = 256
# More bad lines than this share of the columns are a real pattern, or stripes. Set by hand.
_MOST_LINES = 0.04
# The least step from an outlier to its neighbours, as an intensity. Set by hand.
_LEAST_STEP = 0.01
# The same, as a multiple of the steps between the columns beside it. Set by hand.
_STEP_RATIO = 4.0
# That multiple for a sample that equals the one above it. Set by hand.
_STUCK_STEP_RATIO = 2.0
# The number of rows over which the steps beside a column are averaged. Set by hand.
_AVERAGED_ROWS = 5
# The share of a stuck run's samples that must be outliers. Set by hand.
_STUCK_OUTLIERS = 1 / 3
# The same for a column that still responds to light. Set by hand.
_RESPONSIVE_OUTLIERS = 0.5
# The same within each of three quarters of that column. Set by hand.
_QUARTER_OUTLIERS = 0.25
# The least length of a stuck run, as a share of the column. Set by hand.
_SHORTEST_RUN = 0.25
# A column is stuck throughout if this share of it has one value. Set by hand.
_WHOLLY_STUCK = 0.95
# A neighbouring column is plain paper if this share of its samples repeat. Set by hand.
_PAPER_TIES = 0.9
# The greatest share of a responsive column's samples that repeat the one above. Set by hand.
_MOST_TIES = 0.6
# The greatest share of its rows in which it and its neighbours are all equal. Set by hand.
_MOST_BLANK = 0.04
# The least offset of a column, as a multiple of other columns' median steps. Set by hand.
_OFFSET_RATIO = 6.0
# The quantile of all columns' median steps that it is compared with. Set by hand.
_USUAL_STEP_QUANTILE = 0.9
# The share of the rows in which an offset column must differ in one direction. Set by hand.
_OFFSET_AGREEMENT = 0.7


def find_lines(plane: Array, missing: Mask, sensitivity: float) -> Mask:
    """Return the mask of a plane's bad rows and columns."""
    mask = np.zeros_like(missing)
    if min(plane.shape) < _SMALLEST_SIDE:
        return mask
    for image, out in ((plane, mask), (plane.T, mask.T)):
        runs = _bad_columns(image, sensitivity)
        if len(runs) <= max(_MOST_LINES * image.shape[1], _WIDEST):
            for run in runs:
                out[run] = True
    return mask & ~missing


def _bad_columns(plane: Array, sensitivity: float) -> list[tuple[slice, slice]]:
    """Return the rows and the columns of each bad line."""
    sample = np.ascontiguousarray(plane[:: -(-len(plane) // _MOST_ROWS)])
    runs = {
        k: (slice(None), slice(k + 2, k + 3))
        for k in np.flatnonzero(_are_offset(sample, sensitivity))
        if _is_responsive(sample[:, k : k + 5])
    }
    outliers_of = _outlier_test(sample, sensitivity)
    for width in range(1, _WIDEST + 1):
        outliers = outliers_of(width)
        shares = [part.sum(0, np.uint16) / len(part) for part in np.array_split(outliers, 4)]
        for k in np.flatnonzero(np.max(shares, axis=0) > _STUCK_OUTLIERS):
            if rows := _bad_rows(plane[:, k : k + width + 4], width, sensitivity):
                runs[k] = rows, slice(k + 2, k + 2 + width)
    return list(runs.values())


def _are_offset(plane: Array, sensitivity: float) -> Mask:
    """Test each column for a constant offset, by its median steps to the columns on either side.

    This finds lines that texture hides from `_outlier_test`. Entry k is that of column k + 2.
    """
    slopes = np.diff(plane)
    # Sorting the rows of a copy is many times quicker than a median down the columns.
    steps = np.sort(np.ascontiguousarray(slopes.T))[:, len(slopes) // 2]
    before, rise, fall, after = steps[:-3], steps[1:-2], -steps[2:-1], steps[3:]
    height = np.minimum(np.abs(rise), np.abs(fall))
    adjacent = np.maximum(np.abs(before), np.abs(after))
    usual = np.quantile(np.abs(steps), _USUAL_STEP_QUANTILE)
    activity = np.abs(slopes).mean(axis=0)
    least = np.maximum(_OFFSET_RATIO * np.maximum(adjacent, usual), activity[:-3] + activity[3:])
    agreed = np.mean((slopes[:, 1:-2] * rise > 0) & (slopes[:, 2:-1] * rise < 0), axis=0)
    return (sensitivity * height > least) & (agreed > _OFFSET_AGREEMENT)


def _outlier_test(plane: Array, sensitivity: float) -> Callable[[int], Mask]:
    """Return a test whether `width` adjacent samples lie far outside their two neighbours' range.

    Column k of its result is that of the samples from column k + 2 on.
    """
    slopes = ndimage.uniform_filter1d(np.abs(np.diff(plane)) / 2, _AVERAGED_ROWS, axis=0)
    stuck = np.diff(plane, axis=0, prepend=plane[1:2]) == 0
    ratios = np.where(stuck, np.float32(_STUCK_STEP_RATIO), np.float32(_STEP_RATIO))

    def outliers_of(width: int) -> Mask:
        count = plane.shape[1] - width - 3
        left, *inner, right = (plane[:, k : k + count] for k in range(1, width + 3))
        low, high = np.minimum(left, right), np.maximum(left, right)
        step = np.maximum(reduce(np.minimum, inner) - high, low - reduce(np.maximum, inner))
        ratio, beside = ratios[:, 2 : 2 + count], slopes[:, :count] + slopes[:, -count:]
        return np.asarray(sensitivity * step > np.maximum(ratio * beside, _LEAST_STEP))

    return outliers_of


def _bad_rows(band: Array, width: int, sensitivity: float) -> slice | None:
    """Return the bad rows of a candidate, which `band` holds with two more columns on each side.

    A stuck run starts at either border and lasts as long as its value does. A column that still
    responds to light is masked whole or not at all.
    """
    outliers, line = _outlier_test(band, sensitivity)(width)[:, 0], band[:, 2]
    for step in (1, -1):
        same = line[::step] == line[::step][0]
        length = len(line) if same.mean() > _WHOLLY_STUCK else int(np.argmin(same))
        rows = slice(length) if step > 0 else slice(-length, None)
        if length >= _SHORTEST_RUN * len(line) and outliers[rows].mean() > _STUCK_OUTLIERS:
            # A constant line on a constant background is part of a drawing.
            ties = np.mean(np.diff(band[rows][:, [1, -2]], axis=0) == 0, axis=0)
            return rows if ties.max() < _PAPER_TIES else None
    quarters = sum(part.mean() > _QUARTER_OUTLIERS for part in np.array_split(outliers, 4))
    is_bad = quarters >= 3 and outliers.mean() > _RESPONSIVE_OUTLIERS and _is_responsive(band)
    return slice(None) if is_bad else None


def _is_responsive(band: Array) -> bool:
    """Test whether a band's third column varies as a sensor's does, and crosses no blank margin."""
    ties, blank = np.mean(np.diff(band[:, 2]) == 0), np.mean(np.ptp(band, axis=1) == 0)
    return bool(ties < _MOST_TIES and blank < _MOST_BLANK)
