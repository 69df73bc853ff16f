"""DICOM: tables, codecs, units, files that are cut, and outputs that dciodvfy accepts."""

import warnings
from pathlib import Path

import imagecodecs
import numpy as np
import pydicom
import pytest
from pydicom import Dataset, uid
from pydicom.encaps import encapsulate

from algorithms import io
from algorithms.io._api import write_pages
from algorithms.pages.page import Page
from tests.io.test_library_samples import new_findings

pytestmark = pytest.mark.usefixtures("here")
RNG = np.random.default_rng(0)
BYTES = RNG.integers(0, 256, (2, 12, 14), np.uint8)
WORDS = RNG.integers(0, 4096, (2, 12, 14), np.uint16)
COLOURS = RNG.integers(0, 256, (256, 4), np.uint16)
CHANNELS = ("Red", "Green", "Blue", "Alpha")


def item(**elements):
    dataset = Dataset()
    dataset.update(elements)
    return dataset


def image(pixels, model="MONOCHROME2", bits=None, kind=uid.CTImageStorage, **elements):
    dataset = item(SOPClassUID=kind, StudyInstanceUID="1.2.3", SeriesInstanceUID="1.2.3.4")
    dataset.set_pixel_data(pixels, model, bits or 8 * pixels.itemsize)
    dataset.update({"ImageType": ["ORIGINAL", "PRIMARY"]} | elements)
    return dataset


def saved(dataset):
    pydicom.dcmwrite("in.dcm", dataset, enforce_file_format=True)
    return "in.dcm"


def rewritten(dataset):
    io.write("out.dcm", io.read(saved(dataset)).denoise("median"))
    return pydicom.dcmread("out.dcm")


def compressed(dataset, syntax, frames):
    dataset.PixelData = encapsulate(list(map(bytes, frames)))
    dataset["PixelData"].VR, dataset["PixelData"].is_undefined_length = "OB", True
    dataset.file_meta.TransferSyntaxUID = syntax
    return dataset


def with_palette(dataset, tables, descriptor, prefix=""):
    for name, table in zip(CHANNELS, tables, strict=False):
        dataset.add_new(f"{name}PaletteColorLookupTableDescriptor", "US", descriptor)
        dataset.add_new(f"{prefix}{name}PaletteColorLookupTableData", "OW", table.tobytes())
    return dataset


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("layout", ["16 bits", "packed bytes", "low bytes", "high bytes"])
@pytest.mark.parametrize(("count", "first"), [(256, 0), (100, 30)])
def test_a_palette_obeys_its_descriptor_and_byte_order(order, layout, count, first):
    tables = COLOURS[:count, :3].T
    packed = tables[:, ::2] | tables[:, 1::2] << 8
    words = {"packed bytes": packed, "low bytes": tables}.get(layout, tables << 8)
    dataset = image(BYTES, "PALETTE COLOR", kind=uid.UltrasoundMultiFrameImageStorage)
    with_palette(dataset, words.astype(f"{order}u2"), [count, first, 8 + 8 * (layout == "16 bits")])
    if order == ">":
        dataset.file_meta.TransferSyntaxUID = uid.ExplicitVRBigEndian
    expected = np.uint8(tables.T[np.clip(BYTES.astype(int) - first, 0, count - 1)])
    io.write("out.dcm", io.read(saved(dataset)))
    np.testing.assert_array_equal(pydicom.dcmread("out.dcm").pixel_array, expected, strict=True)


def test_a_segmented_palette_and_one_with_alpha():
    ramp = np.array([[0, 1, 0, 1, 255, 255 * 257]] * 3, ">u2")
    dataset = with_palette(image(BYTES, "PALETTE COLOR"), ramp, [256, 0, 16], "Segmented")
    dataset.file_meta.TransferSyntaxUID = uid.ExplicitVRBigEndian
    np.testing.assert_array_equal(io.read(saved(dataset)).pixels[..., 1], 257 * np.uint16(BYTES))
    file = io.read(saved(with_palette(image(BYTES[0], "PALETTE COLOR"), COLOURS.T, [256, 0, 8])))
    with pytest.warns(UserWarning, match="DICOM header"):
        io.write("out.png", file)
    np.testing.assert_array_equal(imagecodecs.imread("out.png"), COLOURS[BYTES[0]])


def test_the_indices_of_a_supplemental_palette_stay():
    dataset = with_palette(image(WORDS, PixelPresentation="COLOR"), COLOURS.T[:3], [256, 3840, 16])
    with pytest.warns(UserWarning, match="supplemental palette"):
        after = rewritten(dataset).pixel_array
    np.testing.assert_array_equal(after * (after >= 3840), WORDS * (WORDS >= 3840))


def test_nuclear_medicine_keeps_its_counts_and_their_colour_scale():
    dataset = image(BYTES, "PALETTE COLOR", kind=uid.NuclearMedicineImageStorage)
    after = rewritten(with_palette(dataset, COLOURS.T[:3] * 257, [256, 0, 16]))
    assert after.PhotometricInterpretation == "PALETTE COLOR"
    assert not new_findings("out.dcm", "in.dcm")


CODECS = {
    uid.JPEGLosslessSV1: lambda a: imagecodecs.jpeg8_encode(
        a,
        lossless=True,
        bitspersample=8 * a.itemsize,
        **dict.fromkeys(["colorspace", "outcolorspace"] * (a.ndim == 3), "RGB"),
    ),
    uid.JPEGLSLossless: imagecodecs.jpegls_encode,
    uid.JPEG2000Lossless: lambda a: imagecodecs.jpeg2k_encode(a, codecformat="j2k"),
    uid.HTJ2KLossless: lambda a: imagecodecs.htj2k_encode(a, reversible=True),
    uid.UID("1.2.840.10008.1.2.4.110"): lambda a: imagecodecs.jpegxl_encode(a, lossless=True),
    uid.UID("1.2.840.10008.1.2.1.98"): np.ndarray.tobytes,
}


@pytest.mark.parametrize("syntax", CODECS)
@pytest.mark.parametrize("model", ["MONOCHROME2", "signed", "PALETTE COLOR", "RGB", "YBR_FULL"])
def test_every_codec_gives_what_the_uncompressed_file_does(syntax, model):
    gray = {"MONOCHROME2": WORDS, "signed": np.int16(WORDS) - 2048, "PALETTE COLOR": BYTES}
    pixels = gray.get(model, np.uint8(COLOURS[BYTES, :3]))
    dataset = image(pixels, "MONOCHROME2" if model == "signed" else model)
    if model == "PALETTE COLOR":
        with_palette(dataset, COLOURS.T[:3], [256, 0, 8])
    expected = io.read(saved(dataset)).pixels
    compressed(dataset, uid.RLELossless, map(CODECS[syntax], pixels.view(f"u{pixels.itemsize}")))
    dataset.file_meta.TransferSyntaxUID = syntax
    dataset.preamble = bytes(128)
    pydicom.dcmwrite("in.dcm", dataset, implicit_vr=False, little_endian=True, force_encoding=True)
    io.write("out.dcm", io.read("in.dcm"))
    np.testing.assert_array_equal(pydicom.dcmread("out.dcm").pixel_array, expected, strict=True)
    assert "LossyImageCompression" not in pydicom.dcmread("out.dcm")


@pytest.mark.parametrize(
    ("syntax", "encode"),
    [
        (uid.JPEGBaseline8Bit, imagecodecs.jpeg8_encode),
        (uid.JPEG2000, lambda a: imagecodecs.jpeg2k_encode(a, 40, codecformat="j2k")),
        (uid.HTJ2K, lambda a: imagecodecs.htj2k_encode(a, reversible=False)),
    ],
)
def test_lossy_compression_is_remembered_and_a_broken_frame_refused(syntax, encode):
    frames = [bytes(encode(frame)) for frame in BYTES]
    assert rewritten(compressed(image(BYTES), syntax, frames)).LossyImageCompression == "01"
    assert not new_findings("out.dcm", "in.dcm")
    larger = encode(np.tile(BYTES[0], (4, 4)))
    for broken in ([frames[0]], [frames[0], frames[1][:-40]], [frames[0], larger]):
        with pytest.raises(ValueError, match=r"truncated|damaged"):
            io.read(saved(compressed(image(BYTES), syntax, broken)))


def test_what_shows_or_sums_up_the_old_samples_is_renewed_or_named():
    icon = compressed(image(BYTES[0]), uid.JPEGLSLossless, [imagecodecs.jpegls_encode(BYTES[0])])
    dataset = image(WORDS, IconImageSequence=[icon], HistogramSequence=[item()])
    dataset.private_block(0x0029, "A maker", create=True).add_new(1, "SQ", [icon])
    dataset.add_new("LargestImagePixelValue", "US", int(WORDS.max()))
    compressed(dataset, uid.JPEGLSLossless, map(imagecodecs.jpegls_encode, WORDS))
    with pytest.warns(UserWarning, match="Icon Image Sequence, Histogram Sequence, a compressed"):
        after = rewritten(dataset)
    assert [element.keyword for element in after.iterall()].count("PixelData") == 1
    assert after.LargestImagePixelValue == after.pixel_array.max() < WORDS.max()
    assert not new_findings("out.dcm", "in.dcm")


def test_spare_bits_are_no_intensities():
    marked = BYTES[0] > 200
    dataset = image(WORDS[0] | np.uint16(marked) << 14, BitsStored=12, HighBit=11)
    for element, value in {0x10: 12, 0x11: 14, 0x100: 16, 0x102: 14}.items():
        dataset.add_new((0x6000, element), "US", value)
    np.testing.assert_array_equal(rewritten(dataset).overlay_array(0x6000), marked)
    np.testing.assert_array_equal(io.read("in.dcm"), WORDS[0])
    for shift in (4, 0):
        dataset = image(WORDS << shift, BitsStored=12, HighBit=15)
        np.testing.assert_array_equal(io.read(saved(dataset)), WORDS)


def test_single_bits_stay_packed():
    dataset = image(BYTES, BitsAllocated=1, BitsStored=1, HighBit=0)
    dataset.PixelData = pydicom.pixels.pack_bits(BYTES.ravel() & 1)
    io.write("out.dcm", io.read(saved(dataset)))
    assert pydicom.dcmread("out.dcm").PixelData == dataset.PixelData


LINE = item(RealWorldValueSlope=0.5, RealWorldValueIntercept=-3.0)
TABLE = np.uint16(np.sqrt(np.arange(3000)) * 1000)


def modality_lut():
    table = item(ModalityLUTType="HU")
    table.add_new("LUTDescriptor", "US", [len(TABLE), 100, 16])
    table.add_new("LUTData", "OW", TABLE.tobytes())
    return [table]


@pytest.mark.parametrize(
    ("elements", "expected"),
    [
        ({"DoseGridScaling": 0.001}, WORDS * 0.001),
        ({"RealWorldValueMappingSequence": [LINE]}, WORDS * 0.5 - 3),
        (
            {"SharedFunctionalGroupsSequence": [item(RealWorldValueMappingSequence=[LINE])]},
            WORDS * 0.5 - 3,
        ),
        ({"RealWorldValueMappingSequence": [LINE], "RescaleSlope": 2}, WORDS * 2),
        ({"ModalityLUTSequence": modality_lut()}, TABLE[np.clip(np.int16(WORDS) - 100, 0, 2999)]),
    ],
)
def test_pixels_are_in_the_files_units(elements, expected):
    io.write("out.dcm", io.read(saved(image(WORDS, bits=12, **elements))))
    for name in ("in.dcm", "out.dcm"):
        np.testing.assert_allclose(io.read(name).pixels, expected)
    assert not new_findings("out.dcm", "in.dcm")


def test_a_mapping_that_is_not_applied_is_named():
    table = item(RealWorldValueLUTData=[0.0, 1.0, 4.0])
    with pytest.warns(UserWarning, match="not one straight line"):
        file = io.read(saved(image(WORDS, RealWorldValueMappingSequence=[table])))
    np.testing.assert_array_equal(file, WORDS)


@pytest.mark.parametrize(
    "name",
    [
        "PositronEmissionTomographyImage",
        "NuclearMedicineImage",
        "MRImage",
        "RTDose",
        "EnhancedCTImage",
        "EnhancedMRImage",
        "EnhancedPETImage",
        "EnhancedUSVolume",
        "BreastTomosynthesisImage",
        "ParametricMap",
        "XRay3DAngiographicImage",
        "VLWholeSlideMicroscopyImage",
    ],
)
def test_a_derived_image_is_as_valid_as_its_source(name):
    dataset = image(WORDS[0], kind=getattr(uid, f"{name}Storage"))
    if not name.startswith(("Positron", "Nuclear", "MR", "RT")):
        dataset.SharedFunctionalGroupsSequence = [item()]
    values = [element.value for element in rewritten(dataset).iterall()]
    assert dataset.SOPInstanceUID in values and any("adaptive-tv" in str(v) for v in values)
    assert not new_findings("out.dcm", "in.dcm")


@pytest.mark.parametrize("count", [1, 2])
@pytest.mark.parametrize(
    ("pixels", "model", "white"),
    [
        (BYTES, "gray", None),
        (BYTES // 16, "gray", 15),
        (WORDS, "gray", 4095),
        (np.int16(WORDS) - 2048, "gray", None),
        (np.uint8(COLOURS[BYTES, :3]), "rgb", None),
        (WORDS, "inverted", 4095),
    ],
)
def test_a_secondary_capture_is_valid(pixels, model, white, count):
    with warnings.catch_warnings(record=True, action="always") as caught:
        write_pages(Path("out.dcm"), [Page(a, model, data_range=white) for a in pixels[:count]])
    assert len(caught) == (model == "inverted" and count > 1)
    expected = (white - pixels if caught else pixels)[:count].squeeze()
    np.testing.assert_array_equal(io.read("out.dcm").pixels, expected, strict=True)
    assert not new_findings("out.dcm")


@pytest.mark.parametrize(
    "syntax",
    [uid.ImplicitVRLittleEndian, uid.DeflatedExplicitVRLittleEndian, uid.JPEGLSLossless],
)
def test_a_cut_at_any_offset_is_called_one(syntax):
    pixels = BYTES[:, :3, :4]
    dataset = image(pixels, ReferencedImageSequence=[item(ReferencedFrameNumber=1)])
    dataset["ReferencedImageSequence"].is_undefined_length = True
    dataset.file_meta.TransferSyntaxUID = syntax
    if syntax.is_compressed:
        compressed(dataset, syntax, map(imagecodecs.jpegls_encode, pixels.copy()))
    end_of_pixels = len(Path(saved(dataset)).read_bytes())
    dataset.add_new(0x7FE10010, "LO", "A maker")
    whole = Path(saved(dataset)).read_bytes()
    for length in range(132, len(whole)):
        Path("cut.dcm").write_bytes(whole[:length])
        with warnings.catch_warnings(action="ignore"):
            try:
                file = io.read("cut.dcm")
            except ValueError as error:
                assert "truncated" in str(error), length
            else:  # Less than a tag after the pixels shows nothing, and a deflated file is padded.
                assert length - (len(whole) - 1 if syntax.is_deflated else end_of_pixels) in (0, 1)
                np.testing.assert_array_equal(file, pixels)


@pytest.mark.parametrize("tail", [bytes(3), bytes(100), b"\r\n", b"a remark of some program"])
@pytest.mark.parametrize("syntax", [uid.ExplicitVRLittleEndian, uid.RLELossless])
def test_bytes_after_a_whole_file_do_not_refuse_it(tail, syntax):
    dataset = image(WORDS)
    if syntax.is_compressed:
        dataset.compress(syntax)
    Path("in.dcm").write_bytes(Path(saved(dataset)).read_bytes() + tail)
    with warnings.catch_warnings(record=True, action="always") as caught:
        io.write("out.dcm", io.read("in.dcm"))
    assert any("bytes after" in str(each.message) for each in caught) == any(tail)
    np.testing.assert_array_equal(io.read("out.dcm"), WORDS)


def test_what_is_no_image_is_refused_by_its_name():
    for kind in (uid.EncapsulatedPDFStorage, uid.RTPlanStorage, uid.MRSpectroscopyStorage):
        dataset = image(BYTES, kind=kind)
        for name in ["PixelData", *["Rows"] * (kind != uid.MRSpectroscopyStorage)]:
            del dataset[name]
        with pytest.raises(ValueError, match=f"class is {kind.name.removesuffix(' Storage')}"):
            io.read(saved(dataset))
    with pytest.raises(ValueError, match="video"):
        io.read(saved(compressed(image(BYTES), uid.MPEG4HP41, [bytes(8)])))
