import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from skimage.metrics import structural_similarity

from algorithms import metrics


@settings(max_examples=30)
@given(st.integers(11, 20), st.integers(11, 60), st.sampled_from([1, 3]), st.floats(0, 0.5))
def test_ssim_matches_scikit_image(rows, columns, channels, sigma):
    rng = np.random.default_rng(0)
    clean = rng.random((rows, columns, channels)).cumsum(axis=1) / columns
    estimate = clean + sigma * rng.standard_normal(clean.shape)
    common = {"data_range": 1, "channel_axis": -1}
    expected = structural_similarity(
        clean, estimate, gaussian_weights=True, use_sample_covariance=False, **common
    )
    assert metrics.ssim(clean, estimate, **common) == pytest.approx(expected, abs=2e-5)


def test_ssim_takes_a_volume():
    clean = np.random.default_rng(0).random((12, 13, 14))
    assert metrics.ssim(clean, clean, channel_axis=None) == pytest.approx(1)
    assert 0.9 < metrics.ssim(clean, 0.9 * clean, channel_axis=None) < 0.995


def test_ssim_of_a_series_is_the_mean_over_its_frames_in_any_order_of_axes():
    clean, noise = np.random.default_rng(0).random((2, 2, 12, 13, 14))
    estimate = clean + noise * [[[[0.1]]], [[[0.5]]]]
    volumes = [metrics.ssim(*pair, axes="ZYX") for pair in zip(clean, estimate, strict=True)]
    wang = {"gaussian_weights": True, "use_sample_covariance": False, "data_range": 1}
    assert volumes[0] == pytest.approx(structural_similarity(clean[0], estimate[0], **wang), 1e-4)
    assert metrics.ssim(clean.T, estimate.T, axes="XYZT") == pytest.approx(np.mean(volumes))
    frames = [metrics.ssim(*pair) for pair in zip(clean[0], estimate[0], strict=True)]
    assert metrics.ssim(clean[0], estimate[0], axes="TYX") == pytest.approx(np.mean(frames))
    thin = metrics.ssim(clean[0, :5], estimate[0, :5], axes="ZYX")
    assert thin == pytest.approx(np.mean(frames[:5]))
