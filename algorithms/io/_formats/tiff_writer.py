"""Writing pages as a TIFF file."""

import math
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import EXTRASAMPLE, PHOTOMETRIC, PLANARCONFIG

from algorithms._core.types import Array
from algorithms.io._formats import ome
from algorithms.io._formats.tiff_samples import in_pieces
from algorithms.io._formats.tiff_tags import (
    DESCRIPTION,
    EXTREMES,
    NO_DATA,
    ORIENTATION,
    XMP,
    Tag,
    for_writer,
    name_of,
    numbers_in,
    text_of,
    with_history,
)
from algorithms.pages.large import bands, is_spilled
from algorithms.pages.page import Page, Target, stacked_shape, warn
from algorithms.pages.page_cache import Pages
from algorithms.pages.palettes import off_markers

PHOTOMETRICS = {
    "gray": PHOTOMETRIC.MINISBLACK,
    "inverted": PHOTOMETRIC.MINISWHITE,
    "rgb": PHOTOMETRIC.RGB,
    "cmyk": PHOTOMETRIC.SEPARATED,
    "lab": PHOTOMETRIC.CIELAB,
}
_IMAGEJ, _SHAPED = b"ImageJ=", (b'{"shape":', b"shape=")
_REACH = 2**32  # Of the offsets in a file that is not BigTIFF.
_DIRECTORY = 512  # No less than a later page's directory takes, without its palette and profiles.


def write(file: BinaryIO, pages: Pages, target: Target) -> None:
    first = pages[0].content_of("TIFF")
    is_imagej = bool(first) and text_of(first.tags, DESCRIPTION).startswith(_IMAGEJ)
    size = sum(p.pixels.nbytes + (0 if p.alpha is None else p.alpha.nbytes) for p in pages)
    # Compression may enlarge noise. ImageJ reads no BigTIFF, but needs only the first directory.
    is_big = pages[0].pixels.nbytes >= _REACH if is_imagej else size > _REACH // 2
    with tifffile.TiffWriter(file, byteorder=first and first.byteorder, bigtiff=is_big) as tiff:
        if first and first.blocks:
            _place(tiff.filehandle, first.blocks)
        if is_imagej and len(pages) > 1:
            tiff.write(**_as_one_block(pages, target, tiff, size))
        else:
            for number, page in enumerate(pages):
                options = _options(page, target, tiff.tiff.byteorder, is_first=not number)
                options |= {"compression": None} if is_imagej and size > _REACH // 2 else {}
                tiff.write(**options | _data(page, options, tiff.tiff.byteorder))


def _place(file: Any, blocks: tuple[tuple[int, bytes], ...]) -> None:
    """Put the blocks at their old offsets, so that the pages follow them."""
    if blocks[0][0] < file.tell() and blocks[0][1][: file.tell() - blocks[0][0]].strip(b"\0"):
        warn("not carried over: the start of the vendor's data, where BigTIFF has its header")
    for start, data in blocks:
        file.write(bytes(max(start - file.tell(), 0)))
        file.write(data[file.tell() - start :])
    warn("the vendor's data outside its tags is copied unread, and may describe the old image")


def _as_one_block(pages: Pages, target: Target, tiff: Any, size: int) -> dict[str, Any]:
    """ImageJ reads a stack as one uncompressed block, whose pages share their tags."""
    first, *others = (page.native.content.tags for page in pages)
    if lost := {name_of(tag[0]) for tags in others for tag in tags if tag not in first}:
        warn(f"not carried over: the later pages' {', '.join(sorted(lost))}")
    page, count, byteorder = pages[0], stacked_shape(pages)[0], tiff.tiff.byteorder
    options = _options(page, target, byteorder, is_first=True) | {"compression": None, "tile": None}
    block = _in_pieces(page, options, byteorder)
    stack = (piece for each in pages for piece in _in_pieces(each, options, byteorder)["data"])
    tags = sum(len(tag[3]) for tag in first) + len(page.xmp or b"") + len(target.history)
    directory = _DIRECTORY + len(page.icc or b"") + np.asarray(options.get("colormap", ())).nbytes
    is_beyond = tiff.filehandle.tell() + tags + size + count * directory >= _REACH
    return (
        options | block | {"data": stack, "shape": (count, *block["shape"]), "truncate": is_beyond}
    )


def _data(page: Page, options: dict[str, Any], byteorder: str) -> dict[str, Any]:
    if is_spilled(page.pixels):
        return _in_pieces(page, options, byteorder)
    samples = _samples(page, slice(None))  # tifffile compresses a whole array in threads.
    is_planar = options.get("planarconfig") == PLANARCONFIG.SEPARATE
    return {"data": np.moveaxis(samples, -1, 0) if is_planar else samples}


def _in_pieces(page: Page, options: dict[str, Any], byteorder: str) -> dict[str, Any]:
    return in_pieces(lambda rows: _samples(page, rows), len(page.pixels), options, byteorder)


def _samples(page: Page, rows: slice) -> Array:
    alpha = None if page.alpha is None else page.alpha[rows]
    pixels = off_markers(replace(page, pixels=page.pixels[rows]))
    samples = replace(page, pixels=pixels, alpha=alpha).with_alpha()
    if (bits := _bits(page)) and page.data_range and page.data_range != 2**bits - 1:
        return np.asarray(np.rint(samples * ((2**bits - 1) / page.data_range)), samples.dtype)
    return samples


def _bits(page: Page) -> int:
    """Return the depth that the page's white needs, or 0 if it has none."""
    return int(page.data_range or 0).bit_length() if page.pixels.dtype.kind == "u" else 0


def _options(page: Page, target: Target, byteorder: str, is_first: bool) -> dict[str, Any]:
    stored = page.content_of("TIFF")
    options = dict(stored.options) if stored else _new_options(page)
    tags: list[Any] = _still_true(stored.tags, page, byteorder) if stored else _new_tags(page)
    tags = with_history(tags, target.history) if is_first and target.is_denoised else tags
    description = text_of(tags, DESCRIPTION)
    if page.is_retyped:
        description = _for_type(description, page)
    if page.palette is not None:
        colormap = np.zeros((3, 2 ** (8 * page.pixels.itemsize)), np.uint16)
        colormap[:, : len(page.palette)] = page.palette.T
        options |= {"photometric": PHOTOMETRIC.PALETTE, "colormap": colormap}
    elif options["photometric"] == PHOTOMETRIC.PALETTE:  # Its colours were looked up.
        options |= {"photometric": PHOTOMETRICS[page.model]}
        description = (
            b"" if description.startswith(_SHAPED) and not page.is_retyped else description
        )
    if ome.is_ome(description):
        description = ome.renamed(description, target) or b""
    if is_first and not stored:
        description = target.description
    if bits := _bits(page):
        if page.data_range != 2**bits - 1:
            warn(f"TIFF cannot hold a white of {page.data_range:g}; it is scaled to {2**bits - 1}")
        options |= {"bitspersample": bits, "compression": None, "tile": None}

    # The writer takes the first description itself; some programs write a second.
    described = [tag for tag in tags if tag[0] == DESCRIPTION]
    tags = [tag for tag in tags if tag[0] != DESCRIPTION] + described[1:]
    tags += [(ORIENTATION, "H", 1, page.orientation, False)] * (page.orientation != 1)
    tags += [(XMP, "B", len(page.xmp), page.xmp, True)] if page.xmp else []
    fixed = {"iccprofile": page.icc, "metadata": None, "software": False}
    extra = [for_writer(tag, byteorder) for tag in tags]
    return options | fixed | {"description": description or None, "extratags": extra}


def _still_true(tags: list[Tag], page: Page, byteorder: str) -> list[Tag]:
    """Leave out a least or greatest sample that no longer bounds the samples."""
    stale = [tag for tag in tags if tag[0] in EXTREMES]
    if stale and not page.is_retyped:
        stale = [tag for tag in stale if not _bounds(tag, page, byteorder)]
        if stale:
            warn(f"not carried over, as no longer true: {', '.join(name_of(t[0]) for t in stale)}")
    return [tag for tag in tags if tag not in stale]


def _bounds(tag: Tag, page: Page, byteorder: str) -> bool:
    ends, is_least = numbers_in(tag, byteorder), tag[0] in EXTREMES[::2]
    for rows in bands(page.pixels.shape):
        band = np.atleast_3d(page.pixels[rows]).real
        end = np.resize(ends, band.shape[2])
        beyond = band < end if is_least else band > end
        if (beyond if page.no_data is None else beyond & (band != page.no_data[0])).any():
            return False
    return True


def _for_type(description: bytes, page: Page) -> bytes:
    dtype = page.pixels.dtype
    if description.startswith(_IMAGEJ) and dtype.char not in (
        "B" if page.model == "rgb" else "BHhf"
    ):
        warn(f"ImageJ itself may not open these {dtype.name} samples")
    return ome.retyped(description, dtype) if ome.is_ome(description) else description


def _new_options(page: Page) -> dict[str, Any]:
    return {
        "photometric": PHOTOMETRICS.get(page.model, PHOTOMETRIC.MINISBLACK),
        "extrasamples": None if page.alpha is None else [EXTRASAMPLE.UNASSALPHA],
        "planarconfig": PLANARCONFIG.CONTIG if _samples(page, slice(1)).ndim == 3 else None,
        "compression": "zlib",
        "resolution": page.dpi,
        "resolutionunit": "inch" if page.dpi else None,
    }


def _new_tags(page: Page) -> list[Any]:
    if page.no_data is None or page.no_data[0] < page.no_data[1] or page.palette is not None:
        return []
    is_needed = not math.isnan(page.no_data[0]) or any(
        np.isnan(page.pixels[rows]).any() for rows in bands(page.pixels.shape)
    )
    return [(NO_DATA, "s", 0, f"{page.no_data[0]:.17g}".encode(), True)] * bool(is_needed)
