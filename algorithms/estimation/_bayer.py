"""Recognition of Bayer mosaics, and their conversion to and from four colour planes.

A mosaic modulates the colour differences onto carriers at the Nyquist frequency, as described by
Alleysson, Süsstrunk and Hérault 2005, Linear demosaicing inspired by the human visual system. The
test for those carriers follows no published method.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from algorithms._core.quantiles import quantile
from algorithms._core.types import Array, Planes

# The side of a cell in which the carriers are measured, in pixels. Set by hand, and even.
_CELL = 10
# The number of cells along an axis, roughly, which bounds the time. Set by hand.
_MOST_CELLS = 64
# The least number of pairs of cells that are compared. Set by hand.
_FEWEST_PAIRS = 9
# The share of the pairs whose signs must agree, before a margin for sampling error. Set by hand.
_LEAST_AGREEMENT = 0.7
# The greatest share that is required with the margin, so that small mosaics can pass. Set by hand.
_MOST_AGREEMENT = 0.99
# The least amplitude of a carrier, as a share of the scene's contrast. A weaker one is the
# fixed pattern of a monochrome sensor. Set by hand.
_LEAST_CARRIER = 0.008


def is_mosaic(image: Planes) -> bool:
    """Test whether a single plane has carriers of period 2 whose sign agrees between nearby cells.

    Either the diagonal carrier or both the horizontal and the vertical one must be present.
    """
    if len(image) > 1 or min(image.shape[1:]) < 2 * _CELL:
        return False
    # All cells start at even indices.
    down, across = (max(_CELL, n // (2 * _MOST_CELLS) * 2) for n in image.shape[1:])
    cells = sliding_window_view(image[0], (_CELL, _CELL))[::down, ::across].copy()
    known = np.isfinite(cells).all(axis=(2, 3))
    if not known.any():
        return False
    cells = np.where(known[..., None, None], cells, 0).astype(float)
    # Salt and pepper would drown the carriers, so extremes take their cell's mean.
    inner = (cells > cells[known].min()) & (cells < cells[known].max())
    means = np.sum(cells * inner, axis=(2, 3)) / np.maximum(inner.sum(axis=(2, 3)), 1)
    cells = np.where(inner, cells, means[..., None, None])
    smooth = np.full(_CELL, 1 / _CELL)
    alternating = smooth * (-1) ** np.arange(_CELL)
    least = _LEAST_CARRIER * np.ptp(quantile(cells[known], (0.02, 0.98)))

    def has_carrier(down: Array, across: Array) -> bool:
        carrier = np.einsum("yxij,i,j->yx", cells, down, across)
        # Diagonal neighbours share no row or column, so stripes do not make them agree.
        products = carrier[1:, 1:] * carrier[:-1, :-1]
        # Constant and missing cells have no sign.
        products = products[np.abs(products) > 1e-6 * least**2]
        if len(products) < _FEWEST_PAIRS:
            return False
        needed = min(_LEAST_AGREEMENT + len(products) ** -0.5, _MOST_AGREEMENT)
        return bool(np.mean(products > 0) > needed and np.median(products) > least**2)

    return has_carrier(alternating, alternating) or (
        has_carrier(alternating, smooth) and has_carrier(smooth, alternating)
    )


def split_mosaic(image: Array) -> Array:
    """Return the four colour planes. An odd side is first padded by reflection."""
    plane = np.pad(image[0], [(0, n % 2) for n in image.shape[1:]], mode="reflect")
    return np.stack([plane[y::2, x::2] for y in (0, 1) for x in (0, 1)])


def join_mosaic(planes: Array, shape: tuple[int, ...]) -> Array:
    """Interleave four colour planes, and crop the mosaic to `shape`."""
    _, rows, columns = planes.shape
    joined = planes.reshape(2, 2, rows, columns).transpose(2, 0, 3, 1).reshape(1, 2 * rows, -1)
    return np.ascontiguousarray(joined[:, : shape[1], : shape[2]])
