"""Tells a colour scale, whose indices are intensities, from any other palette."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from algorithms._core.types import Array
from algorithms.pages.large import bands
from algorithms.pages.page import Page

# A palette whose neighbouring colours differ by less than this is a colour scale.
_SMOOTH = 65535 / 16
_MOST_MARKERS = 1 / 8  # Of the entries. Set by hand.


def markers_of(palette: Array) -> Array | None:
    """Return which entries interrupt a colour scale, or None if the palette is no such scale.

    Instruments keep such entries for overlays or saturation. They are the colours among grays,
    and those far from a running median.
    """
    colours = palette.astype(float)
    markers = np.ptp(colours, axis=1) > 0
    markers &= markers.mean() <= _MOST_MARKERS
    if _is_smooth(colours):
        return np.zeros_like(markers)
    windows = sliding_window_view(np.pad(colours, ((2, 2), (0, 0)), "reflect"), 5, axis=0)
    markers |= np.abs(colours - np.median(windows, axis=2)).max(axis=1) > _SMOOTH
    is_scale = markers.mean() <= _MOST_MARKERS and _is_smooth(colours[~markers])
    return markers if is_scale else None


def off_markers(page: Page) -> Array:
    """Return the samples, with any that denoising has put on a marker moved to the nearest entry.

    The markers that the file itself uses are the page's no-data, and stay.
    """
    if page.palette is None or page.no_data is None or page.pixels.dtype.kind != "u":
        return page.pixels
    entries, markers = np.arange(len(page.palette)), markers_of(page.palette)
    is_kept = (page.no_data[0] <= entries) & (entries <= page.no_data[1])
    if markers is None or not markers[is_kept].any():
        return page.pixels
    scale = entries[~markers]
    nearest = scale[np.searchsorted((scale[1:] + scale[:-1]) / 2, entries)]
    table = np.where(is_kept, entries, nearest).astype(page.pixels.dtype)
    return np.asarray(table.take(page.pixels))


def used_entries(indices: Array, count: int) -> Array:
    used = np.zeros(count, bool)
    for rows in bands(indices.shape):
        used |= np.bincount(indices[rows].ravel().clip(max=count - 1), minlength=count) > 0
    return used


def _is_smooth(colours: Array) -> bool:
    return bool(np.abs(np.diff(colours, axis=0)).max() <= _SMOOTH)
