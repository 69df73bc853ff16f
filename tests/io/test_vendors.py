"""CZI, ND2 and LIF become OME-TIFF and OME-Zarr, which other readers and the schemas check."""

import runpy
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
import tifffile
import xmlschema
import yaozarrs
import zarr

from algorithms import io
from algorithms.cli._main import main

MAKE = runpy.run_path(str(Path(__file__).with_name("microscopes.py")))
SAMPLES = np.random.default_rng(0).integers(0, 4096, (2, 3, 2, 9, 11), np.uint16)
COPY = ["--method", "tv_l2", "--weight", "0"]
WRITERS = {
    "czi": lambda path: MAKE["write_czi"](path, [SAMPLES]),
    "lif": lambda path: MAKE["write_lif"](path, [("cells", "TZCYX", SAMPLES)]),
    "nd2": lambda path: MAKE["write_nd2"](path, SAMPLES),
}
needs_czi = pytest.mark.skipif(
    not find_spec("pylibCZIrw"), reason="it has no wheel for this Python"
)
pytestmark = pytest.mark.usefixtures("here")


@pytest.fixture(params=[pytest.param("czi", marks=needs_czi), "lif", "nd2"])
def source(request, here):
    WRITERS[request.param](name := f"in.{request.param}")
    return name


@pytest.fixture(scope="module")
def schema():
    return xmlschema.XMLSchema(str(files("ome_types") / "ome-2016-06.xsd"), allow="local")


def test_an_ome_tiff_has_the_axes_voxel_size_and_channels(source, schema, capsys):
    assert main([source, "out.ome.tif", *COPY]) == 0
    assert "other metadata" in capsys.readouterr().err
    with tifffile.TiffFile("out.ome.tif") as tiff:
        schema.validate(tiff.ome_metadata)
        assert tiff.series[0].axes == "TZCYX"
        np.testing.assert_array_equal(tiff.asarray(), SAMPLES, strict=True)
        pixels = tifffile.xml2dict(tiff.ome_metadata)["OME"]["Image"]["Pixels"]
    sizes = [pixels[f"PhysicalSize{name}"] for name in "ZYX"]
    assert sizes == pytest.approx([0.5, 0.2 if source == "in.nd2" else 0.3, 0.2])
    assert pixels.get("TimeIncrement") == (None if source == "in.czi" else 2)
    assert [channel["Name"] for channel in pixels["Channel"]] == ["DAPI", "GFP"]


def test_an_ome_zarr_has_them_too(source):
    assert main([source, "out.zarr", *COPY]) == 0
    yaozarrs.validate_zarr_store("out.zarr")
    group = zarr.open_group("out.zarr")
    np.testing.assert_array_equal(group["0"], SAMPLES.swapaxes(1, 2))
    [pyramid], shown = group.attrs["ome"]["multiscales"], group.attrs["ome"]["omero"]["channels"]
    assert "".join(axis["name"] for axis in pyramid["axes"]) == "tczyx"
    assert pyramid["datasets"][0]["coordinateTransformations"][0]["scale"][2::2] == [0.5, 0.2]
    assert [channel["label"] for channel in shown] == ["DAPI", "GFP"]


def test_a_cut_file_is_refused_or_has_lost_only_padding(source):
    data = Path(source).read_bytes()
    for end in {*range(12, len(data), len(data) // 150), *range(len(data) - 20, len(data))}:
        Path(source).write_bytes(data[:end])
        try:
            pixels = io.read(source).pixels
        except ValueError as error:
            assert "truncated" in str(error), end
        else:
            assert not any(data[end:]) and np.array_equal(pixels.ravel(), SAMPLES.ravel())


def test_the_size_limit_holds_and_the_format_is_never_written(source, capsys):
    assert len(io.read(source, max_pixels=SAMPLES.size).pages) == 12
    with pytest.raises(ValueError, match="over the limit"):
        io.read(source, max_pixels=SAMPLES.size - 1)
    assert main([source, f"out{Path(source).suffix}"]) == 1
    assert "is only read; use .ome.tif" in capsys.readouterr().err


def test_a_format_without_a_place_for_the_voxel_size_says_so(source):
    with pytest.warns(UserWarning) as caught:
        io.write("out.npy", io.read(source))
    assert any("cannot hold the axes, voxel size" in str(each.message) for each in caught)


@needs_czi
def test_scenes_are_separate_images_and_blue_first_becomes_red_first(schema):
    scenes = [np.uint8(SAMPLES[:1, :1, :1, :n, :, np.newaxis] % [2, 20, 200]) for n in (9, 7)]
    MAKE["write_czi"]("in.czi", scenes)
    assert main(["in.czi", "out.tif", *COPY]) == main(["in.czi", "out.zarr", *COPY]) == 0
    yaozarrs.validate_zarr_store("out.zarr")
    with tifffile.TiffFile("out.tif") as tiff:
        schema.validate(tiff.ome_metadata)
        for k, (series, scene) in enumerate(zip(tiff.series, scenes, strict=True)):
            np.testing.assert_array_equal(series.asarray(), scene[0, 0, 0, ..., ::-1])
            np.testing.assert_array_equal(zarr.open(f"out.zarr/{k}/0")[0], scene[0, 0, 0, ..., 2])
    assert len(io.read("out.zarr").pages) == 6


def test_a_scan_in_depth_keeps_the_steps_of_its_planes(capsys):
    MAKE["write_lif"]("in.lif", [("side", "YZX", SAMPLES[0, :, 0].copy())])
    assert main(["in.lif", "out.tif", *COPY]) == 0
    assert "XZ scan" in capsys.readouterr().err
    with tifffile.TiffFile("out.tif") as tiff:
        pixels = tifffile.xml2dict(tiff.ome_metadata)["OME"]["Image"]["Pixels"]
    assert [pixels[f"PhysicalSize{name}"] for name in "ZYX"] == [0.3, 0.5, 0.2]


@pytest.mark.parametrize(("recorded", "shape"), [(3, (3, 2, 9, 11)), (4, (4, 2, 9, 11))])
def test_an_experiment_that_was_stopped_gains_no_black_frames(capsys, recorded, shape):
    MAKE["write_nd2"]("in.nd2", SAMPLES, recorded)
    assert main(["in.nd2", "out.tif", *COPY]) == 0
    assert f"holds {recorded} frames, but its experiment has 6" in capsys.readouterr().err
    expected = SAMPLES.reshape(-1, *shape[1:])[:recorded]
    np.testing.assert_array_equal(tifffile.imread("out.tif"), expected, strict=True)


def test_a_folder_gets_an_ome_tiff_for_each(here):
    (here / "in").mkdir()
    for ending in ("lif", "nd2"):
        WRITERS[ending](f"in/a.{ending}")
    assert main(["in", "out", *COPY]) == 0
    assert sorted(p.name for p in (here / "out").iterdir()) == ["a.lif.ome.tif", "a.nd2.ome.tif"]


@pytest.mark.parametrize(
    ("name", "start", "said"),
    [
        ("a.dm4", b"\0\0\0\x04" + bytes(7) + b"\x60\0\0\0\1", "Gatan DM4"),
        ("a.tif", b"\0\0\0\x03\0\0\0\x60\0\0\0\1", "Gatan DM3"),
        ("a.hdr", (348).to_bytes(4, "little") + bytes(340) + b"ni1\0", "NIfTI pair"),
        ("a.hdr", (348).to_bytes(4, "big"), "Analyze pair"),
        ("a.img", b"\7", "half of an Analyze"),
        ("a.nrrd", b"NRRD0004", "NRRD"),
        ("a.jp2", b"\0\0\0\x0cjP  ", "JPEG 2000"),
    ],
)
def test_a_known_format_is_refused_by_its_name(name, start, said):
    Path(name).write_bytes(start + bytes(600))
    with pytest.raises(ValueError, match=f"{said}.*which is not read"):
        io.read(name)


@needs_czi
@pytest.mark.parametrize("black", [0, 1])
def test_the_gaps_of_a_mosaic_are_no_measurements(capsys, black):
    from pylibCZIrw import czi

    tile, is_gap = np.maximum(SAMPLES[0, 0, 0], 9), np.ones((24, 31), bool)
    tile[4, 5] = black
    with czi.create_czi("in.czi") as file:
        for left, top in ((0, 0), (8, 2), (20, 15)):
            file.write(tile, (left, top))
            is_gap[top : top + 9, left : left + 11] = False
    assert main(["in.czi", "out.tif", "--method", "tv_l2", "--weight", "0.01"]) == 0
    assert ("cannot be told from its samples" in capsys.readouterr().err) == (not black)
    assert not black or np.array_equal(tifffile.imread("out.tif") == 0, is_gap)


@needs_czi
def test_channels_keep_their_names_in_colour_and_beside_colour():
    from pylibCZIrw import czi

    gray = np.uint8(SAMPLES[0, 0, 0])
    with czi.create_czi("in.czi") as file:
        for c, samples in enumerate((gray, np.dstack([gray] * 3))):
            file.write(samples, plane={"C": c})
        file.write_metadata(channel_names={0: "DAPI", 1: "Bright"})
    assert main(["in.czi", "out.tif", *COPY]) == main(["in.czi", "out.zarr", *COPY]) == 0
    assert all(f'Name="{name}"' in tifffile.tiffcomment("out.tif") for name in ("DAPI", "Bright"))
    assert "Bright Green" in Path("out.zarr/1/zarr.json").read_text()
