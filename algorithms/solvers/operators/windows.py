"""Order statistics and means over sliding windows. Borders are mirrored about the outermost pixel.

Order statistics use the sorting network of Batcher (1968), "Sorting networks and their
applications". Means use the method of Crow (1984), "Summed-area tables for texture mapping".
"""

from collections.abc import Sequence
from functools import cache

import numpy as np
from scipy import ndimage

from algorithms._core.types import Array, Planes
from algorithms.solvers.jit.compiler import kernel, plain_kernel
from algorithms.solvers.jit.simd import (
    LANES,
    abs_diff,
    aligned_zeros,
    greatest,
    least,
    load,
    masked_load,
    masked_store,
    moved,
    start,
    store,
)

# The window's side in pixels above which selection is faster than a network; set by hand.
_LARGEST_NETWORK = 15
_BATCH = 8 * LANES  # Windows of a row that pass through the network together; set by hand.


def mirrored(image: Planes, margin: int) -> Planes:
    return np.pad(image, ((0, 0), (margin, margin), (margin, margin)), mode="reflect")


def mirrored_indices(indices: Array, length: int) -> Array:
    """Reflect indices of any size into an axis of this length, repeating the outermost pixel."""
    folded = indices % (2 * length)
    return np.asarray(np.minimum(folded, 2 * length - 1 - folded))


def three_by_three(combine: np.ufunc, image: Array) -> Array:
    """Reduce each 3×3 window of the last two axes. Here the border repeats the outermost pixel."""
    padded = np.pad(image, [(0, 0)] * (image.ndim - 2) + [(1, 1)] * 2, mode="edge")
    rows = combine(combine(padded[..., :-2, :], padded[..., 1:-1, :]), padded[..., 2:, :])
    return np.asarray(combine(combine(rows[..., :-2], rows[..., 1:-1]), rows[..., 2:]))


def window_ranks(
    image: Planes, side: int, ranks: Sequence[int], centre: Planes | None = None
) -> Array:
    """Return the given order statistics (0 is the least) of each side × side window.

    With `centre`, they are those of the absolute differences from it. The result has one
    set of planes for each rank.
    """
    wanted = tuple(ranks)
    result = np.empty((len(wanted), *image.shape), np.float32)
    _select(
        np.ascontiguousarray(mirrored(image, side // 2), np.float32),
        side,
        np.ascontiguousarray(image if centre is None else centre, np.float32),
        centre is not None,
        aligned_zeros(side * side * _BATCH),
        _sorting_network(side * side, wanted),
        np.array(wanted),
        result,
    )
    return result


def window_median(image: Planes, side: int, centre: Planes | None = None) -> Planes:
    if side > _LARGEST_NETWORK and centre is None:
        return ndimage.median_filter(image, (1, side, side), mode="mirror")
    return window_ranks(image, side, [side * side // 2], centre)[0]


def window_means(image: Planes, radii: Array) -> Planes:
    """Return the mean over each sample's own window, of side ``2·radius + 1``."""
    margin = int(radii.max())
    return _box_means(mirrored(image, margin), radii, margin)


@cache
def _sorting_network(size: int, ranks: tuple[int, ...]) -> Array:
    """Return Batcher's odd-even merge sort, less the exchanges that no wanted rank depends on."""
    pairs = []
    for stage in range((size - 1).bit_length()):
        block = 2 << stage
        for gap in (1 << level for level in range(stage, -1, -1)):
            for first in range(gap % (1 << stage), size - gap, 2 * gap):
                lows = range(first, min(first + gap, size - gap))
                pairs += [(a, a + gap) for a in lows if a // block == (a + gap) // block]
    needed, kept = set(ranks), []
    for pair in reversed(pairs):
        if not needed.isdisjoint(pair):
            needed.update(pair)
            kept.append(pair)
    return np.array(kept[::-1], np.int32)


@plain_kernel
def _select(
    padded: Planes,
    side: int,
    centre: Planes,
    use_centre: bool,
    work: Array,
    network: Array,
    ranks: Array,
    result: Array,
) -> None:
    """Pass batches of windows through the `network`, and write the `ranks` to `result`."""
    channels, rows, columns = centre.shape
    values, pairs, pitch = start(work), start(network), columns + side - 1
    for line in range(channels * rows):
        corner = (line + line // rows * (side - 1)) * pitch
        for first in range(0, columns, _BATCH):
            here, length = line * columns + first, min(columns - first, _BATCH)
            for j in range(0, length, LANES):
                middle, out = masked_load(centre, here + j, length - j), moved(values, j)
                for y in range(side):
                    for x in range(side):
                        value = masked_load(padded, corner + y * pitch + first + j + x, length - j)
                        value = abs_diff(value, middle) if use_centre else value
                        store(out, (y * side + x) * _BATCH, value)
            for n in range(len(network)):
                a, b = (
                    moved(values, pairs[2 * n] * _BATCH),
                    moved(values, pairs[2 * n + 1] * _BATCH),
                )
                for j in range(0, length, LANES):
                    one, other = load(a, j), load(b, j)
                    store(a, j, least(one, other))
                    store(b, j, greatest(one, other))
            for n in range(len(ranks)):
                for j in range(0, length, LANES):
                    value = load(values, start(ranks)[n] * _BATCH + j)
                    masked_store(result, n * centre.size + here + j, value, length - j)


@kernel
def _box_means(padded: Planes, radii: Array, margin: int) -> Planes:
    means = np.empty(radii.shape, np.float32)
    sums = np.zeros((padded.shape[1] + 1, padded.shape[2] + 1))
    for c in range(len(padded)):
        for i in range(padded.shape[1]):
            running = 0.0
            for j in range(padded.shape[2]):
                running += padded[c, i, j]
                sums[i + 1, j + 1] = sums[i, j + 1] + running
        for i in range(radii.shape[1]):
            for j in range(radii.shape[2]):
                radius = np.int64(radii[c, i, j])
                top, left, side = i + margin - radius, j + margin - radius, 2 * radius + 1
                lower = sums[top + side, left + side] - sums[top + side, left]
                means[c, i, j] = (lower - sums[top, left + side] + sums[top, left]) / side**2
    return means
