"""The job that turns files, or their stand-ins, into images on 0-1."""

import gzip
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from algorithms._core.types import Array
from experiments.config.errors import UserError
from experiments.data.catalogue import Download, Entry
from experiments.data.finder import Finder
from experiments.data.folders import OwnImage
from experiments.data.reading import headerless, read_clean, read_noisy
from experiments.data.storage import compact, key_of, save_arrays


@dataclass(frozen=True)
class ListedImage:
    entry: Entry
    found: bool  # Where is left out, so that moving the file reruns nothing.


@dataclass(frozen=True, kw_only=True)
class ImagesSpec:
    sources: dict[str, ListedImage | OwnImage]
    folders: list[str] = field(compare=False)
    crop: int | None
    output: str


def run(spec: ImagesSpec) -> None:
    save_arrays(spec.output, _arrays(spec))


def _arrays(spec: ImagesSpec) -> Iterator[tuple[str, Array]]:
    finder = Finder(spec.folders, download=False)
    replaced, unconfirmed = [], []
    for name, source in spec.sources.items():
        if isinstance(source, OwnImage):
            paths = [Path(file.path) for file in (source.clean, source.noisy) if file]
            clean = read_clean(paths[0])
        else:
            paths = [_found_again(file, finder) for file in source.entry.downloads if source.found]
            clean = clean_image(source.entry, paths[0] if paths else None)
            unconfirmed += [name] * (not source.entry.confirmed)
        replaced += [name] * bool(spec.crop or not paths)
        yield key_of(name, "clean"), compact(_centre(clean, spec.crop))
        if len(paths) == 2:
            yield key_of(name, "noisy"), compact(_centre(read_noisy(paths[1], paths[0]), spec.crop))
    yield "replaced", np.array(replaced, str)
    yield "unconfirmed", np.array(unconfirmed, str)


def _found_again(download: Download, finder: Finder) -> Path:
    if (path := finder.find_local(download)) is None:
        raise UserError(f"{download.file} was found when the run began, but this job cannot see it")
    return path


def _centre(pixels: Array, side: int | None) -> Array:
    if not side:
        return pixels
    top, left = (max((n - side) // 2, 0) for n in pixels.shape[:2])
    return pixels[top : top + side, left : left + side]


def clean_image(entry: Entry, path: Path | None) -> Array:
    """Prepare the entry's file, or without one its stand-in."""
    pixels = read_clean(path) if path else _stand_in(entry)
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
        pixels = headerless(gzip.decompress(packed.read_bytes()))
    else:
        pixels = getattr(data, str(entry.stand_in))() / 255
    if pixels.ndim > len(entry.shape):
        pixels = color.rgb2gray(pixels)
    # Like the real images, a stand-in has no areas of pure black or white to pass for impulses.
    return np.rint(5 + 245 * transform.resize(pixels, entry.shape, order=3)) / 255
