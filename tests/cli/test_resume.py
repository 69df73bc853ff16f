"""Running again after a run was killed, and what the command must never overwrite or print."""

import os
import subprocess
import sys

import h5py
import numpy as np
import pytest
import tifffile
from workflows import ROOT

from algorithms import io
from algorithms._core.atomic import discard_abandoned
from algorithms.cli._main import main
from algorithms.io._registry import FORMATS

IMAGE = np.random.default_rng(0).integers(0, 256, (20, 24), np.uint8)
MEDIAN = ["--method", "median"]
pytestmark = pytest.mark.usefixtures("here")


def test_only_the_files_that_are_not_finished_are_done(here, capsys):
    for name in "abc":
        io.write(f"in/{name}.png", IMAGE)
    words = ["in", "out", *MEDIAN, "--save-mask", "masks", "--method", "amf"]
    assert main(words) == 0
    (here / "out/b.png").unlink()
    (here / "masks/c.png").unlink()
    assert main(words) == 1
    (here / "out/b.png").unlink(missing_ok=True)
    capsys.readouterr()
    assert main([*words, "--resume"]) == 0
    lines = capsys.readouterr().out.splitlines()
    assert [line.endswith("done before") for line in lines] == [True, False, False]
    assert len(list(here.glob("out/*"))) == len(list(here.glob("masks/*"))) == 3


@pytest.mark.parametrize("format", FORMATS, ids=lambda format: format.name)
def test_an_output_of_other_options_does_not_count_as_finished(capsys, format):
    source, target = (f"{name}{format.endings[0]}" for name in ("in", "out"))
    io.write(source, IMAGE)
    words = [source, target, "--method", "tv_l2", "--weight", "0.2", "--resume"]
    longer = [*words, "--tol", "0.001", "--max-iter", "4000", "--no-isotropic"]
    assert main(longer) == main(longer) == 0
    assert capsys.readouterr().out.count("done before") == 1
    if format.name not in ("BMP", "NPY", "Netpbm"):  # They record nothing.
        assert main(words) == 1
        assert "not made with this version, method and options" in capsys.readouterr().err
        assert main([*words, "--force"]) == main(words) == 0
        assert capsys.readouterr().out.count("done before") == 1


def test_nor_does_one_that_is_cut_or_older_than_its_input(here, capsys):
    io.write("in.png", IMAGE)
    words = ["in.png", "out.png", *MEDIAN, "--resume"]
    assert main(words) == 0
    os.utime("out.png", (0, 0))
    assert main(words) == 1 and "older than in.png" in capsys.readouterr().err
    (here / "out.png").write_bytes((here / "out.png").read_bytes()[:-20])
    assert main(words) == 1 and "cannot be read" in capsys.readouterr().err
    assert main(["in.png", *words[:1], *words[2:]]) == 1


def test_what_a_killed_process_left_is_cleared_but_not_what_a_living_one_writes(here):
    io.write("in.png", IMAGE)
    code = """
from pathlib import Path
from algorithms._core.atomic import replacing, replacing_folder
with replacing(Path("a.png")), replacing_folder(Path("a.zarr")) as store:
    (store / "chunk").touch()
    print(flush=True)
    input()
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    with subprocess.Popen([sys.executable, "-c", code], env=environment, **pipes) as writer:
        writer.stdout.readline()
        discard_abandoned(here)
        assert len(list(here.glob(".partial-*"))) == 2
        writer.kill()
    (here / ".partial-notes").touch()
    assert main(["in.png", "out.png", *MEDIAN]) == 0
    assert [path.name for path in here.glob(".*")] == [".partial-notes"]


@pytest.mark.parametrize("flag", ["--reference", "--mask", "--psf", "--weight"])
def test_no_output_replaces_another_input(here, capsys, flag):
    io.write("in.png", IMAGE)
    io.write("other.png", np.uint8(255 * (IMAGE > 9))[: 5 if flag == "--psf" else None])
    (here / "link.png").symlink_to("other.png")
    before = (here / "other.png").read_bytes()
    for target in ("other.png", "link.png"):
        assert main(["in.png", target, "--method", "tv_l1", flag, "other.png", "--force"]) == 1
        assert "must not replace an input" in capsys.readouterr().err
    assert (here / "other.png").read_bytes() == before


def test_escape_codes_in_a_name_do_not_reach_the_terminal(here, capsys):
    name = "größe\x1b[2J\x9b\n\u202e"
    io.write(f"in/{name}.png", IMAGE)
    for ending in (".tif", ".txt"):
        (here / f"in/{name}{ending}").write_text("no image")
    assert main(["in", "out", *MEDIAN]) == 1
    with pytest.raises(SystemExit):
        main(["in", "out", name])
    said = "".join(capsys.readouterr())
    assert said.count(r"größe\x1b[2J\x9b") == 5 and said.replace("\n", "").isprintable()


@pytest.mark.parametrize("name", ["out.pgm", "out.pbm"])
def test_colour_does_not_go_into_a_gray_map(here, capsys, name):
    io.write("in.png", np.dstack([IMAGE, ~IMAGE, IMAGE]))
    assert main(["in.png", name, *MEDIAN]) == 1 and not (here / name).exists()
    assert "use .ppm" in capsys.readouterr().err


def test_a_thumbnail_does_not_keep_a_tiff_from_becoming_a_png(capsys):
    with tifffile.TiffWriter("in.tif") as tiff:
        tiff.write(IMAGE[::4, ::4], subfiletype=1, metadata=None)
        tiff.write(IMAGE, metadata=None)
    assert main(["in.tif", "out.png", "--method", "tv_l2", "--weight", "0"]) == 0
    assert "thumbnails" in capsys.readouterr().err
    np.testing.assert_array_equal(io.read("out.png").pixels, IMAGE)


@pytest.mark.parametrize(
    "options", ["--method median", "--fast", "--method tv_l2 --volume --memory 400K"]
)
def test_pages_of_nan_pass_through(options):
    stack = np.random.default_rng(0).normal(0.5, 0.05, (60, 16, 16)).astype(np.float32)
    stack[[0, 7]] = stack[20:] = np.nan
    tifffile.imwrite("in.tif", stack)
    assert main(["in.tif", "out.tif", *options.split()]) == 0
    result = tifffile.imread("out.tif")
    np.testing.assert_array_equal(np.isnan(result), np.isnan(stack))
    assert np.nanstd(result) < 0.03


def test_a_copy_of_the_input_is_no_finished_work(here):
    io.write("in.png", IMAGE)
    (here / "out.png").write_bytes((here / "in.png").read_bytes())
    assert main(["in.png", "out.png", *MEDIAN, "--resume"]) == 0
    assert not np.array_equal(io.read("out.png").pixels, IMAGE)


@pytest.mark.parametrize("change", ["--dataset b", "--mask b.png", "--zarr-version 0.4"])
def test_nor_is_the_result_of_another_data_set_mask_or_version(change):
    with h5py.File("in.h5", "w") as file:
        for name in "ab":
            file[name] = IMAGE
            io.write(f"{name}.png", IMAGE > 200)
    words = "in.h5 out.zarr --method biharmonic --resume --dataset a --mask a.png"
    assert main(words.split()) == main(words.split()) == 0
    assert main(f"{words} {change}".split()) == 1


def test_a_store_changes_with_any_chunk(here, capsys):
    io.write("in.zarr", IMAGE)
    assert main(words := ["in.zarr", "out.zarr", *MEDIAN, "--resume"]) == 0
    os.utime("in.zarr/0/c/0/0", (2**32, 2**32))
    assert main(words) == 1 and "older than in.zarr" in capsys.readouterr().err


def test_in_a_folder_an_option_for_one_format_leaves_the_others_alone():
    for name in ("a.h5", "b.png", "c.zarr"):
        io.write(f"in/{name}", IMAGE)
    assert main(["in", "out", *MEDIAN, "--dataset", "image", "--zarr-version", "0.5"]) == 0
