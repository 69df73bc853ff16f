"""MRC: outputs that mrcfile accepts, files that are cut, and large pages."""

from pathlib import Path

import mrcfile
import numpy as np
import pytest

from algorithms import io
from tests.io.test_fits import PAGE, copy_within_a_band

pytestmark = pytest.mark.usefixtures("here")
SERIES = np.random.default_rng(0).integers(0, 100, (2, 3, 5, 6))


@pytest.mark.parametrize("array", [SERIES, SERIES[0], SERIES[0, 0]], ids=np.ndim)
@pytest.mark.parametrize("dtype", ["i1", "u2", "f2", "f4"])
def test_a_converted_or_retyped_file_is_valid(array, dtype):
    io.write("a.mrc", array.astype(dtype))
    np.testing.assert_array_equal(mrcfile.read("a.mrc"), array.astype(dtype), strict=True)
    io.write("b.mrc", io.read("a.mrc").denoise("median", dtype="int16"))
    assert mrcfile.validate("a.mrc") and mrcfile.validate("b.mrc")


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize(
    "array", [np.float32(np.where(SERIES, SERIES, np.nan)), np.csingle(SERIES)]
)
def test_samples_without_statistics_claim_none(array):
    mrcfile.write("in.mrc", array)
    io.write("out.mrc", io.read("in.mrc"))
    assert mrcfile.validate("out.mrc")


def test_a_history_that_finds_no_label_is_named():
    with mrcfile.new("in.mrc", np.int16(SERIES)) as mrc:
        for _ in range(9):
            mrc.add_label("a step")
    with pytest.warns(UserWarning, match="labels"):
        io.write("out.mrc", io.read("in.mrc").denoise("median"))
    assert mrcfile.validate("out.mrc")


def test_a_cut_and_an_unknown_mode_are_named():
    with mrcfile.new("in.mrc", np.int16(SERIES)) as mrc:
        mrc.set_extended_header(np.zeros(40, "V1"))
    whole = Path("in.mrc").read_bytes()
    for length in range(1, len(whole), 7):
        Path("cut.mrc").write_bytes(whole[:length])
        with pytest.raises(ValueError, match="truncated"):
            io.read("cut.mrc")
    Path("in.mrc").write_bytes(whole[:12] + bytes([101]) + whole[13:])
    with pytest.raises(ValueError, match="4 bits"):
        io.read("in.mrc")


@pytest.mark.parametrize("source", ["in.mrc", "in.npy"])
def test_a_large_page_is_read_and_written_in_bands(source, monkeypatch):
    io.write(source, PAGE)
    np.testing.assert_array_equal(copy_within_a_band(source, "out.mrc", monkeypatch), PAGE)
    assert mrcfile.validate("out.mrc")
