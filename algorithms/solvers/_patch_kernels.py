"""One pass of patch-group estimation over a band of a padded image.

For each reference patch: find its nearest patches, fit a Gaussian to them, and estimate the
best 16 from their own known samples. Those 16 are solved together, one to a vector lane, so
"lane arrays" have one row of 16 for each sample of a patch. Matrices have rows of `width`, the
patch's `size` rounded up to whole vectors.

A patch is given by its `lines`, the offsets of its rows in all channels or slices. Candidates come
in blocks of five rows by two vectors. A `search` holds the offsets of its blocks, that of a block's
second vector, and the reference's own place among the candidates.
"""

import numpy as np

from algorithms._core.types import Array, Planes, Real
from algorithms.solvers._jit import kernel
from algorithms.solvers._lanes import LANES, get, load, put, root, splat, store

BLOCK_ROWS = 5
_BLOCK_SIZE = BLOCK_ROWS * 2 * LANES
_ZERO, _ONE = np.float32(0), np.float32(1)

Search = tuple[Array, int, int]


@kernel
def estimate_band(
    guide: Planes,
    source: Planes,
    data: Planes,
    known: Planes,
    deviations: Planes,
    tops: Array,
    lefts: Array,
    lines: Array,
    side: int,
    search: Search,
    prior: Array,
    correlation: Array,
    window: Array,
    neighbours: int,
    constants: Array,
    from_holes: bool,
    total: Planes,
    cover: Array,
) -> None:
    """Add the estimates of all groups whose reference lies on `tops` × `lefts` to `total`.

    Patches are matched on `guide` and modelled on `source`. `known` is 1 where `data` counts.
    A group's noise has the covariance `correlation` times its reference's `deviations`.
    """
    ridge, shrinkage, floor, falloff, trust = constants
    noisy = correlation[0, 0] > 0
    stride, width = guide.shape[2], len(prior)
    size, distances = len(lines) * side, np.empty(len(search[0]) * _BLOCK_SIZE, np.float32)
    keys, places = np.empty(len(distances) + 1, np.int32), np.empty(neighbours, np.int64)
    weights = np.empty(neighbours, np.float32)
    group = np.zeros((neighbours + 2, width), np.float32)
    mean, matrix = np.zeros(width + LANES, np.float32), np.zeros((width, width), np.float32)
    seen, residual = np.zeros((width, LANES), np.float32), np.zeros((width, LANES), np.float32)
    result, spare = np.zeros((width, LANES), np.float32), np.zeros((width, LANES), np.float32)
    factor = np.empty((size * (size + 1) // 2 + size, LANES), np.float32)
    members = np.zeros((size + 1, LANES), np.int32)
    patch, levels = np.zeros(width + LANES, np.float32), np.zeros(width + LANES, np.float32)

    for top in tops:
        for left in lefts:
            origin = top * stride + left
            if not noisy and _is_whole(known, origin, lines, side):
                continue
            _measure_distances(guide, origin, lines, side, search, distances)
            _choose_nearest(distances, origin, stride, search, falloff, keys, places, weights)
            _centre_group(source, places, weights, lines, side, group, mean)
            variance = _covariance(group, neighbours, size, matrix)
            nugget = (ridge + np.float32(2e-4)) * variance + np.float32(1e-9)
            _add_prior(matrix, size, prior, shrinkage * variance + floor, nugget)
            spread = variance + np.float32(1e-5)
            if noisy:
                for n in range(len(lines)):
                    store(levels, n * side, load(deviations, origin + lines[n]))
                # Measured against their own noise, dark groups do not outweigh bright ones.
                spread = _ONE + spread / _add_noise(matrix, size, correlation, levels)
            whole = _gather_targets(data, known, places, lines, side, mean, seen, residual)
            if from_holes and whole:
                _invert(matrix, size)
                _multiply(matrix, size, residual, spare)
                for k in range(0, size * LANES, LANES):
                    store(result, k, load(residual, k))
            elif from_holes:
                _invert(matrix, size)
                _multiply(matrix, size, residual, result)
                _solve_lanes(matrix, size, seen, _ZERO, result, members, factor, spare)
                for k in range(0, size * LANES, LANES):
                    store(result, k, load(residual, k) - load(spare, k))
                _multiply(matrix, size, result, spare)
            else:
                _solve_lanes(matrix, size, seen, _ONE, residual, members, factor, spare)
                _multiply(matrix, size, spare, result)
            # Every way gives the completed noisy patch and its image under the precision.
            if noisy:
                for k in range(size):
                    store(spare, k * LANES, splat(levels[k]) * load(spare, k * LANES))
                _multiply(correlation, size, spare, residual)
            for k in range(size):
                noise = splat(levels[k]) * load(residual, k * LANES)
                store(result, k * LANES, load(result, k * LANES) - noise + splat(mean[k]))
            confidence = spread**-trust
            _accumulate(
                result, places, weights, confidence, lines, side, window, patch, total, cover
            )


@kernel
def _is_whole(known: Planes, origin: int, lines: Array, side: int) -> bool:
    count = _ZERO
    for line in lines:
        for x in range(side):
            count += get(known, origin + line + x)
    return bool(count == len(lines) * side)


@kernel
def _measure_distances(
    guide: Planes, origin: int, lines: Array, side: int, search: Search, out: Array
) -> None:
    stride, (blocks, second, own) = guide.shape[2], search
    # A block of candidates at a time gives ten independent sums.
    for block, shift in enumerate(blocks):
        a0 = a1 = b0 = b1 = c0 = c1 = d0 = d1 = e0 = e1 = splat(0)
        for line in lines:
            for here in range(origin + line, origin + line + side):
                value, at = splat(get(guide, here)), here + shift
                x, y = load(guide, at) - value, load(guide, at + second) - value
                a0, a1, at = a0 + x * x, a1 + y * y, at + stride
                x, y = load(guide, at) - value, load(guide, at + second) - value
                b0, b1, at = b0 + x * x, b1 + y * y, at + stride
                x, y = load(guide, at) - value, load(guide, at + second) - value
                c0, c1, at = c0 + x * x, c1 + y * y, at + stride
                x, y = load(guide, at) - value, load(guide, at + second) - value
                d0, d1, at = d0 + x * x, d1 + y * y, at + stride
                x, y = load(guide, at) - value, load(guide, at + second) - value
                e0, e1 = e0 + x * x, e1 + y * y
        for k, sums in enumerate((a0, a1, b0, b1, c0, c1, d0, d1, e0, e1)):
            store(out, block * _BLOCK_SIZE + k * LANES, sums + splat(1e-12))
    out[own] = 0  # The reference comes first even among equals.


@kernel
def _choose_nearest(
    distances: Array,
    origin: int,
    stride: int,
    search: Search,
    falloff: float,
    keys: Array,
    places: Array,
    weights: Array,
) -> None:
    """Write the nearest patches' offsets in order, and weights that fall with distance."""
    # Positive floats order as their bits do; the index in the low bits makes each key unique.
    bits, wanted = distances.view(np.int32), len(places)
    index_bits = 1023 if len(bits) <= 1024 else 2047
    for k in range(len(bits)):
        bits[k] = (bits[k] & ~index_bits) | k
    low, high = 0, 0x7F800000
    while True:
        limit, count = np.int32((low + high) >> 1), np.int32(0)
        for k in range(len(bits)):
            count = np.int32(count + np.int32(bits[k] <= limit))
        if wanted <= count <= wanted + LANES:
            break
        low, high = (int(limit) + 1, high) if count < wanted else (low, int(limit) - 1)
    kept = 0
    for k in range(len(bits)):
        put(keys, kept, bits[k])
        kept += bits[k] <= limit
    for k in range(kept):
        key, rank = keys[k], np.int32(0)
        for other in range(kept):
            rank = np.int32(rank + np.int32(keys[other] < key))
        if rank < wanted:
            index = key & index_bits
            vector = index % _BLOCK_SIZE // LANES
            within = vector // 2 * stride + vector % 2 * search[1] + index % LANES
            places[rank] = origin + search[0][index // _BLOCK_SIZE] + within
            weights[rank] = distances[index]
    scale, nearest, total = falloff / weights[wanted - 1], weights[1], _ZERO
    for k in range(wanted):
        weights[k] = _ONE / (_ONE + scale * max(weights[k] - nearest, _ZERO)) ** 2
        total += weights[k]
    for k in range(wanted):
        weights[k] /= total


@kernel
def _centre_group(
    source: Planes,
    places: Array,
    weights: Array,
    lines: Array,
    side: int,
    group: Array,
    mean: Array,
) -> None:
    """Fill `group` with the patches less their weighted mean, each times its weight's root."""
    width = group.shape[1]
    for k in range(len(places)):
        # Each store runs over into what the next one overwrites; the last spills into padding.
        for n in range(len(lines)):
            store(group, k * width + n * side, load(source, places[k] + lines[n]))
        store(group, k * width + len(lines) * side, splat(0))
    for x in range(0, width, LANES):
        total = splat(0)
        for k in range(len(places)):
            total += splat(weights[k]) * load(group, k * width + x)
        store(mean, x, total)
    for k in range(len(places)):
        scale = splat(np.sqrt(weights[k]))
        for x in range(0, width, LANES):
            store(group, k * width + x, scale * (load(group, k * width + x) - load(mean, x)))


@kernel
def _product_block(
    scalars: Array, first: int, step: int, vectors: Array, start: int, pitch: int, terms: int
) -> tuple[Real, ...]:
    """Return eight sums over k of ``scalars[first + k·step + i] · vectors[start + k·pitch]``."""
    a = b = c = d = e = f = g = h = splat(0)
    for k in range(terms):
        vector, at = load(vectors, start + k * pitch), first + k * step
        a += splat(get(scalars, at)) * vector
        b += splat(get(scalars, at + 1)) * vector
        c += splat(get(scalars, at + 2)) * vector
        d += splat(get(scalars, at + 3)) * vector
        e += splat(get(scalars, at + 4)) * vector
        f += splat(get(scalars, at + 5)) * vector
        g += splat(get(scalars, at + 6)) * vector
        h += splat(get(scalars, at + 7)) * vector
    return a, b, c, d, e, f, g, h


@kernel
def _covariance(group: Array, count: int, size: int, matrix: Array) -> Real:
    """Write the group's covariance and return its mean diagonal."""
    width = len(matrix)
    for i in range(0, size, 8):
        for x in range(0, width, LANES):
            for n, row in enumerate(_product_block(group, i, width, group, x, width, count)):
                store(matrix, (i + n) * width + x, row)
    trace = _ZERO
    for i in range(size):
        trace += matrix[i, i]
    return trace / np.float32(size)


@kernel
def _multiply(matrix: Array, size: int, lanes: Array, out: Array) -> None:
    """Multiply each lane by the symmetric matrix."""
    for i in range(0, size, 8):
        for n, row in enumerate(_product_block(matrix, i, len(matrix), lanes, 0, LANES, size)):
            store(out, (i + n) * LANES, row)


@kernel
def _add_prior(matrix: Array, size: int, prior: Array, amount: float, nugget: float) -> None:
    for k in range(0, size * len(matrix), LANES):
        store(matrix, k, load(matrix, k) + splat(amount) * load(prior, k))
    for i in range(size):
        matrix[i, i] += nugget


@kernel
def _add_noise(matrix: Array, size: int, correlation: Array, levels: Array) -> Real:
    """Add the noise's covariance and return its mean diagonal."""
    width, trace = len(matrix), _ZERO
    for i in range(size):
        for x in range(0, width, LANES):
            at, scale = i * width + x, splat(levels[i]) * load(levels, x)
            store(matrix, at, load(matrix, at) + scale * load(correlation, at))
        trace += levels[i] * levels[i] * correlation[i, i]
    return trace / np.float32(size)


@kernel
def _invert(matrix: Array, size: int) -> None:
    """Invert a positive definite matrix in place by Gauss-Jordan, two pivots to a pass."""
    width = len(matrix)
    for k in range(0, size, 2):
        if k + 1 == size:
            matrix[size, size] = _ONE  # An odd size borrows a row of the padding.
        one, two = k * width, (k + 1) * width
        a, b, d = matrix[k, k], matrix[k, k + 1], matrix[k + 1, k + 1]
        c = matrix[k + 1, k]
        scale = _ONE / (a * d - b * c)
        matrix[k, k] = matrix[k + 1, k + 1] = _ONE
        matrix[k, k + 1] = matrix[k + 1, k] = _ZERO
        for x in range(0, width, LANES):
            upper, lower = load(matrix, one + x), load(matrix, two + x)
            store(matrix, one + x, splat(d * scale) * upper - splat(b * scale) * lower)
            store(matrix, two + x, splat(a * scale) * lower - splat(c * scale) * upper)
        pivots = matrix[k, k], matrix[k + 1, k + 1]
        for i in range(size):
            if i >> 1 != k >> 1:
                row = i * width
                first, second = get(matrix, row + k), get(matrix, row + k + 1)
                for x in range(0, width, LANES):
                    kept = load(matrix, row + x) - splat(first) * load(matrix, one + x)
                    store(matrix, row + x, kept - splat(second) * load(matrix, two + x))
                put(matrix, row + k, -first * pivots[0] - second * get(matrix, two + k))
                put(matrix, row + k + 1, -first * get(matrix, one + k + 1) - second * pivots[1])


@kernel
def _gather_targets(
    data: Planes,
    known: Planes,
    places: Array,
    lines: Array,
    side: int,
    mean: Array,
    seen: Array,
    residual: Array,
) -> bool:
    """Write the best patches less the mean, and return whether they have no holes."""
    count = _ZERO
    for lane in range(LANES):
        k = 0
        for line in lines:
            for at in range(places[lane] + line, places[lane] + line + side):
                put(seen, k * LANES + lane, get(known, at))
                put(residual, k * LANES + lane, get(data, at))
                count += get(known, at)
                k += 1
    for k in range(len(lines) * side):
        centred = load(residual, k * LANES) - splat(mean[k])
        store(residual, k * LANES, centred * load(seen, k * LANES))
    return bool(count == LANES * len(lines) * side)


@kernel
def _solve_lanes(
    matrix: Array,
    size: int,
    seen: Array,
    wanted: Real,
    rhs: Array,
    members: Array,
    factor: Array,
    out: Array,
) -> None:
    """Solve each lane's submatrix, of the samples where `seen` is `wanted`, by Cholesky.

    `out` is zero elsewhere. Smaller systems are padded with rows of the identity.
    """
    width, most = len(matrix), 0
    for k in range(size):
        store(out, k * LANES, splat(0))
    for lane in range(LANES):
        count = 0
        for k in range(size):
            put(members, count * LANES + lane, k)
            count += get(seen, k * LANES + lane) == wanted
        members[size, lane], most = count, max(most, count)
    # The right-hand side is one more row of the packed triangle: factoring it solves forwards.
    last = most * (most + 1) // 2 * LANES
    for k in range(0, last + most * LANES, LANES):
        store(factor, k, splat(0))
    for lane in range(LANES):
        count, at = members[size, lane], lane
        for i in range(count):
            row = get(members, i * LANES + lane)
            for j in range(i + 1):
                put(factor, at, get(matrix, row * width + get(members, j * LANES + lane)))
                at += LANES
            put(factor, last + i * LANES + lane, get(rhs, row * LANES + lane))
        for i in range(count, most):
            put(factor, (i * (i + 3) // 2) * LANES + lane, _ONE)
    _factorise(factor, most)
    for i in range(most - 1, -1, -1):
        row = i * (i + 1) // 2 * LANES
        value = load(factor, last + i * LANES) * load(factor, row + i * LANES)
        store(factor, last + i * LANES, value)
        for k in range(0, i * LANES, LANES):
            store(factor, last + k, load(factor, last + k) - value * load(factor, row + k))
    for lane in range(LANES):
        for i in range(members[size, lane]):
            row = get(members, i * LANES + lane)
            put(out, row * LANES + lane, get(factor, last + i * LANES + lane))


@kernel
def _factorise(factor: Array, size: int) -> None:
    """Factor a packed triangle and one more row in place; the diagonal ends up inverted."""
    for j in range(size):
        pivot_row, column = j * (j + 1) // 2 * LANES, j * LANES
        pivot = load(factor, pivot_row + column)
        for k in range(0, column, LANES):
            pivot -= load(factor, pivot_row + k) * load(factor, pivot_row + k)
        inverse = splat(1) / root(pivot)
        store(factor, pivot_row + column, inverse)
        # Four rows at a time share the pivot row's loads; past the end, the last is repeated.
        for i in range(j + 1, size + 1, 4):
            i1, i2, i3 = min(i + 1, size), min(i + 2, size), min(i + 3, size)
            r0, r1 = i * (i + 1) // 2 * LANES, i1 * (i1 + 1) // 2 * LANES
            r2, r3 = i2 * (i2 + 1) // 2 * LANES, i3 * (i3 + 1) // 2 * LANES
            a, b = load(factor, r0 + column), load(factor, r1 + column)
            c, d = load(factor, r2 + column), load(factor, r3 + column)
            for k in range(0, column, LANES):
                above = load(factor, pivot_row + k)
                a, b = a - above * load(factor, r0 + k), b - above * load(factor, r1 + k)
                c, d = c - above * load(factor, r2 + k), d - above * load(factor, r3 + k)
            for row, value in ((r0, a), (r1, b), (r2, c), (r3, d)):
                store(factor, row + column, value * inverse)


@kernel
def _accumulate(
    result: Array,
    places: Array,
    weights: Array,
    confidence: float,
    lines: Array,
    side: int,
    window: Array,
    patch: Array,
    total: Planes,
    cover: Array,
) -> None:
    # The window's rows are padded with zeros to a whole vector, which masks the overrun.
    channels, rows, stride = total.shape
    for lane in range(LANES):
        for k in range(len(lines) * side):
            put(patch, k, get(result, k * LANES + lane))
        scale = splat(confidence * weights[lane] / weights[0])
        for y in range(len(window)):
            at, taper = places[lane] + lines[y], scale * load(window, y * LANES)
            store(cover, at, load(cover, at) + taper)
            for c in range(channels):
                there = at + c * rows * stride
                store(
                    total,
                    there,
                    load(total, there) + taper * load(patch, (c * len(window) + y) * side),
                )


@kernel
def predict_band(
    guide: Planes,
    data: Planes,
    variances: Planes,
    wanted: Planes,
    tops: Array,
    lefts: Array,
    lines: Array,
    side: int,
    search: Search,
    prior: Array,
    window: Array,
    neighbours: int,
    constants: Array,
    sums: Array,
) -> None:
    """Predict each sample of each group's best patches from the patch's other samples.

    `data` has independent errors of these `variances`. The three `sums` gain the weights, and
    the weighted predictions and their variances. Groups whose reference is not `wanted` are
    skipped.
    """
    ridge, shrinkage, floor, falloff, trust = constants
    stride, width = guide.shape[2], len(prior)
    size, distances = len(lines) * side, np.empty(len(search[0]) * _BLOCK_SIZE, np.float32)
    keys, places = np.empty(len(distances) + 1, np.int32), np.empty(neighbours, np.int64)
    weights = np.empty(neighbours, np.float32)
    group = np.zeros((neighbours + 2, width), np.float32)
    mean, matrix = np.zeros(width + LANES, np.float32), np.zeros((width, width), np.float32)
    own, errors = np.zeros((size, LANES), np.float32), np.zeros((size, LANES), np.float32)
    given, spare = np.zeros((size, LANES), np.float32), np.zeros((4 * size, LANES), np.float32)
    factor = np.empty((size * (size + 1) // 2 + size, LANES), np.float32)
    misses, spreads = np.empty_like(own), np.empty_like(own)

    for top in tops:
        for left in lefts:
            origin = top * stride + left
            if not _is_wanted(wanted, origin, lines, side):
                continue
            _measure_distances(guide, origin, lines, side, search, distances)
            _choose_nearest(distances, origin, stride, search, falloff, keys, places, weights)
            _centre_group(guide, places, weights, lines, side, group, mean)
            variance = _covariance(group, neighbours, size, matrix)
            _add_prior(matrix, size, prior, shrinkage * variance + floor, ridge * variance)
            for lane in range(LANES):
                for k in range(size):
                    at = places[lane] + lines[k // side] + k % side
                    own[k, lane], errors[k, lane] = group[lane, k], get(variances, at)
                    given[k, lane] = get(data, at)
            _pack_without_own(matrix, mean, own, weights, given, errors, factor)
            _factorise(factor, size)
            _leave_each_out(factor, size, spare, misses, spreads)
            for lane in range(LANES):
                for n in range(len(lines)):
                    for x in range(side):
                        k, at = n * side + x, places[lane] + lines[n] + x
                        spread = max(spreads[k, lane] - errors[k, lane], _ZERO) + floor
                        weight = window[n % side, x] / (spread + trust * variance)
                        prediction = given[k, lane] - misses[k, lane]
                        for value in (_ONE, prediction, spread):
                            put(sums, at, get(sums, at) + weight * value)
                            at += guide.size


@kernel
def _is_wanted(wanted: Planes, origin: int, lines: Array, side: int) -> bool:
    count = _ZERO
    for line in lines:
        for x in range(side):
            count += get(wanted, origin + line + x)
    return bool(count > 0)


@kernel
def _pack_without_own(
    matrix: Array,
    mean: Array,
    own: Array,
    weights: Array,
    given: Array,
    errors: Array,
    factor: Array,
) -> None:
    """Write each lane's system for `_factorise`, with its `own` patch taken out of the model.

    A patch that had a say in its model would vouch for its own impulses.
    """
    size, at = len(own), 0
    share = load(weights, 0)
    inflation = splat(1) / (splat(1) - share)
    for i in range(size):
        scaled = inflation * load(own, i * LANES)
        for j in range(i + 1):
            store(factor, at, splat(matrix[i, j]) - scaled * load(own, j * LANES))
            at += LANES
        store(factor, at - LANES, load(factor, at - LANES) + load(errors, i * LANES))
    for i in range(size):
        centre = splat(mean[i]) - inflation * root(share) * load(own, i * LANES)
        store(factor, at + i * LANES, load(given, i * LANES) - centre)


@kernel
def _leave_each_out(factor: Array, size: int, spare: Array, misses: Array, spreads: Array) -> None:
    """Write each sample's distance from what the others predict, and that distance's variance.

    They are ``(P·r)ⱼ / Pⱼⱼ`` and ``1 / Pⱼⱼ`` for the precision P. Both come from column j of the
    factor's inverse, of which four are found at a time.
    """
    last = size * (size + 1) // 2 * LANES
    for j in range(0, size, 4):
        for i in range(j, size):
            row = i * (i + 1) // 2 * LANES
            a, b = splat(np.float32(i == j)), splat(np.float32(i == j + 1))
            c, d = splat(np.float32(i == j + 2)), splat(np.float32(i == j + 3))
            for k in range(j, i):
                entry, at = load(factor, row + k * LANES), 4 * k * LANES
                a, b = a - entry * load(spare, at), b - entry * load(spare, at + LANES)
                c -= entry * load(spare, at + 2 * LANES)
                d -= entry * load(spare, at + 3 * LANES)
            for n, value in enumerate((a, b, c, d)):
                store(spare, (4 * i + n) * LANES, value * load(factor, row + i * LANES))
        for column in range(j, min(j + 4, size)):
            precision = pull = splat(0)
            for i in range(column, size):
                value = load(spare, (4 * i + column - j) * LANES)
                precision += value * value
                pull += value * load(factor, last + i * LANES)
            store(misses, column * LANES, pull / precision)
            store(spreads, column * LANES, splat(1) / precision)
