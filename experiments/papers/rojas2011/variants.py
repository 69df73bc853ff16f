"""SA-IRN and IRN as the authors' scripts run them, and `sairn` with one departure undone.

The scripts are eusipco11_spatially.m, adaptLambda.m and irntv.m of NUMIPAD, the toolbox that the
paper names. docs/rojas2011.md says where to find them.
"""

from typing import Literal

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from algorithms._core.dispatch import on_planes
from algorithms._core.options import Callback, Positive
from algorithms._core.result import Restoration
from algorithms._core.types import Array, Planes
from algorithms.detectors._adaptive_median import is_extreme, window_radii
from algorithms.detectors.ramf import ramf
from algorithms.methods._shared.local_l1 import local_lambda
from algorithms.solvers.jit.compiler import kernel
from algorithms.solvers.linear import reweighted_norm
from algorithms.solvers.operators.windows import window_means

Change = Literal[
    "none", "noisy_data", "small_eps", "own_residual", "zero_weight", "changed_only", "five_passes"
]
_RHO, _THRESHOLD, _STEPS = 0.65, 0.5, 8
_SCRIPT_PASSES, _SCRIPT_STEPS, _FIRST_FIDELITY = 8, 2, 1.25
# The scripts take IRN's thresholds ε from histograms. For the residual of plain IRN, ε is one bin
# above this quantile. Every other ε is one bin above zero.
_BINS, _FLOORED_SHARE = 1000, 0.1
# By this factor, conjugate gradients lower the residual in each step of plain IRN.
_CG_REDUCTION = 5


def sairn_script(
    b: Planes, *, rho: Positive = 0.8, callback: Callback | None = None
) -> Restoration:
    """Run eight passes of two IRN steps. Each pass fits the last output, and divides λ by `rho`.

    The script's test of the local residual is nearly always true, so every impulse is updated.
    """
    flags, u = is_extreme(b), b
    for m in range(_SCRIPT_PASSES):
        data, lam = u, local_lambda(flags, rho**-m)
        for step in range(_SCRIPT_STEPS):
            fidelity = 1 / _floored(np.abs(u - data)) if step else np.float32(_FIRST_FIDELITY)
            u = reweighted_norm.solve_weighted(fidelity / lam, _edge_weights(u), data, u)
            if callback:
                callback(u)
    return Restoration(np.where(flags, u, b), flags, iterations=_SCRIPT_PASSES * _SCRIPT_STEPS)


def irn_script(b: Planes, *, weight: Positive = 1.4) -> Restoration:
    """Run plain IRN with the script's inexact solver, which is far from converged at 90 % noise."""
    uniform = np.full(b.shape[1:], weight, np.float32)
    u = reweighted_norm.solve_weighted(np.ones_like(b), uniform, b, b)
    for _ in range(_STEPS):
        residual = np.abs(u - b)
        scale = np.sqrt(_floored(residual, float(np.quantile(residual, _FLOORED_SHARE))))
        u = _inexact_step(b, u, scale, weight * _edge_weights(u))
    return Restoration(u, iterations=_STEPS)


def _inexact_step(b: Planes, u: Planes, scale: Planes, edges: Array) -> Planes:
    """Approach ``(I + S DᵀWD S) y = b / S`` for ``u = S y`` by unpreconditioned CG."""

    def apply(vector: Array) -> Array:
        return _scaled_system(vector.reshape(b.shape), scale, edges).ravel()

    system = LinearOperator((b.size, b.size), apply, dtype=np.float32)
    residual = np.ravel(b / scale) - apply(u / scale)
    correction, _ = cg(system, residual, rtol=1 / _CG_REDUCTION)
    return u + scale * np.reshape(correction, b.shape)


@kernel
def _scaled_system(y: Planes, scale: Planes, edges: Array) -> Planes:
    """Return ``(I + S DᵀWD S) y``, where DᵀWD is the weighted Laplacian of forward differences."""
    channels, rows, columns = y.shape
    out, across = np.empty_like(y), np.zeros(columns + 1, np.float32)
    for c in range(channels):
        for i in range(rows):
            own, factors = y[c, i], scale[c, i]
            above, below = max(i - 1, 0), min(i + 1, rows - 1)
            for j in range(columns - 1):
                across[j + 1] = edges[i, j] * (factors[j + 1] * own[j + 1] - factors[j] * own[j])
            for j in range(columns):
                u = factors[j] * own[j]
                up = edges[above, j] * (u - scale[c, above, j] * y[c, above, j])
                down = edges[i, j] * (scale[c, below, j] * y[c, below, j] - u)
                out[c, i, j] = own[j] + factors[j] * (up - down + across[j] - across[j + 1])
    return out


def _edge_weights(u: Planes) -> Array:
    return 1 / np.sqrt(_floored(reweighted_norm.squared_gradient(u)))


def _floored(sizes: Array, least: float = 0.0) -> Array:
    """Apply IRN's threshold ε, which is one histogram bin above `least`."""
    step = float(sizes.max() or 1) / (_BINS - 1)
    return np.maximum(sizes, np.float32((round(least / step) + 1) * step))


def sairn(b: Planes, *, change: Change = "none") -> Restoration:
    flags = on_planes(ramf)(b, as_printed=change == "changed_only")
    radii = window_radii(b, among=flags)
    eps_f = reweighted_norm.EPS_FIDELITY if change == "small_eps" else 0.1
    lam, data = local_lambda(flags, 1.0), b
    u = reweighted_norm.first_estimate(b, lam)
    for _ in range(5 if change == "five_passes" else 6):
        for _ in range(_STEPS):
            edges = reweighted_norm.gradient_weights(u)
            if change == "zero_weight":
                edges *= reweighted_norm.squared_gradient(u) > reweighted_norm.EPS_GRADIENT
            u = reweighted_norm.solve_weighted(
                reweighted_norm.fidelity_weights(u - data, 1, eps_f) / lam, edges, data, u
            )
        residual = np.abs(u - b)
        local = residual if change == "own_residual" else window_means(residual, radii)
        updated = np.where(local < float(flags.mean()) * _THRESHOLD, lam / _RHO, lam * _RHO)
        lam = np.where(flags, updated, lam)
        data = b if change == "noisy_data" else u
    return Restoration(np.where(flags, u, b), flags)
