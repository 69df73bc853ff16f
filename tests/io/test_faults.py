"""Files whose stored values or metadata are easy to get wrong. Other readers check the output."""

import re
import struct
import zlib
from xml.etree import ElementTree

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageSequence, PngImagePlugin

import algorithms
from algorithms import io
from algorithms.cli._main import main

MEDIAN = ["--method", "median"]
pytestmark = pytest.mark.usefixtures("here")


def random(shape, dtype=np.uint8):
    return np.random.default_rng(0).integers(0, np.iinfo(dtype).max, shape, dtype, endpoint=True)


def run(source, target, *options):
    assert main([source, target, "--force", *(options or MEDIAN)]) == 0
    return target


def terrain(dtype, marker, name="in.tif"):
    heights = 500 + np.add.outer(np.arange(40), np.arange(44)) + random((40, 44)) / 20
    gaps = np.zeros(heights.shape, bool)
    gaps[:12, :15] = gaps[30, 30] = True
    samples = np.where(gaps, float(marker), heights).astype(dtype)
    tifffile.imwrite(name, samples, extratags=[(42113, "s", 0, marker)], metadata=None)
    return samples, gaps


@pytest.mark.parametrize("method", list(algorithms.METHODS))
def test_no_data_influences_nothing_and_is_written_back(method):
    results = []
    for marker in ("nan", "-9999", "-3.4028234663852886e+38"):
        samples, gaps = terrain(np.float32, marker)
        with tifffile.TiffFile(run("in.tif", "out.tif", "--method", method)) as tiff:
            written = tiff.asarray()
            assert tiff.pages[0].tags[42113].value == marker
        np.testing.assert_array_equal(written[gaps], samples[gaps])
        assert np.abs(written[~gaps] - 550).max() < 70
        results.append(written[~gaps])
    np.testing.assert_array_equal(results[0], results[1])
    np.testing.assert_array_equal(results[0], results[2])


@pytest.mark.parametrize("marker", ["-9999", "540"])
def test_integer_no_data_stays_and_no_other_sample_becomes_it(marker):
    samples, _ = terrain(np.int16, marker)
    written = tifffile.imread(run("in.tif", "out.tif", "--method", "tv_l2", "--weight", "0.001"))
    np.testing.assert_array_equal(written == int(marker), samples == int(marker))
    assert not np.array_equal(written, samples)


def test_no_data_does_not_set_the_scale_of_a_png_and_its_loss_is_named(capsys):
    _, gaps = terrain(np.float32, "-9999")
    written = imagecodecs.imread(run("in.tif", "out.png"))
    assert written[~gaps].std() > 10_000 and not written[gaps].any()
    assert "mark of no-data" in capsys.readouterr().err


def test_a_mask_page_marks_no_data_and_is_not_denoised():
    valid = random((16, 16)) > 60
    with tifffile.TiffWriter("in.tif") as tiff:
        tiff.write(np.uint8(200 * valid), metadata=None)
        tiff.write(valid, photometric="mask", subfiletype=4, metadata=None)
    with tifffile.TiffFile(run("in.tif", "out.tif")) as tiff:
        np.testing.assert_array_equal(tiff.pages[0].asarray(), 200 * valid)
        np.testing.assert_array_equal(tiff.pages[1].asarray(), valid)


def ome(own, *files):
    planes = "".join(
        f"<TiffData FirstZ='{z}' IFD='0'><UUID FileName='{name}'>urn:uuid:{uuid}</UUID></TiffData>"
        for z, (name, uuid) in enumerate(files)
    )
    return (
        f'<?xml version="1.0"?><OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06" '
        f'UUID="urn:uuid:{own}"><Image ID="Image:0"><Pixels ID="Pixels:0" DimensionOrder="XYZCT" '
        f'Type="uint8" SizeX="9" SizeY="8" SizeZ="{len(files)}" SizeC="1" SizeT="1" '
        f'PhysicalSizeX="0.25">{planes}</Pixels></Image></OME>'
    )


def test_an_ome_tiff_names_the_output_with_a_new_uuid():
    xml = ome("1", ("in.ome.tif", "1"))
    tifffile.imwrite("in.ome.tif", random((8, 9)), description=xml, metadata=None)
    with tifffile.TiffFile(run("in.ome.tif", name := 'ö & "o".ome.tif')) as tiff:
        root = ElementTree.fromstring(tiff.ome_metadata)
        np.testing.assert_array_equal(tiff.asarray(), algorithms.median(random((8, 9))))
    [reference] = root.iterfind(".//{*}UUID")
    assert reference.get("FileName") == name
    assert reference.text == root.get("UUID") != "urn:uuid:1"
    assert root.find(".//{*}Pixels").get("PhysicalSizeX") == "0.25"


def test_a_set_of_ome_files_stays_a_set(here):
    (here / "set").mkdir()
    files, stack = [("a.ome.tif", "1"), ("b.ome.tif", "2")], random((2, 8, 9))
    for (name, uuid), plane in zip(files, stack, strict=True):
        tifffile.imwrite(f"set/{name}", plane, description=ome(uuid, *files), metadata=None)
    run("set", "done")
    np.testing.assert_array_equal(
        tifffile.imread("done/b.ome.tif"), list(map(algorithms.median, stack))
    )


def test_an_imagej_lut_and_calibration_stay():
    green = np.zeros((3, 256), np.uint16)
    green[1] = 256 * np.arange(256)
    stack, metadata = random((2, 3, 9, 11)), {"axes": "TZYX", "spacing": 0.5, "unit": "um"}
    tifffile.imwrite("in.tif", stack, imagej=True, colormap=green, metadata=metadata)
    with (
        tifffile.TiffFile("in.tif") as before,
        tifffile.TiffFile(run("in.tif", "out.tif")) as after,
    ):
        assert (after.series[0].axes, after.imagej_metadata) == ("TZYX", before.imagej_metadata)
        np.testing.assert_array_equal(after.pages[0].colormap, green)
        np.testing.assert_array_equal(after.asarray()[1, 2], algorithms.median(stack[1, 2]))


@pytest.mark.parametrize("ending", [".png", ".gif", ".bmp", ".tif"])
def test_a_colour_scale_stays_a_palette_in_any_format_that_has_one(ending):
    image = Image.fromarray(indices := random((20, 24)))
    image.putpalette(palette := [level for k in range(256) for level in (k, 0, 255 - k)])
    image.save("in.png")
    with Image.open(run("in.png", f"out{ending}")) as written:
        assert written.getpalette() == palette
        np.testing.assert_array_equal(written, algorithms.median(indices))


@pytest.mark.parametrize("grays", [np.arange(256), np.random.default_rng(0).permutation(256)])
def test_a_gray_palette_stays_gray_and_unknown_tags_are_carried(capsys, grays):
    tags = [
        (34682, "s", 0, b"[Beam]\r\nHV=5000 \xb5", True),
        (50844, "d", 3, (1.5, 2.5, 3.5), True),
        (33723, 7, 7, b"\x1c\x02\x00\x00\x02\x00\x04", True),
        (33422, "B", 4, (0, 1, 1, 2), True),
    ]
    colormap, indices = np.uint16([257 * grays] * 3), random((9, 11))
    tifffile.imwrite("in.tif", indices, colormap=colormap, extratags=tags, byteorder=">")
    with Image.open("in.tif") as before, Image.open(run("in.tif", "out.tif")) as after:
        assert all(after.tag_v2[code] == before.tag_v2[code] for code, *_ in tags)
        assert after.mode != "RGB"
        np.testing.assert_array_equal(
            after.convert("L"), algorithms.median(np.uint8(grays[indices]))
        )
    assert "warning" not in capsys.readouterr().err
    run("in.tif", "out.png")
    assert re.search("PNG cannot hold .*tag 34682.*tag 50844", capsys.readouterr().err)


def test_what_no_output_can_carry_is_named(capsys):
    exif = Image.Exif()
    exif.get_ifd(0x8769)[0x829A] = 0.5
    Image.fromarray(random((9, 11))).save("in.tif", exif=exif.tobytes())
    run("in.tif", "out.tif")
    assert "camera (EXIF) data" in capsys.readouterr().err


def test_jpeg_and_png_carry_segments_and_chunks_that_they_do_not_know(capsys):
    iptc = b"\xff\xed\x00\x14Photoshop 3.0\x00mine"
    Image.fromarray(random((16, 16))).save("in.jpg", extra=iptc, comment=b"Probe", xmp=b"<x/>")
    with Image.open(run("in.jpg", "out.jpg")) as image:
        assert ("APP13", iptc[4:]) in image.applist
        assert (image.info["comment"], image.info["xmp"]) == (b"Probe", b"<x/>")
    with Image.open(run("in.jpg", "out.png")) as image:
        assert image.info["xmp"] == b"<x/>"
    assert "IPTC data" in capsys.readouterr().err

    info = PngImagePlugin.PngInfo()
    info.add(b"miNe", b"safe to copy")
    info.add(b"miNE", b"depends on the samples")
    Image.fromarray(random((9, 11))).save("in.png", pnginfo=info)
    with Image.open(run("in.png", "out.png")) as image:
        assert image.private_chunks == [(b"miNe", b"safe to copy")]
    assert "chunk miNE" in capsys.readouterr().err


@pytest.mark.parametrize("dtype", [np.int8, np.int16])
def test_the_chroma_of_cielab_is_signed(dtype):
    lab = (random((24, 24, 3)) % 7).astype(dtype) - 3
    lab[..., 0] += 100
    tifffile.imwrite("in.tif", lab.view(f"u{lab.itemsize}"), photometric="cielab")
    written = tifffile.imread(run("in.tif", "out.tif", "--method", "tv_l2")).view(dtype)
    assert np.abs(written[..., 1:]).max() <= 1


@pytest.mark.parametrize("channels", [(), (3,), (4,)])
@pytest.mark.parametrize("ending", [".tif", ".png"])
def test_a_deep_animation_keeps_its_frames(here, channels, ending):
    frames = random((3, 9, 11, *channels), np.uint16)
    (here / "in.png").write_bytes(imagecodecs.apng_encode(frames))
    written = run("in.png", f"out{ending}", "--method", "tv_l2", "--weight", "0")
    decode = (
        tifffile.imread
        if ending == ".tif"
        else lambda name: imagecodecs.apng_decode((here / name).read_bytes())
    )
    with tifffile.TiffFile(run("in.png", "pages.tif")) as tiff:
        assert len(tiff.pages) == 3
    np.testing.assert_array_equal(decode(written), frames)


@pytest.mark.parametrize("dtype", [">u1", ">u2"])
def test_partial_frames_are_laid_over_each_other_and_disposed_of(here, dtype):
    def chunk(kind, content):
        return len(content).to_bytes(4) + kind + content + zlib.crc32(kind + content).to_bytes(4)

    white = np.iinfo(dtype).max
    parts = [chunk(b"IHDR", struct.pack(">2I5B", 3, 1, white.bit_length(), 4, 0, 0, 0))]
    parts.append(chunk(b"acTL", struct.pack(">2I", 4, 0)))
    # A row of (gray, alpha); its left; its disposal (1 clears, 2 undoes); whether it blends.
    frames = [
        ([(10, white)] * 3, 0, 0, 0),
        ([(20, white), (30, 0)], 0, 2, 1),
        ([(40, white)], 2, 1, 0),
        ([(60, white // 5)], 1, 0, 1),
    ]
    for k, (row, left, disposal, blend) in enumerate(frames):
        place = max(2 * k - 1, 0), len(row), 1, left, 0
        data = zlib.compress(b"\0" + np.array(row, dtype).tobytes())
        parts.append(chunk(b"fcTL", struct.pack(">5I2H2B", *place, 1, 10, disposal, blend)))
        parts.append(chunk(b"fdAT", (2 * k).to_bytes(4) + data) if k else chunk(b"IDAT", data))
    (here / "in.png").write_bytes(b"\x89PNG\r\n\x1a\n" + b"".join(parts) + chunk(b"IEND", b""))
    shown = io.read("in.png").pixels[:, 0].tolist()
    assert shown == [[10, 10, 10], [20, 10, 10], [10, 10, 40], [10, 20, 0]]


@pytest.mark.parametrize(
    ("content", "pages"),
    [
        (b"P5 2 1 255\n\x01\x02P5\n1 1\n255\n\x03", [[[1, 2]], [[3]]]),
        (b"P5\r# scanner\r2 1\r4095\r\x0f\xff\x0a\x00", [[[4095, 2560]]]),
        (b"P2 2 1 # size\n300\n7 # one\n300\n", [[[7, 300]]]),
        (b"P1\n3 1\n101", [[[False, True, False]]]),
        (b"P4\n9 1\n\x80\x80", [[[False] + [True] * 7 + [False]]]),
    ],
)
def test_netpbm(here, content, pages):
    (here / "in.pgm").write_bytes(content)
    run("in.pgm", "out.pgm", "--method", "tv_l2", "--weight", "0")
    for name in ("in.pgm", "out.pgm"):
        assert [page.tolist() for page in io.read(name).pages] == pages
    assert re.findall(rb"#[ a-z]+\S", (here / "out.pgm").read_bytes()) == re.findall(
        rb"# s\w+", content
    )


def test_damaged_exif_costs_only_itself(capsys):
    Image.fromarray(random((9, 11))).save("in.png", exif=b"garbage!!")
    written = imagecodecs.imread(run("in.png", "out.png"))
    np.testing.assert_array_equal(written, algorithms.median(random((9, 11))))
    assert "damaged EXIF" in capsys.readouterr().err


def test_equal_pages_stay_frames_of_a_gif():
    pages = random((2, 9, 11))[[0, 0, 1]]
    tifffile.imwrite("in.tif", pages, photometric="minisblack")
    with Image.open(run("in.tif", "out.gif")) as image:
        frames = [np.array(frame.convert("L")) for frame in ImageSequence.Iterator(image)]
    np.testing.assert_array_equal(frames, list(map(algorithms.median, pages)))


def test_hidden_size_is_refused_from_the_header(here, capsys):
    first, second = (Image.fromarray(frame) for frame in random((2, 4, 4)))
    first.save("in.gif", save_all=True, append_images=[second])
    data = (here / "in.gif").read_bytes()
    before, descriptor, after = data.rpartition(b",\0\0\0\0\x04\0\x04\0")
    (here / "in.gif").write_bytes(before + descriptor[:5] + b"\xff" * 4 + after)
    tifffile.imwrite(
        "bands.tif",
        np.zeros((4, 4, 4000), np.uint8),
        photometric="minisblack",
        planarconfig="contig",
    )
    Image.new("L", (200, 200)).save("weight.png")
    first.save("in.png")
    for words in ("in.gif", "bands.tif", "in.png --method tv_l2 --weight weight.png"):
        with pytest.raises(SystemExit) as stop:
            raise SystemExit(main([*words.split(), "out.tif", "--max-pixels", "10000"]))
        assert stop.value.code and "over the limit" in capsys.readouterr().err
