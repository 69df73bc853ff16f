"""The variables of a TV iteration, and how sweeps over them are spread over threads."""

from dataclasses import dataclass

import numpy as np

from algorithms._core.copying import copy_as
from algorithms._core.threads import in_threads, row_bands, thread_count
from algorithms._core.types import Array, Planes
from algorithms.solvers.tv import sweep_2d

_DEPTH = 32  # Iterations that are pipelined in one pass over memory; set by hand.
_SAMPLES_A_THREAD = 1 << 19  # The fewest samples that justify another thread; set by hand.
# The cap on the TV weight, against overflow; set by hand. All weights that flatten the image give
# the same minimiser.
_LARGEST_WEIGHT = 1e9
NO_FLOOR = -1e30  # Kernels may assume finite numbers.


@dataclass
class State:
    """The image `u` and the dual field p, with |p| ≤ weight. `sweep_2d` gives the layout."""

    u: Planes
    px: Array
    py: Array
    pz: Array | None = None
    # The primal step and the gap with which the last whole solve of ℓ2 ended.
    settled: tuple[float, float] = (1.0, 1.0)

    @classmethod
    def start(cls, image: Planes) -> "State":
        px = np.zeros((*image.shape[:-1], image.shape[-1] + 1), np.float32)
        pz = np.zeros(image.shape, np.float32) if image.ndim == 4 else None
        return cls(copy_as(image, np.float32), px, np.zeros(image.shape, np.float32), pz)

    @property
    def shape(self) -> tuple[int, ...]:
        return self.u.shape

    @property
    def fields(self) -> list[Array]:
        """Views of p along each axis in turn, of the image's shape."""
        return [each for each in (self.pz, self.py, self.px[..., 1:]) if each is not None]

    def divergence(self) -> Planes:
        result: Planes = np.diff(self.px, axis=2) + self.py
        result[:, 1:] -= self.py[:, :-1]
        return result


def weight_rows(weight: float | Array, columns: int) -> Array:
    """Return a scalar weight as one row, or a per-pixel one as it is, in float32."""
    capped = np.minimum(weight, _LARGEST_WEIGHT)
    return np.ascontiguousarray(capped if capped.ndim else np.full((1, columns), capped), "f4")


def bands_of(image: Planes) -> list[tuple[int, int]]:
    """Return the ranges of rows that threads take; one range if the image is small."""
    rows = image.shape[1]
    most = min(image.size // _SAMPLES_A_THREAD, rows // (8 * _DEPTH))
    return row_bands(rows, min(most, thread_count()) if most > 1 else 1)


def advance(
    state: State,
    f: Planes,
    weight: Array,
    steps: Array,
    scheme: int,
    floor: float = NO_FLOOR,
) -> None:
    """Run one iteration for each row of `steps`. The result does not depend on the threads."""
    bands = bands_of(f)
    steps = np.column_stack([steps, np.full(len(steps), floor, np.float32)])
    for first in range(0, len(steps), _DEPTH):
        _advance_bands(state, f, weight, steps[first : first + _DEPTH], scheme, bands)


def _advance_bands(
    state: State,
    f: Planes,
    weight: Array,
    steps: Array,
    scheme: int,
    bands: list[tuple[int, int]],
) -> None:
    # Each band is solved as a separate image, so each iteration invalidates one more row at a cut
    # between bands. Those rows are recomputed in a copied strip that is centred on the cut.
    reach = len(steps) + 1
    variables = (state.u, state.px, state.py)
    strips = {}
    for cut, _ in bands[1:]:
        rows = slice(cut - 2 * reach, cut + 2 * reach)
        copies = [array[:, rows].copy() for array in (f, *variables)]
        strips[cut] = (*copies, weight if len(weight) == 1 else weight[rows])

    def run(band: tuple[int, int]) -> None:
        sweep_2d.iterate(f, *variables, weight, steps, scheme, *band)
        if band[0] in strips:
            data, u, px, py, strip_weight = strips[band[0]]
            sweep_2d.iterate(data, u, px, py, strip_weight, steps, scheme, 0, 4 * reach)

    in_threads(run, bands)
    for cut, strip in strips.items():
        for array, part in zip(variables, strip[1:4], strict=True):
            array[:, cut - reach : cut + reach] = part[:, reach : 3 * reach]
