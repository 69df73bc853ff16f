"""OME-Zarr, through zarr. The finest level of each image is read, and the others are made anew."""

import asyncio
import itertools
import math
import os
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from algorithms._core.atomic import replacing_folder
from algorithms._core.rounding import to_dtype
from algorithms._core.types import Array
from algorithms.io._formats import ome
from algorithms.io._formats.chunks import boxes, read_in_chunks, write_in_chunks
from algorithms.io._formats.ome_images import ome_images
from algorithms.io._formats.ome_zarr_metadata import (
    ZARR_FORMATS,
    block_in,
    described_in,
    images_in,
    new_attributes,
    ome_of,
    scale_of,
    versioned,
)
from algorithms.io._formats.template import Template
from algorithms.pages.calibration import CALIBRATION, Channel
from algorithms.pages.geometry import Block
from algorithms.pages.large import bands
from algorithms.pages.page import Native, Page, Target, check_size, warn
from algorithms.pages.page_cache import Pages

_HISTORY = "adaptive_tv_history"
_CHUNK_SIDE, _COARSEST_SIDE = 1024, 256
_ARRAY_FILES = "zarr.json", ".zarray", ".zattrs"
_RGB = Channel("Red", "FF0000"), Channel("Green", "00FF00"), Channel("Blue", "0000FF")


@dataclass(frozen=True)
class _Pyramid:
    group: str
    levels: list[str]  # The paths of its arrays in the store, finest first.
    scales: list[list[float]]
    block: Block


@dataclass(frozen=True)
class _Stored:
    template: Template
    pyramids: list[_Pyramid]
    version: str


def read(path: Path, limit: float) -> Iterator[Page]:
    try:
        pyramids = list(_pyramids(path, limit))
    except (KeyError, TypeError, IndexError, AttributeError, UnicodeError) as error:
        raise ValueError(f"its OME-Zarr metadata is damaged: {error!r}") from error
    if not pyramids:
        raise ValueError("it is a Zarr store without an OME-Zarr image")
    arrays = [_opened(path, each.levels[0]) for each in pyramids]
    template = Template.of(path, described_in(path / pyramids[0].group))
    stored = _Stored(template, pyramids, "0.5" if (path / "zarr.json").exists() else "0.4")
    names = [CALIBRATION, "store's other contents, such as labels and coarser levels"]
    native = Native("OME-Zarr", stored, names, shape=arrays[0].shape if len(arrays) == 1 else None)
    for pyramid, array in zip(pyramids, arrays, strict=True):
        if absent := array.nchunks - array.nchunks_initialized:
            warn(
                f"{absent} of the {array.nchunks} chunks of its array {pyramid.levels[0]} are "
                f"empty or were never written, and are read as {array.fill_value}"
            )
        no_data = (math.nan, math.nan) if array.dtype.kind == "f" else None
        try:
            for samples in read_in_chunks(array, array.chunks, 2):
                yield Page(samples, "gray", no_data=no_data, native=native)
        except (RuntimeError, ValueError, EOFError) as error:
            raise ValueError(f"a chunk is truncated or damaged: {error}") from error


def _pyramids(store: Path, limit: float) -> Iterator[_Pyramid]:
    first, pixels, taken = 0, 0, set()
    for group, metadata in images_in(store):
        for pyramid in metadata["multiscales"]:
            levels = [os.path.normpath(f"{group}/{own['path']}") for own in pyramid["datasets"]]
            if any(".." in Path(level).parts for level in levels):
                raise ValueError("its metadata names an array outside the store")
            finest, *coarser = (_opened(store, level) for level in levels)
            check_size(pixels := pixels + max(finest.size, math.prod(finest.chunks)), limit)
            if finest.dtype.kind not in "buifc" or not finest.size:
                raise ValueError(f"it holds no image, but {finest.dtype} of shape {finest.shape}")
            if any(
                a.ndim != finest.ndim or np.greater(a.shape, finest.shape).any() for a in coarser
            ):
                raise ValueError(
                    "its OME-Zarr metadata is damaged: the first level is not the finest"
                )
            block = block_in(metadata, pyramid, finest.shape, first)
            if levels[0] in taken:  # A second pyramid of the same image has no pages of its own.
                block = replace(block, numbers=np.empty(0, int), names="I")
            first += block.numbers.size
            taken.add(levels[0])
            scales = [scale_of(own, finest.ndim) for own in pyramid["datasets"]]
            yield _Pyramid(group, levels, scales, block)


def _opened(store: Path, level: str, mode: Any = "r") -> Any:
    if not any((store / level / name).exists() for name in _ARRAY_FILES[:2]):
        raise ValueError(f"the store is incomplete: it lacks its array {level}")
    # A chunk that is left out could not be told from one that was lost.
    with zarr.config.set({"array.write_empty_chunks": True}):
        return zarr.open_array(store / level, mode=mode)


def blocks(pages: Pages) -> list[Block] | None:
    found = [each.block for each in pages[0].native.content.pyramids if each.block.numbers.size]
    return found if sum(block.numbers.size for block in found) == len(pages) else None


def history(page: Page) -> str:
    stored = page.native.content
    path = stored.template.path / stored.pyramids[0].group
    return str(zarr.open_group(path, mode="r", use_consolidated=False).attrs.get(_HISTORY, ""))


def write(path: Path, pages: Pages, target: Target) -> None:
    stored = pages[0].content_of("OME-Zarr")
    with replacing_folder(path) as store, _settling():
        if stored:
            _rewrite(store, stored, pages, target)
        else:
            _create(store, ome_images(pages, list(target.blocks)), pages, target)


@contextmanager
def _settling() -> Iterator[None]:
    """After a failure, zarr's other writes would go on, and bring the removed store back."""
    try:
        yield
    except BaseException:
        with suppress(Exception):
            zarr.core.sync.sync(_others_done())
        raise


async def _others_done() -> None:
    await asyncio.gather(*asyncio.all_tasks() - {asyncio.current_task()}, return_exceptions=True)


def _rewrite(store: Path, stored: _Stored, pages: Pages, target: Target) -> None:
    source = stored.template.checked()
    _copy(source, store, {level for each in stored.pyramids for level in each.levels})
    for pyramid in stored.pyramids:
        numbers = pyramid.block.numbers.ravel().tolist()
        arrays = [_opened(store, level, "r+") for level in pyramid.levels]
        if numbers and pages[numbers[0]].is_retyped:
            dtype = pages[numbers[0]].pixels.dtype
            arrays = [
                _retyped(store, *pair, dtype) for pair in zip(pyramid.levels, arrays, strict=True)
            ]
            if (xml := store / "OME" / "METADATA.ome.xml").exists():
                xml.write_bytes(ome.retyped(xml.read_bytes(), dtype))
        if numbers:
            write_in_chunks(arrays[0], _unit(arrays[0]), 2, (pages[n].pixels for n in numbers))
        _fill_pyramid(arrays, pyramid.scales)
    for name in dict.fromkeys(each.group for each in stored.pyramids):
        group = zarr.open_group(store / name, mode="r+", use_consolidated=False)
        attributes: dict[str, Any] = group.attrs.asdict()
        for each in ome_of(attributes)["multiscales"]:
            if len(each["datasets"]) > 1 and each.keys() & {"type", "metadata"}:
                each |= {"type": "mean", "metadata": {"method": "adaptive-tv"}}
        group.update_attributes(_with_history(attributes, target))
    # A consolidated copy of the metadata would describe the old arrays.
    if zarr.open_group(source, mode="r").metadata.consolidated_metadata is not None:
        with warnings.catch_warnings(action="ignore"):  # That Zarr 3 does not specify it yet.
            zarr.consolidate_metadata(store)


def _copy(source: Path, store: Path, arrays: set[str], folder: str = ".") -> None:
    """Copy all but the chunks of these arrays. A link is copied as what it leads to."""
    (store / folder).mkdir(exist_ok=True)
    for name in _ARRAY_FILES if folder in arrays else os.listdir(source / folder):
        entry = os.path.normpath(f"{folder}/{name}")
        if (source / entry).is_dir():
            _copy(source, store, arrays, entry)
        elif folder not in arrays or (source / entry).exists():
            shutil.copyfile(source / entry, store / entry)


def _retyped(store: Path, level: str, old: Any, dtype: np.dtype[Any]) -> Any:
    metadata = old.metadata
    keys = getattr(metadata, "chunk_key_encoding", None)
    zarr.create_array(
        store / level,
        shape=old.shape,
        dtype=dtype,
        chunks=old.chunks,
        shards=old.shards,
        attributes=old.attrs.asdict(),
        zarr_format=metadata.zarr_format,
        chunk_key_encoding=keys or {"name": "v2", "separator": metadata.dimension_separator},
        dimension_names=getattr(metadata, "dimension_names", None),
        overwrite=True,
    )
    return _opened(store, level, "r+")


def _create(store: Path, images: list[Block], pages: Pages, target: Target) -> None:
    version = target.zarr_version or "0.5"
    common: dict[str, Any] = {"zarr_format": ZARR_FORMATS[version]}
    if len(images) > 1:  # Several images lie as bioformats2raw puts them.
        series = versioned({"series": list(map(str, range(len(images))))}, version)
        layout = versioned({"bioformats2raw.layout": 3}, version)
        zarr.create_group(store, attributes=layout, **common)
        zarr.create_group(store / "OME", attributes=series, **common)
    for count, image in enumerate(images):
        group = store / str(count) if len(images) > 1 else store
        first, own = pages[int(image.numbers.flat[0])], image.calibration
        samples = np.atleast_3d(first.pixels).shape[2]
        numbers = image.numbers.transpose([image.names.index(name) for name in "TCZ"])
        if first.model == "rgb":
            own = replace(own, channels=_RGB * numbers.shape[1])
        lengths = dict(
            zip("TCZ", np.multiply(numbers.shape, (1, samples, 1)).tolist(), strict=True)
        )
        names = "".join(n for n in lengths if lengths[n] > 1 or (n == "C" and own.channels)) + "YX"
        longest = max(first.pixels.shape[:2])
        levels = 1 + max(math.ceil(math.log2(longest / _COARSEST_SIDE)), 0)
        arrays, scales = [], []
        for level in range(levels):
            sides = [-(-n // 2**level) for n in first.pixels.shape[:2]]
            zarr.create_array(
                group / str(level),
                shape=(*(lengths[name] for name in names[:-2]), *sides),
                dtype=first.pixels.dtype,
                chunks=(*[1] * (len(names) - 2), *(min(n, _CHUNK_SIDE) for n in sides)),
                chunk_key_encoding={
                    "name": "v2" if version == "0.4" else "default",
                    "separator": "/",
                },
                dimension_names=None if version == "0.4" else list(names.lower()),
                **common,
            )
            arrays.append(_opened(group, str(level), "r+"))
            scales.append([2.0**level if name in "YX" else 1 for name in names])
        ranges = [(math.inf, -math.inf)] * lengths["C"]
        write_in_chunks(arrays[0], arrays[0].chunks, 2, _planes(pages, numbers, samples, ranges))
        _fill_pyramid(arrays, scales)
        attributes = _with_history(new_attributes(version, names, own, levels, ranges), target)
        zarr.create_group(group, attributes=attributes, **common)


def _planes(
    pages: Pages, numbers: Array, samples: int, ranges: list[tuple[float, float]]
) -> Iterator[Array]:
    """Yield the planes by time, channel and depth, and note each channel's extremes."""
    frames, channels, slices = map(range, numbers.shape)
    for t, c, sample, z in itertools.product(frames, channels, range(samples), slices):
        plane = np.atleast_3d(pages[int(numbers[t, c, z])].pixels)[..., sample]
        for band in (plane[rows].real for rows in bands(plane.shape)):
            if (finite := band[np.isfinite(band)]).size:
                low, high = ranges[c * samples + sample]
                ends = min(low, float(finite.min())), max(high, float(finite.max()))
                ranges[c * samples + sample] = ends
        yield plane


def _with_history(attributes: dict[str, Any], target: Target) -> dict[str, Any]:
    steps = filter(None, [attributes.get(_HISTORY), target.history])
    return attributes | {_HISTORY: "; ".join(steps)} if target.is_denoised else attributes


def _unit(array: Any) -> tuple[int, ...]:
    """Return the shape of what is stored in one file."""
    return tuple(array.shards or array.chunks)


def _fill_pyramid(arrays: list[Any], scales: list[list[float]]) -> None:
    """Give each sample of a level the mean of those that it covers in the level before."""
    for k, (fine, coarse) in enumerate(itertools.pairwise(arrays)):
        axes = zip(fine.shape, coarse.shape, scales[k], scales[k + 1], strict=True)
        edges = [_edges(*axis) for axis in axes]
        for box in boxes(coarse.shape, _unit(coarse), 0):
            own = [each[side.start : side.stop + 1] for each, side in zip(edges, box, strict=True)]
            sums = fine[tuple(slice(each[0], each[-1]) for each in own)]
            counts = np.isfinite(sums)
            sums = np.where(counts, sums, 0)
            for axis, each in enumerate(own):
                if each[-1] - each[0] >= len(each):
                    sums, counts = (
                        np.add.reduceat(a, each[:-1] - each[0], axis, np.result_type(a, float))
                        for a in (sums, counts)
                    )
            coarse[box] = to_dtype(sums / np.where(counts, counts, np.nan), coarse.dtype)


def _edges(fine: int, coarse: int, fine_scale: float, coarse_scale: float) -> Array:
    """Return where each coarse sample begins along an axis, and where the last ends."""
    factor = coarse_scale / fine_scale if fine_scale else 0
    if not (factor >= 1 and abs(fine / factor - coarse) < 1):  # The scales do not fit the shapes.
        factor = fine / coarse
    return np.minimum(np.floor(np.arange(coarse + 1) * factor + 1e-6).astype(int), fine)
