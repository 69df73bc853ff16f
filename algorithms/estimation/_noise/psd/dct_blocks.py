"""The DCT of a bounded sample of an image's 8×8 blocks, in which its noise is measured.

Block DCTs are used as in Colom and Buades 2013, Analysis and extension of the Ponomarenko et al.
method.
"""

import numpy as np
from scipy import ndimage

from algorithms._core.types import Array, Mask, Planes
from algorithms.solvers.operators.dct import BLOCK, dct_matrix

# The most blocks sampled, which bounds the time, and the same in a brief sample. Set by hand.
_MOST_BLOCKS, _FEW_BLOCKS = 6400, 1600
# A large image is sampled in runs of this many adjacent blocks along each axis. Set by hand.
_RUN = 8
# A block is flat if more than this share of its neighbouring pixels are equal. Set by hand.
_MOST_TIES = 0.7
# A block is not used if more than this share of it is masked, or somewhat more among dense
# impulses. Set by hand.
_MOST_MASKED = 0.35
# The grid's offset, in pixels. On a JPEG's own grid, most coefficients would be zero. Set by hand.
_GRID_OFFSET = 2
# The rounding error of a coefficient in float32, as a share of its block's largest: 8 epsilons.
_ROUNDING = 1e-6


class BlockSample:
    """Blocks on a grid. Arrays have the axes channel, row of blocks and column of blocks.

    Attributes
    ----------
    coefficients : ndarray
        With one more axis, of 64; the first coefficient is zeroed.
    places : (ndarray, ndarray)
        The rows' and columns' centres, as shares of the image's size.
    overlap : int
        1, or 2 in a small image, whose blocks lie half a block apart.
    usable : ndarray of bool
        False for heavily masked blocks, and in and beside flat ones: padding, clipping or drawing.
    near_flat : float
        Of the blocks that are not constant, the share that are flat or beside a flat one.
    blank : float
        The share of the blocks that are constant in all channels.
    """

    def __init__(self, planes: Planes, mask: Mask | None = None, brief: bool = False) -> None:
        shape, most = planes.shape[1:], _FEW_BLOCKS if brief else _MOST_BLOCKS
        step = BLOCK if 4 * planes[0].size > most * BLOCK**2 else BLOCK // 2
        shorter = min(min(shape) // step, round(most**0.5))
        tops, lefts = (_starts(n, step, most // shorter) for n in shape)
        self.places = (tops + BLOCK / 2) / shape[0], (lefts + BLOCK / 2) / shape[1]
        self.overlap = BLOCK // step

        def cut(array: Array) -> Array:
            windows = np.lib.stride_tricks.sliding_window_view(array, (BLOCK, BLOCK), (1, 2))
            return windows[:, tops[:, np.newaxis], lefts]

        blocks, basis = cut(planes), dct_matrix(BLOCK)
        self.means = blocks.mean(axis=(3, 4))
        centred = blocks - self.means[..., np.newaxis, np.newaxis]
        self.coefficients = (basis @ centred @ basis.T).reshape(*self.means.shape, -1)
        self.coefficients[..., 0] = 0
        # An enlarged image lacks some frequencies, which must not be read from rounding errors.
        sizes = np.abs(self.coefficients)
        self.coefficients[sizes < _ROUNDING * sizes.max(axis=-1, keepdims=True)] = 0

        samples, pairs = blocks.reshape(self.coefficients.shape), BLOCK * (BLOCK - 1)
        in_one_row = np.arange(1, BLOCK**2) % BLOCK > 0
        across = np.count_nonzero((samples[..., 1:] == samples[..., :-1]) & in_one_row, -1) / pairs
        down = np.count_nonzero(samples[..., BLOCK:] == samples[..., :-BLOCK], -1) / pairs
        masked = cut(mask).mean(axis=(3, 4)) if mask is not None and mask.any() else 0 * across
        ties = np.where(masked < 1, (across + down) / 2, 1)  # A wide gap is like a constant area.
        reach = 2 * self.overlap + 1
        self.usable = ~ndimage.maximum_filter(ties > _MOST_TIES, (1, reach, reach))
        self.near_flat = 1 - int(self.usable.sum()) / max(int(np.sum(ties < 1)), 1)
        self.blank = float(np.mean((ties.min(axis=0) == 1) & (masked.min(axis=0) < 1)))
        self.usable &= masked <= _MOST_MASKED + np.quantile(masked, 0.25) / 2

    def around(self, values: Array, usable: Mask) -> Array:
        """Average the usable blocks' `values` over each one's eight non-overlapping neighbours."""
        k = self.overlap
        grid = np.zeros((2, usable.shape[0] + 2 * k, usable.shape[1] + 2 * k))
        own = grid[:, k:-k, k:-k]
        own[0][usable], own[1] = values, usable
        ends = grid[:, : -2 * k] + grid[:, 2 * k :]
        columns = ends + grid[:, k:-k]
        total, count = columns[..., : -2 * k] + columns[..., 2 * k :] + ends[..., k:-k] + 1e-6 * own
        return np.asarray(total[usable] / count[usable])


def as_pixels(coefficients: Array) -> Array:
    """Return the inverse DCT of each row of 64 coefficients, scaled to a mean square of 1."""
    blocks, basis = coefficients.astype(np.float32).reshape(-1, BLOCK, BLOCK), dct_matrix(BLOCK)
    pixels = (basis.T @ blocks @ basis).reshape(coefficients.shape)
    return np.asarray(pixels / np.sqrt(np.mean(pixels**2, axis=1, keepdims=True) + 1e-30))


def _starts(length: int, step: int, most: int) -> Array:
    """Return where blocks start; on a long axis, in evenly spread runs of neighbours."""
    starts = np.arange(min(_GRID_OFFSET, length - BLOCK), length - BLOCK + 1, step)
    if len(starts) <= most:
        return starts
    runs = np.linspace(0, len(starts) - _RUN, most // _RUN).astype(int)
    return np.asarray(starts[(runs[:, np.newaxis] + np.arange(_RUN)).ravel()])
