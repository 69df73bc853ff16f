"""NIfTI-1 and NIfTI-2, through nibabel. The header and its extensions are copied as bytes."""

import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import nibabel
import numpy as np

from algorithms.pages.geometry import Block, block_of
from algorithms.pages.page import (
    BYTES_A_PIXEL,
    Native,
    Page,
    Target,
    check_size,
    read_slices,
    stacked,
)
from algorithms.pages.page_cache import Pages

_LABELS = (1002, 1003)  # Intent codes.
_COMMENT = 6  # The code of an extension that holds text.
_COLOURS = {3: "rgb", 4: "other"}
_LONGEST_SIDE = 32767  # In NIfTI-1.


@dataclass(frozen=True)
class _Stored:
    start: bytes  # All before the samples.
    dtype: Any
    header: Any


def read(file: BinaryIO, limit: float) -> Iterator[Page]:
    start = file.read(nibabel.Nifti2Header.sizeof_hdr)
    kind: Any = nibabel.Nifti2Header if start[4:7] == b"n+2" else nibabel.Nifti1Header
    header = kind(start[: kind.sizeof_hdr], check=False)
    shape, dtype = header.get_data_shape(), header.get_data_dtype()
    offset = max(header.get_data_offset(), kind.single_vox_offset)
    check_size(max(math.prod(shape), offset // BYTES_A_PIXEL - kind.single_vox_offset), limit)
    if header["intent_code"] in _LABELS:
        raise ValueError("it holds labels, which are not intensities")
    file.seek(0)
    start, fault = file.read(offset), "the file is truncated or damaged"
    if min(shape, default=0) < 1:
        raise ValueError(fault)

    channels = len(dtype.names or ())
    shape = *shape[::-1], *[channels] * bool(channels)
    slope, intercept = (None, None) if channels else header.get_slope_inter()
    names = ["NIfTI header with its orientation and voxel size"]
    native = Native("NIfTI", _Stored(start, dtype, header), names, shape=shape, transposed=True)
    no_data = (math.nan, math.nan) if dtype.kind == "f" else None
    model, scaling = _COLOURS.get(channels, "gray"), (slope or 1.0, intercept or 0.0)
    for pixels in read_slices(
        file, shape, np.dtype("u1") if channels else dtype, bool(channels), fault
    ):
        yield Page(pixels, model, no_data=no_data, scaling=scaling, native=native)
    file.read(1)  # Only at its end does gzip check the data.


def blocks(pages: Pages) -> list[Block] | None:
    header = pages[0].native.content.header
    shape = header.get_data_shape()[:1:-1]
    if math.prod(shape) != len(pages):
        return None
    return [block_of(shape, "TZ", header["pixdim"][3:0:-1])]


def write(file: BinaryIO, pages: Pages, target: Target) -> None:
    if (stored := pages[0].content_of("NIfTI")) is None:
        file.write(_as_new_file(pages, target))
        return
    header = stored.header.copy()
    extensions = stored.start[header.sizeof_hdr :]
    if pages[0].is_retyped:
        if stored.dtype.names:
            raise ValueError("NIfTI holds colour in 8 bits only; use .tif")
        header.set_data_dtype(pages[0].pixels.dtype)
        header.set_slope_inter(1, 0)
    if target.is_denoised:
        extensions = _with_comment(extensions, target.history, header.endianness)
        header["vox_offset"] = header.sizeof_hdr + len(extensions)
    file.write(header.binaryblock + extensions)
    dtype = np.uint8 if stored.dtype.names else header.get_data_dtype()
    for page in pages:
        file.write(page.pixels.astype(dtype).tobytes())


def _with_comment(extensions: bytes, text: str, order: str) -> bytes:
    """Add one to the extensions, whose first four bytes say whether there are any."""
    end = 4
    while extensions[0] and end + 8 <= len(extensions):
        [size] = struct.unpack_from(f"{order}i", extensions, end)
        if size < 8 or end + size > len(extensions):
            break
        end += size
    if any(extensions[end:]):  # Some old programs keep data of their own before the samples.
        return extensions
    size = 16 * math.ceil((8 + len(text)) / 16)
    comment = (struct.pack(f"{order}2i", size, _COMMENT) + text.encode()).ljust(size, b"\0")
    return b"\1" + extensions[1:end] + comment


def _as_new_file(pages: Pages, target: Target) -> bytes:
    array, first = stacked(pages), pages[0]
    array = array.reshape(first.native.shape or array.shape)
    if first.model == "rgb":
        if array.dtype != np.uint8:
            raise ValueError("NIfTI holds colour in 8 bits only; use .tif")
        array = np.ascontiguousarray(array).view([(name, "u1") for name in "RGB"])[..., 0]
    kind = nibabel.Nifti1Image if max(array.shape) <= _LONGEST_SIDE else nibabel.Nifti2Image
    source = first.content_of("mask") or first.native
    affine = source.content.header.get_best_affine() if source.format == "NIfTI" else None
    # A .npy file's axes stay as they are. In other formats, rows are NIfTI's second axis.
    array = array if source.format == "NPY" else array.T
    image = kind(array, affine, dtype=array.dtype)
    if target.is_denoised:
        comment = nibabel.nifti1.Nifti1Extension(_COMMENT, target.history.encode())
        image.header.extensions.append(comment)
    return bytes(image.to_bytes())
