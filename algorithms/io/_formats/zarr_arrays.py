"""The arrays of a Zarr store, and the pyramid of means that is made of the finest."""

import itertools
import math
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from algorithms._core.rounding import to_dtype
from algorithms._core.types import Array
from algorithms.io._formats.chunks import boxes
from algorithms.pages.page import warn

ARRAY_FILES = "zarr.json", ".zarray", ".zattrs"
_BLOSC_HEADER = 16  # It ends with the length of the chunk.


def opened(store: Path, level: str, mode: Any = "r") -> Any:
    if not any((store / level / name).exists() for name in ARRAY_FILES[:2]):
        raise ValueError(f"the store is incomplete: it lacks its array {level}")
    # A chunk that is left out could not be told from one that was lost.
    with zarr.config.set({"array.write_empty_chunks": True}):
        return zarr.open_array(store / level, mode=mode)


def check_whole(store: Path, level: str, array: Any) -> None:
    """An empty shard would pass as zeros, and Blosc would read on beyond the end of a cut chunk."""
    grid = [-(-n // side) for n, side in zip(array.shape, stored_unit(array), strict=True)]
    is_blosc = any("Blosc" in type(last).__name__ for last in array.compressors[-1:])
    kind, absent = "shard" if array.shards else "chunk", 0
    for index in np.ndindex(*grid):
        if not (part := store / level / array.metadata.encode_chunk_key(index)).exists():
            absent += 1
            continue
        least = 1
        if is_blosc and not array.shards:
            with part.open("rb") as file:
                least = max(int.from_bytes(file.read(_BLOSC_HEADER)[-4:], "little"), _BLOSC_HEADER)
        if part.stat().st_size < least:
            raise ValueError(f"its {kind} {part.relative_to(store)} is truncated")
    if absent:
        warn(
            f"{absent} of the {math.prod(grid)} {kind}s of its array {level} are empty or were "
            f"never written, and are read as {array.fill_value}"
        )


def retyped(store: Path, level: str, old: Any, dtype: np.dtype[Any]) -> Any:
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
    return opened(store, level, "r+")


def stored_unit(array: Any) -> tuple[int, ...]:
    """Return the shape of what is stored in one file."""
    return tuple(array.shards or array.chunks)


def fill_pyramid(arrays: list[Any], scales: list[list[float]]) -> None:
    """Give each sample of a level the mean of those that it covers in the level before."""
    for k, (fine, coarse) in enumerate(itertools.pairwise(arrays)):
        axes = zip(fine.shape, coarse.shape, scales[k], scales[k + 1], strict=True)
        edges = [_edges(*axis) for axis in axes]
        for box in boxes(coarse.shape, stored_unit(coarse), 0):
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
