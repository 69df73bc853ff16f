"""DICOM, through pydicom. An output is a new, derived instance of a new series."""

import io
from typing import Any, BinaryIO

import numpy as np
from pydicom.dataset import Dataset
from pydicom.pixels import pack_bits

from algorithms.io._formats import dicom_values as values
from algorithms.io._formats.dicom_axes import blocks_of_frames
from algorithms.io._formats.dicom_headers import bits_of, derived, secondary_capture
from algorithms.io._formats.dicom_samples import stored_values
from algorithms.io._formats.dicom_structure import SAMPLES, class_of, image_in
from algorithms.pages.geometry import Block
from algorithms.pages.page import Native, Page, Target, check_size, split_alpha, stacked
from algorithms.pages.page_cache import Pages

_MODELS = {"MONOCHROME1": "inverted", "MONOCHROME2": "gray", "PALETTE COLOR": "gray", "RGB": "rgb"}
_PALETTE = range(0x00281101, 0x00281225)


def read(file: BinaryIO, limit: float) -> list[Page]:
    dataset, dropped = image_in(file, limit)
    array = stored_values(dataset)
    check_size(len(array) * dataset.Rows * dataset.Columns, limit, dataset.SamplesPerPixel)
    element = next(name for name in SAMPLES if name in dataset)
    del dataset[element]
    name = dataset.PhotometricInterpretation
    if (model := _MODELS.get(name)) is None or dataset.SamplesPerPixel != 1 + 2 * (model == "rgb"):
        raise ValueError(f"{name} with {dataset.SamplesPerPixel} samples a pixel is not supported")
    # Nuclear medicine has no RGB: its palette is a colour scale for the counts.
    if name == "PALETTE COLOR" and "Nuclear Medicine" not in class_of(dataset):
        array, model = values.with_colours(dataset, array), "rgb"
    elif model != "rgb" and dataset.get("ModalityLUTSequence"):
        array = values.through_modality_lut(dataset, array)

    common: dict[str, Any] = {"data_range": _white(dataset, array.dtype)}
    common["no_data"] = values.no_data_of(dataset, array) if model != "rgb" else None
    frames = [split_alpha(samples, 3 if model == "rgb" else 1) for samples in array]
    shape = (len(frames),) * (len(frames) > 1) + frames[0][0].shape
    native = Native("DICOM", (dataset, element), ["DICOM header"], dropped, shape)
    return [
        Page(pixels, model, alpha, scaling=scaling, native=native, **common)
        for (pixels, alpha), scaling in zip(
            frames, values.scalings_of(dataset, len(frames)), strict=True
        )
    ]


def _white(dataset: Dataset, dtype: np.dtype[Any]) -> int | None:
    if dtype.kind == "f" or dataset.BitsStored == 8 * dtype.itemsize:
        return None
    return int(2 ** (dataset.BitsStored - (dtype.kind == "i")) - 1)


def blocks(pages: Pages) -> list[Block]:
    """The pages are the frames of one file, or one each of many."""
    datasets = [page.native.content[0] for page in pages]
    is_one_file = datasets[0] is datasets[-1]
    return blocks_of_frames([(each, n * is_one_file) for n, each in enumerate(datasets)])


def history(page: Page) -> str:
    elements = page.native.content[0].iterall()
    return "".join([str(e.value) for e in elements if e.keyword == "DerivationDescription"][-1:])


def encode(pages: list[Page], target: Target) -> bytes:
    array, first = stacked(pages), pages[0]
    if stored := first.content_of("DICOM"):
        dataset, element = derived(stored[0], array, target), stored[1]
    else:
        (dataset, array), element = secondary_capture(first, array, target), "PixelData"
    if first.model == "rgb":  # It may have been stored as YCbCr, in planes, or with a palette.
        dataset.PhotometricInterpretation, dataset.SamplesPerPixel = "RGB", 3
        dataset.PlanarConfiguration = 0
        for tag in [tag for tag in dataset.keys() if tag in _PALETTE]:  # noqa: SIM118
            del dataset[tag]
    is_packed = dataset.get("BitsAllocated") == 1
    if array.dtype.kind != "f" and not is_packed:
        dataset.BitsAllocated = 8 * array.itemsize
        dataset.BitsStored = bits_of(first) if stored else dataset.BitsStored
        dataset.HighBit = dataset.BitsStored - 1
        dataset.PixelRepresentation = int(array.dtype.kind == "i")

    order: Any = "<" if dataset.file_meta.TransferSyntaxUID.is_little_endian else ">"
    ordered = array.astype(array.dtype.newbyteorder(order))
    data = pack_bits(array.ravel()) if is_packed else ordered.tobytes()
    dataset.add_new(
        element, "OB" if array.itemsize == 1 else SAMPLES[element], data + bytes(len(data) % 2)
    )
    dataset.save_as(buffer := io.BytesIO(), enforce_file_format=True)
    return buffer.getvalue()
