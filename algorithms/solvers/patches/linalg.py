"""Products and Cholesky solves of small dense float32 matrices, for the patch kernels.

A matrix has rows of `width`, its `size` rounded up to whole vectors, and is worked on four rows at
a time. Its "upper part" is the vectors on and to the right of the diagonal. A "lane array" holds 16
vectors side by side, one to a lane, so it has one row of 16 for each of their entries.
"""

import numpy as np

from algorithms._core.types import Pointer, Real
from algorithms.solvers.jit.compiler import helper, inlined
from algorithms.solvers.jit.simd import (
    LANES,
    WIDE_REGISTERS,
    as_integers,
    at_most,
    gather,
    load,
    moved,
    root,
    splat,
    store,
    transpose,
)

_ONE = np.float32(1)
_ROUNDING = 1e-6  # Eight epsilons of float32.


@inlined
def _products(
    scalars: Pointer, step: int, across: int, vectors: Pointer, pitch: int, terms: int
) -> tuple[Real, Real, Real, Real]:
    """Return for i < 4 the sum over k of ``scalars[k·step + i·across] · vectors[k·pitch]``."""
    # Four sums fill the registers of AVX2 and NEON. AVX-512 needs eight to hide its latency.
    a = b = c = d = e = f = g = h = splat(0)
    paired = terms & -2 if WIDE_REGISTERS else 0
    for k in range(0, paired, 2):
        even, odd = moved(scalars, k * step), moved(scalars, (k + 1) * step)
        a, b, c, d = _add_products(even, across, load(vectors, k * pitch), a, b, c, d)
        e, f, g, h = _add_products(odd, across, load(vectors, (k + 1) * pitch), e, f, g, h)
    if WIDE_REGISTERS:
        a, b, c, d = a + e, b + f, c + g, d + h
    for k in range(paired, terms):
        some = moved(scalars, k * step)
        a, b, c, d = _add_products(some, across, load(vectors, k * pitch), a, b, c, d)
    return a, b, c, d


@inlined
def _add_products(
    scalars: Pointer, across: int, vector: Real, a: Real, b: Real, c: Real, d: Real
) -> tuple[Real, Real, Real, Real]:
    a, b = a + splat(scalars[0]) * vector, b + splat(scalars[across]) * vector
    return a, b, c + splat(scalars[2 * across]) * vector, d + splat(scalars[3 * across]) * vector


@inlined
def _load_four(rows: Pointer, pitch: int) -> tuple[Real, Real, Real, Real]:
    return load(rows, 0), load(rows, pitch), load(rows, 2 * pitch), load(rows, 3 * pitch)


@inlined
def _scaled_four(rows: Pointer, pitch: int, scale: Real) -> tuple[Real, Real, Real, Real]:
    a, b, c, d = _load_four(rows, pitch)
    return scale * a, scale * b, scale * c, scale * d


@inlined
def store_four(rows: Pointer, pitch: int, a: Real, b: Real, c: Real, d: Real) -> None:
    store(rows, 0, a)
    store(rows, pitch, b)
    store(rows, 2 * pitch, c)
    store(rows, 3 * pitch, d)


@helper
def covariance(
    group: Pointer,
    number: int,
    prior: Pointer,
    amount: Real,
    nugget: Real,
    matrix: Pointer,
    size: int,
    width: int,
) -> None:
    """Write the upper part of ``groupᵀ·group + amount·prior + nugget·I``."""
    scale = splat(amount)
    for i in range(0, size, 4):
        x = i & -LANES
        while x < width:
            at = i * width + x
            a, b, c, d = _scaled_four(moved(prior, at), width, scale)
            if WIDE_REGISTERS and x + LANES < width:  # Two vectors share each scalar's load.
                e, f, g, h = _scaled_four(moved(prior, at + LANES), width, scale)
                for k in range(0, number * width, width):
                    some, left = moved(group, k + i), load(group, k + x)
                    a, b, c, d = _add_products(some, 1, left, a, b, c, d)
                    e, f, g, h = _add_products(some, 1, load(group, k + x + LANES), e, f, g, h)
                store_four(moved(matrix, at + LANES), width, e, f, g, h)
                x += LANES
            else:
                e, f, g, h = _products(moved(group, i), width, 1, moved(group, x), width, number)
                a, b, c, d = a + e, b + f, c + g, d + h
            store_four(moved(matrix, at), width, a, b, c, d)
            x += LANES
    for i in range(width):
        matrix[i * width + i] = matrix[i * width + i] + nugget if i < size else _ONE


@helper
def is_diagonal(matrix: Pointer, size: int, width: int) -> bool:
    """Test whether a symmetric matrix has only rounding errors beside its diagonal."""
    for i in range(size):
        for j in range(i):
            if abs(matrix[i * width + j]) > _ROUNDING * matrix[i * width + i]:
                return False
    return True


@helper
def mirror(matrix: Pointer, width: int, from_upper: bool) -> None:
    """Complete a symmetric matrix from its upper part, or from the part below that."""
    for i in range(0, width, LANES):
        for x in range(i + LANES, width, LANES):
            upper, lower = i * width + x, x * width + i
            source, target = (upper, lower) if from_upper else (lower, upper)
            transpose(moved(matrix, source), width, moved(matrix, target), width)


@helper
def to_lanes(rows: Pointer, width: int, lanes: Pointer) -> None:
    """Transpose 16 rows of `width` into a lane array."""
    for x in range(0, width, LANES):
        transpose(moved(rows, x), width, moved(lanes, x * LANES), LANES)


@helper
def multiply(matrix: Pointer, size: int, width: int, lanes: Pointer, out: Pointer) -> None:
    """Multiply each lane by the whole symmetric matrix."""
    for i in range(0, size, 4):
        a, b, c, d = _products(moved(matrix, i), width, 1, lanes, LANES, size)
        store_four(moved(out, i * LANES), LANES, a, b, c, d)


@inlined
def _forwards(
    corner: Pointer, width: int, a: Real, b: Real, c: Real, d: Real
) -> tuple[Real, Real, Real, Real]:
    """Solve by the transpose of a 4×4 upper triangle whose diagonal is stored inverted."""
    a = a * splat(corner[0])
    b = (b - splat(corner[1]) * a) * splat(corner[width + 1])
    c = (c - splat(corner[2]) * a - splat(corner[width + 2]) * b) * splat(corner[2 * width + 2])
    d -= splat(corner[3]) * a + splat(corner[width + 3]) * b + splat(corner[2 * width + 3]) * c
    return a, b, c, d * splat(corner[3 * width + 3])


@helper
def cholesky(matrix: Pointer, size: int, width: int) -> None:
    """Replace the upper part by U, where ``UᵀU`` is the matrix. Its diagonal is stored inverted."""
    for i in range(0, size, 4):
        first, corner = i & -LANES, moved(matrix, i * width + i)
        for x in range(first, width, LANES):
            rows = moved(matrix, i * width + x)
            a, b, c, d = _products(moved(matrix, i), width, 1, moved(matrix, x), width, i)
            e, f, g, h = _load_four(rows, width)
            a, b, c, d = e - a, f - b, g - c, h - d
            if x > first:
                a, b, c, d = _forwards(corner, width, a, b, c, d)
            store_four(rows, width, a, b, c, d)
            if x == first:
                for n in range(4):
                    row = load(rows, n * width)
                    for k in range(n):
                        row -= splat(corner[k * width + n]) * load(rows, k * width)
                    store(rows, n * width, row)
                    # A pivot that rounding made negative must give no NaN.
                    inverse = _ONE / np.sqrt(abs(corner[n * width + n]))
                    store(rows, n * width, row * splat(inverse))
                    corner[n * width + n] = inverse


@helper
def substitute(factor: Pointer, size: int, width: int, values: Pointer, pitch: int) -> None:
    """Solve ``UᵀU x = values`` in place, for 16 columns whose rows lie `pitch` apart."""
    end = size + 3 & -4
    for i in range(0, end, 4):
        rows = moved(values, i * pitch)
        a, b, c, d = _products(moved(factor, i), width, 1, values, pitch, i)
        e, f, g, h = _load_four(rows, pitch)
        a, b, c, d = _forwards(moved(factor, i * width + i), width, e - a, f - b, g - c, h - d)
        store_four(rows, pitch, a, b, c, d)
    for i in range(end - 4, -1, -4):
        rows, u = moved(values, i * pitch), moved(factor, i * width + i)
        a, b, c, d = _products(moved(u, 4), 1, width, moved(rows, 4 * pitch), pitch, end - i - 4)
        e, f, g, h = _load_four(rows, pitch)
        d = (h - d) * splat(u[3 * width + 3])
        c = (g - c - splat(u[2 * width + 3]) * d) * splat(u[2 * width + 2])
        b = (f - b - splat(u[width + 3]) * d - splat(u[width + 2]) * c) * splat(u[width + 1])
        a = (e - a - splat(u[3]) * d - splat(u[2]) * c - splat(u[1]) * b) * splat(u[0])
        store_four(rows, pitch, a, b, c, d)


@helper
def invert(factor: Pointer, size: int, width: int, out: Pointer) -> None:
    """Write the whole inverse of the matrix whose Cholesky factor is given."""
    for k in range(0, width * width, LANES):
        store(out, k, splat(0))
    for i in range(size):
        out[i * width + i] = _ONE
    # Below its diagonal block, a block column of the inverse depends on no earlier row.
    for x in range(0, size, LANES):
        at = x * width + x
        substitute(moved(factor, at), size - x, width, moved(out, at), width)
    mirror(out, width, False)


@helper
def solve_lanes(
    matrix: Pointer,
    size: int,
    width: int,
    labels: Pointer,
    wanted: Real,
    rhs: Pointer,
    spare: Pointer,
    factor: Pointer,
    out: Pointer,
) -> None:
    """Solve each lane's submatrix, of the samples where `labels` is `wanted`, by Cholesky.

    `out` is zero elsewhere. Smaller systems are padded with rows of the identity.
    """
    members, most = as_integers(moved(spare, LANES)), 0
    for k in range(0, size * LANES, LANES):
        store(out, k, splat(0))
        store(spare, LANES + k, splat(0))
    for lane in range(LANES):
        count = 0
        for k in range(size):
            members[count * LANES + lane] = k
            count += labels[k * LANES + lane] == wanted
        spare[lane], most = count, max(most, count)
    # The right-hand side is one more row of the packed triangle: factoring it solves forwards.
    last, at = (most * (most + 1) >> 1) * LANES, 0
    for i in range(most):
        inside, rows = at_most(splat(i + 1), load(spare, 0)), moved(members, i * LANES)
        for j in range(i + 1):
            store(factor, at, inside * gather(matrix, rows, width, moved(members, j * LANES)))
            at += LANES
        store(factor, at - LANES, load(factor, at - LANES) + splat(1) - inside)
        for lane in range(LANES):
            factor[last + i * LANES + lane] = rhs[rows[lane] * LANES + lane]
        store(factor, last + i * LANES, inside * load(factor, last + i * LANES))
    factorise_lanes(factor, most)
    for i in range(most - 1, -1, -1):
        row = (i * (i + 1) >> 1) * LANES
        value = load(factor, last + i * LANES) * load(factor, row + i * LANES)
        store(factor, last + i * LANES, value)
        for k in range(0, i * LANES, LANES):
            store(factor, last + k, load(factor, last + k) - value * load(factor, row + k))
    for lane in range(LANES):
        for k in range(lane, int(spare[lane]) * LANES, LANES):
            out[members[k] * LANES + lane] = factor[last + k]


@helper
def factorise_lanes(factor: Pointer, size: int) -> None:
    """Cholesky-factorise a packed triangle and one more row in place, inverting the diagonal.

    Each lane has a matrix of its own. There must be room for three more rows.
    """
    # Four rows at a time stay in the cache, and share the loads of the rows above them.
    for i in range(0, size + 1, 4):
        r0 = moved(factor, (i * (i + 1) >> 1) * LANES)
        r1 = moved(r0, (i + 1) * LANES)
        r2 = moved(r1, (i + 2) * LANES)
        r3 = moved(r2, (i + 3) * LANES)
        above = factor
        for j in range(min(i + 4, size)):
            column = j * LANES
            a, b, c, d = load(r0, column), load(r1, column), load(r2, column), load(r3, column)
            for k in range(0, column, LANES):
                entry = load(above, k)
                a, b = a - entry * load(r0, k), b - entry * load(r1, k)
                c, d = c - entry * load(r2, k), d - entry * load(r3, k)
            if j < i:
                inverse = load(above, column)
                store(r0, column, a * inverse)
            else:
                inverse = splat(1) / root(
                    a if j == i else b if j == i + 1 else c if j == i + 2 else d
                )
            if j <= i:
                store(r1, column, b * inverse)
            if j <= i + 1:
                store(r2, column, c * inverse)
            store(r3, column, d * inverse)
            store(above, column, inverse)
            above = moved(above, column + LANES)
