"""The blind restorer, on images that its constants were not chosen on."""

import textwrap

import matplotlib
import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from skimage import color, data

from algorithms import denoise, noise, restore
from algorithms.metrics import psnr

both_engines = pytest.mark.parametrize("fast", [False, True])


def levels(image):
    return np.rint(255 * np.clip(image, 0, 1)) / 255


@pytest.fixture(scope="module")
def cat():
    return levels(color.rgb2gray(data.chelsea()[40:240, 100:340]))


@pytest.mark.parametrize("name", ["chelsea", "rocket", "brick", "text", "page", "horse"])
def test_a_clean_image_comes_back_unchanged(name):
    image = getattr(data, name)()
    result = restore(image)
    assert result.parameters["noise"] == "none"
    np.testing.assert_array_equal(result.image, image)


@pytest.mark.parametrize("name", ["moon", "camera", "grass", "gravel", "coins"])
def test_a_clean_image_loses_no_more_than_its_grain(name):
    image = getattr(data, name)()[:256, :256] / 255
    assert np.mean((denoise(image, fast=True) - image) ** 2) < 10**-4.0


@both_engines
@pytest.mark.parametrize("density", [0.005, 0.3, 0.9])
@pytest.mark.parametrize(
    ("salt_share", "kind"), [(0.5, "salt and pepper"), (1, "salt"), (0, "pepper")]
)
def test_pure_impulses_are_found_and_the_rest_is_exact(cat, fast, density, salt_share, kind):
    f, mask = noise.salt_and_pepper(cat, density, salt_share=salt_share, rng=0)
    result = restore(f, fast=fast)
    assert result.parameters["noise"] == kind
    np.testing.assert_array_equal(result.mask, mask)
    np.testing.assert_array_equal(result.image[~mask], f[~mask])
    assert psnr(cat, result.image) > psnr(cat, denoise(f, "biharmonic", mask=mask)) - 0.3 * fast


@both_engines
@pytest.mark.parametrize("density", [0, 0.5])
def test_gaussian_noise_is_measured_and_removed(cat, fast, density):
    f = noise.salt_and_pepper(levels(noise.gaussian(cat, 0.06, rng=0)), density, rng=1)[0]
    result = restore(f, fast=fast)
    assert result.parameters["noise"] == "salt and pepper + " * bool(density) + "Gaussian noise"
    assert result.parameters["sigma"] == pytest.approx(0.06, rel=0.08)
    rival = denoise(f, "sairn_mixed" if density else "tv_sure")
    assert psnr(cat, result.image) > psnr(cat, rival) + (-0.3 if fast else 0.4)


def test_poisson_noise_is_measured_and_removed():
    clean = data.coins() / 255
    f = noise.poisson_gaussian(clean, 60, 1, rng=0)
    result = restore(f, data_range=1)
    assert result.parameters["noise"] == "Poisson-Gaussian noise"
    assert result.parameters["peak"] == pytest.approx(60, rel=0.2)
    told = denoise(f, "nl_bayes", peak=60, sigma=1 / 60, data_range=1)
    rival = psnr(clean, denoise(f, "pg_alpha_m3", peak=60, data_range=1))
    assert min(psnr(clean, result.image), psnr(clean, told)) > rival + 0.5
    assert result.image.mean() == pytest.approx(clean.mean(), abs=1e-3)


@pytest.mark.parametrize(("density", "lowest"), [(0.002, 0.8), (0.2, 0)])
def test_impulses_of_no_fixed_value(cat, density, lowest):
    rng = np.random.default_rng(0)
    f = np.where(rng.random(cat.shape) < density, rng.uniform(lowest, 1, cat.shape), cat)
    result = restore(f)
    assert result.parameters["noise"] == "impulses"
    assert psnr(cat, result.image) > psnr(cat, denoise(f, "median")) + 2


def test_impulses_inside_the_range(cat):
    f, mask = noise.salt_and_pepper(cat, 0.3, levels=(40 / 255, 170 / 255), rng=0)
    result = restore(f)
    assert result.parameters["impulse_values"] == pytest.approx([40 / 255, 170 / 255])
    assert result.mask[mask].mean() > 0.99


@both_engines
@pytest.mark.parametrize("density", [0.05, 0.5])
def test_black_and_white_areas_stay_while_their_impulses_go(cat, fast, density):
    clean = cat.copy()
    clean[:60], clean[140:, :100] = 1, 0
    u = levels(denoise(noise.salt_and_pepper(clean, density, rng=0)[0], fast=fast))
    assert np.mean(u[:52] == 1) > 0.999 and np.mean(u[148:, :92] == 0) > 0.999
    assert psnr(cat[68:132], u[68:132]) > 32


def test_a_scanned_page_stays_legible():
    page = levels((data.page()[:, 150:] / 255 - 0.3) / 0.35)
    f = noise.salt_and_pepper(page, 0.1, rng=0)[0]
    u = denoise(f)
    assert np.mean(u[page == 1] > 0.98) > 0.97
    assert psnr(page, u) > psnr(page, denoise(f, "median")) + 3


@pytest.mark.parametrize("salt", [4095, 65535])
@pytest.mark.parametrize("sigma", [0, 0.05])
def test_twelve_bits_in_sixteen(cat, salt, sigma):
    f, mask = noise.salt_and_pepper(noise.gaussian(cat, sigma, clip=True, rng=0), 0.4, rng=1)
    stored = np.where(mask & (f == 1), salt, np.rint(4095 * f)).astype(np.uint16)
    result = restore(stored)
    assert result.parameters["sigma"] * 65535 / 4095 == pytest.approx(sigma, abs=0.005)
    assert psnr(cat, result.image / 4095) > psnr(cat, denoise(f)) - 0.2


@pytest.mark.parametrize("per_pixel", [False, True])
def test_colour_impulses_per_channel_or_per_pixel(per_pixel):
    clean = np.clip(data.chelsea()[80:200, 120:260], 1, 254) / 255
    f, mask = noise.salt_and_pepper(clean, 0.5, rng=0)
    if per_pixel:
        mask = mask[..., :1].repeat(3, axis=2)
        f = np.where(mask, f[..., :1], clean)
    result = restore(f)
    np.testing.assert_array_equal(result.mask, mask)
    assert psnr(clean, result.image) > psnr(clean, denoise(f, "biharmonic")) + (
        0 if per_pixel else 3
    )


@pytest.mark.parametrize("size", [12, 14, 20])
def test_small_clean_text_is_not_taken_for_impulses(size):
    page = Image.new("L", (256, 256), 255)
    font = ImageFont.truetype(f"{matplotlib.get_data_path()}/fonts/ttf/DejaVuSerif.ttf", size)
    words = textwrap.fill("It is 3.14, i.e. pi; jinxing this filter is trivial. " * 20, 40)
    ImageDraw.Draw(page).multiline_text((3, 3), words, fill=0, font=font)
    assert np.mean(denoise(np.array(page)) != page) < 0.002


@pytest.mark.parametrize(("sigma", "density"), [(0.06, 0), (0, 0.2)])
def test_a_faint_scene_on_a_pedestal(cat, sigma, density):
    f = noise.salt_and_pepper(noise.gaussian(cat, sigma, rng=0), density, rng=1)[0]
    u = denoise(np.uint16(np.rint(20_000 + 1000 * f)))
    assert psnr(cat, (u - 20_000.0) / 1000) > psnr(cat, denoise(f, data_range=1)) - 0.3


def test_one_wild_pixel_neither_stays_nor_hides_the_noise(cat):
    f = noise.gaussian(cat, 0.06, rng=0)
    f[50, 60] = 400
    assert psnr(cat, denoise(f)) > psnr(cat, denoise(np.minimum(f, 1), data_range=1)) - 0.2


def test_stars_are_not_hot_pixels():
    stars = ndimage.gaussian_filter(
        1.2 * (np.random.default_rng(0).random((200, 200)) < 0.002), 0.6
    )
    u = denoise(noise.gaussian(0.1 + stars, 0.02, rng=1))
    assert (u - 0.1)[stars > 0.4].mean() > 0.9 * stars[stars > 0.4].mean()


def test_channels_with_unequal_noise_and_gray_stored_as_colour(cat):
    clean = data.chelsea()[80:200, 120:260] / 255
    f = clean + np.array([0.04, 0.02, 0.12]) * np.random.default_rng(0).standard_normal(clean.shape)
    one_by_one = np.dstack([denoise(f[..., c], data_range=1) for c in range(3)])
    assert psnr(clean, denoise(f, data_range=1)) > psnr(clean, one_by_one)
    f = noise.gaussian(cat, 0.06, rng=0)
    np.testing.assert_array_equal(denoise(np.dstack([f] * 3)), np.dstack([denoise(f)] * 3))


def test_few_photons_keep_their_mean(cat):
    counts = np.uint16(np.random.default_rng(0).poisson(6 * cat))
    u = restore(counts, "nl_bayes", peak=65535, sigma=0, mask=np.zeros(cat.shape, bool)).image
    assert u.mean() == pytest.approx(6 * cat.mean(), rel=0.015)
