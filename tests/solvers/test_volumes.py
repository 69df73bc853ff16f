"""The solvers for volumes, against scikit-image, SciPy, dense matrices and their 2-D forms."""

import numpy as np
import pytest
from scipy import ndimage
from skimage.restoration import denoise_tv_chambolle

from algorithms import denoise, restore
from algorithms.solvers.patches.nl_bayes_pass import Pass
from algorithms.solvers.patches.nl_bayes_pass_3d import estimate_patches_3d


def volume(*shape):
    return np.random.default_rng(0).random(shape)


def gradient(u, spacing):
    steps = [np.diff(u, axis=k, append=u.take([-1], k)) / side for k, side in enumerate(spacing)]
    return np.array(steps)


def plain_minimiser(f, weight, spacing, l1, isotropic):
    """Chambolle and Pock's first algorithm, on (slices, rows, columns, channels)."""
    u, ahead, p = f, f, np.zeros((3, *f.shape))
    for _ in range(2500):
        p = p + gradient(ahead, spacing) / 12 / 0.03
        length = np.sqrt(np.sum(p * p, (0, 4), keepdims=True)) if isotropic else np.abs(p)
        p /= np.maximum(length / weight, 1)
        moved = u + 0.03 * sum(np.diff(p[k], axis=k, prepend=0) / spacing[k] for k in range(3))
        new = np.clip(f, moved - 0.03, moved + 0.03) if l1 else (moved + 0.03 * f) / 1.03
        u, ahead = new, 2 * new - u
    return u


@pytest.mark.parametrize("shape", [(9, 13, 37), (2, 1, 16), (20, 3, 2)])
def test_tv_l2_is_scikit_images_minimiser(shape):
    f = volume(*shape)
    expected = denoise_tv_chambolle(f, 0.1, eps=0, max_num_iter=3000)
    ours = denoise(f, "tv_l2", channel_axis=None, weight=0.1, tol=1e-6)
    np.testing.assert_allclose(ours, expected, atol=1e-3)


@pytest.mark.parametrize("l1", [False, True])
@pytest.mark.parametrize(("channels", "isotropic"), [(1, True), (2, True), (2, False)])
def test_spacing_channels_and_weights_and_the_gap_bounds_the_error(l1, channels, isotropic):
    f, spacing = volume(4, 5, 18, channels), (2.5, 1, 1.2)
    weight = (0.5 if l1 else 0.1) * (0.5 + volume(4, 5, 18, 1))

    def objective(u):
        steps = gradient(u, spacing)
        lengths = np.sqrt(np.sum(steps**2, (0, 4), keepdims=True)) if isotropic else np.abs(steps)
        return (np.abs(u - f) if l1 else (u - f) ** 2 / 2).sum() + np.sum(weight * lengths)

    minimum = objective(plain_minimiser(f, weight, spacing, l1, isotropic))
    options = {"weight": weight[..., 0], "spacing": np.multiply(spacing, 7), "isotropic": isotropic}
    for tol in (1e-2, 1e-4):
        result = restore(f, "tv_l1" if l1 else "tv_l2", channel_axis=-1, tol=tol, **options)
        assert -1e-4 < objective(result.image) / minimum - 1 <= result.gap + 1e-6 <= tol + 1e-6
        assert result.history[-1]["objective"] == pytest.approx(objective(result.image), rel=1e-5)


@pytest.mark.parametrize("slices", [3, 21, 70])
def test_threads_change_no_bit(monkeypatch, slices):
    f, options = volume(slices, 6, 20), {"channel_axis": None, "tol": 1e-5}
    alone = denoise(f, "tv_l2", **options)
    monkeypatch.setattr("algorithms.solvers.tv.volume._SAMPLES_A_THREAD", 1)
    for module in ("solvers.tv.volume", "_core.threads"):
        monkeypatch.setattr(f"algorithms.{module}.thread_count", lambda: 3)
    np.testing.assert_array_equal(denoise(f, "tv_l2", **options), alone)


def test_the_medians_window_is_a_cube_in_space():
    f = volume(6, 7, 8).astype(np.float32)
    for spacing, sides in ((None, 5), ((2, 1, 1), (3, 5, 5)), ((9, 1, 1), (1, 5, 5))):
        ours = denoise(f, "median", channel_axis=None, window=5, spacing=spacing)
        np.testing.assert_array_equal(ours, ndimage.median_filter(f, sides, mode="mirror"))


def test_biharmonic_is_the_least_squares_solution_even_of_a_lost_slice():
    f, spacing = ndimage.gaussian_filter(volume(5, 6, 7), 1), (2, 1, 1)
    mask = volume(5, 6, 7) < 0.3
    mask[2] = True
    steps = np.array([gradient(e.reshape(f.shape), spacing).ravel() for e in np.eye(f.size)])
    laplacian, holes = steps @ steps.T, mask.ravel()
    best = np.linalg.lstsq(laplacian[:, holes], -laplacian[:, ~holes] @ f[~mask])[0]
    u = denoise(f, "biharmonic", channel_axis=None, mask=mask, spacing=spacing, tol=1e-6)
    np.testing.assert_allclose(u[mask], np.clip(best, f[~mask].min(), f[~mask].max()), atol=1e-4)
    np.testing.assert_array_equal(u[~mask], f[~mask])


def test_cubes_find_their_twins_in_other_slices():
    """A scene that repeats only along the slices can be filled from nowhere else."""
    clean = np.tile(volume(1, 16, 16), (14, 1, 1)).astype(np.float32)
    holes = volume(14, 16, 16) < 0.2
    settings = Pass(3, 2, 20, 1e-3, 1e-3, 1e-6, 1, 1, 50, 0.5, 1)
    u = estimate_patches_3d(clean, clean, np.where(holes, 0, clean), holes, None, settings, 3, 1, 1)
    assert np.sqrt(np.mean((u - clean)[holes] ** 2)) < 0.02
    assert not np.array_equal(u, clean)  # That would be the fallback for a failed pass.
