"""Algorithms 1 and 2 with their printed faults, singly and together, and ROF as a control."""

from typing import Literal

import numpy as np

from algorithms._core.dispatch import on_planes
from algorithms._core.options import NonNegative, Positive
from algorithms._core.result import Restoration
from algorithms._core.types import Array, Planes
from algorithms.methods._shared import splitting
from algorithms.methods.pg_alpha_m3 import FITTED_K, FITTED_LAMBDA1
from algorithms.methods.tv_l2 import tv_l2
from algorithms.solvers.jit.compiler import kernel
from algorithms.solvers.linear.reweighted_norm import relative_change
from algorithms.solvers.tv.prox import poisson_gaussian_root

Change = Literal[
    "none",
    "plus_b",
    "old_u",
    "unweighted_return",
    "central",
    "first_stop",
    "printed",
    "sign_corrected",
    "printed_return",
]
# The readings with the printed parameters, and the faults that each keeps.
_PRINTED = {
    "printed": ("plus_b", "unweighted_return", "central"),
    "sign_corrected": ("unweighted_return", "central"),
    "printed_return": ("unweighted_return",),
}
_LAMBDA2, _BLUR, _TAU, _TOL = 0.8, 1.0, np.float32(1 / 8), 1e-5
_MAX_ITER, _SCALED_MAX_ITER = 150, 5000
# A run has diverged, and stops, once a pixel is so many times as bright as white.
_DIVERGED = 100
# The print restarts Algorithm 1 from zero, so it needs more steps than a warm start does.
_COLD_STEPS = 50


def alpha_m3(image: Planes, *, peak: Positive = 120.0, change: Change = "none") -> Restoration:
    """Run Algorithm 2 with one fault, or with the printed parameters and several."""
    printed, faults = change in _PRINTED, _PRINTED.get(change, (change,))
    lambda1, k, gamma = (
        (splitting.PRINTED_LAMBDA1, splitting.PRINTED_K, 8.0)
        if printed
        else (FITTED_LAMBDA1, FITTED_K, 1.0)
    )
    f = splitting.to_counts(image, peak)
    alpha = splitting.edge_weight(f, k, _BLUR)
    u, z, b, p = f, f, np.zeros_like(f), np.zeros((2, *f.shape), np.float32)
    for iteration in range(1, _MAX_ITER + 1):
        u, old = poisson_gaussian_root(f, gamma * (z + b), lambda1, _LAMBDA2, gamma), u  # Eq. 13
        settled = relative_change(u, old) <= _TOL and (iteration > 1 or change == "first_stop")
        if settled or u.max() > _DIVERGED * peak:
            break
        target = (old if "old_u" in faults else u) + (b if "plus_b" in faults else -b)
        p = p * (not printed)
        for _ in range(_COLD_STEPS if printed else splitting.INNER_STEPS):  # Algorithm 1
            _dual_step(p, _divergence(alpha * p) - gamma * target, "central" in faults)
        z = target - _divergence(p if "unweighted_return" in faults else alpha * p) / gamma
        b = b + z - u  # Eq. 11
    return Restoration(u / np.float32(peak), iterations=iteration)


def scaled(
    image: Planes,
    *,
    peak: Positive = 120.0,
    lambda1: NonNegative = FITTED_LAMBDA1,
    lambda2: Positive = _LAMBDA2,
    k: Positive | None = None,
    gamma: Positive = 1.0,
    factor: Positive = 1.0,
) -> Restoration:
    """Run α-M3 with both fidelities times `factor`. Without `k` it is M3, and without λ₁, M1."""
    f = splitting.to_counts(image, peak)
    alpha = splitting.edge_weight(f, k, _BLUR) if k else 1.0
    weights = factor * lambda1, factor * lambda2
    return splitting.alternate(f, peak, alpha, weights, gamma, _TOL, _SCALED_MAX_ITER)


def rof(
    image: Planes, *, peak: Positive = 120.0, sigma: NonNegative = 0.0, factor: NonNegative = 0.8
) -> Restoration:
    """Run `tv_l2` with a weight of `factor` times the deviation of photon and read noise."""
    deviation = (max(float(image.mean()), 0) / peak + sigma**2) ** 0.5
    result: Restoration = on_planes(tv_l2)(image, weight=factor * deviation)
    return result


@kernel
def _dual_step(p: Array, v: Planes, central: bool) -> None:
    """Take one step of Chambolle's projection, which sets p to ``(p + τ∇v) / (1 + τ|∇v|)``.

    The differences are central, as in eq. 8, or forward. The last of each row and column is 0.
    """
    channels, rows, columns = v.shape
    back = int(central)
    step, divisors = np.zeros((2, channels, columns), np.float32), np.empty(columns, np.float32)
    for i in range(rows):
        below, above = (i + 1, max(i - back, 0)) if i < rows - 1 else (i, i)
        divisors.fill(0)
        for c in range(channels):
            for j in range(columns):
                step[0, c, j] = _TAU * (v[c, below, j] - v[c, above, j])
            for j in range(columns - 1):
                step[1, c, j] = _TAU * (v[c, i, j + 1] - v[c, i, max(j - back, 0)])
            for j in range(columns):
                divisors[j] += step[0, c, j] * step[0, c, j] + step[1, c, j] * step[1, c, j]
        for j in range(columns):
            divisors[j] = 1 + np.sqrt(divisors[j])
        for axis in range(2):
            for c in range(channels):
                for j in range(columns):
                    p[axis, c, i, j] = (p[axis, c, i, j] + step[axis, c, j]) / divisors[j]


def _divergence(p: Array) -> Planes:
    total: Planes = p[0] + p[1]
    total[:, 1:] -= p[0, :, :-1]
    total[:, :, 1:] -= p[1, :, :, :-1]
    return total
