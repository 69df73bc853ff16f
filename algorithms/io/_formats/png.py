"""PNG. Its chunks are walked and joined here, and libpng decodes the samples."""

import struct
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import BinaryIO

import numpy as np
from PIL import Image

from algorithms._core.types import Array
from algorithms.io._formats.pillow import encoded, image_of, metadata_of, with_metadata
from algorithms.io._formats.png_chunks import XMP, Chunk, info_of, is_info, joined, split
from algorithms.io._formats.stale import after_the_end
from algorithms.pages.page import Native, Page, Target, check_size, split_alpha, warn
from algorithms.pages.sample_values import with_palette

_HISTORY = b"History\0"
_ANIMATION = (b"acTL", b"fcTL", b"fdAT")
# These become samples. iDOT only says where the old data was split.
_READ = (b"IHDR", b"PLTE", b"IDAT", b"tRNS", b"iDOT", *_ANIMATION)
_GRAY, _INDEXED = 0, 3
# The standard lets an editor copy a chunk that is not marked safe only if it knows its meaning.
_KNOWN = (b"gAMA", b"cHRM", b"sRGB", b"cICP", b"mDCV", b"cLLI", b"tIME", b"sCAL", b"sTER", b"sPLT")
_FOR_ONE_COLOUR_TYPE = (b"sBIT", b"bKGD", b"pCAL")
_NAMES = {b"gAMA": "gamma", b"tEXt": "text", b"zTXt": "text", b"iTXt": "text"}
_TO_BACKGROUND, _TO_PREVIOUS, _OVER = 1, 2, 1

_Frame = tuple[bytes | None, list[Chunk]]  # Its control, and its data.


@dataclass(frozen=True)
class _Carried:
    chunks: list[Chunk]
    colour_type: bytes  # With the depth, as in the header.


def read(file: BinaryIO, limit: float) -> list[Page]:
    if len(start := file.read(24)) == 24 and start[12:16] == b"IHDR":
        check_size(int.from_bytes(start[16:20]) * int.from_bytes(start[20:]), limit)
    chunks, damaged, rest = split(start + file.read())
    first, dropped = dict(reversed(chunks)), [f"damaged {_name(kind)}" for kind in damaged]
    width, height, depth, colour_type = struct.unpack_from(">2I2B", first[b"IHDR"])
    if not _is_animated(chunks):
        dropped += ["frames without a valid animation header"] * (b"fdAT" in first)
        chunks = [chunk for chunk in chunks if chunk[0] not in _ANIMATION]
    frames = _frames(chunks)
    check_size(width * height * len(frames), limit)
    info = info_of(chunks, limit, dropped)
    native = _native(chunks, dropped + after_the_end(rest))
    if colour_type == _INDEXED and b"PLTE" not in first:
        raise ValueError("its palette is missing")
    if colour_type == _INDEXED and len(frames) == 1 and b"tRNS" not in first:
        # Decoded as grays, the indices are only stretched to 8 bits.
        header = first[b"IHDR"][:9] + bytes([_GRAY]) + first[b"IHDR"][10:]
        indices = _decoded([(b"IHDR", header), *frames[0][1]])[..., 0] // (255 // (2**depth - 1))
        palette = 257 * np.frombuffer(first[b"PLTE"], np.uint8).reshape(-1, 3).astype(np.uint16)
        return [with_palette(with_metadata(Page(indices, "gray", native=native), info), palette)]
    pages = []
    for samples, duration in _shown(frames, first):
        pixels, alpha = split_alpha(samples, 1 if samples.shape[2] < 3 else 3)
        if colour_type == _GRAY and depth == 1 and alpha is None:
            pixels = pixels > 0
        may_be_gray = colour_type == _INDEXED and len(frames) == 1 and b"iCCP" not in first
        if may_be_gray and (pixels == pixels[..., :1]).all():
            pixels = pixels[..., 0]
        page = Page(pixels, "gray" if pixels.ndim == 2 else "rgb", alpha, native=native)
        if duration is not None:
            page.duration, page.plays = duration, int.from_bytes(first[b"acTL"][4:])
        pages.append(with_metadata(page, info))
    return pages


def _native(chunks: list[Chunk], dropped: list[str]) -> Native:
    kept = []
    for kind, content in chunks:
        if kind in _READ or is_info(kind, content):
            continue
        if kind[3:].islower() or kind in (*_KNOWN, *_FOR_ONE_COLOUR_TYPE):
            kept.append((kind, content))
        else:
            dropped.append(_name(kind))
    return Native("PNG", _Carried(kept, chunks[0][1][8:10]), [_name(k) for k, _ in kept], dropped)


def _name(kind: bytes) -> str:
    return _NAMES.get(kind, f"chunk {kind.decode('ascii', 'replace')}")


def _is_animated(chunks: list[Chunk]) -> bool:
    """Otherwise the standard has a reader show only the first image."""
    kinds = [kind for kind, _ in chunks]
    if kinds.count(b"acTL") != 1 or b"IDAT" in kinds[: (place := kinds.index(b"acTL"))]:
        return False
    return 0 < int.from_bytes(chunks[place][1][:4]) < 2**31


def _frames(chunks: list[Chunk]) -> list[_Frame]:
    frames: list[_Frame] = [(None, [])]
    for kind, content in chunks:
        if kind == b"fcTL":
            frames.append((content, []))
        elif kind in (b"IDAT", b"fdAT"):
            frames[-1][1].append((b"IDAT", content[4:] if kind == b"fdAT" else content))
    if not (frames := [frame for frame in frames if frame[1]]):
        raise ValueError("it holds no image")
    announced = next((int.from_bytes(c[:4]) for kind, c in chunks if kind == b"acTL"), 0)
    if not announced <= len(frames) <= announced + 1:  # The first image need not be a frame.
        raise ValueError(f"it has {len(frames)} frames, but its header says {announced}")
    numbers = [content[:4] for kind, content in chunks if kind in (b"fcTL", b"fdAT")]
    if numbers != sorted(numbers):
        raise ValueError("its frames are out of order")
    return frames


def _decoded(chunks: list[Chunk]) -> Array:
    from imagecodecs import PngError, png_decode

    try:
        return np.atleast_3d(png_decode(joined(chunks)))
    except (PngError, UnicodeError) as error:
        raise ValueError(f"its samples are damaged: {error}") from None


def _shown(frames: list[_Frame], first: dict[bytes, bytes]) -> Iterator[tuple[Array, float | None]]:
    """Yield each frame as it is shown, with its duration if there are several."""
    header, colours = first[b"IHDR"], [(k, first[k]) for k in (b"PLTE", b"tRNS") if k in first]
    if len(frames) == 1:
        yield _decoded([(b"IHDR", header), *colours, *frames[0][1]]), None
        return
    width, height = struct.unpack_from(">2I", header)
    canvas = None
    for control, data in frames:
        whole = struct.pack(">5I2H2B", 0, width, height, 0, 0, 0, 0, 0, 0)
        _, w, h, x, y, count, unit, disposal, blend = struct.unpack(">5I2H2B", control or whole)
        if x + w > width or y + h > height:
            raise ValueError("a frame lies outside the image")
        own_header = b"IHDR", struct.pack(">2I", w, h) + header[8:]
        part = _decoded([own_header, *colours, *data])
        if canvas is None:
            canvas = np.zeros((height, width, part.shape[2]), part.dtype)
        shown, region = canvas.copy(), np.s_[y : y + h, x : x + w]
        has_alpha = part.shape[2] in (2, 4)
        shown[region] = _over(part, canvas[region]) if blend == _OVER and has_alpha else part
        yield shown, 1000 * count / (unit or 100)
        if control and disposal != _TO_PREVIOUS:
            canvas[region] = 0 if disposal == _TO_BACKGROUND else shown[region]


def _over(above: Array, below: Array) -> Array:
    white = np.iinfo(above.dtype).max
    near = above[..., -1:] / white
    far = below[..., -1:] / white * (1 - near)
    colours = (above[..., :-1] * near + below[..., :-1] * far) / np.maximum(near + far, 1e-12)
    return np.rint(np.dstack([colours, white * (near + far)]))


def encode(pages: list[Page], target: Target) -> bytes:
    first = pages[0]
    frames = [split(_encoded(page))[0] for page in pages]
    header = frames[0][0]
    if any(frame[0] != header for frame in frames):
        raise ValueError("its pages differ in size or type, which only TIFF can hold")
    # Pillow writes the metadata's chunks for a one-pixel image, and they move over.
    described = split(encoded(Image.new("L", (1, 1)), "PNG", **metadata_of(first)))[0]
    chunks = [header, *(chunk for chunk in described if chunk[0] in (b"iCCP", b"pHYs", b"eXIf"))]
    chunks += [(b"iTXt", XMP + b"\0\0\0\0" + first.xmp)] if first.xmp else []
    carried = _carried(first, header[1][8:10])
    carried = _with_history(carried, target.history) if target.is_denoised else carried
    # The standard wants the background after the palette, and most others before it.
    chunks += [chunk for chunk in carried if chunk[0] != b"bKGD"]
    chunks += [chunk for chunk in (*frames[0], *carried) if chunk[0] in (b"PLTE", b"bKGD")]
    data = [b"".join(content for kind, content in frame if kind == b"IDAT") for frame in frames]
    if len(pages) == 1:
        return joined([*chunks, *(chunk for chunk in frames[0] if chunk[0] == b"IDAT")])
    chunks.append((b"acTL", struct.pack(">2I", len(pages), first.plays)))
    for k, (page, content) in enumerate(zip(pages, data, strict=True)):
        timing = struct.pack(">2I2H2B", 0, 0, *_fraction(page.duration or 0), 0, 0)
        chunks.append((b"fcTL", max(2 * k - 1, 0).to_bytes(4) + header[1][:8] + timing))
        chunks.append((b"fdAT", (2 * k).to_bytes(4) + content) if k else (b"IDAT", content))
    return joined(chunks)


def _carried(page: Page, colour_type: bytes) -> list[Chunk]:
    if (carried := page.content_of("PNG")) is None:
        return []
    stale = _FOR_ONE_COLOUR_TYPE if colour_type != carried.colour_type else ()
    if lost := [_name(kind) for kind, _ in carried.chunks if kind in stale]:
        warn(f"not carried over, as the colour type changes: the {', '.join(lost)}")
    return [chunk for chunk in carried.chunks if chunk[0] not in stale]


def history(page: Page) -> bytes:
    return b"".join(text for _, text in page.native.content.chunks if text.startswith(_HISTORY))


def _with_history(chunks: list[Chunk], history: str) -> list[Chunk]:
    """Extend an earlier line, since most readers show only one text of each keyword."""
    earlier = [chunk for chunk in chunks if chunk[0] == b"tEXt" and chunk[1].startswith(_HISTORY)]
    steps = [*(content.removeprefix(_HISTORY) for _, content in earlier), history.encode()]
    return [*(c for c in chunks if c not in earlier), (b"tEXt", _HISTORY + b"; ".join(steps))]


def _fraction(milliseconds: float) -> tuple[int, int]:
    seconds = Fraction(milliseconds / 1000).limit_denominator(
        max(int(6e7 / max(milliseconds, 1000)), 1)
    )
    return min(seconds.numerator, 0xFFFF), seconds.denominator


def _encoded(page: Page) -> bytes:
    if page.pixels.itemsize == 1:
        return encoded(image_of(page), "PNG")
    from imagecodecs import png_encode

    return bytes(png_encode(np.ascontiguousarray(page.with_alpha(), np.uint16)))
