"""`tv-denoise` keeps what a file had. Independent readers check what it wrote."""

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image, ImageCms, ImageOps, ImageSequence, PngImagePlugin

import algorithms
from algorithms.cli._main import main

ICC = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
UNCHANGED = ["--method", "tv_l2", "--weight", "0"]
MEDIAN = ["--method", "median"]


def random(shape, dtype=np.uint8):
    return np.random.default_rng(0).integers(0, np.iinfo(dtype).max, shape, dtype, endpoint=True)


def run(source, suffix=None, options=UNCHANGED):
    target = source.with_name(f"out{suffix or source.suffix}")
    assert main([str(source), str(target), *options]) == 0
    return target


def looks(path):
    with Image.open(path) as image:
        return np.array(
            [ImageOps.exif_transpose(f).convert("RGBA") for f in ImageSequence.Iterator(image)]
        )


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize("suffix", [".png", ".tif"])
def test_depth_is_kept_and_alpha_untouched(tmp_path, dtype, channels, suffix):
    samples, source = random((12, 14, channels), dtype), tmp_path / "in.png"
    source.write_bytes(imagecodecs.png_encode(samples.squeeze()))
    written = np.atleast_3d(imagecodecs.imread(run(source, suffix, MEDIAN)))
    colours = 1 if channels < 3 else 3
    samples[..., :colours] = algorithms.median(samples[..., :colours])
    np.testing.assert_array_equal(written, samples, strict=True)


@pytest.mark.parametrize("mode", ["P", "1", "transparent"])
@pytest.mark.parametrize("source_suffix", [".png", ".gif", ".bmp", ".tif"])
@pytest.mark.parametrize("suffix", [None, ".png"])
def test_palette_and_one_bit_files_look_the_same(tmp_path, mode, source_suffix, suffix):
    image, source = Image.fromarray(random((20, 22, 3))), tmp_path / f"in{source_suffix}"
    image = image.convert("1") if mode == "1" else image.quantize(200)
    image.save(
        source,
        **{"transparency": 3}
        if mode == "transparent" and source_suffix in (".png", ".gif")
        else {},
    )
    before, after = looks(source), looks(run(source, suffix))
    np.testing.assert_array_equal(after * (after[..., 3:] > 0), before * (before[..., 3:] > 0))


@pytest.mark.parametrize(
    ("samples", "options"),
    [
        (random((9, 11)), {"photometric": "miniswhite"}),
        (random((9, 11)) > 99, {"photometric": "miniswhite"}),
        (random((9, 11)) >> 4, {"photometric": "miniswhite", "bitspersample": 4}),
        (random((9, 11), np.uint16) >> 4, {"bitspersample": 12}),
        (random((9, 11), np.uint16), {"byteorder": ">"}),
        (random((9, 11), np.uint16).view(np.int16), {"compression": "lzw"}),
        (random((9, 11)) * np.float32(4) - 300, {}),
        (random((9, 11, 4)), {"photometric": "separated"}),
        (random((3, 9, 11)), {"photometric": "rgb", "planarconfig": "separate"}),
        (random((9, 11, 5)), {"photometric": "minisblack", "planarconfig": "contig"}),
        (
            random((2, 3, 9, 11), np.uint16),
            {
                "imagej": True,
                "metadata": {"axes": "ZCYX", "unit": "µm".encode("unicode_escape").decode()},
            },
        ),
    ],
)
def test_a_tiff_keeps_its_form(tmp_path, samples, options):
    tifffile.imwrite(tmp_path / "in.tif", samples, resolution=(300, 150), **options)
    with (
        tifffile.TiffFile(tmp_path / "in.tif") as before,
        tifffile.TiffFile(run(tmp_path / "in.tif")) as after,
    ):
        np.testing.assert_allclose(after.asarray(), samples, atol=1e-3, strict=True)
        assert after.byteorder == before.byteorder
        for name in ("photometric", "bitspersample", "resolution", "resolutionunit", "description"):
            assert getattr(after.pages[0], name) == getattr(before.pages[0], name)


def test_every_page_is_denoised(tmp_path):
    pages = [random((9, 11)), random((7, 6, 3), np.uint16), random((5, 5))]
    with tifffile.TiffWriter(tmp_path / "in.tif") as tiff:
        for page in pages:
            tiff.write(page)
    with tifffile.TiffFile(run(tmp_path / "in.tif", options=MEDIAN)) as tiff:
        for written, page in zip(tiff.pages, pages, strict=True):
            np.testing.assert_array_equal(written.asarray(), algorithms.median(page))


def test_an_animation_keeps_its_frames(tmp_path):
    first, *rest = (Image.fromarray(frame).quantize(30) for frame in random((3, 10, 12, 3)))
    first.save(tmp_path / "in.gif", save_all=True, append_images=rest, duration=70, loop=0)
    np.testing.assert_array_equal(looks(run(tmp_path / "in.gif")), looks(tmp_path / "in.gif"))


@pytest.mark.parametrize("source_suffix", [".jpg", ".png", ".tif", ".webp"])
@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif"])
def test_orientation_profile_and_resolution_survive(tmp_path, colour, source_suffix, suffix):
    exif, source = Image.Exif(), tmp_path / f"in{source_suffix}"
    exif[274] = 6
    Image.fromarray(np.uint8(255 * colour)).save(source, exif=exif, icc_profile=ICC, dpi=(300, 300))
    target = run(source, suffix)
    with Image.open(target) as image:
        assert (image.getexif()[274], image.info["icc_profile"]) == (6, ICC)
        assert source_suffix == ".webp" or image.info["dpi"] == pytest.approx((300, 300), abs=0.1)
    assert np.abs(looks(target).astype(int) - looks(source)).mean() < 2


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_format_without_orientation_gets_turned_pixels(tmp_path, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    Image.fromarray(random((6, 9))).save(tmp_path / "in.png", exif=exif)
    np.testing.assert_array_equal(
        looks(run(tmp_path / "in.png", ".bmp")), looks(tmp_path / "in.png")
    )


def test_png_keeps_gamma_and_text(tmp_path):
    info = PngImagePlugin.PngInfo()
    info.add(b"gAMA", (100_000).to_bytes(4))
    info.add_text("Title", "Probe 7")
    Image.fromarray(random((6, 9))).save(tmp_path / "in.png", pnginfo=info)
    with Image.open(run(tmp_path / "in.png")) as image:
        assert (image.info["gamma"], image.info["Title"]) == (1, "Probe 7")


@pytest.mark.parametrize("suffix", [".jpg", ".png", ".tif"])
def test_cmyk_and_min_is_white_look_the_same_in_any_format(tmp_path, colour, suffix):
    for name in ("a", "b"):
        (tmp_path / name).mkdir()
    Image.fromarray(np.uint8(255 * colour)).convert("CMYK").save(tmp_path / "a/in.jpg")
    tifffile.imwrite(
        tmp_path / "b/in.tif", np.uint8(255 * colour[..., 0]), photometric="miniswhite"
    )
    for source in (tmp_path / "a/in.jpg", tmp_path / "b/in.tif"):
        assert np.abs(looks(run(source, suffix)).astype(int) - looks(source)).mean() < 1.5


@pytest.mark.parametrize(
    ("magic", "channels", "white"), [("P5", 1, 4095), ("P6", 3, 65535), ("P5", 1, 15)]
)
def test_netpbm_keeps_its_white(tmp_path, magic, channels, white):
    samples = (random((5, 7, channels), np.uint16) % white).astype(">u2" if white > 255 else "u1")
    content = f"{magic}\n7 5\n{white}\n".encode() + samples.tobytes()
    (tmp_path / "in.pnm").write_bytes(content)
    assert run(tmp_path / "in.pnm").read_bytes() == content


@pytest.mark.parametrize(
    ("samples", "suffix", "warning"),
    [
        (random((9, 9), np.uint16), ".jpg", "loses depth"),
        (random((9, 9)) / np.float32(7), ".png", "loses depth"),
        (random((30, 30, 3)), ".gif", "loses depth"),
        (random((9, 9, 4)), ".bmp", "alpha"),
    ],
)
def test_a_loss_is_announced(tmp_path, capsys, samples, suffix, warning):
    tifffile.imwrite(tmp_path / "in.tif", samples)
    run(tmp_path / "in.tif", suffix)
    assert warning in capsys.readouterr().err


@pytest.mark.parametrize("density", [0, 0.1])
def test_smeared_impulses_are_announced(tmp_path, capsys, photo, density):
    f = algorithms.noise.salt_and_pepper(photo, density, rng=0)[0]
    Image.fromarray(np.uint8(255 * f)).save(tmp_path / "in.jpg")
    run(tmp_path / "in.jpg")
    assert ("smeared the impulses" in capsys.readouterr().err) == bool(density)


def test_an_imagej_stack_stays_one_block_with_its_labels(tmp_path):
    metadata = {"axes": "ZCYX", "Labels": list("abcdef")}
    tifffile.imwrite(tmp_path / "in.tif", random((3, 2, 9, 11)), imagej=True, metadata=metadata)
    target = run(tmp_path / "in.tif")
    np.testing.assert_array_equal(tifffile.memmap(target), random((3, 2, 9, 11)))
    with tifffile.TiffFile(target) as tiff:
        assert tiff.imagej_metadata["Labels"] == list("abcdef")


def test_premultiplied_colours_are_restored_for_png(tmp_path):
    samples = np.full((4, 4, 4), (100, 50, 0, 128), np.uint8)
    tifffile.imwrite(tmp_path / "in.tif", samples, photometric="rgb", extrasamples=["assocalpha"])
    assert looks(run(tmp_path / "in.tif", ".png"))[0, 0, 0].tolist() == [199, 100, 0, 128]


def test_the_given_white_holds_when_depth_is_lost(tmp_path):
    tifffile.imwrite(tmp_path / "in.tif", np.full((8, 8), 4095, np.uint16))
    assert looks(run(tmp_path / "in.tif", ".bmp", [*MEDIAN, "--data-range", "4095"])).min() == 255


@pytest.mark.parametrize("white", [1, 255])
def test_floats_are_scored_against_an_integer_reference(tmp_path, capsys, gray, white):
    f = algorithms.noise.gaussian(gray, 0.1, rng=0)
    tifffile.imwrite(tmp_path / "in.tif", np.float32(white * f))
    Image.fromarray(np.uint8(np.rint(255 * gray))).save(tmp_path / "clean.png")
    run(tmp_path / "in.tif", options=[*MEDIAN, "--reference", str(tmp_path / "clean.png")])
    before, after = (algorithms.metrics.psnr(gray, u) for u in (f, algorithms.median(f)))
    assert f"PSNR {before:.2f} -> {after:.2f}" in capsys.readouterr().out
