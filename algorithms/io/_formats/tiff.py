"""TIFF files, through tifffile."""

import itertools
import logging
import re
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, FILETYPE, PHOTOMETRIC

from algorithms._core.types import Array
from algorithms.io._formats.stale import fresh_xmp
from algorithms.io._formats.tiff_axes import described_blocks
from algorithms.io._formats.tiff_blocks import Blocks, blocks_of
from algorithms.io._formats.tiff_images import RAW_ADVICE, Image, images_of, is_reduced
from algorithms.io._formats.tiff_samples import frames_of
from algorithms.io._formats.tiff_structure import Structure
from algorithms.io._formats.tiff_tags import (
    DESCRIPTION,
    DNG_VERSION,
    HISTORY,
    NO_DATA,
    ORIENTATION,
    SOFTWARE,
    XMP,
    Tag,
    Tags,
    entries_of,
    name_of,
    no_data_in,
    tags_of,
    text_of,
)
from algorithms.io._formats.tiff_writer import PHOTOMETRICS, write
from algorithms.pages.geometry import Block
from algorithms.pages.large import bands
from algorithms.pages.page import Native, Page, split_alpha
from algorithms.pages.page_cache import Pages
from algorithms.pages.sample_values import with_palette

__all__ = ["blocks", "history", "read", "write"]

_KEPT_COMPRESSIONS = (COMPRESSION.NONE, COMPRESSION.LZW, COMPRESSION.PACKBITS, COMPRESSION.ZSTD)
_MODELS = {code: name for name, code in PHOTOMETRICS.items()}
_MODELS |= dict.fromkeys([PHOTOMETRIC.PALETTE, PHOTOMETRIC.MASK], "gray")
_DOTS_AN_INCH = {2: 1.0, 3: 2.54}
_RAW = (PHOTOMETRIC.CFA, PHOTOMETRIC.LINEAR_RAW)
_TRUNCATED = re.compile(rb', "truncated": true')


@dataclass(frozen=True)
class _Stored:
    options: dict[str, Any]  # For tifffile's writer.
    tags: list[Tag]
    byteorder: Any
    blocks: tuple[tuple[int, bytes], ...] = ()  # Of the first page: see `tiff_blocks`.


def read(file: BinaryIO, limit: float) -> Iterator[Page]:
    reader = threading.get_ident()

    def is_of_others(record: logging.LogRecord) -> bool:
        return record.thread != reader

    # This only keeps tifffile's remarks from the terminal. Nothing is decided from them.
    tifffile.logger().addFilter(is_of_others)
    try:
        structure = Structure(file)
        file.seek(0)
        # tifffile would guess the places of ScanImage's pages from the first few.
        with tifffile.TiffFile(file, is_scanimage=False) as tiff:
            images = images_of(tiff, structure, limit)
            spans = [span for image in images for span in image.spans()]
            stray = blocks_of(structure, spans)
            is_outweighed = stray.size > sum(end - start for start, end in spans)
            if is_outweighed and all(is_reduced(image.source) for image in images):
                raise ValueError(f"only a preview of its image can be read; {RAW_ADVICE}")
            for image in images:
                tags = _tags(image, structure, stray, is_first=image is images[0])
                kept = stray.kept if image is images[0] else ()
                for samples in frames_of(image.source, image.frames):
                    yield _page(samples, image, structure, tags, kept)
                    tags, kept = Tags([tag for tag in tags.carried if tag[0] == NO_DATA], []), ()
    except tifffile.TiffFileError as error:
        raise ValueError(f"the TIFF file is truncated or damaged: {error}") from error
    finally:
        tifffile.logger().removeFilter(is_of_others)


def _tags(image: Image, structure: Structure, stray: Blocks, is_first: bool) -> Tags:
    entries = entries_of(image.directory, image.preview)
    tags = tags_of(structure, entries, image.source.photometric == PHOTOMETRIC.YCBCR)
    carried, dropped = tags.carried, tags.dropped + ["damaged tags"] * image.directory.is_damaged
    if image.preview:
        dropped = ["previews" if name == "sub-images" else name for name in dropped]
        carried = list(filter(_says, carried))  # A shape would be the preview's.
    if image.is_miscounted:
        carried = [tag for tag in carried if tag[0] != DESCRIPTION]
        dropped.append("description, which counts more images than the file has")
    if image.frames > 1:  # The output gives each a page.
        carried = [
            (*tag[:3], _TRUNCATED.sub(b"", tag[3]), True) if tag[0] == DESCRIPTION else tag
            for tag in carried
        ]
    dropped += [f"data that {name_of(t[0])} points to" for t in carried if t[0] in stray.lost]
    carried = [tag for tag in carried if tag[0] not in stray.lost]
    if is_first and not stray.kept:
        dropped += [f"data that {name_of(code)} points to" for code in stray.mentions]
        dropped += [f"{stray.size:,} bytes outside its pages and tags"] * bool(stray.size)
    return Tags(carried, dropped)


def _page(
    samples: Array, image: Image, structure: Structure, tags: Tags, kept: tuple[Any, ...]
) -> Page:
    source, tiff = image.source, image.source.parent
    is_jpeg = source.compression in (COMPRESSION.JPEG, COMPRESSION.OJPEG)
    is_decoded = is_jpeg and source.photometric == PHOTOMETRIC.YCBCR
    photometric = PHOTOMETRIC.RGB if is_decoded else source.photometric
    model = _MODELS.get(photometric, "other")
    extras = [e if e in set(EXTRASAMPLE) else EXTRASAMPLE.UNASSALPHA for e in source.extrasamples]
    alphas = len(list(itertools.dropwhile(lambda e: e == EXTRASAMPLE.UNSPECIFIED, extras)))
    # Samples of no stated meaning are bands of a multispectral image, unless they only pad RGB.
    others = samples[..., samples.shape[2] - len(extras) : samples.shape[2] - alphas]
    is_gray = model in ("gray", "inverted") and samples.shape[2] - alphas > 1
    if is_gray or (model == "rgb" and _varies(others)):
        model = "other"
    else:
        alphas = len(extras)

    is_tiled = source.is_tiled and not source.tilelength % 16 and not source.tilewidth % 16
    compression = source.compression if source.compression in _KEPT_COMPRESSIONS else "zlib"
    options = {
        "photometric": photometric,
        "extrasamples": extras or None,
        "planarconfig": source.planarconfig if samples.shape[2] > 1 else None,
        # DNG has no deflated integers.
        "compression": None if any(t[0] == DNG_VERSION for t in tags.carried) else compression,
        "tile": (source.tilelength, source.tilewidth) if is_tiled else None,
        "resolution": source.resolution if "XResolution" in source.tags else None,
        "resolutionunit": source.resolutionunit,
        "subfiletype": source.subfiletype,
    }
    names = [name_of(t[0]) for t in tags.carried if t[0] not in (SOFTWARE, NO_DATA) and _says(t)]
    scale = _DOTS_AN_INCH.get(source.resolutionunit) if options["resolution"] else None
    packed = samples.dtype.kind == "u" and source.bitspersample != 8 * samples.itemsize
    pixels, alpha = split_alpha(samples, samples.shape[2] - alphas)
    entries = {entry.code: entry for entry in entries_of(image.directory, image.preview)}
    orientation = structure.integers(entries[ORIENTATION]) if ORIENTATION in entries else []
    dropped = list(tags.dropped)
    xmp = fresh_xmp(structure.read(entries[XMP].span), dropped) if XMP in entries else None
    xmp = xmp.rstrip(b"\0") if xmp and entries[XMP].kind == tifffile.DATATYPE.ASCII else xmp
    stored = _Stored(options, tags.carried, tiff.byteorder, kept)
    page = Page(
        pixels,
        model,
        alpha,
        premultiplied=EXTRASAMPLE.ASSOCALPHA in extras,
        data_range=2**source.bitspersample - 1 if packed else None,
        # A camera's raw data is in the lossless kind of JPEG.
        lossy=source.compression == COMPRESSION.JPEG_LOSSY or (is_jpeg and photometric not in _RAW),
        no_data=no_data_in(tags.carried, samples.dtype),
        is_mask=bool(source.subfiletype & FILETYPE.MASK),
        is_preview=image.is_preview,
        orientation=next((each for each in orientation if each in range(1, 9)), 1),
        dpi=(scale * source.resolution[0], scale * source.resolution[1]) if scale else None,
        icc=source.iccprofile,
        xmp=xmp,
        native=Native("TIFF", stored, names + ["vendor's data"] * bool(kept), dropped),
    )
    if photometric != PHOTOMETRIC.PALETTE:
        return page
    # A colormap should have 16 bits; some have 8.
    palette = (source.colormap.T * (257 if source.colormap.max() < 256 else 1)).astype(np.uint16)
    # Microscopy programs put any colours on their intensities.
    if (tiff.is_imagej or tiff.is_ome or page.no_data) and source.bitspersample in (8, 16):
        return replace(page, palette=palette)
    return with_palette(page, palette, may_stay=alpha is None)


def _varies(samples: Array) -> bool:
    return bool(samples.size) and any(
        (samples[rows] != samples[0, 0, 0]).any() for rows in bands(samples.shape)
    )


def _says(tag: Tag) -> bool:
    """Whether it holds more than the shape, which tifffile's own files repeat as text."""
    return not re.fullmatch(rb'(\{"shape": \[[\d, ]*\]\})?\0*', tag[3])


def history(page: Page) -> bytes:
    return text_of(page.native.content.tags, HISTORY)


def blocks(pages: Pages) -> list[Block] | None:
    stored = pages[0].native.content
    description = text_of(stored.tags, DESCRIPTION).decode("utf-8", "replace")
    return described_blocks(description, len(pages), stored.options["resolution"])
