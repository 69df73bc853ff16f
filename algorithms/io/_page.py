"""One image of a file with all that must survive denoising, and its conversion between formats."""

import contextlib
import io
import warnings
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from algorithms._core.frame import Frame, to_dtype
from algorithms._core.types import Array
from algorithms.io._formats import Format

# TIFF's codes for extra samples.
_UNSPECIFIED, _PREMULTIPLIED = 0, 1


@dataclass
class Page:
    pixels: Array  # (rows, columns) or (rows, columns, channels), as stored; no alpha.
    model: str  # "gray", "inverted" (min-is-white), "rgb", "cmyk" or "other".
    alpha: Array | None = None  # (rows, columns, n)
    data_range: float | None = None  # White, if it is not the dtype's largest value.
    lossy: bool = False
    orientation: int = 1
    dpi: tuple[float, float] | None = None
    icc: bytes | None = None
    exif: bytes | None = None
    white: float | None = None  # The user's word on white, for a format of less depth.
    # What only the same format can take back, under that format's name.
    native: dict[str, Any] = field(default_factory=dict)

    @property
    def channel_axis(self) -> int | None:
        return 2 if self.pixels.ndim == 3 else None

    def with_alpha(self) -> Array:
        return self.pixels if self.alpha is None else np.dstack([self.pixels, self.alpha])


def check_size(pixels: int, limit: float) -> None:
    if pixels > limit:
        raise ValueError(
            f"it has {pixels:,} pixels, over the limit of {limit:,.0f}; see --max-pixels"
        )


def fitted(page: Page, format: Format) -> Page:
    """Return a page that the format can hold and that looks the same; warn of each loss."""
    if format.name == "TIFF":
        if page.exif and _has_more_than_orientation(page.exif):
            warnings.warn(
                "of the EXIF data, only the orientation goes into a TIFF file", stacklevel=1
            )
        return page
    extras = page.native.get("TIFF", {}).get("extrasamples") or []
    if page.model == "other" or _UNSPECIFIED in extras:
        raise ValueError("only TIFF can hold its channels")
    if _PREMULTIPLIED in extras and page.alpha is not None:
        full = page.data_range or (
            np.iinfo(page.alpha.dtype).max if page.alpha.dtype.kind == "u" else 1
        )
        straight = np.atleast_3d(page.pixels) * (
            full / np.maximum(page.alpha[..., :1], 1e-30, dtype=float)
        )
        straight = to_dtype(np.minimum(straight, full), page.pixels.dtype)
        page = replace(page, pixels=straight.reshape(page.pixels.shape))
    page = _at_depth(page, format)
    if page.model == "inverted":
        white = page.data_range
        pixels = ~page.pixels if white is None else int(white) - page.pixels
        page = replace(page, pixels=pixels, model="gray")
    if page.model == "cmyk" and not format.cmyk:
        warnings.warn(
            f"{format.name} cannot hold CMYK, so the image is converted to RGB", stacklevel=1
        )
        page = replace(page, pixels=_cmyk_to_rgb(page), model="rgb", icc=None)
    if page.alpha is not None and not format.alpha:
        warnings.warn(f"{format.name} cannot hold the alpha channel, which is lost", stacklevel=1)
        page = replace(page, alpha=None)
    elif page.alpha is not None and page.alpha.shape[2] > 1:
        raise ValueError("only TIFF can hold its extra channels")
    if not format.metadata:
        if page.icc:
            warnings.warn(f"{format.name} cannot hold the ICC profile, which is lost", stacklevel=1)
        alpha = None if page.alpha is None else upright(page.alpha, page.orientation)
        page = replace(page, pixels=upright(page.pixels, page.orientation), alpha=alpha, icc=None)
        page.orientation, page.exif = 1, None
    return page


def _has_more_than_orientation(exif: bytes) -> bool:
    from PIL import ExifTags, Image

    tags = Image.Exif()
    tags.load(exif)
    return bool(set(tags) - {ExifTags.Base.Orientation})


def upright(array: Array, orientation: int) -> Array:
    """Apply an EXIF orientation to the samples."""
    if orientation in (5, 6, 7, 8):
        array = array.swapaxes(0, 1)
    flips = {2: (1,), 3: (0, 1), 4: (0,), 6: (1,), 7: (0, 1), 8: (0,)}
    return np.flip(array, flips.get(orientation, ()))


def _at_depth(page: Page, format: Format) -> Page:
    dtype = page.pixels.dtype
    if dtype.kind == "b" and format.one_bit and page.channel_axis is None and page.alpha is None:
        return page
    bits = 8 if dtype.itemsize == 1 else format.bits
    target = np.dtype(f"u{bits // 8}")
    same_type = dtype.newbyteorder("=") == target
    if same_type and (page.data_range is None or format.name == "PPM"):
        return page
    if not same_type and dtype.kind != "b":
        warnings.warn(
            f"{format.name} loses depth: the {dtype.name} samples are scaled to {bits} bits; "
            "TIFF keeps them",
            stacklevel=1,
        )

    def convert(array: Array) -> Array:
        limits = (np.iinfo(dtype).min, np.iinfo(dtype).max) if dtype.kind == "i" else None
        own = limits if dtype.itemsize <= 2 else None
        frame = Frame(
            array,
            (None if same_type else page.white) or page.data_range or own,
            2 if array.ndim == 3 else None,
        )
        unit = np.clip(np.nan_to_num(frame.to_layout(frame.planes)), 0, 1)
        return np.rint(unit * np.iinfo(target).max).astype(target)

    alpha = None if page.alpha is None else convert(page.alpha)
    return replace(page, pixels=convert(page.pixels), alpha=alpha, data_range=None)


def _cmyk_to_rgb(page: Page) -> Array:
    if page.icc and page.pixels.dtype == np.uint8:
        from PIL import Image, ImageCms

        image = Image.fromarray(page.pixels, "CMYK")
        profiles = io.BytesIO(page.icc), ImageCms.createProfile("sRGB")
        with contextlib.suppress(ImageCms.PyCMSError):
            return np.asarray(ImageCms.profileToProfile(image, *profiles, outputMode="RGB"))
    white = page.data_range or np.iinfo(page.pixels.dtype).max
    unprinted = white - page.pixels.astype(np.float32)
    return np.rint(unprinted[..., :3] * unprinted[..., 3:] / white).astype(page.pixels.dtype)
