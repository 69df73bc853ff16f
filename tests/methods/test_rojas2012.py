"""The thesis's risks, detector and restorations against its equations."""

import numpy as np
import pytest
from methods.transcriptions import rojas2012 as paper
from methods.transcriptions.operators import each, first
from numpy.testing import assert_allclose, assert_array_equal

from algorithms import denoise, detect, noise, restore

SIGMA = 15 / 255


def grainy(clean):
    return np.clip(noise.gaussian(clean, SIGMA, rng=0), 0.01, 0.99).astype("f4").astype(float)


def mixed(clean):
    return noise.salt_and_pepper(grainy(clean), 0.3, rng=1)


def recorded_risk(result):
    """Return the risk as a function, which fails at any weight that the method did not try."""

    def risk(lam):
        [value] = [r["risk"] for r in result.history if r["weight"] == pytest.approx(lam)]
        return value

    return risk


def test_tikhonov_upre(any_patch):
    b = grainy(any_patch)
    result = restore(b, "tikhonov_upre", sigma=SIGMA)
    for record in result.history:
        risk = paper.upre_tikhonov(b, record["weight"], SIGMA)[0]
        assert record["risk"] == pytest.approx(risk, abs=1e-8)
    lam = result.parameters["weight"]
    least, u = paper.upre_tikhonov(b, lam, SIGMA)
    assert_allclose(result.image, u, atol=1e-6)
    for factor in (0.01, 0.1, 0.98, 1.02, 10, 100):
        assert least < paper.upre_tikhonov(b, factor * lam, SIGMA)[0]


@pytest.mark.parametrize("weight", [0, 2])
def test_tikhonov_upre_takes_a_given_weight(patch, weight):
    result = restore(patch, "tikhonov_upre", sigma=SIGMA, weight=weight)
    risk, u = paper.upre_tikhonov(patch, weight, SIGMA)
    assert_allclose(result.image, u, atol=1e-6)
    assert result.history == [{"weight": weight, "risk": pytest.approx(risk, abs=1e-8)}]


def test_tikhonov_upre_finds_sigma_and_nearly_the_least_error(gray):
    b = grainy(gray)
    result = restore(b, "tikhonov_upre")
    assert {type(value) for value in result.parameters.values()} == {float}
    assert result.parameters["sigma"] == pytest.approx(SIGMA, rel=0.15)
    others = [denoise(b, "tikhonov_upre", weight=w) for w in np.geomspace(0.05, 5, 20)]
    assert np.mean((result.image - gray) ** 2) < 1.03 * min(
        np.mean((u - gray) ** 2) for u in others
    )


@pytest.mark.parametrize(("as_printed", "scale"), [(True, 1), (False, 0.5)])
@pytest.mark.parametrize("local", [False, True])
def test_tv_upres_risk_and_search(patch, as_printed, scale, local):
    b, noisy = mixed(patch) if local else (grainy(patch), np.zeros(patch.shape, bool))
    options = {"sigma": SIGMA, "mask": noisy, "trace": "exact", "as_printed": as_printed}
    result = restore(b, "tv_upre", **options)
    filled = first(10, paper.local_l1(b, noisy))[-1]
    # The search's solves stop at a gap of 1e-3, which costs 0.03σ². The scales are 0.15σ² apart.
    for record in result.history[:5]:
        risk = paper.upre_tv(filled, record["weight"], SIGMA, ~noisy, scale)
        assert record["risk"] == pytest.approx(risk, abs=0.05 * SIGMA**2)
    lam = paper.golden_search(recorded_risk(result), 3 * SIGMA)
    assert result.parameters["weight"] == pytest.approx(lam)
    assert_allclose(result.image, paper.rof(filled, lam), atol=1e-3)


def test_sairn_fixed(any_patch):
    b, noisy = noise.salt_and_pepper(any_patch, 0.5, rng=0)
    expected, images = first(20, paper.local_l1(b, noisy)), []
    u = denoise(b, "sairn_fixed", callback=images.append)
    assert_allclose(images, expected, atol=1e-3)
    assert_allclose(u, expected[-1], atol=1e-3)


@pytest.mark.parametrize("as_printed", [False, True])
def test_sairn_mixed(patch, as_printed):
    b = mixed(patch)[0]
    result = restore(b, "sairn_mixed", sigma=SIGMA, as_printed=as_printed)
    noisy = paper.local_extremes(b, 2) & paper.dwmf(b) if as_printed else paper.local_extremes(b)
    assert_array_equal(result.mask, noisy)

    u = first(20, paper.local_l1(b, noisy))[-1]
    assert_allclose(result.stages["filled"], u, atol=1e-3)

    # The search's loose solves and the 15 random probes cost up to 0.06σ² at these three weights.
    for record in result.history[:3]:
        risk = paper.upre_tv(u, record["weight"], SIGMA, ~noisy, 1 if as_printed else 0.5)
        assert record["risk"] == pytest.approx(risk, abs=0.08 * SIGMA**2)
    lam = paper.golden_search(recorded_risk(result), 1 if as_printed else 3 * SIGMA)
    v = paper.local_l2(u, noisy, lam) if as_printed else paper.rof(u, lam)
    assert_allclose(result.stages["smoothed"], v, atol=1e-3)

    w = first(20, paper.local_l1(v, noisy))[-1]
    assert np.abs(w - v).max() > 0.01, "the third stage must have work to do"
    assert_allclose(result.stages["refilled"], w, atol=1e-3)
    assert_allclose(result.image, w, atol=1e-3)


@pytest.mark.parametrize(("sigma", "lambda2"), [(5, 0.0075), (10, 0.0185), (15, 0.025)])
@pytest.mark.parametrize("as_printed", [True, False])
def test_rod(any_patch, sigma, lambda2, as_printed):
    b, lambda2 = mixed(any_patch)[0], lambda2 if as_printed else lambda2 / 2
    steps = paper.rod(b, paper.local_extremes(b), lambda2 * (1.5 if b.ndim == 3 else 1))
    for k, expected in enumerate(first(7, steps), 1):
        u = denoise(b, "rod", sigma=sigma / 255, iterations=k, as_printed=as_printed)
        assert_allclose(u, expected, atol=1e-3)


@pytest.mark.parametrize("levels", [(0, 255), (0, 119, 120, 121, 240), (7, 127, 247), range(256)])
def test_fidrm(levels):
    # Differences of exactly 120 levels have a degree of exactly 0.5.
    image = np.random.default_rng(0).choice(levels, (10, 18))
    votes = each(image, lambda at: np.sum(paper.fidrm_degrees(image, at) >= 0.5))
    assert_array_equal(detect(np.uint8(image), "fidrm"), votes > 8 / 2)
    for least in range(1, 9):
        assert_array_equal(detect(np.uint8(image), "fidrm", votes=least), votes >= least)
