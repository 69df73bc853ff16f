"""Reading and writing image files. Every failure is a one-line ValueError that names the file."""

import gzip
import io
import os
from collections.abc import Generator, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from algorithms import __version__
from algorithms._core.atomic import WithoutDescriptor, replacing
from algorithms.batch.groups import named_blocks
from algorithms.batch.job import Job
from algorithms.io._convert import fitted, without_previews
from algorithms.io._formats.npy import pages_of_array
from algorithms.io._formats.ome_images import ome_images, ome_xml
from algorithms.io._image_file import ImageFile, with_pixels
from algorithms.io._registry import (
    BY_NAME,
    SIGNATURE_LENGTH,
    Format,
    blocks_in,
    follows_ome,
    format_by_content,
    format_by_name,
    format_to_write,
    is_folder,
    is_store,
)
from algorithms.io._unread import unread_format
from algorithms.pages.calibration import AXES, CALIBRATION, VOXEL_SIZE
from algorithms.pages.geometry import Block, PageAxes
from algorithms.pages.page import Page, Target, warn
from algorithms.pages.page_cache import Pages, reordered

MAX_PIXELS = 500_000_000
_SMALL_READ = 1 << 20
_GZIP = b"\x1f\x8b"
_COMPRESSIBLE = ("FITS", "NIfTI", "MRC", "DICOM")
_SIGNATURE_OPTIONAL = ("DICOM", "MRC", "HDF5")  # Older files lack it, or have it further on.
_JPEG_2000 = b"\0\0\0\x0cjP  "


def read(
    path: str | os.PathLike[str], *, max_pixels: float = MAX_PIXELS, dataset: str | None = None
) -> ImageFile:
    """Read an image file of any format that `tv-denoise` opens; its content decides which.

    A file with more than `max_pixels`, all pages counted, is refused from its header.
    `dataset` names the image in an HDF5 file that has several.
    """
    return ImageFile(list(stream_pages(Path(path), max_pixels, dataset)))


def write(
    path: str | os.PathLike[str],
    image: ImageFile | ArrayLike,
    *,
    like: ImageFile | None = None,
    axes: str | None = None,
    zarr_version: Literal["0.4", "0.5"] | None = None,
) -> None:
    """Write in the format that the name ends in. An older file stays until the new one is whole.

    Whatever the format cannot hold is named in a warning; losing a page or a channel is an error.

    Parameters
    ----------
    path : path-like
    image : ImageFile or array_like
        An array's last axis holds channels if it has up to four, the second or fourth of them
        alpha. Further first axes are pages.
    like : ImageFile, optional
        The file whose type, metadata and no-data an array of the same shape takes.
    axes : str, optional
        The names of the axes, as in ``"TZYX"``, for a new OME-TIFF, OME-Zarr or HDF5 file.
    zarr_version : {"0.4", "0.5"}, optional
        The version of a new OME-Zarr store, by default 0.5. One that was read keeps its own.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     write(f"{folder}/noisy.tif", np.array([[0, 200]], np.uint8))
    ...     write(f"{folder}/clean.png", read(f"{folder}/noisy.tif").denoise("tv_l2", weight=1))
    ...     read(f"{folder}/clean.png").pixels.tolist()
    [[100, 100]]
    """
    path = Path(path)
    try:
        if np.ma.is_masked(image):
            raise ValueError("no format holds a masked array's mask; fill it, as with NaN")
        if like is not None:
            image = with_pixels(like, image)
        elif not isinstance(image, ImageFile):
            image = ImageFile(pages_of_array(np.asarray(image), format_by_name(path), axes))
        job = image._job if axes is None else Job("", {}, axes=PageAxes(axes))
    except ValueError as error:
        raise ValueError(f"cannot write {path}: {error}") from None
    # Nothing says how the caller made an array, so its folder tells one DICOM series from another.
    batch = "" if like is None else os.path.abspath(path.parent)
    write_pages(path, image._pages, image._history, batch, job, zarr_version)


def read_pages(path: Path, max_pixels: float = MAX_PIXELS) -> list[Page]:
    return list(stream_pages(path, max_pixels))


def stream_pages(path: Path, max_pixels: float, dataset: str | None = None) -> Generator[Page]:
    try:
        with _opened(path) as (format, source):
            if dataset is not None and format.name != "HDF5":
                raise ValueError(f"only HDF5 has data sets to name, and it is {format.name}")
            named = {} if dataset is None else {"dataset": dataset}
            for page in format.codec().read(source, max_pixels, **named):
                page.ending = path.suffix
                yield page
    except Exception as error:  # Decoders raise every kind of exception on damaged files.
        raise ValueError(f"cannot read {path}: {cause_of(error)}") from error


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Format, Any]]:
    """Yield the format, and what its module reads from."""
    if is_store(path):
        yield BY_NAME["OME-Zarr"], path
        return
    with _Bounded(io.FileIO(path)) as stored:
        is_packed = stored.peek(2)[:2] == _GZIP
        file: Any = gzip.GzipFile(fileobj=stored) if is_packed else stored
        format = _recognised(file.read(SIGNATURE_LENGTH), path, is_packed)
        file.seek(0)
        yield format, path if format.is_container else file


class _Bounded(io.BufferedReader):
    """Sets aside no more memory than the file's length, whatever a damaged header asks for."""

    def read(self, size: int | None = -1) -> bytes:
        if size and size > _SMALL_READ:
            size = min(size, os.fstat(self.fileno()).st_size)
        return super().read(size)


def _recognised(start: bytes, path: Path, is_packed: bool) -> Format:
    if not start:
        raise ValueError("the file is empty")
    format, named = format_by_content(start), format_by_name(path)
    is_old_nd2 = named is BY_NAME["ND2"] and start.startswith(_JPEG_2000)
    if format is None and not is_old_nd2 and (other := unread_format(start, path)):
        raise ValueError(f"it is {other}, which is not read; convert it first")
    if format is None and named and (named.name in _SIGNATURE_OPTIONAL or is_old_nd2):
        format = named
    if format is None:
        raise ValueError(
            f"it is not an image, or its header is damaged (known: {', '.join(BY_NAME)})"
        )
    if is_packed and format.name not in _COMPRESSIBLE:
        raise ValueError(f"it is {format.name} in gzip; unpack it first")
    return format


def write_pages(
    path: Path,
    pages: Pages,
    history: str = "",
    batch: str = "",
    job: Job | None = None,
    zarr_version: str | None = None,
    like: Pages | None = None,
) -> None:
    """The `job` that made the pages may have named their axes. A mask has those of `like`."""
    format = format_to_write(path, pages[0])
    target = Target(path.name, record_of(history), batch, bool(history), zarr_version=zarr_version)
    try:
        check_target(path, format, pages[0], zarr_version)
        source, codec = pages[0].native.format, format.codec()
        is_ome_tiff = format.name == "TIFF" != source and (
            follows_ome(source) or ".ome." in path.name.lower()
        )
        is_ome = is_ome_tiff or follows_ome(format.name)
        is_described = format.name != source and (is_ome or format.is_container)
        pages = without_previews(pages, format)
        blocks = named_blocks(like or pages, blocks_in, job or Job("", {})) if is_described else []
        pages = fitted(pages, format, path, _kept(blocks, is_ome))
        target = replace(target, blocks=blocks)
        if is_ome_tiff:
            images = ome_images(pages, blocks)
            target = replace(target, description=ome_xml(pages, images))
            pages = reordered(pages, [int(n) for image in images for n in image.numbers.flat])
        if format.is_container:
            codec.write(path, pages, target)
            return
        with replacing(path) as file:
            plain: Any = WithoutDescriptor(file)
            is_packed = path.suffix.lower() == ".gz"
            with gzip.GzipFile("", "wb", 6, plain, 0) if is_packed else nullcontext(plain) as sink:
                if hasattr(codec, "write"):
                    codec.write(sink, pages, target)
                else:
                    sink.write(codec.encode(list(pages), target))
    except Exception as error:  # So do encoders, on metadata that they do not expect.
        raise ValueError(f"cannot write {path}: {cause_of(error)}") from error


def _kept(blocks: list[Block], is_ome: bool) -> tuple[str, ...]:
    """Return the parts of the calibration that a new OME image or HDF5 file carries over."""
    if any(len(set(b.spacing or ())) > 1 and "Z" not in b.calibration.steps for b in blocks):
        warn("not carried over: the voxel's proportions, which have no unit")
    return CALIBRATION if is_ome else (AXES, VOXEL_SIZE) * (len(blocks) == 1)


def record_of(history: str) -> str:
    """Return the line in which an output says how it was made."""
    done = (
        f"Denoised by adaptive-tv {__version__}: {history}" if history else "Written by adaptive-tv"
    )
    return done.encode("ascii", "replace").decode()


def check_target(path: Path, format: Format, first: Page, zarr_version: str | None) -> None:
    """A store replaces a whole folder, so that must be no other kind of folder."""
    if zarr_version not in (None, "0.4", "0.5"):
        raise ValueError(f'zarr_version must be "0.4" or "0.5", not {zarr_version!r}')
    if format.name != "OME-Zarr":
        if zarr_version:
            raise ValueError("only OME-Zarr has a version to choose")
        if path.is_dir():
            raise ValueError("it is a folder")
        return
    if is_folder(path) and any(path.iterdir()):
        raise ValueError("it is a folder, and no Zarr store")
    if stored := first.content_of("OME-Zarr"):
        source, own = stored.template.path, path.resolve()
        if source in own.parents or own in source.parents:
            raise ValueError(f"one of it and {source} lies inside the other")
        if zarr_version not in (None, stored.version):
            raise ValueError(f"a store keeps its version, which is {stored.version}")


def cause_of(error: BaseException) -> str:
    if isinstance(error, OSError) and error.strerror:
        return error.strerror.lower()
    if isinstance(error, MemoryError):
        return "out of memory"
    text = " ".join(str(error).split())
    return text if type(error) is ValueError else f"{text or 'no details'} ({type(error).__name__})"
