"""Axes, scales, no-data and provenance on the way from one file to another."""

from pathlib import Path

import nibabel
import numpy as np
import pydicom
import pytest
import tifffile
from astropy.io import fits
from PIL import Image

from algorithms import io
from algorithms.cli._main import main

pytestmark = pytest.mark.usefixtures("here")
MEDIAN = ["--method", "median"]


def random(*shape, high=255):
    return np.random.default_rng(0).integers(1, high, shape)


def dicom(name, pixels, model="MONOCHROME2", bits=16, **elements):
    dataset = pydicom.Dataset()
    dataset.SOPClassUID, dataset.SeriesInstanceUID = pydicom.uid.CTImageStorage, "1.2.3"
    dataset.set_pixel_data(pixels, model, bits)
    for keyword, value in elements.items():
        dataset.add_new(keyword, "SS" if isinstance(value, int) else "ST", value)
    dataset.save_as(name, enforce_file_format=True)
    return name


@pytest.mark.parametrize("flag", ["--panel", "--save-mask"])
def test_no_other_output_replaces_the_input(flag, capsys):
    Image.fromarray(np.uint8(random(12, 12))).save("in.png")
    before = Path("in.png").read_bytes()
    assert main(["in.png", "out.png", "--method", "amf", flag, "in.png", "--force"]) == 1
    assert Path("in.png").read_bytes() == before and "an input" in capsys.readouterr().err


@pytest.mark.parametrize(("photometric", "extras"), [("rgb", [0]), ("minisblack", [0, 0, 0, 2])])
def test_further_bands_of_a_tiff_are_no_alpha(photometric, extras):
    samples = np.uint8(random(12, 12, 4 + (2 in extras)))
    tifffile.imwrite("in.tif", samples, photometric=photometric, extrasamples=extras)
    assert main(["in.tif", "out.tif", *MEDIAN]) == 0
    changed = (tifffile.imread("out.tif") != samples).any(axis=(0, 1))
    assert changed[:4].all() and not changed[4:].any()


def test_one_bright_pixel_does_not_give_its_slice_another_weight():
    cube = np.float32([random(20, 20)] * 2)
    cube[1, 0, 0] = 5000
    fits.writeto("in.fits", cube)
    first, second = io.read("in.fits").denoise("tv_l2", weight=0.002).pixels[:, 8:, 8:]
    np.testing.assert_allclose(first, second, atol=1)


def test_more_names_of_fits_extensions():
    left = ["VARIANCES", "SCIVAR", "WEIGHTMAP", "BADPIX", "UNCERTAINTIES", "FLUXERR", "EXPMAP"]
    hdus = [fits.ImageHDU(random(9, 9), name=name) for name in ["CCD1", "EXP1", *left]]
    fits.HDUList([fits.PrimaryHDU(), *hdus]).writeto("in.fits")
    assert len(io.read("in.fits").pages) == 2


def test_a_cut_extension_is_not_completed_with_zeros():
    image = np.float32(random(16, 16))
    fits.HDUList([fits.PrimaryHDU(image), fits.ImageHDU(image, name="ERR")]).writeto("in.fits")
    Path("cut.fits").write_bytes(Path("in.fits").read_bytes()[:-2780])
    with pytest.raises(ValueError, match="truncated"):
        io.read("cut.fits")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("ending", [".nii", ".fits", ".mrc"])
def test_an_array_keeps_its_axes_to_npy_and_back(ending):
    array = np.int16(random(6, 7, 8))
    io.write(f"a{ending}", array)
    io.write("b.npy", io.read(f"a{ending}"))
    io.write(f"c{ending}", io.read("b.npy"))
    np.testing.assert_array_equal(np.load("b.npy"), array)
    np.testing.assert_array_equal(io.read(f"c{ending}"), array)


def test_the_mask_of_a_volume_lies_over_it():
    volume = nibabel.Nifti1Image(np.int16(random(6, 7, 8, 2)), np.diag([2, 2, 3, 1]))
    volume.to_filename("in.nii")
    assert main(["in.nii", "out.nii", "--method", "amf", "--save-mask", "mask.nii"]) == 0
    mask = nibabel.load("mask.nii")
    assert mask.shape == volume.shape and np.array_equal(mask.affine, volume.affine)


def test_an_array_neither_gains_nor_loses_no_data():
    pixels = np.uint8(random(9, 9))
    pixels[0, 0] = 0
    tifffile.imwrite("in.tif", pixels, extratags=[(42113, "s", 0, "0", True)])
    file = io.read("in.tif")
    changed = file.pixels
    changed //= 100
    changed[0, 0] = 7
    io.write("out.tif", changed, like=file)
    np.testing.assert_array_equal(io.read("out.tif").no_data, pixels == 0)
    with pytest.raises(ValueError, match="masked"):
        io.write("out.fits", np.ma.masked_equal(pixels, 0))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("model", "bits"), [("MONOCHROME2", 12), ("MONOCHROME1", 16)])
def test_a_picture_of_a_dicom_spans_its_tissue(model, bits):
    pixels = np.int16(random(16, 16, high=100) - 50)
    pixels[0, 0] = -2000
    io.write("out.bmp", io.read(dicom("in.dcm", pixels, model, bits, PixelPaddingValue=-2000)))
    assert np.median(Image.open("out.bmp")) == pytest.approx(128, abs=20)


def test_different_results_are_different_series_and_keep_their_past():
    scan = io.read(dicom("in.dcm", np.int16(random(9, 9)), DerivationDescription="Made smaller"))
    once = scan.denoise("tv_l2", weight=np.float32(0.1))
    results = [once, once.denoise("tv_l2", weight=np.float32(0.1))]
    results += [scan.denoise("tv_l2", weight=0.1, data_range=2000)]
    results += [scan.denoise("tv_l2", weight=w) for w in (np.float32(0.001), np.full((9, 9), 1e-3))]
    for k, result in enumerate(results):
        io.write(f"{k}.dcm", result)
        Path(str(k)).mkdir()
        io.write(f"{k}/own.dcm", result.pixels, like=scan)
    written = [pydicom.dcmread(path) for path in Path().rglob("*.dcm")]
    assert len({dataset.SeriesInstanceUID for dataset in written}) == 11
    assert all(dataset.DerivationDescription.startswith("Made smaller") for dataset in written)


def test_a_dicom_keeps_any_ending_and_becomes_a_plain_tiff():
    pixels = np.uint16(random(9, 9))
    assert main([dicom("in.MR", pixels, bits=10), "out.MR", *MEDIAN]) == 0
    assert main(["out.MR", "out.tif", "--method", "tv_l2", "--weight", "0"]) == 0
    np.testing.assert_array_equal(Image.open("out.tif"), pydicom.dcmread("out.MR").pixel_array)
