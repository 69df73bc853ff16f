"""Specks on a black-and-white scan, where everything is as sharp as they are.

A speck is smaller than a dot of the pen, and stands alone. Specks lie all over the page, whereas
the stray dots of a halftone keep to the picture.
"""

import numpy as np
from scipy import ndimage

from algorithms._core.types import Array, Flags

_MOST_LINES, _FEWEST_STROKES = 256, 20
# Its area in squares of a stroke's width, and its clearance in such widths.
_LARGEST, _CLEARANCE, _MOST_PIXELS = 0.45, 2, 25
_CELL, _FEWEST, _LEAST_EVENNESS = 12, 5, 0.6


def find_specks(plane: Array, sensitivity: float) -> Flags:
    """Return the specks of a plane that has two values."""
    light = plane > plane.min()
    ink = ~light if light.mean() > 0.5 else light
    stroke = _stroke_width(ink)
    largest = min(_LARGEST * sensitivity * stroke**2, _MOST_PIXELS)
    if largest < 1:
        return np.zeros_like(ink)
    labels = ndimage.label(ink, np.ones((3, 3)))[0]
    small = np.bincount(labels.ravel()) <= largest
    small[0] = False
    dots = small[labels]
    near_print = ndimage.maximum_filter(ink & ~dots, 2 * round(_CLEARANCE * stroke) + 1)
    small[labels[dots & near_print]] = False
    y, x = np.nonzero(small[labels])
    names, first = np.unique(labels[y, x], return_index=True)

    # Cells of open paper, of a size to hold about one speck each.
    side = max(round(np.sqrt(np.count_nonzero(~near_print) / max(len(names), 1))), _CELL)
    starts = [np.arange(0, n, side) for n in ink.shape]
    paper = np.add.reduceat(np.add.reduceat(~near_print, starts[0], dtype=np.int32), starts[1], 1)
    counts, cells = np.zeros(paper.shape, int), (y[first] // side, x[first] // side)
    np.add.at(counts, cells, 1)
    expected = len(names) * paper / max(paper.sum(), 1)
    even = np.count_nonzero(counts) >= _LEAST_EVENNESS * np.sum(1 - np.exp(-expected))
    if len(names) < _FEWEST or not even:
        return np.zeros_like(ink)
    small[names[(counts > expected + 4 * np.sqrt(expected) + 2)[cells]]] = False
    return np.asarray(small[labels])


def _stroke_width(ink: Flags) -> float:
    """Return the median length of the runs of ink, less those that a speck could have made."""
    step = len(ink) // _MOST_LINES + 1
    # A run counts only if ink goes on three rows above or below it.
    padded = np.pad(ink, ((3, 3), (1, 1)))
    rows, beyond = padded[3:-3:step], padded[:-6:step] | padded[6::step]
    starts, ends = np.flatnonzero(np.diff(rows.ravel())).reshape(-1, 2).T
    lengths = (ends - starts)[beyond.ravel()[(starts + ends + 1) // 2]]
    return float(np.median(lengths)) if len(lengths) >= _FEWEST_STROKES else 0.0
