"""`tv_l2` from weak to strong weights, against SCICO and prox_tv, and from a warm start."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from importlib.util import find_spec
from typing import Any

import numpy as np

from algorithms import Restoration, noise, restore
from algorithms._core.types import Array
from benchmarks.harness import Row, best_time, duration, race
from tuning.photographs import photograph
from tuning.tv_steps import changed

_IMAGES, _WEIGHTS = ("lena", "boat", "cameraman"), (0.02, 0.1, 0.5, 2, 10)
_TARGET, _CHANGE = 1e-4, 0.01
_PATIENCE = 20  # A peer is stopped after this many times our time.
_SCICO_STEPS = 0.1, 0.03, 0.01, 0.003, 0.001, 0.0003
_PROX_TV_METHODS = "kolmogorov", "dr", "pd", "yang"
_timed = partial(best_time, budget=0.5, clock=time.process_time)


@dataclass
class _Case:
    f: Array
    weight: float
    isotropic: bool

    def solve(self, f: Array, **more: Any) -> Restoration:
        return restore(
            f, "tv_l2", weight=self.weight, isotropic=self.isotropic, data_range=1, **more
        )

    @cached_property
    def seconds(self) -> float:
        return _timed(lambda: self.solve(self.f))

    @cached_property
    def minimum(self) -> float:
        return self.objective(self.solve(self.f, tol=3e-6, max_iter=20_000).image)

    def objective(self, u: Array) -> float:
        u = np.asarray(u, float)
        steps = [np.diff(u, axis=k, append=u.take([-1], k)) for k in (0, 1)]
        variation = np.linalg.norm(steps, 2 if self.isotropic else 1, axis=0).sum()
        return float(np.sum((u - self.f) ** 2) / 2 + self.weight * variation)

    def is_solved_by(self, u: Array) -> bool:
        return self.objective(u) <= (1 + _TARGET) * self.minimum

    def cold_and_warm(self, kind: str) -> tuple[float, float]:
        image = changed(self.f, kind, _CHANGE)
        cold, warm = (partial(self.solve, image, start=s) for s in (None, self.solve(self.f)))
        return _timed(cold), _timed(warm)


def rows() -> Iterator[Row]:
    """JAX starts a thread for each core whatever its flags, and their waiting would count."""
    if sys.platform != "linux":
        yield from _rows()
        return
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield from _rows()
    finally:
        os.sched_setaffinity(0, cores)


def _rows() -> Iterator[Row]:
    images = [noise.gaussian(photograph(name), 0.1, rng=0) for name in _IMAGES]
    for isotropic, peer, time_of, least in (
        (True, "SCICO", _scico, 3),
        (False, "prox_tv", _prox_tv, 1.5),
    ):
        kind = "Isotropic" if isotropic else "Anisotropic"
        cases = {weight: [_Case(f, weight, isotropic) for f in images] for weight in _WEIGHTS}
        results = [case.solve(case.f) for own in cases.values() for case in own]
        share = 100 * float(np.mean([result.converged for result in results]))
        yield Row(f"{kind}: the runs that converge", "", "", "", share, least=100, unit=" %")
        if not find_spec(peer.lower()):
            print(f"Leaving out {peer}, which `make bench` tries to install.", file=sys.stderr)
        for weight, own in cases.items() if find_spec(peer.lower()) else ():
            ours, theirs = min(((c.seconds, time_of(c)) for c in own), key=lambda t: t[1] / t[0])
            against = peer + ", stopped" * (theirs >= _PATIENCE * ours)
            yield race(f"at weight {weight:g}", against, ours, theirs, least)
        pairs = (pair for own in cases.values() for pair in zip(own, cases[0.1], strict=True))
        slow, usual = max(((a.seconds, b.seconds) for a, b in pairs), key=lambda t: t[0] / t[1])
        work = "its slowest weight, time over"
        yield Row(work, "weight 0.1", duration(slow), duration(usual), slow / usual)
        for weight, own in cases.items():
            cold, warm = _cold_and_warm(own, "white")
            yield race(f"a warm start at weight {weight:g}", "a cold one", warm, cold, 3)
        smooth = (_cold_and_warm(own, "smooth") for own in cases.values())
        cold, warm = min(smooth, key=lambda t: t[0] / t[1])
        yield race("after a smooth change, at the worst weight", "a cold one", warm, cold, 3)


def _cold_and_warm(cases: list[_Case], kind: str) -> Array:
    return np.asarray(np.mean([case.cold_and_warm(kind) for case in cases], axis=0))


def _scico(case: _Case) -> float:
    import jax
    from scico import functional, linop, loss, optimize

    f = jax.numpy.asarray(case.f, np.float32)
    fidelity, variation = loss.SquaredL2Loss(y=f), case.weight * functional.L21Norm()
    gradient, best = linop.FiniteDifference(f.shape, append=0), _PATIENCE * case.seconds

    def compiled(step: float) -> tuple[Callable[..., Any], Any]:
        """Compiling the whole loop spares it the calls from Python that its own `solve` makes."""
        solver = optimize.PDHG(fidelity, variation, gradient, step, 1 / (8 * step), x0=f)
        start = solver.x, solver.z

        def advance(_: int, state: Any) -> Any:
            solver.x, solver.z = state
            solver.step()
            return solver.x, solver.z

        loop = jax.jit(lambda count, state: jax.lax.fori_loop(0, count, advance, state))
        return lambda *arguments: jax.block_until_ready(loop(*arguments)), start

    # The best step falls with the weight, and trying it early shortens the other runs.
    for step in sorted(_SCICO_STEPS, key=lambda step: abs(math.log(step * case.weight / 0.002))):
        loop, start = compiled(step)
        each, state, done = _timed(partial(loop, 100, start), budget=0.2) / 100, start, 0
        while done * each < best:
            state, done = loop(more := 1 + done // 25, state), done + more
            if case.is_solved_by(state[0]):
                best = min(best, _timed(partial(loop, done, start), least_runs=1))
                break
    return best


def _prox_tv(case: _Case) -> float:
    from prox_tv import tv1_2d

    best = _PATIENCE * case.seconds
    for method in _PROX_TV_METHODS:
        low, high, steps = 0, math.inf, 4
        while high > 1.04 * low + 1:
            start = time.process_time()
            u = tv1_2d(case.f, case.weight, n_threads=1, max_iters=steps, method=method)
            seconds = time.process_time() - start
            if case.is_solved_by(u):
                high, best = steps, min(best, seconds)
            elif seconds > best or steps > 1000:  # The second has stopped by a rule of its own.
                break
            else:
                low = steps
            steps = 2 * low if high == math.inf else int(low + high) // 2
    return best
