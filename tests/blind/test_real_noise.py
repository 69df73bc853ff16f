"""Correlated and uneven noise, stripes, low counts and mosaics."""

import pickle

import numba
import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy import ndimage
from skimage import color, data

from algorithms import denoise, noise, restore
from algorithms.estimation import estimate_noise
from algorithms.metrics import psnr
from experiments.data import simulated

COLOUR = data.astronaut()[20:244, 110:334] / 255
GRAY = color.rgb2gray(COLOUR)
CASES = {
    "blurred": (GRAY, {"level": 15, "width": 0.8}, "correlated noise"),
    "resized": (GRAY, {"level": 15}, "correlated noise"),
    "streaks": (GRAY, {"level": 12, "views": 90}, "correlated noise"),
    "stripes": (GRAY, {"level": 8}, "column stripes"),
    "rising": (GRAY, {"level": 30}, "uneven"),
    "speckle": (GRAY, {"level": 8}, "noise"),
    "poisson": (GRAY, {"level": 1}, "Poisson-Gaussian noise"),
    "jpeg": (COLOUR, {"level": 15}, "correlated noise"),
    "camera": (COLOUR, {"level": 8}, "correlated noise"),
}


def made(name, seed=0):
    clean, levels, _ = CASES[name]
    return getattr(simulated, name)(clean, np.random.default_rng(seed), **levels)


def score(clean, image):
    return psnr(clean, np.clip(image, 0, 1))


@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize("name", CASES)
def test_each_noise_is_named_and_removed_and_the_mean_stays(name, fast):
    (clean, _, words), f = CASES[name], made(name)
    result = restore(f, fast=fast, data_range=1)
    assert words in result.parameters["noise"]
    median = ndimage.median_filter(f, 3, axes=(0, 1))
    assert score(clean, result.image) > max(score(clean, f), score(clean, median)) + 1
    assert result.image.mean() == pytest.approx(f.mean(), rel=0.002)


def test_the_model_of_blurred_noise_matches_its_closed_form():
    f = simulated.blurred(np.full((256, 256), 0.5), np.random.default_rng(0), level=20, width=1)
    model = estimate_noise(1000 * f + 50)
    assert model.sigma == pytest.approx(1000 * 20 / 255, rel=0.1)
    assert model.correlation == pytest.approx(np.exp(-1 / 4), abs=0.08)
    assert repr(model).startswith("<NoiseModel: correlated noise, sigma ")


def test_correlated_noise_on_a_flat_frame_goes():
    f = simulated.blurred(
        np.full((128, 128), 128 / 255), np.random.default_rng(0), level=20, width=0.6
    )
    result = restore(np.uint8(np.rint(255 * f)))
    assert result.parameters["noise"] == "correlated noise"
    assert 255 * result.parameters["deviation"] == pytest.approx(20, rel=0.1)
    assert np.abs(result.image - 128).mean() < 3


def test_stripes_of_rows_and_of_columns_are_measured():
    rng = np.random.default_rng(0)
    f = simulated.stripes(simulated.stripes(GRAY, rng, level=4, rows=True), rng, level=7, sigma=0)
    assert estimate_noise(255 * f).stripes == pytest.approx((4, 7), rel=0.25)


def test_a_crowded_star_field_is_not_noise():
    rng = np.random.default_rng(0)
    sources = (rng.random((256, 256)) < 0.03) * (1 + rng.pareto(1.2, (256, 256)))
    clean = 100 + 300 * ndimage.gaussian_filter(np.minimum(sources, 200), 1)
    f = clean + np.sqrt(clean) * rng.standard_normal(clean.shape)
    assert np.std(denoise(f, fast=True) - clean) < np.std(f - clean)


def test_a_clipped_frame_keeps_its_mean():
    dark = simulated.white(0.3 * GRAY**4, np.random.default_rng(0), level=12)
    f = np.rint(255 * np.clip(dark, 0, 1)).astype(np.uint8)
    assert denoise(f, fast=True).mean() == pytest.approx(f.mean(), rel=0.01)


@pytest.mark.parametrize("scene", [0.05, 0.2])
@pytest.mark.parametrize("sigma", [0.05, 0.1, 0.2])
def test_a_dark_frames_clipped_zeros_are_no_pepper(scene, sigma):
    f = noise.gaussian(scene * GRAY, sigma, clip=True, rng=0)
    result = restore(f, fast=True)
    assert result.mask.mean() < 1e-3 and result.image.mean() == pytest.approx(f.mean(), rel=0.01)


def test_speckle_far_beyond_white_is_no_impulse():
    f = simulated.speckle(data.gravel()[:256, :256] / 255, np.random.default_rng(0), level=1)
    assert restore(f, fast=True, data_range=1).image.mean() == pytest.approx(f.mean(), rel=0.01)


def test_a_cameras_noise_is_measured_in_a_gray_photograph():
    f = simulated.camera(GRAY, np.random.default_rng(0), level=8)
    assert estimate_noise(f).sigma == pytest.approx((f - GRAY).std(), rel=0.25)


def test_half_a_photon_is_no_pepper_and_survives_rounding():
    counts = np.random.default_rng(0).poisson(GRAY * 0.5 / GRAY.mean()).astype(np.uint16)
    counts[100, 100] = 40
    result = restore(counts, fast=True)
    assert np.argwhere(result.mask).tolist() == [[100, 100]]
    assert result.parameters["peak"] == pytest.approx(65535)
    assert denoise(counts, fast=True).mean() == pytest.approx(counts.mean(), rel=0.01)


def test_a_mosaic_is_restored_as_four_planes_from_any_corner():
    clean = simulated.mosaic(data.chelsea()[:255, 100:357] / 255)
    f = simulated.white(clean, np.random.default_rng(0), level=8)
    model = estimate_noise(f, data_range=1)
    assert model.mosaic and model.sigma == pytest.approx(8 / 255, rel=0.15)
    assert not estimate_noise(made("stripes")).mosaic
    for corner in np.s_[:, :], np.s_[1:, :200]:
        u = denoise(f[corner], noise=model, fast=True)
        assert score(clean[corner], u) > score(clean[corner], f[corner]) + 1.5


def test_strength_scales_what_is_removed_but_for_the_impulses():
    f, mask = noise.salt_and_pepper(np.clip(made("blurred"), 0.01, 0.99), 0.02, rng=0)
    none, half, full, more = (denoise(f, fast=True, strength=s) for s in (0, 0.5, 1, 2))
    np.testing.assert_array_equal(none[~mask], f[~mask])
    assert np.abs(none - GRAY)[mask].mean() < 0.08
    np.testing.assert_allclose(2 * (f - half)[~mask], (f - full)[~mask], atol=1e-5)
    assert np.std((f - more)[~mask]) > np.std((f - full)[~mask])


def test_a_greater_strength_takes_grain_for_noise():
    assert restore(data.chelsea(), fast=True, strength=1.5).parameters["noise"] != "none"


@pytest.mark.parametrize("name", ["camera", "stripes", "rising", "poisson"])
def test_a_model_fits_its_own_frame_other_frames_and_tiles(name):
    first, second = (3000 * made(name, seed) + 100 for seed in (0, 1))
    model = pickle.loads(pickle.dumps(estimate_noise(first)))
    given = denoise(first, fast=True, noise=model)
    np.testing.assert_allclose(given, denoise(first, fast=True), atol=1)
    tile = np.s_[41:150, 130:]
    whole = denoise(second, fast=True, noise=model)[tile]
    part = denoise(second[tile], fast=True, noise=model)
    clean = CASES[name][0][tile]
    assert score(clean, (part - 100) / 3000) > score(clean, (whole - 100) / 3000) - 1


def test_the_model_of_a_gray_image_with_a_coloured_overlay_fits_it():
    f = np.dstack([made("blurred")] * 3)
    f[:20, -20:] = f.max(), f.min(), f.min()
    given = denoise(f, fast=True, noise=estimate_noise(f))
    np.testing.assert_allclose(given, denoise(f, fast=True), atol=0.01 * np.ptp(f))


def test_a_model_that_does_not_fit_is_refused():
    model = estimate_noise(made("blurred"))
    with pytest.raises(ValueError, match="1 distinct channel"):
        denoise(COLOUR, noise=model)
    with pytest.raises(ValueError, match="not both"):
        denoise(GRAY, "nl_bayes", noise=model, sigma=0.1)
    with pytest.raises(ValueError, match="a result of estimate_noise"):
        denoise(GRAY, noise=0.1)


@pytest.mark.parametrize("shape", [(1, 1), (1, 90), (7, 300), (9, 9), (33, 17), (40, 41, 7)])
@pytest.mark.parametrize("given", [False, True])
def test_any_shape_with_holes(shape, given):
    rng, axis = np.random.default_rng(0), 2 if len(shape) == 3 else None
    frame = simulated.blurred(np.full((96, 320, *shape[2:]), 0.5), rng, level=15)
    model = estimate_noise(frame, channel_axis=axis) if given else None
    f = frame[: shape[0], : shape[1]].copy()
    f.flat[5::37] = np.nan
    u = denoise(f, noise=model, channel_axis=axis)
    assert np.isfinite(u).all() and u.std() <= 1.05 * np.nanstd(f)


def test_drawings_return_exactly():
    page = Image.new("RGB", (640, 640), (250, 240, 200))
    for k in range(12):
        ImageDraw.Draw(page).ellipse(
            (40 * k + 20, 25 * k + 20, 40 * k + 150, 25 * k + 300), (20 * k, 90, 200 - 9 * k)
        )
    y, x = np.mgrid[:160, :160] / 160
    bars = np.tile(np.random.default_rng(0).random(160), (160, 1))
    smooth = np.sin(9 * x) * np.cos(14 * y * x) / 2 + 0.5
    for drawing in (
        np.array(page.reduce(4)),
        bars,
        smooth,
        np.uint8(255 * smooth),
        data.colorwheel(),
    ):
        np.testing.assert_array_equal(denoise(drawing, fast=True), drawing)


def test_a_dense_plot_returns_exactly():
    page, rng = Image.new("RGB", (900, 600), "white"), np.random.default_rng(0)
    for ink in ("navy", "orange", "green"):
        ImageDraw.Draw(page).line(list(enumerate(rng.normal(300, 70, 900)))[::4], ink, 3)
    drawing = np.array(page.reduce(2))
    np.testing.assert_array_equal(denoise(drawing, fast=True), drawing)


def test_threads_change_no_bit():
    f, threads = np.tile(made("camera"), (2, 1, 1))[:, :96], numba.get_num_threads()
    many = denoise(f)
    numba.set_num_threads(1)
    try:
        np.testing.assert_array_equal(denoise(f), many)
    finally:
        numba.set_num_threads(threads)
