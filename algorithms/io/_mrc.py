"""MRC, through mrcfile."""

import io
import math
import warnings
from typing import Any, BinaryIO

import numpy as np
from mrcfile import utils
from mrcfile.mrcinterpreter import MrcInterpreter

from algorithms.io._page import BYTES_A_PIXEL, Native, Page, Target, check_size, slices_of, stacked

_HEADER_LENGTH, _MOST_LABELS, _LABEL_LENGTH = 1024, 10, 80
_IMOD_AT, _IMOD_STAMP = 152, 1146047817


def read(file: BinaryIO, limit: float) -> list[Page]:
    start = file.read(_HEADER_LENGTH)
    header = _opened(start, header_only=True).header
    if header.mode not in (0, 1, 2, 4, 6, 12) or min(header.nx, header.ny, header.nz) < 1:
        raise ValueError("it is not an image, or its header is damaged")
    pixels = int(header.nx) * int(header.ny) * int(header.nz)
    check_size(max(pixels, int(header.nsymbt) // BYTES_A_PIXEL), limit)
    start += file.read(max(int(header.nsymbt), 0))
    size = pixels * utils.data_dtype_from_header(header).itemsize
    if len(data := file.read(size)) < size:
        raise ValueError("the file is truncated")
    dropped = ["bytes after the samples"] * bool(file.read(1))
    array = np.array(_opened(start + data).data)
    if header.mode == 0 and _has_unsigned_bytes(start, header):
        array = array.view(np.uint8)
    native = Native("MRC", start, ["MRC header with its voxel size"], dropped, array.shape)
    no_data = (math.nan, math.nan) if array.dtype.kind == "f" else None
    return [Page(pixels, "gray", no_data=no_data, native=native) for pixels in slices_of(array)]


def _opened(data: bytes, header_only: bool = False) -> Any:
    # Microscopes write many small faults into headers, which do not touch the samples.
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return _InMemory(io.BytesIO(data), permissive=True, header_only=header_only)


class _InMemory(MrcInterpreter):
    def close(self) -> None:
        """mrcfile would write the header back when the object is collected."""


def _has_unsigned_bytes(start: bytes, header: Any) -> bool:
    """IMOD marks its files, and sets their first flag if the bytes are signed as the standard's."""
    stamp, flags = np.frombuffer(start, header.mode.dtype, 2, _IMOD_AT)
    return bool(stamp == _IMOD_STAMP and not flags & 1)


def encode(pages: list[Page], target: Target) -> bytes:
    array = stacked(pages)
    array = array.reshape(pages[0].native.shape or array.shape)
    if (start := pages[0].content_of("MRC")) is None:
        mrc = _InMemory()
        mrc._create_default_attributes()
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # Of NaN.
            mrc.set_data(array)
        start = mrc.header.tobytes()
    header = _opened(start, header_only=True).header.copy()
    if (finite := array[np.isfinite(array)].astype(np.float64)).size:
        header.dmin, header.dmax = finite.min(), finite.max()
        header.dmean, header.rms = finite.mean(), finite.std()
    if 0 <= header.nlabl < _MOST_LABELS:
        header.label[header.nlabl] = target.history[:_LABEL_LENGTH].ljust(_LABEL_LENGTH)
        header.nlabl += 1
    samples = array.astype(array.dtype.newbyteorder(header.mode.dtype.byteorder))
    return bytes(header.tobytes() + start[_HEADER_LENGTH:] + samples.tobytes())
