"""The job that turns files, or their stand-ins, into images on 0-1."""

import gzip
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from algorithms._core.frame import Frame
from algorithms._core.types import Array
from algorithms.io._files import read_pages
from experiments.config.errors import UserError
from experiments.data.catalogue import Entry, Finder
from experiments.data.storage import compact, key_of, save_arrays

_SMALLEST_SIDE = 11


@dataclass(frozen=True)
class ListedImage:
    entry: Entry
    found: bool  # Where is left out, so that moving the file reruns nothing.


@dataclass(frozen=True)
class OwnImage:
    path: str
    sha256: str


@dataclass(frozen=True, kw_only=True)
class ImagesSpec:
    sources: dict[str, ListedImage | OwnImage]
    folder: str | None
    crop: int | None
    output: str


def run(spec: ImagesSpec) -> None:
    save_arrays(spec.output, _arrays(spec))


def _arrays(spec: ImagesSpec) -> Iterator[tuple[str, Array]]:
    finder, stand_ins = Finder(spec.folder, download=False), []
    for name, source in spec.sources.items():
        if isinstance(source, OwnImage):
            pixels, stand_in = _read(Path(source.path)), False
        else:
            pixels = clean_image(source.entry, _file_of(source, finder))
            stand_in = not (source.found and source.entry.confirmed)
        stand_ins += [name] * (stand_in or bool(spec.crop))
        yield key_of(name, "clean"), compact(_centre(pixels, spec.crop))
    yield "stand_ins", np.array(stand_ins, str)


def _file_of(source: ListedImage, finder: Finder) -> Path | None:
    path = finder.find_local(source.entry) if source.found else None
    if source.found and path is None:
        raise UserError(
            f"{source.entry.file} was found when the run began, but this job cannot see it"
        )
    return path


def _centre(pixels: Array, side: int | None) -> Array:
    if not side:
        return pixels
    top, left = (max((n - side) // 2, 0) for n in pixels.shape[:2])
    return pixels[top : top + side, left : left + side]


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
