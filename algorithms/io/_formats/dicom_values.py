"""What DICOM's stored values mean: colours, real units, or no measurement."""

from typing import Any

import numpy as np
from pydicom import uid
from pydicom.dataset import Dataset, FileMetaDataset
from pydicom.pixels import apply_color_lut

from algorithms._core.types import Array
from algorithms.io._formats.dicom_axes import item_of
from algorithms.io._formats.dicom_structure import class_of
from algorithms.pages.page import warn

_CHANNELS = ("Red", "Green", "Blue", "Alpha")
_PADDING = ("PixelPaddingValue", "PixelPaddingRangeLimit")
_WINDOW = ("WindowCenter", "WindowWidth", "WindowCenterWidthExplanation", "VOILUTSequence")


def with_colours(dataset: Dataset, indices: Array) -> Array:
    """Look the indices up in the palette. A fourth channel is alpha."""
    count, first, bits = _descriptor(dataset.RedPaletteColorLookupTableDescriptor, indices)
    if "RedPaletteColorLookupTableData" in dataset:
        found = (dataset.get(f"{name}PaletteColorLookupTableData") for name in _CHANNELS)
        tables = [_entries(dataset, data, count) for data in found if data]
    else:
        tables = _expanded(dataset, count, bits)
    if bits == 16 and 0 < np.max(tables[:3]) < 256:
        warn("its palette claims 16 bits but uses the lowest 8, so it is read as one of 8 bits")
        bits = 8
    # Entries of 8 bits are found in either half of a word. Alpha always has 8.
    tables = [t if bits == 16 or t.max() < 256 else t >> 8 for t in tables]
    tables[3:] = [t * 257 if bits == 16 and t.max() < 256 else t for t in tables[3:]]
    table: Array = np.stack(tables, axis=1).astype(np.uint16 if bits == 16 else np.uint8)
    if bits == 16 and "Ultrasound" in class_of(dataset):
        table = (table >> 8).astype(np.uint8)  # Its classes have RGB of 8 bits only.
    dataset.BitsStored = 8 * table.itemsize
    if lost := [name for name in (*_PADDING, *_WINDOW) if dataset.pop(name, None) is not None]:
        warn(f"not carried over: {', '.join(lost)}, which applied to the palette's indices")
    return _looked_up(table, first, indices)


def _descriptor(values: Any, indices: Array) -> tuple[int, int, int]:
    """Only the first mapped value has the samples' sign, whatever type the three are stored in."""
    count, first, bits = (int(value) % 2**16 for value in values)
    return count or 2**16, first - 2**16 * (indices.dtype.kind == "i" and first >= 2**15), bits


def _entries(dataset: Dataset, data: Any, count: int) -> Array:
    """A table is words in the file's byte order, each of which holds one entry or two."""
    order = "<" if dataset.file_meta.TransferSyntaxUID.is_little_endian else ">"
    words = np.frombuffer(data, f"{order}u2") if isinstance(data, bytes) else np.atleast_1d(data)
    words = words.astype("<u2")
    if len(words) < count and len(words) != (count + 1) // 2:
        raise ValueError(f"a lookup table is damaged: it has {len(words)} of {count} entries")
    return (words if len(words) >= count else words.view(np.uint8))[:count].astype(np.uint16)


def _expanded(dataset: Dataset, count: int, bits: int) -> list[Array]:
    palette = Dataset()
    palette.file_meta = FileMetaDataset()
    palette.file_meta.TransferSyntaxUID = uid.ExplicitVRLittleEndian
    palette.add_new("RedPaletteColorLookupTableDescriptor", "US", [count % 2**16, 0, bits])
    for name in (f"Segmented{name}PaletteColorLookupTableData" for name in _CHANNELS):
        if data := dataset.get(name):
            palette.add_new(name, "OW", _entries(dataset, data, len(data) // 2).tobytes())
    return list(apply_color_lut(np.arange(count), palette).T.astype(np.uint16))


def _looked_up(table: Array, first: int, indices: Array) -> Array:
    return np.take(table, indices.astype(np.int64) - first, axis=0, mode="clip")


def through_modality_lut(dataset: Dataset, stored: Array) -> Array:
    """Return the table's values, and make the dataset store those: no slope can stand for it."""
    item = dataset.ModalityLUTSequence[0]
    count, first, _ = _descriptor(item.LUTDescriptor, stored)
    table = _entries(dataset, item.LUTData, count)
    values = _looked_up(table, first, stored)
    marks = padding_of(dataset, stored.dtype)
    for name in _PADDING:
        dataset.pop(name, None)
    if marks:
        is_padding = (marks[0] <= stored) & (stored <= marks[1])
        mapped = _looked_up(table, first, np.arange(int(marks[0]), int(marks[1]) + 1))
        low, high = int(mapped.min()), int(mapped.max())
        if np.array_equal(is_padding, (low <= values) & (values <= high)):
            for name, value in zip(_PADDING, sorted({low, high}), strict=False):
                dataset.add_new(name, "US", value)
        else:
            warn("its Modality LUT gives the padding the values of data, so it counts as data")
    if dataset.pop("RealWorldValueMappingSequence", None) is not None:
        warn("not carried over: the Real World Value Mapping, which applied to the stored values")
    del dataset.ModalityLUTSequence
    dataset.RescaleSlope, dataset.RescaleIntercept = 1, 0
    dataset.RescaleType = item.get("ModalityLUTType") or "US"
    dataset.BitsStored, dataset.PixelRepresentation = 16, 0
    if dataset.get("PixelIntensityRelationship") == "LOG":  # The table is there to undo that.
        dataset.PixelIntensityRelationship = "LIN"
    return values


def scalings_of(dataset: Dataset, frames: int) -> list[tuple[float, float]]:
    """Return each frame's slope and intercept: of the dose, the rescaling, or else the mapping."""
    found = [_scaling(dataset, frame) for frame in range(frames)]
    if None in found:
        warn("its Real World Value Mapping is not one straight line, so values are as stored")
    return [scaling or (1.0, 0.0) for scaling in found]


def _scaling(dataset: Dataset, frame: int) -> tuple[float, float] | None:
    if dose := dataset.get("DoseGridScaling"):
        return float(dose), 0.0
    item = item_of(dataset, frame, "PixelValueTransformationSequence")
    scaling = float(item.get("RescaleSlope") or 1), float(item.get("RescaleIntercept") or 0)
    if scaling != (1, 0) or (item.get("RescaleType") or "US") != "US":
        return scaling
    groups = dataset.get("PerFrameFunctionalGroupsSequence", [])[frame : frame + 1]
    owners = [*groups, *dataset.get("SharedFunctionalGroupsSequence", []), dataset]
    found = (each.get("RealWorldValueMappingSequence") for each in owners)
    maps: Any = next(filter(None, found), [])
    lines = {(m.get("RealWorldValueSlope"), m.get("RealWorldValueIntercept")) for m in maps}
    if not lines:
        return scaling
    slope, intercept = lines.pop()
    return None if lines or not slope else (float(slope), float(intercept or 0))


def no_data_of(dataset: Dataset, stored: Array) -> tuple[float, float] | None:
    """A gray image may have a supplemental palette, whose indices lie above its intensities."""
    padding = padding_of(dataset, stored.dtype)
    palette = dataset.get("RedPaletteColorLookupTableDescriptor")
    if not palette or dataset.PhotometricInterpretation == "PALETTE COLOR":
        return padding
    first = _descriptor(palette, stored)[1]
    if stored.dtype.kind == "f" or first <= stored.min():  # It is a colour scale for all values.
        return padding
    if first <= stored.max():
        treatment = "are denoised like gray values" if padding else "are left as they are"
        warn(f"values from {first} up are colours of its supplemental palette, and {treatment}")
    return padding or (first, np.iinfo(stored.dtype).max)


def padding_of(dataset: Dataset, dtype: np.dtype[Any]) -> tuple[float, float] | None:
    prefix = {"f4": "Float", "f8": "DoubleFloat"}.get(dtype.str[1:], "")
    if (value := dataset.get(f"{prefix}PixelPaddingValue")) is None:
        return None
    limit = dataset.get(f"{prefix}PixelPaddingRangeLimit")
    # Some scanners write a negative value as unsigned.
    low, high = np.sort(np.array([value, value if limit is None else limit]).astype(dtype))
    return float(low), float(high)
