"""DICOM's stored values. imagecodecs decodes the JPEG family, and pydicom unpacks the rest."""

import re
from typing import Any

import imagecodecs
import numpy as np
from pydicom import uid
from pydicom.dataset import Dataset
from pydicom.encaps import generate_frames
from pydicom.pixels import get_decoder, pack_bits
from pydicom.pixels.utils import get_j2k_parameters

from algorithms._core.types import Array

_FAMILY = "1.2.840.10008.1.2.4."
_ENCAPSULATED_PLAIN = "1.2.840.10008.1.2.1.98"
# By the last number of the transfer syntax: the decoder, and DICOM's name for its lossy method.
_CODECS = {
    range(50, 71): ("jpeg", "ISO_10918_1"),
    range(80, 82): ("jpegls", "ISO_14495_1"),
    range(90, 94): ("jpeg2k", "ISO_15444_1"),
    range(110, 113): ("jpegxl", "ISO_18181_1"),
    range(201, 204): ("jpeg2k", "ISO_15444_15"),
}
_LOSSLESS = (57, 58, 65, 66, 70, 80, 90, 92, 110, 201, 202)
# JFIF's marker and Adobe's say that a frame holds YCbCr, even if the header says RGB.
_YCBCR = re.compile(rb"\xff\xe0..JFIF\0|\xff\xee\0\x0eAdobe.{6}\x01", re.DOTALL)
_OVERLAYS = range(0x6000, 0x6020, 2)


def stored_values(dataset: Dataset) -> Array:
    """Return the frames, and leave the dataset describing them as they are, uncompressed."""
    syntax = dataset.file_meta.TransferSyntaxUID
    if syntax.startswith(_FAMILY):
        _decompress(dataset, int(syntax.removeprefix(_FAMILY).partition(".")[0]))
    elif syntax == _ENCAPSULATED_PLAIN:
        size = dataset.Rows * dataset.Columns * dataset.SamplesPerPixel * dataset.BitsAllocated // 8
        _set_plain(dataset, b"".join(frame[:size] for frame in _frames(dataset)))
    elif not syntax.is_transfer_syntax:
        raise ValueError(f"its transfer syntax {syntax} is unknown")
    decoder: Any = get_decoder(dataset.file_meta.TransferSyntaxUID)
    array, found = decoder.as_array(dataset, correct_unused_bits=False)
    shape = (
        dataset.Rows,
        dataset.Columns,
        *[dataset.SamplesPerPixel] * (dataset.SamplesPerPixel > 1),
    )
    array = array.reshape(-1, *shape).astype(array.dtype.newbyteorder("="), copy=False)
    dataset.PhotometricInterpretation = str(found["photometric_interpretation"])
    if len(array) > 1:
        dataset.NumberOfFrames = len(array)
    return array if array.dtype.kind == "f" else _without_spare_bits(dataset, array)


def _frames(dataset: Dataset) -> list[bytes]:
    count = int(dataset.get("NumberOfFrames") or 1)
    frames = list(generate_frames(dataset.PixelData, number_of_frames=count))
    if len(frames) < count:
        raise ValueError(f"it is truncated: it has {len(frames)} of its {count} frames")
    return frames


def _set_plain(dataset: Dataset, data: bytes) -> None:
    dataset.add_new("PixelData", "OW", data)
    dataset.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian


def _decompress(dataset: Dataset, number: int) -> None:
    if not (known := [codec for numbers, codec in _CODECS.items() if number in numbers]):
        raise ValueError(f"{dataset.file_meta.TransferSyntaxUID.name} is not supported")
    [(codec, method)], frames, is_lossy = known, _frames(dataset), number not in _LOSSLESS
    array = np.stack([_decoded(frame, codec, is_lossy, dataset) for frame in frames])
    if codec == "jpeg2k":  # Its own depth counts, where the header's is too small.
        bits = get_j2k_parameters(frames[0]).get("precision", dataset.BitsStored)
        if array.dtype.kind == "u" and dataset.PixelRepresentation:
            array = np.where(array >> (bits - 1), array.astype(int) - 2**bits, array)
        needed = max(int(array.max()), ~int(array.min())).bit_length() + dataset.PixelRepresentation
        dataset.BitsStored = min(max(dataset.BitsStored, needed), dataset.BitsAllocated)
    model = dataset.PhotometricInterpretation
    if model in ("YBR_ICT", "YBR_RCT", "XYB") or (array.ndim == 4 and codec == "jpeg" and is_lossy):
        dataset.PhotometricInterpretation = "RGB"
    elif model == "YBR_FULL_422":
        dataset.PhotometricInterpretation = "RGB" if codec == "jpegxl" else "YBR_FULL"
    if array.ndim == 4:
        dataset.PlanarConfiguration = 0
    data = array.astype(f"<u{dataset.BitsAllocated // 8}").tobytes()
    # The other codecs may be lossless in any syntax, and then only the header knows.
    if is_lossy and (codec == "jpeg" or dataset.get("LossyImageCompression") != "00"):
        dataset.LossyImageCompression = "01"
        if "SharedFunctionalGroupsSequence" in dataset:  # Enhanced images must say how.
            ratio = len(data) / sum(map(len, frames))
            dataset.setdefault("LossyImageCompressionMethod", method)
            dataset.setdefault("LossyImageCompressionRatio", f"{ratio:.4g}")
    _set_plain(dataset, data)


def _decoded(frame: bytes, codec: str, is_lossy: bool, dataset: Dataset) -> Array:
    shape = dataset.Rows, dataset.Columns, dataset.SamplesPerPixel
    # The buffer keeps a frame from claiming more memory than the header has declared.
    options: dict[str, Any] = {"out": bytearray(4 * int(np.prod(shape)))}
    if codec in ("jpeg", "jpegls") and frame.rfind(b"\xff\xd9") < frame.rfind(b"\xff\xda"):
        raise ValueError("a compressed frame is truncated")  # libjpeg would complete it in gray.
    if codec == "jpeg" and shape[2] == 3:
        is_marked = _YCBCR.search(frame[: frame.find(b"\xff\xda")])
        if not is_lossy or (dataset.PhotometricInterpretation == "RGB" and not is_marked):
            options |= {"colorspace": "RGB", "outcolorspace": "RGB"}
    try:
        samples = np.atleast_3d(getattr(imagecodecs, f"{codec}_decode")(frame, **options))
    except (RuntimeError, ValueError) as error:
        raise ValueError(f"a compressed frame is damaged or not supported: {error}") from error
    if samples.shape != shape and samples.shape == (shape[2], *shape[:2]):
        samples = np.moveaxis(samples, 0, 2)
    if samples.shape != shape:
        raise ValueError("a compressed frame is damaged: it has not the size that the header gives")
    return np.array(samples if shape[2] > 1 else samples[..., 0])


def _without_spare_bits(dataset: Dataset, array: Array) -> Array:
    """Old files keep overlays in the spare bits, which get elements of their own instead."""
    for group in _OVERLAYS:
        if (group, 0x0102) in dataset and (group, 0x3000) not in dataset:
            position = dataset[group, 0x0102]
            plane = pack_bits(((array >> position.value) & 1).astype(np.uint8).ravel())
            dataset.add_new((group, 0x3000), "OB", plane)
            dataset.add_new((group, 0x0100), "US", 1)
            position.value = 0
    spare = 8 * array.itemsize - dataset.BitsStored
    below = min((dataset.get("HighBit") or 0) + 1 - dataset.BitsStored, spare)
    if below <= 0 or (array & (2**below - 1)).any():  # Then HighBit is a common mistake.
        below = 0
    return np.asarray(array << (spare - below) >> spare) if spare > 0 else array
