"""Kernels from optics, against diffraction's closed forms, and kernels from beads."""

import numpy as np
import pytest
from scipy import signal, special

from algorithms import psf, restore
from algorithms._core.psf import checked_kernel

DRY = {"na": 0.25, "wavelength": 500}


def test_a_small_aperture_gives_airys_disc_and_a_sinc_along_the_axis():
    kernel = psf.widefield(**DRY, pixel=100, step=1500, shape=(21, 41, 41))
    v = 2 * np.pi * 0.25 / 500 * 100 * np.arange(1, 21)
    u = 2 * np.pi * 0.25**2 / 500 * 1500 * np.arange(1, 11)
    kernel = kernel / kernel[10, 20, 20]
    np.testing.assert_allclose(kernel[10, 20, 21:], (2 * special.j1(v) / v) ** 2, atol=0.015)
    np.testing.assert_allclose(kernel[11:, 20, 20], np.sinc(u / 4 / np.pi) ** 2, atol=0.02)
    np.testing.assert_allclose(kernel, kernel[::-1, ::-1].swapaxes(1, 2), atol=1e-12)


def test_only_a_pinhole_takes_light_from_planes_out_of_focus():
    optics = DRY | {"pixel": 400, "step": 6000, "shape": (9, 61, 61)}
    wide, sectioned = psf.widefield(**optics), psf.confocal(excitation=480, **optics)
    assert wide[0].sum() > 0.95 * wide[4].sum() and sectioned[0].sum() < 0.1 * sectioned[4].sum()
    assert wide.sum() == pytest.approx(1) == sectioned.sum()


def test_a_volumes_kernel_loses_a_cameras_offset_but_not_its_haze():
    kernel = psf.widefield(na=0.9, wavelength=0.52, pixel=0.14, step=0.5, shape=(15, 31, 31))
    np.testing.assert_allclose(checked_kernel(kernel, (31, 31, 31)), kernel)
    for order in ((0, 1, 2), (2, 1, 0)):
        measured = (100 + 3000 * kernel / kernel.max()).transpose(order)
        found = checked_kernel(measured, (31, 31, 31))
        assert np.abs(found - kernel.transpose(order)).sum() < 0.15


@pytest.mark.parametrize("widths", [(1.5, 1.5), (1.5, 1, 1)])
def test_beads_give_their_kernel_despite_a_pair_and_one_at_the_border(widths):
    kernel, rng = psf.gaussian(*widths), np.random.default_rng(0)
    scene = np.zeros((19, 90, 90)[-len(widths) :])
    plane = scene if len(widths) == 2 else scene[9]
    plane[15::30, 15::30], plane[17, 18], plane[1, 60] = rng.uniform(2e4, 5e4, (3, 3)), 3e4, 3e4
    beads = rng.poisson(100 + signal.fftconvolve(scene, kernel, "same"))
    assert np.abs(psf.from_beads(beads, kernel.shape) - kernel).max() < 0.05 * kernel.max()
    wide = psf.from_beads(beads, 19)  # Most of it is noise, which must not become a haze.
    assert wide.min() >= 0 and wide.max() == pytest.approx(kernel.max(), rel=0.1)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: psf.widefield(**DRY, pixel=0.1), "in one unit"),
        (lambda: psf.widefield(**DRY, pixel=100, step=0.1), "unit of step"),
        (lambda: psf.widefield(na=1.4, wavelength=500, pixel=60), "index=1.515 for oil"),
        (lambda: psf.widefield(**DRY, pixel=-1), "pixel must be"),
        (lambda: psf.widefield(**DRY, pixel=100, shape=(3, 5, 5)), "2 positive whole"),
        (lambda: psf.confocal(**DRY, pixel=100, excitation=600), "not be longer"),
        (lambda: psf.from_beads(np.ones((40, 40))), "none of the 0 beads"),
        (lambda: psf.gaussian(), "one to three"),
        (lambda: restore(np.eye(20), psf=psf.gaussian(1, 1, 1)), "2 axes for an image"),
        (lambda: restore(np.eye(20), psf=np.fft.ifftshift(psf.gaussian(1))), "fftshift"),
        (lambda: restore(np.ones((3, 20, 20)), psf=psf.gaussian(1, 1, 1), axes="ZYX"), "larger"),
    ],
)
def test_a_wrong_kernel_gets_an_error_that_names_the_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
