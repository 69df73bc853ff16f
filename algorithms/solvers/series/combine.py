"""Combining frames tile by tile: the mean along each track, plus the changes that are real."""

import numpy as np
from scipy import ndimage

from algorithms._core.progress import report
from algorithms._core.threads import in_threads, thread_count
from algorithms._core.types import Array, Mask
from algorithms.solvers.jit.compiler import kernel
from algorithms.solvers.series.low_rank import TileModel

# The approximate number of samples in a batch of tiles, which bounds the memory.
_BATCH = 1 << 20
# The deviation of the Gaussian that finds a spot, in pixels. Set by hand.
_SPOT = 1.3
# A spot returns from not at all to fully over this range of its height, in deviations of the
# smoothed noise. Chance reaches the lower end about once in a million samples.
_FLASH = 4.8, 5.8


def combine(
    frames: Array, mask: Mask, variances: Array, factors: Array, tracks: Array, model: TileModel
) -> tuple[Array, Array]:
    """Return the mean of all tiles' estimates, and the variance of its noise over `variances`.

    `frames`, `mask` and the noise's `variances` are (frames, channels, rows, columns), and that
    share has one channel. Each frame has its `factors` times those variances. A sample that no
    tile covers stays as it is.
    """
    side, (count, channels, rows, columns) = model.side, frames.shape
    taper = np.outer(*[np.hanning(side + 2)[1:-1]] * 2).astype(np.float32)
    factors = factors.astype(np.float32).reshape(-1, 1, 1, 1)
    roots = np.sqrt(factors)

    def estimate(some: Array) -> tuple[Array, Array, Array]:
        y, present, levels = np.empty((3, len(some), count, channels, side, side), np.float32)
        _gather(frames, mask, variances, some, y, present, levels)
        seen = present.sum(axis=1, keepdims=True)
        precision = np.sum(present / factors, axis=1, keepdims=True) + (seen == 0)
        mean = np.sum(y / factors, axis=1, keepdims=True) / precision
        changes = (y - mean) * (present / roots)
        deviations = np.sqrt(levels.sum(axis=1, keepdims=True) / np.maximum(seen, 1)) + np.float32(
            1e-20
        )
        filters = model.filters(changes / deviations)
        kept = filters @ changes.reshape(len(some), count, -1)
        leverage = np.square(filters).sum(axis=2).reshape(-1, count, 1, 1, 1)
        share = np.minimum(
            (1 / precision).mean(axis=2, keepdims=True) + factors * leverage, factors
        )
        # A pixel that no frame shows has no estimate.
        weights = np.where(seen.all(axis=2, keepdims=True), taper, 0).repeat(count, axis=1)
        return (mean + roots * kept.reshape(y.shape)) * weights, share * weights, weights

    total, (share, cover) = np.zeros_like(frames), np.zeros((2, count, 1, rows, columns), "f4")
    size = max(min(_BATCH, frames.size // 2) // (count * channels * side * side), 1)
    batches = [tracks[k : k + size] for k in range(0, len(tracks), size)]
    for first in range(0, len(batches), thread_count()):
        report(first / len(batches))
        some = batches[first : first + thread_count()]
        for places, parts in zip(some, in_threads(estimate, some), strict=True):
            for part, sums in zip(parts, (total, share, cover), strict=True):
                _scatter(part, places, sums)
    covered = cover > 0
    cover[~covered] = 1
    total, share = (
        np.where(covered, total / cover, frames),
        np.where(covered, share / cover, factors),
    )
    for t, factor in enumerate(factors.ravel()):
        noise = variances[t] * (factor * model.coarse_power)
        back = _lost_spots(residual := np.where(mask[t], 0, frames[t] - total[t]), noise)
        total[t] += back * residual
        share[t] += back * back * (factor - share[t])
    return total, share


def _lost_spots(residual: Array, variances: Array) -> Array:
    """Return how far, from 0 to 1, each pixel lies in a spot that the combination has lost.

    In a long series, a spot in one frame adds less to a component than noise does.
    """
    scores = residual / np.sqrt(variances / np.float32(4 * np.pi * _SPOT**2))
    scores = ndimage.gaussian_filter(scores, _SPOT, mode="constant", axes=(1, 2))
    near = ndimage.maximum_filter(np.abs(scores).max(axis=0), 2 * round(2 * _SPOT) + 1)
    return np.interp(near, _FLASH, (0, 1)).astype(np.float32)


@kernel
def _gather(
    frames: Array,
    mask: Mask,
    variances: Array,
    tracks: Array,
    y: Array,
    present: Array,
    levels: Array,
) -> None:
    """Copy the tiles, with 0 for each sample that is masked or outside its frame."""
    tiles, count, channels, side, _ = y.shape
    rows, columns = frames.shape[2:]
    y[:], present[:], levels[:] = 0, 0, 0
    for k in range(tiles):
        for t in range(count):
            top, left = tracks[k, t, 0], tracks[k, t, 1]
            for c in range(channels):
                for i in range(max(-top, 0), min(side, rows - top)):
                    for j in range(max(-left, 0), min(side, columns - left)):
                        if not mask[t, c, top + i, left + j]:
                            y[k, t, c, i, j] = frames[t, c, top + i, left + j]
                            present[k, t, c, i, j] = 1
                            levels[k, t, c, i, j] = variances[t, c, top + i, left + j]


@kernel
def _scatter(parts: Array, tracks: Array, total: Array) -> None:
    """Add each tile where it lies in each frame."""
    tiles, count, channels, side, _ = parts.shape
    rows, columns = total.shape[2:]
    for k in range(tiles):
        for t in range(count):
            top, left = tracks[k, t, 0], tracks[k, t, 1]
            for c in range(channels):
                for i in range(max(-top, 0), min(side, rows - top)):
                    for j in range(max(-left, 0), min(side, columns - left)):
                        total[t, c, top + i, left + j] += parts[k, t, c, i, j]
