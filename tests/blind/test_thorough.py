import numpy as np
import pytest

from algorithms import denoise, metrics, noise


@pytest.mark.parametrize(("method", "told"), [("auto", {}), ("nl_bayes", {"sigma": 0.1})])
def test_thorough_is_better_on_white_noise(photo, method, told):
    f = noise.gaussian(photo, 0.1, rng=0)
    usual, thorough = (
        metrics.psnr(photo, denoise(f, method, thorough=choice, data_range=1, **told))
        for choice in (False, True)
    )
    assert thorough > usual + 0.05


def test_thorough_changes_only_the_impulses(gray):
    f, mask = noise.salt_and_pepper(gray, 0.4, rng=0)
    u = denoise(f, mask=mask, thorough=True)
    np.testing.assert_array_equal(u[~mask], f[~mask])
    assert metrics.psnr(gray, u) > metrics.psnr(gray, denoise(f, "biharmonic", mask=mask))


@pytest.mark.parametrize(
    ("shape", "options", "cause"),
    [
        ((20, 20), {"fast": True}, "either fast or thorough"),
        ((20, 20), {"psf": np.ones((3, 3))}, "without a psf"),
        ((9, 20, 20), {"channel_axis": None}, "two-dimensional"),
    ],
)
def test_thorough_is_refused_where_it_would_do_nothing(shape, options, cause):
    with pytest.raises(ValueError, match=cause):
        denoise(np.zeros(shape), thorough=True, **options)
