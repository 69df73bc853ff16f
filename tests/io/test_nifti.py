"""NIfTI: colour, intents, files that are cut, and large pages."""

import gzip
import warnings
from pathlib import Path

import nibabel
import numpy as np
import pytest

from algorithms import io
from algorithms.io._api import read_pages
from algorithms.io._formats import nifti
from algorithms.pages.page import Target
from tests.io.test_fits import PAGE, copy_within_a_band

pytestmark = pytest.mark.usefixtures("here")
VOLUME = np.random.default_rng(0).integers(0, 256, (6, 5, 4), np.int16)


def saved(array=VOLUME, kind=nibabel.Nifti1Image, extension=None, **fields):
    image = kind(array, np.eye(4))
    for name, value in fields.items():
        image.header[name] = value
    if extension:
        image.header.extensions.append(nibabel.nifti1.Nifti1Extension(extension, b"<text/>"))
    image.to_filename("in.nii")
    return "in.nii"


def checked(name):
    header = nibabel.load(name).header
    stored = Path(name).read_bytes()[: header.sizeof_hdr]
    assert not header.diagnose_binaryblock(stored)
    return nibabel.load(name)


def test_the_fourth_channel_is_alpha():
    samples = np.uint8([VOLUME, VOLUME // 2, VOLUME // 3, ~VOLUME]).transpose(1, 2, 3, 0).copy()
    pages = read_pages(Path(saved(samples.view([(name, "u1") for name in "RGBA"])[..., 0])))
    np.testing.assert_array_equal(io.read("in.nii"), samples[..., :3])
    np.testing.assert_array_equal(pages[1].alpha[..., 0].T, samples[:, :, 1, 3])
    with open("out.nii", "wb") as file:
        nifti.write(file, pages, Target("out.nii", ""))
    assert Path("out.nii").read_bytes() == Path("in.nii").read_bytes()
    with warnings.catch_warnings(action="ignore"):
        io.write("out.nii", denoised := io.read("in.nii").denoise("median"))
    np.testing.assert_array_equal(
        np.asarray(checked("out.nii").dataobj)["G"], denoised.pixels[..., 1]
    )


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"intent_code": 1002}, "labels"),
        ({"intent_code": 1005}, "matrices"),
        ({"intent_code": 1006}, "displacements"),
        ({"intent_code": 1007}, "vectors"),
        ({"intent_code": 1008}, "points"),
        ({"intent_code": 2002}, "indices"),
        ({"intent_code": 3002, "kind": nibabel.Nifti2Image}, "CIFTI"),
        ({"extension": 32, "kind": nibabel.Nifti2Image}, "CIFTI"),
        ({"extension": 44}, "spectroscopy"),
    ],
)
def test_what_holds_no_intensities_is_refused_by_name(options, name):
    with pytest.raises(ValueError, match=name):
        io.read(saved(**options))


@pytest.mark.parametrize("dtype", [None, "float32"])
def test_the_header_describes_the_new_samples(dtype):
    saved(extension=4, intent_code=3, intent_p1=12, glmin=-5, glmax=999, cal_max=200)
    with warnings.catch_warnings(record=True, action="always") as caught:
        io.write("out.nii", io.read("in.nii").denoise("median", dtype=dtype))
    assert "t test" in str(caught[0].message) and "AFNI" in str(caught[1].message)
    after = checked("out.nii")
    found = [after.header[name] for name in ("intent_code", "cal_max", "glmin", "glmax")]
    assert found == pytest.approx([0, 200, after.get_fdata().min(), after.get_fdata().max()], abs=1)


@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image])
@pytest.mark.parametrize("is_packed", [False, True])
def test_a_cut_at_any_offset_is_called_one(kind, is_packed):
    whole = Path(saved(kind=kind, extension=6)).read_bytes()
    whole = gzip.compress(whole) if is_packed else whole
    for length in range(20 if is_packed else 348, len(whole), 3):
        Path("cut.nii").write_bytes(whole[:length])
        with pytest.raises(ValueError, match=r"truncated|ended before"):
            io.read("cut.nii")


@pytest.mark.parametrize("source", ["in.nii", "in.npy", "in.mrc"])
def test_a_large_page_is_read_and_written_in_bands(source, monkeypatch):
    io.write(source, PAGE)
    copy = copy_within_a_band(source, "out.nii", monkeypatch)
    np.testing.assert_array_equal(copy, PAGE.T if source == "in.mrc" else PAGE)
    np.testing.assert_array_equal(checked("out.nii").dataobj, copy)
