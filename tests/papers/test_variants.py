"""An ablation measures one change only if, without it, the variant is the method."""

from typing import get_args

import numpy as np
import pytest
from scipy import ndimage

from algorithms import denoise, detect, metrics, noise
from experiments.papers.pham2019.variants import _dual_step
from experiments.trials.baselines.laplace import laplace
from experiments.trials.methods import Implementation, find, variant

NOISES = {
    "impulse": lambda clean: noise.salt_and_pepper(clean, 0.9, rng=0)[0],
    "gaussian": lambda clean: noise.gaussian(clean, 0.1, rng=0),
    "mixed": lambda clean: noise.salt_and_pepper(
        noise.gaussian(clean, 0.04, clip=True, rng=0), 0.7, rng=1
    )[0],
    "counts": lambda clean: noise.poisson_gaussian(clean, 90, 5, rng=0),
}


@pytest.mark.parametrize(
    ("name", "method", "kind", "told"),
    [
        ("rojas2011.sairn", "sairn", "impulse", {}),
        ("rojas2012.upre", "tv_upre", "gaussian", {"sigma": 0.1}),
        ("rojas2012.algorithm3", "sairn_mixed", "mixed", {}),
        ("jehan2010.ubr_edge", "ubr_edge", "impulse", {}),
        ("pham2019.alpha_m3", "pg_alpha_m3", "counts", {"peak": 90}),
        ("li2012.irm_adaptive", "irm_adaptive", "gaussian", {"sigma": 0.1}),
    ],
)
def test_a_variant_is_its_method_until_a_change_is_asked_for(gray, name, method, kind, told):
    noisy, run = NOISES[kind](gray), find(Implementation("variant", name))
    unchanged = run(noisy, **told).image
    np.testing.assert_allclose(unchanged, denoise(noisy, method, data_range=1, **told), atol=2e-3)
    # Li's two rules for the trend mostly agree.
    for change in set(get_args(variant(name).__annotations__["change"])) - {"none", "first_two"}:
        assert not np.array_equal(run(noisy, change=change, **told).image, unchanged), change


@pytest.mark.parametrize("change", ["printed", "plus_b", "old_u"])
def test_phams_printed_iteration_diverges(gray, change):
    run = find(Implementation("variant", "pham2019.alpha_m3"))
    assert metrics.psnr(gray, run(NOISES["counts"](gray), peak=90, change=change).image) < 0


def test_one_sign_is_all_that_makes_it_diverge(gray):
    run, noisy = find(Implementation("variant", "pham2019.alpha_m3")), NOISES["counts"](gray)
    corrected = run(noisy, peak=90, change="sign_corrected").image
    assert metrics.psnr(gray, corrected) > metrics.psnr(gray, noisy)


@pytest.mark.parametrize("central", [False, True])
@pytest.mark.parametrize("shape", [(1, 7, 19), (3, 18, 5), (1, 1, 1)])
def test_phams_dual_step_equals_its_formula(shape, central):
    values = np.random.default_rng(0).normal(size=(3, *shape)).astype(np.float32)
    p, v = values[:2], values[2]
    stencil = [-1, 0, 1] if central else [0, -1, 1]
    step = np.stack([ndimage.correlate1d(v, stencil, axis, mode="nearest") for axis in (1, 2)]) / 8
    step[0, :, -1] = step[1, :, :, -1] = 0
    expected = (p + step) / (1 + np.sqrt(np.sum(step**2, axis=(0, 1))))
    _dual_step(p, v, central)
    np.testing.assert_allclose(p, expected, atol=1e-6)


def test_laplace_inpainting_is_harmonic_at_the_impulses_and_keeps_the_rest(gray):
    noisy, mask = noise.salt_and_pepper(gray, 0.7, rng=0)
    filled = laplace(noisy)
    assert np.abs(ndimage.laplace(filled, mode="nearest"))[mask].max() < 1e-4
    np.testing.assert_allclose(filled[~mask], gray[~mask], atol=1e-4)


def test_a_trials_detector_keeps_its_thresholds_on_unclipped_noise(gray):
    noisy = noise.gaussian(gray, 0.3, rng=0)
    flags = find(Implementation("detector", "dwmf"))(noisy)
    assert np.array_equal(flags, detect(noisy, "dwmf", data_range=1))
    assert flags.sum() > 2 * detect(noisy, "dwmf").sum()
