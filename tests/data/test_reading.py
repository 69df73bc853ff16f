import numpy as np
import pytest
import tifffile

from experiments.data.reading import read_clean, read_noisy


@pytest.mark.parametrize(
    ("clean_type", "clean_white", "noisy_type", "noisy_white"),
    [
        ("u1", 255, "u2", 65535),
        ("u1", 255, "f4", 1),
        ("u1", 255, "f4", 255),
        ("f4", 1, "u1", 255),
        ("f4", 1, "f4", 1),
        ("f4", 4000, "u2", 4000),
        ("f4", 4000, "f4", 4000),
    ],
)
def test_a_pair_shares_one_scale(tmp_path, clean_type, clean_white, noisy_type, noisy_white):
    clean = np.resize(np.arange(0, 256, 17) / 255, (16, 16))
    noisy = clean + np.random.default_rng(0).normal(0, 0.1, clean.shape)
    noisy = noisy if noisy_type == "f4" else np.clip(noisy, 0, 1)
    paths = tmp_path / "noisy.tif", tmp_path / "clean.tif"
    tifffile.imwrite(paths[0], (noisy * noisy_white).astype(noisy_type))
    tifffile.imwrite(paths[1], (clean * clean_white).astype(clean_type))
    np.testing.assert_allclose(read_clean(paths[1]), clean, atol=0.004)
    np.testing.assert_allclose(read_noisy(*paths), noisy, atol=0.004)
