"""JPEG, with its comments and application segments."""

import re
from collections.abc import Iterator
from typing import BinaryIO

from PIL.JpegImagePlugin import JpegImageFile

from algorithms.io._formats.pillow import encoded, image_of, metadata_of, opened, page_of
from algorithms.io._formats.stale import after_the_end, fresh_photoshop
from algorithms.pages.page import Native, Page, Target

_QUALITY = 95
_END, _APPLICATION, _COMMENT = 0xD9, 0xE0, 0xFE
# Any marker with a length, or the end. Coded data holds only stuffing and restart markers.
_MARKER = re.compile(rb"\xff([\xc0-\xcf\xd9-\xfe])")
# The encoder writes these anew.
_REWRITTEN = (b"JFIF\0", b"Exif\0", b"http://ns.adobe.com/xap/1.0/\0", b"ICC_PROFILE\0", b"Adobe")
_PHOTOSHOP, _PICTURES = b"Photoshop 3.0\0", b"MPF\0"
# These locate, show, refine or sign the old samples.
_STALE = {
    (0xE2, _PICTURES): "previews or other pictures after the first",
    (0xE0, b"JFXX\0"): "JFIF thumbnail",
    (0xEB, b"JP"): "content credentials or JPEG XT data",
}
_NAMES = {_COMMENT: "comments", 0xED: "IPTC data"}


def read(file: BinaryIO, limit: float) -> list[Page]:
    data = file.read()
    *segments, (_, rest) = _segments(data)
    has_more = any(content.startswith(_PICTURES) for _, content in segments)
    kept, names, dropped = [], [], [] if has_more else after_the_end(rest)
    for marker, content in segments:
        if content.startswith(_PHOTOSHOP):
            content = _PHOTOSHOP + fresh_photoshop(content.removeprefix(_PHOTOSHOP), dropped)
        if stale := [n for (m, s), n in _STALE.items() if m == marker and content.startswith(s)]:
            dropped += stale
        elif marker == _COMMENT or not content.startswith(_REWRITTEN):
            kept.append(_segment(marker, content))
            names.append(_NAMES.get(marker, f"segment APP{marker - _APPLICATION}"))
    image = opened(file, JpegImageFile, limit)
    # Without a unit in its header, Pillow gives a JPEG the EXIF data's resolution, or invents one.
    if not image.info.get("jfif_unit"):
        image.info.pop("dpi", None)
    page = page_of(image, Native("JPEG", b"".join(kept), names, dropped))
    page.lossy = True
    return [page]


def _segments(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Yield each comment and application segment, and lastly what follows the end marker."""
    end = 0
    while found := _MARKER.search(data, end):
        marker, start = ord(found[1]), found.end()
        if marker == _END:
            yield marker, data[start:]
            return
        end = start + int.from_bytes(data[start : start + 2])
        if marker == _COMMENT or marker & 0xF0 == _APPLICATION:
            yield marker, data[start + 2 : end]
    raise ValueError("the file is truncated")


def _segment(marker: int, content: bytes) -> bytes:
    return bytes([0xFF, marker]) + (len(content) + 2).to_bytes(2) + content


def history(page: Page) -> bytes:
    segments = _segments(page.native.content + bytes([0xFF, _END]))
    return next((content for marker, content in segments if marker == _COMMENT), b"")


def encode(pages: list[Page], target: Target) -> bytes:
    [page] = pages
    # It comes first, because a reader that shows one comment shows the last.
    record = _segment(_COMMENT, target.history.encode()[:0xFFF0]) if target.is_denoised else b""
    options = metadata_of(page) | {"extra": record + (page.content_of("JPEG") or b"")}
    return encoded(image_of(page), "JPEG", quality=_QUALITY, subsampling=0, **options)
