"""Zeiss CZI, through pylibCZIrw. Each scene is one image, with the tiles of a mosaic joined."""

import itertools
import math
import os
import struct
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
from pylibCZIrw import czi

from algorithms._core.types import Array
from algorithms.io._formats.chunks import boxes
from algorithms.io._formats.vendors import Acquisition, blocks, pages_of
from algorithms.pages.calibration import Calibration, Channel
from algorithms.pages.large import new_samples
from algorithms.pages.page import Page, warn

__all__ = ["blocks", "read"]

# Blocks, views, illuminations, rotations and phases are separate images.
_APART = "BVIRH"
# The file's header: which part of a set it is, and where its three directories lie.
_HEADER, _SEGMENT = struct.Struct("<80xiqq4xq"), struct.Struct("<16xqq")
_BOX = 2048, 2048

# The coordinates of a block of samples, and its left, top, right and bottom.
_Tile = tuple[dict[str, int], tuple[int, int, int, int]]


def read(path: Path, limit: float) -> Iterator[Page]:
    _check_whole(path)
    try:
        with czi.open_czi(os.fspath(path)) as file:
            scenes: dict[int | None, list[_Tile]] = defaultdict(list)

            def note(_: int, block: Any) -> bool:
                place, area = block.coordinate.to_dict(), block.logicalRect
                corners = area.x, area.y, area.x + area.w, area.y + area.h
                scenes[place.pop("S", None)].append((place, corners))
                return True

            file.enumerate_subblocks_subset(note, only_layer0=True)
            xml = ElementTree.fromstring(file.raw_metadata or "<ImageDocument/>")
            found = [_scene(file, xml, n, scenes[n]) for n in sorted(scenes, key=lambda n: n or 0)]
            is_mosaic = any(len({area for _, area in own}) > 1 for own in scenes.values())
            yield from pages_of("CZI", found, limit, ["overlaps of its tiles"] * is_mosaic)
    except (RuntimeError, ElementTree.ParseError) as error:
        raise ValueError(f"the CZI file is truncated or damaged: {error}") from error


def _check_whole(path: Path) -> None:
    length = path.stat().st_size
    with path.open("rb") as file:
        try:
            part, *starts = _HEADER.unpack(file.read(_HEADER.size))
            for start in filter(None, starts):
                file.seek(start)
                reserved, used = _SEGMENT.unpack(file.read(_SEGMENT.size))
                if file.tell() + (used or reserved) > length:
                    raise struct.error
        except (struct.error, OSError):
            raise ValueError("the file is truncated") from None
    if part:
        raise ValueError("it is a later part of a CZI set; save the set as one file")


def _scene(
    file: Any, xml: ElementTree.Element, scene: int | None, tiles: list[_Tile]
) -> Acquisition:
    steps = {name: sorted({place.get(name, 0) for place, _ in tiles}) for name in _APART + "TZC"}
    names = "".join(name for name in steps if len(steps[name]) > 1 or name in "TZC")
    shape = tuple(len(steps[name]) for name in names)
    if absent := math.prod(shape) - len({tuple(sorted(place.items())) for place, _ in tiles}):
        warn(f"{absent} of its {math.prod(shape)} planes were never recorded, and are black")
    corners = np.array([area for _, area in tiles])
    (left, top), (right, bottom) = corners[:, :2].min(0).tolist(), corners[:, 2:].max(0).tolist()

    def plane(index: tuple[int, ...]) -> Array:
        place = {name: steps[name][k] for name, k in zip(names, index, strict=True)}
        kind, samples = file.get_channel_pixel_type(place["C"]), None
        for rows, columns in boxes((bottom - top, right - left), _BOX):
            size = columns.stop - columns.start, rows.stop - rows.start
            area = left + columns.start, top + rows.start, *size
            part = file.read(area, place, scene, pixel_type=kind)
            part = part[..., ::-1] if part.shape[2] == 3 else part[..., 0]  # It is stored as BGR.
            if samples is None:
                samples = new_samples((bottom - top, right - left, *part.shape[2:]), part.dtype)
            samples[rows, columns] = part
        return np.asarray(samples)

    letters = "".join("I" if name in _APART else name for name in names)
    pixels = (bottom - top) * (right - left)
    known = _calibration(xml, scene, steps["C"])
    return Acquisition(letters, shape, pixels, plane, known, pixels - _covered(corners))


def _covered(corners: Array) -> int:
    """Return the area of the union of rectangles, summed over strips between their edges."""
    corners, area = np.unique(corners, axis=0), 0  # They are now in order from left to right.
    for top, bottom in itertools.pairwise(np.unique(corners[:, 1::2])):
        lefts, rights = corners[(corners[:, 1] <= top) & (top < corners[:, 3]), ::2].T
        reached = np.maximum.accumulate(np.append(lefts[:1], rights))
        area += (bottom - top) * np.sum(reached[1:] - np.maximum(lefts, reached[:-1]))
    return int(area)


def _calibration(xml: ElementTree.Element, scene: int | None, used: list[int]) -> Calibration:
    axes = "Metadata/Information/Image/Dimensions"
    metres = {n: xml.findtext(f"Metadata/Scaling/Items/Distance[@Id='{n}']/Value") for n in "ZYX"}
    steps: dict[str, Any] = {name: 1e6 * float(text or 0) for name, text in metres.items()}
    steps["T"] = xml.findtext(f"{axes}/T/Positions/Interval/Increment")
    shown = xml.findall("Metadata/DisplaySetting/Channels/Channel")
    colours = {each.get("Id"): each.findtext("Color", "") for each in shown}
    channels = [
        Channel.of(
            each.get("Name"),
            (each.findtext("Color") or colours.get(each.get("Id"), ""))[-6:],
            each.findtext("ExcitationWavelength"),
            each.findtext("EmissionWavelength"),
        )
        for k, each in enumerate(xml.findall(f"{axes}/Channels/Channel"))
        if k in used
    ]
    named = xml.find(f"{axes}/S/Scenes/Scene[@Index='{scene}']")
    return Calibration.of(steps, channels, "" if named is None else named.get("Name"))
