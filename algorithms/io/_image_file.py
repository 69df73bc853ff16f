"""What `read` returns."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from algorithms._core.rounding import checked_dtype
from algorithms._core.types import Array
from algorithms.batch.job import Job
from algorithms.batch.run import PageError, restore_pages
from algorithms.io._registry import blocks_in
from algorithms.pages.geometry import PageAxes
from algorithms.pages.page import Page, reversed_axes, warn
from algorithms.pages.sample_values import as_stored, no_data_of, off_the_marker, real_values


class ImageFile:
    """The images of a file, with everything that `write` needs to keep its metadata.

    It serves as an array too: ``numpy.asarray(file)`` is `pixels`.
    """

    _job: Job | None = None  # How its axes were named when it was denoised.

    def __init__(self, pages: list[Page], history: str = "") -> None:
        self._pages, self._history = pages, history

    @property
    def format(self) -> str:
        """The name of the format that it was read from, such as ``"TIFF"``."""
        return self._pages[0].native.format

    @property
    def pages(self) -> list[Array]:
        """Each image or slice as (rows, columns) or (rows, columns, channels), without alpha.

        The values are in the file's own units: any slope and intercept are applied.
        """
        return [real_values(page).copy() for page in self._pages]

    @property
    def pixels(self) -> Array:
        """The one page, or all of them along a first axis. An array file keeps its own shape."""
        return self._joined(list(map(real_values, self._pages)))

    @property
    def no_data(self) -> Array:
        """True where `pixels` holds the file's mark for no measurement, or its padding."""
        marks = zip(self._pages, no_data_of(self._pages), strict=True)
        return self._joined([np.zeros(p.pixels.shape, bool) if a is None else a for p, a in marks])

    def denoise(
        self,
        method: str = "auto",
        *,
        data_range: float | None = None,
        volume: bool = False,
        axes: str | None = None,
        dtype: DTypeLike | None = None,
        **options: Any,
    ) -> "ImageFile":
        """Return the file as `tv-denoise` would write it: page by page, and no-data left alone.

        The arguments are those of `algorithms.denoise`, but `volume` and `axes` are the command's.
        """
        own = dict(options)
        mask = own.pop("mask") if own.get("mask") is not None else None
        masks = self._for_each_page(mask)
        if np.ndim(psf := own.get("psf", 0)) == 3:  # It is in the order of `pixels`.
            own["psf"] = np.transpose(psf) if self._pages[0].native.transposed else psf
            volume = volume or axes is None
        job = Job(
            method,
            own,
            data_range,
            volume,
            mask_of=None if mask is None else lambda index, page: masks[index],
            dtype=checked_dtype(dtype),
            axes=None if axes is None else PageAxes(axes),
        )
        pages = list(self._pages)
        try:
            for index, _, after, _ in restore_pages(self._pages, job, blocks_in):
                pages[index] = after
        except PageError as error:
            raise error.__cause__ or error from None
        steps = self._history, job.history(options)
        denoised = ImageFile(pages, "; ".join(filter(None, steps)))
        denoised._job = (
            Job(method, {}, volume=volume, axes=job.axes) if volume or axes else self._job
        )
        return denoised

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> Array:
        return np.array(self.pixels, dtype, copy=copy)

    def __repr__(self) -> str:
        first = self._pages[0].pixels
        return f"<{self.format}: {len(self._pages)} × {first.shape} {first.dtype}>"

    def _for_each_page(self, mask: Any) -> list[Any]:
        """Split a mask of the shape of `pixels`. Any other serves every page."""
        first, count = self._pages[0], len(self._pages)
        if (
            count == 1
            or np.size(mask) != count * first.pixels.size
            or np.shape(mask) != self.pixels.shape
        ):
            return [mask] * count
        array = reversed_axes(np.asarray(mask), first) if first.native.transposed else mask
        return list(np.reshape(array, (count, *first.pixels.shape)))

    def _joined(self, arrays: list[Array]) -> Array:
        if len({array.shape for array in arrays}) > 1:
            raise ValueError("the file's pages differ in size; see its `pages`")
        native = self._pages[0].native
        joined = arrays[0].copy() if len(arrays) == 1 else np.stack(arrays)
        joined = joined.reshape(native.shape or joined.shape)
        return reversed_axes(joined, self._pages[0]) if native.transposed else joined


def with_pixels(file: ImageFile, pixels: ArrayLike) -> ImageFile:
    """Return the file with other values for its `pixels`, in the type that it stores."""
    array, first = np.asarray(pixels), file._pages[0]
    if array.shape != (shape := file.pixels.shape) or array.dtype.kind not in "buif":
        raise ValueError(
            f"like= needs real numbers of shape {shape}, not {array.dtype} {array.shape}"
        )
    array = reversed_axes(array, first) if first.native.transposed else array
    pages = []
    slices = array.reshape(-1, *first.pixels.shape)
    for page, values, absent in zip(file._pages, slices, no_data_of(file._pages), strict=True):
        if page.scaling != (1, 0):
            values = (values - np.float64(page.scaling[1])) / page.scaling[0]
        values = values if absent is None else np.where(absent, page.pixels, values)
        if page.pixels.dtype.kind != "f" and not np.isfinite(values).all():
            raise ValueError(f"the file's {page.pixels.dtype} samples cannot hold NaN or infinity")
        samples = as_stored(page, values)
        if samples.dtype.kind in "ui" and np.abs(samples.astype(float) - values).max() > 1:
            warn(f"values beyond the range of the file's {samples.dtype} samples are clipped")
        pages.append(replace(page, pixels=off_the_marker(page, samples, absent)))
    return ImageFile(pages, file._history)
