"""IRN and Algorithm 1, step by step. Our solves stop at 1e-4, where the dense ones are exact."""

import numpy as np
import pytest
from methods.transcriptions import rojas2011 as paper
from methods.transcriptions.operators import first
from numpy.testing import assert_allclose, assert_array_equal

from algorithms import denoise, detect, noise, restore


@pytest.mark.parametrize(("p", "q", "lam"), [(1, 1, 1.4), (2, 1, 0.1), (1.5, 1.3, 0.5)])
def test_irn(any_patch, p, q, lam):
    b = noise.salt_and_pepper(any_patch, 0.3, rng=0)[0]
    for k, expected in enumerate(first(8, paper.irn(b, lam, p, q)), 1):
        u = denoise(b, "irn", weight=lam, p=p, q=q, iterations=k, cg_tol=1e-7)
        assert_allclose(u, expected, atol=2e-5)


@pytest.mark.parametrize("w_max", [1, 9])
def test_ramf_as_printed_is_eq_11(any_patch, w_max):
    b = noise.salt_and_pepper(any_patch, 0.8, rng=0)[0]
    flags = detect(b, "ramf", as_printed=True, max_window=2 * w_max + 1)
    assert_array_equal(flags, paper.candidates(b, w_max))


@pytest.mark.parametrize(
    ("as_printed", "reading"),
    [(True, {"reanchor": False, "eps_f": 0.01}), (False, {"reanchor": True, "eps_f": 0.1})],
)
def test_sairn(any_patch, as_printed, reading):
    b = noise.salt_and_pepper(any_patch, 0.5, rng=4)[0]
    expected, margins = paper.algorithm_1(b, **reading)
    # Both branches of eq. 13 are taken, and none so narrowly that our solves could tip it.
    assert margins.min() < 0 < margins.max() and np.abs(margins).min() > 5e-5
    images = []
    result = restore(b, "sairn", as_printed=as_printed, callback=images.append)
    assert_allclose(images, expected, atol=1e-3)
    assert_allclose(result.image, expected[-1], atol=1e-3)
    assert_allclose([r["share_raised"] for r in result.history], (margins < 0).mean(axis=1))
