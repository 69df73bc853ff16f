"""The one adapter from microscope makers' files to pages. These formats are only read."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from algorithms._core.types import Array
from algorithms.pages.calibration import CALIBRATION, Calibration
from algorithms.pages.geometry import Block, calibrated
from algorithms.pages.large import bands
from algorithms.pages.page import Native, Page, check_size, warn
from algorithms.pages.page_cache import Pages


@dataclass(frozen=True)
class Acquisition:
    """One array of a file, before any of its samples are read."""

    names: str  # A letter of `Block` for each axis but those of a plane.
    shape: tuple[int, ...]  # Of those axes.
    pixels: int  # Of a plane.
    plane: Callable[[tuple[int, ...]], Array]  # At an index; colour is RGB on a last axis.
    calibration: Calibration
    unrecorded: int = 0  # The pixels of a plane that lie between the tiles of a mosaic, and are 0.


def pages_of(
    format: str, acquisitions: Sequence[Acquisition], limit: float, dropped: Sequence[str] = ()
) -> Iterator[Page]:
    counts = [math.prod(each.shape) for each in acquisitions]
    check_size(sum(n * each.pixels for n, each in zip(counts, acquisitions, strict=True)), limit)
    if not acquisitions or min(*counts, *(each.pixels for each in acquisitions)) < 1:
        raise ValueError("it holds no image")
    blocks = [
        calibrated(each.shape, each.names, each.calibration, sum(counts[:k]))
        for k, each in enumerate(acquisitions)
    ]
    lost = ["microscope's other metadata, such as stage positions", *dropped]
    native = Native(format, blocks, CALIBRATION, lost)
    for each in acquisitions:
        for index in np.ndindex(each.shape):
            samples = each.plane(index)
            model = "gray" if samples.ndim == 2 else "rgb" if samples.shape[2] == 3 else "other"
            yield Page(samples, model, no_data=_mark_of_gaps(samples, each), native=native)


def _mark_of_gaps(samples: Array, acquisition: Acquisition) -> tuple[float, float] | None:
    """Zero marks no-data only if no sample was measured as zero."""
    if not acquisition.unrecorded:
        return None
    zeros = sum(np.count_nonzero(samples[rows] == 0) for rows in bands(samples.shape))
    if zeros == acquisition.unrecorded * samples[0, 0].size:
        return 0, 0
    warn("the gaps between the tiles of its mosaic are black, and cannot be told from its samples")
    return None


def blocks(pages: Pages) -> list[Block] | None:
    found: list[Block] = pages[0].native.content
    return found if sum(block.numbers.size for block in found) == len(pages) else None
