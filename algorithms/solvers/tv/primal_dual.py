"""The primal-dual algorithm for ℓ1-TV and ℓ2-TV, stopped by the duality gap.

Chambolle and Pock (2011), "A first-order primal-dual algorithm for convex problems with
applications to imaging".

For ℓ1, the dual is computed with u constrained to the range of f, which leaves the minimum
unchanged and makes the gap finite. That gap takes about three times as many iterations to reach
`tol` as the true error does, because it is first-order in the amount by which the divergence of the
dual field misses ±1.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice

import numpy as np

from algorithms._core.progress import report, unreported
from algorithms._core.result import Restoration
from algorithms._core.threads import in_threads
from algorithms._core.types import Array, Planes
from algorithms.solvers.tv import sweep_2d, volume
from algorithms.solvers.tv.flatten import flattened
from algorithms.solvers.tv.multilevel import coarser, refined
from algorithms.solvers.tv.problem import Problem
from algorithms.solvers.tv.state import State, advance, bands_of, weight_rows

# tau·sigma·‖∇‖², set by hand just below 4/3, up to which the iteration converges.
_LONG_STEPS = 1.3
_LEAST_GAP = 1e-7  # Below this, a gap is rounding.
_FIRST_CHECK = 16  # Iterations before the gap is first measured; set by hand.
_MOST_GROWTH = 3.0  # The largest ratio of the iteration counts at successive checks; set by hand.
_L1_FIRST_TAU = 0.2  # The decaying part of the ℓ1 primal step, in contrast / weight; set by hand.
_L1_DECAY = 0.85  # The factor on that part in each iteration; set by hand.
_L1_LAST_TAU = 0.012  # The constant part of that step, in contrast / √weight; set by hand.
# These set only the speed of ℓ2. `python -m tuning.tv_steps` tries half and twice each of them.
_COLD_TAU, _WARM_TAU = 2.0, 0.25  # The first primal step.
_DECAY = 0.75  # Twice the modulus of strong convexity that the steps assume.
_COARSE_TOL = 2e-4
_SMALL_CHANGE = 0.2  # A warm start keeps its step tau until the gap has grown by this / tau.
_WARM_SWEEPS = 0.25  # Times 1/tau, they shrink the gap of a warm start by a factor of e.
# Flattening costs twenty iterations, and is tried from so many on. Isotropic TV has smooth ramps,
# so it gains only under a weight that leaves few regions.
_FLATTENING_FROM, _ISOTROPIC_FLATTENING_FROM = 48, 128
_FLATTENING_GROWTH = 0.5  # Its gap falls in jumps, so it is checked after at most this share more.

Steps = Iterator[tuple[float, float, float]]


def solve(
    problem: Problem, tol: float, max_iter: int, warm: State | None = None
) -> tuple[Restoration, State]:
    """Iterate until the relative duality gap is at most `tol`, or for `max_iter` iterations.

    `warm` is used up. The result's image is that of the returned state.
    """
    if pedestal := problem.pedestal:
        if warm:
            warm.u -= pedestal
        lowered = replace(problem, f=problem.f - pedestal, floor=float(problem.floor - pedestal))
        result, state = solve(lowered, tol, max_iter, warm)
        np.maximum(state.u + pedestal, np.float32(problem.floor), out=state.u)
        return result, state
    first_check = _FIRST_CHECK
    if warm and (gap := _gap_of_start(warm, problem)) <= 1:  # A worse start is no better than none.
        # It goes on with the step at which it ended, or with a longer one after a large change.
        state, (tau, earlier) = warm, warm.settled
        tau = min(tau * math.sqrt(max(tau * gap / (_SMALL_CHANGE * earlier), 1)), _COLD_TAU)
        if not problem.l1 and tol:
            first_check = math.ceil(_WARM_SWEEPS / tau * math.log(max(gap / tol, 1))) or 1
    elif coarse := coarser(problem):
        with unreported():
            state = refined(solve(coarse, max(tol, _COARSE_TOL), max_iter)[1], problem)
        tau = _WARM_TAU
    else:
        state, tau = State.start(problem.f), _COLD_TAU
    if problem.l1:
        steps = l1_steps(problem, state is warm)
        return _iterate(problem, state, steps, tol, max_iter), state
    steps = l2_steps(tau, problem.norm)
    flattening_from = _ISOTROPIC_FLATTENING_FROM if problem.isotropic else _FLATTENING_FROM
    result = _iterate(problem, state, steps, tol, max_iter, first_check, flattening_from)
    if tau >= _WARM_TAU:  # A chain of short solves must not shrink the step for ever.
        state.settled = next(steps)[0], max(result.gap or 0, tol, _LEAST_GAP)
    return result, state


def _gap_of_start(warm: State, problem: Problem) -> float:
    """One iteration comes first, since the gap means nothing until the field obeys the weight."""
    steps = l1_steps(problem, True) if problem.l1 else l2_steps(warm.settled[0], problem.norm)
    _advance(problem, warm, take(steps, 1))
    return _measure(problem, warm, warm.u)[0]


def continued(problem: Problem, state: State, tol: float, max_iter: int) -> Restoration:
    """Continue ℓ2-TV without flattening, so that the result is a continuous function of f."""
    return _iterate(problem, state, l2_steps(_WARM_TAU), tol, max_iter)


def approximate_tv_l2(f: Planes, weight: float | Array) -> Planes:
    """Return ℓ2-TV after a fixed 16 iterations, which leaves an error of about 1 %."""
    state, rows = State.start(f), weight_rows(weight, f.shape[2])
    steps = _accelerated(tau=2, decay=1, norm=8)  # The constants of `auto` were tuned with these.
    advance(state, f, rows, take(steps, 16), sweep_2d.L2)
    return state.u


def _iterate(
    problem: Problem,
    state: State,
    steps: Steps,
    tol: float,
    max_iter: int,
    first_check: int = _FIRST_CHECK,
    flattening_from: float = math.inf,
) -> Restoration:
    history: list[dict[str, float]] = []
    done, next_check = 0, int(min(first_check, flattening_from, max_iter)) if tol > 0 else max_iter
    while True:
        _advance(problem, state, take(steps, next_check - done))
        done, (gap, objective), u = next_check, _measure(problem, state, state.u), state.u
        if gap > tol and done >= flattening_from:
            u = flattened(state, problem)
            other = _measure(problem, state, u)
            (gap, objective), u = (other, u) if other[0] < gap else ((gap, objective), state.u)
        history.append({"iteration": done, "objective": objective, "gap": gap})
        if gap <= tol or done == max_iter:
            state.u = u
            return Restoration(u, iterations=done, converged=gap <= tol, gap=gap, history=history)
        report(max((tol / gap) ** (1 / 3), done / max_iter))
        # A check costs two iterations, so aim at where the gap, falling as 1/k³, meets tol.
        aim = done * min((gap / tol) ** (1 / 3), _MOST_GROWTH)
        aim = min(aim, max(flattening_from, done * (1 + _FLATTENING_GROWTH)))
        next_check = min(max(math.ceil(aim), done + 4 + done // 32), max_iter)


def _advance(problem: Problem, state: State, steps: Array) -> None:
    if state.pz is not None:
        volume.advance(problem, state, steps)
        return
    scheme = sweep_2d.L1 if problem.l1 else sweep_2d.L2
    scheme += 0 if problem.isotropic else sweep_2d.ANISOTROPIC
    advance(state, problem.f, problem.weights, steps, scheme, problem.floor)


def _measure(problem: Problem, state: State, u: Planes) -> tuple[float, float]:
    """Return the relative gap between an image and the state's dual field, and its objective."""
    sums = np.empty((u.shape[1], 2))

    def measure_band(band: tuple[int, int]) -> None:
        fields = problem.f, u, state.px, state.py, problem.weights
        sweep_2d.measure(*fields, problem.l1, problem.isotropic, *problem.bounds, *band, sums)

    if state.pz is None:
        in_threads(measure_band, bands_of(u))
    else:
        volume.measure(problem, state, u, sums)
    objective, excess = map(float, sums.sum(axis=0))
    return _relative(max(excess, 0.0), objective), objective


def take(steps: Steps, number: int) -> Array:
    """Return the next `number` steps as float32 rows of (tau, theta, sigma)."""
    return np.array(list(islice(steps, number)), np.float32)


def l2_steps(tau: float = _COLD_TAU, norm: float = 8.0) -> Steps:
    """Yield (tau, theta, sigma) for the accelerated Algorithm 2 of Chambolle and Pock.

    It assumes less than the true strong convexity, which converges sooner.
    """
    return _accelerated(tau, _DECAY, norm / _LONG_STEPS)


def _accelerated(tau: float, decay: float, norm: float) -> Steps:
    while True:
        theta = 1 / math.sqrt(1 + decay * tau)
        yield tau, theta, 1 / (norm * tau * theta)
        tau *= theta


def l1_steps(problem: Problem, is_warm: bool) -> Steps:
    """Yield (tau, theta, sigma) for ℓ1, with a primal step that decays to a constant.

    Long early steps let impulses cross the image's range in a few iterations. Short later ones
    allow long dual steps, so that the dual field converges.
    """
    (low, high), norm = problem.bounds, problem.norm
    weight = min(max(float(problem.weights.mean()), 1e-3), 1e4)
    contrast, first = max(float(high - low), 1e-12), _L1_FIRST_TAU * (not is_warm)
    for k in count():
        tau = contrast * (first * _L1_DECAY**k / weight + _L1_LAST_TAU / math.sqrt(weight))
        yield tau, 1.0, _LONG_STEPS / (norm * tau)


def _relative(excess: float, objective: float) -> float:
    """Return the gap divided by the dual objective, which bounds the objective's relative error."""
    if excess == 0 or objective == 0:
        return 0.0
    return excess / (objective - excess) if objective > excess else math.inf
