"""Impulses of no fixed value, such as hot pixels."""

import math

import numpy as np
from scipy import ndimage

from algorithms._core.types import Array, Flags, Planes
from algorithms.estimation._scene import level_gap, survey
from algorithms.solvers._biharmonic import inpaint
from algorithms.solvers._jit import kernel
from algorithms.solvers._primal_dual import solve
from algorithms.solvers._windows import mirrored, window_ranks

_LEAST_JUMP, _NOISE_DEVIATIONS = 0.12, 5.0
_CALM_SHARE = 0.4
_FEWEST_WITNESSES, _LEAST_RATE = 4, 3e-5
_MOST_LIFT, _LEAST_INDEPENDENCE = 0.12, 0.35
_WILD, _SPREADS = 12, 20
_FOUR_NEIGHBOURS = np.array([[[0, 1, 0], [1, 0, 1], [0, 1, 0]]]) / 4
_RING = np.arange(9).reshape(1, 3, 3) != 4
_MOST_ROUNDS = 6
_DENSE = 0.03
_SCALE_FLOOR, _SPARSE_TAIL, _DENSE_TAIL = 0.008, 0.33, 0.42
_HALF, _BEYOND = np.float32(0.5), np.float32(1e13)


def find_outliers(plane: Planes, flags: Flags) -> Flags:
    """Return the outliers of one channel outside `flags`; none unless there are witnesses.

    Optics blur every real detail, so a lone pixel far from neighbours that agree with each
    other is a witness of impulses.
    """
    # Flagged neighbours sort to both ends alternately, so that they cannot agree.
    ends = np.where(np.arange(plane.shape[2]) % 2, -_BEYOND, _BEYOND)
    low, middle, high = window_ranks(np.where(flags, ends, plane), 5, (7, 12, 17))
    valid = ~flags & (low > -_BEYOND) & (high < _BEYOND)
    if min(plane.shape[1:]) < 5 or not valid.any():
        return np.zeros_like(flags)
    spread, excess = high - low, plane - middle
    # Clipping hides the noise, so its level is read elsewhere.
    free = valid & (middle > plane.min()) & (middle < plane.max()) & (spread > 0)
    free &= spread <= _quantile(spread, free, _CALM_SHARE)
    sigma = _quantile(np.abs(excess), free, 0.5) / 0.6
    # A real point lifts its four neighbours with it.
    lift = ndimage.correlate(plane, _FOUR_NEIGHBOURS, mode="mirror") - middle
    lone = valid & (np.abs(lift) < _MOST_LIFT * np.abs(excess))
    least_jump = max(_LEAST_JUMP, 3.5 * level_gap(survey(plane, flags)))
    if (
        _quantile(np.abs(excess), valid & (spread <= _quantile(spread, valid, _CALM_SHARE)), 0.9)
        == 0
    ):
        sigma = 0.0

    rate = _witnessed_rate(plane, excess, spread, valid, lone, least_jump, sigma)
    # Far beyond the scene's whole range, one pixel is proof enough.
    wild = lone & (np.abs(excess) > _WILD * least_jump + _SPREADS * spread)
    return wild | _flag(plane, flags | wild, rate, sigma) if rate else wild


def _witnessed_rate(
    plane: Planes,
    excess: Array,
    spread: Array,
    valid: Flags,
    lone: Flags,
    least: float,
    sigma: float,
) -> float:
    """Estimate the rate of outliers where the image is calmest, or return 0 if it has none."""
    distance, jump = np.abs(excess), least + _NOISE_DEVIATIONS * sigma
    calm = valid & (spread <= _quantile(spread, valid, _CALM_SHARE))
    # The two extremes are for `_spikes` to judge.
    judged = calm & (plane > plane.min()) & (plane < plane.max())
    striking = judged & (distance > jump)
    witnesses = np.count_nonzero(striking & lone)
    lesser = np.count_nonzero(judged & lone & (distance > 0.6 * jump)) - witnesses
    calmest = striking & lone & (spread <= _quantile(spread, valid, _CALM_SHARE / 2))
    # The tail of real detail falls off quickly, and it shuns the very calmest places.
    needed = _FEWEST_WITNESSES + _LEAST_RATE * np.count_nonzero(calm) + 0.6 * lesser
    if witnesses < needed or 4 * np.count_nonzero(calmest) < witnesses:
        return 0.0
    # Impulses ignore each other, while strokes and stars come in touching pixels.
    visible = distance > least + 2.5 * sigma
    apart = calm & ~ndimage.maximum_filter(visible, footprint=_RING, mode="constant")
    rate = np.count_nonzero(calm & visible) / np.count_nonzero(calm)
    if np.count_nonzero(apart & visible) < _LEAST_INDEPENDENCE * rate * np.count_nonzero(apart):
        return 0.0
    return min(1.8 * float(rate), 0.6)  # Many land too near the truth to be seen.


def _quantile(values: Array, among: Flags, share: float) -> float:
    sample = survey(values, ~among)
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
