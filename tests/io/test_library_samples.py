"""Every sample file of pydicom, nibabel and astropy is read as its library reads it, or refused."""

import re
import shutil
import subprocess
import warnings
from collections import Counter
from pathlib import Path

import astropy
import nibabel
import numpy as np
import pydicom
import pytest
from astropy.io import fits
from pydicom.pixels import apply_color_lut, apply_modality_lut

from algorithms import io

# Remarks on elements that may be empty, and are, since a converted picture does not say them.
UNKNOWN = re.compile("needed to build DICOMDIR|only permitted to be empty when actually unknown")


def new_findings(output, source=None):
    """Return what the format's validator says of the output, and not of its source."""
    found = findings(output)
    return sorted(found - findings(source) if found and source else found)


def findings(path):
    is_dicom = ".fit" not in Path(path).name
    if not shutil.which(program := "dciodvfy" if is_dicom else "fitsverify"):
        pytest.skip(f"{program} is not installed")
    done = subprocess.run([program, path], capture_output=True, text=True, errors="replace")
    lines = (done.stdout + done.stderr).splitlines()
    if is_dicom:
        return {s for s in lines if re.search("Error|Warning|Abort", s) and not UNKNOWN.search(s)}
    return {re.sub(r"#\d+", "", s).strip() for s in lines if re.match(r"\*\*\* ", s)}


def samples_of(library, pattern):
    files = (p for p in Path(library.__file__).parent.rglob("*") if p.suffix not in (".py", ".pyc"))
    return sorted(p for p in files if p.is_file() and re.search(pattern, p.as_posix()))


def by_pydicom(path):
    dataset = pydicom.dcmread(path, force=True)
    try:
        array = dataset.pixel_array
    except RuntimeError:  # It has no decoder for this syntax.
        return None
    if dataset.PhotometricInterpretation == "PALETTE COLOR":
        return apply_color_lut(array, dataset) >> 8  # The sample is an ultrasound image.
    return apply_modality_lut(array, dataset) * float(dataset.get("DoseGridScaling", 1))


def by_astropy(path):
    with fits.open(path, memmap=False) as hdus:
        images = [hdu for hdu in hdus if hdu.is_image and len(hdu.shape) > 1 and all(hdu.shape)]
        science = [hdu for hdu in images if hdu.name == "SCI"] or images[:1]
        return np.array([hdu.data for hdu in science])


def by_nibabel(path):
    return nibabel.load(path).get_fdata()


def assert_same(file, expected):
    if expected is not None:
        ours = np.where(file.no_data & np.isnan(expected).any(), np.nan, file.pixels)
        np.testing.assert_allclose(ours.squeeze(), expected.squeeze(), rtol=1e-6)


def validated(output, source):
    if output.suffix == ".nii":
        header = nibabel.load(output).header
        return header.diagnose_binaryblock(header.binaryblock)
    if output.suffix == ".dcm":  # dciodvfy stops at a deflated file, and at one without a class.
        dataset = pydicom.dcmread(source, force=True)
        if dataset.file_meta.TransferSyntaxUID.is_deflated or "SOPClassUID" not in dataset:
            dataset.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRLittleEndian
            dataset.SOPClassUID = dataset.file_meta.MediaStorageSOPClassUID
            dataset.save_as(source := output.with_name("plain.dcm"))
    return new_findings(output, source)


def check_cause(path, cause):
    """Ask the library whether the cause is true."""
    if "no pixel data" in cause or "DICOM class" in cause:
        assert "PixelData" not in pydicom.dcmread(path, force=True)
    elif "holds no image" in cause:
        with fits.open(path) as hdus:
            images = [hdu for hdu in hdus if type(hdu) is not fits.GroupsHDU and hdu.is_image]
            assert all(len(h.shape) < 2 or 0 in h.shape or h.name == "D2IMARR" for h in images)
    elif "truncated" in cause:
        assert "truncated" in path.name
    elif "labels" in cause:
        assert pydicom.dcmread(path).Modality == "SEG"
    elif "CIFTI" in cause:
        assert isinstance(nibabel.load(path), nibabel.Cifti2Image)
    elif "not standard FITS" in cause:
        assert fits.Header.fromfile(path)["SIMPLE"] is False
    else:
        assert "damaged" in cause
        with pytest.raises((OSError, ValueError, TypeError, AttributeError, RuntimeError)):
            fits.open(path) if path.suffix == ".fits" else pydicom.dcmread(
                path, force=True
            ).pixel_array


@pytest.mark.parametrize(
    ("library", "pattern", "ending", "reader"),
    [
        (pydicom, r"\.dcm$|dicomdirtests/.*(\d|DICOMDIR[-\w]*)$", ".dcm", by_pydicom),
        (nibabel, r"\.dcm$", ".dcm", by_pydicom),
        (nibabel, r"\.nii(\.gz)?$", ".nii", by_nibabel),
        (astropy, r"\.fits(\.gz)?$", ".fits", by_astropy),
    ],
    ids=["pydicom", "nibabel's DICOM", "nibabel", "astropy"],
)
def test_each_sample_is_read_rightly_or_refused_truly(tmp_path, library, pattern, ending, reader):
    if not (paths := samples_of(library, pattern)):
        pytest.skip("this build of the library has no samples")
    outcomes, output = Counter(), tmp_path / f"out{ending}"
    for path in paths:
        print(path)
        with warnings.catch_warnings(action="ignore"):
            try:
                file = io.read(path)
            except ValueError as error:
                check_cause(path, cause := str(error).removeprefix(f"cannot read {path}: "))
                outcomes[cause[:36]] += 1
                continue
            assert_same(file, reader(path))
            io.write(output, denoised := file.denoise("median"))
            assert_same(denoised, reader(output))
            assert not validated(output, path)
        outcomes["read"] += 1
    print(len(paths), outcomes)
    assert outcomes["read"]
