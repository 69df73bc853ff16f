"""The removal of a named pattern from every slice of an image."""

import numpy as np

from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._bayer import is_mosaic, join_mosaic, split_mosaic
from algorithms.estimation._patterns import geometry
from algorithms.estimation._patterns.lines import fit_lines
from algorithms.estimation._patterns.waves import fit_waves
from algorithms.solvers.inpainting.nearest import fill_nearest

# No pattern is sought in a plane with a shorter side. Set by hand.
_SMALLEST_SIDE = 16
# An extreme value that a greater share of the samples has is clipped or stuck. Set by hand.
_MOST_AT_AN_END = 0.002


def pattern_in(planes: Planes, mask: Mask | None, name: str, zero: float) -> Planes:
    """Return the pattern of each plane, to which NaN and masked samples add nothing.

    `zero` is the level of no light, unless a plane has darker areas.
    """
    if min(planes.shape[-2:]) < _SMALLEST_SIDE:
        raise ValueError(f"a pattern needs at least {_SMALLEST_SIDE} rows and columns")
    known = planes if mask is None else np.where(mask, np.nan, planes)
    pattern = np.zeros_like(planes)
    for index in np.ndindex(planes.shape[:-2]):
        plane = known[index][np.newaxis]
        if is_mosaic(plane):  # Its colours would pass for a pattern.
            parts = np.stack([_of_plane(each, name, zero) for each in split_mosaic(plane)])
            pattern[index] = join_mosaic(parts, plane.shape)[0]
        else:
            pattern[index] = _of_plane(plane[0], name, zero)
    return pattern


def _of_plane(plane: Array, name: str, zero: float) -> Array:
    unknown = np.isnan(plane)
    for end in np.fmin.reduce(plane, None), np.fmax.reduce(plane, None):
        if np.count_nonzero(plane == end) > max(_MOST_AT_AN_END * plane.size, 1):
            unknown |= plane == end
    whole = fill_nearest(plane[np.newaxis], unknown[np.newaxis])[0].astype(float)
    if unknown.all() or not (scale := whole.std()):
        return np.zeros(plane.shape)
    mean, dark = whole.mean(), min(zero, np.quantile(whole, 0.01))
    pattern = _fit((whole - mean) / scale, ~unknown, name, (dark - mean) / scale)
    return np.where(unknown, 0, scale * pattern)


def _fit(plane: Array, known: Mask, name: str, dark: float) -> Array:
    if name == "periodic":
        return fit_waves(plane, known)
    if name == "columns":
        return _fit(plane.T.copy(), known.T.copy(), "rows", dark).T
    lines = {"rows": geometry.rows, "streaks": geometry.streaks, "rings": geometry.rings}[name]
    return fit_lines(plane, known, lines(plane), dark)
