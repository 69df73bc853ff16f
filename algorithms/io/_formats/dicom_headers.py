"""The header of a DICOM output: an instance derived from its source, or a secondary capture."""

import copy
import hashlib
import re
from typing import Any

from pydicom import uid
from pydicom.dataset import Dataset, FileMetaDataset

from algorithms._core.types import Array
from algorithms.io._formats.dicom_structure import class_of
from algorithms.pages.page import Page, Target, warn

_OFFSETS = (
    "ExtendedOffsetTable",
    "ExtendedOffsetTableLengths",
    "EncapsulatedPixelDataValueTotalLength",
)
_LONGEST_TEXT = 1024
_EXTREMES = {"SmallestImagePixelValue": min, "LargestImagePixelValue": max}
# They show, sum up or vouch for the old samples.
_STALE: tuple[str | int, ...] = (
    "IconImageSequence",
    "HistogramSequence",
    "DVHSequence",
    "SmallestPixelValueInSeries",
    "LargestPixelValueInSeries",
    "SmallestImagePixelValueInPlane",
    "LargestImagePixelValueInPlane",
    "DigitalSignaturesSequence",
    "MACParametersSequence",
    *(group << 16 | element for group in range(0x6000, 0x6020, 2) for element in (0x1302, 0x1303)),
)
# The classes whose frames have functional groups, and those of them with a list of evidence.
_ENHANCED = re.compile(
    "Enhanced|X-Ray 3D|Breast|Optical Coherence|Ophthalmic Tomography|Parametric|Whole Slide"
)
_WITH_EVIDENCE = re.compile("Enhanced (CT|MR|PET|XA|XRF)")
# The standard fixes the second value of their Image Type, as it does for enhanced images.
_ALWAYS_PRIMARY = re.compile("Positron|Nuclear Medicine|Ophthalmic Photography")
# A secondary capture must have them, though they may be empty.
_UNKNOWN = (
    "PatientName PatientID PatientBirthDate PatientSex PatientOrientation StudyDate StudyTime "
    "StudyID AccessionNumber ReferringPhysicianName SeriesNumber InstanceNumber Laterality"
)


def derived(source: Dataset, array: Array, target: Target) -> Dataset:
    dataset = copy.deepcopy(source)
    dataset.preamble = bytes(128)  # It may be a TIFF header that points to the old samples.
    syntax, kind = dataset.file_meta.TransferSyntaxUID, class_of(source)
    if syntax.is_compressed or syntax.is_deflated:
        dataset.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian
    _renew_summaries(dataset, array)
    is_enhanced = "SharedFunctionalGroupsSequence" in dataset
    is_primary = is_enhanced or bool(_ALWAYS_PRIMARY.search(kind) or _ENHANCED.search(kind))
    dataset.ImageType = _as_derived(dataset.get("ImageType"), is_primary)
    for element in dataset.iterall():
        if element.keyword == "FrameType":
            element.value = _as_derived(element.value, True)
    for name, default in (
        ("SOPClassUID", uid.SecondaryCaptureImageStorage),
        ("SOPInstanceUID", ""),
    ):
        stated = dataset.get(name) or dataset.file_meta.get(f"MediaStorage{name}")
        setattr(dataset, name, stated or default)
    if by_frame := is_enhanced and _ENHANCED.search(kind):
        _derive_frames(dataset, target.history)
    if not by_frame or "US Volume" in kind:
        _derive(dataset, dataset, target.history)
    # Files that are treated alike get the same series, whether in one run or in many.
    series = [str(source.get("SeriesInstanceUID", "")), target.history, target.batch]
    instance = [
        *series,
        dataset.SOPInstanceUID,
        hashlib.sha256(array.tobytes()).hexdigest(),
    ]
    dataset.SeriesInstanceUID = uid.generate_uid(entropy_srcs=series)
    dataset.SOPInstanceUID = uid.generate_uid(entropy_srcs=instance)
    dataset.file_meta.MediaStorageSOPInstanceUID = dataset.SOPInstanceUID
    for name in ("ConcatenationUID", "SOPInstanceUIDOfConcatenationSource"):
        if name in dataset:
            dataset[name].value = uid.generate_uid(entropy_srcs=[*series, dataset[name].value])
    return dataset


def _item(**elements: Any) -> Dataset:
    item = Dataset()
    for name, value in elements.items():
        setattr(item, name, value)
    return item


def _code(value: str, meaning: str) -> list[Dataset]:
    return [_item(CodeValue=value, CodingSchemeDesignator="DCM", CodeMeaning=meaning)]


def _reference_to(source: Dataset) -> Dataset:
    return _item(
        ReferencedSOPClassUID=source.SOPClassUID, ReferencedSOPInstanceUID=source.SOPInstanceUID
    )


def _derive(item: Dataset, source: Dataset, history: str) -> None:
    steps = filter(None, [item.get("DerivationDescription"), history])
    item.DerivationDescription = "; ".join(steps)[-_LONGEST_TEXT:]
    if source.SOPInstanceUID:
        origin = _reference_to(source)
        origin.PurposeOfReferenceCodeSequence = _code(
            "121322", "Source image for image processing operation"
        )
        item.SourceImageSequence = [origin, *item.get("SourceImageSequence", [])]


def _derive_frames(dataset: Dataset, history: str) -> None:
    """An enhanced image names its source in the frames' groups, and again with its series."""
    own = dataset.get("PerFrameFunctionalGroupsSequence", [])
    dataset.SharedFunctionalGroupsSequence = dataset.SharedFunctionalGroupsSequence or [Dataset()]
    is_shared = not any("DerivationImageSequence" in group for group in own)
    for group in dataset.SharedFunctionalGroupsSequence if is_shared else own:
        _derive(
            step := _item(DerivationCodeSequence=_code("113087", "Smoothing")), dataset, history
        )
        group.DerivationImageSequence = [*group.get("DerivationImageSequence", []), step]
    series = _item(SeriesInstanceUID=dataset.get("SeriesInstanceUID"))
    if _WITH_EVIDENCE.search(class_of(dataset)):
        series.ReferencedSOPSequence = [_reference_to(dataset)]
        study = _item(
            StudyInstanceUID=dataset.get("StudyInstanceUID"), ReferencedSeriesSequence=[series]
        )
        dataset.SourceImageEvidenceSequence = [
            *dataset.get("SourceImageEvidenceSequence", []),
            study,
        ]
    else:
        series.ReferencedInstanceSequence = [_reference_to(dataset)]
        dataset.ReferencedSeriesSequence = [*dataset.get("ReferencedSeriesSequence", []), series]


def _renew_summaries(dataset: Dataset, array: Array) -> None:
    for name in _OFFSETS:
        dataset.pop(name, None)
    for name, extreme in _EXTREMES.items():
        if dataset.pop(name, None) is not None and array.itemsize <= 2:
            value = int(extreme(array.min(), array.max()))
            dataset.add_new(name, "SS" if array.dtype.kind == "i" else "US", value)
    stale = {dataset[key].tag: dataset[key].name for key in _STALE if key in dataset}
    for tag in stale:
        del dataset[tag]
    lost = dict.fromkeys([*stale.values(), *_remove_compressed_images(dataset)])
    if lost:
        warn(f"not carried over, since they describe the old samples: {', '.join(lost)}")


def _remove_compressed_images(dataset: Dataset) -> list[str]:
    """An uncompressed file cannot hold them, and makers put icons in sequences of their own."""
    names = []
    for element in [element for element in dataset if element.VR == "SQ"]:
        if any(
            "PixelData" in item and item["PixelData"].is_undefined_length for item in element.value
        ):
            names.append("a compressed icon")
            del dataset[element.tag]
        else:
            names += [name for item in element.value for name in _remove_compressed_images(item)]
    return names


def _as_derived(image_type: Any, is_primary: bool) -> list[str]:
    values = [image_type] if isinstance(image_type, str) else list(image_type or ())
    return ["DERIVED", "PRIMARY" if is_primary else "SECONDARY", *values[2:]]


def secondary_capture(first: Page, array: Array, target: Target) -> tuple[Dataset, Array]:
    """Return a header for the pages' samples, and the samples as its class can store them."""
    dataset = Dataset()
    dataset.file_meta = FileMetaDataset()
    dataset.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian
    dataset.SOPClassUID = uid.SecondaryCaptureImageStorage
    for name in ("StudyInstanceUID", "SeriesInstanceUID", "SOPInstanceUID"):
        setattr(dataset, name, uid.generate_uid())
    for name in _UNKNOWN.split():
        setattr(dataset, name, None)
    dataset.Modality, dataset.ConversionType = "OT", "WSD"
    dataset.ImageType = _as_derived(None, False)
    dataset.Rows, dataset.Columns = first.pixels.shape[:2]
    dataset.SamplesPerPixel = 1
    dataset.PhotometricInterpretation = (
        "MONOCHROME1" if first.model == "inverted" else "MONOCHROME2"
    )
    dataset.DerivationDescription = target.history[-_LONGEST_TEXT:]
    dataset.BitsStored = bits_of(first)
    return dataset, _as_multi_frame(
        dataset, first, array
    ) if array.ndim > first.pixels.ndim else array


def bits_of(page: Page) -> int:
    if not page.data_range:
        return 8 * page.pixels.itemsize
    return int(page.data_range).bit_length() + (page.pixels.dtype.kind == "i")


def _as_multi_frame(dataset: Dataset, first: Page, array: Array) -> Array:
    """These classes have no signed samples, no min-is-white, and colour only of 8 bits."""
    dataset.NumberOfFrames = len(array)
    dataset.FrameIncrementPointer = "PageNumberVector"
    dataset.PageNumberVector = list(range(1, len(array) + 1))
    dataset.BurnedInAnnotation = "YES"  # Nothing says that the picture shows no name.
    is_word, is_signed = array.itemsize == 2, array.dtype.kind == "i"
    dataset.BitsStored = max(dataset.BitsStored, 8 + is_word)
    if first.model == "rgb":
        dataset.SOPClassUID = uid.MultiFrameTrueColorSecondaryCaptureImageStorage
        if is_word:
            warn("DICOM has no class for colour frames of 16 bits, so some programs may refuse it")
        return array
    dataset.SOPClassUID = (
        uid.MultiFrameGrayscaleWordSecondaryCaptureImageStorage
        if is_word
        else uid.MultiFrameGrayscaleByteSecondaryCaptureImageStorage
    )
    if first.model == "inverted":
        warn("DICOM has no class for min-is-white frames, so the values are turned over")
        array = ~array if is_signed else 2 ** bits_of(first) - 1 - array
    offset = 2 ** (dataset.BitsStored - 1) if is_signed else 0
    dataset.PhotometricInterpretation, dataset.PresentationLUTShape = "MONOCHROME2", "IDENTITY"
    dataset.RescaleSlope, dataset.RescaleIntercept, dataset.RescaleType = 1, -offset, "US"
    return array.view(f"u{array.itemsize}") + offset
