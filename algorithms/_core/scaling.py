"""Conversion between a user's array and the float32 planes on 0-1 that methods work on."""

import copy
import math
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from algorithms._core.axes import ChannelAxis, Layout, axes_of_labels
from algorithms._core.copying import copy_as, extremes
from algorithms._core.parts import Part
from algorithms._core.psf import checked_kernel
from algorithms._core.types import Array, Mask, Planes
from algorithms._core.wild import tame_range

DataRange: TypeAlias = float | tuple[float, float] | None

# Beyond this, squares of scaled intensities overflow float32.
_LARGEST_SCALED = 1e12
_LONGEST_VOXEL = 1e6
# In float32, a smaller share of an offset has too few levels. Set by hand.
_LEAST_CONTRAST = 1e-3


class Frame:
    """An input image with its layout and units, and the way to planes and back.

    The real and imaginary parts of a complex image become channels.
    """

    def __init__(
        self,
        image: ArrayLike,
        data_range: DataRange = None,
        channel_axis: ChannelAxis = "auto",
        axes: str | None = None,
    ) -> None:
        self.source = _as_image(image)
        if axes is None and channel_axis == "auto":
            axes = axes_of_labels(image)
        self.layout, self.is_named = Layout.of(self.source.shape, channel_axis, axes), bool(axes)
        real = real_numbers(self.source)
        low, high, self.non_finite = _finite_extremes(real)
        self.offset, self.span = _find_scale(real.dtype, low, high, data_range)
        if max(abs(low - self.offset), abs(high - self.offset)) > _LARGEST_SCALED * self.span:
            raise ValueError(f"data_range {data_range} is far too small for values up to {high:g}")
        self.float_type = np.result_type(real.dtype.newbyteorder("="), np.float32)
        self.unit = 1.0  # The image's values in one of the units that a level can be given in.
        self.zero = 0.0  # The image's value that stands for 0 in those units.
        self.gaps: Mask | None = None  # Samples that a file marks as missing, whatever their value.
        self._own_range = (low, high) if data_range is None else None
        self._has_wild_values = False

    @property
    def channel_axis(self) -> int | None:
        return self.layout.channel_axis

    @property
    def is_volume(self) -> bool:
        return "Z" in self.layout.names

    @property
    def is_series(self) -> bool:
        return "T" in self.layout.names

    @property
    def is_complex(self) -> bool:
        return self.source.dtype.kind == "c"

    @cached_property
    def planes(self) -> Planes:
        """The samples on the 0-1 scale, with the axes (channels, frames, slices, rows, columns).

        Frames and slices are left out if the image has none.
        """
        values = self._channels_first(self.source)
        if self._has_wild_values:
            reach = _LARGEST_SCALED * self.span
            finite = np.where(np.isfinite(values), values, np.float64("nan"))
            values = np.clip(finite, self.offset - reach, self.offset + reach)
        if self.offset != 0 or not 1e-30 < self.span < 1e30:
            values = np.subtract(values, self.offset, dtype=np.float64) / self.span
        elif self.span != 1:
            values = np.divide(values, self.span, dtype=self.float_type)
        # Always a copy: no method can reach the caller's memory.
        planes = copy_as(values, np.float32)
        if self.non_finite:
            planes[np.isinf(planes)] = np.nan
        if self.gaps is not None:
            planes[self.mask(self.gaps)] = np.nan
        return planes

    def part(self, part: Part) -> "Frame":
        """Return a part of the image, on the scale of the whole."""
        frame = self._copy()
        frame.source = part.of(self.source, self.layout)
        frame.gaps = None if self.gaps is None else part.of(self.gaps, self.layout)
        frame.layout = Layout(part.axes(self.layout), frame.source.shape)
        return frame

    def tamed(self) -> "Frame":
        """Return the frame on the scale that it would have without its wild values.

        An offset that would leave the rest no precision is taken off too.
        """
        if self._own_range is None:
            return self
        real = real_numbers(self.source)
        low, high = tame_range(real, *self._own_range)
        scale = _find_scale(real.dtype, low, high, None)
        if real.dtype.kind == "f" and 0 < high - low < _LEAST_CONTRAST * (low - scale[0]):
            scale = low, scale[1]
        if scale == (self.offset, self.span):
            return self
        frame = self._copy()
        (frame.offset, frame.span), frame._has_wild_values = scale, True
        return frame

    def _copy(self) -> "Frame":
        frame = copy.copy(self)
        vars(frame).pop("planes", None)
        return frame

    def refuse_lost_precision(self) -> None:
        if self._own_range is None or self.offset == 0:
            return
        sample = real_numbers(self.source.flat[:: (self.source.size >> 12) | 1])
        kept = np.unique(np.float32(np.subtract(sample, self.offset, dtype=float) / self.span))
        if len(kept) < 16 and len(np.unique(sample)) > 4 * len(kept) + 16:
            raise ValueError(
                f"image spans {self.offset:g} to {self.offset + self.span:g}, which leaves its "
                "other values no precision; replace no-data values by NaN"
            )

    def _channels_first(self, array: Array) -> Array:
        planes = self.layout.to_planes(array)
        if not self.is_complex:
            return planes
        return np.concatenate([planes.real, planes.imag if planes.dtype.kind == "c" else planes])

    def to_layout(self, planes: Array) -> Array:
        """Return `planes` with the input's axes. Unless the input is complex, that is a view."""
        if self.is_complex:
            first, second = np.split(planes, 2)
            planes = first | second if planes.dtype == bool else first + 1j * second
        return self.layout.from_planes(planes)

    def to_units(self, planes: Planes, *, keep_unchanged: bool = False) -> Array:
        """Return floats in the input's layout and units.

        With `keep_unchanged`, samples that the method left alone skip the float32 round trip.
        """
        dtype = np.result_type(self.float_type, np.complex64 if self.is_complex else np.float32)
        image = copy_as(self.to_layout(planes), dtype)
        parts = image.view(self.float_type)
        if self.span > float(np.finfo(self.float_type).max):
            parts[...] = parts.astype(np.float64) * self.span + self.offset
        elif (self.offset, self.span) != (0, 1):
            parts *= self.span
            parts += self.offset
        if keep_unchanged:
            np.copyto(image, self.source, where=~self.to_layout(planes != self.planes))
        return image

    def on_inner_scale(self, value: float) -> float:
        """Return the place on the 0-1 scale of a value in the image's own units."""
        return (self.zero + value * self.unit - self.offset) / self.span

    def in_own_units(self, value: float) -> float:
        """Undo `on_inner_scale`."""
        return float((value * self.span + self.offset - self.zero) / self.unit)

    def mask(self, mask: ArrayLike) -> Mask:
        """Return a user's mask, given a pixel or a sample, as flags of the planes' shape."""
        flags = np.asarray(mask)
        if (own := self.layout.of_companion(flags.shape)) is None:
            raise ValueError(f"mask has shape {flags.shape}, but the image {self.source.shape}")
        if flags.dtype.kind not in "buif" or (
            flags.dtype.kind != "b" and not ((flags == 0) | (flags == flags.max())).all()
        ):
            raise ValueError("mask must be boolean, or hold only 0 and one other value")
        return np.array(self._channels_first(self.layout.spread(flags, own)), dtype=bool, order="C")

    def per_pixel(self, name: str, values: ArrayLike) -> Array:
        """Return a per-pixel option as float32 of the planes' shape without the channels."""
        array, pixels = np.asarray(values), self.layout.only("TZYX")
        if (own := pixels.of_companion(array.shape)) is None:
            raise ValueError(
                f"{name} has shape {array.shape}, but the image has {pixels.shape} pixels"
            )
        if array.dtype.kind not in "buif" or not (np.isfinite(array).all() and array.min() >= 0):
            raise ValueError(f"{name} must hold finite numbers, none of them negative")
        return np.array(pixels.in_order(pixels.spread(array, own)), dtype=np.float32, order="C")

    def map_in_layout(self, values: Array) -> Array:
        """Undo `per_pixel`."""
        return self.layout.only("TZYX").from_planes(values[np.newaxis])

    def kernel(self, psf: ArrayLike) -> Array:
        """Return a user's blur kernel, whose axes are in the image's order, for the planes."""
        space = self.layout.only("ZYX")
        return np.ascontiguousarray(space.in_order(checked_kernel(psf, space.shape)))

    def spacing(self, sides: ArrayLike) -> tuple[float, ...]:
        """Return a voxel's sides over the shortest of them, so that their unit does not matter."""
        if not self.is_volume:
            raise ValueError("spacing is the voxel size of a volume, but this image has no Z axis")
        array = np.asarray(sides)
        is_real = array.shape == (3,) and array.dtype.kind in "uif"
        if not (is_real and np.isfinite(array).all() and array.min() > 0):
            raise ValueError(f"spacing must be three positive numbers, not {sides!r}")
        array = array[[self.layout.only("ZYX").names.index(name) for name in "ZYX"]]
        return tuple(np.minimum(array / array.min(), _LONGEST_VOXEL).tolist())


def _as_image(image: ArrayLike) -> Array:
    if isinstance(image, np.ma.MaskedArray) and np.ma.is_masked(image):
        raise ValueError("image is a masked array; pass its data, and its mask as mask=")
    array = np.asarray(image)
    if array.dtype.kind not in "buifc":
        raise ValueError(
            f"image must be an array of complex or real numbers, not of dtype {array.dtype}"
        )
    if array.size == 0:
        raise ValueError(f"image is empty: its shape is {array.shape}")
    return array


def real_numbers(array: Array) -> Array:
    """Return all the real numbers that an array holds."""
    return np.stack([array.real, array.imag]) if array.dtype.kind == "c" else array


def _finite_extremes(array: Array) -> tuple[float, float, int]:
    """Return the least and greatest finite value, and the number of other samples."""
    low, high = extremes(array)
    if math.isfinite(low) and math.isfinite(high):
        return low, high, 0
    finite = array[np.isfinite(array)]
    if finite.size == 0:
        raise ValueError("image holds only NaN or infinite values")
    return float(finite.min()), float(finite.max()), array.size - finite.size


def _find_scale(
    dtype: np.dtype[Any], low: float, high: float, data_range: DataRange
) -> tuple[float, float]:
    """Return the value that maps to 0 and the distance from it to the value that maps to 1."""
    if data_range is not None:
        return _parse_range(data_range)
    # Wider integers are counts that never fill their type: scaled by it, they would vanish.
    if dtype.kind in "ui" and dtype.itemsize <= 2:
        return 0.0, float(np.iinfo(dtype).max)
    if low >= 0 and high <= 1:
        return 0.0, 1.0
    if not math.isfinite(high - low):
        raise ValueError(f"image spans {low:g} to {high:g}, more than a float can hold")
    return low, (high - low) or max(abs(low), 1.0)


def _parse_range(data_range: Any) -> tuple[float, float]:
    try:
        low, high = map(float, data_range if np.ndim(data_range) else (0, data_range))
    except (TypeError, ValueError):
        low = high = math.nan
    if not 0 < high - low < math.inf:
        raise ValueError(
            f"data_range must be a positive number or a pair (black, white), not {data_range!r}"
        )
    return low, high - low
