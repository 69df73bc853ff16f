"""NIfTI-1 and NIfTI-2, through nibabel. The header and its extensions are copied as bytes."""

import math
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, BinaryIO

import nibabel
import numpy as np

from algorithms._core.types import Array
from algorithms.pages.calibration import VOXEL_SIZE, Calibration, in_microns, in_seconds
from algorithms.pages.geometry import Block, calibrated
from algorithms.pages.intensities import extremes
from algorithms.pages.large import bands, new_samples
from algorithms.pages.page import (
    BYTES_A_PIXEL,
    Native,
    Page,
    Target,
    check_size,
    read_slices,
    reversed_axes,
    split_alpha,
    stacked_shape,
    warn,
    write_samples,
)
from algorithms.pages.page_cache import Pages

# By their intent codes.
_NO_INTENSITIES = {
    "labels": (1002, 1003),
    "matrices": (1004, 1005),
    "vectors": (1007, 2004),
    "displacements": (1006, 2006),
    "a set of points": (1008,),
    "indices of a mesh": (1009, 2002),
    "quaternions": (1010,),
    "coefficients of a field": (2007, 2008, 2009, 2016, 2017),
    "CIFTI's tables of brain locations": range(3000, 3100),
}
_UNITS = {1: "m", 2: "mm", 3: "um", 8: "s", 16: "ms", 24: "us"}
_STATISTICS = range(2, 25)
_AFNI, _COMMENT = 4, 6  # The codes of extensions.
_OTHER_DATA = {32: "CIFTI's tables of brain locations", 44: "the signals of MR spectroscopy"}
_LONGEST_SIDE = 32767  # In NIfTI-1.
_FAULT = "the file is truncated or damaged"


@dataclass(frozen=True)
class _Stored:
    start: bytes  # All before the samples.
    dtype: Any
    header: Any


def read(file: BinaryIO, limit: float) -> Iterator[Page]:
    start = file.read(nibabel.Nifti2Header.sizeof_hdr)
    kind: Any = nibabel.Nifti2Header if start[4:7] == b"n+2" else nibabel.Nifti1Header
    if len(start) < kind.sizeof_hdr:
        raise ValueError(_FAULT)
    header = kind(start[: kind.sizeof_hdr], check=False)
    shape, dtype = header.get_data_shape(), header.get_data_dtype()
    offset = max(header.get_data_offset(), kind.single_vox_offset)
    check_size(max(math.prod(shape), offset // BYTES_A_PIXEL - kind.single_vox_offset), limit)
    file.seek(0)
    start = file.read(offset)
    if len(start) < offset or min(shape, default=0) < 1:
        raise ValueError(_FAULT)
    _check_intensities(header, _walked(start[kind.sizeof_hdr :], header.endianness)[0])

    channels = len(dtype.names or ())
    slope, intercept = (None, None) if channels else header.get_slope_inter()
    names, shape = ["NIfTI header with its orientation", VOXEL_SIZE], shape[::-1]
    dropped: list[str] = []
    stored = _Stored(start, dtype, header)
    native = Native("NIfTI", stored, names, dropped, shape + (3,) * bool(channels), transposed=True)
    no_data = (math.nan, math.nan) if dtype.kind == "f" else None
    scaling = slope or 1.0, intercept or 0.0
    if channels:
        for samples in read_slices(file, (*shape, channels), np.dtype("u1"), True, _FAULT):
            pixels, alpha = split_alpha(samples, 3)
            yield Page(pixels, "rgb", alpha, native=native)
    else:
        for samples in read_slices(file, shape, dtype, False, _FAULT):
            yield Page(samples, "gray", no_data=no_data, scaling=scaling, native=native)
    dropped += ["bytes after the samples"] * bool(file.read(1))  # Only now does gzip check them.


def _check_intensities(header: Any, extensions: list[int]) -> None:
    found = [name for name, codes in _NO_INTENSITIES.items() if int(header["intent_code"]) in codes]
    found += [_OTHER_DATA[code] for code in extensions if code in _OTHER_DATA]
    if found:
        raise ValueError(f"it holds {found[0]}, not the intensities of an image")


def _walked(extensions: bytes, order: str) -> tuple[list[int], int]:
    """Return the extensions' codes and their end. The first four bytes say if there are any."""
    codes, end = [], 4
    while extensions[0] and end + 8 <= len(extensions):
        size, code = struct.unpack_from(f"{order}2i", extensions, end)
        if size < 8 or end + size > len(extensions):
            break
        codes.append(code)
        end += size
    return codes, end


def blocks(pages: Pages) -> list[Block] | None:
    header = pages[0].native.content.header
    shape = header.get_data_shape()[:1:-1]
    if math.prod(shape) != len(pages):
        return None
    code, sides = int(header["xyzt_units"]), header["pixdim"][3:0:-1]
    steps = {n: in_microns(abs(s), _UNITS.get(code & 7)) for n, s in zip("ZYX", sides, strict=True)}
    steps["T"] = in_seconds(header["pixdim"][4], _UNITS.get(code & 56)) if len(shape) > 1 else None
    return [calibrated(shape, "TZ", Calibration.of(steps), 0, sides)]


def history(page: Page) -> bytes:
    stored = page.native.content
    return bytes(stored.start[stored.header.sizeof_hdr :].rstrip(b"\0"))


def write(file: BinaryIO, pages: Pages, target: Target) -> None:
    first = pages[0]
    if first.model == "rgb" and first.pixels.dtype != np.uint8:
        raise ValueError("NIfTI holds colour in 8 bits only; use .tif")
    stored = first.content_of("NIfTI")
    source = first.content_of("mask") or first.native
    # A .npy file's axes stay as they are. In other formats, rows are NIfTI's second axis.
    keeps_axes = source.format == "NPY"
    header = stored.header.copy() if stored else _new_header(pages, source, keeps_axes)
    extensions = stored.start[header.sizeof_hdr :] if stored else bytes(4)
    if first.model == "rgb":
        header.set_data_dtype("RGB" if first.alpha is None else "RGBA")
    elif first.is_retyped or not stored:
        header.set_data_dtype(first.pixels.dtype)
        header.set_slope_inter(1, 0)
    _renew_extremes(header, pages)
    if target.is_denoised:
        _disown_statistics(header, extensions)
        extensions = _with_comment(extensions, target.history, header.endianness)
    header["vox_offset"] = header.sizeof_hdr + len(extensions)
    file.write(header.binaryblock + extensions)
    dtype = np.uint8 if first.model == "rgb" else header.get_data_dtype()
    if keeps_axes:
        write_samples(file, reversed_axes(_joined(pages), first), dtype)
        return
    for page in pages:
        parts = [part for part in (page.pixels, page.alpha) if part is not None]
        for rows in bands(page.pixels.shape):
            write_samples(file, np.dstack([part[rows] for part in parts]), dtype)


def _new_header(pages: Pages, source: Native, keeps_axes: bool) -> Any:
    shape = stacked_shape(pages)
    shape = (pages[0].native.shape or shape)[: -1 if pages[0].model == "rgb" else None]
    header = nibabel.Nifti1Header() if max(shape) <= _LONGEST_SIDE else nibabel.Nifti2Header()
    header.set_data_shape(shape if keeps_axes else shape[::-1])
    if source.format == "NIfTI":
        header.set_sform(affine := source.content.header.get_best_affine(), "aligned")
        header.set_qform(affine, "unknown")
    return header


def _joined(pages: Pages) -> Array:
    samples = pages[0].pixels
    if len(pages) > 1:
        samples = new_samples(stacked_shape(pages), samples.dtype)
        for joined, page in zip(samples, pages, strict=True):
            for rows in bands(joined.shape):
                joined[rows] = page.pixels[rows]
    return samples.reshape(pages[0].native.shape or samples.shape)


def _renew_extremes(header: Any, pages: Pages) -> None:
    """These are of the stored values. The window cal_min to cal_max is real, and still holds."""
    if "glmax" in header and (header["glmin"] or header["glmax"]):
        ends = extremes(pages) if pages[0].pixels.dtype.kind != "c" else None
        low, high = np.clip(ends or (0, 0), -(2**31), 2**31 - 1)
        header["glmin"], header["glmax"] = math.floor(low), math.ceil(high)


def _disown_statistics(header: Any, extensions: bytes) -> None:
    if int(header["intent_code"]) in _STATISTICS:
        name = header.get_intent()[0]
        warn(f"not carried over: the intent '{name}', since denoising changes the distribution")
        header.set_intent("none")
    if _AFNI in _walked(extensions, header.endianness)[0]:
        warn("AFNI's extension is copied, but its statistics describe the old samples")


def _with_comment(extensions: bytes, text: str, order: str) -> bytes:
    end = _walked(extensions, order)[1]
    if any(extensions[end:]):  # Some old programs keep data of their own before the samples.
        return extensions
    size = 16 * math.ceil((8 + len(text)) / 16)
    comment = (struct.pack(f"{order}2i", size, _COMMENT) + text.encode()).ljust(size, b"\0")
    return b"\1" + extensions[1:end] + comment
