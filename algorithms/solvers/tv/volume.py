"""How the primal-dual sweeps over a volume are pipelined, and spread over threads.

Threads take successive blocks of iterations, each far enough behind the previous one that no copy
is needed.
"""

import math
from functools import partial

import numpy as np

from algorithms._core.threads import in_threads, in_wavefronts, row_bands, thread_count
from algorithms._core.types import Array, Planes
from algorithms.solvers.jit.simd import LANES
from algorithms.solvers.tv import sweep_3d
from algorithms.solvers.tv.problem import Problem
from algorithms.solvers.tv.state import State

_DEPTH = 8  # The most iterations in one pass over memory, each buffering a slice; set by hand.
_SAMPLES_A_THREAD = 1 << 19  # The fewest samples that justify another thread; set by hand.


def advance(problem: Problem, state: State, steps: Array) -> None:
    """Run one iteration for each row of `steps`."""
    (channels, slices, rows, columns), threads = state.u.shape, _threads_for(state.u)
    depth = min(max(slices // (4 * threads), 1), _DEPTH)
    count = min(threads * math.ceil(len(steps) / (depth * threads)), len(steps))
    blocks, fields, held = np.array_split(steps, count), _fields(problem, state, state.u), {}
    kind = problem.scales, problem.l1, problem.isotropic, np.float32(problem.floor)

    def run(block: int, first: int, last: int) -> None:
        if block not in held:
            held[block] = np.zeros((depth, channels, rows, columns + LANES), np.float32)
        sweep_3d.iterate(fields, held[block], blocks[block], *kind, max(first, 0), last)
        if last >= slices + depth:
            del held[block]

    in_wavefronts(run, count, slices + depth, depth, depth, threads)


def measure(problem: Problem, state: State, u: Planes, sums: Array) -> None:
    """Write each slice's part of the objective and of the duality gap to `sums`."""
    kind = problem.scales, problem.l1, problem.isotropic, *problem.bounds
    one = partial(sweep_3d.measure, _fields(problem, state, u), *kind)
    in_threads(lambda band: one(*band, sums), row_bands(len(sums), _threads_for(u)))


def _fields(problem: Problem, state: State, u: Planes) -> sweep_3d.Fields:
    assert state.pz is not None
    return problem.f, u, state.px, state.py, state.pz, problem.weights


def _threads_for(u: Planes) -> int:
    return min(u.size // _SAMPLES_A_THREAD, thread_count(), u.shape[1]) or 1
