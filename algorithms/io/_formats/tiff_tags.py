"""Which tags of a TIFF page an output can carry: all that neither describe storage nor point."""

import math
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from tifffile import DATATYPE, TIFF

from algorithms._core.types import Array
from algorithms.io._formats.stale import fresh_photoshop
from algorithms.io._formats.tiff_structure import Directory, Entry, Structure

DESCRIPTION, ORIENTATION, SOFTWARE, XMP, NO_DATA = 270, 274, 305, 700, 42113
ICC, DNG_VERSION, _PHOTOSHOP, _GDAL = 34675, 50706, 34377, 42112
HISTORY = 37395  # ImageHistory, of TIFF/EP.
# The least and greatest sample, which are stored in the samples' own type.
EXTREMES = 280, 281, 340, 341
# The writer sets these from the samples and the page's fields.
_REWRITTEN = {254, 255, 256, 257, 258, 259, 262, 266, 273, 277, 278, 279, 282, 283, 284, 288, 289}
_REWRITTEN |= {292, 293, 296, 317, 320, 322, 323, 324, 325, 338, 339, 347, 530, 32997, 32998}
_REWRITTEN |= {*range(512, 522), ORIENTATION, XMP, ICC, 50674}
_OF_YCBCR = {529, 531, 532}
# Their values are places in the old file.
_POINTING = {
    330: "sub-images",
    400: "global parameters",
    **dict.fromkeys(range(33628, 33632), "MetaMorph data"),
    34412: "Zeiss LSM data",
    34665: "camera (EXIF) data",
    34853: "GPS data",
    37500: "maker's note",
    40965: "EXIF interoperability data",
    50740: "DNG private data",
    **dict.fromkeys([65420, 65426, 65432, 65433], "NDPI layout"),
}
# These describe or repeat the old samples.
_STALE = {
    37724: "Photoshop layers",
    **dict.fromkeys([50781, 50972, 51111], "DNG digests"),
    **dict.fromkeys([50935, 51041], "DNG noise profile"),
    52545: "content credentials",
}
_UNCARRIED = _POINTING | _STALE
# What a preview says of its own samples, and not of the scene.
_OF_A_PREVIEW = {*EXTREMES, *_OF_YCBCR, 301, 318, 319, NO_DATA, *range(50966, 50972)}
_STATISTIC = re.compile(rb'<Item name="STATISTICS_[^<>]*+>[^<]*+</Item>\s*+')

Tag = tuple[int, int, int, bytes, bool]  # As tifffile takes it: code, type, count, value, once.


@dataclass(frozen=True)
class Tags:
    carried: list[Tag]
    dropped: list[str]


def is_carried(entry: Entry) -> bool:
    return not (entry.code in _REWRITTEN or entry.code in _UNCARRIED or entry.is_directory)


def entries_of(directory: Directory, preview: Directory | None) -> list[Entry]:
    """Return a page's entries, with those that its preview holds for it."""
    own = {entry.code for entry in directory.entries} | _OF_A_PREVIEW
    return directory.entries + [
        e for e in (preview.entries if preview else []) if e.code not in own
    ]


def tags_of(structure: Structure, entries: list[Entry], is_ycbcr: bool) -> Tags:
    """Return the tags with their bytes as stored, so that no decoding can change them."""
    carried: list[Tag] = []
    dropped: list[str] = []
    for entry in entries:
        code = entry.code
        if code in _REWRITTEN or (is_ycbcr and code in _OF_YCBCR):
            continue
        if not is_carried(entry):
            dropped.append(_UNCARRIED.get(code, name_of(code)))
            continue
        value = structure.read(entry.span)
        if code == _PHOTOSHOP and entry.kind in (DATATYPE.BYTE, DATATYPE.UNDEFINED):
            value = fresh_photoshop(value, dropped)
        elif code == _GDAL and _STATISTIC.search(value):
            value = _STATISTIC.sub(b"", value)
            dropped.append("GDAL statistics")
        tag = code, entry.kind, entry.count, value, True
        if value and (code == DESCRIPTION or all(code != other[0] for other in carried)):
            carried.append(tag)
        elif value and tag not in carried:
            dropped.append(f"second {name_of(code)}")
    return Tags(carried, dropped)


def for_writer(tag: Any, byteorder: str) -> Any:
    """tifffile would count the two halves of a fraction that it gets as bytes as two values."""
    code, kind, count, _, once = tag
    if kind not in (DATATYPE.RATIONAL, DATATYPE.SRATIONAL):
        return tag
    return code, kind, count, numbers_in(tag, byteorder).tolist(), once


def numbers_in(tag: Tag, byteorder: str) -> Array:
    return np.frombuffer(tag[3], byteorder + TIFF.DATA_FORMATS[tag[1]][-1].replace("s", "B"))


def name_of(code: int) -> str:
    known = TIFF.TAGS.get(code, None)
    return f"tag {code}" + (f" ({known})" if known else "")


def text_of(tags: list[Tag], code: int) -> bytes:
    return next((tag[3] for tag in tags if tag[0] == code), b"").rstrip(b"\0")


def with_history(tags: list[Any], history: str) -> list[Any]:
    text = b"; ".join(filter(None, [text_of(tags, HISTORY), history.encode()]))
    return [*(tag for tag in tags if tag[0] != HISTORY), (HISTORY, "s", 0, text, True)]


def no_data_in(tags: list[Tag], dtype: np.dtype[Any]) -> tuple[float, float] | None:
    """Read GDAL's tag, which gives the value as text."""
    if not (text := text_of(tags, NO_DATA).strip()):
        return None
    try:
        value = float(text.replace(b",", b"."))
    except ValueError:
        raise ValueError(f"its no-data tag holds no number, but {text[:40]!r}") from None
    if dtype.kind == "f":
        # The least float is often printed with too few digits, and then lies just beyond it.
        limit = float(np.finfo(dtype).max)
        value = (
            math.copysign(limit, value) if math.isclose(abs(value), limit, rel_tol=1e-5) else value
        )
        with np.errstate(over="ignore"):
            value = float(dtype.type(value))
    elif (
        dtype.kind not in "ui"
        or value % 1
        or not np.iinfo(dtype).min <= value <= np.iinfo(dtype).max
    ):
        return None
    return value, value
