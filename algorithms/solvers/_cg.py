"""Matrix-free conjugate gradients, Jacobi-preconditioned, for ``(F + DᵀWD) u = F b``.

F is diagonal, D holds the forward differences and W their weights. The preconditioner is
applied by scaling the system to a unit diagonal. Images are flattened, with a row of zeros
before and after, so that the stencil needs no branch.
"""

import numpy as np

from algorithms._core.types import Array
from algorithms.solvers._jit import kernel

_MAX_STEPS = 2000
_BLOCK = 2048
_ONE = np.float32(1)


def solve_plane(fidelity: Array, wx: Array, wy: Array, b: Array, u: Array, tol: float) -> int:
    """Improve the plane `u` in place and return the number of steps.

    It stops when ``‖residual / F‖ ≤ tol·‖b‖``. Unscaled, the residual of the few heavily
    weighted pixels would meet the tolerance before the others have moved.
    """
    rows, columns = b.shape
    work = np.zeros((8, (rows + 2) * columns), np.float32)
    ex, ey, r, x, p, q, scale, to_stop = work
    inner = slice(columns, -columns)
    ex[inner].reshape(rows, columns)[:, :-1] = wx[:, :-1]
    ey[inner].reshape(rows, columns)[:-1] = wy[:-1]
    q[inner] = u.ravel()
    size = _scale_system(fidelity.ravel(), b.ravel(), q, ex, ey, r, scale, to_stop, columns)
    steps = _iterate(ex, ey, r, x, p, q, to_stop, columns, tol * tol * size, _MAX_STEPS)
    x *= scale
    u += x[inner].reshape(rows, columns)
    return steps


@kernel
def _scale_system(
    fidelity: Array,
    b: Array,
    u: Array,
    ex: Array,
    ey: Array,
    r: Array,
    scale: Array,
    to_stop: Array,
    columns: int,
) -> float:
    """Form the residual, scale it and the edge weights by 1/√diagonal, and return ‖b‖²."""
    size = 0.0
    width, one = np.uint64(columns), np.uint64(1)  # Unsigned indices need no wrap-around test.
    for index in range(len(b)):
        k = np.uint64(index) + width
        east, west, south, north = ex[k], ex[k - one], ey[k], ey[k - width]
        flow = east * (u[k + one] - u[k]) + west * (u[k - one] - u[k])
        flow += south * (u[k + width] - u[k]) + north * (u[k - width] - u[k])
        root = np.sqrt(fidelity[index] + east + west + south + north)
        scale[k] = _ONE / root
        r[k] = (fidelity[index] * (b[index] - u[k]) + flow) / root
        to_stop[k] = root / fidelity[index]
        size += np.float64(b[index] * b[index])
    for index in range(len(b)):
        k = np.uint64(index) + width
        ex[k] *= scale[k] * scale[k + one]
        ey[k] *= scale[k] * scale[k + width]
    return size


@kernel
def _iterate(
    ex: Array,
    ey: Array,
    r: Array,
    x: Array,
    p: Array,
    q: Array,
    to_stop: Array,
    columns: int,
    target: float,
    max_steps: int,
) -> int:
    total = len(r)
    width, one = np.uint64(columns), np.uint64(1)
    alpha, previous = np.float32(0), 0.0
    for step in range(max_steps):
        energy = error = 0.0
        for index in range(total):
            residual = r[index] - alpha * q[index]
            r[index] = residual
            energy += np.float64(residual * residual)
            error += np.float64(residual * to_stop[index]) ** 2
        if error <= target or energy < 1e-30:
            break
        beta = np.float32(energy / previous if step else 0.0)
        previous, curvature = energy, 0.0
        # The new direction runs one row ahead of the stencil, so both share a pass over memory.
        for first in range(0, total, _BLOCK):
            last = min(first + _BLOCK, total)
            for k in range(np.uint64(first), np.uint64(last)):
                x[k] += alpha * p[k]
                p[k] = r[k] + beta * p[k]
            behind = max(first - columns, columns)
            for k in range(np.uint64(behind), np.uint64(max(last - columns, behind))):
                value = p[k] - ex[k] * p[k + one] - ex[k - one] * p[k - one]
                value -= ey[k] * p[k + width] + ey[k - width] * p[k - width]
                q[k] = value
                curvature += np.float64(value * p[k])
        if curvature <= 0:  # Rounding has used up a nearly singular system.
            return step
        alpha = np.float32(energy / curvature)
    for index in range(total):
        x[index] += alpha * p[index]
    return step
