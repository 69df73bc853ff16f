"""WebP, which is written without loss."""

from collections.abc import Iterator
from io import BytesIO
from typing import BinaryIO
from xml.sax.saxutils import escape, unescape

import numpy as np
from PIL.WebPImagePlugin import WebPImageFile

from algorithms._core.types import Array
from algorithms.io._formats.pillow import encoded, image_of, metadata_of, opened, with_metadata
from algorithms.io._formats.stale import after_the_end
from algorithms.pages.page import Native, Page, Target, check_size, split_alpha

_METADATA = {b"ICCP": "icc_profile", b"EXIF": "exif", b"XMP ": "xmp"}
_READ = (b"VP8 ", b"VP8L", b"VP8X", b"ALPH", b"ANIM", b"ANMF", *_METADATA)
_SIDE = 0x3FFF
_EMPTY_XMP = (
    b'<x:xmpmeta xmlns:x="adobe:ns:meta/">'
    b'<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"></rdf:RDF></x:xmpmeta>'
)
_HISTORY = (
    b'<rdf:Description rdf:about="" xmlns:photoshop="http://ns.adobe.com/photoshop/1.0/">'
    b"<photoshop:History>%s</photoshop:History></rdf:Description></rdf:RDF>"
)


def read(file: BinaryIO, limit: float) -> list[Page]:
    data = file.read()
    end = 8 + _number(data[4:8])
    if end > len(data):
        raise ValueError("the file is truncated")
    chunks = list(_chunks(data, 12, end))
    frames = [content for kind, content in chunks if kind == b"ANMF"]
    check_size(_area(chunks) * max(len(frames), 1), limit)
    kinds = [k for k, _ in chunks] + [k for f in frames for k, _ in _chunks(f, 16, len(f))]
    dropped = [f"chunk {k.decode('ascii', 'replace')}" for k in kinds if k not in _READ]
    native = Native("WebP", dropped=dropped + after_the_end(data[end:]))
    first = dict(reversed(chunks))
    info = {name: first.get(kind) for kind, name in _METADATA.items()}
    pages = []
    for number, samples in enumerate(_decoded(data[:end], len(frames), limit)):
        pixels, alpha = split_alpha(samples, 3)
        page = Page(pixels, "rgb", alpha, lossy=b"VP8 " in kinds, native=native)
        if len(frames) > 1:
            page.duration = float(_number(frames[number][12:15]))
            page.plays = _number(first[b"ANIM"][4:6])
        pages.append(with_metadata(page, info))
    return pages


def _decoded(data: bytes, frames: int, limit: float) -> Iterator[Array]:
    from imagecodecs import webp_decode

    if not frames:  # Pillow would apply the process's limit on the size.
        yield webp_decode(data)
        return
    image = opened(BytesIO(data), WebPImageFile, limit)
    for number in range(frames):
        image.seek(number)
        yield np.array(image)


def _number(data: bytes) -> int:
    return int.from_bytes(data, "little")


def _chunks(data: bytes, start: int, end: int) -> Iterator[tuple[bytes, bytes]]:
    while start + 8 <= end:
        size = _number(data[start + 4 : start + 8])
        if start + 8 + size > len(data):
            raise ValueError("the file is truncated")
        yield data[start : start + 4], data[start + 8 : start + 8 + size]
        start += 8 + size + size % 2


def _area(chunks: list[tuple[bytes, bytes]]) -> int:
    """Return the number of pixels that the first chunk declares."""
    kind, header = chunks[0] if chunks else (b"", b"")
    if kind == b"VP8X":
        return (_number(header[4:7]) + 1) * (_number(header[7:10]) + 1)
    if kind == b"VP8L":
        bits = _number(header[1:5])
        return ((bits & _SIDE) + 1) * ((bits >> 14 & _SIDE) + 1)
    if kind == b"VP8 ":
        return (_number(header[6:8]) & _SIDE) * (_number(header[8:10]) & _SIDE)
    raise ValueError("it is not an image, or its header is damaged")


def encode(pages: list[Page], target: Target) -> bytes:
    options = metadata_of(pages[0])
    if target.is_denoised:
        options["xmp"] = _with_history(options.get("xmp", _EMPTY_XMP), target.history)
    return encoded(image_of(pages[0]), "WEBP", lossless=True, exact=True, **options)


def history(page: Page) -> str:
    text = (page.xmp or b"").partition(b"</photoshop:History>")[0]
    return unescape(text.decode(errors="replace"))


def _with_history(xmp: bytes, history: str) -> bytes:
    """XMP is WebP's only place for text. It is edited as bytes, so that all else stays."""
    text, end = escape(history).encode(), b"</photoshop:History>"
    if b"photoshop:History" in xmp:
        return xmp.replace(end, b"; " + text + end, 1)
    return xmp.replace(b"</rdf:RDF>", _HISTORY % text, 1)
