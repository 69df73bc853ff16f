"""One pass of non-local Bayes denoising over a volume, with patches that span slices.

It extends `nl_bayes_pass` to cubes, as Maggioni, Katkovnik, Egiazarian and Foi (2013) extend BM3D
in "Nonlocal transform-domain filter for volumetric data denoising and reconstruction".

The kernel treats the slices as one tall image. Patches and their search stay within the volume's
depth, because mirroring a thin stack would put copies of the same noise into one group.
"""

from typing import Any

import numpy as np
from scipy import linalg

from algorithms._core.threads import in_threads, thread_count
from algorithms._core.types import Array, Mask, Planes
from algorithms.solvers.jit.simd import LANES
from algorithms.solvers.operators.dct import patch_covariance
from algorithms.solvers.operators.windows import mirrored_indices
from algorithms.solvers.patches.block_matching import BLOCK_ROWS, BLOCK_SIZE
from algorithms.solvers.patches.nl_bayes_kernel import estimate_band, workspace
from algorithms.solvers.patches.nl_bayes_pass import (
    Pass,
    grid_of,
    is_sparse,
    mask_and_deviations,
    origins_of,
    padded_alike,
    tapered_window,
    whole_vectors,
)

SEARCHED_SLICES = 9  # Slices searched, each with 10 rows of 16 candidates; set by hand.


def slice_correlations(correlation: float, count: int) -> Array:
    """Return the correlation matrix of `count` slices, with ``correlation^(d²)`` at distance d.

    This is the correlation of white noise after Gaussian smoothing across the slices.
    """
    return np.asarray(linalg.toeplitz(correlation ** (np.arange(count) ** 2.0)))


def estimate_patches_3d(
    guide: Planes,
    source: Planes,
    data: Planes,
    mask: Mask,
    noise: tuple[Planes, Array, float] | None,
    settings: Pass,
    depth: int,
    thickness: float,
    shift: int,
) -> Planes:
    """Return the average of all groups' estimates of `data`, of shape (slices, rows, columns).

    Patches are matched on `guide` and modelled on `source`. They are `depth` slices deep, and a
    slice is `thickness` pixels thick. `noise` is a standard deviation for each sample, the spectrum
    that it multiplies, and the correlation between neighbouring slices.
    """
    slices, rows, columns = data.shape
    side, above, before = settings.side, BLOCK_ROWS + settings.side, LANES // 2 + settings.side
    down = mirrored_indices(np.arange(-above, rows + above), rows)
    pitch = columns + 2 * before + LANES
    area = pitch * len(down)
    images = guide, source, data, *mask_and_deviations(mask, noise[0] if noise else None)
    padded = padded_alike(images, down, before)

    lines = np.add.outer(np.arange(depth) * area, np.arange(side) * pitch).ravel()
    grid = grid_of(rows, settings, shift) + above, grid_of(columns, settings, shift) + before
    model = *_model(settings, depth, thickness, noise), settings.neighbours, settings.targets
    use_precision, places = is_sparse(mask), slices - depth + 1
    searched = min(SEARCHED_SLICES, places)
    # A search window of even size has no centre, so its offset alternates between passes.
    up, left = BLOCK_ROWS - shift % 2, LANES // 2 - shift % 2

    def run(front: int) -> tuple[slice, Planes, Planes]:
        first = min(max(front - searched // 2, 0), places - searched)
        part = slice(first, first + searched + depth - 1)
        starts = (np.arange(searched) + first - front) * area - up * pitch - left
        row = (front - first) * 2 * BLOCK_ROWS + 2 * (up % BLOCK_ROWS) + up // BLOCK_ROWS
        search = (
            starts,
            BLOCK_ROWS * pitch,
            row * LANES + left,
            np.ones(searched * BLOCK_SIZE, "f4"),
        )
        tall: Any = [a if a is None else a[part].reshape(1, -1, pitch) for a in padded]
        total, weight_sum = np.zeros_like(tall[0]), np.zeros_like(tall[0][0])
        origins = origins_of(grid[0] + (front - first) * len(down), grid[1], pitch)
        where = origins, lines, side, search
        work = workspace(len(model[0]), settings.neighbours, search)
        sums = total, weight_sum
        arguments: Any = *tall, *where, *model, settings.constants(), use_precision, *sums
        estimate_band(*arguments + work)
        inside = np.s_[:, above : above + rows, before : before + columns]
        shape = -1, len(down), pitch
        return part, total.reshape(shape)[inside], weight_sum.reshape(shape)[inside]

    step = max(min(settings.stride, depth - 1), 1)
    fronts = np.unique([0, *range(shift % step, places, step), places - 1]).tolist()
    total, weight_sum, at_once = np.zeros_like(data), np.zeros_like(data), thread_count()
    for start in range(0, len(fronts), at_once):
        for part, part_total, part_weights in in_threads(run, fronts[start : start + at_once]):
            total[part] += part_total
            weight_sum[part] += part_weights
    return np.divide(
        total, weight_sum, out=guide.copy(), where=(weight_sum > 0) & np.isfinite(total)
    )


def _model(
    settings: Pass, depth: int, thickness: float, noise: tuple[Planes, Array, float] | None
) -> tuple[Array, Array, Array]:
    """Return the stationary prior, the noise's covariance and the window of a patch."""
    side = settings.side
    points = np.indices((depth, side, side)).reshape(3, -1).T * (thickness, 1, 1)
    distance = np.linalg.norm(points[:, np.newaxis] - points, axis=2)
    prior = whole_vectors(np.exp(-((distance / settings.length) ** settings.smoothness)))
    correlation = 0 * prior
    if noise:
        along = slice_correlations(noise[2], depth)
        correlation = whole_vectors(np.kron(along, patch_covariance(noise[1], side)))
    profile = np.exp(-settings.taper * np.linspace(-1, 1, depth) ** 2).astype(np.float32)
    return prior, correlation, np.kron(profile[:, np.newaxis], tapered_window(side, settings.taper))
