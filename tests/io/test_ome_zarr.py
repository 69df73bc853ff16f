"""OME-Zarr stores. zarr builds the inputs, and yaozarrs validates the outputs."""

import shutil
from pathlib import Path

import numpy as np
import pytest
import tifffile
import yaozarrs
import zarr

import algorithms
from algorithms import io
from algorithms._core import atomic
from algorithms.cli._main import main

SAMPLES = np.random.default_rng(0).integers(0, 4096, (2, 5, 21, 30), np.uint16)
MEDIAN = ["--method", "median", "--axes", "CIYX"]
AXES = [{"name": "c", "type": "channel"}] + [
    {"name": name, "type": "space", "unit": "nanometer"} for name in "zyx"
]
each_version = pytest.mark.parametrize("version", ["0.4", "0.5"])
pytestmark = pytest.mark.usefixtures("here")


def described(group, version, **ome):
    for pyramid in ome.get("multiscales", ()) if version == "0.4" else ():
        pyramid["version"] = version
    group.attrs.update(ome if version == "0.4" else {"ome": {"version": version} | ome})


def image(group, version, samples=SAMPLES, **more):
    """The second level halves all three sides, and drops an odd row."""
    levels = {"full": samples, "half": samples[:, ::2, :20:2, ::2]}
    own = {"dimension_names": list("czyx"), "shards": (2, 4, 16, 32)} if version == "0.5" else {}
    datasets = []
    for k, (path, level) in enumerate(levels.items()):
        group.create_array(path, data=level, chunks=(1, 2, 8, 16), **own)
        scale = {"type": "scale", "scale": [1, *(2**k * n for n in (500, 100, 100))]}
        datasets.append({"path": path, "coordinateTransformations": [scale]})
    described(group, version, multiscales=[{"axes": AXES, "datasets": datasets}], **more)


def store(version, path="in.zarr"):
    root = zarr.create_group(path, zarr_format=2 if version == "0.4" else 3)
    window = {"min": 0, "max": 4095, "start": 0, "end": 4095}
    channels = [{"label": n, "color": "00FF00", "window": window} for n in ("DAPI", "GFP")]
    image(root, version, omero={"channels": channels})
    root.attrs["operator"] = "night shift"
    described(labels := root.create_group("labels"), version, labels=["cells"])
    image(labels.create_group("cells"), version, SAMPLES % 3, **{"image-label": {}})
    return root


def files_of(path):
    return {p.relative_to(path): p.read_bytes() for p in Path(path).rglob("*") if p.is_file()}


@each_version
@pytest.mark.parametrize("dtype", ["uint16", "float32"])
def test_the_image_is_denoised_its_pyramid_made_anew_and_the_rest_stays(version, dtype):
    before = store(version)
    assert main(["in.zarr", "out.zarr", *MEDIAN, "--dtype", dtype]) == 0
    yaozarrs.validate_zarr_store("out.zarr")
    after = zarr.open_group("out.zarr")
    attributes = after.attrs.asdict()
    assert "median" in attributes.pop("adaptive_tv_history") and attributes == before.attrs.asdict()
    assert files_of("out.zarr/labels") == files_of("in.zarr/labels")
    full = algorithms.median(SAMPLES, axes="CIYX")
    np.testing.assert_allclose(after["full"], full, atol=1e-3)
    for name in ("full", "half"):
        assert (after[name].dtype, after[name].chunks) == (dtype, before[name].chunks)
    cubes = full[:, [0, 1, 2, 3, 4, 4], :20].reshape(2, 3, 2, 10, 2, 15, 2)
    np.testing.assert_allclose(after["half"], cubes.mean(axis=(2, 4, 6)), atol=0.501)


@each_version
def test_axes_scale_and_channels_go_to_ome_tiff_and_back(version, capsys):
    store(version)
    copy = ["--method", "tv_l2", "--weight", "0"]
    assert main(["in.zarr", "a.tif", *copy]) == 0
    assert "such as labels" in capsys.readouterr().err
    with tifffile.TiffFile("a.tif") as tiff:
        assert tiff.series[0].axes == "CZYX" and 'PhysicalSizeZ="0.5"' in tiff.ome_metadata
    assert main(["a.tif", "b.zarr", *copy, "--zarr-version", version]) == 0
    yaozarrs.validate_zarr_store("b.zarr")
    group = zarr.open_group("b.zarr")
    ome = group.attrs["ome"] if version == "0.5" else group.attrs
    [scale, _] = ome["multiscales"][0]["datasets"][0]["coordinateTransformations"]
    assert scale["scale"] == [1, 0.5, 0.1, 0.1]
    shown = [(channel["label"], channel["color"]) for channel in ome["omero"]["channels"]]
    assert shown == [("DAPI", "00FF00"), ("GFP", "00FF00")]
    np.testing.assert_array_equal(io.read("b.zarr").pixels, SAMPLES, strict=True)


def test_a_new_pyramid_holds_means_whose_centres_its_metadata_gives():
    ramp = np.add.outer(np.zeros(8), np.arange(600, dtype=np.float32))
    ramp[:2, :2] = ramp[2, 3] = np.nan
    io.write("out.zarr", ramp)
    group = zarr.open_group("out.zarr")
    for level in group.attrs["ome"]["multiscales"][0]["datasets"]:
        scale, shift = (step[step["type"]][1] for step in level["coordinateTransformations"])
        row = group[level["path"]][-1]
        np.testing.assert_array_equal(row, shift + scale * np.arange(600 // scale))
    assert level["path"] == "2" and np.isnan(group["1"][:]).sum() == 1


def test_axes_that_nobody_has_named_get_a_warning():
    with pytest.warns(UserWarning, match="calls them channels of slices"):
        io.write("out.zarr", SAMPLES)
    io.write("out.zarr", SAMPLES, axes="ZTYX")
    np.testing.assert_array_equal(zarr.open("out.zarr/0"), SAMPLES.swapaxes(0, 1))


def test_each_image_of_a_plate_is_denoised_and_consolidated_metadata_renewed():
    root = zarr.create_group("in.zarr", zarr_format=2)
    for well in ("A/1/0", "B/2/0"):
        image(root.require_group(well), "0.4")
    zarr.consolidate_metadata("in.zarr")
    assert main(["in.zarr", "out.zarr", *MEDIAN, "--dtype", "float32"]) == 0
    for well in ("A/1/0", "B/2/0"):
        array = zarr.open_consolidated("out.zarr")[f"{well}/full"]
        np.testing.assert_allclose(array, algorithms.median(SAMPLES, axes="CIYX"), atol=1e-3)


@each_version
def test_a_cut_or_missing_part_never_passes_in_silence(version):
    store(version, "whole.zarr")
    names = [n for n in files_of("whole.zarr") if n.parts[0] not in ("labels", "half")]
    chunks = [name for name in names if name.name[0].isdigit()]
    for name in [chunks[0], *(n for n in names if n not in chunks and n.name != ".zgroup")]:
        shutil.copytree("whole.zarr", "in.zarr", dirs_exist_ok=True)
        data = (part := "in.zarr" / name).read_bytes()
        for end in (len(data) // 2, len(data) - 1):
            part.write_bytes(data[:end])
            with pytest.raises(ValueError, match=r"truncated|damaged"):
                io.read("in.zarr")
    shutil.copytree("whole.zarr", "in.zarr", dirs_exist_ok=True)
    ("in.zarr" / chunks[0]).unlink()
    with pytest.warns(UserWarning, match="empty or were never written"):
        io.read("in.zarr")
    shutil.rmtree("in.zarr/half")
    with pytest.raises(ValueError, match="lacks its array half"):
        io.read("in.zarr")


def test_what_is_no_image_of_intensities_is_refused():
    root = store("0.4")
    zarr.create_array("plain.zarr", data=SAMPLES)
    for path, cause in (("in.zarr/labels/cells", "labels"), ("plain.zarr", "without an OME-Zarr")):
        with pytest.raises(ValueError, match=cause):
            io.read(path)
    with pytest.raises(ValueError, match="over the limit"):
        io.read("in.zarr", max_pixels=SAMPLES.size - 1)
    [pyramid] = root.attrs["multiscales"]
    outside = [{"path": "../plain.zarr"}]
    for change, cause in (({"version": "0.3"}, "OME-Zarr 0.3"), ({"datasets": outside}, "outside")):
        root.attrs["multiscales"] = [pyramid | change]
        with pytest.raises(ValueError, match=cause):
            io.read("in.zarr")


@pytest.mark.parametrize("failing", ["write", "rename"])
def test_a_half_written_store_never_replaces_a_whole_one(here, monkeypatch, failing):
    store("0.5")
    before, rename = files_of("in.zarr"), Path.rename

    def fail(*_):
        raise OSError(28, "No space left on device")

    if failing == "write":
        monkeypatch.setattr("algorithms.io._formats.ome_zarr.fill_pyramid", fail)
    else:
        monkeypatch.setattr(
            Path, "rename", lambda a, b: (fail if "partial" in a.name else rename)(a, b)
        )
    assert main(["in.zarr", "in.zarr", "--force", *MEDIAN]) == 1
    assert files_of("in.zarr") == before and len(list(here.iterdir())) == 1
    assert not atomic._set_aside


def test_force_replaces_a_store_but_no_other_folder_and_no_input(here, capsys):
    store("0.4")
    (here / "notes.zarr").mkdir()
    (here / "notes.zarr/thesis.tex").touch()
    shutil.copytree("in.zarr", "outer.zarr")
    shutil.copytree("in.zarr", "outer.zarr/inner")
    for words, cause in (
        ("in.zarr notes.zarr", "no Zarr store"),
        ("in.zarr in.zarr/again.zarr", "inside"),
        ("outer.zarr/inner outer.zarr", "inside"),
        ("in.zarr new.zarr --zarr-version 0.5", "keeps its version"),
    ):
        assert main([*words.split(), "--force", *MEDIAN]) == 1
        assert cause in capsys.readouterr().err
    assert main(["in.zarr", "in.zarr", "--force", *MEDIAN]) == 0
    np.testing.assert_array_equal(io.read("in.zarr"), algorithms.median(SAMPLES, axes="CIYX"))
    assert sorted(p.name for p in here.iterdir()) == ["in.zarr", "notes.zarr", "outer.zarr"]


def test_a_store_in_a_folder_is_one_image_and_a_link_in_it_is_not_written_through(here):
    store("0.4", "scans/a.zarr")
    (here / "scans/a.zarr/full").rename(here / "elsewhere")
    (here / "scans/a.zarr/full").symlink_to(here / "elsewhere")
    before = files_of("elsewhere")
    assert main(["scans", "done", *MEDIAN]) == 0
    assert files_of("elsewhere") == before != files_of("done/a.zarr/full")


@each_version
@pytest.mark.parametrize("lost", ["B", "B/2/0", "B/2/0/description", "collection"])
def test_a_store_that_lists_what_it_lacks_is_refused(version, lost):
    root = zarr.create_group("in.zarr", zarr_format=2 if version == "0.4" else 3)
    described(root, version, plate={"wells": [{"path": "A/1"}, {"path": "B/2"}]})
    for well in ("A/1", "B/2"):
        described(root.require_group(well), version, well={"images": [{"path": "0"}]})
        image(root.require_group(f"{well}/0"), version)
    assert main(["in.zarr", "out.ome.tif", *MEDIAN]) == 0
    assert 'Name="B/2/0' in tifffile.tiffcomment("out.ome.tif")
    if lost == "collection":
        described(root.create_group("OME"), version, series=["A/1/0", "C"])
    elif lost.endswith("description"):
        Path("in.zarr/B/2/0", ".zattrs" if version == "0.4" else "zarr.json").unlink()
    else:
        shutil.rmtree(f"in.zarr/{lost}")
    with pytest.raises(ValueError, match=r"incomplete: it lacks (B/2|C)"):
        io.read("in.zarr")


def test_shards_are_counted_as_they_are_stored():
    store("0.5")
    Path("in.zarr/full/c/0/1/1/0").unlink()
    with pytest.warns(UserWarning, match="1 of the 4 shards"):
        io.read("in.zarr")
    Path("in.zarr/full/c/0/1/1/0").touch()
    with pytest.raises(ValueError, match="truncated"):
        io.read("in.zarr")


def test_a_mask_has_the_axes_of_its_image(capsys):
    store("0.4")
    assert main(["in.zarr", "out.zarr", "--method", "amf", "--save-mask", "mask.ome.tif"]) == 0
    assert "nothing says" not in capsys.readouterr().err
    with tifffile.TiffFile("mask.ome.tif") as tiff:
        assert (tiff.series[0].axes, tiff.series[0].shape) == ("CZYX", SAMPLES.shape)


def test_a_voxel_size_is_named_only_if_it_is_lost(capsys):
    store("0.4")
    assert main(["in.zarr", "out.h5", *MEDIAN[:2]]) == 0
    assert "voxel" not in capsys.readouterr().err
    described = Path("in.zarr/.zattrs")
    described.write_text(described.read_text().replace('"unit"', '"note"'))
    assert main(["in.zarr", "out.ome.tif", *MEDIAN[:2]]) == 0
    assert "voxel's proportions" in capsys.readouterr().err
