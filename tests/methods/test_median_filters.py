"""The baselines for random-valued impulses. tests/detectors checks their flags."""

import numpy as np
import pytest
from scipy import ndimage

from algorithms import denoise, detect, noise, restore
from algorithms.metrics import psnr


@pytest.mark.parametrize(("method", "detector"), [("dwm_filter", "dwmf"), ("acwm_filter", "acwmf")])
def test_a_filter_replaces_what_its_detector_flags_and_beats_the_median(gray, method, detector):
    f = noise.random_impulse(gray, 0.3, rng=0)[0]
    result = restore(f, method)
    np.testing.assert_array_equal(result.mask, detect(f, detector, rounds=result.iterations))
    np.testing.assert_array_equal(result.image[~result.mask], f[~result.mask])
    assert psnr(gray, result.image) > psnr(gray, denoise(f, "median"))


def test_one_centre_weighted_round_puts_in_the_median(gray):
    f = noise.random_impulse(gray, 0.3, rng=0)[0]
    result = restore(f, "acwm_filter", rounds=1)
    expected = np.where(result.mask, ndimage.median_filter(f, 3, mode="mirror"), f)
    np.testing.assert_allclose(result.image, expected, atol=1e-6)


def test_the_directional_median_counts_the_calmest_line_twice():
    f = np.random.default_rng(0).uniform(0.3, 0.5, (9, 9))
    f[4], f[4, 4] = 0.2, 1
    expected = np.median([*f[3:6, 3:6].ravel(), 0.2, 0.2])
    assert denoise(f, "dwm_filter", rounds=1)[4, 4] == pytest.approx(expected)
