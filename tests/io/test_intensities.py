"""Flags, masks and labels are told from intensities by their values."""

import tracemalloc

import numpy as np
import pytest
from scipy import ndimage
from skimage import data

from algorithms.pages.intensities import holds_flags

RNG = np.random.default_rng(0)
SHAPE = (96, 96)
BLOBS = ndimage.gaussian_filter(RNG.standard_normal(SHAPE), 2) > 0.1
PHOTO = data.camera()
FLAGS = {
    "nothing flagged": np.zeros(SHAPE, np.int16),
    "booleans": BLOBS,
    "a mask in floats": np.where(BLOBS, 1.0, np.nan),
    "a white mask": np.uint8(255 * BLOBS),
    "scattered bad pixels": np.int32(RNG.random(SHAPE) < 0.05),
    "an aperture": RNG.choice([1, 5, 7], (11, 11)),
    "three states": RNG.choice(3, SHAPE, p=[0.9, 0.05, 0.05]),
    "single bits": RNG.choice([0, 1, 2, 4, 8], SHAPE, p=[0.92, *[0.02] * 4]),
    "rare bits": RNG.choice([0, 4, 16, 512], SHAPE, p=[0.997, *[0.001] * 3]),
    "three independent bits": sum((RNG.random(SHAPE) < 0.03) << k for k in range(3)),
    "sixteen independent bits": sum((RNG.random(SHAPE) < 0.005) << k for k in range(16)),
    "labels": ndimage.label(BLOBS)[0],
    "labels without a background": np.arange(144.0).reshape(12, 12).repeat(8, 0).repeat(8, 1),
}
INTENSITIES = {
    "a photograph": PHOTO,
    "gray in three channels": np.dstack([PHOTO] * 3),
    "a stretched photograph": np.uint16(PHOTO * 3.7),
    "a wide border": np.pad(PHOTO[200:264, 200:264], 200),
    "mostly saturated": np.minimum(PHOTO, 100),
    "a small image": RNG.integers(0, 4000, (5, 5)),
    "a bias frame": np.rint(RNG.normal(1000, 1, SHAPE)),
    "a difference": np.int16(np.rint(RNG.normal(0, 1, SHAPE))),
    "fractions": RNG.random(SHAPE),
    "complex": RNG.random(SHAPE) * 1j,
}


@pytest.mark.parametrize("name", [*FLAGS, *INTENSITIES])
def test_flags_are_told_from_intensities(name):
    assert holds_flags((FLAGS | INTENSITIES)[name]) == (name in FLAGS)


@pytest.mark.parametrize("mean", [0.05, 0.1, 0.3, 1, 2, 5])
def test_low_counts_are_intensities(mean):
    rng = np.random.default_rng(1)
    for scene in (np.ones((128, 128)), PHOTO / PHOTO.mean(), np.ones((40, 100, 100))):
        counts = rng.poisson(mean * scene)
        gaps = np.where(np.arange(counts.shape[-1]) % 50 < 4, -1, counts)
        for array in (counts, np.float32(counts), 100 + 4 * counts, gaps, gaps.astype(np.uint32)):
            assert not holds_flags(array)


def test_a_huge_array_is_only_sampled():
    huge = np.broadcast_to(RNG.poisson(1, 20_000).astype(np.uint8), (50, 20_000, 20_000))
    tracemalloc.start()
    found, peak = holds_flags(huge), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert not found and peak < 10e6
