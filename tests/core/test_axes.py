"""Named axes, xarrays and complex arrays, against the same work done by hand."""

import itertools

import numpy as np
import pytest
import xarray

from algorithms import denoise, detect, restore

RNG = np.random.default_rng(0)
STACK = RNG.random((2, 4, 3, 9, 10))  # TZCYX
TV = {"method": "tv_l2", "max_iter": 30, "tol": 0}
pytestmark = pytest.mark.filterwarnings("ignore::algorithms.ConvergenceWarning")


@pytest.mark.parametrize("axes", ["".join(p) for p in itertools.permutations("TZCYX")][::17])
def test_any_order_of_axes_gives_the_same_result(axes):
    sides, kernel = {"Z": 3, "Y": 1, "X": 2}, RNG.random((2, 3, 4))
    mask, weight = RNG.random(STACK.shape) < 0.1, 0.1 * RNG.random((4, 9, 10))
    by_hand = [
        denoise(f, channel_axis=1, spacing=(3, 1, 2), psf=kernel, mask=m, weight=weight, **TV)
        for f, m in zip(STACK, mask, strict=True)
    ]
    order, space = ["TZCYX".index(a) for a in axes], ["ZYX".index(a) for a in axes if a in sides]
    u = denoise(
        STACK.transpose(order),
        axes=axes,
        spacing=[sides[a] for a in axes if a in sides],
        psf=kernel.transpose(space),
        mask=mask.transpose(order),
        weight=weight.transpose(space),
        **TV,
    )
    np.testing.assert_allclose(u, np.transpose(by_hand, order), atol=1e-6)


@pytest.mark.parametrize("axes", ["TYX", "IYX", "tyx", "QYX"])
def test_other_methods_and_detectors_take_frames_one_by_one(axes):
    frames = STACK[0, :, 0].round(1)
    result = restore(frames, "amf", axes=axes)
    np.testing.assert_array_equal(result.image, [denoise(f, "amf") for f in frames])
    np.testing.assert_array_equal(detect(frames, axes=axes), [detect(f) for f in frames])


def test_axes_of_length_one_make_neither_a_volume_nor_a_series(gray):
    for method in ("sairn", "auto"):
        u = denoise(gray[None, None, None], method, axes="TZCYX")
        np.testing.assert_array_equal(u[0, 0, 0], denoise(gray, method))


def test_an_xarray_names_its_own_axes_and_keeps_its_labels():
    coordinates = {"time": [0.5, 1.0], "channel": list("abc")}
    given = xarray.DataArray(STACK, coordinates, ("time", "z", "channel", "y", "x"), "a", {"k": 1})
    for result in (denoise(given, **TV), restore(given, **TV).image):
        xarray.testing.assert_identical(result, given.copy(data=denoise(STACK, axes="TZCYX", **TV)))
    assert detect(given[:, 0]).dims == ("time", "channel", "y", "x")
    with pytest.raises(ValueError, match="name its axes"):
        denoise(given[0, :, 0].rename(z="page"), **TV)


@pytest.mark.parametrize("dtype", [np.complex64, np.complex128])
def test_a_complex_image_is_two_channels(gray, dtype):
    parts = 50 * np.dstack([gray, -gray[::-1]]) + RNG.normal(0, 3, (*gray.shape, 2))
    z = (parts[..., 0] + 1j * parts[..., 1]).astype(dtype)
    for options in (TV, {"fast": True}):
        u, by_hand = denoise(z, **options), denoise(parts, channel_axis=2, **options)
        assert u.dtype == dtype
        np.testing.assert_allclose(np.dstack([u.real, u.imag]), by_hand, atol=0.02)
    assert "<img" in restore(z, fast=True)._repr_html_()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"axes": "TYX"}, r"names 3 axes, but the image has the shape \(2, 4, 3, 9, 10\)"),
        ({"axes": "TZWYX"}, "letter 'W'; valid: T"),
        ({"axes": "TTCYX"}, "names T twice"),
        ({"axes": "TZCIX"}, "must name the rows and columns"),
        ({"axes": 5}, "must be text"),
        ({"axes": "TZCYX", "channel_axis": 0}, "contradicts"),
        ({"axes": "TZCYX", "method": "sairn"}, "takes no volumes"),
        ({"axes": "TZCYX", "mask": np.zeros((5, 9, 10), bool)}, "mask has shape"),
        ({}, "axes= names"),
    ],
)
def test_wrong_axes_get_an_error_that_names_the_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        denoise(STACK, **options)
