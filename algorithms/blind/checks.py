"""The check: test the result without a truth, and word each doubt with its remedy.

What was removed should look like the noise model and nothing else, as with the method noise of
Buades, Coll and Morel 2005, A review of image denoising algorithms, with a new one.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import fft, ndimage

from algorithms._core.quantiles import quantile
from algorithms._core.types import Array, Mask, Planes
from algorithms._core.wild import WILD_GAP
from algorithms.blind.problem import Options, Problem
from algorithms.estimation._noise.joint import JointNoise, deviations_of
from algorithms.estimation._scene import Scene

# The side of the four tiles that are examined, in pixels, which bounds the time. Set by hand.
_TILE = 128
# Nothing is examined in tiles with a shorter side. Set by hand.
_LEAST_TILE = 16
# Fewer samples than this give a rough estimate of the noise. Set by hand.
_FEWEST_SAMPLES = 80 * 80
# An image is too noisy to trust if the result keeps less than this share of its variance.
# Set by hand.
_LEAST_KEPT = 0.04
# Points are sparse below this share of the samples. Set by hand.
_SPARSE = 0.1
# The share of the flux above the background that they may take in silence. Set by hand.
_MOST_FLUX = 0.1
# What is removed from detailed areas may have this many times the energy of that from calm ones,
# each relative to the model. Noise alone gives about 1. Set by hand.
_MOST_FROM_DETAIL = 1.7
# A squared slope under this share of the noise's variance is what the noise left. Set by hand.
_LEAST_DETAIL = 0.02
# Calm areas count as losing at least this share of the model, since they may be clipped.
# Set by hand.
_LEAST_FROM_CALM = 0.1
# The deviation, on 0-1, of what may be noise and is kept in silence, as grain. Set by hand.
_MOST_UNTRUSTED = 5 / 255
# A spike stands out from all its neighbours by this share of the scene's range. Set by hand.
_SPIKE = 0.05
# The share of the samples that may still be spikes. Set by hand.
_MOST_SPIKES = 0.005
# A periodic pattern has this many times the power of nearby frequencies, in three tiles.
# Set by hand.
_PEAK = 60


def doubts_of_scene(scene: Scene) -> Iterator[str]:
    if count := np.count_nonzero(scene.wild):
        yield (
            f"{count} sample(s) lie over {WILD_GAP} times beyond the range of the rest, and were "
            "replaced; `sensitivity=0` keeps them"
        )


def doubts(problem: Problem, result: Planes, options: Options) -> Iterator[str]:
    """Yield warnings about a `result` in the units and layout of the observation's image."""
    seen = problem.observation
    if seen.impulses.ambiguous:
        yield (
            f"{seen.impulses.ambiguous} point(s) may be real sources or defects, and were kept; "
            "`sensitivity=2` removes such points"
        )
    middle = np.s_[:, result.shape[1] // 2] if problem.is_volume else ...
    given, result, mask = seen.image[middle], result[middle], seen.mask[middle]
    if options.mask is None and seen.impulses.others and 0 < seen.impulse_rate < _SPARSE:
        share = _flux_removed(given, result, mask & ~seen.missing[middle])
        if share > _MOST_FLUX:
            yield (
                f"the points that were removed as defects held {min(share, 1):.0%} of the flux "
                "above the background; if they are real, `sensitivity=0` keeps them"
            )
    if problem.blur or options.strength < 1:
        return
    f, u = ((_tiles(a) - np.float32(seen.offset)) / np.float32(seen.unit) for a in (given, result))
    if problem.noise._groups:
        yield from _too_much_removed(problem, f, u, ~_tiles(mask), options)
    if options.noise is None and options.sigma is None:
        yield from _too_little_removed(problem, u, options)


def _too_much_removed(
    problem: Problem, f: Array, u: Array, known: Mask, options: Options
) -> Iterator[str]:
    """Yield at most one doubt, from the tiles of the data `f` and of the result `u`."""
    half, model = "`strength=0.5` keeps half of what was removed", problem.noise
    # A frame of a series was measured with the others, and restored with less noise than it has.
    is_alone = problem.unevenness is None
    left = 1 if problem.unevenness is None else problem.unevenness.mean()
    samples = np.count_nonzero(~problem.observation.missing)
    if is_alone and not options.knows_noise and samples < _FEWEST_SAMPLES:
        yield (
            "the image is too small to tell its noise from fine texture; give the `noise` of "
            "your instrument if you know it"
        )
    elif u.var(axis=(0, 2, 3), dtype=float).mean() < _LEAST_KEPT * left * model.sigma**2:
        yield f"nearly all of the image was taken for noise, and faint structure is lost; {half}"
    elif any(_detail_removed(each, f, u, known) > _MOST_FROM_DETAIL for each in model._groups):
        yield f"what was removed has the image's own structure, so detail is lost; {half}"


def _too_little_removed(problem: Problem, u: Array, options: Options) -> Iterator[str]:
    more = f"`strength={max(1.5, 1.5 * options.strength):g}`"
    has_sources = np.any(problem.observation.impulses.sources)
    if problem.observation.untrusted > _MOST_UNTRUSTED:
        yield f"detail that may be texture or noise was kept; if it is noise, {more} removes it"
    elif min(u.shape[2:]) < _LEAST_TILE or problem.observation.mosaic:
        return
    elif problem.noise and not has_sources and _spike_share(u) > _MOST_SPIKES:
        yield f"specks remain, which may be noise with heavy tails; {more} removes more of them"
    if min(u.shape[2:]) >= 2 * _LEAST_TILE and (period := _period_left(u.mean(axis=1))):
        yield (
            f"a pattern with a period of {period:.3g} pixels remains all over the image; if it is "
            'interference, `pattern="periodic"` removes it'
        )


def _tiles(planes: Array) -> Array:
    """Return the middle of each quadrant, along a new first axis."""
    parts = []
    for length in planes.shape[1:]:
        half = max(length // 2, 1)
        side = min(_TILE, half)
        parts.append(
            [slice(k, k + side) for k in (half - side) // 2 + np.array([0, length - half])]
        )
    return np.stack([planes[:, rows, columns] for rows in parts[0] for columns in parts[1]])


def _flux_removed(given: Planes, result: Planes, replaced: Mask) -> float:
    """Return the net flux that the replaced samples lost, over all flux above the median."""
    lost = np.sum(given[replaced] - result[replaced], dtype=float)
    background = np.median(result[:, ::3, ::3], axis=(1, 2), keepdims=True)
    return float(lost / (abs(lost) + np.maximum(result - background, 0).sum(dtype=float) + 1e-300))


def _detail_removed(noise: JointNoise, f: Array, u: Array, known: Mask) -> float:
    """Return the energy removed from the most detailed quarter, over that from the calmest half.

    Each is relative to the model's. The tiles do not know their place in an uneven noise's field.
    """
    f, u, known = (each[:, list(noise.channels)] for each in (f, u, known))
    is_uneven = any(level.field.any() for level in noise.levels)
    if is_uneven or min(u.shape[2:]) < _LEAST_TILE or not known.any():
        return 0.0
    expected = np.stack([deviations_of(noise.levels, noise.coupling, tile) for tile in u]) ** 2
    slopes = sum(np.square(np.gradient(u, axis=axis)) for axis in (2, 3))
    detail = ndimage.uniform_filter(slopes, (1, 1, 5, 5))
    low, high = quantile(detail[known], (0.5, 0.75))
    if high < _LEAST_DETAIL * expected.mean():
        return 0.0
    calm, detailed = (
        np.sum((f - u)[part] ** 2, dtype=float) / np.sum(expected[part], dtype=float)
        for part in (known & (detail <= low), known & (detail >= high))
    )
    return float(detailed / max(calm, _LEAST_FROM_CALM))


def _spike_share(u: Array) -> float:
    ring = (np.arange(9) != 4).reshape(1, 1, 3, 3)
    return float(np.mean(u - ndimage.maximum_filter(u, footprint=ring, mode="mirror") > _SPIKE))


def _period_left(tiles: Array) -> float:
    """Return the period of a narrow peak that the spectra of three tiles share, or 0."""
    taper = np.outer(*(np.hanning(n) for n in tiles.shape[1:]))
    power = np.abs(fft.fft2((tiles - tiles.mean(axis=(1, 2), keepdims=True)) * taper)) ** 2
    logs = np.log(power + 1e-6 * taper.size)
    # Along each axis in turn, since a straight edge gives a ridge and no peak.
    sides = np.repeat([0.1, 0, 0.1], 5)
    around = [ndimage.correlate1d(logs, sides, axis, mode="wrap") for axis in (1, 2)]
    peaks = np.sort(logs - np.maximum(*around), axis=0)[1]
    frequencies = np.hypot(*np.ix_(*map(fft.fftfreq, peaks.shape)))
    peaks[frequencies < 6 / min(peaks.shape)] = 0
    return 1 / float(frequencies.flat[peaks.argmax()]) if peaks.max() > math.log(_PEAK) else 0.0
