"""Converting pages to what a format can hold. Each loss is a warning, or else an error."""

import contextlib
import io
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from algorithms._core.rounding import to_dtype
from algorithms._core.scaling import Frame
from algorithms._core.types import Array
from algorithms.io._registry import Format
from algorithms.pages.large import in_bands
from algorithms.pages.page import Page, warn
from algorithms.pages.page_cache import Pages, mapped, reordered
from algorithms.pages.sample_values import (
    common_extremes,
    intensities,
    looked_up,
    no_data_of,
    unscaled,
    white_of,
)

_OPTIONAL = {"resolution": "dpi", "ICC profile": "icc", "EXIF data": "exif", "XMP data": "xmp"}
# Floats within 0-1 that stay below this would look black, so 1 cannot be their white. Set by hand.
_DARKEST_WHITE = 1 / 32


def without_previews(pages: Pages, format: Format) -> Pages:
    """Only the format that a thumbnail came from can say that it is no image of its own."""
    if len(pages) == 1 or format.name == pages[0].native.format:
        return pages
    kept = [n for n, page in enumerate(pages) if not page.is_preview]
    if len(kept) in (0, len(pages)):
        return pages
    warn(f"{format.name} cannot hold the thumbnails or coarser levels, which the output lacks")
    return reordered(pages, kept)


def check_pages(pages: Pages, format: Format, path: Path) -> None:
    """Raise if the format would lose a page or a channel."""
    animated = "animation" in format.holds and all(page.duration is not None for page in pages)
    if len(pages) > 1 and not (animated or "pages" in format.holds):
        raise ValueError(f"{format.name} cannot hold {len(pages)} pages; use .tif")
    for page in pages:
        is_ink = page.model == "cmyk" and page.pixels.dtype.kind == "u"
        plain = "rgb" if is_ink else "gray" if page.model == "inverted" else page.model
        # A format that a complex page came from can take it back.
        is_foreign = bool(format.dtypes) and format.name != page.native.format
        if page.pixels.dtype.kind == "c" and is_foreign:
            raise ValueError(f"complex samples cannot be converted to {format.name}; use .tif")
        if plain not in format.models:
            raise ValueError(f"{format.name} cannot hold its channels; use .tif")
        ending = "" if path.suffix == page.ending else path.suffix.lower()
        if ending in (".pgm", ".pbm") and (plain != "gray" or page.palette is not None):
            raise ValueError(f"{ending} cannot hold colours; use .ppm")
        if ending == ".pbm" and page.pixels.dtype.kind != "b":
            raise ValueError(".pbm holds only black and white; use .pgm")
        if page.alpha is not None and page.alpha.shape[2] > 1 and format.name != "TIFF":
            raise ValueError("only TIFF can hold its extra channels")


def check_dtype(page: Page, format: Format) -> None:
    """Raise if the format cannot hold a page of the type that the user has asked for."""
    dtype = page.pixels.dtype
    if page.is_retyped and format.name == page.native.format == "DICOM":
        raise ValueError("a DICOM image's header fixes the type of its samples; use .tif")
    if format.dtypes and dtype not in map(np.dtype, format.dtypes):
        raise ValueError(f"{format.name} cannot hold {dtype.name} samples; use .tif")


def fitted(pages: Pages, format: Format, path: Path, kept: Sequence[str] = ()) -> Pages:
    """Return pages that the format holds. `kept` names what its writer carries over itself."""
    check_pages(pages, format, path)
    lost: dict[str, None] = {}
    fitting = mapped(lambda page: _fitted(page, format, lost), pages)
    dropped = dict.fromkeys(name for page in fitting for name in page.native.dropped)
    if names := [name for name in lost if name not in kept]:
        warn(f"{format.name} cannot hold the {', '.join(names)}, which the output lacks")
    if dropped:
        warn(f"not carried over: the {', '.join(dropped)}")
    scale = _viewing_scale(fitting) if format.is_for_viewing else None
    fitting = fitting if "pages" in format.holds else _alike(list(fitting))
    return mapped(lambda page: _with_dtype(page, format, scale), fitting)


def _viewing_scale(pages: Pages) -> tuple[float, float] | None:
    """Return the black and white of the pages whose type does not say what they are."""
    if (ends := common_extremes(pages, tame=True)) is None:
        return None
    low, high = ends
    if low >= 0 and (_DARKEST_WHITE <= high <= 1 or high == 0):
        return 0.0, 1.0
    return (low, high) if low < high else (low, low + max(abs(low), 1.0))


def _alike(pages: list[Page]) -> list[Page]:
    """Give all frames of an animation colour, or alpha, if one has it."""
    if any(page.model == "rgb" for page in pages):
        pages = [
            replace(p, pixels=np.dstack([p.pixels] * 3), model="rgb") if p.model == "gray" else p
            for p in pages
        ]
    if any(page.alpha is not None for page in pages):
        first = pages[0].pixels
        opaque = np.full((*first.shape[:2], 1), white_of(first.dtype), first.dtype)
        pages = [replace(p, alpha=opaque) if p.alpha is None else p for p in pages]
    return pages


def _fitted(page: Page, format: Format, lost: dict[str, None]) -> Page:
    def lose(name: str, **without: object) -> Page:
        lost[name] = None
        return replace(page, **without)  # type: ignore[arg-type]

    if page.native.format != format.name:
        lost.update(dict.fromkeys(page.native.names))
        page = unscaled(page)
        if page.native.format == "DICOM" and format.name == "TIFF":
            page = replace(page, data_range=None)  # Few programs read samples of 10 or 14 bits.
        low, high = page.no_data or (math.nan, math.nan)  # NaN needs no mark.
        is_lost = low < high or (low == high and "no-data" not in format.holds)
        is_lost |= any(abs(mark - low) > 0 for mark in page.other_marks)
        if is_lost and not (page.palette is not None and _holds_palette(page, format)):
            lose("mark of no-data")
    if page.palette is not None and not _holds_palette(page, format):
        page = lose("palette", palette=None) if not format.is_for_viewing else looked_up(page)
    if page.premultiplied and format.name != "TIFF":
        page = _straightened(page)
    if page.model == "inverted" and "inverted" not in format.models:
        page = _turned_over(page) if format.is_for_viewing else lose("min-is-white", model="gray")
    if page.model == "cmyk" and "cmyk" not in format.models:
        warn(f"{format.name} cannot hold CMYK, so the image is converted to RGB")
        page = replace(page, pixels=_cmyk_to_rgb(page), model="rgb", icc=None)
    is_rgba_nifti = page.native.format == format.name == "NIfTI"
    if page.alpha is not None and "alpha" not in format.holds and not is_rgba_nifti:
        page = lose("alpha channel", alpha=None)
    if "orientation" not in format.holds and page.orientation != 1:
        alpha = None if page.alpha is None else upright(page.alpha, page.orientation)
        dpi = page.dpi[::-1] if page.dpi and page.orientation > 4 else page.dpi
        pixels = upright(page.pixels, page.orientation)
        page = replace(page, pixels=pixels, alpha=alpha, dpi=dpi, orientation=1)
    for name, field in _OPTIONAL.items():
        if getattr(page, field) and name not in format.holds:
            page = lose(name, **{field: None})
    if page.duration and "animation" not in format.holds:
        lose("frame times")
    return page


def _holds_palette(page: Page, format: Format) -> bool:
    plain = page.pixels.dtype == np.uint8 and page.data_range is None and page.alpha is None
    return "palette" in format.holds and (plain or not format.is_for_viewing)


def upright(array: Array, orientation: int) -> Array:
    """Apply an EXIF orientation to the samples."""
    if orientation in (5, 6, 7, 8):
        array = array.swapaxes(0, 1)
    flips = {2: (1,), 3: (0, 1), 4: (0,), 6: (1,), 7: (0, 1), 8: (0,)}
    return np.flip(array, flips.get(orientation, ()))


def _straightened(page: Page) -> Page:
    assert page.alpha is not None
    full = page.data_range or white_of(page.alpha.dtype)
    gain = full / np.maximum(page.alpha[..., :1], 1e-30, dtype=float)
    straight = to_dtype(np.minimum(np.atleast_3d(page.pixels) * gain, full), page.pixels.dtype)
    return replace(page, pixels=straight.reshape(page.pixels.shape), premultiplied=False)


def _turned_over(page: Page) -> Page:
    dtype, white = page.pixels.dtype, page.data_range
    ends = (0, page.white) if page.white else _viewing_scale([page]) or (0, 1)

    def turned(samples: Array) -> Array:
        if dtype.kind == "f":
            return sum(ends) - samples
        return int(white) - samples if white and dtype.kind == "u" else ~samples

    marks = page.no_data and tuple(np.sort(turned(np.array(page.no_data, dtype))).tolist())
    return replace(page, pixels=turned(page.pixels), model="gray", no_data=marks)


def _cmyk_to_rgb(page: Page) -> Array:
    if page.icc and page.pixels.dtype == np.uint8:
        from PIL import Image, ImageCms

        image = Image.fromarray(page.pixels, "CMYK")
        profiles = io.BytesIO(page.icc), ImageCms.createProfile("sRGB")
        with contextlib.suppress(ImageCms.PyCMSError):
            return np.asarray(ImageCms.profileToProfile(image, *profiles, outputMode="RGB"))
    white = page.data_range or white_of(page.pixels.dtype)
    unprinted = white - page.pixels.astype(np.float32)
    return to_dtype(unprinted[..., :3] * unprinted[..., 3:] / white, page.pixels.dtype)


def _with_dtype(page: Page, format: Format, scale: tuple[float, float] | None) -> Page:
    dtype = page.pixels.dtype
    offered = [np.dtype(code) for code in format.dtypes]
    if not offered or (page.native.format == format.name and not format.is_for_viewing):
        if page.is_retyped:
            check_dtype(page, format)
        return page
    if format.is_for_viewing:
        return _for_viewing(page, format, offered, scale)
    if dtype in offered:
        return page
    for target in offered:
        if np.can_cast(dtype, target):
            return replace(page, pixels=in_bands(partial(np.asarray, dtype=target), page.pixels))
    if offered[-1].kind != "f":
        raise ValueError(f"{format.name} cannot hold {dtype.name} samples; use .tif")
    narrowed = to_dtype(page.pixels.astype(np.float64), offered[-1])
    if not np.array_equal(narrowed, page.pixels, equal_nan=True):
        warn(f"{format.name} loses depth: the {dtype.name} samples are rounded to {offered[-1]}")
    return replace(page, pixels=narrowed)


def _for_viewing(
    page: Page,
    format: Format,
    offered: list[np.dtype[np.generic]],
    scale: tuple[float, float] | None,
) -> Page:
    dtype = page.pixels.dtype
    if dtype.kind == "b" and dtype in offered and page.channel_axis is None and page.alpha is None:
        return page
    target = np.dtype(np.uint8) if dtype.itemsize == 1 else offered[-1]
    if dtype == target and (page.data_range is None or "white" in format.holds):
        return page
    if dtype != target and dtype.kind != "b":
        warn(
            f"{format.name} loses depth: the {dtype.name} samples are scaled to "
            f"{8 * target.itemsize} bits; TIFF keeps them"
        )
    is_signed = dtype.kind == "i" and dtype.itemsize <= 2 and not page.native.shape
    own = (np.iinfo(dtype).min, np.iinfo(dtype).max) if is_signed else None
    known = dtype.kind in "bu" and dtype.itemsize <= 2
    limits = (
        (None if dtype == target else page.white) or (dtype.kind != "i" and page.data_range) or own
    )

    def convert(array: Array, limits: float | tuple[float, float] | None) -> Array:
        if isinstance(limits, tuple) and array.dtype.kind == "f":  # Wild values would overflow.
            array = np.clip(array, *limits)
        frame = Frame(array, limits, 2 if array.ndim == 3 else None)
        unit = np.clip(np.nan_to_num(frame.to_layout(frame.planes)), 0, 1)
        return np.rint(unit * white_of(target)).astype(target)

    [absent] = no_data_of([page])
    pixels = convert(intensities(page, absent), limits or (None if known else scale))
    return replace(
        page,
        pixels=pixels if absent is None else pixels * ~absent,
        alpha=None if page.alpha is None else convert(page.alpha, limits),
        data_range=None,
    )
