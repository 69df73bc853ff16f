"""OME-Zarr, through zarr. The finest level of each image is read, and the others are made anew."""

import asyncio
import gzip
import math
import os
import shutil
import warnings
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from json import JSONDecodeError
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from algorithms._core.atomic import replacing_folder
from algorithms.io._formats import ome
from algorithms.io._formats.chunks import read_in_chunks, write_in_chunks
from algorithms.io._formats.ome_images import ome_images
from algorithms.io._formats.ome_zarr_metadata import (
    HISTORY,
    block_in,
    described_in,
    images_in,
    ome_of,
    scale_of,
    with_history,
)
from algorithms.io._formats.ome_zarr_new import fill_new_store
from algorithms.io._formats.template import Template
from algorithms.io._formats.zarr_arrays import (
    ARRAY_FILES,
    check_whole,
    fill_pyramid,
    opened,
    retyped,
    stored_unit,
)
from algorithms.io._registry import version_of
from algorithms.pages.calibration import CALIBRATION
from algorithms.pages.geometry import Block
from algorithms.pages.page import Native, Page, Target, check_size
from algorithms.pages.page_cache import Pages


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
    except (
        KeyError,
        TypeError,
        IndexError,
        AttributeError,
        UnicodeError,
        JSONDecodeError,
    ) as error:
        raise ValueError(f"its metadata is truncated or damaged: {error!r:.200}") from error
    if not pyramids:
        raise ValueError("it is a Zarr store without an OME-Zarr image")
    distinct = [each for each in pyramids if each.block.numbers.size]
    arrays = [opened(path, each.levels[0]) for each in distinct]
    template = Template.of(path, described_in(path / pyramids[0].group))
    stored = _Stored(template, pyramids, version_of(path))
    names = [*CALIBRATION, "store's other contents, such as labels and coarser levels"]
    native = Native("OME-Zarr", stored, names, shape=arrays[0].shape if len(arrays) == 1 else None)
    for pyramid, array in zip(distinct, arrays, strict=True):
        check_whole(path, pyramid.levels[0], array)
        no_data = (math.nan, math.nan) if array.dtype.kind == "f" else None
        try:
            for samples in read_in_chunks(array, array.chunks, 2):
                yield Page(samples, "gray", no_data=no_data, native=native)
        except (RuntimeError, ValueError, EOFError, zlib.error, gzip.BadGzipFile) as error:
            raise ValueError(f"a chunk is truncated or damaged: {error}") from error


def _pyramids(store: Path, limit: float) -> Iterator[_Pyramid]:
    first, pixels, taken = 0, 0, set()
    for group, metadata in images_in(store):
        for pyramid in metadata["multiscales"]:
            levels = [os.path.normpath(f"{group}/{own['path']}") for own in pyramid["datasets"]]
            if any(".." in Path(level).parts for level in levels):
                raise ValueError("its metadata names an array outside the store")
            finest, *coarser = (opened(store, level) for level in levels)
            check_size(pixels := pixels + max(finest.size, math.prod(finest.chunks)), limit)
            if finest.dtype.kind not in "buifc" or not finest.size:
                raise ValueError(f"it holds no image, but {finest.dtype} of shape {finest.shape}")
            if any(
                a.ndim != finest.ndim or np.greater(a.shape, finest.shape).any() for a in coarser
            ):
                raise ValueError(
                    "its OME-Zarr metadata is damaged: the first level is not the finest"
                )
            block = block_in(metadata, pyramid, finest.shape, first, group)
            if levels[0] in taken:  # A second pyramid of the same image has no pages of its own.
                block = replace(block, numbers=np.empty(0, int), names="I")
            first += block.numbers.size
            taken.add(levels[0])
            scales = [scale_of(own, finest.ndim) for own in pyramid["datasets"]]
            yield _Pyramid(group, levels, scales, block)


def blocks(pages: Pages) -> list[Block] | None:
    found = [each.block for each in pages[0].native.content.pyramids if each.block.numbers.size]
    return found if sum(block.numbers.size for block in found) == len(pages) else None


def history(page: Page) -> str:
    stored = page.native.content
    path = stored.template.path / stored.pyramids[0].group
    return str(zarr.open_group(path, mode="r", use_consolidated=False).attrs.get(HISTORY, ""))


def write(path: Path, pages: Pages, target: Target) -> None:
    stored = pages[0].content_of("OME-Zarr")
    with replacing_folder(path) as store, _settling():
        if stored:
            _rewrite(store, stored, pages, target)
        else:
            fill_new_store(store, ome_images(pages, list(target.blocks)), pages, target)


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
        arrays = [opened(store, level, "r+") for level in pyramid.levels]
        if numbers and pages[numbers[0]].is_retyped:
            dtype = pages[numbers[0]].pixels.dtype
            arrays = [
                retyped(store, *pair, dtype) for pair in zip(pyramid.levels, arrays, strict=True)
            ]
            if (xml := store / "OME" / "METADATA.ome.xml").exists():
                xml.write_bytes(ome.retyped(xml.read_bytes(), dtype))
        if numbers:
            write_in_chunks(
                arrays[0], stored_unit(arrays[0]), 2, (pages[n].pixels for n in numbers)
            )
        fill_pyramid(arrays, pyramid.scales)
    for name in dict.fromkeys(each.group for each in stored.pyramids):
        group = zarr.open_group(store / name, mode="r+", use_consolidated=False)
        attributes: dict[str, Any] = group.attrs.asdict()
        for each in ome_of(attributes)["multiscales"]:
            if len(each["datasets"]) > 1 and each.keys() & {"type", "metadata"}:
                each |= {"type": "mean", "metadata": {"method": "adaptive-tv"}}
        group.update_attributes(with_history(attributes, target))
    # A consolidated copy of the metadata would describe the old arrays.
    if zarr.open_group(source, mode="r").metadata.consolidated_metadata is not None:
        with warnings.catch_warnings(action="ignore"):  # That Zarr 3 does not specify it yet.
            zarr.consolidate_metadata(store)


def _copy(source: Path, store: Path, arrays: set[str], folder: str = ".") -> None:
    """Copy all but the chunks of these arrays. A link is copied as what it leads to."""
    (store / folder).mkdir(exist_ok=True)
    for name in ARRAY_FILES if folder in arrays else os.listdir(source / folder):
        entry = os.path.normpath(f"{folder}/{name}")
        if (source / entry).is_dir():
            _copy(source, store, arrays, entry)
        elif folder not in arrays or (source / entry).exists():
            shutil.copyfile(source / entry, store / entry)
