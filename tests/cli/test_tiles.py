"""`--memory` on one large image: tiles that give what the whole image does, in bounded memory."""

import itertools
import json
import tracemalloc

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from skimage import data

import algorithms
from algorithms import io, metrics
from algorithms.batch.tiles import GRID, overlap_for, spans
from algorithms.cli._main import main

CLEAN = np.tile(data.camera()[::2, ::2], (2, 3)) * 0.8 + 25
NOISE = np.random.default_rng(0).standard_normal(CLEAN.shape)
pytestmark = pytest.mark.usefixtures("here")


def both(samples, options, capsys, memory="25M"):
    """Return the results of the whole image and of tiles."""
    tifffile.imwrite("in.tif", samples)
    words = [*options.split(), "--json", "--force"]
    assert main(["in.tif", "whole.tif", *words]) == 0
    assert main(["in.tif", "tiles.tif", *words, "--memory", memory]) == 0
    whole, tiled = (json.loads(line) for line in capsys.readouterr().out.splitlines())
    assert "tiles" not in whole["pages"][0]["parameters"]
    assert tiled["pages"][0]["parameters"]["tiles"] > 1
    return tifffile.imread("whole.tif"), tifffile.imread("tiles.tif")


@given(st.integers(1, 30_000), st.integers(1, 30_000), st.floats(0, 1e8), st.integers(0, 200))
def test_tiles_cover_the_image_once_within_their_size(rows, columns, pixels, reach):
    overlap = overlap_for(reach)
    grid = spans((rows, columns), pixels, overlap)
    for own, length in zip(grid, (rows, columns), strict=True):
        assert [0, *(s.kept.stop for s in own)] == [*(s.kept.start for s in own), length]
        for before, after in itertools.pairwise(own):
            assert after.whole.start % GRID == 0
            assert after.fades_in.start > reach and after.fades_in.stop <= after.fades_out.start
            assert before.whole.stop - before.whole.start - before.fades_out.stop > reach
    height, width = (max(s.whole.stop - s.whole.start for s in own) for own in grid)
    assert height * width <= max(pixels, (2 * overlap) ** 2)


@pytest.mark.parametrize("level", [12, np.linspace(4, 24, CLEAN.shape[1])], ids=["even", "uneven"])
def test_tiles_share_the_noise_model_and_lose_nothing(capsys, level):
    whole, tiled = both(np.float32(CLEAN + level * NOISE), "--fast", capsys)
    scores = [metrics.psnr(CLEAN / 255, result / 255) for result in (whole, tiled)]
    assert abs(scores[0] - scores[1]) < 0.05
    for axis in (0, 1):  # A seam would be a line of steps in the difference.
        assert np.abs(np.diff(tiled - whole, axis=axis).mean(axis=1 - axis)).max() < 0.05


@pytest.mark.parametrize(
    "options",
    [
        "--method median --window 5",
        "--method tv_l2 --weight weights.npy",
        "--method wavelet_wiener",
    ],
)
def test_other_methods_get_the_whole_images_scale_maps_and_sigma(capsys, options):
    np.save("weights.npy", np.linspace(0.01, 0.05, CLEAN.size).reshape(CLEAN.shape))
    ramp = np.linspace(0, 500, CLEAN.shape[1])
    whole, tiled = both(np.float32(CLEAN + ramp + 12 * NOISE), options, capsys, "10M")
    assert np.abs(tiled - whole).mean() < (0.3 if "wavelet" in options else 0.05)


def test_a_strong_weight_that_reaches_beyond_the_overlap_leaves_no_step(capsys):
    ramp = np.float32(np.linspace(0, 1, CLEAN.shape[1]) + 0.01 * NOISE[:100])
    whole, tiled = both(ramp, "--method tv_l2 --weight 8 --tol 1e-3", capsys, "3M")
    error = (tiled - whole).mean(axis=0)
    assert np.abs(np.diff(error)).max() < np.abs(error).max() / 3


@pytest.mark.parametrize("grain", [0, 1], ids=["overlay", "inset"])
def test_colour_that_the_sample_of_the_noise_misses_is_still_colour(capsys, grain):
    clean, noise = (np.tile(each[:250, :, None], (1, 4, 3)) for each in (CLEAN, NOISE))
    clean[:20, -20:], noise[:20, -20:] = (200, 30, 30), grain * NOISE[:20, :20, None]
    whole, tiled = both(np.uint8(np.clip(clean + 8 * noise, 0, 255)), "--fast", capsys, "100M")
    assert metrics.psnr(clean / 255, tiled / 255) > metrics.psnr(clean / 255, whole / 255) - 0.05
    np.testing.assert_allclose(tiled[10, -10], (200, 30, 30), atol=10 * grain)


def test_a_doubt_about_some_tiles_says_how_many(capsys):
    samples = np.float32(CLEAN + 8 * NOISE)[:200]
    samples[100, 20] = 1e30
    io.write("in.tif", samples)
    assert main(["in.tif", "out.tif", "--fast", "--memory", "10M"]) == 0
    assert "keeps them (on 1 of 3 tiles)" in capsys.readouterr().err


def test_masks_alpha_and_no_data_pass_through_tiles(capsys):
    samples = np.dstack([np.uint8(CLEAN)] * 2)
    samples[:400, :400, 0], samples[::7, 401::5, 0] = 1, 255
    alpha = {"photometric": "minisblack", "extrasamples": ["unassalpha"]}
    tifffile.imwrite("in.tif", samples, **alpha, extratags=[(42113, "s", 0, "1")])
    io.write("mask.tif", np.uint8(255 * (samples[..., 0] == 255)))
    words = ["--method", "biharmonic", "--mask", "mask.tif", "--memory", "2M"]
    assert main(["in.tif", "out.tif", *words, "--save-mask", "saved.tif"]) == 0
    assert "smallest tiles need --memory" in capsys.readouterr().err
    result, given_mask = tifffile.imread("out.tif"), tifffile.imread("mask.tif")
    np.testing.assert_array_equal(tifffile.imread("saved.tif"), given_mask)
    np.testing.assert_array_equal(result[given_mask == 0], samples[given_mask == 0])
    assert np.abs(result[..., 0] - CLEAN)[given_mask > 0].mean() < 6


@pytest.mark.parametrize("ending", [".tif", ".npy", ".fits", ".nii", ".mrc", ".h5", ".zarr"])
def test_no_copy_of_the_whole_image_is_made(here, monkeypatch, ending):
    monkeypatch.setattr("algorithms.pages.large._BAND_SAMPLES", 1 << 14)
    monkeypatch.setattr("algorithms.io._formats.chunks._BOX_SAMPLES", 1 << 14)
    monkeypatch.setattr("algorithms.io._formats.ome_zarr_new._CHUNK_SIDE", 384)
    samples = np.tile(np.float32(CLEAN), (4, 3))
    io.write(source := f"in{ending}", samples)
    words = [source, f"out{ending}", "--method", "median", "--memory", "8M"]
    expected = algorithms.median(samples)
    tracemalloc.start()
    status, peak = main(words), tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert status == 0 and peak < 0.75 * samples.nbytes and not list(here.glob(".*"))
    np.testing.assert_allclose(io.read(f"out{ending}").pixels, expected, atol=1e-3)


@pytest.mark.parametrize(
    ("options", "said"),
    [
        ("--fast --pattern rows", "--pattern needs the whole image"),
        ("--method median --reference in.tif", "does not limit --reference"),
        ("--method tv_sure --steps 2", "a weight for each tile"),
    ],
)
def test_what_tiles_cannot_do_is_said(capsys, options, said):
    io.write("in.tif", np.uint8(CLEAN + 5 * NOISE)[:100])
    assert main(["in.tif", "out.tif", *options.split(), "--memory", "3M"]) == 0
    assert said in capsys.readouterr().err
