"""Weighted least squares under a blur, by preconditioned conjugate gradients (CG).

The preconditioner is the same system with constant weights, which the FFT solves. See Chan and Ng
(1996), "Conjugate gradient methods for Toeplitz systems". All arrays cover the padded domain of a
`Blur`.
"""

from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from algorithms._core.types import Array, Planes
from algorithms.solvers.operators.convolution import Blur

_MOST_STEPS = 200  # CG steps of one solve; set by hand.
_DAMPING = 1e-7  # A ridge against singular systems, relative to the data's weight; set by hand.
_LEAST_TOL = 1e-5  # The smallest relative residual that is asked of float32; set by hand.

_Linear = Callable[[Planes], Planes]


def differences(blur: Blur, u: Planes) -> tuple[Planes, Planes]:
    """Return Dx u and Dy u, which are zero where they would leave the scene."""
    across, down = blur.edges()
    return (np.roll(u, -1, 2) - u) * across, (np.roll(u, -1, 1) - u) * down[:, np.newaxis]


def solve_smooth(
    blur: Blur,
    fidelity: Planes,
    across: Array,
    down: Array,
    f: Planes,
    start: Planes,
    tol: float,
    most_steps: int = _MOST_STEPS,
) -> Planes:
    """Solve ``(KᵀFK + DᵀWD) u = KᵀF f``, until the residual is `tol` of that at `start`."""

    def regularise(u: Planes) -> Planes:
        x, y = differences(blur, u)
        x *= across
        y *= down
        return np.roll(x, 1, 2) - x + np.roll(y, 1, 1) - y

    data_weight, edge = (
        _geometric_mean(fidelity) * np.mean(fidelity > 0),
        _geometric_mean(across + down) / 2,
    )
    response = np.asarray(
        1 / (data_weight * blur.power + edge * blur.laplacian() + 1e-20), np.float32
    )
    # No other term constrains the padding beyond the scene, where rounding errors would grow.
    damping = np.float32(edge) * (1 - blur.weights(1.0)) + np.float32(_DAMPING * data_weight)
    return start + _preconditioned_cg(
        lambda u: blur.adjoint(fidelity * blur(u)) + regularise(u) + damping * u,
        lambda r: blur.filtered(r, response),
        blur.adjoint(fidelity * (f - blur(start))) - regularise(start),
        tol,
        most_steps,
    )


def data_prox(
    blur: Blur, fidelity: Planes, f: Planes, prior: Planes, start: Planes, tol: float
) -> Planes:
    """Minimise ``Σ fidelity·(Ku − f)² + ‖u − prior‖²``: the proximal step of the data term.

    CG stops when the residual is `tol` of that at `start`.
    """
    response = 1 / (fidelity.mean(axis=blur.axes, keepdims=True) * blur.power + 1)
    return start + _preconditioned_cg(
        lambda u: blur.adjoint(fidelity * blur(u)) + u,
        lambda r: blur.filtered(r, response),
        blur.adjoint(fidelity * (f - blur(start))) + prior - start,
        tol,
        _MOST_STEPS,
    )


def _geometric_mean(weights: Array) -> float:
    """Return the geometric mean of the positive weights, or 0 if there are none."""
    positive = weights[weights > 0]
    return float(np.exp(np.log(positive).mean())) if positive.size else 0.0


def _preconditioned_cg(
    system: _Linear, preconditioner: _Linear, residual: Planes, tol: float, most_steps: int
) -> Planes:
    def operator(apply: _Linear) -> LinearOperator:
        def on_vector(vector: Array) -> Array:
            return apply(vector.reshape(residual.shape)).ravel()

        return LinearOperator((residual.size,) * 2, on_vector, dtype=np.float32)

    # Scale the residual to a maximum of 1, so that float32 products neither overflow nor underflow.
    size = np.abs(residual).max() or np.float32(1)
    options = {"rtol": max(tol, _LEAST_TOL), "maxiter": most_steps, "M": operator(preconditioner)}
    with np.errstate(invalid="ignore", divide="ignore"):
        step, _ = cg(operator(system), residual.ravel() / size, **options)
    # CG can break down on a singular system, as when everything is masked. Take no step then.
    return np.asarray(
        size * step.reshape(residual.shape) if np.isfinite(step).all() else 0 * residual
    )
