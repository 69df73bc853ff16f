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
