"""UBR and UBR-EDGE, step by step."""

import itertools

import numpy as np
import pytest
from methods.transcriptions import jehan2010 as paper
from methods.transcriptions.operators import grad, length
from numpy.testing import assert_allclose

from algorithms import noise, restore


def until_converged(steps, epsilon=1e-4):
    taken = []
    for u, change in itertools.islice(steps, 2000):
        taken.append((u, change))
        if change <= epsilon:
            break
    return zip(*taken, strict=True)


def assert_runs_as_printed(f, g, named):
    expected, changes = until_converged(paper.ubr(f, g, lam=1.5, r=20))
    images = []
    result = restore(f, "ubr", g=named, callback=images.append)
    assert_allclose(images, expected, atol=1e-5)
    assert_allclose(result.image, expected[-1], atol=1e-5)
    assert_allclose([r["change"] for r in result.history], changes, rtol=1e-2)


def test_ubr(any_patch):
    assert_runs_as_printed(noise.salt_and_pepper(any_patch, 0.2, rng=0)[0], 1.0, 1.0)


@pytest.mark.parametrize("named", ["mask", "edge"])
def test_ubr_with_a_named_weight(patch, named):
    f = noise.salt_and_pepper(patch, 0.2, rng=0)[0]
    g = paper.m_sigma(f) if named == "mask" else 1 / (1 + length(grad(f)))
    assert_runs_as_printed(f, g, named)


@pytest.mark.parametrize(("density", "lam"), [(0.3, 2), (0.7, 1.5), (0.9, 0.7)])
@pytest.mark.parametrize("as_printed", [False, True])
def test_ubr_edge(patch, as_printed, density, lam):
    f, corrupted = noise.salt_and_pepper(patch, density, rng=0)
    result = restore(f, "ubr_edge", as_printed=as_printed, tol=1e-3)

    f1 = paper.preprocess_as_printed(f) if as_printed else paper.preprocess(f)
    assert_allclose(result.stages["filled"], f1, atol=1e-6)

    images, changes = until_converged(paper.ubr(f1, paper.m_sigma(f), lam, r=200), 1e-3)
    assert_allclose([r["change"] for r in result.history], changes, rtol=1e-2)
    assert_allclose(result.stages["relaxed"], images[-1], atol=3e-5)

    # EDDI's choice of direction is not continuous, so it gets the image just checked, to the bit.
    u = result.stages["relaxed"]
    if as_printed:
        expected = paper.eddi(u, corrupted, paper.DIAGONALS)
    else:
        expected = paper.eddi(np.where(corrupted, u, f), corrupted, paper.ALL_DIRECTIONS)
    assert_allclose(result.image, expected, atol=1e-6)
