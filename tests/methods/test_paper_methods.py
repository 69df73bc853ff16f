import numpy as np
import pytest
from references import gradient, gradient_norm, objective
from scipy import optimize

import algorithms
from algorithms import denoise, noise, restore
from algorithms.methods._shared import bregman
from algorithms.metrics import psnr


def mixed(clean):
    return noise.salt_and_pepper(noise.gaussian(clean, 0.06, clip=True, rng=0), 0.3, rng=1)[0]


def impulses(clean, density=0.5):
    return noise.salt_and_pepper(clean, density, rng=0)[0]


@pytest.mark.parametrize("method", ["amf", "sairn", "sairn_fixed", "chn", "ubr_edge", "biharmonic"])
def test_impulse_methods_beat_a_median_and_keep_clean_pixels(photo, method):
    f = impulses(photo)
    result = restore(f, method)
    assert psnr(photo, result.image) > psnr(photo, denoise(f, "median", window=5)) + 1
    np.testing.assert_array_equal(result.image[~result.mask], f[~result.mask])


@pytest.mark.parametrize("method", ["sairn_mixed", "cai", "rod", "xiao"])
def test_mixed_methods_beat_filling_alone(photo, method):
    f = mixed(photo)
    assert psnr(photo, denoise(f, method)) > psnr(photo, denoise(f, "sairn_fixed")) + 0.3


@pytest.mark.parametrize(
    ("method", "options"),
    [
        *((name, {}) for name in ("irm", "irm_adaptive", "wavelet_wiener", "tv_q")),
        *(("curvelet", {"rule": rule}) for rule in ("hard", "soft", "block")),
    ],
)
def test_gaussian_methods_gain_without_being_told_sigma(photo, method, options):
    f = noise.gaussian(photo, 0.08, rng=0)
    assert psnr(photo, denoise(f, method, data_range=1, **options)) > psnr(photo, f) + 3


@pytest.mark.parametrize("method", ["curvelet", "wavelet_wiener"])
def test_transforms_reconstruct_without_noise(gray, method):
    np.testing.assert_allclose(denoise(gray[:, :77], method, sigma=0), gray[:, :77], atol=1e-3)


@pytest.mark.parametrize(
    ("method", "corrupt"), [("sairn", impulses), ("ubr_edge", impulses), ("sairn_mixed", mixed)]
)
def test_printed_forms_fall_short(gray, method, corrupt):
    f = corrupt(gray)
    assert psnr(gray, denoise(f, method, as_printed=True)) < psnr(gray, denoise(f, method)) - 2


def test_chn_minimises_its_functional(gray):
    f, mask = noise.salt_and_pepper(gray[30:44, 30:44], 0.4, rng=0)

    def energy(values):
        u = 255 * f
        u[mask] = values
        return np.abs(u - 255 * f).sum() + 5 * sum((np.abs(g) ** 1.3).sum() for g in gradient(u))

    ours = 255 * denoise(f, "chn", mask=mask, tol=1e-5)[mask]
    assert energy(ours) < optimize.minimize(energy, ours).fun * 1.003


@pytest.mark.parametrize("r", [5, 20, 200])
@pytest.mark.parametrize("weighted", [False, True])
def test_ubr_reaches_the_objective_of_tv_l1_whatever_r(photo, r, weighted):
    f = impulses(photo[:40, :40], 0.2)
    g = np.random.default_rng(0).uniform(0.5, 1.5, (40, 40)) if weighted else 1.0
    exact = denoise(f, "tv_l1", weight=g / 1.5, tol=2e-5, max_iter=50_000)
    u = denoise(f, "ubr", g=g, lam=1.5, r=r, tol=3e-6, max_iter=20_000)
    assert objective(u, f, g / 1.5, True) == pytest.approx(
        objective(exact, f, g / 1.5, True), rel=1e-3
    )


def test_ubr_gains_by_the_mask_weight(gray):
    f = impulses(gray, 0.1)
    assert psnr(gray, denoise(f, "ubr", g="mask")) > psnr(gray, denoise(f, "ubr")) + 1


@pytest.mark.parametrize("gamma", [0.5, 8])
def test_pg_m3_and_pg_m2_reach_the_same_minimiser(photo, gamma):
    f = noise.poisson_gaussian(photo, 120, 5, rng=0)
    m2, m3 = (
        denoise(f, m, tol=1e-6, data_range=1, **o)
        for m, o in (("pg_m2", {}), ("pg_m3", {"gamma": gamma}))
    )
    assert np.sqrt(np.mean((m2 - m3) ** 2)) < 3e-4
    assert psnr(photo, m2) > psnr(photo, f) + 3


@pytest.mark.parametrize("method", ["pg_m1", "pg_m2", "pg_alpha_m3"])
def test_pg_models_match_a_general_optimiser(gray, method):
    f = 120 * noise.poisson_gaussian(gray[40:48, 30:38], 120, 2, rng=0)
    alpha = 1 if method == "pg_m2" else 1 / (1 + gradient_norm(f) ** 2 / 300)
    lambda1 = {"pg_m1": 0, "pg_m2": 0.1, "pg_alpha_m3": 0.07}[method]

    def energy(values):
        u = values.reshape(f.shape)
        fidelity = lambda1 / 2 * (u - f) ** 2 + 0.8 * (u - f * np.log(u))
        return (alpha * np.sqrt(gradient_norm(u) ** 2 + 1e-6) + fidelity).sum()

    options = {} if method == "pg_m2" else {"k": 300, "blur": 0}
    ours = denoise(f, method, data_range=120, tol=1e-6, **options).ravel()
    best = optimize.minimize(
        energy, f.ravel() + 1, bounds=[(1e-6, None)] * f.size, options={"maxfun": 10**5}
    )
    assert energy(ours) < best.fun + 0.05


def test_a_varying_lambda_needs_fewer_solves(photo):
    f, options = noise.gaussian(photo, 0.05, rng=0), {"sigma": 0.05, "data_range": 1}
    assert (
        restore(f, "irm_adaptive", **options).iterations < restore(f, "irm", **options).iterations
    )


def test_a_non_positive_estimate_leaves_lambda_alone(gray, monkeypatch):
    u = np.float32(gray[np.newaxis])
    assert bregman.estimate_lambda(u, 2 * algorithms.median(gray)[np.newaxis] - u) is None
    monkeypatch.setattr(bregman, "estimate_lambda", lambda u, data: None)
    result = restore(noise.gaussian(gray, 0.05, clip=True, rng=0), "irm_adaptive", lam=2)
    assert {record["lam"] for record in result.history} == {2}
