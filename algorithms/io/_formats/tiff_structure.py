"""The directories of a TIFF file, and the bytes that they account for.

tifffile only logs a broken chain or a tag that it skips, so the structure is walked here.
"""

import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np
from tifffile import TIFF, TiffFileError

SUB_IMAGES = 330
_CHILDREN = (SUB_IMAGES, 400, 34665, 34853, 40965)
_DIRECTORY_TYPES = (13, 18)
_INTEGERS = {3: "u2", 4: "u4", 9: "u4", 13: "u4", 16: "u8", 17: "u8", 18: "u8"}
_SIZES = {kind: struct.calcsize(format) for kind, format in TIFF.DATA_FORMATS.items()}
# The tags of the offsets and lengths of strips, tiles, free space and JPEG streams.
_DATA = {273: 279, 324: 325, 288: 289, 513: 514}
_MOST_TAGS, _DEEPEST = 4096, 3
_WILD = 1 << 20  # An offset this far beyond the end is a damaged tag, and not a cut.

Span = tuple[int, int]  # The start and end of some bytes.


@dataclass(frozen=True, slots=True)
class Entry:
    code: int
    kind: int
    count: int
    span: Span  # Of the value, which may lie in the entry itself.

    @property
    def is_directory(self) -> bool:
        return self.code in _CHILDREN or self.kind in _DIRECTORY_TYPES


@dataclass
class Directory:
    span: Span
    following: int
    entries: list[Entry] = field(default_factory=list)
    beyond: list[int] = field(default_factory=list)  # Starts of values that overrun the file.
    is_damaged: bool = False
    children: list[tuple[int, "Directory"]] = field(default_factory=list)  # Each with its tag.

    def family(self) -> Iterator["Directory"]:
        yield self
        for _, child in self.children:
            yield from child.family()


class Structure:
    """Raises unless the chain of pages is whole."""

    def __init__(self, file: BinaryIO) -> None:
        self._file, self.size = file, file.seek(0, 2)
        self.order = "<" if self.read((0, 2)) == b"II" else ">"
        is_big = b"+" in self.read((2, 4))
        self._count, self._offset = ("Q", "Q") if is_big else ("H", "I")
        self._seen: set[int] = set()
        self.header = (0, 16 if is_big else 8)
        self.pages = list(self._chain(self._number(self._offset, self.header[1] // 2)))
        if not self.pages:
            raise TiffFileError("it has no page")
        for page in self.pages:
            self._adopt(page, _DEEPEST)
        last = max(span[1] for page in self.pages for span in self.own_spans(page))
        if any(last <= start < self.size + _WILD for p in self.pages for start in p.beyond):
            raise TiffFileError("it ends before its tags do")

    def read(self, span: Span) -> bytes:
        self._file.seek(span[0])
        return self._file.read(span[1] - span[0])

    def integers(self, entry: Entry) -> list[int]:
        if entry.kind not in _INTEGERS:
            return []
        return list(
            np.frombuffer(self.read(entry.span), self.order + _INTEGERS[entry.kind]).tolist()
        )

    def own_spans(self, directory: Directory) -> list[Span]:
        return [directory.span, *(entry.span for entry in directory.entries)]

    def data_spans(self, directory: Directory) -> Iterator[Span]:
        entries = {entry.code: entry for entry in directory.entries}
        for offsets, lengths in _DATA.items():
            if offsets in entries and lengths in entries:
                numbers = self.integers(entries[offsets]), self.integers(entries[lengths])
                yield from ((a, a + n) for a, n in zip(*numbers, strict=False))

    def outside(self, spans: Iterable[Span]) -> Iterator[Span]:
        """Yield the parts of the file that neither the header nor these spans cover."""
        reached = self.header[1]
        for start, end in [*sorted(s for s in spans if s[0] < self.size), (self.size, self.size)]:
            if start > reached:
                yield reached, start
            reached = max(reached, end)

    def _number(self, format: str, start: int) -> int:
        if (end := start + struct.calcsize(format)) > self.size:
            raise TiffFileError("it ends before its pages do")
        return int(struct.unpack(self.order + format, self.read((start, end)))[0])

    def _chain(self, start: int) -> Iterator[Directory]:
        while start and start not in self._seen:  # A loop has visited every page too.
            self._seen.add(start)
            yield (directory := self._directory(start))
            start = directory.following

    def _directory(self, start: int) -> Directory:
        if (count := self._number(self._count, start)) > _MOST_TAGS:
            raise TiffFileError(f"a page claims {count:,} tags")
        entry, room = struct.Struct(f"{self.order}2H2{self._offset}"), self.header[1] // 2
        first = start + struct.calcsize(self._count)
        end = first + count * entry.size
        directory = Directory((start, end + room), self._number(self._offset, end))
        for k, (code, kind, length, offset) in enumerate(
            entry.iter_unpack(self.read((first, end)))
        ):
            size = length * _SIZES.get(kind, 0)
            at = offset if size > room else first + (k + 1) * entry.size - room
            if at + size > self.size:
                directory.beyond.append(at)
            if kind not in _SIZES or at < self.header[1] or at + size > self.size:
                directory.is_damaged = True
            elif length:
                directory.entries.append(Entry(code, kind, length, (at, at + size)))
        return directory

    def _adopt(self, parent: Directory, depth: int) -> None:
        for entry in (each for each in parent.entries if each.is_directory and depth):
            try:
                for start in self.integers(entry):
                    parent.children += ((entry.code, child) for child in self._chain(start))
            except TiffFileError:  # Editors leave such offsets behind, and no output has them.
                parent.is_damaged |= entry.code == SUB_IMAGES
        for _, child in parent.children:
            self._adopt(child, depth - 1)
