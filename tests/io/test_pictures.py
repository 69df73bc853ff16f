"""PNG, GIF, JPEG, WebP and BMP files that are cut, carry stale parts, or exceed Pillow's limits."""

import shutil
import struct
import subprocess
import zlib
from io import BytesIO
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageFile

from algorithms import io
from algorithms.io._api import read_pages
from algorithms.io._registry import BY_NAME

pytestmark = pytest.mark.usefixtures("here")
FORMATS = ["PNG", "GIF", "JPEG", "WebP", "BMP"]
VALIDATORS = {".png": "pngcheck", ".webp": "webpinfo"}


def random(shape):
    return np.random.default_rng(0).integers(0, 256, shape, np.uint8)


def saved(format, frames=1, side=6, **options):
    first, *others = map(Image.fromarray, random((frames, side, side)))
    options |= {"save_all": True, "append_images": others, "duration": 50} if others else {}
    first.save(buffer := BytesIO(), format, **options)
    return buffer.getvalue()


def pages_of(format, data, limit=1e6):
    return BY_NAME[format].codec().read(BytesIO(data), limit)


def rewritten(data, ending):
    Path("in").write_bytes(data)
    io.write(path := Path(f"out{ending}"), io.read("in"))
    if program := shutil.which(VALIDATORS.get(ending, "")):
        subprocess.run([program, path], check=True, capture_output=True)
    return path.read_bytes()


def chunk(kind, content):
    return len(content).to_bytes(4) + kind + content + zlib.crc32(kind + content).to_bytes(4)


def png(width, depth, colour_type, row, *chunks):
    header = chunk(b"IHDR", struct.pack(">2I5B", width, 1, depth, colour_type, 0, 0, 0))
    data = chunk(b"IDAT", zlib.compress(b"\0" + row))
    return b"\x89PNG\r\n\x1a\n" + b"".join([header, *chunks, data, chunk(b"IEND", b"")])


@pytest.mark.parametrize("is_lenient", [False, True])
@pytest.mark.parametrize("format", FORMATS)
def test_a_cut_anywhere_is_refused(monkeypatch, format, is_lenient):
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", is_lenient)
    data = saved(format, frames := 1 if format in ("JPEG", "BMP") else 3, side=8)
    assert len(pages_of(format, data)) == frames
    for end in range(1, len(data)):
        with pytest.raises(ValueError, match="truncated"):
            pages_of(format, data[:end])


def test_an_animation_must_have_the_frames_that_it_announces():
    data = saved("PNG", 3)
    with pytest.raises(ValueError, match="2 frames, but its header says 3"):
        pages_of("PNG", data[: data.rindex(b"fcTL") - 4] + chunk(b"IEND", b""))


def test_damage_is_not_hidden_by_a_setting_of_pillow(monkeypatch):
    monkeypatch.setattr(ImageFile, "LOAD_TRUNCATED_IMAGES", True)
    data = saved("GIF", side=20)
    with pytest.raises(ValueError, match="cannot decode"):
        pages_of("GIF", data[:-100] + b"\xff" * 50 + data[-50:])


@pytest.mark.parametrize("format", FORMATS)
def test_pillows_limit_is_neither_applied_nor_touched(monkeypatch, format):
    data = saved(format)
    monkeypatch.delattr(Image, "MAX_IMAGE_PIXELS")
    assert pages_of(format, data)[0].pixels.shape[:2] == (6, 6)
    with pytest.raises(ValueError, match="over the limit"):
        pages_of(format, data, limit=35)


@pytest.mark.parametrize("format", FORMATS)
def test_data_after_the_end_is_named_but_padding_is_not(format):
    assert not pages_of(format, saved(format) + bytes(9))[0].native.dropped
    with pytest.warns(UserWarning, match="after the end"):
        rewritten(saved(format) + b"a video", BY_NAME[format].endings[0])


def test_an_unknown_webp_chunk_is_named():
    body = saved("WebP", lossless=True, xmp=b"<x/>")[8:] + b"mine\4\0\0\0VP8 "
    data = b"RIFF" + struct.pack("<I", len(body)) + body
    assert not pages_of("WebP", data)[0].lossy
    with pytest.warns(UserWarning, match="chunk mine"):
        rewritten(data, ".webp")


@pytest.mark.parametrize("format", ["JPEG", "PNG", "WebP"])
def test_no_thumbnail_of_the_noisy_image_is_copied(format):
    thumbnail, entry = saved("JPEG"), struct.Struct("<2H2I").pack
    exif = b"Exif\0\0II*\0\x08\0\0\0\1\0" + entry(271, 2, 3, 0x6261) + b"\x1a\0\0\0\2\0"
    exif += entry(513, 4, 1, 56) + entry(514, 4, 1, len(thumbnail)) + bytes(4) + thumbnail
    xmp = b"<x><xmp:Thumbnails>noisy</xmp:Thumbnails></x>"
    with pytest.warns(UserWarning, match="EXIF thumbnail"):
        written = rewritten(saved(format, exif=exif, xmp=xmp), BY_NAME[format].endings[0])
    assert thumbnail not in written and b"noisy" not in written
    tags = Image.open(BytesIO(written)).getexif()
    assert tags[271] == "ab" and not tags.get_ifd(-1)


def test_photoshops_thumbnail_goes_and_its_iptc_data_stays():
    iptc = b"8BIM\x04\x04\0\0\0\0\0\4mine"
    content = b"Photoshop 3.0\0" + b"8BIM\x04\x0c\0\0\0\0\0\5noisy\0" + iptc
    data = saved("JPEG", extra=b"\xff\xed" + (len(content) + 2).to_bytes(2) + content)
    with pytest.warns(UserWarning, match="Photoshop thumbnail"):
        assert b"Photoshop 3.0\0" + iptc in rewritten(data, ".jpg")


@pytest.mark.parametrize(
    ("depth", "colour_type", "row", "key"),
    [
        (1, 0, b"\x80", b"\0\1"),
        (2, 0, b"\x90", b"\0\2"),
        (4, 0, b"\x73", b"\0\7"),
        (8, 0, b"\7\3", b"\0\7"),
        (16, 0, b"\1\7\1\3", b"\1\7"),
        (8, 2, b"\1\2\3\1\2\4", b"\0\1\0\2\0\3"),
        (16, 2, b"abcdefabcdeg", b"abcdef"),
    ],
)
def test_a_transparent_colour_is_kept_at_any_depth(depth, colour_type, row, key):
    rewritten(png(2, depth, colour_type, row, chunk(b"tRNS", key)), ".png")
    [page] = read_pages(Path("out.png"))
    assert page.alpha.ravel().tolist() == [0, 65535 if depth == 16 else 255]


LONG = b"a" * 1_400_000


@pytest.mark.parametrize(
    ("kind", "start", "field"),
    [
        (b"iTXt", b"XML:com.adobe.xmp\0\1\0\0\0", "xmp"),
        (b"zTXt", b"XML:com.adobe.xmp\0\0", "xmp"),
        (b"iCCP", b"profile\0\0", "icc"),
        (b"zTXt", b"Comment\0\0", None),
    ],
)
def test_long_packed_metadata_is_read_within_the_limit(kind, start, field):
    data = png(1, 8, 0, b"\7", packed := chunk(kind, start + zlib.compress(LONG)))
    written = rewritten(data, ".png")
    if field is None:
        assert packed in written
        return
    assert getattr(pages_of("PNG", written)[0], field) == LONG
    with pytest.raises(ValueError, match="metadata is over the limit"):
        pages_of("PNG", data, limit=1000)


def test_a_damaged_text_costs_only_itself():
    with pytest.warns(UserWarning, match="damaged text"):
        rewritten(png(1, 8, 0, b"\7", chunk(b"tEXt", b"a\0b")[:-4] + bytes(4)), ".png")


def test_a_format_can_be_opened_by_its_name_in_pillow():
    Path("in.pfm").write_bytes(b"Pf\n1 1\n-1\n" + struct.pack("<f", 0.5))
    assert io.read("in.pfm").pixels.tolist() == [[0.5]]


def test_a_gif_may_go_from_gray_to_colour():
    gray, colour = random((6, 6)), random((6, 6, 3))
    frames = [Image.fromarray(gray), Image.fromarray(colour)]
    frames[0].save("in.tif", save_all=True, append_images=frames[1:])
    io.write("out.gif", io.read("in.tif"))
    for found, frame in zip(io.read("out.gif").pages, (gray, colour), strict=True):
        np.testing.assert_array_equal(found, frame)
