"""Inpainting by the least ``‖Δu‖² + tension·‖∇u‖²``, with matrix-free conjugate gradients."""

import numpy as np

from algorithms._core.threads import in_threads
from algorithms._core.types import Array, Flags, Planes
from algorithms.solvers._jit import kernel

TOL = 2e-4
MAX_STEPS = 5000
_FOUR = np.float32(4)


def inpaint(
    image: Planes, holes: Flags, tension: float = 0.0, tol: float = TOL, max_iter: int = MAX_STEPS
) -> tuple[Planes, int]:
    """Return the filled planes, within the range of the known samples, and the most steps taken.

    `tol` bounds the root-mean-square residual over the holes, relative to that range.
    """

    def fill(c: int) -> tuple[Array, int]:
        plane, missing = image[c], holes[c]
        if missing.all() or not missing.any():
            return plane, 0
        low, high = np.where(missing, np.inf, plane).min(), np.where(missing, -np.inf, plane).max()
        u, steps = _cascade(plane, missing, tension, tol * float(high - low), max_iter)
        return np.clip(u, low, high), steps

    planes, steps = zip(*in_threads(fill, range(len(image))), strict=True)
    return np.stack(planes), max(steps)


def _cascade(
    plane: Array, holes: Array, tension: float, tol: float, max_iter: int
) -> tuple[Array, int]:
    """Start from the solution at half the size, because CG crosses wide holes slowly."""
    if not holes.any():
        return plane, 0
    coarse, _ = _cascade(*_halve(plane, holes), 4 * tension, tol, max_iter)
    rows, columns = plane.shape
    start = coarse.repeat(2, axis=0).repeat(2, axis=1)[:rows, :columns]
    u = np.pad(np.where(holes, start, plane), 1)
    steps = _conjugate_gradients(u, np.pad(holes, 1), np.float32(tension), tol, max_iter)
    return u[1:-1, 1:-1], steps


@kernel
def _halve(plane: Array, holes: Array) -> tuple[Array, Array]:
    rows, columns = plane.shape
    means = np.zeros(((rows + 1) // 2, (columns + 1) // 2), np.float32)
    counts = np.zeros_like(means)
    for i in range(rows):
        for j in range(columns):
            known = np.float32(not holes[i, j])
            means[i >> 1, j >> 1] += known * plane[i, j]
            counts[i >> 1, j >> 1] += known
    empty = np.empty(means.shape, np.bool_)
    for i in range(means.shape[0]):
        for j in range(means.shape[1]):
            empty[i, j] = counts[i, j] == 0
            means[i, j] /= max(counts[i, j], np.float32(1))
    return means, empty


@kernel
def _minus_laplacian(source: Array, shift: np.float32, target: Array) -> None:
    """Write ``(shift − Δ) source``. Both have a one-pixel frame, which is first mirrored."""
    rows, columns = source.shape
    for i in range(rows):
        source[i, 0], source[i, columns - 1] = source[i, 1], source[i, columns - 2]
    for j in range(columns):
        source[0, j], source[rows - 1, j] = source[1, j], source[rows - 2, j]
    for i in range(rows - 2):
        for j in range(columns - 2):
            around = (
                source[i, j + 1] + source[i + 2, j + 1] + source[i + 1, j] + source[i + 1, j + 2]
            )
            target[i + 1, j + 1] = (_FOUR + shift) * source[i + 1, j + 1] - around


@kernel
def _conjugate_gradients(
    u: Array, holes: Array, tension: np.float32, tol: float, max_iter: int
) -> int:
    p, q, between = np.zeros_like(u), np.zeros_like(u), np.zeros_like(u)
    flat_u, flat_p, flat_q, free = u.reshape(-1), p.reshape(-1), q.reshape(-1), holes.reshape(-1)
    r, zero = np.zeros_like(flat_u), np.float32(0)
    _minus_laplacian(u, zero, between)
    _minus_laplacian(between, tension, q)
    count, energy = 0, 0.0
    for k in range(len(r)):
        r[k] = -flat_q[k] if free[k] else zero
        flat_p[k] = r[k]
        energy += np.float64(r[k] * r[k])
        count += free[k]
    for step in range(max_iter):
        if energy <= max(tol * tol, 1e-20) * count:
            return step
        _minus_laplacian(p, zero, between)
        _minus_laplacian(between, tension, q)
        curvature = 0.0
        for k in range(len(r)):
            flat_q[k] = flat_q[k] if free[k] else zero
            curvature += np.float64(flat_q[k] * flat_p[k])
        alpha, previous, energy = np.float32(energy / curvature), energy, 0.0
        for k in range(len(r)):
            r[k] -= alpha * flat_q[k]
            energy += np.float64(r[k] * r[k])
        beta = np.float32(energy / previous)
        for k in range(len(r)):
            flat_u[k] += alpha * flat_p[k]
            flat_p[k] = r[k] + beta * flat_p[k]
    return max_iter
