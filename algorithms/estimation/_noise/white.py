"""Detection of white Poisson-Gaussian noise from the variogram, under a mask of any density.

The model, a variance that is linear in the intensity, is after Foi et al. 2008, Practical
Poissonian-Gaussian noise modeling and fitting for single-image raw-data. Noise is reported only if
it is stronger or whiter than the grain and the fine texture of a clean photograph.
"""

import math
from dataclasses import dataclass

import numpy as np

from algorithms._core.types import Mask, Planes
from algorithms.estimation._noise.variogram import (
    BlockVariograms,
    VarianceEstimate,
)

# The deviation, on 0-1, of the strongest grain. Set by hand, just above the 4.5 gray levels that
# clean photographs reach.
_GRAIN = 4.65 / 255
# Deviations on 0-1, and the least whiteness that each needs. Fine texture is partly white, so
# weaker noise has to be whiter. Set by hand.
_LEAST_WHITENESS = (8 / 255, 12 / 255), (0.4, 0.27)
# Noise weaker than grain counts above this deviation, on 0-1. Set by hand.
_FAINT = 1.5 / 255
# It must also exceed this whiteness. Set by hand.
_PURE_WHITENESS = 0.85
# The standard errors subtracted from a variance before it is tested. Set by hand.
_MARGIN = 2
# The fewest groups by intensity that a line is fitted to: one more than it has parameters.
_FEWEST_GROUPS = 3
# In that fit, this share of each variance is added to its standard error. Set by hand.
_RELATIVE_ERROR = 0.03
# So is this share of the scene's part of the variogram. Set by hand.
_TEXTURE_ERROR = 0.1
# The least gain, in its standard errors. Set by hand.
_LEAST_GAIN = 3
# A scene consists of points if a smaller share of it stands out from the noise. Set by hand.
_MOST_POINTS = 0.1
# Channels are measured separately if their deviations differ by a greater ratio. Set by hand.
_LEAST_CHANNEL_RATIO = 1.3
# Unless the pooled channels show noise, one must also exceed this deviation, on 0-1, since a clean
# photograph's blue can be much grainier than the rest. Set by hand.
_CHANNEL_GRAIN = 2 * _GRAIN


@dataclass(frozen=True)
class WhiteNoise:
    """Noise of variance ``read + gain·intensity`` on the samples that are not impulses."""

    read: float = 0.0
    gain: float = 0.0

    def __bool__(self) -> bool:
        return self.read > 0 or self.gain > 0

    def rescaled(self, offset: float, unit: float) -> "WhiteNoise":
        """Return the model of ``(image − offset) / unit``."""
        return WhiteNoise((self.read + self.gain * offset) / unit**2, self.gain / unit)


def find_white_noise(
    image: Planes, mask: Mask, blocks: BlockVariograms | None = None
) -> list[WhiteNoise]:
    """Return a model for each channel. Channels of similar noise are pooled, for precision."""
    pooled = _find_pooled(image, mask, blocks or BlockVariograms(image, mask))
    if len(image) > 1:
        channels = list(zip(image[:, np.newaxis], mask[:, np.newaxis], strict=True))
        own = [BlockVariograms(*channel) for channel in channels]
        sigmas = [math.sqrt(each.level().variance) for each in own]
        is_noisy = pooled or max(sigmas) > _CHANNEL_GRAIN
        if is_noisy and max(sigmas) > _LEAST_CHANNEL_RATIO * min(sigmas):
            return [_find_pooled(*pair, each) for pair, each in zip(channels, own, strict=True)]
    return [pooled] * len(image)


def _find_pooled(image: Planes, mask: Mask, blocks: BlockVariograms) -> WhiteNoise:
    """Return the noise of the unmasked samples, which is false if they look like a clean image.

    The variance is measured in groups of blocks by intensity, and a line is fitted to those by
    weighted least squares. Unless its slope is significant, the variance is taken to be constant.
    """
    overall, groups = blocks.level(), [g for g in blocks.levels_by_intensity() if g.error > 0]
    if not (_is_noise(overall) or (groups and 2 * sum(map(_is_noise, groups)) > len(groups))):
        return WhiteNoise()
    if len(groups) < _FEWEST_GROUPS:
        return WhiteNoise(overall.variance)
    x, y, error = np.array([(g.intensity, g.variance, g.error) for g in groups]).T
    whiteness = np.clip([g.whiteness for g in groups], 0.05, 1)
    # Texture adds to the estimate where the noise is a small share of the variogram.
    error = error + y * (_RELATIVE_ERROR + _TEXTURE_ERROR * (1 / whiteness - 1))
    design = np.stack([np.ones_like(x), x], axis=1) / error[:, np.newaxis]
    inverse = np.linalg.pinv(design)
    (read, gain), gain_error = inverse @ (y / error), np.linalg.norm(inverse[1])
    if gain > _LEAST_GAIN * gain_error:
        return WhiteNoise(float(read), float(gain))
    gain = _gain_of_points(np.where(mask, np.nan, image), overall)
    return WhiteNoise(overall.variance - gain * overall.intensity, gain)


def _gain_of_points(image: Planes, level: VarianceEstimate) -> float:
    """Return the gain in a scene of points on a level background, or 0.

    The points' excess variance, which their shape could cause too, must agree with the background's
    third cumulant over its second, which for Poisson noise is the gain.
    """
    detail, deviation = np.diff(np.diff(image, 2), 2, axis=1) / 6, math.sqrt(level.variance)
    rows = image[:, :-2] + image[:, 1:-1] + image[:, 2:]
    above = (rows[..., :-2] + rows[..., 1:-1] + rows[..., 2:]) / 9 - level.intensity
    dark, bright = detail[np.abs(above) < 2 * deviation], above > 4 * deviation
    if not dark.size or not 0 < bright.mean() < _MOST_POINTS:
        return 0.0
    # The filter passes a sixth of the third cumulant.
    by_skew = 6 * np.mean(dark**2 * dark, dtype=float) / level.variance
    by_variance = np.mean(detail[bright] ** 2 - level.variance) / above[bright].mean()
    agree = by_skew / 2 < by_variance < 2 * by_skew
    error = 6 * deviation * math.sqrt(6 / dark.size)
    return float(by_variance) if agree and by_skew > _LEAST_GAIN * error else 0.0


def _is_noise(level: VarianceEstimate) -> bool:
    """Whether an estimate is stronger than grain and fairly white, or weaker and purely white."""
    at_least = level.variance - _MARGIN * level.error
    if at_least > _GRAIN**2:
        return bool(level.whiteness >= np.interp(math.sqrt(at_least), *_LEAST_WHITENESS))
    return at_least > _FAINT**2 and level.whiteness > _PURE_WHITENESS
