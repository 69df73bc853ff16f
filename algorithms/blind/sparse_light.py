"""Deblurring of sparse light on a dark background, such as beads, stars and filaments.

Positivity constrains such sources more than a patch prior does, so Richardson-Lucy restores them.
It amplifies the noise in faint, smooth areas, so those are left to the patch denoiser.
"""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from algorithms._core.progress import part_of, unreported
from algorithms._core.types import Array, Mask, Planes
from algorithms.blind.problem import Problem
from algorithms.solvers.richardson_lucy import PoissonProblem, dark_level

# The most iterations after which the light's concentration is measured. Set by hand.
_PILOT_ITERATIONS = 15
# It is the share of the samples that hold this share of the light above the background.
_MOST_LIGHT = 0.9
# Richardson-Lucy counts from fully to not at all over this range of it. Photographs have about 0.6,
# and points under 0.15. Set by hand with `python -m tuning.sparse_light`.
CONCENTRATION = 0.2, 0.35
# The level of no variance lies at most this many times as far below the background as the darkest
# sample does, since the steps shrink with that distance. Set by hand.
_FARTHEST_ZERO = 4
# Light is a source's from not at all to fully over this range of its height above its surroundings,
# in deviations of the noise after a matched filter. Set by hand.
_HEIGHT = 4, 5.5


@dataclass(frozen=True)
class Sources:
    """The light of sources above each channel's background, on the padded domain."""

    light: Planes
    is_source: Mask  # Where that is all the light there is.
    backgrounds: tuple[float, ...]
    iterations: int

    def among(self, rest: Planes) -> Planes:
        """Return the scene, given an estimate of what the sources leave unexplained."""
        levels = np.array(self.backgrounds, np.float32).reshape(-1, *[1] * (rest.ndim - 1))
        return np.asarray(self.light + np.where(self.is_source, levels, rest))


class SparseLight:
    """Some channels of a problem as counts. `share` is how far they are sparse, from 0 to 1."""

    def __init__(self, problem: Problem, channels: list[int]) -> None:
        self._channels, self._backgrounds = zip(
            *(_as_counts(problem, c) for c in channels), strict=True
        )
        with unreported():
            concentration = max(_concentration(counts) for counts in self._channels)
        self.share = float(np.interp(concentration, CONCENTRATION, (1, 0)))

    def sources(self, deviations: Planes, most: int, factor: float) -> Sources:
        """Run at `most` so many iterations. `factor` multiplies the noise's deviation."""
        lights, shares, longest = [], [], 0
        for index, counts in enumerate(self._channels):
            with part_of(index, len(self._channels)):
                scene, iterations = counts.solve_by_gcv(most, factor**2)
            shares.append(np.float32(self.share) * _near_sources(counts, deviations[index]))
            lights.append(shares[-1] * (scene - np.float32(counts.background)))
            longest = max(longest, iterations)
        return Sources(np.stack(lights), np.stack(shares) == 1, self._backgrounds, longest)


def _as_counts(problem: Problem, channel: int) -> tuple[PoissonProblem, float]:
    """Return the channel less the level at which its noise would vanish, and its background."""
    f, known = problem.observation.data[channel], ~problem.observation.mask[channel]
    assert problem.blur is not None
    least, line = float(f[known].min()), problem.noise._line
    background = dark_level(f, known, least)
    farthest = least - _FARTHEST_ZERO * (background - least)
    zero = float(np.clip(-line.read / line.gain, farthest, least)) if line.gain > 0 else least
    counts = np.maximum(f - np.float32(zero), 0)
    return PoissonProblem(counts, known, problem.blur.of_light(), background - zero), background


def _near_sources(counts: PoissonProblem, deviations: Array) -> Array:
    """Return how surely each place of the padded domain belongs to a source, from 0 to 1."""
    blur = counts.blur
    response = blur.transfer.conj() * (1 - blur.power)  # Matched, and blind to what is smooth.
    squares = blur.to_spectrum(np.square(blur.from_spectrum(response.copy())))
    variances = blur.filtered(blur.edge_padded(np.square(deviations)), squares)
    heights = blur.filtered(blur.edge_padded(counts.counts), response)
    heights /= np.sqrt(np.maximum(variances, 1e-6 * variances.max() + 1e-30))
    return np.interp(ndimage.maximum_filter(heights, 3), _HEIGHT, (0, 1)).astype(np.float32)


def _concentration(counts: PoissonProblem) -> float:
    # Run on for too long, the pilot would make points of the noise.
    pilot: Array = counts.blur.cropped(counts.solve_by_gcv(_PILOT_ITERATIONS)[0])[counts.observed]
    sums = np.cumsum(np.sort(pilot - np.float32(counts.background))[::-1], dtype=float)
    return float(np.searchsorted(sums, _MOST_LIGHT * sums[-1]) / sums.size) if sums[-1] > 0 else 1.0
