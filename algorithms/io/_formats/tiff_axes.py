"""The axes of a TIFF file's pages, from the description that ImageJ, OME or tifffile wrote."""

import html
import json
import math
import re
from contextlib import suppress

from algorithms.pages.calibration import Calibration, Channel, in_microns, in_seconds
from algorithms.pages.geometry import Block, block_of, calibrated

_IMAGE, _PIXELS, _CHANNEL = (
    re.compile(rf"<(?:\w++:)?{name}\s[^<>]*+") for name in ("Image", "Pixels", "Channel")
)
_ATTRIBUTE = re.compile(r"""\s(\w++)\s*+=\s*+("[^"]*+|'[^']*+)""")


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
    sides: list[float] = []
    steps = {"T": in_seconds(fields.get("finterval"), fields.get("tunit", "s"))}
    # ImageJ leaves out a spacing of 1, and without a unit the resolution is only a printer's.
    if resolution and ("spacing" in fields or "unit" in fields):
        sides = [float(fields.get("spacing", 1)), 1 / resolution[1], 1 / resolution[0]]
        units = [fields.get(f"{name}unit", fields.get("unit")) for name in ("z", "y", "")]
        steps |= dict(zip("ZYX", map(in_microns, map(abs, sides), units), strict=True))
    # ImageJ calls the pages of any plain stack slices, also those of a movie.
    is_depth = fields.keys() & {"hyperstack", "frames", "channels", "spacing"}
    return [calibrated(shape, "TZC" if is_depth else "TQC", Calibration.of(steps), 0, sides)]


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
    titles = (_fields(found).get("Name") for found in _IMAGE.findall(text))
    for found, following in zip(images, [*images[1:], None], strict=False):
        fields, end = _fields(found[0]), following.start() if following else len(text)
        channels = list(map(_fields, _CHANNEL.findall(text, found.end(), end)))
        order = fields["DimensionOrder"][:1:-1]
        sizes = {name: int(fields[f"Size{name}"]) for name in order}
        sizes["C"] //= int(channels[0].get("SamplesPerPixel", 1)) if channels else 1
        if min(sizes.values()) < 1 or first + math.prod(sizes.values()) > pages:
            return None
        keys = {name: f"PhysicalSize{name}" for name in "ZYX"}
        steps = {
            n: in_microns(fields.get(k), fields.get(f"{k}Unit", "µm")) for n, k in keys.items()
        }
        steps["T"] = in_seconds(fields.get("TimeIncrement"), fields.get("TimeIncrementUnit", "s"))
        own = Calibration.of(steps, map(_channel, channels), next(titles, ""))
        sides = [fields.get(key) for key in keys.values()]
        blocks.append(calibrated(list(sizes.values()), order, own, first, sides))
        first += math.prod(sizes.values())
    return blocks if first == pages else None


def _fields(tag: str) -> dict[str, str]:
    return {name: html.unescape(value[1:]) for name, value in _ATTRIBUTE.findall(tag)}


def _channel(fields: dict[str, str]) -> Channel:
    rgba = fields.get("Color", "")
    colour = f"{int(rgba) % 2**32 >> 8:06X}" if re.fullmatch(r"-?\d{1,10}", rgba) else ""
    keys = "ExcitationWavelength", "EmissionWavelength"
    lengths = (in_microns(fields.get(key), fields.get(f"{key}Unit", "nm")) for key in keys)
    return Channel.of(fields.get("Name"), colour, *(1000 * (n or 0) for n in lengths))
