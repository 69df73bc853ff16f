"""The noise of a series, measured on differences of frames, in which a still scene cancels.

Planes are (channels, frames, slices, rows, columns). This follows no published method.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from algorithms._core.scaling import Frame
from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._bayer import is_mosaic
from algorithms.estimation._noise.model import CORRELATED, NoiseModel
from algorithms.estimation._noise.volume import measure_slices, measure_volume, sampled_slices
from algorithms.estimation._observation import distinct_channels
from algorithms.estimation._scene import Scene
from algorithms.estimation._series_defects import defects_of_series
from algorithms.solvers.inpainting.nearest import fill_nearest
from algorithms.solvers.operators.dct import BLOCK

# The deviation of the Gaussian that leaves only a scene's intensities, in pixels. Set by hand.
_SMOOTHING = 3
# Two deviations agree within this factor. Set by hand.
_AGREEMENT = 1.1
# Fine noise is read in this share of the blocks, the calmest. Set by hand.
_CALM = 0.6
# Fewer blocks than this say nothing. Set by hand.
_FEWEST_BLOCKS = 16
# A frame's own level counts from not at all to fully as it departs from the others' by these
# factors of variance. Set by hand.
_DEPARTURE = 1.2, 1.4
# The most by which it may do so. Set by hand.
_MOST_DEPARTURE = 100
# Neighbours share their noise if they differ by less than this share of what distant frames do.
# Set by hand.
_SHARED = 0.6
# The same share if the noise is correlated in space. Set by hand.
_REPEATED = 0.1
# The most pairs of frames that are compared, which bounds the time.
_MOST_PAIRS = 16
# Single frames show a fixed grain if their deviation is this many times the differences'.
# Set by hand.
_FIXED = 1.5


@dataclass(frozen=True)
class SeriesNoise:
    """The noise of a typical frame, and each frame's variance over that."""

    model: NoiseModel
    factors: Array
    is_shared: bool = False  # Whether neighbouring frames have much of it in common.
    has_fixed_grain: bool = False  # Whether single frames show more, which is the same in all.


def measure_series(frame: Frame, mask: Mask | None) -> NoiseModel:
    """Return the noise of a typical frame, in the series' own units."""
    if not frame.is_volume and is_mosaic(frame.planes[:, 0]):
        return measure_volume(frame, mask, mosaic=True)
    scene = Scene(frame.planes, mask, axes=2).demodulate()
    series, mask = distinct_channels(scene.planes, scene.mask)
    impulses = defects_of_series(
        as_volumes(series), None if mask is None else as_volumes(mask), 1, False
    )
    noise = noise_of_series(fill_nearest(as_volumes(series), impulses.mask), impulses.mask, 0)
    return noise.model._unscaled(frame.offset, frame.span)


def as_volumes(series: Array) -> Array:
    """Return a view with an axis of slices, also for a series of images."""
    return series if series.ndim == 5 else series[:, :, np.newaxis]


def noise_of_series(series: Planes, mask: Mask, override: float) -> SeriesNoise:
    """Measure the frames of a typical level. Masked samples must be filled."""
    count, depth = series.shape[1:3]
    frames, flags = (each[:, :, depth // 2].swapaxes(0, 1) for each in (series, mask))
    energies = np.array([_calm_energy(*each) for each in zip(frames, flags, strict=True)])
    levels = np.log(np.where(energies, energies, np.nan))
    known = np.sort(levels[~np.isnan(levels)])
    distances = np.abs(levels - (known[len(known) // 2] if len(known) else 0))
    alike = np.count_nonzero(distances < np.log(_DEPARTURE[0])) if len(known) else count
    typical = np.sort(np.argsort(distances, kind="stable")[: max(alike, 2)])
    single, repeated, changing = _models(series, mask, typical, override)
    is_shared = _is_shared(frames, flags, energies, single)
    # Few counts, or clipping, leave so many differences at 0 that they pass for a clean image.
    is_missed = _AGREEMENT * repeated.sigma < single.sigma < _AGREEMENT * changing
    # Stripes that stay where they are cancel in differences too.
    model = single if is_shared or is_missed else replace(repeated, stripes=single.stripes)
    factors = _factors(frames, flags, model, typical) if model._groups else np.ones(count)
    return SeriesNoise(model, factors, is_shared, single.sigma > _FIXED * model.sigma)


def _models(
    series: Planes, mask: Mask, frames: Array, override: float
) -> tuple[NoiseModel, NoiseModel, float]:
    """Return the models of single frames and of their differences, and the latter's deviation."""
    depth = series.shape[2]
    pairs, slices = np.divmod(sampled_slices(len(frames) // 2 * depth, series[0, 0, 0].size), depth)
    ends = [np.s_[:, frames[2 * pairs + k], slices] for k in (0, 1)]
    (first, second), unknown = (series[at] for at in ends), mask[ends[0]] | mask[ends[1]]
    total, weight = (
        ndimage.gaussian_filter(each, _SMOOTHING, axes=(-2, -1))
        for each in (np.where(unknown, 0, first + second), np.float32(2) * ~unknown)
    )
    differences = np.where(unknown, 0, first - second) / np.float32(2**0.5)
    alone = total / np.maximum(weight, np.float32(1e-20)) + differences
    changing = np.sum(np.square(differences), dtype=float) / max(np.count_nonzero(~unknown), 1)
    single = measure_slices(first, mask[ends[0]], override)
    return single, measure_slices(alone, unknown, override), float(np.sqrt(changing))


def _factors(frames: Array, flags: Mask, model: NoiseModel, typical: Array) -> Array:
    energies = np.zeros(len(frames))
    for t, frame in enumerate(frames):
        deviations = model._deviations(ndimage.uniform_filter(frame, 3, axes=(-2, -1)))
        energies[t] = _calm_energy(frame, flags[t], deviations)
    if not (usual := np.median(energies[typical])):
        return np.ones(len(frames))
    # Texture adds to every frame's energy alike, so a rise is measured against the noise's part.
    finest = np.mean(
        [group.spectra[0, :, BLOCK // 2 :, BLOCK // 2 :].mean() for group in model._groups]
    )
    ratios = np.maximum(energies / usual, 1 + (energies - usual) / min(usual, finest))
    logs = np.log(np.clip(np.where(energies, ratios, 1), 1 / _MOST_DEPARTURE, _MOST_DEPARTURE))
    return np.asarray(np.exp(logs * np.interp(np.abs(logs), np.log(_DEPARTURE), (0, 1))))


def _is_shared(frames: Array, flags: Mask, energies: Array, single: NoiseModel) -> bool:
    """Whether neighbours have noise in common that distant frames have not."""

    def unshared(lag: int) -> list[float]:
        ends = np.sort([energies[:-lag], energies[lag:]], axis=0)
        pairs = [(t, t + lag) for t in np.flatnonzero(2 * ends[0] > ends[1])]  # Of like levels.
        return [
            _calm_energy(frames[s] - frames[t], flags[s] | flags[t]) / (energies[s] + energies[t])
            for s, t in pairs[:_MOST_PAIRS]
        ] or [np.nan]

    # Texture that drifts differs more with the distance too, but is not white, nor ever equal.
    most = _SHARED if single.correlation < CORRELATED else _REPEATED
    near, far = np.quantile(unshared(1), 0.25), np.median(unshared(len(frames) // 2))
    return bool(single._groups and near < most * far and far > _SHARED)


def _calm_energy(frame: Planes, mask: Mask, deviations: Planes | None = None) -> float:
    """Return the mean square of the finest detail in calm blocks, or 0 if there are too few."""
    detail = np.diff(np.diff(np.where(mask, np.nan, frame), axis=1), axis=2) / 2
    if deviations is not None:
        detail /= np.where(deviations > 0, deviations, np.nan)[:, 1:, 1:]
    rows, columns = (n // BLOCK for n in detail.shape[1:])
    blocks = detail[:, : rows * BLOCK, : columns * BLOCK]
    squares = np.square(blocks).reshape(len(frame), rows, BLOCK, columns, BLOCK)
    sums, counts = np.nansum(squares, axis=(2, 4)), np.count_nonzero(squares >= 0, axis=(2, 4))
    usable = (sums > 0) & (counts > BLOCK)
    energies = np.sort(sums[usable] / counts[usable])
    if len(energies) < _FEWEST_BLOCKS:
        return 0.0
    return float(energies[: int(_CALM * len(energies))].mean())
