"""A periodic pattern: a sum of plane waves, found one after another as peaks of the spectrum."""

import numpy as np
from scipy import fft, ndimage, optimize

from algorithms._core.types import Array
from algorithms.estimation._patterns.pairs import Pairs, detail_of

# The most waves, which bounds the time. Set by hand.
_MOST_WAVES = 24
# A peak has this many times the mean power round it. Chance reaches about 15. Set by hand.
_PEAK = 30
# That mean is read from a square of this side, in frequency bins. Set by hand.
_AROUND = 15
# A wave has at least so many cycles in the image. Set by hand.
_FEWEST_CYCLES = 4


def fit_waves(plane: Array, known: Array) -> Array:
    """Return the pattern."""
    pairs, pattern, waves = Pairs(known), np.zeros_like(plane), list[Array]()
    y, x = np.ogrid[: plane.shape[0], : plane.shape[1]]
    columns: list[Array] = []
    while len(waves) < _MOST_WAVES and (found := _strongest(plane - pattern, known)) is not None:
        waves.append(np.exp(2j * np.pi * found[0] * y) * np.exp(2j * np.pi * found[1] * x))
        steps = pairs.differences(waves[-1]).astype(np.complex64)
        columns += [steps.real, steps.imag]
        design = np.array(columns)
        weighted = design * pairs.weights(plane - pattern)
        sizes = np.linalg.lstsq(weighted @ design.T, weighted @ pairs.differences(plane), 1e-6)[0]
        pattern = sum(
            (
                a * wave.real + b * wave.imag
                for (a, b), wave in zip(sizes.reshape(-1, 2), waves, strict=True)
            ),
            0 * plane,
        )
    return pattern


def _strongest(plane: Array, known: Array) -> Array | None:
    """Return the frequency, in cycles a pixel, of the peak that stands out most, if any does."""
    taper = np.outer(*(np.hanning(n + 2)[1:-1] for n in plane.shape)) * known
    tapered = detail_of(plane) * taper
    power = np.abs(fft.fft2(tapered)) ** 2
    logs = np.log(power + 1e-12 * power.mean() + 1e-300)
    # A straight edge gives a ridge through the origin, so a peak must stand out along each axis.
    sides = np.repeat([0.5, 0, 0.5], _AROUND // 3) / (_AROUND // 3)
    levels = [ndimage.correlate1d(logs, sides, axis, mode="wrap") for axis in (0, 1)]
    square = ndimage.uniform_filter(logs, _AROUND, mode="wrap")
    heights = logs - np.maximum.reduce([square, *levels]) - np.euler_gamma
    cycles = np.ix_(*(fft.fftfreq(n, 1 / n) for n in plane.shape))
    heights[
        (np.hypot(*cycles) < _FEWEST_CYCLES)
        | (power < ndimage.maximum_filter(power, 3, mode="wrap"))
    ] = -np.inf
    if heights.max() < np.log(_PEAK):
        return None
    start = np.array(np.unravel_index(heights.argmax(), heights.shape), float)

    def weakness(bins: Array) -> float:
        down, across = (
            np.exp(-2j * np.pi * k * np.arange(n) / n)
            for k, n in zip(bins, plane.shape, strict=True)
        )
        return -float(abs(down @ tapered @ across))

    settings = {"initial_simplex": start + np.eye(3, 2) / 3, "xatol": 1e-3, "fatol": np.inf}
    return np.asarray(
        optimize.minimize(weakness, start, method="Nelder-Mead", options=settings).x / plane.shape
    )
