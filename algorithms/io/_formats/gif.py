"""GIF. Its blocks are walked and joined here, because Pillow merges equal frames."""

import struct
from collections.abc import Iterator
from typing import Any, BinaryIO

import numpy as np
from PIL import GifImagePlugin, Image

from algorithms.io._formats.pillow import image_of, opened, page_of
from algorithms.io._formats.stale import after_the_end
from algorithms.pages.page import Native, Page, Target, check_size, warn

_SCREEN_END = 13
_FRAME, _EXTENSION, _COMMENT, _APPLICATION = 0x2C, 0x21, b"!\xfe", b"!\xff"
_LOOP = _APPLICATION + b"\x0bNETSCAPE2.0"
_CONTROL, _TRAILER = b"!\xf9", b";"
_TO_BACKGROUND = 2


class _WithTables(GifImagePlugin.GifImageFile):
    """Pillow forgets a table of plain grays, and then fails on a later frame with other colours."""

    def _is_palette_needed(self, p: bytes) -> bool:
        return True


def read(file: BinaryIO, limit: float) -> list[Page]:
    data = file.read()
    *blocks, rest = _blocks(data)
    frames = [struct.unpack_from("<4H", block, 1) for block in blocks if block[0] == _FRAME]
    if not frames:
        raise ValueError("it holds no image")
    # A frame that reaches beyond the screen enlarges it, for all later frames too.
    width, height = struct.unpack_from("<2H", data, 6)
    width = max(width, *(left + columns for left, _, columns, _ in frames))
    height = max(height, *(top + rows for _, top, _, rows in frames))
    check_size(width * height * len(frames), limit)

    kept = [b for b in blocks if b.startswith((_COMMENT, _APPLICATION)) and not b.startswith(_LOOP)]
    names = ["comments" if block.startswith(_COMMENT) else "application data" for block in kept]
    known = bytes([_FRAME]), _CONTROL, _COMMENT, _APPLICATION
    dropped = ["plain text or unknown blocks"] * any(not b.startswith(known) for b in blocks)
    native = Native("GIF", b"".join(kept), names, dropped + after_the_end(rest))
    shared = data[_SCREEN_END:][: _table_length(data[10])]
    tables = {b[10:][: _table_length(b[9])] or shared for b in blocks if b[0] == _FRAME}
    plugin = _WithTables if len(tables) > 1 else GifImagePlugin.GifImageFile
    image, pages = opened(file, plugin, limit), []
    repeats = image.info.get("loop")
    for number in range(len(frames)):
        image.seek(number)
        pages.append(page := page_of(image, native, keep_palette=len(frames) == 1))
        if len(frames) > 1:
            page.duration = float(image.info.get("duration", 0))
            page.plays = 1 if repeats is None else repeats and repeats + 1
    return pages


def _table_length(flags: int) -> int:
    return 3 << ((flags & 7) + 1) if flags & 0x80 else 0


def _blocks(data: bytes) -> Iterator[bytes]:
    """Yield each frame and extension, and lastly what follows the trailer."""
    try:
        start = _SCREEN_END + _table_length(data[10])
        while data[start] != ord(_TRAILER):
            if data[start] not in (_FRAME, _EXTENSION):  # Padding, which Pillow skips too.
                start += 1
                continue
            end = start + (2 if data[start] == _EXTENSION else 11 + _table_length(data[start + 9]))
            while data[end]:
                end += data[end] + 1
            yield data[start : end + 1]
            start = end + 1
        yield data[start + 1 :]
    except IndexError:
        raise ValueError("the file is truncated") from None


def history(page: Page) -> bytes:
    *blocks, _ = _blocks(bytes(_SCREEN_END) + page.native.content + _TRAILER)
    pieces = next((block[2:-1] for block in reversed(blocks) if block.startswith(_COMMENT)), b"")
    return b"".join(pieces[start + 1 : start + 256] for start in range(0, len(pieces), 256))


def encode(pages: list[Page], target: Target) -> bytes:
    if len({page.pixels.shape[:2] for page in pages}) > 1:
        raise ValueError("its pages differ in size, which only TIFF can hold")
    first, frames = pages[0], [_indexed(page) for page in pages]
    if max(frames[0].size) > 0xFFFF:
        raise ValueError("GIF cannot hold more than 65,535 rows or columns")
    parts = [b"GIF89a", struct.pack("<2H3B", *frames[0].size, 0xF7, 0, 0), _table(frames[0])]
    if first.plays != 1:
        parts += [_LOOP, struct.pack("<2BHB", 3, 1, min(max(first.plays - 1, 0), 0xFFFF), 0)]
    parts.append(first.content_of("GIF") or b"")
    parts += [_comment(target.history.encode())] * target.is_denoised
    for page, frame in zip(pages, frames, strict=True):
        options: dict[Any, Any] = {"duration": page.duration or 0, "disposal": _TO_BACKGROUND}
        options |= frame.info | {"include_color_table": frame is not frames[0]}
        parts += GifImagePlugin.getdata(frame, **options)
    return b"".join([*parts, _TRAILER])


def _comment(text: bytes) -> bytes:
    pieces = (text[start : start + 255] for start in range(0, len(text), 255))
    return _COMMENT + b"".join(bytes([len(piece)]) + piece for piece in pieces) + b"\0"


def _table(frame: Image.Image) -> bytes:
    return bytes(frame.getpalette() or []).ljust(768, b"\0")


def _indexed(page: Page) -> Image.Image:
    """Keep the colours exactly if there are few enough; Pillow's own RGBA quantiser does not."""
    image = image_of(page)
    if image.mode == "L":
        image.putpalette(np.repeat(np.arange(256, dtype=np.uint8), 3).tobytes())
    if image.mode == "P":
        return image
    alpha = np.asarray(image.convert("RGBA"))[..., 3]
    hidden, colours = alpha < 128, image.convert("RGB")
    room = 255 if hidden.any() else 256
    if colours.getcolors(room) is None or ((alpha > 0) & (alpha < 255)).any():
        warn("GIF loses depth: it has 256 colours and no partial alpha; PNG keeps them")
    indexed = colours.quantize(room, dither=Image.Dither.NONE)
    if hidden.any():
        indexed.putpalette(_table(indexed))
        indexed.paste(room, mask=Image.fromarray(hidden))
        indexed.info["transparency"] = room
    return indexed
