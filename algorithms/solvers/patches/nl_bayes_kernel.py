"""The kernel of non-local Bayes, for one band of a padded image.

For each reference patch: find its nearest patches, fit a Gaussian to them, and estimate the best of
them from their own known samples. Those are solved 16 at a time, one to a vector lane.
`block_matching` and `linalg` describe the layout of patches and of matrices.

A variant of Lebrun, Buades and Morel (2013), "A nonlocal Bayesian image denoising algorithm".
"""

import numpy as np

from algorithms._core.types import Array, Planes, Pointer, Real
from algorithms.solvers.jit.compiler import helper, plain_kernel
from algorithms.solvers.jit.simd import (
    LANES,
    aligned_zeros,
    as_integers,
    load,
    moved,
    splat,
    start,
    store,
    transpose,
)
from algorithms.solvers.patches import linalg as algebra
from algorithms.solvers.patches.block_matching import (
    BLOCK_SIZE,
    Search,
    Shape,
    centre_group,
    choose_nearest,
    copy_patches,
    measure_distances,
    sum_over_patch,
    weigh_by_distance,
)

# The fields of a `Search` that are set outside a kernel; `block_matching` describes them.
Candidates = tuple[Array, int, int, Array]

SLOTS = 13  # Arrays of equal size in the workspace, as many as the leave-one-out kernel uses.
# Keeps a covariance positive definite in float32, as a fraction of its mean diagonal; set by hand.
_LEAST_RIDGE = 2e-4
# Added to a group's variance (0-1 scale squared) to bound the weight of flat groups; set by hand.
_VARIANCE_FLOOR = 1e-5
_ZERO = np.float32(0)
_ONE = np.float32(1)


def workspace(width: int, neighbours: int, candidates: Candidates) -> tuple[Array, int]:
    """Return a zeroed buffer for a kernel's arrays, and the distance between them in floats.

    `SLOTS` arrays of that size are followed by a larger one for Cholesky factors.
    Allocating in the kernel would take longer to compile than all its arithmetic.
    """
    room = max(
        (max(width, neighbours, 4 * LANES) + 4) * width, len(candidates[0]) * BLOCK_SIZE + 2 * LANES
    )
    # Arrays lie an odd number of vectors apart, which avoids conflict misses in the cache.
    room = (room // LANES | 1) * LANES
    return aligned_zeros(SLOTS * room + (width + 5) ** 2 // 2 * LANES), room


@helper
def fit_group(
    guide: Pointer,
    source: Pointer,
    origin: int,
    shape: Shape,
    search: Search,
    neighbours: int,
    falloff: Real,
    width: int,
    work: Pointer,
    room: int,
) -> Real:
    """Find and centre the group of the patch at `origin`, and return its mean variance.

    The first four arrays of `work` receive its offsets, weights, centred patches and mean. The next
    two are overwritten.
    """
    places, weights, group = as_integers(work), moved(work, room), moved(work, 2 * room)
    mean, distances, keys = moved(work, 3 * room), moved(work, 4 * room), moved(work, 5 * room)
    measure_distances(guide, origin, shape, search, distances)
    choose_nearest(distances, origin, search, neighbours, keys, places, weights)
    weigh_by_distance(weights, neighbours, falloff)
    copy_patches(source, places, neighbours, shape, group, width)
    trace = centre_group(group, width, weights, neighbours, mean, keys)
    return trace / np.float32(shape[1] * shape[2])


@plain_kernel
def estimate_band(
    guide: Planes,
    source: Planes,
    data: Planes,
    mask: Planes | None,
    deviations: Planes | None,
    origins: Array,
    lines: Array,
    side: int,
    candidates: Candidates,
    prior: Array,
    correlation: Array,
    window: Array,
    neighbours: int,
    targets: int,
    constants: tuple[Real, ...],
    use_precision: bool,
    total: Planes,
    weight_sum: Array,
    work: Array,
    room: int,
) -> None:
    """Add to `total` the estimates of the `targets` best patches of the groups at `origins`.

    Patches are matched on `guide` and modelled on `source`. `mask` is 1 where `data` is unusable. A
    group's noise has the covariance `correlation` times its reference's `deviations`. Where either
    is None, the code for it is not compiled.
    """
    ridge, shrinkage, floor, falloff, trust, sharpness = constants
    shape, size, width = (start(lines), len(lines), side), len(lines) * side, len(prior)
    blocks, second, own, factors = candidates
    search = start(blocks), len(blocks), second, own, start(factors), guide.shape[2]
    free = start(work)
    places, weights, group = as_integers(free), moved(free, room), moved(free, 2 * room)
    mean, spare, rows = moved(free, 3 * room), moved(free, 4 * room), moved(free, 5 * room)
    matrix, levels, result = moved(free, 6 * room), moved(free, 7 * room), moved(free, 8 * room)
    solution, product = moved(free, 9 * room), moved(free, 10 * room)
    masked, factor = moved(free, 11 * room), moved(free, SLOTS * room)
    is_white = algebra.is_diagonal(start(correlation), size, width)

    for index in range(len(origins)):
        origin, unmasked = start(origins)[index], True
        if (
            mask is not None
            and deviations is None
            and sum_over_patch(start(mask), origin, shape) == 0
        ):
            continue
        images = start(guide), start(source)
        variance = fit_group(*images, origin, shape, search, neighbours, falloff, width, free, room)
        amount = shrinkage * variance + floor
        nugget = (ridge + np.float32(_LEAST_RIDGE)) * variance + np.float32(1e-9)
        algebra.covariance(group, neighbours, start(prior), amount, nugget, matrix, size, width)
        spread = variance + np.float32(_VARIANCE_FLOOR)
        if deviations is not None:
            copy_patches(start(deviations), places, 1, shape, levels, width)
            # Divide by the noise variance, so that dark groups do not outweigh bright ones.
            spread = _ONE + spread / _add_noise(matrix, size, width, start(correlation), levels)
        if mask is not None:
            for k in range(targets):
                unmasked = unmasked and sum_over_patch(start(mask), places[k], shape) == 0
        if unmasked or use_precision:
            algebra.cholesky(matrix, size, width)
        if mask is not None and not unmasked:
            if use_precision:
                algebra.invert(matrix, size, width, group)
            else:
                algebra.mirror(matrix, width, True)

        for first in range(0, targets, LANES):
            some = moved(places, first)
            copy_patches(start(data), some, LANES, shape, rows, width)
            algebra.to_lanes(rows, width, result)
            for k in range(width):
                centred = load(result, k * LANES) - splat(mean[k])
                store(result, k * LANES, centred)
                store(solution, k * LANES, centred)
            # Both branches leave the imputed noisy patch in `result`, and its product with the
            # precision matrix in `solution`.
            if deviations is not None and unmasked:
                algebra.substitute(matrix, size, width, solution, LANES)
            if mask is not None and not unmasked:
                copy_patches(start(mask), some, LANES, shape, rows, width)
                algebra.to_lanes(rows, width, masked)
                system = group if use_precision else matrix
                arrays = result, solution, product, spare, factor
                _impute(system, size, width, masked, use_precision, *arrays)
            if deviations is not None:
                noise = start(correlation), is_white, size, width, levels
                _subtract_noise(*noise, solution, product, result, _ONE)
                # Filtering the estimate again weakens its faint components more than the strong.
                if sharpness and (unmasked or use_precision):
                    if unmasked:
                        for k in range(0, size * LANES, LANES):
                            store(solution, k, load(result, k))
                        algebra.substitute(matrix, size, width, solution, LANES)
                    else:
                        algebra.multiply(group, size, width, result, solution)
                    _subtract_noise(*noise, solution, product, result, sharpness)
            for k in range(size):
                store(result, k * LANES, load(result, k * LANES) + splat(mean[k]))
            for x in range(0, width, LANES):
                transpose(moved(result, x * LANES), LANES, moved(rows, x), width)
            confidence, planes = spread**-trust / weights[0], (len(total), weight_sum.size)
            some_weights, taper = moved(weights, first), (start(window), len(window))
            sums = start(total), start(weight_sum)
            _accumulate(rows, width, some, some_weights, confidence, shape, taper, planes, *sums)


@helper
def _add_noise(
    matrix: Pointer, size: int, width: int, correlation: Pointer, levels: Pointer
) -> Real:
    """Add the noise's covariance to the upper part, and return its mean diagonal."""
    trace = _ZERO
    for i in range(size):
        for x in range(i & -LANES, width, LANES):
            at, scale = i * width + x, splat(levels[i]) * load(levels, x)
            store(matrix, at, load(matrix, at) + scale * load(correlation, at))
        trace += levels[i] * levels[i] * correlation[i * width + i]
    return trace / np.float32(size)


@helper
def _impute(
    system: Pointer,
    size: int,
    width: int,
    masked: Pointer,
    use_precision: bool,
    patches: Pointer,
    solution: Pointer,
    product: Pointer,
    spare: Pointer,
    factor: Pointer,
) -> None:
    """Replace the masked samples of `patches` by their conditional mean.

    `solution` receives the precision matrix times the result. With `use_precision`, `system` is the
    precision, and its masked rows are solved. Otherwise it is the covariance, and its known rows
    are.
    """
    rhs = patches
    if use_precision:
        for k in range(0, size * LANES, LANES):
            store(patches, k, load(patches, k) * (splat(1) - load(masked, k)))
        algebra.multiply(system, size, width, patches, product)
        rhs = product
    wanted = np.float32(use_precision)
    algebra.solve_lanes(system, size, width, masked, wanted, rhs, spare, factor, solution)
    if use_precision:
        for k in range(0, size * LANES, LANES):
            store(patches, k, load(patches, k) - load(solution, k))
    given, wanted_product = (patches, solution) if use_precision else (solution, patches)
    algebra.multiply(system, size, width, given, wanted_product)


@helper
def _subtract_noise(
    correlation: Pointer,
    is_white: bool,
    size: int,
    width: int,
    levels: Pointer,
    solution: Pointer,
    product: Pointer,
    patches: Pointer,
    share: Real,
) -> None:
    """Subtract ``share · noise covariance · solution`` from `patches`. It overwrites `solution`."""
    for k in range(size):
        scaled = splat(levels[k]) * load(solution, k * LANES)
        store(solution, k * LANES, scaled)
        store(product, k * LANES, splat(correlation[k * width + k]) * scaled)
    if not is_white:
        algebra.multiply(correlation, size, width, solution, product)
    for k in range(size):
        noise = splat(share * levels[k]) * load(product, k * LANES)
        store(patches, k * LANES, load(patches, k * LANES) - noise)


@helper
def _accumulate(
    patches: Pointer,
    width: int,
    places: Pointer,
    weights: Pointer,
    confidence: Real,
    shape: Shape,
    window: tuple[Pointer, int],
    planes: tuple[int, int],
    total: Pointer,
    weight_sum: Pointer,
) -> None:
    """Add 16 weighted, windowed patches to `total`, and their weights to `weight_sum`."""
    # The window's rows are padded with zeros to a whole vector, which masks the overrun.
    (lines, _, side), (tapers, height), (channels, area) = shape, window, planes
    for lane in range(LANES):
        scale = splat(confidence * weights[lane])
        for y in range(height):
            at, taper = places[lane] + lines[y], scale * load(tapers, y * LANES)
            store(weight_sum, at, load(weight_sum, at) + taper)
            for c in range(channels):
                values = load(patches, lane * width + (c * height + y) * side)
                store(total, at + c * area, load(total, at + c * area) + taper * values)
