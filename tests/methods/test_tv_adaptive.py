"""The weight map of `tv_adaptive`, and the risk estimate behind it."""

import numpy as np
import pytest
from skimage import color, data

from algorithms import denoise, metrics, noise, restore
from algorithms.estimation._selection.local_sure import _risks

SCENE = data.camera()[100:260, 150:310] / 255


@pytest.mark.parametrize(
    "clean", [SCENE, color.label2rgb(SCENE > 0.4, SCENE)], ids=["gray", "colour"]
)
def test_blind_it_beats_every_single_weight(clean):
    f = noise.gaussian(clean, 0.1, rng=0)
    single = (denoise(f, "tv_l2", weight=w, data_range=1) for w in np.geomspace(0.04, 0.25, 12))
    best = max(metrics.psnr(clean, u) for u in single)
    assert metrics.psnr(clean, denoise(f, "tv_adaptive", data_range=1)) > best + 0.1


def test_the_risk_is_the_true_error_plus_that_of_the_noise():
    f = np.float32(noise.gaussian(SCENE, 0.1, rng=0))[np.newaxis]
    risks, u = _risks(f, np.zeros(f.shape, bool), 0.1, 0, np.array([0.03, 0.08]))
    errors = (np.mean((each - SCENE) ** 2) / 0.01 for each in (u, f))
    assert risks[-1].mean() == pytest.approx(sum(errors), abs=0.02)


@pytest.mark.parametrize(
    ("axes", "shape"), [("YX", (37, 50)), ("XCY", (50, 3, 37)), ("YTX", (37, 2, 50))]
)
def test_the_map_gives_the_same_image_in_tv_l2(axes, shape):
    f = np.random.default_rng(0).normal(0.5, 0.05, shape)
    result = restore(f, "tv_adaptive", axes=axes)
    weight = result.parameters["weight"]
    assert weight.shape == tuple(n for n, name in zip(shape, axes, strict=True) if name != "C")
    np.testing.assert_array_equal(denoise(f, "tv_l2", weight=weight, axes=axes), result.image)


def test_it_is_free_of_scale_and_masked_samples_do_not_count():
    f = noise.gaussian(SCENE[:64], 0.05, rng=0)
    plain = denoise(f, "tv_adaptive", data_range=1)
    np.testing.assert_allclose(denoise(f, "tv_adaptive", data_range=300), plain, atol=2e-3)
    hit, mask = noise.salt_and_pepper(f, 0.1, rng=1)
    u, again = (
        denoise(g, "tv_adaptive", mask=mask, data_range=1) for g in (hit, np.where(mask, np.nan, f))
    )
    assert metrics.psnr(SCENE[:64], u) > metrics.psnr(SCENE[:64], plain) - 2
    np.testing.assert_allclose(u[~mask], again[~mask], atol=0.02)
