"""Reading all the pages of a file as one array with named axes."""

from pathlib import Path

import numpy as np

from algorithms._core.types import Array
from algorithms.io._image_file import ImageFile
from algorithms.pages.page import Page


def joined_pages(path: Path, pages: list[Page], axes: str) -> Array:
    """Return the array that `algorithms.io.read` gives, with a hyperstack's own shape."""
    file = ImageFile(pages)
    array = file.pixels
    if array.ndim < len(axes) and file.format == "TIFF":
        array = _as_hyperstack(path, array, pages)
    if array.ndim != len(axes):
        raise ValueError(
            f"the key `axes` names {len(axes)} axes, {axes}, but it has the shape {array.shape}"
        )
    return array


def _as_hyperstack(path: Path, array: Array, pages: list[Page]) -> Array:
    import tifffile

    with tifffile.TiffFile(path) as file:
        series = file.series[0]
        counts = series.shape[: series.ndim - series.keyframe.ndim]
    fits = np.prod(counts) == len(pages)
    return array.reshape(*counts, *pages[0].pixels.shape) if fits else array
