"""Deconvolution in three dimensions and of counts, against dense matrices and scikit-image."""

import numpy as np
import pytest
from scipy import ndimage, optimize, signal
from skimage.restoration import richardson_lucy as plain

from algorithms import denoise, psf, restore, richardson_lucy
from algorithms.solvers.operators.convolution import Blur
from algorithms.solvers.richardson_lucy import TV_ROUNDING
from tuning.phantoms import filaments

RNG = np.random.default_rng(0)
KERNEL = RNG.random((2, 3, 2)) / 6
KERNEL /= KERNEL.sum()
SPACING = 2, 1, 1.5


def dense(shape, border):
    """Return K, the three differences, and the crop of a scene."""
    periodic = border == "periodic"
    scene = shape if periodic else tuple(np.add(shape, KERNEL.shape) - 1)
    units = np.eye(np.prod(scene)).reshape(-1, *scene)
    blur = [
        ndimage.convolve(e, KERNEL, mode="wrap")
        if periodic
        else signal.convolve(e, KERNEL, "valid")
        for e in units
    ]
    steps = [
        np.diff(units, axis=k + 1, append=units.take([0 if periodic else -1], k + 1)) / side
        for k, side in enumerate(SPACING)
    ]
    before = (np.array(KERNEL.shape) - 1) // 2 * (not periodic)
    inside = tuple(map(slice, before, before + shape))
    matrices = (np.reshape(each, (len(units), -1)).T for each in (blur, *steps))
    return next(matrices), np.array(list(matrices)), lambda u: u.reshape(scene)[inside]


def minimise(data_term, blur, steps, weight, rounding, least):
    def objective(u):
        slopes = steps @ u
        lengths = np.sqrt(np.sum(slopes**2, axis=0) + rounding**2)
        value, slope = data_term(blur @ u)
        pull = np.einsum("dij,di->j", steps, slopes / lengths)
        return value + weight * lengths.sum(), blur.T @ slope + weight * pull

    start, settings = np.full(blur.shape[1], 0.5), {"ftol": 1e-14, "gtol": 1e-9, "maxiter": 3000}
    bounds = [(least, None)] * len(start)
    return optimize.minimize(objective, start, jac=True, bounds=bounds, options=settings).x


@pytest.mark.parametrize("border", ["unknown", "periodic"])
def test_the_pruned_transforms_are_the_convolution_and_its_adjoint(border):
    blur = Blur(KERNEL, (1, 5, 6, 7), border)
    u, f = RNG.random(blur.shape, "f4"), RNG.random((5, 6, 7), "f4")
    np.testing.assert_allclose(blur.predict(u), blur.cropped(blur(u)), atol=1e-6)
    assert np.vdot(blur.predict(u), f) == pytest.approx(np.vdot(u, blur.back_project(f)), 1e-5)


@pytest.mark.parametrize("border", ["unknown", "periodic"])
def test_tv_l2_of_a_masked_volume_reaches_the_dense_solution(border):
    f, mask = RNG.random((3, 4, 4)), RNG.random((3, 4, 4)) < 0.15
    (blur, steps, crop), known = dense(f.shape, border), ~mask.ravel()

    def squares(m):
        return np.sum(known * (m - f.ravel()) ** 2) / 2, known * (m - f.ravel())

    options = {"psf": KERNEL, "mask": mask, "border": border, "spacing": SPACING, "tol": 1e-7}
    u = denoise(f, "tv_l2", axes="ZYX", weight=0.02, **options)
    np.testing.assert_allclose(u, crop(minimise(squares, blur, steps, 0.02, 1e-4, None)), atol=5e-3)


@pytest.mark.parametrize("border", ["unknown", "periodic"])
def test_richardson_lucy_with_tv_reaches_the_dense_solution(border):
    f = 0.1 + 0.9 * RNG.random((3, 4, 4))
    blur, steps, crop = dense(f.shape, border)

    def likelihood(m):
        return np.sum(m - f.ravel() * np.log(m + 0.2)), 1 - f.ravel() / (m + 0.2)

    expected = crop(minimise(likelihood, blur, steps, 0.03, TV_ROUNDING * f.std(), 0)) + 0.2
    options = {"psf": KERNEL, "border": border, "spacing": SPACING, "background": 0.2}
    u = richardson_lucy(f, axes="ZYX", weight=0.03, iterations=1500, **options)
    np.testing.assert_allclose(u, expected, atol=5e-3)


def beads(kernel, background=3):
    scene = np.zeros((72, 72))
    scene[tuple(RNG.integers(12, 60, (2, 12)))] = RNG.uniform(2e3, 2e4, 12)
    blurred = background + np.maximum(signal.fftconvolve(scene, kernel, "same"), 0)
    return scene + background, RNG.poisson(blurred).astype(np.uint16)


def test_k_steps_with_momentum_match_k_squared_over_eight_of_scikit_images():
    clean, f = beads(kernel := psf.gaussian(1.5), 0)
    ours = richardson_lucy(f, psf=kernel, iterations=32, background=0, dtype="f4")
    errors = [np.std(plain(1.0 * f, kernel, n, clip=False) - clean) for n in (90, 200)]
    assert errors[0] > np.std(ours - clean) > errors[1]


@pytest.mark.parametrize("method", ["auto", "richardson_lucy"])
@pytest.mark.parametrize("offset", [0, 1000])
def test_beads_become_points_that_keep_their_flux_above_the_background(method, offset):
    clean, f = beads(kernel := psf.gaussian(1.3))
    result = restore(f + offset, method, psf=kernel)
    u = result.image - offset
    assert result.parameters.get("background", offset + 3) == pytest.approx(offset + 3, abs=1)
    assert np.std(u - clean) < 0.3 * np.std(f - clean) and u.min() >= 0
    assert u.sum() == pytest.approx(f.sum(), rel=0.01)


def test_bright_stars_do_not_speckle_a_faint_galaxy():
    distances = np.hypot(*np.ogrid[-60:36, -60:36])
    clean, kernel = 100 + 30 * np.exp(-(distances**2) / 200), psf.gaussian(1.5)
    clean[[10, 20], [10, 80]] += 2e5
    result = restore(RNG.poisson(ndimage.convolve(clean, kernel)), psf=kernel)
    assert result.image[10, 10] > 1e5 and np.std((result.image - clean)[distances < 12]) < 4


def test_the_background_spares_dark_lines(gray):
    clean = np.where(np.arange(80) % 40 == 20, 0.05, 0.6 + 0.2 * gray)
    f = RNG.poisson(1e4 * ndimage.gaussian_filter(clean, 1)) / 1e4
    result = restore(f, "richardson_lucy", psf=psf.gaussian(1))
    assert result.parameters["background"] < 0.6 * f.min() and result.image.min() < 0.8 * f.min()


def test_the_iteration_stops_near_its_least_error_in_a_volume():
    clean, kernel = 2 + 600 * filaments((14, 32, 32), RNG), psf.gaussian(1.3, 1, 1)
    f = RNG.poisson(ndimage.convolve(clean, kernel))
    errors = [
        np.std(restore(f, "richardson_lucy", psf=kernel, axes="ZYX", iterations=n).image - clean)
        for n in (None, 5, 10, 20, 40, 80)
    ]
    assert errors[0] < 1.1 * min(errors[1:])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"psf": [[-1, 3, -1]]}, "negative entries"),
        ({"psf": [[1, 1]], "background": 9}, "above the image's mean"),
        ({"background": "dark"}, "image's own units"),
    ],
)
def test_richardson_lucy_names_what_is_wrong(options, cause):
    with pytest.raises(ValueError, match=cause):
        richardson_lucy(np.eye(5), **options)
