"""The fused primal-dual sweep (Chambolle and Pock 2011) for volumes, one slice at a time.

Arrays are (channels, slices, rows, columns), and `px` again has a column of zeros in front.
`weight` has one row for all, or one for each row of each slice. `scales` holds the reciprocal of
the voxel's side along the slices, rows and columns.
"""

import numpy as np

from algorithms._core.types import Array, Planes, Real
from algorithms.solvers.jit.compiler import helper, inlined, kernel
from algorithms.solvers.jit.simd import (
    LANES,
    greatest,
    inverse_root,
    least,
    load,
    masked_load,
    masked_store,
    splat,
    store,
)

_ZERO = np.float32(0)
_HALF = np.float32(0.5)
_ONE = np.float32(1)
_TINY = np.float32(1e-30)  # Added to a squared length to avoid 0/0; set by hand.

# f, u, px, py, pz and the weight.
Fields = tuple[Array, Array, Array, Array, Array, Array]
# tau, theta, sigma, the three scales and the floor.
_Step = tuple[Real, Real, Real, Real, Real, Real, Real]


@kernel
def iterate(
    fields: Fields,
    ahead: Array,
    steps: Array,
    scales: Array,
    l1: bool,
    isotropic: bool,
    floor: Real,
    first: int,
    last: int,
) -> None:
    """Advance the wavefront from slice `first` to `last`, with one iteration for each of `steps`.

    Iteration k works k slices behind the front, and keeps its extrapolated slice in ``ahead[k]``.
    All are complete when the front is ``len(steps)`` slices past the last one.
    """
    f, u, px, py, pz, weight = fields
    channels, slices, rows, columns = f.shape
    whole = columns - columns % LANES if channels == 1 and isotropic else 0
    for front in range(first, last):
        for k in range(max(0, front - slices), min(len(steps), front + 1)):
            z, held = front - k, ahead[k]
            step = steps[k, 0], steps[k, 1], steps[k, 2], scales[0], scales[1], scales[2], floor
            done, ends = whole if 0 < z < slices else 0, (z > 0, z < slices)
            for i in range(rows):
                _whole_vectors(f, u, px, py, pz, weight, held, z, i, done, step, l1)
                for j in range(done, columns, LANES):
                    at, kind = (z, i, j, min(columns - j, LANES)), (l1, isotropic)
                    _vector(f, u, px, py, pz, weight, held, channels, at, ends, step, kind)
                for c in range(channels):
                    held[c, i, columns] = held[c, i, columns - 1]


@helper
def _whole_vectors(
    f: Planes,
    u: Planes,
    px: Array,
    py: Array,
    pz: Array,
    weight: Array,
    ahead: Array,
    z: int,
    i: int,
    stop: int,
    step: _Step,
    l1: bool,
) -> None:
    """Update a row's full vectors for one isotropic channel, without branches or masks."""
    for j in range(0, stop, LANES):
        _vector(
            f, u, px, py, pz, weight, ahead, 1, (z, i, j, LANES), (True, True), step, (l1, True)
        )


@inlined
def _vector(
    f: Planes,
    u: Planes,
    px: Array,
    py: Array,
    pz: Array,
    weight: Array,
    ahead: Array,
    channels: int,
    at: tuple[int, int, int, int],
    ends: tuple[bool, bool],
    step: _Step,
    kind: tuple[bool, bool],
) -> None:
    """Take the primal step of some voxels in slice z, and the dual step of those before them."""
    z, i, j, count = at
    has_before, has_slice = ends
    l1, isotropic = kind
    _, slices, rows, columns = f.shape
    area, pitch = rows * columns, columns + LANES
    tau, theta, shrink = splat(step[0]), splat(step[1]), splat(_ONE / (_ONE + step[0]))
    square = splat(_TINY)
    x = y = w = splat(0)
    for c in range(channels):
        line = (c * slices + z) * rows + i
        here, held = line * columns + j, (c * rows + i) * pitch + j
        before = extrapolated = load(ahead, held)
        beside, below = load(ahead, held + 1), load(ahead, held + pitch * (i + 1 < rows))
        w = masked_load(pz, here - area, count) if has_before else splat(0)
        if has_slice:
            old, data = masked_load(u, here, count), masked_load(f, here, count)
            across = masked_load(px, here + line + 1, count) - masked_load(px, here + line, count)
            upper = masked_load(py, here - columns, count) if i > 0 else splat(0)
            divergence = splat(step[5]) * across + splat(step[3]) * (
                masked_load(pz, here, count) - w
            )
            moved = old + tau * (
                divergence + splat(step[4]) * (masked_load(py, here, count) - upper)
            )
            if l1:
                new = least(greatest(data, moved - tau), moved + tau)
            else:
                new = greatest(data + (moved - data) * shrink, splat(step[6]))
            extrapolated = new + theta * (new - old)
            masked_store(u, here, new, count)
            store(ahead, held, extrapolated)
        if has_before:
            in_px = here - area + line - rows + 1
            x = masked_load(px, in_px, count) + splat(step[2] * step[5]) * (beside - before)
            y = masked_load(py, here - area, count) + splat(step[2] * step[4]) * (below - before)
            w += splat(step[2] * step[3]) * (extrapolated - before)
            square += x * x + y * y + w * w
            if channels > 1:
                masked_store(px, in_px, x, count)
                masked_store(py, here - area, y, count)
                masked_store(pz, here - area, w, count)
    if has_before:
        radius = masked_load(weight, min((z - 1) * rows + i, len(weight) - 1) * columns + j, count)
        scale, low = least(radius * inverse_root(square), splat(1)), splat(0) - radius
        for c in range(channels):
            line = (c * slices + z - 1) * rows + i
            here = line * columns + j
            if channels > 1:
                x, y = masked_load(px, here + line + 1, count), masked_load(py, here, count)
                w = masked_load(pz, here, count)
            if isotropic:
                x, y, w = x * scale, y * scale, w * scale
            else:
                x, y = least(greatest(x, low), radius), least(greatest(y, low), radius)
                w = least(greatest(w, low), radius)
            masked_store(px, here + line + 1, x, count)
            masked_store(py, here, y, count)
            masked_store(pz, here, w, count)


@kernel
def measure(
    fields: Fields,
    scales: Array,
    l1: bool,
    isotropic: bool,
    low: Real,
    high: Real,
    first: int,
    last: int,
    sums: Array,
) -> None:
    """Write each slice's part of the objective and of the duality gap to `sums`.

    The gap is a sum of per-voxel Fenchel-Young terms. For ℓ1 the dual is that of u bounded by `low`
    and `high`. For ℓ2, `low` is the floor.
    """
    f, u, px, py, pz, weight = fields
    channels, slices, rows, columns = f.shape
    lengths, fidelity = np.empty(columns, np.float32), np.empty(columns, np.float32)
    slack, across = np.empty(columns, np.float32), np.zeros(columns, np.float32)
    sz, sy, sx = scales[0], scales[1], scales[2]
    for z in range(first, last):
        behind, beyond, objective, gap = max(z - 1, 0), min(z + 1, slices - 1), 0.0, 0.0
        for i in range(rows):
            up, down, line = max(i - 1, 0), min(i + 1, rows - 1), min(z * rows + i, len(weight) - 1)
            has_behind, has_up = np.float32(z > 0), np.float32(i > 0)
            for j in range(columns):
                lengths[j] = fidelity[j] = slack[j] = _ZERO
            for c in range(channels):
                for j in range(columns - 1):
                    across[j] = sx * (u[c, z, i, j + 1] - u[c, z, i, j])
                for j in range(columns):
                    x, y = across[j], sy * (u[c, z, down, j] - u[c, z, i, j])
                    w = sz * (u[c, beyond, i, j] - u[c, z, i, j])
                    lengths[j] += x * x + y * y + w * w if isotropic else abs(x) + abs(y) + abs(w)
                    slack[j] -= x * px[c, z, i, j + 1] + y * py[c, z, i, j] + w * pz[c, z, i, j]
                for j in range(columns):
                    data = f[c, z, i, j]
                    r, d = u[c, z, i, j] - data, sx * (px[c, z, i, j + 1] - px[c, z, i, j])
                    d += sy * (py[c, z, i, j] - has_up * py[c, z, up, j])
                    d += sz * (pz[c, z, i, j] - has_behind * pz[c, behind, i, j])
                    excess = max(_ZERO, max((d - _ONE) * (high - data), (d + _ONE) * (low - data)))
                    fidelity[j] += abs(r) if l1 else _HALF * r * r
                    lifted = max(low - data - d, _ZERO)
                    squared = _HALF * (r - d - lifted) * (r - d + lifted)
                    slack[j] += abs(r) - d * r + excess if l1 else squared
            for j in range(columns):
                variation = weight[line, j] * (np.sqrt(lengths[j]) if isotropic else lengths[j])
                objective += np.float64(variation + fidelity[j])
                gap += np.float64(variation + slack[j])
        sums[z, 0], sums[z, 1] = objective, gap
