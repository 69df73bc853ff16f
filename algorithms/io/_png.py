"""What Pillow leaves out of PNG: 16-bit colour, and the chunks that say how colours look."""

import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from algorithms._core.types import Array
from algorithms.io._page import Page

_SIGNATURE_END, _DEPTH_AT, _HEADER_END = 8, 24, 33
_CARRIED = (b"gAMA", b"cHRM", b"sRGB", b"cICP", b"tEXt", b"zTXt", b"iTXt")
_METADATA = (b"iCCP", b"pHYs", b"eXIf")


def read_deep(path: Path) -> tuple[Array | None, bytes]:
    """Return the samples if they have 16 bits, and the chunks to carry over."""
    data, samples = path.read_bytes(), None
    if data[_DEPTH_AT] == 16:
        from imagecodecs import png_decode

        samples = png_decode(data)
    return samples, b"".join(_chunks(data, _CARRIED))


def write(path: Path, page: Page, metadata: dict[str, Any]) -> None:
    samples = page.with_alpha()
    if samples.itemsize == 2:
        from imagecodecs import png_encode

        data = bytes(png_encode(np.ascontiguousarray(samples, np.uint16)))
    else:
        data = _encode(Image.fromarray(samples))
    # Pillow writes the metadata's chunks for a one-pixel image, and they move over.
    extra = b"".join(_chunks(_encode(Image.new("L", (1, 1)), **metadata), _METADATA))
    path.write_bytes(data[:_HEADER_END] + extra + page.native.get("PNG", b"") + data[_HEADER_END:])


def _encode(image: Image.Image, **options: Any) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "PNG", **options)
    return buffer.getvalue()


def _chunks(data: bytes, kinds: tuple[bytes, ...]) -> Iterator[bytes]:
    start = _SIGNATURE_END
    while start < len(data):
        end = start + 12 + int.from_bytes(data[start : start + 4])
        if data[start + 4 : start + 8] in kinds:
            yield data[start:end]
        start = end
