"""A start for ℓ2-TV from the solution at half the resolution, as in nested iteration.

A sweep carries information one pixel, so the iterations grow with the width of the flat regions,
and thus with the weight. The coarse solution already knows those regions.
"""

from dataclasses import replace

import numpy as np

from algorithms._core.types import Array
from algorithms.solvers.tv.problem import Problem
from algorithms.solvers.tv.state import State

# A coarse start pays from this `Problem.strength` on.
# `python -m tuning.tv_steps` compares it with its half and its double.
_LEAST_STRENGTH = 1.0
_SHORTEST_SIDE = 16  # An image is not halved if all its sides are shorter. Set by hand.


def coarser(problem: Problem) -> Problem | None:
    """Return the problem at half the resolution, if starting from it saves time."""
    f = problem.f
    if problem.l1 or max(f.shape[1:]) < _SHORTEST_SIDE or problem.strength <= _LEAST_STRENGTH:
        return None
    weight = (
        _halved(problem.weight, 0) if isinstance(problem.weight, np.ndarray) else problem.weight
    )
    return replace(problem, f=_halved(f, 1), weight=weight / 2)


def refined(coarse: State, problem: Problem) -> State:
    """Interpolate a state so that the divergence of each pixel passes to those that it covers."""
    state, shape = State.start(problem.f), problem.f.shape
    axes, inside = range(1, len(shape)), tuple(map(slice, shape))

    def repeated(array: Array, but: int = 0) -> Array:
        for axis in reversed(axes):
            array = array if axis == but else array.repeat(2, axis)
        return array

    state.u[...] = repeated(coarse.u)[inside]
    for axis, fine, own in zip(axes, state.fields, coarse.fields, strict=True):
        own = repeated(own, axis)[(*inside[:axis], slice(None), *inside[axis + 1 :])]
        # The flux across the far border stays zero.
        fine, own = np.moveaxis(fine, axis, 0)[:-1], np.moveaxis(own, axis, 0)
        fine[::2] = own[: len(fine[::2])]
        fine[2::2] += own[: len(fine[2::2])]
        fine[1::2] = 2 * own[: len(fine[1::2])]
    return state


def _halved(array: Array, first_axis: int) -> Array:
    """Return the means of pairs along the axes from the first on. An odd end pairs with itself."""
    for axis in range(first_axis, array.ndim):
        lines = np.moveaxis(array, axis, 0)
        means, odd = lines[::2].copy(order="K"), lines[1::2]
        means[: len(odd)] += odd
        means[: len(odd)] /= 2
        array = np.moveaxis(means, 0, axis)
    return np.ascontiguousarray(array)
