"""`tv-denoise` on stacks and volumes, and with a blur."""

import json
import tracemalloc
from pathlib import Path

import mrcfile
import nibabel
import numpy as np
import pydicom
import pytest
import tifffile
from astropy.io import fits
from PIL import Image
from scipy import ndimage

from algorithms import denoise, io, metrics, noise
from algorithms._core.psf import gaussian_kernel
from algorithms.cli._main import main
from tuning.phantoms import folds

pytestmark = pytest.mark.usefixtures("here")
SERIES = np.random.default_rng(0).integers(0, 60000, (2, 5, 3, 6, 7), np.uint16)  # TZCYX
TV = "--volume --method tv_l2 --weight 0.2"


def command(line):
    try:
        return main(line.split())
    except SystemExit as stop:
        return stop.code


def smoothed(volume, spacing=None, **options):
    return denoise(volume, "tv_l2", channel_axis=None, weight=0.2, spacing=spacing, **options)


def each_volume(array, axis, spacing):
    stacks = np.moveaxis(array, axis, -3)
    results = [smoothed(each, spacing) for each in stacks.reshape(-1, *stacks.shape[-3:])]
    return np.moveaxis(np.reshape(results, stacks.shape), -3, axis)


@pytest.mark.parametrize(
    ("options", "spacing"),
    [
        ({"imagej": True, "resolution": (2, 4), "metadata": {"spacing": 1.5}}, (6, 1, 2)),
        (
            {
                "ome": True,
                "metadata": {"PhysicalSizeZ": 3000, "PhysicalSizeZUnit": "nm"}
                | {"PhysicalSizeY": 1, "PhysicalSizeX": 1},
            },
            (3, 1, 1),
        ),
        ({"metadata": {}}, None),
    ],
    ids=["ImageJ", "OME", "tifffile"],
)
def test_a_hyperstacks_time_points_and_channels_stay_apart(options, spacing):
    options = options | {"metadata": options["metadata"] | {"axes": "TZCYX"}}
    tifffile.imwrite("in.tif", SERIES, photometric="minisblack", **options)
    assert command(f"in.tif out.tif {TV}") == 0
    np.testing.assert_array_equal(tifffile.imread("out.tif"), each_volume(SERIES, 1, spacing))


def test_array_formats_give_their_axes_and_voxel_size(capsys):
    series = SERIES[:, :, 0]
    nibabel.save(nibabel.Nifti1Image(series.T, np.diag([1, 2, 3, 1])), "in.nii.gz")
    with mrcfile.new("in.mrc", series) as file:
        file.voxel_size = 1, 2, 3
    units = {f"CUNIT{n}": "um" for n in (1, 2, 3)} | {f"CDELT{n}": n for n in (1, 2, 3)}
    fits.writeto("in.fits", series, fits.Header(units))
    np.save("in.npy", series)
    for name in ("in.nii.gz", "in.mrc", "in.fits", "in.npy"):
        assert command(f"{name} out_{name} {TV}" + " --spacing 3,2,1" * (name == "in.npy")) == 0
        assert "10 slices in 3-D, spacing 3:2:1" in capsys.readouterr().out
        pages = np.reshape(io.read(f"out_{name}").pages, series.shape)
        np.testing.assert_array_equal(pages, each_volume(series, 1, (3, 2, 1)))
    same = io.read("in.mrc").denoise("tv_l2", weight=0.2, volume=True)
    np.testing.assert_array_equal(same.pixels, pages)


def test_a_time_series_is_not_taken_for_a_volume(capsys):
    tifffile.imwrite("in.tif", SERIES[0, :, 0], imagej=True, metadata={"axes": "TYX"})
    assert command(f"in.tif out.tif {TV}") == 0 and "no z axis" in capsys.readouterr().err
    expected = [denoise(frame, "tv_l2", weight=0.2) for frame in SERIES[0, :, 0]]
    np.testing.assert_array_equal(tifffile.imread("out.tif"), expected)
    with mrcfile.new("in.mrc", SERIES[0, :, 0]) as file:
        file.set_image_stack()
    assert command(f"in.mrc out.mrc {TV}") == 0 and "no z axis" in capsys.readouterr().err
    assert command(f"in.mrc out.mrc {TV} --force --spacing 1,1,1") == 0
    np.testing.assert_array_equal(mrcfile.read("out.mrc"), smoothed(SERIES[0, :, 0]))


def test_a_kernel_and_a_mask_have_the_axes_of_a_files_pixels():
    volume, kernel = SERIES[0, :, 0], np.array([[3, 1, 0], [0, 1, 1]])
    io.write("flat.nii", volume[0])
    io.write("deep.nii", volume)
    options = {"psf": kernel, "weight": 0.01}
    ours = io.read("flat.nii").denoise("tv_l2", **options).pixels
    np.testing.assert_allclose(ours, denoise(volume[0], "tv_l2", **options), atol=100)
    mask = volume > 50000
    filled = io.read("deep.nii").denoise("biharmonic", volume=True, mask=mask).pixels
    np.testing.assert_array_equal(filled != volume, mask)


def test_a_dicom_series_is_ordered_in_space_and_each_slice_keeps_its_slope():
    volume, slopes = SERIES[0, :, 0] // 16, [2, 1, 2, 2, 1]
    for z, name in enumerate("daecb"):
        io.write(f"in/{name}.dcm", volume[z])
        dataset = pydicom.dcmread(f"in/{name}.dcm")
        dataset.SeriesInstanceUID, dataset.PixelSpacing = "1.2.3", [0.5, 0.5]
        dataset.ImageOrientationPatient = [1, 0, 0, 0, 1, 0]
        dataset.ImagePositionPatient = [0, 0, 1.5 * z]
        dataset.RescaleSlope, dataset.RescaleIntercept = slopes[z], -1000
        dataset.save_as(f"in/{name}.dcm")
    assert command(f"in out {TV}") == 0
    real = volume * np.reshape(slopes, (-1, 1, 1)) - 1000.0
    expected = smoothed(real, (3, 1, 1), data_range=(-1000, 2 * 65535 - 1000))
    np.testing.assert_allclose(
        [io.read(f"out/{n}.dcm").pixels for n in "daecb"], expected, atol=1.1
    )
    assert len({pydicom.dcmread(path).SeriesInstanceUID for path in Path("out").iterdir()}) == 1


def test_a_folders_slices_are_counted_and_a_bad_file_stands_alone(capsys):
    names = [[f"run7_z{z}_ch{c}.png" for c in range(3)] for z in (1, 2, 9, 10, 11)]
    for z, c in np.ndindex(5, 3):
        io.write(f"in/{names[z][c]}", SERIES[0, z, c])
    Path("in/run7_z5_ch0.png").write_text("no image")
    assert command(f"in out {TV}") == 1 and "1 of 16 files failed" in capsys.readouterr().err
    results = [[io.read(f"out/{name}").pixels for name in row] for row in names]
    np.testing.assert_array_equal(results, each_volume(SERIES[0], 0, None))


@pytest.mark.parametrize("method", ["auto", "tv_l2"])
def test_slabs_are_as_good_as_the_whole_and_leave_no_seam(method):
    clean = folds((60, 32, 32), np.random.default_rng(0))
    np.save("in.npy", noise.gaussian(clean, 0.08, rng=0).astype(np.float32))
    memory = "8.2M" if method == "auto" else "2.4M"
    assert command(f"in.npy whole.npy --volume --method {method}") == 0
    assert command(f"in.npy slabs.npy --volume --method {method} --memory {memory}") == 0
    whole, slabs = (np.mean((np.load(f"{n}.npy") - clean) ** 2, (1, 2)) for n in ("whole", "slabs"))
    assert not np.array_equal(whole, slabs) and np.max(slabs / whole) < 1.1
    assert 10 * np.log10(slabs.mean() / whole.mean()) < 0.05


@pytest.mark.parametrize("ending", ["tif", "npy", "mrc", "nii.gz"])
def test_memory_does_not_grow_with_the_slices(ending):
    peaks = []
    for slices in (3, 48, 144):  # The first run loads the code.
        volume = np.random.default_rng(0).random((slices, 128, 128), np.float32)
        io.write(f"in.{ending}", volume.T if ending == "nii.gz" else volume)
        tracemalloc.start()
        status = command(f"in.{ending} out.{ending} {TV} --tol 0.1 --memory 26M --force")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert status == 0
    assert peaks[2] < min(peaks[1] + volume.nbytes / 10, 26e6)
    assert sorted(path.name for path in Path().iterdir()) == [f"in.{ending}", f"out.{ending}"]
    whole = smoothed(volume, tol=0.1)
    np.testing.assert_allclose(io.read(f"out.{ending}").pages, whole, atol=0.02)


def test_no_data_in_a_volume_stays():
    volume = np.random.default_rng(0).normal(100, 5, (6, 20, 20)).astype(np.float32)
    volume[0] = volume[:, :4] = np.nan
    np.save("in.npy", volume)
    for method in ("tv_l2 --weight 0.3", "nl_bayes --sigma 5levels"):
        assert command(f"in.npy out.npy --volume --force --method {method}") == 0
        np.testing.assert_array_equal(np.isnan(np.load("out.npy")), np.isnan(volume))
        assert np.nanstd(np.load("out.npy")) < 2


def test_pages_share_their_noise_where_they_agree(gray, capsys):
    sigmas = [0.05, 0.05, 0.15, 0.05, 0.05]
    pages = [noise.gaussian(np.roll(gray, 9 * k), s, rng=k) for k, s in enumerate(sigmas)]
    pages[4] += np.random.default_rng(0).normal(0, 0.06, gray.shape[1])
    io.write("in.tif", np.float32(255 * np.array(pages)))
    assert command("in.tif out.tif --fast --json") == 0
    reports = json.loads(capsys.readouterr().out)["pages"]
    found = [each["parameters"]["deviation"] * np.ptp(each["data_range"]) / 255 for each in reports]
    assert found == pytest.approx(sigmas, rel=0.1)
    assert ["stripes" in each["parameters"]["noise"] for each in reports] == [False] * 4 + [True]
    assert found[0] == pytest.approx(found[1], rel=1e-5) == pytest.approx(found[3], rel=1e-5)


def test_psf_is_a_width_or_a_file(gray, capsys):
    kernel = gaussian_kernel(1.2)
    Image.fromarray(np.uint8(np.rint(255 * ndimage.convolve(gray, kernel)))).save("in.png")
    np.save("kernel.npy", 5 * kernel)
    assert command("in.png named.png --fast --psf gaussian:1.2") == 0
    assert command("in.png filed.png --fast --psf kernel.npy") == 0
    assert "auto deblurred it" in capsys.readouterr().out
    soft, named, filed = (io.read(f"{n}.png").pixels / 255 for n in ("in", "named", "filed"))
    np.testing.assert_allclose(named, filed, atol=1.1 / 255)
    assert metrics.psnr(gray, named) > metrics.psnr(gray, soft) + 3


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--psf 1.5", "gaussian:SIGMA"),
        ("--psf disc:0", "width must be"),
        ("--psf disc:9", "larger than the image"),
        ("--psf in.npy --axes TYX", "2 axes for an image"),
        ("--psf disc:1 --volume", "3 axes for a volume"),
        ("--volume --method sairn", "takes no volumes"),
        ("--spacing 2,1,1", "needs --volume"),
        ("--volume --spacing 2,1", "three numbers"),
        ("--volume --spacing 1.2.3,1,1", "three numbers"),
        ("--memory 4", "such as 500M"),
        ("--volume --memory 1K", "needs --memory 1M"),
    ],
)
def test_bad_input_gets_one_line(capsys, words, cause):
    np.save("in.npy", SERIES[0, :, 0])
    assert command(f"in.npy out.npy {words}") in (1, 2)
    [line] = capsys.readouterr().err.splitlines()
    assert cause in line and [path.name for path in Path().iterdir()] == ["in.npy"]
