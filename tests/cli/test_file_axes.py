"""`tv-denoise` with a file's own axes, `--axes`, kernels of three axes, and complex files."""

import json
import tracemalloc
from pathlib import Path

import mrcfile
import nibabel
import numpy as np
import pytest
import tifffile
from scipy import ndimage, signal

from algorithms import denoise, io, psf
from algorithms.cli._main import main
from tuning.phantoms import filaments, folds

pytestmark = pytest.mark.usefixtures("here")
RNG = np.random.default_rng(0)
SERIES = np.uint8(
    np.clip(200 * folds((3, 32, 40), RNG) + RNG.normal(20, 12, (4, 3, 32, 40)), 0, 255)
)
MOVIE = SERIES[:, 0]
GRAY = {"photometric": "minisblack"}


def command(line):
    try:
        return main(line.split())
    except SystemExit as stop:
        return stop.code


def as_nifti(array):
    nibabel.save(nibabel.Nifti1Image(array.T, np.eye(4)), "in.nii")
    return "in.nii"


def as_tiff(array, **options):
    tifffile.imwrite("in.tif", array, **GRAY, **options)
    return "in.tif"


@pytest.mark.parametrize(
    ("write", "words", "axes"),
    [
        (lambda: as_tiff(SERIES, imagej=True, metadata={"axes": "TZYX"}), "", "TZYX"),
        (lambda: as_tiff(SERIES, ome=True, metadata={"axes": "ZTYX"}), "", "ZTYX"),
        (lambda: as_tiff(SERIES, metadata={"axes": "TCYX"}), "", "TIYX"),
        (lambda: as_nifti(SERIES), "", "TZYX"),
        (lambda: as_nifti(SERIES), "--axes XYTI", "ITYX"),
        (lambda: as_tiff(SERIES), "--axes TZYX", "TZYX"),
        (lambda: as_tiff(SERIES, metadata=None), "--axes TZ3YX", "TZYX"),
    ],
)
def test_a_file_is_restored_as_the_array_with_its_axes(write, words, axes):
    name = write()
    assert command(f"{name} out.npy --fast --dtype float32 {words}") == 0
    expected, u = denoise(SERIES, axes=axes, fast=True, dtype="f4"), np.load("out.npy")
    np.testing.assert_allclose(np.ravel(u.T if ".nii" in name else u), expected.ravel(), atol=1e-3)


def test_unknown_pages_stay_separate_and_the_message_names_the_flag(capsys):
    as_tiff(MOVIE, description="ImageJ=1.53\nimages=4\nslices=4\n", metadata=None)
    assert command("in.tif a.tif --fast") == 0
    said = capsys.readouterr()
    assert "--axes TYX" in said.err and "(4 pages)" in said.out
    assert command("in.tif b.tif --fast --axes IYX") == 0
    assert "--axes" not in capsys.readouterr().err
    np.testing.assert_array_equal(*map(tifffile.imread, ("a.tif", "b.tif")))
    assert command("in.tif c.tif --fast --axes TYX --report c.html --panel c.png") == 0
    assert "4 frames in a series" in capsys.readouterr().out
    assert "lasts for one frame" in Path("c.html").read_text("utf-8")
    in_python = io.read("in.tif").denoise(fast=True, axes="TYX").pixels
    np.testing.assert_array_equal(tifffile.imread("c.tif"), in_python)


def test_slices_stay_separate_for_other_methods_and_for_options_of_images(capsys):
    as_nifti(MOVIE)
    for k, words in enumerate(("--method tv_l2", "--fast --psf gaussian:1", "--fast")):
        assert command(f"in.nii {k}.nii {words}") == 0
    assert ["3-D" in line for line in capsys.readouterr().out.splitlines()] == [False, False, True]


def test_a_folder_of_frames_is_one_series_for_each_channel():
    Path("in").mkdir()
    for t, c in np.ndindex(4, 2):
        tifffile.imwrite(f"in/t{t}_c{c}.tif", SERIES[t, c])
    assert command("in out --fast --axes TYX") == 0
    u = [tifffile.imread(f"out/t{t}_c1.tif") for t in range(4)]
    np.testing.assert_array_equal(u, denoise(SERIES[:, 1], axes="TYX", fast=True))


def test_a_folder_can_be_a_series_of_volumes():
    Path("in").mkdir()
    for t, z in np.ndindex(4, 3):
        tifffile.imwrite(f"in/z{z}_t{t}.tif", SERIES[t, z])
    assert command("in out --fast --axes TZ3YX") == 0
    u = [[tifffile.imread(f"out/z{z}_t{t}.tif") for z in range(3)] for t in range(4)]
    np.testing.assert_array_equal(u, denoise(SERIES, axes="TZYX", fast=True))


def test_a_files_own_axes_yield_to_the_memory(capsys):
    assert command(f"{as_nifti(SERIES)} out.nii --fast --memory 1M") == 0
    assert "together they need --memory 4M" in capsys.readouterr().err


def test_the_slabs_at_the_ends_are_as_deep_as_the_kernel(capsys):
    np.save("in.npy", np.uint8(RNG.poisson(20, (61, 12, 12))))
    line = "in.npy out.npy --method richardson_lucy --iterations 2 --psf gaussian:3,1,1 --memory"
    assert command(f"{line} 100K") == 1
    assert command(f"{line} {capsys.readouterr().err.split()[-1]}") == 0


def test_a_long_series_is_restored_in_windows_within_its_memory(capsys):
    np.save("in.npy", np.uint8(RNG.normal(100, 10, (40, 64, 64))))
    assert command("in.npy warm.npy --fast --axes TYX --memory 8M") == 0
    tracemalloc.start()
    assert command("in.npy out.npy --fast --axes TYX --memory 8M --json") == 0
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    pages = json.loads(capsys.readouterr().out.splitlines()[-1])["pages"]
    assert [page["parameters"]["frame"] for page in pages] == list(range(40))
    assert 3 < pages[0]["parameters"]["repeats"] < 20 and peak < 8e6


@pytest.mark.parametrize("method", ["auto", "richardson_lucy"])
def test_a_stack_is_deconvolved_with_a_kernel_from_optics_or_from_a_file(method):
    kernel = psf.widefield(na=0.8, wavelength=0.5, pixel=0.2, step=0.8, shape=(9, 31, 31))
    clean = 3 + 2000 * np.pad(filaments((6, 20, 20), RNG), ((2, 2), (6, 6), (6, 6)))
    as_nifti(np.float32(RNG.poisson(3 + signal.fftconvolve(clean - 3, kernel, "same"))))
    tifffile.imwrite("kernel.tif", np.float32(kernel), **GRAY)
    given = io.read("in.nii").pixels.T
    for k, words in enumerate(("widefield:na=0.8,wavelength=0.5,pixel=0.2,step=0.8", "kernel.tif")):
        assert command(f"in.nii {k}.nii --method {method} --psf {words}") == 0
        assert np.std(io.read(f"{k}.nii").pixels.T - clean) < 0.5 * np.std(given - clean)
    in_python = io.read("in.nii").denoise(method, psf=np.float32(kernel).T).pixels
    np.testing.assert_allclose(in_python, io.read("1.nii").pixels, rtol=1e-3, atol=0.5)


def test_a_kernel_comes_from_beads_and_a_background_is_in_the_files_units():
    points = np.zeros((80, 80))
    points[20::40, 20::40] = 2e4
    tifffile.imwrite("beads.tif", np.uint16(RNG.poisson(50 + ndimage.gaussian_filter(points, 1.3))))
    assert (
        command("beads.tif a.tif --method richardson_lucy --psf beads:beads.tif --background 50")
        == 0
    )
    u = tifffile.imread("a.tif")
    assert u.min() == 50 and u[20, 20] > 1e4


@pytest.mark.parametrize("ending", ["npy", "tif", "nii", "mrc"])
def test_complex_files_are_restored_as_two_parts(ending):
    clean = folds((3, 32, 40), RNG) * np.exp(1j * np.linspace(0, 3, 40))
    z = np.complex64(clean + 0.1 * (RNG.standard_normal((*clean.shape, 2)) @ [1, 1j]))
    writers = {"npy": lambda a: np.save("in.npy", a), "tif": as_tiff, "nii": as_nifti}
    writers.get(ending, lambda a: mrcfile.write("in.mrc", a))(z)
    assert command(f"in.{ending} out.fits --fast") == 1 and not Path("out.fits").exists()
    assert command(f"in.{ending} out.{ending} --fast --volume --panel a.png --report a.html") == 0
    u = io.read(f"out.{ending}").pixels
    assert u.dtype == z.dtype and np.std((u.T if ending == "nii" else u) - clean) < 0.08


def test_the_words_for_patterns_and_rician_noise(capsys):
    np.save("in.npy", np.abs(MOVIE[0] + RNG.normal(0, 15, (32, 1))))
    assert command("in.npy out.npy --fast --pattern rows --noise rician") == 0
    assert "removed a pattern (rows)" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--axes TWX", "letter 'W'"),
        ("--axes YX", "does not fit its 12 page(s)"),
        ("--axes TZYX", "give lengths too"),
        ("--axes T5ZYX", "does not fit"),
        ("--axes T0YX", "letters such as"),
        ("--psf beads:missing.tif", "missing.tif"),
        ("--axes YXT", "does not end in YX"),
        ("--axes TYX --volume", "needs a Z"),
        ("--axes TYX --spacing 2,1,1", "with a Z"),
        ("--axes ZYX --method sairn", "takes no volumes"),
        ("--axes TYX --memory 100K", "needs --memory"),
        ("--psf widefield:na=1", "needs wavelength=, pixel="),
        ("--psf widefield:na=0.5,wavelength=500nm,pixel=100", "without a unit"),
        ("--psf confocal:aperture=1", "valid: na, wavelength"),
        ("--psf gaussian:2,1,1", "larger than the image"),
    ],
)
def test_wrong_axes_and_kernels_get_one_line(words, cause, capsys):
    as_tiff(SERIES, metadata=None)
    assert command(f"in.tif out.tif {words}") in (1, 2) and not Path("out.tif").exists()
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line
