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

from algorithms.pages.calibration import VOXEL_SIZE, Calibration, in_microns
from algorithms.pages.geometry import Block, calibrated
from algorithms.pages.intensities import measurements
from algorithms.pages.page import (
    BYTES_A_PIXEL,
    Native,
    Page,
    Target,
    check_size,
    read_slices,
    stacked_shape,
    warn,
    write_samples,
)
from algorithms.pages.page_cache import Pages

_HEADER_LENGTH, _MOST_LABELS, _LABEL_LENGTH = 1024, 10, 80
_IMOD_AT, _IMOD_STAMP = 152, 1146047817
_SIGNATURE_AT = 208
_UNDETERMINED = 0, -1, -2, -1  # The standard's statistics for samples that have none, such as NaN.
_UNREAD_MODES = {3: "complex integers", 16: "RGB samples", 101: "samples of 4 bits"}


def read(file: BinaryIO, limit: float) -> Iterator[Page]:
    start = file.read(_HEADER_LENGTH)
    is_marked = start.startswith(b"MAP", _SIGNATURE_AT)
    if len(start) < _HEADER_LENGTH:
        raise ValueError("the file is truncated" + ", or is not an image" * (not is_marked))
    header = _opened(start, header_only=True).header
    if is_marked and (mode := int(header.mode)) in _UNREAD_MODES:
        raise ValueError(f"MRC mode {mode}, which holds {_UNREAD_MODES[mode]}, is not supported")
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
    native = Native("MRC", start, ["MRC header", VOXEL_SIZE], dropped, shape)
    no_data = (math.nan, math.nan) if dtype.kind == "f" else None
    for samples in read_slices(file, shape, dtype, False, "the file is truncated"):
        yield Page(samples, "gray", no_data=no_data, native=native)
    dropped += ["bytes after the samples"] * bool(file.read(1))


def blocks(pages: Pages) -> list[Block] | None:
    native = pages[0].native
    header, shape = _opened(native.content, header_only=True).header, (native.shape or ())[:-2]
    if math.prod(shape) != len(pages):
        return None
    steps = header.mx, header.my, header.mz
    sides = {n + 1: header.cella.item()[n] / (int(steps[n]) or 1) for n in range(3)}
    spacing = [sides.get(int(n)) for n in (header.maps, header.mapr, header.mapc)]
    known = {n: in_microns(side, "Å") for n, side in zip("ZYX", spacing, strict=True)}
    if header.ispg == 0:  # The standard's mark of particles, tilts or frames.
        return [calibrated(shape, "I", Calibration.of(known | {"Z": None}))]
    return [calibrated(shape, "Z", Calibration.of(known))]


def history(page: Page) -> bytes:
    return b" ".join(_opened(page.native.content, header_only=True).header.label)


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
    first = pages[0]
    start = first.content_of("MRC") or _new_header(pages)
    header = _opened(start, header_only=True).header.copy()
    if first.is_retyped:
        header.mode = utils.mode_from_dtype(first.pixels.dtype)
        if header.mode == 0 and _has_unsigned_bytes(start, header):
            raise ValueError("its IMOD header says that bytes are unsigned; use int16")
    header.dmin, header.dmax, header.dmean, header.rms = _statistics(pages)
    lines = textwrap.wrap(target.history, _LABEL_LENGTH)
    free = range(int(header.nlabl), _MOST_LABELS) if header.nlabl >= 0 else ()
    for number, line in zip(free, lines, strict=False):
        header.label[number], header.nlabl = line.ljust(_LABEL_LENGTH), number + 1
    if target.is_denoised and len(lines) > len(free):
        warn("the MRC header has too few free labels to record how the image was denoised")
    file.write(header.tobytes() + start[_HEADER_LENGTH:])
    for page in pages:
        write_samples(
            file, page.pixels, page.pixels.dtype.newbyteorder(header.mode.dtype.byteorder)
        )


def _new_header(pages: Pages) -> bytes:
    """mrcfile describes an array of one pixel a page, which is then given the pages' size."""
    shape = stacked_shape(pages)
    *outer, rows, columns = pages[0].native.shape or shape
    mrc = _InMemory()
    mrc._create_default_attributes()
    mrc.set_data(np.zeros((*outer, 1, 1), pages[0].pixels.dtype))
    mrc.header.nx = mrc.header.mx = columns
    mrc.header.ny = mrc.header.my = rows
    return bytes(mrc.header.tobytes())


def _statistics(pages: Pages) -> tuple[float, ...]:
    """Return the least, greatest, mean and deviation, pooled over bands."""
    is_real = pages[0].pixels.dtype.kind != "c"
    exact = (values.astype(np.float64) for values in measurements(pages if is_real else ()))
    parts = [(v.size, v.min(), v.max(), v.mean(), v.var()) for v in exact]
    if sum(part[0] for part in parts) < len(pages) * pages[0].pixels.size:
        return _UNDETERMINED
    counts, lows, highs, means, variances = np.transpose(parts)
    mean = np.average(means, weights=counts)
    deviation = np.sqrt(np.average(variances + (means - mean) ** 2, weights=counts))
    is_half = pages[0].pixels.dtype == np.float16  # mrcfile's check of the deviation overflows.
    return lows.min(), highs.max(), mean, _UNDETERMINED[3] if is_half else deviation
