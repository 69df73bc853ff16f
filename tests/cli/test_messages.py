"""What the command says of a stack, its warnings, and the noise that the user states."""

import json
from pathlib import Path

import nibabel
import numpy as np
import pytest
import tifffile

from algorithms import denoise
from algorithms.cli._main import main
from algorithms.cli._summary import summary_of
from algorithms.cli._warnings import with_flags
from algorithms.estimation import NoiseModel

pytestmark = pytest.mark.usefixtures("here")


def command(line):
    try:
        return main(line.split())
    except SystemExit as stop:
        return stop.code


@pytest.mark.parametrize(
    ("message", "said"),
    [
        ('try `dtype="float32"` or `sensitivity=0.5`', "try --dtype float32 or --sensitivity 0.5"),
        ("`fast=True`, `as_printed=False`, `psf=`", "--fast, --no-as-printed, --psf"),
        (
            "`spacing=(2, 1, 1)` in `auto`; raise `strength`",
            "--spacing 2,1,1 in auto; raise --strength",
        ),
        ("give `noise=NoiseModel(sigma=3)`", "give --gain, --offset and --read-noise"),
    ],
)
def test_options_become_flags(message, said):
    assert with_flags(message, ["strength"]) == said


@pytest.mark.parametrize("how", ["", "--volume --memory 3M"])
def test_a_warning_is_said_once_for_all_pages_and_slabs(capsys, how):
    levels = 300.0 + np.arange(60)[:, None, None] + np.random.default_rng(0).random((60, 48, 48))
    np.save("in.npy", levels)
    assert command(f"in.npy out.npy --method tv_l2 --weight 0.01 --dtype uint8 --json {how}") == 0
    out, err = capsys.readouterr()
    [warning] = json.loads(out)["warnings"]
    assert "--dtype float32" in warning and "on 60 of 60 pages; the figures are" in warning
    assert err.count("warning:") == 1 and f"warning: in.npy: {warning}" in err


def test_each_file_of_a_folder_has_its_own_warnings(capsys, gray):
    Path("in").mkdir()
    for name, white in (("bright", 250), ("faint", 3)):
        np.save(f"in/{name}.npy", white * gray)
    assert command("in out --method tv_l2 --dtype uint8 --json") == 0
    records = map(json.loads, capsys.readouterr().out.splitlines())
    assert [len(record["warnings"]) for record in records] == [0, 1]


def test_the_line_covers_all_volumes(capsys):
    series = np.broadcast_to(np.linspace(500, 900, 48), (3, 4, 48, 48)).copy()
    series[[0, 2]] += np.random.default_rng(0).normal(0, 30, (2, 4, 48, 48))
    nibabel.save(nibabel.Nifti1Image(np.int16(series).T, np.eye(4)), "in.nii")
    assert command("in.nii a.nii --axes XYZI --fast") == 0
    assert command("in.nii b.nii --axes IYX --fast") == 0
    volumes, pages = capsys.readouterr().out.splitlines()
    assert "noise in 2 of 3 volumes (sigma" in volumes and "no noise in 1 " in volumes
    assert " of 12 pages" in pages and "no noise in 4 " in pages


@pytest.mark.parametrize(("period", "name"), [({}, "Bayer"), ({"mosaic_period": 6}, "colour")])
def test_a_mosaic_is_named_by_its_period(period, name):
    found = {"noise": "impulses", "mosaic": True, "deviation": 0, "gain": None, "stripes": [0, 0]}
    page = {"parameters": found | period, "data_range": [0, 1], "flagged": 0, "seconds": 1}
    assert f"in a {name} mosaic" in summary_of({"method": "auto", "pages": [page]})


def test_stated_noise_is_in_the_files_own_units(capsys, gray):
    counts = np.int16(100 + 2 * np.random.default_rng(0).poisson(40 * gray))
    tifffile.imwrite("in.tif", counts)
    image = nibabel.Nifti1Image(counts.T, np.eye(4))
    image.header.set_slope_inter(10, -500)
    image.to_filename("in.nii")
    assert command("in.tif out.tif --fast --gain 2 --offset 100 --read-noise 3") == 0
    assert command("in.nii out.nii --fast --gain 20 --offset 500 --read-noise 30") == 0
    plain, scaled = capsys.readouterr().out.splitlines()
    assert "gain 2 levels a photon" in plain and "gain 20 levels a photon" in scaled
    expected = denoise(counts, fast=True, noise=NoiseModel(sigma=3, gain=2, offset=100))
    np.testing.assert_array_equal(tifffile.imread("out.tif"), expected)
    np.testing.assert_array_equal(nibabel.load("out.nii").get_fdata().T, 10 * expected - 500)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--offset 100", "--offset needs --gain"),
        ("--gain 0", "--gain must be a number above 0"),
        ("--read-noise nan", "--read-noise must be"),
        ("--gain 2 --method tv_l2", "are for auto and nl_bayes"),
        ("--gain 2 --method nl_bayes --sigma 0.1", "either --sigma"),
        ("--dtype float", "float32"),
    ],
)
def test_wrong_flags_are_named(capsys, flags, cause):
    assert command(f"in.tif out.tif {flags}") == 2 and cause in capsys.readouterr().err
