"""Which images a TIFF file holds: its pages, the originals behind previews, and bare frames."""

import json
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from tifffile import COMPRESSION, FILETYPE, TIFF, TiffFileError, TiffFrame, TiffPage

from algorithms.io._formats.tiff_samples import cut_into_bands, data_spans
from algorithms.io._formats.tiff_structure import SUB_IMAGES, Directory, Span, Structure
from algorithms.pages.page import check_size

_SMALL_TILE = 1024 * 1024
_STK_PLANES, _SONY_RAW = 33629, 28672
_CANON_RAW = b"CR\2\0"
_SLIDES = ("is_svs", "is_ndpi", "is_philips", "is_qpi", "is_bif")
RAW_ADVICE = "convert a camera's raw file to DNG first"


@dataclass
class Image:
    source: Any  # tifffile's page.
    directory: Directory
    preview: Directory | None = None  # The page that stands for it, and describes the scene.
    frames: int = 1  # All but the first follow it in the file, without directories.
    is_preview: bool = False
    is_miscounted: bool = False  # Its description is that of a stack from which it was taken.

    def spans(self) -> list[Span]:
        if self.frames == 1:
            return data_spans(self.source)
        start = self.source.dataoffsets[0]
        return [(start, start + self.frames * self.source.nbytes)]


def images_of(tiff: Any, structure: Structure, limit: float) -> list[Image]:
    """Return them in order, or raise if any of them is missing or cannot be decoded."""
    if structure.read((8, 12)) == _CANON_RAW:
        raise ValueError(
            f"it is a Canon CR2 file, of which only previews can be read; {RAW_ADVICE}"
        )
    images = [
        image
        for number, directory in enumerate(structure.pages)
        for image in _originals(Image(_page(tiff, number), directory), tiff)
    ]
    for number, image in enumerate(images):
        _check_decodable(image.source)
        _count_frames(image, len(images) - number, structure)
    check_size(sum(_cost(image.source) * image.frames for image in images), limit)
    for image in images:
        cut_into_bands(image.source)
        if any(end > structure.size for _, end in image.spans()):
            raise TiffFileError("it ends before its pages do")
    first = images[0].source
    is_slide = any(getattr(first, name, False) for name in _SLIDES)
    largest = max(_area(image.source) for image in images)
    if not all(is_reduced(image.source) for image in images):  # A file of overviews stands alone.
        for image in images:
            is_level = is_slide and _area(image.source) < largest
            image.is_preview = is_reduced(image.source) or is_level
    return images


def is_reduced(page: Any) -> bool:
    return bool(page.subfiletype & FILETYPE.REDUCEDIMAGE)


def _area(page: Any) -> int:
    return int(page.imagelength * page.imagewidth)


def _cost(page: Any) -> int:
    tile = page.tilelength * page.tilewidth * page.tiledepth
    return int(max(_area(page), tile * (tile > _SMALL_TILE)) * math.ceil(page.samplesperpixel / 4))


def _page(tiff: Any, number: int) -> Any:
    if not isinstance(found := tiff.pages[number], TiffFrame):
        return found
    page = found.aspage()  # A frame has no tags, but LSM's offsets and lengths are put right in it.
    page.dataoffsets, page.databytecounts = found.dataoffsets, found.databytecounts
    return page


def _originals(image: Image, tiff: Any) -> list[Image]:
    """Return the sub-images of which a page is only the preview, or else the page."""
    found, page = [], image.source
    for number, (code, child) in enumerate(image.directory.children):
        if code == SUB_IMAGES:
            tiff.filehandle.seek(child.span[0])
            source = TiffPage(tiff, (page.index, number))
            is_better = is_reduced(page) or _area(source) > _area(page)
            if is_better and not is_reduced(source) and _area(source):
                found.append(Image(source, child, image.directory))
    has_children = any(entry.code == SUB_IMAGES for entry in image.directory.entries)
    if not found and is_reduced(page) and has_children and image.directory.is_damaged:
        raise TiffFileError("only a preview is left of its image")
    return found or [image]


def _check_decodable(page: Any) -> None:
    is_sony = _SONY_RAW in page.tags and page.compression != COMPRESSION.NONE
    if is_sony or page.compression not in TIFF.DECOMPRESSORS:
        name = "Sony's raw data" if is_sony else getattr(page.compression, "name", page.compression)
        advice = f"; {RAW_ADVICE}" * ("Make" in page.tags or "CFAPattern" in page.tags)
        raise ValueError(f"its image has a compression that cannot be decoded ({name}){advice}")
    if page.dtype is None or not page.size:
        raise TiffFileError("a page has no size, or samples of no known type")
    if page.imagedepth > 1:
        raise ValueError("it is a volume; save its slices as pages")


def _count_frames(image: Image, pages_left: int, structure: Structure) -> None:
    """Meet the count in a description with pages, or else with frames that follow the first."""
    page = image.source
    claimed, is_bare = _claim(page, pages_left)
    if claimed <= (1 if is_bare else pages_left):
        return
    start = min(page.dataoffsets, default=0)
    room = min((a for a, _ in structure.own_spans(image.directory) if a > start), default=math.inf)
    if page.is_final and (is_bare or pages_left == 1) and start + claimed * page.nbytes <= room:
        image.frames = claimed
    elif is_bare and not page.is_final:
        raise ValueError("its stack has compressed images without pages of their own; save it anew")
    elif room < math.inf and not is_bare:  # libtiff's order: another program has taken pages out.
        image.is_miscounted = True
    else:
        raise TiffFileError(f"it describes {claimed:,} images, but has {pages_left:,}")


def _claim(page: Any, pages_left: int) -> tuple[int, bool]:
    """Return how many images start here, and whether the file says that they have no pages."""
    if page.is_stk and _STK_PLANES in page.tags:
        return page.tags[_STK_PLANES].count, pages_left == 1
    if page.is_imagej and not page.index and not page.is_ome:
        counts = dict(re.findall(r"(?m)^(\w+)=(\d{1,12})$", page.imagej_description))
        images, channels = int(counts.get("images", 1)), int(counts.get("channels", 1))
        # Some programs count the samples of a pixel as images.
        is_met = channels == page.samplesperpixel and images == pages_left * channels
        return 1 if is_met else images, False
    with suppress(ValueError, TypeError, KeyError, RecursionError):
        fields = json.loads(page.shaped_description or "")
        count, rest = divmod(math.prod(map(int, fields["shape"])), page.size)
        return 1 if rest else count, bool(fields.get("truncated"))
    return 1, False
