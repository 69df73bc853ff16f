"""The fused sweep of the primal-dual iteration (ℓ1, ℓ2) and of Chambolle's projection.

The algorithms are those of Chambolle and Pock (2011) and Chambolle (2004); see `primal_dual` and
`chambolle`.

`px` is stored one column to the right, behind a column of zeros, so that the divergence needs no
branch at the border. `weight` has one row (a scalar weight) or one for each row.
"""

import numpy as np

from algorithms._core.types import Array, Planes, Real
from algorithms.solvers.jit.compiler import helper, inlined, plain_kernel
from algorithms.solvers.jit.simd import (
    LANES,
    abs_diff,
    at_most,
    greatest,
    inverse_root,
    least,
    load,
    masked_load,
    masked_store,
    root,
    splat,
    store,
    sum_of,
)

L1, L2, CHAMBOLLE = 1, 2, 4  # The values of `scheme`.
ANISOTROPIC = 8  # It may be added to the first two.

_ONE = np.float32(1)
_COUNTING = np.arange(1, LANES + 1, dtype=np.float32)  # Lane numbers, to mask a row's end.
_TINY = np.float32(1e-30)  # Added to a squared length to avoid 0/0; set by hand.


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
    """Run one iteration for each (tau, theta, sigma, floor) in `steps`, on rows top to bottom.

    Each iteration is one sweep: the primal step of a row, then the dual step of the row
    above, so the extrapolated image only ever exists as one row. The sweeps follow each
    other a row apart, which keeps their rows in cache whatever the image's size.
    """
    # One extrapolated row for each iteration. A spare column repeats the last (Neumann border).
    ahead = np.zeros((len(steps), len(f), f.shape[2] + LANES), np.float32)
    _iterate(f, u, px, py, weight, ahead, steps, scheme, top, bottom)


@plain_kernel
def _iterate(
    f: Planes,
    u: Planes,
    px: Array,
    py: Array,
    weight: Array,
    ahead: Array,
    steps: Array,
    scheme: int,
    top: int,
    bottom: int,
) -> None:
    channels, _, columns = f.shape
    depth, whole = len(steps), columns - columns % LANES
    for front in range(top, bottom + depth):
        for k in range(max(0, front - bottom), min(depth, front - top + 1)):
            i, step = front - k, (steps[k, 0], steps[k, 1], steps[k, 2], steps[k, 3])
            rows = i, i > top, i < bottom
            done = whole if top < i < bottom else 0
            _whole_vectors(f, u, px, py, weight, ahead, k, i, done, step, scheme)
            for j in range(done, columns, LANES):
                count = min(columns - j, LANES)
                _vector(f, u, px, py, weight, ahead, channels, k, rows, j, count, step, scheme)
            for c in range(channels):
                ahead[k, c, columns] = ahead[k, c, columns - 1]


@helper
def _whole_vectors(
    f: Planes,
    u: Planes,
    px: Array,
    py: Array,
    weight: Array,
    ahead: Array,
    k: int,
    i: int,
    stop: int,
    step: tuple[Real, Real, Real, Real],
    scheme: int,
) -> None:
    """Update the full vectors of an inner row.

    Constant arguments remove the branches and masks, and a separate function keeps the pointers in
    registers.
    """
    rows = i, True, True
    if len(f) == 1:
        for j in range(0, stop, LANES):
            _vector(f, u, px, py, weight, ahead, 1, k, rows, j, LANES, step, scheme)
    else:
        for j in range(0, stop, LANES):
            _vector(f, u, px, py, weight, ahead, len(f), k, rows, j, LANES, step, scheme)


@inlined
def _vector(
    f: Planes,
    u: Planes,
    px: Array,
    py: Array,
    weight: Array,
    ahead: Array,
    channels: int,
    k: int,
    rows: tuple[int, bool, bool],
    j: int,
    count: int,
    step: tuple[Real, Real, Real, Real],
    scheme: int,
) -> None:
    """Take the primal step of `count` pixels in row i, and the dual step of those above them."""
    i, has_above, has_row = rows
    _, height, columns = f.shape
    tau, theta, sigma = splat(step[0]), splat(step[1]), splat(step[2])
    shrink, square = splat(_ONE / (_ONE + step[0])), splat(_TINY)
    x = y = splat(0)
    for c in range(channels):
        here, in_px = (c * height + i) * columns + j, (c * height + i) * (columns + 1) + j
        held = (k * channels + c) * (columns + LANES) + j
        above = extrapolated = load(ahead, held)
        beside = load(ahead, held + 1)
        y = masked_load(py, here - columns, count) if has_above else splat(0)
        if has_row:
            old, data = masked_load(u, here, count), masked_load(f, here, count)
            across = masked_load(px, in_px + 1, count) - masked_load(px, in_px, count)
            divergence = across + masked_load(py, here, count) - y
            moved = old + tau * divergence
            if scheme & L1:
                new = least(greatest(data, moved - tau), moved + tau)
            elif scheme & L2:
                new = greatest(data + (moved - data) * shrink, splat(step[3]))
            else:
                new = data + divergence
            extrapolated = new + theta * (new - old)
            masked_store(u, here, new, count)
            store(ahead, held, extrapolated)
        if has_above:
            dx, dy = sigma * (beside - above), sigma * (extrapolated - above)
            x, y = masked_load(px, in_px - columns, count) + dx, y + dy
            square += dx * dx + dy * dy if scheme == CHAMBOLLE else x * x + y * y
            if channels > 1:
                masked_store(px, in_px - columns, x, count)
                masked_store(py, here - columns, y, count)
    if has_above:
        # Project onto the box or the ball, or damp semi-implicitly as Chambolle (2004) does.
        radius = masked_load(weight, min(i - 1, len(weight) - 1) * columns + j, count)
        scale, low = splat(1), splat(0) - radius
        if scheme == CHAMBOLLE:
            scale = radius / (radius + root(square))
        elif not scheme & ANISOTROPIC:
            scale = least(radius * inverse_root(square), scale)
        for c in range(channels):
            here, in_px = (
                (c * height + i - 1) * columns + j,
                (c * height + i - 1) * (columns + 1) + j + 1,
            )
            if channels > 1:
                x, y = masked_load(px, in_px, count), masked_load(py, here, count)
            if scheme & ANISOTROPIC:
                x, y = least(greatest(x, low), radius), least(greatest(y, low), radius)
            masked_store(px, in_px, x * scale, count)
            masked_store(py, here, y * scale, count)


@plain_kernel
def measure(
    f: Planes,
    u: Planes,
    px: Array,
    py: Array,
    weight: Array,
    l1: bool,
    isotropic: bool,
    low: np.float32,
    high: np.float32,
    top: int,
    bottom: int,
    sums: Array,
) -> None:
    """Write each row's share of the objective and of the duality gap to `sums`.

    The gap is a sum of per-pixel Fenchel-Young terms, not a difference of two large sums,
    so it keeps its precision. For ℓ1 the dual is that of u bounded by `low` and `high`.
    For ℓ2, `low` is the floor.
    """
    channels, rows, columns = f.shape
    zero, one, half = splat(0), splat(1), splat(0.5)
    for i in range(top, bottom):
        below, above = columns * (i < rows - 1), columns * (i > 0)
        objective = gap = zero
        for j in range(0, columns, LANES):
            count, lengths, fidelity, slack = columns - j, zero, zero, zero
            for c in range(channels):
                here, in_px = (c * rows + i) * columns + j, (c * rows + i) * (columns + 1) + j
                own, data = masked_load(u, here, count), masked_load(f, here, count)
                x = masked_load(u, here + 1, count - 1) - masked_load(u, here, count - 1)
                y = masked_load(u, here + below, count) - own
                across, down = masked_load(px, in_px + 1, count), masked_load(py, here, count)
                d = across - masked_load(px, in_px, count) + down
                d -= masked_load(py, here - above, count if above else 0)
                r, slack = own - data, slack - x * across - y * down
                lengths += x * x + y * y if isotropic else abs_diff(x, zero) + abs_diff(y, zero)
                if l1:
                    excess = greatest(
                        (d - one) * (splat(high) - data), (d + one) * (splat(low) - data)
                    )
                    fidelity += abs_diff(own, data)
                    slack += abs_diff(own, data) - d * r + greatest(excess, zero)
                else:
                    lifted = greatest(splat(low) - data - d, zero)
                    fidelity += half * r * r
                    slack += half * (r - d - lifted) * (r - d + lifted)
            radius = masked_load(weight, min(i, len(weight) - 1) * columns + j, count)
            # Exclude the lanes beyond the row's end, whose zeros may lie outside [low, high].
            inside = at_most(load(_COUNTING, 0), splat(count))
            variation = radius * (root(lengths) if isotropic else lengths)
            objective += variation + fidelity
            gap += variation + inside * slack
        sums[i, 0], sums[i, 1] = sum_of(objective), sum_of(gap)
