"""The axes of a TIFF file's pages, from the description that ImageJ, OME or tifffile wrote."""

import json
import math
import re
from contextlib import suppress

from algorithms.pages.geometry import Block, block_of

_PIXELS = re.compile(r"<(?:\w++:)?Pixels\s[^<>]*+")
_SAMPLES = re.compile(r"""SamplesPerPixel\s*+=\s*+["'](\d{1,4})""")
_ATTRIBUTE = re.compile(r"""\s(\w++)\s*+=\s*+["']([^"']*+)""")
_MICRONS = {"m": 1e6, "cm": 1e4, "mm": 1e3, "nm": 1e-3, "Å": 1e-4, "pm": 1e-6}


def described_blocks(
    description: str, pages: int, resolution: tuple[float, float] | None
) -> list[Block] | None:
    """Return None if the description says nothing, or does not fit the number of pages."""
    with suppress(ValueError, KeyError, TypeError, ZeroDivisionError, RecursionError):
        if description.startswith("ImageJ="):
            return _of_imagej(description, pages, resolution)
        if description.startswith('{"'):
            return _of_tifffile(json.loads(description), pages)
        return _of_ome(description, pages)
    return None


def _of_imagej(text: str, pages: int, resolution: tuple[float, float] | None) -> list[Block] | None:
    fields = dict(line.split("=", 1) for line in text.splitlines() if "=" in line)
    shape = [int(fields.get(name, 1)) for name in ("frames", "slices", "channels")]
    if math.prod(shape) != pages or min(shape) < 1:
        return None
    sides = []
    # ImageJ leaves out a spacing of 1, and without a unit the resolution is only a printer's.
    if resolution and ("spacing" in fields or "unit" in fields):
        unit = _MICRONS.get(fields.get("unit", ""), 1)
        along = _MICRONS.get(fields["zunit"], 1) if "zunit" in fields else unit
        sides = [
            float(fields.get("spacing", 1)) * along,
            unit / resolution[1],
            unit / resolution[0],
        ]
    # ImageJ calls the pages of any plain stack slices, also those of a movie.
    is_depth = fields.keys() & {"hyperstack", "frames", "channels", "spacing"}
    return [block_of(shape, "TZC" if is_depth else "TQC", sides)]


def _of_tifffile(fields: dict[str, list[int] | str], pages: int) -> list[Block] | None:
    sizes = list(map(int, fields["shape"]))
    leading = max((n for n in range(len(sizes) - 1) if math.prod(sizes[:n]) == pages), default=0)
    if not leading or min(sizes) < 1:
        return None
    axes = str(fields.get("axes", "Q" * leading))[:leading]
    names = [name if name in "TZC" and axes.count(name) == 1 else "Q" for name in axes]
    return [block_of(sizes[:leading], "".join(names))]


def _of_ome(text: str, pages: int) -> list[Block] | None:
    blocks: list[Block] = []
    first, images = 0, list(_PIXELS.finditer(text))
    for found, following in zip(images, [*images[1:], None], strict=False):
        fields = dict(_ATTRIBUTE.findall(found[0]))
        order = fields["DimensionOrder"][:1:-1]
        samples = _SAMPLES.search(text, found.end(), following.start() if following else len(text))
        sizes = {name: int(fields[f"Size{name}"]) for name in order}
        sizes["C"] //= int(samples[1]) if samples else 1
        if min(sizes.values()) < 1 or first + math.prod(sizes.values()) > pages:
            return None
        sides = [
            float(fields[key]) * _MICRONS.get(fields.get(f"{key}Unit", ""), 1)
            for key in ("PhysicalSizeZ", "PhysicalSizeY", "PhysicalSizeX")
            if key in fields
        ]
        blocks.append(block_of(list(sizes.values()), order, sides, first))
        first += math.prod(sizes.values())
    return blocks if first == pages else None
