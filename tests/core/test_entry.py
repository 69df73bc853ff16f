"""The contract that every method keeps, and the errors that bad input gets."""

import inspect
import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import algorithms
from algorithms import METHODS, ConvergenceWarning, denoise, detect, noise, restore
from algorithms._core.options import options_of

every_method = pytest.mark.parametrize("method", METHODS)
DTYPES = ["?", "u1", "i1", "<u2", ">u2", "<i2", ">i4", "u8", "i8", "f2", "<f4", ">f4", "f8"]


@every_method
@pytest.mark.filterwarnings("error")
def test_defaults_return_the_inputs_form_and_the_same_result_twice(photo, method):
    f = np.uint8(
        np.rint(
            255
            * noise.salt_and_pepper(noise.gaussian(photo, 0.05, clip=True, rng=0), 0.1, rng=1)[0]
        )
    )
    u, result = METHODS[method](f), restore(f, method)
    assert (u.shape, u.dtype, result.image.dtype.kind) == (f.shape, f.dtype, "f")
    np.testing.assert_array_equal(u, np.clip(np.rint(result.image), 0, 255))
    assert result.converged is True and result.times["total"] > 0
    assert result.mask is None or (result.mask.shape, result.mask.dtype) == (f.shape, bool)
    assert getattr(algorithms, method) is METHODS[method]


@pytest.mark.parametrize("function", [*METHODS.values(), *algorithms.DETECTORS.values()])
def test_every_option_is_documented(function):
    lines = inspect.getdoc(function).splitlines()
    documented = {
        name for line in lines if " : " in line for name in line.split(" : ")[0].split(", ")
    }
    assert documented == set(options_of(function))


@st.composite
def awkward_images(draw):
    shape = draw(st.sampled_from([(1, 1), (1, 9), (9, 1), (2, 2), (2, 2, 3), (13, 17), (12, 9, 3)]))
    dtype, rng = (
        np.dtype(draw(st.sampled_from(DTYPES))),
        np.random.default_rng(draw(st.integers(0, 99))),
    )
    unit = draw(
        st.sampled_from(
            [rng.random(shape), rng.integers(0, 2, shape), np.zeros(shape), np.ones(shape)]
        )
    )
    if dtype.kind in "ui":
        limits = np.iinfo(dtype)
        unit = limits.min + 0.999 * unit * (float(limits.max) - limits.min)
    elif dtype.kind == "f":
        unit = unit * draw(st.sampled_from([1, 1e-20, -300, 5e4]))
    image = (unit > 0.5 if dtype.kind == "b" else unit).astype(dtype)
    layout = draw(
        st.sampled_from([np.array, np.asfortranarray, lambda a: a.repeat(2, axis=1)[::-1, ::2]])
    )
    image = layout(image)
    image.flags.writeable = False
    return image


@every_method
@pytest.mark.filterwarnings("ignore::algorithms.ConvergenceWarning", "error::RuntimeWarning")
@settings(max_examples=60)
@given(image=awkward_images())
def test_awkward_arrays_give_a_finite_result_and_stay_unchanged(method, image):
    before = image.copy()
    assert np.isfinite(restore(image, method).image).all()
    u = denoise(image, method)
    assert (u.shape, u.dtype) == (image.shape, image.dtype) and np.isfinite(u).all()
    np.testing.assert_array_equal(image, before)


@every_method
def test_nan_is_filled_or_refused_by_name(photo, method):
    f = noise.salt_and_pepper(photo, 0.1, rng=0)[0]
    holed = f.copy()
    holed[10:14, 10:13], holed[0, 0], holed[30, 5] = np.nan, np.inf, -np.inf
    takes_mask = "mask" in options_of(METHODS[method])
    on_request = {"mask": np.zeros(f.shape, bool)} if method in ("irn", "tv_l1", "tv_l2") else {}
    if on_request or not takes_mask:
        with pytest.raises(ValueError, match=f"{method} cannot handle .* NaN or infinite"):
            denoise(holed, method)
    if not takes_mask:
        return
    u = denoise(holed, method, **on_request)
    assert np.isfinite(u).all()
    assert np.abs(u - denoise(f, method))[40:, 30:].mean() < 0.01


@pytest.mark.parametrize(
    ("image", "options", "message"),
    [
        (np.zeros((0, 4)), {}, "empty"),
        (np.zeros((4, 4), complex), {"dtype": "float32"}, "complex"),
        (np.zeros(4), {}, "2 axes"),
        (np.zeros((4, 4, 5)), {}, "channel_axis"),
        (np.zeros((4, 4)), {"channel_axis": 1}, "channel_axis=1"),
        ("photo.png", {}, "real numbers"),
        (np.full((4, 4), np.nan), {}, "only NaN"),
        (np.zeros((4, 4)), {"data_range": 0}, "data_range"),
        (np.append(np.arange(99.0), -3e38).reshape(10, 10), {"method": "tv_l2"}, "no-data values"),
        (np.zeros((4, 4)), {"method": "tv_l3"}, "valid: acwm_filter, amf"),
        (
            np.zeros((4, 4)),
            {"method": "tv_l2", "wieght": 1},
            "did you mean 'weight'.*valid: weight, tol",
        ),
        (
            np.zeros((4, 4)),
            {"method": "tv_l2", "weight": -1},
            "weight must be a number of at least 0",
        ),
        (np.zeros((4, 4)), {"method": "tv_l2", "weight": np.nan}, "weight must be"),
        (np.zeros((4, 4)), {"method": "tv_l1", "weight": -np.ones((4, 4))}, "weight .* negative"),
        (
            np.zeros((4, 4)),
            {"method": "tv_l1", "weight": np.ones((4, 5))},
            r"weight has shape \(4, 5\)",
        ),
        (np.zeros((4, 4)), {"method": "median", "window": 4}, "odd"),
        (np.zeros((4, 4)), {"mask": np.zeros((4, 5), bool)}, r"mask has shape \(4, 5\)"),
        (np.zeros((2, 2)), {"mask": [[0, 0.3], [1, 0]]}, "mask must be boolean"),
    ],
)
def test_bad_input_gets_one_line_that_names_the_cause(image, options, message):
    with pytest.raises(ValueError, match=message) as caught:
        denoise(image, **options)
    assert "\n" not in str(caught.value)


def test_an_unknown_detector_lists_the_valid_ones():
    with pytest.raises(ValueError, match="valid: acwmf"):
        detect(np.zeros((4, 4)), "sobel")


def test_options_refer_to_the_unit_scale(gray):
    f = (gray - gray.min()) / np.ptp(gray)
    u = denoise(f, "tv_l2")
    np.testing.assert_allclose(denoise(50 * f - 7, "tv_l2"), 50 * u - 7, atol=1e-3)
    np.testing.assert_allclose(denoise(np.uint16(np.rint(65535 * f)), "tv_l2"), 65535 * u, atol=2)
    np.testing.assert_allclose(
        denoise(np.uint16(np.rint(4095 * f)), "tv_l2", data_range=4095), 4095 * u, atol=1.5
    )


def test_channels_may_lie_on_any_axis(colour):
    moved = denoise(np.moveaxis(colour, 2, 0), "tv_l2", channel_axis=0)
    np.testing.assert_array_equal(np.moveaxis(moved, 0, 2), denoise(colour, "tv_l2"))
    five = noise.salt_and_pepper(np.dstack([colour, colour[..., :2]]), 0.2, rng=0)[0]
    assert np.abs(denoise(five, channel_axis=2)[..., 3:] - colour[..., :2]).mean() < 0.01


@pytest.mark.parametrize(
    "method", [name for name in METHODS if "max_iter" in options_of(METHODS[name])]
)
def test_a_run_that_hits_its_cap_says_so(gray, method):
    f = noise.salt_and_pepper(gray, 0.3, rng=0)[0]
    options = {"sigma": 0.01} if method.startswith("irm") else {}
    with pytest.warns(ConvergenceWarning, match=f"{method} stopped at its cap of 1 ") as caught:
        assert not restore(f, method, max_iter=1, **options).converged
    assert caught[0].filename == __file__


def test_importing_loads_nothing_heavy():
    code = (
        "import sys, algorithms; assert 'numba' not in sys.modules;"
        "list(algorithms.METHODS.values());"
        "assert not {'pandas', 'matplotlib', 'snakemake', 'experiments'} & set(sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_it_runs_where_no_cache_can_be_written():
    # This locator serves only notebook cells, so Numba finds no place for any file's cache.
    environment = os.environ | {"NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    code = "import algorithms; print(algorithms.median([[0.0, 1.0, 0.0, 0.0, 0.0]])[0, 3])"
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment, capture_output=True, text=True
    )
    assert done.stdout.strip() == "0.0", done.stderr


def test_large_images_are_converted_in_parts_to_the_same_result(monkeypatch, photo):
    f = 300 * photo - 20
    whole = denoise(f, "tv_l2")
    monkeypatch.setattr("algorithms._core.copying._SAMPLES_A_THREAD", 500)
    np.testing.assert_array_equal(denoise(f, "tv_l2"), whole)
    f[-1, -1] = np.nan
    with pytest.raises(ValueError, match="NaN"):
        denoise(f, "tv_l2")


@pytest.mark.parametrize("name", [name for name in METHODS if "sigma" in options_of(METHODS[name])])
def test_sigma_may_be_in_the_images_own_units(gray, name):
    image = np.int16(2000 * gray[:32, :32]) - 1000
    result = restore(image, name, sigma="35 HU", data_range=(-1000, 1000))
    assert result.parameters["sigma"] == 35 / 2000
    with pytest.raises(ValueError, match="'15 levels'"):
        restore(image, name, sigma="35 %")
