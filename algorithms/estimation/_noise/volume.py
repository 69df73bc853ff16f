"""The noise of a volume or a stack, measured on a montage of a sample of its slices.

The montage goes to the estimator for images. Stripes and the correlation between slices are
measured on the slices themselves. This follows no published method.
"""

from dataclasses import replace

import numpy as np

from algorithms._core.scaling import Frame
from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._noise.estimate import DENSE, known_noise, measure_noise
from algorithms.estimation._noise.model import NoiseModel
from algorithms.estimation._noise.stripes import stripe_deviation, without_stripes
from algorithms.estimation._noise.trust import beyond_rounding, quantisation_step
from algorithms.estimation._observation import Observation, distinct_channels, impulses_by_slice
from algorithms.estimation._scene import Scene
from algorithms.solvers.inpainting.biharmonic import filled
from algorithms.solvers.inpainting.gaps import masked_share

# The approximate number of pixels sampled, which bounds the time. Set by hand.
_SAMPLES = 1 << 20
# The fewest pairs of neighbouring slices sampled. Set by hand.
_FEWEST_PAIRS = 2
# The most slices in which stripes are measured. Set by hand.
_STRIPE_SLICES = 8
# A strip's height is a multiple of this, in pixels. Derived: a block of 8 after two halvings.
_STRIP = 32
# A tall slice is cut into at least this many strips. Set by hand.
_STRIPS = 16
# Measured correlations between slices, and those assumed for the noise. A low one is ignored, since
# fine detail that runs through both slices causes as much. Set by hand.
_CORRELATIONS = (0.1, 0.25, 0.9), (0, 0.25, 0.9)
# The side of the blocks in which that correlation is measured, in pixels. Set by hand.
_BLOCK = 8
# The share of those blocks, the ones of least energy, that are used. Set by hand.
_HOMOGENEOUS_SHARE = 0.5


def sampled_slices(count: int, pixels: int) -> list[int]:
    """Return the indices of evenly spread pairs of neighbours, or of all slices if few."""
    pairs = max(_SAMPLES // (2 * pixels), _FEWEST_PAIRS)
    if count <= 2 * pairs + 1:
        return list(range(count))
    return [(2 * k + 1) * count // (2 * pairs) - 1 + n for k in range(pairs) for n in (0, 1)]


def measure_volume(
    frame: Frame,
    mask: Mask | None,
    override: float = 0.0,
    sensitivity: float = 1.0,
    fast: bool = False,
    mosaic: bool = False,
) -> NoiseModel:
    """Return the noise in the volume's own units."""
    some = sampled_slices(frame.planes.shape[1], frame.planes[0, 0].size)
    scene = Scene(frame.planes[:, some], None if mask is None else mask[:, some], axes=2)
    slices, mask = distinct_channels(scene.demodulate().planes, scene.mask)
    mask = impulses_by_slice(slices, mask, mosaic, sensitivity, fast).mask
    model = measure_slices(slices, mask, override, mosaic=mosaic)
    return model._unscaled(frame.offset, frame.span)


def measure_slices(
    slices: Planes,
    mask: Mask,
    override: float = 0.0,
    sigma: float | None = None,
    peak: float | None = None,
    mosaic: bool = False,
) -> NoiseModel:
    """Return the model, on the slices' own scale, of those that `sampled_slices` chose."""
    known = sigma is not None or peak is not None
    between = 0.0 if known else _correlation_of_pairs(slices, mask)
    if (usable := ~mask.all(axis=(0, 2, 3))).any():
        slices, mask = slices[:, usable], mask[:, usable]
    else:
        slices = np.nan_to_num(slices)
    montage_mask, stripes = _montage(mask, mosaic), (0.0, 0.0)
    observation = Observation(_montage(slices, mosaic), montage_mask, mosaic)
    if not (known or mosaic):
        stripes, destriped = _without_their_stripes(slices, mask)
        if any(stripes):
            observation = Observation(_montage(destriped, mosaic), montage_mask, mosaic)
    model = known_noise(observation, sigma, peak) if known else measure_noise(observation, override)
    model = model._unscaled(observation.offset, observation.unit)
    return replace(
        model,
        stripes=model.stripes if mosaic else stripes,
        _shape=(len(observation.data), *(-(-n // 2) if mosaic else n for n in slices.shape[2:])),
        _between_slices=between,
    )


def _without_their_stripes(slices: Planes, mask: Mask) -> tuple[tuple[float, float], Planes]:
    """Return the median deviations of the slices' stripes, and the slices without them.

    Each slice may have offsets of its own, which could not be found in the montage.
    """
    if masked_share(mask) > DENSE[0]:
        return (0.0, 0.0), slices
    pairs = zip(np.nan_to_num(slices).swapaxes(0, 1), mask.swapaxes(0, 1), strict=True)
    whole = [filled(*pair) for pair in pairs]
    some = whole[:: len(whole) // _STRIPE_SLICES + 1]
    found = [(stripe_deviation(a.mT), stripe_deviation(a)) for a in some]
    step = quantisation_step(slices, mask)
    rows, columns = (x * beyond_rounding(x, step) for x in np.median(found, axis=0).tolist())
    if rows or columns:
        slices = np.stack([without_stripes(a, a, (rows, columns)) for a in whole], axis=1)
    return (rows, columns), slices


def _montage(slices: Array, mosaic: bool) -> Array:
    """Stack the first strips of all slices, then their second ones, and so on.

    Noise that varies within the slice then varies in the same way over the montage. Every other
    strip is upside down, so that the scene is continuous from one to the next, unless that would
    swap a mosaic's colours.
    """
    channels, count, rows, columns = slices.shape
    height = (
        _STRIP * max(rows // (_STRIP * _STRIPS), 1) if rows >= 2 * _STRIP else rows - rows % 2 or 1
    )
    strips = slices[:, :, : rows - rows % height].reshape(channels, count, -1, height, columns)
    strips = strips.swapaxes(1, 2).copy()
    if not mosaic:
        strips[:, :, 1::2] = strips[:, :, 1::2, ::-1]
    return strips.reshape(channels, -1, columns)


def _correlation_of_pairs(slices: Planes, mask: Mask) -> float:
    """Return the correlation between paired slices' second differences, in homogeneous blocks."""
    pairs = slices.shape[1] // 2
    rows, columns = ((n - 2) // _BLOCK for n in slices.shape[2:])
    if min(pairs, rows, columns) < 1:
        return 0.0
    known = np.where(mask, np.nan, slices)[:, : 2 * pairs]
    detail = np.diff(np.diff(known, 2, axis=2), 2, axis=3)
    detail = detail[..., : rows * _BLOCK, : columns * _BLOCK]
    a, b = (detail[:, n::2].reshape(-1, rows, _BLOCK, columns, _BLOCK) for n in (0, 1))
    shared, total, counts = (
        np.nansum(each, axis=(2, 4), dtype=float).ravel()
        for each in (2 * a * b, a * a + b * b, np.isfinite(a * b))
    )
    usable = (total > 0) & (counts > _BLOCK)
    if not usable.any():
        return 0.0
    energy = total[usable] / counts[usable]
    homogeneous = energy <= np.quantile(energy, _HOMOGENEOUS_SHARE)
    correlation = np.mean((shared[usable] / total[usable])[homogeneous])
    return float(np.interp(correlation, *_CORRELATIONS))
