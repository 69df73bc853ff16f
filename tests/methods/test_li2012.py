"""The iterative regularisation with a constant and a varying λ, solve by solve."""

import numpy as np
import pytest
from methods.transcriptions import li2012 as paper
from numpy.testing import assert_allclose

from algorithms import noise, restore

SIGMA = 20 / 255


def run(method, f, lam, sigma):
    images = []
    result = restore(f, method, lam=lam, sigma=sigma, data_range=1, callback=images.append)
    return result, images


def assert_same_steps(f, result, images, steps):
    expected, lambdas, _ = zip(*steps, strict=True)
    assert_allclose([r["lam"] for r in result.history], lambdas, rtol=1e-3)
    assert_allclose(images, expected, atol=1e-4)
    assert_allclose(result.image, expected[-1], atol=1e-4)
    residuals = [np.sqrt(np.mean((f - u) ** 2)) for u in expected]
    assert_allclose([r["residual"] for r in result.history], residuals, rtol=1e-3)


@pytest.mark.parametrize("lam", [0.67, 4])
def test_irm(any_patch, lam):
    f = noise.gaussian(any_patch, SIGMA, rng=0)
    steps = paper.until_sigma(f, paper.irm(f, lam), SIGMA)
    assert len(steps) > 1
    assert_same_steps(f, *run("irm", f, lam, SIGMA), steps)


@pytest.mark.parametrize(("lambda0", "falls"), [(0.67, True), (10, False)])
def test_irm_adaptive(patch, lambda0, falls):
    f = noise.gaussian(patch, SIGMA, rng=0)
    lambda1, estimates = paper.initial_scale(f, lambda0)
    assert (estimates[2] < estimates[0]) == falls
    # Half the true σ keeps the run going for several updates of λ.
    steps = paper.until_sigma(f, paper.irm(f, lambda1, varying=True), SIGMA / 2)
    assert len(steps) > 2
    result, images = run("irm_adaptive", f, lambda0, SIGMA / 2)
    assert_allclose(result.parameters["pilot_estimates"], estimates, rtol=1e-3)
    assert result.parameters["lambda1"] == pytest.approx(lambda1, rel=1e-3)
    assert_same_steps(f, result, images, steps)
