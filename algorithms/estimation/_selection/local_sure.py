"""A weight of ℓ2-TV for each pixel, by Stein's unbiased risk estimate (SURE) in a window around it.

The divergence is estimated as by Ramani, Blu and Unser (2008), "Monte-Carlo SURE", but pixel by
pixel. The soft minimum is the exponential weighting of Leung and Barron (2006), "Information theory
and mixing least-squares regressions", applied to the logarithm of the weight.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import ndimage

from algorithms._core.progress import report, unreported
from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._selection.search import WeightPath
from algorithms.estimation._selection.upre import draw_probes
from algorithms.solvers.operators.pyramid import doubled, halved

# `python -m tuning.tv_adaptive` compares each of these with a smaller and a larger value.
_LEAST, _GREATEST, _WEIGHTS = 0.25, 1.6, 7  # The weights that are tried, in sigma·√channels.
_ITERATIONS = 16  # For each, from the solution for the weight before.
_PROBES, _PERTURBATION = 2, 0.1  # The second is in sigma.
# The deviations of the Gaussian windows in a gray image: of all pixels, and of like ones.
_WINDOW, _WIDE_WINDOW = 6.0, 16.0
_LIKE_SHARE = 0.5  # Of the second window in the risk.
_SLOPES = 0.01, 0.03, 0.1, 0.3  # Pixels are alike if their slopes, in sigma, are near the same one.
_SLOPE_SMOOTHING = 1.0
_TEMPERATURE = 0.015  # In sigma², about as large as the noise of a window's estimate.
_CELL = 4  # The windows are so wide that the risks are kept for cells of this side.


def weight_map(f: Planes, mask: Mask, sigma: float, seed: int) -> Array:
    """Return the weights. Masked samples, which must have been filled, do not count."""
    if not sigma:
        return np.zeros(f.shape[1:], np.float32)
    logs = np.log(sigma * math.sqrt(len(f)) * np.geomspace(_LEAST, _GREATEST, _WEIGHTS))
    risks, smoothest = _risks(f, mask, sigma, seed, np.exp(logs))

    def mean_in(window: float, cells: Array) -> Array:
        # A window holds as many samples in any number of channels.
        return np.asarray(
            ndimage.gaussian_filter(cells, window / _CELL / len(f) ** 0.5, axes=(1, 2))
        )

    near, chosen = mean_in(_WINDOW, _in_cells(risks)), np.zeros(f.shape[1:], np.float32)
    for members in _classes(smoothest / np.float32(sigma)):
        total, count = (mean_in(_WIDE_WINDOW, _in_cells(a)) for a in (members * risks, members))
        risk = (1 - _LIKE_SHARE) * near + _LIKE_SHARE * total / (count + 0.02)
        shares = np.exp((risk.min(axis=0) - risk) / _TEMPERATURE)
        own = np.tensordot(logs.astype(np.float32), shares, 1) / shares.sum(axis=0)
        chosen += members[0] * _in_pixels(own, f.shape[1:])
    return np.exp(chosen)


def _risks(f: Planes, mask: Mask, sigma: float, seed: int, weights: Array) -> tuple[Array, Planes]:
    """Return each pixel's risk in sigma² for each weight, and the solution for the last."""
    probes, step = draw_probes(mask, _PROBES, seed), max(_PERTURBATION * sigma, 1e-5)
    paths = [WeightPath(each) for each in (f, *(f + np.float32(step) * probes))]
    risks = np.empty((len(weights), *f.shape[1:]), np.float32)
    for k, weight in enumerate(weights):
        report(k / (len(weights) + 2))
        with unreported():
            u, *perturbed = (path.at(weight, 0, _ITERATIONS).image for path in paths)
        risk = np.square((u - f) / np.float32(sigma)) * ~mask
        for other, probe in zip(perturbed, probes, strict=True):
            risk += np.float32(2 / step / _PROBES) * probe * (other - u)
        risk.mean(axis=0, out=risks[k])
    return risks, u


def _classes(u: Planes) -> Iterator[Array]:
    """Yield how far each pixel belongs to each of `_SLOPES`. The shares add up to 1."""
    squares = sum(np.square(np.diff(u, axis=k, append=u.take([-1], k))) for k in (1, 2))
    slopes = ndimage.gaussian_filter(np.sqrt(np.mean(squares, axis=0)), _SLOPE_SMOOTHING)
    places = np.float32(np.interp(np.log(slopes + 1e-30), np.log(_SLOPES), range(len(_SLOPES))))
    for k in range(len(_SLOPES)):
        yield np.maximum(1 - np.abs(places - k), 0)[np.newaxis]


def _in_cells(maps: Array) -> Array:
    return halved(halved(maps))


def _in_pixels(cells: Array, shape: tuple[int, ...]) -> Array:
    half = doubled(cells[np.newaxis], (1, *(-(-n // 2) for n in shape)))
    return np.asarray(doubled(half, (1, *shape))[0])
