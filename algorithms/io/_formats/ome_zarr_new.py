"""A new OME-Zarr store, for pages of another format."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from algorithms._core.types import Array
from algorithms.io._formats.chunks import write_in_chunks
from algorithms.io._formats.ome_zarr_metadata import (
    ZARR_FORMATS,
    new_attributes,
    versioned,
    with_history,
)
from algorithms.io._formats.zarr_arrays import fill_pyramid, opened
from algorithms.pages.calibration import Channel
from algorithms.pages.geometry import Block
from algorithms.pages.large import bands
from algorithms.pages.page import Target, warn
from algorithms.pages.page_cache import Pages

_CHUNK_SIDE, _COARSEST_SIDE = 1024, 256
_RGB = Channel("Red", "FF0000"), Channel("Green", "00FF00"), Channel("Blue", "0000FF")


def fill_new_store(store: Path, images: list[Block], pages: Pages, target: Target) -> None:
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
        if samples > 1:
            parts = _RGB if first.model == "rgb" else [Channel(str(k + 1)) for k in range(samples)]
            pairs = itertools.product(own.channels or [Channel()] * numbers.shape[1], parts)
            named = (replace(b, name=f"{a.name} {b.name}".strip()) for a, b in pairs)
            own = replace(own, channels=tuple(named))
        if any(channel.excitation or channel.emission for channel in image.calibration.channels):
            warn("OME-Zarr cannot hold the channels' wavelengths, which the output lacks")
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
            arrays.append(opened(group, str(level), "r+"))
            scales.append([2.0**level if name in "YX" else 1 for name in names])
        ranges = [(math.inf, -math.inf)] * lengths["C"]
        write_in_chunks(arrays[0], arrays[0].chunks, 2, _planes(pages, numbers, samples, ranges))
        fill_pyramid(arrays, scales)
        attributes = with_history(new_attributes(version, names, own, levels, ranges), target)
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
