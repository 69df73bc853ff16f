"""`tv-denoise` as a command: its output, its guards and its errors."""

import json
import os
import pty
import re
import struct
import subprocess
import sys
import zlib
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy import ndimage

from algorithms import METHODS, noise
from algorithms.cli._main import main

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch, gray):
    monkeypatch.chdir(tmp_path)
    noisy, mask = noise.salt_and_pepper(gray, 0.3, rng=0)
    for name, image in (("clean", gray), ("in", noisy), ("truth", mask)):
        Image.fromarray(np.uint8(np.rint(255 * image))).save(f"{name}.png")


def command(line):
    try:
        return main(line.split() if isinstance(line, str) else line)
    except SystemExit as stop:
        return stop.code


def python(code, **options):
    environment = os.environ | {"PYTHONPATH": str(ROOT)} | options.pop("env", {})
    return subprocess.run(
        [sys.executable, "-c", f"from algorithms.cli._main import main\n{code}"],
        env=environment,
        text=True,
        **options,
    )


def pixels(name):
    with Image.open(name) as image:
        return np.asarray(image)


def test_one_line_says_what_it_found_and_did(capsys):
    assert (
        command("in.png out.png --reference clean.png --save-mask mask.png --panel panel.png") == 0
    )
    [line] = capsys.readouterr().out.splitlines()
    assert (
        "found salt and pepper" in line
        and f"auto replaced {100 * np.mean(pixels('truth.png') > 0):.3g} %" in line
        and "PSNR" in line
    )
    np.testing.assert_array_equal(pixels("mask.png"), pixels("truth.png"))
    assert pixels("panel.png").shape[1] > 1000


def test_the_line_gives_the_noise_in_the_images_units_or_says_what_to_try(capsys):
    grain = ndimage.gaussian_filter(np.random.default_rng(0).standard_normal((160, 160)), 1)
    Image.fromarray(np.uint16(9000 + 200 * grain / grain.std())).save("grain.png")
    assert command("grain.png a.png --fast --strength 0.5") == 0
    found = re.search(r"found correlated noise \(sigma (\d+) levels", capsys.readouterr().out)
    assert int(found[1]) == pytest.approx(200, rel=0.15)
    assert 0.45 < pixels("a.png").std() / 200 < 0.7

    Image.fromarray(np.tile(np.arange(64, dtype=np.uint8), (64, 1))).save("ramp.png")
    assert command("ramp.png b.png") == 0
    assert "found no noise (if you see some, try --strength 1.5)" in capsys.readouterr().out


def test_json_with_a_users_mask_and_options(capsys):
    files = "in.png out.png --mask truth.png --reference clean.png"
    assert command(f"--weight 5 {files} --method sairn_fixed --json") == 0
    [page] = json.loads(capsys.readouterr().out)["pages"]
    assert page["parameters"]["weight"] == 5
    assert page["flagged"] == pytest.approx(np.mean(pixels("truth.png") > 0))
    error = np.mean((pixels("out.png") / 255 - pixels("clean.png") / 255) ** 2)
    assert page["psnr_after"] == pytest.approx(-10 * np.log10(error), abs=1e-3)


def test_methods_are_listed_with_their_options(capsys):
    assert command("--list-methods") == 0
    listing = capsys.readouterr().out
    assert all(f"{name}: " in listing for name in METHODS) and "--as-printed" in listing


def test_help_loads_no_numba():
    code = "import sys\ntry: main(['--help'])\nfinally: print('numba' in sys.modules)"
    out = python(code, capture_output=True).stdout
    assert "--force" in out and out.endswith("False\n")


def test_only_the_first_run_says_that_it_compiles(tmp_path):
    code = "main('in.png out.png --method median --force'.split())"
    runs = [
        python(code, capture_output=True, env={"NUMBA_CACHE_DIR": str(tmp_path / "cache")})
        for _ in range(2)
    ]
    assert ["compiling" in run.stderr for run in runs] == [True, False]


def test_long_work_shows_a_bar_on_a_terminal():
    reader, terminal = pty.openpty()
    code = (
        "import algorithms.cli._console as c; c._PATIENCE_SECONDS = 0\nmain(['in.png', 'out.png'])"
    )
    python(code, stderr=terminal, stdout=subprocess.DEVNULL, env={"TERM": "xterm"}, check=True)
    assert b"Denoising" in os.read(reader, 4096)


def test_the_cap_is_announced(capsys):
    assert command("in.png out.png --method tv_l1 --max-iter 2") == 0
    assert "cap of 2 iterations" in capsys.readouterr().err


def test_nothing_is_overwritten_without_force(capsys):
    Path("out.png").write_text("mine")
    for line in ("in.png out.png", "in.png new.png --panel out.png", "in.png in.png"):
        assert command(f"{line} --method median") == 1
    assert Path("out.png").read_text() == "mine" and not Path("new.png").exists()
    assert capsys.readouterr().err.count("--force") == 3
    assert command("in.png out.png --method median --force") == 0


def test_a_folder_goes_on_after_a_bad_file(capsys):
    Path("my scans/déjà vu").mkdir(parents=True)
    for name in ("Ünï 1.PNG", "déjà vu/z.png"):
        Path("my scans", name).write_bytes(Path("in.png").read_bytes())
    Path("my scans/broken.TIF").write_text("no image")
    assert command(["my scans", "my scans/done", "--fast", "--save-mask", "masks", "--json"]) == 1
    out, err = capsys.readouterr()
    assert ["error" in json.loads(line) for line in out.splitlines()] == [True, False, False]
    assert "broken.TIF" in err and "1 of 3 files failed" in err
    assert command(["my scans", "my scans/done", "--fast", "--mask", "masks", "--force"]) == 1
    written = {
        path.relative_to("my scans/done").as_posix() for path in Path("my scans/done").rglob("*.*")
    }
    assert written == {"Ünï 1.PNG", "déjà vu/z.png"}


def huge_png():
    header = b"IHDR" + struct.pack(">IIBBBBB", 40_000, 40_000, 8, 0, 0, 0, 0)
    return (
        b"\x89PNG\r\n\x1a\n\0\0\0\x0d" + header + zlib.crc32(header).to_bytes(4) + b"\0\0\0\0IDAT"
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("gone.png out.png", "no such file"),
        ("empty.png out.png", "empty"),
        ("text.png out.png", "not an image"),
        ("cut.png out.png", "truncated"),
        ("cut.tif out.tif", "truncated"),
        ("huge.png out.png", "1,600,000,000 pixels, over the limit of 500,000,000"),
        ("pages.tif out.tif --max-pixels 1e3", "over the limit of 1,000"),
        ("pages.tif out.png", "cannot hold 5 pages"),
        ("nan.tif out.tif --method tv_l2", "NaN"),
        ("in.png nowhere/out.png", "cannot write nowhere/out.png"),
        ("in.png text.png/out.png", "cannot write"),
        ("in.png out.xyz", "must end in"),
        ("in.png out.png --method tv_l2 --weight -1", "weight must be"),
        ("in.png out.png --method tv_l2 --wieght 1", "options of tv_l2 are --weight"),
        ("in.png out.png --method median --mask truth.png", "no impulse mask"),
        ("in.png out.png --method best", "valid: acwm_filter, amf"),
        ("in.png out.png --mask nan.tif", "has shape"),
        ("in.png", "OUT"),
    ],
)
def test_bad_input_gets_one_line(capsys, line, cause):
    Path("empty.png").touch()
    Path("text.png").write_text("no image")
    Path("cut.png").write_bytes(Path("in.png").read_bytes()[:900])
    Path("huge.png").write_bytes(huge_png())
    tifffile.imwrite("pages.tif", np.zeros((5, 20, 20), np.uint8))
    Path("cut.tif").write_bytes(Path("pages.tif").read_bytes()[:-300])
    tifffile.imwrite("complex.tif", np.zeros((5, 5), np.complex64))
    tifffile.imwrite("nan.tif", np.array([[np.nan, 1], [0, 1]], np.float32))
    assert command(line) in (1, 2)
    [message] = capsys.readouterr().err.splitlines()
    assert cause in message
    assert not list(Path().glob("out.*"))
