"""The samples of a TIFF page, read and written piece by piece so that they may exceed memory."""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from tifffile import COMPRESSION, PLANARCONFIG, TIFF, TiffFileError

from algorithms._core.types import Array
from algorithms.io._formats.tiff_structure import Span
from algorithms.pages.large import bands, is_spilled, new_samples, release

_PIECE = 1 << 22  # Bytes.


def data_spans(page: Any) -> list[Span]:
    return [(a, a + n) for a, n in zip(page.dataoffsets, page.databytecounts, strict=False)]


def cut_into_bands(page: Any) -> None:
    """Make tifffile see uncompressed planes as short strips, and check that none is missing."""
    planes, _, rows, columns, samples = page.shaped
    offsets, bits = page.dataoffsets, page.bitspersample
    is_raw = page.compression == COMPRESSION.NONE and not (page.is_tiled or page.is_subsampled)
    row = math.ceil(columns * (sum(bits) if isinstance(bits, tuple) else samples * bits) / 8)
    is_one_each = len(offsets) == planes and min(page.databytecounts) >= rows * row
    if is_raw and all(offsets) and (is_one_each or page.is_contiguous):
        if len(offsets) != planes:
            offsets = [offsets[0] + plane * rows * row for plane in range(planes)]
        page.rowsperstrip = step = min(max(_PIECE // row, 1), rows)
        tops = range(0, rows, step)
        page.dataoffsets = tuple(start + top * row for start in offsets for top in tops)
        page.databytecounts = tuple(min(step, rows - top) * row for top in tops) * planes
    if len(data_spans(page)) < math.prod(page.chunked):
        raise TiffFileError("a page lacks some of its strips or tiles")


def frames_of(page: Any, count: int) -> Iterator[Array]:
    """Yield (rows, columns, samples) of the page, and of the frames that follow it in the file."""
    planes, _, rows, columns, samples = page.shaped
    for _ in range(count):
        frame, filled = new_samples((rows, columns, planes * samples), page.dtype), 0
        # Threads would decode any number of pieces ahead.
        options = {"maxworkers": 1, "buffersize": _PIECE} if is_spilled(frame) else {}
        for piece, (plane, _, top, left, _), shape in page.segments(sort=True, **options):
            place = frame[top : top + shape[1], left : left + shape[2], plane : plane + samples]
            height, width, _ = place.shape
            place[...] = page.nodata if piece is None else piece[0, :height, :width]
            if (filled := filled + place.nbytes * planes) >= _PIECE:
                filled = 0
                release()
        release()
        yield frame
        page.dataoffsets = tuple(start + page.nbytes for start in page.dataoffsets)


def in_pieces(
    samples_at: Callable[[slice], Array], rows: int, options: dict[str, Any], byteorder: str
) -> dict[str, Any]:
    """Return the arguments with which tifffile's writer takes a page as tiles or coded strips."""
    row = samples_at(slice(1))
    shape, dtype = (rows, *row.shape[1:]), row.dtype.newbyteorder(byteorder)  # type: ignore[arg-type]
    is_planar, tile = options.get("planarconfig") == PLANARCONFIG.SEPARATE, options.get("tile")
    planes = [slice(k, k + 1) for k in range(shape[2])] if is_planar else [slice(None)]

    def pieces() -> Iterator[Any]:
        for plane in planes:
            for part in bands(shape, tile[0] if tile else 1):
                band = np.ascontiguousarray(np.atleast_3d(samples_at(part))[..., plane], dtype)
                if not tile:
                    yield _coded(band, options)
                    continue
                for top in range(0, len(band), tile[0]):
                    for left in range(0, shape[1], tile[1]):
                        yield band[top : top + tile[0], left : left + tile[1]]

    is_one_strip = tile or options["compression"] in (None, COMPRESSION.NONE)
    is_packed = dtype.kind == "b" or options.get("bitspersample", 0) % (8 * dtype.itemsize)
    return {
        "data": pieces(),
        "shape": (shape[2], *shape[:2]) if is_planar else shape,
        "dtype": dtype,
        "rowsperstrip": None if is_one_strip and not is_packed else next(bands(shape)).stop,
        "buffersize": _PIECE,
    }


def _coded(band: Array, options: dict[str, Any]) -> bytes:
    from imagecodecs import packints_encode

    band, compression = band.reshape(len(band), -1), options["compression"]
    if band.dtype.kind == "b":
        band = np.packbits(band, axis=1)
    elif (bits := options.get("bitspersample", 0)) % (8 * band.itemsize):
        return bytes(packints_encode(band, bits, runlen=band.shape[1]))
    if compression in (None, COMPRESSION.NONE):
        return band.tobytes()
    code = COMPRESSION.ADOBE_DEFLATE if compression == "zlib" else compression
    return bytes(TIFF.COMPRESSORS[code](band.view(np.uint8)))
