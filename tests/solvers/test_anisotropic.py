"""Anisotropic TV against SciPy's exact solvers and a closed form."""

import numpy as np
import pytest
from references import difference_matrices, divergence, gradient
from scipy import optimize, sparse

from algorithms import denoise, noise, restore


def objective(u, f, weight, l1):
    fidelity = np.abs(u - f).sum() if l1 else 0.5 * ((u - f) ** 2).sum()
    lengths = sum(np.abs(g).sum(axis=2) for g in gradient(np.atleast_3d(u)))
    return fidelity + (weight * lengths).sum()


def exact_minimum(f, weight, l1):
    """Solve each channel's dual: a linear programme for ℓ1, bounded least squares for ℓ2."""
    adjoint = sparse.vstack(difference_matrices(*f.shape[:2])).T
    box, total = np.tile(np.broadcast_to(weight, f.shape[:2]).ravel(), 2), 0.0
    for b in np.atleast_3d(f).reshape(len(box) // 2, -1).T:
        if l1:
            limits = sparse.vstack([adjoint, -adjoint]), np.ones(2 * len(b))
            total -= optimize.linprog(adjoint.T @ b, *limits, bounds=np.c_[-box, box]).fun
        else:
            dual = optimize.lsq_linear(adjoint.toarray(), b, (-box, box), "bvls", tol=1e-12)
            total += b @ b / 2 - dual.cost
    return total


def problem(photo, l1, weighted, shape=(6, 19)):
    clean = photo[40 : 40 + shape[0], 30 : 30 + shape[1]]
    if l1:
        f = noise.salt_and_pepper(clean, 0.2, rng=0)[0]
    else:
        f = noise.gaussian(clean, 0.1, clip=True, rng=0)
    weights = np.random.default_rng(1).uniform(0.5, 1.5, shape) if weighted else 1.0
    return f, (0.6 if l1 else 0.05) * weights


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("l1", [False, True])
def test_reaches_the_exact_minimum_and_the_gap_bounds_the_error(photo, l1, weighted):
    f, weight = problem(photo, l1, weighted)
    minimum = exact_minimum(f, weight, l1)
    for tol in (1e-1, 1e-2, 1e-3, 2e-5):
        result = restore(f, "tv_l1" if l1 else "tv_l2", weight=weight, tol=tol, isotropic=False)
        reached = objective(result.image, f, weight, l1)
        assert -1e-7 <= reached / minimum - 1 <= result.gap + 1e-6 <= tol + 1e-6
        assert result.history[-1]["objective"] == pytest.approx(reached, rel=1e-5)


@pytest.mark.parametrize("shape", [(1, 1), (1, 17), (17, 1), (2, 16), (3, 32)])
def test_thin_images_and_whole_vectors(gray, shape):
    f, weight = problem(gray, False, True, shape)
    u = denoise(f, "tv_l2", weight=weight, tol=1e-5, isotropic=False)
    minimum = exact_minimum(f, weight, False)
    assert objective(u, f, weight, False) == pytest.approx(minimum, rel=2e-5, abs=1e-12)


def test_a_rectangle_keeps_its_corners_and_loses_perimeter_over_area():
    f = np.zeros((20, 24))
    f[6:12, 8:18] = 1
    expected = np.where(f, 1 - 0.3 * 32 / 60, 0.3 * 32 / 420)
    u = denoise(f, "tv_l2", weight=0.3, tol=1e-5, isotropic=False)
    np.testing.assert_allclose(u, expected, atol=1e-3)
    assert np.abs(denoise(f, "tv_l2", weight=0.3) - expected).max() > 0.05


@pytest.mark.parametrize("l1", [False, True])
def test_irn_reaches_the_same_minimum(photo, l1):
    f, weight = problem(photo, l1, True)
    options = {"eps_f": 1e-4, "eps_r": 1e-8, "cg_tol": 1e-6, "iterations": 200}
    u = denoise(f, "irn", weight=weight, p=1 if l1 else 2, isotropic=False, **options)
    assert objective(u, f, weight, l1) == pytest.approx(exact_minimum(f, weight, l1), rel=1e-3)


def test_irn_raises_the_sum_of_both_differences_to_the_power_q(gray):
    f, q, weight = problem(gray, False, False)[0], 1.5, 0.1
    options = {"iterations": 200, "cg_tol": 1e-7, "eps_r": 1e-6, "isotropic": False}
    u = denoise(f, "irn", weight=weight, p=2, q=q, **options)
    gx, gy = gradient(u)
    across, down = np.maximum(np.abs([gx, gy]), 1e-3)
    slope = weight * (across + down) ** (q - 1)
    np.testing.assert_allclose(u - f, divergence(slope * gx / across, slope * gy / down), atol=1e-4)
