"""Running a method on a page, or on slices of a volume, so that only intensities take part."""

import hashlib
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from algorithms._core.abilities import fills_gaps
from algorithms._core.dispatch import find_method, run_on, stored
from algorithms._core.options import options_of
from algorithms._core.result import Restoration
from algorithms._core.scaling import Frame
from algorithms._core.types import Array
from algorithms.pages.page import Page
from algorithms.pages.page_cache import Pages
from algorithms.pages.sample_values import (
    as_stored,
    common_scale,
    intensities,
    retyped,
    white_of,
    with_intensities,
)


@dataclass(frozen=True)
class Slab:
    """One page; or, given the page `like` whose stored values all are to be, `frames` of slices.

    `white` is the user's, in the file's own units, and `scale` the `volume_scale` of the file.
    """

    pages: list[Page]
    no_data: list[Array | None]
    masks: list[Array | None]
    white: float | None
    scale: tuple[float, float] | None
    like: Page | None = None
    frames: int = 1

    @property
    def axes(self) -> str:
        """The names of the axes along which the pages are stacked."""
        has_depth = self.like is not None and (self.frames == 1 or len(self.pages) > self.frames)
        return "T" * (self.frames > 1) + "Z" * has_depth

    @property
    def _shape(self) -> tuple[int, ...]:
        lengths = {"T": self.frames, "Z": len(self.pages) // self.frames}
        return tuple(lengths[name] for name in self.axes)

    def place(self, index: int) -> tuple[int, ...]:
        """Return where a page lies along those axes."""
        return tuple(map(int, np.unravel_index(index, self._shape)))

    @property
    def is_empty(self) -> bool:
        return self.pages[0].is_mask or all(a is not None and a.all() for a in self.no_data)

    @cached_property
    def samples(self) -> list[Array]:
        """Each page's intensities, mirrored where there is no data."""
        return list(map(intensities, self.pages, self.no_data))

    def stored_white(self, page: Page) -> float | None:
        slope, intercept = page.scaling
        return page.data_range if self.white is None else (self.white - intercept) / slope

    def absent(self) -> Array | None:
        if all(each is None for each in self.no_data):
            return None
        none = np.zeros(self.pages[0].pixels.shape, bool)
        return self._joined([none if each is None else each for each in self.no_data])

    def mask(self) -> Array | None:
        return None if self.masks[0] is None else self._joined(self.masks)

    def frame(self, with_gaps: bool) -> Frame:
        """Return the intensities, which are NaN or else mirrored where there is no data."""
        like, pairs = self.like or self.pages[0], zip(self.samples, self.pages, strict=True)
        slices = [_rescaled(samples, page, like) for samples, page in pairs]
        whole = [z for z, absent in enumerate(self.no_data) if absent is None or not absent.all()]
        slices = [slices[min(whole, key=lambda k: abs(k - z))] for z in range(len(slices))]
        white, axes = self.stored_white(like), self.axes + "YXC"[: like.pixels.ndim]
        if white is None and like.pixels.dtype.kind in "ui" and like.pixels.itemsize <= 2:
            white = white_of(like.pixels.dtype)  # Slices of other slopes have made floats of all.
        frame = Frame(self._joined(slices), self.scale if white is None else white, axes=axes)
        frame.unit = 1 / abs(like.scaling[0])
        frame.zero = -like.scaling[1] / like.scaling[0]
        frame.gaps = self.absent() if with_gaps else None
        return frame

    def _joined(self, arrays: list[Any]) -> Array:
        return np.reshape(arrays if self.like else arrays[0], self._shape + np.shape(arrays[0]))


def restore_slab(
    slab: Slab, method: str, options: dict[str, Any], dtype: np.dtype[Any] | None = None
) -> tuple[list[Page], Restoration | None]:
    """Return the new pages and how they came about, or None if they have no intensities."""
    if slab.is_empty:
        return [retyped(page, dtype) for page in slab.pages], None
    result, frame = run_slab(slab, method, options)
    return stored_pages(slab, result, frame, dtype), result


def run_slab(slab: Slab, method: str, options: dict[str, Any]) -> tuple[Restoration, Frame]:
    """Return the unrounded result, and the frame that the method was given."""
    function = find_method(method)
    declared, absent, mask = options_of(function), slab.absent(), slab.mask()
    options = options if mask is None else options | {"mask": mask}
    if np.ndim(options.get("psf", 0)) == 2 and slab.pages[0].native.transposed:
        options = options | {"psf": np.transpose(options["psf"])}
    # The mirrored samples must stay out of a method's estimates of the noise.
    frame = slab.frame(with_gaps=fills_gaps(function, options))
    estimates = "sigma" in declared and "mask" not in declared and options.get("sigma") is None
    if absent is not None and estimates:
        from algorithms.estimation._noise.variogram import sigma_from_variogram

        options = options | {"sigma": sigma_from_variogram(frame.planes, frame.mask(absent))}

    result = run_on(function, frame, options)
    if absent is not None and result.mask is not None:
        result.mask &= ~absent
    return result, frame


def stored_pages(
    slab: Slab, result: Restoration, frame: Frame, dtype: np.dtype[Any] | None
) -> list[Page]:
    blanks = [retyped(page, dtype) for page in slab.pages]
    # Methods work in single precision, which would change even the samples that they leave alone.
    unchanged = result.image == frame.to_units(frame.planes)
    like = slab.like or slab.pages[0]
    form = retyped(like, dtype)
    image, source = (_rescaled(each, like, form) for each in (result.image, frame.source))
    # A copy that shares the list of warnings.
    values = stored(
        replace(result, image=image), source, frame.channel_axis, dtype, form.data_range
    )
    restored = []
    for z, (page, blank, gaps) in enumerate(zip(slab.pages, blanks, slab.no_data, strict=True)):
        here = slab.place(z)
        new = as_stored(blank, _rescaled(values[here], form, blank))
        old = slab.samples[z] if blank is page else blank.pixels
        after = with_intensities(blank, np.where(unchanged[here], old, new), gaps)
        after.white = slab.stored_white(blank)
        restored.append(after)
    return restored


def _rescaled(samples: Array, source: Page, target: Page) -> Array:
    """Return the values that one page would store for those that another does."""
    if source.scaling == target.scaling:
        return samples
    (slope, intercept), (new_slope, new_intercept) = source.scaling, target.scaling
    return np.asarray((samples * np.float64(slope) + intercept - new_intercept) / new_slope)


def volume_scale(pages: Pages, is_volume: bool = False) -> tuple[float, float] | None:
    """Return one black and white for all slices of an array, so that they are treated alike."""
    is_volume, dtype = is_volume or bool(pages[0].native.shape), pages[0].pixels.dtype
    lacks_white = dtype.kind in "fc" or dtype.itemsize > 2
    return common_scale(pages) if len(pages) > 1 and is_volume and lacks_white else None


def history_of(method: str, options: dict[str, Any]) -> str:
    def text(value: Any) -> str:
        if isinstance(value, np.ndarray) and value.ndim:
            return f"array:{hashlib.sha256(value.tobytes()).hexdigest()[:8]}"
        return str(value)

    return " ".join([method, *(f"{k}={text(v)}" for k, v in options.items() if v is not None)])
