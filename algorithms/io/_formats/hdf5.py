"""HDF5, through h5py. An output is a copy of the file in which one data set has new samples."""

import io
import math
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import numpy as np

from algorithms._core.atomic import replacing
from algorithms._core.rounding import to_dtype
from algorithms.io._formats.chunks import read_in_chunks, write_in_chunks
from algorithms.io._formats.hdf5_search import image_in, links_in, other_files
from algorithms.io._formats.hdf5_view import BIG_DATA_VIEWER, View, text_of
from algorithms.io._formats.template import Template
from algorithms.pages.calibration import Calibration
from algorithms.pages.geometry import Block, calibrated
from algorithms.pages.page import Native, Page, Target, check_size, stacked_shape, warn
from algorithms.pages.page_cache import Pages

with suppress(ImportError):
    import hdf5plugin  # noqa: F401  It registers the filters of detectors, such as bitshuffle.

_HISTORY, _VOXEL_SIZE = "adaptive_tv_history", "element_size_um"
# netCDF's names for what the stored values mean.
_SCALING, _NO_DATA = ("scale_factor", "add_offset"), ("_FillValue", "missing_value")
_VALID = "valid_range", "valid_min", "valid_max"
_STATISTICS = "actual_range", "IMAGE_MINMAXRANGE"
_PYRAMIDS = f"{BIG_DATA_VIEWER}|/DataSet/ResolutionLevel .*"  # The second is Imaris's.
_LOSSY_FILTERS = {6: "scale-offset", 32013: "ZFP", 32017: "SZ", 32019: "JPEG", 32024: "SZ3"}
_OF_SCALES = "DIMENSION_LIST", "REFERENCE_LIST"


@dataclass(frozen=True)
class _Stored:
    template: Template
    name: str
    block: Block
    history: str


def read(path: Path, limit: float, dataset: str | None = None) -> Iterator[Page]:
    try:
        file = h5py.File(path, "r", locking=False)
    except OSError as error:
        if error.errno:
            raise OSError(error.errno, os.strerror(error.errno)) from error
        raise ValueError(f"the HDF5 file is truncated or damaged: {error}") from error
    with file:
        image = image_in(file, dataset)
        view = View(image)
        channels = view.shape[-1] if view.page_axes == 3 else 1
        check_size(max(image.size, math.prod(view.chunks)) // channels, limit, channels)
        _check_stored(image)
        done = text_of(image.attrs.get(_HISTORY))
        stored = _Stored(Template.of(path, path), image.name, _block(view), done)
        native = Native("HDF5", stored, ["other data sets and attributes"], shape=view.shape)
        marks = [mark for name in _NO_DATA for mark in view.numbers(name)]
        marks += [math.nan] * (image.dtype.kind == "f")
        meaning: dict[str, Any] = {"no_data": (marks[0], marks[0]) if marks else None}
        meaning |= {"scaling": _scaling(view), "other_marks": tuple(marks[1:])}
        model = {1: "gray", 3: "rgb"}.get(channels, "other")
        for samples in read_in_chunks(view, view.chunks, view.page_axes):
            samples = samples.reshape(samples.shape[:2]) if channels == 1 else samples
            yield Page(samples, model, native=native, **meaning)


def _check_stored(image: h5py.Dataset) -> None:
    if text_of(image.attrs.get("IMAGE_SUBCLASS")) == "IMAGE_INDEXED":
        raise ValueError(f"its {image.name} holds the indices of a palette, not intensities")
    if h5py.check_enum_dtype(image.dtype):
        raise ValueError(f"its {image.name} holds labels, which are not intensities")
    if absent := [code for code in image.filter_ids if not h5py.h5z.filter_avail(code)]:
        raise ValueError(f"its {image.name} needs HDF5 filter {absent[0]}; pip install hdf5plugin")
    if image.id.get_space_status() != h5py.h5d.SPACE_STATUS_ALLOCATED:
        warn(f"parts of {image.name} were never written, and are read as {image.fillvalue}")


def _scaling(view: View) -> tuple[float, float]:
    slope, intercept = (sum(view.numbers(name)[:1]) for name in _SCALING)
    return slope or 1.0, intercept or 0.0


def _block(view: View) -> Block:
    """A voxel's size makes the last unnamed axis Z."""
    shape, names = view.shape[: -view.page_axes], view.names[: -view.page_axes]
    steps = dict(zip("XYZ", view.numbers(_VOXEL_SIZE)[::-1], strict=False))
    block = calibrated(shape, re.sub("[XY]", "Q", names), Calibration.of(steps))
    return block.as_volume() if block.spacing else block


def blocks(pages: Pages) -> list[Block] | None:
    block: Block = pages[0].native.content.block
    return [block] if block.numbers.size == len(pages) else None


def history(page: Page) -> str:
    return str(page.native.content.history)


def write(path: Path, pages: Pages, target: Target) -> None:
    stored, first = pages[0].content_of("HDF5"), pages[0]
    with replacing(path) as output:
        if stored:
            with stored.template.checked().open("rb") as source:
                shutil.copyfileobj(source, output)
        sink = _Patient(output)
        try:
            with h5py.File(sink, "r+" if stored else "w") as file:
                image = file[stored.name] if stored else _new_image(file, pages, target)
                if stored and first.is_retyped:
                    image = _retyped(file, image, first)
                view = View(image)
                samples = (page.pixels.reshape(view.shape[-view.page_axes :]) for page in pages)
                write_in_chunks(view, view.chunks, view.page_axes, samples)
                _name_what_is_stale(image)
                if target.is_denoised:
                    steps = stored and stored.history, target.history
                    image.attrs[_HISTORY] = "; ".join(filter(None, steps))
                linked = [name for name in other_files(file) if not os.path.isabs(name)]
        finally:
            if sink.error:
                raise sink.error
        output.seek(0, io.SEEK_END)
    if linked and stored.template.path.parent != path.resolve().parent:
        warn(f"its links need {', '.join(linked)} beside the output; no linked file is copied")


def _name_what_is_stale(image: h5py.Dataset) -> None:
    for name in set(_STATISTICS).intersection(image.attrs):
        del image.attrs[name]
        warn(f"not carried over: the {name} of the old samples")
    if re.fullmatch(_PYRAMIDS, image.name):
        warn(f"only {image.name} is new; the other levels of its pyramid show the old samples")
    for code in _LOSSY_FILTERS.keys() & image.filter_ids:
        warn(f"its {_LOSSY_FILTERS[code]} filter may round the new samples; TIFF keeps them")


class _Patient:
    """Keeps a full disk from the HDF5 library, which cannot close a file after a failed write."""

    def __init__(self, file: BinaryIO) -> None:
        file.flush()
        self._file = io.FileIO(file.fileno(), "r+", closefd=False)
        self.seek, self.tell, self.read = self._file.seek, self._file.tell, self._file.read
        self.readinto, self.flush = self._file.readinto, self._file.flush
        self.error: OSError | None = None

    def write(self, data: Any) -> None:
        rest = memoryview(data).cast("B")
        try:
            while rest:
                rest = rest[self._file.write(rest) :]
        except OSError as error:
            self.error = self.error or error

    def truncate(self, size: int) -> None:
        try:
            self._file.truncate(size)
        except OSError as error:
            self.error = self.error or error


def _new_image(file: h5py.File, pages: Pages, target: Target) -> h5py.Dataset:
    first, shape = pages[0], stacked_shape(pages)
    block, *others = target.blocks
    is_in_order = not others and np.array_equal(block.numbers.ravel(), range(len(pages)))
    kept = [k for k, n in enumerate(block.numbers.shape) if n > 1] if is_in_order else []
    if kept:
        shape = *(block.numbers.shape[k] for k in kept), *first.pixels.shape
    image = file.create_dataset("image", shape, first.pixels.dtype)
    names = "".join(block.names[k] for k in kept) + "YXC"[: first.pixels.ndim]
    for axis, name in zip(reversed(range(image.ndim)), reversed(names), strict=False):
        image.dims[axis].label = name.lower() * (name not in "QI")
    steps = block.calibration.steps
    if is_in_order and steps.keys() >= (space := set(names) & set("ZYX")):
        image.attrs[_VOXEL_SIZE] = [steps[name] for name in "ZYX" if name in space]
    return image


def _retyped(file: h5py.File, old: h5py.Dataset, page: Page) -> h5py.Dataset:
    """A data set cannot change its type, so a new one takes over its names and attributes."""
    hard = {k: file[k] for k, link in links_in(file).items() if isinstance(link, h5py.HardLink)}
    if any(map(_holds_references, [file, *hard.values()])):
        raise ValueError("its references would not reach a data set of another type; use .tif")
    kept = ("chunks", "maxshape", "shuffle", "fletcher32") if old.chunks else ()
    storage = {name: getattr(old, name) for name in kept}
    if old.filter_ids:
        storage["compression"] = "lzf" if old.compression == "lzf" else "gzip"
    slope, intercept = _scaling(view := View(old))
    new = file.create_dataset(None, old.shape, page.pixels.dtype, **storage)
    for path in [path for path, item in hard.items() if item == old]:
        del file[path]
        file[path] = new
    for axis, scales in enumerate(old.dims):
        for scale in scales.values():
            scales.detach_scale(scale)
            new.dims[axis].attach_scale(scale)
    for name in set(old.attrs).difference(_SCALING, _OF_SCALES, ["_Unsigned"]):
        if name in (*_NO_DATA, *_VALID) and view.numbers(name):
            values = to_dtype(np.multiply(view.numbers(name), slope) + intercept, new.dtype)
            if name in _VALID or page.no_data:
                new.attrs[name] = values.reshape(np.shape(old.attrs[name]))
        elif name == "MATLAB_class":
            own = {"float32": "single", "float64": "double"}.get(new.dtype.name, new.dtype.name)
            new.attrs[name] = np.bytes_(own)
        else:
            new.attrs.create(name, old.attrs[name], dtype=old.attrs.get_id(name).dtype)
    return new


def _holds_references(item: Any) -> bool:
    types = [item.attrs.get_id(name).get_type() for name in item.attrs if name not in _OF_SCALES]
    types += [item.id.get_type()] if isinstance(item, h5py.Dataset) else []
    return any(kind.detect_class(h5py.h5t.REFERENCE) for kind in types)
