"""The chunks of a PNG file, and the metadata in them that other formats can hold too."""

import struct
import sys
import zlib
from typing import Any

from algorithms.pages.page import BYTES_A_PIXEL

XMP = b"XML:com.adobe.xmp\0"
_SIGNATURE = b"\x89PNG\r\n\x1a\n"
_OLD_EXIF = b"exif\0"
_TEXTS = (b"tEXt", b"zTXt", b"iTXt")
_SAMPLES = (b"IDAT", b"fdAT")  # Their compressed stream has a checksum of its own.
_INCH = 0.0254

Chunk = tuple[bytes, bytes]  # Its kind and its content.


def split(data: bytes) -> tuple[list[Chunk], list[bytes], bytes]:
    """Return the sound chunks, the kinds of the damaged ones, and what follows the last."""
    chunks: list[Chunk] = []
    damaged: list[bytes] = []
    start = len(_SIGNATURE)
    while start + 8 <= len(data):
        length, kind = struct.unpack_from(">I4s", data, start)
        if not kind.isalpha() or (not chunks and (length, kind) != (13, b"IHDR")):
            raise ValueError("it is not an image, or its chunks are damaged")
        content, start = data[start + 8 : start + 8 + length], start + 12 + length
        if start > len(data):
            break
        if kind == b"IEND":
            return chunks, damaged, data[start:]
        if kind in _SAMPLES or _checksum(kind, content) == data[start - 4 : start]:
            chunks.append((kind, content))
        elif kind[:1].islower() and kind not in (b"tRNS", b"acTL", b"fcTL"):
            damaged.append(kind)
        else:
            raise ValueError(f"its chunk {kind.decode()} is damaged")
    raise ValueError("the file is truncated")


def joined(chunks: list[Chunk]) -> bytes:
    parts = [_SIGNATURE]
    for kind, content in [*chunks, (b"IEND", b"")]:
        parts += [len(content).to_bytes(4), kind, content, _checksum(kind, content)]
    return b"".join(parts)


def _checksum(kind: bytes, content: bytes) -> bytes:
    return zlib.crc32(content, zlib.crc32(kind)).to_bytes(4)


def is_info(kind: bytes, content: bytes) -> bool:
    return _name_in_info(kind, content) is not None


def _name_in_info(kind: bytes, content: bytes) -> str | None:
    if kind in _TEXTS and content.startswith(XMP):
        return "xmp"
    if kind == b"eXIf" or (kind == b"tEXt" and content.startswith(_OLD_EXIF)):
        return "exif"
    if kind == b"pHYs" and content[8:] == b"\1":  # Else only an aspect ratio.
        return "dpi"
    return "icc_profile" if kind == b"iCCP" else None


def info_of(chunks: list[Chunk], limit: float, dropped: list[str]) -> dict[str, Any]:
    """Return the metadata under Pillow's names. Other text is copied, and never unpacked."""
    found = {name: chunk for chunk in chunks if (name := _name_in_info(*chunk))}
    info: dict[str, Any] = {}
    for name, (kind, content) in found.items():
        if kind == b"pHYs":
            info[name] = [dots * _INCH for dots in struct.unpack_from(">2I", content)]
            continue
        try:
            info[name] = content if kind == b"eXIf" else _value(kind, content, limit)
        except zlib.error:
            dropped.append("damaged XMP data" if name == "xmp" else "damaged ICC profile")
    return info


def _value(kind: bytes, content: bytes, limit: float) -> bytes:
    """Return what follows a chunk's keyword, unpacked."""
    value = content.partition(b"\0")[2]
    if kind == b"iTXt":
        is_packed, value = value[:1] != b"\0", value[2:].split(b"\0", 2)[-1]
    else:
        is_packed, value = kind != b"tEXt", value if kind == b"tEXt" else value[1:]
    if not is_packed:
        return value
    stream, room = zlib.decompressobj(), int(min(limit * BYTES_A_PIXEL, sys.maxsize - 1))
    if len(value := stream.decompress(value, room + 1)) > room:
        raise ValueError(f"its metadata is over the limit of {room:,} bytes; see --max-pixels")
    if not stream.eof:
        raise zlib.error
    return value
