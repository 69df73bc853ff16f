"""The type of a result, and what integers lose."""

import numpy as np
import pytest
from scipy import ndimage

from algorithms import RestorationWarning, denoise, noise, restore, tv_l2
from algorithms._core.psf import gaussian_kernel

NAMES_THE_OPTION = '`dtype="float32"`'


def test_the_type_changes_and_the_units_stay(gray):
    f = np.uint8(255 * noise.gaussian(gray, 0.05, clip=True, rng=0))
    exact = restore(f, "tv_l2").image
    np.testing.assert_array_equal(denoise(f, "tv_l2", dtype="float32"), exact, strict=True)
    np.testing.assert_array_equal(tv_l2(f, dtype=np.int32), np.int32(np.rint(exact)), strict=True)
    for wrong in ("complex64", "floot", 3):
        with pytest.raises(ValueError, match="dtype must be"):
            denoise(f, "tv_l2", dtype=wrong)


def test_low_counts_keep_their_sum_and_show_no_lattice():
    frames = np.random.default_rng(0).poisson(0.2, (2, 128, 128)).astype(np.uint16)
    with pytest.warns(RestorationWarning, match=NAMES_THE_OPTION):
        first, second = (denoise(frame, fast=True).astype(float) for frame in frames)
    assert first.sum() == pytest.approx(frames[0].sum(), rel=0.005)
    power = np.abs(np.fft.fft2(first - first.mean())) ** 2
    assert power.max() < 20 * power.mean()  # White noise reaches 10, and a lattice thousands.
    assert abs(np.corrcoef(first.ravel(), second.ravel())[0, 1]) < 0.05


@pytest.mark.filterwarnings("ignore::algorithms.ConvergenceWarning")
def test_negative_lobes_add_no_flux_to_any_bead():
    options = {"method": "tv_l2", "weight": 1e-7}
    scene, kernel = np.full((64, 128), 4.0), gaussian_kernel(1.2)
    scene[30, 30], scene[34, 90] = 20_000, 5_000
    f = np.random.default_rng(0).poisson(ndimage.convolve(scene, kernel)).astype(np.uint16)
    exact = denoise(f, psf=kernel, dtype="float32", **options)
    assert exact.clip(0).sum() > 1.05 * f.sum()
    with pytest.warns(RestorationWarning, match=NAMES_THE_OPTION):
        u = denoise(f, psf=kernel, **options)
    for half in np.s_[:, :64], np.s_[:, 64:]:
        assert u[half].mean() == pytest.approx(f[half].mean(), rel=0.01)


def test_few_levels_and_a_narrow_type_are_announced(gray):
    with pytest.warns(RestorationWarning, match="few levels"):
        denoise(gray, "tv_l2", dtype="uint8")
    with pytest.warns(RestorationWarning, match="hold 0 to 255, so it is clipped"):
        assert denoise(1000 * gray, "tv_l2", dtype="uint8").max() == 255


@pytest.mark.parametrize("sigma", [0.005, 0.1])
def test_an_ordinary_photograph_is_rounded_in_silence(photo, sigma, recwarn):
    f = np.uint8(np.rint(255 * noise.gaussian(photo, sigma, clip=True, rng=0)))
    exact = restore(f, fast=True).image
    np.testing.assert_array_equal(denoise(f, fast=True), np.rint(exact).clip(0, 255))
    assert not [w for w in recwarn if NAMES_THE_OPTION in str(w.message)]
