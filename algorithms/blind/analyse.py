"""The analysis: find the defects and the noise, unless the options state them."""

from dataclasses import replace
from typing import Any

import numpy as np

from algorithms._core.types import Mask, Planes
from algorithms.blind.channels import related_channels
from algorithms.blind.problem import Options, Problem
from algorithms.estimation._noise.estimate import known_noise, measure_noise, white_noise
from algorithms.estimation._noise.model import NoiseModel
from algorithms.estimation._noise.volume import measure_slices, sampled_slices
from algorithms.estimation._observation import Observation, distinct_channels, observe, pick
from algorithms.estimation._scene import Scene

# Over this range of `strength`, ever weaker grain counts as noise. Set by hand.
_OVERRIDING_STRENGTHS = 1.0, 1.5


class ChannelsDifferError(ValueError):
    """A noise model was measured on another number of distinct channels."""


def analyse(image: Planes, options: Options) -> Problem:
    """Return the problem that an image or a volume poses."""
    given = options.measured_noise
    observation = observe(
        image,
        options.mask,
        options.sensitivity,
        options.fast,
        mosaic=None if given is None else given.mosaic,
        merge_gray=given is None or given._channels == 1,
    )
    if options.psf is None:
        return Problem(observation, _noise(observation, options), spacing=options.spacing)

    from algorithms.blind import deblurring  # Imported late, to save start-up time.

    if observation.mosaic:
        refuse_blurred_mosaic(options)
    blur = deblurring.Blur(options.psf, image.shape, options.border)
    if options.mask is None and observation.impulses.others:
        deblurring.mask_outliers(observation, blur)
    floor = deblurring.least_value(observation, options.zero)
    if options.knows_noise and given is None:
        noise = _noise(observation, options)
        return Problem(observation, noise, blur, 1.0, options.spacing, floor)
    # Even noise that is too weak to be worth removing is amplified, so it has to be measured.
    model = _noise(observation, options) if given is not None and given.sigma else None
    model, excess = deblurring.white_equivalent(observation, blur, model)
    return Problem(observation, model, blur, excess, options.spacing, floor)


def noise_of_scene(
    image: Planes, mask: Mask | None, override: float, sensitivity: float, fast: bool
) -> NoiseModel:
    """Return the noise that the pipeline finds in an image, as one model of all its channels."""
    scene = Scene(image, mask, sensitivity > 0, axes=2).demodulate()
    parts, groups, stripes = related_channels(scene.planes, scene.mask), [], []
    for channels in parts:
        flags = None if scene.mask is None else pick(scene.mask, channels)
        planes, is_whole = pick(scene.planes, channels), len(parts) == 1
        how: dict[str, Any] = {} if is_whole else {"mosaic": False, "merge_gray": False}
        seen = observe(planes, flags, sensitivity, fast, **how)
        noise = measure_noise(seen, override)._unscaled(seen.offset, seen.unit)
        if is_whole:
            return noise
        groups += [
            replace(g, channels=tuple(channels[c] for c in g.channels)) for g in noise._groups
        ]
        stripes.append(noise.stripes)
    rows, columns = np.max(stripes, axis=0).tolist()
    return NoiseModel(scene.planes.shape, tuple(groups), (rows, columns))


def refuse_blurred_mosaic(options: Options) -> None:
    if options.psf is not None:
        raise ValueError("the image is a Bayer mosaic; demosaic it before it is deblurred")


def floor_override(strength: float) -> float:
    """Return how far, from 0 to 1, a `strength` makes even a clean image's grain count as noise."""
    return float(np.interp(strength, _OVERRIDING_STRENGTHS, (0, 1)))


def check_fits(noise: NoiseModel | None, image: Planes, mask: Mask | None) -> None:
    """Refuse a model that was measured on another kind of image."""
    if noise is None or not noise._shape:
        return
    if noise.mosaic and image.ndim == 4:
        raise ValueError("noise was estimated on a Bayer mosaic, which a volume cannot be")
    if noise.mosaic and min(image.shape[1:]) < 2:
        raise ValueError("noise was estimated on a Bayer mosaic, but this image has no 2×2 pixels")
    channels = len(distinct_channels(image, mask)[0] if noise._channels == 1 else image)
    if noise._channels != channels:
        raise ChannelsDifferError(
            f"noise was estimated on an image of {noise._channels} distinct channel(s), "
            f"but this one has {channels}"
        )


def _noise(observation: Observation, options: Options) -> NoiseModel:
    """Return the given or measured noise on the scale of the observation's data."""
    if options.knows_noise:
        return given_noise(observation, options)
    if observation.data.ndim == 4:
        return _of_slices(observation, options)
    return measure_noise(observation, floor_override(options.strength))


def given_noise(observation: Observation, options: Options) -> NoiseModel:
    """Return the noise that the options state, on the scale of the observation's data."""
    if options.noise is not None:
        noise = options.noise._rescaled(observation.offset, observation.unit)
        if noise._stated:
            return white_noise(observation, [noise._line] * len(observation.data))
        return noise._fitted_to(observation.data, observation.mask)
    if observation.data.ndim == 4:
        return _of_slices(observation, options)
    return known_noise(observation, options.sigma, options.peak)


def _of_slices(observation: Observation, options: Options) -> NoiseModel:
    image, override = observation.image, floor_override(options.strength)
    some = np.s_[:, sampled_slices(image.shape[1], image[0, 0].size)]
    noise = measure_slices(
        image[some], observation.mask[some], override, options.sigma, options.peak
    )
    return noise._rescaled(observation.offset, observation.unit)
