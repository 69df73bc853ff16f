"""The lines of each named pattern, and the shapes that it may have along them."""

import numpy as np
from scipy import fft, linalg, ndimage, optimize

from algorithms._core.types import Array
from algorithms.estimation._patterns.lines import Lines
from algorithms.estimation._patterns.pairs import detail_of

# The most amplifiers side by side, a power of two, and the least width of one. Set by hand.
_AMPLIFIERS, _NARROWEST = 32, 32
# A streak may change within this distance, in pixels, but has at most so many modes. Set by hand.
_STREAK_LENGTH, _MOST_MODES = 24, 24
# A ring's strength may have so many cycles round its centre. Set by hand.
_RING_CYCLES = 2
# The lines in each pixel, unless they follow the grid. Set by hand.
_FINENESS = 2
# The centre of rings is sought so many pixels round a guess, on so many samples. Set by hand.
_CENTRE_REACH, _CENTRE_SAMPLES = 10, 1 << 15


def rows(plane: Array) -> Lines:
    """Each row has its own error, which may drift, and may differ between equal amplifiers."""
    y, x = np.meshgrid(*map(np.arange, plane.shape), indexing="ij")
    count = min(1 << max(plane.shape[1] // _NARROWEST, 1).bit_length() - 1, _AMPLIFIERS)
    signs = sorted(linalg.hadamard(count), key=lambda row: np.count_nonzero(np.diff(row)))
    shapes = [np.broadcast_to(each[x[0] * count // x.shape[1]], x.shape) for each in signs]
    return Lines(y, x, 1, shapes, growth=4)


def streaks(plane: Array) -> Lines:
    """Parallel shadows of any direction, which change along their way."""
    angle, (y, x) = _direction(plane), np.indices(plane.shape)
    across, along = y * np.cos(angle) - x * np.sin(angle), y * np.sin(angle) + x * np.cos(angle)
    modes = min(int(np.ptp(along) // _STREAK_LENGTH) + 1, _MOST_MODES)
    phase = np.pi * (along - along.min()) / max(np.ptp(along), 1)
    shapes = [np.cos(k * phase, dtype=np.float32) for k in range(modes)]
    return Lines(across, along, _FINENESS if angle % (np.pi / 2) else 1, shapes)


def rings(plane: Array) -> Lines:
    """Circles round one centre, whose strength may change slowly along them."""
    y, x = np.indices(plane.shape) - _centre(plane).reshape(2, 1, 1)
    radii, angles = np.hypot(y, x), np.arctan2(y, x)
    cycles = [wave(k * angles) for k in range(1, _RING_CYCLES + 1) for wave in (np.cos, np.sin)]
    return Lines(radii, angles * radii.mean(), _FINENESS, [np.ones_like(plane), *cycles])


def _sums_along(detail: Array, across: Array) -> Array:
    """Return the sums along lines of equal `across`, each over the root of its length."""
    numbers = np.rint((across - across.min()) * _FINENESS).astype(int).ravel()
    lengths = np.bincount(numbers)
    return np.asarray(
        np.bincount(numbers, detail.ravel())[lengths > 0] / np.sqrt(lengths[lengths > 0])
    )


def _direction(plane: Array) -> float:
    """Return the angle from the rows of the direction along which the detail stays the same."""
    side = 2 * min(max(plane.shape), 1024)
    detail = detail_of(plane[: side // 2, : side // 2])
    taper = np.outer(*map(np.hanning, detail.shape))
    power = np.log(np.abs(fft.fft2(detail * taper, (side, side))) ** 2 + 1e-30)
    angles, radii = np.arange(2 * side) * np.pi / (2 * side), np.arange(side // 16, side // 2)
    rays = np.outer(np.cos(angles), radii), -np.outer(np.sin(angles), radii)
    sums = ndimage.map_coordinates(power, rays, order=1, mode="grid-wrap").mean(axis=1)
    sums, (y, x) = ndimage.gaussian_filter1d(sums, 3, mode="wrap"), np.indices(detail.shape)
    peaks = np.flatnonzero(sums == ndimage.maximum_filter1d(sums, 15, mode="wrap"))

    def typical(angle: float) -> float:  # A few straight things in the scene move no median.
        return float(np.median(np.abs(_sums_along(detail, y * np.cos(angle) - x * np.sin(angle)))))

    best = float(max(angles[peaks[np.argsort(-sums[peaks])[:4]]], key=typical))
    # Streaks that leave the grid's lines by less than a pixel follow them.
    square = round(best / (np.pi / 2)) * np.pi / 2
    return square if abs(best - square) * max(plane.shape) < 1 else best


def _centre(plane: Array) -> Array:
    """Return the point round which the detail is most circular."""
    detail, places = detail_of(plane), np.indices(plane.shape).astype(float)
    some = np.random.default_rng(0).permutation(plane.size)[:_CENTRE_SAMPLES]
    values, (y, x) = detail.ravel()[some], places.reshape(2, -1)[:, some]

    def misfit(centre: Array) -> float:
        radii = np.sqrt((y - centre[0]) ** 2 + (x - centre[1]) ** 2)
        return -float(np.mean(_sums_along(values, radii) ** 2))

    steps = np.indices((2 * _CENTRE_REACH + 1,) * 2).reshape(2, -1).T - _CENTRE_REACH
    guesses = (np.array(plane.shape) - 1) / 2, _where_slopes_point(detail, places)
    start = min((guess + step for guess in guesses for step in steps), key=misfit)
    settings = {"initial_simplex": start + np.eye(3, 2) / 2, "xatol": 0.05, "fatol": np.inf}
    return np.asarray(optimize.minimize(misfit, start, method="Nelder-Mead", options=settings).x)


def _where_slopes_point(detail: Array, places: Array) -> Array:
    """Return the point nearest to all lines along which the local slopes agree."""
    down, across = (ndimage.gaussian_filter(detail, 1, order) for order in ((1, 0), (0, 1)))
    doubled = ndimage.gaussian_filter((down + 1j * across) ** 2, 5)[::3, ::3].ravel()
    tangents = np.stack([-np.sin(np.angle(doubled) / 2), np.cos(np.angle(doubled) / 2)], axis=1)
    offsets = np.sum(tangents * places[:, ::3, ::3].reshape(2, -1).T, axis=1)
    centre, scale = (np.array(detail.shape) - 1) / 2, max(detail.shape)
    for _ in range(12):
        roots = np.sqrt(np.abs(doubled) / (1 + ((tangents @ centre - offsets) / scale) ** 2) ** 2)
        centre = np.linalg.lstsq(tangents * roots[:, np.newaxis], offsets * roots)[0]
        scale = max(scale / 2, 4)
    return np.asarray(np.clip(centre, -np.array(detail.shape), 2 * np.array(detail.shape)))
