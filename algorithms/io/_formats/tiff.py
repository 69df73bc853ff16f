"""TIFF files, through tifffile."""

import itertools
import logging
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, BinaryIO

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, FILETYPE, PHOTOMETRIC, PLANARCONFIG

from algorithms.io._formats import ome
from algorithms.io._formats.tiff_axes import described_blocks
from algorithms.io._formats.tiff_tags import (
    DESCRIPTION,
    EXTREMES,
    NO_DATA,
    ORIENTATION,
    SOFTWARE,
    XMP,
    Tag,
    name_of,
    no_data_in,
    tags_of,
    text_of,
    with_history,
)
from algorithms.pages.geometry import Block
from algorithms.pages.page import Native, Page, Target, check_size, split_alpha, stacked_shape, warn
from algorithms.pages.page_cache import Pages
from algorithms.pages.sample_values import with_palette

_KEPT_COMPRESSIONS = (COMPRESSION.NONE, COMPRESSION.LZW, COMPRESSION.PACKBITS, COMPRESSION.ZSTD)
_PHOTOMETRIC = {
    "gray": PHOTOMETRIC.MINISBLACK,
    "inverted": PHOTOMETRIC.MINISWHITE,
    "rgb": PHOTOMETRIC.RGB,
    "cmyk": PHOTOMETRIC.SEPARATED,
    "lab": PHOTOMETRIC.CIELAB,
}
_MODELS = {code: name for name, code in _PHOTOMETRIC.items()}
_MODELS |= dict.fromkeys([PHOTOMETRIC.PALETTE, PHOTOMETRIC.MASK], "gray")
_DOTS_AN_INCH = {2: 1.0, 3: 2.54}
_IMAGEJ, _SHAPED = b"ImageJ=", (b'{"shape":', b"shape=")
_SMALL_TILE = 1024 * 1024


@dataclass(frozen=True)
class _Stored:
    options: dict[str, Any]  # For tifffile's writer.
    tags: list[Tag]
    byteorder: Any


def read(file: BinaryIO, limit: float) -> Iterator[Page]:
    complaints: list[logging.LogRecord] = []
    hold_back: Any = complaints.append
    # tifffile only logs a broken chain of pages, or a tag that it skips, and goes on.
    tifffile.logger().addFilter(hold_back)
    try:
        with tifffile.TiffFile(file) as tiff:
            sources: list[Any] = list(tiff.pages)
            errors = [r.getMessage() for r in complaints if r.levelno >= logging.ERROR]
            _check(tiff, sources, limit, any("page" in error for error in errors))
            damaged = ["damaged tags"] * any("TiffTag" in error for error in errors)
            yield from (_read_page(source, tiff, damaged) for source in sources)
    except tifffile.TiffFileError as error:
        raise ValueError(f"the TIFF file is truncated or damaged: {error}") from error
    finally:
        tifffile.logger().removeFilter(hold_back)


def _check(tiff: Any, sources: list[Any], limit: float, is_broken: bool) -> None:
    def pixels(page: Any) -> int:
        area = page.imagelength * page.imagewidth * page.imagedepth
        tile = page.tilelength * page.tilewidth * page.tiledepth
        return int(max(area, tile * (tile > _SMALL_TILE)) * math.ceil(page.samplesperpixel / 4))

    check_size(sum(map(pixels, sources)), limit)
    ends = (a + n for p in sources for a, n in zip(p.dataoffsets, p.databytecounts, strict=True))
    if not sources or is_broken or max(ends, default=0) > tiff.filehandle.size:
        raise tifffile.TiffFileError("it ends before its pages do")
    if any(page.dtype is None or not page.size for page in sources):
        raise tifffile.TiffFileError("a page has no size, or samples of no known type")
    is_stack = tiff.is_imagej or tiff.is_shaped or tiff.is_stk
    if is_stack and tiff.series[0].size > sum(page.size for page in sources):
        raise ValueError("its stack has images without a page of their own; save it anew")


def _read_page(source: Any, tiff: Any, damaged: list[str]) -> Page:
    if source.imagedepth > 1:
        raise ValueError("it is a volume; save its slices as pages")
    samples = source.asarray(squeeze=False)[:, 0]
    samples = samples[0] if len(samples) == 1 else np.moveaxis(samples[..., 0], 0, -1)
    lossy = source.compression in (COMPRESSION.JPEG, COMPRESSION.OJPEG)
    is_ycbcr = source.photometric == PHOTOMETRIC.YCBCR
    photometric = PHOTOMETRIC.RGB if lossy and is_ycbcr else source.photometric  # As decoded.
    model = _MODELS.get(photometric, "other")
    extras = [e if e in set(EXTRASAMPLE) else EXTRASAMPLE.UNASSALPHA for e in source.extrasamples]
    alphas = len(list(itertools.dropwhile(lambda e: e == EXTRASAMPLE.UNSPECIFIED, extras)))
    # Samples of no stated meaning are bands of a multispectral image, unless they only pad RGB.
    bands = samples[..., samples.shape[2] - len(extras) : samples.shape[2] - alphas]
    is_gray = model in ("gray", "inverted") and samples.shape[2] - alphas > 1
    if is_gray or (model == "rgb" and bands.size and bands.min() != bands.max()):
        model = "other"
    else:
        alphas = len(extras)

    tags = tags_of(source, is_ycbcr)
    is_tiled = source.is_tiled and not source.tilelength % 16 and not source.tilewidth % 16
    options = {
        "photometric": photometric,
        "extrasamples": extras or None,
        "planarconfig": source.planarconfig if samples.shape[2] > 1 else None,
        "compression": source.compression if source.compression in _KEPT_COMPRESSIONS else "zlib",
        "tile": (source.tilelength, source.tilewidth) if is_tiled else None,
        "resolution": source.resolution if "XResolution" in source.tags else None,
        "resolutionunit": source.resolutionunit,
        "subfiletype": source.subfiletype,
    }
    names = [name_of(t[0]) for t in tags.carried if t[0] not in (SOFTWARE, NO_DATA) and _says(t)]
    scale = _DOTS_AN_INCH.get(source.resolutionunit) if options["resolution"] else None
    packed = samples.dtype.kind == "u" and source.bitspersample != 8 * samples.itemsize
    pixels, alpha = split_alpha(samples, samples.shape[2] - alphas)
    orientation, xmp = source.tags.valueof(ORIENTATION, 1), source.tags.valueof(XMP)
    page = Page(
        pixels,
        model,
        alpha,
        premultiplied=EXTRASAMPLE.ASSOCALPHA in extras,
        data_range=2**source.bitspersample - 1 if packed else None,
        lossy=lossy,
        no_data=no_data_in(tags.carried, samples.dtype),
        is_mask=bool(source.subfiletype & FILETYPE.MASK),
        orientation=int(orientation) if orientation in range(1, 9) else 1,
        dpi=(scale * source.resolution[0], scale * source.resolution[1]) if scale else None,
        icc=source.iccprofile,
        xmp=xmp.encode() if isinstance(xmp, str) else xmp and bytes(xmp),
        native=Native(
            "TIFF", _Stored(options, tags.carried, tiff.byteorder), names, tags.dropped + damaged
        ),
    )
    if photometric != PHOTOMETRIC.PALETTE:
        return page
    # A colormap should have 16 bits; some have 8.
    palette = (source.colormap.T * (257 if source.colormap.max() < 256 else 1)).astype(np.uint16)
    # Microscopy programs put any colours on their intensities.
    if (tiff.is_imagej or tiff.is_ome or page.no_data) and source.bitspersample in (8, 16):
        return replace(page, palette=palette)
    return with_palette(page, palette)


def _says(tag: Tag) -> bool:
    """Whether it holds more than the shape, which tifffile's own files repeat as text."""
    return not re.fullmatch(rb'(\{"shape": \[[\d, ]*\]\})?\0*', tag[3])


def blocks(pages: Pages) -> list[Block] | None:
    stored = pages[0].native.content
    description = text_of(stored.tags, DESCRIPTION).decode("utf-8", "replace")
    return described_blocks(description, len(pages), stored.options["resolution"])


def write(file: BinaryIO, pages: Pages, target: Target) -> None:
    first = pages[0].content_of("TIFF")
    is_big = sum(page.pixels.nbytes for page in pages) > 2**31
    with tifffile.TiffWriter(file, byteorder=first and first.byteorder, bigtiff=is_big) as tiff:
        if first and text_of(first.tags, DESCRIPTION).startswith(_IMAGEJ) and len(pages) > 1:
            tiff.write(**_as_one_block(pages, target))
        else:
            for number, page in enumerate(pages):
                tiff.write(**_arguments(page, target, is_first=not number))


def _as_one_block(pages: Pages, target: Target) -> dict[str, Any]:
    """ImageJ reads a stack as one uncompressed block, whose pages share their tags."""
    first, *others = (page.native.content.tags for page in pages)
    if lost := {name_of(tag[0]) for tags in others for tag in tags if tag not in first}:
        warn(f"not carried over: the later pages' {', '.join(sorted(lost))}")
    arguments, count = _arguments(pages[0], target, is_first=True), stacked_shape(pages)[0]
    stack = (_arguments(page, target)["data"] for page in pages)
    block = {"shape": (count, *arguments["data"].shape), "dtype": arguments["data"].dtype}
    return arguments | block | {"data": stack, "compression": None, "tile": None}


def _arguments(page: Page, target: Target, is_first: bool = False) -> dict[str, Any]:
    stored = page.content_of("TIFF")
    samples, options = page.with_alpha(), dict(stored.options) if stored else _new_options(page)
    tags: list[Any] = list(stored.tags) if stored else _new_tags(page)
    tags = with_history(tags, target.history) if is_first and target.is_denoised else tags
    description = text_of(tags, DESCRIPTION)
    if page.is_retyped:
        tags = [tag for tag in tags if tag[0] not in EXTREMES]
        description = _for_type(description, page)
    if page.palette is not None:
        colormap = np.zeros((3, 2 ** (8 * samples.itemsize)), np.uint16)
        colormap[:, : len(page.palette)] = page.palette.T
        options |= {"photometric": PHOTOMETRIC.PALETTE, "colormap": colormap}
    elif options["photometric"] == PHOTOMETRIC.PALETTE:  # Its colours were looked up.
        options |= {"photometric": _PHOTOMETRIC[page.model]}
        description = (
            b"" if description.startswith(_SHAPED) and not page.is_retyped else description
        )
    if ome.is_ome(description):
        description = ome.renamed(description, target) or b""
    if options.get("planarconfig") == PLANARCONFIG.SEPARATE:
        samples = np.moveaxis(samples, -1, 0)
    if page.data_range and samples.dtype.kind == "u":
        bits = int(page.data_range).bit_length()
        if page.data_range != 2**bits - 1:
            warn(f"TIFF cannot hold a white of {page.data_range:g}; it is scaled to {2**bits - 1}")
            samples = np.rint(samples * ((2**bits - 1) / page.data_range)).astype(samples.dtype)
        options |= {"bitspersample": bits, "compression": None, "tile": None}

    # The writer takes the first description itself; some programs write a second.
    described = [tag for tag in tags if tag[0] == DESCRIPTION]
    tags = [tag for tag in tags if tag[0] != DESCRIPTION] + described[1:]
    tags += [(ORIENTATION, "H", 1, page.orientation, False)] * (page.orientation != 1)
    tags += [(XMP, "B", len(page.xmp), page.xmp, True)] if page.xmp else []
    fixed = {"iccprofile": page.icc, "metadata": None, "software": False}
    return (
        options | fixed | {"data": samples, "description": description or None, "extratags": tags}
    )


def _for_type(description: bytes, page: Page) -> bytes:
    dtype = page.pixels.dtype
    if description.startswith(_IMAGEJ) and dtype.char not in (
        "B" if page.model == "rgb" else "BHhf"
    ):
        warn(f"ImageJ itself may not open these {dtype.name} samples")
    return ome.retyped(description, dtype) if ome.is_ome(description) else description


def _new_options(page: Page) -> dict[str, Any]:
    return {
        "photometric": _PHOTOMETRIC.get(page.model, PHOTOMETRIC.MINISBLACK),
        "extrasamples": None if page.alpha is None else [EXTRASAMPLE.UNASSALPHA],
        "planarconfig": PLANARCONFIG.CONTIG if page.with_alpha().ndim == 3 else None,
        "compression": "zlib",
        "resolution": page.dpi,
        "resolutionunit": "inch" if page.dpi else None,
    }


def _new_tags(page: Page) -> list[Any]:
    if page.no_data is None or page.no_data[0] < page.no_data[1]:
        return []
    is_needed = not math.isnan(page.no_data[0]) or np.isnan(page.pixels).any()
    return [(NO_DATA, "s", 0, f"{page.no_data[0]:.17g}".encode(), True)] * bool(is_needed)
