"""Impulses of no fixed value, such as hot pixels."""

import math

import numpy as np

from algorithms._types import Array, Flags, Planes
from algorithms.solvers._biharmonic import inpaint
from algorithms.solvers._jit import kernel
from algorithms.solvers._primal_dual import solve
from algorithms.solvers._windows import mirrored, window_ranks

_LEAST_JUMP, _NOISE_DEVIATIONS = 0.12, 5.0
_CALM_SHARE = 0.4
_FEWEST_WITNESSES, _LEAST_RATE = 4, 3e-5
_SAMPLES_SURVEYED = 1 << 17
_MOST_ROUNDS = 6
_DENSE = 0.03
_SCALE_FLOOR, _SPARSE_TAIL, _DENSE_TAIL = 0.008, 0.33, 0.42
_HALF, _BEYOND = np.float32(0.5), np.float32(1e13)


def find_outliers(plane: Planes, flags: Flags) -> Flags:
    """Return the outliers of one channel outside `flags`; none unless there are witnesses."""
    rate, sigma = _survey(plane, flags)
    return _flag(plane, flags, rate, sigma) if rate else np.zeros_like(flags)


def _survey(plane: Planes, flags: Flags) -> tuple[float, float]:
    """Estimate the rate of outliers and the noise beneath them, where the image is calmest.

    Optics blur every real detail, so a lone pixel far from neighbours that agree with each
    other is a witness of impulses.
    """
    # Flagged neighbours sort to both ends alternately, so that they cannot agree.
    ends = np.where(np.arange(plane.shape[2]) % 2, -_BEYOND, _BEYOND)
    low, middle, high = window_ranks(np.where(flags, ends, plane), 5, (7, 12, 17))
    valid = ~flags & (low > -_BEYOND) & (high < _BEYOND)
    if min(plane.shape[1:]) < 5 or not valid.any():
        return 0.0, 0.0
    spread, distance = high - low, np.abs(plane - middle)
    clipped = (middle == plane.min()) | (middle == plane.max())
    calm = valid & (spread <= _quantile(spread, valid, _CALM_SHARE))
    # Clipping hides the noise, so its level is read elsewhere.
    free = valid & ~clipped & (spread > 0)
    free &= spread <= _quantile(spread, free, _CALM_SHARE)
    sigma = _quantile(distance, free, 0.5) / 0.6
    if _quantile(distance, calm, 0.9) == 0:
        sigma = 0.0
    jump = _LEAST_JUMP + _NOISE_DEVIATIONS * sigma
    # Rank 0 is the pixel itself. The two extremes are `_spikes`' to judge.
    apart = window_ranks(plane, 3, [1], centre=plane)[0] > distance / 2
    lone = calm & apart & (plane > plane.min()) & (plane < plane.max())
    witnesses, lesser = (np.count_nonzero(lone & (distance > d)) for d in (jump, 0.6 * jump))
    # The tail of real detail falls off quickly, and it shuns the very calmest places.
    needed = _FEWEST_WITNESSES + _LEAST_RATE * np.count_nonzero(calm) + 0.6 * (lesser - witnesses)
    calmest = lone & (distance > jump) & (spread <= _quantile(spread, valid, _CALM_SHARE / 2))
    if witnesses < needed or 4 * np.count_nonzero(calmest) < witnesses:
        return 0.0, sigma
    # Many outliers land too near the truth to be seen.
    visible = np.count_nonzero(calm & (distance > _LEAST_JUMP + 2.5 * sigma))
    return min(1.8 * visible / np.count_nonzero(calm), 0.6), sigma


def _quantile(values: Array, among: Flags, share: float) -> float:
    stride = (values.size // _SAMPLES_SURVEYED) | 1
    sample = values.ravel()[::stride][among.ravel()[::stride]]
    return float(np.quantile(sample, share)) if sample.size else 0.0


def _flag(plane: Planes, flags: Flags, rate: float, sigma: float) -> Flags:
    """Flag the samples that an impulse explains better than their neighbours' roughness does."""
    tail = _DENSE_TAIL if rate > _DENSE else _SPARSE_TAIL
    u = plane = inpaint(plane, flags, 1.0, 1e-3)[0]
    if rate > _DENSE:  # They would hide each other; ℓ1-TV looks past them, but blunts thin lines.
        u = solve(plane, 0.6 + rate, l1=True, tol=0.02, max_iter=100).image
    found = np.zeros_like(flags)
    surprise, roughness = np.empty((2, *plane.shape[1:]), np.float32)
    for _ in range(_MOST_ROUNDS):
        _compare(plane[0], mirrored(u, 1)[0], surprise, roughness)
        scale = np.maximum(roughness, np.float32(sigma)) + np.float32(_SCALE_FLOOR)
        odds = np.maximum(math.log((1 - rate) / rate) - np.log(2 * scale), 2)
        found, earlier = (surprise > tail * scale * odds) & ~flags, found
        if np.count_nonzero(found != earlier) <= 0.02 * np.count_nonzero(found):
            break
        u = inpaint(plane, flags | found, 1.0, 1e-3)[0]
        rate = min(max(rate, float(found.mean())), 0.6)
    return found


@kernel
def _compare(plane: Array, padded: Array, surprise: Array, roughness: Array) -> None:
    """Write each sample's distance from the nearest of four lines' predictions, and the mean
    difference among its neighbours."""
    rows, columns = plane.shape
    for i in range(rows):
        above, level, below = padded[i], padded[i + 1], padded[i + 2]
        for j in range(columns):
            nw, n, ne = above[j], above[j + 1], above[j + 2]
            w, e = level[j], level[j + 2]
            sw, s, se = below[j], below[j + 1], below[j + 2]
            x = plane[i, j]
            straight = min(abs(x - _HALF * (n + s)), abs(x - _HALF * (w + e)))
            slanted = min(abs(x - _HALF * (nw + se)), abs(x - _HALF * (ne + sw)))
            surprise[i, j] = min(straight, slanted)
            ring = abs(nw - n) + abs(n - ne) + abs(ne - e) + abs(e - se)
            ring += abs(se - s) + abs(s - sw) + abs(sw - w) + abs(w - nw)
            roughness[i, j] = ring / np.float32(8)
