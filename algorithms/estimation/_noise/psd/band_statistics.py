"""Statistics of the DCT coefficients of the most homogeneous blocks, in radial frequency bands.

Related to Colom et al. 2015, Nonparametric multiscale blind estimation of intensity-frequency-
dependent noise. The variance of those blocks, called the floor, holds the noise and some of the
scene. The other statistics measure how much it resembles stationary Gaussian noise.
"""

import itertools
from dataclasses import dataclass

import numpy as np

from algorithms._core.types import Array, Mask
from algorithms.estimation._noise.psd.dct_blocks import BlockSample, as_pixels
from algorithms.estimation._noise.psd.low_rank_test import MOST_RANKED
from algorithms.solvers.operators.dct import BLOCK, dct_matrix

# The vertical and horizontal index of each of a block's 64 coefficients.
_Y, _X = np.divmod(np.arange(BLOCK**2), BLOCK)
# Each coefficient's radial frequency, in DCT indices.
RADII = np.hypot(_Y, _X)
# The radii at which the bands meet, in DCT indices. Set by hand.
_EDGES = 10, 7.2, 5.5, 4.1, 2.9, 1.9
# Each band's weights on the coefficients, which sum to 1.
_RINGS = np.array([(low <= RADII) & (high > RADII) for high, low in itertools.pairwise(_EDGES)])
_RINGS = _RINGS / _RINGS.sum(axis=1, keepdims=True)
# The bands measured at each scale: all five at full size, and the two lowest after each halving.
RINGS_BY_SCALE = _RINGS, _RINGS[3:], _RINGS[3:]
# The nine bands' mean frequencies, from high to low, in DCT indices of the full-size image.
FREQUENCIES = np.concatenate([r @ RADII / 2**scale for scale, r in enumerate(RINGS_BY_SCALE)])
# The same, in octaves below the highest band.
OCTAVES = np.log2(FREQUENCIES[0] / FREQUENCIES)
# The nearest band to each point of a fine grid of frequencies.
_NEAREST = np.digitize(
    np.hypot(*np.mgrid[:128, :128] + 0.5) * BLOCK / 128, np.sqrt(FREQUENCIES[1:] * FREQUENCIES[:-1])
)
# The share of the frequency plane that each band stands for.
AREAS = np.bincount(_NEAREST.ravel()) / _NEAREST.size
# Each coefficient's parity class. Stationary noise leaves different classes uncorrelated.
_PARITIES = (_Y % 2 * 2 + _X % 2)[:, np.newaxis] == np.arange(4)
# Coefficients beyond this radius, in DCT indices, count as high frequencies. Set by hand.
HIGH_FREQUENCY = 4
# The share of the blocks, those of least local activity, that give the floor. Set by hand.
_FLOOR_SHARE = 0.12
# The fewest blocks that give it, if they do not overlap. Set by hand.
_FEWEST_BLOCKS = 16
# The share of the blocks that count as homogeneous. Set by hand.
_HOMOGENEOUS_SHARE = 0.5
# In a block's activity, a frequency counts as if at least this share were scene. Set by hand.
_LEAST_SCENE_SHARE = 0.1
# The weight of the neighbours' activity in a block's, against 1 for its own. Set by hand.
_NEIGHBOURS_WEIGHT = 0.5
# The neighbours' activity is capped at this multiple of the block's own. Set by hand.
_NEIGHBOURS_CAP = 4
# This share of the high frequencies' lower-quartile energy is added to all energies. Set by hand.
_ENERGY_OFFSET = 0.01


@dataclass(frozen=True)
class Bands:
    """Arrays by component and band. The components are luma and chroma: a DCT across channels."""

    floor: Array  # The variance in the most homogeneous blocks.
    heterogeneity: Array  # The log of the other homogeneous blocks' variance over the floor.
    kurtosis: Array  # The log of the kurtosis in all homogeneous blocks, over a Gaussian's.
    contrast: Array  # The log of all blocks' variance over the floor.
    error: Array  # The floor's relative standard error.
    anisotropy: Array  # The log of the floor's arithmetic over its geometric mean in the band.
    skew: Array  # Of the high-passed pixels of the homogeneous blocks; the same in every band.
    spectrum: Array  # Their variance by component and coefficient, not band.
    blocks: Array  # The coefficients of some blocks, for the rank test.


def measure_bands(sample: BlockSample, usable: Mask, variances: Array, rings: Array) -> Bands:
    """Return the statistics of the blocks, each divided by the root of its noise `variances`."""
    normalised = sample.coefficients[:, usable] / np.sqrt(variances[:, usable, np.newaxis])
    components = np.einsum(
        "dc,cbk->dbk", dct_matrix(len(normalised)), normalised.astype(np.float32)
    )
    energies = components**2
    # Compression sets whole bands to zero. The offset keeps their logarithms from dominating.
    energies += (
        _ENERGY_OFFSET * np.quantile(energies[0][:, RADII > HIGH_FREQUENCY].mean(axis=1), 0.25)
        + 1e-20
    )
    measured = [
        _measure(sample, usable, *pair, rings) for pair in zip(components, energies, strict=True)
    ]
    return Bands(*map(np.array, zip(*measured, strict=True)))


def _measure(
    sample: BlockSample, usable: Mask, coefficients: Array, energies: Array, rings: Array
) -> tuple[Array, ...]:
    """Return the fields of `Bands` for one component."""
    count, overall = len(energies), energies.mean(axis=0, dtype=float)
    totals = energies.sum(axis=1)
    baseline = energies[totals <= np.quantile(totals, _HOMOGENEOUS_SHARE)].mean(axis=0, dtype=float)
    # A block's activity is a weighted energy, in which frequencies dominated by scene count most.
    weights = np.clip(1 - baseline / overall, _LEAST_SCENE_SHARE, 1) ** 2 / baseline * (RADII > 0)
    parts = np.einsum("bk,sk->sb", energies, (weights * _PARITIES.T).astype("f4", order="C"))
    own = parts.sum(axis=0)
    around = sample.around(own, usable)

    fewest = _FEWEST_BLOCKS * sample.overlap
    first = min(max(round(_FLOOR_SHARE * count), fewest), count // 3)
    second = min(max(round(_HOMOGENEOUS_SHARE * count), 3 * first), count)
    lowest, next_lowest, fourth = np.empty((3, BLOCK**2))
    for part, members in zip(parts, _PARITIES.T, strict=True):
        # Blocks are ranked for each parity class by the other three. Ranking them by the measured
        # coefficients themselves would favour blocks whose noise is weak by chance.
        others = own - part
        order = np.argsort(
            others + _NEIGHBOURS_WEIGHT * np.minimum(around, _NEIGHBOURS_CAP * others),
            kind="stable",
        )
        chosen = energies[order[:second]][:, members].astype(float)
        lowest[members], next_lowest[members] = (
            chosen[:first].mean(axis=0),
            chosen[first:].mean(axis=0),
        )
        fourth[members] = np.mean(chosen**2, axis=0) / np.mean(chosen, axis=0) ** 2 / 3
    floor = rings @ lowest
    pixels = as_pixels(
        coefficients[totals <= np.quantile(totals, _HOMOGENEOUS_SHARE)] * (_EDGES[-1] < RADII)
    )
    samples = first / sample.overlap * np.count_nonzero(rings, axis=1)
    return (
        floor,
        np.log(rings @ next_lowest / floor),
        rings @ np.log(fourth),
        np.log(rings @ overall / floor),
        np.sqrt(2 / samples),
        np.log(floor) - rings @ np.log(lowest),
        np.full(len(rings), np.mean(pixels**2 * pixels)),
        (lowest + next_lowest) / 2,
        coefficients[:: -(-count // MOST_RANKED)],
    )
