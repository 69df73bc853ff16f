"""Deblurring of sparse light on a dark background, such as beads, stars and filaments.

There positivity says more than any patch does, so the Richardson-Lucy iteration takes over.
"""

import numpy as np

from algorithms._core.progress import part_of, unreported
from algorithms._core.types import Array, Planes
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


class SparseLight:
    """Some channels of a problem as counts. `share` is how far they are sparse, from 0 to 1."""

    def __init__(self, problem: Problem, channels: list[int]) -> None:
        self._channels = [_as_counts(problem, c) for c in channels]
        with unreported():
            concentration = max(_concentration(counts) for counts, _ in self._channels)
        self.share = float(np.interp(concentration, CONCENTRATION, (1, 0)))

    def solve(self, most: int, factor: float) -> tuple[Planes, int]:
        """Return the scene on the padded domain, and the iterations that it took."""
        scenes, longest = [], 0
        for index, (counts, zero) in enumerate(self._channels):
            with part_of(index, len(self._channels)):
                scene, iterations = counts.solve_by_gcv(most, factor**2)
            scenes.append(scene + np.float32(zero))
            longest = max(longest, iterations)
        return np.stack(scenes), longest


def _as_counts(problem: Problem, channel: int) -> tuple[PoissonProblem, float]:
    """Return the channel less the level at which its noise would vanish, and that level."""
    f, known = problem.observation.data[channel], ~problem.observation.mask[channel]
    assert problem.blur is not None
    least, line = float(f[known].min()), problem.noise._line
    background = dark_level(f, known, least)
    farthest = least - _FARTHEST_ZERO * (background - least)
    zero = float(np.clip(-line.read / line.gain, farthest, least)) if line.gain > 0 else least
    counts = np.maximum(f - np.float32(zero), 0)
    return PoissonProblem(counts, known, problem.blur.of_light(), background - zero), zero


def _concentration(counts: PoissonProblem) -> float:
    # Run on for too long, the pilot would make points of the noise.
    pilot: Array = counts.blur.cropped(counts.solve_by_gcv(_PILOT_ITERATIONS)[0])[counts.observed]
    sums = np.cumsum(np.sort(pilot - np.float32(counts.background))[::-1], dtype=float)
    return float(np.searchsorted(sums, _MOST_LIGHT * sums[-1]) / sums.size) if sums[-1] > 0 else 1.0
