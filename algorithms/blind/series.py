"""What a series adds to the pipeline: its frames are combined before each is restored.

The combination averages each tile along its track, and keeps the changes that noise cannot explain.
The noise that it leaves is known at each sample, and the restorer of single frames removes that.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from algorithms._core.progress import part_of
from algorithms._core.result import timed
from algorithms._core.types import Array, Mask, Planes
from algorithms.blind.analyse import floor_override, given_noise, refuse_blurred_mosaic
from algorithms.blind.checks import doubts
from algorithms.blind.combining import combine_frames
from algorithms.blind.problem import Options, Restored
from algorithms.estimation._bayer import is_mosaic, join_mosaic, split_mosaic
from algorithms.estimation._noise.model import NoiseModel
from algorithms.estimation._noise.series import SeriesNoise, as_volumes, noise_of_series
from algorithms.estimation._noise.stripes import without_stripes
from algorithms.estimation._observation import Observation, distinct_channels
from algorithms.estimation._series_defects import defects_of_series
from algorithms.solvers.inpainting.nearest import fill_nearest

# A masked sample has been filled from other frames if at most this share of the noise is left.
# Set by hand.
_FILLED = 0.6
# Frames are unrelated if combining leaves this share of the noise that a plain mean would remove.
# Set by hand.
_UNRELATED = 0.7

# Restores one frame, given its noise's variance over the model's at each pixel.
FrameRestorer = Callable[[Planes, Options, Array | None], Restored]


def restore_series(
    series: Planes, options: Options, restore: FrameRestorer, times: dict[str, float]
) -> Restored:
    """Restore (channels, frames, rows, columns), or the same with slices after the frames.

    Gray that is stored as colour is merged and a mosaic is split, as `observe` does for an image.
    """
    given, planes, mask = options.measured_noise, series, options.mask
    if given is None or given._channels == 1:
        planes, mask = distinct_channels(series, mask)
    mosaic = series.ndim == 4 and is_mosaic(planes[:, 0]) if given is None else given.mosaic
    if mosaic:
        refuse_blurred_mosaic(options)
        planes = _by_frame(split_mosaic, planes)
        mask = None if mask is None else _by_frame(split_mosaic, mask)
        options = options if given is None else replace(options, noise=replace(given, mosaic=False))
    result = _restore_distinct(planes, replace(options, mask=mask), restore, times)
    arrays = [result.image, result.mask]
    if mosaic:
        arrays = [_by_frame(partial(join_mosaic, shape=series[:, 0].shape), a) for a in arrays]
        result.problem = replace(result.problem, noise=replace(result.problem.noise, mosaic=True))
    result.image, result.mask = (a.repeat(len(series) // len(a), axis=0) for a in arrays)
    return result


def _by_frame(function: Callable[[Array], Array], series: Array) -> Array:
    return np.stack([function(frame) for frame in series.swapaxes(0, 1)], axis=1)


def _restore_distinct(
    series: Planes, options: Options, restore: FrameRestorer, times: dict[str, float]
) -> Restored:
    middle = series.shape[1] // 2
    with timed(times, "analyse"):
        u, mask, seen, noise = _analyse(series, options)
    model, factors = noise.model, noise.factors.astype(np.float32).reshape(-1, *[1] * (u.ndim - 2))
    shares = np.broadcast_to(factors, u.shape[1:])
    with timed(times, "restore"), part_of(0, 4):
        if options.strength and any(model.stripes):
            for frame in as_volumes(u).swapaxes(0, 1):
                planes = frame.reshape(-1, *frame.shape[-2:])
                frame[:] = without_stripes(planes, planes, model.stripes).reshape(frame.shape)
        is_combined = bool(model._groups) and not noise.is_shared
        if is_combined:
            assumed, combined = model._times(max(options.strength, 1) ** 2), u.copy()
            own = combine_frames(as_volumes(combined), as_volumes(mask), assumed, noise.factors)
            own = own.reshape(shares.shape)
            # Little gain would not pay for what unrelated frames leak into each other.
            is_combined = bool(np.mean(own / factors) < _UNRELATED + (1 - _UNRELATED) / len(own))
            if is_combined:
                u, shares = combined, own
    with part_of(1, 4, 3):
        unknown = mask & (shares > _FILLED * factors)
        common = model if is_combined or not model else None
        result = _restore_frames(u, unknown, shares, common, options, restore)
    if options.psf is None and (share := min(options.strength, 1) * bool(model)) < 1:
        np.copyto(u, series + np.float32(share) * (u - series), where=~mask)
    scaled, left = model._rescaled(seen.offset, seen.unit), float(np.mean(shares / factors))
    problem = replace(result.problem, observation=seen, noise=scaled, unevenness=shares[middle])
    with timed(times, "check"):
        warnings = [*_doubts_of_series(noise, is_combined), *doubts(problem, u[:, middle], options)]
    return replace(result, image=u, mask=mask, problem=problem, warnings=warnings, repeats=1 / left)


def _doubts_of_series(noise: SeriesNoise, is_combined: bool) -> Iterator[str]:
    if noise.is_shared:
        yield (
            "neighbouring frames share their noise, as after repeating or averaging frames, so "
            "each is restored alone; use the frames as they were recorded if you have them"
        )
    elif is_combined and noise.has_fixed_grain:
        yield (
            "a fine grain is the same in all frames, and was kept as texture; if it is the "
            "sensor's, naming the frames' axis I in `axes` removes it"
        )
    elif noise.model._groups and not is_combined:
        yield (
            "the frames have little in common, so each is restored alone; "
            "if they are no series, name their axis I in `axes`"
        )


def _analyse(series: Planes, options: Options) -> tuple[Planes, Mask, Observation, SeriesNoise]:
    """Return a copy with its defects filled, their mask, the middle frame, and the noise."""
    sliced, middle = as_volumes(series), series.shape[1] // 2
    given = None if options.mask is None else as_volumes(options.mask)
    impulses = defects_of_series(sliced, given, options.sensitivity, options.fast)
    whole, mask = fill_nearest(sliced, impulses.mask), impulses.mask.reshape(series.shape)
    seen = Observation(series[:, middle], mask[:, middle], False)
    seen.impulses = replace(impulses, mask=seen.mask)
    if options.knows_noise:
        model = given_noise(seen, options)._unscaled(seen.offset, seen.unit)
        noise = SeriesNoise(model, np.ones(series.shape[1]))
    else:
        noise = noise_of_series(whole, impulses.mask, floor_override(options.strength))
    return whole.reshape(series.shape), mask, seen, noise


def _restore_frames(
    u: Planes,
    mask: Mask,
    shares: Array,
    noise: NoiseModel | None,
    options: Options,
    restore: FrameRestorer,
) -> Restored:
    """Restore each frame in place, and return the result of the middle one.

    Each has its `shares` of the `noise`, or without that is restored as an image of its own.
    """
    # Without a blur, the noise that a low strength keeps is that of the given frames.
    strength = max(options.strength, 1) if options.psf is None else options.strength
    for t, share in enumerate(shares):
        level, known = float(share.mean()), replace(options, mask=mask[:, t], strength=strength)
        if noise is not None:
            left = replace(noise._times(level), stripes=(0.0, 0.0))
            known = replace(known, noise=left, sigma=None, peak=None)
        with part_of(t, len(shares)):
            own = restore(u[:, t].copy(), known, None if noise is None else share / level)
        u[:, t] = own.image
        if t == len(shares) // 2:
            result = own
    return result
