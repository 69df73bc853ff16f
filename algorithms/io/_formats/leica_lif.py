"""Leica LIF, through liffile. The planes are those that were scanned, which may be XZ or XT."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import liffile
import numpy as np
from PIL import ImageColor

from algorithms._core.types import Array
from algorithms.io._formats.vendors import Acquisition, blocks, pages_of
from algorithms.pages.calibration import Calibration, Channel
from algorithms.pages.page import Page, warn

__all__ = ["blocks", "read"]

_WAVELENGTHS = "λΛ"  # Of emission and of excitation.
_TAGS = "Data/Image/ImageDescription"


def read(path: Path, limit: float) -> Iterator[Page]:
    try:
        with liffile.LifFile(path) as file:
            images = [each for each in file.images if _holds_intensities(each)]
            for image in images:
                block = image.memory_block
                if not 0 <= block.offset <= path.stat().st_size - max(block.size, image.nbytes):
                    raise ValueError("the file is truncated")
            others = [f"item {each.name!r}" for each in file.images if each not in images]
            yield from pages_of("LIF", list(map(_acquisition, images)), limit, others)
    except (liffile.LifFileError, KeyError, ParseError) as error:
        raise ValueError(f"the LIF file is truncated or damaged: {error}") from error


def _holds_intensities(image: Any) -> bool:
    """Lifetime imaging stores a stream of photons, and below it lifetimes, phasors and masks."""
    is_derived = image.parent_image is not None and image.parent_image.is_flim
    if image.is_flim or (is_derived and image.name != "Intensity"):
        return False
    return len(image.sizes.keys() - {"C", "S"}) > 1


def _acquisition(image: Any) -> Acquisition:
    down, across = list(image.frames.frame_sizes)[:2]
    outer = [name for name in image.sizes if name not in image.frames.frame_sizes]
    letters = {"T": "T", "C": "C", "Z": "Z", "Y": "Z", across: "X", down: "Y"}
    spectral = [name for name in outer if name in _WAVELENGTHS and "C" not in outer][:1]
    letters |= dict.fromkeys(spectral, "C")
    if (down, across) != ("Y", "X"):
        warn(f"its image {image.name!r} is an {across}{down} scan, whose planes are taken as XY")

    steps: dict[str, float] = {}
    for name, places in image.coords.items():
        if name in "ZYXT" and (name == "T") == (letters[name] == "T"):
            steps[letters[name]] = abs(np.diff(places).mean()) * (1 if name == "T" else 1e6)
    channels = [
        Channel.of(each.get("NameOfMeasuredQuantity"), _colour(each.get("LUTName", "")))
        for each in image.xml_element.findall(f"{_TAGS}/Channels/ChannelDescription")
    ]
    if spectral and spectral[0] in image.coords:
        key = "emission" if spectral == ["λ"] else "excitation"
        nanometres = (1e9 * image.coords[spectral[0]]).round(3)
        channels = [Channel.of(f"{n:g} nm", **{key: n}) for n in nanometres]

    def plane(index: tuple[int, ...]) -> Array:
        return np.asarray(image.frame(**dict(zip(outer, index, strict=True))))

    return Acquisition(
        "".join(letters.get(name, "I") for name in outer),
        tuple(image.sizes[name] for name in outer),
        math.prod(image.frames.frame_shape[:2]),
        plane,
        Calibration.of(steps, channels, image.name),
    )


def _colour(table: str) -> str:
    """A table of one hue runs from black to that hue at full brightness."""
    if table.lower() not in ImageColor.colormap:
        return ""
    levels = ImageColor.getrgb(table)[:3]
    return bytes(255 * level // (max(levels) or 1) for level in levels).hex()
