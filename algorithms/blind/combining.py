"""Combining the frames of a series under a noise model, in runs of a few slices."""

import numpy as np
from scipy import ndimage

from algorithms._core.progress import part_of
from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._noise.model import NoiseModel
from algorithms.solvers.operators.dct import BLOCK
from algorithms.solvers.series.combine import combine
from algorithms.solvers.series.low_rank import TileModel, coarse_power
from algorithms.solvers.series.tracking import frame_shifts, guide_of, tile_tracks

# The side of a tile in an image, in pixels. Set by hand with `python -m tuning.series`.
SIDE = 16
# The side and the slices of a volume's tile, which has as many samples.
_VOLUME_SIDE, _DEPTH = 8, 4
# No variance counts as less than this share of the greatest, which keeps ratios finite.
_LEAST_VARIANCE = 1e-6


def combine_frames(series: Planes, mask: Mask, noise: NoiseModel, factors: Array) -> Array:
    """Combine (channels, frames, slices, rows, columns) in place. Masked samples must be filled.

    Each frame has its `factors` times the model's variance. Returns the variance that is left, over
    the model's, as (frames, slices, rows, columns).
    """
    _, count, depth, *shape = series.shape
    shares = np.empty(series.shape[1:], np.float32)
    side = _VOLUME_SIDE if depth > 1 else SIDE
    for run in np.array_split(np.arange(depth), -(-depth // _DEPTH)):
        at = np.s_[:, :, run[0] : run[-1] + 1]
        smooth = ndimage.uniform_filter(series[at], 3, axes=(-2, -1))
        # The slices of a run join the channels.
        frames, flags, deviations = (
            np.ascontiguousarray(each.swapaxes(0, 1)).reshape(count, -1, *shape)
            for each in (series[at], mask[at], noise._deviations(smooth))
        )
        variances = np.square(deviations, out=deviations)
        np.maximum(variances, _LEAST_VARIANCE * variances.max(), out=variances)
        # A dim frame has less shot noise, and so counts for more.
        levels = variances.mean(axis=(1, 2, 3), keepdims=True) / variances.mean()
        variances /= levels
        own, spectrum = factors * levels.ravel(), _spectrum(noise, len(series), len(run))
        tracks = _tracks(frames, variances, (coarse_power(spectrum) * own.mean()) ** 0.5, side)
        with part_of(int(run[0]), depth, len(run)):
            model = TileModel(side, count, spectrum)
            frames, left = combine(frames, flags, variances, own, tracks, model)
        shares[at[1:]] = left / levels
        series[at] = frames.reshape(count, -1, len(run), *shape).swapaxes(0, 1)
    return shares


def _spectrum(noise: NoiseModel, channels: int, slices: int) -> Array:
    spectrum = np.ones((channels, BLOCK, BLOCK))
    for group in noise._groups:
        spectrum[list(group.channels)] = group.spectra[0]
    if slices == 1:
        return spectrum
    return np.asarray(spectrum.mean(axis=0, keepdims=True).repeat(channels * slices, axis=0))


def _tracks(frames: Array, variances: Array, deviation: float, side: int) -> Array:
    """Follow the sum of the channels, scaled so that white noise has a deviation of 1 in it."""
    weights = (frames.shape[1] * variances.mean(axis=(0, 2, 3), dtype=float)) ** -0.5
    guide = guide_of(np.einsum("tcyx,c->tyx", frames, weights.astype(np.float32)))
    return tile_tracks(guide, deviation, frame_shifts(guide, deviation), side, side // 2)
