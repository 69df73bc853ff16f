"""The primal-dual sweep for second-order total generalised variation, in two or three dimensions.

All variables lie in one array, one field after another for each channel; see `Grid`. Margins of
zeros stand in for the borders, so no kernel branches on them. The axes are numbered from the
columns outwards, and a plane is a row of an image or a slice of a volume.

The slope v lies between pixels, so it ends one short of its axis. A difference that would reach
beyond the last pixel does not exist, which leaves every affine function free of cost.
"""

from typing import NamedTuple

import numpy as np

from algorithms._core.types import Array, Real
from algorithms.solvers.jit.compiler import inlined, kernel
from algorithms.solvers.jit.simd import LANES, inverse_root, least, load, root, splat, store, sum_of

# The fields of a channel: f, u, then v, the same two extrapolated, p, and the upper half of q.
DATA, IMAGE = 0, 1
_ROOT_HALF = np.float32(0.5**0.5)  # A mixed derivative is stored once, but counts twice.
_TINY = np.float32(1e-30)  # Added to a squared length to avoid 0/0; set by hand.


class Grid(NamedTuple):
    """Distances count floats in the one array. Each tuple has an entry for each axis."""

    lengths: tuple[int, ...]
    strides: tuple[int, ...]
    scales: tuple[Real, ...]  # The reciprocal of a pixel's sides.
    field: int  # From one field to the next.
    channel: int
    channels: int


def fields_for(axes: int) -> int:
    return 3 + 3 * axes + axes * (axes + 1) // 2


@kernel
def iterate(
    x: Array,
    grid: Grid,
    inside: Array,
    weights: Array,
    ratio: Real,
    steps: Array,
    first: int,
    last: int,
) -> None:
    """Advance the wavefront from plane `first` to `last`, with an iteration for each of `steps`.

    A step holds the sizes for u, v, p and q. Iteration k works 2k planes behind the front.
    `inside` is 1 in the columns that have a next one, and `weights` has the form of a field.
    """
    planes, lines = grid.lengths[-1], grid.lengths[1] if len(grid.lengths) == 3 else 1
    for front in range(first, last):
        for k in range(max(0, (front - planes + 1) // 2), min(len(steps), front // 2 + 1)):
            plane = front - 2 * k
            for line in range(lines if plane < planes else 0):
                _primal_line(x, grid, _start_of(grid, plane, line), steps[k, 0], steps[k, 1])
            for line in range(lines if plane > 0 else 0):
                sizes = steps[k, 2], steps[k, 3], ratio
                _dual_line(x, grid, inside, weights, plane - 1, line, sizes)


@inlined
def _start_of(grid: Grid, plane: int, line: int) -> int:
    return (plane + 1) * grid.strides[-1] + line * grid.strides[1]


@inlined
def _pair(axes: int, a: int, b: int) -> int:
    """Return the field of q for two axes."""
    return 3 + 3 * axes + (a if a == b else axes + a + b - 1)


@inlined
def _primal_line(x: Array, grid: Grid, start: int, tau: Real, tau_of_slope: Real) -> None:
    axes, field, strides = len(grid.lengths), grid.field, grid.strides
    share, ahead = splat(tau / (1 + tau)), (1 + axes) * field
    for c in range(grid.channels):
        for j in range(0, grid.lengths[0], LANES):
            at = c * grid.channel + start + j
            target = load(x, at)
            for a in range(axes):
                own = at + (3 + 2 * axes + a) * field
                force = load(x, own)
                target += splat(grid.scales[a]) * (force - load(x, own - strides[a]))
                for b in range(axes):
                    q = at + _pair(axes, a, b) * field + (strides[a] if a == b else 0)
                    scale = grid.scales[b] if a == b else grid.scales[b] * _ROOT_HALF
                    force += splat(scale) * (load(x, q) - load(x, q - strides[b]))
                _move(x, at + (2 + a) * field, ahead, splat(tau_of_slope) * force)
            _move(x, at + field, ahead, share * (target - load(x, at + field)))


@inlined
def _move(x: Array, at: int, ahead: int, change: Array) -> None:
    new = load(x, at) + change
    store(x, at, new)
    store(x, at + ahead, new + change)


@inlined
def _existing(grid: Grid, inside: Array, a: int, at: tuple[int, int, int], back: int) -> Array:
    """Return 1 where the pixel that lies so far back along an axis has a next one, or else 0."""
    if a == 0:
        return load(inside, 1 + at[0] - back)
    index = at[2] if a == len(grid.lengths) - 1 else at[1]
    return splat(np.float32(back <= index < grid.lengths[a] - 1 + back))


@inlined
def _first(x: Array, grid: Grid, inside: Array, u: int, at: tuple[int, int, int], a: int) -> Array:
    """Return a component of ∇u − v. The slope follows the image at `u`."""
    scale = splat(grid.scales[a]) * _existing(grid, inside, a, at, 0)
    return scale * (load(x, u + grid.strides[a]) - load(x, u)) - load(x, u + (1 + a) * grid.field)


@inlined
def _second(
    x: Array, grid: Grid, inside: Array, u: int, at: tuple[int, int, int], a: int, b: int
) -> Array:
    """Return a component of the symmetrised gradient of v."""
    one, other, strides = u + (1 + a) * grid.field, u + (1 + b) * grid.field, grid.strides
    exists = _existing(grid, inside, a, at, 0) * _existing(grid, inside, b, at, int(a == b))
    if a == b:
        return exists * splat(grid.scales[a]) * (load(x, one) - load(x, one - strides[a]))
    mixed = splat(grid.scales[b] * _ROOT_HALF) * (load(x, one + strides[b]) - load(x, one))
    mixed += splat(grid.scales[a] * _ROOT_HALF) * (load(x, other + strides[a]) - load(x, other))
    return exists * mixed


@inlined
def _dual_line(
    x: Array,
    grid: Grid,
    inside: Array,
    weights: Array,
    plane: int,
    line: int,
    sizes: tuple[Real, Real, Real],
) -> None:
    axes, field, start = len(grid.lengths), grid.field, _start_of(grid, plane, line)
    for j in range(0, grid.lengths[0], LANES):
        of_p = of_q = splat(_TINY)
        for c in range(grid.channels):
            at, place = c * grid.channel + start + j, (j, line, plane)
            u = at + (2 + axes) * field
            for a in range(axes):
                change = splat(sizes[0]) * _first(x, grid, inside, u, place, a)
                of_p += _added(x, at + (3 + 2 * axes + a) * field, change)
                for b in range(a + 1):
                    change = splat(sizes[1]) * _second(x, grid, inside, u, place, a, b)
                    of_q += _added(x, at + _pair(axes, a, b) * field, change)
        radius = load(weights, start + j)
        of_p = least(radius * inverse_root(of_p), splat(1))
        of_q = least(splat(sizes[2]) * radius * inverse_root(of_q), splat(1))
        for c in range(grid.channels):
            for k in range(axes + axes * (axes + 1) // 2):
                at = c * grid.channel + start + j + (3 + 2 * axes + k) * field
                store(x, at, load(x, at) * (of_p if k < axes else of_q))


@inlined
def _added(x: Array, at: int, change: Array) -> Array:
    """Add to a component, and return its square."""
    new = load(x, at) + change
    store(x, at, new)
    return new * new


@kernel
def objective(x: Array, grid: Grid, inside: Array, weights: Array, ratio: Real) -> float:
    axes, total = len(grid.lengths), 0.0
    for plane in range(grid.lengths[-1]):
        for line in range(grid.lengths[1] if axes == 3 else 1):
            start, own = _start_of(grid, plane, line), splat(0)
            for j in range(0, grid.lengths[0], LANES):
                firsts = seconds = splat(0)
                for c in range(grid.channels):
                    u, place = c * grid.channel + start + j + grid.field, (j, line, plane)
                    term = load(x, u) - load(x, u - grid.field)
                    own += splat(0.5) * term * term
                    for a in range(axes):
                        term = _first(x, grid, inside, u, place, a)
                        firsts += term * term
                        for b in range(a + 1):
                            term = _second(x, grid, inside, u, place, a, b)
                            seconds += term * term
                own += load(weights, start + j) * (root(firsts) + splat(ratio) * root(seconds))
            total += sum_of(own)
    return total
