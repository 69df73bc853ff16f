"""Pillow's images as pages and back, for the formats that it decodes."""

import io
import struct
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any, BinaryIO

import numpy as np
from PIL import ExifTags, Image, ImageFile

from algorithms.io._formats.stale import EXIF_MARK, fresh_exif, fresh_xmp
from algorithms.pages.page import Native, Page, check_size, split_alpha
from algorithms.pages.palettes import off_markers
from algorithms.pages.sample_values import with_palette

_MODELS = {"1": "gray", "L": "gray", "F": "gray", "LA": "gray", "RGB": "rgb", "RGBA": "rgb"}
_MODELS |= {"CMYK": "cmyk"}
_CHANNELS = {"gray": 1, "rgb": 3, "cmyk": 4}
_EXIF_ERRORS = SyntaxError, ValueError, OSError, struct.error


def opened(file: BinaryIO, format: str | type[ImageFile.ImageFile], limit: float) -> Any:
    """Read the header. `Image.open` would apply the process's limit on the size, and not ours."""
    Image.preinit()
    file.seek(0)
    try:
        image = (Image.OPEN[format][0] if isinstance(format, str) else format)(file, "")
    except SyntaxError:
        raise ValueError("it is not an image, or its header is damaged") from None
    check_size(image.width * image.height, limit)
    return image


def page_of(image: ImageFile.ImageFile, native: Native, keep_palette: bool = True) -> Page:
    if ImageFile.LOAD_TRUNCATED_IMAGES:
        _decode_strictly(image)
    image.load()
    if image.mode == "P" and not image.has_transparency_data:
        palette = 257 * np.array(image.getpalette(), np.uint16).reshape(-1, 3)
        page = with_metadata(Page(np.array(image), "gray", native=native), image.info)
        return with_palette(page, palette, keep_palette)
    plain = _without_transparent_colour(image)
    samples = np.array(plain).view(np.uint8) > 0 if plain.mode == "1" else np.array(plain)
    pixels, alpha = split_alpha(samples, _CHANNELS[_MODELS[plain.mode]])
    return with_metadata(Page(pixels, _MODELS[plain.mode], alpha, native=native), image.info)


def _decode_strictly(image: Any) -> None:
    """Raise the errors that other code in this process has told `load` to hide."""
    for codec, (left, top, right, bottom), start, arguments in image.tile:
        if codec not in Image.DECODERS:  # Those in Python raise anyway.
            image.fp.seek(start)
            mode, size = "P" if codec == "gif" else image.mode, (right - left, bottom - top)
            Image.frombytes(mode, size, image.fp.read(), codec, arguments)


def _without_transparent_colour(image: Image.Image) -> Image.Image:
    if image.mode in _MODELS and "transparency" not in image.info:
        return image
    expanded = image.convert("RGBA")
    colours = np.asarray(expanded)[..., :3]
    may_be_gray = image.mode != "RGB" and not image.info.get("icc_profile")
    return (
        expanded.convert("LA") if may_be_gray and (colours == colours[..., :1]).all() else expanded
    )


def with_metadata(page: Page, info: Mapping[Any, Any]) -> Page:
    """Fill in the page's fields from metadata under Pillow's names."""
    dpi, dropped = tuple(map(float, info.get("dpi", ()))), list(page.native.dropped)
    page.dpi = (dpi[0], dpi[1]) if dpi and min(dpi) > 0 else None
    page.icc = info.get("icc_profile") or None
    page.xmp = fresh_xmp(info.get("xmp") or b"", dropped) or None
    if info.get("exif"):
        exif = EXIF_MARK + info["exif"].removeprefix(EXIF_MARK)
        try:
            with warnings.catch_warnings(action="ignore"):
                (tags := Image.Exif()).load(exif)
                orientation = tags.get(ExifTags.Base.Orientation, 1)
                with suppress(*_EXIF_ERRORS):  # No reader finds a thumbnail there either.
                    exif = fresh_exif(exif, tags, dropped)
        except _EXIF_ERRORS:
            dropped.append("damaged EXIF data")
        else:
            page.orientation = orientation if orientation in range(1, 9) else 1
            page.exif = exif if set(tags) - {ExifTags.Base.Orientation} else None
    page.native = replace(page.native, dropped=dropped)
    return page


def image_of(page: Page) -> Image.Image:
    samples = replace(page, pixels=off_markers(page)).with_alpha()
    image = Image.fromarray(samples, "CMYK" if page.model == "cmyk" else None)
    if page.palette is not None:
        image.putpalette((page.palette >> 8).astype(np.uint8).tobytes())
    return image


def metadata_of(page: Page) -> dict[str, Any]:
    """Return the options with which Pillow saves it."""
    exif: Any = page.exif
    if not exif and page.orientation != 1:
        exif = Image.Exif()
        exif[ExifTags.Base.Orientation] = page.orientation
    options = {"dpi": page.dpi, "icc_profile": page.icc, "exif": exif, "xmp": page.xmp}
    return {key: value for key, value in options.items() if value}


def encoded(image: Image.Image, format: str, **options: Any) -> bytes:
    image.save(buffer := io.BytesIO(), format, **options)
    return buffer.getvalue()
