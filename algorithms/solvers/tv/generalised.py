"""Denoising with second-order total generalised variation (TGV), by the primal-dual algorithm.

Bredies, Kunisch and Pock (2010), "Total generalized variation".
"""

import math

import numpy as np

from algorithms._core.progress import report
from algorithms._core.result import Restoration
from algorithms._core.threads import in_wavefronts, thread_count
from algorithms._core.types import Array
from algorithms.solvers.jit.simd import LANES, aligned_zeros
from algorithms.solvers.tv import sweep_tgv
from algorithms.solvers.tv.problem import Problem
from algorithms.solvers.tv.stopping import estimated_error

_FIRST_CHECK = 16  # Iterations before the objective is first measured; set by hand.
_DEPTH = 8  # The most iterations in one pass over memory; set by hand.
_SAMPLES_A_THREAD = 1 << 18  # The fewest samples that justify another thread; set by hand.
_LONG_STEPS = 1.3  # The squared norm of the scaled operator. The iteration converges up to 4/3.
# These set only the speed. `python -m tuning.tv_steps tgv` tries half and twice each of them.
_FIRST_TAU, _DECAY = 1.0, 0.75  # The step of u falls as it does in accelerated ℓ2-TV,
_LAST_TAU = 0.002  # but only to this, since nothing is strongly convex in v.
_SLOPE_SHARE = 0.3  # The step of v over that of u, at a `Problem.strength` of 1.


def solve_tgv(problem: Problem, ratio: float, tol: float, max_iter: int) -> Restoration:
    """Minimise ``½‖u − f‖² + Σ weight·(|∇u − v| + ratio·|εv|)`` over u and v."""
    (channels, *shape), axes = problem.f.shape, problem.f.ndim - 1
    # One margin serves the end of a line and the start of the next.
    padded = shape[0] + 2, *(n + 1 for n in shape[1:-1]), (shape[-1] // LANES + 1) * LANES
    size, count = math.prod(padded), sweep_tgv.fields_for(axes)
    x, weights, inside = map(aligned_zeros, (channels * count * size, size, padded[-1] + 1))
    pixels: tuple[slice, ...] = (slice(1, -1), *map(slice, shape[1:]))
    fields = x.reshape(channels, count, *padded)[(slice(None), slice(None), *pixels)]
    fields[:, sweep_tgv.DATA] = fields[:, sweep_tgv.IMAGE] = problem.f
    weights.reshape(padded)[pixels] = problem.weights.reshape(
        shape if np.ndim(problem.weight) else -1
    )
    inside[1 : shape[-1]] = 1
    strides = tuple(math.prod(padded[k:]) for k in range(axes, 0, -1))
    grid = tuple(shape[::-1]), strides, tuple(problem.scales[::-1]), size, count * size, channels
    arguments = x, sweep_tgv.Grid(*grid), inside, weights, np.float32(ratio)
    threads = min(problem.f.size // _SAMPLES_A_THREAD, thread_count(), shape[0] // 16) or 1
    depth = min(max(shape[0] // (8 * threads), 1), _DEPTH)
    # Rounding leaves ripples in u, each of which costs the weight.
    rounding = 1e-7 * problem.f.size * float(np.abs(problem.f).max() * problem.weights.mean())

    def advance(steps: Array) -> None:
        blocks = np.array_split(steps, math.ceil(len(steps) / depth))

        def run(block: int, first: int, last: int) -> None:
            sweep_tgv.iterate(*arguments, blocks[block], max(first, 0), last)

        stride = max(shape[0] // threads - 2 * depth, 1)
        in_wavefronts(run, len(blocks), shape[0] + 2 * depth, stride, 2 * depth + 1, threads)

    history: list[dict[str, float]] = []
    done, next_check = 0, min(_FIRST_CHECK, max_iter) if tol > 0 else max_iter
    while True:
        advance(_steps(np.arange(done, done := next_check), problem))
        history.append({"iteration": done, "objective": sweep_tgv.objective(*arguments)})
        if (error := estimated_error(history, rounding)) <= tol or done == max_iter:
            u = fields[:, sweep_tgv.IMAGE].copy()
            return Restoration(u, iterations=done, converged=error <= tol, history=history)
        report(max(math.sqrt(tol / error), done / max_iter))
        next_check = min(done + max(_DEPTH, done // 8), max_iter)


def _steps(iterations: Array, problem: Problem) -> Array:
    """Return the step sizes of u, v, p and q. ε has the same bound on its norm as ∇."""
    tau = np.maximum(1 / (1 / _FIRST_TAU + _DECAY * iterations / 2), _LAST_TAU)
    # The force on v is at most the weight, and must carry it to the image's slopes.
    share, norm = _SLOPE_SHARE / min(max(problem.strength, 0.03), 10), problem.norm
    coupling = share / norm  # That of v with p, against 1 for each derivative.
    product = _LONG_STEPS / norm / (1 + coupling / 2 + math.sqrt(coupling**2 / 4 + coupling))
    primal = np.stack([tau, share * tau], axis=1)
    return np.hstack([primal, product / primal]).astype(np.float32)
