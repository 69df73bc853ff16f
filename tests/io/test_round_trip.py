"""`write` and then `read`, for every format; and what a full disk or a damaged file does."""

import json
import os
import subprocess
import sys
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image, ImageCms
from workflows import ROOT

from algorithms import io
from algorithms.batch.job import Job
from algorithms.io._api import read_pages, write_pages
from algorithms.io._registry import FORMATS
from algorithms.pages.geometry import PageAxes
from algorithms.pages.page import Page

DTYPES = ("b1", "u1", "i1", "u2", "i2", "u4", "i4", "u8", "i8", "f2", "f4", "f8")
EXIF = Image.Exif()
EXIF.update({271: "A camera", 274: 6})
METADATA = {
    "orientation": {"orientation": 6},
    "resolution": {"dpi": (254.0, 127.0)},
    "ICC profile": {"icc": ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()},
    "EXIF data": {"exif": EXIF.tobytes(), "orientation": 6},
    "XMP data": {"xmp": b"<x:xmpmeta/>"},
}
each_format = pytest.mark.parametrize("format", FORMATS, ids=lambda format: format.name)


@pytest.fixture(autouse=True)
def no_waiting_for_the_disk(monkeypatch):
    monkeypatch.setattr(os, "fsync", os.fstat)


def samples(rng, shape, dtype):
    if dtype.kind in "ui":
        return rng.integers(np.iinfo(dtype).min, np.iinfo(dtype).max, shape, dtype, endpoint=True)
    return (
        (100 * rng.standard_normal(shape)).astype(dtype)
        if dtype.kind == "f"
        else rng.random(shape) < 0.5
    )


def forms(format):
    """Yield every type, model and presence of alpha that the format claims to hold."""
    for dtype in map(np.dtype, format.dtypes or DTYPES):
        for model in format.models:
            is_plain = model in ("gray", "inverted")
            if is_plain or dtype == np.uint8 or (dtype.kind != "b" and format.name != "NIfTI"):
                alphas = [False, True] if "alpha" in format.holds and dtype.kind != "b" else [False]
                yield from ((dtype, model, a) for a in alphas if model != "other" or not a)


@each_format
@settings(max_examples=2)
@given(seed=st.integers(0, 1 << 16), rows=st.integers(5, 9), columns=st.integers(5, 20))
def test_every_depth_channel_count_and_page_count_comes_back(
    tmp_path_factory, format, seed, rows, columns
):
    rng, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("files")
    metadata = {k: v for name in format.holds & METADATA.keys() for k, v in METADATA[name].items()}
    counts = (1, 2, 3) if format.holds & {"pages", "animation"} else (1,)
    for (dtype, model, has_alpha), count in ((f, n) for f in forms(format) for n in counts):
        # DICOM has classes for only these with several frames, and stores others as one of them.
        is_capture = (model, dtype.name) in (
            ("gray", "uint8"),
            ("gray", "uint16"),
            ("rgb", "uint8"),
        )
        if format.name == "DICOM" and count > 1 and not is_capture:
            continue
        if format.name == "OME-Zarr" and model != "gray":  # Its channels come back as pages.
            continue
        channels = {"rgb": (3,), "lab": (3,), "cmyk": (4,), "other": (2,)}.get(model, ())
        pages = []
        for _ in range(count):
            alpha = samples(rng, (rows, columns, 1), dtype) if has_alpha else None
            if has_alpha and format.name == "GIF":
                alpha = np.uint8(255 * (alpha > 80))
            page = Page(samples(rng, (rows, columns, *channels), dtype), model, alpha, **metadata)
            is_animated = count > 1 and "animation" in format.holds
            pages.append(replace(page, duration=70.0, plays=3) if is_animated else page)
        ending = ".pnm" if format.name == "Netpbm" else rng.choice(format.endings)
        path = folder / f"image{ending}"
        with warnings.catch_warnings(action="error"):
            write_pages(path, pages, job=Job("", {}, axes=PageAxes("TYX")) if count > 1 else None)
            # The second file is written from what was read, as the command's is.
            io.write(path, io.read(path))
        for written, page in zip(read_pages(path), pages, strict=True):
            assert_same(written, page, format)


def assert_same(written, page, format):
    for name in ("orientation", "icc", "exif", "xmp", "plays"):
        assert getattr(written, name) == getattr(page, name), name
    assert (written.duration or 0, written.dpi) == (
        page.duration or 0,
        pytest.approx(page.dpi, abs=0.02),
    )
    pixels, expected = written.with_alpha(), page.with_alpha()
    if format.name == "JPEG":
        assert np.abs(pixels.astype(int) - expected).mean() < 5
    elif format.name in ("GIF", "WebP"):  # They store gray as colour, and GIF no hidden colour.
        shown, wanted = (np.array(Image.fromarray(a).convert("RGBA")) for a in (pixels, expected))
        np.testing.assert_array_equal(shown * (shown[..., 3:] > 0), wanted * (wanted[..., 3:] > 0))
    else:
        assert written.model == page.model
        np.testing.assert_array_equal(pixels, expected, strict=True)


@each_format
def test_an_array_is_written_and_read_as_it_is(tmp_path, format):
    array = np.random.default_rng(0).integers(0, 128, (6, 7), np.uint8).repeat(8, 0).repeat(8, 1)
    io.write(path := str(tmp_path / f"image{format.endings[0]}"), array)
    file = io.read(path)
    assert file.format == format.name and not file.no_data.any()
    np.testing.assert_allclose(np.atleast_3d(file)[..., 0], array, atol=format.name == "JPEG")
    io.write(path, np.asarray(file) / 2, like=file)
    np.testing.assert_allclose(io.read(path).pixels, file.pixels / 2, atol=1.5)


@each_format
def test_any_page_goes_to_any_format_or_gets_a_clear_error(tmp_path, format):
    rng, path = np.random.default_rng(0), tmp_path / f"image{format.endings[0]}"
    for dtype, model, has_alpha in forms(next(f for f in FORMATS if f.name == "TIFF")):
        channels = {"rgb": (3,), "lab": (3,), "cmyk": (4,), "other": (2,)}.get(model, ())
        alpha = samples(rng, (6, 7, 1), dtype) if has_alpha else None
        page = Page(samples(rng, (6, 7, *channels), dtype), model, alpha)
        try:
            with warnings.catch_warnings(record=True, action="always") as caught:
                write_pages(path, [page])
        except ValueError as error:
            assert "use .tif" in str(error) or "use .ppm" in str(error)
            continue
        assert all(w.category is UserWarning for w in caught), list(map(str, caught))
        if not caught and format.name not in ("JPEG", "GIF", "WebP") and model != "inverted":
            scale = 255 if dtype.kind == "b" and read_pages(path)[0].pixels.max() > 1 else 1
            written = np.dstack([each.with_alpha() for each in read_pages(path)])
            assert np.array_equal(written, np.atleast_3d(page.with_alpha()) * dtype.type(1) * scale)


def in_a_process(function, folder):
    """Limits on a process cannot be lifted again, and would hit pytest's own files."""
    code = f"import limited; limited.{function}()"
    paths = f"{ROOT}:{Path(__file__).parent}"
    done = subprocess.run(
        [sys.executable, "-B", "-c", code],
        cwd=folder,
        env={"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr[-3000:]
    return json.loads(done.stdout)


def test_the_old_file_survives_a_disk_that_fills_at_any_offset(tmp_path):
    refusals = in_a_process("fill_the_disk", tmp_path)
    assert refusals.keys() == {format.name for format in FORMATS} and min(refusals.values()) > 40


def test_damaged_files_get_clear_errors_within_bounds_of_memory_and_time(tmp_path):
    outcomes = in_a_process("fuzz", tmp_path)
    assert all(counts["read"] and counts["refused"] for counts in outcomes.values()), outcomes
