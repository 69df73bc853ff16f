"""Steps of the iteratively reweighted norm (IRN) algorithm of Rodríguez and Wohlberg (2009)."""

import math

import numpy as np

from algorithms._core.types import Array, Planes
from algorithms.solvers._cg import solve_plane
from algorithms.solvers._jit import kernel

EPS_FIDELITY = 1e-2
EPS_GRADIENT = 1e-4
CG_TOL = 1e-4


def fidelity_weights(residual: Planes, p: float = 1.0, eps: float = EPS_FIDELITY) -> Planes:
    """Return ``max(|residual|, eps)^(p−2)``."""
    weights: Planes = np.maximum(np.abs(residual), np.float32(eps)) ** (p - 2)
    return weights


def gradient_weights(u: Planes, q: float = 1.0, eps: float = EPS_GRADIENT) -> Array:
    """Return ``max(|∇u|², eps)^((q−2)/2)``. A floor converges; a zero below eps oscillates."""
    return weights_of_squares(squared_gradient(u), q, eps)


def weights_of_squares(squares: Array, q: float = 1.0, eps: float = EPS_GRADIENT) -> Array:
    floored = np.maximum(squares, np.float32(eps))
    weights: Array = 1 / np.sqrt(floored) if q == 1 else floored ** ((q - 2) / 2)
    return weights


def anisotropic_weights(u: Planes, q: float, eps: float) -> tuple[Planes, Planes]:
    """Return the weights of Dx u and Dy u that majorise ``(|Dx u| + |Dy u|)^q / q`` at u."""
    across, down = np.diff(u, axis=2, append=u[:, :, -1:]), np.diff(u, axis=1, append=u[:, -1:])
    return weights_of_differences(across, down, q, eps)


def weights_of_differences(x: Planes, y: Planes, q: float, eps: float) -> tuple[Planes, Planes]:
    across, down = (np.maximum(np.abs(each), np.float32(math.sqrt(eps))) for each in (x, y))
    slope = (across + down) ** (q - 1)
    return slope / across, slope / down


def solve_weighted(
    fidelity: Planes, edges: Array, b: Planes, start: Planes, tol: float = CG_TOL
) -> Planes:
    """Solve ``(F + DᵀWD) u = F b`` from `start`, for the diagonals `fidelity` and `edges`."""
    u = start.copy()
    for channel, plane in enumerate(u):
        solve_plane(fidelity[channel], edges, edges, b[channel], plane, tol)
    return u


def solve_anisotropic(
    fidelity: Planes, across: Planes, down: Planes, b: Planes, start: Planes, tol: float
) -> Planes:
    """Like `solve_weighted`, with edge weights for each direction and channel."""
    u = start.copy()
    for channel, plane in enumerate(u):
        solve_plane(fidelity[channel], across[channel], down[channel], b[channel], plane, tol)
    return u


def first_estimate(b: Planes, lam: Planes) -> Planes:
    """Return ``(I + Λ DᵀD)⁻¹ b``."""
    return solve_weighted(1 / lam, np.ones(b.shape[1:], np.float32), b, b)


def local_step(
    b: Planes, u: Planes, lam: Planes, p: float = 1.0, eps_f: float = EPS_FIDELITY
) -> Planes:
    """Take one step towards ``argmin Σ |u−b|^p / (p·lam) + TV(u)``, with a λ for each sample."""
    return solve_weighted(fidelity_weights(u - b, p, eps_f) / lam, gradient_weights(u), b, u)


def relative_change(new: Planes, old: Planes) -> float:
    """Return ``‖new − old‖ / ‖new‖``."""
    change, size = squared_norms(new.ravel(), old.ravel())
    return math.sqrt(change / size) if size else float(change > 0)


@kernel
def squared_norms(new: Array, old: Array) -> tuple[float, float]:
    """Return ‖new − old‖² and ‖new‖² of two vectors."""
    change = size = 0.0
    for k in range(len(new)):
        change += np.float64(new[k] - old[k]) ** 2
        size += np.float64(new[k]) ** 2
    return change, size


@kernel
def squared_gradient(u: Planes) -> Array:
    """Return |∇u|² summed over the channels."""
    channels, rows, columns = u.shape
    squares = np.zeros((rows, columns), np.float32)
    for i in range(rows):
        down = min(i + 1, rows - 1)
        for c in range(channels):
            for j in range(columns):
                squares[i, j] += (u[c, down, j] - u[c, i, j]) ** 2
            for j in range(columns - 1):
                squares[i, j] += (u[c, i, j + 1] - u[c, i, j]) ** 2
    return squares
