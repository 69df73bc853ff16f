"""Block matching: find the patches nearest to a reference in squared distance, and copy them out.

This is the grouping step of Dabov, Foi, Katkovnik and Egiazarian (2007), "Image denoising by sparse
3-D transform-domain collaborative filtering", with a fixed group size.

A patch is given by a `shape`: a pointer to the offsets of its rows in all channels or slices, their
number, and its side. Candidates come in blocks of five rows by two vectors. A `search` holds a
pointer to the offsets of its blocks, their number, the offset of a block's second vector, the
reference's own place among the candidates, a factor on each one's distance, and the length of an
image row.
"""

import numpy as np

from algorithms._core.types import Pointer, Real
from algorithms.solvers.jit.compiler import helper
from algorithms.solvers.jit.simd import (
    LANES,
    WIDE_REGISTERS,
    as_integers,
    at_most,
    bits_at_most,
    copy_half,
    greatest,
    load,
    lowest_bit,
    masked_load,
    moved,
    numbered,
    root,
    splat,
    store,
    sum_of,
)

BLOCK_ROWS = 5  # Rows of candidates in a block: one for each sum in `measure_distances`.
BLOCK_SIZE = BLOCK_ROWS * 2 * LANES  # Candidates in a block.

Shape = tuple[Pointer, int, int]
Search = tuple[Pointer, int, int, int, Pointer, int]

_INFINITY_BITS = 0x7F800000  # Float32 infinity, read as an integer (IEEE 754).


@helper
def sum_over_patch(image: Pointer, origin: int, shape: Shape) -> Real:
    lines, count, side = shape
    total = splat(0)
    for n in range(count):
        total += masked_load(image, origin + lines[n], side)
    return sum_of(total)


@helper
def measure_distances(
    guide: Pointer, origin: int, shape: Shape, search: Search, out: Pointer
) -> None:
    """Write each candidate's squared distance from the patch at `origin`."""
    lines, count, side = shape
    blocks, block_count, second, own, _, pitch = search
    for half in range(2 * block_count):
        shift = blocks[half >> 1] + (half & 1) * second
        a = b = c = d = e = splat(1e-12)
        for first in range(0, count, side):
            for here in range(origin + lines[first], origin + lines[first] + side):
                # Down a column of the patch, five rows of candidates share all but one load.
                at = here + shift
                v, w = load(guide, at), load(guide, at + pitch)
                x, y = load(guide, at + 2 * pitch), load(guide, at + 3 * pitch)
                for row in range(side):
                    if not WIDE_REGISTERS:  # The rows and the sums would not fit the registers.
                        rows = moved(guide, at + row * pitch)
                        v, w = load(rows, 0), load(rows, pitch)
                        x, y = load(rows, 2 * pitch), load(rows, 3 * pitch)
                    z = load(guide, at + (row + 4) * pitch)
                    value = splat(guide[here + row * pitch])
                    a, b = a + (v - value) * (v - value), b + (w - value) * (w - value)
                    c, d = c + (x - value) * (x - value), d + (y - value) * (y - value)
                    e += (z - value) * (z - value)
                    v, w, x, y = w, x, y, z
        at = (half >> 1) * BLOCK_SIZE + (half & 1) * LANES
        store(out, at, a)
        store(out, at + 2 * LANES, b)
        store(out, at + 4 * LANES, c)
        store(out, at + 6 * LANES, d)
        store(out, at + 8 * LANES, e)
    out[own] = 0  # The reference comes first even among equals.


@helper
def choose_nearest(
    distances: Pointer,
    origin: int,
    search: Search,
    wanted: int,
    keys: Pointer,
    places: Pointer,
    nearest: Pointer,
) -> None:
    """Write the offsets and distances of the `wanted` nearest patches, in order.

    Bisection finds a threshold that keeps a few more than that, and these are ranked by counting.
    """
    blocks, block_count, second, _, factors, pitch = search
    # Positive floats order as their bits do; the index in the low bits makes each key unique.
    total, bits, key_bits = block_count * BLOCK_SIZE, as_integers(distances), as_integers(keys)
    index_bits = 1023
    while index_bits < total:
        index_bits = 2 * index_bits + 1
    for k in range(0, total, LANES):
        store(distances, k, numbered(load(distances, k) * load(factors, k), k, index_bits))
    low, high = 0, _INFINITY_BITS
    while True:
        limit = key_bits[0] = (low + high) >> 1
        bound, some, others = splat(keys[0]), splat(0), splat(0)
        for k in range(0, total, 2 * LANES):
            some += at_most(load(distances, k), bound)
            others += at_most(load(distances, k + LANES), bound)
        count = int(sum_of(some + others))
        if count < wanted:
            low = limit + 1
        elif count > wanted + LANES and low < high:
            high = limit - 1
        else:
            break
        if low > high:  # Only an image that has overflowed gets here.
            break
    kept = 0
    for first in range(0, total, 2 * LANES):
        chosen = bits_at_most(load(distances, first), bound)
        chosen |= bits_at_most(load(distances, first + LANES), bound) << LANES
        while chosen:
            key_bits[kept] = bits[first + lowest_bit(chosen)]
            kept, chosen = kept + 1, chosen & chosen - 1
    for first in range(0, kept, LANES):
        some_keys, ranks = load(keys, first), splat(-1)
        for other in range(kept):
            ranks += at_most(splat(keys[other]), some_keys)
        store(distances, first, ranks)
    for k in range(kept):
        rank, index = int(distances[k]), np.uint64(key_bits[k] & index_bits)
        if 0 <= rank < wanted:
            block = np.int64(index // np.uint64(BLOCK_SIZE))
            within = np.int64(index) - block * BLOCK_SIZE
            beside = (within >> 4 & 1) * second + (within & LANES - 1)
            places[rank] = origin + blocks[block] + (within >> 5) * pitch + beside
            nearest[rank] = keys[k]


@helper
def weigh_by_distance(weights: Pointer, count: int, falloff: Real) -> None:
    """Replace ascending distances d by weights that sum to 1.

    A weight is proportional to ``1 / (1 + falloff·max(d − d₁, 0) / d_last)²``, where d₁ is the
    distance of the nearest patch other than the reference.
    """
    scale, nearest, total = splat(falloff / weights[count - 1]), splat(weights[1]), splat(0)
    for k in range(0, count, LANES):
        growth = splat(1) + scale * greatest(load(weights, k) - nearest, splat(0))
        store(weights, k, splat(1) / (growth * growth))
    store(weights, count, splat(0))
    for k in range(0, count, LANES):
        total += load(weights, k)
    for k in range(0, count, LANES):
        store(weights, k, load(weights, k) / splat(sum_of(total)))


@helper
def copy_patches(
    image: Pointer, places: Pointer, number: int, shape: Shape, out: Pointer, width: int
) -> None:
    """Write each patch as a row of `width`, with zeros behind it."""
    lines, count, side = shape
    for k in range(number):
        # Each store runs over into what the next one overwrites; the last spills into padding.
        for n in range(count):
            if side <= LANES // 2:
                copy_half(moved(image, places[k] + lines[n]), moved(out, k * width + n * side))
            else:
                store(out, k * width + n * side, load(image, places[k] + lines[n]))
        store(out, k * width + count * side, splat(0))


@helper
def centre_group(
    group: Pointer, width: int, weights: Pointer, number: int, mean: Pointer, roots: Pointer
) -> Real:
    """Subtract the weighted mean from the patches, and scale each by the root of its weight.

    Returns the sum of their squares, which is the trace of their covariance.
    """
    for k in range(0, number, LANES):
        store(roots, k, root(load(weights, k)))
    squares = more = splat(0)
    for x in range(0, width, LANES):
        # Two sums that take turns wait half as long for each other.
        centre = other = splat(0)
        for k in range(number):
            centre, other = other, centre + splat(weights[k]) * load(group, k * width + x)
        centre += other
        store(mean, x, centre)
        for k in range(number):
            value = splat(roots[k]) * (load(group, k * width + x) - centre)
            store(group, k * width + x, value)
            squares, more = more, squares + value * value
    return sum_of(squares + more)
