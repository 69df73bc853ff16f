"""The fixed patterns of instruments, simulated.

Each function takes floats on 0-1, gray or with channels last, and a generator. Unless it says
otherwise, `level` is the pattern's standard deviation in gray levels of 255. White noise of
`sigma` gray levels is added last.
"""

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from algorithms._core.types import Array
from experiments.data.simulated import white


def ripple(image: Array, rng: Generator, *, level: float, sigma: float = 5.0) -> Array:
    """Add the sinusoid of electrical interference, with a period of 6 to 16 pixels."""
    rows, columns = np.indices(image.shape[:2])
    period, (angle, phase) = rng.uniform(6, 16), rng.uniform(0, 2 * np.pi, 2)
    along = rows * np.sin(angle) + columns * np.cos(angle)
    return _added(image, np.sin(2 * np.pi * along / period + phase), rng, level, sigma)


def bands(
    image: Array, rng: Generator, *, level: float, sigma: float = 5.0, amplifiers: int = 4
) -> Array:
    """Add 1/f noise along the order of reading, apart for each amplifier's block of columns."""
    blocks = []
    for columns in np.array_split(range(image.shape[1]), amplifiers):
        count = len(image) * len(columns)
        spectrum = np.fft.rfft(rng.standard_normal(count))
        spectrum[0] = 0
        spectrum[1:] /= np.sqrt(np.arange(1, len(spectrum)))
        blocks.append(np.fft.irfft(spectrum, count).reshape(len(image), -1))
    return _added(image, np.hstack(blocks), rng, level, sigma)


def scan_lines(image: Array, rng: Generator, *, level: float, sigma: float = 2.0) -> Array:
    """Offset each row as a scanning probe does: by jitter, and by rare jumps that last."""
    jitter, jumps = rng.standard_normal((2, len(image), 1))
    offsets = jitter + np.cumsum(3 * jumps * (rng.random(jumps.shape) < 0.02), axis=0)
    return _added(image, offsets - offsets.mean(), rng, level, sigma)


def shadows(image: Array, rng: Generator, *, level: float, sigma: float = 2.0) -> Array:
    """Multiply by the streaks of a light sheet from the left; `level` is their depth in per cent.

    Each begins at an absorber and fades over 100 pixels. The mean brightness stays.
    """
    shape = image.shape[:2]
    optical_depth = (rng.random(shape) < 0.005) * rng.exponential(size=shape)
    for column in range(1, shape[1]):
        optical_depth[:, column] += np.exp(-1 / 100) * optical_depth[:, column - 1]
    optical_depth = ndimage.gaussian_filter(optical_depth, 0.8)
    light = np.exp(-level / 100 * optical_depth / (optical_depth.std() or 1))
    return white(image * _for_channels(light / light.mean(), image), rng, level=sigma)


def column_gains(image: Array, rng: Generator, *, level: float, sigma: float = 2.0) -> Array:
    """Multiply each column by a gain whose deviation is `level` per cent."""
    gains = 1 + level / 100 * rng.standard_normal((1, image.shape[1]))
    return white(image * _for_channels(gains, image), rng, level=sigma)


def rings(image: Array, rng: Generator, *, level: float, sigma: float = 5.0) -> Array:
    """Add the rings that uneven detector cells draw round the centre of a CT slice."""
    radii = np.hypot(*np.ix_(*(np.arange(n) - (n - 1) / 2 for n in image.shape[:2])))
    cells = np.arange(int(radii.max()) + 2)
    pattern = np.asarray(np.interp(radii, cells, rng.standard_normal(len(cells))))
    return _added(image, pattern, rng, level, sigma)


def _added(image: Array, pattern: Array, rng: Generator, level: float, sigma: float) -> Array:
    scaled = level / 255 * pattern / pattern.std()
    return white(image + _for_channels(scaled, image), rng, level=sigma)


def _for_channels(pattern: Array, image: Array) -> Array:
    return pattern.reshape(pattern.shape + (1,) * (image.ndim - 2))
