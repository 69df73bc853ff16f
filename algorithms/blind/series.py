"""What a series adds to the pipeline: its frames are combined before each is restored.

The combination averages each tile along its track, and keeps the changes that noise cannot explain.
The noise that it leaves is known at each sample, and the restorer of single frames removes that.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import ndimage

from algorithms._core.progress import part_of
from algorithms._core.result import timed
from algorithms._core.types import Array, Mask, Planes
from algorithms.blind.analyse import floor_override, given_noise
from algorithms.blind.problem import Options, Restored
from algorithms.estimation._bayer import is_mosaic, join_mosaic, split_mosaic
from algorithms.estimation._noise.model import NoiseModel
from algorithms.estimation._noise.stripes import without_stripes
from algorithms.estimation._observation import Observation, distinct_channels
from algorithms.estimation._repeats import defects_of_series, noise_of_series
from algorithms.solvers.inpainting.nearest import fill_nearest
from algorithms.solvers.operators.dct import BLOCK
from algorithms.solvers.series.low_rank import TileModel, coarse_power
from algorithms.solvers.series.combine import combine
from algorithms.solvers.series.tracking import frame_shifts, guide_of, tile_tracks

# The side of a tile in an image, and in a volume, in pixels. Set by hand.
_SIDES = 16, 8
# The slices of a volume's tile. Set by hand.
_DEPTH = 4
# A masked sample has been filled from other frames if at most this share of the noise is left.
_FILLED = 0.6
# Frames have little in common if more than this share of their noise is left. Set by hand.
_UNRELATED = 0.8

# Restores one frame, given what is left of its noise relative to the model at each sample.
FrameRestorer = Callable[[Planes, Options, Array | None], Restored]


def restore_series(
    series: Planes, options: Options, restore: FrameRestorer, times: dict[str, float]
) -> Restored:
    """Restore (channels, frames, rows, columns), or the same with slices after the frames."""
    planes, mask = series, options.mask
    if options.noise is None or not options.noise._shape or options.noise._channels == 1:
        planes, mask = distinct_channels(series, mask)
    mosaic = options.noise.mosaic if options.noise and options.noise._shape else None
    if mosaic is None:
        mosaic = series.ndim == 4 and is_mosaic(planes[:, 0])
    if mosaic and options.psf is not None:
        raise ValueError("the image is a Bayer mosaic; demosaic it before it is deblurred")
    if mosaic:
        planes, mask = (a if a is None else _by_frame(split_mosaic, a) for a in (planes, mask))
    noise = options.noise and replace(options.noise, mosaic=False)
    result = _restore_distinct(
        planes,
        replace(options, mask=mask, noise=noise if mosaic else options.noise),
        restore,
        times,
    )
    arrays = [result.image, result.mask]
    if mosaic:
        arrays = [_by_frame(lambda a: join_mosaic(a, series[:, 0].shape), a) for a in arrays]
        result.problem = replace(result.problem, noise=replace(result.problem.noise, mosaic=True))
    result.image, result.mask = (a.repeat(len(series) // len(a), axis=0) for a in arrays)
    return result


def _by_frame(function: Callable[[Array], Array], series: Array) -> Array:
    return np.stack([function(frame) for frame in series.swapaxes(0, 1)], axis=1)


def _restore_distinct(
    series: Planes, options: Options, restore: FrameRestorer, times: dict[str, float]
) -> Restored:
    count, is_volume = series.shape[1], series.ndim == 5
    sliced = series.shape if is_volume else (*series.shape[:2], 1, *series.shape[2:])
    with timed(times, "analyse"):
        given = None if options.mask is None else options.mask.reshape(sliced)
        impulses = defects_of_series(
            series.reshape(sliced), given, options.sensitivity, options.fast
        )
        mask = impulses.mask
        f = fill_nearest(series.reshape(sliced), mask)
        middle = Observation(
            series[:, count // 2], mask.reshape(series.shape)[:, count // 2], False
        )
        middle.impulses = replace(impulses, mask=middle.mask)
        noise = _noise(f, mask, middle, options)
    with timed(times, "restore"), part_of(0, 4):
        if options.strength and any(noise.stripes):
            for frame in f.swapaxes(0, 1):
                frame[:] = without_stripes(
                    *[frame.reshape(-1, *sliced[3:])] * 2, noise.stripes
                ).reshape(frame.shape)
        combined, shares = _combined(f, mask, noise, options)
    u, last, shape = np.empty_like(series), None, series[:, 0].shape
    strength = max(options.strength, 1) if options.psf is None else options.strength
    for t in range(count):
        base, share = combined[t].reshape(shape), shares[t].reshape(shape[1:])
        unknown = mask[:, t].reshape(shape) & (share > _FILLED)
        if last is None or not all(map(np.array_equal, (base, share, unknown), last)):
            level = float(share.mean())
            left = replace(noise._times(level), stripes=(0.0, 0.0))
            with part_of(count + 3 * t, 4 * count, 3):
                own = restore(
                    base,
                    replace(
                        options, mask=unknown, noise=left, sigma=None, peak=None, strength=strength
                    ),
                    share / level,
                )
        u[:, t], last = own.image, (base, share, unknown)
        if t == count // 2:
            result = own
    mask = mask.reshape(series.shape)
    if options.psf is None and (options.strength < 1 or not noise):
        removed = np.where(mask, 0, series - u)
        u = np.where(
            mask | bool(noise and options.strength),
            u + np.float32(1 - options.strength) * removed,
            series,
        )
    problem = replace(
        result.problem, observation=middle, noise=noise._rescaled(middle.offset, middle.unit)
    )
    result = replace(result, image=u, mask=mask, problem=problem, repeats=1 / float(shares.mean()))
    if noise._groups and 1 / result.repeats > _UNRELATED:
        result.warnings.append(
            "the frames have little in common, so each is restored nearly alone; "
            "if they are no series, name their axis I in `axes`"
        )
    return result


def _noise(f: Planes, mask: Mask, middle: Observation, options: Options) -> NoiseModel:
    """Return the given or measured noise of a frame, on the scale of the series."""
    if not options.knows_noise:
        return noise_of_series(f, mask, floor_override(options.strength))
    return given_noise(middle, options)._unscaled(middle.offset, middle.unit)


def _combined(f: Planes, mask: Mask, noise: NoiseModel, options: Options) -> tuple[Array, Array]:
    """Combine (channels, frames, slices, rows, columns), into arrays with the frames first."""
    base = f.swapaxes(0, 1).copy()
    shares = np.ones_like(base[:, 0])
    if not noise._groups:
        return base, shares
    (count, channels, depth, *shape), side = base.shape, _SIDES[base.shape[2] > 1]
    spectrum = np.ones((channels, BLOCK, BLOCK))
    for group in noise._groups:
        spectrum[list(group.channels)] = group.spectra[0]
    deviation = coarse_power(spectrum) ** 0.5
    smooth = ndimage.uniform_filter(f, 3, axes=(-2, -1))
    variances = np.square(
        noise._deviations(smooth) * np.float32(max(options.strength, 1))
    ).swapaxes(0, 1)
    variances = np.maximum(variances, 1e-6 * variances.max())
    for run in np.array_split(np.arange(depth), -(-depth // _DEPTH)):
        at = np.s_[:, :, run[0] : run[-1] + 1]
        frames, flags, levels = (
            np.ascontiguousarray(a[at]).reshape(count, -1, *shape)
            for a in (base, mask.swapaxes(0, 1), variances)
        )
        typical = np.sqrt(levels.mean(axis=0, dtype=float)).astype(np.float32)
        guide = guide_of(
            np.sum(frames / typical.mean(axis=(1, 2), keepdims=True), axis=1)
            / np.float32(len(typical) ** 0.5)
        )
        tracks = tile_tracks(guide, deviation, frame_shifts(guide, deviation), side, side // 2)
        own = (
            spectrum
            if depth == 1
            else spectrum.mean(axis=0, keepdims=True).repeat(len(typical), axis=0)
        )
        with part_of(int(run[0]), depth, len(run)):
            combined, share = combine(frames, flags, levels, tracks, TileModel(side, count, own))
        base[at], shares[at[1:]] = combined.reshape(base[at].shape), share
    return base, shares
