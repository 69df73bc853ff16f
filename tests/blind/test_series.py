"""Series: frames inform each other, and events, stars and flashes survive."""

import tracemalloc

import numpy as np
import pytest
from scipy import ndimage

from algorithms import RestorationWarning, denoise, metrics, noise, restore
from algorithms.estimation import NoiseModel, estimate_noise
from algorithms.solvers.series.tracking import frame_shifts, guide_of
from tuning.patterns import star_field
from tuning.phantoms import folds
from tuning.series import firing_cells, rise

FAST = {"axes": "TYX", "fast": True}


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def drifting(image, frames=8):
    steps = [(0.7 * t, -1.2 * t, *[0] * (image.ndim - 2)) for t in range(frames)]
    return np.stack([ndimage.shift(image, step, mode="reflect") for step in steps])


def gain(clean, f, axes, **options):
    joint, alone = (denoise(f, axes=a, **options) for a in (axes, axes.replace("T", "I")))
    return metrics.psnr(clean, joint) - metrics.psnr(clean, alone)


def test_events_keep_their_height_and_their_time(rng):
    clean, events = firing_cells(rng, 40, 48, 70, 4)
    u = denoise(clean + rng.normal(0, 30, clean.shape), **FAST)
    assert rise(u, events) > 0.88 * rise(clean, events)
    assert abs(rise(u - clean, events, -1)) < 0.04 * rise(clean, events)
    assert np.std(u - clean) < 5


def test_drifting_frames_inform_each_other(photo, rng):
    clean = drifting(photo)
    least = 2 if photo.ndim == 2 else 1.5  # Channels already inform each other.
    assert gain(clean, noise.gaussian(clean, 0.1, rng=rng), "TYXC"[: clean.ndim]) > least


def test_each_frame_may_have_its_own_noise(gray, rng):
    deviations = np.reshape([0.02] * 5 + [0.1], (-1, 1, 1))
    errors = np.std(denoise(rng.normal([gray] * 6, deviations), **FAST) - gray, axis=(1, 2))
    assert errors[-1] < 0.02 and errors[:-1].max() < 0.01


def test_noise_that_frames_share_is_said(gray, rng):
    repeated = rng.normal([gray] * 4, 0.04).repeat(2, axis=0)
    with pytest.warns(RestorationWarning, match="share their noise"):
        assert np.std(denoise(repeated, **FAST) - gray) < 0.025
    with pytest.warns(RestorationWarning, match="same in all frames"):
        denoise(rng.normal([repeated[0]] * 6, 0.01), **FAST)


def test_the_shifts_of_frames_are_found_and_noise_alone_has_none(gray, rng):
    shifts = np.array([[0, 0], [3, -9], [-7, 2], [0, 12]])
    frames = np.stack([np.roll(gray, shift, (0, 1)) for shift in shifts]) / 0.1
    grain = rng.standard_normal(frames.shape)
    np.testing.assert_array_equal(frame_shifts(guide_of(frames + grain), 1), shifts)
    assert not frame_shifts(guide_of(grain), 1).any()


def test_volumes_whose_contrast_changes_inform_each_other(rng):
    tissue = folds((6, 32, 32), rng)
    clean = np.stack([tissue * (0.7 + 0.3 * np.cos(t + 4 * tissue)) for t in range(8)])
    assert gain(clean, noise.gaussian(clean, 0.08, rng=rng), "TZYX", fast=True) > 1.5


def test_a_spot_in_one_frame_of_many_survives(rng):
    clean = np.full((100, 32, 32), 0.3)
    clean[40, 16, 16] += 3
    clean = ndimage.gaussian_filter(clean, (0, 1.3, 1.3))
    u = denoise(noise.gaussian(clean, 0.08, rng=rng), **FAST)
    flux = (u - 0.3)[:, 13:20, 13:20].sum(axis=(1, 2))
    assert flux[40] > 2 and np.abs(np.delete(flux, 40)).max() < 0.5


def test_repeats_tell_fine_texture_from_noise(rng):
    clean = np.repeat(rng.normal(0.5, 0.1, (1, 96, 96)), 8, axis=0)
    result = restore(f := noise.gaussian(clean, 0.02, rng=rng), **FAST)
    model = estimate_noise(100 * f, axes="TYX")
    assert model.sigma == pytest.approx(2, rel=0.1)
    assert np.std(denoise(100 * f, noise=model, **FAST) - 100 * clean) < 1
    assert result.parameters["deviation"] == pytest.approx(0.02, rel=0.1)
    assert np.std(result.image - clean) < 0.01 and result.parameters["repeats"] > 6


def test_repeats_tell_cosmic_rays_from_stars_and_motion_tells_hot_pixels(rng):
    clean = np.repeat(star_field(96, rng)[np.newaxis], 6, axis=0)
    rays = rng.random(clean.shape) < 0.002
    found = restore(clean + rng.normal(0, 2, clean.shape) + 80 * rays, **FAST).mask
    assert found[rays].mean() > 0.85 and found[(clean > 130) & ~rays].mean() < 0.02
    clean, hot = drifting(clean[0], 6), rng.random((96, 96)) < 0.002
    assert (
        restore(clean + rng.normal(0, 2, clean.shape) + 80 * hot, **FAST).mask[:, hot].mean() > 0.8
    )


def test_other_frames_fill_what_one_lacks(gray, rng):
    clean = np.repeat(gray[np.newaxis], 5, axis=0)
    f = noise.gaussian(clean, 0.03, rng=rng)
    f[2], f[0, 20:60, 20:60] = np.nan, np.nan
    assert np.sqrt(np.mean((denoise(f, **FAST) - clean) ** 2, axis=(1, 2))).max() < 0.02


def test_a_burst_of_raw_frames_is_a_mosaic(colour, rng):
    y, x = np.indices(colour.shape[:2])
    clean = np.repeat(colour[np.newaxis, y, x, y % 2 + x % 2], 5, axis=0)
    f = noise.gaussian(clean, 0.04, rng=rng)
    for model in (None, estimate_noise(f, axes="TYX")):
        result = restore(f, noise=model, **FAST)
        assert result.parameters["mosaic"] and np.std(result.image - clean) < 0.016


def test_strength_keeps_a_share_of_each_frames_own_noise(gray, rng):
    f = noise.gaussian(drifting(gray, 3), 0.05, rng=rng)
    none, half, full = (
        denoise(f, strength=s, noise=NoiseModel(sigma=0.05), **FAST) for s in (0, 0.5, 1)
    )
    np.testing.assert_array_equal(none, f)
    np.testing.assert_allclose(half, (f + full) / 2, atol=1e-6)


def test_unrelated_frames_are_named_as_such(rng):
    clean = np.stack([folds((64, 64), rng) for _ in range(6)])
    with pytest.warns(RestorationWarning, match="little in common"):
        assert gain(clean, noise.gaussian(clean, 0.03, rng=rng), "TYX", fast=True) > -0.3


@pytest.mark.parametrize("shape", [(2, 1, 1), (3, 5, 40), (2, 17, 9), (2, 3, 4, 5)])
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_tiny_and_constant_series(shape, rng):
    axes = "TZYX" if len(shape) == 4 else "TYX"
    for options in ({}, {"noise": NoiseModel(sigma=0.1)}):
        assert np.isfinite(denoise(rng.random(shape), axes=axes, **options)).all()
        np.testing.assert_allclose(denoise(np.ones(shape), axes=axes, **options), 1, atol=1e-6)


def test_the_working_memory_does_not_grow_with_the_frames(monkeypatch, rng):
    monkeypatch.setattr("algorithms._core.parts._MOST_FRAMES", 8)
    peaks, f = [], np.float32(noise.gaussian(np.full((40, 48, 48), 0.5), 0.05, rng=rng))
    for frames in (8, 8, 40):
        tracemalloc.start()
        assert denoise(f[:frames], **FAST).std() < 0.01
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 3 * f.nbytes  # The result and its mask.
