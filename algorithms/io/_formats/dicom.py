"""DICOM, through pydicom. An output is a new, derived instance of a new series."""

import copy
import hashlib
import io
from typing import Any, BinaryIO

import numpy as np
import pydicom
from pydicom import uid
from pydicom.dataset import Dataset, FileMetaDataset
from pydicom.encaps import generate_frames
from pydicom.pixels import apply_color_lut

from algorithms._core.types import Array
from algorithms.io._formats.dicom_axes import blocks_of_frames, item_of
from algorithms.pages.geometry import Block
from algorithms.pages.page import Native, Page, Target, check_size, stacked, warn
from algorithms.pages.page_cache import Pages

_SAMPLES = {"PixelData": "OW", "FloatPixelData": "OF", "DoubleFloatPixelData": "OD"}
_MODELS = {"MONOCHROME1": "inverted", "MONOCHROME2": "gray"}
_LOSSY = (uid.JPEGBaseline8Bit, uid.JPEGExtended12Bit, uid.JPEGLSNearLossless)
# They describe the old samples, or their compression.
_STALE = [
    "SmallestImagePixelValue",
    "LargestImagePixelValue",
    "EncapsulatedPixelDataValueTotalLength",
]
_STALE += ["SmallestPixelValueInSeries", "LargestPixelValueInSeries"]
_STALE += ["ExtendedOffsetTable", "ExtendedOffsetTableLengths"]
_PALETTE = range(0x00281101, 0x00281224)


def read(file: BinaryIO, limit: float) -> list[Page]:
    header = pydicom.dcmread(file, stop_before_pixels=True, force=True, defer_size=1024)
    if not header.get("Rows") or not header.get("Columns"):
        raise ValueError("it is not an image, or its DICOM header is damaged")
    frames, channels = int(header.get("NumberOfFrames") or 1), header.get("SamplesPerPixel", 1)
    check_size(header.Rows * header.Columns * frames, limit, channels)
    if "SegmentSequence" in header:
        raise ValueError("it holds labels, which are not intensities")
    file.seek(0)
    dataset = pydicom.dcmread(file, force=True)
    if "TransferSyntaxUID" not in dataset.file_meta:
        dataset.file_meta.TransferSyntaxUID = _syntax_of(*dataset.original_encoding)
    array = _decoded(dataset).reshape(-1, header.Rows, header.Columns, *[channels] * (channels > 1))
    check_size(array.size // channels, limit, channels)
    array = array.astype(array.dtype.newbyteorder("="), copy=False)
    white = _white(dataset, array.dtype)
    if dataset.PhotometricInterpretation == "PALETTE COLOR":
        array, white = apply_color_lut(array, dataset), None
        if array.itemsize == 2 and "Ultrasound" in uid.UID(dataset.get("SOPClassUID", "")).name:
            array = (array >> 8).astype(np.uint8)  # Its classes have RGB of 8 bits only.
    element = next(name for name in _SAMPLES if name in dataset)
    del dataset[element]

    native = Native(
        "DICOM", (dataset, element), ["DICOM header"], shape=array.shape[len(array) == 1 :]
    )
    model = "rgb" if array.ndim == 4 else _MODELS[dataset.PhotometricInterpretation]
    common: dict[str, Any] = {"data_range": white, "no_data": _padding(dataset, array.dtype)}
    return [
        Page(pixels, model, scaling=_scaling(dataset, k), native=native, **common)
        for k, pixels in enumerate(array)
    ]


def _syntax_of(is_implicit: bool | None, is_little_endian: bool | None) -> uid.UID:
    explicit = uid.ExplicitVRLittleEndian if is_little_endian else uid.ExplicitVRBigEndian
    return uid.ImplicitVRLittleEndian if is_implicit else explicit


def _decoded(dataset: Dataset) -> Array:
    """Lossless and 12-bit JPEG, which many archives use, need codecs that pydicom lacks."""
    syntax = dataset.file_meta.TransferSyntaxUID
    is_jpeg_ls = syntax in uid.JPEGLSTransferSyntaxes
    is_deep_jpeg = syntax in (uid.JPEGLossless, uid.JPEGLosslessSV1, uid.JPEGExtended12Bit)
    is_plain = dataset.PhotometricInterpretation in (*_MODELS, "RGB")
    if not ((is_jpeg_ls or is_deep_jpeg) and is_plain):
        return np.asarray(dataset.pixel_array)
    import imagecodecs

    decode = imagecodecs.jpegls_decode if is_jpeg_ls else imagecodecs.jpeg_decode
    frames = generate_frames(dataset.PixelData, number_of_frames=dataset.get("NumberOfFrames") or 1)
    size, spare = dataset.BitsAllocated // 8, dataset.BitsAllocated - dataset.BitsStored
    array = np.stack([decode(frame) for frame in frames]).astype(f"u{size}") << spare
    return np.asarray(array.view(f"{'ui'[dataset.PixelRepresentation]}{size}") >> spare)


def _white(dataset: Dataset, dtype: np.dtype[Any]) -> int | None:
    if dtype.kind == "f" or dataset.BitsStored == 8 * dtype.itemsize:
        return None
    return int(2 ** (dataset.BitsStored - (dtype.kind == "i")) - 1)


def _padding(dataset: Dataset, dtype: np.dtype[Any]) -> tuple[float, float] | None:
    prefix = {"f4": "Float", "f8": "DoubleFloat"}.get(dtype.str[1:], "")
    if (value := dataset.get(f"{prefix}PixelPaddingValue")) is None:
        return None
    limit = dataset.get(f"{prefix}PixelPaddingRangeLimit")
    # Some scanners write a negative value as unsigned.
    low, high = np.sort(np.array([value, value if limit is None else limit]).astype(dtype))
    return float(low), float(high)


def _scaling(dataset: Dataset, frame: int) -> tuple[float, float]:
    found = item_of(dataset, frame, "PixelValueTransformationSequence")
    return float(found.get("RescaleSlope") or 1), float(found.get("RescaleIntercept") or 0)


def blocks(pages: Pages) -> list[Block]:
    """The pages are the frames of one file, or one each of many."""
    datasets = [page.native.content[0] for page in pages]
    is_one_file = datasets[0] is datasets[-1]
    return blocks_of_frames([(each, n * is_one_file) for n, each in enumerate(datasets)])


def encode(pages: list[Page], target: Target) -> bytes:
    array, first = stacked(pages), pages[0]
    if stored := first.content_of("DICOM"):
        dataset, element = _derived(stored[0], array, target), stored[1]
    else:
        dataset, element = _secondary_capture(pages), "PixelData"
    steps = filter(None, [dataset.get("DerivationDescription"), target.history])
    dataset.DerivationDescription = "; ".join(steps)[-1024:]
    if first.model == "rgb":  # It may have been stored as YCbCr, in planes, or with a palette.
        dataset.PhotometricInterpretation, dataset.SamplesPerPixel = "RGB", 3
        dataset.PlanarConfiguration = 0
        for tag in [tag for tag in dataset.keys() if tag in _PALETTE]:  # noqa: SIM118
            del dataset[tag]
    if array.dtype.kind != "f":
        bits = (
            int(first.data_range).bit_length() + (array.dtype.kind == "i")
            if first.data_range
            else 0
        )
        dataset.BitsAllocated, dataset.BitsStored = 8 * array.itemsize, bits or 8 * array.itemsize
        dataset.HighBit, dataset.PixelRepresentation = (
            dataset.BitsStored - 1,
            int(array.dtype.kind == "i"),
        )

    order: Any = "<" if dataset.file_meta.TransferSyntaxUID.is_little_endian else ">"
    data = array.astype(array.dtype.newbyteorder(order)).tobytes()
    dataset.add_new(
        element, "OB" if array.itemsize == 1 else _SAMPLES[element], data + bytes(len(data) % 2)
    )
    dataset.save_as(buffer := io.BytesIO(), enforce_file_format=True)
    return buffer.getvalue()


def _derived(source: Dataset, array: Array, target: Target) -> Dataset:
    dataset = copy.deepcopy(source)
    dataset.preamble = bytes(128)  # It may be a TIFF header that points to the old samples.
    for name in _STALE:
        dataset.pop(name, None)
    if "DigitalSignaturesSequence" in dataset:
        warn("not carried over: the digital signatures, which no longer hold")
        del dataset.DigitalSignaturesSequence
    syntax = dataset.file_meta.TransferSyntaxUID
    if syntax in _LOSSY:
        dataset.LossyImageCompression = "01"
    if syntax.is_compressed:
        dataset.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian

    dataset.ImageType = _as_derived(
        dataset.get("ImageType"), "SharedFunctionalGroupsSequence" in dataset
    )
    for element in dataset.iterall():
        if element.keyword == "FrameType":
            element.value = _as_derived(element.value, True)
    origin = Dataset()
    origin.ReferencedSOPClassUID = dataset.setdefault(
        "SOPClassUID", uid.SecondaryCaptureImageStorage
    ).value
    origin.ReferencedSOPInstanceUID = source.get("SOPInstanceUID", "")
    dataset.SourceImageSequence = [origin, *dataset.get("SourceImageSequence", [])]
    # Files that are treated alike get the same series, whether in one run or in many.
    series = [str(source.get("SeriesInstanceUID", "")), target.history, target.batch]
    instance = [
        *series,
        origin.ReferencedSOPInstanceUID,
        hashlib.sha256(array.tobytes()).hexdigest(),
    ]
    dataset.SeriesInstanceUID = uid.generate_uid(entropy_srcs=series)
    dataset.SOPInstanceUID = uid.generate_uid(entropy_srcs=instance)
    dataset.file_meta.MediaStorageSOPInstanceUID = dataset.SOPInstanceUID
    return dataset


def _as_derived(image_type: Any, is_enhanced: bool) -> list[str]:
    """The standard fixes the second value of enhanced images at PRIMARY."""
    values = [image_type] if isinstance(image_type, str) else list(image_type or ())
    return ["DERIVED", "PRIMARY" if is_enhanced else "SECONDARY", *values[2:]]


def _secondary_capture(pages: list[Page]) -> Dataset:
    first, dataset = pages[0], Dataset()
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian
    dataset.SOPClassUID = uid.SecondaryCaptureImageStorage
    if len(pages) > 1:
        dataset.NumberOfFrames = len(pages)
        dataset.SOPClassUID = (
            uid.MultiFrameTrueColorSecondaryCaptureImageStorage
            if first.model == "rgb"
            else uid.MultiFrameGrayscaleWordSecondaryCaptureImageStorage
            if first.pixels.itemsize == 2
            else uid.MultiFrameGrayscaleByteSecondaryCaptureImageStorage
        )
    for name in ("StudyInstanceUID", "SeriesInstanceUID", "SOPInstanceUID"):
        setattr(dataset, name, uid.generate_uid())
    for name in (
        "PatientName",
        "PatientID",
        "PatientBirthDate",
        "PatientSex",
        "StudyDate",
        "StudyTime",
    ):
        setattr(dataset, name, "")
    dataset.Modality, dataset.ConversionType = "OT", "WSD"
    dataset.ImageType = _as_derived(None, False)
    dataset.Rows, dataset.Columns = first.pixels.shape[:2]
    dataset.SamplesPerPixel = 1
    dataset.PhotometricInterpretation = (
        "MONOCHROME1" if first.model == "inverted" else "MONOCHROME2"
    )
    return dataset
