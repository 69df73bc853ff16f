"""Which channels share structure, and so may be restored together.

Restoring unrelated channels together would copy detail from one to another. Their correlation is
corrected for noise with two interleaved halves of the pixels, after Spearman 1904, The proof and
measurement of association between two things.
"""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from algorithms._core.quantiles import quantile
from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._noise.model import NoiseModel

# The sides of the cells whose means are compared, in pixels. Set by hand.
_CELLS = 2, 4, 8
# The approximate most pixels that are read, which bounds the time. Set by hand.
_MOST_PIXELS = 1 << 18
# The least correlation of related channels. Colours reach 0.7 to 1, and different dyes 0.3.
# Set by hand.
_LEAST_CORRELATION = 0.5
# The same without the correction. Demosaiced noise reaches 0.5 or more. Set by hand.
_LEAST_SHARED_NOISE = 0.3
# The standard errors added to each variance, so that an empty channel joins none. Set by hand.
_MARGIN = 2
# A channel with no more distinct values than this holds counts. Set by hand.
_MOST_COUNTS = 24
# The quantiles to which values are clipped, so that hot pixels count little. Set by hand.
_QUANTILES = 0.005, 0.995
# A channel whose contrast is a smaller share of a pair's needs a scale of its own. Set by hand.
_LEAST_CONTRAST = 0.02


def related_channels(image: Planes, mask: Mask | None) -> list[list[int]]:
    """Partition the channels of an image or a volume into sets that share no structure."""
    if len(image) == 1 or np.array_equal(image[1:], image[:-1], equal_nan=True):
        return [list(range(len(image)))]
    planes = _bands(image).astype(float)
    if mask is not None:
        planes[_bands(mask)] = np.nan
    ends = np.zeros((len(planes), 2))
    for plane, own in zip(planes, ends, strict=True):
        # The extremes may be salt and pepper, unless they are counts.
        least, greatest = np.fmin.reduce(plane, None), np.fmax.reduce(plane, None)
        if len(np.unique(plane[::4])) > _MOST_COUNTS:
            plane[(plane == least) | (plane == greatest)] = np.nan
        if np.isfinite(plane).any():
            own[:] = quantile(plane, _QUANTILES)
            np.clip(plane, *own, out=plane)
    low, high = ends.T
    contrast = np.maximum.outer(high, high) - np.minimum.outer(low, low)
    related = np.minimum.outer(high - low, high - low) > _LEAST_CONTRAST * contrast
    shared = [_share_noise(planes), *(_share_detail(planes, cell) for cell in _CELLS)]
    related &= np.any(shared, axis=0)
    count, labels = connected_components(related, directed=False)
    return [np.flatnonzero(labels == label).tolist() for label in range(count)]


def noise_of_channels(noise: NoiseModel | None, channels: list[int]) -> NoiseModel | None:
    """Return the model of some channels, numbered from 0."""
    if noise is None or not noise._shape:
        return noise
    groups = []
    for group in noise._groups:
        if kept := [k for k, c in enumerate(group.channels) if c in channels]:
            spectra = group.spectra
            if len(kept) < len(group.channels):
                spectra = spectra.mean(axis=1, keepdims=True).repeat(len(kept), axis=1)
            numbers = tuple(channels.index(group.channels[k]) for k in kept)
            levels, typical = tuple(group.levels[k] for k in kept), group.typical[kept]
            groups.append(
                replace(group, channels=numbers, levels=levels, spectra=spectra, typical=typical)
            )
    return replace(noise, _shape=(len(channels), *noise._shape[1:]), _groups=tuple(groups))


def _bands(image: Array) -> Array:
    """Return evenly spread bands of rows, each of two of the largest cells."""
    planes, height = image.reshape(len(image), -1, image.shape[-1]), 2 * _CELLS[-1]
    stride = planes[0].size // _MOST_PIXELS + 1
    return planes[:, np.arange(planes.shape[1]) // height % stride == 0]


def _share_noise(planes: Array) -> Mask:
    """Test each pair of channels for correlated differences between neighbouring pixels."""
    steps = np.nan_to_num(np.diff(planes, axis=2)).reshape(len(planes), -1)
    shared = np.einsum("ck,dk->cd", steps, steps)
    own = np.diag(shared)
    return np.asarray(shared > _LEAST_SHARED_NOISE * np.sqrt(np.outer(own, own)))


def _share_detail(planes: Array, cell: int) -> Mask:
    """Test each pair of channels for correlated differences between neighbouring cells."""
    channels, rows, columns = len(planes), planes.shape[1] // cell, planes.shape[2] // cell
    cells = planes[:, : rows * cell, : columns * cell].reshape(channels, rows, cell, columns, cell)
    known, details = np.isfinite(cells), []
    values = np.where(known, cells, 0)
    for parity in (0, 1):
        half = np.indices((cell, cell)).sum(axis=0) % 2 == parity
        total, count = (
            sum(a[:, :, i, :, j] for i, j in np.argwhere(half)) for a in (values, known)
        )
        means = total / np.where(count > 0, count, np.nan)
        steps = np.diff(means, axis=2), np.diff(means, axis=1)[:, ::2]
        details.append(np.hstack([step.reshape(channels, -1) for step in steps]))
    first, second = np.nan_to_num(details) * np.isfinite(details).all(axis=0)
    shared = np.einsum("ck,dk->cd", first, second)
    own = np.abs(np.diag(shared)) + _MARGIN * np.linalg.norm(first * second, axis=1)
    return np.asarray((shared + shared.T) / 2 > _LEAST_CORRELATION * np.sqrt(np.outer(own, own)))
