"""Dead, stuck and hot columns, whole or from one border on. Rows are columns of the transpose.

Such a column is exactly straight, lies outside the range of its two neighbours in nearly every
row, and does not draw them with it as a real line would.
"""

import numpy as np
from scipy import ndimage

from algorithms._core.types import Array, Flags

_WIDEST, _MOST_ROWS, _SHORTEST, _LEAST_SHARE = 3, 256, 32, 0.25
# A step counts if it is so many times the steps beside it, and a run if so many of its rows do.
_CLIFF, _STUCK_CLIFF, _AGREEMENT = 4.0, 2.0, 0.7
_OFFSET = 6.0
_LEAST_STEP, _MOST_LINES, _MOST_TIES = 0.01, 0.04, 0.9


def find_lines(plane: Array, missing: Flags, sensitivity: float) -> Flags:
    """Return the bad rows and columns of a plane on the scene's scale."""
    flags = np.zeros_like(missing)
    for image, out in ((plane, flags), (plane.T, flags.T)):
        runs = _bad_columns(image, sensitivity)
        # Many are a pattern of the scene, or stripes, which can be subtracted.
        if len(runs) <= max(_MOST_LINES * image.shape[1], _WIDEST):
            for run in runs:
                out[run] = True
    return flags & ~missing


def _bad_columns(plane: Array, sensitivity: float) -> list[tuple[slice, slice]]:
    rows, columns = plane.shape
    if rows < _SHORTEST or columns < _SHORTEST:
        return []
    sample, runs = np.ascontiguousarray(plane[:: -(-rows // _MOST_ROWS)]), []
    taken = np.zeros(columns, bool)
    for width in range(_WIDEST, 0, -1):
        votes = _votes(sample, width, sensitivity)
        for k in np.flatnonzero(_best_runs(votes)[1] >= _LEAST_SHARE * len(sample) / 2):
            band, own = plane[:, k : k + width + 4], slice(k + 2, k + 2 + width)
            run = _run(band, width, sensitivity)
            if run and not taken[own].any():
                runs.append((run, own))
                taken[own] = True
    offset = np.flatnonzero(_are_offset(sample, sensitivity)) + 2
    return runs + [(slice(None), slice(k, k + 1)) for k in offset if not taken[k]]


def _are_offset(plane: Array, sensitivity: float) -> Flags:
    """Whether each column from 2 on is off by the same amount throughout a rough scene."""
    slopes = np.diff(plane)
    # Sorting the rows of a copy is many times quicker than a median down the columns.
    steps = np.sort(np.ascontiguousarray(slopes.T))[:, len(slopes) // 2]
    before, rise, fall, after = steps[:-3], steps[1:-2], -steps[2:-1], steps[3:]
    height = np.minimum(np.abs(rise), np.abs(fall)) * (rise * fall > 0)
    usual = np.quantile(np.abs(steps), 0.9)
    bar = np.maximum(_OFFSET * np.maximum(np.abs(before), np.abs(after)), _OFFSET * usual)
    rough = np.abs(slopes).mean(axis=0)
    bar = np.maximum(bar, rough[:-3] + rough[3:])
    agreed = np.mean((slopes[:, 1:-2] * rise > 0) & (slopes[:, 2:-1] * rise < 0), axis=0)
    ties = np.mean(np.diff(plane, axis=0) == 0, axis=0)
    plain = ties[1:-3] + ties[3:-1] > 2 * _MOST_TIES
    return (
        (sensitivity * height > np.maximum(bar, 2 * _LEAST_STEP)) & (agreed > _AGREEMENT) & ~plain
    )


def _votes(plane: Array, width: int, sensitivity: float) -> Flags:
    """Whether the `width` samples from each column on stand out; the first is that of column 2."""
    count = plane.shape[1] - width - 3
    far_left, left, *inner, right, far_right = (plane[:, k : k + count] for k in range(width + 4))
    low, high = np.minimum(left, right), np.maximum(left, right)
    step = np.maximum(np.minimum.reduce(inner) - high, low - np.maximum.reduce(inner))
    beside = (np.abs(left - far_left) + np.abs(right - far_right)) / 2
    beside = ndimage.uniform_filter1d(beside, 5, axis=0)
    # A column that ignores the scene needs less to give it away.
    stuck = np.diff(inner[0], axis=0, prepend=inner[0][1:2]) == 0
    cliff = np.where(stuck, np.float32(_STUCK_CLIFF), np.float32(_CLIFF))
    return np.asarray(sensitivity * step > np.maximum(cliff * beside, _LEAST_STEP))


def _best_runs(votes: Flags) -> tuple[Array, Array]:
    """Return each column's best run from a border: its length, and its votes beyond a third.

    The length is negative if the run starts at the bottom.
    """
    points = votes - np.float32(1 / 3)
    down, up = np.cumsum(points, axis=0), np.cumsum(points[::-1], axis=0)
    from_top = down.max(axis=0) >= up.max(axis=0)
    lengths = np.where(from_top, down.argmax(axis=0) + 1, -up.argmax(axis=0) - 1)
    return lengths, np.maximum(down.max(axis=0), up.max(axis=0))


def _run(band: Array, width: int, sensitivity: float) -> slice | None:
    """Return the bad rows of the middle of a band that has two more columns on each side."""
    votes, line = _votes(band, width, sensitivity), band[:, 2]
    length = int(_best_runs(votes)[0][0])
    rows = slice(length) if length > 0 else slice(length, None)
    level = np.median(line[rows])
    stuck = np.mean(line[rows] == level) > _MOST_TIES
    if stuck:  # It goes on where the scene happens to have its value.
        same = line == level
        length = int(_best_runs(same[:, np.newaxis])[0][0])
        rows = slice(length) if length > 0 else slice(length, None)
    elif sum(part.mean() > _LEAST_SHARE for part in np.array_split(votes, 4)) >= 3:
        rows, length = slice(None), len(band)
    # A rule on plain paper is drawn.
    plain = np.mean(np.diff(band[rows][:, [1, -2]], axis=0) == 0) > _MOST_TIES
    # A real line that leaves the frame is likelier than a live column that is bad in part.
    long_enough = abs(length) >= (_LEAST_SHARE if stuck else _AGREEMENT) * len(band)
    agreed = votes[rows].mean() > (1 / 3 if stuck else 1 / 2)
    return rows if long_enough and agreed and not plain else None
