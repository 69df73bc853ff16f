"""What a series adds to the pipeline: its frames are combined before each is restored.

The combination averages each tile along its track, and keeps the changes that noise cannot explain.
The noise that it leaves is known at each sample, and the restorer of single frames removes that.
"""

from collections.abc import Callable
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
from algorithms.estimation._noise.stripes import without_stripes
from algorithms.estimation._observation import Observation, distinct_channels
from algorithms.estimation._repeats import defects_of_series, noise_of_series
from algorithms.solvers.inpainting.nearest import fill_nearest

# A masked sample has been filled from other frames if at most this share of the noise is left.
# Set by hand.
_FILLED = 0.6
# Frames have little in common if more than this share of their noise is left. Set by hand.
_UNRELATED = 0.6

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


def _with_slices(series: Array) -> Array:
    return series if series.ndim == 5 else series[:, :, np.newaxis]


def _restore_distinct(
    series: Planes, options: Options, restore: FrameRestorer, times: dict[str, float]
) -> Restored:
    middle = series.shape[1] // 2
    with timed(times, "analyse"):
        u, mask, seen, noise = _analyse(series, options)
    with timed(times, "restore"), part_of(0, 4):
        if options.strength and any(noise.stripes):
            for frame in _with_slices(u).swapaxes(0, 1):
                planes = frame.reshape(-1, *frame.shape[-2:])
                frame[:] = without_stripes(planes, planes, noise.stripes).reshape(frame.shape)
        assumed = noise._times(max(options.strength, 1) ** 2)
        shares = combine_frames(_with_slices(u), _with_slices(mask), assumed).reshape(u.shape[1:])
    with part_of(1, 4, 3):
        result = _restore_frames(u, mask, shares, noise, options, restore)
    if options.psf is None and (share := min(options.strength, 1) * bool(noise)) < 1:
        np.copyto(u, series + np.float32(share) * (u - series), where=~mask)
    scaled = noise._rescaled(seen.offset, seen.unit)
    problem = replace(result.problem, observation=seen, noise=scaled, unevenness=shares[middle])
    with timed(times, "check"):
        warnings = list(doubts(problem, u[:, middle], options))
    if noise._groups and shares.mean() > _UNRELATED + (1 - _UNRELATED) / len(shares):
        warnings.append(
            "the frames have little in common, so they hardly inform each other; "
            "if they are no series, name their axis I in `axes`"
        )
    repeats = 1 / float(shares.mean())
    return replace(result, image=u, mask=mask, problem=problem, warnings=warnings, repeats=repeats)


def _analyse(series: Planes, options: Options) -> tuple[Planes, Mask, Observation, NoiseModel]:
    """Return a copy with its defects filled, their mask, the middle frame, and a frame's noise."""
    sliced, middle = _with_slices(series), series.shape[1] // 2
    given = None if options.mask is None else _with_slices(options.mask)
    impulses = defects_of_series(sliced, given, options.sensitivity, options.fast)
    whole, mask = fill_nearest(sliced, impulses.mask), impulses.mask.reshape(series.shape)
    seen = Observation(series[:, middle], mask[:, middle], False)
    seen.impulses = replace(impulses, mask=seen.mask)
    if options.knows_noise:
        noise = given_noise(seen, options)._unscaled(seen.offset, seen.unit)
    else:
        noise = noise_of_series(whole, impulses.mask, floor_override(options.strength))
    return whole.reshape(series.shape), mask, seen, noise


def _restore_frames(
    u: Planes,
    mask: Mask,
    shares: Array,
    noise: NoiseModel,
    options: Options,
    restore: FrameRestorer,
) -> Restored:
    """Restore each combined frame in place, and return the result of the middle one."""
    # Without a blur, the noise that a low strength keeps is that of the given frames.
    strength = max(options.strength, 1) if options.psf is None else options.strength
    options = replace(options, sigma=None, peak=None, strength=strength)
    for t, share in enumerate(shares):
        level, unknown = float(share.mean()), mask[:, t] & (share > _FILLED)
        left = replace(noise._times(level), stripes=(0.0, 0.0))
        with part_of(t, len(shares)):
            own = restore(u[:, t].copy(), replace(options, mask=unknown, noise=left), share / level)
        u[:, t] = own.image
        if t == len(shares) // 2:
            result = own
    return result
