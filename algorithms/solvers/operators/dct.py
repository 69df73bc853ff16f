"""DCT bases, and the patch covariance that a noise spectrum implies.

A spectrum holds the variances of the 8×8 DCT coefficients of each colour component. The components
are the DCT of the channels.
"""

from functools import cache

import numpy as np
from scipy import fft

from algorithms._core.types import Array

BLOCK = 8  # The side of a DCT block in pixels; as in JPEG.
_JOINT_CHANNELS = 4  # The most channels in one group; more are split in threes. Set by hand.


@cache
def dct_matrix(size: int) -> Array:
    """Return the orthonormal DCT-II matrix, with one frequency in each row.

    Applied across three colours, it gives luma and two chroma components.
    """
    return np.asarray(fft.dct(np.eye(size), axis=0, norm="ortho"), np.float32)


def channel_groups(channels: int) -> list[slice]:
    """Return the channels that are measured and restored together."""
    step = _JOINT_CHANNELS if channels <= _JOINT_CHANNELS else 3
    return [slice(c, min(c + step, channels)) for c in range(0, channels, step)]


def resampling(frequencies: Array) -> Array:
    """Return the matrix that linearly interpolates a spectrum's axis at fractional indices."""
    return np.array([np.interp(frequencies, np.arange(BLOCK), row) for row in np.eye(BLOCK)]).T


def patch_covariance(spectrum: Array, side: int) -> Array:
    """Return the covariance of a patch's samples, in the order channel, row, column."""
    onto = resampling(np.arange(side) * BLOCK / side)
    variances = (onto @ spectrum @ onto.T).ravel()
    basis = np.kron(dct_matrix(len(spectrum)), np.kron(dct_matrix(side), dct_matrix(side)))
    return np.asarray(np.einsum("ki,kj->ij", basis * variances[:, np.newaxis], basis.astype(float)))
