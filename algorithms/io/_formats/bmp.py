"""Windows bitmaps."""

import struct
from typing import BinaryIO

from PIL.BmpImagePlugin import BmpImageFile

from algorithms.io._formats.pillow import encoded, image_of, opened, page_of
from algorithms.io._formats.stale import after_the_end
from algorithms.pages.page import Native, Page, Target

_LEAST_HEADER, _DATA_SIZE_AT, _COLOUR_SPACE = 26, 34, slice(70, 74)
_FIRST_VERSION, _FIFTH_VERSION = 12, 124  # The lengths of their headers.
_PROFILES = b"DEBM", b"KNIL"  # Embedded or linked.


def read(file: BinaryIO, limit: float) -> list[Page]:
    data = file.read()
    start = int.from_bytes(data[10:14], "little")
    if len(data) < max(start, _LEAST_HEADER):
        raise ValueError("the file is truncated")
    image = opened(file, BmpImageFile, limit)
    [(codec, _, start, arguments)] = image.tile
    if codec == "raw":
        end = start + arguments[1] * image.height
        # Some writers leave out the padding of the last row.
        bits = struct.unpack_from("<H", data, 24 if data[14] == _FIRST_VERSION else 28)[0]
        needed = end - arguments[1] + (image.width * bits + 7) // 8
    else:
        needed = start + struct.unpack_from("<I", data, _DATA_SIZE_AT)[0]
        end = needed if needed > start else len(data)
    if len(data) < needed:
        raise ValueError("the file is truncated")
    is_fifth = data[14:18] == struct.pack("<I", _FIFTH_VERSION)
    has_profile = is_fifth and data[_COLOUR_SPACE] in _PROFILES
    dropped = ["ICC profile"] if has_profile else after_the_end(data[end:])
    return [page_of(image, Native("BMP", dropped=dropped))]


def encode(pages: list[Page], target: Target) -> bytes:
    # 0 stands for no resolution, where Pillow would claim 96 dpi.
    return encoded(image_of(pages[0]), "BMP", dpi=pages[0].dpi or (0, 0))
