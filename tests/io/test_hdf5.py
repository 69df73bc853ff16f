"""HDF5 files: which data set is the image, and that nothing else changes."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest

import algorithms
from algorithms import io
from algorithms.cli._main import main

SAMPLES = np.random.default_rng(0).integers(0, 4096, (3, 20, 24), np.uint16)
DENOISED = algorithms.median(SAMPLES, axes="IYX")
MEDIAN = ["--method", "median"]
pytestmark = pytest.mark.usefixtures("here")


def scan(path="in.h5"):
    with h5py.File(path, "w", userblock_size=512) as file:
        image = file.create_dataset("scan/data", data=SAMPLES, chunks=(2, 8, 8), compression="gzip")
        image.attrs.update(units="counts", exposure=np.float32(0.5), _FillValue=np.uint16(9999))
        file["scan/mask"], file["scan/affine"] = SAMPLES[0] > 100, np.eye(4)
        file["scan/labels"] = np.kron(np.arange(30).reshape(5, 6), np.ones((4, 4), int))
        file["angles"], file["note"] = [0.0, 60, 120], "dry"
        file["angles"].make_scale()
        image.dims[0].attach_scale(file["angles"])
        file["alias"], file["soft"] = image, h5py.SoftLink("/scan/data")
    with open(path, "r+b") as file:
        file.write(b"a user's block")


@pytest.mark.parametrize("dtype", ["uint16", "float32"])
def test_the_image_is_found_and_everything_else_stays(capsys, dtype):
    scan()
    assert main(["in.h5", "out.h5", *MEDIAN, "--dtype", dtype]) == 0
    assert "taken to be" in capsys.readouterr().err
    assert Path("out.h5").read_bytes().startswith(b"a user's block")
    with h5py.File("in.h5") as before, h5py.File("out.h5") as after:
        image = after["scan/data"]
        np.testing.assert_allclose(image, DENOISED, atol=1e-3)
        assert (image.dtype, image.chunks, image.compression) == (dtype, (2, 8, 8), "gzip")
        assert image == after["alias"] == after["soft"] and image.dims[0][0] == after["angles"]
        assert (image.attrs["units"], image.attrs["_FillValue"].dtype) == ("counts", dtype)
        assert "median" in image.attrs["adaptive_tv_history"]
        for name in ("scan/mask", "scan/affine", "scan/labels", "angles", "note"):
            np.testing.assert_array_equal(after[name][()], before[name][()], strict=True)


def test_of_several_images_the_user_or_nexus_names_one(capsys):
    with h5py.File("in.h5", "w") as file:
        file["entry/plot/counts"], file["entry/flat"] = SAMPLES, SAMPLES[0]
    assert main(["in.h5", "out.h5", *MEDIAN]) == 1
    assert "--dataset: /entry/flat (20×24), /entry/plot/counts (3×20×24)" in capsys.readouterr().err
    assert main(["in.h5", "out.h5", *MEDIAN, "--dataset", "entry/flat"]) == 0
    with h5py.File("out.h5") as file:
        np.testing.assert_array_equal(file["entry/flat"], DENOISED[0])
        np.testing.assert_array_equal(file["entry/plot/counts"], SAMPLES)
    with pytest.raises(ValueError, match="no image entry/dark, but /entry/flat"):
        io.read("in.h5", dataset="entry/dark")
    with h5py.File("in.h5", "r+") as file:
        file.attrs["default"], file["entry"].attrs["default"] = "entry", "plot"
        file["entry/plot"].attrs["signal"] = np.bytes_("counts")
    np.testing.assert_array_equal(io.read("in.h5").pixels, SAMPLES)


@pytest.mark.parametrize("kind", ["link", "group", "soft", "virtual", "external"])
def test_nothing_is_written_through_to_another_file(here, capsys, kind):
    with h5py.File("other.h5", "w") as file:
        file["group/data"] = SAMPLES
    with h5py.File("in.h5", "w") as file:
        file["own"], name = SAMPLES, "far/data" if kind in ("group", "soft") else "far"
        if kind == "virtual":
            layout = h5py.VirtualLayout(SAMPLES.shape, SAMPLES.dtype)
            layout[:] = h5py.VirtualSource("other.h5", "group/data", SAMPLES.shape)
            file.create_virtual_dataset("far", layout)
        elif kind == "external":
            file.create_dataset("far", (3, 20, 24), "u2", external=[("other.h5", 0, 2880)])
        else:
            file["far"] = h5py.ExternalLink("other.h5", "group/data" if kind == "link" else "group")
        if kind == "soft":
            file["near"], name = h5py.SoftLink("/far/data"), "near"
    other = Path("other.h5").read_bytes()
    assert main(["in.h5", "out.h5", *MEDIAN, "--dataset", name]) == 1
    assert "other.h5" in capsys.readouterr().err
    (here / "done").mkdir()
    assert main(["in.h5", "done", *MEDIAN, "--dataset", "own"]) == 0
    assert "need other.h5 beside the output" in capsys.readouterr().err
    assert Path("other.h5").read_bytes() == other
    with h5py.File("done/in.h5") as file:
        assert file.get("far", getlink=True) is not None


def test_labels_and_a_voxel_size_name_the_axes_and_packed_values_are_unpacked():
    with h5py.File("in.h5", "w") as file:
        file["image"] = SAMPLES
        attributes = {"element_size_um": [2, 0.5, 0.5], "scale_factor": 0.5, "add_offset": 10}
        file["image"].attrs.update(attributes, _FillValue=SAMPLES[0, 0, 0])
    file = io.read("in.h5")
    np.testing.assert_array_equal(file.pixels, SAMPLES / 2 + 10)
    np.testing.assert_array_equal(file.no_data, SAMPLES[0, 0, 0] == SAMPLES)
    assert main(["in.h5", "a.ome.tif", *MEDIAN]) == main(["a.ome.tif", "b.h5", *MEDIAN]) == 0
    with h5py.File("b.h5") as written:
        assert [axis.label for axis in written["image"].dims] == list("zyx")
        assert written["image"].attrs["element_size_um"].tolist() == [2, 0.5, 0.5]


def test_a_cut_file_a_huge_one_and_one_without_an_image_are_refused():
    scan()
    data = Path("in.h5").read_bytes()
    for end in [*range(1, len(data), 97), len(data) - 1]:
        Path("cut.h5").write_bytes(data[:end])
        with pytest.raises(ValueError, match="truncated"):
            io.read("cut.h5")
    with h5py.File("other.h5", "w") as file:
        file["table"] = np.arange(5)
    with pytest.raises(ValueError, match="holds no image"):
        io.read("other.h5")
    with h5py.File("other.h5", "r+") as file:
        file.create_dataset("huge", (1 << 20, 1 << 20), "u1", chunks=(64, 64))
    with pytest.raises(ValueError, match="over the limit"):
        io.read("other.h5")


def test_parts_that_were_never_written_are_named():
    with h5py.File("in.h5", "w") as file:
        file.create_dataset("image", SAMPLES.shape, "u2", chunks=(1, 20, 24))[:2] = SAMPLES[:2]
    with pytest.warns(UserWarning, match="never written"):
        io.read("in.h5")


def test_references_are_never_left_dangling_and_a_changed_source_is_not_mixed_in():
    with h5py.File("in.h5", "w") as file:
        file["image"] = SAMPLES
        file.attrs["shown"] = file["image"].ref
    read = io.read("in.h5")
    with pytest.raises(ValueError, match="references"):
        io.write("out.h5", read.denoise("median", dtype="float32"))
    io.write("out.h5", read.denoise("median"))
    with h5py.File("out.h5") as file:
        np.testing.assert_array_equal(file[file.attrs["shown"]], DENOISED)
    scan()
    with pytest.raises(ValueError, match="has changed"):
        io.write("out.h5", read)


@pytest.mark.parametrize("stated", ["labels", "axistags"])
@pytest.mark.parametrize("axes", ["zyxc", "zcyx", "xyzc", "cxzy"])
def test_stated_axes_are_obeyed_in_any_order(stated, axes):
    cells = np.stack([SAMPLES // 8 + 1000 * c for c in range(5)], axis=1)  # As zcyx.
    order = ["zcyx".index(name) for name in axes]
    with h5py.File("in.h5", "w") as file:
        image = file.create_dataset("image", data=cells.transpose(order), chunks=(2, 3, 2, 3))
        for axis, name in zip(image.dims, axes, strict=True):
            axis.label = name * (stated == "labels")
        if stated == "axistags":
            image.attrs["axistags"] = json.dumps({"axes": [{"key": name} for name in axes]})
    for target in ("out.h5", "out.zarr"):
        assert main(["in.h5", target, *MEDIAN, "--volume"]) == 0
    expected = algorithms.median(cells, axes="ZCYX")
    with h5py.File("out.h5") as file:
        np.testing.assert_array_equal(file["image"], expected.transpose(order))
    np.testing.assert_array_equal(io.read("out.zarr").pixels, expected.swapaxes(0, 1))


def test_a_sole_table_is_no_image_and_sole_labels_are_doubted(capsys):
    with h5py.File("in.h5", "w") as file:
        file["orientation"], file["points"] = np.eye(3), SAMPLES.reshape(-1, 3)
    assert main(["in.h5", "out.h5", *MEDIAN]) == 1
    assert "only tables" in capsys.readouterr().err
    assert io.read("in.h5", dataset="orientation").pixels.shape == (3, 3)
    with h5py.File("in.h5", "r+") as file:
        file["cells"] = np.kron(np.arange(30).reshape(5, 6), np.ones((4, 4), int))
    with pytest.warns(UserWarning, match="/cells looks like flags or labels"):
        io.read("in.h5")


@pytest.mark.parametrize("dtype", ["float32", "float64"])
def test_every_mark_stays_and_attributes_describe_the_new_samples(capsys, dtype):
    samples = np.float32(SAMPLES)
    samples[0, :5], samples[1, :5], samples[2, :5] = -9999, -8888, np.nan
    marks = {"_FillValue": -9999.0, "missing_value": -8888.0, "valid_range": [0.0, 4096]}
    with h5py.File("in.mat", "w") as file:
        file["image"] = samples
        file["image"].attrs.update(marks, scale_factor=0.5, actual_range=[0, 2048])
        file["image"].attrs["MATLAB_class"] = np.bytes_("single")
    assert main(["in.mat", "out.mat", "--method", "tv_l2", "--dtype", dtype]) == 0
    assert "actual_range" in capsys.readouterr().err
    with h5py.File("out.mat") as file:
        image = file["image"]
        np.testing.assert_array_equal(image[:, :5], samples[:, :5] / 2)
        assert image[:, 5:].min() > 0 and "actual_range" not in image.attrs
        assert image.attrs["MATLAB_class"] == (b"single" if dtype == "float32" else b"double")
        for name, value in marks.items():
            np.testing.assert_array_equal(image.attrs[name], np.divide(value, 2))


@pytest.mark.parametrize("name", ["t00000/s00/0/cells", "netcdf"])
def test_unsigned_samples_that_are_stored_as_signed_do_not_wrap(capsys, name):
    with h5py.File("in.h5", "w") as file:
        file[name] = (SAMPLES + 31_000).view(np.int16)
        file[name].attrs.update({"_Unsigned": "true"} if name == "netcdf" else {})
    assert main(["in.h5", "out.h5", *MEDIAN]) == 0
    assert ("other levels of its pyramid" in capsys.readouterr().err) == (name != "netcdf")
    with h5py.File("out.h5") as file:
        np.testing.assert_array_equal(file[name][:].view(np.uint16), DENOISED + 31_000)


def test_a_filter_that_rounds_is_named(capsys):
    with h5py.File("in.h5", "w") as file:
        file.create_dataset("image", data=SAMPLES / 999, scaleoffset=1)
    assert main(["in.h5", "out.h5", "--method", "tv_l2"]) == 0
    assert "scale-offset filter may round" in capsys.readouterr().err
