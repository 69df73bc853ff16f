"""Which values are intensities: not flags, masks or labels, and not the marks of no-data."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from algorithms._core.types import Array
from algorithms.pages.large import bands
from algorithms.pages.page import Page

_RUNS, _RUN_LENGTH = 1024, 256
_PLATEAU = 0.6  # The share of a label's samples that equal the next. Doubled pixels reach a half.
_FEW_LEVELS = 8
# A level's count, squared, is at most twice the product of its neighbours' in any Poisson mixture.
_SPIKE = 8


def holds_flags(samples: Array) -> bool:
    """Return whether the values are flags, a mask or labels, judged from a bounded subsample.

    They are if they are whole numbers that form plateaus, or that crowd on a few levels whose
    histogram lacks the smooth tail of noise. One or two levels always count as flags, so counts
    pass for a mask in an array so small and dark that no pixel caught two photons.
    """
    if samples.dtype.kind not in "uif" or not samples.size:
        return samples.dtype.kind == "b"
    runs = _runs_of(samples)
    levels, counts = np.unique(runs[np.isfinite(runs)], return_counts=True)
    if (levels != np.round(levels)).any():
        return False
    return len(levels) < 3 or _has_plateaus(runs, levels, counts) or _is_spiky(levels, counts)


def _runs_of(samples: Array) -> Array:
    """Return rows of neighbouring samples, from all over the array."""
    samples = np.atleast_2d(samples)
    if samples.shape[-1] < min(samples.shape[-2], _FEW_LEVELS):  # The last axis holds channels.
        samples = samples.swapaxes(-1, -2)
    if samples.size <= _RUNS * _RUN_LENGTH:
        return samples.reshape(-1, samples.shape[-1])
    length = min(samples.shape[-1], _RUN_LENGTH)
    places = (*samples.shape[:-1], samples.shape[-1] // length)
    count = min(math.prod(places), _RUNS * _RUN_LENGTH // length)
    chosen = np.random.default_rng(0).choice(math.prod(places), count, replace=False)
    *rows, pieces = np.unravel_index(np.sort(chosen)[:, np.newaxis], places)
    return np.asarray(samples[*rows, pieces * length + np.arange(length)])


def _has_plateaus(runs: Array, levels: Array, counts: Array) -> bool:
    """Every level has one vote, so that a blank border or a saturated patch decides nothing."""
    repeated = runs[:, 1:][(runs[:, 1:] == runs[:, :-1]) & np.isfinite(runs[:, 1:])]
    repeats = np.bincount(np.searchsorted(levels, repeated), minlength=len(levels))
    return bool(np.median(repeats / counts) > _PLATEAU)


def _is_spiky(levels: Array, counts: Array) -> bool:
    # Counting detectors mark gaps and dead pixels with -1 and -2, which wrap if they are unsigned.
    is_mark = (levels < 0) & (levels[0] >= -2)
    if levels.dtype.kind in "ui":
        is_mark |= levels >= np.iinfo(levels.dtype).max - 1
    levels, counts = levels[~is_mark].astype(float), counts[~is_mark]
    if len(levels) < 3:
        return True
    if np.sort(counts)[-_FEW_LEVELS:].sum() < 0.9 * counts.sum():
        return False
    steps = np.diff(levels)
    is_next = steps < 2 * steps.min()  # A gain spreads the levels of counts evenly.
    below, own, above = counts[:-1] * is_next, counts[1:], np.append((counts[1:] * is_next)[1:], 0)
    is_odd = own**2 > _SPIKE * (below + 2) * (above + 2)
    is_odd |= ~is_next & (len(levels) <= 2 * _FEW_LEVELS)
    return bool(own[is_odd].sum() > own.sum() / 4)


def measurements(pages: Iterable[Page]) -> Iterator[Array]:
    """Yield the finite stored values that are not no-data, band by band, for a header's summary."""
    for page in pages:
        low, high = page.no_data or (math.nan, math.nan)
        for band in (page.pixels[rows] for rows in bands(page.pixels.shape)):
            if (values := band[np.isfinite(band) & ~((low <= band) & (band <= high))]).size:
                yield values


def extremes(pages: Iterable[Page]) -> tuple[float, float] | None:
    ends = [(float(values.min()), float(values.max())) for values in measurements(pages)]
    return (min(low for low, _ in ends), max(high for _, high in ends)) if ends else None
