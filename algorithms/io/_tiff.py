"""TIFF files, through tifffile."""

import logging
import warnings
from pathlib import Path
from typing import Any

import numpy as np
import tifffile
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, PLANARCONFIG

from algorithms.io._page import Page, check_size

_ORIENTATION = 274
# Authorship, dates, XMP, GeoTIFF, GDAL and ImageJ: tags that do not describe the samples' storage.
_CARRIED_TAGS = (
    269,
    271,
    272,
    285,
    306,
    315,
    700,
    33432,
    33550,
    33922,
    34264,
    34735,
    34736,
    34737,
    42112,
    42113,
    50838,
    50839,
)
_KEPT_COMPRESSIONS = (COMPRESSION.NONE, COMPRESSION.LZW, COMPRESSION.PACKBITS, COMPRESSION.ZSTD)
_PHOTOMETRIC = {
    "gray": PHOTOMETRIC.MINISBLACK,
    "inverted": PHOTOMETRIC.MINISWHITE,
    "rgb": PHOTOMETRIC.RGB,
    "cmyk": PHOTOMETRIC.SEPARATED,
}
_DROPPED_TAGS = {330: "sub-images are", 34665: "camera (EXIF) data is", 34853: "GPS data is"}
_DOTS_AN_INCH = {2: 1.0, 3: 2.54}


def read_tiff(path: Path, max_pixels: float) -> list[Page]:
    complaints: list[logging.LogRecord] = []
    hold_back: Any = complaints.append
    # tifffile only logs a broken chain of pages, and returns those before the break.
    tifffile.logger().addFilter(hold_back)
    try:
        with tifffile.TiffFile(path) as tiff:
            pages: list[Any] = list(tiff.pages)
            check_size(sum(p.imagelength * p.imagewidth * p.imagedepth for p in pages), max_pixels)
            ends = (
                a + n for p in pages for a, n in zip(p.dataoffsets, p.databytecounts, strict=True)
            )
            broken = any(
                "page" in r.getMessage() and r.levelno >= logging.ERROR for r in complaints
            )
            if not pages or broken or max(ends) > tiff.filehandle.size:
                raise tifffile.TiffFileError("it ends before its pages do")
            stacked = tiff.is_imagej or tiff.is_shaped or tiff.is_stk
            if stacked and tiff.series[0].size > sum(page.size for page in pages):
                raise ValueError("its stack has images without a page of their own; save it anew")
            for code, name in _DROPPED_TAGS.items():
                if any(code in page.tags for page in pages):
                    warnings.warn(f"the TIFF file's {name} not carried over", stacklevel=1)
            return [_read_page(page, tiff.byteorder) for page in pages]
    except tifffile.TiffFileError as error:
        raise ValueError(f"the TIFF file is truncated or damaged: {error}") from error
    finally:
        tifffile.logger().removeFilter(hold_back)


def _read_page(source: Any, byteorder: str) -> Page:
    if source.imagedepth > 1:
        raise ValueError("it is a volume; save its slices as pages")
    samples = source.asarray(squeeze=False)[:, 0]
    samples = samples[0] if len(samples) == 1 else np.moveaxis(samples[..., 0], 0, -1)
    lossy = source.compression in (COMPRESSION.JPEG, COMPRESSION.OJPEG)
    photometric = source.photometric
    if lossy and photometric == PHOTOMETRIC.YCBCR:
        photometric = PHOTOMETRIC.RGB  # The decoder has converted it.
    model = next((name for name, code in _PHOTOMETRIC.items() if code == photometric), "other")

    extras = list(source.extrasamples)
    if model in ("gray", "inverted") and extras and set(extras) == {EXTRASAMPLE.UNSPECIFIED}:
        model, alphas = "other", 0  # The channels of a multispectral image.
    else:
        alphas = len(extras)
    pixels, alpha = (samples[..., :-alphas], samples[..., -alphas:]) if alphas else (samples, None)
    pixels = pixels[..., 0] if pixels.shape[2] == 1 else pixels
    packed = pixels.dtype.kind == "u" and source.bitspersample != 8 * pixels.itemsize
    native = {
        "photometric": photometric,
        "extrasamples": extras or None,
        "planarconfig": source.planarconfig if samples.shape[2] > 1 else None,
        "description": source.description.encode() or None,
        "compression": source.compression if source.compression in _KEPT_COMPRESSIONS else "zlib",
        "resolution": source.resolution if "XResolution" in source.tags else None,
        "resolutionunit": source.resolutionunit,
        "subfiletype": source.subfiletype,
        "extratags": [t.astuple() for t in source.tags if t.code in _CARRIED_TAGS],
    }
    if photometric == PHOTOMETRIC.PALETTE:
        pixels, model, packed = _look_up(source.colormap, pixels), "rgb", False
        if alpha is not None:
            stretch = np.iinfo(pixels.dtype).max / (2**source.bitspersample - 1)
            alpha = np.rint(alpha * stretch).astype(pixels.dtype)
        native |= {"photometric": PHOTOMETRIC.RGB, "description": None}

    scale = _DOTS_AN_INCH.get(source.resolutionunit) if native["resolution"] else None
    return Page(
        pixels,
        model,
        alpha,
        2**source.bitspersample - 1 if packed else None,
        lossy,
        int(source.tags.valueof(_ORIENTATION, 1)),
        (scale * source.resolution[0], scale * source.resolution[1]) if scale else None,
        source.iccprofile,
        native={"TIFF": native, "byteorder": byteorder},
    )


def _look_up(colormap: Any, indices: Any) -> Any:
    """Return colours as deep as the indices. A colormap should have 16 bits; some have 8."""
    if indices.itemsize == 1:
        colormap = (colormap >> 8 if colormap.max() > 255 else colormap).astype(np.uint8)
    return colormap.T[indices.astype(np.uint16)]


def write_tiff(path: Path, pages: list[Page]) -> None:
    big = sum(page.pixels.nbytes for page in pages) > 2**31
    with tifffile.TiffWriter(path, byteorder=pages[0].native.get("byteorder"), bigtiff=big) as tiff:
        first = pages[0].native.get("TIFF", {})
        if (first.get("description") or b"").startswith(b"ImageJ=") and len(pages) > 1:
            # ImageJ reads a stack as one uncompressed block.
            stack = np.stack([page.with_alpha() for page in pages])
            tiff.write(stack, metadata=None, software=False, **first | {"compression": None})
            return
        for page in pages:
            samples, options = page.with_alpha(), dict(page.native.get("TIFF") or _options(page))
            if options.get("planarconfig") == PLANARCONFIG.SEPARATE:
                samples = np.moveaxis(samples, -1, 0)
            if page.orientation != 1:
                options["extratags"] = [
                    *options["extratags"],
                    (_ORIENTATION, "H", 1, page.orientation),
                ]
            if page.data_range:
                bits = int(page.data_range).bit_length()
                if page.data_range != 2**bits - 1:
                    samples = np.rint(samples * ((2**bits - 1) / page.data_range)).astype(
                        samples.dtype
                    )
                options |= {"bitspersample": bits, "compression": None}
            tiff.write(samples, iccprofile=page.icc, metadata=None, software=False, **options)


def _options(page: Page) -> dict[str, Any]:
    return {
        "photometric": _PHOTOMETRIC[page.model],
        "extrasamples": None if page.alpha is None else [EXTRASAMPLE.UNASSALPHA],
        "planarconfig": PLANARCONFIG.CONTIG if page.with_alpha().ndim == 3 else None,
        "compression": "zlib",
        "resolution": page.dpi,
        "resolutionunit": "inch" if page.dpi else None,
        "extratags": [],
    }
