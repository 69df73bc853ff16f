"""One pass of non-local Bayesian estimation over an image, in bands."""

from dataclasses import dataclass

import numpy as np

from algorithms._core.threads import in_threads
from algorithms._core.types import Array, Flags, Planes
from algorithms.solvers._lanes import LANES
from algorithms.solvers._patch_kernels import REACH_X, REACH_Y, estimate_band
from algorithms.solvers._spectra import patch_covariance
from algorithms.solvers._windows import mirrored_indices

# Fixed, so that the order of the sums does not depend on the number of threads.
_BAND_ROWS = 64
# Below this share of holes it is cheaper to solve for them than for the known samples.
_FEW_HOLES = 0.36


@dataclass(frozen=True)
class Pass:
    """The constants of one pass.

    A group's covariance is its weighted sample covariance, of mean diagonal v, plus
    ``ridge·v·I + (shrinkage·v + floor)·K`` for the stationary ``K = exp(−(r/length)^smoothness)``.
    """

    side: int
    stride: int
    neighbours: int
    ridge: float
    shrinkage: float
    floor: float
    length: float
    smoothness: float
    falloff: float  # How fast a neighbour's weight falls with its distance.
    taper: float  # How fast an estimate's weight falls towards its patch's rim.
    trust: float  # Groups count as v^−trust.


def estimate_patches(
    guide: Planes,
    source: Planes,
    data: Planes,
    holes: Flags,
    noise: tuple[Planes, Array] | None,
    colours: Array,
    settings: Pass,
    shift: int,
) -> Planes:
    """Return the average of all groups' estimates of `data`.

    `noise` is a deviation for each sample, and the spectrum that it multiplies.
    Patches are matched on `guide` and modelled on `source`. `colours` is the correlation of the
    channels in K, and `shift` moves the grid of reference patches.
    """
    _, rows, columns = data.shape
    side, stride = settings.side, settings.stride
    tops, lefts = (
        np.arange(-(shift % stride), n, stride) - (side - stride) // 2 for n in (rows, columns)
    )
    above, before = REACH_Y + side, REACH_X + side
    # Vector loads and stores overrun a patch by up to a vector.
    across = mirrored_indices(np.arange(-before, columns + before + LANES), columns)
    prior, window = stationary_prior(settings, colours), tapered_window(side, settings.taper)
    correlation = _whole_vectors(patch_covariance(noise[1], side)) if noise else 0 * prior
    constants = np.array(
        [settings.ridge, settings.shrinkage, settings.floor, settings.falloff, settings.trust],
        np.float32,
    )
    from_holes = bool(np.count_nonzero(holes) < _FEW_HOLES * holes.size)

    def run(band_tops: Array) -> tuple[int, Planes, Array]:
        first = int(band_tops[0]) - REACH_Y
        down = mirrored_indices(np.arange(first, int(band_tops[-1]) + above), rows)
        padded = [a.take(down, 1).take(across, 2) for a in (guide, source, data, holes)]
        padded[3] = (~padded[3]).astype(np.float32)
        padded.append(noise[0].take(down, 1).take(across, 2) if noise else padded[0])
        total, cover = np.zeros_like(padded[0]), np.zeros_like(padded[0][0])
        grid = band_tops - first, lefts + before
        model = prior, correlation, window, settings.neighbours, constants, from_holes
        estimate_band(*padded, *grid, *model, total, cover)  # type: ignore[arg-type, call-arg]
        inside = np.s_[..., max(-first, 0) : rows - first, before : before + columns]
        return max(first, 0), total[inside], cover[inside]

    total, cover = np.zeros_like(data), np.zeros((rows, columns), np.float32)
    bands = np.array_split(tops, max(1, len(tops) * stride // _BAND_ROWS))
    for first, band_total, band_cover in in_threads(run, bands):
        total[:, first : first + len(band_cover)] += band_total
        cover[first : first + len(band_cover)] += band_cover
    # Should rounding ever break a factorisation, its pixels keep their last estimate.
    return np.divide(total, cover, out=guide.copy(), where=(cover > 0) & np.isfinite(total))


def stationary_prior(settings: Pass, colours: Array) -> Array:
    y, x = np.divmod(np.arange(settings.side**2), settings.side)
    distance = np.hypot(y[:, np.newaxis] - y, x[:, np.newaxis] - x)
    prior = np.kron(colours, np.exp(-((distance / settings.length) ** settings.smoothness)))
    return _whole_vectors(prior)


def _whole_vectors(matrix: Array) -> Array:
    return np.pad(matrix, (0, -len(matrix) % LANES)).astype(np.float32)


def tapered_window(side: int, taper: float) -> Array:
    profile = np.exp(-taper * np.linspace(-1, 1, side) ** 2)
    return np.pad(np.outer(profile, profile), ((0, 0), (0, LANES - side))).astype(np.float32)
