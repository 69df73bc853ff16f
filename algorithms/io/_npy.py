"""NumPy's own files, and plain arrays as pages. Nothing is ever unpickled."""

import io
import math
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy

from algorithms._core.types import Array
from algorithms.io._formats import BY_NAME, Format
from algorithms.io._page import (
    Native,
    Page,
    Target,
    check_size,
    reversed_axes,
    slices_of,
    split_alpha,
    stacked,
)

_MOST_CHANNELS = 4


def read(file: BinaryIO, limit: float) -> list[Page]:
    is_first_version = npy.read_magic(file) == (1, 0)
    header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, _, dtype = header(file)
    if dtype.hasobject:
        raise ValueError("it holds pickled Python objects, which are never opened")
    channels = shape[-1] if _has_channels(shape) else 1
    check_size(math.prod(shape) // (channels or 1), limit)
    if math.prod(shape) * dtype.itemsize > -file.tell() + file.seek(0, io.SEEK_END):
        raise ValueError("the file is truncated")
    file.seek(0)
    array = npy.read_array(file, allow_pickle=False)
    pages = pages_of_array(array, BY_NAME["NPY"])
    for page in pages:
        page.no_data = (math.nan, math.nan) if dtype.kind == "f" else None
    return pages


def encode(pages: list[Page], target: Target) -> bytes:
    array, native = stacked(pages), pages[0].native
    array = array.reshape(native.shape or array.shape)
    array = reversed_axes(array, pages[0]) if native.transposed else array
    array = array.astype(pages[0].content_of("NPY") or array.dtype, copy=False)
    npy.write_array(buffer := io.BytesIO(), array, allow_pickle=False)
    return buffer.getvalue()


def pages_of_array(array: Array, format: Format | None) -> list[Page]:
    """Return the pages that an array is, for a file of this format."""
    native = Native("NPY", array.dtype, shape=array.shape)
    if format and format.package and format.name != "DICOM":  # An array, whatever its last axis.
        is_nifti = format.name == "NIfTI"
        array = array.T if is_nifti else array
        native = Native("", shape=array.shape, transposed=is_nifti)
        return [Page(pixels, "gray", native=native) for pixels in slices_of(array)]
    pages = []
    for samples in slices_of(array, _has_channels(array.shape)):
        count = np.atleast_3d(samples).shape[2]
        has_alpha = count in (2, 4) and format is not BY_NAME["NPY"]
        pixels, alpha = split_alpha(samples, count - has_alpha)
        model = {1: "gray", 3: "rgb"}.get(count - has_alpha, "other")
        pages.append(Page(pixels, model, alpha, native=native))
    return pages


def _has_channels(shape: tuple[int, ...]) -> bool:
    return len(shape) > 2 and shape[-1] <= _MOST_CHANNELS
