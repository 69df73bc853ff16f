"""FITS: flags, files that are cut, stale cards, and outputs that fitsverify accepts."""

import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pytest
from astropy.io import fits

from algorithms import io
from algorithms.io._api import read_pages, write_pages
from algorithms.pages import large
from tests.io.test_library_samples import new_findings

pytestmark = pytest.mark.usefixtures("here")
RNG = np.random.default_rng(0)
SKY = RNG.integers(20, 120, (3, 13, 15)).astype(np.int16)
FLAGS = RNG.choice([0, 1, 4, 16], (13, 15), p=[0.7, 0.1, 0.1, 0.1]).astype(np.int32)


def saved(*extensions, checksum=False, **cards):
    primary = fits.PrimaryHDU(header=fits.Header(cards))
    fits.HDUList([primary, *extensions]).writeto("in.fits", overwrite=True, checksum=checksum)
    return "in.fits"


@pytest.mark.parametrize("kind", [fits.ImageHDU, fits.CompImageHDU])
def test_flags_stay_whatever_their_name(kind):
    cube = np.concatenate([0 * SKY[:1], SKY])
    counts = RNG.poisson(0.1, (64, 64)).astype(np.int16)
    saved(*(fits.ImageHDU(a) for a in (cube, counts)), kind(FLAGS, name="ODD"))
    with pytest.warns(UserWarning, match="flags or labels: ODD$"):
        io.write("out.fits", io.read("in.fits").denoise("median"))
    changed = [(fits.getdata("in.fits", n) != fits.getdata("out.fits", n)).any() for n in (1, 2, 3)]
    assert changed == [True, True, False]


def test_a_files_only_image_is_denoised_unless_it_is_a_named_part_that_holds_flags():
    with pytest.raises(ValueError, match="values of APERTURE are flags"):
        io.read(saved(fits.ImageHDU(FLAGS, name="APERTURE")))
    with pytest.warns(UserWarning, match="extension 1 looks like flags"):
        io.read(saved(fits.ImageHDU(FLAGS)))
    fits.writeto("primary.fits", FLAGS)
    with warnings.catch_warnings(action="error"):
        io.read("primary.fits")
        io.read(saved(fits.ImageHDU(FLAGS, name="SCI")))
        io.read(saved(fits.ImageHDU(0 * FLAGS, name="CCD1")))


@pytest.mark.parametrize("cards", [{}, {"NEXTEND": 3}])
def test_a_cut_is_refused_or_named_wherever_the_structure_shows_it(cards):
    saved(fits.ImageHDU(SKY[0]), fits.CompImageHDU(SKY[1]), fits.ImageHDU(SKY[2]), **cards)
    whole = Path("in.fits").read_bytes()
    edges = [2880 * n + k for n in range(7) for k in (-1, 0, 1, 9, SKY[0].nbytes)]
    for length in sorted({*range(9, len(whole), 397), *edges[3:]}):
        Path("cut.fits").write_bytes(whole[:length])
        with warnings.catch_warnings(action="error"):
            try:
                count = len(io.read("cut.fits").pages)
            except ValueError as error:
                assert "truncated" in str(error) or length == 2880, length
            else:  # Without NEXTEND, a cut between two units leaves a whole file.
                assert count == 3 or (length % 2880 == 0 and not cards), length


def test_whole_files_of_careless_programs_are_read():
    fits.writeto("single.fits", SKY)
    Path("in.fits").write_bytes(Path("single.fits").read_bytes()[: 2880 + SKY.nbytes])
    with warnings.catch_warnings(action="ignore"):
        np.testing.assert_array_equal(io.read("in.fits"), SKY)
    with pytest.warns(UserWarning, match="NEXTEND counts 6"):
        np.testing.assert_array_equal(io.read(saved(fits.ImageHDU(SKY), NEXTEND=6)), SKY)


@pytest.mark.parametrize(("name", "tile"), [("in.fits.gz", None), ("in.fits", (2, 4, 4))])
def test_tiles_in_a_gzipped_file_or_across_slices(name, tile):
    fits.CompImageHDU(np.uint16(SKY), tile_shape=tile).writeto(name)
    np.testing.assert_array_equal(io.read(name), SKY)


def test_new_checksums_do_not_hide_damage():
    data = bytearray(Path(saved(fits.ImageHDU(SKY), checksum=True)).read_bytes())
    data[-2880] ^= 1
    Path("in.fits").write_bytes(data)
    with pytest.warns(UserWarning, match="DATASUM"):
        io.read("in.fits")


@pytest.mark.parametrize("dtype", [None, "uint8", "int8", "uint16", "int64", "float32"])
@pytest.mark.parametrize("is_packed", [False, True])
def test_an_output_is_valid_and_describes_its_own_samples(dtype, is_packed):
    header = fits.PrimaryHDU(SKY).header
    header.update(EXTEND=True, DATAMIN=20, DATAMAX=119, DATAMEAN=70.0)
    saved((fits.CompImageHDU if is_packed else fits.ImageHDU)(SKY, header), checksum=True)
    with warnings.catch_warnings(record=True, action="always") as caught:
        io.write("out.fits", io.read("in.fits").denoise("tv_l2", weight=0.1, dtype=dtype))
    assert "DATAMEAN" in str(caught[-1].message)
    with fits.open("out.fits") as [_, after]:
        assert is_packed or (after.verify_checksum(), after.verify_datasum()) == (1, 1)
        ends = [after.header[key] for key in ("DATAMIN", "DATAMAX")]
        assert ends == pytest.approx([after.data.min(), after.data.max()]) and ends[0] > 20
    assert not new_findings("out.fits", "in.fits")


@pytest.mark.parametrize("dtype", ["u1", "i1", "u2", "u8", "f4"])
def test_a_converted_file_is_valid(dtype):
    io.write("out.fits", SKY.astype(dtype))
    np.testing.assert_array_equal(fits.getdata("out.fits"), SKY)
    assert not new_findings("out.fits")


def copy_within_a_band(source, target, monkeypatch):
    """Return the pixels of a copy that took far less memory than a page."""
    monkeypatch.setattr(large, "_BAND_SAMPLES", 1 << 13)
    with warnings.catch_warnings(action="ignore"):
        io.write(target, io.read(source))  # Imports take memory too.
        with large.spilling_beside(Path(target), 0):
            tracemalloc.start()
            pages = read_pages(Path(source))
            write_pages(Path(target), pages)
            peak = tracemalloc.get_traced_memory()[1]
            tracemalloc.stop()
    assert large.is_spilled(pages[0].pixels) and peak < pages[0].pixels.nbytes / 2
    return io.read(target).pixels


PAGE = RNG.integers(100, 110, (999, 1001), np.uint16)


@pytest.mark.parametrize("source", ["plain.fits", "packed.fits", "in.npy"])
def test_a_large_page_is_read_and_written_in_bands(source, monkeypatch):
    if source == "in.npy":
        np.save(source, PAGE)
    else:
        kind = fits.ImageHDU if source == "plain.fits" else fits.CompImageHDU
        saved(kind(PAGE, name="SCI"), fits.ImageHDU(PAGE, name="ERR"), checksum=True)
        Path("in.fits").rename(source)
    np.testing.assert_array_equal(copy_within_a_band(source, "out.fits", monkeypatch), PAGE)
