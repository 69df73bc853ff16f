"""What one image cannot decide and the user names: fixed patterns, and Rician noise."""

import numpy as np
import pytest
from scipy import ndimage, stats

from algorithms import RestorationWarning, denoise, metrics, noise, restore
from algorithms.blind.rician import without_floor
from tuning.patterns import patterns_on, star_field

RNG = np.random.default_rng(0)
STARS = star_field(128, RNG) + RNG.normal(0, 3, (128, 128))
PATTERNS = {title: rest for title, *rest in patterns_on(STARS, RNG)}
ONLY = {"strength": 0, "sensitivity": 0, "fast": True}


def across(error):
    """Return the part of an error that shows as lines, without the slow part that does not."""
    return np.std(error - ndimage.gaussian_filter(error, 3))


@pytest.mark.parametrize("title", PATTERNS)
def test_each_pattern_goes_and_the_stars_stay(title):
    name, pattern = PATTERNS[title]
    result = restore(STARS + pattern, pattern=name, **ONLY)
    assert across(result.image - STARS) < 0.35 * across(pattern)
    span = np.ptp(result.data_range)
    removed = np.std(STARS + pattern - result.image)
    assert result.parameters["pattern_deviation"] * span == pytest.approx(removed, rel=0.01)


@pytest.mark.parametrize("name", ["rows", "columns", "streaks", "periodic", "rings"])
def test_an_image_without_the_pattern_hardly_changes(gray, name):
    f = noise.gaussian(gray, 0.02, rng=0)
    assert metrics.psnr(f, denoise(f, pattern=name, **ONLY)) > 38


def test_a_pattern_that_is_not_found_is_said():
    with pytest.warns(RestorationWarning, match="no pattern of the kind periodic"):
        denoise(STARS, pattern="periodic", **ONLY)


def test_interference_that_remains_suggests_its_word():
    with pytest.warns(RestorationWarning, match='pattern="periodic"'):
        denoise(STARS + PATTERNS["two waves"][1], fast=True)


def test_gaps_saturation_and_a_mosaics_colours_are_no_pattern():
    colours = 60 * (np.indices(STARS.shape) % 2).sum(axis=0)
    offsets = PATTERNS["row offsets"][1]
    f = np.minimum(STARS + colours + offsets, 260)
    f[40:60, 30:70] = np.nan
    u, known = denoise(f, pattern="rows", **ONLY), f < 260
    assert np.std((u - STARS - colours)[known]) < 0.4 * offsets.std()
    assert np.mean(u[f == 260] == 260) > 0.9


def test_the_floor_is_the_mean_of_scipys_rice_distribution():
    amplitudes = np.repeat([0, 1, 1.5, 3, 12], 4000).reshape(-1, 100)
    magnitudes = stats.rice.rvs(amplitudes, scale=2, random_state=0)
    means = stats.rice.mean(amplitudes[:, :1], scale=2).repeat(100, axis=1)
    found, sigma = without_floor(magnitudes, means, means > 0)
    assert sigma == pytest.approx(2, rel=0.01)
    np.testing.assert_allclose(found, 2 * amplitudes, atol=0.05)


def test_dim_tissue_is_not_taken_for_air():
    clean = np.where(np.hypot(*np.ogrid[-48:48, -48:48]) < 20, 100.0, 12.0)
    u = denoise(np.abs(clean + 15 * (RNG.standard_normal((96, 96, 2)) @ [1, 1j])), noise="rician")
    assert u[clean == 12].mean() == pytest.approx(12, rel=0.25)


@pytest.mark.parametrize("scale", [1, 900])
def test_rician_noise_loses_its_floor(gray, scale):
    clean = scale * gray * (np.hypot(*np.ogrid[-48:48, -40:40]) < 32)
    f = np.abs(clean + 0.12 * scale * (RNG.standard_normal((*gray.shape, 2)) @ [1, 1j]))
    result = restore(f, noise="rician")
    assert np.std(result.image - clean) < 0.7 * np.std(denoise(f) - clean)
    assert result.image[clean == 0].mean() < 0.2 * f[clean == 0].mean()
    found = result.parameters["rician_sigma"] * np.ptp(result.data_range)
    assert found == pytest.approx(0.12 * scale, rel=0.08)


@pytest.mark.parametrize(
    ("image", "options", "cause"),
    [
        (STARS - 100, {"noise": "rician"}, "has negative values"),
        (STARS + 1j, {"noise": "rician"}, "is complex"),
        (STARS, {"noise": "rician", "psf": [[1]]}, "with a psf"),
        (STARS, {"noise": "poisson"}, "'rician'"),
        (STARS, {"pattern": "waves"}, "'periodic'"),
        (STARS[:9], {"pattern": "rows"}, "at least 16 rows"),
    ],
)
def test_errors_name_the_cause(image, options, cause):
    with pytest.raises(ValueError, match=cause):
        denoise(image, **options)
