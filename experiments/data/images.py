"""The job that turns a file, or its stand-in, into a clean image on 0-1."""

import gzip
from pathlib import Path
from typing import Any

import numpy as np

from algorithms._core.frame import Frame
from algorithms._core.types import Array
from algorithms.io._files import read_pages
from experiments.config.errors import UserError
from experiments.data.catalogue import Entry, Finder
from experiments.data.storage import save_arrays

_SMALLEST_SIDE = 11


def run(spec: dict[str, Any]) -> None:
    if "path" in spec:
        pixels, stand_in = _read(Path(spec["path"])), False
    else:
        entry, stand_in = Entry(**spec["entry"]), not spec["real"]
        path = None if stand_in else Finder(spec["folder"], download=False).find_local(entry)
        if path is None and not stand_in:
            raise UserError(
                f"{entry.file} was found when the run began, but this job cannot see it"
            )
        pixels = clean_image(entry, path)
        stand_in |= not entry.confirmed
    if side := spec["crop"]:
        top, left = (max((n - side) // 2, 0) for n in pixels.shape[:2])
        pixels, stand_in = pixels[top : top + side, left : left + side], True
    save_arrays(spec["output"], {"clean": pixels, "stand_in": np.array(stand_in)})


def _headerless(data: bytes) -> Array:
    return np.frombuffer(data, ">u2").reshape(256, 256) / 255


def _read(path: Path) -> Array:
    if path.suffix == ".ima":
        return _headerless(path.read_bytes())
    try:
        page = read_pages(path)[0]
        frame = Frame(page.pixels, page.data_range)
    except ValueError as error:
        raise UserError(f"cannot use the image {path}: {error}") from None
    if frame.non_finite or min(page.pixels.shape[:2]) < _SMALLEST_SIDE:
        raise UserError(f"cannot use the image {path}: it needs 11×11 pixels and no NaN")
    return np.clip((page.pixels.astype(np.float64) - frame.offset) / frame.span, 0, 1)


def clean_image(entry: Entry, path: Path | None) -> Array:
    """Prepare the entry's file, or without one its stand-in."""
    pixels = _read(path) if path else _stand_in(entry)
    if pixels.ndim > len(entry.shape):  # A gray image in a palette or colour file.
        pixels = pixels[..., 0]
    if entry.preparation == "decimate":
        pixels = pixels[::2, ::2]
    elif entry.preparation == "repair_border":
        pixels = np.pad(pixels[1:, 1:], ((1, 0), (1, 0)), mode="edge")
    if entry.crop:
        top, left, side = entry.crop
        pixels = pixels[top : top + side, left : left + side]
    return pixels


def _stand_in(entry: Entry) -> Array:
    from skimage import color, data, transform

    if entry.stand_in == "mri":
        from matplotlib import cbook

        packed = Path(str(cbook.get_sample_data("s1045.ima.gz", asfileobj=False)))
        pixels = _headerless(gzip.decompress(packed.read_bytes()))
    else:
        pixels = getattr(data, entry.stand_in)() / 255
    if pixels.ndim > len(entry.shape):
        pixels = color.rgb2gray(pixels)
    # Like the real images, a stand-in has no areas of pure black or white to pass for impulses.
    return np.rint(5 + 245 * transform.resize(pixels, entry.shape, order=3)) / 255
