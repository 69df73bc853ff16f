"""The measurements of a group of channels from which the noise's spectrum is estimated.

Each channel's noise level function is fitted first. The blocks are then divided by it, and their
band statistics are measured on three scales, as in Colom et al. 2015, Nonparametric multiscale
blind estimation of intensity-frequency-dependent noise.
"""

from dataclasses import dataclass, replace

import numpy as np

from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._noise.block_levels import HOMOGENEOUS_SHARE
from algorithms.estimation._noise.level_function import NoiseLevelFunction, fit_level
from algorithms.estimation._noise.psd.band_statistics import (
    HIGH_FREQUENCY,
    RADII,
    RINGS_BY_SCALE,
    Bands,
    measure_bands,
)
from algorithms.estimation._noise.psd.dct_blocks import BlockSample
from algorithms.solvers.operators.dct import BLOCK
from algorithms.solvers.operators.pyramid import halved

# A scale with fewer usable blocks is not measured. Set by hand.
_FEWEST_BLOCKS = 24
# Nor is an image with a greater share of its detail in or beside flat blocks. Set by hand.
_MOST_DRAWN = 0.8
# An image counts from not at all to fully as a drawing over both of the next two ranges. This is
# the share of blank blocks. Set by hand.
_BLANK = 0.04, 0.12
# The share of the detail in or beside flat blocks, which is low for mere padding. Set by hand.
_NEAR_FLAT = 0.38, 0.52
# The coupling goes from 0 to 1 over this range of the correlation between the channels' high
# frequencies in homogeneous blocks. Set by hand.
_COUPLED = 0.3, 0.7
# The channels' noise is compared beyond this radial frequency, in DCT indices. Set by hand.
_LEAST_RADIUS = 2.5


@dataclass(frozen=True)
class BlockMeasurements:
    """The result of `measure_blocks`."""

    levels: list[NoiseLevelFunction]  # Of each channel, up to a common factor.
    coupling: float  # How far a channel's level follows the mean of all, not its own intensity.
    bands: list[Bands]  # Of each scale that has enough blocks, relative to the levels.
    typical: Array  # Each channel's mean level.
    drawing: float  # From 0 to 1, how much the image looks like a drawing.


def measure_blocks(planes: Planes, mask: Mask, brief: bool = False) -> BlockMeasurements | None:
    """Measure some channels together, or return None if too few of their blocks are usable."""
    if min(planes.shape[1:]) < BLOCK:
        return None
    sample = BlockSample(planes, mask, brief)
    usable = sample.usable.all(axis=0)
    if sample.near_flat > _MOST_DRAWN or np.count_nonzero(usable) < _FEWEST_BLOCKS:
        return None
    blank = np.interp(sample.blank, _BLANK, (0, 1))
    drawing = np.interp(sample.near_flat, _NEAR_FLAT, (0, 1)) * blank
    coupling = _coupling(sample, usable)
    levels, typical = _levels(sample, usable, coupling)
    bands = []
    for scale, rings in enumerate(RINGS_BY_SCALE):
        if scale:
            planes, mask = halved(planes), halved(mask.astype(np.float32)) > 0.5
            if min(planes.shape[1:]) < BLOCK:
                break
            sample = BlockSample(planes, mask, brief)
            usable = sample.usable.all(axis=0)
            if np.count_nonzero(usable) < _FEWEST_BLOCKS:
                break
        intensities = coupled(sample.means, coupling)
        variances = [
            level.at_blocks(sample, x) for level, x in zip(levels, intensities, strict=True)
        ]
        # Halving quarters the variance of a flat spectrum.
        bands.append(measure_bands(sample, usable, np.array(variances) / 4**scale, rings))
    return BlockMeasurements(levels, coupling, bands, typical, float(drawing))


def coupled(intensities: Array, coupling: float) -> Array:
    """Move each channel's intensity towards the mean of all by the share `coupling`."""
    if not coupling:
        return intensities
    share = np.float32(coupling)
    return np.asarray((1 - share) * intensities + share * intensities.mean(axis=0))


def _beyond(radius: float, sample: BlockSample, usable: Mask) -> Array:
    return np.asarray(sample.coefficients[:, usable].compress(radius < RADII, axis=2), float)


def _coupling(sample: BlockSample, usable: Mask) -> float:
    """Return how far, from 0 to 1, the channels share their noise, as after demosaicing."""
    channels = len(sample.means)
    if channels == 1:
        return 0.0
    fine = _beyond(HIGH_FREQUENCY, sample, usable)
    energy = np.sum(fine**2, axis=(0, 2))
    chosen = fine[:, energy <= np.quantile(energy, HOMOGENEOUS_SHARE)].reshape(channels, -1)
    chosen /= np.sqrt(np.sum(chosen**2, axis=1, keepdims=True)) + 1e-30
    correlation = (np.sum(chosen.sum(axis=0) ** 2) - channels) / (channels * (channels - 1))
    return float(np.interp(correlation, _COUPLED, (0, 1)))


def _levels(
    sample: BlockSample, usable: Mask, coupling: float
) -> tuple[list[NoiseLevelFunction], Array]:
    """Return each channel's level function, scaled to its noise, and those scales."""
    intensities = coupled(sample.means, coupling)
    energies = np.mean(_beyond(_LEAST_RADIUS, sample, usable) ** 2, axis=2)
    levels = [fit_level(sample, c, x) for c, x in enumerate(intensities)]
    if coupling:
        # Dividing shared noise by different levels would turn some of it into chroma noise.
        levels = [_towards(level, levels, coupling) for level in levels]
    relative = [
        energy / level.at_blocks(sample, x)[usable]
        for energy, level, x in zip(energies, levels, intensities, strict=True)
    ]
    typical = np.quantile(relative, HOMOGENEOUS_SHARE, axis=1) + 1e-20
    typical = typical ** (1 - coupling) * typical.mean() ** coupling
    scaled = zip(levels, typical, strict=True)
    return [replace(level, variances=level.variances * t) for level, t in scaled], typical


def _towards(
    level: NoiseLevelFunction, levels: list[NoiseLevelFunction], share: float
) -> NoiseLevelFunction:
    """Move a level function towards the mean of all by a `share`."""
    common = np.mean([np.interp(level.intensities, a.intensities, a.variances) for a in levels], 0)
    field = np.mean([a.field for a in levels], axis=0)
    return NoiseLevelFunction(
        level.intensities,
        level.variances + share * (common - level.variances),
        level.field + share * (field - level.field),
    )
