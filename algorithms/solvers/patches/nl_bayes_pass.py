"""One pass of non-local Bayes denoising over an image, in bands of rows.

A variant of Lebrun, Buades and Morel (2013), "A nonlocal Bayesian image denoising algorithm". Here
the patches of a group are weighted, their covariance is shrunk towards a stationary prior, the
noise may be correlated, and masked samples are replaced by their conditional mean.

The shrinkage helps on textured images at high impulse densities. Where no patch resembles another,
the estimate reduces to kriging.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from algorithms._core.threads import in_threads
from algorithms._core.types import Array, Mask, Planes, Real
from algorithms.solvers.jit.simd import LANES
from algorithms.solvers.operators.dct import patch_covariance
from algorithms.solvers.operators.windows import mirrored_indices
from algorithms.solvers.patches.block_matching import BLOCK_ROWS
from algorithms.solvers.patches.nl_bayes_kernel import Candidates, estimate_band, workspace

# The search radius in pixels, down and across; set by hand, to fill whole blocks of candidates.
NEAR = (12, LANES)
FAR = (22, 2 * LANES)  # The radius of the wide search; set in the same way.
# Rows in a band; set by hand. It is fixed, so that the order of the sums does not depend on the
# number of threads.
_BAND_ROWS = 64
# The masked fraction below which solving for the masked samples is cheaper than for the known ones;
# set by hand.
_SPARSE_MASK = 0.36


@dataclass(frozen=True)
class Pass:
    """The constants of one pass.

    A group's covariance is its weighted sample covariance, of mean diagonal v, plus
    ``ridge·v·I + (shrinkage·v + floor)·K`` for the stationary ``K = exp(−(r/length)^smoothness)``.
    """

    side: int  # Of a patch, in pixels.
    stride: int  # Between reference patches, in pixels.
    neighbours: int  # Patches in a group.
    ridge: float
    shrinkage: float
    floor: float
    length: float
    smoothness: float
    falloff: float  # How fast a neighbour's weight falls with its distance.
    taper: float  # How fast an estimate's weight falls towards its patch's edge.
    trust: float  # A group's estimates have the weight v^−trust.
    more_targets: float = 0.0  # A group restores its 16 × (1 + this) nearest patches.
    wide: float = 0.0  # From 0.5 on, the search radius is FAR instead of NEAR.
    nearness: float = 0.0  # The fraction added to a candidate's distance for each pixel of offset.
    sharpness: float = 0.0  # The strength with which the estimate is filtered a second time.

    @classmethod
    def of(cls, constants: Mapping[str, float], side: int) -> "Pass":
        """Build a pass from a schedule's constants, rounding the stride and the group size."""
        counts = {
            "side": side,
            "stride": min(round(constants["stride"]), side),
            "neighbours": round(constants["neighbours"]),
        }
        values: dict[str, Any] = {**constants, **counts}
        return cls(**{each.name: values[each.name] for each in fields(cls) if each.name in values})

    @property
    def targets(self) -> int:
        return LANES * min(1 + round(self.more_targets), self.neighbours // LANES)

    @property
    def reach(self) -> tuple[int, int]:
        return FAR if self.wide >= 0.5 else NEAR

    def constants(self) -> tuple[Real, ...]:
        """Return the real-valued constants as the float32 tuple that the kernels take."""
        values = self.ridge, self.shrinkage, self.floor, self.falloff, self.trust, self.sharpness
        return tuple(map(np.float32, values))


def estimate_patches(
    guide: Planes,
    source: Planes,
    data: Planes,
    mask: Mask,
    noise: tuple[Planes, Array] | None,
    colours: Array,
    settings: Pass,
    shift: int,
) -> Planes:
    """Return the average of all groups' estimates of `data`.

    `noise` is a standard deviation for each sample, and the spectrum that it multiplies.
    Patches are matched on `guide` and modelled on `source`. `colours` is the correlation of the
    channels in K, and `shift` moves the grid of reference patches.
    """
    _, rows, columns = data.shape
    side, stride = settings.side, settings.stride
    tops, lefts = grid_of(rows, settings, shift), grid_of(columns, settings, shift)
    above, before = (reach + side for reach in settings.reach)
    # Vector loads and stores overrun a patch by up to a vector.
    pitch = columns + 2 * before + LANES
    prior, window = stationary_prior(settings, colours), tapered_window(side, settings.taper)
    correlation = whole_vectors(patch_covariance(noise[1], side)) if noise else 0 * prior
    model = prior, correlation, window, settings.neighbours, settings.targets
    constants, use_precision = settings.constants(), is_sparse(mask)
    images = guide, source, data, *mask_and_deviations(mask, noise[0] if noise else None)

    def run(band_tops: Array) -> tuple[int, Planes, Array]:
        first = int(band_tops[0]) - settings.reach[0]
        down = mirrored_indices(np.arange(first, int(band_tops[-1]) + above), rows)
        padded = padded_alike(images, down, before)
        total, weight_sum = np.zeros_like(padded[0]), np.zeros_like(padded[0][0])
        origins = origins_of(band_tops - first, lefts + before, pitch)
        layout = layout_in(padded[0].shape, settings)
        work = workspace(len(prior), settings.neighbours, layout[2])
        sums = total, weight_sum
        arguments: Any = *padded, origins, *layout, *model, constants, use_precision, *sums
        estimate_band(*arguments + work)
        inside = np.s_[..., max(-first, 0) : rows - first, before : before + columns]
        return max(first, 0), total[inside], weight_sum[inside]

    total, weight_sum = np.zeros_like(data), np.zeros((rows, columns), np.float32)
    bands = np.array_split(tops, max(1, len(tops) * stride // _BAND_ROWS))
    for first, band_total, band_weights in in_threads(run, bands):
        total[:, first : first + len(band_weights)] += band_total
        weight_sum[first : first + len(band_weights)] += band_weights
    # Should rounding ever break a factorisation, its pixels keep their last estimate.
    return np.divide(
        total, weight_sum, out=guide.copy(), where=(weight_sum > 0) & np.isfinite(total)
    )


def mask_and_deviations(mask: Mask, deviations: Planes | None) -> tuple[Mask | None, Planes | None]:
    """Return both, but None for an empty mask with noise, so that no mask code is compiled."""
    return mask if deviations is None or mask.any() else None, deviations


def padded_alike(images: Sequence[Array | None], down: Array, margin: int) -> Any:
    """Return these rows of each image in float32, mirrored by a margin and a vector more."""
    copies = {id(a): a for a in images if a is not None}
    for key, image in copies.items():
        rows = image.take(down, 1).astype(np.float32, copy=False)
        copies[key] = np.pad(rows, ((0, 0), (0, 0), (margin, margin + LANES)), "symmetric")
    return [copies.get(id(image)) for image in images]


def origins_of(tops: Array, lefts: Array, pitch: int) -> Array:
    """Return the flat offsets of a grid's points, in planes whose rows are `pitch` long."""
    return np.add.outer(tops * pitch, lefts).ravel()


def grid_of(length: int, settings: Pass, shift: int) -> Array:
    """Return where the reference patches start along an axis."""
    stride = settings.stride
    return np.arange(-(shift % stride), length, stride) - (settings.side - stride) // 2


def layout_in(shape: tuple[int, ...], settings: Pass) -> tuple[Array, int, Candidates]:
    """Return a patch's row offsets, its side and its candidates, in padded planes of this shape."""
    (channels, rows, pitch), side, (down, across) = shape, settings.side, settings.reach
    lines = np.add.outer(np.arange(channels) * rows, np.arange(side)).ravel() * pitch
    lefts = np.arange(-across, across, 2 * LANES)
    tops = np.arange(-down, down + 1, BLOCK_ROWS)
    top, left, y, x = np.ix_(tops, lefts, np.arange(BLOCK_ROWS), np.arange(2 * LANES))
    apart = np.hypot(top + y, left + x).ravel()
    factors = (1 + settings.nearness * apart).astype(np.float32)
    return lines, side, (origins_of(tops, lefts, pitch), LANES, int(apart.argmin()), factors)


def is_sparse(mask: Mask) -> bool:
    return bool(np.count_nonzero(mask) < _SPARSE_MASK * mask.size)


def stationary_prior(settings: Pass, colours: Array) -> Array:
    """Return the prior covariance K of `Pass`, for channels whose correlation is `colours`."""
    y, x = np.divmod(np.arange(settings.side**2), settings.side)
    distance = np.hypot(y[:, np.newaxis] - y, x[:, np.newaxis] - x)
    prior = np.kron(colours, np.exp(-((distance / settings.length) ** settings.smoothness)))
    return whole_vectors(prior)


def whole_vectors(matrix: Array) -> Array:
    """Zero-pad a square matrix to a multiple of the SIMD width, in float32."""
    return np.pad(matrix, (0, -len(matrix) % LANES)).astype(np.float32)


def tapered_window(side: int, taper: float) -> Array:
    """Return a patch's Gaussian aggregation weights, with each row zero-padded to one vector."""
    profile = np.exp(-taper * np.linspace(-1, 1, side) ** 2)
    return np.pad(np.outer(profile, profile), ((0, 0), (0, LANES - side))).astype(np.float32)
