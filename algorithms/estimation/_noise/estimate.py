"""Estimation of an observation's noise model, on the scale of its `data`.

Low photon counts have a known model, and among dense impulses only the variogram works. Otherwise
stripes are removed, and the variogram's white noise is combined with the spectrum that `psd`
estimates. Each estimator cites its own sources; their combination follows no published method.
"""

from dataclasses import replace

import numpy as np

from algorithms._core.types import Planes
from algorithms.estimation._noise.joint import JointNoise
from algorithms.estimation._noise.model import NoiseModel
from algorithms.estimation._noise.photon_counts import counting_noise
from algorithms.estimation._noise.psd.features import gather_features
from algorithms.estimation._noise.psd.low_rank_test import energy_beyond_rank, randomness
from algorithms.estimation._noise.psd.measurements import measure_blocks
from algorithms.estimation._noise.psd.regression import fitted_weights, noise_in_bands
from algorithms.estimation._noise.psd.spectra import spectra_by_scale
from algorithms.estimation._noise.stripes import stripe_deviation, without_stripes
from algorithms.estimation._noise.trust import (
    as_far_as_trusted,
    beyond_rounding,
    most_trust,
    quantisation_step,
    trust_in,
    trust_predictors,
)
from algorithms.estimation._noise.variogram import BlockVariograms
from algorithms.estimation._noise.white import WhiteNoise, find_white_noise
from algorithms.estimation._observation import Observation, pick
from algorithms.solvers.inpainting.biharmonic import filled
from algorithms.solvers.inpainting.gaps import masked_share
from algorithms.solvers.operators.dct import channel_groups

# Inpainting distorts the spectrum. These are impulse rates, and the factor on its trust at each.
# Set by hand.
DENSE, _FADING = (0.22, 0.38, 0.495), (1, 0.65, 0)
# If the variogram finds white noise, that takes over sooner. Set by hand.
_DENSE_OVER_WHITE = 0.1, 0.3
# Deviations on 0-1, and the least trust at each if the variogram finds white noise. Set by hand.
_LEAST_TRUST = (5 / 255, 9 / 255), (0, 0.3)
# Trusted noise counts from not at all to fully over this range of its deviation in 8-bit levels.
# Rounding the result would undo the gain. Set by hand.
_GRAIN = 0.9, 1.3
# That range grows by this many times the impulse rate, since missed impulses look like weak noise.
# Set by hand.
_GRAIN_BY_RATE = 6
# Noise has no colour if its chroma has less than this share of a channel's variance. Set by hand.
_GRAY_NOISE = 0.2
# Channels whose variances differ by a greater ratio are measured separately, since the scene of
# the cleaner one would hide the noise of the other. Set by hand.
_MOST_VARIANCE_RATIO = 25
# The number of highest bands in which a mosaic's noise is read. Set by hand.
_FINE_BANDS = 3


def measure_noise(observation: Observation, override: float = 0.0) -> NoiseModel:
    """Measure the noise. An `override` of 1 makes even a clean image's grain count."""
    if observation.counts:
        return white_noise(
            observation, [counting_noise(*observation.counts)] * len(observation.data)
        )
    if observation.impulse_rate >= DENSE[-1]:
        return white_noise(observation, find_white_noise(observation.data, observation.mask))

    data = filled(observation.data, observation.mask)
    step = quantisation_step(observation.data, observation.mask)
    found = stripe_deviation(data.mT), stripe_deviation(data)
    fading = float(np.interp(observation.impulse_rate, DENSE, _FADING))
    rows, columns = (fading * x * beyond_rounding(x, step) for x in found)
    if rows or columns:
        data = without_stripes(data, data, (rows, columns))
    blocks = BlockVariograms(data, observation.mask)
    lines = find_white_noise(data, observation.mask, blocks)
    varying = [c for c in observation.known_channels() if np.ptp(data[c]) > 0]
    parts = (varying[part] for part in channel_groups(len(varying)))
    rest = lines, blocks, step, override, observation.fast
    groups = [group for part in parts for group in _spectral_noise(observation, data, part, *rest)]
    return _model(observation, groups, (rows, columns))


def known_noise(observation: Observation, sigma: float | None, peak: float | None) -> NoiseModel:
    """Return white noise of a given `sigma` and `peak`. A `sigma` of None is measured."""
    line = WhiteNoise((sigma or 0) ** 2, 1 / peak if peak else 0.0).rescaled(
        observation.offset, observation.unit
    )
    if sigma is None:
        level = BlockVariograms(observation.data, observation.mask).level()
        line = WhiteNoise(max(level.variance - line.gain * level.intensity, line.read), line.gain)
    return white_noise(observation, [line] * len(observation.data))


def white_noise(observation: Observation, lines: list[WhiteNoise]) -> NoiseModel:
    """Return the model of white noise with one line of variance for each channel."""
    return _model(observation, _white(observation, lines))


def _model(
    observation: Observation, groups: list[JointNoise], stripes: tuple[float, float] = (0.0, 0.0)
) -> NoiseModel:
    groups = [JointNoise.of_mosaic(groups)] if observation.mosaic and groups else groups
    return NoiseModel(observation.data.shape, tuple(groups), stripes, observation.mosaic)


def _white(observation: Observation, lines: list[WhiteNoise]) -> list[JointNoise]:
    noisy = [c for c in observation.known_channels() if lines[c]]
    parts = (noisy[part] for part in channel_groups(len(noisy)))
    return [
        JointNoise.white(part, [lines[c] for c in part], observation.means(part)) for part in parts
    ]


def _spectral_noise(
    observation: Observation,
    data: Planes,
    channels: list[int],
    lines: list[WhiteNoise],
    blocks: BlockVariograms,
    step: float,
    override: float,
    brief: bool = False,
) -> list[JointNoise]:
    """Return the noise of some channels, given the `lines` of white noise in all `blocks`.

    The spectral estimate counts as far as it is trusted. If none can be made, the lines stand.
    A `brief` sample of the spectrum is enough if it confirms the lines in full.
    """
    white = _white(observation, [a if c in channels else WhiteNoise() for c, a in enumerate(lines)])
    confirmed, mask = [bool(lines[c]) for c in channels], pick(observation.mask, channels)
    planes, brief = pick(data, channels), brief and all(confirmed)
    rest = lines, blocks, step, override
    measured = measure_blocks(planes, mask, brief)
    if measured is None and brief:
        return _spectral_noise(observation, data, channels, *rest)
    if measured is None and (all(confirmed) or len(channels) == 1):
        return white
    if measured is None or measured.typical.max() > _MOST_VARIANCE_RATIO * measured.typical.min():
        alone = (_spectral_noise(observation, data, [c], *rest) for c in channels)
        return [group for groups in alone for group in groups]

    features = gather_features(measured.bands)
    noise = noise_in_bands(features, fitted_weights())
    if observation.mosaic:
        # Raw noise is white. It is read in the component in which the planes' scenes cancel best.
        noise[:] = min(each[:, :_FINE_BANDS].mean(axis=1).min() for each in (noise, features.floor))
    # Inpainted impulses hold almost no noise, which lowers the estimate by their share.
    noise /= 1 - min(observation.impulse_rate, masked_share(mask))
    spectra = spectra_by_scale(noise, measured.bands[0])
    group = JointNoise.from_spectra(channels, measured, spectra)
    rate = observation.impulse_rate
    if all(confirmed):
        group = group.towards(white[0], float(np.interp(rate, _DENSE_OVER_WHITE, (1, 0))))
    blocks = blocks if len(planes) == len(data) else BlockVariograms(planes, mask)
    nugget, context = blocks.level(), (any(confirmed), rate, step)
    predictors = trust_predictors(
        planes, mask, group, noise, features, measured.bands[0], nugget, context
    )
    trust, fading = float(trust_in(predictors)), float(np.interp(rate, DENSE, _FADING))
    deviation = float(group.typical.mean() ** 0.5)
    if len(channels) > 1 and trust < 1 and group.spectra[0, 1:].mean() < _GRAY_NOISE:
        # The colours cannot vouch for noise that has none, so it is judged as in a gray image.
        gray = replace(group, channels=(0,), levels=group.levels[:1], coupling=0)
        gray = replace(gray, spectra=group.spectra[:, :1] / len(channels))
        luma, flags = planes.mean(axis=0, keepdims=True), np.asarray(mask.any(0, keepdims=True))
        as_gray = trust_predictors(
            luma, flags, gray, noise[:1], features, measured.bands[0], nugget, context
        )
        trust = max(trust, float(trust_in(as_gray)))
    if any(confirmed):
        trust = 1 - fading * (1 - max(trust, float(np.interp(deviation, *_LEAST_TRUST))))
        most = 1.0
    else:
        energies = [energy_beyond_rank(bands.blocks[0]) for bands in measured.bands]
        trust *= (1 - measured.drawing) * randomness(energies, spectra)
        if len(channels) == 1 and not group.levels[0].field.any():
            # Texture in bright areas can tilt the level below the white noise of the calmest ones.
            group = group.at_least(min(nugget.variance, deviation**2), nugget.intensity)
        most = fading * beyond_rounding(deviation, step)
    trust = min(trust, most_trust(planes, mask, deviation))
    if brief and (group is not white[0] or trust < 1):
        return _spectral_noise(observation, data, channels, *rest)
    trusted = as_far_as_trusted(group, most * trust).typical.mean() ** 0.5 if most * trust else 0
    level = min(step, 1 / 255) + _GRAIN_BY_RATE * rate / 255
    trust *= float(np.interp(trusted / level, _GRAIN, (0, 1)))
    if trusted < deviation / 2:
        observation.untrusted = max(observation.untrusted, deviation)
    trust = most * (trust + override * (1 - trust))
    return [as_far_as_trusted(group, trust)] if trust else []
