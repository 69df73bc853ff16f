"""Quick stand-ins for NumPy's and SciPy's functions, against those functions."""

import numpy as np
import pytest
from scipy import ndimage

from algorithms._core.quantiles import quantile
from algorithms.estimation._defects.point_pattern import bounding_boxes
from algorithms.solvers.operators.curve import interpolate
from algorithms.solvers.operators.pyramid import doubled
from algorithms.solvers.operators.windows import three_by_three

SHAPES = [(1, 1, 1), (2, 1, 5), (3, 17, 22)]


def samples(shape):
    return np.random.default_rng(0).normal(size=shape).astype(np.float32)


@pytest.mark.parametrize("shape", SHAPES)
def test_quantiles_leave_out_nan(shape):
    values, shares = samples(shape), (0, 0.02, 0.5, 0.77, 1)
    values.flat[1::3] = np.nan
    np.testing.assert_allclose(quantile(values, shares), np.nanquantile(values, shares), atol=1e-6)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_curve_is_linear_between_its_knots_and_level_beyond_them(shape):
    x = samples(shape)[..., ::-1]
    x.flat[1::7] = np.nan
    knots, values = np.array([-1, 0, 0, 0.5, 1e4]), np.array([1e-6, 2, 2, 1, 3e4])
    expected = np.interp(x, knots, values)
    np.testing.assert_allclose(interpolate(x, knots, values), expected, rtol=1e-5)


@pytest.mark.parametrize("shape", SHAPES)
def test_doubling_is_bilinear(shape):
    planes = samples(shape)
    expected = ndimage.zoom(planes, (1, 2, 2), order=1, mode="nearest", grid_mode=True)
    np.testing.assert_allclose(doubled(planes, expected.shape), expected, atol=1e-6)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_window_of_three_by_three(shape):
    planes = samples(shape)
    expected = ndimage.maximum_filter(planes, (1, 3, 3))
    np.testing.assert_array_equal(three_by_three(np.maximum, planes), expected)


def test_bounding_boxes():
    labels = ndimage.label(samples((40, 50)) > 0.5)[0]
    expected = [(y.start, x.start, y.stop, x.stop) for y, x in ndimage.find_objects(labels)]
    np.testing.assert_array_equal(np.hstack(bounding_boxes(labels)), expected)
