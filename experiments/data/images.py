"""The job that turns files, or their stand-ins, into images on 0-1."""

import gzip
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path

import numpy as np

from algorithms._core.types import Array
from algorithms.io import read as read_file
from experiments.config.errors import UserError
from experiments.data.catalogue import Download, Entry
from experiments.data.finder import Finder
from experiments.data.folders import OwnImage
from experiments.data.geometry import Geometry
from experiments.data.pairs import read_alternate, read_repeats
from experiments.data.reading import Reading, headerless, read_clean, read_pair
from experiments.data.storage import compact, key_of, save_arrays

# It is loaded by name, so that editing a scene reruns only the studies that have one.
SCENES = "experiments.data.scenes"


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
    marks: dict[str, list[str]] = {"replaced": [], "unconfirmed": [], "stretched": []}
    for name, source in spec.sources.items():
        if isinstance(source, OwnImage):
            read, found = _read_own(source), True
        else:
            read, found = _read_listed(source, finder), source.found
            marks["unconfirmed"] += [name] * (not source.entry.confirmed)
        marks["replaced"] += [name] * bool(spec.crop or not found)
        marks["stretched"] += [name] * read.stretched
        geometry = (source if isinstance(source, OwnImage) else source.entry).geometry
        if geometry.axes:
            yield key_of(name, "geometry"), geometry.as_array()
        yield key_of(name, "clean"), compact(_centre(read.clean, spec.crop, geometry))
        if read.noisy is not None:
            yield key_of(name, "noisy"), compact(_centre(read.noisy, spec.crop, geometry))
        if read.kernel is not None:
            kernel = _centre(read.kernel, spec.crop, geometry)
            yield key_of(name, "kernel"), kernel / kernel.sum()
    yield from ((mark, np.array(names, str)) for mark, names in marks.items())


def _read_own(image: OwnImage) -> Reading:
    if image.noisy:
        return read_pair(
            Path(image.clean.path), Path(image.noisy.path), image.white, image.geometry
        )
    return read_clean(Path(image.clean.path), image.white, image.geometry)


def _read_listed(image: ListedImage, finder: Finder) -> Reading:
    entry = image.entry
    paths = [_found_again(file, finder) for file in entry.downloads if image.found]
    if entry.recording:
        return read_repeats(entry, paths)
    if entry.alternate:
        return read_alternate(entry, paths[0])
    if len(paths) > 1:
        pair = read_pair(paths[0], paths[1], entry.white, entry.geometry)
        return replace(pair, kernel=np.array(read_file(paths[2]), float)) if entry.kernel else pair
    return Reading(clean_image(entry, paths[0] if paths else None))


def _found_again(download: Download, finder: Finder) -> Path:
    if (path := finder.find_local(download)) is None:
        raise UserError(f"{download.file} was found when the run began, but this job cannot see it")
    return path


def _centre(pixels: Array, side: int | None, geometry: Geometry) -> Array:
    if not side:
        return pixels
    top, left = (max((n - side) // 2, 0) for n in geometry.image_shape(pixels.shape)[:2])
    return pixels[geometry.window(slice(top, top + side), slice(left, left + side))]


def clean_image(entry: Entry, path: Path | None) -> Array:
    """Prepare the entry's file, or without one its stand-in."""
    if path:
        pixels = read_clean(path).clean
    elif entry.scene:
        pixels = getattr(import_module(SCENES), entry.scene)()
    elif entry.bundled:
        pixels = _bundled(entry.bundled)
    else:
        pixels = _stand_in(entry)
    if pixels.ndim > len(entry.shape):  # A gray image in a palette or colour file.
        pixels = pixels[..., 0]
    if entry.preparation == "decimate":
        pixels = pixels[::2, ::2]
    elif entry.preparation in ("bicubic", "means"):
        pixels = _halved(pixels, entry.preparation == "bicubic")
    elif entry.preparation == "repair_border":
        pixels = np.pad(pixels[1:, 1:], ((1, 0), (1, 0)), mode="edge")
    elif entry.preparation == "mosaic":
        # Importing `simulated.mosaic` would rerun every study when a simulator is edited.
        rows, columns = np.indices(pixels.shape[:2])
        pixels = pixels[rows, columns, rows % 2 + columns % 2]
    if entry.crop:
        top, left, side = entry.crop
        pixels = pixels[top : top + side, left : left + side]
    return pixels


def _halved(pixels: Array, bicubic: bool) -> Array:
    from PIL import Image

    whole = Image.fromarray(pixels.astype(np.float32))
    kernel = Image.Resampling.BICUBIC if bicubic else Image.Resampling.BOX
    half = np.asarray(whole.resize((whole.width // 2, whole.height // 2), kernel), np.float64)
    return np.asarray(np.rint(255 * half.clip(0, 1)) / 255)


def _bundled(name: str) -> Array:
    from skimage import data

    return np.asarray(getattr(data, name)() / 255)


def _stand_in(entry: Entry) -> Array:
    from skimage import color, transform

    if entry.stand_in == "mri":
        from matplotlib import cbook

        packed = Path(str(cbook.get_sample_data("s1045.ima.gz", asfileobj=False)))
        pixels = headerless(gzip.decompress(packed.read_bytes()))
    else:
        pixels = _bundled(str(entry.stand_in))
    if pixels.ndim > len(entry.shape):
        pixels = color.rgb2gray(pixels)
    # Like the real images, a stand-in has no areas of pure black or white to pass for impulses.
    return np.rint(5 + 245 * transform.resize(pixels, entry.shape, order=3)) / 255
