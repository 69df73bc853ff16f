"""TV at any weight, above a floor, from a warm start, and inside a reconstruction."""

import pickle

import h5py
import numpy as np
import pytest
from scipy import ndimage, optimize
from scipy.sparse.linalg import aslinearoperator
from workflows import code_blocks

from algorithms import denoise, io, noise, restore
from algorithms.cli._main import main
from algorithms.solvers.tv.flatten import flattened
from algorithms.solvers.tv.multilevel import coarser, refined
from algorithms.solvers.tv.primal_dual import solve
from algorithms.solvers.tv.problem import Problem
from tuning.tv_steps import changed

RNG = np.random.default_rng
KERNEL = np.outer([1, 2, 1], [1, 2, 1]) / 16
each_kind = pytest.mark.parametrize("isotropic", [True, False])


def variation(u, isotropic=True, smoothing=0.0, wraps=False):
    """Return the TV of an array with its channels first, and its gradient."""
    axes = range(1, u.ndim)
    steps = np.array([np.diff(u, axis=k, append=u.take([wraps - 1], k)) for k in axes])
    squares = np.sum(steps**2, axis=(0, 1), keepdims=True) if isotropic else steps**2
    lengths = np.sqrt(squares + smoothing**2)
    flux = steps / np.maximum(lengths, 1e-300)
    return lengths.sum(), sum(np.roll(flux[k - 1], 1, k) - flux[k - 1] for k in axes)


def least_above_zero(misfit, shape, weight, isotropic=True, wraps=False):
    """Minimise by L-BFGS-B with bounds, under a smoothing that shrinks."""

    def objective(u, smoothing):
        (a, da), (b, db) = (
            misfit(u.reshape(shape)),
            variation(u.reshape(shape), isotropic, smoothing, wraps),
        )
        return a + weight * b, np.ravel(da + weight * db)

    u, how = np.zeros(np.prod(shape)), {"options": {"ftol": 1e-14, "maxiter": 1500}, "jac": True}
    for smoothing in (1e-2, 1e-3, 1e-4, 1e-5, 1e-6):
        u = optimize.minimize(objective, u, smoothing, bounds=optimize.Bounds(0), **how).x
    return objective(u, 0)[0]


@each_kind
@pytest.mark.parametrize("weight", [0.5, 2, 10, 1e3, 1e12])
def test_any_weight_converges_to_what_the_gap_claims(photo, weight, isotropic):
    f = noise.gaussian(photo[:61, :75], 0.1, rng=0)
    result = restore(f, "tv_l2", weight=weight, isotropic=isotropic, data_range=1)
    assert result.converged and result.iterations < 500
    u = np.moveaxis(np.atleast_3d(result.image), 2, 0)
    reached = np.sum((result.image - f) ** 2) / 2 + weight * variation(u, isotropic)[0]
    assert reached == pytest.approx(result.history[-1]["objective"], rel=1e-5)
    assert reached <= (1 + 1e-4) * np.sum((f - f.mean(axis=(0, 1))) ** 2) / 2


@each_kind
@pytest.mark.parametrize("shape", [(1, 400), (400, 1), (33, 300), (5, 7, 200), (1, 1, 99)])
def test_a_step_under_a_strong_weight_has_its_closed_form(shape, isotropic):
    axis = int(np.argmax(shape))
    f, half = np.indices(shape)[axis] >= 40, max(shape) - 40
    u = denoise(1.0 * f, "tv_l2", weight=8, isotropic=isotropic, channel_axis=None, tol=1e-5)
    np.testing.assert_allclose(u, np.where(f, 1 - 8 / half, 8 / 40), atol=2e-3)


@pytest.mark.parametrize("shape", [(2, 20, 18), (1, 6, 4, 32)])
def test_a_refined_state_keeps_the_divergence_of_the_coarse_one(shape):
    def divergence(state):
        return sum(np.diff(p, axis=k, prepend=0) for k, p in enumerate(state.fields, 1))

    problem = Problem(RNG(0).random(shape, np.float32), np.float32(RNG(1).uniform(1, 2, shape[1:])))
    state = solve(coarser(problem), 1e-3, 100)[1]
    expected = np.kron(divergence(state), np.ones([1] + [2] * (len(shape) - 1)))
    np.testing.assert_allclose(divergence(refined(state, problem)), expected, atol=1e-5)


@each_kind
@pytest.mark.parametrize("shape", [(1, 23, 37), (3, 9, 1), (2, 5, 9, 17)])
def test_flattening_takes_the_means_of_the_regions_that_scipy_finds(shape, isotropic):
    problem = Problem(RNG(0).random(shape, np.float32), 0.15, isotropic=isotropic)
    state = solve(problem, 0, 10)[1]
    squares = np.square(state.fields)
    squares = 0 * squares + squares.sum(axis=(0, 1)) if isotropic else squares
    for c, flat in enumerate(flattened(state, problem)):
        grid, pixels = np.zeros(2 * np.array(shape[1:]), bool), (np.s_[::2],) * (len(shape) - 1)
        grid[pixels] = True
        for k, own in enumerate(squares[:, c]):
            grid[(*pixels[:k], np.s_[1::2], *pixels[k + 1 :])] = own < 0.9998 * 0.15**2
        labels = ndimage.label(grid)[0][pixels]
        np.testing.assert_allclose(flat, ndimage.mean(state.u[c], labels, labels), atol=1e-6)


@each_kind
@pytest.mark.parametrize("case", ["gray", "colour", "volume", "blur", "mask"])
def test_nonnegative_reaches_the_minimum_over_such_images(case, isotropic):
    axes, shape = {"colour": ("CYX", (3, 5, 6)), "volume": ("CZYX", (1, 3, 4, 5))}.get(
        case, ("CYX", (1, 8, 9))
    )
    f, known = RNG(0).normal(0.05, 0.3, shape), (RNG(1).random(shape) > 0.3) | (case != "mask")
    more = {"blur": {"psf": KERNEL, "border": "periodic"}, "mask": {"mask": ~known}}.get(case, {})
    more |= {"weight": 0.05, "isotropic": isotropic, "tol": 1e-5, "axes": axes}
    # The scale has an offset, so 0 is not where the planes have theirs.
    u = denoise(f, "tv_l2", nonnegative=True, data_range=(-0.3, 0.7), **more)
    assert u.min() >= 0 > denoise(f, "tv_l2", data_range=1, **more).min()
    wraps = case == "blur"

    def blurred(u):
        return ndimage.convolve(u, KERNEL[np.newaxis], mode="wrap") if wraps else u

    def misfit(u):
        residual = known * (blurred(u) - f)
        return np.sum(residual**2) / 2, blurred(residual)

    reached = misfit(u)[0] + 0.05 * variation(u, isotropic, wraps=wraps)[0]
    assert reached == pytest.approx(
        least_above_zero(misfit, shape, 0.05, isotropic, wraps), rel=2e-4
    )


@pytest.mark.parametrize("more", [{}, {"mask": np.zeros((8, 9), bool)}])
def test_nonnegative_in_l1(more):
    f = RNG(0).normal(0.05, 0.3, (8, 9))
    u = denoise(f, "tv_l1", weight=0.3, tol=1e-4, data_range=1, nonnegative=True, **more)

    def misfit(u):
        lengths = np.hypot(u - f, 1e-5)
        return lengths.sum(), (u - f) / lengths

    reached = misfit(u)[0] + 0.3 * variation(u[np.newaxis])[0]
    assert u.min() >= 0
    assert reached == pytest.approx(least_above_zero(misfit, (1, 8, 9), 0.3), rel=2e-3)
    with pytest.raises(ValueError, match="complex"):
        denoise(1j * f, "tv_l2", nonnegative=True)


@pytest.mark.parametrize("method", ["tv_l1", "tv_l2"])
@pytest.mark.parametrize("more", [{"axes": "ZYX"}, {"axes": "TYX"}, {"axes": "CYX", "psf": KERNEL}])
def test_a_warm_start_gives_the_same_result_sooner(gray, method, more):
    f = noise.gaussian(np.stack([gray[:48, :50], gray[10:58, :50]]), 0.05, rng=0)
    other, more = noise.gaussian(f, 0.001, rng=1), more | {"weight": 0.3, "data_range": 1}
    first, cold = (restore(each, method, **more) for each in (f, other))
    warm, again = (restore(other, method, start=first, **more) for _ in range(2))
    assert warm.converged and warm.iterations < 0.8 * cold.iterations
    np.testing.assert_array_equal(warm.image, again.image)
    assert np.abs(warm.image - cold.image).mean() < 3e-3


@pytest.mark.parametrize("kind", ["white", "smooth", "gain"])
def test_a_warm_start_saves_iterations_under_a_weak_weight(gray, kind):
    f, more = noise.gaussian(gray, 0.1, rng=0), {"weight": 0.02, "data_range": 1}
    first, image = restore(f, "tv_l2", **more), changed(f, kind, 0.01)
    cold, warm = (restore(image, "tv_l2", start=start, **more) for start in (None, first))
    assert warm.converged and warm.iterations < 0.7 * cold.iterations


def test_a_chain_of_starts_stays_quick_and_survives_any_change(gray):
    f, result, counts = noise.gaussian(gray[:64, :64], 0.1, rng=0), None, []
    for k in range(30):
        f = noise.gaussian(f, 0.003, rng=k)
        counts.append((result := restore(f, "tv_l2", data_range=1, start=result)).iterations)
    assert max(counts[1:]) < counts[0] / 2
    for image, weight in ((f, 0.01), (f, 3), (1 - f.T, 0.1), (0 * f, 0.1), (f, 0), (f, 0.1)):
        result = restore(image, "tv_l2", weight=weight, data_range=1, start=result)
        cold = denoise(image, "tv_l2", weight=weight, data_range=1)
        assert result.converged and np.abs(result.image - cold).mean() < 1e-3


SOLVERS = [
    {},
    {"border": "periodic"},
    {"border": "periodic", "psf": KERNEL},
    {"psf": KERNEL, "nonnegative": True},
    {"mask": RNG(2).random((32, 32)) > 0.8},
]


@pytest.mark.parametrize("more", SOLVERS)
@pytest.mark.parametrize("method", ["tv_l1", "tv_l2"])
@pytest.mark.filterwarnings("ignore::algorithms.ConvergenceWarning")
def test_no_start_changes_the_minimum(method, more):
    other, f = RNG(0).random((2, 32, 32))
    weight, more = 0.6 if method == "tv_l1" else 0.1, more | {"data_range": 1}
    cold = restore(f, method, weight=weight, **more).history[-1]["objective"]
    for image, earlier in ((other, weight), (f, 0), (f, 1e-4), (f, 100), (1000 * f, weight)):
        start = restore(image, method, weight=earlier, max_iter=300, **more)
        warm = restore(f, method, weight=weight, start=start, **more)
        assert warm.converged and warm.history[-1]["objective"] == pytest.approx(cold, rel=3e-3)


@pytest.mark.parametrize("more", SOLVERS)
@pytest.mark.parametrize(("method", "power"), [("tv_l1", 1), ("tv_l2", 2)])
@pytest.mark.parametrize("spread", [0, 1])
def test_data_below_the_floor_gives_the_floor(method, power, spread, more):
    f = spread * RNG(0).random((32, 32)) - 3
    result = restore(f, method, weight=0.001, data_range=1, **more | {"nonnegative": True})
    assert np.abs(result.image).max() < 0.01
    misfit = np.sum(np.abs(f) ** power / power, where=np.logical_not(more.get("mask", False)))
    assert result.history[-1]["objective"] == pytest.approx(misfit, rel=1e-3)


@pytest.mark.parametrize("method", ["tv_l1", "tv_l2"])
def test_a_pedestal_changes_nothing(gray, method):
    f = np.rint(40 * noise.gaussian(gray[:64, :64], 0.1, rng=0))
    more = {"weight": 0.7 if method == "tv_l1" else 4 / 65535, "data_range": 65535}
    low, high = (restore(f + pedestal, method, **more) for pedestal in (0, 30000))
    assert high.converged and np.abs(high.image - 30000 - low.image).mean() < 0.02
    assert restore(f + 30000, method, start=high, **more).iterations < high.iterations


def test_a_start_that_does_not_fit_is_refused():
    f = RNG(0).random((4, 20, 24))
    first = restore(f, "tv_l2", axes="ZYX")
    for image, more, cause in (
        (f, {"start": f}, "a result of restore"),
        (f, {"start": pickle.loads(pickle.dumps(first))}, "pickle"),
        (f, {"start": restore(f, "median", axes="ZYX")}, "a method that takes one"),
        (f[1:], {}, "shape"),
        (f, {"axes": "TYX"}, "other axes"),
        (f, {"mask": f > 0.9}, "mask or psf"),
    ):
        with pytest.raises(ValueError, match=cause):
            denoise(image, "tv_l2", **{"start": first, "axes": "ZYX"} | more)


def test_the_documented_loop_finds_the_minimum():
    exec(dict(code_blocks("reconstruction.md"))["python"], names := {})
    truth, matrix = np.zeros((9, 10)), RNG(0).standard_normal((50, 90))
    truth[2:6, 3:8] = 40
    b = matrix @ truth.ravel() + RNG(1).normal(0, 10, 50)

    def misfit(u):
        residual = matrix @ u.ravel() - b
        return residual @ residual / 2, (matrix.T @ residual).reshape(u.shape)

    x = names["reconstruct"](aslinearoperator(matrix), b, truth.shape, 30)
    reached = misfit(x)[0] + 30 * variation(x[np.newaxis])[0]
    assert x.min() >= 0 and np.abs(x - truth).mean() < 1
    assert reached == pytest.approx(least_above_zero(misfit, (1, 9, 10), 30), rel=1e-3)


@pytest.mark.parametrize("slope", [2, -2])
def test_in_a_file_the_floor_is_that_of_the_real_values(here, slope):
    with h5py.File("in.h5", "w") as file:
        file["image"] = RNG(0).integers(0, 100, (20, 24), np.int16)
        file["image"].attrs.update(scale_factor=slope, add_offset=-100)
    words = ["in.h5", "out.h5", "--method", "tv_l2", "--weight", "1e-4", "--nonnegative"]
    assert main(words) == (slope < 0)
    assert slope < 0 or io.read("out.h5").pixels.min() == 0
