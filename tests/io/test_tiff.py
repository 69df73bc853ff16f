"""TIFF files whose structure hides something: offsets, bare frames, previews, or a cut."""

import logging
import shutil
import struct
import subprocess
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import tifffile

from algorithms import io
from algorithms.io._api import read_pages, write_pages
from algorithms.io._formats import tiff, tiff_blocks, tiff_samples, tiff_writer
from algorithms.pages import large
from algorithms.pages.page import Page

pytestmark = pytest.mark.usefixtures("here")
CALIBRATION = bytes(range(1, 101))


def random(shape, dtype=np.uint8):
    return np.random.default_rng(0).integers(0, np.iinfo(dtype).max, shape, dtype, endpoint=True)


def rewritten(name="in.tif"):
    """Denoise into out.tif, have libtiff check it, and return the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        io.write("out.tif", io.read(name).denoise("median"))
    if shutil.which("tiffinfo"):
        found = subprocess.run(["tiffinfo", "-D", "out.tif"], capture_output=True, check=True)
        assert all(b"Unknown field" in line for line in found.stderr.splitlines())
    return "\n".join(str(each.message) for each in caught)


def tags_in(name):
    with tifffile.TiffFile(name) as file:
        return {tag.code: tag.value for tag in file.pages[0].tags}


def set_field(name, code, value, page=0):
    """Overwrite the four bytes of a tag's entry that hold its value or offset."""
    with tifffile.TiffFile(name, is_lsm=False) as file:
        place = file.pages[page].tags[code].offset + 8
    with Path(name).open("r+b") as file:
        file.seek(place)
        file.write(struct.pack("<I", value))


def append(data, name="in.tif"):
    with Path(name).open("ab") as file:
        start = file.tell()
        file.write(data)
    return start


def with_pointer(code):
    tifffile.imwrite("in.tif", random((30, 40)), extratags=[(code, "I", 1, 8)], metadata=None)
    set_field("in.tif", code, start := append(CALIBRATION))
    return start


@pytest.mark.parametrize("code", [33560, 37706, 61234])
def test_a_block_that_a_tag_points_to_keeps_its_place(code):
    start = with_pointer(code)
    assert "copied unread" in rewritten()
    written = Path("out.tif").read_bytes()
    assert struct.pack("<2H2I", code, 4, 1, start) in written
    assert written[start:].startswith(CALIBRATION)
    with pytest.warns(UserWarning, match="PNG cannot hold .*vendor's data"):
        io.write("out.png", io.read("in.tif"))


def test_a_block_that_a_text_points_to_keeps_its_place():
    tifffile.imwrite("in.tif", random((30, 40)), description="Table=#0000000", metadata=None)
    start, data = append(CALIBRATION), Path("in.tif").read_bytes()
    Path("in.tif").write_bytes(data.replace(b"#0000000", b"#%07d" % start))
    rewritten()
    assert Path("out.tif").read_bytes()[start:].startswith(CALIBRATION)


def test_a_block_that_cannot_be_kept_is_named_and_its_pointer_goes(monkeypatch):
    start = with_pointer(33560)
    Path("cut.tif").write_bytes(Path("in.tif").read_bytes()[:start])
    assert "data that tag 33560" in rewritten("cut.tif") and 33560 not in tags_in("out.tif")
    with_pointer(61234)
    monkeypatch.setattr(tiff_blocks, "_FURTHEST", 100)
    assert "data that tag 61234" in rewritten() and 61234 not in tags_in("out.tif")


def test_stray_bytes_are_named_but_padding_and_plain_numbers_are_not():
    tifffile.imwrite("in.tif", random((30, 40)), extratags=[(61234, "I", 1, 500)])
    append(bytes(300))
    assert not rewritten() and tags_in("out.tif")[61234] == 500
    append(CALIBRATION)
    assert "100 bytes outside" in rewritten()


@pytest.mark.parametrize("byteorder", "<>")
def test_fractions_keep_their_count(byteorder):
    tags = [(318, "2I", 2, (1, 3, 2, 7)), (50730, "2i", 1, (-1, 2))]
    tifffile.imwrite("in.tif", random((9, 11)), extratags=tags, byteorder=byteorder)
    rewritten()
    assert [tags_in("out.tif")[tag[0]] for tag in tags] == [tag[3] for tag in tags]


def test_what_describes_the_old_samples_is_named():
    items = '<Item name="STATISTICS_MEAN" sample="0">7</Item><Item name="UNIT">m</Item>'
    tags = [(42112, "s", 0, items), (51111, "B", 16, bytes(16)), (280, "H", 1, 0), (281, "H", 1, 9)]
    xml = "<OME><Plane><HashSHA1>ab</HashSHA1></Plane></OME>"
    tifffile.imwrite("in.tif", random((9, 11)), extratags=tags, description=xml, metadata=None)
    said, after = rewritten(), tags_in("out.tif")
    assert all(name in said for name in ("statistics", "digests", "MaxSampleValue", "hashes"))
    assert (after[42112], after[280]) == ('<Item name="UNIT">m</Item>', 0)
    assert not {51111, 281} & set(after) and "Hash" not in after[270]


def stk(name, stack):
    planes = [(33628, "I", 2, (0, 0)), (33629, "2I", 3 * len(stack), (1,) * 6 * len(stack))]
    tifffile.imwrite(name, stack[0], extratags=planes, metadata=None)
    entry = struct.pack("<2HI", 33629, 5, 3 * len(stack))
    data = Path(name).read_bytes().replace(entry, struct.pack("<2HI", 33629, 5, len(stack)))
    Path(name).write_bytes(data + stack[1:].tobytes())


def scanimage(name, stack):
    with tifffile.TiffWriter(name) as file:
        for frame in stack:
            file.write(frame, description="state.configPath='x'", metadata=None)


def lsm(name, stack):
    """Pages and thumbnails take turns, and the lengths are those before compression."""
    info = [(34412, "B", 8, bytes(8))]
    with tifffile.TiffWriter(name) as file:
        for frame in stack:
            file.write(frame, compression="lzw", metadata=None, extratags=info)
            file.write(frame[:2, :2], subfiletype=1, metadata=None)
    for number, frame in enumerate(stack):
        set_field(name, 279, frame.nbytes, page=2 * number)


def imwrite(**options):
    return lambda name, stack: tifffile.imwrite(name, stack, **options)


STACKS = {
    "imagej": imwrite(imagej=True),
    "bare imagej": imwrite(imagej=True, truncate=True, byteorder=">"),
    "bare shaped": imwrite(truncate=True),
    "bigtiff": imwrite(bigtiff=True, compression="zlib"),
    "stk": stk,
    "scanimage": scanimage,
}


@pytest.mark.parametrize("make", [*STACKS.values(), lsm], ids=[*STACKS, "lsm"])
def test_every_frame_of_a_stack_is_read_and_written(make):
    make("in.tif", stack := random((8, 5, 6), np.uint16))
    pages = [page.pixels for page in read_pages(Path("in.tif")) if not page.is_preview]
    np.testing.assert_array_equal(pages, stack)
    rewritten()
    np.testing.assert_array_equal(
        tifffile.imread("out.tif", is_scanimage=False),
        io.read("in.tif").denoise("median").pages[:: 1 + (make is lsm)],
    )
    with pytest.raises(ValueError, match="over the limit"):
        io.read("in.tif", max_pixels=stack.size - 1)


@pytest.mark.parametrize("make", STACKS.values(), ids=STACKS)
def test_a_cut_anywhere_is_refused_in_threads_and_without_logging(make):
    def outcome(end):
        try:
            pages = list(tiff.read(BytesIO(data[:end]), 1e6))
        except ValueError as error:
            return "truncated" in str(error)
        return [(page.pixels.tolist(), page.native) for page in pages]

    make("in.tif", random((5, 2, 6)))
    data = Path("in.tif").read_bytes()
    logging.disable(logging.CRITICAL)
    try:
        with ThreadPoolExecutor(2) as pool:
            *cuts, whole = pool.map(outcome, range(4, len(data) + 1))
    finally:
        logging.disable(logging.NOTSET)
    assert len(whole) == 5 and all(cut is True or cut == whole for cut in cuts)


def test_a_tag_that_is_cut_off_is_no_mere_damage():
    tifffile.imwrite("in.tif", random((9, 11)), extratags=[(61234, "B", 100, CALIBRATION)])
    set_field("in.tif", 61234, append(CALIBRATION))
    Path("cut.tif").write_bytes(Path("in.tif").read_bytes()[:-1])
    with pytest.raises(ValueError, match="truncated"):
        io.read("cut.tif")
    set_field("in.tif", 61234, 2**31)
    assert "damaged tags" in rewritten()


def test_missing_strips_are_not_filled_with_zeros():
    tifffile.imwrite("in.tif", random((8, 9)), rowsperstrip=4, compression="zlib", metadata=None)
    set_field("in.tif", 257, 12)
    with pytest.raises(ValueError, match="lacks some of its strips"):
        io.read("in.tif")


@pytest.mark.skipif(not shutil.which("tiffcp"), reason="needs libtiff's tools")
def test_a_page_taken_from_a_stack_loses_only_the_count():
    tifffile.imwrite("stack.tif", random((5, 9, 11)), imagej=True)
    subprocess.run(["tiffcp", "stack.tif,0", "in.tif"], check=True)
    assert "counts more images" in rewritten() and tifffile.imread("out.tif").shape == (9, 11)


@pytest.mark.parametrize(("reach", "directories"), [(20_000, 6), (8000, 1)])
def test_a_large_imagej_stack_is_no_bigtiff(monkeypatch, reach, directories):
    monkeypatch.setattr(tiff_writer, "_REACH", reach)
    tifffile.imwrite("in.tif", stack := random((6, 40, 50)), imagej=True)
    io.write("out.tif", io.read("in.tif"))
    with tifffile.TiffFile("out.tif") as file:
        assert (file.is_bigtiff, len(file.pages)) == (False, directories)
        np.testing.assert_array_equal(file.asarray(), stack)


def raw_file(flag=1):
    scene = [(50706, "B", 4, (1, 4, 0, 0)), (271, "s", 0, "Maker"), (274, "H", 1, 6)]
    mosaic = [(33421, "H", 2, (2, 2)), (33422, "B", 4, (0, 1, 1, 2))]
    with tifffile.TiffWriter("in.tif") as file:
        file.write(random((4, 4, 3)), subfiletype=flag, subifds=2, extratags=scene, metadata=None)
        file.write(random((8, 8, 3)), subfiletype=1, metadata=None)
        raw = random((16, 16), np.uint16)
        file.write(raw, photometric="cfa", compression="zlib", extratags=mosaic, metadata=None)
    return raw


@pytest.mark.parametrize("flag", [0, 1])
def test_the_raw_image_is_read_and_not_its_thumbnail(flag):
    raw = raw_file(flag)
    np.testing.assert_array_equal(io.read("in.tif").pixels, raw)
    assert "previews" in rewritten()
    after = tags_in("out.tif")
    assert (after[262], after[33422], after[271], after[274]) == (32803, b"\0\1\1\2", "Maker", 6)
    assert 50706 in after and after[259] == 1 and not after.get(254)


def test_a_raw_image_that_cannot_be_read_is_refused_by_name():
    raw_file()
    data, entry = Path("in.tif").read_bytes(), struct.pack("<2HI", 259, 3, 1)
    with tifffile.TiffFile("in.tif") as file:
        start = file.pages[0].subifds[1]
    tifffile.imwrite("in.tif", random((4, 4)), subfiletype=1)
    for content, cause in [
        (data.replace(entry + b"\x08\0", entry + (34713).to_bytes(2, "little")), "NIKON_NEF"),
        (data[:start], "only a preview"),
        (Path("in.tif").read_bytes() + CALIBRATION, "only a preview"),
    ]:
        Path("bad.tif").write_bytes(content)
        with pytest.raises(ValueError, match=cause):
            io.read("bad.tif")


@pytest.mark.parametrize(
    ("flags", "description", "previews"),
    [
        ((0, 1), None, [False, True]),
        ((1, 0), None, [True, False]),
        ((1, 1), None, [False, False]),
        ((0, 0), None, [False, False]),
        ((0, 0), "Aperio Image Library", [False, True]),
    ],
)
def test_reduced_copies_are_marked(flags, description, previews):
    with tifffile.TiffWriter("in.tif") as file:
        for side, flag in zip((8, 4), flags, strict=True):
            file.write(random((side, side)), subfiletype=flag, description=description)
    assert [page.is_preview for page in read_pages(Path("in.tif"))] == previews


def marked_palette(markers):
    colormap = np.uint16([257 * np.arange(256)] * 3)
    colormap[:, markers] = [[65535], [0], [0]]
    indices = np.uint8(95 + random((30, 30)) % 11)
    indices[np.isin(indices, markers)] += 1
    indices[5, 3:20] = markers[0]
    tifffile.imwrite("in.tif", indices, colormap=colormap)
    return indices, colormap


@pytest.mark.parametrize("markers", [[100], [255], [0, 1, 2], [99, 9, 18, 103]])
@pytest.mark.parametrize("ending", [".tif", ".png"])
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_ramp_with_markers_stays_indexed_and_no_other_pixel_is_marked(markers, ending):
    indices, colormap = marked_palette(markers)
    io.write(path := Path(f"out{ending}"), io.read("in.tif").denoise("tv_l2", weight=0.1))
    [page], is_marked = read_pages(path), indices == markers[0]
    np.testing.assert_array_equal(page.palette.T, colormap)
    np.testing.assert_array_equal(np.isin(page.pixels, markers), is_marked)
    assert page.pixels[~is_marked].std() < indices[~is_marked].std() / 2


def test_a_drawing_whose_palette_is_padded_with_grays_is_no_ramp():
    _, colormap = marked_palette([1])
    tifffile.imwrite("in.tif", random((9, 11)) % 2, colormap=colormap)
    assert io.read("in.tif").pixels.shape == (9, 11, 3)


LAYOUTS = {
    "one strip": {"byteorder": ">"},
    "strips": {"compression": "lzw", "byteorder": ">"},
    "packbits": {"compression": "packbits"},
    "tiles": {"tile": (32, 48)},
    "coded tiles": {"tile": (32, 48), "compression": "zlib", "byteorder": ">"},
    "planes": {"planarconfig": "separate"},
    "tiled planes": {"planarconfig": "separate", "tile": (32, 48), "compression": "zstd"},
    "packed": {"bitspersample": 12},
}


@pytest.mark.parametrize("layout", [*LAYOUTS, "bilevel"])
def test_a_spilled_page_is_read_and_written_in_pieces(monkeypatch, layout):
    monkeypatch.setattr(large, "_BAND_SAMPLES", 1 << 14)
    monkeypatch.setattr(tiff_samples, "_PIECE", 1 << 14)
    samples, options = random((1501, 203, 4), np.uint16) >> 4, {"photometric": "rgb"}
    if layout == "bilevel":
        samples, options = random((1501, 1603)) > 99, {}
    options |= LAYOUTS.get(layout, {}) | ({"rowsperstrip": 9} if layout != "one strip" else {})
    stored = np.moveaxis(samples, 2, 0) if "planarconfig" in options else samples
    tifffile.imwrite("in.tif", stored, **options)
    io.read("in.tif")  # Imports the codec.
    tracemalloc.start()
    with large.spilling_beside(Path("out.tif"), 0):
        write_pages(Path("out.tif"), read_pages(Path("in.tif")))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < samples.nbytes / 3
    np.testing.assert_array_equal(tifffile.imread("out.tif"), stored)


def test_pages_of_another_format_take_the_description_of_the_target():
    xml, page = b'<OME UUID="urn:uuid:1"></OME>', Page(random((4, 5)), "gray")
    target = SimpleNamespace(name="out.tif", history="", is_denoised=False, description=xml)
    with Path("out.tif").open("wb") as file:
        tiff.write(file, [page, replace(page)], target)
    with tifffile.TiffFile("out.tif") as file:
        assert [each.description for each in file.pages] == [xml.decode(), ""]
