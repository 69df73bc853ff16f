"""The blocks of a FITS file: where its units lie, whether it is whole, and its checksums."""

import io
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, BinaryIO

import numpy as np
from astropy.io import fits

from algorithms._core.types import Array
from algorithms.pages.large import bands, new_samples
from algorithms.pages.page import BYTES_A_PIXEL, check_size, warn

BLOCK, TRUNCATED = 2880, "the file is truncated"
_CARD = 80
_ALL_ONES = 2**32 - 1
_PUNCTUATION = frozenset(b":;<=>?@[\\]^_`")


@dataclass(frozen=True)
class Place:
    """A unit in the file. The `header` is as stored, so a compressed image's is a table's."""

    hdu: Any
    header: Any
    start: int
    data: int
    end: int

    @property
    def is_image(self) -> bool:
        is_array = self.hdu.is_image and not isinstance(self.hdu, fits.GroupsHDU)
        return bool(is_array and len(self.hdu.shape) > 1 and all(self.hdu.shape))


def places_in(file: BinaryIO, limit: float) -> tuple[list[Place], bool]:
    """Return the units of a whole file, and whether other bytes follow. Only headers are read."""
    hdus, starts, pixels = [], [0], 0
    try:
        for hdu in fits.open(file, memmap=False, do_not_scale_image_data=True):
            if not hasattr(hdu, "fileinfo"):
                raise ValueError("a header is damaged, or says that the file is not standard FITS")
            pixels += math.prod(hdu.shape) if hdu.is_image else hdu.size // BYTES_A_PIXEL
            check_size(pixels, limit)
            hdus.append(hdu)
            starts.append(hdu.fileinfo()["datLoc"] + hdu.fileinfo()["datSpan"])
    except OSError:
        _check_header_at(file, starts[-1])
        raise
    places = []
    for hdu, (start, end) in zip(hdus, pairwise(starts), strict=True):
        file.seek(start)
        data = hdu.fileinfo()["datLoc"]
        places.append(Place(hdu, fits.Header.fromstring(file.read(data - start)), start, data, end))
    _check_header_at(file, starts[-1])
    length = file.seek(0, io.SEEK_END)
    _check_end(places, length)
    return places, length > starts[-1]


def _check_header_at(file: BinaryIO, start: int) -> None:
    """Raise if a header begins there and the file ends before it does."""
    file.seek(start)
    block = file.read(BLOCK)
    if block and (b"XTENSION=" if start else b"SIMPLE  =").startswith(block[:9]):
        while len(block) == BLOCK:
            if any(block[at : at + 8] == b"END     " for at in range(0, BLOCK, _CARD)):
                return
            block = file.read(BLOCK)
        raise ValueError(f"{TRUNCATED} inside a header")


def _check_end(places: list[Place], length: int) -> None:
    """Some programs omit the last padding, but none writes a part of it."""
    primary, last, found = places[0].header, places[-1], len(places) - 1
    declared = primary.get("NEXTEND")
    if not isinstance(declared, int):
        declared = None if found or primary.get("EXTEND") else 0
    missing = declared is not None and declared > found
    samples_end = last.data + last.header.data_size
    if length < samples_end:
        raise ValueError(TRUNCATED)
    if length < last.end and declared != found:
        if missing or length > samples_end:
            raise ValueError(f"{TRUNCATED} in the padding of a block, so extensions may be missing")
        warn("its last block lacks the padding; if the file is truncated, extensions are missing")
    elif missing:  # Programs that copy some of a file's extensions leave the count as it was.
        warn(f"NEXTEND counts {declared} extensions, but it has {found}; it may be truncated")


def blocks_of(file: BinaryIO, place: Place) -> Array:
    """Return a unit's bytes, with any padding that the file lacks."""
    file.seek(place.start)
    blocks = new_samples(((place.end - place.start) // BLOCK, BLOCK), np.uint8)
    for band in (blocks[rows].reshape(-1) for rows in bands(blocks.shape)):
        data = np.frombuffer(file.read(band.size), np.uint8)
        band[: data.size] = data
    return blocks


def fails_its_datasum(file: BinaryIO, place: Place) -> bool:
    def chunks() -> Iterator[bytes]:
        file.seek(place.data)
        for rows in bands(((place.end - place.data) // BLOCK, BLOCK)):
            yield file.read((rows.stop - rows.start) * BLOCK)

    stated = str(place.header.get("DATASUM", "")).strip()
    return stated.isdigit() and int(stated) != 0 and int(stated) != sum_of(chunks())


def sum_of(chunks: Iterable[bytes], total: int = 0) -> int:
    """Add big-endian words of 32 bits in ones' complement. Chunks may end inside a word."""
    begun = 0
    for chunk in chunks:
        words = bytes(begun) + chunk + bytes(-(begun + len(chunk)) % 4)
        total += int(np.frombuffer(words, ">u4").sum(dtype=np.uint64))
        begun = (begun + len(chunk)) % 4
    return total and (total - 1) % _ALL_ONES + 1


def add_checksums(header: Any, datasum: int) -> None:
    """Set the cards as the FITS standard encodes them. astropy needs all data at once for this."""
    header["CHECKSUM"] = "0" * 16, "HDU checksum"
    header["DATASUM"] = str(datasum), "data unit checksum"
    columns = []
    for byte in (_ALL_ONES - sum_of([bytes_of(header)], datasum)).to_bytes(4, "big"):
        codes = [ord("0") + byte // 4 + extra for extra in (byte % 4, 0, 0, 0)]
        for k in (0, 2):
            while _PUNCTUATION & {codes[k], codes[k + 1]}:
                codes[k], codes[k + 1] = codes[k] + 1, codes[k + 1] - 1
        columns.append(codes)
    header["CHECKSUM"] = np.roll(np.array(columns, np.uint8).T, 1).tobytes().decode()


def bytes_of(header: Any) -> bytes:
    return bytes(header.tostring().encode("ascii", "replace"))
