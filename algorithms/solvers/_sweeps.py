"""The fused sweep behind the primal-dual iterations (ℓ1, ℓ2) and Chambolle's projection.

`px` is stored one column to the right, behind a column of zeros, so that the divergence
needs no branch at the border. `weight` has one row (a scalar weight) or one for each row.
"""

import numpy as np

from algorithms._types import Array, Planes, Real
from algorithms.solvers._jit import inlined, kernel

L1, L2, CHAMBOLLE = 0, 1, 2

_ZERO, _HALF, _ONE = np.float32(0), np.float32(0.5), np.float32(1)
_TINY = np.float32(1e-30)


@kernel
def iterate(
    f: Planes,
    u: Planes,
    px: Array,
    py: Array,
    weight: Array,
    steps: Array,
    scheme: int,
    top: int,
    bottom: int,
) -> None:
    """Run one iteration for each (tau, theta, sigma) in `steps` on rows top to bottom, in place.

    Each iteration is one sweep: the primal step of a row, then the dual step of the row
    above, so the extrapolated image only ever exists as two rows. The sweeps follow each
    other a row apart, which keeps their rows in cache whatever the image's size.
    """
    channels, _, columns = f.shape
    depth = len(steps)
    # Two alternating rows an iteration; a spare column repeats the last one (Neumann border).
    ahead = np.zeros((2 * depth, channels, columns + 1), np.float32)
    scale = np.empty(columns, np.float32)
    for front in range(top, bottom + depth):
        for k in range(max(0, front - bottom), min(depth, front - top + 1)):
            i = front - k
            tau, theta, sigma = steps[k, 0], steps[k, 1], steps[k, 2]
            here, above = 2 * k + (i & 1), 2 * k + 1 - (i & 1)
            if i < bottom:
                for c in range(channels):
                    _primal_row(f, u, px, py, ahead, here, c, i, top, tau, theta, scheme)
            else:
                here = above
            if i > top:
                if channels == 1:
                    _dual_row_gray(px, py, weight, ahead, above, here, i - 1, sigma, scheme)
                else:
                    _dual_row(px, py, weight, ahead, scale, above, here, i - 1, sigma, scheme)


@inlined
def _primal_row(
    f: Planes,
    u: Planes,
    px: Array,
    py: Array,
    ahead: Array,
    slot: int,
    c: int,
    i: int,
    top: int,
    tau: np.float32,
    theta: np.float32,
    scheme: int,
) -> None:
    columns = f.shape[2]
    up = max(i - 1, top)
    inside = _ONE if i > top else _ZERO
    shrink = _ONE / (_ONE + tau)
    for j in range(columns):
        old, data = u[c, i, j], f[c, i, j]
        divergence = px[c, i, j + 1] - px[c, i, j] + py[c, i, j] - inside * py[c, up, j]
        moved = old + tau * divergence
        if scheme == L1:
            new = min(max(data, moved - tau), moved + tau)
        elif scheme == L2:
            new = data + (moved - data) * shrink
        else:
            new = data + divergence
        u[c, i, j] = new
        ahead[slot, c, j] = new + theta * (new - old)
    ahead[slot, c, columns] = ahead[slot, c, columns - 1]


@inlined
def _dual_scale(weight: float, square: float, scheme: int) -> Real:
    """Project onto the ball, or damp semi-implicitly as Chambolle (2004) does."""
    if scheme == CHAMBOLLE:
        return weight / (weight + np.sqrt(square))
    return min(_ONE, weight / np.sqrt(square))


@inlined
def _dual_row_gray(
    px: Array,
    py: Array,
    weight: Array,
    ahead: Array,
    row: int,
    below: int,
    i: int,
    sigma: float,
    scheme: int,
) -> None:
    w = min(i, len(weight) - 1)
    for j in range(py.shape[2]):
        dx = sigma * (ahead[row, 0, j + 1] - ahead[row, 0, j])
        dy = sigma * (ahead[below, 0, j] - ahead[row, 0, j])
        x, y = px[0, i, j + 1] + dx, py[0, i, j] + dy
        square = dx * dx + dy * dy if scheme == CHAMBOLLE else x * x + y * y
        scale = _dual_scale(weight[w, j], square + _TINY, scheme)
        px[0, i, j + 1] = x * scale
        py[0, i, j] = y * scale


@inlined
def _dual_row(
    px: Array,
    py: Array,
    weight: Array,
    ahead: Array,
    scale: Array,
    row: int,
    below: int,
    i: int,
    sigma: float,
    scheme: int,
) -> None:
    channels, _, columns = py.shape
    w = min(i, len(weight) - 1)
    for j in range(columns):
        scale[j] = _TINY
    for c in range(channels):
        for j in range(columns):
            dx = sigma * (ahead[row, c, j + 1] - ahead[row, c, j])
            dy = sigma * (ahead[below, c, j] - ahead[row, c, j])
            x, y = px[c, i, j + 1] + dx, py[c, i, j] + dy
            px[c, i, j + 1] = x
            py[c, i, j] = y
            scale[j] += dx * dx + dy * dy if scheme == CHAMBOLLE else x * x + y * y
    for j in range(columns):
        scale[j] = _dual_scale(weight[w, j], scale[j], scheme)
    for c in range(channels):
        for j in range(columns):
            px[c, i, j + 1] *= scale[j]
            py[c, i, j] *= scale[j]


@kernel
def measure(
    f: Planes,
    u: Planes,
    px: Array,
    py: Array,
    weight: Array,
    l1: bool,
    low: np.float32,
    high: np.float32,
    top: int,
    bottom: int,
    sums: Array,
) -> None:
    """Write each row's share of the objective and of the duality gap to `sums`.

    The gap is a sum of per-pixel Fenchel-Young terms, not a difference of two large sums,
    so it keeps its precision. For ℓ1 the dual is that of u bounded by `low` and `high`.
    """
    channels, rows, columns = f.shape
    squares = np.empty(columns, np.float32)
    fidelity = np.empty(columns, np.float32)
    slack = np.empty(columns, np.float32)
    last = columns - 1
    for i in range(top, bottom):
        up, down, w = max(i - 1, 0), min(i + 1, rows - 1), min(i, len(weight) - 1)
        inside = _ONE if i > 0 else _ZERO
        for j in range(columns):
            squares[j] = fidelity[j] = slack[j] = _ZERO
        for c in range(channels):
            for j in range(last):
                x, y = u[c, i, j + 1] - u[c, i, j], u[c, down, j] - u[c, i, j]
                squares[j] += x * x + y * y
                slack[j] -= x * px[c, i, j + 1] + y * py[c, i, j]
            y = u[c, down, last] - u[c, i, last]
            squares[last] += y * y
            slack[last] -= y * py[c, i, last]
            for j in range(columns):
                data = f[c, i, j]
                r = u[c, i, j] - data
                d = px[c, i, j + 1] - px[c, i, j] + py[c, i, j] - inside * py[c, up, j]
                if l1:
                    excess = max(_ZERO, max((d - _ONE) * (high - data), (d + _ONE) * (low - data)))
                    fidelity[j] += abs(r)
                    slack[j] += abs(r) - d * r + excess
                else:
                    fidelity[j] += _HALF * r * r
                    slack[j] += _HALF * (r - d) * (r - d)
        objective = gap = 0.0
        for j in range(columns):
            variation = weight[w, j] * np.sqrt(squares[j])
            objective += np.float64(variation + fidelity[j])
            gap += np.float64(variation + slack[j])
        sums[i, 0], sums[i, 1] = objective, gap
