"""NumPy's own files, and plain arrays as pages. Nothing is ever unpickled."""

import io
import math
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy

from algorithms._core.types import Array
from algorithms.io._registry import BY_NAME, Format
from algorithms.pages.page import (
    Native,
    Page,
    Target,
    check_size,
    read_slices,
    reversed_axes,
    slices_of,
    split_alpha,
    stacked,
    stacked_shape,
    write_samples,
)
from algorithms.pages.page_cache import Pages

_MOST_CHANNELS = 4


def read(file: BinaryIO, limit: float) -> Iterator[Page]:
    is_first_version = npy.read_magic(file) == (1, 0)
    header = npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0
    shape, is_fortran, dtype = header(file)
    if dtype.hasobject:
        raise ValueError("it holds pickled Python objects, which are never opened")
    channels = shape[-1] if _has_channels(shape) else 1
    check_size(math.prod(shape) // (channels or 1), limit)
    start, fault = file.tell(), "the file is truncated"
    if math.prod(shape) * dtype.itemsize > file.seek(0, io.SEEK_END) - start:
        raise ValueError(fault)
    if is_fortran:  # No slice of it is in one piece.
        file.seek(0)
        slices = iter(slices_of(npy.read_array(file, allow_pickle=False), _has_channels(shape)))
    else:
        file.seek(start)
        slices = read_slices(file, shape, dtype, _has_channels(shape), fault)
    native = Native("NPY", dtype, shape=shape)
    for samples in slices:
        [page] = pages_of_array(samples, BY_NAME["NPY"])
        page.native, page.no_data = native, (math.nan, math.nan) if dtype.kind == "f" else None
        yield page


def write(file: BinaryIO, pages: Pages, target: Target) -> None:
    first, shape = pages[0], stacked_shape(pages)
    stored = None if first.is_retyped else first.content_of("NPY")
    shape, dtype = first.native.shape or shape, stored or first.pixels.dtype
    if first.native.transposed and first.channel_axis is not None:
        array = reversed_axes(stacked(pages).reshape(shape), first)
        npy.write_array(file, array, allow_pickle=False)
        return
    order = {"fortran_order": first.native.transposed, "descr": npy.dtype_to_descr(dtype)}
    npy.write_array_header_1_0(
        file, order | {"shape": shape[:: -1 if first.native.transposed else 1]}
    )
    for page in pages:
        write_samples(file, page.pixels, dtype)


def pages_of_array(array: Array, format: Format | None, axes: str | None = None) -> list[Page]:
    """Return the pages that an array is, for a file of this format."""
    native = Native("NPY", array.dtype, shape=array.shape)
    if format and format.name in ("FITS", "NIfTI", "MRC"):  # An array, whatever its last axis.
        is_nifti = format.name == "NIfTI"
        array = array.T if is_nifti else array
        native = Native("", shape=array.shape, transposed=is_nifti)
        return [Page(pixels, "gray", native=native) for pixels in slices_of(array)]
    pages = []
    has_channels = _has_channels(array.shape) if axes is None else axes.upper().endswith("C")
    for samples in slices_of(array, has_channels):
        count = np.atleast_3d(samples).shape[2]
        has_alpha = count in (2, 4) and not (format and format.name in ("NPY", "HDF5"))
        pixels, alpha = split_alpha(samples, count - has_alpha)
        model = {1: "gray", 3: "rgb"}.get(count - has_alpha, "other")
        pages.append(Page(pixels, model, alpha, native=native))
    return pages


def _has_channels(shape: tuple[int, ...]) -> bool:
    return len(shape) > 2 and shape[-1] <= _MOST_CHANNELS
