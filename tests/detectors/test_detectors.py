"""Each detector against a pixel-by-pixel version of its definition, borders included."""

import numpy as np
import pytest
from references import each_window

import algorithms
from algorithms import detect, noise

LINES = [(1, 1), (0, 1), (1, -1), (1, 0)]


@pytest.fixture(params=[0.1, 0.45, 0.85])
def noisy(request, gray):
    # Off the 8-bit levels, no difference sits exactly on a threshold.
    grainy = np.clip(noise.gaussian(gray[20:44, 10:37], 0.02, rng=0), 0.01, 0.99)
    return noise.salt_and_pepper(grainy, request.param, rng=1)[0].astype(np.float32).astype(float)


def adaptive_median(image, largest=9):
    def at(window):
        x = window[largest, largest]
        for r in range(1, largest + 1):
            inner = window[largest - r : largest + r + 1, largest - r : largest + r + 1]
            low, median, high = inner.min(), np.median(inner), inner.max()
            if low < median < high:
                return (False, x) if low < x < high else (True, median)
        return True, median

    result = each_window(image, largest, at)
    return result[..., 0] > 0, result[..., 1]


def least_line_difference(window, x):
    return min(
        sum(
            w * abs(window[2 + k * dy, 2 + k * dx] - x)
            for k, w in ((-2, 1), (-1, 2), (1, 2), (2, 1))
        )
        for dy, dx in LINES
    )


@pytest.mark.parametrize("largest", [2, 9])
def test_ramf_and_amf(noisy, largest):
    flags, filtered = adaptive_median(noisy, largest)
    extreme, window = (noisy == 0) | (noisy == 1), {"max_window": 2 * largest + 1}
    np.testing.assert_array_equal(detect(noisy, extremes="local", **window), flags)
    np.testing.assert_array_equal(detect(noisy, **window), flags & extreme)
    np.testing.assert_array_equal(
        detect(noisy, as_printed=True, **window), extreme & (filtered != noisy)
    )
    np.testing.assert_array_equal(algorithms.amf(noisy, **window), filtered)


def test_psm(noisy):
    share = np.mean(255 * np.abs(noisy - each_window(noisy, 1, np.median)) >= 39.5)
    u, flags = noisy.copy(), np.zeros(noisy.shape, bool)
    for _ in range(3):
        median = each_window(u, 1 if share <= 0.25 else 2, np.median)
        new = ~flags & (255 * np.abs(u - median) >= 65 - 50 * share)
        u[new], flags[new] = median[new], True
    np.testing.assert_array_equal(detect(noisy, "psm"), flags)


def test_iwf(noisy):
    road = each_window(
        255 * noisy, 1, lambda w: np.sort(np.delete(np.abs(w - w[1, 1]), 4))[:4].sum()
    )
    np.testing.assert_array_equal(detect(noisy, "iwf"), np.exp(-(road**2) / 3200) < 0.1)


def test_mad(noisy):
    def at(w):
        return abs(w[2, 2] - np.median(w)) > 3 * 1.4826 * np.median(np.abs(w - np.median(w)))

    np.testing.assert_array_equal(detect(noisy, "mad"), each_window(noisy, 2, at))


@pytest.mark.parametrize("added", [[0], [60, 40, 20, 0]])
def test_acwmf(noisy, added):
    u, flags = 255 * noisy, np.zeros(noisy.shape, bool)
    for extra in added:

        def at(w, extra=extra):
            medians = [np.median([*w.ravel(), *[w[1, 1]] * (2 * k)]) for k in range(4)]
            slack = 0.1 * np.median(np.abs(w - medians[0])) + extra
            return any(
                abs(m - w[1, 1]) > slack + d for m, d in zip(medians, (40, 25, 10, 5), strict=True)
            )

        found = each_window(u, 1, at)
        u, flags = np.where(found, each_window(u, 1, np.median), u), flags | found
    np.testing.assert_array_equal(detect(noisy, "acwmf", rounds=len(added)), flags)


@pytest.mark.parametrize("rounds", [1, 4])
def test_dwmf(gray, rounds):
    def replacement(w):
        dy, dx = min(
            LINES, key=lambda d: np.var([w[2 + k * d[0], 2 + k * d[1]] for k in (-2, -1, 1, 2)])
        )
        return np.median([*w[1:4, 1:4].ravel(), w[2 + dy, 2 + dx], w[2 - dy, 2 - dx]])

    # Impulses of distinct values leave no ties between lines.
    rng = np.random.default_rng(0)
    noisy = np.where(
        rng.random((24, 27)) < 0.3,
        rng.random((24, 27)),
        0.9 * gray[:24, :27] + 0.01 * rng.random((24, 27)),
    )
    u, flags = noisy, np.zeros(noisy.shape, bool)
    for k in range(rounds):
        found = each_window(u, 2, lambda w: least_line_difference(w, w[2, 2])) > 2 * 0.8**k
        u, flags = np.where(found, each_window(u, 2, replacement), u), flags | found
    assert flags.any()
    np.testing.assert_array_equal(detect(noisy, "dwmf", rounds=rounds), flags)


@pytest.mark.parametrize(("as_printed", "threshold"), [(False, 0.55), (True, 2)])
def test_ramf_dwmf(noisy, as_printed, threshold):
    flags, filtered = adaptive_median(noisy)
    centres = iter(noisy.ravel())
    least = each_window(
        noisy if as_printed else filtered, 2, lambda w: least_line_difference(w, next(centres))
    )
    np.testing.assert_array_equal(
        detect(noisy, "ramf_dwmf", as_printed=as_printed), flags & (least > threshold)
    )


@pytest.mark.parametrize("name", algorithms.DETECTORS)
def test_channels_are_examined_one_by_one(colour, name):
    noisy = noise.salt_and_pepper(colour, 0.2, rng=0)[0]
    expected = np.dstack([detect(noisy[..., c], name) for c in range(3)])
    np.testing.assert_array_equal(algorithms.DETECTORS[name](noisy), expected, strict=True)
    for shape in ((1, 1), (1, 7), (2, 2)):
        assert detect(np.random.default_rng(0).random(shape), name).shape == shape
