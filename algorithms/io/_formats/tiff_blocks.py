"""Bytes of a TIFF file that belong to no directory, tag or strip.

Instruments keep their calibration there, and give its offset in a tag or in text. Its layout is
unknown and may hold further offsets, so it keeps its meaning only if it keeps its place.
"""

import bisect
import re
from dataclasses import dataclass

from tifffile import DATATYPE, TIFF

from algorithms.io._formats.tiff_structure import Directory, Entry, Span, Structure
from algorithms.io._formats.tiff_tags import is_carried

_FURTHEST = 1 << 26  # An output grows by the offset of the last block that it keeps.
_SAMPLED = 1 << 20
_SLACK = 16  # Writers leave this much of padding, or of a tag's former value.
_PRIVATE, _WIDTH = 32768, 256
_OFFSET_TYPES = (DATATYPE.LONG, DATATYPE.SLONG, DATATYPE.LONG8, DATATYPE.SLONG8)
_NUMBER = re.compile(rb"(?<![\d.])\d{4,12}(?![\d.])")


@dataclass(frozen=True)
class Blocks:
    size: int  # Of those that seem to hold something.
    lost: frozenset[int]  # The tags whose values are offsets of what no output holds.
    mentions: frozenset[int]  # The tags whose text gives an offset.
    kept: tuple[tuple[int, bytes], ...]  # What an output holds, each at its offset.


def blocks_of(structure: Structure, samples: list[Span]) -> Blocks:
    pages = structure.pages
    taken = samples + [page.span for page in pages]
    for directory in (each for page in pages for each in page.family()):
        taken += structure.data_spans(directory)
    for child in (each for page in pages for _, first in page.children for each in first.family()):
        taken += structure.own_spans(child)
    entries = [entry for page in pages for entry in page.entries]
    gaps = structure.outside(taken + [entry.span for entry in entries])
    sizes = {gap: size for gap in gaps if (size := _content(structure, gap))}
    stray, large = list(sizes), {gap[0]: size for gap, size in sizes.items() if size > _SLACK}

    def points(entry: Entry) -> bool:
        if entry.code in TIFF.TAG_READERS:  # tifffile knows the structure at that offset.
            return entry.count == 1 and any(structure.integers(entry))
        is_unknown = entry.code >= _PRIVATE and entry.code not in TIFF.TAGS
        return is_unknown and _leads_into(structure.integers(entry), stray)

    entries = [entry for entry in entries if is_carried(entry)]
    pointers = [entry for entry in entries if entry.kind in _OFFSET_TYPES and points(entry)]
    texts = (entry for entry in entries if entry.kind == DATATYPE.ASCII and large)
    mentions = frozenset(
        entry.code
        for entry in texts
        if any(int(number) in large for number in _NUMBER.findall(structure.read(entry.span)))
    )
    # The old values of tags stay too, since an offset may lead into one.
    spans = list(structure.outside(taken)) if pointers or mentions else []
    spans = spans if spans and spans[-1][1] <= _FURTHEST else []
    lost = frozenset(e.code for e in pointers if not _leads_into(structure.integers(e), spans))
    is_needed = mentions or any(entry.code not in lost for entry in pointers)
    kept = tuple((span[0], structure.read(span)) for span in spans if is_needed)
    return Blocks(sum(large.values()), lost, mentions, kept)


def _leads_into(offsets: list[int], spans: list[Span]) -> bool:
    places = ((n, bisect.bisect(spans, n, key=lambda span: span[0])) for n in offsets)
    return any(k and n < spans[k - 1][1] for n, k in places)


def _content(structure: Structure, gap: Span) -> int:
    """Return the length of a gap without its padding."""
    if (size := gap[1] - gap[0]) > _SAMPLED:
        return size
    data = structure.read(gap) if size >= 4 else b""
    size = len(data.strip(b"\0\xff "))
    return 0 if size and _is_former(structure, structure.pages[0], data) else size


def _is_former(structure: Structure, page: Directory, data: bytes) -> bool:
    """Whether it is an earlier copy of the page's directory, as libtiff leaves after an edit."""
    width = next((entry for entry in page.entries if entry.code == _WIDTH), None)
    if width is None or len(data) > 2 * sum(b - a for a, b in structure.own_spans(page)):
        return False
    # An entry has its code, type and count before the value.
    return structure.read((width.span[0] - 4 - structure.header[1] // 2, width.span[1])) in data
