"""Kernels for the gradient on a blur's padded domain, which wraps round, in any dimension.

Arrays are (channels, slices, rows, columns), and an image has one slice. A field has one such array
for each direction: across, down and, in a volume, deep.
"""

import numpy as np

from algorithms._core.types import Array, Planes, Real
from algorithms.solvers.jit.compiler import helper, kernel
from algorithms.solvers.operators.convolution import Blur

_ONE = np.float32(1)
_TINY = np.float32(1e-30)  # Added to a squared length to avoid 0/0; set by hand.

# One over the voxel's side in each direction, and for each column, row and slice 1 if its forward
# difference counts and 0 if it leaves the scene.
Grid = tuple[Array, Array, Array, Array]


def grid_of(blur: Blur, spacing: tuple[float, ...] | None) -> Grid:
    across, down, deep = [*blur.edges(), np.zeros(1, np.float32)][:3]
    sides = spacing or (1.0,) * len(blur.axes)
    return 1 / np.array(sides[::-1], np.float32), across, down, deep


def with_slices(array: Array, blur: Blur) -> Array:
    """Return a view with an axis of slices, also for an image."""
    return array if len(blur.axes) == 3 else array.reshape(*array.shape[:-2], 1, *blur.shape)


@helper
def _difference(u: Planes, c: int, k: int, i: int, d: int, scale: Real, out: Array) -> None:
    """Write the forward difference of one row in direction `d`."""
    _, slices, rows, columns = u.shape
    if d == 0:
        for j in range(columns - 1):
            out[j] = scale * (u[c, k, i, j + 1] - u[c, k, i, j])
        out[columns - 1] = scale * (u[c, k, i, 0] - u[c, k, i, columns - 1])
    else:
        behind, below = (k + d - 1) % slices, (i + 2 - d) % rows
        for j in range(columns):
            out[j] = scale * (u[c, behind, below, j] - u[c, k, i, j])


@helper
def _live(grid: Grid, k: int, i: int, out: Array) -> None:
    """Write which differences of one row count, in each direction."""
    _, across, down, deep = grid
    for j in range(len(across)):
        out[0, j], out[1, j], out[2, j] = across[j], down[i], deep[k]


@kernel
def shrink(
    u: Planes, radii: Array, grid: Grid, isotropic: bool, relaxation: Real, z: Array, p: Array
) -> None:
    """Shrink the over-relaxed gradient to get z, and set its multiplier p to the remainder."""
    directions, channels, slices, rows, columns = z.shape
    scale, step = np.empty(columns, np.float32), np.empty(columns, np.float32)
    live = np.empty((3, columns), np.float32)
    for k in range(slices):
        for i in range(rows):
            _live(grid, k, i, live)
            scale[:] = _TINY
            for c in range(channels):
                for d in range(directions):
                    _difference(u, c, k, i, d, grid[0][d], step)
                    own, rest = z[d, c, k, i], p[d, c, k, i]
                    for j in range(columns):
                        x = own[j] + rest[j] + relaxation * (step[j] - own[j])
                        own[j] = x
                        scale[j] += live[d, j] * x * x
            for j in range(columns):
                scale[j] = min(radii[k, i, j] / np.sqrt(scale[j]), _ONE)
            for c in range(channels):
                for d in range(directions):
                    own, rest = z[d, c, k, i], p[d, c, k, i]
                    for j in range(columns):
                        x, radius = own[j], radii[k, i, j]
                        y = live[d, j] * (
                            x * scale[j] if isotropic else min(max(x, -radius), radius)
                        )
                        rest[j], own[j] = y, x - y


@kernel
def gradient_adjoint(z: Array, p: Array, grid: Grid, out: Planes) -> None:
    """Write ``Dᵀ(z − p)``."""
    directions, channels, slices, rows, columns = z.shape
    before = np.empty(columns + 1, np.float32)
    for c in range(channels):
        for k in range(slices):
            for i in range(rows):
                row, scale = out[c, k, i], grid[0][0]
                for j in range(columns):
                    before[j + 1] = z[0, c, k, i, j] - p[0, c, k, i, j]
                before[0] = before[columns]
                for j in range(columns):
                    row[j] = scale * (before[j] - before[j + 1])
                for d in range(1, directions):
                    front, above = (k + slices + 1 - d) % slices, (i + rows + d - 2) % rows
                    scale = grid[0][d]
                    for j in range(columns):
                        earlier = z[d, c, front, above, j] - p[d, c, front, above, j]
                        row[j] += scale * (earlier - z[d, c, k, i, j] + p[d, c, k, i, j])


@kernel
def lengths(u: Planes, grid: Grid, isotropic: bool, out: Array) -> None:
    """Write ``|∇u|``, over all channels, for each voxel."""
    channels, slices, rows, columns = u.shape
    step, live = np.empty(columns, np.float32), np.empty((3, columns), np.float32)
    for k in range(slices):
        for i in range(rows):
            _live(grid, k, i, live)
            sums = out[k, i]
            sums[:] = 0
            for c in range(channels):
                for d in range(len(grid[0])):
                    _difference(u, c, k, i, d, grid[0][d], step)
                    for j in range(columns):
                        sums[j] += live[d, j] * (step[j] * step[j] if isotropic else abs(step[j]))
            if isotropic:
                for j in range(columns):
                    sums[j] = np.sqrt(sums[j])


@kernel
def neighbour_sums(u: Array, weights: Array, grid: Grid, total: Array, pull: Array) -> None:
    """Write Σ w and Σ w·u over each voxel's neighbours, for one channel.

    The w of two neighbours is the entry in `weights` of the first, over their squared distance.
    So ``u·total − pull`` is ``Dᵀ(weights·Du)``.
    """
    slices, rows, columns = u.shape
    live = np.empty((3, columns), np.float32)
    total[:], pull[:] = 0, 0
    for k in range(slices):
        for i in range(rows):
            _live(grid, k, i, live)
            for d in range(len(grid[0])):
                behind, below = (k + (d == 2)) % slices, (i + (d == 1)) % rows
                for j in range(columns):
                    beside = j if d else (j + 1) * (j + 1 < columns)
                    w = weights[k, i, j] * live[d, j] * grid[0][d] * grid[0][d]
                    total[k, i, j] += w
                    total[behind, below, beside] += w
                    pull[k, i, j] += w * u[behind, below, beside]
                    pull[behind, below, beside] += w * u[k, i, j]
