"""The elements of a DICOM file: whether they are whole, and whether they are an image."""

import io
import warnings
from typing import Any, BinaryIO

from pydicom import uid
from pydicom.dataset import Dataset
from pydicom.filereader import read_partial

from algorithms.pages.page import check_size

SAMPLES = {"PixelData": "OW", "FloatPixelData": "OF", "DoubleFloatPixelData": "OD"}
_SAMPLE_TAGS = (0x7FE00008, 0x7FE00009, 0x7FE00010)
_SAMPLES_GROUP, _PADDING_GROUP = 0x7FE0, 0xFFFC
_UNDEFINED_LENGTH = 0xFFFFFFFF
_DELIMITERS = {"little": b"\xfe\xff\xdd\xe0\0\0\0\0", "big": b"\xff\xfe\xe0\xdd\0\0\0\0"}
_LONGEST_TAG = 12  # With its type and length.
_TRUNCATED = "the file is truncated"
_DAMAGED = "it is not an image, or its DICOM header is damaged"


def image_in(file: BinaryIO, limit: float) -> tuple[Dataset, list[str]]:
    """Return the dataset of a whole image, and the names of what is left out of it."""
    header = _Walk(file, with_samples=False)
    _check_kind(header.dataset, header.has_samples)
    image = header.dataset
    frames, channels = image.get("NumberOfFrames") or 1, image.get("SamplesPerPixel", 1)
    if not isinstance(frames, int):
        raise ValueError(f"its DICOM header is damaged: the number of frames is {frames!r}")
    check_size(image.Rows * image.Columns * frames, limit, channels)
    whole = _Walk(file, with_samples=True)
    return whole.dataset, ["bytes after the last element"] * whole.has_tail


def class_of(dataset: Dataset) -> str:
    """Return the name of its class, such as CT Image Storage, or nothing if it is unknown."""
    stated = dataset.get("SOPClassUID") or dataset.file_meta.get("MediaStorageSOPClassUID")
    return "" if (name := uid.UID(str(stated or "")).name) == str(stated) else name


def _check_kind(dataset: Dataset, has_samples: bool) -> None:
    name, syntax = class_of(dataset), dataset.file_meta.TransferSyntaxUID
    if "SegmentSequence" in dataset or "Segmentation" in name:
        raise ValueError("it holds labels, which are not intensities")
    if syntax in uid.MPEGTransferSyntaxes:
        raise ValueError(f"it holds a video ({syntax.name}), which is not supported")
    if has_samples and dataset.get("Rows") and dataset.get("Columns"):
        return
    if has_samples or not (name or "Rows" in dataset or dataset.preamble):
        raise ValueError(_DAMAGED)
    if "PixelDataProviderURL" in dataset:
        raise ValueError("its pixels are not in the file, but on a server")
    if name and "Image" not in name and not ("Rows" in dataset and "Spectroscopy" not in name):
        raise ValueError(f"it holds no image: its DICOM class is {name.removesuffix(' Storage')}")
    raise ValueError("it has no pixel data: the file is truncated, or is only a header")


class _Walk:
    """Follows pydicom through the outer elements, since it takes any end of a file for the end."""

    def __init__(self, file: BinaryIO, with_samples: bool) -> None:
        self._file, self._with_samples = file, with_samples
        self._length, self._ran_out = file.seek(0, io.SEEK_END), False
        self._tag = self._end = 0
        self.has_samples = self.has_tail = False
        self.seek, self.tell = file.seek, file.tell
        self.seek(0)
        start = file.read(132)
        is_dicom = start[128:] == b"DICM" or start[:2] in (b"\2\0", b"\x08\0", b"\0\x08")
        try:
            self.dataset = self._parsed()
        except EOFError:
            raise ValueError(_TRUNCATED if is_dicom else _DAMAGED) from None

    def read(self, size: int = -1) -> bytes:
        data = self._file.read(size)
        self._ran_out |= len(data) < size
        return data

    def _stops_at(self, tag: int, _: Any, length: int) -> bool:
        end = 0 if length == _UNDEFINED_LENGTH else self.tell() + length
        if self.has_samples and (tag < self._tag or tag >> 16 == _PADDING_GROUP):
            self.has_tail = tag >> 16 not in (0, _PADDING_GROUP)
            self._end = self._length
            return True
        self._tag, self._end = tag, end
        self.has_samples |= tag in _SAMPLE_TAGS
        return self.has_samples and not self._with_samples

    def _parsed(self) -> Dataset:
        self.seek(0)
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "End of file reached")
                dataset = read_partial(self, self._stops_at, force=True)  # type: ignore[arg-type]
        except Exception as error:
            if self._ran_out or "truncated" in str(error):  # zlib says so itself.
                raise EOFError from error
            raise
        dataset.buffer = None
        if "TransferSyntaxUID" not in dataset.file_meta:
            dataset.file_meta.TransferSyntaxUID = _syntax_of(*dataset.original_encoding)
        is_deflated = dataset.file_meta.TransferSyntaxUID == uid.DeflatedExplicitVRLittleEndian
        if not is_deflated and (self._with_samples or not self.has_samples):
            self._check_end(dataset)
        return dataset

    def _check_end(self, dataset: Dataset) -> None:
        order: Any = "little" if dataset.original_encoding[1] else "big"
        if self._tag not in dataset or self._end > self._length:
            raise EOFError
        self.seek(max(self._end, self._length - 2 * _LONGEST_TAG, 0))
        tail = self._file.read()
        if not self._end:
            _, delimiter, tail = tail.rpartition(_DELIMITERS[order])
            if not delimiter:
                raise EOFError
        is_element = _SAMPLES_GROUP <= int.from_bytes(tail[:2], order) < _PADDING_GROUP
        if any(tail) and (is_element or not self.has_samples):
            raise EOFError
        self.has_tail |= any(tail)


def _syntax_of(is_implicit: bool | None, is_little_endian: bool | None) -> uid.UID:
    explicit = uid.ExplicitVRLittleEndian if is_little_endian else uid.ExplicitVRBigEndian
    return uid.ImplicitVRLittleEndian if is_implicit else explicit
