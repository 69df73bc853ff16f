"""MRC, through mrcfile."""

import io
import math
import textwrap
import warnings
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from mrcfile import utils
from mrcfile.mrcinterpreter import MrcInterpreter

from algorithms._core.types import Array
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

_HEADER_LENGTH, _MOST_LABELS, _LABEL_LENGTH = 1024, 10, 80
_IMOD_AT, _IMOD_STAMP = 152, 1146047817


def read(file: BinaryIO, limit: float) -> Iterator[Page]:
    start = file.read(_HEADER_LENGTH)
    header = _opened(start, header_only=True).header
    if header.mode not in (0, 1, 2, 4, 6, 12) or min(header.nx, header.ny, header.nz) < 1:
        raise ValueError("it is not an image, or its header is damaged")
    pixels = int(header.nx) * int(header.ny) * int(header.nz)
    check_size(max(pixels, int(header.nsymbt) // BYTES_A_PIXEL), limit)
    start += file.read(max(int(header.nsymbt), 0))
    dtype, shape = utils.data_dtype_from_header(header), utils.data_shape_from_header(header)
    if math.prod(shape) != pixels:
        raise ValueError("its header is damaged: the sections are no whole number of volumes")
    if header.mode == 0 and _has_unsigned_bytes(start, header):
        dtype = np.dtype(np.uint8)
    dropped: list[str] = []
    native = Native("MRC", start, ["MRC header with its voxel size"], dropped, shape)
    no_data = (math.nan, math.nan) if dtype.kind == "f" else None
    for samples in read_slices(file, shape, dtype, False, "the file is truncated"):
        yield Page(samples, "gray", no_data=no_data, native=native)
    dropped += ["bytes after the samples"] * bool(file.read(1))


def blocks(pages: Pages) -> list[Block] | None:
    native = pages[0].native
    header, shape = _opened(native.content, header_only=True).header, (native.shape or ())[:-2]
    if math.prod(shape) != len(pages):
        return None
    if header.ispg == 0:  # The standard's mark of particles, tilts or frames.
        return [block_of(shape, "I")]
    steps = header.mx, header.my, header.mz
    sides = {n + 1: header.cella.item()[n] / (int(steps[n]) or 1) for n in range(3)}
    spacing = [sides.get(int(n)) for n in (header.maps, header.mapr, header.mapc)]
    return [block_of(shape, "Z", spacing)]


def _measured(samples: Array) -> Array:
    """Return what a header's statistics describe."""
    return (np.abs(samples) if samples.dtype.kind == "c" else samples).astype(np.float64)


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


def write(file: BinaryIO, pages: Pages, target: Target) -> None:
    if (start := pages[0].content_of("MRC")) is None:
        array = stacked(pages)
        array = array.reshape(pages[0].native.shape or array.shape)
        mrc = _InMemory()
        mrc._create_default_attributes()
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):  # Of NaN.
            mrc.set_data(array)
        start = mrc.header.tobytes()
    header = _opened(start, header_only=True).header.copy()
    if pages[0].is_retyped:
        header.mode = utils.mode_from_dtype(pages[0].pixels.dtype)
        if header.mode == 0 and _has_unsigned_bytes(start, header):
            raise ValueError("its IMOD header says that bytes are unsigned; use int16")
    finite = (_measured(page.pixels[np.isfinite(page.pixels)]) for page in pages)
    if parts := [(v.size, v.min(), v.max(), v.mean(), v.var()) for v in finite if v.size]:
        counts, lows, highs, means, variances = np.transpose(parts)
        mean = np.average(means, weights=counts)
        header.dmin, header.dmax, header.dmean = lows.min(), highs.max(), mean
        header.rms = np.sqrt(np.average(variances + (means - mean) ** 2, weights=counts))
    for line in textwrap.wrap(target.history, _LABEL_LENGTH):
        if 0 <= header.nlabl < _MOST_LABELS:
            header.label[header.nlabl] = line.ljust(_LABEL_LENGTH)
            header.nlabl += 1
    file.write(header.tobytes() + start[_HEADER_LENGTH:])
    for page in pages:
        dtype = page.pixels.dtype.newbyteorder(header.mode.dtype.byteorder)
        file.write(page.pixels.astype(dtype).tobytes())
