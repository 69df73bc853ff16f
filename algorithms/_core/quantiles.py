"""Quantiles by sorting, which NumPy vectorises, and so does several times sooner than selecting."""

import numpy as np
from numpy.typing import ArrayLike

from algorithms._core.types import Array


def quantile(values: Array, shares: ArrayLike) -> Array:
    """Return `np.nanquantile` of all the values, in float64."""
    ordered = np.sort(values, axis=None)
    if np.isnan(ordered[-1]):
        ordered = ordered[: max(np.count_nonzero(~np.isnan(ordered)), 1)]
    return quantile_of_sorted(ordered, shares)


def quantile_of_sorted(ordered: Array, shares: ArrayLike) -> Array:
    places = np.multiply(shares, len(ordered) - 1)
    below, above = (ordered[end(places).astype(int)].astype(float) for end in (np.floor, np.ceil))
    return np.asarray(below + places % 1 * (above - below))
