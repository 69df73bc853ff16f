import numpy as np
import pytest
import tifffile

from experiments.data.reading import read_pair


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
    pair = read_pair(paths[1], paths[0], 4000 if clean_white == 4000 else None)
    np.testing.assert_allclose([pair.clean, pair.noisy], [clean, noisy], atol=0.004)


@pytest.mark.parametrize(("noisy_type", "white"), [("u1", 255), ("f4", 100)])
def test_a_float_truth_takes_its_partners_white_or_is_marked(tmp_path, noisy_type, white):
    counts = np.resize(np.arange(101), (16, 16))
    tifffile.imwrite(tmp_path / "clean.tif", counts.astype("f4"))
    tifffile.imwrite(tmp_path / "noisy.tif", counts.astype(noisy_type))
    pair = read_pair(tmp_path / "clean.tif", tmp_path / "noisy.tif")
    np.testing.assert_allclose([pair.clean, pair.noisy], [counts / white] * 2)
    assert pair.stretched == (white == 100)
