"""Blind restoration of volumes."""

import re
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

from algorithms import denoise, detect, metrics, noise, restore
from algorithms.estimation import estimate_noise, estimate_sigma
from tuning.phantoms import folds

CLEAN = folds((16, 40, 44), np.random.default_rng(1))
NOISY = noise.gaussian(CLEAN, 0.08, rng=0)


def psnr(u):
    return metrics.psnr(CLEAN, u)


def test_patches_that_span_slices_gain_over_single_slices():
    result = restore(NOISY, channel_axis=None, data_range=1)
    assert result.parameters["deviation"] == pytest.approx(0.08, rel=0.05)
    assert estimate_sigma(NOISY, "variogram", channel_axis=None, data_range=1) < 0.09
    alone = np.stack([denoise(each, "nl_bayes", sigma=0.08, data_range=1) for each in NOISY])
    assert psnr(result.image) > psnr(alone) + 1.5
    assert psnr(denoise(NOISY, channel_axis=None, fast=True)) > psnr(alone)


def test_impulses_and_a_lost_slice_are_filled_and_nothing_else_changes():
    f, mask = noise.salt_and_pepper(np.rint(255 * CLEAN) / 255, 0.3, rng=0)
    f[7], mask[7] = np.nan, True
    result = restore(f, "nl_bayes", channel_axis=None, sigma=0)
    assert "salt and pepper" in result.parameters["noise"]
    np.testing.assert_array_equal(result.image[~result.mask], f[~result.mask])
    assert np.mean(result.mask != mask) < 0.005
    assert psnr(result.image) > psnr(denoise(f, "biharmonic", channel_axis=None, mask=mask)) > 30
    hit = np.where(mask, f, NOISY)
    assert psnr(denoise(hit, channel_axis=None, mask=mask, data_range=1)) > 27


def test_noise_that_neighbouring_slices_share_is_measured_and_removed():
    grain = ndimage.gaussian_filter1d(NOISY - CLEAN, 0.8, axis=0, mode="wrap")
    f = CLEAN + 0.08 * grain / grain.std()
    result = restore(f, channel_axis=None, data_range=1)
    assert result.parameters["slice_correlation"] == pytest.approx(np.exp(-1 / 2.56), abs=0.08)
    white = denoise(f, "nl_bayes", channel_axis=None, sigma=0.08, data_range=1)
    assert psnr(result.image) > psnr(white) + 0.5


def test_each_slices_own_stripes_are_found():
    offsets = np.random.default_rng(0).normal(0, 0.1, (16, 1, 44))
    model = estimate_noise(
        np.full(CLEAN.shape, 0.5) + (NOISY - CLEAN) / 4 + offsets, channel_axis=None
    )
    assert model.stripes == pytest.approx((0, 0.1), abs=0.03)


@pytest.mark.parametrize("shape", [(1, 40, 44), (2, 40, 44), (16, 1, 3), (1, 1, 1)])
def test_thin_volumes_with_channels_and_thick_slices(shape):
    part = tuple(map(slice, shape))
    f = np.uint8(255 * np.clip([NOISY[part], noise.gaussian(CLEAN, 0.05, rng=1)[part]], 0, 1))
    u = denoise(f, "nl_bayes", channel_axis=0, spacing=(5, 1, 1), sigma=0.07)
    assert (u.shape, u.dtype) == (f.shape, f.dtype)
    assert np.abs(u / 255 - CLEAN[part]).mean() <= np.abs(f / 255 - CLEAN[part]).mean()
    assert denoise(f, channel_axis=0, fast=True).shape == f.shape


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: denoise(NOISY), "axes='ZYX'"),
        (lambda: denoise(NOISY, "sairn", channel_axis=None), "no volumes; .* auto, biharmonic"),
        (lambda: detect(NOISY, channel_axis=None), "no volumes"),
        (lambda: denoise(NOISY, channel_axis=None, psf=[[1]]), "3 axes for a volume"),
        (lambda: denoise(NOISY, channel_axis=None, spacing=(1, 0, 1)), "three positive"),
        (lambda: denoise(NOISY[0], spacing=(1, 1, 1)), "no Z axis"),
        (lambda: denoise(NOISY[np.newaxis], channel_axis=None), "channel_axis"),
    ],
)
def test_errors_name_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_the_manuals_dask_example_runs_and_shows_no_seam(here):
    page = (Path(__file__).parents[2] / "docs" / "volumes.md").read_text("utf-8")
    [code] = [block for block in re.findall(r"```python\n(.*?)```", page, re.S) if "dask" in block]
    clean = folds((80, 32, 32), np.random.default_rng(2))
    np.save("noisy.npy", f := noise.gaussian(clean, 0.08, rng=0).astype(np.float32))
    exec(code, {})
    tiled, whole = (
        np.mean((u - clean) ** 2, axis=(1, 2))
        for u in (np.load("clean.npy"), denoise(f, channel_axis=None))
    )
    assert 10 * np.log10(tiled.mean() / whole.mean()) < 0.05 and np.max(tiled / whole) < 1.1
