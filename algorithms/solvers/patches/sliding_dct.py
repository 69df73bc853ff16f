"""Sliding-window DCT denoising, for noise of any spectrum and local level.

After Yu and Sapiro (2011), "DCT image denoising". The threshold here is smooth. The empirical
Wiener stage and the weighted aggregation follow Dabov, Foi, Katkovnik and Egiazarian (2007), "Image
denoising by sparse 3-D transform-domain collaborative filtering".
"""

import numpy as np

from algorithms._core.threads import in_threads, row_bands
from algorithms._core.types import Array, Planes, Real
from algorithms.solvers.jit.compiler import helper, inlined, kernel
from algorithms.solvers.jit.simd import LANES, get, least, load, moved, root, splat, start, store
from algorithms.solvers.operators.dct import BLOCK, dct_matrix
from algorithms.solvers.operators.windows import mirrored_indices
from algorithms.solvers.patches.linalg import store_four

# Rows in a band; set by hand. It is fixed, so that the result does not depend on the number of
# threads.
_BAND_ROWS = 128
_STEP = 2  # Pixels between rows of blocks, and half of those between columns; set by hand.
_AREA = BLOCK * BLOCK
# Without a pilot, a coefficient of this many standard deviations is halved; set by hand.
_THRESHOLD = 3.05


def shrink_blocks(f: Planes, pilot: Planes | None, deviations: Planes, spectrum: Array) -> Planes:
    """Threshold the DCT of the blocks of `f`, or apply the Wiener filter of a `pilot` estimate.

    The gain of a coefficient c is ``1 / (1 + (threshold·σ / c)⁸)``, or ``c² / (c² + σ²)`` with c
    from the pilot. Its noise variance σ² is `spectrum` times the block's mean of `deviations`
    squared.
    """
    channels, rows, columns = f.shape
    # The kernel takes a vector of blocks at once, from columns that lie side by side in memory.
    across = -(-(columns + 2 * BLOCK) // (LANES * BLOCK)) * LANES + 1
    order = mirrored_indices(
        np.arange(across * BLOCK).reshape(across, BLOCK).T.ravel() - BLOCK, columns
    )
    back = np.arange(BLOCK, BLOCK + columns)
    back = back % BLOCK * across + back // BLOCK
    variances = np.maximum(spectrum, 1e-12).astype(np.float32)
    result = np.empty_like(f)

    def run(band: tuple[int, int]) -> None:
        first, last = band
        above = BLOCK + first % (2 * _STEP)  # All bands share one grid of blocks.
        down = mirrored_indices(np.arange(first - above, last + BLOCK), rows)
        data, levels = (a.take(down, 1).take(order, 2) for a in (f, deviations))
        guide = data if pilot is None else pilot.take(down, 1).take(order, 2)
        total, weight_sum = np.zeros_like(data), np.zeros_like(data[0])
        bases = dct_matrix(BLOCK), dct_matrix(channels)
        _shrink(data, guide, levels, variances, *bases, pilot is None, total, weight_sum)
        inside = np.s_[..., above : above + last - first, :]
        result[:, first:last] = total[inside].take(back, -1) / weight_sum[inside].take(back, -1)

    in_threads(run, row_bands(rows, max(1, rows // _BAND_ROWS)))
    return result


@kernel
def _shrink(
    data: Planes,
    guide: Planes,
    levels: Planes,
    variances: Array,
    basis: Array,
    mixing: Array,
    first_stage: bool,
    total: Planes,
    weight_sum: Array,
) -> None:
    channels, rows, width = data.shape
    across, size = width // BLOCK, channels * _AREA
    block, pilot = np.empty((size, LANES), np.float32), np.empty((size, LANES), np.float32)
    spare, scales = np.empty((size, LANES), np.float32), np.empty((channels, LANES), np.float32)
    inverse, unmixing = basis.T.copy(), mixing.T.copy()
    places = np.empty(size, np.int64)
    zero, one = splat(0), splat(1)
    for top in range(0, rows - BLOCK + 1, _STEP):
        # Every other row of blocks is shifted, as on a chessboard.
        for shift in range(top // _STEP % 2 * _STEP, BLOCK, 2 * _STEP):
            for k in range(size):
                x = shift + k % BLOCK
                line = k // _AREA * rows + top + k // BLOCK % BLOCK
                places[k] = line * width + x % BLOCK * across + x // BLOCK
            for left in range(0, across - 1, LANES):
                for c in range(channels):
                    power = zero
                    for k in range(c * _AREA, (c + 1) * _AREA):
                        level = load(levels, places[k] + left)
                        power += level * level
                    store(scales, c * LANES, root(power / splat(_AREA)))
                _forward_dct(data, places, left, scales, basis, mixing, block, spare)
                if not first_stage:
                    _forward_dct(guide, places, left, scales, basis, mixing, pilot, spare)
                kept = one
                for k in range(size):
                    if k % _AREA:  # A block's mean is left to the coarser scales.
                        value, noise = load(block, k * LANES), splat(get(variances, k))
                        if first_stage:
                            ratio = value * value / (splat(_THRESHOLD**2) * noise)
                            ratio = least(ratio * ratio, splat(1e6))
                            ratio = ratio * ratio
                        else:
                            ratio = load(pilot, k * LANES) * load(pilot, k * LANES) / noise
                        gain = ratio / (ratio + one)
                        store(block, k * LANES, gain * value)
                        kept += gain * gain
                _along_axis(inverse, block, 1, spare)
                _along_axis(inverse, spare, BLOCK, pilot)
                _across_channels(unmixing, pilot, block)
                # Weight each block inversely to its residual noise, the sum of squared gains.
                weight = one / kept
                for k in range(size):
                    at, scale = places[k] + left, weight * load(scales, k // _AREA * LANES)
                    store(total, at, load(total, at) + scale * load(block, k * LANES))
                    if k < _AREA:
                        store(weight_sum, at, load(weight_sum, at) + weight)


@helper
def _forward_dct(
    image: Planes,
    places: Array,
    left: int,
    scales: Array,
    basis: Array,
    mixing: Array,
    out: Array,
    spare: Array,
) -> None:
    """Write the DCT over channels, rows and columns of 16 blocks, each divided by its `scales`."""
    for c in range(len(scales)):
        inverse = splat(1) / load(scales, c * LANES)
        for k in range(c * _AREA, (c + 1) * _AREA):
            store(spare, k * LANES, inverse * load(image, places[k] + left))
    _across_channels(mixing, spare, out)
    _along_axis(basis, out, BLOCK, spare)
    _along_axis(basis, spare, 1, out)


@inlined
def _dot_four(matrix: Array, at: int, a: Real, b: Real, c: Real, d: Real) -> Real:
    total = splat(get(matrix, at)) * a + splat(get(matrix, at + 1)) * b
    return total + splat(get(matrix, at + 2)) * c + splat(get(matrix, at + 3)) * d


@helper
def _along_axis(matrix: Array, lanes: Array, pitch: int, out: Array) -> None:
    """Multiply by the matrix along the axis of `lanes` whose steps are `pitch` rows long."""
    step = pitch * LANES
    for outer in range(0, len(lanes) * LANES, BLOCK * step):
        for at in range(outer, outer + step, LANES):
            a, b = load(lanes, at), load(lanes, at + step)
            c, d = load(lanes, at + 2 * step), load(lanes, at + 3 * step)
            e, f = load(lanes, at + 4 * step), load(lanes, at + 5 * step)
            g, h = load(lanes, at + 6 * step), load(lanes, at + 7 * step)
            for i in range(BLOCK):
                left = _dot_four(matrix, i * BLOCK, a, b, c, d)
                store(out, at + i * step, left + _dot_four(matrix, i * BLOCK + 4, e, f, g, h))


@helper
def _across_channels(matrix: Array, lanes: Array, out: Array) -> None:
    n, step = len(matrix), _AREA * LANES
    for i in range(n):
        for at in range(0, step, 4 * LANES):
            a = b = c = d = splat(0)
            for j in range(n):
                share, first = splat(get(matrix, i * n + j)), j * step + at
                a, b = a + share * load(lanes, first), b + share * load(lanes, first + LANES)
                c += share * load(lanes, first + 2 * LANES)
                d += share * load(lanes, first + 3 * LANES)
            store_four(moved(start(out), i * step + at), LANES, a, b, c, d)
