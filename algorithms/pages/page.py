"""One image of a file, with all that must survive denoising."""

import math
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import DTypeLike

from algorithms._core.dispatch import first_outside_frame
from algorithms._core.types import Array
from algorithms.pages.geometry import Block
from algorithms.pages.large import bands, new_samples

_CHANNELS_A_PIXEL = 4
BYTES_A_PIXEL = 8  # Tables, extensions and extended headers count against the size limit too.


@dataclass(frozen=True)
class Native:
    """What only the format that it came from can take back."""

    format: str
    content: Any = None
    names: Sequence[str] = ()  # Of its parts, for the warning that another format gets.
    dropped: Sequence[str] = ()  # Of what the file had and no output can have.
    # The shape of the one array whose slices the pages are, and whether its axes are reversed.
    shape: tuple[int, ...] | None = None
    transposed: bool = False


@dataclass
class Page:
    pixels: Array  # (rows, columns) or (rows, columns, channels), as stored; no alpha.
    model: str  # "gray", "inverted" (min-is-white), "rgb", "cmyk", "lab" or "other".
    alpha: Array | None = None  # (rows, columns, n)
    premultiplied: bool = False
    data_range: float | None = None  # White, if it is not the dtype's largest value.
    white: float | None = None  # The user's word on white, for a format of less depth.
    lossy: bool = False
    # These five say what the stored values mean; `sample_values` reads them.
    palette: Array | None = None  # (entries, 3) on 16 bits: false colours for intensities.
    no_data: tuple[float, float] | None = None  # The least and greatest such value, or NaN.
    other_marks: tuple[float, ...] = ()  # Further values of no-data, which only HDF5 can name.
    scaling: tuple[float, float] = (1.0, 0.0)  # The slope and intercept of the real values.
    is_mask: bool = False  # Its zeros mark where the page before it has no data.
    is_preview: bool = False  # It is a smaller copy of another page.
    is_retyped: bool = False  # Its header in `native` describes samples of another type.
    orientation: int = 1
    dpi: tuple[float, float] | None = None
    icc: bytes | None = None
    exif: bytes | None = None
    xmp: bytes | None = None
    duration: float | None = None  # Of a frame, in milliseconds.
    plays: int = 1  # Of an animation; 0 is for ever.
    ending: str = ""  # Of the name of its file.
    native: Native = field(default_factory=lambda: Native(""))

    @property
    def channel_axis(self) -> int | None:
        return 2 if self.pixels.ndim == 3 else None

    @property
    def with_alpha_shape(self) -> tuple[int, ...]:
        if self.alpha is None:
            return self.pixels.shape
        return *self.alpha.shape[:2], np.atleast_3d(self.pixels).shape[2] + self.alpha.shape[2]

    def with_alpha(self) -> Array:
        return self.pixels if self.alpha is None else np.dstack([self.pixels, self.alpha])

    def content_of(self, format: str) -> Any:
        return self.native.content if self.native.format == format else None


@dataclass(frozen=True)
class Target:
    """What an encoder knows beside the pages."""

    name: str
    history: str  # What was done to the image, in one line of ASCII.
    batch: str = ""  # Tells apart results that the history does not.
    is_denoised: bool = False  # Otherwise the history names no method, and most formats omit it.
    blocks: Sequence[Block] = ()  # The pages' axes, for a container that they did not come from.
    description: bytes = b""  # The OME-XML of a new TIFF file.
    zarr_version: str | None = None


def split_alpha(samples: Array, channels: int) -> tuple[Array, Array | None]:
    pixels, alpha = np.split(np.atleast_3d(samples), [channels], axis=2)
    return pixels[..., 0] if channels == 1 else pixels, alpha if alpha.size else None


def slices_of(array: Array, has_channels: bool = False) -> list[Array]:
    """Return the images of an array whose last axes are rows, columns and perhaps channels."""
    axes = 2 + has_channels
    if array.ndim < axes or not array.size:
        raise ValueError(f"it holds no image, but an array of shape {array.shape}")
    if array.dtype.kind not in "buifc":
        raise ValueError(f"it holds no numbers, but {array.dtype}")
    native = array.astype(array.dtype.newbyteorder("="), copy=False)
    return list(native.reshape(-1, *array.shape[-axes:]))


def stacked(pages: Sequence[Page]) -> Array:
    """Return one page's samples, or those of all along a new first axis."""
    stacked_shape(pages)
    return pages[0].pixels if len(pages) == 1 else np.stack([page.pixels for page in pages])


def stacked_shape(pages: Sequence[Page]) -> tuple[int, ...]:
    if len({(page.pixels.shape, page.pixels.dtype) for page in pages}) > 1:
        raise ValueError("its pages differ in size or type, which only TIFF can hold")
    return (len(pages),) * (len(pages) > 1) + pages[0].pixels.shape


def read_slices(
    file: BinaryIO, shape: tuple[int, ...], dtype: np.dtype[Any], has_channels: bool, fault: str
) -> Iterator[Array]:
    """Yield what `slices_of` would return of the array that is stored next in the file."""
    axes = 2 + has_channels
    if len(shape) < axes or not math.prod(shape):
        raise ValueError(f"it holds no image, but an array of shape {shape}")
    if dtype.kind not in "buifc":
        raise ValueError(f"it holds no numbers, but {dtype}")
    for _ in range(math.prod(shape[:-axes])):
        samples = new_samples(shape[-axes:], dtype.newbyteorder("="))
        for band in (samples[rows] for rows in bands(samples.shape)):
            if len(data := file.read(band.nbytes)) < band.nbytes:
                raise ValueError(fault)
            band[...] = np.frombuffer(data, dtype).reshape(band.shape)
        yield samples


def write_samples(file: BinaryIO, samples: Array, dtype: DTypeLike) -> None:
    for rows in bands(samples.shape):
        file.write(samples[rows].astype(dtype).tobytes())


def reversed_axes(array: Array, page: Page) -> Array:
    """Reverse all axes but the channels'."""
    spatial = array.ndim - (page.channel_axis is not None)
    return array.transpose(*reversed(range(spatial)), *range(spatial, array.ndim))


def check_size(pixels: float, limit: float, channels: int = 1) -> None:
    """Refuse a file from its header. Every four channels count as a pixel."""
    if (pixels := pixels * math.ceil(channels / _CHANNELS_A_PIXEL)) > limit:
        raise ValueError(
            f"it has {pixels:,} pixels, over the limit of {limit:,.0f}; see --max-pixels"
        )


def warn(message: str) -> None:
    warnings.warn(message, stacklevel=first_outside_frame())
